"""The sheets of a workbook as grids. Formulas give their stored results, and never run."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from typing import Any

from bayesvisc.data.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, check_size
from bayesvisc.errors import InputError, unknown
from bayesvisc.reading.containers import other_workbooks
from bayesvisc.reading.text.grid import Grid, Line, stored_line

ZIP_START = b"PK\x03\x04"
XLS_START = b"\xd0\xcf\x11\xe0"
MAX_PARTS = 5000
# Strict xlsx differs from the usual kind in its namespaces. Read as that, it keeps its formats.
STRICT = b"http://purl.oclc.org/ooxml/"
USUAL = b"http://schemas.openxmlformats.org/"
NAMESPACES = {
    STRICT + b"spreadsheetml/main": USUAL + b"spreadsheetml/2006/main",
    STRICT + b"officeDocument/relationships": USUAL + b"officeDocument/2006/relationships",
    b' conformance="strict"': b"",
    b' dateCompatibility="0"': b"",
}

# The format's name, whether each sheet is shown, and what gives a sheet's lines.
Opened = tuple[str, dict[str, bool], Callable[[str], Iterable[Line]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_START, XLS_START))


def sheet_grids(content: bytes, sheet: str | int | None) -> dict[str, Grid]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _grids(_opened(content), sheet)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # on a damaged file they raise anything, even Rust's panics
        raise InputError(
            f"This is not an xlsx, xls or ods workbook, or it is damaged or has a password "
            f"({error}). Save it as xlsx or CSV."
        ) from None


def _grids(opened: Opened, sheet: str | int | None) -> dict[str, Grid]:
    kind, visible, lines_of = opened
    grids: dict[str, Grid] = {}
    for name in _chosen(visible, sheet):
        grids[name] = Grid(list(lines_of(name)), {"format": kind, "sheet": name})
        cells = sum(len(line.cells) for grid in grids.values() for line in grid.lines)
        check_size(cells, MAX_CELLS, "cells")
    return grids


def _opened(content: bytes) -> Opened:
    if content.startswith(XLS_START):
        return _by_calamine("xls", content)
    _check_archive(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            other_workbooks.check_extent(archive.read("content.xml"))
            return _by_calamine("ods", content)
        is_strict = STRICT in archive.read("_rels/.rels")
        return _by_openpyxl(_in_usual_namespaces(archive) if is_strict else content)


def _by_calamine(kind: str, content: bytes) -> Opened:
    book, visible = other_workbooks.visible_sheets(content)
    return kind, visible, lambda name: other_workbooks.sheet_lines(book, name)


def _by_openpyxl(content: bytes) -> Opened:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    visible = {page.title: page.sheet_state == "visible" for page in book.worksheets}
    return "xlsx", visible, lambda name: _lines(book[name])


def _in_usual_namespaces(archive: zipfile.ZipFile) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, usual in NAMESPACES.items():
                part = part.replace(strict, usual)
            copy.writestr(name, part)
    return buffer.getvalue()


def _check_archive(content: bytes) -> None:
    """zipfile never unpacks more than a part declares, so the declared sizes bound the work."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        check_size(len(parts), MAX_PARTS, "parts in a workbook")
        check_size(sum(part.file_size for part in parts), MAX_UNPACKED_BYTES, "bytes when unpacked")
        for part in parts:
            with archive.open(part) as file:
                opening = file.read(4096)
            is_xml = part.filename.endswith((".xml", ".rels"))
            if is_xml and re.search(rb"<!(DOCTYPE|ENTITY)", opening):
                raise InputError(
                    "This workbook declares a DTD or XML entities, which are refused. "
                    "Save it as CSV."
                )


def _chosen(visible: dict[str, bool], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return [name for name, shown in visible.items() if shown]
    named = [name for name in visible if name.strip().lower() == str(sheet).strip().lower()]
    numbered = [name for number, name in enumerate(visible, 1) if str(number) == str(sheet)]
    if not named and not numbered:
        raise unknown("sheet", sheet, list(visible))
    return (numbered or named) if isinstance(sheet, int) else (named or numbered)


def _lines(page: Any) -> list[Line]:
    page.reset_dimensions()  # the declared size may be wrong, or a million empty rows
    lines = []
    cells = 0
    for number, row in enumerate(page.iter_rows(), 1):
        check_size(number, 2**20, "lines")
        cells += len(row)
        check_size(cells, 5 * MAX_CELLS, "cells, empty ones included")
        values = [_value(cell) for cell in row]
        while values and values[-1] is None:
            values.pop()
        if values:
            check_size(len(values), MAX_COLUMNS, "columns")
            lines.append(stored_line(number, values))
            check_size(len(lines), MAX_ROWS + 1000, "lines")
    return lines


def _value(cell: Any) -> object:
    """A percentage stores 0.25 and shows 25%, and its header describes what it shows."""
    if isinstance(cell.value, int | float) and _is_percentage(cell.number_format or ""):
        return f"{cell.value * 100:.13e}%"
    return cell.value


def _is_percentage(number_format: str) -> bool:
    """A per-cent sign that is quoted or escaped is mere text."""
    without_text = re.sub(r'"[^"]*"|\\.', "", number_format)
    return "%" in without_text
