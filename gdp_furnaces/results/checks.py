"""The outcome of a plan's audit and of its verification."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.plan import Plan

if TYPE_CHECKING:  # a worker that only solves relaxations starts sooner without it
    import pandas as pd

AUDIT_TOLERANCE = 1e-6
REFORMULATIONS = ("bigm", "hull")  # of the Pyomo.GDP model
VERIFIED = ("paper", *REFORMULATIONS)  # the formulations that a verification solves


def same_profit(one_usd: float, other_usd: float) -> bool:
    """Tell whether two profits agree within the audit's tolerance, relative to the second."""
    return abs(one_usd - other_usd) <= AUDIT_TOLERANCE * max(abs(other_usd), 1)


class Size(NamedTuple):
    """The size of a model."""

    variables: int  # binaries included
    binaries: int
    constraints: int
    disjunctions: int


class AddedConstraint(NamedTuple):
    """A family of constraints or disjunctions that the caller added to the model with `extend`."""

    name: str
    kind: str
    rows: int
    description: str  # its `doc`, or else its first row
    worst_residual: float  # scaled, in the model that was solved

    @property
    def passed(self) -> bool:
        return self.worst_residual <= AUDIT_TOLERANCE


class AtSchedule(NamedTuple):
    """One formulation, solved by itself with a plan's decokes fixed.

    `binaries` is indexed by (furnace, week). For `paper` its columns are z1, z2, z3, y1, y2 and y3. For a
    reformulation they are the selected disjuncts: cycle (1, 2 or 3) and shutdown (0 or 1).
    """

    profit_usd: float
    binaries: pd.DataFrame
    other_plan: Plan | None = None  # a reformulation's own plan, kept only if its profit differs


def agreeing_weeks(case: Case, disjuncts: pd.DataFrame, paper: pd.DataFrame) -> pd.Series:
    """Tell for each furnace and week whether a reformulation's disjuncts match the paper's binaries.

    The cycle must be z1 + 2 z2 + 3 z3, and the furnace must be shut down where y3 is 1 or it has an outage.
    """
    outages = {furnace.name: case.event_steps(furnace.name, "outage") for furnace in case.furnaces}
    shut = (paper["y3"] == 1) | paper.index.map(lambda at: at[1] in outages[at[0]]).to_numpy(bool)
    cycle = paper["z1"] + 2 * paper["z2"] + 3 * paper["z3"]
    return (disjuncts["cycle"] == cycle) & (disjuncts["shutdown"] == shut)


@dataclass(frozen=True)
class Audit:
    """The outcome of recomputing a plan from the inputs.

    `checks` has a row for each check, with the columns check, rows, worst_residual (scaled), where and
    passed.
    """

    checks: pd.DataFrame

    @property
    def max_residual(self) -> float:
        return float(self.checks["worst_residual"].max(skipna=False))

    @property
    def passed(self) -> bool:
        return bool(self.checks["passed"].all())


@dataclass(frozen=True)
class Verification:
    """The outcome of checking a plan against the paper's formulation, and against Pyomo's big-M and hull.

    `equations` has a row for each of the paper's equations 1 to 60, with the columns equation, meaning, rows,
    worst_residual (scaled), where and passed.
    """

    equations: pd.DataFrame
    paper_plan: Plan | None  # the paper's formulation solved alone at the same schedule
    relaxations_usd: Mapping[str, float | None]  # paper, bigm and hull; None if not reached
    notes: tuple[str, ...] = ()  # why something is missing; big-M values that are too small
    ethylene_bm5_t: float | None = None  # the paper's BM5 for ethylene
    faults: tuple[str, ...] = ()  # disagreements that only an error in the program explains
    findings: tuple[str, ...] = ()  # those with a known cause, under which the plan stays valid
    better_plan: Plan | None = None  # paper_plan, if it earns more and passes the audit
    sizes: Mapping[str, Size] = field(default_factory=dict)  # of the formulations that were built
    at_schedule: Mapping[str, AtSchedule] = field(default_factory=dict)  # those that were solved
    refusing: tuple[str, ...] = ()  # the reformulations that do not admit the plan's schedule

    @property
    def passed(self) -> bool:
        return not (self.faults or self.findings)
