"""How far a fit can be believed: its deviations, its residuals, and its priors' part in it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from bayesvisc.inference.weights import log_sum_exp
from bayesvisc.model.target import Target
from bayesvisc.results.least_squares import deviations

FACTOR = 3.0  # by which the priors are widened and narrowed
DRAWS = 400
LEAST_GAP = 0.4  # of an interval
UNLIKELY = 0.02
POOR = 3.0  # per cent; viscometers seldom err by as much
SIZE_SCALES = ("departure", "amplitude", "oil_amplitude", "pair_size", "pair_shape")


@dataclass(frozen=True)
class Checks:
    mean_deviation: float  # of the posterior median curve, in per cent, over the mixtures
    max_deviation: float
    predictive_p: float  # the chance of replicated residuals in as smooth a pattern as the real
    stated_ratio: float  # root mean square of the residuals, in stated uncertainties
    stated_p: float  # the chance of one as large, if the stated uncertainty were all the scatter
    wider: float  # the change in log evidence with the constants' priors three times as wide
    narrower: float  # and a third as wide
    mean_deviation_without_outliers: float = np.nan  # missing where there are none
    max_deviation_without_outliers: float = np.nan
    residual: float = np.nan  # root mean square in ln(viscosity) at a typical draw, less outliers


def _series_and_places(target: Target) -> tuple[np.ndarray, np.ndarray]:
    """A number for the series that each row is in, and its place along that series.

    The series are isotherms in composition; or else, for one liquid, in pressure; or else one in
    temperature.
    """
    places = {"x": target.conditions.fractions, "p": target.conditions.pressures[:, None].round(1)}
    places["T"] = target.data.isotherm[target.rows, None]
    along, *others = [axis for axis in places if axis in target.recipe.range.axes] or ["T"]
    states = np.hstack([np.zeros((len(target.rows), 1)), *(places[a].round() for a in others)])
    return np.unique(states, axis=0, return_inverse=True)[1].ravel(), places[along]


def _neighbours(target: Target) -> np.ndarray:
    """Each row's next in its own series, or itself where there is none."""
    series, places = _series_and_places(target)
    order = np.lexsort((*places.T, series))
    same_series = np.diff(series[order]) == 0
    other_place = np.abs(np.diff(places[order], axis=0)).max(axis=1) > 0
    paired = same_series & other_place
    following = np.arange(len(order))
    following[order[:-1][paired]] = order[1:][paired]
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
    """From the residuals at every draw, whose spread makes up for the fitted constants."""
    stated = target.data.uncertainty[target.rows]
    known = (stated > 0) & (target.noise.outlying == 0)
    if not known.any():
        return np.nan, np.nan
    squares = ((residual[:, known] / stated[known]) ** 2).sum(axis=1)
    ratio = np.sqrt(np.median(squares) / known.sum())
    return float(ratio), float(chdtrc(known.sum(), squares).mean())


def _reweighted_evidence(target: Target, vectors: np.ndarray, factor: float) -> float:
    """The evidence changes by the posterior mean of the new prior over the old."""
    space = target.space
    shifted = np.array([slot.name in SIZE_SCALES for slot in space.slots])
    stretched = space.of_kind("constant") & ~space.shrunk
    changed = shifted | stretched
    # The new prior at a draw is the old prior at the draw moved back by the change.
    drawn_in = space.centre + (vectors - space.centre) / factor
    moved = np.where(stretched, drawn_in, vectors - shifted * np.log(factor))
    values = space.unpack(np, vectors)
    new = space.log_priors(moved[:, changed], values, changed).sum(axis=1)
    old = space.log_priors(vectors[:, changed], values, changed).sum(axis=1)
    change = new - old - stretched.sum() * np.log(factor)
    return float(log_sum_exp(change) - np.log(len(change)))


def split_posterior(draws: Mapping[str, np.ndarray]) -> str:
    """A doubt where a 90 % interval has an empty stretch, since it and the median then mislead."""
    for name, values in draws.items():
        tail = len(values) // 20
        inside = np.sort(values)[tail:-tail]
        gaps = np.diff(inside)
        if gaps.max() > LEAST_GAP * (inside[-1] - inside[0]):
            low = values <= inside[gaps.argmax()]
            sides = [
                f"{np.median(values[s]):.3g} (probability {s.mean():.2f})" for s in (low, ~low)
            ]
            return (
                f"separate sets of constants fit the data, with {name} near {' or '.join(sides)}."
            )
    return ""


def misfit(checks: Checks) -> str:
    """A doubt where the equation does not describe the data."""
    faults = []
    deviation = np.fmin(checks.mean_deviation, checks.mean_deviation_without_outliers)
    if deviation > POOR:
        faults.append(f"deviates by {deviation:.0f} % on average")
    if checks.predictive_p < UNLIKELY:
        p = f"posterior predictive p = {checks.predictive_p:.3f}"
        faults.append(f"leaves a pattern in its residuals ({p})")
    if not faults:
        return ""
    return (
        f"it {' and '.join(faults)}, so the fitted noise holds its misfit. Compare it with other "
        "equations before you quote it."
    )


def check(target: Target, vectors: np.ndarray, rng: np.random.Generator) -> Checks:
    some = vectors[:: max(len(vectors) // DRAWS, 1)]
    values = target.space.unpack(np, some)
    residual = np.broadcast_to(target.residuals(values), (len(some), len(target.rows)))
    ratio = np.exp(-np.median(residual, axis=0))
    mean, largest = deviations(target, ratio)
    ordinary = target.noise.outlying == 0
    without_outliers = (np.nan, np.nan) if ordinary.all() else deviations(target, ratio, ordinary)
    stated_ratio, stated_p = _against_stated(target, residual)
    return Checks(
        mean_deviation=mean,
        max_deviation=largest,
        predictive_p=_pattern_p(target, residual, target.noise.simulate(values, len(some), rng)),
        stated_ratio=stated_ratio,
        stated_p=stated_p,
        wider=_reweighted_evidence(target, vectors, FACTOR),
        narrower=_reweighted_evidence(target, vectors, 1 / FACTOR),
        mean_deviation_without_outliers=without_outliers[0],
        max_deviation_without_outliers=without_outliers[1],
        residual=float(np.sqrt(np.median((residual[:, ordinary] ** 2).mean(axis=1)))),
    )
