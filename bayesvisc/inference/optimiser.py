"""Levenberg–Marquardt from several starts at once, vectorised, since SciPy's would take a call for each evaluation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bayesvisc.model.target import in_chunks

STEP = 1e-6
MOST_STEPS = 60
DAMPINGS = np.array([1e-12, 1e-6, 1e-4, 1e-2, 0.3, 10, 300])


@dataclass(frozen=True)
class Problem:
    """Minimise Σ counts/2 · ln(a block's Σr² + its floor) + Σ((point − centre)/width)²/2.

    That is a log posterior with the variance of each block of residuals profiled out.
    """

    residuals: Callable[[np.ndarray], np.ndarray]
    blocks: np.ndarray  # (residual, block), 1 where the residual belongs to the block
    counts: np.ndarray
    floors: np.ndarray
    centre: np.ndarray
    width: np.ndarray

    def at(self, points: np.ndarray) -> np.ndarray:
        flat = in_chunks(self.residuals, 4 * len(self.blocks), points.reshape(-1, points.shape[-1]))
        return flat.reshape(*points.shape[:-1], -1)

    def variances(self, r: np.ndarray) -> np.ndarray:
        return (r**2 @ self.blocks + self.floors) / self.counts

    def cost(self, r: np.ndarray, points: np.ndarray) -> np.ndarray:
        total = np.log(self.variances(r)) @ self.counts + (((points - self.centre) / self.width) ** 2).sum(axis=-1)
        return np.where(np.isfinite(total), total / 2, np.inf)


def _step(problem: Problem, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The best of several dampings: the new points, their costs, the costs before, and the precisions there."""
    starts, d = points.shape
    nudged = problem.at(points[:, None] + STEP * np.eye(d + 1, d, -1))
    now, r = problem.cost(nudged[:, 0], points), np.nan_to_num(nudged[:, 0]).clip(-1e3, 1e3)
    jacobian = np.nan_to_num((nudged[:, :1] - nudged[:, 1:]) / STEP, posinf=0, neginf=0)
    weighted = jacobian / (problem.variances(r) @ problem.blocks.T)[:, None]
    precision = weighted @ np.swapaxes(jacobian, 1, 2) + np.diag(problem.width**-2.0)
    slope = weighted @ r[..., None] - ((points - problem.centre) / problem.width**2)[..., None]
    damped = precision[:, None] * (1 + DAMPINGS[:, None, None] * np.eye(d))
    trials = points[:, None] + np.linalg.solve(damped, slope[:, None])[..., 0]
    costs = problem.cost(problem.at(trials), trials)
    best = np.arange(starts), costs.argmin(axis=1)
    return np.where((costs[best] < now)[:, None], trials[best], points), np.minimum(now, costs[best]), now, precision


@np.errstate(all="ignore")
def minimise(problem: Problem, points: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each start: the point reached, the cost there, and its Gauss–Newton precision."""
    (starts, d), points = points.shape, points.copy()
    costs, precisions, moving = np.empty(starts), np.empty((starts, d, d)), np.arange(starts)
    for _ in range(MOST_STEPS):
        points[moving], costs[moving], before, precisions[moving] = _step(problem, points[moving])
        if not len(moving := moving[costs[moving] < before - tolerance]):
            break
    return points, costs, precisions
