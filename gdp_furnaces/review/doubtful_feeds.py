"""Warns of feeds, yield tables and their lines that do not do what they seem to."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from gdp_furnaces.case.data import ETHANE, Case, Furnace, FurnaceFeed
from gdp_furnaces.case.feeds.lines import feed_today, lines_of, severities, table_of
from gdp_furnaces.case.feeds.species import LUMPS
from gdp_furnaces.case.feeds.yield_law import CLOSE, fitted_law, table_points
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.lists import FEED_EVENTS
from gdp_furnaces.case.rules.fault import Fault

_SEVERITIES = ("min_severity", "max_severity", "usual_severity", "severity_per_point")


def doubtful_feeds(case: Case) -> Iterator[Fault]:
    cracked = {feed for furnace in case.furnaces for feed in lines_of(case, furnace)}
    for position, feed in enumerate(case.feeds):
        if feed.name not in cracked:
            text = f"no furnace cracks {feed.name}. Give it a line on Furnace feeds, or delete it."
            yield Fault("feeds", position, "name", text)
        elif feed.name.casefold() == "propane" and case.product("propane").surplus != "recycle":
            text = 'unconverted propane does not return to it. Set its Surplus to "recycle" on Products.'
            yield Fault("feeds", position, "name", text)
    for position, line in enumerate(case.furnace_feeds):
        yield from (Fault("furnace_feeds", position, *said) for said in _line(case, line))
    for position, furnace in enumerate(case.furnaces if case.has_feeds else ()):
        yield from (Fault("furnaces", position, *said) for said in _furnace(case, furnace))
    for position, week in enumerate(case.feed_weeks):
        if week.first_week > case.horizon:
            yield Fault(
                "feed_weeks",
                position,
                "first_week",
                f"the line has no effect, as the plan ends with week {case.horizon}.",
            )
    for position, event in enumerate(case.events):
        if event.feed is not None and event.kind not in FEED_EVENTS:
            yield Fault(
                "events",
                position,
                "feed",
                'it has no effect, as only the events "feed" and "cargo" have a feed.',
            )
    if case.plant.fuel_oil_price_usd_per_kg is not None and not case.feed_yields:
        yield Fault(
            "plant", 0, "fuel_oil_price_usd_per_kg", "it has no effect, as only a yield table gives fuel oil."
        )
    yield from _loose_fits(case)


def _line(case: Case, line: FurnaceFeed) -> Iterator[tuple[str, str]]:
    for field in () if table_of(case, line.furnace, line.feed) else _SEVERITIES:
        if getattr(line, field) is not None:
            yield field, "it has no effect on the ethane correlations, whose conversions are on Furnaces."
    if (days := line.cleanup_days or 0) % case.step_days:
        rounded = case.step_days * case.steps_in(days)
        yield (
            "cleanup_days",
            f'{days} is rounded up to {rounded} days. To keep it, choose the Time step "day".',
        )


def _furnace(case: Case, furnace: Furnace) -> Iterator[tuple[str, str]]:
    lines, today = lines_of(case, furnace), feed_today(case, furnace)
    if furnace.yesterday_conversion is not None and not severities(case, furnace, lines[today]).whole:
        yield "yesterday_conversion", f"it has no effect, as the severity of {today} is no conversion."
    if ETHANE in lines and table_of(case, furnace.name, ETHANE) and lines[ETHANE].min_severity is None:
        low, high, *_, whole = severities(case, furnace, lines[ETHANE])
        for field, end in (("min_conversion", low), ("max_conversion", high)) if whole else ():
            if (
                abs(getattr(furnace, field) - end / (whole or 1)) > 1e-9
                and lines[ETHANE].max_severity is None
            ):
                yield (
                    field,
                    f"{shown(getattr(furnace, field))} is outside the table of ethane, so {end:g} is used.",
                )


def _loose_fits(case: Case) -> Iterator[Fault]:
    """Yield the case of each table that its law misses most, if that is by much."""

    def table(position: int) -> tuple[str, str]:
        return case.feed_yields[position].feed, case.feed_yields[position].furnace or ""

    for _, group in groupby(sorted(range(len(case.feed_yields)), key=table), table):
        positions = list(group)
        lines = [case.feed_yields[position] for position in positions]
        if (law := fitted_law(lines)).miss > CLOSE:
            points = table_points(lines)
            misses = np.abs(law.at(points[:, 0], points[:, 1]) - points[:, 2:])
            row, lump = np.unravel_index(misses.argmax(), misses.shape)
            text = (
                f"the smooth law that stands for this table misses its {LUMPS[lump]} by {100 * law.miss:.2f} "
                "points here. Check the table for a slip, or leave out the cases that the plant never runs."
            )
            yield Fault("feed_yields", positions[row], "mass_fraction", text)
