"""A tape of scalar instructions, recorded a whole array at a time.

An array on the tape holds register numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bayesvisc.inference.nuts.tape import interpreter as machine
from bayesvisc.inference.nuts.tape.interpreter import ADD, DIV, DOT, KEEP, MUL, SQRT, SUB

ZERO, ONE = np.array(0), np.array(1)  # the registers that hold those numbers
UNKNOWN = -1  # in place of a register, for a result that has yet to be recorded
LOAD = 255  # stands for an input or a number until the program is made
LONGEST = 4_000_000  # instructions; beyond that, compiling the model pays for itself
TOO_LARGE = "so large a model"
LogDensity = Callable[[np.ndarray], tuple[float, np.ndarray]]


class NotTraceable(Exception):
    """The graph is too large for a tape, or has an operation that the interpreter lacks.

    Its message is the cause in a few words, for the progress line.
    """


@dataclass(frozen=True)
class Program:
    code: np.ndarray
    pairs: np.ndarray
    registers: np.ndarray
    outputs: np.ndarray

    @property
    def work(self) -> float:
        """In instructions; a term of a dot product costs about a third of one."""
        dots = self.code[self.code[:, 0] == DOT]
        return len(self.code) + float((dots[:, 2] - dots[:, 1]).sum()) / 3

    def differentiator(self) -> LogDensity:
        """The first output and its gradient, with working memory of its own, for one thread."""
        code, pairs = self.code, self.pairs
        registers = self.registers.copy()
        adjoints = np.zeros_like(registers)
        output = int(self.outputs[0])

        def differentiate(position: np.ndarray) -> tuple[float, np.ndarray]:
            return machine.value_and_gradient(code, pairs, registers, adjoints, output, position)

        return differentiate

    def __call__(self, position: np.ndarray) -> np.ndarray:
        registers = self.registers.copy()
        registers[: len(position)] = position
        machine.forward(self.code, self.pairs, registers, len(registers) - len(self.code))
        return registers[self.outputs]


def _known_results(operation: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The registers of the results that need no instruction, such as a + 0; elsewhere UNKNOWN."""
    if operation == ADD:
        identities = [(right == ZERO, left), (left == ZERO, right)]
    elif operation == SUB:
        identities = [(right == ZERO, left), (left == right, ZERO)]
    elif operation == MUL:
        has_zero = (left == ZERO) | (right == ZERO)
        identities = [(right == ONE, left), (left == ONE, right), (has_zero, ZERO)]
    elif operation == DIV:
        identities = [(right == ONE, left), (left == ZERO, ZERO)]
    elif operation == KEEP:
        identities = [(right == ONE, left)]
    else:
        identities = []
    results = np.full(left.shape, UNKNOWN)
    for holds, register in identities:
        results = np.where(holds, register, results)
    return results


def _renumbered(code: np.ndarray, new_number: np.ndarray) -> np.ndarray:
    """The instructions, reading renumbered registers. A dot product's are in `pairs` instead."""
    code = code.copy()
    plain = code[:, 0] != DOT
    code[plain, 1:] = new_number[code[plain, 1:]]
    return code


class Tape:
    def __init__(self, inputs: int) -> None:
        self._code: list[np.ndarray] = []
        self._pairs = [np.empty((0, 2), dtype=np.uint32)]
        self._numbers: dict[float, int] = {0.0: 0, 1.0: 1}  # and the register of each
        self._length = 0
        self._terms = 0
        self._reserve(len(self._numbers))
        self.inputs = self._reserve(inputs)

    def _append(self, operation: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Record an instruction for each pair of operands. Gives the registers that they write."""
        operations = np.full(len(left), operation)
        self._code.append(np.column_stack([operations, left, right]).astype(np.uint32))
        self._length += len(left)
        if self._length > LONGEST:
            raise NotTraceable(TOO_LARGE)
        return np.arange(self._length - len(left), self._length)

    def _append_distinct(self, operation: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """As `_append`, but equal pairs of operands share one instruction."""
        packed = left << 32 | right  # integers sort far faster than rows
        distinct, where = np.unique(packed, return_inverse=True)
        registers = self._append(operation, distinct >> 32, distinct & 0xFFFFFFFF)
        return registers[where]

    def _reserve(self, count: int) -> np.ndarray:
        """New registers, for inputs or numbers."""
        unused = np.zeros(count, dtype=int)
        return self._append(LOAD, unused, unused)

    def load(self, numbers: np.ndarray) -> np.ndarray:
        distinct, where = np.unique(np.asarray(numbers, dtype=float), return_inverse=True)
        new = [number for number in distinct.tolist() if number not in self._numbers]
        reserved = self._reserve(len(new)).tolist()
        self._numbers |= zip(new, reserved, strict=True)
        registers = [self._numbers.get(number, 0) for number in distinct.tolist()]
        return np.array(registers, dtype=int)[where].reshape(np.shape(numbers))

    def apply(self, operation: int, left: np.ndarray, right: np.ndarray = ZERO) -> np.ndarray:
        """Record an operation on each element, but not where the result is known or a repeat."""
        if np.broadcast(left, right).size > 4 * LONGEST:
            raise NotTraceable(TOO_LARGE)
        left, right = np.broadcast_arrays(left, right)
        results = _known_results(operation, left, right)
        unknown = results == UNKNOWN
        results[unknown] = self._append_distinct(operation, left[unknown], right[unknown])
        return results

    def reduce(self, operation: int, terms: np.ndarray, axis: int) -> np.ndarray:
        """A sum or a product along an axis, taken half against half."""
        terms = np.moveaxis(terms, axis, 0)
        if not len(terms):
            return np.full(terms.shape[1:], ZERO if operation == ADD else ONE)
        while len(terms) > 1:
            half = len(terms) // 2
            paired = self.apply(operation, terms[:half], terms[half : 2 * half])
            terms = np.concatenate([paired, terms[2 * half :]])
        return terms[0]

    def dot(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """A product of vectors or matrices, without the terms that are known to be zero."""
        if right.ndim != 1:  # bring the axis that is summed over to the end of both
            left = left[..., None, :]
            right = right.T
        left, right = np.broadcast_arrays(left, right)
        if self._terms + left.size > 8 * LONGEST:
            raise NotTraceable(TOO_LARGE)
        counted = (left != ZERO) & (right != ZERO)
        self._pairs.append(np.column_stack([left[counted], right[counted]]).astype(np.uint32))
        lengths = np.ravel(counted.sum(axis=-1))
        ends = self._terms + np.cumsum(lengths)
        starts = ends - lengths
        self._terms += int(lengths.sum())
        has_terms = lengths > 0
        results = np.full(len(lengths), ZERO)
        results[has_terms] = self._append(DOT, starts[has_terms], ends[has_terms])
        return results.reshape(left.shape[:-1])

    def cholesky(self, matrix: np.ndarray) -> np.ndarray:
        factor = np.full(matrix.shape, ZERO)
        for k in range(len(matrix)):
            explained = self.dot(factor[k:, :k], factor[k, :k])
            column = self.apply(SUB, matrix[k:, k], explained)
            pivot = self.apply(SQRT, column[0])
            factor[k:, k] = self.apply(DIV, column, pivot)
        return factor

    def solve_triangular(self, matrix: np.ndarray, vector: np.ndarray, lower: bool) -> np.ndarray:
        solved = np.full(len(vector), ZERO)
        remainder = vector
        rows = range(len(vector))
        for k in rows if lower else reversed(rows):
            solved[k] = self.apply(DIV, remainder[k], matrix[k, k])
            explained = self.apply(MUL, matrix[:, k], solved[k])
            remainder = self.apply(SUB, remainder, explained)
        return solved

    def _runnable_code(self) -> np.ndarray:
        """The whole tape, with each load as an instruction that adds zero to its own register."""
        code = np.concatenate(self._code)
        loads = np.flatnonzero(code[:, 0] == LOAD)
        code[loads, 0] = ADD
        code[loads, 1] = loads
        code[loads, 2] = ZERO
        return code

    def _values(self, code: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Every register with the inputs at zero, which settles those that do not vary."""
        values = np.zeros(self._length)
        for number, register in self._numbers.items():
            values[register] = number
        machine.forward(code, pairs, values, 0)
        return values

    def _needed(
        self, code: np.ndarray, pairs: np.ndarray, outputs: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The registers that the outputs need besides the inputs: the constants, and the steps."""
        is_input = np.isin(np.arange(self._length), self.inputs)
        varies = is_input.copy()
        needed = machine.live_instructions(code, pairs, varies, outputs)
        constants = np.flatnonzero(needed & ~varies)
        steps = np.flatnonzero(needed & varies & ~is_input)
        return constants, steps

    def program(self, outputs: np.ndarray) -> Program:
        """The instructions that the outputs need, with all that is constant worked out already."""
        code = self._runnable_code()
        pairs = np.concatenate(self._pairs)
        values = self._values(code, pairs)
        constants, steps = self._needed(code, pairs, outputs)
        kept = np.concatenate([self.inputs, constants, steps])
        new_number = np.zeros(self._length, dtype=np.uint32)
        new_number[kept] = np.arange(len(kept))
        return Program(
            code=_renumbered(code[steps], new_number),
            pairs=new_number[pairs],
            registers=values[kept],
            outputs=new_number[outputs],
        )
