"""The linear programme that sets the prices: the plant, served by a mix of each furnace's offered.

Its duals are kept in a box round the best prices so far, without which they would swing from end to end.
"""

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.coke_grid import GOODS
from gdp_furnaces.solvers.column_generation.linear_plant import LinearPlant
from gdp_furnaces.solvers.column_generation.pricing import FurnaceColumn, Prices
from gdp_furnaces.solvers.milp import Highs
from gdp_furnaces.solvers.nlp.program import Vector

_PRIMAL = 4  # new offered and a moved box leave the last basis feasible


class MasterProblem:
    """A vector of duals has those of the links, block by block, and then those of the handover."""

    def __init__(self, plant: LinearPlant, blocks: Blocks, handover: Vector, furnaces: int) -> None:
        self._plant, self._links, self._ends = plant, plant.links, blocks.weights
        self._furnaces, each = furnaces, self._ends.shape[0]
        self.weights = np.zeros(0)  # of the offered, in the last mix
        self.columns: list[tuple[int, FurnaceColumn]] = []
        limits = np.concatenate([*(link.limit for link in self._links), handover])
        self.equal = np.concatenate([np.repeat([link.equal for link in self._links], each), handover < 0])
        self._size, self._first = limits.size, plant.matrix.shape[0]
        linked = sparse.vstack([link.plant for link in self._links])
        unlinked = sparse.csr_array((handover.size + furnaces, plant.cost.size))
        rows = sparse.vstack([plant.matrix, linked, unlinked])
        slack = sparse.eye_array(rows.shape[0], self._size, k=-self._first)
        self._highs = Highs(presolve="off", simplex_strategy=_PRIMAL)
        least = [plant.bounds.row_lower, np.where(self.equal, limits, -np.inf), np.ones(furnaces)]
        most = [plant.bounds.row_upper, limits, np.ones(furnaces)]
        self._highs.addRows(rows.shape[0], np.concatenate(least), np.concatenate(most), 0, [], [], [])
        self._add(rows, plant.cost, plant.bounds.lower, plant.bounds.upper)
        self._add(sparse.hstack([slack, -slack]), np.zeros(2 * self._size))
        self._box = plant.cost.size + np.arange(2 * self._size)

    def _add(self, columns: sparse.sparray, cost: Vector, *bounds: Vector) -> None:
        lower, upper = bounds or (np.zeros(cost.size), np.full(cost.size, np.inf))
        packed = sparse.csc_array(columns)
        packed.data[np.abs(packed.data) < 1e-9] = 0
        packed.eliminate_zeros()
        self._highs.addCols(
            cost.size, cost, lower, upper, packed.nnz, packed.indptr[:-1], packed.indices, packed.data
        )

    def offer(self, offered: list[tuple[int, FurnaceColumn]]) -> None:
        """Each with its furnace's place."""
        columns = np.zeros((self._first + self._size + self._furnaces, len(offered)))
        for column, (furnace, each) in zip(columns.T, offered, strict=True):
            used = [self._ends @ (link.weight * each.goods[:, link.good]) for link in self._links]
            column[self._first : self._first + self._size] = np.concatenate([*used, each.due])
            column[self._first + self._size + furnace] = 1
        self._add(columns, -np.array([each.income for _, each in offered]))
        self.columns += offered

    def solve(self, centre: Vector, room: Vector, clock: Clock) -> tuple[Vector, float, float] | None:
        """The duals, what the plant earns at them, and what the mix earns. None if there is no answer."""
        self._highs.changeColsCost(self._box.size, self._box, np.concatenate([centre + room, room - centre]))
        if self._highs.run(clock) != "optimal":
            return None
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual)[self._first :]
        self.weights = np.array(solution.col_value)[self._box[-1] + 1 :]
        mixed = -self._highs.getObjectiveValue() - self._plant.offset
        return duals[: self._size], mixed + duals[self._size :].sum(), mixed

    def prices(self, duals: Vector) -> Prices:
        each, goods = self._ends.shape[0], np.zeros((self._ends.shape[1], len(GOODS)))
        for place, link in enumerate(self._links):
            goods[:, link.good] += link.weight * (duals[place * each : (place + 1) * each] @ self._ends)
        return Prices(goods, duals[len(self._links) * each :], self._plant.settings)

    def duals(self, goods: Vector) -> Vector:
        """The nearest to these prices, of the links that are balances."""
        duals, each = np.zeros(self._size), self._ends.shape[0]
        means = sparse.diags_array(1 / self._ends.sum(axis=1)) @ self._ends
        for place, link in enumerate(self._links):
            duals[place * each : (place + 1) * each] = -(means @ goods[:, link.good]) * link.equal
        return duals

    def scale(self, usual: Vector, money: float) -> Vector:
        """Of each dual: what is worth `money` for a furnace-step's usual goods."""
        sizes = [max(usual[link.good] * np.abs(link.weight).max(), 1e-6) for link in self._links]
        scale = np.repeat(money / np.array(sizes), self._ends.shape[0])
        return np.pad(scale, (0, self._size - scale.size), constant_values=money)

    def mixed(self, good: int) -> Vector:
        """By furnace and step."""
        total = np.zeros((self._furnaces, self._ends.shape[1]))
        for weight, (furnace, each) in zip(self.weights, self.columns, strict=False):
            total[furnace] += weight * each.goods[:, good]
        return total
