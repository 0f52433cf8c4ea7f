"""A card and a data set become a Recipe, with a note of each thing that was assumed."""

from collections.abc import Sequence

import numpy as np

from bayesvisc.data.conditions import BASES
from bayesvisc.data.dataset import Dataset
from bayesvisc.data.density import DensitySurface
from bayesvisc.equations.registry import Equation
from bayesvisc.errors import InputError
from bayesvisc.model.cards import Card, find_equation
from bayesvisc.model.latents import UNSEEN, Setting, make_latents
from bayesvisc.model.laws.temperature import knots, reference_temperature
from bayesvisc.model.learned import LEARNED, OILS
from bayesvisc.model.learned.excess import NINE_IN_TEN
from bayesvisc.model.learned.pairs import typical_slope
from bayesvisc.model.recipe import BEND, DRIFT, SLOPE, Recipe, latent_name
from bayesvisc.model.suitability import (
    NAMES,
    acting_quantity,
    check_composition,
    density_of,
    lesser_component,
    measured_temperatures,
    needed_columns,
    scored_rows,
)
from bayesvisc.notes import Kind, Note, about

WIDE_SPAN = 25  # K
HIGHEST_CEILING = 0.03  # no error in making up a sample is larger; a wrong bottle is an outlier
VOLUME_ERROR = 0.0075  # from the densities of 100 binaries in the ThermoML Archive
AQUEOUS_VOLUME_ERROR = 0.02  # water shrinks with alcohols and amines by up to 4 %
WATER = 18.015  # g/mol
OWN_PAIRS = (
    "its curve starts from published pairs that include measurements of {pairs}, perhaps "
    'these very ones. knowledge="other-pairs" (--knowledge other-pairs) leaves them out.'
)
LONE = (
    "Measured at one temperature only: {names}. Such a liquid takes its slope from what others of "
    "its viscosity have, so its intervals widen at other temperatures."
)
TYPICAL_COMPRESSION = (
    "No density was measured under pressure, so dynamic and kinematic viscosity are converted with "
    "a typical liquid's compressibility."
)
OPEN_CURVE = (
    "Two temperatures so far apart leave the curve between them open, by 10 % for a viscous "
    "liquid. For oils give their kinematic viscosities; otherwise "
    "measure a third temperature."
)


def _noise_names(card: Card, samples: np.ndarray, outliers: Sequence[int]) -> list[str]:
    names = ["sigma"]
    reused = len(np.unique(samples)) < len(samples)
    if reused and card.noise != "normal":
        names.append("sigma_sample")
    if outliers:
        names.append("sigma_outlier")
    return names


def volume_error(density: DensitySurface | None, masses: Sequence[float] | None) -> float:
    """The scale of what additive volumes miss in ln(density); 0 where they are not assumed."""
    if density is None or density.excess or len(density.pure) == 1:
        return 0.0
    aqueous = any(abs(mass - WATER) < 0.05 for mass in masses or ())
    return AQUEOUS_VOLUME_ERROR if aqueous or not masses else VOLUME_ERROR


def _follows_the_trade(card: Card, data: Dataset) -> bool:
    """Whether oils get their own rules. A card that sets a variable which those lack, or to which
    they give another meaning, keeps the usual ones."""
    if not data.of_oils:
        return False
    n = len(data.components)
    pure = [f"{quantity}{i + 1}" for quantity in NAMES for i in range(n)]
    own = {latent_name(name, role) for name in pure for role in (SLOPE, BEND, DRIFT)}
    own |= {"curvature", "roughness", "amplitude", "trend"}
    if card.equation_for_oils:
        constants = find_equation(card.equation).constants(n, card.options)
        own |= {constant.name for constant in constants if constant.warps}
    return not any(map(card.sets, own))


def _equation_for(card: Card, data: Dataset) -> Equation:
    for_oils = card.equation_for_oils if _follows_the_trade(card, data) else ""
    return find_equation(for_oils or card.equation)


def _law(card: Card, data: Dataset) -> str:
    if len(measured_temperatures(data)) == 1:
        return "isothermal"
    return card.temperature_law or ("d341" if _follows_the_trade(card, data) else "andrade")


def lone_liquids(data: Dataset) -> dict[int, int]:
    """By position, a pure row of each liquid that was measured at one temperature, blends too."""
    lone = {}
    for i, fraction in enumerate(data.fractions.T):
        present = data.has_viscosity & (fraction > 0)
        alone = np.flatnonzero(present & (fraction == 1))
        if len(alone) and np.ptp(data.isotherm[present]) == 0:
            lone[i] = int(alone[data.conditions.pressures[alone].argmin()])
    return lone


def _typical_slopes(data: Dataset, pure: dict[int, str], reference: float) -> dict[str, float]:
    """E/RT₀ of the lone liquids, by the name of their viscosity."""
    slopes = {}
    for i, row in lone_liquids(data).items():
        there = typical_slope(np.log(data.column(data.quantity)[row]))
        if i in pure:
            slopes[pure[i]] = float(there * data.temperature[row] / reference)
    return slopes


def _drift_steps(equation: Equation, data: Dataset, drifts: bool, at: list[float]) -> int:
    """One liquid has no series to drift, so its free curve drifts itself."""
    free_liquid = data.one_liquid and equation.traits.flexible and len(at) > 2
    return len(at) - 1 if drifts or free_liquid else 0


def resolve(
    card: Card, data: Dataset, outliers: Sequence[int] = (), sample_ceiling: float = HIGHEST_CEILING
) -> Recipe:
    """Raises UnsuitedModel, with the reason, where the model does not suit the data."""
    equation = _equation_for(card, data)
    if len(scored_rows(data)) < data.fewest_rows:
        raise InputError(
            "Fewer than two rows have a viscosity. Add rows, or give pure_viscosities=."
        )
    check_composition(equation, data)
    needs = needed_columns(equation, data)
    rows = scored_rows(data, needs)

    temperatures = measured_temperatures(data)
    reference = reference_temperature(temperatures)
    law = _law(card, data)
    solute = lesser_component(data) if equation.traits.solution else None
    density = density_of(data, solute)
    quantity = acting_quantity(equation, data, law, density)
    n = len(data.components)
    constants = equation.constants(n, card.options)
    pure = {i: name for i, name in enumerate(equation.pure_names(quantity, n)) if i != solute}
    pure_names = list(pure.values())

    plain = card.noise == "normal"
    outliers = [] if plain else [int(row) for row in outliers if row in rows]
    noise = _noise_names(card, data.sample[rows], outliers)
    bounded = "sigma_sample" in noise and not card.sets("sigma_sample")
    masses = None if data.molar_masses is None else data.molar_masses.tolist()
    at = knots(temperatures)
    steps = _drift_steps(equation, data, any(constant.drifts for constant in constants), at)
    model_error = LEARNED["model_error"] | UNSEEN | {"volume": volume_error(density, masses)}
    origins = np.unique(data.origin_of_rows[rows]).tolist()
    if data.of_oils:
        model_error |= {f"walther_{key}": value for key, value in OILS["walther_slope"].items()}
    setting = Setting(
        law,
        steps,
        masses,
        sources=len(origins),
        pressure=data.several_pressures,
        any_viscosity=data.one_liquid or data.of_oils,
        lone=_typical_slopes(data, pure, reference),
    )
    return Recipe(
        name=card.name,
        title=card.title,
        equation=equation.name,
        options=dict(card.options),
        flexible=equation.traits.flexible,
        response=data.quantity,
        quantity=quantity,
        n_components=n,
        basis=data.basis,
        molar_masses=masses,
        density=density,
        pure=pure_names,
        law=law,
        reference=reference,
        knots=at,
        latents=make_latents(card, pure_names, constants, noise, setting),
        fixed={name: float(value) for name, value in card.fixed.items()},
        own_priors=sorted(card.priors),
        noise="normal" if plain else "measured",
        outliers=outliers,
        model_error={} if plain else model_error,
        needs=needs,
        sample_ceiling=sample_ceiling if bounded else None,
        origins=origins if len(origins) > 1 else [],
        pressures=data.pressure_range,
        oils=data.of_oils,
        solvent=None if solute is None else 1 - solute,
    )


def _conversions(recipe: Recipe) -> list[str]:
    equation = find_equation(recipe.equation)
    density = recipe.density
    texts = []
    if density and density.typical_compression and recipe.quantity != recipe.response:
        texts.append(TYPICAL_COMPRESSION)
    if recipe.n_components == 1:
        return texts
    if density and not density.excess and recipe.solvent is not None:
        texts.append(f"Molarities come from {density.description}.")
    elif density and not density.excess and recipe.quantity != recipe.response:
        reach = 100 * NINE_IN_TEN * volume_error(density, recipe.molar_masses)
        texts.append(
            f"Dynamic and kinematic viscosity are converted by {density.description}. That can be "
            f"off by {reach:.1g} %, which predictions allow for and constants' intervals do not."
        )
    elif density and density.looked_up and {"phi", "V"} & set(equation.inputs):
        texts.append(f"Volume fractions come from {density.description}.")
    if recipe.quantity != equation.quantity and not recipe.oils:
        kind = NAMES[recipe.quantity]
        texts.append(f"With no density, the empirical equations act on the {kind} viscosity.")
    if "x" in equation.inputs and recipe.basis != "x" and not recipe.oils:
        kind = BASES[recipe.basis]
        texts.append(f"With no molar masses, the empirical equations act on {kind}s.")
    return texts


def assumptions(recipe: Recipe, data: Dataset) -> list[Note]:
    """What was assumed on the user's behalf to put this model on these data."""
    texts = _conversions(recipe)
    far_apart = len(recipe.knots) == 2 and np.ptp(recipe.knots) > WIDE_SPAN
    if recipe.law == "andrade" and recipe.pure and far_apart:
        texts.append(OPEN_CURVE)
    lone = [data.components[i].name for i in lone_liquids(data)]
    if lone and recipe.pure and not recipe.isothermal:
        texts.append(LONE.format(names=" and ".join(lone)))
    notes = [Note(Kind.ASSUMPTION, text) for text in texts]
    if recipe.measured_pairs:
        text = OWN_PAIRS.format(pairs=" and of ".join(recipe.measured_pairs))
        notes.append(about(recipe.name, Kind.MOLECULES, text))
    left_out = len(scored_rows(data)) - len(scored_rows(data, recipe.needs))
    if left_out:
        text = f"{recipe.name} leaves out {left_out} rows that lack {' or '.join(recipe.needs)}."
        notes.append(Note(Kind.ASSUMPTION, text, recipe.name))
    return notes
