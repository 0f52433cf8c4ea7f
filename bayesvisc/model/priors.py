"""Prior distributions as data, with their densities on the unconstrained scale that PyMC uses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, isfinite, lgamma, log, pi
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from bayesvisc.errors import InputError, unknown

LOG_ROOT_TWO_PI = 0.5 * log(2 * pi)
SUPPORTS = {"real": (-inf, inf), "positive": (0.0, inf), "interval": (0.0, 1.0)}
NO_BOUND = {"lower": -inf, "upper": inf}
ONE_SIGMA = np.array([0.1587, 0.5, 0.8413])  # a normal's quantiles at its mean and either side


def normal(value: Any, mu: Any, sigma: Any) -> Any:
    return -0.5 * ((value - mu) / sigma) ** 2 - np.log(sigma) - LOG_ROOT_TWO_PI


def student(value: Any, nu: float, mu: float, sigma: float) -> Any:
    norm = lgamma((nu + 1) / 2) - lgamma(nu / 2) - 0.5 * log(nu * pi) - log(sigma)
    return norm - (nu + 1) / 2 * np.log1p(((value - mu) / sigma) ** 2 / nu)


def _natural(xp: Any, u: Any, lower: float, upper: float) -> Any:
    """PyMC's map from the whole line to what lies between the bounds."""
    if isfinite(lower) and isfinite(upper):
        return lower + (upper - lower) / (1 + xp.exp(-u))
    if isfinite(lower):
        return lower + xp.exp(u) if lower else xp.exp(u)
    return upper - xp.exp(u) if isfinite(upper) else u


def _unconstrained(value: Any, lower: float, upper: float) -> Any:
    """The inverse. A value beyond a bound is taken as just within it."""
    if isfinite(lower) and isfinite(upper):
        share = np.clip((value - lower) / (upper - lower), 1e-12, 1 - 1e-12)
        return np.log(share / (1 - share))
    if isfinite(lower) or isfinite(upper):
        bound = lower if isfinite(lower) else upper
        distance = value - lower if isfinite(lower) else upper - value
        return np.log(np.maximum(distance, max(1e-12 * abs(bound), 1e-300)))
    return value


@dataclass(frozen=True)
class Family:
    """`arguments` carry PyMC's names. `log_density` and `bulk` are of the unconstrained value."""

    arguments: tuple[str, ...]
    support: str  # unless the arguments give bounds
    log_density: Callable[..., Any]
    bulk: Callable[..., tuple[float, float]]  # a centre and a width, where searches start
    draw: Callable[..., np.ndarray]  # natural values, from a generator, a count and the arguments


def _cauchy(u: Any, alpha: float, beta: float) -> Any:
    return student(u, 1, alpha, beta)


def _half_normal(u: Any, sigma: float) -> Any:
    return log(2) + normal(np.exp(u), 0, sigma) + u


def _half_cauchy(u: Any, beta: float) -> Any:
    return log(2) + student(np.exp(u), 1, 0, beta) + u


def _exponential(u: Any, lam: float) -> Any:
    return log(lam) - lam * np.exp(u) + u


def _gamma(u: Any, alpha: float, beta: float) -> Any:
    return alpha * (u + log(beta)) - beta * np.exp(u) - lgamma(alpha)


def _uniform(u: Any, lower: float, upper: float) -> Any:
    return -np.logaddexp(0, u) - np.logaddexp(0, -u)


def _log_mass(low: float, high: float) -> float:
    """Of a standard normal between these two."""
    if low > 0:  # the lower tail keeps its digits
        low, high = -high, -low
    return log_ndtr(high) + np.log1p(-np.exp(log_ndtr(low) - log_ndtr(high)))


def _truncated(u: Any, mu: float, sigma: float, lower: float, upper: float) -> Any:
    two_sided = isfinite(upper - lower)
    log_jacobian = log(upper - lower) + _uniform(u, lower, upper) if two_sided else u
    kept = _log_mass((lower - mu) / sigma, (upper - mu) / sigma)
    return normal(_natural(np, u, lower, upper), mu, sigma) - kept + log_jacobian


def _truncated_quantiles(shares: Any, mu: float, sigma: float, lower: float, upper: float) -> Any:
    if lower > mu:  # again by the lower tail
        return -_truncated_quantiles(1 - shares, -mu, sigma, -upper, -lower)
    low, high = (lower - mu) / sigma, (upper - mu) / sigma
    log_below = np.logaddexp(log_ndtr(low), np.log(shares) + _log_mass(low, high))
    return mu + sigma * ndtri_exp(log_below)


def _truncated_bulk(mu: float, sigma: float, lower: float, upper: float) -> tuple[float, float]:
    quantiles = _truncated_quantiles(ONE_SIGMA, mu, sigma, lower, upper)
    low, middle, high = _unconstrained(quantiles, lower, upper)
    return float(middle), float(abs(high - low) / 2)


FAMILIES = {
    "Normal": Family(
        ("mu", "sigma"),
        "real",
        normal,
        bulk=lambda mu, sigma: (mu, sigma),
        draw=lambda rng, n, mu, sigma: rng.normal(mu, sigma, n),
    ),
    "LogNormal": Family(
        ("mu", "sigma"),
        "positive",
        normal,
        bulk=lambda mu, sigma: (mu, sigma),
        draw=lambda rng, n, mu, sigma: rng.lognormal(mu, sigma, n),
    ),
    "StudentT": Family(
        ("nu", "mu", "sigma"),
        "real",
        student,
        bulk=lambda nu, mu, sigma: (mu, 1.5 * sigma),
        draw=lambda rng, n, nu, mu, sigma: mu + sigma * rng.standard_t(nu, n),
    ),
    "Cauchy": Family(
        ("alpha", "beta"),
        "real",
        _cauchy,
        bulk=lambda alpha, beta: (alpha, 3 * beta),
        draw=lambda rng, n, alpha, beta: alpha + beta * rng.standard_cauchy(n),
    ),
    "HalfNormal": Family(
        ("sigma",),
        "positive",
        _half_normal,
        bulk=lambda sigma: (log(sigma) - 0.6, 1.5),
        draw=lambda rng, n, sigma: np.abs(rng.normal(0, sigma, n)),
    ),
    "HalfCauchy": Family(
        ("beta",),
        "positive",
        _half_cauchy,
        bulk=lambda beta: (log(beta), 2.0),
        draw=lambda rng, n, beta: beta * np.abs(rng.standard_cauchy(n)),
    ),
    "Exponential": Family(
        ("lam",),
        "positive",
        _exponential,
        bulk=lambda lam: (-log(lam) - 0.6, 1.5),
        draw=lambda rng, n, lam: rng.exponential(1 / lam, n),
    ),
    "Gamma": Family(
        ("alpha", "beta"),
        "positive",
        _gamma,
        bulk=lambda alpha, beta: (log(alpha / beta), 1.3 / alpha**0.5),
        draw=lambda rng, n, alpha, beta: rng.gamma(alpha, 1 / beta, n),
    ),
    "Uniform": Family(
        ("lower", "upper"),
        "interval",
        _uniform,
        bulk=lambda lower, upper: (0.0, 1.8),
        draw=lambda rng, n, lower, upper: rng.uniform(lower, upper, n),
    ),
    "LogitNormal": Family(
        ("mu", "sigma"),
        "interval",
        normal,
        bulk=lambda mu, sigma: (mu, sigma),
        draw=lambda rng, n, mu, sigma: 1 / (1 + rng.lognormal(-mu, sigma, n)),
    ),
    "TruncatedNormal": Family(
        ("mu", "sigma", "lower", "upper"),
        "interval",
        _truncated,
        bulk=_truncated_bulk,
        draw=lambda rng, n, *arguments: _truncated_quantiles(rng.random(n), *arguments),
    ),
}
GAUSSIAN = {"identity": "Normal", "log": "LogNormal", "logit": "LogitNormal"}


@dataclass(frozen=True)
class Prior:
    dist: str
    arguments: dict[str, float]

    @property
    def family(self) -> Family:
        return FAMILIES[self.dist]

    @property
    def gaussian(self) -> bool:
        """Whether the unconstrained value is normal."""
        return self.family.log_density is normal

    @property
    def bulk(self) -> tuple[float, float]:
        return self.family.bulk(*self._values)

    @property
    def _values(self) -> list[float]:
        return [self.arguments[name] for name in self.family.arguments]

    def log_density(self, unconstrained: Any) -> Any:
        return self.family.log_density(unconstrained, *self._values)

    @property
    def bounds(self) -> tuple[float, float]:
        lower, upper = SUPPORTS[self.family.support]
        return self.arguments.get("lower", lower), self.arguments.get("upper", upper)

    def natural(self, xp: Any, unconstrained: Any) -> Any:
        return _natural(xp, unconstrained, *self.bounds)

    def unconstrained(self, natural: Any) -> Any:
        return _unconstrained(natural, *self.bounds)

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Unconstrained values."""
        return self.unconstrained(self.family.draw(rng, count, *self._values))

    def __str__(self) -> str:
        arguments = ", ".join(f"{name}={value:.4g}" for name, value in self.arguments.items())
        return f"{self.dist}({arguments})"


def gaussian(link: str, mu: float, sigma: float) -> Prior:
    """
    >>> print(gaussian("log", -0.4, 1))
    LogNormal(mu=-0.4, sigma=1)
    """
    return Prior(GAUSSIAN[link], {"mu": float(mu), "sigma": float(sigma)})


def is_number(value: object) -> bool:
    if isinstance(value, bool):
        return False
    return isinstance(value, int | float | np.number) and isfinite(value)


def _check_arguments(name: str, dist: str, given: Mapping[str, Any]) -> None:
    wanted = FAMILIES[dist].arguments
    if set(given) != set(wanted):
        has = ", ".join(given) or "nothing"
        raise InputError(f"The prior of {name} has {has}; {dist} takes {', '.join(wanted)}.")
    for key, value in given.items():
        if dist == "TruncatedNormal" and isinstance(value, float) and value == NO_BOUND.get(key):
            continue
        signed = key in ("mu", "lower", "upper") or (dist, key) == ("Cauchy", "alpha")
        if not is_number(value) or (value <= 0 and not signed):
            kind = "a number" if signed else "a number above 0"
            raise InputError(f"In the prior of {name}, {key} is {value!r}, but it must be {kind}.")
    if "lower" in given and given["lower"] >= given["upper"]:
        raise InputError(
            f"In the prior of {name}, lower is {given['lower']}, but it must be below upper."
        )
    if NO_BOUND.items() <= given.items():
        raise InputError(f"The prior of {name} has no bound. Give lower or upper, or use Normal.")


def parse_prior(name: str, table: object) -> Prior:
    """A prior from a card's table."""
    if not isinstance(table, Mapping) or not isinstance(table.get("dist"), str):
        example = '{ dist = "Normal", mu = 0, sigma = 1 }'
        raise InputError(f"The prior of {name} must be a table such as {example}.")
    given = dict(table)
    dist = given.pop("dist")
    if dist not in FAMILIES:
        raise unknown(f"distribution for {name},", dist, FAMILIES)
    if dist == "TruncatedNormal":  # as in PyMC, either bound may be left out
        given |= {key: bound for key, bound in NO_BOUND.items() if given.get(key) is None}
    _check_arguments(name, dist, given)
    return Prior(dist, {key: float(given[key]) for key in FAMILIES[dist].arguments})
