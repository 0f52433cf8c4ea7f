"""The grid of predictions that the report's control interpolates in."""

from itertools import pairwise, product
from math import ceil
from typing import Any

import numpy as np

from bayesvisc.data.conditions import BASES, Conditions, lattice
from bayesvisc.data.dataset import SHOWN_UNITS
from bayesvisc.model.recipe import Recipe
from bayesvisc.prediction.predictor import COLUMNS
from bayesvisc.reporting.html.chart import as_json, chart
from bayesvisc.results.result import Result

MOST_BLENDS = 50
LONGEST_STEP = 8.0  # K
PRESSURES = 11
OPENING = {3: [0.3, 0.35, 0.35]}  # fractions, where equal ones are not round


def _compositions(result: Result) -> tuple[np.ndarray, int]:
    """A binary's x₁; a ternary's x₁ by x₂, each over what its range leaves; else the measured
    blends, or some others. Also the length of the second axis.
    """
    span = result.shared.range
    n = len(span.lowest)
    coarse = len(span.pressures) > 1
    if n > 3:
        blends = np.unique(result.data.fractions, axis=0)
        if len(blends) <= n:  # few or none were measured
            blends = np.vstack([np.full(n, 1 / n), blends, lattice(n, 2)[::-1]])
            blends = blends[~span.outside_composition(blends)]
        return np.array(list(dict.fromkeys(map(tuple, blends))))[:MOST_BLENDS], 1
    if n < 3:
        return span.blends(20 if coarse else 100), 1
    across = 9 if coarse else 21
    first = np.linspace(span.lowest[0], span.highest[0], across)[:, None]
    least = np.maximum(span.lowest[1], 1 - first - span.highest[2])
    most = np.minimum(span.highest[1], 1 - first - span.lowest[2])
    x1, x2 = np.broadcast_arrays(first, least + (most - least) * np.linspace(0, 1, across))
    return np.column_stack([x1.ravel(), x2.ravel(), (1 - x1 - x2).ravel()]).clip(0), across


def _bases(result: Result) -> list[dict[str, Any]]:
    """The kinds of fraction, the data's first, each with the factors that convert to it."""
    own = result.data.basis
    liquids = result.shared.converter
    n = len(result.data.components)
    equal = Conditions.isotherm(np.full((1, n), 1 / n), result.shared.reference, own)
    kinds = [kind for kind in dict.fromkeys([own, "x", "w"]) if equal.converts_to(kind, liquids)]
    return [{"name": BASES[k], "factors": equal.amounts(k, liquids)[0].tolist()} for k in kinds]


def _temperatures(result: Result) -> np.ndarray:
    """The isotherms, and enough between them to interpolate in."""
    recipe = result.shared
    knots = np.array(recipe.range.temperatures)
    if "" not in result.parts or (recipe.n_components > 2 and not recipe.is_graded):
        return knots
    deep = len(recipe.range.pressures) > 1
    step = LONGEST_STEP * (3 if deep and recipe.n_components > 1 else 1)
    step /= 1 + recipe.is_graded  # oils bend more
    least = 2 if len(knots) < 5 and not deep else 1
    spans = [np.linspace(a, b, max(ceil((b - a) / step), least) + 1) for a, b in pairwise(knots)]
    return np.unique(np.concatenate([knots, *spans]))


def _opening_temperature(recipe: Recipe) -> float:
    asked = recipe.default_temperature or recipe.reference
    return float(np.clip(asked, recipe.range.temperatures[0], recipe.range.temperatures[-1]))


def readout(result: Result) -> dict[str, Any] | None:
    """Logarithms by pressure and temperature, then by composition and column.

    None for a model that needs more than those to predict.
    """
    recipe = result.shared
    data = result.data
    n = recipe.n_components
    if recipe.needs:
        return None
    fractions, across = _compositions(result)
    temperatures = _temperatures(result)
    pressures = recipe.range.some_pressures(PRESSURES, power=1.5)  # the curve bends most at first
    states = product(pressures, temperatures)
    isotherms = [Conditions.isotherm(fractions, T, data.basis, p) for p, T in states]
    tables = [result.intervals(isotherm)[COLUMNS] for isotherm in isotherms]
    return {
        "names": [component.name for component in data.components],
        "bases": _bases(result),
        "apart": "" not in result.parts,
        "pressures": pressures if len(pressures) > 1 else [],
        "chart": chart(result),
        "unit": SHOWN_UNITS[data.quantity],
        "temperatures": temperatures.tolist(),
        "reference": _opening_temperature(recipe),
        "lowest": recipe.range.lowest,
        "highest": recipe.range.highest,
        "opening": recipe.range.within(np.array([OPENING.get(n, [1 / n] * n)]))[0]
        .round(4)
        .tolist(),
        "across": across,
        "blends": fractions.round(4).tolist() if n > 3 else [],
        "values": as_json(np.log(np.array(tables))),
    }
