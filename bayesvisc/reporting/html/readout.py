"""The grid of predictions that the report's control interpolates in."""

from itertools import pairwise, product
from math import ceil
from typing import Any

import numpy as np

from bayesvisc.data.conditions import BASES, Conditions, lattice
from bayesvisc.data.dataset import SHOWN_UNITS
from bayesvisc.model.recipe import Recipe
from bayesvisc.prediction.predictor import COLUMNS, Predictor
from bayesvisc.reporting.html.chart import as_json, chart
from bayesvisc.results.isotherms import Isotherms

MOST_BLENDS = 50
LONGEST_STEP = 8.0  # K
PRESSURES = 11


def _compositions(result: Predictor) -> tuple[np.ndarray, int]:
    """A binary's x₁; a ternary's x₁ by x₂/(x₂ + x₃); else the measured blends.

    Also the length of the second axis.
    """
    n = len(result.data.components)
    if n > 3:
        blends = np.unique(result.data.fractions, axis=0)
        if (blends.max(axis=1) == 1).all():  # none was measured
            blends = np.vstack([np.full(n, 1 / n), lattice(n, 2)[::-1]])
        return blends[:MOST_BLENDS], 1
    if n == 1:
        return np.ones((1, 1)), 1
    coarse = result.shared.follows_pressure
    if n == 2:
        x1 = np.linspace(0, 1, 21 if coarse else 101)
        return np.column_stack([x1, 1 - x1]), 1
    across = 9 if coarse else 21
    x1_axis = np.linspace(0, 1, across)
    share_axis = np.linspace(1, 0, across)[::-1]
    x1, share = np.meshgrid(x1_axis, share_axis, indexing="ij")
    x2 = (1 - x1) * share
    x3 = (1 - x1) * (1 - share)
    return np.column_stack([x1.ravel(), x2.ravel(), x3.ravel()]), across


def _bases(result: Predictor) -> list[dict[str, Any]]:
    """The kinds of fraction, the data's first, each with the factors that convert to it."""
    own = result.data.basis
    liquids = result.shared.liquids
    n = len(result.data.components)
    equal = Conditions.isotherm(np.full((1, n), 1 / n), result.shared.reference, own)
    kinds = [kind for kind in dict.fromkeys([own, "x", "w"]) if equal.converts_to(kind, liquids)]
    return [{"name": BASES[k], "factors": equal.amounts(k, liquids)[0].tolist()} for k in kinds]


def _temperatures(result: Predictor) -> np.ndarray:
    """The isotherms, and enough between them to interpolate in."""
    recipe = result.shared
    knots = np.array(recipe.knots)
    if isinstance(result, Isotherms) or (recipe.n_components > 2 and not recipe.oils):
        return knots
    step = LONGEST_STEP * (3 if recipe.follows_pressure and recipe.n_components > 1 else 1)
    if recipe.oils:  # they bend more
        step /= 2
    least = 2 if len(knots) < 5 and not recipe.follows_pressure else 1
    spans = [np.linspace(a, b, max(ceil((b - a) / step), least) + 1) for a, b in pairwise(knots)]
    return np.unique(np.concatenate([knots, *spans]))


def _opening_temperature(recipe: Recipe) -> float:
    asked = recipe.default_temperature or recipe.reference
    return float(np.clip(asked, recipe.knots[0], recipe.knots[-1]))


def _pressures(result: Predictor) -> list[float | None]:
    """Closest where they are low, since the curve bends most there."""
    if not result.shared.follows_pressure:
        return [None]
    low, high = result.shared.pressures
    return (low + (high - low) * np.linspace(0, 1, PRESSURES) ** 1.5).round(6).tolist()


def readout(result: Predictor) -> dict[str, Any] | None:
    """Logarithms by pressure and temperature, then by composition and column.

    None for a model that needs more than those to predict.
    """
    recipe = result.shared
    data = result.data
    if recipe.needs:
        return None
    fractions, across = _compositions(result)
    temperatures = _temperatures(result)
    pressures = _pressures(result)
    states = product(pressures, temperatures)
    isotherms = [Conditions.isotherm(fractions, T, data.basis, p) for p, T in states]
    tables = [result.intervals(isotherm)[COLUMNS] for isotherm in isotherms]
    return {
        "names": [component.name for component in data.components],
        "bases": _bases(result),
        "apart": isinstance(result, Isotherms),
        "pressures": pressures if len(pressures) > 1 else [],
        "chart": chart(result),
        "unit": SHOWN_UNITS[data.quantity],
        "temperatures": temperatures.tolist(),
        "reference": _opening_temperature(recipe),
        "across": across,
        "blends": fractions.round(4).tolist() if recipe.n_components > 3 else [],
        "values": as_json(np.log(np.array(tables))),
    }
