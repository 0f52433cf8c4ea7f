"""One constant over several systems, whose own values share a normal distribution."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesvisc.equations.constants import RANGES
from bayesvisc.equations.pandey import PREFACTOR, sound_term
from bayesvisc.errors import InputError, unknown
from bayesvisc.inference.engines import DRAWS
from bayesvisc.inference.seeds import generator
from bayesvisc.inference.weights import log_sum_exp, normalised, resample
from bayesvisc.model.priors import ONE_SIGMA, Prior, gaussian, normal
from bayesvisc.prediction.predictor import tails
from bayesvisc.prediction.states import broadcast, plausible
from bayesvisc.results.fit import Fit
from bayesvisc.results.parameters import derive

BINS = 60  # of each system's likelihood
CENTRES = 160  # grid points for the common distribution's centre
SPREAD_STEP = 0.1693  # between those for the logarithm of its spread
NUDGE = 1e-3  # of a latent's posterior sd, for a derivative
UNMOVED = 1e-4  # of a constant's posterior sd: a latent that moves it less does so by rounding


@dataclass(frozen=True, eq=False, repr=False)
class Pooled:
    parameter: str
    draws: pd.DataFrame  # a column for each system, then "common", "spread" and "new system"
    scatter: np.ndarray  # of a measurement, drawn from the systems' own

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """Each system's value after pooling; the distribution's centre and standard deviation (of
        the logarithm, for a positive constant); and what to expect of a system that was not
        measured."""
        quantiles = self.draws.quantile(tails(level))
        table = quantiles.T.set_axis(["lower", "median", "upper"], axis=1)
        return table[["median", "lower", "upper"]].rename_axis(self.parameter)

    def predict(
        self, *, u: Any, rho: Any, T: Any, molar_mass: Any, level: float = 0.9
    ) -> pd.DataFrame:
        """From pooled Pandey fits, the viscosity of a new system in mPa s, given u in m/s, rho in
        kg/m³, T in K and its mean molar mass in g/mol. The interval is for a new measurement."""
        if self.parameter != PREFACTOR.name:
            raise InputError(
                f"Only Pandey's prefactor predicts a new system; this pools {self.parameter}."
            )
        given = {"u": u, "molar_mass": molar_mass, "rho": rho, "T": T}
        inputs = broadcast({name: plausible(name, value) for name, value in given.items()})
        prefactors = self.draws["new system"] * np.exp(self.scatter)
        lower, median, upper = np.quantile(prefactors, tails(level))
        term = sound_term(*inputs.values())
        table = pd.DataFrame(inputs)
        return table.assign(median=median * term, lower=lower * term, upper=upper * term)

    def __repr__(self) -> str:
        return self.summary().to_string()


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """One system's likelihood of the constant, as a histogram with no empty bins."""

    values: np.ndarray  # the bins' centres
    log_masses: np.ndarray
    half_width: float

    def log_joint(self, centre: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """Each bin's weight under each common distribution, shaped (grid point, bin)."""
        blurred = np.hypot(spread, self.half_width)
        return self.log_masses + normal(self.values, centre[:, None], blurred[:, None])

    def draw(self, log_weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A value for each row of the bins' weights."""
        bins = (log_weights + rng.gumbel(size=log_weights.shape)).argmax(axis=1)  # Gumbel-max
        return self.values[bins] + rng.uniform(-self.half_width, self.half_width, len(bins))


def _constants(fit: Fit) -> list[str]:
    """Those of its summary, and its other variables that are single numbers."""
    latents = [latent.name for latent in fit.recipe.latents if not latent.size]
    return list(dict.fromkeys([*fit.parameters.draws, *latents]))


@np.errstate(all="ignore")
def _values(fit: Fit, parameter: str, vectors: np.ndarray) -> np.ndarray:
    if parameter in fit.parameters.draws:
        return derive(fit.target, vectors).draws[parameter]
    return fit.target.space.unpack(np, vectors)[parameter][:, 0]


def _carrier(fit: Fit, parameter: str) -> int:
    """The slot whose prior the common distribution replaces: the last that moves the constant.

    For nu12 that is its departure from ideal mixing, since the pure liquids come before it.
    """
    start = fit.vectors[0]
    steps = np.diag(fit.vectors.std(axis=0))
    values = _values(fit, parameter, np.vstack([start, start + steps]))
    moves = np.abs(values[1:] - values[0]) > UNMOVED * _values(fit, parameter, fit.vectors).std()
    if not moves.any():
        raise InputError(
            f"{parameter} does not vary in the fit of {fit.data.name}. Leave that fit out."
        )
    return int(np.flatnonzero(moves)[-1])


def _likelihood(fit: Fit, parameter: str, common: Prior) -> _Likelihood:
    """The posterior with the prior divided out, on the scale where `common` is normal."""
    space = fit.target.space
    slot = _carrier(fit, parameter)
    nudged = fit.vectors.copy()
    nudged[:, slot] += NUDGE * nudged[:, slot].std()
    values = common.unconstrained(_values(fit, parameter, fit.vectors))
    jacobian = np.abs(common.unconstrained(_values(fit, parameter, nudged)) - values)
    log_prior = space.log_priors(fit.vectors, space.unpack(np, fit.vectors))[:, slot]
    weights = jacobian * normalised(-log_prior)
    masses, edges = np.histogram(values, BINS, weights=weights / weights.sum())
    centres = (edges[1:] + edges[:-1]) / 2
    half_width = (edges[1] - edges[0]) / 2
    filled = masses > 0
    return _Likelihood(centres[filled], np.log(masses[filled]), half_width)


def _check_shared(fits: list[Fit], parameter: str) -> None:
    for fit in fits:
        if not isinstance(fit, Fit):
            raise InputError(
                f"Pooling takes Fits, and one of these is a {type(fit).__name__}. "
                "From a Comparison, take .fits[name]."
            )
    if len(fits) < 2 or len({fit.recipe.mixing.equation for fit in fits}) != 1:
        raise InputError("Pooling needs fits of one equation to two or more systems.")
    shared = [name for name in _constants(fits[0]) if all(name in _constants(f) for f in fits)]
    if parameter not in shared:
        raise unknown("constant that all these fits share,", parameter, shared or ["none"])
    units = sorted({fit.parameters.units.get(parameter, "") for fit in fits})
    if len(units) > 1:
        raise InputError(
            f"{parameter} is in {' and in '.join(units)} among these fits. "
            "Give densities, so that all are of one kind of viscosity."
        )


def _link(fit: Fit, parameter: str) -> str:
    """Viscosities and scatters are pooled as logarithms, and a constant as it is declared."""
    recipe = fit.recipe
    scales = [latent.name for latent in recipe.latents if latent.kind in ("scale", "noise")]
    links = dict.fromkeys([*recipe.pure, *recipe.noise.names, *scales], "log")
    links |= {constant.name: constant.link for constant in fit.target.curve.constants}
    link = links.get(parameter, "identity")
    lower, upper = RANGES[link]
    values = _values(fit, parameter, fit.vectors)
    return link if lower < values.min() and values.max() < upper else "identity"


def _common_prior(fits: list[Fit], parameter: str, rng: np.random.Generator) -> Prior:
    """The constant's own prior, if that is Gaussian; else the Gaussian that is as wide."""
    own = [v.prior for fit in fits for v in fit.recipe.latents if v.name == parameter]
    alike = len(own) == len(fits) and len({prior.dist for prior in own}) == 1
    if alike and own[-1].gaussian:
        return own[-1]
    links = {_link(fit, parameter) for fit in fits}
    link = links.pop() if len(links) == 1 else "identity"
    draws = [_values(fit, parameter, fit.target.space.draw(DRAWS, rng)) for fit in fits]
    linked = gaussian(link, 0, 1).unconstrained(np.concatenate(draws))
    low, middle, high = np.quantile(linked[np.isfinite(linked)], ONE_SIGMA)
    return gaussian(link, middle, (high - low) / 2)


def _grid(systems: list[_Likelihood], prior: Prior) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each grid point's centre, spread and log prior mass.

    Both axes are densest where the systems lie, and stretch to the prior's reach.
    """
    mu, sigma = prior.bulk
    values = np.concatenate([system.values for system in systems])
    steps = np.linspace(-1, 1, CENTRES) * np.arcsinh(12 * sigma / values.std())
    centre_axis = values.mean() + values.std() / 3 * np.sinh(steps)
    narrowest = min(1e-3 * sigma, *(system.half_width for system in systems))
    rungs = np.arange(np.log(4 * sigma / narrowest) / SPREAD_STEP + 1)
    spread_axis = 4 * sigma * np.exp(-SPREAD_STEP * rungs)
    centre, spread = np.meshgrid(centre_axis, spread_axis)
    log_area = np.log(np.cosh(steps) * spread)
    log_prior = log_area + normal(centre, mu, sigma) + normal(spread, 0, sigma)
    return centre.ravel(), spread.ravel(), log_prior.ravel()


def _measurement_errors(fits: list[Fit], rng: np.random.Generator) -> np.ndarray:
    """Draws of a new measurement's error, with a scatter that is one of the systems' own."""
    scatters = []
    for fit in fits:
        draws = fit.parameters.draws
        scatters.append(np.hypot(draws.get("sigma", [0]), draws.get("sigma_sample", 0)))
    return rng.choice(np.concatenate(scatters), DRAWS) * rng.standard_normal(DRAWS)


def pool(fits: Iterable[Fit], parameter: str, seed: int = 0) -> Pooled:
    """Pool a constant over Fits of one equation: any that all of them have, such as "nu12", its
    departure from ideal mixing "nu12_departure", or Pandey's "prefactor".

    The common centre has the constant's own prior, and the spread a half-normal as wide. The two
    are integrated on a grid against each system's likelihood, which is its posterior with its prior
    divided out; nothing is refitted.
    """
    fits = list(fits)
    _check_shared(fits, parameter)
    rng = generator(seed, "pool")
    prior = _common_prior(fits, parameter, rng)
    systems = [_likelihood(fit, parameter, prior) for fit in fits]

    centre, spread, log_prior = _grid(systems, prior)
    log_joints = [system.log_joint(centre, spread) for system in systems]
    log_likelihood = sum(log_sum_exp(log_joint, axis=1) for log_joint in log_joints)
    picks = resample(normalised(log_prior + log_likelihood), DRAWS, rng)

    draws: dict[str, np.ndarray] = {}
    for fit, system, log_joint in zip(fits, systems, log_joints, strict=True):
        name = fit.data.name
        if name in draws:
            name = f"{name} ({len(draws) + 1})"
        draws[name] = system.draw(log_joint[picks], rng)
    draws["common"] = centre[picks]
    draws["new system"] = rng.normal(centre[picks], spread[picks])

    table = pd.DataFrame({name: prior.natural(np, values) for name, values in draws.items()})
    table.insert(len(fits) + 1, "spread", spread[picks])
    return Pooled(parameter, table, _measurement_errors(fits, rng))
