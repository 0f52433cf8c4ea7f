"""All that differs between ArviZ 0.x, with its InferenceData, and ArviZ 1, with its DataTree."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from bayesvisc.quiet_arviz import arviz as az

SIMULATED = {"posterior_predictive", "prior", "prior_predictive"}
OLD_LINE = az.__version__.startswith("0.")

if OLD_LINE:

    class InferenceData(az.InferenceData):
        def extend(self, other: Any, *arguments: Any, **keywords: Any) -> None:
            """What the user simulates replaces ours. ArviZ would drop it without a word."""
            for group in SIMULATED & set(self.groups()) & set(other.groups()):
                delattr(self, group)
            super().extend(other, *arguments, **keywords)


def container(groups: Mapping[str, Any]) -> Any:
    """What the installed ArviZ takes, from xarray Datasets by group name."""
    return InferenceData(**groups) if OLD_LINE else xr.DataTree.from_dict(dict(groups))


def ess_and_r_hat(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bulk ESS and rank-normalised R-hat of draws shaped (chain, draw, variable)."""
    posterior = xr.Dataset({"values": (("chain", "draw", "variable"), draws)})
    with np.errstate(all="ignore"):
        ess = az.ess(posterior, method="bulk")
        r_hat = az.rhat(posterior)
    return ess["values"].to_numpy(), r_hat["values"].to_numpy()
