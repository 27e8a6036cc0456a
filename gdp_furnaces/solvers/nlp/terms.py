"""A model's nonlinear terms with their derivatives, as CasADi functions.

Each template is differentiated in its own inputs z = A x + b, and mapped over its copies. The chain rule,
J = Jz A and H = A' Hz A, is then a fixed linear map from the templates' nonzeros to those of J and H.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.nlp.tape import Indexes, Tape, Vector
from gdp_furnaces.solvers.nlp.templates import Template, templates_of


class InPlace:
    """A CasADi function that reads and writes straight in arrays: converting them takes longer than it."""

    def __init__(self, function: casadi.Function, inputs: list[Vector], outputs: list[Vector]) -> None:
        self._arrays = inputs, outputs  # CasADi holds only their addresses
        self._buffer, self._call = function.buffer()
        for put, arrays in ((self._buffer.set_arg, inputs), (self._buffer.set_res, outputs)):
            for i, array in enumerate(arrays):
                put(i, array.data)

    def __call__(self) -> None:
        self._call()


class Terms:
    """The terms of a tape. Each function is made when it is first asked for."""

    def __init__(self, tape: Tape) -> None:
        self.tape, self.size = tape, tape.outputs.size
        self._x = casadi.MX.sym("x", tape.weights.shape[1])

    @cached_property
    def values(self) -> casadi.Function:
        """The function from x to the terms."""
        found = [self._mapped(n, [each.formula])[0] for n, each in enumerate(self._templates)]
        return casadi.Function("values", [self._x], [self._in_order(found)])

    @cached_property
    def first(self) -> casadi.Function:
        """The function from x to the terms and their Jacobian."""
        found = [
            self._mapped(n, [each.formula, self._jacobians[n]]) for n, each in enumerate(self._templates)
        ]
        slopes = _summed(_stacked(each for _, each in found), *self._chained, (self.size, self._x.numel()))
        return casadi.Function("first", [self._x], [self._in_order(each for each, _ in found), slopes])

    @cached_property
    def second(self) -> casadi.Function:
        """The function from x, and a price for each term, to the upper half of the Hessian of their sum."""
        prices, found, pairs = casadi.MX.sym("prices", self.size), [], []
        for n, each in enumerate(self._templates):
            own = casadi.SX.sym("prices", each.formula.numel())
            hessian = casadi.triu(casadi.hessian(casadi.dot(own, each.formula), each.variables)[0])
            given = prices[self._term_of[each.outputs].ravel().tolist()].reshape(each.outputs.T.shape)
            found += self._mapped(n, [hessian], (own, given))
            pairs.append([each.inputs[:, side] for side in hessian.sparsity().get_triplet()])
        one, other = (_joined(pair[side] for pair in pairs) for side in (0, 1))
        half = self.tape.weights[one].tocoo()
        full = self.tape.weights[other[half.row]].tocoo()
        source, row, column = half.row[full.row], half.col[full.row], full.col
        # An entry off the template's diagonal stands for its mirror image too.
        times = np.where((one == other)[source], row <= column, 1 + (row == column))
        kept, weights = times > 0, times * half.data[full.row] * full.data
        chain = (each[kept] for each in (np.minimum(row, column), np.maximum(row, column), source, weights))
        curvatures = _summed(_stacked(found), *chain, (self._x.numel(),) * 2)
        return casadi.Function("second", [self._x, prices], [curvatures])

    @cached_property
    def pattern(self) -> sparse.csr_array:
        """A matrix that is positive where a term depends on a variable."""
        rows, columns, *_ = self._chained
        return sparse.csr_array((np.ones(rows.size), (rows, columns)), shape=(self.size, self._x.numel()))

    def jacobian(self, x: Vector) -> sparse.csc_array:
        """Return the slope of each term in each variable."""
        pattern, slopes = self.first.sparsity_out(1), np.zeros(self.first.nnz_out(1))
        InPlace(self.first, [np.array(x, dtype=float)], [np.zeros(self.size), slopes])()
        return sparse.csc_array((slopes, pattern.row(), pattern.colind()), shape=pattern.shape)

    @cached_property
    def _templates(self) -> list[Template]:
        return templates_of(self.tape)

    @cached_property
    def _term_of(self) -> Indexes:
        """The term that each entry of the tape is, if it is one."""
        terms = np.zeros(self.tape.codes.size, dtype=np.intp)
        terms[self.tape.outputs] = np.arange(self.size)
        return terms

    @cached_property
    def _jacobians(self) -> list[casadi.SX]:
        return [casadi.jacobian(each.formula, each.variables) for each in self._templates]

    @cached_property
    def _chained(self) -> tuple[Indexes, Indexes, Indexes, Vector]:
        """Each share of the Jacobian: its row, its column, the templates' nonzero, and the weight on that."""
        triplets = [jacobian.sparsity().get_triplet() for jacobian in self._jacobians]
        both = list(zip(self._templates, triplets, strict=True))
        terms = self._term_of[_joined(each.outputs[:, rows] for each, (rows, _) in both)]
        chain = self.tape.weights[_joined(each.inputs[:, columns] for each, (_, columns) in both)].tocoo()
        return terms[chain.row], chain.col, chain.row, chain.data

    @cached_property
    def _inputs(self) -> list[casadi.MX]:
        """Each template's inputs, with a column for each copy."""
        (varying, values), inputs = self.tape.constants, []
        for each in self._templates:
            entries = each.inputs.ravel()
            free = np.flatnonzero(varying[entries])
            shape = entries.size, self.tape.shift.size
            weights = sparse.csr_array((np.ones(free.size), (free, entries[free])), shape) @ self.tape.weights
            column = casadi.mac(dm(weights), self._x, casadi.DM(values[entries].tolist()))
            inputs.append(column.reshape(each.inputs.T.shape))
        return inputs

    def _mapped(
        self, n: int, results: list[casadi.SX], *more: tuple[casadi.SX, casadi.MX]
    ) -> list[casadi.MX]:
        """Return the nonzeros of a template's results, with a column for each copy."""
        symbols, inputs = zip((self._templates[n].symbols, self._inputs[n]), *more, strict=True)
        nonzeros = [casadi.sparsity_cast(each, casadi.Sparsity.dense(each.nnz())) for each in results]
        copies = len(self._templates[n].inputs)
        return casadi.Function("template", list(symbols), nonzeros).map(copies).call(list(inputs))

    def _in_order(self, found: Iterable[casadi.MX]) -> casadi.MX:
        """Return all the terms, from the templates' values and the constants."""
        varying, values = self.tape.constants
        constant = self.tape.outputs[~varying[self.tape.outputs]]
        terms = self._term_of[_joined([*(each.outputs for each in self._templates), constant])]
        return _stacked([*found, casadi.DM(values[constant].tolist())])[np.argsort(terms).tolist(), 0]


def _joined(parts: Iterable[Indexes]) -> Indexes:
    return np.concatenate([np.zeros(0, dtype=np.intp), *(part.ravel() for part in parts)])


def _stacked(parts: Iterable[Any]) -> casadi.MX:
    return casadi.vertcat(casadi.MX(0, 1), *map(casadi.vec, parts))


def _summed(nonzeros: casadi.MX, *shares: Any) -> casadi.MX:
    """Return the sparse matrix that is the sum of shares: rows, columns, sources and weights, and a shape."""
    rows, columns, sources, weights, shape = shares
    keys, places = np.unique(columns.astype(np.int64) * shape[0] + rows, return_inverse=True)
    starts = np.searchsorted(keys, shape[0] * np.arange(shape[1] + 1))
    pattern = casadi.Sparsity(*shape, starts.tolist(), (keys % max(shape[0], 1)).tolist())
    sums = sparse.csc_array((weights, (places, sources)), shape=(keys.size, nonzeros.numel()))
    return casadi.sparsity_cast(casadi.mac(dm(sums), nonzeros, casadi.MX.zeros(keys.size)), pattern)


def dm(matrix: sparse.sparray) -> casadi.DM:
    """Convert a matrix by way of lists, which CasADi reads several times faster than arrays."""
    columns = sparse.csc_array(matrix).sorted_indices()
    pattern = casadi.Sparsity(*columns.shape, columns.indptr.tolist(), columns.indices.tolist())
    return casadi.DM(pattern, casadi.DM(columns.data.tolist()))
