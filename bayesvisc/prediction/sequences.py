"""Evenly spread sequences, which stand in for random numbers so that a prediction repeats."""

from enum import IntEnum

import numpy as np
from scipy.special import ndtri

LIQUID_PRIMES = (53, 59, 61, 67, 71, 73, 79, 83, 89)


class Stream(IntEnum):
    """Each source of error steps by the root of a prime of its own, so they are independent."""

    MEASUREMENT = 2
    COMPOSITION = 3
    TEMPERATURE = 5
    OUTLIER = 7
    TURN = 11
    VOLUME = 13
    PRESSURE = 17
    COMPRESSION = 19


def uniform(count: int, prime: int) -> np.ndarray:
    """Shaped (draw, 1). A Stream is such a prime."""
    return (np.arange(1, count + 1)[:, None] * np.sqrt(prime)) % 1


def slope_deviates(count: int, liquid: int) -> np.ndarray:
    """Standard normal, shaped (draw, 1), and independent from one liquid to the next."""
    return ndtri(uniform(count, LIQUID_PRIMES[liquid]))


def heavy_tailed(count: int, stream: Stream) -> np.ndarray:
    """Student's t with four degrees of freedom, whose quantiles have a closed form."""
    u = uniform(count, stream)
    root = np.sqrt(4 * u * (1 - u))
    square = np.cos(np.arccos(root) / 3) / root - 1
    return 2 * np.sign(u - 0.5) * np.sqrt(np.maximum(square, 0))
