"""What to try next: first from the relaxation alone, then changes to the best timetable so far."""

import numpy as np

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.column_generation.coke_grid import CREW, FEED, GOODS, HEAT, RUNNING, Conditions
from gdp_furnaces.solvers.column_generation.pricing import Prices
from gdp_furnaces.solvers.column_generation.rotations import Recipe, Rotation
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.states import RUN, START

# Stiffness, and whether the count of running furnaces is first made whole.
_FRESH = ((0.002, False), (0.02, True), (0.0003, False), (0.004, True), (0.015, False), (0.2, True))


def market_prices(problem: Problem) -> Prices:
    """A first guess: ethylene at its price, and all other gas as feed."""
    goods = np.zeros((len(problem.steps), len(GOODS)))
    train, feed = problem.train, problem.ethane.price.array
    goods[:, : len(COMPONENTS)] = feed[:, np.newaxis]
    goods[:, GOODS.index("ethylene")] = problem.products["ethylene"].price.array
    goods[:, FEED] = -feed
    goods[:, HEAT] = -train.fuel_price.array / train.furnace_efficiency
    gentlest = Conditions(train.dilution[0], train.demethanizer[0], tuple(problem.ethane.shares.items()))
    return Prices(
        goods * problem.horizon.step_weeks, np.zeros(len(problem.handover)), [gentlest] * len(goods)
    )


class Recipes:
    """Its draws are seeded, so that a search repeats itself."""

    def __init__(self, sizes: Vector, blocks: Indexes, money: float) -> None:
        self._sizes, self._blocks, self._money = sizes, blocks, money
        self._draw, self._fresh, self._repaired = np.random.default_rng(0), 0, 0

    def fresh(self, prices: Prices, running: Vector) -> Recipe:
        stiffness, whole = _FRESH[self._fresh % len(_FRESH)]
        self._fresh += 1
        wanted = self._whole(self._sizes @ running) if whole else None
        return Recipe(prices, running, stiffness, self._draw.permutation(len(running)).tolist(), wanted)

    def _whole(self, counts: Vector) -> Vector:
        """Rounded so that the running total keeps up, with the fuller days of a block together."""
        whole = np.diff(np.floor(np.cumsum(counts) + self._draw.uniform(0.2, 0.8)), prepend=0)
        return whole[np.lexsort((whole * (-1) ** self._blocks, self._blocks))]

    def repair(self, near_miss: Rotation, own: Prices) -> Recipe:
        """Where a limit gave, its prices are so high that a furnace replying alone gets out of the way."""
        runs = (near_miss.states == RUN).astype(float)
        self._repaired += 1
        return Recipe(own, runs, 0.002, [self._repaired % len(runs)], start=near_miss)

    def near(self, best: Rotation, recipe: Recipe, own: Prices, relaxed: Prices, running: Vector) -> Recipe:
        """`recipe` made `best`, and `own` are its prices."""
        draw, (count, steps) = self._draw, running.shape
        share = draw.choice([0, 0.25, 0.5, 1])
        prices = relaxed._replace(goods=share * own.goods + (1 - share) * relaxed.goods)
        order = draw.permutation(count)[: draw.choice([1, 2, 3, max(count // 2, 1), count])].tolist()
        runs = (best.states == RUN).astype(float)
        wanted = self._sizes @ (runs if draw.random() < 0.5 else running)
        nudge = None
        if draw.random() < 0.6:  # away from one of its decokes, or from its state in any step
            states = best.states[order[0]]
            starts = np.flatnonzero(states == START)
            step = int(draw.choice(starts) if starts.size and draw.random() < 0.5 else draw.integers(steps))
            good = CREW if states[step] >= START or draw.random() < 0.5 else RUNNING
            has_it = states[step] >= START if good == CREW else states[step] == RUN
            nudge = step, good, self._money * (-5 if has_it else 5)
        stiffness = (
            recipe.stiffness * draw.choice([0.3, 1, 3]) if draw.random() < 0.5 else draw.choice(_FRESH)[0]
        )
        return Recipe(prices, runs, stiffness, order, wanted, best, nudge)
