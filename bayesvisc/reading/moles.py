"""Mass and volume fractions become mole fractions, where enough is known of the liquids."""

from dataclasses import replace

import numpy as np

from bayesvisc.data.checks import normalised
from bayesvisc.data.conditions import BASES, Liquids
from bayesvisc.data.dataset import Measurements
from bayesvisc.data.limits import ROOM
from bayesvisc.data.substances import pure_density
from bayesvisc.reading.account import Account


def by_mole(data: Measurements, account: Account) -> Measurements:
    if data.basis == "x":
        return data
    liquids = _liquids(data, account)
    if not data.conditions.converts_to("x", liquids):
        option = "molar_masses=" if liquids.molar_masses is None else "densities="
        account.lack(f"Compositions stay as {BASES[data.basis]}s; mole fractions need {option}.")
        return data
    account.understood["composition"] = f"{BASES[data.basis]}s, converted to mole fractions"
    moles = data.conditions.amounts("x", liquids)
    return replace(data, fractions=normalised(moles), basis="x")


def _liquids(data: Measurements, account: Account) -> Liquids:
    """With their volumes only where those would complete the conversion."""
    if data.basis != "phi" or data.molar_masses is None:
        return data.liquids
    densities = _mixing_densities(data, account)
    if densities is None:
        return data.liquids
    volumes = np.tile(1000 / densities, (len(data), 1))
    return Liquids(data.molar_masses, lambda _: volumes)


def _mixing_densities(data: Measurements, account: Account) -> np.ndarray | None:
    """Volumes are measured once, at the bench, so one temperature serves every row."""
    nearest = np.abs(data.temperatures - ROOM).argmin()
    T = data.temperatures[[nearest]]
    densities = []
    for component in data.components:
        density = np.array([component.density]) if component.density else pure_density(component, T)
        if density is None:
            return None
        densities.append(density)
    if not all(component.density for component in data.components):
        account.assume(
            f"Volume fractions are converted with tabulated pure densities at {T[0]:g} K."
        )
    return np.concatenate(densities)
