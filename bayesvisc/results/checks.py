"""How far a fit can be believed: its deviations, a posterior predictive check, and its evidence under other priors."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from bayesvisc.inference.weights import log_sum_exp
from bayesvisc.model.target import Target
from bayesvisc.results.least_squares import deviations

FACTOR = 3.0
DRAWS = 400
LEAST_GAP = 0.4  # of an interval
UNLIKELY = 0.02
POOR = 3.0  # per cent; viscometers seldom err by as much
SIZE_SCALES = ("departure", "amplitude")


@dataclass(frozen=True)
class Checks:
    mean_deviation: float  # of the posterior median curve, in per cent, over the mixtures
    max_deviation: float
    predictive_p: float  # the chance that replicated residuals run in as smooth a pattern as the real ones
    stated_ratio: float  # root mean square of the residuals, in stated uncertainties
    stated_p: float  # the chance of one as large, if the stated uncertainty were all the scatter
    wider: float  # the change in log evidence with the constants' priors three times as wide
    narrower: float  # and a third as wide
    mean_deviation_without_outliers: float = np.nan  # missing where there are none
    max_deviation_without_outliers: float = np.nan


def _neighbours(target: Target) -> np.ndarray:
    """Each row's nearest other composition on its own isotherm, or itself where there is none."""
    data = target.data
    fractions, isotherm = data.fractions[target.rows], data.isotherm[target.rows]
    order = np.lexsort((*fractions.T, isotherm))
    following = np.arange(len(order))
    alike = (np.diff(isotherm[order]) == 0) & (np.abs(np.diff(fractions[order], axis=0)).max(axis=1) > 0)
    following[order[:-1][alike]] = order[1:][alike]
    return following


def _pattern_p(target: Target, residual: np.ndarray, replicated: np.ndarray) -> float:
    """A wrong curve leaves residuals that follow their neighbours', whatever sigma it is given."""
    following = _neighbours(target)
    paired = following != np.arange(len(following))
    if paired.sum() < 3:
        return np.nan

    def correlation(r: np.ndarray) -> np.ndarray:
        return (r * r[:, following])[:, paired].sum(axis=1) / (r**2).sum(axis=1)

    return float(np.mean(correlation(replicated) >= correlation(residual)))


def _against_stated(target: Target, residual: np.ndarray) -> tuple[float, float]:
    """From the residuals at every draw, whose spread makes up for the constants that were fitted."""
    stated = target.data.uncertainty[target.rows]
    if not (known := (stated > 0) & (target.noise.outlying == 0)).any():
        return np.nan, np.nan
    squares = ((residual[:, known] / stated[known]) ** 2).sum(axis=1)
    return float(np.sqrt(np.median(squares) / known.sum())), float(chdtrc(known.sum(), squares).mean())


def _reweighted_evidence(target: Target, vectors: np.ndarray, factor: float) -> float:
    """The evidence changes by the posterior mean of the new prior over the old, so no refit is needed."""
    space, values = target.space, target.space.unpack(np, vectors)
    shifted = np.array([slot.name in SIZE_SCALES for slot in space.slots])
    stretched = np.array([slot.kind == "constant" and not slot.shrink for slot in space.slots])
    moved = np.where(stretched, space.centre + (vectors - space.centre) / factor, vectors - shifted * np.log(factor))
    changed = shifted | stretched
    new, old = (space.log_priors(at[:, changed], values, changed).sum(axis=1) for at in (moved, vectors))
    change = new - old - stretched.sum() * np.log(factor)
    return float(log_sum_exp(change) - np.log(len(change)))


def split_posterior(draws: Mapping[str, np.ndarray]) -> list[str]:
    """A note where a parameter's 90 % interval has an empty stretch, since its median and interval then mislead."""
    for name, values in draws.items():
        inside = np.sort(values)[len(values) // 20 : -(len(values) // 20)]
        gaps = np.diff(inside)
        if gaps.max() > LEAST_GAP * (inside[-1] - inside[0]):
            low = values <= inside[gaps.argmax()]
            sides = [f"{np.median(values[side]):.3g} (probability {side.mean():.2f})" for side in (low, ~low)]
            return [f"separate sets of constants fit the data, with {name} near {' or '.join(sides)}."]
    return []


def misfit(checks: Checks) -> list[str]:
    """A note where the equation does not describe the data, since its noise then absorbs the difference."""
    faults, deviation = [], np.fmin(checks.mean_deviation, checks.mean_deviation_without_outliers)
    if deviation > POOR:
        faults.append(f"deviates by {deviation:.0f} % on average")
    if checks.predictive_p < UNLIKELY:
        faults.append(f"leaves a pattern in its residuals (posterior predictive p = {checks.predictive_p:.3f})")
    remedy = "so the fitted noise holds its misfit. Compare it with other equations before you quote it."
    return [f"it {' and '.join(faults)}, {remedy}"] if faults else []


def check(target: Target, vectors: np.ndarray, rng: np.random.Generator) -> Checks:
    some = vectors[:: max(len(vectors) // DRAWS, 1)]
    values = target.space.unpack(np, some)
    residual = np.broadcast_to(target.residuals(values), (len(some), len(target.rows)))
    median, outlying = np.median(residual, axis=0), target.noise.outlying > 0
    return Checks(
        *deviations(target, median),
        _pattern_p(target, residual, target.noise.simulate(values, len(some), rng)),
        *_against_stated(target, residual),
        _reweighted_evidence(target, vectors, FACTOR),
        _reweighted_evidence(target, vectors, 1 / FACTOR),
        *(deviations(target, median, ~outlying) if outlying.any() else (np.nan, np.nan)),
    )
