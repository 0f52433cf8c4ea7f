"""Everything that an equation may ask about a set of states, worked out once from composition and temperature."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesvisc.data.density import by_mass
from bayesvisc.equations.constants import Array, Namespace
from bayesvisc.equations.pandey import PAPER_PREFACTOR, sound_term
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.temperature import ramps

DRIFT_STEP = 10.0  # K; a drift's variance grows by one unit over this span


@dataclass(frozen=True)
class Points:
    inputs: Mapping[str, Array]  # by the names that equations use
    T: Array
    shift: Array  # ln(measured quantity / the equation's quantity)
    ramps: Array  # (step, point), or None where nothing drifts


def density_fractions(recipe: Recipe, fractions: Array) -> Array:
    """Mass fractions, or the data's own where those are not to be had, as in `fit_density`."""
    convertible = recipe.basis == "x" and recipe.molar_masses
    return by_mass(fractions, np.array(recipe.molar_masses)) if convertible else fractions


def log_conversion(xp: Namespace, recipe: Recipe, fractions: Array, T: Array, start: str, end: str) -> Array:
    """What to add to the logarithm of one viscosity, "eta" or "nu", to get the other's."""
    if start == end:
        return 0.0
    assert recipe.density is not None
    log_density = xp.log(recipe.density(density_fractions(recipe, fractions), T) / 1000)
    return log_density if end == "eta" else -log_density


def _input(name: str, recipe: Recipe, fractions: Array, T: Array, measured: Mapping[str, Array]) -> Array:
    w, M = density_fractions(recipe, fractions), np.array(recipe.molar_masses)
    density: Any = recipe.density
    match name:
        case "phi" if recipe.basis != "phi":
            volumes = w * density.pure_volumes(T)
            return volumes / volumes.sum(axis=1, keepdims=True)
        case "V":
            return M * density.pure_volumes(T)
        case "sound_term" if "pandey_calc" in measured:
            return measured["pandey_calc"] / PAPER_PREFACTOR
        case "sound_term":
            return sound_term(measured["u"], fractions @ M, measured["rho"], T)
        case "rho_reduced":
            cold, hot = (density(w, np.full(len(T), end)) for end in (recipe.knots[0], recipe.knots[-1]))
            return (measured["rho"] - hot) / (cold - hot)
    return {"x": fractions, "phi": fractions, "w": w, "M": M, "T": T, **measured}[name]


def make_points(
    xp: Namespace, recipe: Recipe, wanted: Collection[str], fractions: Array, T: Array, measured: Mapping[str, Array]
) -> Points:
    """`fractions` are in the recipe's basis, and `measured` holds what it needs beside them."""
    inputs = {name: _input(name, recipe, fractions, T, measured) for name in wanted}
    shift = log_conversion(xp, recipe, fractions, T, recipe.quantity, recipe.response)
    steps = None
    if any(latent.size for latent in recipe.latents):
        steps = np.sqrt(np.diff(recipe.knots) / DRIFT_STEP)[:, None] * ramps(xp, T, recipe.knots, recipe.reference)
    return Points(inputs, T, shift, steps)
