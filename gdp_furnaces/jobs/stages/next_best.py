"""The best schedules near a plan's own. Each keeps the fixed decokes, the Calendar and any added rows."""

from itertools import islice

import pandas as pd

from gdp_furnaces.case.schedules import schedule_text
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.problem.schedules.neighbours import Walk
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Method, Request
from gdp_furnaces.solvers.states import timetable_of

_LISTED = 5
_CENT = 0.01
# The neighbours that are solved hold this many furnace-steps in all. More would make every `solve` slower.
_FURNACE_STEPS = 4096
_FEWEST, _MOST = 3, 24  # a plant so large that it would get fewer than the fewest gets none
_WIDTH = 9  # narrow, so that so short a walk reaches the neighbours of the runner-up too


def walk_around(problem: Problem, plan: Plan, fixed: Schedule, found: Found) -> Walk:
    """Return a walk that knows the plan, and the other schedules that its search solved."""
    walk = Walk(problem.following(plan.feeds_by_furnace), fixed, _WIDTH)
    walk.record(plan.schedule, _objective_usd(problem, plan))
    for objective, other in () if problem.extension else found.solved:  # they may break an added constraint
        if fixed.items() <= other.items():
            walk.record(other, objective)
    return walk


def solve_neighbours(
    problem: Problem, plan: Plan, walk: Walk, method: Method, found: Found, clock: Clock
) -> Plan | None:
    """Solve the walk's first schedules, and return the best one's plan if that beats the given plan."""
    start, to_beat, better = timetable_of(problem, plan), _objective_usd(problem, plan) + _CENT, None
    count = min(_FURNACE_STEPS // len(plan.furnaces), _MOST if problem.cyclic else 2 * _LISTED)
    for other in islice(walk, count if count >= _FEWEST else 0):
        if clock.stop:
            break
        answer = method.solve(Request(other, 0, found, start), clock)
        found = answer if answer.state else found  # which keeps the models that the method has set up
        if answer.profit_usd is not None and answer.load:
            walk.record(other, answer.profit_usd)
            if answer.profit_usd > to_beat:
                to_beat, better = answer.profit_usd, answer.load
    return read_plan(better(), problem) if better else None


def next_best(problem: Problem, plan: Plan, walk: Walk) -> pd.DataFrame:
    """List the best of the walk's other schedules."""
    rows = []
    for objective, other in [pair for pair in walk.ranked() if pair[1] != plan.schedule][:_LISTED]:
        profit, change = (
            objective + rules.move_cost_usd(problem, other),
            _change(problem, plan.schedule, other),
        )
        rows.append((schedule_text(other), profit, plan.profit_usd - profit, change))
    return pd.DataFrame(rows, columns=["schedule", "profit_usd", "loss_usd", "change"])


def _objective_usd(problem: Problem, plan: Plan) -> float:
    return plan.profit_usd - rules.move_cost_usd(problem, plan.schedule)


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
