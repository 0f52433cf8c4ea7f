"""`compare`: fit every model that suits the data, and rank them."""

from collections.abc import Iterator
from concurrent.futures import as_completed
from dataclasses import dataclass
from typing import Any

from bayesvisc.data.dataset import Dataset
from bayesvisc.errors import InputError
from bayesvisc.inference.engines import DRAWS
from bayesvisc.inference.survey import survey
from bayesvisc.model.recipe import Recipe
from bayesvisc.notes import Kind, Note, texts
from bayesvisc.progress import shown, step
from bayesvisc.reading.reader import read
from bayesvisc.results.comparison import Comparison
from bayesvisc.results.fit import Fit
from bayesvisc.results.isotherms import Isotherms
from bayesvisc.results.ranking import rank
from bayesvisc.results.verdict import answer, doubts, verdict
from bayesvisc.running.choosing import Models, choose_recipes, named_models
from bayesvisc.running.fitting import issue, run
from bayesvisc.running.own_equations import own_equations, with_equations
from bayesvisc.running.screening import Screen, attempt, quoted, with_a_chance
from bayesvisc.running.settings import check_settings
from bayesvisc.running.workers import local_workers, on_cores, worker_count

LEAST_FOR_WORKERS = 8  # NUTS fits; a worker takes some seconds to import PyMC
MOST_WORKERS = 4  # unless more are asked for
Outcomes = dict[str, Fit | str]  # by model: its fit, or the reason that there is none


@dataclass(frozen=True)
class _Job:
    data: Dataset
    engine: str
    draws: int
    seed: int
    workers: int | None


def _outcome(recipe: Recipe, job: _Job) -> Outcomes:
    failed: dict[str, str] = {}
    with attempt(recipe.name, failed):
        return {recipe.name: run(recipe, job.data, job.engine, job.draws, job.seed)}
    return {**failed}


def _on_a_worker(recipe: Recipe, job: _Job) -> Outcomes:
    with on_cores(1):
        return _outcome(recipe, job)


def _processes(job: _Job, models: int) -> int:
    if job.workers is not None:
        return min(worker_count(job.workers), models)
    long = job.engine != "direct" and models >= LEAST_FOR_WORKERS
    return min(worker_count(None), MOST_WORKERS) if long else 1


def _in_full(recipes: list[Recipe], job: _Job) -> Iterator[Outcomes]:
    processes = _processes(job, len(recipes))
    if processes <= 1:
        for count, recipe in enumerate(recipes, 1):
            with step(f"fitting {recipe.name} ({count} of {len(recipes)})"):
                outcome = _outcome(recipe, job)
            yield outcome
        return
    own = own_equations(recipe.mixing.equation for recipe in recipes)
    with local_workers(processes) as pool:
        futures = [pool.submit(with_equations, own, _on_a_worker, r, job) for r in recipes]
        arrivals = as_completed(futures)
        for count in range(len(futures)):
            with step(f"{count} of {len(futures)} models fitted"):
                outcome = next(arrivals).result()
            yield outcome


def _fits(outcomes: Outcomes) -> dict[str, Fit]:
    return {name: fit for name, fit in outcomes.items() if isinstance(fit, Fit)}


def _outcomes(recipes: list[Recipe], named: set[str], job: _Job) -> Outcomes:
    """A model is fitted in full if it was named or NUTS was asked for. The rest are screened."""
    in_full = [recipe for recipe in recipes if recipe.name in named or job.engine == "nuts"]
    outcomes: Outcomes = {}
    for outcome in _in_full(in_full, job):
        outcomes |= outcome
    screen = Screen(_fits(outcomes))
    rest = [recipe for recipe in recipes if recipe.name not in outcomes]
    screen.first_pass(rest, job.data, job.draws, job.seed)
    screen.second_pass()
    if job.engine == "auto":
        screen.redraw_the_quoted()
    outcomes |= screen.fits()
    outcomes |= screen.failed
    return {recipe.name: outcomes[recipe.name] for recipe in recipes}


def _notes(fits: dict[str, Fit], named: set[str]) -> list[Note]:
    """Those of the fits, but none on a model that has no chance and was not asked for."""
    evidence = {name: fit.log_evidence for name, fit in fits.items()}
    recipes = [fit.recipe for fit in fits.values()]
    of_interest = {None, *named, quoted(recipes, evidence)}
    of_interest |= set(with_a_chance(recipes, evidence, evidence))
    return [note for fit in fits.values() for note in fit.notes if note.model in of_interest]


def _comparison(
    models: Models, job: _Job, noise: str | None, law: str | None, knowledge: str | None
) -> Comparison:
    recipes, unsuited = choose_recipes(models, job.data, noise, law, knowledge)
    named = named_models(models)
    outcomes = _outcomes(recipes, named, job)
    fits = _fits(outcomes)
    failed = {name: why for name, why in outcomes.items() if isinstance(why, str)}
    skipped = unsuited | failed
    if not fits:
        reasons = " ".join(f"{name}: {why}" for name, why in skipped.items())
        raise InputError(f"None of the models suits these data. {reasons}")

    table = rank(fits)
    fits = {name: fits[name] for name in table.index}
    notes = _notes(fits, named) + doubts(fits)
    if job.data.lacks_blends:  # which is the first thing to say
        notes.insert(0, notes.pop())
    for name, why in (failed if models is None else skipped).items():
        notes.append(Note(Kind.SKIPPED, f"{name} was skipped. {why}", name))
    scatter = survey(job.data).scatter
    conclusion = verdict(fits, table, scatter)
    in_short = answer(fits, scatter)
    return Comparison(
        job.data, fits, skipped, table, conclusion, texts(notes), tuple(notes), in_short
    )


def compare(
    data: Any,
    models: Models = None,
    *,
    engine: str = "auto",
    seed: int | None = None,
    draws: int = DRAWS,
    noise: str | None = None,
    temperature_law: str | None = None,
    knowledge: str | None = None,
    per_isotherm: bool = False,
    workers: int | None = None,
    progress: bool = True,
) -> Any:
    """Fit several models to the same rows and return a Comparison.

    `models` lists names or paths of cards; left out, it is a default set and your own equations,
    and "all" is every built-in model. A model that is not named, and is far behind after a first
    pass, keeps rough figures. With `engine` "auto" the direct engine ranks, and NUTS samples each
    named model and the best published one; "direct" does without that, and "nuts" samples all.
    `workers` is the number of cores to use. The other arguments are `fit`'s.
    """
    seed = check_settings(engine, draws, seed)
    with shown(progress):
        data = read(data)
    if per_isotherm:
        settings: dict[str, Any] = {"engine": engine, "seed": seed, "draws": draws, "noise": noise}
        settings |= {"workers": workers, "progress": progress, "knowledge": knowledge}
        with shown(progress), step("Each isotherm"):
            return Isotherms.of(data, lambda part: compare(part, models, **settings))
    job = _Job(data, engine, draws, seed, workers)
    with shown(progress), step("Comparing"), on_cores(workers):
        result = _comparison(models, job, noise, temperature_law, knowledge)
    issue(result.notes, data)
    return result
