"""Why the equation whose constants a report shows is not the curve that it draws."""

from bayesvisc.results.comparison import Comparison

LITTLE_WEIGHT = 0.5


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
