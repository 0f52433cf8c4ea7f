"""The Gaussian of the inner latents given the outer ones, from ln(viscosity) linearised in the inner latents.

The outer latents are the noise, the shared scales, and whatever bends the curve too much to linearise. Where
ln(viscosity) is linear in the inner ones this Gaussian is exact, and integrates them out. Both engines use it:
the direct engine as a proposal, and NUTS as the coordinates in which the funnel is gone.
"""

from dataclasses import dataclass

import numpy as np

from bayesvisc.equations.constants import Array, Namespace
from bayesvisc.model.curve import Series, Values
from bayesvisc.model.priors import LOG_ROOT_TWO_PI
from bayesvisc.model.target import Target, impossible_if_nan

STEP = 1e-4
JITTER = 1e-13
LONGEST_STEP = 1.5  # of a Gauss–Newton iteration, on the unconstrained scale
LOOSE = 0.08  # a posterior sd, on that scale, over which a linearisation does not hold
RIDGE_ITERATIONS = 2


def damped(xp: Namespace, start: Array, goal: Array) -> Array:
    step = goal - start
    return start + step / xp.sqrt(1 + (step**2).sum(axis=-1, keepdims=True) / LONGEST_STEP**2)


def along_ridge(covariance: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """The latents that are loosely determined: the loosest, then the loosest given that one, and so on."""
    leading = np.zeros_like(candidates)
    while (loose := np.diag(covariance) * (candidates & ~leading)).max() > LOOSE**2:
        leading[k := loose.argmax()] = True
        covariance = covariance - np.outer(covariance[k], covariance[k]) / covariance[k, k]
    return leading


@dataclass(frozen=True)
class Gaussians:
    """One for each draw of the outer latents: precision LL′, and mean anchor + L′⁻¹ shift."""

    factor: np.ndarray
    shift: np.ndarray
    log_marginal: np.ndarray  # of the outer latents and the data, with the inner latents integrated out

    @property
    def log_volume(self) -> np.ndarray:
        return -np.log(np.diagonal(self.factor, axis1=1, axis2=2)).sum(axis=1)

    def offsets(self, standard: np.ndarray | float) -> np.ndarray:
        """From standard normal coordinates to offsets from the anchor. NumPy has no batched triangular solver."""
        offsets = self.shift + standard
        for k in reversed(range(offsets.shape[1])):
            offsets[:, k] /= self.factor[:, k, k]
            offsets[:, :k] -= self.factor[:, k, :k] * offsets[:, k, None]
        return offsets

    def whiten(self, rows: np.ndarray) -> np.ndarray:
        """L⁻¹ applied to each of these rows, which the draws may share; shaped (draw, row, latent)."""
        solved = np.array(np.broadcast_to(rows, (len(self.factor), *rows.shape[-2:])))
        for k in range(solved.shape[-1]):
            known = (solved[..., :k] @ self.factor[:, k, :k, None])[..., 0]
            solved[..., k] = (solved[..., k] - known) / self.factor[:, k, k, None]
        return solved

    def standard(self, offsets: np.ndarray) -> np.ndarray:
        return np.einsum("dij,di->dj", self.factor, offsets) - self.shift


class Conditional:
    """`iterations` Gauss–Newton steps move the linearisation from `anchor` to each draw's conditional mode."""

    def __init__(self, target: Target, outer: np.ndarray, anchor: np.ndarray, iterations: int = 0) -> None:
        self.target, self.outer, self.anchor = target, outer, anchor
        self.iterations = 0 if outer.all() else iterations
        space = target.space
        self.size = int((~outer).sum())
        self.latents = [latent for latent in space.latents if outer[space.index(latent.name)]]
        self.bends = bool((outer & space.of_kind("pure", "constant")).any())
        self._at_anchor = space.unpack(np, anchor)
        self._moving, self._basis = self._series_jacobian()
        with np.errstate(all="ignore"):
            self._columns = None if self.bends else self._linearise(np, self._at_anchor, 0)
        rows = len(target.rows)
        per_draw = self.bends or iterations or np.ndim(target.noise.stated) or target.recipe.outliers
        self.cost = (self.size + 1) ** 2 + rows * (self.size + 4 if per_draw else 2)

    def _series_jacobian(self) -> tuple[list[str], np.ndarray]:
        """The series that the inner latents move, and by how much, shaped (point, series, latent)."""
        target = self.target
        vectors = self.anchor + STEP * np.vstack([np.zeros(len(self.anchor)), np.eye(len(self.anchor))[~self.outer]])
        with np.errstate(all="ignore"):
            series = target.curve.series(np, target.space.unpack(np, vectors), target.points)
        full = {name: s + np.zeros((len(vectors), len(target.rows))) for name, s in series.items()}
        slopes = {name: (s[1:] - s[0]) / STEP for name, s in full.items() if (s[1:] != s[0]).any()}
        basis = np.array(list(slopes.values())).reshape(len(slopes), self.size, len(target.rows))
        return list(slopes), np.ascontiguousarray(basis.transpose(2, 0, 1))

    @property
    def leverage(self) -> np.ndarray:
        """The most that a unit of each inner latent moves a parameter at any row: 1 for a level, less for a slope."""
        return np.abs(self._basis).max(axis=(0, 1), initial=0.0)

    def values(self, xp: Namespace, outer: Array) -> Values:
        return self._at_anchor | self.target.space.unpack(xp, outer, self.latents)

    def _linearise(self, xp: Namespace, values: Values, batch: int) -> Array:
        target, count = self.target, len(self._moving) + 1
        series: Series = target.curve.series(xp, values, target.points)
        nudges = STEP * np.eye(count).reshape(count, count, *[1] * (batch + 1))
        series |= {name: series[name] + nudges[k] for k, name in enumerate(self._moving, 1)}
        curves = target.curve.combine(xp, series, target.points) + 0 * nudges[0] * np.ones(len(target.rows))
        slopes, residual = (curves[1:] - curves[0]) / STEP, (target.observed - curves[0])[..., None]
        if batch:
            columns = np.empty((*residual.shape[:-1], self.size + 1))
            np.matmul(np.ascontiguousarray(slopes.T), self._basis, out=np.swapaxes(columns, 0, 1)[..., :-1])
            columns[..., -1:] = residual
            return columns
        return xp.concatenate([(slopes.T[:, :, None] * self._basis).sum(axis=1), residual], 1)

    def columns(self, xp: Namespace, values: Values) -> Array:
        """The Jacobian in the inner latents, and then the residual at the anchor, as columns over the rows."""
        return self._linearise(xp, values, int(xp is np)) if self._columns is None else self._columns

    def columns_at(self, xp: Namespace, values: Values, offsets: Array) -> Array:
        """The columns linearised at these offsets from the anchor but still measured from the anchor."""
        inner = [latent for latent in self.target.space.latents if latent not in self.latents]
        moved = self.target.space.unpack(xp, self.anchor[~self.outer] + offsets, inner)
        columns = self._linearise(xp, {**values, **moved}, int(xp is np))
        slopes = columns[..., :-1]
        return xp.concatenate([slopes, columns[..., -1:] + slopes @ offsets[..., None]], -1)

    def prior(self, xp: Namespace, values: Values) -> tuple[Array, np.ndarray]:
        """The inner latents' prior widths, and their prior means less the anchor."""
        space, inner = self.target.space, np.flatnonzero(~self.outer)
        return space.widths(xp, values)[..., inner], (space.centre - self.anchor)[inner]

    def gaussians(self, outer: np.ndarray) -> Gaussians:
        values, mode = self.values(np, outer), np.zeros((len(outer), self.size))
        gaussians = self.linearised(outer, values, self.columns(np, values))
        for _ in range(self.iterations):
            mode = damped(np, mode, gaussians.offsets(0.0))
            gaussians = self.linearised(outer, values, self.columns_at(np, values, mode))
        return gaussians

    def linearised(self, outer: np.ndarray, values: Values, columns: np.ndarray) -> Gaussians:
        target, p = self.target, self.size
        widths, centre = self.prior(np, values)
        gram = target.noise.gram(np, values, columns)
        gram = np.array(np.broadcast_to(gram, (len(outer), p + 1, p + 1))) if len(gram) != len(outer) else gram
        diagonal = np.einsum("dii->di", gram)
        diagonal[:, :p] = diagonal[:, :p] * (1 + JITTER) + widths**-2.0
        gram[:, p, :p] += centre / widths**2
        squares = gram[:, p, p] + ((centre / widths) ** 2).sum(axis=-1)
        gram[:, p, p] = 2 * squares + 1  # the last row of the factor is then the shift, and no pivot is near 0
        factor = _cholesky(gram)
        shift = factor[:, p, :p]
        volume = np.log(np.einsum("dii->di", factor)[:, :p] * widths).sum(axis=1)
        misfit = squares - (shift**2).sum(axis=1)
        misfit[misfit < 1e-15 * squares - 0.5] = np.nan  # rounding has ruined a draw from far out in the tails
        likelihood = -0.5 * (misfit + target.noise.log_determinant(values)) - volume
        prior = target.space.log_priors(outer, values, self.outer).sum(axis=1) - len(target.rows) * LOG_ROOT_TWO_PI
        return Gaussians(factor[:, :p, :p], shift, impossible_if_nan(likelihood + prior))

    def assemble(self, outer: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        vectors = np.empty((len(outer), len(self.anchor)))
        vectors[:, self.outer], vectors[:, ~self.outer] = outer, self.anchor[~self.outer] + offsets
        return vectors

    def is_exact(self, rng: np.random.Generator) -> bool:
        """Whether the curve is linear in the inner latents, tried at random points."""
        jumps = 0.2 * rng.standard_normal((3, len(self.anchor)))
        outer, offsets = (self.anchor + jumps)[:, self.outer], jumps[:, ~self.outer]
        with np.errstate(all="ignore"):
            columns = self.columns(np, self.values(np, outer))
            actual = self.target.residuals(self.target.space.unpack(np, self.assemble(outer, offsets)))
            linear = columns[..., -1] - (columns[..., :-1] @ offsets[..., None])[..., 0]
            return bool(np.abs(actual - linear).max() < 1e-8)


def _cholesky(matrices: np.ndarray) -> np.ndarray:
    """Factors from the lower triangles; NaN for a matrix that has none, which NumPy would refuse with all the rest."""
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full_like(matrices, np.nan)
    sound = np.isfinite(matrices).all(axis=(1, 2))
    if sound.all():
        return np.concatenate([_cholesky(half) for half in np.array_split(matrices, 2)])
    factors = np.full_like(matrices, np.nan)
    factors[sound] = _cholesky(matrices[sound])
    return factors
