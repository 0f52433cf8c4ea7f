"""One liquid of a mixture, and what a mixture's list of them must satisfy."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from bayesvisc.data.limits import MOLAR_MASS, POSSIBLE
from bayesvisc.errors import InputError


@dataclass(frozen=True)
class Component:
    """One liquid of a mixture. Whatever is not known is None."""

    name: str
    molar_mass: float | None = None  # g/mol
    cas: str | None = None  # set only where the name was matched to one substance
    density: float | None = None  # kg/m3, as the user gave it
    smiles: str | None = None  # RDKit's canonical form; set only where the molecule is known


def checked_components(given: Any) -> tuple[Component, ...]:
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    components = tuple(given) if listed else (given,)
    for number, component in enumerate(components, 1):
        if not isinstance(component, Component) or not isinstance(component.name, str):
            raise InputError(
                f"Component {number} is {component!r}. Give each liquid as a Component with a "
                "name, such as Component('water', 18.015)."
            )
        if not isinstance(component.smiles, str | None):
            raise InputError(
                f"The smiles of {component.name!r} is {component.smiles!r}. Give text such as "
                "'CCO', or None if the molecule is not known."
            )
        _check_constant(component.name, "molar mass", component.molar_mass, MOLAR_MASS, "g/mol")
        _check_constant(component.name, "density", component.density, POSSIBLE["rho"], "kg/m3")
    if not components:
        raise InputError("components is empty. List every liquid.")
    return components


def _check_constant(name: str, constant: str, value: Any, limits: Any, unit: str) -> None:
    low, high = limits
    if value is None or (isinstance(value, Real) and low <= value <= high):
        return
    shown = value if isinstance(value, Real) else repr(value)
    raise InputError(
        f"The {constant} of {name!r} is {shown}, but it must be a number between {low:g} and "
        f"{high:g} {unit}. Check the unit, or give None if it is not known."
    )
