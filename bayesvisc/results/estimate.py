"""A mixture's viscosity as its molecules suggest it, with no blend measured."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesvisc.data.dataset import Dataset
from bayesvisc.data.known.doubts import state_doubts
from bayesvisc.errors import InputError, warn
from bayesvisc.model.points import log_conversion
from bayesvisc.model.recipe import Recipe
from bayesvisc.notes import Note, behind
from bayesvisc.prediction.forecast import Forecast, Member, to_quantity
from bayesvisc.prediction.model_error import conversion_error
from bayesvisc.prediction.predictor import tails
from bayesvisc.prediction.states import States, make_states
from bayesvisc.prediction.unmeasured import DRAWS, Expectation
from bayesvisc.results import display
from bayesvisc.results.interaction import interaction_constants
from bayesvisc.results.result import Result

CHECKED_RANGE = (273.0, 364.0)  # K; the corpus has no blend outside it
SHOWN_NEIGHBOURS = 3  # of each pair, where there are several pairs
CONSTANTS = (
    "For a process simulator, at {T:g} K: McAllister's three-body constants (nu) and Grunberg and "
    "Nissan's (G). The misfit is the most that the equation departs from the estimated curve."
)
NEIGHBOURS = (
    "The most similar measured pairs. The ratio is a pair's equimolar viscosity over that of "
    "logarithmic mixing."
)


def temperature_doubts(data: Dataset, T: np.ndarray) -> list[str]:
    low, high = CHECKED_RANGE
    doubts = state_doubts(data.components, T)
    if (outside := T[(low > T) | (high < T)]).size:
        doubts.append(
            f"T = {outside[0]:g} K is outside the range of the blends that were learned from "
            f"({low:g} to {high:g} K), so this is an extrapolation."
        )
    return doubts


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """What `estimate` returns. It predicts, saves and reports as a Fit does."""

    data: Dataset  # the pure liquids alone
    recipe: Recipe  # the basis, the temperatures and the density; it has no latents
    expectation: Expectation
    warnings: tuple[str, ...]
    version: str
    notes: tuple[Note, ...] = ()  # the warnings again, as data

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", behind(self.warnings, self.notes))

    @property
    def reference_temperature(self) -> float:
        """In kelvin: where it was asked for, and what `T=None` stands for."""
        return self.recipe.reference

    @property
    def shared(self) -> Recipe:
        return self.recipe

    def members(self) -> list[Member]:
        """Nothing was fitted."""
        return []

    def states(
        self, composition: dict[str, Any], T: Any, pure: Any = None, **measured: Any
    ) -> tuple[States, list[str]]:
        states = make_states(self.recipe, composition, T, measured, pure)
        asked = np.unique(states.conditions.temperature)
        low, high = self.expectation.span
        if (outside := asked[(asked < low) | (asked > high)]).size:
            raise InputError(
                f"T is {outside[0]:g} K, but this estimate reaches only from {low:.0f} to "
                f"{high:.0f} K. Check the unit, or estimate again at that temperature."
            )
        new = np.setdiff1d(asked, self.recipe.knots)
        warnings = temperature_doubts(self.data, new) if new.size else []
        warn(warnings)
        return states, warnings

    def _given_pure(self, states: States) -> np.ndarray | None:
        """As ln η."""
        if states.pure is None:
            return None
        recipe = self.recipe
        logarithms = np.log(states.pure)
        for i in range(recipe.n_components):
            alone = states.conditions.pure(i)
            logarithms[:, i] += log_conversion(np, recipe, alone, recipe.response, "eta")
        return logarithms

    def draws_at(self, states: States, quantity: str) -> Forecast:
        recipe = self.recipe
        curve = self.expectation.draws(states.conditions, self._given_pure(states))
        curve = curve + log_conversion(np, recipe, states.conditions, "eta", recipe.response)
        curve = curve + to_quantity(recipe, states, quantity)
        if quantity != "eta":
            curve = curve + conversion_error(recipe, states, DRAWS)
        scatter = np.full((DRAWS, 1), self.expectation.scatter)
        return Forecast(curve, scatter, np.full(DRAWS, 1 / DRAWS))

    def summary(self, level: float = 0.9, T: Any = None) -> pd.DataFrame:
        """The pure viscosities, and for each pair McAllister's constants and Grunberg and Nissan's.

        `misfit` is the most, in per cent, that a constant's equation departs from the median curve.
        """
        if np.size(T) != 1:
            raise InputError(f"T is {T!r}, but this takes one temperature.")
        states, _ = self.states({"x": np.eye(self.recipe.n_components)[:1]}, T)
        found, misfits = interaction_constants(self, states.conditions.temperature[0])
        draws = np.array(list(found.draws.values()))
        lower, median, upper = np.quantile(draws, tails(level), axis=1)
        table = pd.DataFrame(index=pd.Index(list(found.draws), name="parameter"))
        table = table.assign(median=median, lower=lower, upper=upper)
        return table.assign(unit=pd.Series(found.units), misfit=pd.Series(misfits))

    @property
    def liquids(self) -> pd.DataFrame:
        """A row a pure liquid: its molecule, its viscosity and where that came from."""
        T = np.array([self.reference_temperature])
        rows = []
        for component, liquid in zip(self.data.components, self.expectation.pure, strict=True):
            viscosity = float(np.exp(liquid.log_viscosity(T))[0])
            rows.append((component.name, component.smiles, viscosity, liquid.route, liquid.source))
        return pd.DataFrame(rows, columns=["name", "smiles", "eta [mPa s]", "route", "source"])

    def _pair_names(self) -> list[str]:
        names = [component.name for component in self.data.components]
        return [f"{names[i]} + {names[j]}" for i, j in self.expectation.by_pair]

    @property
    def measured_pairs(self) -> list[str]:
        """Those of its own pairs that are among the measured ones that it learned from."""
        named = zip(self._pair_names(), self.expectation.excesses, strict=True)
        return [name for name, excess in named if excess.measured]

    @property
    def similar_pairs(self) -> pd.DataFrame:
        """For each of its pairs, the measured ones that are most like it, in that order."""
        rows = []
        for name, excess in zip(self._pair_names(), self.expectation.excesses, strict=True):
            rows += [(name, one.name, one.equimolar) for one in excess.neighbours]
        return pd.DataFrame(rows, columns=["pair", "similar", "ratio"])

    @property
    def headline(self) -> str:
        where = f"{self.data.name} at {self.reference_temperature:g} K"
        return f"{where}: estimated from the molecules, with no blend of your own."

    def describe(self, notes: bool = True) -> list[display.Block]:
        blocks: list[display.Block] = [self.headline, "\n".join(origins(self))]
        blocks += [f"{own_pairs(self)} {NEIGHBOURS}", neighbours_table(self)]
        blocks += [CONSTANTS.format(T=self.reference_temperature), constants_table(self)]
        return blocks + [f"Note: {text}" for text in self.warnings if notes]

    def to_bytes(self) -> bytes:
        from bayesvisc.results.stored.saving import estimate_bytes  # xarray takes long to import

        return estimate_bytes(self.data, self.recipe, self.expectation, self.notes, self.version)


def origins(estimate: Estimate) -> list[str]:
    """A sentence for each pure liquid, and one for the densities."""
    sentences = []
    for number, (name, smiles, viscosity, _, source) in enumerate(estimate.liquids.to_numpy(), 1):
        molecule = name if name == smiles else f"{name} ({smiles})"
        sentences.append(f"{number}. {molecule}: {viscosity:.4g} mPa s, {source}.")
    if density := estimate.recipe.density:
        sentences.append(f"Densities: {density.description}.")
    return sentences


def own_pairs(estimate: Estimate) -> str:
    measured = estimate.measured_pairs
    if len(estimate.expectation.excesses) == 1:
        return f"This pair is {'itself' if measured else 'not'} among those that were learned from."
    return f"Of its pairs, these were learned from: {'; '.join(measured) or 'none'}."


def neighbours_table(estimate: Estimate) -> pd.DataFrame:
    table = estimate.similar_pairs
    if len(estimate.expectation.excesses) == 1:
        table = table.drop(columns="pair")
    else:
        table = table.groupby("pair").head(SHOWN_NEIGHBOURS).rename(columns={"pair": "like"})
    ratios = table["ratio"].map("{:.2f}".format)
    return table.assign(ratio=ratios).set_index("similar").rename_axis(None)


def constants_table(estimate: Estimate) -> pd.DataFrame:
    rows = {}
    for name, row in estimate.summary().iterrows():
        if str(name).startswith("eta"):  # `origins` has them
            continue
        error = max((row["upper"] - row["lower"]) / 2, 1e-2 * abs(row["median"]))
        lower, median, upper = (
            display.rounded(row[n], error) for n in ("lower", "median", "upper")
        )
        rows[name] = {
            "median": median,
            "90 % interval": f"{lower} to {upper}" if lower != upper else display.BLANK,
            "unit": row["unit"],
            "misfit %": display.percent(row["misfit"]),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
