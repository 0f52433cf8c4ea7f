"""The laws' constants as the literature writes them, from the latents."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bayesvisc.data.oils import walther_index
from bayesvisc.equations.constants import Array
from bayesvisc.model.laws import pressure
from bayesvisc.model.laws.temperature import KINEMATIC_LAWS, vogel_temperature
from bayesvisc.model.recipe import BEND, SLOPE, Recipe, latent_name

Values = Mapping[str, Array]


class Reported(NamedTuple):
    name: str
    draws: Array
    unit: str
    meaning: str
    symbol: str


def _walther(recipe: Recipe, nu: Array, slope: Array, i: int) -> Iterator[Reported]:
    if recipe.law == "d341":
        index, B, inside = walther_index(np, nu), slope, "Z"
    else:
        index, inside = np.log(np.log(nu + 0.7)), "(ν + 0.7)"
        B = slope * nu / ((nu + 0.7) * np.log(nu + 0.7))
    A = np.log10(np.exp(index) / np.log(10)) + B * np.log10(recipe.reference)
    meaning = f"of liquid {i}, in log log {inside} = A − B log T"
    yield Reported(f"walther_A_{i}", A, "", meaning, f"A{i}")
    yield Reported(f"walther_B_{i}", B, "", meaning, f"B{i}")


def _one_liquid(recipe: Recipe, level: Array, slope: Array, vogel: Array) -> Iterator[Reported]:
    """Andrade's law is Vogel's with C = 0."""
    T0 = recipe.reference
    B = slope * (T0 - vogel) ** 2 / T0
    law = "andrade" if recipe.law == "straight" else recipe.law
    meaning = f"in ln(viscosity) = A + B/{'T' if law == 'andrade' else '(T − C)'}"
    yield Reported(f"{law}_A", np.log(level) - B / (T0 - vogel), "", meaning, "A")
    yield Reported(f"{law}_B", B, "K", meaning, "B")


def _of_temperature(recipe: Recipe, values: Values, name: str, i: int) -> Iterator[Reported]:
    slope = latent_name(name, SLOPE)
    bend = latent_name(name, BEND)
    vogel = vogel_temperature(np, values[bend], recipe.knots[0]) if recipe.law == "vft" else 0.0
    free = name not in recipe.fixed and slope not in recipe.fixed
    held = name in recipe.fixed and slope in recipe.fixed
    if recipe.n_components == 1 and recipe.law in ("straight", "vft") and free:
        yield from _one_liquid(recipe, values[name], values[slope], vogel)
    if recipe.law == "andrade" and bend not in recipe.fixed:
        meaning = f"the curvature of liquid {i}'s logarithmic viscosity against 1/T"
        yield Reported(f"curvature_{i}", values[bend], "", meaning, f"c{i}")
    if recipe.law == "vft" and bend not in recipe.fixed:
        meaning = f"Vogel's temperature, at which liquid {i} would stop flowing"
        yield Reported(f"T_vogel_{i}", vogel, "K", meaning, f"C{i}")
    if recipe.law in KINEMATIC_LAWS and recipe.quantity == "nu" and not held:
        nu, own_slope = np.broadcast_arrays(values[name], values[slope])
        yield from _walther(recipe, nu, own_slope, i)


def law_constants(recipe: Recipe, values: Values) -> Iterator[Reported]:
    for name, position in recipe.pure_positions.items():
        i = position + 1
        if not recipe.isothermal:
            yield from _of_temperature(recipe, values, name, i)
        coefficient = latent_name(name, pressure.COEFFICIENT)
        if recipe.follows_pressure and coefficient not in recipe.fixed:
            per_gigapascal = values[coefficient] * 1000 / pressure.UNIT
            meaning = f"liquid {i}'s d ln(viscosity)/dp, at the atmosphere's pressure"
            yield Reported(
                f"pressure_coefficient_{i}", per_gigapascal, "1/GPa", meaning, f"alpha{i}"
            )
