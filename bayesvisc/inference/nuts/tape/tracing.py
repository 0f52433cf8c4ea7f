"""A PyTensor graph becomes a tape.

Compiling a model through C or Numba takes from 5 s to a minute, and again for each new data set.
Its graph on a few dozen rows is only some thousands of scalar steps, which a tape records in
milliseconds and runs as fast.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import log
from typing import Any

import numpy as np
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import graph_inputs, toposort

from bayesvisc.inference.nuts.tape import interpreter as machine
from bayesvisc.inference.nuts.tape.interpreter import ABOVE, ADD, DIV, EQUAL, EXP, KEEP, MUL, SUB
from bayesvisc.inference.nuts.tape.recorder import ONE, ZERO, NotTraceable, Tape

PLAIN = {
    "Add": ADD,
    "Mul": MUL,
    "AND": MUL,
    "Sub": SUB,
    "TrueDiv": DIV,
    "Pow": machine.POW,
    "GT": ABOVE,
    "EQ": EQUAL,
}
UNARY = {
    "Exp": EXP,
    "Log": machine.LOG,
    "Log1p": machine.LOG1P,
    "Expm1": machine.EXPM1,
    "Sqrt": machine.SQRT,
    "Abs": machine.ABS,
}
FLAT_TANH = 20.0  # beyond this, tanh is 1 to the last digit
Recording = Callable[..., np.ndarray]  # takes an operation and its operands


def _switch(do: Recording, test: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return do(ADD, do(KEEP, a, test), do(KEEP, b, do(EQUAL, test, ZERO)))


def _maximum(do: Recording, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _switch(do, do(ABOVE, b, a), b, a)


def _minimum(do: Recording, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _switch(do, do(ABOVE, a, b), b, a)


def _tanh(tape: Tape, a: np.ndarray) -> np.ndarray:
    do = tape.apply
    capped = _minimum(do, a, tape.load(np.array(FLAT_TANH)))
    rise = do(machine.EXPM1, do(ADD, capped, capped))
    return do(DIV, rise, do(ADD, rise, tape.load(np.array(2.0))))


LOG_BASES = {"Log10": 10, "Log2": 2}
COMPOSED: dict[str, Callable[..., np.ndarray]] = {
    "Neg": lambda do, a: do(SUB, ZERO, a),
    "Sqr": lambda do, a: do(MUL, a, a),
    "Reciprocal": lambda do, a: do(DIV, ONE, a),
    "Sigmoid": lambda do, a: do(DIV, ONE, do(ADD, ONE, do(EXP, do(SUB, ZERO, a)))),
    "Softplus": lambda do, a: do(machine.LOG1P, do(EXP, a)),
    "LT": lambda do, a, b: do(ABOVE, b, a),
    "GE": lambda do, a, b: do(SUB, ONE, do(ABOVE, b, a)),
    "LE": lambda do, a, b: do(SUB, ONE, do(ABOVE, a, b)),
    "OR": lambda do, a, b: do(ABOVE, do(ADD, a, b), ZERO),
    "Switch": _switch,
    "Maximum": _maximum,
    "Minimum": _minimum,
    "Clip": lambda do, a, low, high: _minimum(do, _maximum(do, a, low), high),
    "Sign": lambda do, a: do(SUB, do(ABOVE, a, ZERO), do(ABOVE, ZERO, a)),
    "Second": lambda do, a, b: np.broadcast_arrays(a, b)[1],
    "IsNan": lambda do, a: do(EQUAL, do(EQUAL, a, a), ZERO),
    "Identity": lambda do, a: a,
}
# These only move elements about, so they can be run on the register numbers themselves.
MOVERS = {
    "DimShuffle",
    "Subtensor",
    "AdvancedSubtensor",
    "AdvancedSubtensor1",
    "Reshape",
    "Alloc",
    "SpecifyShape",
    "Join",
    "MakeVector",
    "DeepCopyOp",
    "ViewOp",
}


@dataclass(frozen=True)
class Taped:
    registers: np.ndarray


def _perform(node: Any, arguments: Sequence[Any]) -> Any:
    storage: list[list[Any]] = [[None] for _ in node.outputs]
    with np.errstate(all="ignore"):
        node.op.perform(node, list(arguments), storage)
    return storage[0][0]


def _registers(tape: Tape, value: Any) -> np.ndarray:
    return value.registers if isinstance(value, Taped) else tape.load(value)


def _moved(tape: Tape, node: Any, given: list[Any]) -> np.ndarray:
    """Run a mover on register numbers. Its indices and shapes stay as they are."""
    arguments = []
    for variable, value in zip(node.inputs, given, strict=True):
        is_float = getattr(variable, "dtype", "").startswith("float")
        if is_float or isinstance(value, Taped):
            arguments.append(_registers(tape, value).astype(float))
        else:
            arguments.append(value)
    return np.asarray(_perform(node, arguments)).astype(int)


def _elementwise(tape: Tape, node: Any, name: str, arguments: list[np.ndarray]) -> np.ndarray:
    if name == "Pow":
        base, exponent = np.broadcast_arrays(*arguments)
        two = tape.load(np.array(2.0))
        if (exponent == two).all():
            return tape.apply(MUL, base, base)
    if name == "Cast" and node.outputs[0].dtype == "float64":
        return arguments[0]
    if name in PLAIN:
        return reduce(lambda a, b: tape.apply(PLAIN[name], a, b), arguments)
    if name in UNARY:
        return tape.apply(UNARY[name], *arguments)
    if name in COMPOSED:
        return COMPOSED[name](tape.apply, *arguments)
    if name in LOG_BASES:
        divisor = tape.load(np.array(log(LOG_BASES[name])))
        return tape.apply(DIV, tape.apply(machine.LOG, *arguments), divisor)
    if name == "Tanh":
        return _tanh(tape, *arguments)
    raise NotTraceable(name.lower())


def _reduced(
    tape: Tape, operation: int, terms: np.ndarray, axes: Sequence[int] | None
) -> np.ndarray:
    if axes is None:
        axes = range(terms.ndim)
    for axis in sorted(axes, reverse=True):  # the last first, so that the others keep their numbers
        terms = tape.reduce(operation, terms, axis)
    return np.asarray(terms)


def _linear_algebra(tape: Tape, op: Any, arguments: list[np.ndarray]) -> np.ndarray:
    name = type(op).__name__
    if any(argument.ndim > 2 for argument in arguments):
        raise NotTraceable(name.lower())
    if name == "Dot":
        return tape.dot(*arguments)
    if name == "Cholesky" and op.lower:
        return tape.cholesky(*arguments)
    if name == "SolveTriangular" and arguments[1].ndim == 1:
        return tape.solve_triangular(arguments[0], arguments[1], op.lower)
    raise NotTraceable(name.lower())


def _record(tape: Tape, node: Any, given: list[Any]) -> Any:
    """The output of a node that depends on the position: on the tape, unless it is a shape."""
    op = getattr(node.op, "core_op", node.op)
    name = type(op).__name__
    if name in ("Shape", "Shape_i"):
        return _perform(node, [given[0].registers])
    if name in MOVERS:
        return Taped(_moved(tape, node, given))
    arguments = [_registers(tape, value) for value in given]
    scalar_name = type(getattr(op, "scalar_op", None)).__name__.removeprefix("Scalar")
    if name == "Elemwise":
        return Taped(_elementwise(tape, node, scalar_name, arguments))
    if scalar_name in ("Add", "Mul", "AND") and hasattr(op, "axis"):
        return Taped(_reduced(tape, PLAIN[scalar_name], arguments[0], op.axis))
    return Taped(_linear_algebra(tape, op, arguments))


def _value(variable: Any, known: dict[Any, Any]) -> Any:
    if isinstance(variable, Constant):
        return variable.data
    if variable not in known:
        raise NotTraceable("an operation of several results")
    if isinstance(known[variable], NotTraceable):
        raise NotTraceable(*known[variable].args)
    return known[variable]


def _output(tape: Tape, node: Any, known: dict[Any, Any]) -> Any:
    """A node's output: worked out now if it is constant, and otherwise recorded."""
    # A parameter check passes its value through: the transforms keep each parameter in range.
    if type(node.op).__name__ == "CheckParameterValue":
        return _value(node.inputs[0], known)
    given = [_value(variable, known) for variable in node.inputs]
    if any(isinstance(value, Taped) for value in given):
        return _record(tape, node, given)
    return _perform(node, given)


def trace(position: Any, outputs: Sequence[Any]) -> tuple[Tape, list[np.ndarray]]:
    """Record graphs of one input vector. Gives each output's registers, flattened."""
    tape = Tape(position.type.shape[0])
    known: dict[Any, Any] = {position: Taped(tape.inputs)}
    for variable in graph_inputs(outputs):
        if hasattr(variable, "get_value"):  # PyMC's dimension lengths
            known[variable] = variable.get_value()
    for node in toposort(outputs, blockers=[position]):
        try:
            known[node.outputs[0]] = _output(tape, node, known)
        except NotTraceable as cause:  # it may feed nothing but a check
            known |= dict.fromkeys(node.outputs, cause)
    return tape, [np.ravel(_registers(tape, _value(output, known))) for output in outputs]
