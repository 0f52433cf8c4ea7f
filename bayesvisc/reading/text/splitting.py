"""Text becomes cells, at whichever separator makes its rows into numbers."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

from bayesvisc.data.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINE, MAX_ROWS, check_size
from bayesvisc.data.spelling import unescaped
from bayesvisc.errors import InputError
from bayesvisc.reading.text.grid import Grid, Line
from bayesvisc.reading.text.numerals import SHEET_ERROR, is_missing, is_number
from bayesvisc.reading.text.words import words

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    "&": "ampersands",
    ",": "commas",
    " ": "spaces",
}
RULE = re.compile(r"[-=_+|:─━═\s]{4,}|\\(hline|\w+rule|begin|end)\b[^&]*|\"?sep=.\"?")
COMMENT = re.compile(rf'\s*"?(?!{SHEET_ERROR}(?!\w))#')
NUMBERED = re.compile(r'\s*"?# ?[A-Za-z]?[0-9]')  # may be a sample's label
LONGEST_HEADER = 4  # lines that one quoted cell may span


def text_grid(text: str) -> Grid:
    text = _tidied(text)
    rows = _numbered_rows(text)
    body = [row for _, row in rows if not COMMENT.match(row) or NUMBERED.match(row)]
    stride = len(body) // 60 + 1  # some rows from all over the file are enough to judge by
    separator = _separator(body[::stride])
    spaced = separator == " "
    cells = len(text.split()) if spaced else text.count(separator)
    check_size(cells, MAX_CELLS, "cells")
    lines = [_line(number, row, separator) for number, row in rows]
    width = max((len(line.cells) for line in lines), default=0)
    check_size(width, MAX_COLUMNS, "columns")
    if separator == "\t":
        lines = _closed_up(lines)
    return Grid(lines, {"format": f"text separated by {SEPARATORS[separator]}"}, spaced)


def _tidied(text: str) -> str:
    """Without padding and byte order marks, and with one kind of line break."""
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    text = unescaped(text)  # or the semicolon of "&#8226;" would cut its header in two
    if "\0" in text:
        raise InputError("This file is not text or a workbook. Save the table as CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _numbered_rows(text: str) -> list[tuple[int, str]]:
    """The lines that are neither blank nor a rule, each with its number in the file."""
    check_size(text.count("\n"), 2 * MAX_ROWS + 1000, "lines")
    rows = text.split("\n")
    check_size(max(map(len, rows)), MAX_LINE, "characters in a line")
    numbered = _joined(rows)
    return [(number, row) for number, row in numbered if row.strip() and not RULE.fullmatch(row)]


def _joined(rows: list[str]) -> Iterator[tuple[int, str]]:
    position = 0
    while position < len(rows):
        span = _lines_spanned(rows[position : position + LONGEST_HEADER])
        yield position + 1, " ".join(rows[position : position + span])
        position += span


def _lines_spanned(rows: list[str]) -> int:
    """A quoted cell may hold line breaks, but a stray quote must not swallow the rows below it."""
    row, *below = rows
    is_comment = row.startswith("#") and not NUMBERED.match(row)
    unpaired = row.count('"') % 2 and not is_comment
    if unpaired and re.search(r'(^|[,;\t])"[^",;\t][^"]*$', row):
        for span, later in enumerate(below, 2):
            if later.count('"') % 2:
                return span
    return 1


def _separator(rows: list[str]) -> str:
    """Commas and spaces also occur within cells, so any other separator that serves comes first."""
    score = {}
    rows_served = {}
    for separator in SEPARATORS:
        scores = [_numeric_score(_split(row, separator), separator != " ") for row in rows]
        score[separator] = round(sum(scores), 6)
        rows_served[separator] = sum(map(bool, scores))
    fallback = " " if score[" "] > score[","] else ","
    for separator in "\t;|&":
        if rows_served[separator] > 0.6 * rows_served[fallback]:
            return separator
    return fallback


def _numeric_score(cells: list[str], may_be_named: bool) -> float:
    """0 unless the cells could be a row; then 1 more than the share of numbers in them."""
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = sum(map(is_number, filled))
    has_gaps = len(filled) < len(cells)
    named_number = may_be_named and len(cells) == 2 and is_number(cells[1])  # an oil's row
    if numbers > 1 or (numbers and has_gaps) or named_number:
        return 1 + numbers / len(filled)
    return 0.0


def _split(row: str, separator: str) -> list[str]:
    if separator == " ":
        return [word.text for word in words(row)]
    if separator == "&":
        row = re.sub(r"\\\\.*", "", row)  # LaTeX ends a row with two backslashes
    if '"' in row:
        cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    else:
        cells = row.split(separator)
    return [_unquoted(cell.strip()) for cell in cells]


def _unquoted(cell: str) -> str:
    """A spreadsheet is made to keep a cell as text by writing it ="0.50" or '0.50'."""
    if not cell.startswith(("=", "'")):
        return cell
    return re.sub(r"^='?\"(.*)\"$|^'(.*)'$", r"\1\2", cell)


def _line(number: int, row: str, separator: str) -> Line:
    if not COMMENT.match(row):
        cells = _split(row, separator)
        return Line(number, list(cells), _as_typed(row, cells, separator))
    if re.match(r'\s*"?#"?\s*[,;\t|]', row):  # "#" heads a column of row numbers
        return Line(number, list(_split(row, separator)), row if separator == " " else "")
    if _saved_as_cells(row, separator):
        row = separator.join(_split(row, separator))
    text = row.replace("#", " ", 1).lstrip("#").rstrip(",; \t")
    return Line(number, list(_split(text, separator)), text, comment=True)


def _as_typed(row: str, cells: list[str], separator: str) -> str:
    """The row read as a sentence, of which commas and spaces are part."""
    if separator == " ":
        return row
    if separator == "," and '"' not in row:
        return row.strip(", ")
    gap = "," if separator == "," else " "
    return gap.join(filter(None, cells))


def _saved_as_cells(comment: str, separator: str) -> bool:
    """Whether a spreadsheet has quoted the comment, or cut it up."""
    if separator == " ":
        return False
    quoted = comment.lstrip().startswith('"')
    return quoted or (separator != "," and separator in comment)


def _closed_up(lines: list[Line]) -> list[Line]:
    """Runs of tabs that only line the columns up on screen leave values under no header."""
    table = [line for line in lines if len(line.filled) > 1 and not line.comment]
    widths = {len(line.filled) for line in table}
    headers = [line for line in table if not line.numbers]
    if len(widths) != 1 or len(headers) != 1:
        return lines
    if not any(_has_unheaded_cell(line, table[0]) for line in table):
        return lines
    return [replace(line, cells=line.filled) for line in lines]


def _has_unheaded_cell(line: Line, header: Line) -> bool:
    return any(cell != "" and header.cell(place) == "" for place, cell in enumerate(line.cells))
