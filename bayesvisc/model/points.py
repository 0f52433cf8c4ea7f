"""All that an equation may ask about some conditions, worked out once."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from bayesvisc.data.conditions import Conditions
from bayesvisc.equations.constants import Array, Namespace
from bayesvisc.equations.pandey import PAPER_PREFACTOR, sound_term
from bayesvisc.model.laws import pressure
from bayesvisc.model.laws.temperature import coldness, ramps
from bayesvisc.model.recipe import Recipe

DRIFT_STEP = 10.0  # K; a drift's variance grows by one unit over this span


@dataclass(frozen=True)
class Points:
    conditions: Conditions
    inputs: Mapping[str, Array]  # by the names that equations use
    shift: Array  # ln(measured quantity / the equation's quantity)
    ramps: Array  # (step, point), or None where nothing drifts
    contrasts: Array = None  # (latent, point), for measured rows of several sources
    pressure_shapes: Mapping[str, Array] = field(default_factory=dict)  # by a latent's role


def density_at(recipe: Recipe, conditions: Conditions) -> Array:
    """In kg/m³."""
    assert recipe.density is not None
    return recipe.density(conditions, recipe.liquids.molar_masses)


def log_conversion(
    xp: Namespace, recipe: Recipe, conditions: Conditions, start: str, end: str
) -> Array:
    """What to add to the logarithm of one viscosity, "eta" or "nu", to get the other's."""
    if start == end:
        return 0.0
    log_density = xp.log(density_at(recipe, conditions) / 1000)
    return log_density if end == "eta" else -log_density


def _reduced_density(recipe: Recipe, conditions: Conditions, rho: Array) -> Array:
    cold = density_at(recipe, conditions.at_temperature(recipe.knots[0]))
    hot = density_at(recipe, conditions.at_temperature(recipe.knots[-1]))
    return (rho - hot) / (cold - hot)


def _molarity(recipe: Recipe, conditions: Conditions) -> Array:
    """Of a binary's solute, in mol/L."""
    assert recipe.solvent is not None
    mean_mass = conditions.fractions @ np.array(recipe.molar_masses)
    return conditions.fractions[:, 1 - recipe.solvent] * density_at(recipe, conditions) / mean_mass


def _input(
    name: str, recipe: Recipe, conditions: Conditions, measured: Mapping[str, Array]
) -> Array:
    liquids = recipe.liquids
    match name:
        case "x":  # an empirical equation takes whichever fraction was measured
            return conditions.fractions
        case "w" | "phi":
            return conditions.to(name, liquids).fractions
        case "T":
            return conditions.temperature
        case "M":
            return liquids.molar_masses
        case "V" if liquids.volumes:
            return liquids.molar_masses * liquids.volumes(conditions)
        case "sound_term" if "pandey_calc" in measured:
            return measured["pandey_calc"] / PAPER_PREFACTOR
        case "sound_term":
            mean_mass = conditions.fractions @ np.array(recipe.molar_masses)
            return sound_term(measured["u"], mean_mass, measured["rho"], conditions.temperature)
        case "molarity":
            return _molarity(recipe, conditions)
        case "rho_reduced":
            return _reduced_density(recipe, conditions, measured["rho"])
    return measured[name]


def drift_steps(xp: Namespace, recipe: Recipe, conditions: Conditions) -> Array:
    if not any(latent.size for latent in recipe.latents):
        return None
    heights = np.sqrt(np.diff(recipe.knots) / DRIFT_STEP)
    return heights[:, None] * ramps(xp, conditions.temperature, recipe.knots, recipe.reference)


def pressure_shapes(xp: Namespace, recipe: Recipe, conditions: Conditions) -> dict[str, Array]:
    if not recipe.follows_pressure or conditions.pressure is None:
        return {}
    cold = coldness(conditions.temperature, recipe.reference)
    return pressure.shapes(xp, conditions.pressure, cold)


def make_points(
    xp: Namespace,
    recipe: Recipe,
    wanted: Collection[str],
    conditions: Conditions,
    measured: Mapping[str, Array],
) -> Points:
    """`conditions` are in the recipe's basis, and `measured` holds what it needs beside them."""
    inputs = {name: _input(name, recipe, conditions, measured) for name in wanted}
    shift = log_conversion(xp, recipe, conditions, recipe.quantity, recipe.response)
    steps = drift_steps(xp, recipe, conditions)
    shapes = pressure_shapes(xp, recipe, conditions)
    return Points(conditions, inputs, shift, steps, pressure_shapes=shapes)
