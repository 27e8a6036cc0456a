"""Takes out what fixed binaries have switched off.

An interior-point method needs room on both sides of an inequality, and rows that are independent. So
variables squeezed to a point are fixed, rows with nothing left to say are freed, and big-M pairs that
have closed become one equation. Only bounds change; the matrix stays as it is.
"""

from collections import defaultdict

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.nlp.program import Bounds, Mask, Program, Vector

_TOLERANCE = 1e-9


def by_sign(matrix: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return a matrix's positive entries, and its negative ones."""
    parts = matrix.maximum(0).copy(), matrix.minimum(0).copy()
    for part in parts:
        part.eliminate_zeros()  # older SciPy keeps them, and one times an infinite bound is NaN
    return parts


class Presolver:
    """Tightens any bounds of one program. While it works, each term has bounds too."""

    def __init__(self, program: Program) -> None:
        self._program = program
        matrix = program.matrix
        self._positive, self._negative = by_sign(matrix)
        self._pattern = (matrix != 0).astype(float)
        self._entries = matrix.tocoo()

    def tighten(self, bounds: Bounds, *, thorough: bool = True) -> Bounds | None:
        """Return tighter bounds with the same solutions, or None if there are no solutions.

        `thorough` also fixes the terms that have become constant, and merges parallel rows.
        """
        terms = self._program.terms.size
        work = Bounds(
            np.concatenate([bounds.lower, np.full(terms, -np.inf)]),
            np.concatenate([bounds.upper, np.full(terms, np.inf)]),
            bounds.row_lower.copy(),
            bounds.row_upper.copy(),
        )
        while True:
            if not self._propagate(work):
                return None
            if not (thorough and (self._merge_parallel_rows(work) or self._fix_terms(work))):
                if thorough:
                    self._drop_dominated_switches(work)
                size = self._program.size
                return Bounds(work.lower[:size], work.upper[:size], work.row_lower, work.row_upper)

    def _propagate(self, work: Bounds) -> bool:
        """Tighten the bounds by each row in turn until nothing changes. Return False if they conflict."""
        size, entries = self._program.size, self._entries
        row, column, weight = entries.row, entries.col, entries.data
        while True:
            if np.any(work.lower > work.upper + _TOLERANCE) or np.any(
                work.row_lower > work.row_upper + _TOLERANCE
            ):
                return False
            for low, high in ((work.lower, work.upper), (work.row_lower, work.row_upper)):
                closed = high - low <= _TOLERANCE
                high[closed] = low[closed]
            free = work.lower < work.upper
            least = self._positive @ work.lower + self._negative @ work.upper
            most = self._positive @ work.upper + self._negative @ work.lower
            if np.any(least > work.row_upper + 1e-7) or np.any(most < work.row_lower - 1e-7):
                return False
            work.row_lower[
                (least >= work.row_lower - _TOLERANCE) & (work.row_lower < work.row_upper)
            ] = -np.inf
            work.row_upper[(most <= work.row_upper + _TOLERANCE) & (work.row_lower < work.row_upper)] = np.inf
            count = self._pattern @ free
            _switch_off(work, count == 0)
            on = np.isfinite(work.row_lower) | np.isfinite(work.row_upper)

            # A row that can only just be met pins each of its variables to one end.
            at_least, at_most = least >= work.row_upper - _TOLERANCE, most <= work.row_lower + _TOLERANCE
            pinned = free[column] & (on & (at_least | at_most))[row]
            ends = np.where(at_least[row] == (weight > 0), work.lower[column], work.upper[column])[pinned]
            # A row with one variable left is a bound on it.
            alone = free[column] & (on & (count == 1))[row] & (column < size) & ~pinned
            if not (pinned.any() or alone.any()):
                return True
            rows = row[alone]
            rest = self._fixed_part(work, free)[rows]
            sides = np.stack([work.row_lower[rows] - rest, work.row_upper[rows] - rest]) / weight[alone]
            np.maximum.at(work.lower, column[pinned], ends)
            np.minimum.at(work.upper, column[pinned], ends)
            np.maximum.at(work.lower, column[alone], sides.min(axis=0))
            np.minimum.at(work.upper, column[alone], sides.max(axis=0))
            _switch_off(work, rows)

    def _fixed_part(self, work: Bounds, free: Mask) -> Vector:
        """Return what the fixed variables add to each row."""
        return self._program.matrix @ np.where(free, 0.0, work.lower)

    def _merge_parallel_rows(self, work: Bounds) -> bool:
        """Merge the rows that are multiples of one another in the free variables. Return whether any were."""
        free = work.lower < work.upper
        rows = np.flatnonzero(np.isfinite(work.row_lower) | np.isfinite(work.row_upper))
        left = sparse.csr_array(self._program.matrix[rows][:, np.flatnonzero(free)])
        left.sort_indices()
        rest = self._fixed_part(work, free)
        scaled = np.round(left.data / left.data[np.repeat(left.indptr[:-1], np.diff(left.indptr))], 12)
        first: dict[bytes, tuple[int, float]] = {}
        merged = False
        for row, begin, end in zip(rows.tolist(), left.indptr[:-1], left.indptr[1:], strict=True):
            lead = left.data[begin]
            shape = left.indices[begin:end].tobytes() + scaled[begin:end].tobytes()
            twin, twin_lead = first.setdefault(shape, (row, lead))
            if twin != row:
                sides = (work.row_lower[row], work.row_upper[row])
                low, high = sorted((side - rest[row]) * twin_lead / lead + rest[twin] for side in sides)
                work.row_lower[twin] = max(work.row_lower[twin], low)
                work.row_upper[twin] = min(work.row_upper[twin], high)
                work.row_lower[row], work.row_upper[row] = -np.inf, np.inf
                merged = True
        return merged

    def _drop_dominated_switches(self, work: Bounds) -> None:
        """Free each row that bounds one variable by one binary, if another is tighter at both 0 and 1."""
        size, free = self._program.size, work.lower < work.upper
        rows = np.flatnonzero((self._pattern @ free == 2) & (work.row_lower < work.row_upper))
        columns = np.flatnonzero(free)
        left, rest = sparse.csr_array(self._program.matrix[rows][:, columns]), self._fixed_part(work, free)
        limits = defaultdict(list)
        pairs, binary = columns[left.indices].reshape(-1, 2), self._program.binary
        wanted = (pairs.max(axis=1) < size) & binary[pairs.clip(max=size - 1)].any(axis=1)
        rows, pairs, weights = rows[wanted], pairs[wanted], left.data.reshape(-1, 2)[wanted]
        own, on = np.where(binary[pairs[:, 1]], weights.T, weights.T[::-1])
        for sides, sign in ((work.row_upper, 1), (work.row_lower, -1)):
            room = sides[rows] - rest[rows]
            ends = sign * np.stack([room, room - on]) / np.abs(own)
            kinds = np.column_stack([pairs, sign * own > 0])
            for kind, rank, at_one, row in zip(
                *(each[np.isfinite(room)].tolist() for each in (kinds, ends.round(9).T, ends[1], rows)),
                strict=True,
            ):
                limits[*kind].append((rank, row, at_one, sign))
        for rivals in limits.values():
            least = np.inf
            for _, row, at_one, sign in sorted(rivals):
                if at_one >= least - _TOLERANCE:
                    (work.row_upper if sign > 0 else work.row_lower)[row] = sign * np.inf
                least = min(least, at_one)

    def _fix_terms(self, work: Bounds) -> bool:
        """Fix the terms that have become constant, such as a product with no flow. Return whether any had."""
        program, size = self._program, self._program.size
        fixed = work.lower[:size] == work.upper[:size]
        tape = program.terms.tape.at_fixed(np.flatnonzero(~fixed), np.where(fixed, work.lower[:size], 0.0))
        varying, values = tape.constants.varying[tape.outputs], tape.constants.values[tape.outputs]
        new = np.flatnonzero(~varying & (work.lower[size:] < work.upper[size:]))
        work.lower[size + new] = work.upper[size + new] = values[new]
        return bool(new.size)


def _switch_off(work: Bounds, rows: np.ndarray) -> None:
    work.row_lower[rows], work.row_upper[rows] = -np.inf, np.inf
