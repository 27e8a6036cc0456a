"""A primal-dual interior-point method with full Newton steps, which is the quick first try at an NLP.

It uses Mehrotra's predictor-corrector, and on a large problem Gondzio's centrality correctors as well.
Nothing makes it converge, so it either meets the optimality conditions, or gives up and leaves the problem
to Ipopt. It is several times quicker, because it orders its matrix only once and never pivots.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.derivatives import Derivatives
from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Vector
from gdp_furnaces.solvers.nlp.terms import InPlace

try:
    import qdldl
except ImportError:  # it has no wheel for the newest Python, and Ipopt then does all the work
    qdldl = None

HAS_QDLDL = qdldl is not None

_HUGE = 1e30  # on the diagonal, it holds a fixed variable still, or an unused row's multiplier
_PIVOTS = 1e-6, 1e-10  # for variables and rows, so that any order will do. They move no solution.
# From a solution and from a guess: the share of a range to start inside it, and the barrier's weight.
_WARM, _COLD = (1e-2, 1e-2), (0.3, 100.0)
_MOST_ITERATIONS = {_WARM: 50, _COLD: 150}
_OLD_CURVATURE = {2, 3, 5, 6, 8, 9, 11, 12}  # from a solution, these steps reuse the Hessian: it barely moves
# With at most this share of the variables and rows in use, a smaller matrix repays the time to order it.
_WORTH_REORDERING = 0.8
# From this many variables and rows on, a factorisation costs so much that more correctors for each one pay.
_LARGE, _MORE_CORRECTORS = 10_000, 2


class Tolerances(NamedTuple):
    """How closely a solution meets each of the optimality conditions."""

    rows: float
    gradient: float
    complementarity: float
    widening: float  # of each bound


class Point(NamedTuple):
    """A solution. `levels` and `duals` are those of the variables, and then those of the rows."""

    cost: float
    levels: Vector
    duals: Vector


class _Direction(NamedTuple):
    """A Newton direction, and how far its primal and its dual part can go before they reach a bound."""

    v: Vector
    y: Vector
    room: Vector
    z: Vector
    lengths: Vector


class Newton:
    """Each row has a slack variable, so that all limits are bounds. A bound's two ends are its `sides`."""

    def __init__(self, derivatives: Derivatives) -> None:
        self._system = _System(derivatives)
        self.iterations = 0

    @np.errstate(all="ignore")  # a step outside a correlation's domain ends the try
    def solve(
        self, lower: Vector, upper: Vector, x: Vector, duals: Vector | None, within: Tolerances, clock: Clock
    ) -> Point | None:
        """Return a point that meets the optimality conditions, or None if the steps do not reach one.

        With v for the variables and the rows' slacks, y for the rows' multipliers, and z for the multipliers
        of the bounds, each of which has some `room` left, the conditions are:

            the Lagrangian's gradient in v = the sum of sign * z,   rows(x) = their slacks,   room * z = 0.
        """
        system, n, size = self._system, x.size, lower.size
        fixed, unused = lower == upper, np.isinf(lower) & np.isinf(upper) & (np.arange(size) >= n)
        sides, sign = np.tile(np.arange(size), 2), np.repeat([1.0, -1.0], size)
        ends = np.concatenate([lower, upper])
        sides, sign, ends = (each[np.isfinite(ends) & ~np.tile(fixed, 2)] for each in (sides, sign, ends))

        push, barrier = start = _COLD if duals is None else _WARM
        duals = np.zeros(size) if duals is None else duals * ~unused
        margin, y = push * np.minimum(1, upper - lower), duals[n:].copy()
        x = x.clip((lower + margin)[:n], (upper - margin)[:n])
        system.restrict(np.concatenate([~fixed[:n], ~unused[n:]]))
        system.evaluate(x, y)
        v = np.concatenate([x, system.rows]).clip(lower + margin, upper - margin)
        room = sign * (v[sides] - ends) + within.widening * np.maximum(1, np.abs(ends))
        z = np.maximum(-sign * duals[sides], barrier / room)
        system.damping = 0.0
        rough = within.gradient > 1e-3
        correctors = _MORE_CORRECTORS if size >= _LARGE and not rough else 0

        def step(target: Vector) -> _Direction:
            """Return the Newton direction towards room * z = target."""
            pull = np.bincount(sides, sign * target / room, size) - gradient
            dv = system.solve(np.concatenate([pull[:n], pull[n:] / stiffness[n:] - excess]))
            dy = dv[n:] * ~unused[n:]
            dv[n:] = (pull[n:] + dy) / stiffness[n:]
            dv[fixed] = 0
            d_room = sign * dv[sides]
            dz = (target - z * d_room) / room - z
            primal, dual = (-d_room / room).max(initial=0.5), (-dz / z).max(initial=0.5)
            return _Direction(dv, dy, d_room, dz, 1 / np.array([primal, dual]))

        for self.iterations in range(1, _MOST_ITERATIONS[start] + 1):
            gradient = np.concatenate([system.gradient, -y])
            excess, products = (system.rows - v[n:]) * ~unused[n:], room * z
            pressing = np.bincount(sides, sign * z, size)
            mean = products.sum() / max(sides.size, 1)
            if clock.stop or not mean + np.abs(excess).sum() < 1e9:
                return None
            if (
                products.max(initial=0) <= within.complementarity
                and np.abs(excess).max(initial=0) <= within.rows
                and np.abs(gradient - pressing)[~fixed].max(initial=0) <= within.gradient
            ):
                duals = np.concatenate([-np.where(fixed, gradient, pressing)[:n], y])
                return Point(system.cost, np.concatenate([v[:n], system.rows]), duals)

            stiffness = np.where(fixed, _HUGE, np.bincount(sides, z / room, size) + unused / _HUGE)
            if start == _COLD or self.iterations not in _OLD_CURVATURE:
                system.curve()
            if not system.factorise(stiffness, flat=rough):
                return None
            predictor = step(np.zeros(sides.size))
            primal, dual = np.minimum(predictor.lengths, 1)
            left = (
                (room + primal * predictor.room) @ (z + dual * predictor.z) / max(products.sum(), 1 / _HUGE)
            )
            target = max(min(left, 1) ** 3 * mean, within.complementarity / 10)
            aim = target - min(primal, dual) * predictor.room * predictor.z
            move = _centred(step, aim, room, z, target, correctors)
            primal, dual = np.minimum(1, max(0.99, 1 - max(mean, 1e-8)) * move.lengths)
            v, room = v + primal * move.v, room + primal * move.room
            y, z = y + dual * move.y, z + dual * move.z
            system.evaluate(v[:n], y)
        return None

    @np.errstate(all="ignore")
    def curvatures(
        self, lower: Vector, upper: Vector, x: Vector, duals: Vector, cost: float, sums: list[Indexes]
    ) -> Vector:
        """Return the cost's curvature along each sum of variables, as all the others follow at their best.

        A bound that presses is taken as a spring, which gives as far as its price allows for `cost`.
        """
        system, n, fixed = self._system, x.size, lower == upper
        margin = _WARM[0] * np.minimum(1, upper - lower)  # on its bounds, a coil's curvature has no limit
        system.evaluate(x.clip((lower + margin)[:n], (upper - margin)[:n]), duals[n:])
        system.curve()
        system.restrict(np.ones(lower.size, dtype=bool))
        system.damping = 20.0  # an estimate bears some, and seldom has to be factorised again
        if not system.factorise(np.where(fixed, _HUGE, duals**2 / cost + 1 / _HUGE), flat=True):
            return np.ones(len(sums))
        pulls = (np.bincount(each, minlength=duals.size).astype(float) for each in sums)
        return 1 / np.fmax([pull @ system.solve(pull) for pull in pulls], 1 / _HUGE)


def _centred(
    step: Callable[[Vector], _Direction], aim: Vector, room: Vector, z: Vector, target: float, most: int
) -> _Direction:
    """Return the step towards room * z = aim, lengthened by at most so many centrality correctors.

    Each corrector looks a little beyond where the step is blocked, and moves the aim of every product that
    would be more than ten times off the target there (Gondzio, 1996).
    """
    best = step(aim)
    for _ in range(most):
        lengths = np.minimum(best.lengths, 1)
        if lengths.min() >= 0.9:
            break
        primal, dual = np.minimum(1.08 * lengths + 0.25, 1)
        products = (room + primal * best.room) * (z + dual * best.z)
        aim = aim + np.maximum(products.clip(target / 10, 10 * target) - products, -10 * target)
        corrected = step(aim)
        if np.minimum(corrected.lengths, 1).sum() < lengths.sum() + 0.02:
            break
        best = corrected
    return best


class _System:
    """Newton's equations in the variables and the rows' multipliers."""

    def __init__(self, derivatives: Derivatives) -> None:
        self._offset, linear, through, first, second, *_ = derivatives
        m, n = linear.shape[0] - 1, linear.shape[1]
        self._x, self._prices = np.zeros(n), np.zeros(through.shape[1])
        self._terms, self._slopes = np.zeros(first.nnz_out(0)), np.zeros(first.nnz_out(1))
        self._hessian = np.zeros(second.nnz_out(0))
        self._first = InPlace(first, [self._x], [self._terms, self._slopes])
        self.curve = InPlace(second, [self._x, self._prices], [self._hessian])
        self._both = sparse.hstack([linear, through], format="csr")
        self._transposed = self._both.T.tocsr()
        self._term, self._column = np.array(first.sparsity_out(1).get_triplet(), int)
        left, right = np.array(second.sparsity_out(0).get_triplet(), int)
        self._curved, self._curvatures = left[left == right], np.flatnonzero(left == right)

        # The matrix's upper half is a fixed linear map of a 1, the slopes, the Hessian and the diagonal.
        fixed, chain = linear[1:].tocoo(), through[1:].tocsc()[:, self._term].tocoo()
        size, diagonal, rest = n + m, np.arange(n + m), np.arange(left.size + n + m)
        above = np.concatenate([fixed.col, self._column[chain.col], left, diagonal])
        beside = np.concatenate([fixed.row + n, chain.row + n, right, diagonal])
        sources = np.concatenate([0 * fixed.col, 1 + chain.col, 1 + self._slopes.size + rest])
        keys, places = np.unique(beside * size + above, return_inverse=True)
        weights = np.concatenate([fixed.data, chain.data, np.ones(rest.size)])
        self._whole_map = sparse.csr_array((weights, (places, sources)))
        self._places = keys % size, keys // size
        self._live = np.zeros(0, dtype=bool)
        self._factors: qdldl.Solver | None = None
        self.damping = 0.0

    def restrict(self, live: Mask) -> None:
        """Leave the fixed variables and the unused rows out of the matrix, if they are many."""
        live = live | (live.mean() > _WORTH_REORDERING) | (not live.any())
        if np.array_equal(live, self._live):
            return
        above, beside = self._places
        kept, renumbered = np.flatnonzero(live[above] & live[beside]), np.cumsum(live) - 1
        self._map = self._whole_map[kept]
        places = renumbered[above[kept]], renumbered[beside[kept]]
        self._matrix = sparse.csc_matrix((np.ones(kept.size), places))
        self._live, self._factors = live, None

    def evaluate(self, x: Vector, y: Vector) -> None:
        """Work out the cost, the rows and the Lagrangian's gradient at a point."""
        self._x[:] = x
        self._first()
        levels = self._offset + self._both @ np.concatenate([x, self._terms])
        self.cost, self.rows = float(levels[0]), levels[1:]
        direct, self._prices[:] = np.split(self._transposed @ np.append(1.0, y), [x.size])
        self.gradient = direct + np.bincount(self._column, self._slopes * self._prices[self._term], x.size)

    def factorise(self, stiffness: Vector, flat: bool) -> bool:
        """Factorise the matrix, with more damping until a step leads downhill. Return whether that worked.

        The damping falls chiefly on the variables in which the cost is concave. With `flat`, their concavity
        is cancelled from the start.
        """
        if not HAS_QDLDL:
            return False
        n = self._x.size
        concave = np.bincount(self._curved, np.maximum(-self._hessian[self._curvatures], 0), n)
        self.damping *= 0.5 * (self.damping > 1e-3)
        while self.damping < 1e9:
            own = stiffness[:n] + _PIVOTS[0] + flat * concave + self.damping * (concave + 1e-3)
            entries = [np.ones(1), self._slopes, self._hessian, own, -1 / stiffness[n:] - _PIVOTS[1]]
            self._matrix.data = self._map @ np.concatenate(entries)
            if self._negative_pivots() == np.count_nonzero(self._live[n:]):
                return True
            self.damping = max(4 * self.damping, 1e-2)
        return False

    def _negative_pivots(self) -> int | None:
        """Factorise the matrix and count its negative pivots, or return None if a pivot is 0 or no number."""
        try:
            if self._factors is None:
                self._factors = qdldl.Solver(self._matrix, upper=True)
            else:
                self._factors.update(self._matrix, upper=True)
        except (ValueError, RuntimeError):  # how the first factorisation reports a zero pivot
            return None
        # An update reports nothing. It stops at the zero pivot, and keeps the rest of the old factors.
        pivots = self._factors.factors()[1]
        return int(np.count_nonzero(pivots < 0)) if np.all(np.abs(pivots) > 0) else None

    def solve(self, right_side: Vector) -> Vector:
        """Solve the equations with the last factors."""
        assert self._factors
        step = np.zeros(right_side.size)
        step[self._live] = self._factors.solve(right_side[self._live])
        return step
