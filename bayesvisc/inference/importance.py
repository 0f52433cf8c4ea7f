"""Adaptive importance sampling, which treats more latents as outer until its own check passes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesvisc.inference.conditional import Conditional
from bayesvisc.inference.mixture import fit_mixture
from bayesvisc.inference.proposal import Proposal, Sample
from bayesvisc.inference.starts import starting_proposals
from bayesvisc.inference.weights import RELIABLE_K, SAFE_K, normalised, pareto_k, tempered
from bayesvisc.model.target import Target

MOST_ROUNDS = 25
GOOD, FAIR = 0.55, 0.3  # effective over actual draws: enough to stop at once; enough when adapting gains no more
DEFENCE = 0.04  # the share of the proposal that is never adapted
NEARBY_DRAWS, FAR = 800, 0.02
LEAST_SHARE = 0.125  # of the draws asked for, that must be effective: 500 of 4000


@dataclass(frozen=True)
class Approximation:
    proposal: Proposal
    sample: Sample
    wanted: int
    outdone: bool = False  # whether another proposal found more of the posterior

    @cached_property
    def pareto_k(self) -> float:
        return float(pareto_k(self.sample.log_weights))

    @property
    def reliable(self) -> bool:
        return self.sample.size >= LEAST_SHARE * self.wanted and self.pareto_k <= RELIABLE_K and not self.outdone


def refitted(proposal: Proposal, sample: Sample, rng: np.random.Generator, most: int) -> Proposal:
    """Move the mixture toward the posterior, as far as the sample can carry it."""
    outer = sample.vectors[:, proposal.conditional.outer]
    weights = tempered(sample.log_weights, max(len(outer) / 8, 5 * outer.shape[1]))
    if not weights.any():
        return proposal
    components = int(np.clip(1 / (weights**2).sum() / (20 * outer.shape[1]), 1, most))
    share = DEFENCE * len(proposal.defence.shares) ** 0.5
    return replace(proposal, mixture=fit_mixture(outer, weights, components, rng).joined(proposal.defence, share))


def recentred(proposal: Proposal, sample: Sample) -> Proposal:
    """Linearise where the draws are, which with skewed scales is not at the mode."""
    if proposal.exact or sample.efficiency > GOOD:
        return proposal
    old, weights = proposal.conditional, tempered(sample.log_weights, len(sample.vectors) / 8)
    anchor = weights[weights > 0] @ sample.vectors[weights > 0]
    if not weights.any() or not np.isfinite(old.target.log_density(anchor[None])[0]):
        return proposal
    return replace(proposal, conditional=Conditional(old.target, old.outer, anchor, old.iterations))


def adapted(proposal: Proposal, rng: np.random.Generator) -> tuple[Proposal, float]:
    """Refit the mixture to its own draws until it is good or gains no more. Also gives the efficiency reached."""
    dimensions = int(proposal.conditional.outer.sum())
    history: list[tuple[float, float]] = []
    for _ in range(MOST_ROUNDS):
        sample = proposal.draw(200 + 100 * dimensions, rng)
        simple = dimensions <= 2 and not proposal.conditional.bends
        proposal = refitted(proposal, sample, rng, 1 if simple else 4)
        proposal = recentred(proposal, sample)
        history.append((sample.efficiency, float(np.quantile(sample.log_weights, 0.75, method="lower"))))
        (last, level), (before, old_level) = history[-1], history[max(len(history) - 2, 0)]
        settled = len(history) > 1 and last < 1.3 * before and not level > old_level + 0.3
        patience = 12 if proposal.exact else 5  # an exact proposal has nothing wider to give way to
        if last > (FAIR if simple and proposal.exact else GOOD) or (
            settled and (last > 0.2 or len(history) >= patience)
        ):
            break
    return proposal, history[-1][0]


def nearby(proposal: Proposal, target: Target, rng: np.random.Generator) -> Approximation:
    """A rough approximation of a similar posterior on the same latents, from this proposal if it will stretch."""
    old = proposal.conditional
    proposal = replace(proposal, conditional=Conditional(target, old.outer, old.anchor, old.iterations))
    for attempt in range(3 + old.outer.sum() // 3):
        sample = proposal.draw(NEARBY_DRAWS, rng)
        enough = FAIR / 2 if attempt else FAIR  # the first has not been fitted to this posterior
        if sample.efficiency >= (GOOD if proposal.linearised_once else enough):
            return Approximation(proposal, sample, NEARBY_DRAWS)
        if proposal.modes > 1 and sample.efficiency < FAR:
            break  # the posterior has moved so far that other modes may have opened
        proposal = refitted(recentred(proposal, sample), sample, rng, 2)
    return approximate(target, 2 * NEARBY_DRAWS, rng)


def _polished(proposal: Proposal, draws: int, rng: np.random.Generator) -> Approximation:
    """The final sample. A poor one trains a richer mixture, and is then made up to size by more draws."""
    best = Approximation(proposal, proposal.draw(draws, rng), draws)
    latest = best
    for attempt in (1, 2, 3, 3, 3, 3) if proposal.exact else (1, 2, 3):
        if best.reliable and best.sample.efficiency > FAIR:
            return best
        proposal = refitted(latest.proposal, latest.sample, rng, 6 * attempt)
        latest = Approximation(proposal, proposal.draw(draws * attempt, rng), draws)
        best = max(best, latest, key=_merit)
        if best.reliable and best.sample.size > FAIR * draws:
            break
    return best


def _merit(found: Approximation) -> tuple[bool, float]:
    return found.reliable, found.sample.size


def _reach(found: Approximation) -> int:
    """A constant that is linearised may not reach a rival mode or a ridge's end, which hardly show in the evidence."""
    conditional = found.proposal.conditional
    drawn = conditional.outer & conditional.target.space.of_kind("constant")
    return int(drawn.sum()) if found.reliable else 0


def _best(found: list[Approximation]) -> Approximation:
    """A proposal that misses part of the posterior can pass its own check, but its evidence then falls short."""
    floor = max(one.sample.log_evidence - 3 * one.sample.log_evidence_se for one in found)
    short = [one.sample.log_evidence + 3 * one.sample.log_evidence_se < floor for one in found]
    judged = [replace(one, outdone=True) if falls else one for one, falls in zip(found, short, strict=True)]
    return max(judged, key=lambda one: (not one.outdone, _reach(one), *_merit(one)))


def approximate(target: Target, draws: int, rng: np.random.Generator) -> Approximation:
    """The best approximation found, of at least two where one may miss a part. See its `reliable`."""
    found, weak = [], []
    for start in starting_proposals(target, rng):
        proposal, efficiency = adapted(start, rng)
        if efficiency < GOOD and proposal.linearised_once:
            weak.append(proposal)  # a wider choice is tried first
            continue
        found.append(_polished(proposal, draws, rng))
        checked = len(found) > 1 or not (proposal.modes > 1 or proposal.doubted)
        if checked and (best := _best(found)).reliable:
            return best
    return _best([*found, *(_polished(proposal, draws, rng) for proposal in weak)])


def _trained_longer(found: Approximation, rng: np.random.Generator) -> Approximation:
    proposal, sample = found.proposal, found.sample
    for _ in range(3):
        proposal = refitted(proposal, sample, rng, 24)
        sample = proposal.draw(3 * found.wanted, rng)
    proposal = refitted(proposal, sample, rng, 24)
    return Approximation(proposal, proposal.draw(10 * found.wanted, rng), found.wanted)


def last_effort(found: Approximation, rng: np.random.Generator) -> Approximation:
    """Train longer, which costs far less than NUTS. The check is stricter, so that a second try cannot pass by luck."""
    again = _trained_longer(found, rng)
    return _best([found, again]) if again.sample.efficiency > FAIR and again.pareto_k <= SAFE_K else found


def _size_for_constants(found: Approximation) -> float:
    """Effective draws behind the worst constant's mean: its variance over its squared Monte Carlo error."""
    space, weights = found.proposal.conditional.target.space, normalised(found.sample.log_weights)
    constants = found.sample.vectors[weights > 0][:, space.levels & space.of_kind("constant")]
    weights = weights[weights > 0]
    squares = (constants - weights @ constants) ** 2
    return float(np.min((weights @ squares) / (weights**2 @ squares), initial=np.inf))


def with_modes_weighed(found: Approximation, rng: np.random.Generator) -> Approximation:
    """A small second mode may rest on a dozen effective draws of thousands, and its share is then a guess."""
    if found.proposal.modes == 1 or not found.reliable or _size_for_constants(found) >= FAIR * found.wanted:
        return found
    return _best([found, _trained_longer(found, rng)])
