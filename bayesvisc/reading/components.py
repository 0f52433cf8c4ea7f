"""Names, molar masses and densities, from the file and from the caller, become Components."""

from collections.abc import Sequence
from dataclasses import replace

from bayesvisc.data.component import Component
from bayesvisc.data.limits import MOLAR_MASS, POSSIBLE
from bayesvisc.data.structures import is_drawn, marked, structure, unmarked
from bayesvisc.data.substances import MASS_AGREES, Substance, identify, same_liquid, substance_of
from bayesvisc.errors import InputError
from bayesvisc.reading.account import Account
from bayesvisc.reading.options import Numbers, Options

UNNAMED = "the liquid"
GRAMS_BELOW = 25  # a density below this is in g/cm3


def placeholder(position: int) -> str:
    return f"component {position + 1}"


def is_placeholder(name: str) -> bool:
    return name.startswith("component ") or name == UNNAMED


def identifier(component: Component) -> str:
    """Its name, marked if it was read as SMILES, so that "CO" still means methanol."""
    drawn = structure(component.name) if component.smiles else None
    return marked(component.name) if drawn and drawn.smiles == component.smiles else component.name


def arrange(stated: Sequence[str], asked: Sequence[str]) -> list[int]:
    """For each name asked for, its position in the source.

    Names that match nothing take the free places in turn.
    """
    free = list(range(len(stated)))
    if not asked:
        return free
    check_count("components", asked, len(stated))
    found = {}
    for place, name in enumerate(asked):
        if matches := [i for i in free if same_liquid(name, stated[i])]:
            found[place] = matches[0]
            free.remove(matches[0])
    return [found[place] if place in found else free.pop(0) for place in range(len(asked))]


def picks(stated: Sequence[Component], asked: Sequence[str]) -> list[int]:
    """The positions of the names asked for, if those are some but not all of these liquids."""
    names = list(map(identifier, stated))
    found = [next((i for i, own in enumerate(names) if same_liquid(one, own)), -1) for one in asked]
    return found if -1 not in found and len(set(found)) == len(found) < len(names) else []


def check_count(option: str, values: Sequence[object], count: int) -> None:
    if values and len(values) != count:
        raise InputError(
            f"{option} has {len(values)} entries, {list(values)}, "
            f"but the data have {count} components."
        )


def describe(
    stated: Sequence[Component], options: Options, account: Account
) -> tuple[Component, ...]:
    """The source's components, already in order, overlaid with the options and looked up."""
    check_count("molar_masses", options.molar_masses, len(stated))
    check_count("densities", options.densities, len(stated))
    blank = (None,) * len(stated)
    names = options.components or [component.name for component in stated]
    masses = options.molar_masses or blank
    densities = _in_kg_per_m3(options.densities or blank, account)
    components = []
    for i, in_source in enumerate(stated):
        named = _renamed(in_source, names[i], i, account)
        mass = masses[i] or named.molar_mass
        density = densities[i] or _in_kg_per_m3((named.density,), account)[0]
        component = replace(named, molar_mass=mass, density=density)
        components.append(_look_up(component, i, account))
    return tuple(components)


def _renamed(stated: Component, name: str, position: int, account: Account) -> Component:
    """What the source says of a liquid is dropped if the new name is another substance's."""
    is_same = same_liquid(stated.name, name) or _is_its_structure(stated, name)
    if not is_placeholder(stated.name) and not is_same:
        account.assume(
            f"Component {position + 1} is {unmarked(stated.name)!r} in the source, "
            f"and is taken to be {unmarked(name)!r} as asked."
        )
        if (stated.smiles or identify(stated.name)) and identify(name):
            return Component(name)
    return replace(stated, name=name)


def _is_its_structure(stated: Component, name: str) -> bool:
    substance = identify(name) if stated.smiles else None
    return substance is not None and substance.smiles == stated.smiles


def _in_kg_per_m3(densities: Numbers, account: Account) -> Numbers:
    low, high = POSSIBLE["rho"]
    converted = []
    for density in densities:
        if density and density < GRAMS_BELOW:
            account.assume(
                "The pure densities are too small for kg/m3, and are taken to be in g/cm3."
            )
            density *= 1000
        if density and not low < density < high:
            raise InputError(
                f"densities is {list(densities)}, but liquids have about 500 to 3000 kg/m3."
            )
        converted.append(density)
    return tuple(converted)


def _look_up(component: Component, position: int, account: Account) -> Component:
    mass = component.molar_mass
    lightest, heaviest = MOLAR_MASS
    if mass is not None and not lightest <= mass <= heaviest:
        raise InputError(
            f"The molar mass of {component.name!r} is {mass:g}. Give molar_masses in g/mol."
        )
    substance = identify(component.name) if is_drawn(component.name) else substance_of(component)
    component = replace(component, name=unmarked(component.name))
    if substance is None:
        _note_unmatched(component, placeholder(position), account)
        return component
    return _matched(component, substance, placeholder(position), account)


def _note_unmatched(component: Component, key: str, account: Account) -> None:
    name = component.name
    mass = f"{component.molar_mass:g} g/mol" if component.molar_mass else "no molar mass"
    account.understood[key] = f"{name}: matched to no substance; {mass}"
    if component.molar_mass is None and name not in (key, UNNAMED):
        account.lack(
            f"{name!r} is not known as one substance, so it has no molar mass. Give molar_masses=."
        )


def _matched(component: Component, substance: Substance, key: str, account: Account) -> Component:
    """The component, with as much of the substance as is sure."""
    name = component.name
    mass = component.molar_mass
    number = f"CAS {substance.cas}, " if substance.cas else ""
    match = f"{substance.name} ({number}{substance.molar_mass:.2f} g/mol)"
    if mass and abs(mass / substance.molar_mass - 1) > MASS_AGREES:
        account.understood[key] = f"{name}: {mass:g} g/mol as given, so not {match}"
        account.assume(
            f"{name!r} suggests {match}, but has {mass:g} g/mol here. "
            "That mass is used, and not the match."
        )
        return replace(component, cas=None, smiles=None)
    if substance.route == "isomer":
        account.understood[key] = f"{name}: some isomer of {match}"
        if mass is None:
            account.assume(
                f"{name!r} names no one isomer, so only the molar mass of {match} is used."
            )
        return replace(component, molar_mass=mass or substance.molar_mass)
    account.understood[key] = f"{name}: {match}, by {substance.route}"
    if substance.route in ("abbreviation", "synonym"):
        account.assume(f"{name!r} is taken to be {match}.")
    smiles = substance.smiles
    return replace(
        component, molar_mass=mass or substance.molar_mass, cas=substance.cas, smiles=smiles
    )
