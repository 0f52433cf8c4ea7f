"""Draws of ln(viscosity) at new states, from the stored draws alone: nothing here is random."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from bayesvisc.data.dataset import SAME_ISOTHERM
from bayesvisc.equations.registry import QUANTITIES
from bayesvisc.errors import InputError, unknown
from bayesvisc.inference.weights import weighted_quantiles
from bayesvisc.model.curve import Series, Values
from bayesvisc.model.laws.temperature import LAWS
from bayesvisc.model.points import density_at, log_conversion
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.suitability import measured_inputs
from bayesvisc.model.target import Target
from bayesvisc.prediction.model_error import conversion_error, model_error, pressure_error
from bayesvisc.prediction.sequences import Stream, slope_deviates, uniform
from bayesvisc.prediction.states import States, takes_typical_slopes
from bayesvisc.prediction.turns import held_back


class Member(NamedTuple):
    """One model of those that a prediction averages."""

    weight: float
    target: Target
    vectors: np.ndarray


@dataclass(frozen=True)
class Forecast:
    curve: np.ndarray  # the true value, (draw, point); NaN where there is no positive viscosity
    scatter: np.ndarray  # the standard deviation of a new measurement about it, (draw, 1 or point)
    weights: np.ndarray  # (draw,)

    @property
    def measurement(self) -> np.ndarray:
        return self.curve + self.scatter * ndtri(uniform(len(self.curve), Stream.MEASUREMENT))

    def quantiles(self, draws: np.ndarray, levels: Sequence[float]) -> np.ndarray:
        """Shaped (level, point)."""
        return np.array([weighted_quantiles(column, self.weights, levels) for column in draws.T]).T


def _scatter(target: Target, values: Values, count: int) -> np.ndarray:
    """A new measurement is of a new sample, has a typical stated uncertainty, and may lie out."""
    variance = values["sigma"] ** 2 + values.get("sigma_sample", 0.0) ** 2
    variance = variance + np.median(target.noise.stated)
    for name in target.recipe.calibrations:  # it may come from any of the sources
        variance = variance + values[name] ** 2 / len(target.recipe.origins)
    outlying = uniform(count, Stream.OUTLIER) < target.noise.outlying.mean()
    return np.sqrt(variance + outlying * values.get("sigma_outlier", 0.0) ** 2)


def _measured(target: Target, states: States) -> dict[str, np.ndarray]:
    """What the equation takes beside the conditions, with the surface's density by default."""
    recipe = target.recipe
    measured = dict(states.measured)
    if recipe.needs and all(name in measured for name in recipe.needs):
        return measured
    surface_serves = recipe.density and "rho_reduced" not in target.curve.equation.inputs
    if "rho" not in measured and surface_serves:
        measured["rho"] = density_at(recipe, states.conditions)
    needs = measured_inputs(target.curve.equation)
    if lacking := [f"{name}=" for name in needs if name not in measured]:
        raise InputError(
            f"{recipe.name} predicts from more than composition and temperature. "
            f"Give {' and '.join(lacking)}."
        )
    return measured


def _given_pure(recipe: Recipe, states: States) -> Series:
    """The user's pure viscosities, in the place of the fitted ones."""
    if states.pure is None:
        return {}
    series = {}
    for name, i in recipe.pure_positions.items():
        alone = states.conditions.pure(i)
        shift = log_conversion(np, recipe, alone, recipe.response, recipe.quantity)
        series[name] = np.log(states.pure[:, i]) + shift
    return series


def _on_typical_slopes(recipe: Recipe, states: States, series: Series) -> Series:
    """Oils that were fitted on one isotherm, carried to other temperatures by ASTM D341."""
    T = states.conditions.temperature
    elsewhere = np.abs(T - recipe.reference) > SAME_ISOTHERM
    if not (takes_typical_slopes(recipe) and elsewhere.any()):
        return {}
    sizes = recipe.model_error
    moved = {}
    for name, i in recipe.pure_positions.items():
        here = states.conditions.pure(i)
        there = here.at_temperature(recipe.reference)
        level = np.atleast_2d(series[name]) + log_conversion(
            np, recipe, there, recipe.quantity, "nu"
        )
        slope = sizes["walther_mu"] + sizes["walther_sigma"] * slope_deviates(len(level), i)
        course = LAWS["d341"](np, level, slope, 0.0, T, recipe.reference, 0.0)
        course = course + log_conversion(np, recipe, here, "nu", recipe.quantity)
        moved[name] = np.where(elsewhere, course, series[name])
    return moved


def to_quantity(recipe: Recipe, states: States, quantity: str) -> np.ndarray | float:
    """What takes the logarithm of the measured viscosity to that of the one asked for."""
    if quantity not in QUANTITIES:
        raise unknown("quantity", quantity, [*QUANTITIES, "SUS"])
    if quantity == recipe.response:
        return 0.0
    if "rho" in states.measured:
        log_density = np.log(states.measured["rho"] / 1000)
        return log_density if quantity == "eta" else -log_density
    if recipe.density is None:
        raise InputError(
            f"The data have no density to convert {recipe.response} to {quantity}. "
            "Give rho=, in kg/m³."
        )
    return log_conversion(np, recipe, states.conditions, recipe.response, quantity)


def curve_draws(target: Target, values: Values, states: States) -> np.ndarray:
    """The equation itself, in the measured quantity and without model error."""
    points = target.curve.points(np, states.conditions, _measured(target, states))
    series = target.curve.series(np, values, points)
    series |= _on_typical_slopes(target.recipe, states, series) | _given_pure(target.recipe, states)
    return target.curve.combine(np, series, points)


@np.errstate(all="ignore")
def _member_forecast(member: Member, states: States, quantity: str, with_error: bool) -> Forecast:
    weight, target, vectors = member
    count = len(vectors)
    values = target.space.unpack(np, vectors)

    def curve_at(some: States) -> np.ndarray:
        return np.broadcast_to(curve_draws(target, values, some), (count, len(some)))

    curve = curve_at(states)
    if with_error:
        curve = held_back(target, states, curve, curve_at)
        past_the_pressures = pressure_error(target.recipe, states, curve, curve_at)
        curve = curve + model_error(target, states, values, curve) + past_the_pressures
    curve = curve + to_quantity(target.recipe, states, quantity)
    if with_error and quantity != target.recipe.response:
        curve = curve + conversion_error(target.recipe, states, count)
    curve = np.where(np.isfinite(curve), curve, np.nan)
    return Forecast(curve, _scatter(target, values, count), np.full(count, weight / count))


def forecast(
    members: Sequence[Member], states: States, quantity: str, with_error: bool = True
) -> Forecast:
    parts = [_member_forecast(member, states, quantity, with_error) for member in members]
    return Forecast(
        curve=np.vstack([part.curve for part in parts]),
        scatter=np.vstack([part.scatter for part in parts]),
        weights=np.concatenate([part.weights for part in parts]),
    )
