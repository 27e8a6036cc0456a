"""The results of `compare`, and of its study of the relaxations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.plan import Plan
from gdp_furnaces.results.checks import Audit, Size
from gdp_furnaces.results.solution import Result

WITHOUT_BM5 = "paper without BM5"


@dataclass(frozen=True)
class Trial:
    """What one formulation gave in a comparison.

    A figure that was not reached is None, and `problem` says why. `relaxed_shutdown` is a table of furnace by
    time step, which says how far the relaxation has each furnace down, from 0 to 1. `big_m` has a row for
    each family of constraints, with the columns family, rows, smallest, largest, unit and source.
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
    profit_at_best_usd: float | None = None  # its own solve at the best schedule that any formulation found


class StudyStep(NamedTuple):
    """A model on the way from `paper` to `calendar`, and how it differs from the one before."""

    name: str
    change: str
    relaxation_usd: float | None


class ScaledM(NamedTuple):
    """The relaxation of big-M with every M at a multiple of its smallest valid value."""

    factor: float  # on each row's smallest valid M
    relaxation_usd: float | None


class TreePoint(NamedTuple):
    """The state of a branch and bound after one of its nodes."""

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
    """Where the relaxations' gaps come from, and what a tighter relaxation saves in a search."""

    steps: tuple[StudyStep, ...]
    m_scale: tuple[ScaledM, ...]
    races: tuple[Race, ...]  # none when only relaxations were asked for


class Bm5(NamedTuple):
    """The paper's big-M for ethylene in eqs. 43-44, and the relaxation of `paper` without that constant."""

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
    """Several formulations of one case, side by side."""

    case: Case
    trials: Mapping[str, Trial]
    time_limit_seconds: float
    relaxations_only: bool = False
    warnings: tuple[str, ...] = ()
    bm5: Bm5 | None = None  # where `paper` stands beside `bigm` or `mbigm`
    study: Study | None = None
    gams: GamsRun | None = None

    def __repr__(self) -> str:
        lines = [f"Comparison for {self.case.settings.name}"]
        for name, trial in self.trials.items():
            figures = {"relaxation": trial.relaxation_usd, "profit": trial.result and trial.result.profit_usd}
            figures["at the best schedule"] = trial.profit_at_best_usd
            parts = [f"{what} {usd:,.2f} $" for what, usd in figures.items() if usd is not None]
            parts += filter(None, [trial.result.status if trial.result else None, trial.problem])
            lines.append(f"  {name}: {'; '.join(parts)}")
        return "\n".join(lines)

    @property
    def relaxations_usd(self) -> dict[str, float]:
        """The relaxations that were reached, by formulation."""
        return {name: t.relaxation_usd for name, t in self.trials.items() if t.relaxation_usd is not None}

    @property
    def best_profit_usd(self) -> float | None:
        """The profit of the best plan that passed its audit, or None if there is no such plan."""
        results = (trial.result for trial in self.trials.values())
        return max((r.profit_usd for r in results if r is not None and r.audit.passed), default=None)
