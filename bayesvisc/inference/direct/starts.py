"""Where importance sampling starts: which latents a chart's mixture draws, and its first shape."""

from dataclasses import dataclass, replace

import numpy as np

from bayesvisc.errors import UnsuitedModel
from bayesvisc.inference.conditional import RIDGE_ITERATIONS, Conditional, along_ridge
from bayesvisc.inference.direct.chart import Chart
from bayesvisc.inference.direct.mixture import Mixture
from bayesvisc.inference.direct.modes import RIVAL, Mode, find_modes
from bayesvisc.inference.direct.peak import Peak, find_peak
from bayesvisc.model.space import Space
from bayesvisc.model.target import Target

UNINFORMED = 0.3  # posterior over prior variance, above which a latent follows its shared scale
JITTER = 1e-9

PRIOR_SHARE = 0.2  # of the first chart's draws come from the prior, and the rest from the modes
MODES_SHARE = 0.5  # of its defence, where there are several
SCOUTS_SHARE = 0.5
PRIOR_WIDENING = 1.5  # of a latent's prior width, where that depends on other latents
LAPLACE_WIDENING = 2  # of a mode's covariance
PEAK_WIDENING = 1.2  # and of a peak's
FEW_OUTER = 2  # latents, in which adapting finds the peak as soon as a search would

# The most that is guessed for a standard deviation that Laplace's approximation does not give.
FIRST_NOISE_WIDTH = 0.8
LOCAL_NOISE_WIDTH = 0.5
LOCAL_WIDTH = 0.8


@dataclass(frozen=True)
class Start:
    chart: Chart  # the cheapest, which linearises once
    modes: list[Mode]  # the best first
    log_evidence: float = -np.inf  # Laplace's, where a peak was sought


def _least_outer(space: Space) -> np.ndarray:
    """The latents that no chart linearises, or the first one, since a mixture needs a dimension."""
    least = space.of_kind("noise", "scale") | ~space.gaussian | space.warps
    return least if least.any() else np.arange(len(space)) == 0


def _guessed_covariance(space: Space, noise_width: float, other_width: float) -> np.ndarray:
    """Independent latents, as wide as their priors but no wider than this."""
    widest = np.where(space.of_kind("noise"), noise_width, other_width)
    return np.diag(np.minimum(space.width, widest) ** 2)


def _around_prior(space: Space, outer: np.ndarray) -> Mixture:
    dependent = space.shrunk | (space.lean != 0)
    widths = space.typical_widths() * np.where(dependent, PRIOR_WIDENING, 1)
    return Mixture.single(space.centre[outer], np.diag(widths[outer] ** 2))


def _around_mode(space: Space, outer: np.ndarray, mode: Mode) -> tuple[np.ndarray, np.ndarray]:
    """A centre and a spread: Laplace's, widened, in the latents that the search moved."""
    moves = space.of_kind("pure", "constant") & ~space.warps
    guessed = _guessed_covariance(space, FIRST_NOISE_WIDTH, np.inf)
    spread = np.where(np.outer(moves, moves), LAPLACE_WIDENING * mode.covariance, guessed)
    return mode.vector[outer], spread[np.ix_(outer, outer)]


def _around_peak(peak: Peak) -> tuple[np.ndarray, np.ndarray]:
    return peak.vector[peak.conditional.outer], PEAK_WIDENING * peak.covariance


def _plain(
    conditional: Conditional, near: list[tuple[np.ndarray, np.ndarray]], exact: bool
) -> Chart:
    """With a component at each of these centres and spreads, and one for the prior."""
    centres, spreads = map(np.array, zip(*near, strict=True))
    modes = Mixture(np.full(len(near), 1 / len(near)), centres, spreads)
    prior = _around_prior(conditional.target.space, conditional.outer)
    defence = prior.joined(modes, MODES_SHARE) if len(near) > 1 else prior
    return Chart(conditional, modes.joined(prior, PRIOR_SHARE), defence, exact)


def _linearised_at(target: Target, mode: Mode, exact: bool) -> Conditional:
    space = target.space
    # Any anchor serves a line. From this one, a prior shrunk to almost 0 costs no digits.
    anchor = np.where(space.shrunk, space.centre, mode.vector) if exact else mode.vector
    return Conditional(target, _least_outer(space), anchor)


def first_peak(target: Target) -> Peak:
    """Of a model that is a line in its inner latents."""
    mode = find_modes(target)[0]
    return find_peak(_linearised_at(target, mode, exact=True), mode.vector, exact=True)


def start_from(peak: Peak) -> Start:
    """For a line."""
    return Start(_plain(peak.conditional, [_around_peak(peak)], exact=True), [], peak.log_evidence)


def _start_at_peaks(target: Target, modes: list[Mode], exact: bool) -> Start:
    """Each mode is moved to the peak of the outer latents, and the highest is put first."""
    peaks = [find_peak(_linearised_at(target, m, exact), m.vector, exact) for m in modes]
    heights = np.nan_to_num([peak.log_evidence for peak in peaks], nan=-np.inf, neginf=-np.inf)
    order = [k for k in np.argsort(-heights) if not heights[k] < heights.max() - RIVAL]
    moved = [replace(modes[k], vector=peaks[k].vector) for k in order]
    chart = _plain(peaks[order[0]].conditional, [_around_peak(peaks[k]) for k in order], exact)
    return Start(chart, moved, float(heights.max()))


def _first_modes(target: Target, rng: np.random.Generator) -> list[Mode]:
    try:
        return find_modes(target)
    except UnsuitedModel:  # ideal mixing gives a negative viscosity, but other constants may not
        return find_modes(target, rng)


def find_start(target: Target, rng: np.random.Generator) -> Start:
    space = target.space
    modes = _first_modes(target, rng)
    least = _least_outer(space)
    exact = Conditional(target, least, modes[0].vector).is_exact(rng)
    # Exact in the inner latents, the curve still need not be a line in these.
    outer_constants = least & space.of_kind("pure", "constant") & ~space.warps
    if not exact or outer_constants.any():
        modes = find_modes(target, rng)
    if least.sum() > FEW_OUTER:
        return _start_at_peaks(target, modes, exact)
    near = [_around_mode(space, least, mode) for mode in modes]
    return Start(_plain(_linearised_at(target, modes[0], exact), near, exact), modes)


def has_ridge(space: Space, mode: Mode) -> bool:
    """Whether a pure liquid is loose, or constants trade off.

    One linearisation can then pass its check and yet miss a part of the posterior.
    """
    ridge = along_ridge(mode.covariance, space.levels & ~_least_outer(space))
    constants = space.levels & space.of_kind("constant")
    loose_liquid = (ridge & ~constants).any()
    trade_off = ridge.any() and constants.sum() > 1
    return bool(loose_liquid or trade_off)


def _local_covariance(conditional: Conditional) -> np.ndarray:
    """Laplace's for the inner latents, given the outer ones at the anchor; a guess for those."""
    space = conditional.target.space
    covariance = _guessed_covariance(space, LOCAL_NOISE_WIDTH, LOCAL_WIDTH)
    with np.errstate(all="ignore"):
        gaussians = conditional.gaussians(conditional.anchor[None, conditional.outer])
        root = gaussians.whiten(np.eye(conditional.size))[0]
    if np.isfinite(root).all():
        inner = ~conditional.outer
        covariance[np.ix_(inner, inner)] = root @ root.T
    return covariance


def _loose(local: Conditional, covariance: np.ndarray) -> np.ndarray:
    """The inner latents that move the curve's parameters too far to be linearised.

    A vector is outer or inner as a whole, and has too many slots to be outer.
    """
    space = local.target.space
    inner = ~local.outer
    leverage = np.zeros(len(space))
    leverage[inner] = local.leverage
    leverage[space.levels] = 1.0
    return along_ridge(covariance * np.outer(leverage, leverage), inner & ~space.in_vectors)


def _uninformed(space: Space, point: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The shrunk latents that the data leave nearly as wide as their priors at this point."""
    prior_widths = space.widths(np, space.unpack(np, point))
    return space.shrunk & (np.diag(covariance) > UNINFORMED * prior_widths**2)


def _around_anchor(chart: Chart, covariance: np.ndarray, uninformed: np.ndarray) -> Mixture:
    """One component in the chart's coordinates, halfway to the prior in the uninformed latents."""
    outer = chart.conditional.outer
    anchor = chart.conditional.anchor
    centre = chart.coordinates(anchor)
    halfway = (centre + chart.conditional.target.space.centre[outer]) / 2
    centre = np.where(uninformed[outer], halfway, centre)
    stretch = chart.stretch(anchor[outer])
    spread = covariance[np.ix_(outer, outer)] / np.outer(stretch, stretch)
    return Mixture.single(centre, spread + JITTER * np.diag(np.diag(spread)))


def _with_scouts(near: Mixture, prior: Mixture, loose: np.ndarray) -> Mixture:
    """With a second component, which is the prior in the loose latents."""
    centres = np.where(loose, prior.centres, near.centres)
    spreads = np.where(np.outer(loose, loose), prior.spreads, near.spreads)
    return near.joined(Mixture(np.ones(1), centres, spreads), SCOUTS_SHARE)


def chart_at(target: Target, point: np.ndarray, scouts: bool = False) -> Chart:
    """It draws the latents that are loose at this point, and linearises the rest for each draw.

    With `scouts`, some of its draws are as wide as the prior in those latents, to find what lies
    along a ridge.
    """
    space = target.space
    least = _least_outer(space)
    local = Conditional(target, least, point)
    covariance = _local_covariance(local)
    loose = _loose(local, covariance)
    outer = least | loose
    uninformed = _uninformed(space, point, covariance)
    stretched = uninformed if (uninformed & outer).any() else None

    conditional = Conditional(target, outer, point, RIDGE_ITERATIONS)
    prior = _around_prior(space, outer)
    # The prior stands in at first, since the real mixture is laid out in the chart's coordinates.
    chart = Chart(conditional, prior, prior, stretched=stretched)
    near = _around_anchor(chart, covariance, uninformed)
    if scouts:
        near = _with_scouts(near, prior, loose[outer])
    return replace(chart, mixture=near, defence=near)
