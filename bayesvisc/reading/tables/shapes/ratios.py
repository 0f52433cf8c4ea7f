"""A column of ratios such as 1:2 becomes a column of fractions for each component."""

import re
from dataclasses import replace

from bayesvisc.data.spelling import plain
from bayesvisc.errors import InputError
from bayesvisc.reading.account import Account
from bayesvisc.reading.headers.columns import parse_header
from bayesvisc.reading.text.grid import Line
from bayesvisc.reading.text.numerals import Cell, shown

_NUMBER = r"[0-9]*[.,]?[0-9]+"
RATIO = re.compile(rf"\(?{_NUMBER}(?: ?: ?{_NUMBER})+\)?")
CLOCK = re.compile(r"([0-9]{2}:[0-9]{2}):00")  # what a spreadsheet makes of 1:2
KINDS = {"w": "mass|weight|wt|w/w|m/m", "phi": "volume|vol|v/v", "x": "molar|mole?|mol/mol"}
_WORDS = re.compile(rf"\b(?:{'|'.join(KINDS.values())}|ratio|of|by|mixing)\b\.?|[()\[\]]", re.I)


def _parts(cell: Cell) -> list[float]:
    text = plain(shown(cell)).replace("∶", ":")
    if clock := CLOCK.fullmatch(text):
        text = clock[1]
    if not RATIO.fullmatch(text):
        return []
    return [float(part.replace(",", ".")) for part in text.strip("()").split(":")]


def _is_header(cell: Cell) -> bool:
    text = shown(cell)
    return bool(re.search(r"(?<![a-z])ratio|[^\W\d] ?: ?[^\W\d]", text, re.I)) and len(text) < 80


def _headers(header: str, count: int, account: Account) -> list[Cell]:
    text = plain(header).replace("_", " ")
    basis = next((b for b, kind in KINDS.items() if re.search(rf"\b({kind})\b", text, re.I)), "")
    if not basis:
        account.assume(f"{header!r} is taken for a ratio of moles. If not, head it 'mass ratio'.")
    names = [name.strip(" ,") for name in _WORDS.sub(" ", text).split(":")]
    named = len(names) == count and all(re.search("[a-z]{2}", name, re.I) for name in names)
    account.understood[f"column {header!r}"] = "a ratio, which gives the fractions"
    return [
        f"{basis or 'x'}({names[i]})" if named else f"{basis or 'x'}{i + 1}" for i in range(count)
    ]


def _fractions(line: Line, position: int, count: int) -> list[Cell]:
    cell = line.cell(position)
    parts = _parts(cell)
    total = sum(parts)
    if len(parts) == count and total:
        return [part / total for part in parts]
    if cell != "" and line.numbers and not line.comment:
        raise InputError(
            f"Line {line.number or 'of the table'}: {shown(cell)[:30]!r} is not a ratio of {count} "
            "parts, such as 1:2. Correct it; a pure liquid is 1:0."
        )
    return [cell, *[""] * (count - 1)]


def _split(line: Line, position: int, cells: list[Cell]) -> Line:
    if len(line.cells) <= position or len(line.filled) < 2:
        return line
    return replace(
        line, cells=[*line.cells[:position], *cells, *line.cells[position + 1 :]], raw=""
    )


def as_fractions(lines: list[Line], account: Account) -> list[Line]:
    """Unless the table has a composition beside it, of which a ratio may be a further variable."""
    for at, header in enumerate(lines[:50]):
        for position in (i for i, cell in enumerate(header.cells) if _is_header(cell)):
            below = lines[at + 1 :]
            count = max((len(_parts(line.cell(position))) for line in below), default=0)
            others = [cell for i, cell in enumerate(header.cells) if i != position]
            if not count or len(header.filled) < 2:
                continue
            if any(parse_header(shown(cell)).fraction for cell in others):
                return lines
            headers = _headers(shown(header.cell(position)), count, account)
            rows = [_split(line, position, _fractions(line, position, count)) for line in below]
            return [*lines[:at], _split(header, position, headers), *rows]
    return lines
