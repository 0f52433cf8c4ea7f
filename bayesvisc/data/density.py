"""One smooth density surface ρ(composition, T), which converts between η and ν in fitting and predicting alike."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from bayesvisc.data.dataset import Dataset
from bayesvisc.data.substances import pure_density

EXPANSION = 1e-3  # per K; a typical liquid's, used only where nothing else tells
MEASURED, LOOKED_UP = 2e-4, 3e-3  # relative weights: a measurement outranks a handbook's value
EXCESS_TERMS = 6


@dataclass(frozen=True)
class DensitySurface:
    """Specific volume in cm³/g: additive in mass fraction, plus a Redlich–Kister excess that is linear in T."""

    reference: float  # K
    pure: list[list[float]]  # for each component, the coefficients of a quadratic in (T − reference)/100
    excess: list[float]  # the coefficients of `_excess_terms`; empty for additive volumes
    description: str

    def pure_volumes(self, T: Any) -> Any:
        """Shaped (point, component)."""
        t = (T - self.reference) / 100
        return np.stack([a + t * (b + t * c) for a, b, c in self.pure], axis=1)

    def __call__(self, w: Any, T: Any) -> Any:
        """The density in kg/m³."""
        volume = (w * self.pure_volumes(T)).sum(axis=1)
        if self.excess:
            terms = _excess_terms(w, (T - self.reference) / 100)
            volume = volume + sum(a * term for a, (term, _) in zip(self.excess, terms, strict=True) if a)
        return 1000 / volume


def _excess_terms(w: Any, t: Any) -> list[tuple[Any, float]]:
    """Each term, with the size in cm³/g that its coefficient is shrunk to."""
    members = range(w.shape[1])
    terms = [
        (w[:, i] * w[:, j] * (w[:, i] - w[:, j]) ** k, 0.1 * 0.6**k)
        for i, j in combinations(members, 2)
        for k in range(EXCESS_TERMS)
    ]
    terms += [(w[:, i] * w[:, j] * w[:, k], 0.1) for i, j, k in combinations(members, 3)]
    return terms + [(term * t, size) for term, size in terms]


def by_mass(x: Any, molar_masses: np.ndarray) -> Any:
    """Mass fractions from mole fractions, as arrays or as tensors."""
    mass = x * molar_masses
    return mass / mass.sum(axis=1, keepdims=True)


def mass_fractions(data: Dataset) -> np.ndarray | None:
    if data.basis == "x" and data.molar_masses is not None:
        return by_mass(data.fractions, data.molar_masses)
    return data.fractions if data.basis == "w" else None


def _pure_hints(data: Dataset, reference: float) -> list[tuple[int, np.ndarray, np.ndarray, float, str]]:
    """Pure densities from the user or from `thermo`: component, temperatures, densities, weight and origin."""
    T = np.linspace(data.temperature.min() - 5, data.temperature.max() + 5, 5)
    hints = []
    for i, component in enumerate(data.components):
        measured = (data.fractions[:, i] == 1) & np.isfinite(data.column("rho"))
        if len(np.unique(data.isotherm[measured])) >= min(2, len(data.temperatures)):
            continue
        if component.density is not None:
            hints.append((i, np.array([reference]), np.array([component.density]), MEASURED, "as given"))
        elif (looked_up := pure_density(component, T)) is not None:
            hints.append((i, T, looked_up, LOOKED_UP, "from thermo"))
    return hints


def fit_density(data: Dataset, reference: float) -> DensitySurface | None:
    """The surface, from measured densities where there are some; None where a pure liquid's is not determined."""
    rho, n = data.column("rho"), len(data.components)
    known = np.isfinite(rho)
    # Measured densities can be smoothed in any composition scale; additive volumes need mass fractions.
    if (w := mass_fractions(data)) is None and not known.any():
        return None
    hints = _pure_hints(data, reference) if w is not None else []
    blocks = [((data.fractions if w is None else w)[known], data.temperature[known], rho[known], MEASURED)]
    blocks += [(np.eye(n)[[i] * len(T)], T, values, weight) for i, T, values, weight, _ in hints]
    w_all, T_all, rho_all = (np.concatenate([block[k] for block in blocks]) for k in range(3))
    if len(w_all) < n or np.linalg.matrix_rank(w_all, tol=0.05) < n:
        return None
    errors = np.concatenate([np.full(len(block[1]), block[3]) for block in blocks])
    mixed = bool((known & (data.fractions.max(axis=1) < 1)).any())
    coefficients = _solve(w_all, (T_all - reference) / 100, 1000 / rho_all, errors, mixed)
    origins = ", ".join(f"{data.components[i].name} {origin}" for i, *_, origin in hints)
    method = "a surface fitted to the measured densities" if mixed else "additive volumes"
    description = f"{method} (pure densities: {origins})" if hints else method
    pure = coefficients[: 3 * n].reshape(n, 3).tolist()
    return DensitySurface(reference, pure, coefficients[3 * n :].tolist(), description)


def _solve(w: np.ndarray, t: np.ndarray, volume: np.ndarray, errors: np.ndarray, mixed: bool) -> np.ndarray:
    """Ridge regression, so that what the densities do not determine stays at a typical liquid's value."""
    typical = volume.mean()
    terms = [(w[:, i] * t**k, size) for i in range(w.shape[1]) for k, size in enumerate([10, 0.1, 0.02])]
    centre = np.tile([typical, 100 * EXPANSION * typical, 0], w.shape[1])
    terms += _excess_terms(w, t) if mixed else []
    design, sizes = np.stack([term for term, _ in terms], axis=1), np.array([size for _, size in terms])
    centre = np.pad(centre, (0, len(sizes) - len(centre)))
    scaled = np.vstack([design * sizes / errors[:, None], np.eye(len(sizes))])
    target = np.pad((volume - design @ centre) / errors, (0, len(sizes)))
    return centre + sizes * np.linalg.lstsq(scaled, target, rcond=None)[0]
