"""The linearised plant by the week: a small LP that says what the furnaces' days in service are worth.

Prices hold only up to the next limit that binds. And at the Lagrangian prices the feeds in use all earn
alike, which leaves open how many furnaces take each. This LP puts the plant's own profit in their place:

    worth(supply) = maximise    the plant's profit - sum(best margin at the prices[m, w] * days[m, w, p])
                    subject to  sum over p of days[m, w, p] = the days of week w in which mode m is in service
                                the plant takes sum(goods[m, w, p] * days[m, w, p]), and keeps its own rows
                                a week's flow through a capacity <= the sum of what each of its days can take

The supply is the right-hand sides. Here p is standby, or one of a few operating points of a coil in mid-run.
A timetable earns about the value of its runs at the prices, plus the worth of its supply.
"""

import numpy as np
from scipy import sparse

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.linear_plant import LinearPlant
from gdp_furnaces.solvers.column_generation.prices import Prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.milp import Milp
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated, dearest_price
from gdp_furnaces.solvers.states import RUN, STANDBY, Timetable

_PENALTY = 20.0  # times the dearest price, on a good that the plant lacks or cannot take
_ROUND_UP = 0.8  # of a day on standby. Too few can leave no plan, while others can make up for one too many


class WeeklyPlant:
    """The LP, with the plant linearised at a plan. The runs are valued at `prices`.

    So that it always has an answer, the plant may also trade any good, at the `market` price and a penalty.
    """

    def __init__(
        self,
        problem: Problem,
        plant: LinearPlant,
        plan: Operated | None,
        pricing: list[PricingProblem],
        prices: Prices,
        market: Prices,
    ) -> None:
        self._problem, self._blocks = problem, Blocks(problem, by_step=False, level=True)
        plant.at(plan, self._blocks)
        sums, ends = self._blocks.weights, self._blocks.ends
        each, lp = sparse.eye_array(ends.size), Milp()
        flows = lp.add_columns(plant.cost.size, plant.cost, plant.bounds.lower, plant.bounds.upper)
        lp.add_rows([(plant.matrix, flows)], plant.bounds.row_lower, plant.bounds.row_upper)

        supply, made = [], []
        self._waiting: list[tuple[int, Indexes]] = []  # a furnace's place, and its days on standby by block
        for place, (own, paid) in enumerate(zip(pricing, prices.goods, strict=True)):
            mean_prices = sums @ paid / sums.sum(axis=1)[:, np.newaxis]
            for feed in range(len(own.furnace.modes)):
                goods = np.array([own.typical_points(prices.conditions[end], end, feed) for end in ends])
                points = goods.shape[1]
                best_margins = np.einsum("wpg,wg->wp", goods, mean_prices).max(axis=1)
                days = lp.add_columns(ends.size * points, best_margins.repeat(points))
                by_block = sparse.kron(each, np.ones((1, points)), format="csr")
                supply.append(lp.add_columns(ends.size))
                lp.add_rows([(by_block, days), (-each, supply[-1])], 0, 0)
                made.append((by_block, goods.reshape(days.size, -1), days))
                if own.furnace.stands_by:
                    self._waiting.append((place, days[points - 1 :: points]))

        penalty = _PENALTY * dearest_price(problem) * problem.horizon.step_weeks
        trades, traded_at = [], []
        for link in (link for link in plant.links if link.equal):
            (good,) = link.weights
            price = sums @ market.goods[0, :, good] / sums.sum(axis=1)
            sold = lp.add_columns(ends.size, penalty - price)
            bought = lp.add_columns(ends.size, penalty + price)
            trades += [sold, bought]
            traded_at += [-price, price]
            given = [(by_block * -goods[:, good], days) for by_block, goods, days in made]
            lp.add_rows([(link.plant, flows), *given, (each, sold), (-each, bought)], link.limit, link.limit)
        capacities = list(plant.capacities())
        for capacity in capacities:
            supply.append(lp.add_columns(ends.size))
            over = lp.add_columns(ends.size, penalty)
            lp.add_rows([(sums @ capacity.used, flows), (-each, supply[-1]), (-each, over)], upper=0)

        self._most = np.array([each.most for each in capacities]).reshape(len(capacities), len(made))
        self._limits = np.array([each.limit for each in capacities]).reshape(len(capacities), sums.shape[1])
        self._sums, self._supply, self._highs = sums.T.toarray(), np.concatenate(supply), lp.loaded()
        self.size, self._penalty = self._supply.size, penalty
        self._trades, self._traded_at = np.concatenate(trades), np.concatenate(traded_at)

    def soften(self, share: float) -> None:
        """Let the plant trade at this share of the full penalty."""
        self._highs.changeColsCost(self._trades.size, self._trades, self._traded_at + share * self._penalty)

    def supply(self, in_service: Vector) -> Vector:
        """Return the right-hand sides, given whether each mode is in service in each step."""
        taken = np.minimum(self._most @ in_service, self._limits)
        return (np.concatenate([in_service, taken]) @ self._sums).ravel()

    def worth(self, supply: Vector, clock: Clock) -> tuple[float, Vector] | None:
        """Return the LP's value at this supply, and its slopes. There is no answer if the time is up."""
        self._highs.changeColsBounds(supply.size, self._supply, supply, supply)
        if self._highs.run(clock) != "optimal":
            return None
        return -self._highs.getObjectiveValue(), -np.array(self._highs.getSolution().col_dual)[self._supply]

    def with_standby(self, timetable: Timetable, clock: Clock) -> Timetable:
        """Let each furnace stand by for as many days of each block as the LP has it, when most others run."""
        if not self.worth(self.supply(timetable.running_by_mode(self._problem).astype(float)), clock):
            return timetable
        x, states = np.array(self._highs.getSolution().col_value), timetable.states.copy()
        days = np.zeros((len(states), self._blocks.ends.size))
        for place, columns in self._waiting:
            days[place] += x[columns]
        whole_days = np.diff(np.floor(days.cumsum(axis=1) + _ROUND_UP), prepend=0).astype(int)
        for own, counts in zip(states, whole_days, strict=True):
            for members, count in zip(self._blocks.members, counts, strict=True):
                steps = np.flatnonzero(members & (own == RUN))
                busiest = np.argsort(-(states[:, steps] == RUN).sum(axis=0), kind="stable")
                own[steps[busiest[:count]]] = STANDBY
        return timetable._replace(states=states)
