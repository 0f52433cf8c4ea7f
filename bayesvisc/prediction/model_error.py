"""What an equation may miss. It grows from zero at the data, so leaves the evidence alone."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from bayesvisc.data.conditions import Conditions
from bayesvisc.model.curve import Values
from bayesvisc.model.laws import pressure
from bayesvisc.model.laws.temperature import coldness
from bayesvisc.model.points import DRIFT_STEP
from bayesvisc.model.recipe import SLOPE, Recipe, latent_name
from bayesvisc.model.target import Target
from bayesvisc.prediction.sequences import Stream, heavy_tailed
from bayesvisc.prediction.states import States

NEW_ISOTHERM = 5.0  # K beyond the data, where an isotherm has an offset of its own
LAW_HOLDS = 10.0  # K beyond the data
COMPRESSIBILITY_ERROR = 0.02  # in ln(density), times ln(1 + P); water shrinks half as much as most


def _between_blends(target: Target, conditions: Conditions) -> np.ndarray:
    """Between blends at distances a and b it is ab(a + b), as for interpolating a smooth curve."""
    seen = np.unique(target.conditions.fractions, axis=0)
    nearest_two = [0, min(len(seen) - 1, 1)]
    distances = (np.abs(seen - blend).max(axis=1) for blend in conditions.fractions)
    gaps = np.array([np.sort(each)[nearest_two] for each in distances])
    return gaps.prod(axis=1) * gaps.sum(axis=1)


def _growth(sizes: Mapping[str, float], beyond: np.ndarray, spacing: float) -> np.ndarray:
    """In units of the data's scatter: a new isotherm has its own offset, and then the law fails.

    The scatter shows what the law misses from one isotherm to the next, so each such step adds as
    much again.

    >>> _growth({"new_isotherm": 1.0, "per_step": 1.0}, np.array([0, 5, 10, 90]), spacing=5.0)
    array([ 0.,  1.,  2., 27.])
    """
    if "temperature" in sizes:  # a stored result may ask for a random walk, or have no per_step
        return sizes["temperature"] * np.sqrt(beyond / DRIFT_STEP)
    offset = sizes["new_isotherm"] * np.sqrt(np.minimum(beyond / NEW_ISOTHERM, 1))
    steps = sizes.get("per_step", 0.0) * beyond / spacing
    failing = (beyond / LAW_HOLDS) ** 1.5
    return offset * np.maximum(steps, failing).clip(1)


def _beyond_the_isotherms(recipe: Recipe, conditions: Conditions, values: Values) -> np.ndarray:
    T = conditions.temperature
    beyond = np.abs(T - T.clip(recipe.knots[0], recipe.knots[-1]))
    spacing = np.inf if recipe.isothermal else float(np.diff(recipe.knots).mean())
    scatter = np.hypot(values["sigma"], values.get("roughness", 0.0))
    return scatter * _growth(recipe.model_error, beyond, spacing)


def _unseen_in_temperature(
    recipe: Recipe, states: States, values: Values, curve: np.ndarray
) -> np.ndarray | float:
    """What one isotherm cannot show is how the excess changes; and two, the liquids' curvature."""
    sizes = recipe.model_error
    fractions = states.conditions.fractions
    here = coldness(states.conditions.temperature, recipe.reference)
    offsets = [here - coldness(T, recipe.reference) for T in recipe.knots]
    if recipe.isothermal and states.pure is not None:
        excess = curve - (fractions * np.log(states.pure)).sum(axis=1)
        excess = 0.0 if recipe.oils and recipe.flexible else excess  # D7152 holds at any T
        return sizes["trend"] * np.abs(offsets[0] * excess)
    if len(offsets) != 2 or recipe.law not in ("andrade", "straight", "d341"):
        return 0.0
    if states.pure is not None:
        return 0.0
    slopes = {i: values[latent_name(name, SLOPE)] for name, i in recipe.pure_positions.items()}
    slope = sum(fractions[:, i] * own for i, own in slopes.items())
    share = 1.0
    if recipe.law == "d341":  # B ln Z is about E/RT
        slope, share = slope * np.logaddexp(curve, 0), sizes["walther_share"]
    steepness = np.maximum(slope - sizes["straight_slope"], 0)
    return share * sizes["curvature"] * steepness * np.abs(offsets[0] * offsets[1])


def model_error(
    target: Target, states: States, values: Values, curve: np.ndarray
) -> np.ndarray | float:
    """To add to `curve`, the draws of ln(measured quantity) shaped (draw, point)."""
    recipe = target.recipe
    if not recipe.model_error or not recipe.pure:
        return 0.0
    across: np.ndarray | float = 0.0
    if not target.space.decays:  # such a series holds its own error in composition
        across = recipe.model_error["composition"] * _between_blends(target, states.conditions)
    beyond = _beyond_the_isotherms(recipe, states.conditions, values)
    along = np.hypot(beyond, _unseen_in_temperature(recipe, states, values, curve))
    in_composition = across * heavy_tailed(len(curve), Stream.COMPOSITION)
    in_temperature = along * heavy_tailed(len(curve), Stream.TEMPERATURE)
    return in_composition + in_temperature


def pressure_error(
    recipe: Recipe, states: States, curve: np.ndarray, curve_at: Callable[[States], np.ndarray]
) -> np.ndarray | float:
    """Past the measured pressures, the law may miss a share of the change that it foresees."""
    if not (recipe.follows_pressure and recipe.model_error):
        return 0.0
    asked = states.conditions.pressures
    low, high = recipe.pressures
    nearest = asked.clip(low, high)
    if (asked == nearest).all():
        return 0.0
    at_the_edge = replace(states, conditions=replace(states.conditions, pressure=nearest))
    change = np.abs(curve - curve_at(at_the_edge))
    floor = recipe.model_error["pressure_floor"] * np.abs(asked - nearest) / pressure.UNIT
    size = np.hypot(recipe.model_error["pressure"] * change, floor)
    return size * heavy_tailed(len(curve), Stream.PRESSURE)


def conversion_error(recipe: Recipe, states: States, count: int) -> np.ndarray | float:
    """To add to draws that were converted between η and ν: what the densities may miss."""
    if "rho" in states.measured:
        return 0.0
    error = _volume_error(recipe, states.conditions, count)
    if recipe.density and recipe.density.typical_compression:
        size = COMPRESSIBILITY_ERROR * np.log1p(states.conditions.pressures / pressure.UNIT)
        error = error + size * heavy_tailed(count, Stream.COMPRESSION)
    return error


def _volume_error(recipe: Recipe, conditions: Conditions, count: int) -> np.ndarray | float:
    size = recipe.model_error.get("volume", 0.0)
    if not size:
        return 0.0
    if conditions.converts_to("phi", recipe.liquids):
        conditions = conditions.to("phi", recipe.liquids)
    mixedness = 2 * (1 - (conditions.fractions**2).sum(axis=1))  # 1 for a binary's equal volumes
    return size * mixedness * heavy_tailed(count, Stream.VOLUME)
