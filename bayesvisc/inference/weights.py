"""Arithmetic on importance weights, which are held as logarithms."""

import numpy as np

RELIABLE_K = 0.7
SAFE_K = 0.5  # below it, weights that are not smoothed have a finite variance


def log_sum_exp(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """SciPy's does the same at several times the cost on arrays this small."""
    top = np.maximum(values.max(axis=axis, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        return np.log(np.exp(values - top).sum(axis=axis)) + np.squeeze(top, axis)


def normalised(log_weights: np.ndarray) -> np.ndarray:
    weights = np.exp(log_weights - np.maximum(log_weights.max(axis=0), -1e300))
    return weights / np.maximum(weights.sum(axis=0), 1e-300)


def effective_size(log_weights: np.ndarray) -> np.ndarray:
    """Kish's effective number of draws, down the first axis; 0 where no draw has weight.

    >>> float(effective_size(np.log([1.0, 1.0, 1e-30])))
    2.0
    """
    weights = normalised(log_weights)
    return weights.sum(axis=0) / np.maximum((weights**2).sum(axis=0), 1e-300)


def tempered(log_weights: np.ndarray, size: float) -> np.ndarray:
    """Weights raised to the largest power, up to 1, that leaves them about this effective size."""
    if effective_size(log_weights) >= size:
        return normalised(log_weights)
    trials = log_weights[:, None] * 0.6 ** np.arange(1, 50)
    sizes = effective_size(trials)
    return normalised(trials[:, np.argmax(sizes >= min(size, 0.9 * sizes[-1]))])


def resample(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Systematic resampling, in a random order."""
    edges = np.cumsum(weights)
    return rng.permutation(np.searchsorted(edges, (rng.random() + np.arange(count)) / count * edges[-1]))


def pareto_k(log_weights: np.ndarray) -> np.ndarray:
    """The shape of the generalised Pareto tail of each column's weights; above 0.7, their average is not reliable.

    The estimate is Zhang and Stephens's, with the weak prior of Vehtari and others' PSIS. ArviZ gives the same
    numbers, but a column at a time and after an import that takes longer than a whole direct comparison.
    """
    count = int(np.ceil(min(0.2 * len(log_weights), 3 * np.sqrt(len(log_weights)))))
    top = np.sort(np.partition(log_weights, -count - 1, axis=0)[-count - 1 :], axis=0)
    with np.errstate(all="ignore"):
        tail = np.exp(top[1:] - top[-1]) - np.exp(top[0] - top[-1])
        grid = 30 + int(np.sqrt(count))
        steps = 1 - np.sqrt(grid / (np.arange(1, grid + 1) - 0.5))
        b = np.multiply.outer(steps, 1 / (3 * tail[int(count / 4 + 0.5) - 1])) + 1 / tail[-1]
        k = np.log1p(-b[:, None] * tail).mean(axis=1)
        best = (b * normalised(count * (np.log(-b / k) - k - 1))).sum(axis=0)
        shape = (count * np.log1p(-best * tail).mean(axis=0) + 5) / (count + 10)
    return np.where(tail[-1] < 1e-9, 0.0, np.where(np.isfinite(shape), shape, np.inf))
