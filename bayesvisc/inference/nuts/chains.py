"""NUTS on the PyMC model, run by nutpie on a thread a core."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from nutpie import sample as run_nutpie
from nutpie.compiled_pyfunc import from_pyfunc

from bayesvisc import progress
from bayesvisc.inference.arviz_lines import ess_and_r_hat
from bayesvisc.inference.conditional import RIDGE_ITERATIONS, along_ridge
from bayesvisc.inference.direct.importance import Approximation
from bayesvisc.inference.nuts.compiling import Compiled, compile_graph
from bayesvisc.inference.nuts.jumps import covers, jumped
from bayesvisc.inference.nuts.transport import Coordinates, build_graph
from bayesvisc.inference.weights import resample, tempered
from bayesvisc.model.pymc_model import build_model

CHAINS = 4
MOST_REPEATS = 3  # of a run that misses the standard
MOST_R_HAT = 1.01
LEAST_ESS = 400
MOST_WORK = 5e9  # tape instructions, about half a minute: a longer run is not repeated
FEW_ROWS = 200
CALL = 3000  # what one call from the sampler costs, in instructions
IN_THE_BACKGROUND: dict[str, Any] = {"blocking": False, "progress_bar": False, "save_warmup": False}
STATISTICS = {  # nutpie's names, and ArviZ's
    "diverging": "diverging",
    "energy": "energy",
    "depth": "tree_depth",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "mean_tree_accept": "acceptance_rate",
}


@dataclass(frozen=True)
class Setting:
    accept: float  # the acceptance rate that the step size is tuned to
    tune: int  # steps of tuning
    thin: int  # one draw in this many is kept


FIRST_SETTING = Setting(accept=0.9, tune=300, thin=1)


@dataclass(frozen=True)
class Chains:
    vectors: np.ndarray  # (chain, draw, latent)
    statistics: dict[str, np.ndarray]
    ess: float
    r_hat: float
    jumped: bool = False  # whether Metropolis steps moved the draws after NUTS

    @classmethod
    def of(
        cls, vectors: np.ndarray, statistics: dict[str, np.ndarray], jumped: bool = False
    ) -> "Chains":
        ess, r_hat = ess_and_r_hat(vectors)
        return cls(vectors, statistics, float(ess.min()), float(r_hat.max()), jumped)

    @property
    def divergences(self) -> int:
        return int(self.statistics["diverging"].sum())

    @property
    def mixed(self) -> bool:
        return self.r_hat <= MOST_R_HAT and self.ess >= LEAST_ESS

    @property
    def sound(self) -> bool:
        return self.mixed and not self.divergences

    @property
    def shortfall(self) -> str:
        """The warning for chains that are not sound."""
        return (
            f"NUTS missed the sampling standard (R-hat at most {MOST_R_HAT}, bulk ESS at least "
            f"{LEAST_ESS}, no divergence), with R-hat {self.r_hat:.3f}, ESS {self.ess:.0f} and "
            f"{self.divergences} divergences. Treat its constants with caution; more draws, more "
            "data or tighter priors would help."
        )


@dataclass(frozen=True)
class Sampler:
    """The model in one set of coordinates, with all that a run needs but its setting."""

    compiled: Compiled
    starts: np.ndarray  # positions, of which each chain takes one
    draws: int  # to keep from each chain


def _nutpie_model(sampler: Sampler) -> Any:
    size = sampler.starts.shape[1]

    def stored(position: np.ndarray) -> dict[str, np.ndarray]:
        return {"position": position.copy()}

    def start(chain_seed: int) -> np.ndarray:
        return sampler.starts[chain_seed % len(sampler.starts)].copy()

    return from_pyfunc(
        size,
        sampler.compiled.differentiator,
        lambda *_: stored,
        [np.dtype("float64")],
        [(size,)],
        ["position"],
        make_initial_point_fn=start,
    )


def _thinned_statistics(sample_stats: Any, draws: int, thin: int) -> dict[str, np.ndarray]:
    statistics = {ours: sample_stats[theirs].to_numpy() for theirs, ours in STATISTICS.items()}
    thinned = {name: values[:, ::thin] for name, values in statistics.items()}
    # Thinning must hide no divergence.
    thinned["diverging"] = statistics["diverging"].reshape(CHAINS, draws, thin).any(axis=2)
    return thinned


def _finished(running: Any) -> Any:
    """Left to wait by itself, nutpie takes Ctrl-C as a request for the draws so far."""
    try:
        return running.wait()
    except BaseException:
        running.cancel()
        raise


def _run(sampler: Sampler, setting: Setting, rng: np.random.Generator) -> Chains:
    compiled = sampler.compiled
    options: dict[str, Any] = {
        "draws": sampler.draws * setting.thin,
        "tune": setting.tune,
        "target_accept": setting.accept,
        "chains": CHAINS,
        "cores": min(CHAINS, compiled.threads),
        "seed": int(rng.integers(2**63)),
    }
    with progress.step(compiled.doing):
        run = _finished(run_nutpie(_nutpie_model(sampler), **IN_THE_BACKGROUND, **options))
    positions = run.posterior["position"].to_numpy()[:, :: setting.thin]
    vectors = np.array([[compiled.vector(position) for position in chain] for chain in positions])
    statistics = _thinned_statistics(run.sample_stats, sampler.draws, setting.thin)
    return Chains.of(vectors, statistics)


def _guesses(guide: Approximation, rng: np.random.Generator) -> np.ndarray:
    """Rough posterior draws. The weights are tempered, so that even a poor guide gives a spread."""
    weights = tempered(guide.sample.log_weights, 50)
    return guide.sample.vectors[resample(weights, 500, rng)]


def _plans(guide: Approximation, guesses: np.ndarray) -> list[Coordinates]:
    """The cheapest coordinates first. Then a line's exact ones, or those that follow a ridge."""
    conditional = guide.proposal.conditional
    space = conditional.target.space
    linear = guide.proposal.exact
    scales = space.of_kind("noise", "scale") | ~space.gaussian
    centre = guesses.mean(axis=0)
    plain = Coordinates(
        anchor=centre if linear else conditional.anchor,
        centre=centre,
        width=guesses.std(axis=0) + 1e-6,
        scales=scales,
        leading=space.warps,
        iterations=0,
    )
    if scales.all() or (linear and space.warps.any()):
        return [plain]
    if linear:
        factored = replace(plain, factored=True)
        # Slopes and offsets spoil a single basis, and with few rows a factor costs no more.
        recipe = conditional.target.recipe
        worth_trying = "T" not in recipe.range.axes or len(conditional.target.rows) > FEW_ROWS
        return [plain, factored] if worth_trying else [factored]
    ridge = along_ridge(np.cov(guesses.T), space.levels & ~scales)
    leading = space.warps | ridge
    return [plain, replace(plain, leading=leading, iterations=RIDGE_ITERATIONS, factored=True)]


def _starts(plan: Coordinates, guesses: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The scales start at the guesses, and the other latents near their conditional mean."""
    guessed = (guesses - plan.centre) / plan.width
    near_mean = 0.3 * rng.standard_normal(guesses.shape)
    return np.where(plan.scales, guessed, near_mean)


def _merit(chains: Chains) -> tuple[bool, bool, float]:
    return chains.sound, chains.r_hat < 1.05, -chains.divergences


def _stuck(chains: Chains, guide: Approximation) -> bool:
    """Whether the chains have missed a part of the posterior that the guide reaches."""
    return guide.reliable and not (chains.mixed and covers(chains.vectors, chains.ess, guide))


def _freed(chains: Chains, guide: Approximation, rng: np.random.Generator) -> Chains:
    if not _stuck(chains, guide):
        return chains
    vectors = jumped(chains.vectors, guide, rng)
    return Chains.of(vectors, chains.statistics, jumped=True)


def _stricter(setting: Setting, chains: Chains) -> Setting:
    """Divergences call for smaller steps, and chains that disagree for longer runs."""
    accept = 1 - (1 - setting.accept) / 6 if chains.divergences else setting.accept
    thin = setting.thin if chains.mixed else 4 * setting.thin
    return Setting(accept=accept, tune=600, thin=thin)


def _work_of_repeat(sampler: Sampler, setting: Setting, chains: Chains) -> float:
    """In tape instructions, judged from the last run."""
    steps = chains.statistics["n_steps"].sum() * setting.thin
    if chains.divergences:  # smaller steps make for longer paths
        steps *= 3
    return steps * (sampler.compiled.work + CALL)


def _repeated(
    sampler: Sampler, chains: Chains, guide: Approximation, rng: np.random.Generator
) -> Chains:
    """Run again, more strictly each time, until the chains are sound or a run costs too much."""
    setting = FIRST_SETTING
    for _ in range(MOST_REPEATS):
        setting = _stricter(setting, chains)
        if chains.sound or _work_of_repeat(sampler, setting, chains) > MOST_WORK:
            break
        chains = _run(sampler, setting, rng)
        chains = _freed(chains, guide, rng)
    return chains


def sample_chains(guide: Approximation, draws: int, rng: np.random.Generator) -> Chains:
    """`guide` sets the coordinates and the starts, and proposes jumps to chains that are stuck."""
    target = guide.proposal.conditional.target
    guesses = _guesses(guide, rng)
    model = build_model(target)
    per_chain = math.ceil(draws / CHAINS)
    too_few_to_mix = draws < 2 * LEAST_ESS
    trials = []
    for plan in _plans(guide, guesses):
        compiled = compile_graph(build_graph(model, target, plan))
        sampler = Sampler(compiled, _starts(plan, guesses, rng), per_chain)
        chains = _run(sampler, FIRST_SETTING, rng)
        if chains.sound or (too_few_to_mix and not chains.divergences):
            return _freed(chains, guide, rng)
        trials.append((chains, sampler))
    chains, sampler = max(trials, key=lambda trial: _merit(trial[0]))
    chains = _freed(chains, guide, rng)
    return _repeated(sampler, chains, guide, rng)
