"""The fitted equation as a Python function with no dependencies, and as a spreadsheet formula."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter

from bayesvisc.data.conditions import BASES, Conditions
from bayesvisc.data.dataset import SHOWN_UNITS
from bayesvisc.data.isotherms import SAME_ISOTHERM
from bayesvisc.errors import InputError, printable
from bayesvisc.model.points import Points
from bayesvisc.model.suitability import measured_inputs
from bayesvisc.reporting.exports.symbols import Symbol, Symbols, spell
from bayesvisc.results.comparison import leading_fit
from bayesvisc.results.fit import Fit
from bayesvisc.results.isotherms import Isotherms
from bayesvisc.results.parameters import derive

LONGEST_FORMULA = 8192  # characters; Excel's limit
CELL = re.compile(r"\$?[A-Za-z]{1,3}\$?\d+")
MEASURED = {
    "T": "the temperature in K",
    "p": "the pressure in MPa",
    "u": "the sound speed in m/s",
    "rho": "the density in kg/m³",
}
NEAR = 0.1  # posterior standard deviations
MOST_NUMBERS = 1_000_000  # in the curves that are compared


def typical_vector(fit: Fit) -> np.ndarray:
    """The posterior medians; or the means or a draw, if that gives the median curve better.

    The medians of correlated constants can together miss the data.
    """
    medians = np.median(fit.vectors, axis=0)
    candidates = np.vstack([medians, fit.vectors.mean(axis=0), fit.vectors])
    count = max(MOST_NUMBERS // len(fit.target.rows), 200)
    with np.errstate(all="ignore"):
        some = fit.target.space.unpack(np, candidates[:count])
        curves = np.atleast_2d(fit.target.residuals(some))
        centre = np.median(curves[2:], axis=0)
        spread = np.maximum(curves[2:].std(axis=0), 1e-9)  # a fixed pure liquid has none
        distance = np.nan_to_num(np.abs((curves - centre) / spread).max(axis=1), nan=np.inf)
    return medians if distance[0] <= NEAR else candidates[distance.argmin()]


def inputs(fit: Fit) -> list[str]:
    """The formula's arguments: every fraction but the last, T and p where they matter, and what
    else the model needs."""
    recipe = fit.recipe
    names = [f"{recipe.basis}{i}" for i in range(1, recipe.n_components)]
    names += [axis for axis in "Tp" if axis in recipe.range.axes + "T" * (not recipe.pure)]
    return names + measured_inputs(fit.target.curve.equation)


def meanings(fit: Fit) -> dict[str, str]:
    """Each argument in words, with its unit."""
    basis = fit.recipe.basis
    words = dict(MEASURED)
    for i, component in enumerate(fit.data.components, 1):
        words[f"{basis}{i}"] = f"the {BASES[basis]} of {component.name}"
    return {name: words[name] for name in inputs(fit)}


def default_cells(fit: Fit) -> dict[str, str]:
    """The argument that each of A2, B2, ... holds."""
    return {f"{get_column_letter(i)}2": name for i, name in enumerate(inputs(fit), 1)}


def symbolic_points(fit: Fit) -> Points:
    """One point, whose `inputs` are Symbols of those names."""
    recipe = fit.recipe
    names = inputs(fit)
    given = {name: np.array([Symbol(name)]) for name in names}
    free_fractions = [given.pop(name) for name in names[: recipe.n_components - 1]]
    fractions = np.column_stack([*free_fractions, np.ones(1) - sum(free_fractions)])
    T = given.pop("T", np.array([recipe.reference]))
    conditions = Conditions(fractions, T, recipe.basis, given.pop("p", None))
    return fit.target.curve.points(Symbols(), conditions, given)


@contextmanager
def as_a_formula(fit: Fit) -> Iterator[None]:
    try:
        yield
    except (AttributeError, TypeError) as error:
        raise InputError(f"{fit.name} cannot be written as a formula: {error}.") from None


def _formula(fit: Fit, vector: np.ndarray) -> Any:
    """The viscosity as a Symbol, from running the fitted curve on symbolic arguments."""
    xp = Symbols()
    values = fit.target.space.unpack(np, vector)
    with as_a_formula(fit):
        logarithm = np.ravel(fit.target.curve(xp, values, symbolic_points(fit)))[0]
    if getattr(logarithm, "head", "") == "log":
        return logarithm.arguments[0]
    return xp.exp(logarithm)


def _heading(fit: Fit, vector: np.ndarray) -> list[str]:
    """Comments that give the fit, its constants and the meaning of each argument."""
    notes = [f"{fit.recipe.title}, fitted to {fit.data.headline}."]
    constants = derive(fit.target, vector[None])
    for name, value in constants.draws.items():
        if name not in fit.recipe.noise.names:
            notes.append(f"{name} = {value[0]:.6g} {constants.units[name]}".strip())
    notes.append(f"It holds for {fit.recipe.range.described(fit.recipe.basis)}.")
    notes += [f"{name} is {meaning}." for name, meaning in meanings(fit).items()]
    return ["# " + printable(note) for note in notes]  # users' text must not become code


def _definition(fit: Fit, vector: np.ndarray, name: str) -> list[str]:
    named, last = spell(_formula(fit, vector), {}, spreadsheet=False, shared=True)
    response = fit.recipe.response
    return [
        "",
        "",
        f"def {name}({', '.join(inputs(fit))}):",
        f'    """{response} in {SHOWN_UNITS[response]}."""',
        *(f"    {term} = {text}" for term, text in named.items()),
        f"    return {last}",
    ]


def _for_isotherms(result: Isotherms) -> list[str]:
    """A function for each, and one that picks by the temperature."""
    comments: list[str] = []
    definitions: list[str] = []
    branches = []
    arguments = {"T": None}
    for number, (T, part) in enumerate(result.items(), 1):
        fit = leading_fit(part)
        vector = typical_vector(fit)
        comments += _heading(fit, vector)
        definitions += _definition(fit, vector, f"isotherm_{number}")
        arguments |= dict.fromkeys(inputs(fit))
        call = f"isotherm_{number}({', '.join(inputs(fit))})"
        branches += [f"    if abs(T - {T!r}) <= {SAME_ISOTHERM}:", f"        return {call}"]
    signature = ", ".join([*list(arguments)[1:], "T"])
    refusal = f'    raise ValueError("T must be one of {list(result)}, in K.")'
    picker = ["", "", f"def viscosity({signature}):", *branches, refusal]
    return [*comments, "import math", *definitions, *picker]


def python_function(result: Any) -> str:
    """The source of `viscosity(x1, ..., T)` for a Fit, a Comparison's best or Isotherms, at one set
    of constants."""
    if isinstance(result, Isotherms):
        body = _for_isotherms(result)
    else:
        fit = leading_fit(result)
        vector = typical_vector(fit)
        body = [*_heading(fit, vector), "import math", *_definition(fit, vector, "viscosity")]
    # Python looks for an encoding in the first two lines, so users' text must not stand there.
    lines = ["# Written by bayesvisc.", "#", *body]
    return "\n".join(lines) + "\n"


def spreadsheet_formula(result: Any, cells: list[str] | None = None) -> str:
    """The same as a formula in English Excel's syntax.

    `cells` hold the function's arguments: by default A2, B2, ... A formula too long for one cell is
    shortened with LET, which needs Excel 2021 or LibreOffice 24.8.
    """
    fit = leading_fit(result)
    names = inputs(fit)
    cells = cells or list(default_cells(fit))
    if len(cells) != len(names) or not all(CELL.fullmatch(str(cell)) for cell in cells):
        raise InputError(
            f"cells is {cells!r}, but it must give a cell such as A2 for each of: "
            f"{', '.join(names)}."
        )
    formula = _formula(fit, typical_vector(fit))
    places = dict(zip(names, cells, strict=True))
    named, last = spell(formula, places, spreadsheet=True, shared=True)
    definitions = "".join(f"{name},{text}," for name, text in named.items())
    shortened = f"=LET({definitions}{last})"
    if len(shortened) > LONGEST_FORMULA:
        raise InputError(
            f"{fit.name}'s formula is too long for a cell. "
            "Export the Python function or a prediction grid."
        )
    _, expression = spell(formula, places, spreadsheet=True, shared=False)
    plain = f"={expression}"
    return plain if len(plain) <= LONGEST_FORMULA else shortened
