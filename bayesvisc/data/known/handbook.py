"""Measured constants from the CRC Handbook's tables, as `chemicals` has them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bayesvisc.data.component import Component
from bayesvisc.data.known.molecules import cas_of
from bayesvisc.data.limits import ROOM

HEAVIEST_GAS = 200  # g/mol


class Entry(NamedTuple):
    """NaN where the tables have no value, so that every comparison with it is false."""

    melting: float  # K
    boiling: float  # K, at atmospheric pressure
    density: float  # kg/m3, mostly at 20 or 25 °C

    @property
    def is_room_liquid(self) -> bool:
        return self.melting < 293 and not self.boiling < 303


@lru_cache(maxsize=4096)
def entry(cas: str | None) -> Entry:
    """`chemicals.Tm` and `Tb` are not used, since they fall back on estimates unannounced."""
    if cas is not None:
        from chemicals import miscdata

        for table in (miscdata.CRC_organic_data, miscdata.CRC_inorganic_data):
            if cas in table.index:
                return Entry(*(float(table.at[cas, name]) for name in ("Tm", "Tb", "rho")))
    return Entry(np.nan, np.nan, np.nan)


def gas_points(component: Component) -> tuple[float, float]:
    """Its boiling point, and for what is a gas at room temperature its critical one, in K."""
    cas = cas_of(component)
    boiling = entry(cas).boiling
    if cas is None or boiling > ROOM or (component.molar_mass or 0) > HEAVIEST_GAS:
        return boiling, np.nan
    from chemicals import Tb, Tc

    boiling = np.fmin(boiling, Tb(cas) or np.nan)  # the handbook has none for what sublimes
    return (boiling, Tc(cas) or np.nan) if boiling < ROOM else (entry(cas).boiling, np.nan)
