"""A PyMC distribution becomes a card's table, since a result stores its priors as plain numbers."""

from typing import Any

import bayesvisc.quiet_arviz  # noqa: F401

# isort: split
import pymc as pm
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import graph_inputs

from bayesvisc.errors import InputError
from bayesvisc.model.priors import FAMILIES

RATES = {"Exponential": "lam", "Gamma": "beta"}  # PyMC holds their reciprocals


def _refusal(name: str, why: str) -> InputError:
    return InputError(f"The prior of {name} cannot be stored with the result: {why}")


def _family(name: str, variable: Any) -> str:
    operation = getattr(variable.owner, "op", None)
    kind = type(operation).__name__.removesuffix("RV")
    for dist in FAMILIES:
        if kind == dist or isinstance(operation, getattr(pm, dist)):  # neither holds for all
            return dist
    if not hasattr(operation, "dist_params"):
        kind = "an expression"
    raise _refusal(name, f"it is {kind}. Use one of: {', '.join(FAMILIES)}.")


def _number(name: str, key: str, parameter: Any) -> float:
    if not all(isinstance(root, Constant) for root in graph_inputs([parameter])):
        raise _refusal(name, f"its {key} depends on another variable. Give a number.")
    return float(parameter.eval(mode="FAST_COMPILE"))


def _rate(name: str, key: str, scale: Any) -> float:
    """As it was given, if it was: PyMC may take the reciprocal in single precision."""
    operation = getattr(getattr(scale.owner, "op", None), "scalar_op", None)
    if type(operation).__name__ == "Reciprocal":
        return _number(name, key, scale.owner.inputs[0])
    return 1 / _number(name, key, scale)


def as_table(name: str, variable: Any) -> dict[str, Any]:
    """
    >>> as_table("nu12", pm.Gamma.dist(alpha=2, beta=3))
    {'dist': 'Gamma', 'alpha': 2.0, 'beta': 3.0}
    """
    dist = _family(name, variable)
    if variable.ndim:
        raise _refusal(name, f"it has a shape, but {name} is one number. Give a scalar prior.")
    keys = FAMILIES[dist].arguments
    parameters = variable.owner.op.dist_params(variable.owner)
    parameters = parameters[-len(keys) :]  # a half distribution may start with a location of 0
    table: dict[str, Any] = {"dist": dist}
    for key, parameter in zip(keys, parameters, strict=True):
        read = _rate if RATES.get(dist) == key else _number
        table[key] = read(name, key, parameter)
    return table
