"""Either engine takes a Target to a Posterior: draws, evidence, leave-one-out and its doubts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayesvisc import progress
from bayesvisc.errors import UnsuitedModel
from bayesvisc.inference import batches
from bayesvisc.inference.bridge import bridge
from bayesvisc.inference.direct.adaptation import refitted
from bayesvisc.inference.direct.importance import (
    LEAST_SHARE,
    Approximation,
    approximate,
    last_effort,
    sketch,
)
from bayesvisc.inference.direct.proposal import Sample
from bayesvisc.inference.direct.starts import Start, find_start
from bayesvisc.inference.loo import UNRELIABLE, LeaveOneOut, leave_one_out, without_refits
from bayesvisc.inference.seeds import generator
from bayesvisc.inference.weights import RELIABLE_K
from bayesvisc.model.target import Target

DRAWS = 4000
SHORTFALL = 3.0  # about the most by which failed importance sampling understates a log evidence
UNCERTAIN = 0.3  # a standard error of the log evidence that calls for a warning


@dataclass(frozen=True)
class Posterior:
    engine: str  # the one that made the draws
    vectors: np.ndarray  # (chain, draw, latent), unconstrained
    log_evidence: float
    log_evidence_se: float
    loo: LeaveOneOut
    diagnostics: dict[str, float]  # ess_bulk, r_hat, divergences; maybe pareto_k, jumped
    statistics: dict[str, np.ndarray] = field(default_factory=dict)  # NUTS's, each (chain, draw)
    warnings: tuple[str, ...] = ()
    rough: bool = False  # from a comparison's first pass alone


def _resampled(found: Approximation, loo: LeaveOneOut, rng: np.random.Generator) -> Posterior:
    sample = found.sample
    positions = batches.resampled(sample.log_weights, found.wanted, rng)
    vectors = sample.vectors[positions]
    diagnostics = {
        "ess_bulk": min(sample.size, batches.size_of_copies(positions)),
        "r_hat": float(batches.r_hat(vectors).max()),
        "divergences": 0,  # it follows no path that could diverge
        "pareto_k": found.pareto_k,
    }
    evidence = sample.log_evidence
    return Posterior("direct", vectors, evidence, sample.log_evidence_se, loo, diagnostics)


def _direct(found: Approximation, refits: bool, rng: np.random.Generator) -> Posterior:
    sample = found.sample
    if refits:  # with a stream of their own, so that the draws are the same without them
        loo = leave_one_out(sample, found.proposal, sample, sample.log_evidence, rng.spawn(1)[0])
    else:
        loo = without_refits(sample, found.proposal, sample)
    return _resampled(found, loo, rng)


def _unweighted(draws: np.ndarray) -> Sample:
    return Sample(draws, np.zeros(len(draws)))


@progress.step("sampling with NUTS")
def _chains(guide: Approximation, rng: np.random.Generator) -> Any:
    from bayesvisc.inference.nuts import chains as nuts  # PyMC takes seconds to import

    return nuts.sample_chains(guide, guide.wanted, rng)


def _of_chains(chains: Any, log_evidence: float, error: float, loo: LeaveOneOut) -> Posterior:
    diagnostics = {"ess_bulk": chains.ess, "r_hat": chains.r_hat, "divergences": chains.divergences}
    if chains.jumped:
        diagnostics["jumped"] = 1
    return Posterior(
        engine="nuts",
        vectors=chains.vectors,
        log_evidence=log_evidence,
        log_evidence_se=error,
        loo=loo,
        diagnostics=diagnostics,
        statistics=chains.statistics,
        warnings=() if chains.sound else (chains.shortfall,),
    )


def _nuts(guide: Approximation, rng: np.random.Generator) -> Posterior:
    chains = _chains(guide, rng)
    draws = chains.vectors.transpose(1, 0, 2).reshape(-1, chains.vectors.shape[-1])
    proposal = guide.proposal
    bridged = draws
    if not guide.reliable:  # half of the draws mend the proposal, and the other half bridge to it
        training, bridged = np.array_split(draws, 2)
        proposal = refitted(proposal, _unweighted(training), rng, 8)
    proposed = proposal.draw(len(draws), rng)
    effective_share = chains.ess / len(draws)
    evidence, error = bridge(proposal.log_weights(bridged), proposed.log_weights, effective_share)
    if not chains.mixed:  # the bridge trusts the draws; importance sampling seldom errs high
        gap = abs(evidence - guide.sample.log_evidence)
        evidence = max(evidence, guide.sample.log_evidence)
        error = max(error, min(gap, SHORTFALL))
    loo = leave_one_out(_unweighted(rng.permutation(draws)), proposal, proposed, evidence, rng)
    return _of_chains(chains, evidence, error, loo)


def _overflows(target: Target, sample: Sample) -> bool:
    """A line is solved on the logarithms of its constants, which can be too large to take back."""
    heaviest = np.argsort(sample.log_weights)[-100:]
    heaviest = heaviest[np.isfinite(sample.log_weights[heaviest])]
    return not np.isfinite(target.log_density(sample.vectors[heaviest])).all()


def _checked(found: Approximation) -> Approximation:
    if not found.sample.size:
        raise UnsuitedModel(
            "No constants were found at which it gives a positive viscosity for every row."
        )
    if _overflows(found.proposal.conditional.target, found.sample):
        raise UnsuitedModel(
            "Its constants overflow, since the viscosity changes so much over so small a change "
            "of composition. Check the compositions and their unit."
        )
    return found


def _fall_back_warning(found: Approximation) -> str:
    return (
        f"The direct engine failed its own check, with {found.sample.size:.0f} effective draws "
        f"(it needs {LEAST_SHARE * found.wanted:.0f}) and Pareto k {found.pareto_k:.2f} (at most "
        f"{RELIABLE_K}), so it fell back to NUTS."
    )


def _score_warnings(posterior: Posterior) -> list[str]:
    warnings = []
    if rough := int((posterior.loo.method == UNRELIABLE).sum()):
        warnings.append(
            f"Leave-one-out is rough for {rough} of the samples, even after a refit without each."
        )
    if not posterior.log_evidence_se < UNCERTAIN:
        warnings.append(f"The log evidence is uncertain, by {posterior.log_evidence_se:.1f}.")
    return warnings


@dataclass(frozen=True)
class Inference:
    """One model's way to a posterior, in stages that are each done once and only if needed.

    Each stage has its own random stream, so its result does not depend on which others ran.
    """

    target: Target
    draws: int
    seed: int
    thrifty: bool = False  # it does without an atlas

    @cached_property
    def start(self) -> Start:
        return find_start(self.target, generator(self.seed, "start"))

    @cached_property
    def first_pass(self) -> Approximation:
        return _checked(sketch(self.start, self.draws, generator(self.seed, "first pass")))

    @cached_property
    def approximation(self) -> Approximation:
        """The direct engine's answer if it is reliable, and otherwise the guide for NUTS."""
        rng = generator(self.seed, "approximation")
        if self.thrifty and not self.start.chart.exact:
            return _checked(approximate(self.start, self.draws, rng, tolerance=None))
        found = _checked(approximate(self.start, self.draws, rng))
        return found if found.reliable else last_effort(found, rng)

    def rough(self, found: Approximation) -> Posterior:
        """From whichever stage was reached, with no refit and no fall-back."""
        loo = without_refits(found.sample, found.proposal, found.sample, rough=True)
        return replace(_resampled(found, loo, generator(self.seed, "rough")), rough=True)

    def exact(self, engine: str, refits: bool = True) -> Posterior:
        """Without `refits`, the direct engine leaves some terms of leave-one-out rough."""
        found = self.approximation
        rng = generator(self.seed, "posterior")
        if engine == "direct" and found.reliable:
            return self._with_warnings(_direct(found, refits, rng))
        fell_back = [_fall_back_warning(found)] if engine == "direct" else []
        return self._with_warnings(_nuts(found, rng), fell_back)

    def redrawn(self, direct: Posterior) -> Posterior:
        """NUTS's draws, with the evidence and leave-one-out that ranked the model."""
        chains = _chains(self.approximation, generator(self.seed, "posterior"))
        posterior = _of_chains(chains, direct.log_evidence, direct.log_evidence_se, direct.loo)
        posterior.diagnostics["pareto_k"] = direct.diagnostics["pareto_k"]  # behind the evidence
        return self._with_warnings(posterior)

    def _with_warnings(self, posterior: Posterior, first: Sequence[str] = ()) -> Posterior:
        texts = [*first, *_score_warnings(posterior), *posterior.warnings]
        name = self.target.recipe.name
        return replace(posterior, warnings=tuple(f"{name}: {text}" for text in texts))
