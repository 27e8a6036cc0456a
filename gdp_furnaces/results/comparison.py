"""What `compare` finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.plan import Plan
from gdp_furnaces.results.checks import Audit
from gdp_furnaces.results.solution import Result

WITHOUT_BM5 = "paper without BM5"


class Size(NamedTuple):
    variables: int  # binaries included
    binaries: int
    constraints: int
    disjunctions: int


@dataclass(frozen=True)
class Trial:
    """One formulation in a comparison. What was not reached is None, and `problem` says why.

    relaxed_shutdown is furnace by time step: how far the relaxation has the furnace down, 0 to 1.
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


class StudyStep(NamedTuple):
    """A model on the way from `paper` to `calendar`, and how it differs from the one before."""

    name: str
    change: str
    relaxation_usd: float | None


class ScaledM(NamedTuple):
    factor: float  # on each row's smallest valid M
    relaxation_usd: float | None


class TreePoint(NamedTuple):
    nodes: int
    seconds: float  # of CPU
    bound_usd: float | None


class Tree(NamedTuple):
    """A plain branch and bound on one formulation. Its trace has a point for each node."""

    status: str  # "out of nodes", or as a plan's
    profit_usd: float | None
    trace: tuple[TreePoint, ...]

    @property
    def end(self) -> TreePoint:
        return self.trace[-1] if self.trace else TreePoint(0, 0.0, None)


class Race(NamedTuple):
    """The same branch and bound on several formulations of one plant."""

    plant: str  # in words
    case: Case
    most_nodes: int
    trees: Mapping[str, Tree]


class Study(NamedTuple):
    steps: tuple[StudyStep, ...]
    m_scale: tuple[ScaledM, ...]
    races: tuple[Race, ...]  # none when only relaxations were asked for


class Bm5(NamedTuple):
    ethylene_t: float
    relaxation_without_usd: float | None  # of `paper`


@dataclass(frozen=True)
class GamsRun:
    """A run that a user made in GAMS. It has a plan, equations and an audit if its file has every level."""

    file: str
    schedule: Schedule
    same_inputs: bool  # the file lists all of its data, and they are the case's
    stated_profit_usd: float | None
    plan: Plan | None = None
    equations: pd.DataFrame | None = None  # as in a verification
    audit: Audit | None = None
    here: Result | None = None  # its schedule, solved by our own default method
    problem: str | None = None  # why that schedule has no plan here
    warnings: tuple[str, ...] = ()

    @property
    def keeps_equations(self) -> bool | None:
        return None if self.equations is None else bool(self.equations["passed"].all())


@dataclass(frozen=True)
class Comparison:
    """best_profit_usd is the best audited plan's; when only relaxations were asked for, there is none."""

    case: Case
    trials: Mapping[str, Trial]
    time_limit_seconds: float
    relaxations_only: bool = False
    warnings: tuple[str, ...] = ()
    bm5: Bm5 | None = None  # where `paper` stands beside `bigm` or `mbigm`
    study: Study | None = None
    gams: GamsRun | None = None

    @property
    def relaxations_usd(self) -> dict[str, float]:
        """Those that were reached."""
        return {name: t.relaxation_usd for name, t in self.trials.items() if t.relaxation_usd is not None}

    @property
    def best_profit_usd(self) -> float | None:
        results = (trial.result for trial in self.trials.values())
        return max((r.profit_usd for r in results if r is not None and r.audit.passed), default=None)
