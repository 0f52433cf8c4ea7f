"""What a user asks about, checked and put in the data's own terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from bayesvisc.data.conditions import BASES, Conditions, same_pressure
from bayesvisc.data.dataset import SAME_ISOTHERM, UNITS, Dataset
from bayesvisc.data.limits import ATMOSPHERIC, POSSIBLE
from bayesvisc.data.units import parse_pressure, parse_temperature
from bayesvisc.errors import InputError
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.suitability import scored_rows

PLAUSIBLE = {
    "T": (100, 2000, "kelvin"),
    "p": (*POSSIBLE["p"], "MPa"),
    "rho": (200, 25000, "kg/m³"),
    "u": (100, 10000, "m/s"),
    "molar_mass": (1, 10**7, "g/mol"),
}
ROUNDED_SUM = 0.011  # 0.33 + 0.33 + 0.33
NEAR_THE_DATA = 0.01  # in a fraction


@dataclass(frozen=True)
class States:
    """Conditions in the data's basis, with whatever else the user knows at each."""

    conditions: Conditions
    measured: Mapping[str, np.ndarray] = field(default_factory=dict)
    pure: np.ndarray | None = None  # (point, component), in the data's quantity

    def __len__(self) -> int:
        return len(self.conditions)

    def select(self, points: Any) -> "States":
        measured = {name: values[points] for name, values in self.measured.items()}
        pure = None if self.pure is None else self.pure[points]
        return States(self.conditions.select(points), measured, pure)

    def to_frame(self) -> pd.DataFrame:
        columns = {f"{name} [{UNITS[name]}]": values for name, values in self.measured.items()}
        return self.conditions.to_frame().assign(**columns)


def numbers(name: str, given: Any) -> np.ndarray:
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        fault = f"{name} is {given!r}, but it must be a number or a list of numbers."
        raise InputError(fault) from None
    if not values.size or not np.isfinite(values).all():
        raise InputError(
            f"{name} is empty, or holds a value that is missing or infinite. "
            "Give a number for each point."
        )
    return values


def fraction_rows(name: str, given: Any, n: int) -> np.ndarray:
    values = numbers(name, given)
    outside = values[(values < -1e-9) | (values > 1 + 1e-9)]
    if outside.size:
        raise InputError(f"{name} is {outside[0]:g}, but a {BASES[name]} lies between 0 and 1.")
    if n == 2 and (values.ndim < 2 or values.shape[1:] == (1,)):
        values = np.column_stack([values.ravel(), 1 - values.ravel()])
    values = np.atleast_2d(values)
    if values.shape[1:] != (n,):
        raise InputError(
            f"{name} must give {n} fractions a point, one for each component, but its shape is "
            f"{values.shape}."
        )
    uneven = values[np.abs(values.sum(axis=1) - 1) > ROUNDED_SUM]
    if uneven.size:
        row = uneven[0]
        raise InputError(
            f"The fractions {row.tolist()} sum to {row.sum():g}, but they must sum to 1."
        )
    return values.clip(0, 1)


def plausible(name: str, given: Any) -> np.ndarray:
    values = numbers(name, given).ravel()
    low, high, unit = PLAUSIBLE[name]
    outside = values[(values < low) | (values > high)]
    if outside.size:
        raise InputError(
            f"{name} is {outside[0]:g}, but it must be in {unit}, from {low:g} to {high:g}."
        )
    return values


def _temperatures(recipe: Recipe, T: Any) -> np.ndarray:
    T = recipe.default_temperature if T is None else T
    if T is None and not recipe.isothermal:
        span = f"{recipe.knots[0]:g} to {recipe.knots[-1]:g} K"
        raise InputError(f"Give T (--T): the data run from {span}.")
    if np.asarray(T, dtype=object).ndim < 2 and np.asarray(T).dtype.kind == "U":
        T = [parse_temperature(text) for text in np.atleast_1d(T)]
    return plausible("T", recipe.reference if T is None else T)


def _pressures(recipe: Recipe, p: Any) -> np.ndarray:
    """Left out, it is the atmosphere's, or the one that all the data have."""
    if p is None:
        return np.array(recipe.pressures if len(recipe.pressures) == 1 else [ATMOSPHERIC])
    if np.asarray(p, dtype=object).ndim < 2 and np.asarray(p).dtype.kind == "U":
        p = [parse_pressure(text) for text in np.atleast_1d(p)]
    asked = plausible("p", p)
    check_pressure(recipe, asked)
    return asked


def check_pressure(recipe: Recipe, asked: np.ndarray) -> None:
    """Data at one pressure refuse another."""
    (own, *_) = recipe.pressures or [ATMOSPHERIC]
    others = asked[~same_pressure(asked, own)]
    if others.size and not recipe.follows_pressure:
        raise InputError(
            f"p is {others[0]:g} MPa, but the data are all at {own:.4g} MPa and say nothing of "
            'other pressures. Add rows at another, and read them with pressures="all" '
            "(--pressures all)."
        )


def _pure_rows(given: Any, n: int) -> np.ndarray:
    pure = np.atleast_2d(numbers("pure", given))
    if pure.shape[1:] != (n,) or (pure <= 0).any():
        raise InputError(
            f"pure is {given!r}, but it must give {n} viscosities above 0, or a row of them a "
            "point."
        )
    return pure


def broadcast(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each to one entry a point."""
    count = max(len(values) for values in arrays.values())
    if any(len(values) not in (1, count) for values in arrays.values()):
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in arrays.items())
        raise InputError(f"The lengths differ: {lengths}. Give one value, or one for each point.")
    return {name: np.repeat(v, count // len(v), axis=0) for name, v in arrays.items()}


def _in_own_basis(recipe: Recipe, asked: Conditions) -> Conditions:
    lacking = asked.lacking(recipe.basis, recipe.liquids)
    if lacking and recipe.oils and asked.basis != "x":  # ASTM D7152 has one formula for both
        return replace(asked.normalised(), basis=recipe.basis)
    if lacking:
        raise InputError(
            f"Without {lacking}, {BASES[asked.basis]} does not convert to the data's. "
            f"Give {recipe.basis} instead."
        )
    return asked.normalised().to(recipe.basis, recipe.liquids)


def _of_one_liquid(recipe: Recipe, composition: Mapping[str, Any]) -> dict[str, Any]:
    for name, value in composition.items():
        if value is not None and (numbers(name, value) != 1).any():
            raise InputError(f"The data are of one liquid, so leave out {name}=.")
    return {recipe.basis: [[1.0]]}


def make_states(
    recipe: Recipe,
    composition: Mapping[str, Any],
    T: Any,
    measured: Mapping[str, Any],
    pure: Any = None,
) -> States:
    """`composition` and `measured` map each argument's name to what was given, or None."""
    if recipe.n_components == 1:
        composition = _of_one_liquid(recipe, composition)
    named = [name for name, value in composition.items() if value is not None]
    if len(named) != 1:
        raise InputError(
            "Give the composition as one of x (mole fraction), w (mass fraction) or phi (volume "
            "fraction)."
        )
    (basis,) = named
    arrays = {basis: fraction_rows(basis, composition[basis], recipe.n_components)}
    arrays["T"] = _temperatures(recipe, T)
    given = {name: value for name, value in measured.items() if value is not None}
    if "p" in given or recipe.pressures:
        arrays["p"] = _pressures(recipe, given.pop("p", None))
    arrays |= {name: plausible(name, value) for name, value in given.items()}
    if pure is not None:
        arrays["pure"] = _pure_rows(pure, recipe.n_components)
    arrays = broadcast(arrays)
    asked = Conditions(arrays.pop(basis), arrays.pop("T"), basis, arrays.pop("p", None))
    pure_rows = arrays.pop("pure", None)
    return States(_in_own_basis(recipe, asked), arrays, pure_rows)


def takes_typical_slopes(recipe: Recipe) -> bool:
    """Whether it is of oils on one isotherm, which still answer for other temperatures."""
    return recipe.isothermal and bool(recipe.pure) and "walther_mu" in recipe.model_error


def _pressure_warning(recipe: Recipe, states: States) -> str:
    if not recipe.follows_pressure:
        return ""
    low, high = recipe.pressures
    p = states.conditions.pressures
    beyond = p[~same_pressure(p, p.clip(low, high))]
    if not beyond.size:
        return ""
    return (
        f"p = {beyond[0]:g} MPa is outside the measured pressures ({low:.4g} to {high:.4g} MPa), "
        "so this is an extrapolation. The liquid may also boil or freeze there."
    )


def _temperature_warning(recipe: Recipe, states: States) -> str:
    low, high = recipe.knots[0], recipe.knots[-1]
    T = states.conditions.temperature
    beyond = T[(low - SAME_ISOTHERM > T) | (high + SAME_ISOTHERM < T)]
    if not beyond.size:
        return ""
    if takes_typical_slopes(recipe) and states.pure is None:
        return (
            f"The data are all at {low:g} K. At {beyond[0]:g} K each oil takes its slope from what "
            "others of its viscosity have, so the interval is wide."
        )
    if recipe.isothermal and recipe.pure and states.pure is None:
        raise InputError(
            f"T is {beyond[0]:g} K, but the data are all at {low:g} K and say nothing of other "
            "temperatures. Add rows at another, or give the pure liquids' viscosities there with "
            "pure= (--pure)."
        )
    span = f"{low:g} K" if recipe.isothermal else f"{low:g} to {high:g} K"
    return (
        f"T = {beyond[0]:g} K is outside the measured range ({span}), so this is an extrapolation."
    )


def _composition_warning(recipe: Recipe, data: Dataset, states: States) -> str:
    seen = data.fractions[scored_rows(data, recipe.needs)]
    below = states.conditions.fractions < seen.min(axis=0) - NEAR_THE_DATA
    above = states.conditions.fractions > seen.max(axis=0) + NEAR_THE_DATA
    if not (below | above).any():
        return ""
    return "A composition is outside the measured range, so this is an extrapolation."


def range_warnings(recipe: Recipe, data: Dataset, states: States) -> list[str]:
    """Say where the states leave the data. One isotherm refuses another temperature."""
    warnings = [_temperature_warning(recipe, states), _pressure_warning(recipe, states)]
    warnings.append(_composition_warning(recipe, data, states))
    return [text for text in warnings if text]
