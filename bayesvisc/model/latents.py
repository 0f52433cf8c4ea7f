"""The variables of a model and their default priors. No prior looks at a measured blend."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import log

import numpy as np

from bayesvisc.equations.constants import RANGES, Constant
from bayesvisc.errors import InputError, UnsuitedModel, unknown
from bayesvisc.model.cards import Card
from bayesvisc.model.laws.pressure import LIQUID_TERMS, SQUEEZE
from bayesvisc.model.learned import LEARNED, OILS
from bayesvisc.model.priors import Prior, gaussian
from bayesvisc.model.recipe import (
    BEND,
    CALIBRATION,
    DEPARTURE,
    DRIFT,
    LEVEL,
    SLOPE,
    UNBOUNDED,
    Latent,
    latent_name,
)

PURE_LEVEL = gaussian("log", log(2), 2.5)  # 95 % from 0.015 to 270; data beyond that overrule it
PURE_SLOPE = gaussian("identity", 7, 8)  # E/RT: 3 for hexane, 7 for water, 25 for glycerol
# With a row or two, nothing but the prior could tell a tar from a large scatter.
WIDE_LEVEL = gaussian("log", log(20), 5)
WIDE_SLOPE = gaussian("identity", 10, 15)
WALTHER_SLOPE = gaussian("identity", 4, 2)  # B: 1 for a silicone, 3.6 for oils, 7 for alcohols
LONE_SLOPE_ERROR = 0.35  # of a typical liquid's slope, for one that was measured at one temperature
VOGEL = gaussian("identity", -0.5, 1.5)
OUTLIER = gaussian("log", log(0.05), 1.5)
SOURCE_OFFSET = gaussian("identity", 0, 0.03)  # laboratories differ by a per cent or a few
TREND = 3.0  # a constant's change per unit of T₀/T, against its own size
SQUEEZE_TREND = 1.0  # and per 100 MPa
MOST_CONTRAST = 2.0  # in ln(molar mass); the archive holds no larger one to learn from
# The sizes of model error that are not learned.
UNSEEN = {
    "trend": TREND,  # of a constant, which one isotherm leaves open
    # By the VFT law, oils, glycerol and water have about one unit of the curvature that two
    # isotherms leave open for each of E/RT above 4.
    "curvature": 1.0,
    "straight_slope": 4.0,
    "per_step": 1.0,  # the error's growth with each spacing of the isotherms, past the data
    "false_turns": 0.5,  # the share of turns beside a pure liquid that hidden blends belie
    "walther_share": 0.1,  # of that curvature is what Walther's law misses
    "pressure": 0.1,  # the error of the slope past the measured pressures, as a share of it
    "pressure_floor": 0.02,  # and at least, per 100 MPa
}
LINKS = {"identity": lambda value: value, "log": log, "logit": lambda p: log(p / (1 - p))}


@dataclass(frozen=True)
class Setting:
    """What the default priors may depend on."""

    law: str
    steps: int  # between the knots of a drifting constant; 0 where nothing drifts
    molar_masses: list[float] | None
    sources: int = 1
    pressure: bool = False  # whether it varies
    any_viscosity: bool = False  # one liquid or oils, which may be as thick as tar
    # The liquids that were measured at one temperature, with the slope that is typical of each.
    lone: Mapping[str, float] = field(default_factory=dict)

    def log_mass_ratio(self, i: int, j: int) -> float:
        return log(self.molar_masses[i] / self.molar_masses[j]) if self.molar_masses else 0.0

    @property
    def mass_contrast(self) -> float:
        """Liquids of unlike size depart further from ideal mixing."""
        if not self.molar_masses or len(self.molar_masses) == 1:
            return LEARNED["typical_mass_contrast"]
        pairs = combinations(range(len(self.molar_masses)), 2)
        ratios = [abs(self.log_mass_ratio(i, j)) for i, j in pairs]
        return min(float(np.mean(ratios)), MOST_CONTRAST)


def _shrunk(
    parameter: str, role: str, kind: str, scale: float, shrink: dict[str, float], size: int = 0
) -> Latent:
    prior = gaussian("identity", 0, scale)
    return Latent(latent_name(parameter, role), prior, kind, shrink, size, role=role)


def _slope_prior(name: str, setting: Setting) -> Prior:
    if setting.law == "d341":
        return (
            gaussian("identity", **OILS["walther_slope"]) if name in setting.lone else WALTHER_SLOPE
        )
    if typical := setting.lone.get(name):
        return gaussian("identity", typical, LONE_SLOPE_ERROR * typical)
    return WIDE_SLOPE if setting.any_viscosity else PURE_SLOPE


def _in_pressure(name: str, setting: Setting) -> list[Latent]:
    latents = []
    for role, term in LIQUID_TERMS.items():
        if not term.power or setting.law != "isothermal":
            prior = gaussian("identity", term.centre, term.width)
            latents.append(Latent(latent_name(name, role), prior, "pure", role=role))
    return latents


def _pure(name: str, setting: Setting) -> list[Latent]:
    latents = [Latent(name, WIDE_LEVEL if setting.any_viscosity else PURE_LEVEL, "pure")]
    if setting.law != "isothermal":
        slope = _slope_prior(name, setting)
        latents.append(Latent(latent_name(name, SLOPE), slope, "pure", role=SLOPE))
    if setting.law == "andrade":
        latents.append(_shrunk(name, BEND, "pure", 1, {"curvature": 1.0}))
    if setting.law == "vft":
        # It stretches the axis of temperature, and given it one liquid's law is linear.
        bend = latent_name(name, BEND)
        latents.append(Latent(bend, VOGEL, "pure", warps=setting.any_viscosity, role=BEND))
    if setting.steps:
        latents.append(_shrunk(name, DRIFT, "pure", 0.5, {"roughness": 1.0}, setting.steps))
    return latents + (_in_pressure(name, setting) if setting.pressure else [])


def _warp(name: str, pair: tuple[int, int], setting: Setting) -> Latent:
    learned = LEARNED["warp"]
    ratio = float(np.clip(setting.log_mass_ratio(*pair), -MOST_CONTRAST, MOST_CONTRAST))
    prior = gaussian("log", learned["per_mass_ratio"] * ratio, learned["sigma"])
    return Latent(name, prior, "constant", warps=True)


def _level(constant: Constant, setting: Setting, shrink: dict[str, float], card: Card) -> Latent:
    if constant.warps:
        return _warp(constant.name, constant.warps, setting)
    if not callable(constant.ideal):
        prior = gaussian(constant.link, LINKS[constant.link](constant.ideal), constant.scale)
        return Latent(constant.name, prior, "constant", shrink)
    role = LEVEL if card.sets(constant.name) else DEPARTURE
    return _shrunk(constant.name, role, "constant", constant.scale, shrink)


def _constant(constant: Constant, setting: Setting, card: Card) -> list[Latent]:
    name = constant.name
    shrink = {scale: power for scale, power in constant.shrink.items() if power}
    latents = [_level(constant, setting, shrink, card)]
    # A fixed viscosity is fixed at the reference temperature, and any other constant at all.
    held = name in card.fixed and constant.unit != "viscosity"
    if not constant.varies or held:
        return latents
    if setting.pressure:
        latents.append(_shrunk(name, SQUEEZE, "constant", constant.scale * SQUEEZE_TREND, shrink))
    if setting.law == "isothermal":
        return latents
    if setting.steps:
        latents.append(_shrunk(name, SLOPE, "constant", constant.scale, shrink | {"trend": 1.0}))
    else:
        latents.append(_shrunk(name, SLOPE, "constant", constant.scale * TREND, shrink))
    if constant.drifts:
        decay = {scale: power for scale, power in shrink.items() if scale == "decay"}
        rough = decay | {"roughness": 1.0}
        latents.append(_shrunk(name, DRIFT, "constant", 4, rough, setting.steps))
    return latents


def _known_scale(name: str) -> dict[str, float]:
    scales = LEARNED["scales"] | {"oil_amplitude": OILS["oil_amplitude"]}
    if name not in scales:
        raise unknown("shared scale", name, scales)
    return scales[name]


def _learned(name: str, setting: Setting) -> Prior:
    learned = _known_scale(name)
    mu = learned["mu"] + learned.get("per_mass_contrast", 0) * setting.mass_contrast
    return gaussian("log", mu, learned["sigma"])


def _noise(names: list[str], setting: Setting, card: Card) -> list[Latent]:
    """Where samples are reused, sigma is only the part of the scatter that a row has to itself."""
    reused = "sigma_sample" in names
    latents = [Latent("sigma", _learned("sigma_row" if reused else "sigma", setting), "noise")]
    if reused:
        role = LEVEL if card.sets("sigma_sample") else UNBOUNDED
        prior = _learned("sigma_sample", setting)
        latents.append(Latent(latent_name("sigma_sample", role), prior, "noise", role=role))
    if "sigma_outlier" in names:
        latents.append(Latent("sigma_outlier", OUTLIER, "noise"))
    return latents


def _scale(name: str, setting: Setting, sigma: Prior | None) -> Latent:
    """Mixtures that scatter more are further from ideal too, so a scale may lean on sigma."""
    mu, width = _learned(name, setting).bulk
    correlation = _known_scale(name).get("correlation", 0.0) if sigma else 0.0
    lean = correlation * width / sigma.bulk[1] if sigma else 0.0
    prior = gaussian("log", mu, width * (1 - correlation**2) ** 0.5)
    return Latent(name, prior, "scale", lean=lean)


def _overridden(latent: Latent, priors: Mapping[str, Prior]) -> Latent:
    if latent.name not in priors:
        return latent
    return replace(latent, prior=priors[latent.name], shrink={}, lean=0.0)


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


def make_latents(
    card: Card, pure: list[str], constants: list[Constant], noise: list[str], setting: Setting
) -> list[Latent]:
    """Every variable that is not fixed, under the card's prior or else the default."""
    curve = [latent for name in pure for latent in _pure(name, setting)]
    curve += [latent for constant in constants for latent in _constant(constant, setting, card)]
    calibrations = [f"calibration{k}" for k in range(1, setting.sources)]
    curve += [Latent(name, SOURCE_OFFSET, "pure", role=CALIBRATION) for name in calibrations]
    curve = [_overridden(latent, card.priors) for latent in curve]
    in_use = dict.fromkeys(scale for v in curve if v.name not in card.fixed for scale in v.shrink)
    scatter = _noise(noise, setting, card)
    sigma = None if card.sets("sigma") else scatter[0].prior
    widths = [_scale(name, setting, sigma) for name in in_use] + scatter
    latents = curve + [_overridden(latent, card.priors) for latent in widths]
    links = dict.fromkeys(pure, "log") | {constant.name: constant.link for constant in constants}
    if held := set(calibrations) & set(card.fixed):
        raise InputError(f"{held.pop()} cannot be fixed. Give it a narrow prior instead.")
    _check_names(card, latents, list(links))
    _check_ranges(card, latents, links)
    free = [latent for latent in latents if latent.name not in card.fixed]
    if not free:
        raise InputError(
            "Every parameter is fixed, so there is nothing to fit. Leave sigma free, at least."
        )
    return free
