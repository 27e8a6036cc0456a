"""Small plants with a choice of feed, and every timetable of the smallest."""

from dataclasses import replace
from itertools import product

import numpy as np

from gdp_furnaces.case.data import Feed, FeedWeek, FeedYield, FurnaceFeed
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import states_of
from tests.plants import every_schedule, small_plant, with_furnace, with_product

_SPECIES = ("H2", "CH4", "C2H4", "C2H6", "C3H6", "C3H8", "C4H6", "Benzene", "Fuel oil")
YIELDS = {
    0.8: (0.015, 0.19, 0.33, 0.03, 0.17, 0.2, 0.02, 0.04, 0.005),
    0.85: (0.016, 0.215, 0.355, 0.032, 0.16, 0.15, 0.022, 0.044, 0.006),
    0.9: (0.017, 0.24, 0.385, 0.033, 0.14, 0.1, 0.025, 0.05, 0.01),
}


def two_feeds(price=0.1, furnaces=2, weeks=4, **supply):
    """By the week. The last furnace can also crack LPG, at a higher load and with shorter runs."""
    case = with_furnace(small_plant(furnaces, weeks, "free"), None, max_roughness=0.004)
    for each in case.products:
        case = with_product(case, each.name, max_stock_t=1e4)
    last = case.furnaces[-1]
    lpg = FurnaceFeed(furnace=last.name, feed="LPG", rated_load_t=1.2 * last.rated_load_t, run_days=35.0)
    return replace(
        case,
        feeds=(Feed(name="LPG", price_usd_per_kg=price, **supply),),
        furnace_feeds=(FurnaceFeed(furnace=last.name, feed="ethane"), replace(lpg, cleanup_cost_usd=900.0)),
        feed_yields=tuple(
            FeedYield(feed="LPG", severity=severity, mass_fraction=dict(zip(_SPECIES, shares, strict=True)))
            for severity, shares in YIELDS.items()
        ),
    )


def crossing(weeks=6):
    """LPG is dear until it is given away, from week 4."""
    cheap = FeedWeek(feed="LPG", first_week=4, last_week=weeks, price_usd_per_kg=0.0)
    return replace(two_feeds(2.0, weeks=weeks), feed_weeks=(cheap,))


def _feed_rows(furnace, decokes, steps):
    """Every choice of a feed for each run after the first. A decoke takes one step."""
    runs = np.searchsorted(decokes, steps)
    today = list(furnace.modes).index(furnace.feed_today)
    return [np.array([today, *later])[runs] for later in product(range(len(furnace.modes)), repeat=runs[-1])]


def best_by_enumeration(case):
    """The best profit over every schedule and assignment of feeds, and how many there are."""
    problem, profits = resolve(case), []
    nlp = ScheduledNlp(problem)
    for schedule in every_schedule(case):
        rows = [_feed_rows(f, schedule[f.name], problem.steps) for f in problem.furnaces]
        for feeds in product(*rows):
            plan = nlp.solve(states_of(problem, schedule), Clock(60), feeds=np.array(feeds, dtype=np.int8))
            profits.append(1000 * plan.objective if plan and not plan.slacks else -np.inf)
    return max(profits), len(profits)
