"""A fit as the groups of xarray Datasets that ArviZ expects."""

from typing import Any

import numpy as np
import xarray as xr

from bayesvisc.chunks import in_chunks
from bayesvisc.inference.seeds import generator
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.space import Space
from bayesvisc.model.target import OBSERVED, Target
from bayesvisc.results.parameters import Parameters, derive
from bayesvisc.results.record import FitRecord

DRAWS = ("chain", "draw")
PRIOR_DRAWS = 1000
# NUTS's statistics for the direct engine, which takes no steps and has no energy.
WITHOUT_PATHS = {
    "diverging": False,
    "energy": np.nan,
    "tree_depth": 0,
    "n_steps": 0,
    "step_size": np.nan,
    "acceptance_rate": np.nan,
}


def _with_draws(vectors: np.ndarray, variables: dict[str, Any], **coords: Any) -> xr.Dataset:
    chains, draws = vectors.shape[:2]
    return xr.Dataset(variables, {"chain": np.arange(chains), "draw": np.arange(draws), **coords})


def _variables_group(recipe: Recipe, parameters: Parameters, vectors: np.ndarray) -> xr.Dataset:
    """The reported parameters and the latents, at vectors shaped (chain, draw, latent)."""
    variables: dict[str, Any] = {}
    for name, draws in parameters.draws.items():
        attributes = {"units": parameters.units[name]}
        variables[name] = (DRAWS, draws.reshape(vectors.shape[:2]), attributes)
    values = Space(recipe).unpack(np, vectors)
    for latent in recipe.latents:
        draws = values[latent.name]
        variable = ((*DRAWS, latent.dimension), draws) if latent.size else (DRAWS, draws[..., 0])
        variables.setdefault(latent.name, variable)
    return _with_draws(vectors, variables)


def posterior_group(fit: FitRecord) -> xr.Dataset:
    group = _variables_group(fit.recipe, fit.parameters, fit.posterior.vectors)
    return group.assign_attrs(engine=fit.engine, **fit.diagnostics)


def sampler_groups(fit: FitRecord) -> dict[str, xr.Dataset]:
    """The groups that need no equation."""
    shape = fit.posterior.vectors.shape[:2]
    statistics = fit.posterior.statistics
    if not statistics:
        statistics = {name: np.full(shape, value) for name, value in WITHOUT_PATHS.items()}
    variables = {name: (DRAWS, values) for name, values in statistics.items()}
    sample_stats = _with_draws(fit.posterior.vectors, variables)
    return {"posterior": posterior_group(fit), "sample_stats": sample_stats}


def arviz_groups(fit: FitRecord) -> dict[str, xr.Dataset]:
    target = fit.target
    terms = target.log_likelihood(fit.vectors).reshape(*fit.posterior.vectors.shape[:2], -1)
    # ArviZ keeps the name "sample" for chains and draws stacked together.
    likelihood = {OBSERVED: ((*DRAWS, "sample_id"), terms)}
    observed = {OBSERVED: ("point", target.observed)}
    return sampler_groups(fit) | {
        "log_likelihood": _with_draws(fit.posterior.vectors, likelihood, sample_id=target.samples),
        "observed_data": xr.Dataset(observed, {"point": target.rows}),
    }


def _replicates(target: Target, vectors: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The experiment done again at each vector, with new samples. Shaped (draw, point)."""

    def curves(part: np.ndarray) -> np.ndarray:
        curve = target.curve(np, target.space.unpack(np, part), target.points)
        return np.broadcast_to(curve, (len(part), len(target.rows)))

    errors = target.noise.simulate(target.space.unpack(np, vectors), len(vectors), rng)
    return in_chunks(curves, 4 * len(target.rows), vectors) + errors


def _predictive_group(target: Target, vectors: np.ndarray, replicates: np.ndarray) -> xr.Dataset:
    variable = ((*DRAWS, "point"), replicates.reshape(*vectors.shape[:2], -1))
    return _with_draws(vectors, {OBSERVED: variable}, point=target.rows)


@np.errstate(all="ignore")
def _prior_groups(target: Target, rng: np.random.Generator) -> dict[str, xr.Dataset]:
    """Without the draws that give no positive viscosity, which the model rules out too."""
    vectors = target.space.draw(PRIOR_DRAWS, rng)
    replicates = _replicates(target, vectors, rng)
    possible = np.isfinite(replicates + target.soundness(target.space.unpack(np, vectors))).all(1)
    if not possible.any():
        return {}
    chain = vectors[None, possible]
    prior = _variables_group(target.recipe, derive(target, chain[0]), chain)
    return {
        "prior": prior.assign_attrs(possible_share=possible.mean()),
        "prior_predictive": _predictive_group(target, chain, replicates[possible]),
    }


def simulated_groups(fit: FitRecord) -> dict[str, xr.Dataset]:
    """The prior, and replicates of the data under it and under the posterior. None is stored."""
    rng = generator(fit.seed, "replicates")
    replicates = _replicates(fit.target, fit.vectors, rng)
    predictive = _predictive_group(fit.target, fit.posterior.vectors, replicates)
    return {"posterior_predictive": predictive, **_prior_groups(fit.target, rng)}
