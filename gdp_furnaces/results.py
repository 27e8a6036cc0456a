"""What the commands find, for the reports and for Python callers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.plan import Plan

AUDIT_TOLERANCE = 1e-6

Status = Literal[
    "search closed",  # no open branch can beat the plan by the gap; NLPs were solved locally, so no proof
    "schedule fixed",  # every cleanup was given
    "heuristic stop",  # outer approximation, or an outside local solver, ran out of progress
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
class Audit:
    """checks has a row a check: check, rows, worst_residual (scaled), where, passed."""

    checks: pd.DataFrame

    @property
    def max_residual(self) -> float:
        return float(self.checks["worst_residual"].max(skipna=False))

    @property
    def passed(self) -> bool:
        return bool(self.checks["passed"].all())


@dataclass(frozen=True)
class Verification:
    """A plan against the paper's own formulation.

    equations has a row for each of 1-60: equation, meaning, rows, worst_residual (scaled), where, passed.
    """

    equations: pd.DataFrame
    paper_plan: Plan | None  # the paper's formulation solved alone at the same schedule
    relaxations_usd: Mapping[str, float | None]  # paper, bigm and hull; None if not reached
    notes: tuple[str, ...] = ()  # why something is missing; big-M values that are too small


@dataclass(frozen=True)
class Advice:
    """For the planner.

    run_limits, a row a run: furnace, first_week, last_week, running_weeks, last_roughness,
        peak_inlet_bar, ended_by (what stops it being a week longer, in words).
    marginal_values, a row a limit: limit (in words), weeks_binding, dual_usd_per_t,
        finite_difference_usd_per_t, agrees. The worth of one more tonne in every week, at this schedule.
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
    solver: str  # in words, such as "branch and bound on Ipopt"
    search_bound_usd: float | None  # None where the method gives none
    seconds: float  # build and search
    iterations: int  # nodes, or major iterations
    history: tuple[Step, ...] = ()
    fixed: Schedule = field(default_factory=dict)  # cleanups that the caller fixed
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


class Size(NamedTuple):
    variables: int  # binaries included
    binaries: int
    constraints: int
    disjunctions: int


@dataclass(frozen=True)
class Trial:
    """One formulation in a comparison. What was not reached is None, and `problem` says why.

    relaxed_shutdown is furnace by week: how far the relaxation has the furnace down, 0 to 1.
    big_m has a row for each family of constraints: family, rows, smallest, largest, unit, source.
    """

    formulation: str
    size_before: Size | None = None  # as written, with its disjunctions
    size: Size | None = None  # as solved
    build_seconds: float | None = None
    relaxation_usd: float | None = None
    relaxation_seconds: float | None = None
    relaxed_shutdown: pd.DataFrame | None = None
    big_m: pd.DataFrame | None = None
    result: Result | None = None
    problem: str | None = None
    infeasible: bool = False  # the problem is that no plan keeps the plant's limits


@dataclass(frozen=True)
class Comparison:
    """best_profit_usd is the best audited plan's; when only relaxations were asked for, there is none."""

    case: Case
    trials: Mapping[str, Trial]
    time_limit_seconds: float
    relaxations_only: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def best_profit_usd(self) -> float | None:
        results = (trial.result for trial in self.trials.values())
        return max((r.profit_usd for r in results if r is not None and r.audit.passed), default=None)


@dataclass(frozen=True)
class Outcome:
    """One scenario of a sweep. It has a result, or else a problem."""

    scenario: str
    changes: tuple[str, ...]  # in words
    result: Result | None = None
    problem: str | None = None
    infeasible: bool = False  # the problem is that no plan keeps the plant's limits


@dataclass(frozen=True)
class Sweep:
    """The first outcome, "Base", is the workbook as it stands."""

    case: Case
    outcomes: Mapping[str, Outcome]
