"""Extends a shifted schedule through the new weeks so that it keeps the rules, without optimising it."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from gdp_furnaces.case.data import Schedule
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.schedules.free import Runs
from gdp_furnaces.problem.schedules.rules import drum_clashes

_BROKEN = 10**9  # outweighs any overrun, so that no other rule is broken to mend one


class _ScheduleCheck(NamedTuple):
    """Holds one furnace's rule violations, decoke steps and remaining run under a given schedule."""

    faults: int
    decoking: list[int]
    weeks_left: int | None  # after the horizon, if it can fall due


def extended(problem: Problem, schedule: Schedule, first_new: int) -> Schedule:
    """Repair the schedule by local search, changing one decoke at a time and as late as possible.

    Where no single change reduces the violations, the schedule is returned with some remaining.
    """
    runs = {furnace.name: Runs(problem, furnace) for furnace in problem.furnaces}
    crews, handover, end = problem.crews, problem.handover, problem.steps.stop
    course = cache(lambda name, starts: _check_schedule(runs[name], starts, end))

    def faults(schedule: Schedule) -> tuple[int, int]:
        courses = [course(*each) for each in schedule.items()]
        busy = Counter(step for each in courses for step in each.decoking)
        left = [each.weeks_left for each in courses if each.weeks_left is not None]
        crowded = sum(max(count - int(crews[step]), 0) for step, count in busy.items())
        crowded += sum(1 for _ in drum_clashes(problem, schedule))
        due = sum(max(sum(weeks < within for weeks in left) - most, 0) for within, most in handover.items())
        return sum(each.faults for each in courses) + _BROKEN * crowded, due

    # First only in the new steps, then ever further back.
    first = max(first_new, 1)
    while any(now := faults(schedule)):
        others = ({**schedule, n: s} for n, starts in schedule.items() for s in _changes(starts, first, end))
        best = min(others, key=faults, default=schedule)
        if faults(best) < now:
            schedule = best
        elif first > 1:
            first = max(first - 1 - (first_new - first) // 2, 1)
        else:
            break
    return schedule


def _changes(starts: tuple[int, ...], first: int, end: int) -> Iterator[tuple[int, ...]]:
    """Yield each schedule that has one decoke added, moved or dropped, from step `first` on."""
    fewer = [tuple(step for step in starts if step != gone) for gone in reversed(starts) if gone >= first]
    for step in reversed(range(first, end)):
        yield from (tuple(sorted({*rest, step})) for rest in (*fewer, starts))
    yield from fewer


def _check_schedule(runs: Runs, starts: tuple[int, ...], end: int) -> _ScheduleCheck:
    if any(start < runs.earliest_decoke(previous) for previous, start in pairwise((0, *starts))):
        return _ScheduleCheck(_BROKEN * end, [], None)
    furnace, path, faults = runs.furnace, runs.path(starts), 0
    for stretch in path:
        spells = [] if furnace.stands_by else runs.running_spells(stretch)
        overrun = [each for coil, running in spells for each in running[furnace.steps_left(coil) :]]
        # An early overrun counts for more, so that runs are mended in their order.
        faults += sum(end - each.step for each in overrun) or _BROKEN * any(runs.broken_limits(stretch))
    decoking = [each.step for stretch in path for each in stretch.steps if each.state == "cleanup"]
    return _ScheduleCheck(faults, decoking, None if furnace.stands_by else path[-1].weeks_left)
