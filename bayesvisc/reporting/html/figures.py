"""The report's figures, as images that are embedded in it."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from bayesvisc.prediction.predictor import Predictor
from bayesvisc.reporting.plots import courses
from bayesvisc.reporting.plots import measurements as plots
from bayesvisc.reporting.plots import posteriors as posterior_plots
from bayesvisc.results.comparison import Comparison
from bayesvisc.results.fit import Fit

WIDTH = 5.2  # inches: small enough that the lettering can be read on a phone
MOST_JOINT = 3
CURVES = (
    "Measurements and the curve. The dark band holds the true value with 90 % probability, "
    "and the light band a new measurement."
)
DEVIATION = (
    "Viscosity deviation: the viscosity less the straight line between the pure liquids, with its "
    "90 % band."
)
TRIANGLE = (
    "The median viscosity over the composition triangle. Each point is filled with its measured "
    "value."
)
ESTIMATED_CURVES = (
    "The pure liquids and the median estimate. The band holds the true value with 90 % probability."
)
ESTIMATED_TRIANGLE = "The median estimate over the composition triangle."
COURSE = "The viscosity against {}. Nine new measurements in ten should fall in the bands."
PARITY = "Measured against fitted viscosity."
RESIDUALS = "What the curve misses: the residuals. They should scatter about zero with no pattern."
SOURCES = "Each source's departure from the curve that they share."
RANKING = (
    "How far each model is behind the best. The bars are one standard error of the difference."
)


@dataclass(frozen=True)
class Image:
    source: str
    caption: str


def _image(figure: Figure, caption: str) -> Image:
    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "bayesvisc"}), warnings.catch_warnings():
        # A name in a script that the font lacks is still in the text.
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(buffer, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(buffer.getvalue()).decode()
    return Image(f"data:image/svg+xml;base64,{encoded}", caption)


def _single(plot: Callable[..., Any], result: Any, caption: str, height: float = 3.7) -> Image:
    figure = Figure((WIDTH, height), layout="constrained")
    plot(result, figure.subplots())
    return _image(figure, caption)


def data_figures(result: Predictor) -> list[Image]:
    """The first is the main one. A binary's stands in for the chart where no script runs."""
    n = len(result.data.components)
    has_curve = not result.shared.needs
    images = []
    if result.shared.follows_pressure and has_curve:
        images.append(_single(courses.plot_pressure, result, COURSE.format("pressure")))
    if n == 1 and has_curve and not result.shared.isothermal:
        images.append(_single(courses.plot_temperature, result, COURSE.format("temperature")))
    elif n == 2 and has_curve:
        images.append(_single(plots.plot_curves, result, CURVES))
        if result.shared.oils and not result.shared.isothermal:
            images.append(_single(courses.plot_temperature, result, COURSE.format("temperature")))
        else:
            images.append(_single(plots.plot_deviation, result, DEVIATION))
    else:
        if n == 3 and has_curve:
            images.append(_single(plots.plot_triangle, result, TRIANGLE))
        images.append(_single(plots.plot_parity, result, PARITY))
    if not (result.shared.oils and result.data.lacks_blends):  # the curve passes through each
        images.append(_single(plots.plot_residuals, result, RESIDUALS))
    if result.data.origins:
        images.append(_single(plots.plot_sources, result, SOURCES))
    return images


def estimate_figures(result: Predictor) -> list[Image]:
    n = len(result.data.components)
    if n == 2:
        curves = _single(plots.plot_curves, result, ESTIMATED_CURVES)
        return [curves, _single(plots.plot_deviation, result, DEVIATION)]
    return [_single(plots.plot_triangle, result, ESTIMATED_TRIANGLE)] if n == 3 else []


def ranking_figure(comparison: Comparison) -> Image:
    height = 1.2 + 0.22 * len(comparison.table)
    return _single(posterior_plots.plot_ranking, comparison, RANKING, height)


def _leading_names(fit: Fit) -> list[str]:
    """The equation's constants first, then the pure liquids'."""
    constants = [constant.name for constant in fit.target.curve.constants]
    names = [*constants, *fit.recipe.pure, "sigma"]
    return [name for name in names if name in fit.parameters.draws][:MOST_JOINT]


def joint_figure(fit: Fit) -> Image:
    names = _leading_names(fit)
    figure = Figure((WIDTH, WIDTH * 0.9), layout="constrained")
    grid = figure.add_gridspec(len(names), len(names))
    for i, name in enumerate(names):
        posterior_plots.plot_posterior(fit, name, figure.add_subplot(grid[i, i]))
    for i, j in combinations(range(len(names)), 2):
        posterior_plots.plot_joint(fit, names[i], names[j], figure.add_subplot(grid[j, i]))
    for ax in figure.axes:
        ax.tick_params(labelsize="x-small")
    caption = f"{fit.recipe.title}: posteriors, alone and in pairs. A bar is the 90 % interval"
    if fit.least_squares.constants:
        caption += ", and a dashed line least squares"
    return _image(figure, f"{caption}.")


def trace_figure(fit: Fit) -> Image:
    names = _leading_names(fit)
    figure = Figure((WIDTH, 0.6 + 1.1 * len(names)), layout="constrained")
    axes = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    for name, ax in zip(names, axes, strict=True):
        posterior_plots.plot_trace(fit, name, ax).label_outer()
    caption = "the chains, one after another. They should look alike, and like noise."
    return _image(figure, f"{fit.recipe.title}: {caption}")
