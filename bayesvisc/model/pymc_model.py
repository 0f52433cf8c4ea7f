"""The one place that builds a pymc.Model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import bayesvisc.quiet_arviz  # noqa: F401

# isort: split
import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph.basic import Variable

from bayesvisc.errors import UnsuitedModel
from bayesvisc.model.latents import Latent
from bayesvisc.model.space import Space
from bayesvisc.model.target import OBSERVED, Target

# NumPy's functions that PyTensor lacks, or calls something else.
IN_PYTENSOR: dict[str, Callable[..., Any]] = {
    "absolute": pt.abs,
    "array": pt.as_tensor,
    "asarray": pt.as_tensor,
    "cbrt": lambda a: pt.sign(a) * pt.abs(a) ** (1 / 3),
    "divide": pt.true_div,
    "hypot": lambda a, b: pt.sqrt(a**2 + b**2),
    "multiply": pt.mul,
    "negative": pt.neg,
    "subtract": pt.sub,
}


def _is_symbolic(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_is_symbolic, value))
    return isinstance(value, Variable)


def _in_double_precision(value: Any) -> Any:
    """PyTensor would hold 0.5 in single precision."""
    return np.float64(value) if isinstance(value, float) else value


def _call(name: str, *arguments: Any, **keywords: Any) -> Any:
    if not _is_symbolic([*arguments, *keywords.values()]):
        with np.errstate(all="ignore"):
            return getattr(np, name)(*arguments, **keywords)
    function = IN_PYTENSOR.get(name) or getattr(pt, name, None)
    if function is None:
        raise UnsuitedModel(
            f"Its equation takes xp.{name} of a fitted value, and PyTensor has no such function. "
            'Write it in other terms, or give engine="direct" (--engine direct).'
        )
    return function(*map(_in_double_precision, arguments), **keywords)


class Tensors:
    """NumPy's namespace for a PyMC model. Only a call on a model's variable goes to PyTensor."""

    def __getattr__(self, name: str) -> Any:
        member = getattr(np, name)
        is_function = callable(member) and not isinstance(member, type)
        return partial(_call, name) if is_function else member


def _variable(latent: Latent, values: dict[str, Any], space: Space) -> Any:
    prior = latent.prior
    arguments: dict[str, Any] = {name: np.float64(v) for name, v in prior.arguments.items()}
    for scale, power in latent.shrink.items():
        arguments["sigma"] = arguments["sigma"] * values[scale] ** power
    if latent.lean:
        noisiness = pt.log(values["sigma"]) - space.centre[space.index("sigma")]
        arguments["mu"] = arguments["mu"] + latent.lean * noisiness
    if prior.dist == "LogitNormal":  # PyMC gives it no transform of its own
        arguments["default_transform"] = pm.distributions.transforms.logodds
    dims = latent.dimension if latent.size else None
    return getattr(pm, prior.dist)(latent.name, dims=dims, **arguments)


def _observe_reused_samples(target: Target, mean: Any, values: dict[str, Any]) -> None:
    noise = target.noise
    names: list[str] = [
        name for name in ("sigma", "sigma_sample", "sigma_outlier") if name in values
    ]

    def logp(observed: Any, mean: Any, *scales: Any) -> Any:
        named = dict(zip(names, scales, strict=True))
        return noise.log_likelihood(Tensors(), named, observed - mean).sum()

    def random(mean: Any, *scales: Any, rng: np.random.Generator, size: Any = None) -> np.ndarray:
        shape = (*(size or ()), len(noise.sample))
        columns = [np.reshape(scale, (-1, 1)) for scale in scales]
        named = dict(zip(names, columns, strict=True))
        draws = int(np.prod(shape[:-1]))
        return mean + noise.simulate(named, draws, rng).reshape(shape)

    pm.CustomDist(
        OBSERVED,
        mean,
        *(pt.as_tensor(values[name], dtype="float64") for name in names),
        logp=logp,
        random=random,
        signature="(n)" + ",()" * len(names) + "->(n)",
        observed=target.observed,
        dims="point",
    )


def _parents_first(latent: Latent) -> int:
    """A scale's prior may depend on the noise, and any other prior on the scales."""
    return {"noise": 0, "scale": 1}.get(latent.kind, 2)


def build_model(target: Target) -> Any:
    recipe = target.recipe
    xp = Tensors()
    coords = {"point": target.rows}
    coords |= {v.dimension: np.arange(v.size) for v in recipe.latents if v.size}
    with pm.Model(coords=coords) as model:
        values: dict[str, Any] = {name: np.float64(value) for name, value in recipe.fixed.items()}
        for latent in sorted(recipe.latents, key=_parents_first):
            values[latent.name] = _variable(latent, values, target.space)
        for name, value in target.space.bounded(xp, values).items():
            values[name] = pm.Deterministic(name, pt.as_tensor(value))
        for name, value in target.curve.at_temperature(xp, values, recipe.reference).items():
            if name not in values:
                pm.Deterministic(name, pt.as_tensor(value).sum())
        mean = target.curve(xp, values, target.points) + np.zeros(len(target.rows))
        if target.net is not None:
            margin = pt.as_tensor(target.curve.margin(xp, values, target.net))
            pm.Potential("sound_curve", pt.switch(margin > 0, 0.0, -np.inf).sum())
        if "sigma_sample" in values:
            _observe_reused_samples(target, mean, values)
        else:
            sigma = xp.sqrt(target.noise.variance(values))
            pm.Normal(OBSERVED, mean, sigma, observed=target.observed, dims="point")
    return model
