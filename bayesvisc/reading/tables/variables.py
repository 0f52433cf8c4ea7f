"""A column that is not understood may be a variable of the experiment, such as a shear rate."""

import re

import numpy as np
import pandas as pd

from bayesvisc.data.spelling import plain
from bayesvisc.errors import InputError, unknown
from bayesvisc.reading.account import Account
from bayesvisc.reading.headers.columns import VISCOSITIES, Column
from bayesvisc.reading.options import Options
from bayesvisc.reading.tables.layout import Block, Row
from bayesvisc.reading.tables.records import Records
from bayesvisc.reading.text.numerals import spelling_of

# These tell measurements apart, or follow from them, and do not change the liquid.
BYSTANDER = re.compile(
    r"(?<![a-z])(runs?|trials?|rep(licate|eat|etition)?s?|measurement|no|nr|num(ber)?|id|index|rows?"
    r"|date|day|time(stamp)?|t|flow|efflux|operator|analyst|notes?|comments?|remarks?|status|file"
    r"|torque)(?![a-z])|^#$",
    re.I,
)
DIFFER = 0.02  # in ln(viscosity); replicates agree better
EXPLAINED = 0.5  # of the spread is the most that may be left, once the column is known
SHOWN_VALUES = 4


def picked(rows: list[Row], block: Block, options: Options, account: Account) -> list[Row]:
    """The rows that have the values which `where` asks for."""
    headed = {plain(column.header).lower(): column for column in block.columns if column.header}
    for header, wanted in options.where.items():
        column = headed.get(plain(header).lower())
        if column is None:
            raise unknown("column for where=,", header, [c.header for c in headed.values()])
        value = spelling_of(wanted)
        kept = {row.number for row in rows if spelling_of(row.line.cell(column.position)) == value}
        others = (row.number for row in rows if row.number not in kept)
        account.leave_out(others, f"{header} is not {wanted}")
        rows = [row for row in rows if row.number in kept]
    return rows


def _counts_the_rows(values: pd.Series) -> bool:
    numbers = pd.to_numeric(values, errors="coerce")
    return len(values) > 2 and bool((numbers.diff()[1:] == 1).all())


def _explains(values: pd.Series, state: list[np.ndarray], logarithm: pd.Series) -> bool:
    """Whether rows of one state differ as a rule, and much less where they share a value."""
    by_state = logarithm.groupby(state, dropna=False)
    varied = values.groupby(state, dropna=False).transform("nunique") > 1
    spread = (by_state.transform("max") - by_state.transform("min"))[varied]
    if not varied.any() or spread.median() <= DIFFER or _counts_the_rows(values):
        return False
    by_value = logarithm.groupby([*state, values.to_numpy()], dropna=False)
    left = (by_value.transform("max") - by_value.transform("min"))[varied]
    return bool(left.mean() <= EXPLAINED * spread.mean())


def refuse_hidden_variables(records: Records, unread: list[Column]) -> None:
    name = next((name for name in VISCOSITIES if name in records.values), None)
    suspects = [c for c in unread if c.header and not c.chosen and not BYSTANDER.search(c.header)]
    if name is None or not suspects:
        return
    state = [records.values["T"], records.values["p"], *(x for _, x in records.fractions)]
    state.append(np.array(records.origins))
    logarithm = pd.Series(np.log(records.values[name]))
    for column in suspects:
        values = pd.Series([spelling_of(row.line.cell(column.position)) for row in records.rows])
        if _explains(values, state, logarithm):
            some = ", ".join(values.unique()[:SHOWN_VALUES])[:80]
            raise InputError(
                f"Rows of equal composition and temperature differ in viscosity, and in "
                f"{column.header!r} ({some}), which the equations do not know. Pick one value with "
                f"where=, as in '{column.header}={values[0]}', or pool them all with columns=, as "
                f"in '{column.header}=ignore'."
            )
