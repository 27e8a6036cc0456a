"""The linearised plant by the week, as rows of the MILP. Without it the MILP could not choose feeds.

At the Lagrangian prices, the feeds that are in use all earn alike, so arcs at those prices leave open how
many furnaces take each. These rows put the plant's own profit in place of the prices:

    maximise    the arcs' value - sum(best margin at the prices[m, w] * days[m, w, p]) + the plant's profit
    subject to  sum over p of days[m, w, p] = the days of week w for which mode m is in service
                the plant takes sum(goods[m, w, p] * days[m, w, p]), and keeps its own rows

Here p is standby, or one of a few operating points of a coil that is part of the way through its run.
"""

import numpy as np
from scipy import sparse

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.linear_plant import LinearPlant
from gdp_furnaces.solvers.column_generation.paths import Paths
from gdp_furnaces.solvers.column_generation.prices import RUNNING, Prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.milp import Milp
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated, dearest_price
from gdp_furnaces.solvers.states import RUN, STANDBY, Timetable

# Times the dearest price, on a good that the plant lacks or cannot take. The lenient one keeps the furnace
# that is decided last from mending at any cost what another could mend cheaply in the next sweep.
_PENALTY, _LENIENT = 20.0, 2.0
_ROUND_UP = 0.8  # of a day on standby. Too few can leave no plan, while others can make up for one too many


class WeeklyPlant:
    """The rows, with the plant linearised at a plan."""

    def __init__(
        self,
        problem: Problem,
        plant: LinearPlant,
        plan: Operated | None,
        pricing: list[PricingProblem],
        prices: Prices,
    ) -> None:
        self._problem, self._plant, self._blocks = problem, plant, Blocks(problem, by_step=False, level=True)
        plant.at(plan, self._blocks)
        sums, ends = self._blocks.weights, self._blocks.ends
        # By furnace and feed: the goods and the cost of a step at each point, by block and point.
        self._points: list[list[tuple[Vector, Vector]]] = []
        for own, paid in zip(pricing, prices.goods, strict=True):
            mean_prices = sums @ paid / sums.sum(axis=1)[:, np.newaxis]
            self._points.append([])
            for feed in range(len(own.furnace.modes)):
                goods = np.array([own.typical_points(prices.conditions[end], end, feed) for end in ends])
                best = np.einsum("wpg,wg->wp", goods, mean_prices).max(axis=1, keepdims=True)
                # The plant has no such good as running, so its price stays with the furnace.
                self._points[-1].append((goods, best - goods[..., RUNNING] * mean_prices[:, [RUNNING]]))

    def add_to(self, milp: Milp, paths: Paths, lenient: bool) -> list[tuple[int, Indexes]]:
        """Add the rows. Return the columns of the days on standby by block, each with its furnace's place."""
        plant, sums, ends = self._plant, self._blocks.weights, self._blocks.ends
        flows = milp.add_columns(plant.cost.size, plant.cost, plant.bounds.lower, plant.bounds.upper)
        milp.add_rows([(plant.matrix, flows)], plant.bounds.row_lower, plant.bounds.row_upper)

        each, made, waiting = sparse.eye_array(ends.size), [], []
        for place, path in enumerate(paths):
            for feed in np.flatnonzero(path.offered):
                goods, cost = self._points[place][feed]
                days = milp.add_columns(cost.size, cost.ravel())
                by_block = sparse.kron(each, np.ones((1, goods.shape[1])), format="csr")
                in_service, stopped = path.running(np.eye(len(path.offered))[feed])
                terms = [(by_block, days), *((sums @ matrix, columns) for matrix, columns in stopped)]
                milp.add_rows(terms, sums @ in_service, sums @ in_service)
                made.append((by_block, goods.reshape(days.size, -1), days))
                if path.graph.furnace.stands_by:
                    waiting.append((place, days.reshape(cost.shape)[:, -1]))

        penalty = _LENIENT if lenient else _PENALTY
        penalty *= dearest_price(self._problem) * self._problem.horizon.step_weeks
        for link in (link for link in plant.links if link.equal):
            short, over = (milp.add_columns(ends.size, penalty) for _ in range(2))
            given = [(by_block * -goods[:, link.good], days) for by_block, goods, days in made]
            milp.add_rows([(link.plant, flows), *given, (each, short), (-each, over)], link.limit, link.limit)

        return waiting

    def with_standby(self, timetable: Timetable, days: Vector) -> Timetable:
        """Let each furnace stand by for its `days` in each block, on the days when most others run."""
        states = timetable.states.copy()
        for own, counts in zip(
            states, np.diff(np.floor(days.cumsum(axis=1) + _ROUND_UP), prepend=0), strict=True
        ):
            for members, count in zip(self._blocks.members, counts.astype(int), strict=True):
                steps = np.flatnonzero(members & (own == RUN))
                busiest = np.argsort(-(states[:, steps] == RUN).sum(axis=0), kind="stable")
                own[steps[busiest[:count]]] = STANDBY
        return timetable._replace(states=states)

    @property
    def blocks(self) -> int:
        return self._blocks.ends.size
