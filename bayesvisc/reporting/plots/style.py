"""What the plots share.

Colours are Okabe and Ito's and viridis, and no two series differ by colour alone.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from bayesvisc.data.conditions import BASES
from bayesvisc.data.dataset import SHOWN_UNITS, Dataset
from bayesvisc.errors import printable
from bayesvisc.typography import GREEK

BLUE = "#0072B2"
ORANGE = "#D55E00"
GREY = "#666666"
MARKERS = "os^Dv<>P"
MOST_ISOTHERMS = len(MARKERS)
PRESSURE_LABEL = "p / MPa"
TEMPERATURE_LABEL = "T / K"


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(ax: Axes, x: str, y: str) -> Axes:
    """Users' text is never read as mathematics."""
    ax.set_xlabel(shortened(x), parse_math=False)
    ax.set_ylabel(shortened(y), parse_math=False)
    return ax


def shortened(text: str, most: int = 80) -> str:
    return printable(text)[:most]


def logarithmic_if_wide(ax: Axes, measured: np.ndarray) -> None:
    if np.nanmax(measured) > 8 * np.nanmin(measured):
        ax.set_yscale("log")
        many_decades = np.nanmax(measured) > 3000 * np.nanmin(measured)
        ax.yaxis.set_major_locator(LogLocator(subs=(1,) if many_decades else (1, 2, 5)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())


def in_black(number: int) -> dict[str, Any]:
    """Markers that differ in shape and filling, for a page that is printed in grey."""
    filled = (number + number // len(MARKERS)) % 2 == 0
    marker = MARKERS[number % len(MARKERS)]
    look = {"ls": "", "ms": 3.8, "mew": 0.6, "color": "black"}
    return look | {"marker": marker, "mfc": "black" if filled else "white"}


def legend_above(ax: Axes, columns: int) -> None:
    """Of the lines with markers. Matplotlib would hide a label that starts with an underscore."""
    lines = [line for line in ax.lines if line.get_linestyle() == "None"]
    look: dict[str, Any] = {"frameon": False, "handletextpad": 0.1, "columnspacing": 0.8}
    place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
    legend = ax.legend(lines, ["-"] * len(lines), fontsize="small", **look, **place)
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set(text=str(line.get_label()), parse_math=False)


def composition_label(data: Dataset) -> str:
    return f"{BASES[data.basis]} of {data.components[0].name}"


def viscosity_label(data: Dataset, prefix: str = "") -> str:
    return f"{prefix}{GREEK[data.quantity]} / {SHOWN_UNITS[data.quantity]}"


def isotherm_styles(temperatures: np.ndarray) -> dict[float, dict[str, Any]]:
    """A colour, a marker and a label for each temperature. Of very many, only some are labelled."""
    count = len(temperatures)
    colours = colormaps["viridis"](np.linspace(0, 0.85, count)) if count > 1 else [BLUE]
    shown = np.linspace(0, count - 1, MOST_ISOTHERMS).round()
    styles = {}
    for i, T in enumerate(temperatures):
        text = f"{T:g} K" if i in shown else None
        styles[T] = {"color": colours[i], "marker": MARKERS[i % len(MARKERS)], "label": text}
    return styles


def legend(ax: Axes) -> None:
    _, labels = ax.get_legend_handles_labels()
    if len(labels) > 1:
        ax.legend(
            frameon=False,
            fontsize="small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            handletextpad=0.2,
        )
