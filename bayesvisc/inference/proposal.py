"""A proposal for all the latents: a t mixture for the outer ones, and their conditional Gaussian for the rest."""

from dataclasses import dataclass
from math import lgamma, log, pi

import numpy as np

from bayesvisc.inference.conditional import Conditional
from bayesvisc.inference.mixture import Mixture
from bayesvisc.inference.weights import effective_size, log_sum_exp, normalised
from bayesvisc.model.priors import LOG_ROOT_TWO_PI
from bayesvisc.model.target import impossible_if_nan, in_chunks


@dataclass(frozen=True)
class Sample:
    """Draws of every latent, with weights whose mean is the evidence."""

    vectors: np.ndarray
    log_weights: np.ndarray

    @property
    def size(self) -> float:
        return float(effective_size(self.log_weights))

    @property
    def efficiency(self) -> float:
        return self.size / len(self.log_weights)

    @property
    def log_evidence(self) -> float:
        return float(log_sum_exp(self.log_weights) - log(len(self.log_weights)))

    @property
    def log_evidence_se(self) -> float:
        return float(np.sqrt(max((normalised(self.log_weights) ** 2).sum() - 1 / len(self.log_weights), 0)))

    def joined(self, other: "Sample") -> "Sample":
        return Sample(np.vstack([self.vectors, other.vectors]), np.concatenate([self.log_weights, other.log_weights]))

    def head(self, count: int) -> "Sample":
        return Sample(self.vectors[:count], self.log_weights[:count])


@dataclass(frozen=True)
class Proposal:
    conditional: Conditional
    mixture: Mixture
    defence: Mixture  # the prior and any rival modes: it bounds the weights, and adapting cannot lose a mode
    modes: int  # that the search found
    exact: bool  # whether the conditional Gaussian is the true conditional
    doubted: bool = False  # its own check is not enough: a wider proposal must be tried too

    @property
    def linearised_once(self) -> bool:
        """Such a proposal can have a fair efficiency and yet miss a ridge's far end, so only a good one is trusted."""
        return not (self.exact or self.conditional.iterations)

    @property
    def _freedom(self) -> float:
        """Where the Gaussian is not exact, a t stands in for it, so that the weights' tails stay light."""
        return 8.0 + 3 * self.conditional.size

    def _log_standard(self, standard: np.ndarray) -> np.ndarray:
        p, nu, squares = self.conditional.size, self._freedom, (standard**2).sum(axis=1)
        if self.exact:
            return -0.5 * squares - p * LOG_ROOT_TWO_PI
        return lgamma((nu + p) / 2) - lgamma(nu / 2) - p / 2 * log(nu * pi) - (nu + p) / 2 * np.log1p(squares / nu)

    def draw(self, count: int, rng: np.random.Generator) -> Sample:
        conditional, outer = self.conditional, self.mixture.draw(count, rng)
        standard = rng.standard_normal((count, conditional.size))
        if not self.exact:
            standard *= np.sqrt(self._freedom / rng.chisquare(self._freedom, (count, 1)))

        def place(outer: np.ndarray, standard: np.ndarray) -> np.ndarray:
            gaussians = conditional.gaussians(outer)
            known = gaussians.log_marginal if self.exact else gaussians.log_volume
            return np.column_stack([conditional.assemble(outer, gaussians.offsets(standard)), known])

        placed = in_chunks(place, conditional.cost, outer, standard)
        vectors, known = placed[:, :-1], placed[:, -1]
        if not self.exact:
            known = known + conditional.target.log_density(vectors) - self._log_standard(standard)
        return Sample(vectors, impossible_if_nan(known - self.mixture.log_density(outer)))

    def log_weights(self, vectors: np.ndarray) -> np.ndarray:
        """The posterior's density over the proposal's, at draws from elsewhere."""
        conditional = self.conditional

        def inner_density(part: np.ndarray) -> np.ndarray:
            gaussians = conditional.gaussians(part[:, conditional.outer])
            standard = gaussians.standard((part - conditional.anchor)[:, ~conditional.outer])
            return self._log_standard(standard) - gaussians.log_volume

        proposed = self.mixture.log_density(vectors[:, conditional.outer])
        return conditional.target.log_density(vectors) - proposed - in_chunks(inner_density, conditional.cost, vectors)
