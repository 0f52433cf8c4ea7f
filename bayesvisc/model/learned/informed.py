"""The flexible model's priors, centred on what the molecules suggest.

The pure liquids' viscosities enter, since the learned model is conditional on them. No blend does.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesvisc.data.component import Component
from bayesvisc.data.conditions import Conditions
from bayesvisc.data.dataset import Dataset
from bayesvisc.data.density import DensitySurface
from bayesvisc.data.known.molecules import smiles_of
from bayesvisc.data.known.viscosity import known_viscosity
from bayesvisc.equations.constants import pair_name, pairs
from bayesvisc.errors import InputError
from bayesvisc.model.cards import NO_PAIRS, Card, flexible_card
from bayesvisc.model.learned.anchoring import measured_pure
from bayesvisc.model.learned.excess import Excess
from bayesvisc.model.learned.knowledge import known_of
from bayesvisc.model.learned.pairs import moved
from bayesvisc.model.learned.volumes import additive_density
from bayesvisc.model.priors import Prior, gaussian
from bayesvisc.model.recipe import SLOPE, Latent, Recipe, latent_name

SHARES = np.linspace(0.025, 0.975, 39)  # of a pair's first liquid, where the curves are matched
WARPS = np.linspace(-2, 2, 41)  # ln K, about the generic prior's centre
DECAY = 0.5  # of the terms' sizes, in that match
MATCH = 0.1  # how near it must come, in scales of the learned error
# The learned error's scale goes to the series and to the warp in these proportions.
SERIES_SHARE = 0.8
WARP_SHARE = 0.6
# How much of each term is believed, beside the warp. Unless the pair itself was measured, the
# learned curve's finer shape is mostly its neighbours' noise, which one blend would not remove.
TRUST = np.array([1.0, 0.4])
AMPLITUDE_WIDTH = 0.8  # in its logarithm: data that contradict the prior soon widen it


@dataclass(frozen=True)
class _Curve:
    """One pair's expected excess at SHARES, in the quantity that the equation acts on."""

    excess: np.ndarray
    contrast: float  # ln of the first liquid's viscosity over the second's
    scale: float  # of the error, in the units of a term of the series


def _warped(log_warp: float) -> np.ndarray:
    stretched = np.exp(log_warp) * SHARES
    return stretched / (stretched + 1 - SHARES)


def _terms(log_warp: float, count: int) -> np.ndarray:
    z = _warped(log_warp)
    return (z * (1 - z))[:, None] * np.vander(2 * z - 1, count, increasing=True)


def _series(curve: _Curve, log_warp: float, count: int) -> tuple[np.ndarray, float]:
    """The series that gives the curve at this warp, and what that costs in size and misfit."""
    left = curve.excess - (_warped(log_warp) - SHARES) * curve.contrast
    sizes = (curve.scale + 4 * np.abs(curve.excess).max()) * DECAY ** np.arange(count)
    tolerance = MATCH * curve.scale
    design = np.vstack([_terms(log_warp, count) * sizes / tolerance, np.eye(count)])
    wanted = np.pad(left / tolerance, (0, count))
    deviates, cost, *_ = np.linalg.lstsq(design, wanted, rcond=None)
    return sizes * deviates, float(cost[0])


def _warp_prior(curve: _Curve, generic: Prior, count: int) -> Prior:
    """At the warp that needs the least series, and as wide as the learned error allows."""
    centre, width = generic.bulk
    costs = [_series(curve, centre + step, count)[1] + (step / width) ** 2 for step in WARPS]
    log_warp = centre + WARPS[np.argmin(costs)]
    series, _ = _series(curve, log_warp, count)

    def shape(at: float) -> np.ndarray:
        return _warped(at) * curve.contrast + _terms(at, count) @ series

    change = (shape(log_warp + 0.01) - shape(log_warp - 0.01)) / 0.02
    sensitivity = np.linalg.norm(change) / np.linalg.norm(SHARES * (1 - SHARES))
    allowed = WARP_SHARE * curve.scale
    return gaussian("log", log_warp, width * allowed / np.hypot(allowed, width * sensitivity))


def _pair_priors(
    recipe: Recipe, pair: tuple[int, int], curve: _Curve, excess: Excess
) -> dict[str, Prior]:
    generic = {latent.name: latent.prior for latent in recipe.latents}
    n = recipe.n_components
    possible = [pair_name(f"A{k}", pair, n) for k in range(recipe.options["terms"])]
    names = [name for name in possible if name in generic]
    priors = {}
    log_warp = 0.0
    if (warp := pair_name("K", pair, n)) in generic:
        priors[warp] = _warp_prior(curve, generic[warp], len(names))
        log_warp, _ = priors[warp].bulk
    trust = np.ones(len(names)) if excess.measured else TRUST
    leading, _ = _series(curve, log_warp, len(trust))
    series = np.pad(trust * leading, (0, len(names)))[: len(names)]
    # Each width is multiplied by the shared amplitude, which stays where it generally is.
    width = SERIES_SHARE * curve.scale / np.exp(generic["amplitude"].bulk[0])
    for name, centre in zip(names, series, strict=True):
        priors[name] = gaussian("identity", centre, width)
        if (slope := latent_name(name, SLOPE)) in generic:
            priors[slope] = gaussian("identity", excess.power * centre, generic[slope].bulk[1])
    return priors


def _log_viscosity(
    data: Dataset, i: int, component: Component, T: float, density: DensitySurface | None
) -> float:
    """One liquid's ln η at T: from the nearest isotherm that has it, or else as it is known."""
    temperatures, values = measured_pure(data, i, density)
    if not len(temperatures):
        return float(known_viscosity(component, T).log_viscosity(np.array([T]))[0])
    nearest = np.abs(temperatures - T).argmin()
    return float(moved(values[nearest], temperatures[nearest], T))


def _curve(
    recipe: Recipe,
    pair: tuple[int, int],
    excess: Excess,
    pure: np.ndarray,
    density: DensitySurface | None,
) -> _Curve:
    expected = excess.median(SHARES, recipe.reference)
    ends = pure[list(pair)]
    if recipe.quantity == "nu" and density:
        alone = np.eye(recipe.n_components)[list(pair)]
        shares = np.column_stack([SHARES, 1 - SHARES])
        line = Conditions.isotherm(np.vstack([alone, shares @ alone]), recipe.reference, "x")
        log_density = np.log(density(line, recipe.liquids.molar_masses) / 1000)
        ends = ends - log_density[:2]
        expected = expected - (log_density[2:] - shares @ log_density[:2])
    return _Curve(expected, float(ends[0] - ends[1]), excess.scale)


def _may_be_informed(recipe: Recipe, card: Card) -> bool:
    """A card that speaks of the series itself keeps the generic priors for the rest of it."""
    spoken_of = {*card.priors, *card.fixed} - {*recipe.pure, *recipe.noise_names}
    free_curve = recipe.equation == flexible_card().equation and not spoken_of
    by_moles = recipe.basis == "x" and recipe.molar_masses is not None
    return free_curve and by_moles and recipe.n_components > 1 and card.knowledge != NO_PAIRS


def _with_prior(latent: Latent, priors: dict[str, Prior], size: float) -> Latent:
    """`size` is that of the expected excesses over the generic amplitude, for ternary terms."""
    if latent.name not in priors and (power := latent.shrink.get("amplitude")):
        centre, width = latent.prior.bulk
        return replace(latent, prior=gaussian("identity", centre, width * size**power))
    if latent.name == "amplitude":
        centre, _ = latent.prior.bulk
        return replace(latent, prior=gaussian("log", centre, AMPLITUDE_WIDTH), lean=0.0)
    return replace(latent, prior=priors.get(latent.name, latent.prior))


def informed(recipe: Recipe, card: Card, data: Dataset) -> Recipe:
    """The same recipe, unless it is the flexible model's and all the molecules are familiar."""
    if not _may_be_informed(recipe, card):
        return recipe
    components = [replace(one, smiles=smiles_of(one)) for one in data.components]
    if not all(one.smiles for one in components):
        return recipe
    T = recipe.reference
    density = recipe.density
    if density is None and recipe.response == "nu":
        density = additive_density(components, T)
    try:
        pure = np.array([_log_viscosity(data, *one, T, density) for one in enumerate(components)])
    except InputError:  # neither measured nor known
        return recipe
    known = known_of(components, pure, T, card.knowledge)
    if known.doubts:
        return recipe

    priors: dict[str, Prior] = {}
    measured = []
    for pair, excess in zip(pairs(len(components)), known.excesses, strict=True):
        curve = _curve(recipe, pair, excess, pure, density)
        priors |= _pair_priors(recipe, pair, curve, excess)
        if excess.measured:
            measured.append(" + ".join(components[i].name for i in pair))
    sizes = [np.hypot(np.abs(excess.nodes).mean(), excess.scale) for excess in known.excesses]
    amplitude = next(latent for latent in recipe.latents if latent.name == "amplitude")
    size = float(np.mean(sizes) / np.exp(amplitude.prior.bulk[0]))
    latents = [_with_prior(latent, priors, size) for latent in recipe.latents]
    return replace(recipe, latents=latents, informed=True, measured_pairs=measured)
