"""What the columns of a Dataset must satisfy, whoever built them.

Each `checked_` function takes whatever the caller gave, and returns a read-only copy. `rows` are
the rows' numbers, by which an error names its row.
"""

import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesvisc.data.conditions import BASES
from bayesvisc.data.limits import OVERSHOOT, POSSIBLE, ROUNDED_SUM, UNITS
from bayesvisc.errors import InputError, unknown

ROUND_OFF = 1e-9  # a sum this close to 1 is left as it is
SAME_BLEND = 1e-4  # in a fraction; a change of basis magnifies the round-off within one sample
LARGEST_WHOLE = 2**53  # beyond this, a float does not tell neighbouring whole numbers apart


def checked_rows(given: Any, temperature: Any) -> np.ndarray:
    """The rows' numbers. There are as many as there are temperatures."""
    shape = _numbers("temperature", temperature).shape
    if len(shape) != 1:
        raise InputError(f"temperature has the shape {shape}. Give a list of one value a row.")
    numbers = _column("row", given, shape[0])
    faulty = ~_is_whole(numbers) | (numbers < 0)
    if faulty.any():
        position = faulty.argmax()
        raise InputError(
            f"row[{position}] is {numbers[position]:g}, but a row's number is whole and not "
            "negative. Number the rows 1, 2, 3 and so on."
        )
    return _read_only(numbers.astype(int))


def checked_temperature(given: Any, rows: np.ndarray) -> np.ndarray:
    temperature = _column("temperature", given, len(rows))
    low, high = POSSIBLE["T"]
    rule = f"it must lie between {low:g} and {high:g} K. Give every row's in kelvin"
    _refuse(~_is_possible("T", temperature), rows, "the temperature", temperature, rule)
    return _read_only(temperature)


def checked_pressure(given: Any, rows: np.ndarray) -> np.ndarray | None:
    if given is None:
        return None
    pressure = _column("pressure", given, len(rows))
    low, high = POSSIBLE["p"]
    rule = f"it must lie between {low:g} and {high:g} MPa. Give every row's in MPa"
    _refuse(~_is_possible("p", pressure), rows, "the pressure", pressure, rule)
    return _read_only(pressure)


def checked_fractions(given: Any, basis: Any, components: int, rows: np.ndarray) -> np.ndarray:
    """Rounded fractions are scaled to a sum of 1, as the reader scales them."""
    if not isinstance(basis, str) or basis not in BASES:
        raise unknown("basis", basis, BASES)
    fractions = _numbers("fractions", given)
    if fractions.shape != (len(rows), components):
        raise InputError(
            f"fractions has the shape {fractions.shape}, not {(len(rows), components)}. Give a "
            "row for each temperature, with a fraction for every component."
        )
    rule = f"a {BASES[basis]} lies between 0 and 1. Correct it, or leave the row out"
    for number, values in enumerate(fractions.T, 1):
        within = (values >= -OVERSHOOT) & (values <= 1 + OVERSHOOT)
        _refuse(~within, rows, f"{basis}{number}", values, rule)
    total = fractions.sum(axis=1)
    miss = np.abs(total - 1)
    rule = "it must be 1. Correct them, or add the liquid that makes up the rest"
    _refuse(miss > ROUNDED_SUM, rows, "the sum of the fractions", total, rule)
    overshooting = ((fractions < 0) | (fractions > 1)).any(axis=1)
    rounded = overshooting | (miss > ROUND_OFF)
    fractions[rounded] = normalised(fractions[rounded])
    return _read_only(fractions)


def normalised(amounts: np.ndarray) -> np.ndarray:
    """Rows in 0..1 that sum to exactly 1 in any order of addition, being multiples of 2**-52."""
    amounts = np.clip(amounts, 0, None)
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    fractions = np.round(shares * 2.0**52) / 2.0**52 + 0.0  # adding zero turns -0.0 into 0.0
    rows = np.arange(len(fractions))
    largest = fractions.argmax(axis=1)
    fractions[rows, largest] = 0
    fractions[rows, largest] = 1 - fractions.sum(axis=1)
    return fractions


def checked_properties(
    given: Any, fractions: np.ndarray, rows: np.ndarray
) -> dict[str, np.ndarray]:
    if not isinstance(given, Mapping):
        raise InputError(
            f"properties is a {type(given).__name__}. Give a dict of columns, such as "
            "{'eta': [0.89, 1.08]}."
        )
    for name in given:
        if name not in UNITS:
            raise unknown("property", name, UNITS)
    properties = {name: _column(name, values, len(rows)) for name, values in given.items()}
    supplied = (rows == 0) & (fractions == 1).any(axis=1)
    unmeasured = supplied | _has_converted_viscosity(properties, len(rows))
    for name, values in properties.items():
        sound = np.isnan(values) | _is_possible(name, values)
        if name in ("eta", "nu"):
            # The reader holds only what was measured to the limits, and not `pure_viscosities`.
            sound |= unmeasured & _is_positive(values)
        low, high = POSSIBLE[name]
        limits = f"{low:g} and {high:g} {UNITS[name]}".removesuffix(" 1")
        rule = f"it must lie between {limits}. Check the unit, or give NaN if it was not measured"
        _refuse(~sound, rows, name, values, rule)
    return {name: _read_only(values) for name, values in properties.items()}


def _has_converted_viscosity(properties: dict[str, np.ndarray], count: int) -> np.ndarray:
    """Whether one viscosity is possible, and the other follows from it and the density."""
    if not properties.keys() >= {"eta", "nu", "rho"}:
        return np.zeros(count, dtype=bool)
    eta, nu, rho = (properties[name] for name in ("eta", "nu", "rho"))
    with np.errstate(all="ignore"):
        consistent = np.abs(nu * rho / 1000 / eta - 1) < ROUND_OFF
    return consistent & (_is_possible("eta", eta) | _is_possible("nu", nu))


def checked_uncertainty(given: Any, rows: np.ndarray) -> np.ndarray:
    uncertainty = _column("uncertainty", given, len(rows))
    faulty = (uncertainty < 0) | np.isinf(uncertainty)
    rule = (
        "it must be finite and not negative. Give it over the viscosity, as 0.01 for 1 %, or NaN "
        "if none is stated"
    )
    _refuse(faulty, rows, "the uncertainty", uncertainty, rule)
    return _read_only(uncertainty)


def checked_samples(given: Any, fractions: np.ndarray, rows: np.ndarray) -> np.ndarray:
    samples = _column("sample", given, len(rows))
    rule = "it must be a whole number of up to 15 digits. Number the bottles 0, 1, 2 and so on"
    _refuse(~_is_whole(samples), rows, "the sample", samples, rule)
    samples = samples.astype(int)
    _, firsts, which = np.unique(samples, return_index=True, return_inverse=True)
    first_of_sample = firsts[which]
    differs = (np.abs(fractions - fractions[first_of_sample]) > SAME_BLEND).any(axis=1)
    if differs.any():
        position = int(differs.argmax())
        first = first_of_sample[position]
        raise InputError(
            f"{_place(rows, position)}: sample {samples[position]} has the fractions "
            f"{fractions[position].round(6).tolist()} here and {fractions[first].round(6).tolist()}"
            f" in {_place(rows, first).lower()}. Give each blend its own number."
        )
    return _read_only(samples)


def checked_origin(given: Any, names: Any, rows: np.ndarray) -> np.ndarray | None:
    if isinstance(names, str) or not all(isinstance(name, str) for name in names):
        raise InputError(f"origins is {names!r}. Give a name for each source, as a list.")
    if given is None and not names:
        return None
    origin = _column("origin", given, len(rows))
    faulty = ~_is_whole(origin) | (origin < 0) | (origin >= len(names))
    rule = f"it must be a position in origins, which names {len(names)} sources"
    _refuse(faulty, rows, "the origin", origin, rule)
    return _read_only(origin.astype(int))


def _numbers(name: str, given: Any) -> np.ndarray:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} is {reprlib.repr(given)}, which is not an array of numbers ({error}). Give "
            "numbers alone, and as many in every row."
        ) from None


def _column(name: str, given: Any, count: int) -> np.ndarray:
    values = _numbers(name, given)
    if values.shape != (count,):
        raise InputError(
            f"{name} has the shape {values.shape}, not {(count,)}. Give one value for each "
            "temperature."
        )
    return values


def _read_only(values: np.ndarray) -> np.ndarray:
    values.setflags(write=False)
    return values


def _is_possible(name: str, values: np.ndarray) -> np.ndarray:
    low, high = POSSIBLE[name]
    return (values >= low) & (values <= high)


def _is_positive(values: np.ndarray) -> np.ndarray:
    return np.isfinite(values) & (values > 0)


def _is_whole(values: np.ndarray) -> np.ndarray:
    return (values == np.floor(values)) & (np.abs(values) < LARGEST_WHOLE)


def _refuse(faulty: np.ndarray, rows: np.ndarray, name: str, values: np.ndarray, rule: str) -> None:
    """Raise for the first faulty row, if there is one. `rule` ends with the remedy."""
    if faulty.any():
        position = int(faulty.argmax())
        raise InputError(f"{_place(rows, position)}: {name} is {values[position]:g}, but {rule}.")


def _place(rows: np.ndarray, position: int) -> str:
    return f"Row {rows[position]}" if rows[position] else f"The row at position {position}"
