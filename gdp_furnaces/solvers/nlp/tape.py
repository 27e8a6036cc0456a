"""A model's nonlinear terms as a list of operations, held in arrays.

Like operations of one depth stand together in a batch, so that NumPy or CasADi does each batch in one call.
"""

import operator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indexes: TypeAlias = NDArray[np.intp]

_ARITHMETIC = ("add", "mul", "truediv", "pow")  # by their names in `operator`
_FUNCTIONS = "exp log log10 sqrt abs ceil floor sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_NAMES = ("number", "variable", *_ARITHMETIC, "neg", "pos", *_FUNCTIONS.split())
CODES = {name: code for code, name in enumerate(_NAMES, start=1)}
NUMBER, VARIABLE, ADD, MULTIPLY, DIVIDE = range(1, 6)


def apply(code: int, left: Any, right: Any, library: Any) -> Any:
    """Do an operation with NumPy or CasADi. One that has a single operand ignores `right`."""
    name = _NAMES[code - 1]
    if name in _ARITHMETIC:
        return getattr(operator, name)(left, right)
    if name in ("neg", "pos"):
        return getattr(operator, name)(left)
    return getattr(library, "fabs" if name == "abs" else name)(left)


class Constants(NamedTuple):
    """Which entries depend on a variable, and the values of the others."""

    varying: Mask
    values: Vector


@dataclass(frozen=True)
class Tape:
    """The first entries are the leaves, `weights @ x + shift`. Each later one works on two earlier ones."""

    weights: sparse.csr_array
    shift: Vector
    codes: Indexes
    left: Indexes
    right: Indexes  # the same as `left`, for a function of one operand
    batches: list[slice]
    outputs: Indexes  # the entry of each term

    @classmethod
    def recorded(cls, entries: Indexes, numbers: list[float], outputs: list[int], size: int) -> "Tape":
        """Sort entries into batches. Their three rows are the codes, the left and the right operands.

        Numbers come in the order of `numbers`. A variable's left operand is its column, out of `size`.
        """
        codes, left, right = entries
        kinds = _depths(codes, left, right) * (len(CODES) + 1) + codes
        order = np.argsort(kinds, kind="stable")
        places = np.empty_like(order)
        places[order] = np.arange(order.size)
        codes, left, right = codes[order], left[order], right[order]
        first, leaves = len(numbers), int(np.count_nonzero(codes <= VARIABLE))
        weights = sparse.csr_array(
            (np.ones(leaves - first), (np.arange(first, leaves), left[first:leaves])), shape=(leaves, size)
        )
        shift = np.concatenate([numbers, np.zeros(leaves - first)])
        left[:leaves] = right[:leaves] = 0
        starts = (leaves + np.flatnonzero(np.diff(kinds[order][leaves:], prepend=-1))).tolist()
        batches = list(map(slice, starts, [*starts[1:], order.size]))
        return cls(weights, shift, codes, places[left], places[right], batches, places[outputs])

    @property
    def used(self) -> Mask:
        """Which variables stand in a term."""
        return np.bincount(self.weights.indices, minlength=self.weights.shape[1]) > 0

    def substituted(self, weights: sparse.csr_array, shift: Vector) -> "Tape":
        """Return the same terms in new variables y, where x = weights @ y + shift."""
        return replace(self, weights=self.weights @ weights, shift=self.weights @ shift + self.shift)

    def at_fixed(self, free: Indexes, rest: Vector) -> "Tape":
        """Return the terms in the `free` variables alone. `rest` has the others' values, and 0 for these."""
        return replace(self, weights=self.weights[:, free], shift=self.weights @ rest + self.shift)

    @np.errstate(all="ignore")
    def evaluate(self, x: Vector) -> Vector:
        """Return the value of each term."""
        values = np.empty(self.codes.size)
        values[: self.shift.size] = self.weights @ x + self.shift
        for batch in self.batches:
            left, right = values[self.left[batch]], values[self.right[batch]]
            values[batch] = apply(self.codes[batch.start], left, right, np)
        return values[self.outputs]

    @cached_property
    @np.errstate(all="ignore")
    def constants(self) -> Constants:
        """The entries that no variable can change, such as a product with a flow that is fixed at zero."""
        varying, values = np.zeros(self.codes.size, dtype=bool), np.empty(self.codes.size)
        varying[: self.shift.size], values[: self.shift.size] = np.diff(self.weights.indptr) > 0, self.shift
        for batch in self.batches:
            code, left, right = self.codes[batch.start], self.left[batch], self.right[batch]
            varying[batch] = varying[left] | varying[right]
            values[batch] = apply(code, values[left], values[right], np)
            for factor in {MULTIPLY: (left, right), DIVIDE: (left,)}.get(code, ()):
                zero = ~varying[factor] & (values[factor] == 0)
                varying[batch][zero], values[batch][zero] = False, 0
        return Constants(varying, values)


def _depths(codes: Indexes, left: Indexes, right: Indexes) -> Indexes:
    """Return each entry's depth, which is 0 for a leaf, and otherwise one more than its deeper operand's."""
    depths, known = np.zeros(codes.size, dtype=np.intp), codes <= VARIABLE
    waiting, depth = np.flatnonzero(~known), 0
    left, right = left[waiting], right[waiting]
    while waiting.size:
        depth += 1
        ready = known.take(left) & known.take(right)
        depths[waiting[ready]], known[waiting[ready]] = depth, True
        waiting, left, right = (each[~ready] for each in (waiting, left, right))
    return depths
