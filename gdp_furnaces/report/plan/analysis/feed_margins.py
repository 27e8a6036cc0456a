"""What each furnace earns on each of its feeds at list prices, and the price at which a feed breaks even.

This screens the feeds, used or not. Unlike the plan, it knows no limit on supply, demand or capacity.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gdp_furnaces.case.chemistry import MAIN_COMPONENTS
from gdp_furnaces.case.data import ETHANE, WEEK_DAYS
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.modes import Mode, OperatingPoint
from gdp_furnaces.problem.units import KILO

_SOLD_AS = {"acetylene": "ethylene", "butylene": "butane"}


class FeedMargin(NamedTuple):
    """One furnace on one feed, over its best run and the decoke that ends it."""

    furnace: str
    feed: str
    run_days: int
    price_usd_per_t: float
    margin_usd_per_t: float  # of the feed that is used up
    margin_usd_per_day: float
    rival: str | None = None  # the furnace's best other feed
    break_even_usd_per_t: float = 0.0  # at which it earns as much as on that, or else nothing


def feed_margins(problem: Problem) -> Iterator[FeedMargin]:
    """Yield the margins at the horizon's mean prices, at rated load and usual severity."""
    worth = _worth(problem)
    for furnace in problem.furnaces:
        runs = [_best_run(problem, furnace.name, mode, worth) for mode in furnace.modes.values()]
        for own, tonnes_a_day in runs:
            others = (other for other, _ in runs if other is not own)
            rival = max(others, key=lambda other: other.margin_usd_per_day, default=None)
            lead = own.margin_usd_per_day - (rival.margin_usd_per_day if rival else 0.0)
            even = own.price_usd_per_t + lead / tonnes_a_day
            yield own._replace(rival=rival.feed if rival else None, break_even_usd_per_t=even)


def _price(problem: Problem, feed: str) -> float:
    return float((problem.ethane if feed == ETHANE else problem.bought[feed]).price.array.mean())


def _recycled(problem: Problem) -> dict[str, str]:
    """Return the feed as which each component returns to the furnaces, if it does."""
    feeds = {name.casefold(): name for name, feed in problem.bought.items() if feed.takes_propane}
    return feeds | ({ETHANE: ETHANE} if any(ETHANE in f.modes for f in problem.furnaces) else {})


def _worth(problem: Problem) -> dict[str, float]:
    """Return what a tonne of each component is worth: as a feed, as a product in demand, or as fuel."""
    train = problem.train
    worth = {name: train.residue_gas_price * heat for name, heat in train.heating_values.items()}
    in_demand = {name: market for name, market in problem.products.items() if market.demand.array.any()}
    worth |= {MAIN_COMPONENTS[name]: float(market.price.array.mean()) for name, market in in_demand.items()}
    worth |= {name: worth[product] for name, product in _SOLD_AS.items()}
    return worth | {name: _price(problem, feed) for name, feed in _recycled(problem).items()}


def _best_run(problem: Problem, name: str, mode: Mode, worth: dict[str, float]) -> tuple[FeedMargin, float]:
    """Return the margin of the run length that earns most a day, and the tonnes a day that it uses up."""
    train, weeks, step_days = problem.train, mode.step_weeks, problem.horizon.step_days
    steps = np.arange(max(round(mode.run_weeks / mode.pace / weeks), 1))
    load, coke = mode.rated_load_t / KILO, steps * weeks * mode.pace
    dilution = sum(train.dilution) / 2 if mode.feed == ETHANE else problem.bought[mode.feed].dilution
    friction = mode.friction(mode.roughness(coke))
    at = OperatingPoint(load, mode.usual_conversion, friction, dilution, train.outlet_pressure_bar, coke)
    charge = load * mode.size
    _, outlet, oil = mode.operate(at, {mode.feed: charge})

    fuel = mode.heat_load(1, coke, load) / train.furnace_efficiency
    fuel += train.steam_gj_per_t * dilution * charge + train.separation_gj_per_t * (charge - oil)
    price = _price(problem, mode.feed)
    made = sum(worth[lump] * flow for lump, flow in outlet.items()) + train.fuel_oil_price * oil
    earned = KILO * (weeks * np.cumsum(made - price * charge - train.fuel_price.array.mean() * fuel))
    earned -= KILO * mode.decoke_cost
    back = sum(outlet[lump] for lump, feed in _recycled(problem).items() if feed == mode.feed)
    used = KILO * weeks * np.cumsum(np.broadcast_to(charge - back, steps.shape))

    days = (steps + 1 + mode.decoke_steps) * weeks * WEEK_DAYS
    best = int(np.argmax(earned / days))
    margins = float(earned[best] / used[best]), float(earned[best] / days[best])
    return FeedMargin(name, mode.feed, (best + 1) * step_days, price, *margins), used[best] / days[best]
