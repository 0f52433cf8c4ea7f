"""The Redlich–Kister series and the ternary term, which several equations share."""

from collections.abc import Mapping, Sequence

from bayesvisc.equations.constants import Array, Constant, label, pair_name, pairs, triples
from bayesvisc.errors import InputError

TERNARY_SCALE = 3.0
# Real ternary constants reach 1.5 where the binaries' are 0.3, so their prior follows the
# binaries' size only weakly.
TERNARY_POWER = 0.5
MOST_TERMS = {2: 20, 3: 6, 4: 3}  # of a decaying series, by the number of components; 2 beyond


def ternary_constants(symbol: str, n: int, follows: str = "departure") -> list[Constant]:
    names = [symbol + label(triple) for triple in triples(n)]
    return [Constant(name, scale=TERNARY_SCALE, shrink={follows: TERNARY_POWER}) for name in names]


def ternary(symbol: str, x: Array, constants: Mapping[str, Array]) -> Array:
    total = 0
    for i, j, k in triples(x.shape[1]):
        total = total + x[:, i] * x[:, j] * x[:, k] * constants[symbol + label((i, j, k))]
    return total


def series_scales(terms: int) -> list[float]:
    """The prior width of each term; in real mixtures the later ones are about half the first."""
    if not 1 <= terms <= 20:
        raise InputError(f"The series has {terms} terms, but it takes from 1 to 20.")
    return [1.0] + [0.5] * (terms - 1)


def decaying_terms(n: int, terms: int) -> int:
    """How many of the terms asked for each pair of n components gets."""
    return min(len(series_scales(terms)), MOST_TERMS.get(n, 2))


def horner(coefficients: Sequence[Array], at: Array) -> Array:
    total = 0.0
    for coefficient in reversed(coefficients):
        total = coefficient + at * total
    return total


def series_constants(symbol: str, n: int, terms: int) -> list[Constant]:
    binary = []
    for pair in pairs(n):
        for k, scale in enumerate(series_scales(terms)):
            binary.append(Constant(pair_name(f"{symbol}{k}", pair, n), scale=scale))
    return binary + ternary_constants(symbol, n)


def series(symbol: str, x: Array, terms: int, constants: Mapping[str, Array]) -> Array:
    n = x.shape[1]
    binary = 0
    for i, j in pairs(n):
        for k in range(terms):
            constant = constants[pair_name(f"{symbol}{k}", (i, j), n)]
            binary = binary + x[:, i] * x[:, j] * (x[:, i] - x[:, j]) ** k * constant
    return binary + ternary(symbol, x, constants)
