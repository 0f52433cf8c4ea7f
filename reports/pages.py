"""What the five pages share: quiet, seeded fits, and Markdown for tables and figures."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import bayesvisc as bv
from bayesvisc.odds import bayes_factor
from bayesvisc.reporting.exports.tables import as_markdown
from bayesvisc.results.display import ranking_table, rounded

AQUEOUS = "dimethylaminopropanol-water"
STAND_IN = "3-dimethylamino-1-propanol + water (Narayanaswamy, Rayer, Kadiwala and Henni, Thermochim. Acta 543, 2012)"
SEED = 0


def fit(data: Any, model: str, **options: Any) -> Any:
    return bv.fit(data, model, engine="direct", seed=SEED, **options)


def compare(data: Any, models: list[str]) -> bv.Comparison:
    return bv.compare(data, models, engine="direct", seed=SEED, progress=False)


def estimate(summary: pd.DataFrame, name: str, scale: float = 1) -> str:
    """The median, and the 90 % interval in brackets."""
    median, lower, upper = scale * summary.loc[name, ["median", "lower", "upper"]]
    sd = (upper - lower) / 3
    return f"{rounded(median, sd)} ({rounded(lower, sd)} to {rounded(upper, sd)})"


def preference(first: bv.Fit, second: bv.Fit) -> str:
    winner = max(first, second, key=lambda one: one.log_evidence)
    lead = abs(first.log_evidence - second.log_evidence)
    return f"a Bayes factor of {bayes_factor(lead)} for `{winner.name}`"


def table(rows: Any) -> str:
    return as_markdown(pd.DataFrame(rows))


def ranking(comparison: bv.Comparison) -> str:
    shown = ranking_table(comparison.table).drop(columns="weight")
    return table(shown.rename_axis("model").reset_index())


def curves(fit: bv.Fit, ax: Any) -> None:
    bv.plot_curves(fit, ax).set_title(fit.name)


def figure(
    folder: Path, name: str, caption: str, *panels: Callable[[Any], Any], height: float = 3.4
) -> str:
    drawing = Figure((4.6 * len(panels), height), layout="constrained")
    axes = drawing.subplots(1, len(panels), squeeze=False)[0]
    for panel, ax in zip(panels, axes, strict=True):
        panel(ax)
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    drawing.savefig(folder / "figures" / f"{name}.png", dpi=100, metadata={"Software": None})
    return f"![{caption}](figures/{name}.png)"
