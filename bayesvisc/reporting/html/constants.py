"""A fit's constants as a paper prints them, each with a word on what it means."""

from typing import Any

import pandas as pd

from bayesvisc.results import display
from bayesvisc.results.fit import Fit
from bayesvisc.typography import GREEK, plain


def _formula(fit: Fit) -> str:
    """The mixing rule's; or, where there is nothing to mix, the law's."""
    recipe = fit.recipe
    if "x" in recipe.range.axes:
        return recipe.mixing.formula(recipe)
    return recipe.law.FORMULA.replace("η", GREEK[recipe.quantity])


def _table(fit: Fit) -> pd.DataFrame:
    table = display.constants_table(fit, diagnostics=False).drop(columns="sd")
    if fit.least_squares.constants:
        heading = f"least squares on {fit.least_squares.minimised}"
        table = table.rename(columns={"least squares": heading})
    else:
        table = table.drop(columns="least squares")
    return table.assign(meaning=[fit.labels[name].meaning for name in table.index])


def equation_section(fit: Fit) -> dict[str, Any]:
    table = _table(fit)
    symbols = {name: plain(fit.labels[name].symbol) for name in table.index}
    is_noise = table.index.isin(fit.recipe.noise.names)
    noise = table.loc[is_noise, ["median", "90 % interval", "meaning"]]
    return {
        "title": fit.recipe.title,
        "is_free_curve": fit.recipe.flexible,
        "formula": _formula(fit),
        "conditions": display.conditions(fit),
        "constants": table[~is_noise].rename(index=symbols),
        "noise": noise.rename(index=symbols),
        "quality": display.fit_quality(fit),
    }
