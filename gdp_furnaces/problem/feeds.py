"""Resolves the feeds besides ethane: their supplies, their tanks, and the furnaces' modes on them."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gdp_furnaces.case.data import Case, Feed, Furnace, FurnaceFeed
from gdp_furnaces.case.feeds import lines
from gdp_furnaces.case.feeds.yield_law import fitted_law
from gdp_furnaces.problem.data import BoughtFeed, Profile, Tank
from gdp_furnaces.problem.modes import Mode, TableYields
from gdp_furnaces.problem.units import KILO


def tank_of(feed: Feed) -> str:
    """Return the name of a feed's tank, which no product can have."""
    return f"{feed.name} feed"


def bought_feed(case: Case, feed: Feed) -> BoughtFeed:
    def by_week(name: str, blank: float) -> list[float]:
        values = (case.of_feed(feed.name, name, week) for week in case.week_numbers)
        return [blank if value is None else value for value in values]

    prices = by_week("price_usd_per_kg", 0.0)
    return BoughtFeed(
        tank=tank_of(feed),
        price=Profile(prices[case.week_of(step) - 1] * KILO for step in case.steps),
        least=tuple(tonnes / KILO for tonnes in by_week("least_t", 0.0)),
        limit=tuple(tonnes / KILO for tonnes in by_week("limit_t", math.inf)),
        cargo=Profile(case.cargo_in(feed.name, step) / case.step_weeks / KILO for step in case.steps),
        dilution=lines.dilution_of(case, feed),
        takes_propane=feed.name.casefold() == "propane" and case.product("propane").surplus == "recycle",
    )


def feed_tank(case: Case, feed: Feed, supply: BoughtFeed) -> Tank:
    """Return a feed's tank, which has a size of 0 if it has none."""
    return Tank(
        size=(0.0, (feed.max_stock_t or 0) / KILO),
        opening=(feed.start_stock_t or 0) / KILO,
        holding_cost=0.0,
        target=None,
        target_penalty=0.0,
        closing_value=(case.settings.stock_value_share or 0) * supply.price[case.steps[-1]],
        closing=None if feed.end_stock_t is None else feed.end_stock_t / KILO,
    )


def feed_modes(case: Case, furnace: Furnace, own: Mode) -> dict[str, Mode]:
    """Return a furnace's mode on each of its feeds. `own` is the mode that its own inputs give."""
    if not case.has_feeds:
        return {own.feed: own}
    return {feed: _mode(case, furnace, line, own) for feed, line in lines.lines_of(case, furnace).items()}


def _mode(case: Case, furnace: Furnace, line: FurnaceFeed, own: Mode) -> Mode:
    size = (line.rated_load_t or furnace.rated_load_t) / furnace.rated_load_t
    typed = line.min_load_t, line.max_load_t
    low, high = (tonnes / size / KILO if tonnes else end for tonnes, end in zip(typed, own.load, strict=True))
    heat = (
        furnace.heat_per_load_gj_per_t if line.heat_per_load_gj_per_t is None else line.heat_per_load_gj_per_t
    )
    mode = replace(
        own,
        feed=line.feed,
        size=size,
        pace=lines.coking_pace(furnace, line),
        load=(min(low, high), high),
        heat_per_load_gj_per_t=heat * size,
        decoke_steps=case.steps_in(lines.decoke_days(furnace, line)),
        decoke_cost=own.decoke_cost if line.cleanup_cost_usd is None else line.cleanup_cost_usd / KILO,
    )
    if not (table := lines.table_of(case, furnace.name, line.feed)):
        return mode
    law, severities = fitted_law(table), lines.severities(case, furnace, line)
    mode = replace(mode, table=TableYields(law, severities, law.mean_day(case.step_days)))
    mild, severe = sorted(map(mode.conversion_at, (severities.low, severities.high)))
    return replace(mode, conversion=(mild, severe))


def envelope(modes: Mapping[str, Mode], own: Mode) -> Mode:
    """Return a mode whose ranges and rules hold on every one of these feeds. Its yields mean nothing."""
    each = list(modes.values())
    if len(each) == 1:
        return each[0]
    paces = {mode.pace for mode in each}
    common = min(paces) if len(paces) == 1 else 1.0
    return replace(
        own,
        size=max(mode.size for mode in each),
        pace=common,
        coking_paces=tuple({pace / common * retubed for pace in paces for retubed in own.coking_paces}),
        load=(min(mode.load[0] for mode in each), max(mode.load[1] for mode in each)),
        conversion=(min(mode.conversion[0] for mode in each), max(mode.conversion[1] for mode in each)),
        heat_per_load_gj_per_t=max(mode.heat_per_load_gj_per_t for mode in each),
        decoke_steps=min(mode.decoke_steps for mode in each),
        decoke_cost=min(mode.decoke_cost for mode in each),
    )


def in_own_measure(furnace: Furnace, mode: Mode) -> Furnace:
    """Return a furnace with the ranges of today's mode, and with yesterday's operation in their measure."""
    conversion = furnace.yesterday_conversion
    return replace(
        furnace,
        min_load_t=mode.load[0] * KILO,
        max_load_t=mode.load[1] * KILO,
        min_conversion=mode.conversion[0],
        max_conversion=mode.conversion[1],
        yesterday_load_t=furnace.yesterday_load_t and furnace.yesterday_load_t / mode.size,
        yesterday_conversion=conversion and mode.own_conversion(conversion),
    )


def barred_feeds(case: Case, furnace: Furnace, modes: Mapping[str, Mode]) -> dict[str, frozenset[int]]:
    """Return, for each feed, the steps in which the Calendar names another."""
    lines = case.events_of(furnace.name, "feed")
    return {
        feed: frozenset(step for line in lines if line.feed != feed for step in case.steps_of(line))
        for feed in (modes if lines else ())
    }
