"""Runs a tape of scalar instructions forward for its value and backward for its gradient.

This is the only code that is ever compiled for a small model: once, by Numba, which keeps it on
disk. Instruction i is (operation, left, right); it reads those two registers and writes register
`first` + i. A dot product instead sums the products of the registers in `pairs[left:right]`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

ADD, MUL, SUB, DIV, POW, EXP, LOG, LOG1P, EXPM1, SQRT, ABS, ABOVE, EQUAL, KEEP, DOT = range(15)


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # Numba found no folder that it may write in
        return njit(function, nogil=True, error_model="numpy")


@_compiled
def forward(code: np.ndarray, pairs: np.ndarray, registers: np.ndarray, first: int) -> None:
    for i in range(len(code)):
        if code[i, 0] == DOT:
            value = 0.0
            for j in range(code[i, 1], code[i, 2]):
                value += registers[pairs[j, 0]] * registers[pairs[j, 1]]
            registers[first + i] = value
            continue
        operation = code[i, 0]
        a, b = registers[code[i, 1]], registers[code[i, 2]]
        if operation == ADD:
            value = a + b
        elif operation == MUL:
            value = a * b
        elif operation == SUB:
            value = a - b
        elif operation == DIV:
            value = a / b
        elif operation == POW:
            value = a**b
        elif operation == EXP:
            value = math.exp(a)
        elif operation == LOG:
            value = np.log(a)
        elif operation == LOG1P:
            value = np.log1p(a)
        elif operation == EXPM1:
            value = math.expm1(a)
        elif operation == SQRT:
            value = np.sqrt(a)
        elif operation == ABS:
            value = abs(a)
        elif operation == ABOVE:
            value = 1.0 if a > b else 0.0
        elif operation == EQUAL:
            value = 1.0 if a == b else 0.0
        else:
            value = a if b else 0.0
        registers[first + i] = value


@_compiled
def backward(
    code: np.ndarray, pairs: np.ndarray, registers: np.ndarray, first: int, adjoints: np.ndarray
) -> None:
    for i in range(len(code) - 1, -1, -1):
        adjoint = adjoints[first + i]
        if adjoint == 0:  # also keeps out the NaN of a branch that was not taken
            continue
        operation, left, right = code[i, 0], code[i, 1], code[i, 2]
        if operation == DOT:
            for j in range(left, right):
                adjoints[pairs[j, 0]] += adjoint * registers[pairs[j, 1]]
                adjoints[pairs[j, 1]] += adjoint * registers[pairs[j, 0]]
            continue
        a, b = registers[left], registers[right]
        value = registers[first + i]
        by_b = 0.0
        if operation == ADD:
            by_a, by_b = 1.0, 1.0
        elif operation == MUL:
            by_a, by_b = b, a
        elif operation == SUB:
            by_a, by_b = 1.0, -1.0
        elif operation == DIV:
            by_a, by_b = 1 / b, -value / b
        elif operation == POW:
            by_a = b * a ** (b - 1)
            by_b = value * np.log(a) if a > 0 else 0.0
        elif operation == EXP:
            by_a = value
        elif operation == LOG:
            by_a = 1 / a
        elif operation == LOG1P:
            by_a = 1 / (1 + a)
        elif operation == EXPM1:
            by_a = value + 1
        elif operation == SQRT:
            by_a = 0.5 / value if value else 0.0
        elif operation == ABS:
            by_a = np.sign(a)
        else:
            by_a = 1.0 if operation == KEEP and b else 0.0
        adjoints[left] += adjoint * by_a
        adjoints[right] += adjoint * by_b


@_compiled
def value_and_gradient(
    code: np.ndarray,
    pairs: np.ndarray,
    registers: np.ndarray,
    adjoints: np.ndarray,
    output: int,
    position: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The inputs are the first registers."""
    first = len(registers) - len(code)
    registers[: len(position)] = position
    forward(code, pairs, registers, first)
    adjoints[:] = 0
    adjoints[output] = 1
    backward(code, pairs, registers, first, adjoints)
    return registers[output], adjoints[: len(position)].copy()


@_compiled
def _operands(code: np.ndarray, pairs: np.ndarray, i: int) -> np.ndarray:
    """The registers that instruction i reads."""
    if code[i, 0] == DOT:
        return pairs[code[i, 1] : code[i, 2]].ravel()
    return code[i, 1:].ravel()


@_compiled
def live_instructions(
    code: np.ndarray, pairs: np.ndarray, varies: np.ndarray, outputs: np.ndarray
) -> np.ndarray:
    """Marks the registers that the outputs need, and fills in `varies`.

    Here instruction i writes register i.
    """
    for i in range(len(code)):
        for register in _operands(code, pairs, i):
            varies[i] |= varies[register]
    needed = np.zeros(len(code), dtype=np.bool_)
    for output in outputs:
        needed[output] = True
    for i in range(len(code) - 1, -1, -1):
        if needed[i] and varies[i]:
            for register in _operands(code, pairs, i):
                needed[register] = True
    return needed
