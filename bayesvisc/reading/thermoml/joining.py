"""ThermoML's points, each of one property, become the rows of one mixture."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from bayesvisc.data.dataset import NO_LABEL, UNITS, Component, Measurements
from bayesvisc.data.isotherms import SAME_ISOTHERM
from bayesvisc.errors import InputError
from bayesvisc.reading.account import Account
from bayesvisc.reading.headers.columns import VISCOSITIES
from bayesvisc.reading.thermoml.concentrations import mole_fractions
from bayesvisc.reading.thermoml.points import Point


class Located(NamedTuple):
    fractions: dict[str, float]  # by mole, for each compound's key
    point: Point


class Row(NamedTuple):
    fractions: list[float]
    temperature: float
    pressure: float
    points: dict[str, Point]  # by property


def locate(points: list[Point], known: dict[str, Component]) -> list[Located]:
    """A point whose composition does not convert is marked as unfit."""
    usable = [point for point in points if not point.unfit]
    densities = {_state(point): point.value for point in usable if point.name == "rho"}
    located = []
    for point in points:
        masses = np.array([known[key].molar_mass for key in point.compounds], dtype=float)
        try:
            x = mole_fractions(point, masses, densities.get(_state(point)))
        except InputError as error:
            unfit = replace(point, unfit=point.unfit or str(error))
            located.append(Located({}, unfit))
        else:
            fractions = dict(zip(point.compounds, x.tolist(), strict=True))
            located.append(Located(fractions, point))
    return located


def _state(point: Point) -> tuple[object, ...]:
    return frozenset(point.compounds), point.composition, point.temperature, point.pressure


def belonging(located: list[Located], keys: tuple[str, ...], account: Account) -> list[Located]:
    """The mixture's points, and those of its parts within its range of temperature."""
    own = [point for _, point in located if set(point.compounds) == set(keys)]
    T = [point.temperature for point in own if not point.unfit]
    coldest = min(T) - SAME_ISOTHERM
    hottest = max(T) + SAME_ISOTHERM

    def is_near(point: Point) -> bool:
        return len(point.compounds) == len(keys) or coldest <= point.temperature <= hottest

    parts = [each for each in located if set(each.point.compounds) <= set(keys)]
    near = [each for each in parts if is_near(each.point)]
    if beyond := len(parts) - len(near):
        remark = f"{beyond} values of its parts, outside the mixture's temperatures"
        account.understood["not joined"] = remark
    reasons = Counter(point.unfit for _, point in near if point.unfit)
    for reason, count in reasons.items():
        account.assume(f"Left out {count} of the file's values: {reason}.")
    usable = [each for each in near if not each.point.unfit]
    if unphased := sum(point.phase_assumed for _, point in usable):
        account.assume(
            f"{unphased} of the file's values state no phase, and are taken for a liquid's."
        )
    return usable


def join(
    located: list[Located], keys: tuple[str, ...], known: dict[str, Component], source: str
) -> Measurements:
    rows = _rows(located, keys)
    names = [name for name in UNITS if any(name in row.points for row in rows)]
    return Measurements(
        components=tuple(known[key] for key in keys),
        fractions=np.array([row.fractions for row in rows]),
        temperature=np.array([row.temperature for row in rows]),
        pressure=np.array([row.pressure for row in rows]),
        properties={name: _column(rows, name) for name in names},
        uncertainty=np.array([_uncertainty(row) for row in rows]),
        sample=np.full(len(rows), NO_LABEL),
        row=np.arange(1, len(rows) + 1),
        source=source,
    )


def _rows(located: list[Located], keys: tuple[str, ...]) -> list[Row]:
    """In order of temperature, of pressure, and then of composition."""
    points_at: dict[tuple[float, ...], list[Point]] = defaultdict(list)
    fractions_at: dict[tuple[float, ...], list[float]] = {}
    whole_first = sorted(located, key=lambda each: -len(each.point.compounds))
    for by_compound, point in whole_first:
        fractions = [by_compound.get(key, 0.0) for key in keys]
        state = (point.temperature, point.pressure, *(round(value, 9) for value in fractions))
        fractions_at.setdefault(state, fractions)
        points_at[state].append(point)
    rows = []
    for state in sorted(points_at):
        for points in _replicates(points_at[state]):
            rows.append(Row(fractions_at[state], state[0], state[1], points))
    return rows


def _replicates(points: list[Point]) -> list[dict[str, Point]]:
    """One row for a state, and another for each further value that differs from those before it."""
    distinct: dict[str, dict[float, Point]] = defaultdict(dict)
    for point in points:
        distinct[point.name].setdefault(point.value, point)
    columns = [by_value.values() for by_value in distinct.values()]
    return [{point.name: point for point in row if point} for row in zip_longest(*columns)]


def _column(rows: list[Row], name: str) -> np.ndarray:
    return np.array([row.points[name].value if name in row.points else np.nan for row in rows])


def _uncertainty(row: Row) -> float:
    stated = (row.points[name].uncertainty for name in VISCOSITIES if name in row.points)
    return next(stated, np.nan)
