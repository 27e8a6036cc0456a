"""Substitutes away the variables that a short linear equation defines.

Ipopt's time goes into factorising a matrix with a line for each variable and row, and a hull
reformulation is mostly such copies. Rows and columns keep their numbers: an eliminated column is fixed
at zero and unused, and the row that defined it now carries its bounds.

An interior-point method keeps bounds at every iterate, but rows only at the end. So a variable in a nonlinear
term is replaced only by a single other one, which takes over its bounds. As a sum, such as the hull's sum of
copies of the roughness, it could stray to where a correlation is not defined.
"""

from copy import copy

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.nlp.program import Bounds, Mask, Program, Vector
from gdp_furnaces.solvers.nlp.terms import Terms

_LONGEST_ROW = 3  # in variables. A longer row would remove one more variable, but fill in the matrix
_LEAST_PIVOT = 0.05  # of the row's largest coefficient. A smaller one removes more, but spoils the scaling


def eliminated(program: Program, bounds: Bounds, kept: Mask) -> Program:
    """Return the same problem under `bounds` in fewer variables. Those that `kept` marks all stay."""
    reduced = copy(program)
    reduced.bounds = bounds.copy()
    size = program.size
    weights, shift = sparse.eye_array(size, format="csr"), np.zeros(size)
    in_terms = program.terms.tape.used
    while step := _substitute(reduced, kept, abs(weights).T @ in_terms > 0):
        weights, shift = weights @ step[0], weights @ step[1] + shift
    reduced.terms = Terms(program.terms.tape.substituted(weights, shift))
    reduced.substitution = weights, shift
    return reduced


def _substitute(program: Program, kept: Mask, in_terms: Mask) -> tuple[sparse.csr_array, Vector] | None:
    """Substitute x = weights @ x + shift in place, with no pivot in another pivot's row, and return both."""
    bounds, size = program.bounds, program.size
    free = bounds.lower < bounds.upper
    linear = sparse.csr_array(program.matrix[:, :size] @ sparse.diags_array(free.astype(float)))
    linear.eliminate_zeros()
    lengths = np.diff(linear.indptr)
    short = (
        (bounds.row_lower == bounds.row_upper)
        & ~program.nonlinear
        & (lengths >= 2)
        & (lengths <= _LONGEST_ROW)
    )
    uses = np.bincount(linear.indices, minlength=size)
    pivots: dict[int, int] = {}  # column: row
    touched: set[int] = set()
    kept_from_sums = kept | in_terms
    for row in sorted(np.flatnonzero(short).tolist(), key=lengths.__getitem__):
        span = slice(linear.indptr[row], linear.indptr[row + 1])
        columns, sizes = linear.indices[span].tolist(), np.abs(linear.data[span])
        least = _LEAST_PIVOT * sizes.max()
        barred = kept if len(columns) == 2 else kept_from_sums
        able = [
            column
            for column, weight in zip(columns, sizes, strict=True)
            if weight >= least and not barred[column] and column not in touched
        ]
        if able and pivots.keys().isdisjoint(columns):
            pivots[min(able, key=uses.__getitem__)] = row
            touched.update(columns)
    if not pivots:
        return None

    columns_out, rows = np.array(list(pivots)), np.array(list(pivots.values()))
    leads = linear[rows, columns_out]
    place = sparse.csr_array((1 / leads, (columns_out, rows)), shape=(size, linear.shape[0]))
    weights = sparse.csr_array(sparse.eye_array(size) - place @ linear)
    rest = program.matrix[:, :size] @ np.where(free, 0.0, bounds.lower)
    shift = place @ np.where(short, bounds.row_lower - rest, 0.0)

    # Each defining row becomes its variable, so that the substitution turns it into that variable's bounds.
    others = sparse.diags_array((~np.isin(np.arange(linear.shape[0]), rows)).astype(float))
    own = sparse.csr_array((np.ones(rows.size), (rows, columns_out)), shape=program.matrix.shape)
    matrix = others @ program.matrix + own
    bounds.row_lower[rows], bounds.row_upper[rows] = bounds.lower[columns_out], bounds.upper[columns_out]
    bounds.lower[columns_out] = bounds.upper[columns_out] = 0
    moved = matrix[:, :size] @ shift
    bounds.row_lower[:] -= moved
    bounds.row_upper[:] -= moved
    extended = sparse.block_diag([weights, sparse.eye_array(matrix.shape[1] - size)], format="csr")
    program.matrix = sparse.csr_array(matrix @ extended)
    program.matrix.data[np.abs(program.matrix.data) < 1e-13] = 0
    program.matrix.eliminate_zeros()
    program.cost_offset += program.cost[:size] @ shift
    program.cost = program.cost @ extended
    return weights, shift
