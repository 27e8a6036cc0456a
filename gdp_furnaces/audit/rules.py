"""Checks of the schedule against the Calendar sheet and against the rules of its policy."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.replay import WEEK, ScheduleReplay
from gdp_furnaces.audit.residuals import (
    ROUGHNESS_FLOOR,
    UNIT_FLOOR,
    Check,
    listed,
    mismatch,
    outside,
    per_row,
)
from gdp_furnaces.case.data import Case, Furnace

_END_ALLOWANCE = 1e-6  # on eq. 24, since the paper's Table 1 is rounded
_HAIR = 1e-12  # a limit that is met exactly is met


def schedule_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Yield every check of the schedule, and of the states, roughness and age that follow from it."""
    grid, unit = (figures.names, figures.steps), case.settings.time_step
    usable = dict(zip(figures.names, replay.decokes, strict=True))
    yield listed(
        f"Schedule gives each furnace its {unit}s, in order",
        {
            name: name not in usable or list(replay.schedule.get(name, [None])) != usable[name]
            for name in (*usable, *replay.schedule)
        },
    )
    yield from _cyclic_rules(case, replay) if replay.cyclic else _free_rules(case, replay, figures)

    limited = replay.running | replay.cyclic
    highest = per_row(furnace.max_roughness for furnace in case.furnaces)
    yield Check("Maximum roughness", limited * outside(replay.roughness, 0, highest, ROUGHNESS_FLOOR), grid)
    yield listed(
        "Pinned decokes",
        {
            f"{name}, {unit}s {pin[0]} to {pin[-1]}": not any(step in pin for step in starts)
            for name, starts in usable.items()
            for pin in map(case.steps_of, case.events_of(name, "pinned"))
        },
    )
    yield Check(f"Forbidden decoke {unit}s", replay.marked("forbidden") * replay.planned, grid)
    yield Check(
        "No feed in an outage",
        replay.outage * mismatch(figures.furnace("load_t"), 0, figures.floor_t),
        grid,
    )
    crews = replay.cleaning.sum(axis=0) - [case.crews_in(step) for step in case.steps]
    yield Check("Crew limit", np.maximum(crews, 0), [figures.steps])

    states = np.select(
        [replay.cleaning, replay.retube, replay.outage, replay.standby],
        ["cleanup", "retube", "outage", "standby"],
        "run",
    )
    yield Check("States follow the schedule", figures.states != states, grid)
    roughness = mismatch(figures.furnace("roughness"), replay.roughness, ROUGHNESS_FLOOR)
    yield Check("Roughness follows the schedule", roughness, grid)
    yield Check(
        "Age follows the schedule", mismatch(figures.furnace("age_weeks"), replay.age, UNIT_FLOOR), grid
    )


def _cyclic_rules(case: Case, replay: ScheduleReplay) -> Iterator[Check]:
    """Check the paper's policy: two decokes at equal peaks, and a last week that is no rougher."""
    counts, unequal, ends = {}, {}, {}
    for furnace, starts, roughness in zip(case.furnaces, replay.decokes, replay.roughness, strict=True):
        counts[furnace.name] = float(abs(len(starts) - 2))
        peaks = roughness[np.array(starts, dtype=int) - 1]
        if len(peaks):
            unequal[furnace.name] = max(np.ptp(peaks) - case.settings.peak_tolerance, 0) / peaks[0]
            ends[furnace.name] = max(roughness[-1] - peaks[0] - _END_ALLOWANCE, 0) / peaks[0]
    yield listed("Two decokes a furnace", counts)
    yield listed("Equal peak roughness (eqs. 21-22)", unequal)
    yield listed("Final roughness within the first peak (eq. 24)", ends)


def _free_rules(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check the lengths of decokes and runs, the frozen days, the notice and the handover pace."""
    grid = figures.names, figures.steps
    yield listed(
        "Decokes take their full length",
        {
            f"{name}, {case.settings.time_step} {later.start}": max(earlier.stop - later.start, 0)
            for name, spans in zip(figures.names, replay.spans, strict=True)
            for earlier, later in pairwise(spans)
        },
    )
    disturbed = replay.starts | (figures.states != "cleanup")
    yield Check("A decoke under way is finished", replay.under_way & disturbed, grid)
    per_week = WEEK // case.step_days
    weeks = per_row(furnace.shortest_run_weeks for furnace in case.furnaces)
    shortest = np.where(weeks > 1, weeks * per_week, 1)  # the default of one week sets no limit
    days = per_row(furnace.shortest_run_days or 1 for furnace in case.furnaces)
    shortest = np.maximum(shortest, days / case.step_days)
    longest = per_row(_longest(furnace) for furnace in case.furnaces) * per_week
    before = replay.steps_run[:, :-1]
    yield Check("Shortest run", replay.starts * np.maximum(shortest - before, 0), grid)
    yield Check("Longest run", replay.running * np.maximum(before + 1 - longest, 0), grid)
    yield from _holds(case, replay, figures)
    if replay.paced:
        yield _handover(case, replay)


def _holds(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check that the frozen days follow the own plan, and that no new decoke comes within the notice."""
    names, own = figures.names, case.schedule_of("own plan")
    days = np.array([case.first_day_of(step) for step in case.steps])
    planned = np.array([np.isin(case.steps, own.get(name, ())) for name in names])
    if (frozen := days <= per_row(map(case.frozen_days_of, names))).any():
        moved = replay.starts != planned
        yield Check("Frozen days follow the own plan", frozen & moved, (names, figures.steps))
    if (notice := days <= per_row(map(case.notice_days_of, names))).any():
        pinned = np.array([np.isin(case.steps, list(case.event_steps(name, "pinned"))) for name in names])
        new = replay.starts & ~(planned | pinned)
        yield Check("No new decoke within the notice days", notice & new, (names, figures.steps))


def _longest(furnace: Furnace) -> float:
    return math.inf if furnace.longest_run_weeks is None else furnace.longest_run_weeks


def _lasts(furnace: Furnace, roughness: float, weeks_run: float) -> float:
    """Return the number of weeks that a furnace could go on running, starting at this roughness."""
    until_coked = (furnace.max_roughness - roughness + _HAIR) // furnace.coking_rate + 1
    return max(min(until_coked, _longest(furnace) - weeks_run), 0)


def _handover(case: Case, replay: ScheduleReplay) -> Check:
    """Check that decokes fall due after the horizon no faster than the handover pace."""
    clean = np.array([_lasts(furnace, furnace.clean_roughness, 0) for furnace in case.furnaces])
    left = np.array([*map(_lasts, case.furnaces, replay.next_roughness, replay.steps_run[:, -1])])
    pace = case.settings.handover_pace
    ahead = np.arange(1, min(clean.min(), case.horizon) + 1)
    if pace is None:  # the plant's steady pace: each furnace once in a full run and its decoke
        pace = (1 / (clean + replay.lengths)).sum()
    allowed = np.ceil(ahead * pace - 1e-9)
    due = (left[:, np.newaxis] < ahead).sum(axis=0)
    labels = [f"week {weeks:.0f} after the horizon" for weeks in ahead]
    return Check("Handover pace", np.maximum(due - allowed, 0), [labels])
