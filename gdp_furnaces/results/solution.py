"""What `solve` finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.plan import Plan
from gdp_furnaces.results.checks import Audit, Verification

if TYPE_CHECKING:  # a worker that only solves relaxations starts sooner without it
    import pandas as pd

Status = Literal[
    "search closed",  # no open branch can beat the plan by the gap; NLPs were solved locally, so no proof
    "schedule fixed",  # every decoke was given
    "heuristic stop",  # the search stopped by itself, since more work was no longer paying
    "proven",  # a global solver closed the gap
    "search incomplete",  # a branch's NLP failed every retry and might hold a better plan
    "time limit",
    "interrupted",
    "audit failed",
]


class Step(NamedTuple):
    """A moment in a search."""

    seconds: float
    profit_usd: float | None
    bound_usd: float | None
    iterations: int


@dataclass(frozen=True)
class Advice:
    """For the planner.

    run_limits, a row a run: furnace, first_week, last_week, running_weeks, last_roughness, peak_inlet_bar,
        ended_by (what stops it being a step longer, in words), first_day, last_day, running_days, peak_tmt_c.
    marginal_values, a row a limit, at this schedule: limit (in words), weeks_binding, dual_usd_per_t (of a
        tonne let through where it binds, or of a tonne of tank), finite_difference_usd_per_t and agrees
        (NaN and None where it was not checked), horizon_usd (of a tonne a week more in every week),
        binds_in_week_1.
    next_best, best first: schedule, profit_usd, loss_usd, change (in words).
    """

    run_limits: pd.DataFrame
    marginal_values: pd.DataFrame
    next_best: pd.DataFrame


@dataclass(frozen=True)
class Rival:
    """A schedule from the workbook, solved in our model."""

    schedule: Schedule
    profit_usd: float | None
    problems: tuple[str, ...] = ()  # why it has no profit, or what its profit assumes


@dataclass(frozen=True)
class Result:
    case: Case
    plan: Plan
    audit: Audit
    status: Status
    formulation: str
    solver: str  # in words, such as "branch and bound"
    search_bound_usd: float | None  # None where the method gives none
    seconds: float  # build and search
    iterations: int  # nodes, or major iterations
    history: tuple[Step, ...] = ()
    fixed: Schedule = field(default_factory=dict)  # decokes that the caller fixed
    warnings: tuple[str, ...] = ()
    verification: Verification | None = None  # the cyclic policy only
    advice: Advice | None = None
    own_plan: Rival | None = None
    published: Rival | None = None

    @property
    def profit_usd(self) -> float:
        return self.plan.profit_usd

    @property
    def schedule(self) -> Schedule:
        return self.plan.schedule

    @property
    def gap(self) -> float | None:
        if self.search_bound_usd is None:
            return None
        return max(0.0, self.search_bound_usd - self.profit_usd) / max(abs(self.profit_usd), 1.0)
