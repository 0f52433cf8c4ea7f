"""A comparison's conclusion, and the doubts about it, in plain words."""

from collections.abc import Mapping
from itertools import chain
from math import exp, log

import numpy as np
import pandas as pd

from bayesvisc.results.checks import UNLIKELY
from bayesvisc.results.fit import Fit
from bayesvisc.results.ranking import curve_family

STRENGTHS = ((150, "very strongly"), (20, "strongly"), (3, "moderately"))  # Kass and Raftery's steps
SIZE_RATIO_LIMIT = 1.5
ORDERS = {2: "two-body form", 3: "cubic", 4: "quartic", 5: "five-body form", 6: "six-body form"}
ORDERS |= {7: "seven-body form", 8: "eight-body form"}


def bayes_factor(difference: float) -> str:
    """From a difference in log evidence.

    >>> bayes_factor(2.84), bayes_factor(0.5), bayes_factor(800)
    ('17', '1.6', 'over a million')
    """
    if difference > log(1e6):
        return "over a million"
    return f"{float(f'{exp(difference):.2g}'):,g}"


def _ranked(fits: Mapping[str, Fit]) -> list[Fit]:
    """By evidence, each curve once."""
    distinct: dict[object, Fit] = {}
    for fit in fits.values():
        if not fit.recipe.needs:
            distinct.setdefault(curve_family(fit.recipe), fit)
    return list(distinct.values())


def _leader(ranked: list[Fit], fits: Mapping[str, Fit], table: pd.DataFrame) -> str:
    best = ranked[0]
    if len(ranked) == 1:
        return f"{best.recipe.title} is the only curve ranked, so there is nothing to weigh it against."
    lead = best.log_evidence - ranked[1].log_evidence
    twins = [name for name, fit in fits.items() if curve_family(fit.recipe) == curve_family(best.recipe)]
    share = f"probability {table.loc[twins, 'probability'].sum():.2f}"
    share += f" with its twins, {', '.join(twins[1:])}" if twins[1:] else ""
    for factor, strength in STRENGTHS:
        if lead >= log(factor):
            runner_up = f"Bayes factor against {ranked[1].recipe.title}: {bayes_factor(lead)}"
            return f"The data {strength} support {best.recipe.title} ({share}; {runner_up})."
    close = [fit.recipe.title for fit in ranked[1:] if best.log_evidence - fit.log_evidence < log(3)]
    others = "; ".join(close) if len(close) <= 3 else f"{len(close)} others"
    return f"{best.recipe.title} leads ({share}), but the data cannot tell it from {others} (Bayes factor under 3)."


def _named_equation(ranked: list[Fit]) -> str:
    if ranked[0].recipe.equation != "flexible" or len(ranked) == 1:
        return ""
    published = f"Of the published equations, {ranked[1].recipe.title} has the most support."
    return f"The flexible model is a free smooth curve, for prediction. {published}"


def _order(fit: Fit) -> str:
    return ORDERS.get(order := fit.recipe.options["order"], f"{order}-body form")


def _cubic_against_quartic(ranked: list[Fit]) -> str:
    by_order = {fit.recipe.options["order"]: fit for fit in ranked if fit.recipe.equation == "mcallister"}
    if not {3, 4} <= set(by_order):
        return ""
    lead = by_order[4].log_evidence - by_order[3].log_evidence
    factor = f"Bayes factor {bayes_factor(abs(lead))} for the {'quartic' if lead > 0 else 'cubic'}"
    return f"McAllister's quartic is {'' if lead >= log(3) else 'not '}supported over the cubic: {factor}."


def size_ratio(fit: Fit) -> float | None:
    """The ratio of the largest molecule's radius to the smallest's, from the cube roots of the molar volumes."""
    recipe = fit.recipe
    if recipe.density is None or recipe.molar_masses is None:
        return None
    volumes = recipe.density.pure_volumes(np.array([recipe.reference]))[0] * recipe.molar_masses
    return float((volumes.max() / volumes.min()) ** (1 / 3))


def _size_rule(ranked: list[Fit]) -> str:
    orders = [fit for fit in ranked if fit.recipe.equation == "mcallister"]
    if len(orders) < 2 or (ratio := size_ratio(orders[0])) is None:
        return ""
    expects = "a low order to serve" if ratio <= SIZE_RATIO_LIMIT else "more than the quartic to be needed"
    clear = orders[0].log_evidence - orders[1].log_evidence >= log(3)
    finding = (
        f"picks the {_order(orders[0])}"
        if clear
        else f"cannot tell the {_order(orders[0])} from the {_order(orders[1])}"
    )
    return f"At a ratio of molecular radii of {ratio:.2f}, McAllister's rule expects {expects}; the evidence {finding}."


def _leave_one_out(ranked: list[Fit], table: pd.DataFrame) -> str:
    predictor, row = max(ranked, key=lambda fit: fit.elpd_loo), table.loc[ranked[0].name]
    if not -row["elpd_diff"] > max(2 * row["elpd_diff_se"], 2):
        return ""
    return (
        f"Leave-one-out prefers {predictor.recipe.title}, by {-row['elpd_diff']:.1f} ± {row['elpd_diff_se']:.1f}: the "
        "evidence asks which equation made these data, and leave-one-out which best predicts one more sample."
    )


def _checks(ranked: list[Fit]) -> tuple[list[str], list[str]]:
    """What passed, and what gives cause for doubt."""
    passed, doubted, best = [], [], ranked[0]
    for change, words in (("wider", "three times as wide"), ("narrower", "a third as wide")):
        leader = max(ranked, key=lambda fit: fit.log_evidence + getattr(fit.checks, change))
        if leader is not best:
            doubted.append(f"The verdict depends on the priors: with priors {words}, {leader.recipe.title} would lead.")
    if not doubted and len(ranked) > 1:
        passed.append("The leader is the same with priors three times as wide or a third as wide.")
    if (p := best.checks.predictive_p) < UNLIKELY:
        doubted.append(f"Even the leading model leaves a pattern in its residuals (posterior predictive p = {p:.3f}).")
    elif p >= UNLIKELY:
        passed.append(f"The leader's residuals show no clear pattern (posterior predictive p = {p:.2f}).")
    if (deviation := best.checks.mean_deviation) > 10:
        doubted.append(f"Even the leading model deviates by {deviation:.0f} % on average. Check the data for a slip.")
    named = [fit for fit in ranked if fit.recipe.equation != "flexible"] or ranked
    if all(fit.checks.stated_p < UNLIKELY for fit in named):
        closest = min(named, key=lambda fit: fit.checks.stated_ratio)
        doubted.append(
            f"No equation fits to within the stated uncertainty: the closest, {closest.recipe.title}, misses by "
            f"{closest.checks.stated_ratio:.1f} times as much."
        )
    return passed, doubted


def doubts(fits: Mapping[str, Fit]) -> list[str]:
    return _checks(ranked)[1] if (ranked := _ranked(fits)) else []


def verdict(fits: Mapping[str, Fit], table: pd.DataFrame) -> str:
    """A finding a line, the main one first."""
    sentences = []
    if ranked := _ranked(fits):
        sentences = [_leader(ranked, fits, table), _named_equation(ranked), _cubic_against_quartic(ranked)]
        sentences += [_size_rule(ranked), _leave_one_out(ranked, table), *chain(*_checks(ranked))]
    sentences += [
        f"{fit.recipe.title} needs more than composition and temperature, so it is ranked apart; it deviates by "
        f"{fit.checks.mean_deviation:.2g} % on average."
        for fit in fits.values()
        if fit.recipe.needs
    ]
    return "\n".join(sentence for sentence in sentences if sentence)
