"""Checks the feeds, their yield tables and the lines that name them."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from gdp_furnaces.case.chemistry import MOLECULES
from gdp_furnaces.case.data import ALL, ETHANE, Case, Event, Feed, FeedYield, Furnace, FurnaceFeed
from gdp_furnaces.case.feeds.lines import lines_of, severities, table_of
from gdp_furnaces.case.feeds.species import LUMPS, WATER, lump_of, lumped
from gdp_furnaces.case.fields.feeds import FEED_TABLES
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.lists import FEED_EVENTS
from gdp_furnaces.case.names import did_you_mean
from gdp_furnaces.case.rules.fault import Fault, number

SUM_TOLERANCE = 0.005  # of a line of yields. Scaling it to 1 then moves no yield by more than 0.2 points

Said = Iterator[tuple[str, str]]  # a field, and what is wrong with it


def feed_faults(case: Case) -> Iterator[Fault]:
    """Yield the faults that can be told whatever else is wrong with the case."""
    used = [table for table in FEED_TABLES if table.rows(case)]
    if used and case.settings.policy == "cyclic":
        text = (
            'found "cyclic", but the paper\'s policy knows only ethane and its correlations. Enter "free", '
            "or clear the feeds, their furnaces and their yield tables."
        )
        yield Fault("settings", 0, "policy", text)
    for table, rule in _RULES.items():
        for position, row in enumerate(getattr(case, table)):
            yield from (Fault(table, position, *said) for said in rule(case, row))
    yield from _repeats(case)


def _unknown(case: Case, name: object, bought: bool = False) -> Said:
    names = [str(feed.name) for feed in case.feeds] + [ETHANE] * (not bought)
    if name == ETHANE and bought:
        yield "feed", 'found "ethane", whose supply is on the Plant and Weeks sheets. Enter it there.'
    elif name not in names:
        hint = did_you_mean(str(name), names)
        yield (
            "feed",
            f"found {shown(name)}, which is not a feed.{hint} Correct it, or add it on the Feeds sheet.",
        )


def _no_furnace(case: Case, name: object) -> Said:
    names = [str(furnace.name) for furnace in case.furnaces]
    if name not in names:
        yield "furnace", f"found {shown(name)}, which is not a furnace.{did_you_mean(str(name), names)}"


def _feed(case: Case, feed: Feed) -> Said:
    if str(feed.name).strip().casefold() == ETHANE:
        yield "name", 'found "ethane", whose price, limit and tank are on the Plant sheet. Delete this row.'
    for field in ("start_stock_t", "end_stock_t"):
        if number(stock := getattr(feed, field)) > number(feed.max_stock_t or 0):
            size = (
                "the feed has no tank"
                if not feed.max_stock_t
                else f"the tank holds {shown(feed.max_stock_t)} t"
            )
            yield field, f"found {shown(stock)}, but {size}. Lower it, or raise Feed tank size."


def _yield_line(case: Case, line: FeedYield) -> Said:
    yield from _unknown(case, line.feed)
    if line.furnace is not None:
        yield from _no_furnace(case, line.furnace)
    if not isinstance(line.mass_fraction, Mapping):
        yield (
            "mass_fraction",
            f"found {shown(line.mass_fraction)}. Give each species with its share of the feed.",
        )
        return
    shares = {str(species): number(share) for species, share in line.mass_fraction.items()}
    for species in (name for name, share in shares.items() if share and not lump_of(name)):
        text = (
            f"the species {shown(species)} is not known. Write its formula, such as C5H8, or the name of its "
            f"lump: {', '.join(LUMPS)}."
        )
        yield f"mass_fraction.{species}", text
    total = sum(shares.values())
    dry = total - sum(share for name, share in shares.items() if lump_of(name) == WATER)
    if abs(dry - 1) > SUM_TOLERANCE and (abs(total - 1) > SUM_TOLERANCE or dry < 0.1):
        text = (
            f"found yields that add up to {100 * dry:.5g} % of the feed. Make them add up to 100 %, within "
            f"{100 * SUM_TOLERANCE:g}, with the unconverted feed and without subtotals."
        )
        yield "mass_fraction", text
    elif not math.isnan(total) and all(lump_of(name) for name, share in shares.items() if share):
        yield from _hydrogen_for_acetylene(case, lumped(shares))


def _hydrogen_for_acetylene(case: Case, shares: Mapping[str, float]) -> Said:
    moles = shares["acetylene"] / MOLECULES["acetylene"].kg_per_kmol
    needed = (2 - number(case.plant.acetylene_to_ethylene)) * moles * MOLECULES["hydrogen"].kg_per_kmol
    if shares["hydrogen"] < needed:
        text = (
            f"found {100 * shares['hydrogen']:.3g} % hydrogen, but hydrogenating the acetylene takes "
            f"{100 * needed:.3g} %. List the hydrogen apart from the fuel gas."
        )
        yield "mass_fraction", text


def _furnace_line(case: Case, line: FurnaceFeed) -> Said:
    unknown = [*_no_furnace(case, line.furnace), *_unknown(case, line.feed)]
    yield from unknown
    if not unknown and line.feed != ETHANE and not table_of(case, line.furnace, line.feed):
        yield (
            "feed",
            f"found {shown(line.feed)}, which has no yields for {line.furnace}. Add them on Feed yields.",
        )
    if line.severity_per_point == 0:
        yield "severity_per_point", "found 0. Enter another number, or leave it blank."


def _today(case: Case, furnace: Furnace) -> Said:
    feeds = list(map(str, lines_of(case, furnace)))
    if furnace.feed_today is None:
        under_way = furnace.cleanup_days_left or furnace.cleanup_weeks_left
        if ETHANE not in feeds and len(feeds) > 1 and not under_way:
            text = (
                f"found a blank, which means ethane, but it does not crack that. Enter {' or '.join(feeds)}."
            )
            yield "feed_today", text
    elif furnace.feed_today not in feeds:
        yield "feed_today", _not_cracked(furnace, furnace.feed_today, feeds)


def _not_cracked(furnace: Furnace, feed: object, feeds: list[str]) -> str:
    return (
        f"found {shown(feed)}, but {furnace.name} cracks only {' and '.join(feeds)}. Correct it, or add a "
        "line on Furnace feeds."
    )


def _event(case: Case, event: Event) -> Said:
    if event.kind not in FEED_EVENTS:
        return
    if event.feed is None:
        yield (
            "feed",
            f"found a blank. Enter the feed that {'arrives' if event.kind == 'cargo' else 'is cracked'}.",
        )
    elif unknown := [*_unknown(case, event.feed, bought=event.kind == "cargo")]:
        yield from unknown
    elif event.kind == "feed":
        for furnace in (each for each in case.furnaces if event.furnace in (ALL, each.name)):
            if event.feed not in (feeds := list(lines_of(case, furnace))):
                yield "feed", _not_cracked(furnace, event.feed, feeds)
    elif event.amount is None:
        yield "amount", "found a blank. Enter the cargo, in t."


_RULES: dict[str, Callable[[Case, Any], Said]] = {
    "feeds": _feed,
    "feed_weeks": lambda case, line: _unknown(case, line.feed, bought=True),
    "feed_yields": _yield_line,
    "furnace_feeds": _furnace_line,
    "furnaces": _today,
    "events": _event,
}


def _repeats(case: Case) -> Iterator[Fault]:
    pairs = set()
    for position, line in enumerate(case.furnace_feeds):
        if (pair := (line.furnace, line.feed)) in pairs:
            text = f"found {shown(line.feed)} a second time for {line.furnace}. Give each pair one line."
            yield Fault("furnace_feeds", position, "feed", text)
        pairs.add(pair)
    tables: dict[tuple, set[tuple]] = {}
    for position, each in enumerate(case.feed_yields):
        seen, point = (
            tables.setdefault((each.feed, each.furnace), set()),
            (each.severity, each.days_on_stream),
        )
        if point in seen:
            text = (
                f"found {shown(each.severity)} a second time for {each.feed}. Delete one of the cases, or "
                "tell them apart by Furnace or Days on stream."
            )
            yield Fault("feed_yields", position, "severity", text)
        elif seen and (next(iter(seen))[1] is None) != (each.days_on_stream is None):
            text = (
                f"found {shown(each.days_on_stream)}. Give the days in every case of this table, or in none."
            )
            yield Fault("feed_yields", position, "days_on_stream", text)
        seen.add(point)


def feed_range_faults(case: Case) -> Iterator[Fault]:
    """Yield the ranges that are empty or leave their table. The rest of the case must be valid."""
    places = {(line.furnace, line.feed): position for position, line in enumerate(case.furnace_feeds)}
    for row, furnace in enumerate(case.furnaces if case.has_feeds else ()):
        for feed, line in lines_of(case, furnace).items():
            for field, text in (*_severity_range(case, furnace, line), *_load_range(case, furnace, line)):
                if field.endswith("_conversion"):
                    yield Fault("furnaces", row, field, text)
                else:
                    yield Fault("furnace_feeds", places[furnace.name, feed], field, text)
    for row, bought in enumerate(case.feeds):
        for week in case.week_numbers:
            least, most = (case.of_feed(bought.name, field, week) for field in ("least_t", "limit_t"))
            if number(least) > number(most):
                text = (
                    f"the minimum of week {week} is {shown(least)} t, above that week's Purchase limit "
                    f"({shown(most)} t). Lower the one or raise the other, here or on Feed weeks."
                )
                yield Fault("feeds", row, "least_t", text)


def _severity_range(case: Case, furnace: Furnace, line: FurnaceFeed) -> Said:
    table = [each.severity for each in table_of(case, furnace.name, line.feed)]
    if not table:
        return
    span = f"the table of {line.feed} runs from {min(table):g} to {max(table):g}"
    for field in ("min_severity", "max_severity", "usual_severity"):
        if (typed := getattr(line, field)) is not None and not min(table) <= typed <= max(table):
            yield field, f"found {shown(typed)}, but {span}. Enter a severity within it, or extend the table."
            return
    low, high, *_ = severities(case, furnace, line)
    if low > high and (line.min_severity, line.max_severity) == (None, None):
        yield (
            "min_conversion",
            f"the furnace's conversions all lie outside its table: {span}. Make them meet.",
        )
    elif low > high:
        field = "max_severity" if line.min_severity is None else "min_severity"
        yield field, f"the minimum severity ({low:g}) is above the maximum ({high:g}). Correct one of them."


def _load_range(case: Case, furnace: Furnace, line: FurnaceFeed) -> Said:
    rated = line.rated_load_t or furnace.rated_load_t
    size = rated / furnace.rated_load_t
    low, high = line.min_load_t or size * furnace.min_load_t, line.max_load_t or size * furnace.max_load_t
    if low > high * (1 + 1e-12):
        field = "min_load_t" if line.min_load_t else "max_load_t"
        yield (
            field,
            f"the minimum load ({low:g} t/week) is above the maximum ({high:g}). Correct one of them.",
        )
    elif low > rated * (furnace.first_day_load or math.inf) * (1 + 1e-9):
        text = f"found {shown(low)}, above the furnace's First day's load, so no run could begin. Lower it."
        yield "min_load_t", text
    elif any(
        low > rated * (each.amount or 0) * (1 + 1e-9) for each in case.events_of(furnace.name, "derate")
    ):
        yield (
            "min_load_t",
            f"found {shown(low)}, above a derate on the Calendar. Lower it, or ease the derate.",
        )
