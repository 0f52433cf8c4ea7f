"""The sheets of xls and ods workbooks, which calamine reads without their number formats."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from bayesvisc.data.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_size
from bayesvisc.reading.text.grid import Line, stored_line

_ROW = re.compile(rb"<table:table-row\b([^>]*)>|<table:table\b(?!-)")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")
_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="([0-9]{1,12})')


def _repeats(attributes: bytes) -> int:
    match = _REPEATS.search(attributes)
    return int(match[1]) if match else 1


def _filled_width(row: bytes) -> int:
    width = position = 0
    for attributes in _CELL.findall(row):
        position += _repeats(attributes)
        if b"value-type" in attributes:
            width = position
    return width


def check_extent(content_xml: bytes) -> None:
    """An ods file says in a few bytes that a cell is repeated, and calamine makes every copy."""
    _, *parts = _ROW.split(content_xml)
    height = widest = 0
    for attributes, row in zip(parts[::2], parts[1::2], strict=True):
        if attributes is None:  # a new sheet
            height = widest = 0
            continue
        height += _repeats(attributes)
        if width := _filled_width(row):
            widest = max(widest, width)
            check_size(width, MAX_COLUMNS, "columns")
            check_size(height * widest, MAX_CELLS, "cells")


def visible_sheets(content: bytes) -> tuple[Any, dict[str, bool]]:
    """The workbook, and whether each of its sheets is shown."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return book, {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}


def sheet_lines(book: Any, name: str) -> Iterator[Line]:
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        return
    last_row, last_column = sheet.end
    check_size(last_column + 1, MAX_COLUMNS, "columns")
    check_size(last_row, MAX_ROWS + 1000, "lines")
    check_size((last_row + 1) * (last_column + 1), MAX_CELLS, "cells")
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        while values and values[-1] == "":
            values.pop()
        if values:
            yield replace(stored_line(number, values), unformatted=True)
