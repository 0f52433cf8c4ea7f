"""What papers in this field quote, for comparison: least-squares constants and per-cent deviations."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bayesvisc.inference.optimiser import Problem, minimise
from bayesvisc.model.target import Target
from bayesvisc.results.parameters import derive, measured_pure


@dataclass(frozen=True)
class LeastSquares:
    """Unweighted, on the logarithm. On one isotherm the pure liquids are held at their measured values.

    Deviations are 100 |calculated − measured|/measured, over the mixtures alone. Everything is missing where the
    rows do not determine the constants.
    """

    constants: dict[str, float]
    mean_deviation: float = np.nan
    max_deviation: float = np.nan


def deviations(target: Target, residual: np.ndarray, counted: np.ndarray | bool = True) -> tuple[float, float]:
    """The mean and the largest, in per cent."""
    mixed = np.abs(100 * np.expm1(-residual))[counted & (target.data.fractions[target.rows].max(axis=1) < 1)]
    return (float(mixed.mean()), float(mixed.max())) if len(mixed) else (np.nan, np.nan)


def _held(target: Target) -> dict[int, float]:
    """Slots and their values. Myer–Milius misses the pure liquids, so holds none."""
    recipe, space = target.recipe, target.space
    if not (recipe.pure and recipe.isothermal) or recipe.equation == "myer-milius":
        return {}
    free = {i: value for i, value in measured_pure(target).items() if recipe.pure[i] not in recipe.fixed}
    slots = {space.index(recipe.pure[i]): value for i, value in free.items()}
    return {slot: space.slots[slot].prior.unconstrained(value) for slot, value in slots.items()}


def least_squares(target: Target, start: np.ndarray) -> LeastSquares:
    space, held, vector = target.space, _held(target), start.copy()
    free = space.of_kind("pure", "constant")
    vector[list(held)], free[list(held)] = list(held.values()), False
    if len(target.recipe.knots) == 2:  # two temperatures say nothing of curvature
        bends = np.array([slot.name.endswith("_bend") for slot in space.slots])
        vector[bends], free[bends] = space.centre[bends], False
    if "decay" in space.scales or free.sum() + len(held) > len(target.rows):
        return LeastSquares({})
    residuals, rows = partial(target.residuals_moving, vector, free), len(target.rows)
    if free.any():
        weak_pull = vector[free], 1e3 * space.width[free]  # keeps a direction that the rows leave open in place
        problem = Problem(residuals, np.ones((rows, 1)), np.array([rows]), np.array([1e-16]), *weak_pull)
        vector[free] = minimise(problem, vector[None, free], tolerance=1e-7)[0][0]
    noise = {latent.name for latent in space.latents if latent.kind == "noise"}
    constants = {name: float(v[0]) for name, v in derive(target, vector[None]).draws.items() if name not in noise}
    with np.errstate(all="ignore"):
        return LeastSquares(constants, *deviations(target, np.ravel(residuals(vector[None, free]))))
