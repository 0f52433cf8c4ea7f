"""A fit's constants as a paper prints them, each with a word on what it means."""

from typing import Any

import pandas as pd

from bayesvisc.data.conditions import BASES
from bayesvisc.results import display
from bayesvisc.results.fit import Fit
from bayesvisc.typography import GREEK, plain

ONE_LIQUID = {  # by the temperature law
    "isothermal": "η at one temperature.",
    "andrade": "ln η is quadratic in 1/T, and each isotherm may drift a little.",
    "straight": "ln η = A + B/T.",
    "vft": "ln η = A + B/(T − C).",
    "walther": "log log(ν + 0.7) = A − B log T.",
    "d341": "log log Z = A − B log T, with Z = ν + 0.7 + exp(−1.47 − 1.84ν − 0.51ν²).",
}


def _formula(fit: Fit) -> str:
    """The first paragraph of the equation's description, in the fit's own quantity and basis."""
    recipe = fit.recipe
    equation = fit.target.curve.equation
    if fit.data.one_liquid:
        return ONE_LIQUID[recipe.law].replace("η", GREEK[recipe.quantity])
    first_paragraph = equation.description.split("\n\n")[0]
    formula = " ".join(first_paragraph.split())
    if recipe.quantity != equation.quantity:
        formula = formula.replace("η", "ν")
    if recipe.basis != "x" and "x" in equation.inputs:
        formula += f" Here x is the {BASES[recipe.basis]}."
    return formula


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
    is_noise = table.index.isin(fit.recipe.noise_names)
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
