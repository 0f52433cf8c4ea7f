"""Results for people: numbers rounded to their uncertainty, in paragraphs and tables that print as text or HTML."""

import textwrap
from html import escape
from math import floor, isfinite, log10
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

if TYPE_CHECKING:
    from bayesvisc.results.comparison import Comparison
    from bayesvisc.results.fit import Fit

Block: TypeAlias = str | pd.DataFrame
WIDTH = 110
BLANK = "–"
LEGEND = (
    "Higher is better. The evidence and the probability say which equation made these data, and elpd which best "
    "predicts a left-out sample. The weight is a model's share in predictions, which favours the flexible model."
)


def rounded(value: float, error: float) -> str:
    """To the second significant digit of the error.

    >>> rounded(0.62651873, 0.00312), rounded(2.2203e-6, 1.1e-8), rounded(1234.5, 210)
    ('0.6265', '2.220e-06', '1230')
    """
    if not isfinite(value):
        return BLANK
    if not (isfinite(error) and error > 0):
        return f"{value:.4g}"
    places, size = 1 - floor(log10(error)), max(abs(value), error)
    if not 1e-4 <= size < 1e6:
        return f"{value:.{max(places + floor(log10(abs(value) or error)), 0)}e}"
    return f"{round(value, places) + 0.0:.{max(places, 0)}f}"


def number(value: float, spec: str) -> str:
    return format(value, spec) if isfinite(value) else BLANK


def percent(value: float) -> str:
    return number(value, ".0f" if value >= 9.95 or value < 1e-4 else "#.2g")


def constants_table(fit: "Fit", diagnostics: bool = True) -> pd.DataFrame:
    rows = {}
    for name, row in fit.summary().iterrows():
        error = min(row["sd"], (row["upper"] - row["lower"]) / 2)  # a long tail can make the sd of no use
        median, lower, upper, classical = (
            rounded(row[c], error) for c in ("median", "lower", "upper", "least_squares")
        )
        rows[name] = {
            "median": median,
            "sd": rounded(row["sd"], row["sd"]) if row["sd"] <= 20 * error else BLANK,
            "90 % interval": f"{lower} to {upper}",
        }
        rows[name] |= {"unit": row["unit"], "least squares": classical}
        if diagnostics and fit.engine == "nuts":
            rows[name] |= {"ESS": number(row["ess_bulk"], ".0f"), "R-hat": number(row["r_hat"], ".3f")}
    return pd.DataFrame.from_dict(rows, orient="index")


def ranking_table(comparison: "Comparison") -> pd.DataFrame:
    rows = {
        f"{name} (apart)" if row["apart"] else name: {
            "log evidence": f"{row['log_evidence']:.2f} ± {row['log_evidence_se']:.2f}",
            "probability": number(row["probability"], ".3f"),
            "elpd (LOO)": f"{number(row['elpd_loo'], '.1f')} ± {number(row['elpd_se'], '.1f')}",
            "weight": f"{row['weight']:.3f}",
            "constants": str(row["constants"]),
            "mean dev. %": percent(row["mean_deviation"]),
            "max dev. %": percent(row["max_deviation"]),
        }
        for name, row in comparison.table.iterrows()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def fit_quality(fit: "Fit") -> str:
    checks, classical = fit.checks, fit.least_squares
    if not isfinite(checks.mean_deviation):
        return "No mixture was measured, so the constants are what real mixtures suggest."
    text = f"It deviates from the measured mixtures by {percent(checks.mean_deviation)} % on average and "
    text += f"{percent(checks.max_deviation)} % at most"
    if isfinite(classical.mean_deviation):
        text += f" (least squares: {percent(classical.mean_deviation)} % and {percent(classical.max_deviation)} %)"
    if isfinite(mean := checks.mean_deviation_without_outliers):
        text += f". Without the possible outliers, it is {percent(mean)} % and "
        text += f"{percent(checks.max_deviation_without_outliers)} %"
    return text + "."


def sampling(fit: "Fit") -> str:
    found, draws = fit.diagnostics, len(fit.vectors)
    if fit.engine == "direct":
        return f"Direct engine: {draws} draws, {found['ess_bulk']:.0f} effective, Pareto k {found['pareto_k']:.2f}."
    return (
        f"NUTS: {draws} draws, bulk ESS at least {found['ess_bulk']:.0f}, R-hat at most {found['r_hat']:.3f}, "
        f"{found['divergences']:.0f} divergences."
    ) + " Metropolis jumps then moved the draws." * ("jumped" in found)


def conditions(fit: "Fit") -> str:
    fixed = "".join(f" {name} is fixed at {value:.6g}." for name, value in fit.recipe.fixed.items())
    which = "" if fit.recipe.isothermal else "the reference temperature, "
    return f"Constants at {which}{fit.recipe.reference:g} K.{fixed}"


def scores(fit: "Fit") -> str:
    evidence = f"Log evidence {fit.log_evidence:.2f} ± {fit.log_evidence_se:.2f}"
    return f"{evidence}; leave-one-out elpd {fit.elpd_loo:.1f} ± {fit.elpd_se:.1f}. {sampling(fit)} Seed {fit.seed}."


def leaders(fits: list["Fit"]) -> list["Fit"]:
    """The best fit, after the best published equation's where the flexible model wins, since that is what is quoted."""
    published = [fit for fit in fits if fit.recipe.equation != "flexible" and not fit.recipe.needs]
    return [*published[:1], fits[0]] if fits[0].recipe.equation == "flexible" else fits[:1]


def describe(result: Any, notes: bool = True) -> list[Block]:
    """A Fit or a Comparison, which ends with its verdict."""
    compared = hasattr(result, "fits")
    blocks: list[Block] = [result.data.headline]
    if compared:
        blocks += [ranking_table(result), LEGEND]
        blocks += [f"Skipped {', '.join(names)}: {why}" for why, names in by_reason(result.skipped).items()]
    fit = leaders(list(result.fits.values()))[0] if compared else result
    blocks += [f"{fit.recipe.title}. {conditions(fit)}", constants_table(fit), fit_quality(fit)]
    ending = f"Verdict: {result.verdict}" if compared else scores(fit)
    return [*blocks, *(f"Note: {note}" for note in result.warnings if notes and note not in ending), ending]


def by_reason(skipped: dict[str, str]) -> dict[str, list[str]]:
    return {why: [name for name in skipped if skipped[name] == why] for why in skipped.values()}


def as_text(blocks: list[Block]) -> str:
    def wrapped(text: str) -> str:
        return "\n".join(textwrap.fill(line, WIDTH, subsequent_indent="  ") for line in text.split("\n"))

    return "\n\n".join(wrapped(block) if isinstance(block, str) else block.to_string() for block in blocks)


def as_html(blocks: list[Block]) -> str:
    return "".join(f"<p>{escape(block)}</p>" if isinstance(block, str) else block.to_html() for block in blocks)
