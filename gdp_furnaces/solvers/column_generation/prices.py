"""The goods that link the furnaces to the rest of the plant, and their prices."""

from typing import NamedTuple

import numpy as np

from gdp_furnaces.case.chemistry import COMPONENTS, MAIN_COMPONENTS
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.modes import ETHANE
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.nlp.program import Vector

# What a furnace gives to the plant or takes from it in a step. The last three are 0 or 1.
GOODS = (*COMPONENTS, "feed", "heat", "running", "crew", "drum")
FEED, HEAT, RUNNING, CREW, DRUM = range(len(COMPONENTS), len(GOODS))
ON_FEED = slice(CREW)  # the goods of a running furnace
# A plant with yield tables has two goods more, and then one for each feed besides ethane.
OIL, COUNTED, BOUGHT = range(len(GOODS), len(GOODS) + 3)


def count_of_goods(problem: Problem) -> int:
    first = BOUGHT + len(problem.bought) if problem.has_feeds else len(GOODS)
    return first + len(running_goods(problem)) * problem.flexible


def running_goods(problem: Problem) -> dict[str, int]:
    """Return, by feed, the good that says that a furnace runs on it.

    If no furnace has a choice of feed, `RUNNING` serves for every feed.
    """
    feeds, first = (ETHANE, *problem.bought), BOUGHT + len(problem.bought)
    return {feed: first + place if problem.flexible else RUNNING for place, feed in enumerate(feeds)}


_SOLD_AS = {component: name for name, component in MAIN_COMPONENTS.items()} | {"butylene": "butane"}


class Conditions(NamedTuple):
    """What the furnaces share in a step, which a pricing problem takes as given."""

    dilution: float
    demethanizer: float
    shares: tuple[tuple[str, float], ...]  # the composition of the charge


class Prices(NamedTuple):
    """The multipliers of the linking rows, in k$. Each is paid to the furnace."""

    goods: Vector  # by furnace, step and good; or by step and good, for one furnace
    due: Vector  # by row of the handover
    conditions: list[Conditions]  # by step

    def of(self, furnace: int) -> "Prices":
        """Return a copy of the prices that one furnace sees."""
        return Prices(self.goods[furnace].copy(), self.due.copy(), self.conditions)


def market_prices(problem: Problem) -> Prices:
    """Return a first guess: ethylene at its market price, and all other gas at the price of feed."""
    train, feed = problem.train, problem.ethane.price.array
    goods = np.zeros((len(problem.furnaces), len(problem.steps), count_of_goods(problem)))
    goods[..., : len(COMPONENTS)] = feed[:, np.newaxis]
    goods[..., GOODS.index("ethylene")] = problem.products["ethylene"].price.array
    goods[..., FEED] = -feed
    goods[..., HEAT] = -train.fuel_price.array / train.furnace_efficiency
    if problem.has_feeds:  # the feeds differ in their by-products, so those need their own prices
        for good, name in enumerate(COMPONENTS):
            if name in _SOLD_AS:
                goods[..., good] = problem.products[_SOLD_AS[name]].price.array
            elif name in ("hydrogen", "methane"):
                goods[..., good] = train.residue_gas_price * train.heating_values[name]
        goods[..., OIL] = train.fuel_oil_price
        for good, bought in enumerate(problem.bought.values(), start=BOUGHT):
            goods[..., good] = -bought.price.array
    gentlest = Conditions(train.dilution[0], train.demethanizer[0], tuple(problem.ethane.shares.items()))
    due = np.zeros(Handover(problem).limits.size)
    return Prices(goods * problem.horizon.step_weeks, due, [gentlest] * len(problem.steps))


def with_load_bonus(problem: Problem, prices: Prices, bonus: float) -> Prices:
    """Return the prices with every feed cheaper, so that a step at a usual full load earns `bonus` more."""
    goods, load = prices.goods.copy(), np.mean([furnace.mode.load[1] for furnace in problem.furnaces])
    goods[..., [FEED, *range(BOUGHT, BOUGHT + len(problem.bought))]] += bonus / load
    return prices._replace(goods=goods)
