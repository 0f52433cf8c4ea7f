"""JSON in any of the forms that pandas writes, a record a line among them."""

import json
import re
from typing import Any

import pandas as pd

from bayesvisc.data.limits import MAX_COLUMNS, MAX_ROWS, check_size
from bayesvisc.errors import InputError
from bayesvisc.reading.headers.columns import VISCOSITIES, parse_header
from bayesvisc.reading.text.grid import Grid, Line, frame_grid

JSON_START = re.compile(r'[\ufeff\s]*(\{\s*["}]|\[\s*[{\[\]])')
NOT_A_TABLE = (
    "This JSON is not a table. Give a list of rows, each like "
    '{"x1": 0.5, "T [K]": 298.15, "eta [mPa s]": 1.2}, as pandas\' to_json writes it.'
)


def _parsed(text: str) -> Any:
    lines = [line for line in text.splitlines() if line.strip()]
    one_a_line = len(lines) > 1 and all(re.fullmatch(r"\s*\{.*\}\s*", line) for line in lines)
    try:
        return [json.loads(line) for line in lines] if one_a_line else json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON ({error}). Mend it, or save it as CSV.") from None


def _of_records(records: list[Any]) -> pd.DataFrame:
    check_size(len(records), MAX_ROWS, "rows")
    kinds = set(map(type, records))
    if kinds not in ({dict}, {list}):
        raise InputError(NOT_A_TABLE if kinds else "The table is empty.")
    width = len(set().union(*records)) if kinds == {dict} else max(map(len, records))
    check_size(width, MAX_COLUMNS, "columns")
    return pd.DataFrame(records, dtype=object)


def _with_labels(frame: pd.DataFrame, labels: Any) -> pd.DataFrame:
    """An index that is more than the rows' numbers may name the liquids."""
    names = [str(label) for label in labels]
    if len(names) != len(frame) or all(map(str.isdigit, names)):
        return frame
    return frame.set_axis(pd.Index(names, name="label"))


def _of_mappings(content: dict[str, Any]) -> pd.DataFrame:
    """The outer keys are the headers if they name a viscosity, and else the rows."""
    parts = [dict(enumerate(own)) if isinstance(own, list) else own for own in content.values()]
    if not parts or not all(isinstance(part, dict) for part in parts):
        raise InputError(NOT_A_TABLE)
    headers = list(content)[:MAX_COLUMNS]
    named = any(parse_header(key).role in VISCOSITIES for key in headers)
    inner_named = any(
        parse_header(str(key)).role in VISCOSITIES for key in list(parts[0])[:MAX_COLUMNS]
    )
    if not named and (inner_named or all(map(str.isdigit, headers))):
        return _with_labels(_of_records(parts), content)
    check_size(len(parts), MAX_COLUMNS, "columns")
    rows = dict.fromkeys(key for part in parts for key in part)
    check_size(len(rows), MAX_ROWS, "rows")
    cells = [[part.get(row) for part in parts] for row in rows]
    return _with_labels(pd.DataFrame(cells, columns=list(content), dtype=object), rows)


def _frame(content: Any) -> pd.DataFrame:
    if isinstance(content, list):
        return _of_records(content)
    if not isinstance(content.get("data"), list):
        return _of_mappings(content)
    frame = _of_records(content["data"])
    headers = content.get("columns")
    if isinstance(headers, list) and len(headers) == frame.shape[1]:
        frame = frame.set_axis(list(map(str, headers)), axis=1)
    index = content.get("index")
    return _with_labels(frame, index) if isinstance(index, list) else frame


def _comments(content: Any) -> list[Line]:
    """What stands beside "data", such as "components", is read as a text file's comments are."""
    if not isinstance(content, dict) or "data" not in content:
        return []
    lines = []
    for key, value in content.items():
        if key not in ("data", "columns", "index") and not isinstance(value, dict):
            text = "; ".join(map(str, value)) if isinstance(value, list) else value
            lines.append(Line(0, [f"{key}: {text}"], comment=True))
    return lines


def json_grid(text: str) -> Grid:
    content = _parsed(text.lstrip("\ufeff"))
    return Grid([*_comments(content), *frame_grid(_frame(content)).lines], {"format": "JSON"})
