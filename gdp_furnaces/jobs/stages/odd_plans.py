"""Warns of what a plan does within its rules, but an operator would not expect."""

import math
from collections.abc import Iterator
from heapq import heapreplace
from itertools import pairwise

import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS
from gdp_furnaces.case.schedules import steps_text
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.review.impossible_plants import ALL_OF_ITS_DECOKES

_OVERDUE_SHARE = 0.25  # of a run length: how long a furnace may be kept past a full run without a warning


def oddities(problem: Problem, plan: Plan, fixed: Schedule) -> Iterator[str]:
    """Yield the warnings about a plan. `fixed` holds the decokes that the caller chose."""
    problem = problem.following(plan.feeds_by_furnace)
    yield from _too_few_decokes(problem, plan, fixed)
    yield from _short_runs(problem, plan, fixed)
    if problem.typed_coke_cost:
        yield from _crowded_handover(problem, plan)


def _crowded_handover(problem: Problem, plan: Plan) -> Iterator[str]:
    """Yield a warning if the crews, taking the furnaces as they fall due after the horizon, come too late."""
    last = problem.steps[-1]
    crews, due, late = [0] * max(int(problem.crews[last]), 1), {}, []
    for furnace in problem.furnaces:
        starts = plan.schedule[furnace.name]
        if starts and (left := starts[-1] + furnace.decoke_length(starts[-1]) - 1 - last) > 0:
            heapreplace(crews, left)
        due[furnace.name] = _steps_until_due(furnace, plan.furnaces.loc[(furnace.name, last)], last)
    order = sorted(due, key=due.__getitem__)
    for place, name in enumerate(order, start=1):
        if crews[0] > due[name]:
            late = order[:place]
        heapreplace(crews, crews[0] + problem.furnace(name).decoke_length(last))
    if late:
        days = (due[late[-1]] + 1) * problem.horizon.step_days
        yield (
            "More furnaces fall due after the horizon than the crews can take: at rated load, "
            f"{', '.join(late)} need a decoke by day {days} after its end. Leave End coke cost blank to have "
            "the plant handed over staggered. That takes a workbook of format 3, which `new --from` writes."
        )


def _steps_until_due(furnace: ResolvedFurnace, row: pd.Series, step: int) -> int:
    """Return the steps that a furnace could run at rated load and usual conversion, after this last one."""
    mode = furnace.modes[row["feed"]]
    full = min(mode.run_weeks, mode.tmt.headroom / mode.tmt.per_coke) if mode.tmt else mode.run_weeks
    coke = 0.0 if row["state"] in ("cleanup", "retube") else mode.coke(row["roughness"])
    steps = math.floor((full - coke) / (mode.step_weeks * mode.pace * furnace.coking_pace(step)) + 1e-6)
    return max(steps + (row["state"] != "run"), 0)


def _too_few_decokes(problem: Problem, plan: Plan, fixed: Schedule) -> Iterator[str]:
    """Yield a warning for each furnace that the given schedule leaves coked up, long before the end."""
    horizon = problem.horizon
    for name in () if problem.cyclic else fixed:
        mode, steps = problem.furnace(name).mode, plan.furnaces.loc[name]
        last_run = steps.loc[max(fixed[name], default=0) + 1 :]
        in_service = last_run[last_run["state"].isin(("run", "standby"))]
        # Easing off stretches a run a little, which a good plan also does at the end of its horizon.
        spent = in_service.index[mode.coke(in_service["roughness"]) >= mode.run_weeks]
        if len(spent) * horizon.step_weeks > max(_OVERDUE_SHARE * mode.run_weeks, horizon.step_weeks):
            given = f"after {horizon.unit} {fixed[name][-1]}" if fixed[name] else "at all"
            yield (
                f"The schedule gives {name} no decoke {given}, so from {horizon.unit} {spent[0]} it is past "
                f"a full run, and must ease off or stand by. {ALL_OF_ITS_DECOKES}"
            )


def _short_runs(problem: Problem, plan: Plan, fixed: Schedule) -> Iterator[str]:
    """Yield a warning for the decokes that serve to idle a furnace, and one for other runs under a week."""
    idling, others = [], []
    for furnace in problem.furnaces if problem.horizon.step_days == 1 else ():
        days = _decokes_after_short_runs(plan, furnace)
        idle = [day for day in days if furnace.name not in fixed and _only_idles(plan, furnace, day)]
        rest = [day for day in days if day not in idle]
        idling += [f"{furnace.name} on {steps_text(idle, 'day')}"] if idle else []
        others += [f"{furnace.name} on {steps_text(rest, 'day')}"] if rest else []
    if idling:
        yield (
            f"The plan decokes in order to idle: {'; '.join(idling)}, each time after less than a week on "
            "feed and far from the end of a run. Without a Standby fuel, a decoke is a furnace's only way "
            "off feed. Give it one on the Furnaces sheet, or forbid such runs with Shortest run days."
        )
    if others:
        yield (
            f"The plan decokes after less than a week on feed: {'; '.join(others)}. To forbid such runs, "
            "give Shortest run days on the Furnaces sheet."
        )


def _decokes_after_short_runs(plan: Plan, furnace: ResolvedFurnace) -> list[int]:
    """Return the days on which a decoke ends a run of under a week, unless the user allowed just that."""
    by_table = any(mode.table and mode.table.law.last_day for mode in furnace.modes.values())
    if furnace.shortest_run > 1 or by_table:  # yields that fall with the days can make a short run pay
        return []
    runs = plan.furnaces.loc[furnace.name, "state"] == "run"
    before_today = 0 if furnace.decoke_steps_left else furnace.opening.steps_run
    return [
        day
        for previous, day in pairwise((0, *plan.schedule[furnace.name]))
        if runs.loc[previous:day].sum() + (0 if previous else before_today) < WEEK_DAYS
    ]


def _only_idles(plan: Plan, furnace: ResolvedFurnace, day: int) -> bool:
    """Return whether no coke, Calendar line or change of feed calls for a decoke, and there is no standby."""
    given, mode = furnace.commitments, furnace.mode
    called_for = day in given.planned or day in given.outages or any(day in pin for pin in given.pins)
    called_for |= plan.furnaces.loc[furnace.name, "feed"].loc[day:].nunique() > 1
    coke = mode.coke(plan.furnaces.loc[(furnace.name, day), "roughness"])
    return not (furnace.stands_by or called_for) and coke < mode.run_weeks / 2
