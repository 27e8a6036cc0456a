"""The restricted master problem: the linearised plant, served by a convex mix of each furnace's columns.

    maximise    the plant's profit + sum(income[c] w[c])
    subject to  the plant's own rows
                the plant's use of each good + sum(goods[c] w[c]), within its limit   (duals: the prices)
                sum(w[c]) = 1 over each furnace's columns, and w >= 0

Its duals are kept in a box round the best prices so far, without which they would swing from end to end.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.linear_plant import LinearPlant
from gdp_furnaces.solvers.column_generation.prices import Prices
from gdp_furnaces.solvers.column_generation.pricing import FurnaceColumn
from gdp_furnaces.solvers.milp import Highs
from gdp_furnaces.solvers.nlp.program import Vector

_PRIMAL_SIMPLEX = 4  # new columns and a moved box leave the last basis feasible


class MasterSolution(NamedTuple):
    """The master problem's answer."""

    duals: Vector  # of the links, one after another, and then of the handover
    plant_duals: Vector  # of the plant's own rows
    plant_value: float  # what the plant earns at those prices
    value: float  # what the mix earns


class MasterProblem:
    """One linear programme, to which columns are added."""

    def __init__(self, plant: LinearPlant, handover: Handover, goods: int) -> None:
        self._plant, self._links = plant, plant.links
        self._furnaces, self._steps = plant.links[0].weights[0].shape
        self._goods = goods
        self.weights = np.zeros(0)  # of the columns, in the last mix
        self.columns: list[tuple[int, FurnaceColumn]] = []  # each with its furnace's place
        sizes = [link.limit.size for link in self._links]
        self._splits = np.cumsum(sizes)
        limits = np.concatenate([*(link.limit for link in self._links), handover.limits])
        equal = np.repeat([*(link.equal for link in self._links), False], [*sizes, handover.limits.size])
        self._size, self._first = limits.size, plant.matrix.shape[0]
        linked = sparse.vstack([link.plant for link in self._links])
        unlinked = sparse.csr_array((handover.limits.size + self._furnaces, plant.cost.size))
        rows = sparse.vstack([plant.matrix, linked, unlinked])
        slack = sparse.eye_array(rows.shape[0], self._size, k=-self._first)
        self._highs = Highs()
        least = [plant.bounds.row_lower, np.where(equal, limits, -np.inf), np.ones(self._furnaces)]
        most = [plant.bounds.row_upper, limits, np.ones(self._furnaces)]
        self._highs.addRows(rows.shape[0], np.concatenate(least), np.concatenate(most), 0, [], [], [])
        self._add(rows, plant.cost, plant.bounds.lower, plant.bounds.upper)
        soft = np.flatnonzero(np.isfinite(handover.costs))
        self._add(-sparse.csc_array(slack)[:, self._splits[-1] + soft], handover.costs[soft])
        self._box = self._highs.getNumCol() + np.arange(2 * self._size)
        self._add(sparse.hstack([slack, -slack]), np.zeros(2 * self._size))

    def _add(self, columns: sparse.sparray, cost: Vector, *bounds: Vector) -> None:
        lower, upper = bounds or (np.zeros(cost.size), np.full(cost.size, np.inf))
        packed = sparse.csc_array(columns)
        packed.data[np.abs(packed.data) < 1e-9] = 0
        packed.eliminate_zeros()
        self._highs.addCols(
            cost.size, cost, lower, upper, packed.nnz, packed.indptr[:-1], packed.indices, packed.data
        )

    def add_columns(self, columns: list[tuple[int, FurnaceColumn]]) -> None:
        entries = np.zeros((self._first + self._size + self._furnaces, len(columns)))
        for entry, (furnace, column) in zip(entries.T, columns, strict=True):
            used = [link.sums @ link.total(furnace, column.goods) for link in self._links]
            entry[self._first : self._first + self._size] = np.concatenate([*used, column.due])
            entry[self._first + self._size + furnace] = 1
        self._add(entries, -np.array([column.income for _, column in columns]))
        self.columns += columns

    def drop_columns(self, count: int) -> None:
        """Hold the first columns at 0."""
        nothing = np.zeros(count)
        self._highs.changeColsBounds(count, self._box[-1] + 1 + np.arange(count), nothing, nothing)

    def solve(self, centre: Vector, room: Vector, clock: Clock) -> MasterSolution | None:
        """Solve with the duals within `room` of `centre`. There is no answer if the time is up."""
        self._highs.changeColsCost(self._box.size, self._box, np.concatenate([centre + room, room - centre]))
        if self._highs.run(clock) != "optimal":
            return None
        self._highs.set_options(presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
        solution = self._highs.getSolution()
        plant_duals, duals, convexity = np.split(solution.row_dual, [self._first, self._first + self._size])
        self.weights = np.array(solution.col_value)[self._box[-1] + 1 :]
        value = -self._highs.getObjectiveValue() - self._plant.offset
        return MasterSolution(duals, plant_duals, value + convexity.sum(), value)

    def prices(self, duals: Vector) -> Prices:
        """Return the prices that these duals put on each furnace's goods."""
        goods = np.zeros((self._furnaces, self._steps, self._goods))
        *own, due = np.split(duals, self._splits)
        for link, link_duals in zip(self._links, own, strict=True):
            by_step = link_duals @ link.sums
            for good, weight in link.weights.items():
                goods[..., good] += weight * by_step
        return Prices(goods, due, self._plant.conditions)

    def by_step(self, duals: Vector) -> Vector:
        """Return the duals that give the same prices in a master whose every step is a block."""
        *own, due = np.split(duals, self._splits)
        return np.concatenate([*(each @ link.sums for link, each in zip(self._links, own, strict=True)), due])

    def duals(self, prices: Prices) -> Vector:
        """Return the duals that come nearest to these prices, with 0 for each link that is no balance."""
        means = [
            -(link.sums @ prices.goods[0, :, min(link.weights)]) / link.sums.sum(axis=1) * link.equal
            for link in self._links
        ]
        return np.concatenate([*means, np.zeros(self._size - self._splits[-1])])

    def scale(self, usual: Vector, money: float) -> Vector:
        """Return the size of each dual at which a furnace-step's `usual` goods are worth `money`."""
        sizes = [
            max(1e-6, *(usual[good] * np.abs(weight).max() for good, weight in link.weights.items()))
            for link in self._links
        ]
        scale = np.repeat(money / np.array(sizes), [link.limit.size for link in self._links])
        return np.pad(scale, (0, self._size - scale.size), constant_values=money)

    def mixed(self, good: int) -> Vector:
        """Return the last mix's amount of a good, by furnace and step."""
        total = np.zeros((self._furnaces, self._steps))
        for weight, (furnace, column) in zip(self.weights, self.columns, strict=False):
            total[furnace] += weight * column.goods[:, good]
        return total
