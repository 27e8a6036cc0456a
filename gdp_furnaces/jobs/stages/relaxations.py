"""The big-M and hull models of a verification, built and relaxed in a second process during the search.

That process keeps both models. Once there is a plan, it solves them at the plan's schedule while this
process works on the paper's formulation. Models and solvers are imported where they are used, so that a
command can start the second process first.
"""

from __future__ import annotations

import gc
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.jobs.processes import Worker, can_start, outcome
from gdp_furnaces.results.checks import REFORMULATIONS, Size
from gdp_furnaces.solvers.clock import Clock

if TYPE_CHECKING:
    from gdp_furnaces.jobs.stages.reformulations import Bound, FixedSolve, PlanOutline, Reformulation
    from gdp_furnaces.problem.data import Extension

_SECONDS = 120.0  # for each solve
_WORTH_A_PROCESS = 60  # furnace-weeks; a smaller plant is done before a process has started


class Reformulated(NamedTuple):
    """What one reformulation gave. Its size is None if it was never built."""

    size: Size | None
    bound: Bound
    at_schedule: FixedSolve


class _KeptModels:
    """The reformulations of one case that this process has built so far."""

    def __init__(self, extension: Extension | None = None) -> None:
        self._extension = extension
        self._built: dict[str, Reformulation] = {}

    def relax(self, case: Case, name: str, clock: Clock) -> tuple[Size, Bound]:
        from gdp_furnaces.jobs.stages.reformulations import relaxation_bound

        model = self.model(case, name)
        return model.size, relaxation_bound(model.program, clock)

    def model(self, case: Case, name: str) -> Reformulation:
        from gdp_furnaces.jobs.stages.reformulations import Reformulation

        if name not in self._built:
            self._built[name] = Reformulation(case, name, self._extension)
        return self._built[name]


_in_worker = _KeptModels()  # only a worker fills this, and a worker serves one case


def _relax_in_worker(case: Case, name: str) -> tuple[Size, Bound]:
    return _in_worker.relax(case, name, Clock(_SECONDS))


def _solve_in_worker(case: Case, name: str, plan: PlanOutline) -> FixedSolve:
    return _in_worker.model(case, name).solve_at(plan, Clock(_SECONDS))


class Relaxations:
    """The work on big-M and hull. The worker starts with hull; what it has not begun is done here instead."""

    def __init__(self, case: Case, worker: Worker, extension: Extension | None = None) -> None:
        self.case, self._worker, self.extension = case, worker, extension
        self._here = _KeptModels(extension)
        self._relaxed_here: dict[str, tuple[Size, Bound]] = {}
        self._relaxing: dict[str, Future] = {}
        self._solving: dict[str, Future] = {}
        # The caller's function stays in this process, since another may be unable to import it.
        if can_start() and not extension and len(case.furnaces) * case.horizon >= _WORTH_A_PROCESS:
            worker.submit(gc.disable)  # it keeps its models to the end, so a sweep would free little
            self._relaxing = {name: worker.submit(_relax_in_worker, case, name) for name in ("hull", "bigm")}

    def start_solving(self, plan: PlanOutline) -> None:
        """Ask the worker to solve its models at this plan's schedule."""
        self._solving = {
            name: self._worker.submit(_solve_in_worker, self.case, name, plan) for name in self._relaxing
        }

    def results(self, plan: PlanOutline, clock: Clock) -> dict[str, Reformulated]:
        """Return each reformulation's size, relaxation and solve at the plan's schedule."""
        return {name: self._result(name, plan, clock) for name in REFORMULATIONS}

    def _result(self, name: str, plan: PlanOutline, clock: Clock) -> Reformulated:
        from gdp_furnaces.jobs.stages.reformulations import FixedSolve

        if name in self._relaxing and self._relaxing[name].cancel():
            del self._relaxing[name]
            self._solving[name].cancel()
        if name in self._relaxing:
            relaxed, why = _awaited(self._relaxing[name], clock)
            size, bound = relaxed or (None, (None, why))
            solved, why = _awaited(self._solving[name], clock)
            return Reformulated(size, bound, solved or FixedSolve(problem=why))
        if clock.stop:
            return Reformulated(None, (None, clock.stop), FixedSolve(problem=clock.stop))
        if name not in self._relaxed_here:
            self._relaxed_here[name] = self._here.relax(self.case, name, clock)
        solved = self._here.model(self.case, name).solve_at(plan, clock)
        return Reformulated(*self._relaxed_here[name], solved)


def _awaited(job: Future, clock: Clock) -> tuple[Any, str]:
    """Wait for a job, and return its value, or else None and why it has none."""
    while not (job.done() or clock.stop):
        time.sleep(0.02)
    found, why = outcome(job) if job.done() else (None, clock.stop)
    return found, str(why)


_under_way: ContextVar[Relaxations | None] = ContextVar("relaxations", default=None)


@contextmanager
def relaxations_of(case: Case, extension: Extension | None = None) -> Iterator[Relaxations | None]:
    """Start the relaxations, unless a caller already has. Only the paper's policy has any."""
    if case.settings.policy != "cyclic":
        yield None
    elif (started := _under_way.get()) and started.case is case and not extension:
        yield started
    else:
        with Worker() as worker:
            token = _under_way.set(Relaxations(case, worker, extension))
            try:
                yield _under_way.get()
            finally:
                _under_way.reset(token)
