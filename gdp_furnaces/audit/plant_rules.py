"""Checks of the operating rules, the decoke rules and maintenance. A rule that is not set has no check."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.replay import ScheduleReplay
from gdp_furnaces.audit.residuals import UNIT_FLOOR, Array, Check, listed, outside, per_row
from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.weekdays import weekdays_in


def plant_rule_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    if replay.cyclic:
        return
    grid, derates = (figures.names, figures.steps), np.array([_derates(case, f) for f in case.furnaces])
    if np.isfinite(derates).any():
        yield Check("Derated load", outside(replay.relative_load, -np.inf, derates, UNIT_FLOOR), grid)
    if replay.retube.any():
        yield Check("No decoke in a retube", replay.retube * replay.planned, grid)
    shares = per_row(case.product(name).least_delivery_share or 0 for name in PRODUCTS)
    if shares.any():
        due = shares * [[case.demand_in(name, step) for step in case.steps] for name in PRODUCTS]
        short = outside(figures.product("sold_t"), np.where(due > 0, due, -np.inf), np.inf, figures.floor_t)
        yield Check("Contract share", short, (PRODUCTS, figures.steps))
    yield from _drums(case, replay)
    if case.step_days == 1:
        yield from _furnace_steps(case, replay, figures, derates)
        yield from _feed_step(case, figures)
        yield from _weekdays(case, replay, figures)


def _column(values: Iterable[float | None], blank: float) -> Array:
    return per_row(blank if value is None else value for value in values)


def _derates(case: Case, furnace: Furnace) -> Array:
    """Return a furnace's highest relative load in each step, which is infinite where it is not derated."""
    most = np.full(len(case.steps), np.inf)
    for line in case.events_of(furnace.name, "derate"):
        at = np.array(case.steps_of(line)) - 1
        most[at] = np.minimum(most[at], line.amount or 0)
    return most


def _furnace_steps(case: Case, replay: ScheduleReplay, figures: Figures, derates: Array) -> Iterator[Check]:
    """Check each day's load and conversion against the day before's, from yesterday on."""
    furnaces, grid = case.furnaces, (figures.names, figures.steps)
    feeds, load = replay.feeds, replay.relative_load
    rated = feeds.rated_t[:, :1]
    typed = _column((f.yesterday_load_t for f in furnaces), np.nan)
    was_off = (typed == 0) | (np.isnan(typed) & (per_row(f.days_on_stream == 0 for f in furnaces) > 0))
    ran = np.hstack([~was_off, replay.running[:, :-1]])

    load_step = _column((f.max_load_step for f in furnaces), np.inf)
    # Yesterday's figures count only as far as today's ranges, and any derate ahead, can be reached from them.
    last_load = typed.clip(feeds.min_load_t[:, :1], feeds.max_load_t[:, :1])
    reach = (derates + load_step * np.array(case.steps)).min(axis=1, keepdims=True)
    last_severity = _column((f.yesterday_conversion for f in furnaces), np.nan) * feeds.full_conversion
    last_severity = last_severity.clip(feeds.min_severity, feeds.max_severity)
    conversion_step = _column((f.max_conversion_step for f in furnaces), np.inf)
    for name, level, last, most in (
        ("Load step", load, np.minimum(last_load / rated, reach), load_step),
        (
            "Conversion step",
            replay.points / 100,
            feeds.in_points(last_severity)[:, :1] / 100,
            conversion_step,
        ),
    ):
        if np.isfinite(most).any():
            change = np.diff(level, prepend=np.where(np.isnan(last), level[:, :1], last))
            yield Check(name, ran * replay.running * outside(change, -most, most, UNIT_FLOOR), grid)
    first = _column((f.first_day_load for f in furnaces), np.inf)
    if np.isfinite(first).any():
        yield Check("First day's load", ~ran * outside(load, -np.inf, first, UNIT_FLOOR), grid)


def _feed_step(case: Case, figures: Figures) -> Iterator[Check]:
    plant, fresh = case.plant, figures.plant("fresh_feed_t")
    if plant.max_feed_step is None:
        return
    most = plant.max_feed_step * plant.feed_limit_t * figures.share
    last = fresh[0] if plant.yesterday_feed_t is None else plant.yesterday_feed_t * figures.share
    cuts = -np.diff(figures.of_week(case.feed_limit_t) * figures.share, prepend=last)
    residuals = outside(np.diff(fresh, prepend=last), -np.maximum(most, cuts), most, figures.floor_t)
    yield Check("Fresh feed step", residuals, [figures.steps])


def _weekdays(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    if allowed := weekdays_in(case.settings.decoke_weekdays or ""):
        barred = [(when := case.date_of(day)) is None or when.weekday() not in allowed for day in case.steps]
        yield Check("Decoke weekdays", replay.starts & np.array(barred), (figures.names, figures.steps))


def _drums(case: Case, replay: ScheduleReplay) -> Iterator[Check]:
    """Check the free time between each two decokes on one drum, unless both are under way today."""
    free = math.ceil((case.settings.decoke_spacing_days or 0) / case.step_days)
    decokes = []
    for furnace, spans, left in zip(case.furnaces, replay.spans, replay.under_way.sum(axis=1), strict=True):
        if (drum := (furnace.drum or "").strip().casefold()) or free:
            own = [range(int(left) + 1), *spans] if left else spans
            decokes += [(span.start, span.stop, drum, furnace.name) for span in own]
    if free or any(furnace.drum for furnace in case.furnaces):
        too_soon = {
            f"{name} after {other}, {case.settings.time_step} {start}": max(stop + free - start, 0)
            for (_, stop, drum, other), (start, _, same, name) in combinations(sorted(decokes), 2)
            if drum == same and start
        }
        yield listed("Decoke drums and spacing", too_soon)
