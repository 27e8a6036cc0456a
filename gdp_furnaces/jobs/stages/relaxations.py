"""The relaxation bounds that stand beside a plan, solved in a second process while the search runs.

Models and solvers are imported where they are used, so that a command can start that process first.
"""

import gc
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from gdp_furnaces.case.data import Case
from gdp_furnaces.jobs.processes import Worker, can_start, outcome
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.clock import Clock

if TYPE_CHECKING:
    from gdp_furnaces.solvers.nlp.program import Program

_NAMES = ("paper", "bigm", "hull")
_SECONDS = 120.0  # for each
_WORTH_A_PROCESS = 60  # furnace-weeks

Bound = tuple[float | None, str]  # in $, or else why there is none


def _bound(program: "Program", clock: Clock) -> Bound:
    from gdp_furnaces.solvers.nlp.one_off import solve_relaxation

    relaxed = solve_relaxation(program, clock)
    return (
        (relaxed.objective * KILO, "") if relaxed.solved else (None, clock.stop or "Ipopt did not converge")
    )


def _built_and_solved(case: Case, name: str, clock: Clock | None = None) -> Bound:
    from gdp_furnaces.model import formulations
    from gdp_furnaces.solvers.nlp.program import Program

    return _bound(Program(formulations.build(resolve(case), name, {})), clock or Clock(_SECONDS))


class Relaxations:
    """The relaxations with no decoke fixed. A worker takes them from one end, and `bounds` from the other."""

    def __init__(self, case: Case, worker: Worker) -> None:
        self.case = case
        self._jobs: dict[str, Future] = {}
        if can_start() and len(case.furnaces) * case.horizon >= _WORTH_A_PROCESS:
            worker.submit(gc.disable)  # it builds three models and ends, so a sweep would free little
            self._jobs = {name: worker.submit(_built_and_solved, case, name) for name in reversed(_NAMES)}

    def bounds(self, paper: "Program", clock: Clock) -> dict[str, Bound]:
        return {name: self._one(name, paper, clock) for name in _NAMES}

    def _one(self, name: str, paper: "Program", clock: Clock) -> Bound:
        job = self._jobs.get(name)
        if job is None or job.cancel():
            if clock.stop:
                return None, clock.stop
            return _bound(paper, clock) if name == "paper" else _built_and_solved(self.case, name, clock)
        while not (job.done() or clock.stop):
            time.sleep(0.02)
        found, why = outcome(job) if job.done() else (None, clock.stop)
        return found or (None, str(why))


_under_way: ContextVar[Relaxations | None] = ContextVar("relaxations", default=None)


@contextmanager
def relaxations_of(case: Case) -> Iterator[Relaxations | None]:
    """Start the relaxations, unless a caller already has. Only the paper's policy has any."""
    if case.settings.policy != "cyclic":
        yield None
    elif (started := _under_way.get()) and started.case is case:
        yield started
    else:
        with Worker() as worker:
            token = _under_way.set(Relaxations(case, worker))
            try:
                yield _under_way.get()
            finally:
                _under_way.reset(token)
