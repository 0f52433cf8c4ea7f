"""Spends a comparison's time where it can change the answer.

Every model gets a cheap first pass. Those that may lead, or may be the best published one, are then
weighed in full, and those that still may are fitted exactly. Under pressure a model has so many
latents that an atlas takes minutes, so there it gets one chart, and stays rough if that fails;
and NUTS does not draw it again. So it is, too, with no more blends than constants.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import log

from bayesvisc import progress
from bayesvisc.data.dataset import Dataset
from bayesvisc.errors import UnsuitedModel, failure
from bayesvisc.inference.direct.importance import Approximation
from bayesvisc.inference.engines import SHORTFALL, Inference, Posterior
from bayesvisc.model.recipe import Recipe
from bayesvisc.model.target import Target
from bayesvisc.results.fit import Fit
from bayesvisc.results.ranking import FLEXIBLE_SHARE
from bayesvisc.running.fitting import fit_of, prepared

# Log units behind the leader: a probability below 0.001, or 0.02 should a first pass fall short.
NO_CHANCE = 7.0
NOT_QUOTED = 1.5  # log units behind the best published equation
TRUSTED_SIZE = 100  # effective draws, below which a first pass may have missed the posterior


@contextmanager
def attempt(name: str, failed: dict[str, str]) -> Iterator[None]:
    """One model that fails must not sink the others, whatever a user's equation raises."""
    try:
        yield
    except UnsuitedModel as error:
        failed[name] = str(error)
    except Exception as error:
        failed[name] = f"It failed with {failure(error)}"


def with_a_chance(
    recipes: Sequence[Recipe], evidence: Mapping[str, float], hope: Mapping[str, float]
) -> list[str]:
    """The models that may lead or carry predictions, given each one's log evidence and the most
    that it may be."""
    ranked = [recipe for recipe in recipes if not recipe.needs]
    leader = max((evidence[recipe.name] for recipe in ranked), default=0.0)
    published = sum(not recipe.flexible for recipe in ranked)
    favour = log(FLEXIBLE_SHARE / (1 - FLEXIBLE_SHARE) * max(published, 1))

    def has_one(recipe: Recipe) -> bool:
        apart = bool(recipe.needs)  # and so behind none
        reported = recipe.mixing.function.traits.solution  # a solute's B is, wherever it ranks
        return (
            apart or reported or hope[recipe.name] + favour * recipe.flexible > leader - NO_CHANCE
        )

    return [recipe.name for recipe in recipes if has_one(recipe)]


def _published(recipes: Sequence[Recipe]) -> list[str]:
    return [recipe.name for recipe in recipes if not (recipe.flexible or recipe.needs)]


def quoted(recipes: Sequence[Recipe], evidence: Mapping[str, float]) -> str:
    """The published equation whose constants are shown; "" if there is none."""
    return max(_published(recipes), key=lambda name: evidence[name], default="")


def _is_loose(target: Target) -> bool:
    """Whether a published equation has as many constants as the data have blends, or more."""
    return 0 < len(target.curve.constants) >= target.data.blend_count and not target.recipe.flexible


@dataclass
class _Entry:
    """One model, as far as it has been taken."""

    inference: Inference
    found: Approximation  # the first pass, or the full approximation
    in_full: bool = False  # which of those
    exact: Posterior | None = None

    @property
    def evidence(self) -> float:
        return (self.exact or self.found.sample).log_evidence

    @property
    def sure(self) -> bool:
        return bool(self.exact) or (self.in_full and self.found.reliable)

    @property
    def hope(self) -> float:
        """The higher of two estimates of the log evidence, since poor sampling errs low."""
        return self.evidence if self.sure else max(self.evidence, self.inference.start.log_evidence)

    @property
    def doubt(self) -> float:
        """By how much both estimates may fall short."""
        awkward = self.found.sample.size < TRUSTED_SIZE or len(self.inference.start.modes) > 1
        return SHORTFALL if awkward and not (self.sure or self.inference.thrifty) else 0.0


class Screen:
    """Takes each model as far as it matters. `failed` holds why some could not be fitted."""

    def __init__(self, named: Mapping[str, Fit]) -> None:
        self.named = named  # fitted already, and rivals of the rest
        self.entries: dict[str, _Entry] = {}
        self.failed: dict[str, str] = {}

    def _each(self, text: str, names: Sequence[str], work: Callable[[str], None]) -> None:
        for count, name in enumerate(names, 1):
            doing = f"{text} {name} ({count} of {len(names)})"
            with progress.step(doing), attempt(name, self.failed):
                work(name)
            if name in self.failed:
                self.entries.pop(name, None)

    def _standings(self) -> tuple[list[Recipe], dict[str, float], dict[str, float]]:
        """Every model's recipe, log evidence and hope."""
        recipes = [fit.recipe for fit in self.named.values()]
        recipes += [entry.inference.target.recipe for entry in self.entries.values()]
        known = {name: fit.log_evidence for name, fit in self.named.items()}
        evidence = known | {name: entry.evidence for name, entry in self.entries.items()}
        hope = known | {name: entry.hope for name, entry in self.entries.items()}
        return recipes, evidence, hope

    def first_pass(self, recipes: Sequence[Recipe], data: Dataset, draws: int, seed: int) -> None:
        by_name = {recipe.name: recipe for recipe in recipes}

        def work(name: str) -> None:
            inference = prepared(by_name[name], data, draws, seed)
            thrifty = by_name[name].pressure.costly or _is_loose(inference.target)
            inference = replace(inference, thrifty=thrifty)
            self.entries[name] = _Entry(inference, inference.first_pass)

        self._each("first pass over", list(by_name), work)

    def _unweighed(self) -> list[str]:
        """Those with only a first pass that have a chance, or may be the one that is quoted."""
        recipes, evidence, hope = self._standings()
        line = evidence.get(quoted(recipes, evidence), 0.0) - NOT_QUOTED
        rough = {name: entry for name, entry in self.entries.items() if not entry.in_full}
        rivals = [name for name in _published(recipes) if name in rough]
        may_be_quoted = [name for name in rivals if hope[name] + rough[name].doubt > line]
        matter = {*with_a_chance(recipes, evidence, hope), *may_be_quoted}
        return [name for name in rough if name in matter]

    def _weigh(self, name: str) -> None:
        entry = self.entries[name]
        entry.found = entry.inference.approximation
        entry.in_full = True

    def _unfinished(self) -> list[str]:
        recipes, evidence, hope = self._standings()
        matter = {*with_a_chance(recipes, evidence, hope), quoted(recipes, evidence)}
        return [name for name in self.entries if name in matter and not self.entries[name].exact]

    def _finish(self, name: str) -> None:
        entry = self.entries[name]
        inference = entry.inference
        awkward = _is_loose(inference.target) and not inference.start.chart.exact
        if awkward or (inference.thrifty and not inference.approximation.reliable):
            entry.exact = inference.rough(inference.approximation)
        else:
            entry.exact = inference.exact("direct", name in with_a_chance(*self._standings()))

    def weigh_the_rivals(self) -> None:
        while waiting := self._unweighed():
            self._each("weighing", waiting, self._weigh)

    def second_pass(self) -> None:
        """A better evidence can let others into contention, so this goes on until none waits."""
        while self._unweighed() or self._unfinished():
            self.weigh_the_rivals()
            self._each("fitting", self._unfinished(), self._finish)

    def redraw_the_quoted(self) -> None:
        """By NUTS. Should that fail on a user's equation, the direct engine's draws stand.

        So they do on a ridge that needed an atlas, where NUTS takes a minute and often diverges.
        """
        recipes, evidence, _ = self._standings()
        name = quoted(recipes, evidence)
        entry = self.entries.get(name)
        if entry is None or entry.inference.thrifty or entry.found.proposal.charts[1:]:
            return
        if entry.exact and entry.exact.engine == "direct":
            with progress.step(name), attempt(name, {}):
                entry.exact = entry.inference.redrawn(entry.exact)

    def fits(self) -> dict[str, Fit]:
        fits = {}

        def work(name: str) -> None:
            entry = self.entries[name]
            posterior = entry.exact or entry.inference.rough(entry.found)
            fits[name] = fit_of(entry.inference, posterior)

        self._each("checking", list(self.entries), work)
        return fits
