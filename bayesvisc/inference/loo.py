"""Leave-one-out by sample: reweighting where it is reliable, else exact integration or a refit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bayesvisc import progress
from bayesvisc.chunks import in_chunks
from bayesvisc.errors import UnsuitedModel
from bayesvisc.inference.conditional import Conditional
from bayesvisc.inference.direct.importance import nearby, sketch
from bayesvisc.inference.direct.proposal import Proposal, Sample
from bayesvisc.inference.direct.starts import find_start
from bayesvisc.inference.gaussians import Gaussians
from bayesvisc.inference.weights import SAFE_K, effective_size, log_sum_exp, pareto_k
from bayesvisc.model.priors import LOG_ROOT_TWO_PI

DRAWS = 2000
LEAST_SIZE = 50  # effective draws behind a term: a Monte Carlo error of 0.14
SAMPLES_AT_ONCE = 50  # so that the working arrays stay near the cache
FEW = 12  # samples
LARGEST_BLOCK = 30  # rows in a sample; beyond that a refit is cheaper than the exact formula
WIDER = 2.0  # times as wide is the net that a linear model's refit casts,
WIDER_SHARE = 0.8  # with this share of its draws
REWEIGHTED, INTEGRATED, REFITTED, UNRELIABLE, NOT_REFITTED = range(5)


@dataclass(frozen=True)
class LeaveOneOut:
    """One entry a sample."""

    elpd: np.ndarray
    pareto_k: np.ndarray  # of plain reweighting, whether or not it was used
    method: np.ndarray  # how each term was found


def _reweighted(
    sample: Sample, log_densities: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sample's left-out density, its Pareto k, and whether to trust them.

    `log_densities` has each sample's log density at each draw, shaped (draw, sample).
    """
    parts = []
    for start in range(0, log_densities.shape[1], SAMPLES_AT_ONCE):
        densities = log_densities[:, start : start + SAMPLES_AT_ONCE]
        with np.errstate(invalid="ignore"):
            ratios = sample.log_weights[:, None] - densities
        ratios = np.where(np.isfinite(ratios), ratios, -np.inf)
        parts.append([log_sum_exp(ratios), pareto_k(ratios), effective_size(ratios)])
    totals, k, sizes = np.hstack(parts)
    elpd = log_sum_exp(sample.log_weights) - totals
    trusted = (k <= SAFE_K) & (sizes >= 2 * LEAST_SIZE)
    return elpd, k, trusted


def integrated(conditional: Conditional, samples: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """ln p(sample | the others, outer latents), exact for a linear curve, shaped (draw, sample)."""
    noise = conditional.target.noise
    values = conditional.values(np, outer)
    columns = conditional.columns(np, values)
    gaussians = conditional.linearised(outer, values, columns)
    weight = np.ones((len(outer), len(noise.sample))) / noise.variance(values)
    if "sigma_sample" in values:
        pull = noise.pull(np, values, weight)[0]
    else:
        pull = np.zeros((1, len(noise.starts)))

    terms = np.empty((len(outer), len(samples)))
    for size in np.unique(noise.sizes[samples]):  # samples of one size stack into one array
        alike = noise.sizes[samples] == size
        rows = noise.starts[samples[alike], None] + np.arange(size)
        noise_precision = _noise_precision(weight[:, rows], pull[:, samples[alike]])
        terms[:, alike] = _left_out(gaussians, columns[..., rows, :], noise_precision)
    return terms


def _noise_precision(weight: np.ndarray, pull: np.ndarray) -> np.ndarray:
    """Of rows that share their sample's offset, shaped (draw, sample, row, row)."""
    identity = np.eye(weight.shape[-1])
    return weight[..., None] * (identity - pull[..., None, None] * weight[..., None, :])


def _left_out(gaussians: Gaussians, columns: np.ndarray, noise_precision: np.ndarray) -> np.ndarray:
    """Each sample's log density given the others, from the Gaussians given them all."""
    draws, samples, size, _ = noise_precision.shape
    jacobian = columns[..., :-1].reshape(*columns.shape[:-3], samples * size, -1)
    whitened = gaussians.whiten(jacobian).reshape(draws, samples, size, -1)
    residual = columns[..., -1] - np.einsum("dsrp,dp->dsr", whitened, gaussians.shift)
    spread = noise_precision @ whitened
    precision = noise_precision - spread @ np.swapaxes(spread, -1, -2)
    gradient = (noise_precision @ residual[..., None])[..., 0]
    return _log_normal(gradient, precision) - size * LOG_ROOT_TWO_PI


def _log_normal(gradient: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """A Gaussian's log density less its constant, from the density's gradient there."""
    size = gradient.shape[-1]
    if size == 1:
        scalar = precision[..., 0, 0]
        return 0.5 * (np.log(scalar) - gradient[..., 0] ** 2 / scalar)
    sign, log_determinant = np.linalg.slogdet(np.nan_to_num(precision))
    positive = sign > 0
    solvable = np.where(positive[..., None, None], precision, np.eye(size))
    deviation = np.linalg.solve(solvable, gradient[..., None])[..., 0]
    squares = (gradient * deviation).sum(axis=-1)
    return np.where(positive & (squares >= 0), 0.5 * (log_determinant - squares), np.nan)


def _widened(proposal: Proposal) -> Proposal:
    (chart,) = proposal.charts
    mixture = chart.mixture.joined(chart.mixture.widened(WIDER), WIDER_SHARE)
    return Proposal((replace(chart, mixture=mixture),))


def _refit(proposal: Proposal, left_out: int, rng: np.random.Generator) -> tuple[float, bool]:
    """The evidence of the other samples, and whether it is reliable."""
    target = proposal.conditional.target
    if len(target.samples) == 1:
        return 0.0, True
    if proposal.exact:  # integration has failed, so the scales have moved far
        proposal = _widened(proposal)
    rest = target.without(left_out)
    # Without one of a few blends, each over T and p, too little is left for this proposal to serve.
    afresh = {"x", "p"} <= set(target.recipe.range.axes)
    try:
        if afresh:
            sample = sketch(find_start(rest, rng), 0, rng).sample
        else:
            sample = nearby(proposal, rest, rng).sample
    except UnsuitedModel:
        return np.nan, False
    return sample.log_evidence, sample.size >= LEAST_SIZE


def _by_integration(
    conditional: Conditional, samples: np.ndarray, proposed: Sample
) -> tuple[np.ndarray, np.ndarray]:
    """These samples' terms with only the outer latents reweighted, and whether to trust them."""
    sizes = conditional.target.noise.sizes[samples]
    cost = conditional.cost + int(sizes.sum() * (conditional.size + sizes.max()))
    outer = proposed.vectors[:, conditional.outer]
    log_densities = in_chunks(partial(integrated, conditional, samples), cost, outer)
    elpd, _, trusted = _reweighted(proposed, log_densities)
    return elpd, trusted


def without_refits(
    posterior: Sample, proposal: Proposal, proposed: Sample, rough: bool = False
) -> LeaveOneOut:
    """The terms that reweighting or integration can give; the rest are marked as not refitted.

    `posterior` is the engine's own sample, and `proposed` one from `proposal`; the direct engine's
    is both. A `rough` model is spared the integration of terms that reweighting seems to give.
    """
    conditional = proposal.conditional
    posterior = posterior.head(DRAWS)
    log_densities = conditional.target.log_likelihood(posterior.vectors)
    elpd, k, trusted = _reweighted(posterior, log_densities)
    method = np.where(trusted, REWEIGHTED, NOT_REFITTED)

    sizes = conditional.target.noise.sizes
    # One of few samples can move the scales to where there are no draws, which Pareto k cannot see.
    doubtful = ~trusted | (len(sizes) <= FEW and not rough)
    samples = np.flatnonzero(doubtful & (sizes <= LARGEST_BLOCK))
    if proposal.exact and len(samples):
        elpd[samples], trusted = _by_integration(conditional, samples, proposed.head(2 * DRAWS))
        method[samples] = np.where(trusted, INTEGRATED, NOT_REFITTED)
    return LeaveOneOut(elpd, k, method)


def leave_one_out(
    posterior: Sample,
    proposal: Proposal,
    proposed: Sample,
    log_evidence: float,
    rng: np.random.Generator,
) -> LeaveOneOut:
    loo = without_refits(posterior, proposal, proposed)
    for sample in np.flatnonzero(loo.method == NOT_REFITTED):
        with progress.step(f"leaving out sample {sample + 1} of {len(loo.method)}"):
            rest, reliable = _refit(proposal, int(sample), rng)
        term = log_evidence - rest
        if reliable:
            loo.elpd[sample] = term
            loo.method[sample] = REFITTED
        else:
            # Reweighting and a poor refit both err high: each misses part of the others' posterior.
            loo.elpd[sample] = np.fmin(term, loo.elpd[sample])
            loo.method[sample] = UNRELIABLE
    return loo
