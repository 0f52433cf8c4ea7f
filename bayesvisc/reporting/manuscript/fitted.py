"""The tables of the equations that were fitted."""

from itertools import groupby

import numpy as np

from bayesvisc.reporting.manuscript import tables as t
from bayesvisc.results import display
from bayesvisc.results.fit import Fit
from bayesvisc.running.tabulating import MEAN, SUPPORTED, Fits, as_table, free_constants
from bayesvisc.typography import literal, markup, symbol

MOST_TEMPERATURES = 7  # across one page
EQUATION_NOTES = [
    markup(
        "The constants minimise the unweighted squared errors of the quantity that is named, with "
        "the pure liquids at their measured values. AAD is the mean of 100 |calculated − measured|"
        "/measured over the blends, for these constants."
    ),
    literal(
        "† The curve with the most Bayesian evidence on that isotherm, which allows for its number "
        "of constants. Equations that give one curve share the mark."
    ),
]


def _constant(value: float, fit: Fit | None, name: str) -> t.Number:
    """With at least four digits, since constants that trade off must be rounded less."""
    spread = float(np.std(fit.parameters.draws[name])) if fit else np.nan
    return t.Number(value, max(t.places_of(spread), t.places_of(np.nan, max(abs(value), spread))))


def _equations(by_isotherm: dict[float, Fits], name: str) -> t.Table:
    table = as_table(by_isotherm)
    rows: list[list[t.Cell]] = []
    for model, _ in groupby(table.index.get_level_values("model")):
        own = table.loc[model]
        fits = {T: fits.get(model) for T, fits in by_isotherm.items()}
        any_fit = next(filter(None, fits.values()))
        rows.append([literal(f"{any_fit.recipe.title}, on {own['minimised'].iloc[0]}")])
        for constant in free_constants(any_fit):
            found = own.loc[constant]
            cells = [_constant(found[T], fit, constant) for T, fit in fits.items()]
            rows.append([t.over_unit(symbol(constant), found["unit"]), *cells])
        marks = own.loc[SUPPORTED]
        deviations = [t.Number(own.loc[MEAN, T], 2, marked=bool(marks[T] == 1)) for T in fits]
        rows.append([literal("AAD / %"), *deviations])
    headers = [literal(""), *(literal(f"{T:g} K") for T in by_isotherm)]
    caption = literal("Constants and deviations of the viscosity equations for ")
    caption += t.mixture(any_fit.data) + literal(".")
    return t.Table(name, caption, headers, rows, EQUATION_NOTES)


def equations(by_isotherm: dict[float, Fits]) -> list[t.Table]:
    """One table, unless the temperatures are too many for a page."""
    count = -(-len(by_isotherm) // MOST_TEMPERATURES)
    tables = []
    for number, some in enumerate(np.array_split(list(by_isotherm), count), 1):
        name = "Equations" if count == 1 else f"Equations {number}"
        tables.append(_equations({float(T): by_isotherm[T] for T in some}, name))
    return tables


def posterior(fit: Fit) -> t.Table:
    rows: list[list[t.Cell]] = []
    for name, found in fit.summary().iterrows():
        label = fit.labels[name]
        places = t.places_of((found["upper"] - found["lower"]) / 2, found["median"])
        numbers = [t.Number(found[column], places) for column in ("median", "lower", "upper")]
        rows.append([t.over_unit(label.symbol, found["unit"]), *numbers, literal(label.meaning)])
    headers = [literal(text) for text in ("", "median", "5 %", "95 %", "meaning")]
    caption = literal(f"{fit.recipe.title}, fitted to all the viscosities of ")
    caption += t.mixture(fit.data) + literal(": posterior medians and 90 % intervals.")
    quality = (
        f"{display.conditions(fit)} The posterior's median curve deviates from the blends by "
        f"{display.percent(fit.checks.mean_deviation)} % on average."
    )
    return t.Table("Posterior", caption, headers, rows, [literal(quality)])
