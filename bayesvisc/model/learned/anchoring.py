"""A pure liquid's curve through the user's own values, with the shape of what is known of it."""

import numpy as np

from bayesvisc.data.component import Component
from bayesvisc.data.dataset import Dataset
from bayesvisc.data.density import DensitySurface
from bayesvisc.data.known.viscosity import PureViscosity, known_viscosity
from bayesvisc.errors import InputError
from bayesvisc.model.learned.pairs import SLOPE_PER_LEVEL, moved

GRID = np.geomspace(0.5, 2, 121)  # a table's temperatures, over the reference
# The scale of the error in E/RT: at least this, and more where the known curve is doubtful.
SLOPE_ERROR = 0.2
SLOPE_ERROR_PER_ERROR = 3.0
TYPICAL_ERROR = 0.7  # stands in for a known curve's error, where there is no such curve


def measured_pure(
    data: Dataset, i: int, density: DensitySurface | None
) -> tuple[np.ndarray, np.ndarray]:
    """The isotherms on which one liquid was measured alone, and its ln η on each."""
    rows = (data.fractions[:, i] == 1) & data.has_viscosity
    if data.several_pressures:
        rows &= data.ambient
    logarithms = np.log(data.column(data.quantity)[rows])
    if data.quantity == "nu":
        if density is None:
            raise InputError("Kinematic viscosities need the liquids' densities. Give densities=.")
        logarithms -= np.log(density.pure_volumes(data.conditions.select(rows))[:, i])
    temperatures, isotherm = np.unique(data.isotherm[rows], return_inverse=True)
    medians = [np.median(logarithms[isotherm == k]) for k in range(len(temperatures))]
    return temperatures, np.array(medians)


def _known(component: Component, T: float) -> PureViscosity | None:
    try:
        return known_viscosity(component, T)
    except InputError:
        return None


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
    component: Component, temperatures: np.ndarray, log_values: np.ndarray, reference: float
) -> PureViscosity:
    """Exact at these rising temperatures, and less sure with the distance from them."""
    T = np.union1d((reference * GRID).round(6), temperatures)
    known = _known(component, reference)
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
    errors = slope_error * _distance(warmth, knots)
    course = known.source if known else "a typical liquid's course"
    source = f"as given; at other temperatures it follows {course}"
    return PureViscosity("given", source, tuple(T), tuple(values), tuple(errors))
