"""The report's plain sentences: the answer, which curve is drawn, and why."""

from collections import defaultdict
from math import isfinite

from bayesvisc.results import display
from bayesvisc.results.comparison import Comparison
from bayesvisc.results.fit import Fit
from bayesvisc.results.isotherms import Isotherms

FREE_CURVE = "a free smooth curve (the flexible model)"
LITTLE_WEIGHT = 0.5
MINOR_WEIGHT = 0.05  # below this, a model is not named


def _of_isotherms(result: Isotherms) -> str:
    opening = f"Each of the {len(result)} temperatures was fitted alone."
    parts = list(result.values())
    if isinstance(parts[0], Fit):
        worst = max(part.checks.mean_deviation for part in parts)
        return (
            f"{opening} {parts[0].recipe.title} misses {display.measurements(result.data)} by "
            f"{display.percent(worst)} % on average where it does worst."
        )
    winners = defaultdict(list)
    for T, part in result.items():
        winners[part.quoted.recipe.title].append(f"{T:g}")
    listed = "; ".join(f"{title} at {', '.join(own)} K" for title, own in winners.items())
    return f"{opening} The published equation that the data support best is {listed}."


def answer(result: Fit | Comparison | Isotherms) -> str:
    if isinstance(result, Isotherms):
        return _of_isotherms(result)
    if isinstance(result, Comparison):
        return result.answer
    checks = result.checks
    if result.recipe.oils and result.data.lacks_blends:
        return display.UNMEASURED_OILS
    if not isfinite(checks.mean_deviation):
        return display.fit_quality(result)
    return (
        f"{result.recipe.title} misses {display.measurements(result.data)} by "
        f"{display.percent(checks.mean_deviation)} % on average, and by "
        f"{display.percent(checks.max_deviation)} % at most."
    )


def _name(fit: Fit) -> str:
    if fit.recipe.flexible and fit.recipe.oils and fit.data.lacks_blends:
        return "the blending rule of ASTM D7152"
    return FREE_CURVE if fit.recipe.flexible else fit.recipe.title


def curve_name(result: Fit | Comparison | Isotherms) -> str:
    """What the solid line and the read-off are."""
    if isinstance(result, Isotherms):
        first = next(iter(result.values()))
        own = "the average of the equations" if isinstance(first, Comparison) else _name(first)
        return f"{own}, fitted to each temperature alone"
    if isinstance(result, Fit):
        return _name(result)
    weights = result.table["weight"].sort_values(ascending=False)
    if weights.iloc[0] > 0.995:
        return _name(result.fits[weights.index[0]])
    major = weights[(weights >= MINOR_WEIGHT) | (weights == weights.max())]
    shares = [f"{100 * weight:.0f} % {_name(result.fits[name])}" for name, weight in major.items()]
    return f"the average of the equations, which is {' and '.join(shares)}"


def little_weight(result: Comparison) -> str:
    """Why the equation whose constants are shown is not the curve; "" where it is."""
    quoted = result.quoted
    weights = result.table["weight"]
    if weights[quoted.name] >= LITTLE_WEIGHT or quoted.recipe.needs or result.data.lacks_blends:
        return ""
    heaviest = result.fits[weights.idxmax()]
    if not heaviest.recipe.flexible:
        why = "other equations fit about as well, and share the weight"
    elif heaviest is result.best:
        why = "the data support a free smooth curve more than any published equation"
    else:
        why = (
            "real liquids seldom follow a short equation exactly, so a free smooth curve predicts "
            "them better unless the data favour the equation strongly"
        )
    share = f"{100 * weights[quoted.name]:.0f} %" if weights[quoted.name] >= 0.005 else "under 1 %"
    return f"{quoted.recipe.title} has {share} of the weight in predictions, because {why}."
