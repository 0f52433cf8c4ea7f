"""`fit`: from a data set and a model's name to a Fit."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from bayesvisc.data.dataset import Dataset
from bayesvisc.errors import UnsuitedModel, warn
from bayesvisc.inference.engines import DRAWS, Inference, Posterior
from bayesvisc.inference.outliers import LEAST_SAMPLES
from bayesvisc.inference.seeds import generator
from bayesvisc.inference.survey import survey
from bayesvisc.model.cards import Card, ModelLike, find_card
from bayesvisc.model.fingerprint import fingerprint
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.resolve import assumptions, resolve
from bayesvisc.model.suitability import scored_rows
from bayesvisc.model.target import Target
from bayesvisc.notes import Kind, Note, about, texts
from bayesvisc.progress import shown, step
from bayesvisc.reading.reader import read
from bayesvisc.results.checks import check, misfit, split_posterior
from bayesvisc.results.fit import Fit
from bayesvisc.results.isotherms import Isotherms
from bayesvisc.results.least_squares import least_squares
from bayesvisc.results.parameters import Parameters, derive
from bayesvisc.running.own_equations import prior_bound, try_equation
from bayesvisc.running.settings import adjusted, check_settings
from bayesvisc.running.workers import on_cores
from bayesvisc.version import __version__

LIBRARIES = ("numpy", "scipy", "pymc", "pytensor", "nutpie", "arviz", "thermo")
MOST_NAMED_ROWS = 12
ROUGH = "its comparison spared it some work, so its figures are rough. `fit` gives exact ones."


@cache
def versions() -> dict[str, str]:
    own = {"bayesvisc": __version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in LIBRARIES}


def recipe_for(card: Card, data: Dataset) -> Recipe:
    """With the experiment's noise, which is surveyed only once the model is known to suit."""
    recipe = resolve(card, data)
    few = len(np.unique(data.sample[scored_rows(data)])) < LEAST_SAMPLES
    if card.noise == "normal" or (few and recipe.noise.sample_ceiling is None):
        return recipe
    seen = survey(data)
    if recipe.flexible:  # it has no misfit to hide
        return resolve(card, data, seen.outliers)
    return resolve(card, data, seen.outliers, seen.sample_ceiling)


def _convergence(parameters: Parameters, posterior: Posterior) -> dict[str, list[float]]:
    if posterior.engine != "nuts":
        return {}
    from bayesvisc.inference.arviz_lines import ess_and_r_hat

    shape = posterior.vectors.shape[:2]
    draws = np.stack([values.reshape(shape) for values in parameters.draws.values()], axis=-1)
    pairs = np.transpose(ess_and_r_hat(draws)).tolist()
    return dict(zip(parameters.draws, pairs, strict=True))


def data_notes(recipe: Recipe, data: Dataset) -> list[Note]:
    notes = [*data.notes, *assumptions(recipe, data)]
    if not (outliers := recipe.noise.outliers):
        return notes
    rows = [data.describe_row(position) for position in outliers[:MOST_NAMED_ROWS]]
    if len(outliers) > MOST_NAMED_ROWS:
        rows.append(f"and {len(outliers) - MOST_NAMED_ROWS} more")
    opening = "Possible outliers, kept in the fit with a wider scatter of their own"
    return [*notes, Note(Kind.OUTLIERS, f"{opening}: {'; '.join(rows)}.")]


def _posterior_doubts(target: Target, vectors: np.ndarray, parameters: Parameters) -> list[str]:
    if split := split_posterior(parameters.draws):
        return [split]
    return [] if target.curve.equation.built_in else prior_bound(target, vectors)


def _for_predictions(inference: Inference, posterior: Posterior) -> tuple[Inference, Posterior]:
    """A pair's own published data inform the draws, and never the evidence or leave-one-out."""
    target = inference.target
    recipe = target.recipe.for_predictions()
    if recipe is target.recipe:
        return inference, posterior
    informed = replace(inference, target=Target(recipe, target.data))
    scores = ("log_evidence", "log_evidence_se", "loo", "rough")
    draws = informed.exact(posterior.engine, refits=False)
    return informed, replace(draws, **{name: getattr(posterior, name) for name in scores})


def fit_of(inference: Inference, posterior: Posterior) -> Fit:
    inference, posterior = _for_predictions(inference, posterior)
    target = inference.target
    recipe = target.recipe
    vectors = posterior.vectors.reshape(-1, len(target.space))
    parameters = derive(target, vectors)
    some = vectors[:: max(len(vectors) // 200, 1)]
    likeliest = some[target.log_density(some).argmax()]
    doubts = [] if posterior.rough else _posterior_doubts(target, vectors, parameters)
    notes = data_notes(recipe, target.data)
    notes += [Note(Kind.SAMPLING, text, recipe.name) for text in posterior.warnings]
    notes += [about(recipe.name, Kind.POSTERIOR, text) for text in doubts]
    if posterior.rough:
        notes.append(about(recipe.name, Kind.SAMPLING, ROUGH))
    return Fit(
        recipe=recipe,
        data=target.data,
        posterior=posterior,
        parameters=parameters,
        convergence=_convergence(parameters, posterior),
        least_squares=least_squares(target, likeliest),
        checks=check(target, vectors, generator(inference.seed, "checks")),
        warnings=texts(notes),
        seed=inference.seed,
        versions=dict(versions()),
        fingerprint=[] if target.curve.equation.built_in else fingerprint(target, vectors[0]),
        notes=tuple(notes),
    )


def prepared(recipe: Recipe, data: Dataset, draws: int, seed: int) -> Inference:
    target = Target(recipe, data)
    if not target.curve.equation.built_in:
        try_equation(target)
    return Inference(target, draws, seed)


def run(recipe: Recipe, data: Dataset, engine: str, draws: int, seed: int) -> Fit:
    """For a model that was asked for by name, "auto" is NUTS."""
    inference = prepared(recipe, data, draws, seed)
    return fit_of(inference, inference.exact("direct" if engine == "direct" else "nuts"))


def issue(notes: Sequence[Note], data: Dataset) -> None:
    """As warnings, but for those that reading the data has issued already."""
    warn(note.text for note in notes if note not in data.notes)


def _with_misfit(result: Fit) -> Fit:
    """A comparison says this in its verdict, and a lone fit must say it itself."""
    text = misfit(result.checks)
    if not text:
        return result
    notes = (*result.notes, about(result.name, Kind.MISFIT, text))
    return replace(result, warnings=texts(notes), notes=notes)


def fit(
    data: Any,
    model: ModelLike,
    *,
    engine: str = "nuts",
    seed: int | None = None,
    fixed: Mapping[str, float] | None = None,
    priors: Mapping[str, Any] | None = None,
    draws: int = DRAWS,
    noise: str | None = None,
    temperature_law: str | None = None,
    knowledge: str | None = None,
    per_isotherm: bool = False,
    progress: bool = True,
) -> Any:
    """Fit one model, given by name or as the path of a card, and return a Fit.

    `data` is a Dataset or anything that `read` takes. `engine` is "nuts" or "direct". `fixed` holds
    parameters at given values, and `priors` replaces default priors, each as a PyMC distribution or
    as a card writes it: {"dist": "Normal", "mu": 0, "sigma": 1}. `draws` counts all chains
    together. `noise` ("default", "normal") and `temperature_law` ("andrade", "straight", "vft",
    "walther", "d341") override the card. So does `knowledge`, which says what the priors take from
    what is known of the liquids and of published pairs: "all-pairs", "other-pairs" (not the
    mixture's own) or "none". With `per_isotherm`, each temperature is fitted alone, and the result
    is an Isotherms, which maps temperatures to Fits. `progress` says on a terminal what a long fit
    is doing.
    """
    seed = check_settings(engine, draws, seed)
    card = adjusted(find_card(model), noise, temperature_law, fixed, priors, knowledge)
    data = read(data)
    if per_isotherm:
        warn(f"{name} is fixed at the same value on every isotherm." for name in fixed or {})
        settings: dict[str, Any] = {"engine": engine, "seed": seed, "draws": draws}
        settings["progress"] = progress
        return Isotherms.of(data, lambda part: fit(part, card, **settings))
    try:
        with shown(progress), step("Fitting"), on_cores(None):
            result = run(recipe_for(card, data), data, engine, draws, seed)
    except UnsuitedModel as error:
        raise UnsuitedModel(f"{card.name} does not suit these data. {error}") from None
    result = _with_misfit(result)
    issue(result.notes, data)
    return result
