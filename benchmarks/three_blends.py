"""Score what three measured blends add to an estimate from the liquids' names.

    python -m benchmarks.three_blends FOLDER [--every N]

FOLDER holds ThermoML files. Of each binary, three blends, nearest x = 1/4, 1/2 and 3/4 on the
middle isotherm, are given, and no pure liquid. All other rows, on every isotherm, are predicted.
The binary's own pair is left out of what was learned.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bayesvisc as bv
from bayesvisc.running.workers import local_workers
from benchmarks.archive import binaries
from benchmarks.validate import ANCHORS, geometric_mean

QUIET: dict[str, Any] = {"engine": "direct", "seed": 0, "workers": 1, "progress": False}


def _given(data: bv.Dataset) -> np.ndarray:
    x = data.fractions[:, 0]
    middle = data.temperatures[len(data.temperatures) // 2]
    blends = (data.isotherm == middle) & (x > 0) & (x < 1)
    given = np.zeros(len(data), dtype=bool)
    for target in ANCHORS["three"]:
        given[np.where(blends & ~given, np.abs(x - target), np.inf).argmin()] = True
    return given


def _score(result: Any, hidden: bv.Dataset) -> dict[str, float]:
    table = result.predict(x=hidden.fractions, T=hidden.temperature, quantity=hidden.quantity)
    truth = hidden.column(hidden.quantity)
    return {
        "error": 100 * np.abs(np.log(table["median"] / truth)).mean(),
        "coverage": np.mean((table["lower"] <= truth) & (truth <= table["upper"])),
    }


def _case(data: bv.Dataset) -> list[dict[str, Any]]:
    """Nothing, for a binary whose liquids cannot be looked up."""
    given = _given(data)
    three, hidden = data.select(given), data.select(~given)
    names = [component.smiles or component.name for component in data.components]
    with warnings.catch_warnings(action="ignore"):
        try:
            by_names = bv.estimate(names, three.temperatures[0], knowledge="other-pairs")
            scores = {"names alone": _score(by_names, hidden)}
        except bv.InputError:
            return []
        scores["estimate"] = _score(bv.estimate(three, knowledge="other-pairs"), hidden)
        scores["compare"] = _score(bv.compare(three, knowledge="other-pairs", **QUIET), hidden)
    return [{"method": method, **score} for method, score in scores.items()]


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="score every Nth binary")
    options = parser.parse_args()
    systems = [data for _, data in binaries(options.folder)][:: options.every]
    with local_workers(2) as pool:
        rows = [row for case in pool.map(_case, systems) for row in case]
    table = (
        pd.DataFrame(rows)
        .groupby("method", sort=False)
        .agg(
            cases=("error", "size"),
            error=("error", "mean"),
            geo_error=("error", geometric_mean),
            coverage=("coverage", "mean"),
        )
    )
    table["ratio"] = table["error"] / table["error"].iloc[0]
    table["geo_ratio"] = table["geo_error"] / table["geo_error"].iloc[0]
    print(table.round(3).to_string())


if __name__ == "__main__":
    main()
