"""Adaptive importance sampling, from one chart if that covers the posterior, else from an atlas."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesvisc.inference.direct.adaptation import FAIR, GOOD, PASSABLE, adapted, recentred, refitted
from bayesvisc.inference.direct.atlas import extended, grown
from bayesvisc.inference.direct.modes import Mode
from bayesvisc.inference.direct.proposal import Proposal, Sample
from bayesvisc.inference.direct.starts import Start, chart_at, find_start, has_ridge
from bayesvisc.inference.weights import RELIABLE_K, SAFE_K, pareto_k
from bayesvisc.model.target import Target

LEAST_SHARE = 0.125  # of the draws asked for, that must be effective: 500 of 4000
FAR = 0.02  # an efficiency at which a proposal has all but missed the posterior
FINE = 0.005  # the most of a round's weight on one draw, for a posterior
ROUGH = 0.02  # and for a left-out sample's
MOST_OVERDRAWN = 5  # an atlas's last sample is up to this many times the draws asked for

SKETCH_TRAINING = 300
SKETCH_DRAWS = 800
SKETCH_ROUNDS = 2

NEARBY_DRAWS = 800
NEARBY_COMPONENTS = 2
NEARBY_ATTEMPTS = 3
DIMENSIONS_PER_ATTEMPT = 3  # so many outer latents earn one attempt more

POLISHING = (1, 2, 3, 3, 3, 3)  # each round's effort: a multiple of the draws asked for
COMPONENTS_PER_EFFORT = 6

LAST_ROUNDS = 3
LAST_COMPONENTS = 24
LAST_TRAINING = 3  # times the draws asked for, in each of those rounds
LAST_OVERDRAWN = 10  # and in the sample that is kept


@dataclass(frozen=True)
class Approximation:
    proposal: Proposal
    sample: Sample
    wanted: int
    lacks_atlas: bool = False

    @cached_property
    def pareto_k(self) -> float:
        return float(pareto_k(self.sample.log_weights))

    @property
    def reliable(self) -> bool:
        enough = self.sample.size >= LEAST_SHARE * self.wanted
        return enough and self.pareto_k <= RELIABLE_K and not self.lacks_atlas


def sketch(start: Start, draws: int, rng: np.random.Generator) -> Approximation:
    """A first pass: a few small rounds on the cheapest chart, however good they turn out."""
    proposal = Proposal((start.chart,))
    sample = proposal.draw(SKETCH_TRAINING, rng)
    for _ in range(SKETCH_ROUNDS):
        proposal = recentred(refitted(proposal, sample, rng, 1), sample)
        sample = proposal.draw(SKETCH_DRAWS, rng)
        if sample.efficiency > PASSABLE:
            break
    return Approximation(proposal, sample, draws)


def approximate(
    start: Start, draws: int, rng: np.random.Generator, tolerance: float | None = FINE
) -> Approximation:
    """From one chart where that is enough, and else from an atlas. See its `reliable`.

    With no `tolerance` the atlas has one chart alone, which cannot be relied on for several modes.
    """
    chart = start.chart
    modes = start.modes
    space = chart.conditional.target.space
    proposal, efficiency = adapted(Proposal((chart,)), rng)
    if chart.exact:
        return _polished(proposal, draws, rng)
    if len(modes) == 1 and efficiency >= GOOD and not has_ridge(space, modes[0]):
        found = _drawn(proposal, draws, rng)
        if _is_fair(found):
            return found
    if tolerance is None:
        proposal, _ = adapted(Proposal((chart_at(chart.conditional.target, modes[0].vector),)), rng)
        return replace(_drawn(proposal, draws, rng), lacks_atlas=len(modes) > 1)
    atlas = _first_atlas(proposal, modes)
    return _from_atlas(atlas, draws, tolerance, rng)


def _drawn(
    proposal: Proposal, wanted: int, rng: np.random.Generator, overdrawn: float = 1
) -> Approximation:
    sample = proposal.draw(int(wanted * overdrawn), rng)
    return Approximation(proposal, sample, wanted)


def _is_fair(found: Approximation) -> bool:
    return found.reliable and found.sample.efficiency > FAIR


def _polished(proposal: Proposal, draws: int, rng: np.random.Generator) -> Approximation:
    """A line's final sample. A poor one trains a richer mixture, and more draws make up for it."""
    best = latest = _drawn(proposal, draws, rng)
    if _is_fair(best):
        return best
    for effort in POLISHING:
        proposal = refitted(latest.proposal, latest.sample, rng, COMPONENTS_PER_EFFORT * effort)
        latest = _drawn(proposal, draws, rng, effort)
        best = max(best, latest, key=lambda found: (found.reliable, found.sample.size))
        if best.reliable and best.sample.size > FAIR * draws:
            break
    return best


def _first_atlas(proposal: Proposal, modes: list[Mode]) -> Proposal:
    """The adapted chart and one at each mode, in equal shares."""
    target = proposal.conditional.target
    best, *rivals = modes
    charts = [*proposal.charts, chart_at(target, best.vector, scouts=True)]
    charts += [chart_at(target, rival.vector) for rival in rivals]
    return Proposal(tuple(charts), np.full(len(charts), 1 / len(charts)))


def _from_atlas(
    proposal: Proposal, draws: int, tolerance: float, rng: np.random.Generator
) -> Approximation:
    proposal, efficiency = grown(proposal, tolerance, rng)
    overdrawn = np.clip(GOOD / max(efficiency, FAR), 1, MOST_OVERDRAWN)
    return _drawn(proposal, draws, rng, overdrawn)


def _enough_nearby(linearised_once: bool, attempt: int) -> float:
    """The efficiency at which another posterior's proposal is trusted."""
    if linearised_once:
        return GOOD  # it can have a fair efficiency and yet miss a ridge's far end
    if attempt == 0:
        return FAIR  # it has not been fitted to this posterior
    return FAIR / 2


def nearby(proposal: Proposal, target: Target, rng: np.random.Generator) -> Approximation:
    """A rough approximation of a similar posterior on the same latents.

    It comes from this proposal if that will stretch, and else from a fresh start.
    """
    proposal = proposal.moved(target)
    charts = proposal.charts
    linearised_once = not any(chart.exact or chart.conditional.iterations for chart in charts)
    dimensions = proposal.conditional.outer.sum()
    for attempt in range(NEARBY_ATTEMPTS + dimensions // DIMENSIONS_PER_ATTEMPT):
        sample = proposal.draw(NEARBY_DRAWS, rng)
        if sample.efficiency >= _enough_nearby(linearised_once, attempt):
            return Approximation(proposal, sample, NEARBY_DRAWS)
        if proposal.exact or linearised_once:
            proposal = recentred(proposal, sample)
            proposal = refitted(proposal, sample, rng, NEARBY_COMPONENTS)
        elif sample.efficiency < FAR:
            break  # the posterior has moved so far that other modes may have opened
        else:
            proposal = extended(proposal, sample, rng)
    return approximate(find_start(target, rng), NEARBY_DRAWS, rng, ROUGH)


def _trained_longer(found: Approximation, rng: np.random.Generator) -> Proposal:
    if not found.proposal.exact:
        atlas = extended(found.proposal, found.sample, rng)
        atlas, _ = grown(atlas, FINE / 2, rng)
        return atlas
    proposal = refitted(found.proposal, found.sample, rng, LAST_COMPONENTS)
    for _ in range(LAST_ROUNDS):
        sample = proposal.draw(LAST_TRAINING * found.wanted, rng)
        proposal = refitted(proposal, sample, rng, LAST_COMPONENTS)
    return proposal


def last_effort(found: Approximation, rng: np.random.Generator) -> Approximation:
    """Train longer, which costs far less than NUTS."""
    proposal = _trained_longer(found, rng)
    again = _drawn(proposal, found.wanted, rng, LAST_OVERDRAWN)
    # This check is stricter than the first, so that a second try cannot pass by luck.
    passes = again.sample.size > FAIR * found.wanted and again.pareto_k <= SAFE_K
    return again if passes else found
