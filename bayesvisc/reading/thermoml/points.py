"""The measured values of a ThermoML document, in standard units."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from bayesvisc.data.component import Component
from bayesvisc.data.limits import AMBIENT_PRESSURE, ATMOSPHERIC, POSSIBLE
from bayesvisc.data.substances import boils_above
from bayesvisc.errors import InputError
from bayesvisc.reading.thermoml.compounds import Compounds
from bayesvisc.reading.thermoml.values import number, standard_uncertainty, text

PROPERTIES = {
    "Viscosity, Pa*s": ("eta", 1e3),
    "Kinematic viscosity, m2/s": ("nu", 1e6),
    "Mass density, kg/m3": ("rho", 1.0),
    "Speed of sound, m/s": ("u", 1.0),
}
LIQUID = re.compile(r"Liquid( mixture \d)?|Solution( \d)?")
LEAST_OF_LIQUIDS = {"eta": 0.08, "rho": 450.0, "u": 600.0}  # in standard units; gases have less
PRESSURES = ("Pressure, kPa", "Partial pressure, kPa")
DENSITIES = {
    "Mass density, kg/m3",
    "Amount density, mol/m3",
    "Molar volume, m3/mol",
    "Specific volume, m3/kg",
}


@dataclass(frozen=True, order=True)
class Variable:
    kind: str  # "Temperature, K", "Mole fraction", ...
    compound: str = ""
    solvent: tuple[str, ...] = ()
    phase: str = ""


State = dict[Variable, float]
Composition = tuple[tuple[Variable, float], ...]


@dataclass(frozen=True)
class Point:
    compounds: tuple[str, ...]
    composition: Composition
    temperature: float
    pressure: float  # MPa; every ambient one is atmospheric, so that those points join
    name: str
    value: float
    uncertainty: float  # relative
    unfit: str  # why the point cannot be used, if it cannot
    phase_assumed: bool = False


def points(root: Element, known: Compounds) -> Iterator[Point]:
    for block in root.findall("PureOrMixtureData"):
        for described in block.findall("Property"):
            if text(described, ".//ePropName") in PROPERTIES:
                yield from _property_points(block, described, known)


def _property_points(block: Element, described: Element, known: Compounds) -> Iterator[Point]:
    keys = known.named_in(block, "Component")
    if not keys:
        raise InputError("A block of this ThermoML file names no compound.")
    components = [known.components[key] for key in keys]
    name, factor = PROPERTIES[text(described, ".//ePropName")]
    phases = [text(phase, "ePhase") for phase in block.findall("PhaseID")]
    only_phase = phases[0] if len(phases) == 1 else ""
    phase = text(described, "PropPhaseID/ePropPhase") or only_phase
    evaporating = components if "Gas" in phases else []
    values = list(_values(block, text(described, "nPropNumber"), known))
    assumed = not (phase or phases) and _are_a_liquids(name, factor, values, components)
    phase = "Liquid" if assumed else phase
    unfit = _unfit_property(block, described, phase)
    for state, value in values:
        T = _temperature(state)
        converted = number(value, "nPropValue") * factor
        measured = float(f"{converted:.12g}")  # without the round-off of the conversion
        pressure = _pressure(state)
        reason = unfit or _unfit_pressure(state, T, evaporating) or _impossible("p", pressure)
        reason = reason or _unfit_value(value, name, measured) or _impossible("T", T)
        uncertainty = standard_uncertainty(value, described) * factor
        relative = math.nan if reason else uncertainty / measured
        composition = _composition(state, keys, phase)
        yield Point(keys, composition, T, pressure, name, measured, relative, reason, assumed)


def _are_a_liquids(
    name: str, factor: float, values: list[tuple[State, Element]], components: list[Component]
) -> bool:
    """A gas may have a liquid's kinematic viscosity, so there the boiling points must tell."""
    if name != "nu":
        return all(
            number(value, "nPropValue") * factor > LEAST_OF_LIQUIDS[name] for _, value in values
        )
    hottest = max((_temperature(state) for state, _ in values), default=0.0)
    return any(boils_above(component, hottest) for component in components)


def _values(
    block: Element, property_number: str, known: Compounds
) -> Iterator[tuple[State, Element]]:
    variables = {}
    for element in block.findall("Variable"):
        variables[text(element, "nVarNumber")] = _variable(element, "Var", known)
    fixed = {}
    for element in block.findall("Constraint"):
        fixed[_variable(element, "Constraint", known)] = number(element, "nConstraintValue")
    for entry in block.findall("NumValues"):
        state = fixed | _varied(entry, variables)
        for value in entry.findall("PropertyValue"):
            if text(value, "nPropNumber") == property_number:
                yield state, value


def _varied(entry: Element, variables: dict[str, Variable]) -> State:
    state = {}
    for stated in entry.findall("VariableValue"):
        if variable := variables.get(text(stated, "nVarNumber")):
            state[variable] = number(stated, "nVarValue")
    return state


def _variable(element: Element, prefix: str, known: Compounds) -> Variable:
    kind = text(element, f"{element.tag}ID/{element.tag}Type/*")
    compounds = known.named_in(element, f"{element.tag}ID")
    solvent = tuple(sorted(known.named_in(element, "Solvent")))
    phase = text(element, f"{prefix}PhaseID/e{prefix}Phase")
    return Variable(kind, compounds[0] if compounds else "", solvent, phase)


def _temperature(state: State) -> float:
    stated = (value for variable, value in state.items() if variable.kind == "Temperature, K")
    return next(stated, math.nan)


def _pressure(state: State) -> float:
    stated = (value for variable, value in state.items() if variable.kind == "Pressure, kPa")
    pressure = round(next(stated, 0.0) / 1000, 9)
    return ATMOSPHERIC if pressure < AMBIENT_PRESSURE else pressure


def _composition(state: State, keys: tuple[str, ...], phase: str) -> Composition:
    """That of the phase which was measured, and not of a vapour or second liquid beside it."""
    own = []
    for variable, value in state.items():
        is_amount = variable.compound in keys and variable.kind not in PRESSURES
        if is_amount and variable.phase in ("", phase):
            own.append((replace(variable, phase=""), value))
    return tuple(sorted(own))


def _unfit_property(block: Element, described: Element, phase: str) -> str:
    if not LIQUID.fullmatch(phase):
        return f"the phase is {phase.lower() or 'not stated'}, not liquid"
    presentation = text(described, "ePresentation") or "Direct"
    if not presentation.startswith("Direct"):
        return "they are differences, means or ratios, not the property itself"
    origins = [described.find(f".//{tag}") for tag in ("Prediction", "CriticalEvaluation")]
    if any(origin is not None for origin in origins):
        return "they are predicted or evaluated, not measured"
    functions = {text(other, "eFunction") for other in block.findall("AuxiliarySubstance")}
    if functions & {"Solvent", "Buffer"}:
        return "the liquid also holds a solvent or buffer, in an unstated amount"
    return ""


def _unfit_pressure(state: State, T: float, evaporating: list[Component]) -> str:
    kinds = {variable.kind for variable in state}
    if "Pressure, kPa" in kinds:
        return ""
    partial = [value / 1000 for variable, value in state.items() if variable.kind in PRESSURES]
    if any(pressure >= AMBIENT_PRESSURE for pressure in partial):
        return "the pressure is high, and only a part of it is stated"
    if kinds & DENSITIES:
        return "the state is set by a density, at an unstated pressure that may be high"
    if not all(boils_above(component, T) for component in evaporating):
        return "the liquid is under its own vapour, at an unstated pressure that may be high"
    return ""


def _unfit_value(value: Element, name: str, measured: float) -> str:
    if value.find("PropLimit") is not None:
        return "they are upper or lower bounds"
    return _impossible(name, measured)


def _impossible(name: str, value: float) -> str:
    low, high = POSSIBLE[name]
    return "" if low <= value <= high else f"{name} is missing or impossible"
