"""Headers become Columns, with the caller's `columns` and `units` laid over them."""

from dataclasses import replace

from bayesvisc.data.spelling import plain
from bayesvisc.errors import InputError, unknown
from bayesvisc.reading.headers.columns import VISCOSITIES, Column, parse_header
from bayesvisc.reading.headers.stacking import is_condition
from bayesvisc.reading.options import Options
from bayesvisc.reading.text.numerals import numeral

_NAME_IN_A_HEADER = {"eta": "visc", "nu": "visc", "u": "sound speed", "p": "pressure"}


def describe_columns(headers: list[str], caption: str, options: Options) -> list[Column]:
    """`caption` names the quantity of columns headed only by a temperature or a composition."""
    roles = {parse_header(header).role for header in headers}
    columns = []
    for position, header in enumerate(headers):
        column = parse_header(header)
        condition = "" if column.role else _bare_condition(header, headers, roles)
        if condition:
            column = _at_condition(header, condition, caption)
        columns.append(replace(column, position=position))
    for key, meaning in options.columns.items():
        if not _find(key, columns) and _find(meaning, columns) and parse_header(key).role:
            key, meaning = meaning, key  # given the other way round
        found = _find(key, columns)
        if not found:
            choices = [header or str(number) for number, header in enumerate(headers, 1)]
            raise unknown("column", key, choices)
        for column in found:
            columns[column.position] = _meant(column, meaning)
    for key, unit in options.units.items():
        for column in _find_for_unit(key, columns):
            columns[column.position] = _with_unit(column, key, unit)
    return columns


def _bare_condition(header: str, headers: list[str], roles: set[str]) -> str:
    """The condition for which a header stands, such as "25 C" for "25"; "" if it is none."""
    if is_condition(header):
        return header
    number = numeral(header)
    if not number or number.unit:
        return ""
    if "fraction" not in roles or roles & {"T", *VISCOSITIES}:
        return ""
    highest = max(other.value(".") for other in map(numeral, headers) if other)
    if highest <= 4:
        return ""
    return f"{header} K" if highest > 250 else f"{header} C"


def _at_condition(header: str, condition: str, caption: str) -> Column:
    column = parse_header(f"{caption or 'viscosity'} at {condition}")
    guess = ""
    if not caption:
        guess = "The table does not name its quantity, which is taken to be viscosity."
    elif condition != header:
        scale = "°C" if condition.endswith("C") else "kelvin"
        guess = f"Headers that are bare numbers are taken for {scale}."
    return replace(column, header=header, guess=guess, unnamed=not caption)


def _find(key: str, columns: list[Column]) -> list[Column]:
    """By header, or else by number."""
    named = [column for column in columns if plain(column.header).lower() == plain(key).lower()]
    return named or [column for column in columns if str(column.position + 1) == key]


def _parse_option(text: str) -> Column:
    """In an option, "u" needs no unit to be the speed of sound."""
    return parse_header("sound speed" if text == "u" else text)


def _meant(column: Column, meaning: str) -> Column:
    if meaning.lower() in ("ignore", "skip", "none", ""):
        return Column(column.header, position=column.position, chosen=True)
    meant = _parse_option(meaning)
    vague_fraction = meant.fraction and not meant.fraction.basis
    if meant.fault or meant.role in ("", "derived") or vague_fraction:
        raise InputError(
            f"columns gives {column.header!r} the meaning {meaning!r}. Use a header such as "
            "x1, w1, phi1, 'wt% ethanol', 'T [C]', 'eta [cP]', 'nu [cSt]', rho, u, 'u(eta)', "
            "sample or ignore."
        )
    if meant.unit is None and column.unit and meant.role != "fraction":
        role = column.unit.quantity if meaning.lower() == "viscosity" else meant.role
        if role in (column.unit.quantity, "uncertainty"):  # the header's own unit suits
            meant = replace(meant, role=role, unit=column.unit)
            meant = replace(meant, power=column.power, loose=column.loose)
    return replace(
        meant,
        header=column.header or meaning,
        position=column.position,
        conditions=meant.conditions or column.conditions,
        chosen=True,
    )


def _find_for_unit(key: str, columns: list[Column]) -> list[Column]:
    """By header or number, or else by quantity."""
    role = _parse_option(key).role
    kinds = VISCOSITIES if key.lower().startswith("visc") else (role,)
    found = _find(key, columns)
    if not found and role:
        found = [column for column in columns if column.role in kinds]
    if not found and role in VISCOSITIES:
        found = [column for column in columns if column.role in VISCOSITIES and column.unit is None]
    if not found:
        raise unknown("key of units", key, [column.header for column in columns if column.role])
    return found


def _with_unit(column: Column, key: str, text: str) -> Column:
    """The unit replaces whatever the header has, scaling included."""
    if column.unnamed:
        column = replace(column, guess="", unnamed=False)
    percent = text.lower() in ("%", "percent")
    if column.fraction and (percent or text.lower() in ("fraction", "1")):
        return replace(column, fraction=column.fraction._replace(percent=percent), chosen=True)
    name = _NAME_IN_A_HEADER.get(column.role, column.role)
    meant = parse_header(f"{name} [{text}]")
    if meant.unit is None or meant.fault:
        raise InputError(
            f"units gives {text!r} for {key!r}, which is not one of its units. {meant.fault}"
        )
    column = replace(column, role=meant.role, unit=meant.unit, fault="")
    return replace(column, power=meant.power, loose=False)
