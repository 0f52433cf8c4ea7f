"""How the pure liquids' viscosities, and the other constants, follow the temperature.

Every law is written around a reference temperature T₀, in t = T₀/T − 1. Its `level` is the
logarithm of the viscosity there and its `slope` is d ln(viscosity)/dt = E/RT₀, so the laws share
their priors. Only ASTM D341's `slope` is its own B, which oils of any viscosity nearly share.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from bayesvisc.data.oils import from_walther_index, walther_index
from bayesvisc.equations.constants import Array, Namespace

GAS_CONSTANT = 8.314462618  # J/(mol K)
MOLAR_PLANCK = 3.990312713e-10  # h N_A, J s/mol
MOST_KNOTS = 8
VOGEL_CEILING = 0.9  # Vogel's temperature stays below this share of the coldest measured one


def coldness(T: Array, reference: float) -> Array:
    return reference / T - 1


def _andrade(
    xp: Namespace, level: Array, slope: Array, bend: Array, T: Array, T0: float, coldest: float
) -> Array:
    """ln η = A + B/T, with a term in 1/T² whose prior shrinks it toward that line."""
    t = coldness(T, T0)
    return level + t * (slope + t * bend)


def _vft(
    xp: Namespace, level: Array, slope: Array, bend: Array, T: Array, T0: float, coldest: float
) -> Array:
    """ln η = A + B/(T − C)."""
    vogel = vogel_temperature(xp, bend, coldest)
    return level + slope * (T0 - vogel) / T0 * (T0 - T) / (T - vogel)


def _walther(
    xp: Namespace, level: Array, slope: Array, bend: Array, T: Array, T0: float, coldest: float
) -> Array:
    """log log(ν + 0.7) = A − B log T, for ν in mm²/s and above 0.3."""
    nu = xp.exp(level)
    index = xp.log(nu + 0.7)
    exponent = slope * nu / ((nu + 0.7) * index)
    return xp.log(xp.exp(index * xp.exp(exponent * xp.log(T0 / T))) - 0.7)


def _d341(
    xp: Namespace, level: Array, slope: Array, bend: Array, T: Array, T0: float, coldest: float
) -> Array:
    """Walther's law as ASTM D341 has it, with a further term for ν below 2 mm²/s."""
    index = walther_index(xp, xp.exp(level)) + slope * xp.log(T0 / T)
    return xp.log(from_walther_index(xp, index))


def vogel_temperature(xp: Namespace, bend: Array, coldest: float) -> Array:
    return VOGEL_CEILING * coldest / (1 + xp.exp(-bend))


LAWS: dict[str, Callable[..., Array]] = {
    "andrade": _andrade,
    "straight": _andrade,
    "vft": _vft,
    "walther": _walther,
    "d341": _d341,
}
KINEMATIC_LAWS = ("walther", "d341")


def reference_temperature(temperatures: np.ndarray) -> float:
    """The measured temperature nearest the middle of the range."""
    middle = (temperatures.min() + temperatures.max()) / 2
    return float(temperatures[np.argmin(np.abs(temperatures - middle).round(6))])


def knots(temperatures: np.ndarray) -> list[float]:
    """Where a drifting constant may change course: every isotherm, or of many a spread."""
    count = min(len(temperatures), MOST_KNOTS)
    picks = np.linspace(0, len(temperatures) - 1, count).round().astype(int)
    return temperatures[picks].tolist()


def ramps(xp: Namespace, T: Array, at: list[float], reference: float) -> Any:
    """The steps of a random walk from knot to knot, shaped (step, point).

    They are 0 at the reference, and level outside the knots.

    >>> ramps(np, np.array([290.0, 305.0, 330.0]), [300.0, 310.0], 300.0)
    array([[0. , 0.5, 1. ]])
    """

    def ramp(T: Array, low: float, high: float, absolute: Any) -> Array:
        return (absolute(T - low) - absolute(T - high)) / (2 * (high - low))

    steps = [ramp(T, *span, xp.abs) - ramp(reference, *span, abs) for span in pairwise(at)]
    return np.stack(steps)
