"""The best schedules near a plan's own."""

from itertools import islice

import pandas as pd

from gdp_furnaces.case.schedules import schedule_text
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.problem.schedules.neighbours import Walk
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Method, Request
from gdp_furnaces.solvers.states import timetable_of

_LISTED = 5
# The neighbours that are solved hold this many furnace-steps in all. More would make every `solve` slower.
_FURNACE_STEPS = 7000
_FEWEST, _MOST = 3, 55


def next_best(
    problem: Problem, plan: Plan, fixed: Schedule, method: Method, found: Found, clock: Clock
) -> pd.DataFrame:
    """Solve the plan's neighbours, best first, and list the best of them and of the search's other schedules.

    Every schedule keeps the decokes in `fixed`, the Calendar's events and any added constraints.
    """
    walk = Walk(problem.following(plan.feeds_by_furnace), fixed)
    walk.record(plan.schedule, plan.profit_usd - rules.move_cost_usd(problem, plan.schedule))
    for objective, other in () if problem.extension else found.solved:  # the search may have broken it
        if fixed.items() <= other.items():
            walk.record(other, objective)
    start = timetable_of(problem, plan)
    count = min(max(_FURNACE_STEPS // len(plan.furnaces), _FEWEST), _MOST if problem.cyclic else 2 * _LISTED)
    for other in islice(walk, count):
        if clock.stop:
            break
        answer = method.solve(Request(other, 0, found, start), clock)
        found = answer if answer.state else found  # which keeps the models that the method has set up
        if answer.profit_usd is not None:
            walk.record(other, answer.profit_usd)

    rows = []
    for objective, other in [pair for pair in walk.ranked() if pair[1] != plan.schedule][:_LISTED]:
        profit = objective + rules.move_cost_usd(problem, other)
        rows.append(
            (schedule_text(other), profit, plan.profit_usd - profit, _change(problem, plan.schedule, other))
        )
    return pd.DataFrame(rows, columns=["schedule", "profit_usd", "loss_usd", "change"])


def _change(problem: Problem, best: Schedule, other: Schedule) -> str:
    """Return the decokes in which another schedule differs from the best, in words."""

    def only(steps: tuple[int, ...], others: tuple[int, ...]) -> str:
        days = problem.horizon.step_days == 1
        shown = (
            f"{when:%d %b}" if days and (when := problem.horizon.date_of(s)) else str(s)
            for s in steps
            if s not in others
        )
        return ", ".join(shown) or "none"

    moved = (name for name in best if best[name] != other[name])
    return "; ".join(f"{n}: {only(other[n], best[n])} instead of {only(best[n], other[n])}" for n in moved)
