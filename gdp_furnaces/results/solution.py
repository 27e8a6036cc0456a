"""The result of `solve`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import Decoke, decokes
from gdp_furnaces.results.checks import AddedConstraint, Audit, Verification
from gdp_furnaces.results.display import result_html, result_lines
from gdp_furnaces.results.next_decokes import Slips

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
    """The best profit and the bound at one moment of a search."""

    seconds: float
    profit_usd: float | None
    bound_usd: float | None
    iterations: int


@dataclass(frozen=True)
class Advice:
    """What a planner may want to know beyond the plan itself, as three tables.

    `run_limits` has a row for each run. Its columns are furnace, first_week, last_week, running_weeks,
    first_day, last_day, running_days, last_roughness, peak_inlet_bar, peak_tmt_c, and ended_by, which says in
    words what stops the run being a step longer.

    `marginal_values` has a row for each limit, at this schedule. Its columns are limit (in words),
    weeks_binding and binds_in_week_1; dual_usd_per_t, the profit from one more tonne where the limit binds,
    or from one more tonne of tank; finite_difference_usd_per_t and agrees, which check that and are NaN and
    None where it was not checked; and horizon_usd, the profit from a tonne a week more in every week.

    `next_best` lists the best schedules that were solved near the plan's,
    with the columns schedule, profit_usd, loss_usd and change
    (in words).
    """

    run_limits: pd.DataFrame
    marginal_values: pd.DataFrame
    next_best: pd.DataFrame


@dataclass(frozen=True)
class Rival:
    """A schedule from the workbook, such as the user's own or a published one, solved in our model."""

    schedule: Schedule
    profit_usd: float | None
    problems: tuple[str, ...] = ()  # why it has no profit, or what its profit assumes


@dataclass(frozen=True)
class Result:
    """A plan, with how it was found and how it was checked."""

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
    forced: tuple[str, ...] = ()  # the warnings, which come first, that frozen days or notice were not kept
    slips: Mapping[str, Slips] = field(default_factory=dict)  # of each furnace whose next decoke is near
    steadiness_usd: float = 0.0  # the profit that was given up to hold still and to even out shortfalls
    rules_cost_usd: float | None = None  # of all the operating rules at this schedule, with steadiness_usd
    method: str = "auto"  # as the caller named it
    account: str = ""  # which model did what, in sentences, if more than the default took part
    added: tuple[AddedConstraint, ...] = ()  # with `extend`

    def __repr__(self) -> str:
        return "\n".join(result_lines(self))

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the same lines, and a chart of the schedule."""
        return result_html(self)

    @property
    def profit_usd(self) -> float:
        return self.plan.profit_usd

    @property
    def schedule(self) -> Schedule:
        return self.plan.schedule

    @property
    def decokes(self) -> list[Decoke]:
        """The plan's decokes in order of time, each as long as the feed of the run that it ends makes it."""
        return decokes(resolve(self.case).following(self.plan.feeds_by_furnace), self.schedule)

    @property
    def gap(self) -> float | None:
        """The search bound's excess over the profit, as a share of the profit.

        It is None if there is no bound.
        """
        if self.search_bound_usd is None:
            return None
        return max(0.0, self.search_bound_usd - self.profit_usd) / max(abs(self.profit_usd), 1.0)
