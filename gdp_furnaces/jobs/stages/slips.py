"""What it costs if one of the next decokes alone comes some days sooner or later."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from gdp_furnaces.case.holds import is_held, unheld
from gdp_furnaces.jobs.stages.cures import breaches_of
from gdp_furnaces.jobs.stages.diagnosis import causes_of
from gdp_furnaces.problem import Problem, Schedule, resolve
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.results.next_decokes import NEAR_DAYS, SLIP_DAYS, Slip
from gdp_furnaces.results.solution import Result
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Method, Request
from gdp_furnaces.solvers.methods import best_method, for_side_questions
from gdp_furnaces.solvers.states import timetable_of


def with_slips(result: Result, problem: Problem, method: Method, found: Found, seconds: float) -> Result:
    """Return the result with the slips of each furnace's next decoke, if that is near.

    Each slip is solved with every decoke fixed, as `--schedule` would solve it. So the frozen days and the
    notice days, which hold only the search, do not forbid it.
    """
    if is_held(result.case):
        problem = replace(resolve(unheld(result.case)), extension=problem.extension)
        method = for_side_questions(problem, best_method(problem))
    clock, schedule = Clock(seconds), result.schedule
    start, feeds = timetable_of(problem, result.plan), result.plan.feeds_by_furnace

    def priced(moved: Schedule) -> Slip:
        nonlocal found
        answer = Found(clock.stop, "") if clock.stop else method.solve(Request(moved, 0, found, start), clock)
        found = answer if answer.state else found  # which keeps the models that the method has set up
        if answer.profit_usd is not None:
            return Slip(result.profit_usd - answer.profit_usd - rules.move_cost_usd(problem, moved))
        return Slip(None, obstacle_of(problem, answer, clock))

    near = [
        name for name, own in schedule.items() if own and problem.horizon.first_day_of(own[0]) <= NEAR_DAYS
    ]
    with clock.catching_ctrl_c():
        slips = {
            name: {days: _slip(problem, schedule, feeds, name, days, priced) for days in SLIP_DAYS}
            for name in sorted(near, key=schedule.__getitem__)
        }
    return replace(result, slips=slips)


def _slip(
    problem: Problem,
    schedule: Schedule,
    feeds: Mapping[str, list[str]],
    name: str,
    days: int,
    priced: Callable[[Schedule], Slip],
) -> Slip:
    """Return the rule that forbids moving a furnace's next decoke by so many days, or else the price."""
    steps, odd_days = divmod(days, problem.horizon.step_days)
    start, *later = schedule[name]
    if odd_days:
        return Slip(None, "the plan goes by whole weeks")
    if start + steps not in problem.steps:
        return Slip(None, "it would start " + ("before the plan does" if days < 0 else "after the plan ends"))
    if later and start + steps >= later[0]:
        return Slip(None, "it would reach the furnace's following decoke")
    moved = {**schedule, name: (start + steps, *later)}
    own = list(feeds[name])
    own[start + steps - 1] = own[start - 1]  # the decoke still ends a run on the same feed
    broken = rules.first_broken_rule(problem.following({**feeds, name: own}), moved)
    return Slip(None, broken.removeprefix(f"for {name}, ")) if broken else priced(moved)


def obstacle_of(problem: Problem, found: Found, clock: Clock) -> str:
    """Return, as a clause, why a search with every decoke fixed has no plan."""
    if clock.stop:
        return "the time for solving it ran out"
    slacks = found.shortfall.slacks if found.shortfall else {}
    cause = next(causes_of(problem, breaches_of(slacks), certain=False), "")
    return re.sub("^The", "the", cause).rstrip(".") or "no plan was found within the plant's limits"
