"""HiGHS, for linear and mixed-integer linear problems."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gdp_furnaces.errors import PlanningError
from gdp_furnaces.solvers.abandoning import sheltered
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Mask, Vector

Ending = Literal["optimal", "infeasible", "unbounded", "unbounded or infeasible", "limit"]

_ENDINGS: dict[str, Ending] = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded or infeasible",
    "kTimeLimit": "limit",
    "kIterationLimit": "limit",
    "kSolutionLimit": "limit",  # of nodes too
    "kObjectiveBound": "limit",
    "kObjectiveTarget": "limit",
    "kInterrupt": "limit",
}
# The oldest highspy that we allow lacks these. They only save time.
_NEWER_OPTIONS = (
    *(f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")),
    "mip_allow_cut_separation_at_nodes",
)
# From this many nonzeros on, an LP can take seconds, so it looks out for Ctrl-C as it iterates.
_LARGE_LP = 50_000


class HighsError(PlanningError):
    """HiGHS refused a call or broke down, which says nothing about the plant."""


class Highs:
    """A silent `highspy.Highs` on one thread, with all its methods. A call that fails raises HighsError."""

    def __init__(self, **options: Any) -> None:
        self._highs = highspy.Highs()
        self.set_options(**{"output_flag": False, "threads": 1} | options)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self._highs, name)

        def checked(*args: Any) -> Any:
            answer = method(*args)
            status = answer[0] if isinstance(answer, tuple) else answer
            if isinstance(status, highspy.HighsStatus) and status == highspy.HighsStatus.kError:
                raise _failure(f"it refused {name}")
            return answer

        return checked

    def set_options(self, **options: Any) -> None:
        for name, setting in options.items():
            if name in _NEWER_OPTIONS and self._highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
                continue
            if self._highs.setOptionValue(name, setting) != highspy.HighsStatus.kOk:
                raise _failure(f"it refused the option {name} = {setting}")

    def run(self, clock: Clock) -> Ending:
        """Solves from the last basis, within the clock's time."""
        if ending := self._attempt(clock):
            return ending
        # Numerical trouble nearly always comes from an old basis or from presolve.
        _, presolve = self.getOptionValue("presolve")
        self.clearSolver()
        self.set_options(presolve="off")
        ending = self._attempt(clock)
        self.set_options(presolve=presolve)
        if not ending:
            raise _failure(f'it ended with "{self.modelStatusToString(self.getModelStatus())}"')
        return ending

    def point(self) -> Vector | None:
        """The last run's answer, if that keeps every row and bound."""
        found = self.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return np.array(self.getSolution().col_value) if found else None

    @sheltered()
    def _attempt(self, clock: Clock) -> Ending | None:
        def interrupt(event: Any) -> None:  # coming back to Python also lets it see a Ctrl-C
            event.interrupt(clock.stop is not None)

        # HiGHS holds its limit against all the runs of one object together.
        self.set_options(time_limit=self.getRunTime() + min(clock.remaining, 1e9))
        callbacks = [self._highs.cbMipInterrupt]
        if self.getNumNz() >= _LARGE_LP:
            callbacks += [self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt]
        for callback in callbacks:
            callback.subscribe(interrupt)
        # A run fixes the count of threads for every later one, anybody's, unless the pool is dropped.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            failed = self._highs.run() == highspy.HighsStatus.kError
        finally:
            highspy.Highs.resetGlobalScheduler(True)
            for callback in callbacks:
                callback.unsubscribe(interrupt)
        return None if failed else _ENDINGS.get(self.getModelStatus().name)


def _failure(what: str) -> HighsError:
    return HighsError(
        f"The solver HiGHS failed: {what}. This says nothing about whether the plant has a plan."
    )


@dataclass(frozen=True)
class MilpAnswer:
    x: Vector | None
    infeasible: bool  # proven so; with neither this nor x, a limit came first


def solve_milp(
    cost: Vector,
    matrix: sparse.sparray,
    bounds: Bounds,
    integer: Mask,
    clock: Clock,
    **options: Any,
) -> MilpAnswer:
    """Minimise, with these options of HiGHS."""
    highs = _loaded(cost, matrix, bounds, integer, **options)
    ending = highs.run(clock)
    return MilpAnswer(highs.point(), infeasible=ending == "infeasible")


def _loaded(cost: Vector, matrix: sparse.sparray, bounds: Bounds, integer: Mask, **options: Any) -> Highs:
    columns = sparse.csc_array(matrix)
    problem = highspy.HighsLp()
    problem.num_row_, problem.num_col_ = columns.shape
    problem.col_cost_, problem.col_lower_, problem.col_upper_ = cost, bounds.lower, bounds.upper
    problem.row_lower_, problem.row_upper_ = bounds.row_lower, bounds.row_upper
    problem.a_matrix_.start_, problem.a_matrix_.index_ = columns.indptr, columns.indices
    problem.a_matrix_.value_ = columns.data
    kinds = highspy.HighsVarType
    problem.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in integer]

    highs = Highs(**options)
    highs.passModel(problem)
    return highs


class Milp:
    """A mixed-integer linear programme to minimise, written block by block."""

    def __init__(self) -> None:
        self._columns: list[tuple[Vector, ...]] = []
        self._entries: list[tuple[Vector, Indexes, Indexes]] = []
        self._row_ends: list[tuple[Vector, ...]] = []
        self._size = self._rows = 0

    def add_columns(
        self,
        count: int,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        whole: bool = False,
    ) -> Indexes:
        """Add some variables, and return their columns."""
        self._columns.append(tuple(np.broadcast_to(each, count) for each in (cost, lower, upper, whole)))
        self._size += count
        return np.arange(self._size - count, self._size)

    def add_rows(
        self, terms: Iterable[tuple[Any, Indexes]], lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        """Add lower <= sum(matrix @ x[columns]) <= upper, with a matrix and its columns in each term."""
        for matrix, columns in terms:
            entries = sparse.coo_array(matrix)
            self._entries.append((entries.data.astype(float), self._rows + entries.row, columns[entries.col]))
        count = entries.shape[0]
        self._row_ends.append(tuple(np.broadcast_to(each, count).astype(float) for each in (lower, upper)))
        self._rows += count

    def _arrays(self) -> tuple[Vector, sparse.sparray, Bounds, Mask]:
        cost, lower, upper, whole = map(np.concatenate, zip(*self._columns, strict=True))
        weights, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array((weights, (rows, columns)), shape=(self._rows, self._size))
        return (
            cost,
            matrix,
            Bounds(lower, upper, *map(np.concatenate, zip(*self._row_ends, strict=True))),
            whole,
        )

    def loaded(self) -> Highs:
        """Return a solver that holds the programme, to change it and solve it again from the last basis."""
        return _loaded(*self._arrays())

    def solve(self, clock: Clock, **options: Any) -> MilpAnswer:
        """Minimise, with these options of HiGHS."""
        return solve_milp(*self._arrays(), clock, **options)
