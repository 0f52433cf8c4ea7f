"""`estimate`: from the liquids' names, or a table of the pure liquids, to an Estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesvisc.data.component import Component
from bayesvisc.data.conditions import Conditions
from bayesvisc.data.dataset import Dataset
from bayesvisc.data.density import DensitySurface
from bayesvisc.data.known.molecules import named_liquids, smiles_of
from bayesvisc.data.known.viscosity import PureViscosity, known_viscosity
from bayesvisc.data.oils import GRADING_TEMPERATURE
from bayesvisc.data.units import parse_temperature
from bayesvisc.errors import InputError, unknown, warn
from bayesvisc.model.cards import ALL_PAIRS, OTHER_PAIRS, flexible_card
from bayesvisc.model.laws.temperature import knots, reference_temperature
from bayesvisc.model.learned.anchoring import anchored_viscosity, measured_pure
from bayesvisc.model.learned.excess import SCATTER
from bayesvisc.model.learned.knowledge import known_of
from bayesvisc.model.learned.volumes import additive_density
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.resolve import volume_error
from bayesvisc.model.suitability import MOST_COMPONENTS, measured_temperatures
from bayesvisc.notes import Kind, Note, texts
from bayesvisc.prediction.states import numbers, plausible
from bayesvisc.prediction.unmeasured import Expectation
from bayesvisc.reading.plausibility import pure_liquid_doubts
from bayesvisc.reading.reader import read
from bayesvisc.results.estimate import Estimate, temperature_doubts
from bayesvisc.results.fit import Fit
from bayesvisc.running.fitting import fit
from bayesvisc.running.workers import on_cores
from bayesvisc.version import __version__

ROOM = 298.15  # K
TERNARY = 1.0
IGNORED_BLENDS = (
    "The data's {count} blends are not used: an estimate takes only the pure liquids. `compare` "
    "uses both the blends and the molecules."
)


@dataclass(frozen=True)
class _Request:
    components: tuple[Component, ...]
    temperatures: list[float]  # K; where it is shown
    reference: float
    data: Dataset | None  # the user's own pure liquids
    notes: list[Note]


def _temperature(T: Any) -> float:
    if np.size(T) != 1:
        raise InputError(f"T is {T!r}, but this takes one temperature. `predict` takes several.")
    (one,) = np.ravel(T)
    return float(plausible("T", parse_temperature(one) if isinstance(one, str) else one)[0])


def _pure_data(
    components: tuple[Component, ...], T: np.ndarray, values: np.ndarray, quantity: str
) -> Dataset:
    """`values` is shaped (temperature, component)."""
    n = len(components)
    count = values.size
    return Dataset(
        components,
        fractions=np.tile(np.eye(n), (len(T), 1)),
        temperature=np.repeat(T, n),
        properties={quantity: values.ravel()},
        uncertainty=np.full(count, np.nan),
        sample=np.arange(count) % n,
        row=np.arange(count) + 1,
    )


def _given(components: tuple[Component, ...], T: float, pure: Any) -> Dataset | None:
    listed = list(pure) if np.ndim(pure) == 1 else []
    given = np.array([value is not None for value in listed])
    values = np.ones(len(listed))
    if given.any():
        values[given] = numbers("pure", [value for value in listed if value is not None])
    if len(listed) != len(components) or (values <= 0).any():
        raise InputError(
            f"pure is {pure!r}, but it must give {len(components)} viscosities above 0 in mPa s, "
            "with None for one that is to be looked up."
        )
    data = _pure_data(components, np.array([T]), values[None], "eta")
    return data.select(given) if given.any() else None


def _named(names: Sequence[str], T: Any, pure: Any) -> _Request:
    if len(names) < 2 or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"The liquids are {names!r}, but give two or more names, CAS numbers, SMILES or InChI."
        )
    if T is None and pure is not None:
        raise InputError("Give T (--T): the temperature at which the pure viscosities hold.")
    components = named_liquids(names)
    reference = ROOM if T is None else _temperature(T)
    data = None if pure is None else _given(components, reference, pure)
    doubts = [] if data is None else pure_liquid_doubts(data)
    notes = [Note(Kind.IMPLAUSIBLE, text) for text in doubts]
    return _Request(components, [reference], reference, data, notes)


def _with_molecule(component: Component) -> Component:
    smiles = smiles_of(component)
    if smiles is None:
        raise InputError(
            f"{component.name!r} is not known as one molecule, and an estimate rests on the "
            "molecules. Name the liquids with components= (--components), or use `compare`, which "
            "falls back on what mixtures do in general."
        )
    molar_mass = component.molar_mass or named_liquids([smiles])[0].molar_mass
    return replace(component, smiles=smiles, molar_mass=molar_mass)


def _tabulated(data: Dataset, T: Any) -> _Request:
    if data.one_liquid:
        raise InputError("The table is of one liquid, so there is no blend. Use `compare`.")
    if not data.ambient.all():
        raise InputError("An estimate holds at ambient pressure alone. Use `compare`.")
    components = tuple(map(_with_molecule, data.components))
    measured = measured_temperatures(data)
    reference = reference_temperature(measured) if T is None else _temperature(T)
    notes = list(data.notes)
    is_pure = data.fractions.max(axis=1) == 1
    if not is_pure.all():
        notes.append(Note(Kind.ASSUMPTION, IGNORED_BLENDS.format(count=(~is_pure).sum())))
    usable = is_pure & data.has_viscosity
    own = replace(data.select(usable), components=components, basis="x") if usable.any() else None
    shown = knots(measured) if T is None else [reference]
    return _Request(components, shown, reference, own, notes)


def _check_liquids(components: Sequence[Component]) -> None:
    if len(components) > MOST_COMPONENTS:
        raise InputError(
            f"There are {len(components)} liquids, and the limit is {MOST_COMPONENTS}. "
            "Leave out the least of them."
        )
    first_names: dict[str | None, str] = {}
    for component in components:
        if component.smiles in first_names:
            raise InputError(
                f"{first_names[component.smiles]!r} and {component.name!r} are the same molecule. "
                "Give each liquid once."
            )
        first_names[component.smiles] = component.name


def _pure_curve(request: _Request, i: int, density: DensitySurface | None) -> PureViscosity:
    component = request.components[i]
    if request.data is not None:
        temperatures, log_values = measured_pure(request.data, i, density)
        if len(temperatures):
            return anchored_viscosity(component, temperatures, log_values, request.reference)
    return known_viscosity(component, request.reference)


def _recipe(request: _Request, density: DensitySurface | None) -> Recipe:
    masses = [float(component.molar_mass or np.nan) for component in request.components]
    return Recipe(
        name="estimate",
        title="Estimate from the molecules",
        equation="",
        options={},
        flexible=False,
        response="eta" if request.data is None else request.data.quantity,
        quantity="eta",
        n_components=len(masses),
        basis="x",
        molar_masses=masses,
        density=density,
        pure=[],
        law="isothermal",  # so that T may be left out; the pure liquids have their own curves
        reference=request.reference,
        knots=request.temperatures,
        latents=[],
        fixed={},
        own_priors=[],
        noise="normal",
        outliers=[],
        model_error={"volume": volume_error(density, masses)},
        needs=[],
    )


def _shown_data(request: _Request, recipe: Recipe, pure: list[PureViscosity]) -> Dataset:
    """The pure liquids where the estimate is shown, in the user's own quantity."""
    T = np.array(request.temperatures)
    values = np.exp([liquid.log_viscosity(T) for liquid in pure]).T
    if recipe.response == "nu" and recipe.density:
        any_blend = np.eye(len(pure))[[0] * len(T)]
        values = values * recipe.density.pure_volumes(Conditions(any_blend, T))
    return _pure_data(request.components, T, values, recipe.response)


@on_cores(1)
def _estimated(request: _Request, knowledge: str) -> Estimate:
    components = request.components
    _check_liquids(components)
    density = additive_density(components, request.reference, request.data)
    recipe = _recipe(request, density)
    pure = [_pure_curve(request, i, density) for i in range(len(components))]
    at_reference = np.array([one.log_viscosity(np.array([request.reference]))[0] for one in pure])
    known = known_of(components, at_reference, request.reference, knowledge)
    data = _shown_data(request, recipe, pure)
    doubts = [*known.doubts, *temperature_doubts(data, np.array(request.temperatures))]
    notes = (*request.notes, *(Note(Kind.MOLECULES, text) for text in doubts))
    expectation = Expectation(pure, known.excesses, SCATTER, TERNARY)
    return Estimate(data, recipe, expectation, texts(notes), __version__, notes)


def _of_oils(data: Dataset, T: Any) -> Fit:
    """The flexible model of oils, which with no blend is ASTM D7152 and its learned error."""
    measured = measured_temperatures(data)
    usual = measured[0] if len(measured) == 1 else GRADING_TEMPERATURE
    asked = float(usual) if T is None else _temperature(T)
    found = fit(data, flexible_card(), engine="direct", seed=0, progress=False)
    return replace(found, recipe=replace(found.recipe, default_temperature=asked))


def estimate(
    liquids: Any,
    T: float | str | None = None,
    pure: Sequence[float | None] | None = None,
    *,
    knowledge: str = ALL_PAIRS,
    **read_options: Any,
) -> Estimate | Fit:
    """Estimate the viscosity of blends that nobody has measured, from the molecules.

    `liquids` lists two or more names, CAS numbers, SMILES or InChI. `T` is in kelvin, or text such
    as "35C"; by default it is 298.15 K. `pure` gives your own viscosities of the pure liquids at
    `T`, in mPa s, with None for one that is to be looked up. `liquids` may also be anything that
    `read` takes, with its options, and then gives the pure liquids. With `knowledge="other-pairs"`
    the mixture's own pairs are left out of what was learned.

    A table of oils gives a Fit, which blends them by ASTM D7152.

    >>> guess = estimate(["hexane", "hexadecane"], T=298.15, pure=[0.30, 3.06])
    >>> float(guess.predict(x=0.5)["median"].round(1)[0])
    1.3
    """
    if knowledge not in (ALL_PAIRS, OTHER_PAIRS):
        raise unknown("knowledge for an estimate,", knowledge, (ALL_PAIRS, OTHER_PAIRS))
    if not isinstance(liquids, list | tuple | np.ndarray):
        data = read(liquids, **read_options)
        if pure is not None:
            raise InputError("pure= goes with names. With a table, give pure_viscosities=.")
        if data.of_oils:
            return _of_oils(data, T)
        result = _estimated(_tabulated(data, T), knowledge)
        warn(note.text for note in result.notes if note not in data.notes)
        return result
    if read_options:
        raise InputError(f"{next(iter(read_options))}= goes with a table, not with names.")
    result = _estimated(_named(list(liquids), T, pure), knowledge)
    warn(result.warnings)
    return result
