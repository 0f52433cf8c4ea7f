"""Doubts a turn of the flexible curve that no measurement shows.

A series must bend smoothly to reach a pure liquid. Where that liquid lies off the blends' trend, as
one from another source may, the curve overshoots it in the last gap and comes back. Real mixtures
do that about half as often as the series has them do, so a share of the draws is held back.
"""

from dataclasses import replace

import numpy as np

from bayesvisc.data.conditions import States
from bayesvisc.model.terms.deviates import Stream, uniform
from bayesvisc.model.terms.term import Ask

LEAST_BLENDS = 3  # with fewer, a turn comes from the prior and not from a trend


def _last_gap(ask: Ask, component: int) -> float:
    """From a pure liquid to the nearest blend; 0 if there is no such gap to guard."""
    distances = np.unique(1 - ask.blends[ask.outlying == 0, component])
    blends = distances[(distances > 0) & (distances < 1)]
    measured_pure = (distances == 0).any()
    return float(blends[0]) if measured_pure and len(blends) >= LEAST_BLENDS else 0.0


def _at_distance(states: States, component: int, distance: float) -> States:
    """The same states, but so far from this pure liquid."""
    blend = np.where(np.arange(2) == component, 1 - distance, distance)
    fractions = np.tile(blend, (len(states), 1))
    return replace(states, conditions=replace(states.conditions, fractions=fractions))


def _without_overshoot(
    curve: np.ndarray, pure: np.ndarray, blend: np.ndarray, way: np.ndarray
) -> np.ndarray:
    """No nearer the pure liquid's value than the flattest cubic that has no turn in the gap.

    `way` is the share of the way from that liquid to the blend.

    >>> _without_overshoot(np.array([-0.3, 0.5]), np.zeros(2), np.ones(2), np.array([0.5, 0.5]))
    array([0.125, 0.5  ])
    """
    flattest = pure + (blend - pure) * way**3
    return np.where(blend > pure, np.maximum(curve, flattest), np.minimum(curve, flattest))


def held_back(ask: Ask, curve: np.ndarray) -> np.ndarray:
    states, curve_at = ask.states, ask.curve_at
    share = ask.frame.model_error.get("false_turns", 0.0)
    if not share or not ask.frame.decays or ask.frame.n_components != 2:
        return curve
    doubting = uniform(len(curve), Stream.TURN) < share
    curve = curve.copy()
    for component in range(2):
        gap = _last_gap(ask, component)
        distance = 1 - states.conditions.fractions[:, component]
        within = (distance > 0) & (distance < gap)
        if not within.any():
            continue
        there = states.select(within)
        pure = curve_at(_at_distance(there, component, 0.0))
        blend = curve_at(_at_distance(there, component, gap))
        steady = _without_overshoot(curve[:, within], pure, blend, distance[within] / gap)
        curve[:, within] = np.where(doubting, steady, curve[:, within])
    return curve
