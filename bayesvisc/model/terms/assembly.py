"""The terms' latents gathered in order, with the scales that they share and the card's own word."""

from collections import Counter
from dataclasses import replace
from itertools import combinations
from math import log

import numpy as np

from bayesvisc.equations.constants import RANGES, Constant
from bayesvisc.errors import InputError, UnsuitedModel, unknown
from bayesvisc.model.cards import Card
from bayesvisc.model.latents import LEVEL, UNBOUNDED, Latent, latent_name
from bayesvisc.model.learned import LEARNED, MOST_CONTRAST, OILS
from bayesvisc.model.priors import Prior, gaussian
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.terms.liquids import DOUBT
from bayesvisc.model.terms.pairs import BLOCKS

OUTLIER = gaussian("log", log(0.05), 1.5)
# These multiply errors that were learned, so are about 1. Many rows may find the pairs' far
# smaller, and a pair that is unlike what was expected must not pass for noise.
ABOUT_ONE = dict.fromkeys(BLOCKS, Prior("HalfCauchy", {"beta": 0.4}))
ABOUT_ONE[DOUBT] = gaussian("log", 0, 0.8)  # a real sample may be far from its known value


def _of_constant(recipe: Recipe, card: Card, constant: Constant) -> list[Latent]:
    shrink = {scale: power for scale, power in constant.shrink.items() if power}
    latents = [recipe.mixing.level(recipe, card, constant, shrink)]
    # A fixed viscosity is fixed at the reference temperature, and any other constant at all.
    held = constant.name in card.fixed and constant.unit != "viscosity"
    if constant.varies and not held:
        latents += recipe.pressure.of_constant(constant, shrink)
        latents += recipe.law.of_constant(constant, shrink)
    return latents


def _mass_contrast(masses: list[float] | None) -> float:
    """Liquids of unlike size depart further from ideal mixing."""
    ratios = [abs(log(first / second)) for first, second in combinations(masses or (), 2)]
    return (
        min(float(np.mean(ratios)), MOST_CONTRAST) if ratios else LEARNED["typical_mass_contrast"]
    )


def _known_scale(name: str) -> dict[str, float]:
    scales = LEARNED["scales"] | {"oil_amplitude": OILS["oil_amplitude"]}
    if name not in scales:
        raise unknown("shared scale", name, scales)
    return scales[name]


def _learned(name: str, recipe: Recipe) -> Prior:
    learned = _known_scale(name)
    mu = learned["mu"] + learned.get("per_mass_contrast", 0) * _mass_contrast(recipe.molar_masses)
    return gaussian("log", mu, learned["sigma"])


def _noise(recipe: Recipe, card: Card) -> list[Latent]:
    """Where samples are reused, sigma is only the part of the scatter that a row has to itself."""
    reused = "sigma_sample" in recipe.noise.names
    latents = [Latent("sigma", _learned("sigma_row" if reused else "sigma", recipe), "noise")]
    if reused:
        role = LEVEL if card.sets("sigma_sample") else UNBOUNDED
        prior = _learned("sigma_sample", recipe)
        latents.append(Latent(latent_name("sigma_sample", role), prior, "noise", role=role))
    if "sigma_outlier" in recipe.noise.names:
        latents.append(Latent("sigma_outlier", OUTLIER, "noise"))
    return latents


def _scale(name: str, recipe: Recipe, sigma: Prior | None) -> Latent:
    """Mixtures that scatter more are further from ideal too, so a scale may lean on sigma."""
    if name in ABOUT_ONE:
        return Latent(name, ABOUT_ONE[name], "scale")
    mu, width = _learned(name, recipe).bulk
    correlation = _known_scale(name).get("correlation", 0.0) if sigma else 0.0
    lean = correlation * width / sigma.bulk[1] if sigma else 0.0
    prior = gaussian("log", mu, width * (1 - correlation**2) ** 0.5)
    return Latent(name, prior, "scale", lean=lean)


def _overridden(latent: Latent, card: Card) -> Latent:
    if latent.name not in card.priors:
        return latent
    return replace(latent, prior=card.priors[latent.name], shrink={}, lean=0.0)


def _check_names(card: Card, latents: list[Latent], parameters: list[str]) -> None:
    for name, count in Counter(latent.name for latent in latents).items():
        if count > 1:
            raise UnsuitedModel(
                f"Its constant {name} has the name of one of the model's own variables. "
                "Call it something else."
            )
    sampled = [v.name for v in latents if v.name not in parameters and not v.size]
    for name in [*card.priors, *card.fixed]:
        if name not in parameters + sampled:
            raise unknown(f"parameter of {card.name},", name, parameters + sampled)


def _check_ranges(card: Card, latents: list[Latent], links: dict[str, str]) -> None:
    widths = [latent for latent in latents if latent.kind in ("scale", "noise")]
    links = links | {latent.name: "log" for latent in widths}
    for name, value in card.fixed.items():
        lower, upper = RANGES[links.get(name, "identity")]
        if not lower < value < upper:
            raise InputError(
                f"{name} is fixed at {value:g}, but it must lie between {lower:g} and {upper:g}."
            )
    for latent in widths:
        if latent.prior.bounds[0] < 0:
            raise InputError(
                f"The prior of {latent.name} allows values below 0. "
                "Use LogNormal or HalfNormal, say."
            )


def with_latents(recipe: Recipe, card: Card) -> Recipe:
    """With every variable that is not fixed, under the card's prior or else the default."""
    constants = recipe.mixing.constants(recipe.n_components)
    curve = []
    for liquid in recipe.pure.values():
        curve += recipe.law.of_liquid(recipe, liquid) + recipe.pressure.of_liquid(recipe, liquid)
    curve += [latent for constant in constants for latent in _of_constant(recipe, card, constant)]
    curve += [latent for term in recipe.terms for latent in term.latents(recipe)]
    curve = [_overridden(latent, card) for latent in curve]
    in_use = dict.fromkeys(scale for v in curve if v.name not in card.fixed for scale in v.shrink)
    scatter = _noise(recipe, card)
    sigma = None if card.sets("sigma") else scatter[0].prior
    widths = [_scale(name, recipe, sigma) for name in in_use] + scatter
    latents = curve + [_overridden(latent, card) for latent in widths]
    links = dict.fromkeys(recipe.pure, "log") | {c.name: c.link for c in constants}
    if held := set(recipe.sources.names) & set(card.fixed):
        raise InputError(f"{held.pop()} cannot be fixed. Give it a narrow prior instead.")
    _check_names(card, latents, list(links))
    _check_ranges(card, latents, links)
    free = [latent for latent in latents if latent.name not in card.fixed]
    if not free:
        raise InputError(
            "Every parameter is fixed, so there is nothing to fit. Leave sigma free, at least."
        )
    fixed = {name: float(value) for name, value in card.fixed.items()}
    return replace(recipe, latents=free, fixed=fixed, own_priors=sorted(card.priors))
