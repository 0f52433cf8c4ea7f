"""Takano's row-by-row tests of ideal mixing, from the measurements alone."""

import numpy as np
import pandas as pd

from bayesvisc.data.conditions import same_pressure
from bayesvisc.data.dataset import UNITS, Dataset
from bayesvisc.errors import InputError


def _isobars(data: Dataset) -> np.ndarray:
    """A number for each row, which those at one pressure share."""
    distinct, position = np.unique(data.conditions.pressures, return_inverse=True)
    starts = ~same_pressure(distinct[1:], distinct[:-1])
    return np.concatenate([[0], starts.cumsum()])[position]


def pure_values(data: Dataset, measured: np.ndarray) -> np.ndarray:
    """Of one value a row: each pure liquid's on the row's own isotherm, isobar and source.

    It is shaped (row, component), and NaN where there is none.
    """
    values = pd.Series(measured)
    states = [data.origin_of_rows, data.isotherm, _isobars(data)]
    columns = []
    for fraction in data.fractions.T:
        when_pure = values.where(fraction == 1)
        columns.append(when_pure.groupby(states).transform("mean"))
    return np.column_stack(columns)


def _ishikawa_constant(data: Dataset, measured: np.ndarray, pure: np.ndarray) -> np.ndarray:
    x1, x2 = data.fractions.T
    K = (measured - pure[:, 0]) * x1 / ((pure[:, 1] - measured) * x2)
    is_mixture = data.fractions.max(axis=1) < 1
    return np.where(is_mixture, K, np.nan)


def _viscosity_columns(data: Dataset, name: str) -> dict[str, np.ndarray]:
    measured = data.column(name)
    pure = pure_values(data, measured)
    straight_line = (data.fractions * pure).sum(axis=1)
    columns = {f"{name}_deviation [{UNITS[name]}]": measured - straight_line}
    if len(data.components) == 2 and name == data.quantity:
        columns["K_ishikawa"] = _ishikawa_constant(data, measured, pure)
    return columns


def _volume_columns(data: Dataset, w: np.ndarray) -> dict[str, np.ndarray]:
    volumes = w / pure_values(data, data.column("rho"))
    additive_volume = volumes.sum(axis=1)
    columns = {"rho_additive [kg/m3]": 1 / additive_volume}
    if data.molar_masses is not None:
        molar_mass = data.fractions @ data.molar_masses
        excess_volume = 1 / data.column("rho") - additive_volume
        columns["V_excess [cm3/mol]"] = 1000 * molar_mass * excess_volume
    pure_epsilon = pure_values(data, data.column("epsilon"))
    ideal_epsilon = additive_volume / (volumes / pure_epsilon).sum(axis=1)
    columns["epsilon_ideal"] = ideal_epsilon
    columns["epsilon_deviation"] = data.column("epsilon") - ideal_epsilon
    return columns


@np.errstate(all="ignore")
def ideality(data: Dataset) -> pd.DataFrame:
    """The data with what the measured pure liquids allow of these, on each isotherm:

    - the viscosity deviation, η − Σ xᵢηᵢ;
    - Ishikawa's K = (η − η₁) x₁/((η₂ − η) x₂) for a binary, which is constant where his equation
      holds;
    - the density from additive volumes, and the excess molar volume;
    - the dielectric constant from 1/ε = Σ φᵢ/εᵢ, and the measured one less that.
    """
    columns: dict[str, np.ndarray] = {}
    for name in {"eta", "nu"} & set(data.properties):
        columns |= _viscosity_columns(data, name)
    if data.conditions.converts_to("w", data.liquids):
        columns |= _volume_columns(data, data.conditions.to("w", data.liquids).fractions)
    known = {name: columns[name] for name in sorted(columns) if np.isfinite(columns[name]).any()}
    if not known:
        raise InputError(
            "No isotherm has all its pure liquids. Add their rows, or give pure_viscosities=."
        )
    return data.to_frame().assign(**known)
