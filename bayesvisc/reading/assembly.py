"""The steps that every source shares: from a draft in standard units to a Dataset."""

from collections import Counter
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from bayesvisc.data.checks import normalised
from bayesvisc.data.conditions import BASES, Liquids
from bayesvisc.data.dataset import SAME_ISOTHERM, UNITS, Dataset, Measurements
from bayesvisc.data.limits import ATMOSPHERIC, USUAL
from bayesvisc.data.oils import are_oils
from bayesvisc.data.substances import pure_density
from bayesvisc.errors import InputError
from bayesvisc.notes import Kind, texts
from bayesvisc.reading.account import Account
from bayesvisc.reading.components import (
    arrange,
    check_count,
    describe,
    identifier,
    picks,
    placeholder,
)
from bayesvisc.reading.options import Options
from bayesvisc.reading.plausibility import pure_liquid_doubts

NO_LABEL = -1  # in a draft's `sample`: the source does not say which bottle
OIL_HEADER = "headers"  # a key of `understood`, where they speak of oils
FAR_OFF = 30  # times
BENCH_TEMPERATURE = 298.15  # K
OILS = (
    "{} taken for {}, and so to follow ASTM D341 in temperature and D7152 in blending. If that is "
    "wrong, name the molecules with components=, or give oils=False (--no-oils)."
)


class TooFewRows(InputError):
    pass


class Draft(NamedTuple):
    """Rows in the source's own basis, with components not yet looked up or samples numbered."""

    data: Measurements
    account: Account


def without_excluded(data: Measurements, options: Options, account: Account) -> Measurements:
    account.exclude(options.exclude, data.row.tolist())
    excluded = np.isin(data.row, list(options.exclude))
    return data.select(~excluded)


def assemble(draft: Draft, options: Options, alone: bool = True) -> Dataset:
    """Apply the caller's options, and make the rows what a Dataset promises.

    Unless it is `alone` in its source, one row is taken for a stray one.
    """
    account = draft.account
    data = Measurements(**_columns(draft.data))  # a Dataset would refuse the steps in between
    data = _of_the_picked(data, options, account)
    data = _in_order(data, options, account)
    data = replace(data, components=describe(data.components, options, account))
    data = _measured(data, account)
    data = _without_copies(data, account)
    data = _one_quantity(data, account)
    data = with_pure_rows(data, options)
    data = _with_samples(data)
    data = _as_oils(data, options, account)
    data = data if data.oils else _by_mole(data, account)
    _note_oils(data, account)
    if len(data) < (data.fewest_rows if alone else 2):
        raise TooFewRows(
            f"The data have {len(data)} usable row, and at least 2 are needed. Add rows, or give "
            "pure_viscosities=."
        )
    _note_wide_isotherms(data, account)
    _note_origins(data, account)
    _note_implausible(data, account)
    notes = tuple(account.warnings)
    understood = dict(account.understood)
    return Dataset(**_columns(data), warnings=texts(notes), understood=understood, notes=notes)


def _columns(data: Measurements) -> dict[str, Any]:
    return {field.name: getattr(data, field.name) for field in fields(Measurements)}


def _of_the_picked(data: Measurements, options: Options, account: Account) -> Measurements:
    """Where `components` names some of the liquids: the rows that hold no other."""
    kept = picks(data.components, options.components)
    if not kept:
        return data
    own = np.delete(data.fractions, kept, axis=1).max(axis=1) == 0
    names = " + ".join(options.components)
    if not (own & data.has_viscosity).any():
        raise InputError(
            f"Every viscosity is of a blend with some liquid beside {names}. Name more in "
            "components=, or use `estimate` with the names."
        )
    account.understood["rows"] = f"the {own.sum()} of {len(own)} that hold nothing but {names}"
    components = tuple(data.components[i] for i in kept)
    return replace(data.select(own), components=components, fractions=data.fractions[own][:, kept])


def _in_order(data: Measurements, options: Options, account: Account) -> Measurements:
    stated = [identifier(component) for component in data.components]
    order = arrange(stated, options.components)
    if order != sorted(order):
        places = zip(options.components, order, strict=True)
        moved = ", ".join(f"{name} is its {placeholder(i)}" for name, i in places)
        account.understood["order"] = f"as asked, not as in the source: {moved}"
    components = tuple(data.components[i] for i in order)
    return replace(data, components=components, fractions=data.fractions[:, order])


def _measured(data: Measurements, account: Account) -> Measurements:
    measured = np.isfinite([data.column(name) for name in UNITS]).sum(axis=0) > 0
    # One row of a wide table gives several here, and is left out only if all of them are empty.
    empty = set(data.row[~measured].tolist()) - set(data.row[measured].tolist())
    account.leave_out(empty, "no measured value")
    return data.select(measured)


def _without_copies(data: Measurements, account: Account) -> Measurements:
    state = [data.fractions, data.temperature, data.conditions.pressures]
    values = np.column_stack([*state, *data.properties.values()])
    first_positions: dict[bytes, int] = {}
    for position, row in enumerate(np.nan_to_num(values)):
        first_positions.setdefault(row.tobytes(), position)
    kept = np.zeros(len(data), dtype=bool)
    kept[list(first_positions.values())] = True
    copies = data.row[~kept].tolist()
    account.leave_out(copies, "an exact copy of an earlier row is not a second measurement")
    return data.select(kept)


def _one_quantity(data: Measurements, account: Account) -> Measurements:
    name = data.quantity
    viscosity = data.in_quantity(name)
    filled = np.isnan(data.column(name)) & np.isfinite(viscosity)
    if not filled.any():
        return data
    account.assume(
        f"In {filled.sum()} of the rows, {name} is calculated from the other viscosity and the "
        "density."
    )
    return replace(data, properties={**data.properties, name: viscosity})


def with_pure_rows(data: Measurements, options: Options) -> Measurements:
    """Add a row for each of `pure_viscosities`."""
    added = _pure_points(data, options)
    if not added:
        return data
    liquid, temperature, viscosity = map(np.array, zip(*added, strict=True))
    _check_pure_unit(data, viscosity)
    pure = np.eye(len(data.components))[liquid]
    blank = np.full(len(added), np.nan)
    zeros = np.zeros(len(added), dtype=int)
    properties = {
        name: np.append(values, viscosity if name == data.quantity else blank)
        for name, values in data.properties.items()
    }
    ambient = np.full(len(added), ATMOSPHERIC if data.several_pressures else _only_pressure(data))
    return replace(
        data,
        pressure=None if data.pressure is None else np.append(data.pressure, ambient),
        fractions=np.vstack([data.fractions, pure]),
        temperature=np.append(data.temperature, temperature),
        properties=properties,
        uncertainty=np.append(data.uncertainty, blank),
        sample=np.append(data.sample, np.full(len(added), NO_LABEL)),
        row=np.append(data.row, zeros),
        origin=np.append(data.origin_of_rows, zeros) if data.origins else None,
    )


def _only_pressure(data: Measurements) -> float:
    return next(iter(data.pressure_range), ATMOSPHERIC)


def _check_pure_unit(data: Measurements, pure: np.ndarray) -> None:
    """One liquid may be far from the blends, as bitumen is, but not all on the same side."""
    measured = data.column(data.quantity)
    lowest, highest = np.nanmin(measured), np.nanmax(measured)
    too_small = pure.min() < min(USUAL["eta"][0], lowest / FAR_OFF)
    all_far = len(pure) > 1 and (pure.max() < lowest / FAR_OFF or pure.min() > highest * FAR_OFF)
    if too_small or all_far:
        si = {"eta": "Pa s", "nu": "m2/s"}[data.quantity]
        raise InputError(
            f"pure_viscosities has {pure.min():g} to {pure.max():g}, but the table's viscosities "
            f"run from {lowest:g} to {highest:g} {UNITS[data.quantity]}. Give them in "
            f"{UNITS[data.quantity]}, and not in {si}, whatever the table's own unit."
        )


def _pure_points(data: Measurements, options: Options) -> list[tuple[int, float, float]]:
    """The component, temperature and value of each of `pure_viscosities`."""
    points = []
    for T, values in options.pure_viscosities.items():
        check_count("pure_viscosities", values, len(data.components))
        if T is None and len(data.temperatures) > 1:
            raise InputError(
                "The data have several temperatures, so pure_viscosities needs a list for each: "
                "{298.15: [0.89, 1.08], 308.15: [0.72, 0.90]}, or "
                "'25C: 0.89, 1.08; 35C: 0.72, 0.90'."
            )
        for liquid, value in enumerate(values):
            if value:
                points.append((liquid, T or data.temperatures[0], value))
    return points


def _with_samples(data: Measurements) -> Measurements:
    """A label that never repeats names a row and not a bottle. One bottle has one composition."""
    if data.one_liquid:  # one bottle for all would leave nothing to leave out
        return replace(data, sample=np.arange(len(data)))
    uses = Counter(data.sample.tolist())
    repeats = any(count > 1 for label, count in uses.items() if label != NO_LABEL)
    labels = data.sample if repeats else np.zeros(len(data))
    bottles = np.column_stack([labels, data.origin_of_rows, data.fractions.round(8)]).tolist()
    numbers: dict[tuple[float, ...], int] = {}
    samples = [numbers.setdefault(tuple(bottle), len(numbers)) for bottle in bottles]
    return replace(data, sample=np.array(samples, dtype=int))


def _as_oils(data: Measurements, options: Options, account: Account) -> Measurements:
    """The caller's word, or else a header's where the liquids may be oils."""
    if options.oils is not None:
        return replace(data, oils=options.oils)
    if options.molar_masses:  # which may make molecules of what a header called oils
        data = replace(data, oils=None)
    stated = replace(data, oils=True)
    headed = OIL_HEADER in account.understood and are_oils(data.components, thickest=np.inf)
    return stated if headed and data.oils is None and stated.of_oils else data


def _by_mole(data: Measurements, account: Account) -> Measurements:
    if data.basis == "x":
        return data
    liquids = _liquids(data, account)
    if not data.conditions.converts_to("x", liquids):
        option = "molar_masses=" if liquids.molar_masses is None else "densities="
        account.lack(f"Compositions stay as {BASES[data.basis]}s; mole fractions need {option}.")
        return data
    account.understood["composition"] = f"{BASES[data.basis]}s, converted to mole fractions"
    moles = data.conditions.amounts("x", liquids)
    return replace(data, fractions=normalised(moles), basis="x")


def _liquids(data: Measurements, account: Account) -> Liquids:
    """With their volumes only where those would complete the conversion."""
    if data.basis != "phi" or data.molar_masses is None:
        return data.liquids
    densities = _mixing_densities(data, account)
    if densities is None:
        return data.liquids
    volumes = np.tile(1000 / densities, (len(data), 1))
    return Liquids(data.molar_masses, lambda _: volumes)


def _mixing_densities(data: Measurements, account: Account) -> np.ndarray | None:
    """Volumes are measured once, at the bench, so one temperature serves every row."""
    nearest = np.abs(data.temperatures - BENCH_TEMPERATURE).argmin()
    T = data.temperatures[[nearest]]
    densities = []
    for component in data.components:
        density = np.array([component.density]) if component.density else pure_density(component, T)
        if density is None:
            return None
        densities.append(density)
    if not all(component.density for component in data.components):
        account.assume(
            f"Volume fractions are converted with tabulated pure densities at {T[0]:g} K."
        )
    return np.concatenate(densities)


def _note_origins(data: Measurements, account: Account) -> None:
    if data.origins:
        account.understood["sources"] = f"{'; '.join(data.origins)}, each with its own calibration"


def _note_implausible(data: Measurements, account: Account) -> None:
    for doubt in pure_liquid_doubts(data.select(data.ambient)):  # where what is known holds
        account.doubt(doubt)


def _note_oils(data: Measurements, account: Account) -> None:
    """This takes the place of the notes that ask for molar masses."""
    if data.oils and not data.of_oils:
        raise InputError(
            "Oils need kinematic viscosities above 0.2 mm2/s, and fractions by mass or volume. "
            "Give the table so, or leave out oils=."
        )
    if not data.of_oils:
        return
    account.warnings = [note for note in account.warnings if note.kind != Kind.LACKING]
    words = ("The liquids are", "oils") if data.components[1:] else ("The liquid is", "an oil")
    account.lack(OILS.format(*words))


def _note_wide_isotherms(data: Measurements, account: Account) -> None:
    wide = []
    for nominal in data.temperatures:
        T = data.temperature[data.isotherm == nominal]
        if T.max() > T.min() + SAME_ISOTHERM:
            wide.append(f"{T.min():g} to {T.max():g} K")
    if not wide:
        return
    spans = ", ".join(wide[:3])
    more = f" and {len(wide) - 3} more" if len(wide) > 3 else ""
    account.assume(
        f"Close temperatures count as one isotherm: {spans}{more}. A fit of one isotherm alone "
        "takes all its rows to be at their median temperature."
    )
