"""Metropolis steps to the direct engine's proposals, which carry NUTS's draws to where its paths do not lead."""

import numpy as np

from bayesvisc.inference.importance import Approximation
from bayesvisc.inference.weights import normalised

MOST_SWEEPS, ACCEPTED = 40, 6  # they stop once the average draw has moved this many times for each mode
STANDARD_ERRORS, WIDTH_RATIO = 4.0, 1.12


def covers(vectors: np.ndarray, ess: float, guide: Approximation) -> bool:
    """Whether these draws have the guide's mean and spread in every constant. Chains can agree and all miss a mode."""
    space, weights = guide.proposal.conditional.target.space, normalised(guide.sample.log_weights)
    constants = space.levels & space.of_kind("constant")
    ours, theirs = vectors.reshape(-1, len(space))[:, constants], guide.sample.vectors[weights > 0][:, constants]
    mean = weights[weights > 0] @ theirs
    sd = np.sqrt(weights[weights > 0] @ (theirs - mean) ** 2)
    near = np.abs(ours.mean(axis=0) - mean) < STANDARD_ERRORS * sd * np.sqrt(1 / ess + 1 / guide.sample.size)
    return bool((near & (sd < WIDTH_RATIO * ours.std(axis=0))).all())


def jumped(vectors: np.ndarray, guide: Approximation, rng: np.random.Generator) -> np.ndarray:
    """Each draw after independence Metropolis steps, which leave the posterior unchanged whatever is proposed."""
    draws = vectors.reshape(-1, vectors.shape[-1]).copy()
    log_weights, moves = guide.proposal.log_weights(draws), 0.0
    for _ in range(MOST_SWEEPS):
        proposed = guide.proposal.draw(len(draws), rng)
        taken = proposed.log_weights > log_weights - rng.exponential(size=len(draws))
        draws[taken], log_weights[taken] = proposed.vectors[taken], proposed.log_weights[taken]
        if (moves := moves + taken.mean()) >= ACCEPTED * guide.proposal.modes:
            break
    return draws.reshape(vectors.shape)
