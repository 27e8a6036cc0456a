"""Soft limits: each has a slack with a high penalty, so that a plant with no plan shows which it breaks."""

from collections.abc import Callable
from typing import NamedTuple

from pyomo.core import Any, ConcreteModel, Constraint, NonNegativeReals, Var

from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import Term

# These are named by their rows. The feed's and the tanks' limits are bounds, and their slacks are named
# "feed", "full" and "empty".
PLANT_LIMITS = ("compressor_limit", "splitter_limit")
SLOT_LIMITS = ("crew_limit", "handover")
FEED_STEPS = ("feed_rise", "feed_fall")
PLANT_RULES = ("contract", *FEED_STEPS)
# A rise and a fall share one slack, since one input limits both.
_STEP_OF = {
    f"{level}_{way}": f"{level}_step" for level in ("feed", "load", "conversion") for way in ("rise", "fall")
}


class Slack(NamedTuple):
    """The place at which a soft limit is broken."""

    limit: str
    subject: str  # a tank, a product or a furnace, if the limit has one
    step: int


def add_slacks(
    m: ConcreteModel, problem: Problem, rows: tuple[str, ...], penalty: Callable[[str, str], float]
) -> Term:
    """Make the feed limit, the tanks and these rows soft, and return the total penalty.

    `penalty` takes a limit and its subject, and gives the cost of one model unit. `m.slack` holds costs,
    since amounts would spoil the objective's scale; `slack_amounts` turns them back.
    """
    m.slack = Var(Any, dense=False, domain=NonNegativeReals, initialize=0)
    m.slack_penalty = penalty

    def slack(limit: str, subject: str, step: int) -> Term:
        return m.slack[limit, subject, step] / penalty(limit, subject)

    m.feed_limit, m.tank_size = Constraint(m.steps), Constraint(m.tanks, m.steps)
    for step, feed in m.fresh_feed.items():
        m.feed_limit[step] = feed - slack("feed", "", step) <= feed.ub
        feed.setub(None)
    for at, stock in m.stock.items():
        m.tank_size[at] = (stock.lb, stock - slack("full", *at) + slack("empty", *at), stock.ub)
        stock.bounds = (None, None)
    horizon = problem.horizon
    for limit in rows:
        for at, row in m.component(limit).items():
            subject, step = "", at
            if limit == "contract":
                subject, step = at
            elif isinstance(at, tuple):
                # A furnace's days share one slack a week, which keeps the model small.
                subject, step = at[0], horizon.week_of(at[1]) * horizon.steps_a_week
            row.set_value(row.body - slack(_STEP_OF.get(limit, limit), subject, step) <= row.ub)
    return sum(m.slack.values())


def slack_amounts(m: ConcreteModel, costs: dict[tuple, float]) -> dict[Slack, float]:
    """Return by how much each limit is broken, given what each of `m.slack` costs."""
    return {Slack(*at): cost / m.slack_penalty(*at[:2]) for at, cost in costs.items()}


def build_least_slack(problem: Problem, fixed: Schedule, slots: bool) -> ConcreteModel:
    """Return the `calendar` formulation that minimises its slacks. `slots` makes crews and handover soft."""
    m = build_calendar(problem, fixed)
    # A decoke slot weighs as much as a million tonnes, so that the crew limit is the last to be broken.
    rows = (*PLANT_LIMITS, *PLANT_RULES, *(SLOT_LIMITS if slots else ()))
    weights = dict.fromkeys(SLOT_LIMITS, 1000.0) | {"contract": 0.5}  # a contract gives before its tank
    total = add_slacks(m, problem, rows, lambda limit, _: weights.get(limit, 1.0))
    # A trace of profit keeps the rest of the plan from being arbitrary.
    m.profit.expr = 1e-6 * m.profit.expr - total
    return m
