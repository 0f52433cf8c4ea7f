"""Where importance sampling starts: which latents the mixture draws, and its first shape around the modes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayesvisc.inference.conditional import RIDGE_ITERATIONS, Conditional, along_ridge
from bayesvisc.inference.mixture import Mixture
from bayesvisc.inference.mode import Mode, find_modes
from bayesvisc.inference.proposal import Proposal
from bayesvisc.model.space import Space
from bayesvisc.model.target import Target

MOST_OUTER = 24


def _least_outer(space: Space) -> np.ndarray:
    least = space.of_kind("noise", "scale") | ~space.gaussian | space.warps
    return least if least.any() else np.arange(len(space)) == 0


def _wider(target: Target, modes: list[Mode], ridge: np.ndarray) -> list[Conditional]:
    """With more latents outer: those along a ridge, then all constants, and then the pure liquids too."""
    space, (best, *rivals) = target.space, modes
    least, constants = _least_outer(space), space.levels & space.of_kind("constant")
    if rivals and not ridge.any():
        ridge = np.arange(len(space)) == (np.ptp([mode.vector for mode in modes], axis=0) * constants).argmax()
    masks = {(least | added).tobytes(): least | added for added in (ridge, constants, space.levels)}.values()
    return [Conditional(target, outer, best.vector, RIDGE_ITERATIONS) for outer in masks if outer.sum() <= MOST_OUTER]


def _around_prior(space: Space, outer: np.ndarray) -> Mixture:
    widths = space.typical_widths() * np.where(space.shrunk | (space.lean != 0), 1.5, 1)
    return Mixture.single(space.centre[outer], np.diag(widths[outer] ** 2))


def _around_modes(space: Space, outer: np.ndarray, modes: list[Mode]) -> Mixture:
    """Laplace's approximation at each, widened."""
    moves = space.of_kind("pure", "constant") & ~space.warps
    wide = np.diag(np.minimum(space.width, np.where(space.of_kind("noise"), 0.8, np.inf)) ** 2)
    spreads = np.array([np.where(np.outer(moves, moves), 2 * mode.covariance, wide) for mode in modes])
    centres = np.array([mode.vector for mode in modes])
    return Mixture(np.full(len(modes), 1 / len(modes)), centres[:, outer], spreads[:, outer][:, :, outer])


def _scout(space: Space, outer: np.ndarray, mode: Mode) -> Mixture:
    """As wide as the prior in the constants, and near the mode in the rest: it finds what lies along a ridge."""
    near, prior, far = (
        _around_modes(space, outer, [mode]),
        _around_prior(space, outer),
        space.of_kind("constant")[outer],
    )
    spreads = np.where(np.outer(~far, ~far), near.spreads / 4, prior.spreads * np.outer(far, far))
    return Mixture(np.ones(1), np.where(far, prior.centres, near.centres), spreads)


def _start(conditional: Conditional, modes: list[Mode], exact: bool) -> Proposal:
    space, outer = conditional.target.space, conditional.outer
    near, defence = _around_modes(space, outer, modes), _around_prior(space, outer)
    if conditional.iterations:
        defence = defence.joined(_scout(space, outer, modes[0]), 0.7)
    first = near.joined(defence, 0.4 if conditional.iterations else 0.2)
    return Proposal(conditional, first, defence.joined(near, 0.5) if len(modes) > 1 else defence, len(modes), exact)


def starting_proposals(target: Target, rng: np.random.Generator) -> Iterator[Proposal]:
    """From the cheapest to the most general."""
    space, modes = target.space, find_modes(target)
    least = _least_outer(space)
    if Conditional(target, least, modes[0].vector).is_exact(rng):
        if (least & space.of_kind("pure", "constant") & ~space.warps).any():  # it need not be a line in these
            modes = find_modes(target, rng)
        # Any anchor serves a line. From this one, a prior shrunk to almost nothing costs the integral no digits.
        yield _start(Conditional(target, least, np.where(space.shrunk, space.centre, modes[0].vector)), modes, True)
        return
    modes, constants = find_modes(target, rng), space.levels & space.of_kind("constant")
    ridge = along_ridge(modes[0].covariance, space.levels & ~least)
    plain = _start(Conditional(target, least, modes[0].vector), modes, False)
    # Where constants trade off along a ridge, one linearisation can pass the check and yet miss the ridge's far end.
    # A wider proposal can miss the neck of the funnel with the constants' scale instead, so each checks the other.
    if len(modes) == 1:
        yield replace(plain, doubted=bool(constants.sum() > 1 and (ridge & constants).any()))
    yield from (_start(conditional, modes, False) for conditional in _wider(target, modes, ridge))
    if len(modes) > 1:
        yield plain
