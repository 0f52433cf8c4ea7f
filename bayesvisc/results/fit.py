"""One model fitted to one data set."""

from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import Any

from bayesvisc.errors import unknown
from bayesvisc.prediction.forecast import Member
from bayesvisc.results import display
from bayesvisc.results.record import FitRecord
from bayesvisc.results.result import Result

FREE_CURVE = "a free smooth curve (the flexible model)"


# xarray, ArviZ and PyMC are imported where they are used, since each takes long to import.
@dataclass(frozen=True, eq=False, repr=False)
class Fit(FitRecord, Result):
    """The posterior of one model: its summary, its evidence and its predictions."""

    def members(self) -> list[Member]:
        return [Member(1.0, self.target, self.vectors)]

    @property
    def fits(self) -> dict[str, "Fit"]:
        return {self.name: self}

    @property
    def best(self) -> "Fit":
        return self

    quoted = best

    def alone(self, model: str) -> "Fit":
        return picked(self.fits, model)

    @property
    def answer(self) -> str:
        """How well it fits, for a reader who knows no statistics."""
        mean, largest = self.checks.mean_deviation, self.checks.max_deviation
        if not isfinite(mean):
            return self.recipe.mixing.UNMEASURED
        return (
            f"{self.recipe.title} misses {self.data.judged_words} by {display.percent(mean)} % on "
            f"average, and by {display.percent(largest)} % at most."
        )

    @property
    def curve_name(self) -> str:
        """What the solid line and the read-off of a report are."""
        if not self.recipe.flexible:
            return self.recipe.title
        return f"what {self.recipe.mixing.RESTS_ON}" if self.data.lacks_blends else FREE_CURVE

    def describe(self, notes: bool = True) -> list[display.Block]:
        opening = filter(None, [self.data.headline, display.disagreement(self)])
        blocks = [*opening, *display.constants(self)]
        remarks = [f"Note: {text}" for text in self.warnings if notes]
        return [*blocks, *remarks, display.scores(self)]

    def contents(self) -> tuple[list["Fit"], dict[str, Any]]:
        return [self], {"kind": "fit"}

    def to_bytes(self) -> bytes:
        from bayesvisc.results.stored.saving import Contents, to_bytes

        return to_bytes(Contents(*self.contents()))

    def draws(self) -> Any:
        """The posterior as an xarray Dataset: the summary's parameters, and PyMC's variables."""
        from bayesvisc.results.groups import posterior_group

        return posterior_group(self)

    @cached_property
    def idata(self) -> Any:
        """What ArviZ takes: InferenceData before ArviZ 1, and a DataTree from then on.

        It has the posterior, the prior, the predictive draws of each, and the log likelihood.
        """
        from bayesvisc.inference.arviz_lines import container
        from bayesvisc.results.groups import arviz_groups, simulated_groups

        return container(arviz_groups(self) | simulated_groups(self))

    @cached_property
    def _model(self) -> Any:
        from bayesvisc.model.pymc_model import build_model

        return build_model(self.target)

    @property
    def model(self) -> Any:
        """The pymc.Model, built when first asked for."""
        # PyMC 5's sample_posterior_predictive lists an observed variable twice, after which the
        # model will not sample.
        observed = self._model.observed_RVs
        list.__setitem__(observed, slice(None), list(dict.fromkeys(observed)))
        return self._model


def picked(fits: dict[str, Fit], model: str) -> Fit:
    if model not in fits:
        raise unknown("model in this result,", model, fits)
    return fits[model]
