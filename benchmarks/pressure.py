"""Scores predictions under pressure on held-out rows of ThermoML files, beside polynomials.

    python -m benchmarks.pressure FOLDER [--every N] [--workers N]

`blends` hides every second blend, and `top` the top quarter of the pressure range.
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import bayesvisc as bv
from bayesvisc.running.workers import local_workers

LEAST_ROWS = 15
LEAST_RANGE = 15.0  # MPa
DEGREES = (1, 2, 3)


def systems(folder: Path) -> Iterator[bv.Dataset]:
    """Each once, though two files may print the same rows."""
    seen = set()
    for path in sorted(folder.glob("*.xml")):
        try:
            found = bv.read_all(path, pressures="all", pure_liquids=True)
        except bv.InputError:
            continue
        for data in found:
            measured = np.sort(data.column(data.quantity)[data.has_viscosity])
            wide = np.ptp(data.pressure_range) >= LEAST_RANGE
            if wide and len(measured) >= LEAST_ROWS and measured.tobytes() not in seen:
                seen.add(measured.tobytes())
                yield data


def hidden_rows(data: bv.Dataset, task: str) -> np.ndarray:
    if task == "top":
        low, high = data.pressure_range
        return data.pressure > low + 0.75 * (high - low)
    x = data.fractions[:, 0].round(2)
    blends = np.unique(x[(x > 0) & (x < 1) & data.has_viscosity])
    return np.isin(x, blends[1::2])


def polynomial_error(data: bv.Dataset, hidden: np.ndarray) -> float:
    """Of ln(viscosity) in x, 1/T and p, at the total degree that proves best on the hidden rows."""
    variables = [data.fractions[:, 0], 1 / data.temperature, data.pressure]
    scaled = [(v - v.mean()) / (v.std() or 1) for v in variables]
    levels = [len(np.unique(v[~hidden].round(1))) for v in scaled]
    observed = np.log(data.column(data.quantity))
    errors = []
    for degree in DEGREES:
        powers = [own for own in product(*map(range, levels)) if sum(own) <= degree]
        design = np.array([np.prod(np.transpose(scaled) ** own, axis=1) for own in powers]).T
        coefficients = np.linalg.lstsq(design[~hidden], observed[~hidden], rcond=None)[0]
        errors.append(np.abs(design @ coefficients - observed)[hidden].mean())
    return 100 * min(errors)


def score(data: bv.Dataset, task: str) -> dict[str, object]:
    warnings.simplefilter("ignore")
    hidden = hidden_rows(data, task)
    asked = data.select(hidden & data.has_viscosity)
    start = time.perf_counter()
    settings = {"engine": "direct", "seed": 0, "workers": 1, "progress": False}
    result = bv.compare(data.select(~hidden), knowledge="other-pairs", **settings)
    seconds = time.perf_counter() - start
    table = result.predict(x=asked.fractions, T=asked.temperature, p=asked.pressure)
    measured = asked.column(data.quantity)
    viscous = data.has_viscosity
    return {
        "task": task,
        "kind": "liquids" if data.one_liquid else "mixtures",
        "name": data.name[-36:],
        "error": 100 * np.abs(np.log(table["median"] / measured)).mean(),
        "polynomial": polynomial_error(data.select(viscous), hidden[viscous]),
        "coverage": ((table["lower"] <= measured) & (measured <= table["upper"])).mean(),
        "half_width": 50 * np.log(table["upper"] / table["lower"]).mean(),
        "seconds": seconds,
        "best": result.best.name,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    cases = product(list(systems(args.folder))[:: args.every], ("blends", "top"))
    cases = [(data, task) for data, task in cases if hidden_rows(data, task).any()]
    with local_workers(args.workers) as pool:
        rows = []
        for row in pool.map(score, *zip(*cases, strict=True)):
            print(*(f"{v:.2f}" if isinstance(v, float) else v for v in row.values()), flush=True)
            rows.append(row)
    groups = pd.DataFrame(rows).groupby(["task", "kind"])
    means = groups[["error", "polynomial", "coverage", "half_width"]].mean()
    ratio = means["error"] / means["polynomial"]
    print(means.assign(ratio=ratio, systems=groups.size()).round(2))


if __name__ == "__main__":
    main()
