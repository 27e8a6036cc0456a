"""Each furnace's next decoke: how long the furnace can run before it, and what moving it costs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from gdp_furnaces.case.data import WEEK_DAYS
from gdp_furnaces.case.fields.kinds import MAX_WEEKS
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CLEAN, CoilState, ResolvedFurnace
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.problem.units import KILO

if TYPE_CHECKING:
    import pandas as pd

SLIP_DAYS = (-3, 3, 7)
NEAR_DAYS = 21  # a decoke that starts within these has its slips priced
_TRACE = 1e-4  # of a kelvin or a bar, so that a limit which is just met counts as kept


class Slip(NamedTuple):
    """The profit that is lost if one decoke alone moves, or else why there is no such figure."""

    loss_usd: float | None
    obstacle: str = ""


Slips = Mapping[int, Slip]  # by the days moved


class NextDecoke(NamedTuple):
    """One furnace's next decoke, in days from the start of the horizon.

    The latest days are the last on which the decoke can start, if the furnace is on feed whenever it is in
    service. They may lie past the horizon, and are None if no limit ends the run within five years.
    """

    furnace: str
    first_day: int | None  # None if the plan has no decoke of this furnace
    latest_day: int | None  # at the mean load and conversion of its next seven days on feed
    latest_day_eased: int | None  # at its lowest load and conversion
    slips: Slips | None  # None unless the decoke is near


def next_decokes(problem: Problem, plan: Plan, slips: Mapping[str, Slips]) -> list[NextDecoke]:
    """Return every furnace's next decoke, soonest first."""
    found = []
    for furnace in problem.furnaces:
        starts = plan.schedule[furnace.name]
        first_day = problem.horizon.first_day_of(starts[0]) if starts else None
        steps = plan.furnaces.loc[furnace.name].loc[: starts[0] if starts else None]
        week = steps[steps["state"] == "run"].head(problem.horizon.steps_a_week)
        furnace = furnace.on(furnace.feed_today if week.empty else week["feed"].iloc[0])
        as_now = _latest_day(problem, furnace, _held_as_now(problem, plan, furnace, week))
        eased = _latest_day(problem, furnace, _eased_off(problem, furnace))
        as_now = min(as_now, eased) if as_now and eased else as_now
        found.append(NextDecoke(furnace.name, first_day, as_now, eased, slips.get(furnace.name)))
    never = WEEK_DAYS * MAX_WEEKS + 1
    return sorted(found, key=lambda each: (each.first_day or never, each.latest_day or never))


Course = Callable[[int], OperatingPoint]  # by time step. Its friction is left to the replay


def _held_as_now(problem: Problem, plan: Plan, furnace: ResolvedFurnace, week: pd.DataFrame) -> Course:
    """Follow the plan for the run's next `week` on feed, and hold that week's mean on every other day.

    A run with no day on feed in the plan is held at rated load and usual conversion.
    """
    mode, planned = furnace.mode, {}
    for step, row in week.iterrows():
        planned[step] = OperatingPoint(
            load=row["load_t"] / mode.size / problem.horizon.step_weeks / KILO,
            conversion=mode.conversion_at(row["severity"]) if mode.table else row["conversion_fraction"],
            friction=0.0,
            dilution=plan.plant.loc[step, "dilution_kg_per_kg"],
            outlet_bar=row["outlet_bar"],
        )
    if planned:
        mean = OperatingPoint(*map(fmean, zip(*planned.values(), strict=True)))
    else:
        lowest = _eased_off(problem, furnace)(1)
        mean = lowest._replace(load=mode.rated_load_t / KILO, conversion=mode.usual_conversion)
    return lambda step: planned.get(step) or mean._replace(load=min(mean.load, furnace.most_load(step)))


def _eased_off(problem: Problem, furnace: ResolvedFurnace) -> Course:
    """Go down to the lowest load, conversion and pressure, as fast as the step limits allow."""
    mode, ramps, train = furnace.mode, furnace.ramps, problem.train

    def falling(lowest: float, yesterday: float | None, most_step: float | None, step: int) -> float:
        return max(lowest, yesterday - step * most_step) if yesterday and most_step else lowest

    return lambda step: OperatingPoint(
        load=falling(mode.load[0], ramps.last_load, ramps.load_step, step),
        conversion=falling(mode.conversion[0], ramps.last_conversion, ramps.conversion_step, step),
        friction=0.0,
        dilution=train.dilution[0],
        outlet_bar=min(map(train.outlet_pressure, train.demethanizer)),
    )


def _latest_day(problem: Problem, furnace: ResolvedFurnace, course: Course) -> int | None:
    """Replay the furnace's coke on this course, and return the first day on which it can no longer run."""
    mode, horizon = furnace.mode, problem.horizon
    coil = CLEAN if furnace.decoke_steps_left else furnace.opening
    for step in range(furnace.decoke_steps_left + 1, MAX_WEEKS * horizon.steps_a_week):
        at = course(step)
        state = furnace.state_off_feed(step) if step in furnace.commitments.outages else "run"
        if state == "run" and _is_spent(furnace, coil, at):
            return horizon.first_day_of(step)
        pace = furnace.coking_pace(min(step, problem.steps[-1]))
        laid = mode.coke_laid(mode.relative(at.load), at.conversion, pace)
        _, coil = furnace.replay([state], [laid], coil)
    return None


def _is_spent(furnace: ResolvedFurnace, coil: CoilState, at: OperatingPoint) -> bool:
    """Return whether one more step on feed would pass the longest run, or a limit on the coil."""
    mode = furnace.mode
    if coil.coke > mode.most_coke or coil.steps_run >= (furnace.longest_run or float("inf")):
        return True
    if mode.tmt and mode.over_tmt_limit(coil.coke, mode.relative(at.load), at.conversion) > _TRACE:
        return True
    if mode.max_inlet_bar is None:
        return False
    at = at._replace(friction=mode.friction(mode.roughness(coil.coke)))
    return bool(mode.inlet_pressure(at) > mode.max_inlet_bar + _TRACE)
