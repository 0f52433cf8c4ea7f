"""A header of several lines becomes one header a column."""

import re

from bayesvisc.data.spelling import plain
from bayesvisc.data.units import parse_unit
from bayesvisc.errors import InputError
from bayesvisc.reading.headers.columns import PROPERTIES, VISCOSITIES, parse_header
from bayesvisc.reading.headers.conditions import NUMBER, take_conditions
from bayesvisc.reading.headers.prose import mixture
from bayesvisc.reading.text.grid import Line
from bayesvisc.reading.text.numerals import Cell, is_missing, is_number, numeral, shown

_PLAIN = re.compile(NUMBER)


def is_condition(cell: Cell) -> bool:
    """Whether a cell holds only such as "T = 298.15 K" or "x1 = 0.2"."""
    conditions, rest = take_conditions(plain(shown(cell)))
    rest = re.sub(r"\b(at|and)\b", "", rest)
    return bool(conditions) and not re.search(r"\w", rest)


def stack(lines: list[Line], width: int) -> list[str]:
    """From the bottom line up. An upper cell spans the blanks to its right, where they need it."""
    for line in lines:
        _refuse_several_mixtures(line)
    width = max(width, *(len(line.cells) for line in lines))
    labels = [line for line in lines[:-1] if all(map(is_condition, line.filled))]
    headers = [""] * width
    for line in reversed(lines):
        if line not in labels:
            headers = _under(_texts(line, width), headers)
    for line in labels:
        headers = _labelled(line, headers)
    return headers


def _refuse_several_mixtures(line: Line) -> None:
    mixtures = [text for text in map(shown, line.filled) if "+" in text and mixture(text)]
    if len(mixtures) > 1:
        raise InputError(
            f"Line {line.number} names several mixtures side by side. Give each its own table."
        )


def _texts(line: Line, width: int) -> list[str]:
    """One for each column. A short line of conditions heads the last columns."""
    texts = ["" if is_missing(cell) else shown(cell) for cell in line.cells]
    blanks = [""] * (width - len(texts))
    if line.ragged and all(is_condition(cell) or is_number(cell) for cell in line.cells):
        return blanks + texts
    return texts + blanks


def _under(upper: list[str], lower: list[str]) -> list[str]:
    headers = []
    spanning = ""
    for above, below in zip(upper, lower, strict=True):
        spanning = above or spanning
        if not above and below and _needs(below, spanning):
            above = spanning
        headers.append(_joined(above, below).strip())
    return headers


def _needs(below: str, spanning: str) -> bool:
    """Whether a header with a blank above it comes under the cell to the left of that blank."""
    column = parse_header(below)
    only_unit = column.role in VISCOSITIES and parse_unit(below) is not None
    if not column.role or only_unit or column.conditions:
        return True
    return parse_header(spanning).role == "derived"


def _joined(above: str, below: str) -> str:
    if not above:
        return below
    number = numeral(below)
    if number and not number.unit:
        return _over_number(plain(above), below.replace(",", "."))
    set_off = below.startswith(("(", "[", "/")) or above.endswith("/")
    if parse_unit(below) and not set_off:
        return f"{above} ({below})"
    return f"{above} {below}"


def _over_number(above: str, number: str) -> str:
    """A number is a temperature under "T/K", a composition under "x1", a name under "η/cP"."""
    column = parse_header(above)
    if column.role == "T" and column.unit:
        if not _PLAIN.fullmatch(number):
            return ""
        T = float(number) * column.unit.factor + column.unit.offset
        return f"{T:.2f} K"
    if column.role == "p" and column.unit and _PLAIN.fullmatch(number):
        return f"p = {float(number) * column.unit.factor + column.unit.offset:.6f} MPa"
    fraction = column.fraction
    if fraction and (fraction.place is not None or fraction.name):
        component = (fraction.place or 0) + 1
        percent = "%" if fraction.percent else ""
        return f"{fraction.basis}{component} = {number}{percent}"
    before_unit = r" ?[/(\[]|$"
    return re.sub(before_unit, lambda match: f" {number} {match[0]}", above, count=1)


def _labelled(line: Line, headers: list[str]) -> list[str]:
    """If every property is there once for each label, the labels go in turn, however centred."""
    labels = [shown(cell) for cell in line.filled]
    measured = [header for header in headers if parse_header(header).role in PROPERTIES]
    in_turn = bool(measured) and all(measured.count(header) == len(labels) for header in measured)
    if line.ragged and not in_turn:
        raise InputError(
            f"It is not clear which columns line {line.number} heads. "
            "Separate the columns with tabs."
        )
    labelled = list(headers)
    spanning = ""
    for position, header in enumerate(headers):
        spanning = shown(line.cell(position)) or spanning
        if header not in measured:
            continue
        turn = headers[:position].count(header)
        label = labels[turn] if in_turn else spanning
        if label:
            labelled[position] = f"{header} at {label}"
    return labelled
