"""A pure liquid's curve through the user's own values, with the shape of what is known of it."""

import numpy as np

from bayesvisc.data.known.curves import PureViscosity
from bayesvisc.model.learned.pairs import SLOPE_PER_LEVEL, moved, typical_slope

GRID = np.geomspace(0.5, 2, 121)  # a table's temperatures, over the reference
# The scale of the error in E/RT: at least this, and more where the known curve is doubtful.
SLOPE_ERROR = 0.2
SLOPE_ERROR_PER_ERROR = 3.0
TYPICAL_ERROR = 0.7  # stands in for a known curve's error, where there is no such curve
TYPICAL_SHARE = 0.27  # and then the error is at least this share of a typical liquid's E/RT


def _straight_beyond(
    at: np.ndarray, knots: np.ndarray, values: np.ndarray, rise: float
) -> np.ndarray:
    """Interpolates, and goes on along the line between the ends; from one knot, at this rise."""
    if len(knots) > 1:
        rise = (values[-1] - values[0]) / (knots[-1] - knots[0])
    return np.interp(at, knots, values) + rise * (at - at.clip(knots[0], knots[-1]))


def _distance(at: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """From the knots. Between two, only the curvature is open, which is of second order."""
    gaps = np.sort(np.abs(at[:, None] - knots), axis=1)
    between = (at > knots[0]) & (at < knots[-1])
    return np.where(between, 3 * gaps[:, :2].prod(axis=1), gaps[:, 0])


def anchored_viscosity(
    known: PureViscosity | None, temperatures: np.ndarray, log_values: np.ndarray, reference: float
) -> PureViscosity:
    """Exact at these rising temperatures, and less sure with the distance from them."""
    T = np.union1d((reference * GRID).round(6), temperatures)
    if known:
        shape, shape_error = known.log_viscosity(T), known.error(T)
    else:
        shape = moved(log_values[0], temperatures[0], T)
        shape_error = np.full(len(T), TYPICAL_ERROR)
    offsets = log_values - np.interp(temperatures, T, shape)

    # A liquid that is more viscous than was thought is steeper too.
    rise = -SLOPE_PER_LEVEL * offsets[0]
    warmth, knots = -reference / T, -reference / temperatures
    values = shape + _straight_beyond(warmth, knots, offsets, rise)
    slope_error = np.hypot(SLOPE_ERROR + SLOPE_ERROR_PER_ERROR * shape_error, rise / 2)
    if not known:
        slope_error = np.maximum(slope_error, TYPICAL_SHARE * typical_slope(log_values[0]))
    errors = slope_error * _distance(warmth, knots)
    course = known.source if known else "a typical liquid's course"
    source = f"as given; at other temperatures it follows {course}"
    return PureViscosity("given", source, tuple(T), tuple(values), tuple(errors))
