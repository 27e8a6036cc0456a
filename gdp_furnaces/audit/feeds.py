"""Checks of a plant with several feeds: each run's feed, the yield tables, the purchases and the tanks."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.replay import WEEK, ScheduleReplay
from gdp_furnaces.audit.residuals import UNIT_FLOOR, Array, Check, mismatch, outside, per_row
from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.case.feeds.lines import dilution_of, fuel_oil_usd_per_t, table_of
from gdp_furnaces.case.feeds.species import LUMPS
from gdp_furnaces.case.feeds.yield_law import HELD_AT, ROUNDED_OVER, YieldLaw, fitted_law

_KG_PER_T = 1000.0


def feed_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    if case.has_feeds:
        yield from _run_feeds(case, replay, figures)
        yield from _table_yields(case, replay, figures)
    if case.feeds:
        yield from _supplies(case, replay, figures)


def _run_feeds(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    feeds, grid = replay.feeds, (figures.names, figures.steps)
    changes = feeds.names != np.hstack([feeds.today, feeds.names[:, :-1]])
    just_decoked = np.zeros_like(changes)
    just_decoked[:, 1:] = replay.cleaning[:, :-1] & ~replay.cleaning[:, 1:]
    yield Check("Feed changes only at a decoke", changes & ~just_decoked, grid)

    others = np.zeros_like(changes)
    for row, name in enumerate(figures.names):
        for line in case.events_of(name, "feed"):
            others[row] |= np.isin(case.steps, case.steps_of(line)) & (feeds.names[row] != line.feed)
    if any(event.kind == "feed" for event in case.events):
        yield Check("Feeds fixed on the Calendar", others & (replay.running | replay.standby), grid)


def _table_yields(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check each severity against its range, and each outlet against the law fitted to its table."""
    feeds, grid = replay.feeds, (figures.names, figures.steps)
    low, high = (np.where(replay.running, end, 0) for end in (feeds.min_severity, feeds.max_severity))
    yield Check("Severity bounds", outside(figures.furnace("severity"), low, high, UNIT_FLOOR), grid)

    oil = figures.furnace("fuel_oil_out_t")
    found = np.concatenate([figures.outlets, [oil]])
    expected = np.concatenate([figures.outlets, [np.zeros_like(oil)]])
    load, days = figures.furnace("load_t"), replay.worn / feeds.pace
    for row, furnace, line, steps in feeds.lines():
        if table := table_of(case, furnace.name, line.feed):
            shares = _shares(fitted_law(table), feeds.severity[row, steps], days[row, steps], case.step_days)
            expected[:, row, steps] = np.where(replay.running[row, steps], shares * load[row, steps], 0)
    yield Check("Yields of the tables", mismatch(found, expected, figures.floor_t), (LUMPS, *grid))
    yield Check("Fuel oil", mismatch(figures.plant("fuel_oil_t"), oil.sum(axis=0), figures.floor_t), grid[1:])


def _shares(law: YieldLaw, severity: Array, days: Array, step_days: int) -> Array:
    """Return a law's yields by lump and step, over steps that open at these days on stream."""
    x, u = np.zeros_like(severity), np.zeros_like(days)
    if np.ptp(law.severities):
        x = 2 * (severity - law.severities[0]) / np.ptp(law.severities) - 1
    if law.last_day:
        days = days + law.mean_day(step_days)
        past = days - HELD_AT * law.last_day
        days = days - (past + np.hypot(past, ROUNDED_OVER * law.last_day)) / 2
        u = np.expm1(-days / law.decay_days) / np.expm1(-law.last_day / law.decay_days)
    return np.transpose(law.coefficients) @ np.array([x**i * u**j for i, j in law.powers])


def _supplies(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    names, floor = [feed.name for feed in case.feeds], figures.floor_t
    grid = names, figures.steps
    bought, cargo, returned, used, stock = map(
        figures.feed, ("bought_t", "cargo_t", "recycled_t", "used_t", "stock_t")
    )

    cracked = [(figures.furnace("load_t") * (replay.feeds.names == name)).sum(axis=0) for name in names]
    yield Check("Feed use", mismatch(used, cracked, floor), grid)
    arriving = [[case.cargo_in(name, step) for step in case.steps] for name in names]
    yield Check("Feed cargoes", mismatch(cargo, arriving, floor), grid)
    yield Check("No feed is sold back", outside(bought, 0, np.inf, floor), grid)

    weekly = bought.reshape(len(names), case.horizon, WEEK // case.step_days).sum(axis=2)
    least, most = (
        np.array(
            [[case.of_feed(name, field, week) for week in case.week_numbers] for name in names], dtype=float
        )
        for field in ("least_t", "limit_t")
    )
    residuals = outside(weekly, np.nan_to_num(least), np.nan_to_num(most, nan=np.inf), figures.floor_stock_t)
    yield Check("Weekly purchases", residuals, (names, [f"week {week}" for week in case.week_numbers]))

    recycled = figures.product("recycled_t")[PRODUCTS.index("propane")]
    is_propane = per_row(name.casefold() == "propane" for name in names)
    yield Check("Only propane returns as a feed", outside(returned, 0, is_propane * recycled, floor), grid)

    opening = np.hstack([per_row(feed.start_stock_t or 0 for feed in case.feeds), stock[:, :-1]])
    balance = mismatch(stock + used, opening + bought + cargo + returned, figures.floor_stock_t)
    yield Check("Feed tank balances", balance, grid)
    low, high = (
        np.zeros_like(stock),
        np.ones_like(stock) * per_row(feed.max_stock_t or 0 for feed in case.feeds),
    )
    for row, feed in enumerate(case.feeds):
        if feed.end_stock_t is not None:
            low[row, -1] = high[row, -1] = feed.end_stock_t
    yield Check("Feed tank bounds", outside(stock, low, high, figures.floor_stock_t), grid)


def feed_steam_t(case: Case, figures: Figures) -> Array:
    """Return the dilution steam of the feeds besides ethane, by step."""
    return np.array([dilution_of(case, feed) for feed in case.feeds]) @ figures.feed("used_t")


def feed_cost_usd(case: Case, figures: Figures) -> Array:
    """Return what the feeds besides ethane cost, by step."""
    return (_prices(case, figures) * (figures.feed("bought_t") + figures.feed("cargo_t"))).sum(axis=0)


def feed_stock_gain_usd(case: Case, figures: Figures) -> float:
    """Return what their tanks gain over the horizon, at the last week's prices."""
    gained = figures.feed("stock_t")[:, -1] - [feed.start_stock_t or 0 for feed in case.feeds]
    return float(_prices(case, figures)[:, -1] @ gained)


def fuel_oil_usd(case: Case, figures: Figures) -> Array | float:
    return fuel_oil_usd_per_t(case) * figures.plant("fuel_oil_t") if case.has_feeds else 0.0


def _prices(case: Case, figures: Figures) -> Array:
    prices = [figures.of_week(partial(case.of_feed, feed.name, "price_usd_per_kg")) for feed in case.feeds]
    return _KG_PER_T * np.reshape(prices, (-1, len(figures.steps)))
