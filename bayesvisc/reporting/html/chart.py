"""What the report's chart of a binary draws beside the grid of predictions."""

from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from bayesvisc.data.conditions import Conditions, States
from bayesvisc.model.suitability import scored_rows
from bayesvisc.prediction.forecast import Member, forecast
from bayesvisc.reporting.plots import style
from bayesvisc.results.comparison import Comparison
from bayesvisc.results.fit import Fit
from bayesvisc.results.result import Result

DRAWS = 200  # behind an equation's median curve
MOST_POINTS = 400  # of one isotherm


def as_json(values: np.ndarray) -> list[Any]:
    return np.where(np.isfinite(values), values.round(5), np.array(None)).tolist()


def _median_curve(fit: Fit, blends: np.ndarray, T: float) -> list[Any]:
    member = Member(1.0, fit.target, fit.vectors[:: max(len(fit.vectors) // DRAWS, 1)])
    states = States(Conditions.isotherm(blends, T, fit.data.basis))
    draws = forecast([member], states, fit.data.quantity, with_error=False)
    return as_json(draws.quantiles(draws.curve, [0.5])[0])


def _overlays(result: Result, temperatures: list[float]) -> list[dict[str, Any]]:
    """Each equation's own curves, the quoted one's first."""
    parts = [result.parts.get(f"{T:g} K", result) for T in temperatures]
    if not all(isinstance(part, Comparison) for part in parts):
        return []
    blends = result.shared.range.blends(100)
    fits = [part.fits for part in parts]
    names = dict.fromkeys([parts[0].quoted.name, *fits[0]])
    overlays = []
    for name in names:
        if all(name in own for own in fits) and not fits[0][name].recipe.needs:
            curves = [
                _median_curve(own[name], blends, T)
                for own, T in zip(fits, temperatures, strict=True)
            ]
            overlays.append({"title": fits[0][name].recipe.title, "curves": curves})
    return overlays


def chart(result: Result) -> dict[str, Any] | None:
    data = result.data
    if len(data.components) != 2 or "p" in result.shared.range.axes:
        return None
    rows = scored_rows(data)
    outlying = np.isin(rows, result.shared.noise.outliers)
    logarithms = np.log(data.column(data.quantity)[rows])
    points = np.column_stack([data.fractions[rows, 0], logarithms, outlying])
    temperatures = result.shared.range.some_temperatures(style.MOST_ISOTHERMS)
    isotherms = []
    for T, look in style.isotherm_styles(np.array(temperatures)).items():
        own = points[data.isotherm[rows] == T]
        some = own[:: len(own) // MOST_POINTS + 1]
        isotherms.append({"T": T, "colour": to_hex(look["color"]), "points": as_json(some)})
    overlays = _overlays(result, temperatures) if data.has_blends else []
    return {"label": style.viscosity_label(data), "isotherms": isotherms, "overlays": overlays}
