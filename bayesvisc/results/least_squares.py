"""What papers in this field quote: least-squares constants and per-cent deviations."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bayesvisc.inference.optimiser import Problem, minimise
from bayesvisc.model.latents import BEND, DRIFT
from bayesvisc.model.target import Target
from bayesvisc.results.parameters import derive, measured_pure
from bayesvisc.typography import GREEK

STARTS = 24


@dataclass(frozen=True)
class LeastSquares:
    """Unweighted. On one isotherm of one source, the pure liquids keep their measured values.

    Deviations are 100 |calculated − measured|/measured, over the blends if it is a mixture.
    Everything is missing where the rows do not determine the constants.
    """

    constants: dict[str, float]
    mean_deviation: float = np.nan
    max_deviation: float = np.nan
    minimised: str = ""  # the squared errors of this: "ln η", "η", "ln ν" or "ν"


def deviations(
    target: Target, ratio: np.ndarray, counted: np.ndarray | bool = True
) -> tuple[float, float]:
    """The mean and the largest in per cent, from each row's calculated over measured value."""
    misses = 100 * np.abs(ratio - 1)[counted & target.data.judged[target.rows]]
    return (float(misses.mean()), float(misses.max())) if len(misses) else (np.nan, np.nan)


def _held_pure(target: Target) -> dict[int, float]:
    """The slots of the measured pure liquids, and their values."""
    recipe = target.recipe
    one_series = recipe.range.axes == "x" and not recipe.sources.names
    if not (recipe.pure and one_series) or target.curve.equation.traits.misses_pure:
        return {}
    held = {}
    measured = measured_pure(target)
    for name, liquid in recipe.pure.items():
        if liquid.position in measured and name not in recipe.fixed:
            slot = target.space.index(name)
            held[slot] = target.space.slots[slot].prior.unconstrained(measured[liquid.position])
    return held


def _ratios(target: Target, vector: np.ndarray, free: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Calculated over measured, with the free slots at each point; NaN for an unsound curve."""
    vectors = np.repeat(vector[None], len(points), axis=0)
    vectors[:, free] = points
    values = target.space.unpack(np, vectors)
    series = target.curve.series(np, values, target.points)
    calculated = target.curve.viscosity(np, series, target.points) + target.soundness(values)
    measured = np.exp(target.observed - target.curve.shift(series, target.points))
    return np.broadcast_to(calculated / measured, (len(points), len(target.rows)))


def _starts(target: Target, vector: np.ndarray) -> np.ndarray:
    """The posterior is on the logarithm, so the least errors in the viscosity may lie elsewhere."""
    if not (target.curve.equation.traits.additive and "T" not in target.recipe.range.axes):
        return vector[None]
    space = target.space
    jumps = np.random.default_rng(0).standard_normal((STARTS, len(space)))
    drawn = np.where(space.of_kind("constant"), space.centre + jumps * space.width, vector)
    return np.vstack([vector, drawn])


def _solved(target: Target, vector: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Each equation is fitted as its literature does: on the viscosity, or on the logarithm."""
    measured = np.exp(target.observed - target.points.shift)
    ratios = partial(_ratios, target, vector, free)

    def errors(points: np.ndarray) -> np.ndarray:
        if target.curve.equation.traits.additive:
            return (1 - ratios(points)) * measured / measured.max()
        return -np.log(ratios(points))

    problem = Problem(
        residuals=errors,
        rows=len(target.rows),
        floor=1e-18,
        centre=vector[free],
        width=1e3 * target.space.width[free],  # keeps in place a direction that the rows leave open
    )
    points, costs, _ = minimise(problem, _starts(target, vector)[:, free], tolerance=1e-7)
    return points[costs.argmin()]


def minimised(target: Target) -> str:
    viscosity = GREEK[target.recipe.quantity]
    return viscosity if target.curve.equation.traits.additive else f"ln {viscosity}"


def least_squares(target: Target, start: np.ndarray) -> LeastSquares:
    space = target.space
    vector = start.copy()
    free = space.of_kind("pure", "constant")
    held = _held_pure(target)
    vector[list(held)] = list(held.values())
    free[list(held)] = False
    # Only their prior tells a drift from a slope, and two temperatures say nothing of curvature.
    untold = (
        space.in_role(DRIFT, BEND)
        if len(target.recipe.range.temperatures) == 2
        else space.in_role(DRIFT)
    )
    vector[untold] = space.centre[untold]
    free[untold] = False
    if target.recipe.decays or target.recipe.flexible or free.sum() + len(held) > len(target.rows):
        return LeastSquares({})
    if free.any():
        vector[free] = _solved(target, vector, free)
    derived = derive(target, vector[None]).draws
    noise = target.recipe.noise.names
    constants = {name: float(draws[0]) for name, draws in derived.items() if name not in noise}
    with np.errstate(all="ignore"):
        ratio = _ratios(target, vector, free, vector[None, free])[0]
    return LeastSquares(constants, *deviations(target, ratio), minimised(target))
