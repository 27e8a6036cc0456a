"""The smallest valid M of each disjunct's rows, against each other disjunct of its disjunction.

Pyomo's `gdp.mbigm` calls a solver for each one. Here every disjunct has its own copy of its variables in one
linear programme, so that a solve gives an M for all of them, and a dozen solves give all the Ms.
"""

from collections.abc import Iterable
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import scipy
from pyomo.core import Constraint
from pyomo.gdp import Disjunct, Disjunction
from pyomo.repn import generate_standard_repn

from gdp_furnaces.errors import PlanningError

# The least of body - lower, and the most of body - upper. None where the row has no such side.
Sides = tuple[float | None, float | None]

_BROKEN = 1e-7  # a disjunct whose rows need a larger slack cannot be chosen


class _Row(NamedTuple):
    """A linear constraint, as low <= weights . variables <= high."""

    constraint: Any
    variables: tuple
    weights: tuple
    low: float
    high: float


def tightest_ms(disjunctions: Iterable[Disjunction]) -> dict[tuple[Any, Disjunct], Sides]:
    """Return each row's Ms, by the other disjunct that is chosen, and deactivate impossible disjuncts."""
    groups = [list(disjunction.disjuncts) for disjunction in disjunctions]
    rows = {disjunct: _rows(disjunct) for group in groups for disjunct in group}
    for disjunct in _impossible(rows):
        disjunct.deactivate()
        del rows[disjunct]
    rivals = {
        chosen: [row for other in group if other is not chosen for row in rows.get(other, ())]
        for group in groups
        for chosen in group
        if chosen in rows
    }
    copies = _Copies(rows, rivals)
    found: dict[tuple[Any, Disjunct], Sides] = {}
    for turn in zip_longest(*rivals.values()):
        asked = [(chosen, row) for chosen, row in zip(rivals, turn, strict=True) if row]
        bodies = copies.matrix(asked)
        least, most = (bodies @ copies.minimise(sign * bodies.sum(axis=0)) for sign in (1, -1))
        for (chosen, row), low, high in zip(asked, least, most, strict=True):
            found[row.constraint, chosen] = _finite(low - row.low), _finite(high - row.high)
    return found


def _rows(disjunct: Disjunct) -> list[_Row]:
    rows = []
    for constraint in disjunct.component_data_objects(Constraint, active=True):
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        linear = generate_standard_repn(body, quadratic=False)
        assert linear.is_linear(), "correlations stay outside the disjuncts"
        limits = -np.inf if low is None else low, np.inf if high is None else high
        rows.append(
            _Row(constraint, linear.linear_vars, linear.linear_coefs, *(x - linear.constant for x in limits))
        )
    return rows


def _finite(number: float) -> float | None:
    return round(float(number), 12) if np.isfinite(number) else None


def _impossible(rows: dict[Disjunct, list[_Row]]) -> list[Disjunct]:
    """Return the disjuncts whose own rows conflict, such as a second cycle in week 1."""
    copies = _Copies(rows, {})
    slacks = zip(copies.own, copies.least_slacks(), strict=True)
    return list(dict.fromkeys(disjunct for (disjunct, _), slack in slacks if slack > _BROKEN))


class _Copies:
    """Each disjunct's rows, on its own copies of their variables and of those in its rivals' rows."""

    def __init__(self, rows: dict[Disjunct, list[_Row]], rivals: dict[Disjunct, list[_Row]]) -> None:
        self.own = [(disjunct, row) for disjunct, its in rows.items() for row in its]
        every = [*self.own, *((disjunct, row) for disjunct, its in rivals.items() for row in its)]
        bounds = {(disjunct, id(x)): x.bounds for disjunct, row in every for x in row.variables}
        self._columns = {key: column for column, key in enumerate(bounds)}
        self._bounds = np.array(list(bounds.values()), dtype=float).T
        self._matrix = self.matrix(self.own)
        self._limits = np.array([(row.low, row.high) for _, row in self.own]).T

    def matrix(self, rows: list[tuple[Disjunct, _Row]]) -> Any:
        columns = [self._columns[disjunct, id(x)] for disjunct, row in rows for x in row.variables]
        weights = [float(weight) for _, row in rows for weight in row.weights]
        starts = np.cumsum([0, *(len(row.variables) for _, row in rows)])
        indexes = (np.array(each, dtype=np.int32) for each in (columns, starts))  # SciPy 1.14 takes no other
        return scipy.sparse.csr_array((weights, *indexes), shape=(len(rows), len(self._columns)))

    def minimise(self, cost: Any) -> Any:
        return self._solve(cost, self._matrix, self._bounds)

    def least_slacks(self) -> Any:
        """Return by how much each row must be broken, up or down."""
        count, size = self._matrix.shape
        each = scipy.sparse.eye_array(count)
        slacks = self._solve(
            np.repeat([0, 1], [size, 2 * count]),
            scipy.sparse.hstack([self._matrix, each, -each]),
            np.hstack([self._bounds, np.tile([[0], [np.inf]], 2 * count)]),
        )
        return slacks[size:].reshape(2, count).sum(axis=0)

    def _solve(self, cost: Any, matrix: Any, bounds: Any) -> Any:
        answer = scipy.optimize.milp(cost, constraints=(matrix, *self._limits), bounds=tuple(bounds))
        if not answer.success:
            raise PlanningError(f"HiGHS could not derive the M values: {answer.message} Use bigm or hull.")
        return answer.x
