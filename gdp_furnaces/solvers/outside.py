"""Handing the model to an outside solver, and believing no more of its answer than it shows."""

import io
import logging
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.log import LoggingIntercept
from pyomo.environ import ConcreteModel
from pyomo.opt import SolutionStatus, SolverStatus
from pyomo.opt import TerminationCondition as Ended

from gdp_furnaces.errors import PlanningError
from gdp_furnaces.model.formulations import split_ranged_rows
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.abandoning import sheltered
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Relaxed, Request, loader, relaxed_from
from gdp_furnaces.solvers.nlp.one_off import solve_once, solve_relaxation, with_binaries
from gdp_furnaces.solvers.nlp.program import Program, Vector
from gdp_furnaces.solvers.outside_interfaces import call, family, find_solver

# Only these bound the profit, or show that there is no plan. Pyomo's "optimal" and "infeasible" also stand
# for a local solver's, and through GAMS for a search that stopped early. Couenne hands back no bound.
_GLOBAL = ("scip", "gurobi", "baron")
_INTERRUPTS = (Ended.userInterrupt, Ended.resourceInterrupt)
_FAILURES = (Ended.error, Ended.licensingProblems, Ended.solverFailure, Ended.internalSolverError)
_NO_PLAN = (Ended.infeasible, Ended.infeasibleOrUnbounded, Ended.unbounded)
_GAMS_PLANS = (SolutionStatus.optimal, SolutionStatus.locallyOptimal, SolutionStatus.feasible)
_OURS = "Try it without --solver."


class OutsideSolver:
    """A solver that Pyomo can call, on a reformulated model that already holds any decokes that are fixed."""

    def __init__(self, model: ConcreteModel, name: str) -> None:
        split_ranged_rows(model)
        self._model, self._program, self._name = model, Program(model), name

    def relax(self, clock: Clock) -> Relaxed:
        return relaxed_from(self._model, self._program, solve_relaxation(self._program, clock))

    def solve(self, request: Request, clock: Clock) -> Found:
        found = solve_outside(self._model, self._program, self._name, clock, request.gap)
        return replace(found, outside=True)


@sheltered()
def solve_outside(model: ConcreteModel, program: Program, name: str, clock: Clock, gap: float) -> Found:
    answer = _answer(model, name, clock, gap)
    if answer is None:
        return Found(clock.stop or "interrupted", name)
    ended = answer.solver.termination_condition
    clock.interrupted |= ended in _INTERRUPTS  # a solver may catch Ctrl-C itself
    failed = _failed(answer) and not clock.interrupted
    status: Status = "search incomplete" if failed else "heuristic stop"
    status = clock.stop or ("time limit" if ended == Ended.maxTimeLimit else status)
    is_global = family(name) in _GLOBAL and not failed

    point = _point(answer, model, program)
    if point is None:
        if ended == Ended.licensingProblems:
            raise PlanningError(f"{name} has no licence for this model. Check the licence's limits.", _OURS)
        if failed:
            raise PlanningError(f"{name} could not solve the model ({_words(answer)}).", _OURS)
        if ended == Ended.infeasible and is_global and not clock.stop:
            return Found("search closed", name)
        return Found(status, f"{name}, with no proof that none exists")

    # Outside tolerances are looser than the audit's, so Ipopt finishes the plan at the solver's schedule.
    at_schedule = with_binaries(program, point)
    plan = solve_once(program, at_schedule, Clock(), point)
    if not plan.solved:
        plan = solve_once(program, at_schedule, Clock())
    if not plan.solved:
        return Found(clock.stop or "search incomplete", f"{name}, whose schedule Ipopt could not solve")
    profit = plan.objective * KILO
    bound = _bound_usd(answer, profit) if is_global else None
    closed = bound is not None and bound - profit <= (gap + 1e-6) * abs(profit)
    if closed and ended == Ended.optimal and not clock.stop:
        status = "proven"
    clock.note(profit, bound, 1, last=True)
    return Found(status, name, profit, bound, 1, load=loader(model, program, plan.x))


def _answer(model: ConcreteModel, name: str, clock: Clock, gap: float) -> Any:
    """None if there was no time to start, or Ctrl-C ended the solver before it could answer."""
    solver, log = find_solver(name), io.StringIO()
    if clock.stop:
        return None
    try:
        with LoggingIntercept(log, "pyomo", logging.WARNING):  # it logs a failed solver's whole listing
            return call(solver, name, model, clock.remaining, gap)
    except Exception as error:  # each interface raises its own kinds
        if clock.interrupted:
            return None
        lines = [line.strip() for line in log.getvalue().splitlines() if line.strip()]
        marked = [line for line in lines if line.startswith("***") or "licen" in line.lower()]
        said = [f"Its log: {line}" for line in (marked or lines)[-4:]]
        raise PlanningError(f"{name} could not solve the model: {error}", *said, _OURS) from error


def _failed(answer: Any) -> bool:
    # Through GAMS, the model's status overwrites how the solver ended, so that a crash can read "optimal".
    broke_off = _is_gams(answer) and answer.solver.status not in (SolverStatus.ok, SolverStatus.warning)
    return broke_off or answer.solver.termination_condition in _FAILURES


def _words(answer: Any) -> str:
    said = (answer.solver.termination_message, answer.solver.message)
    words = next((text for text in said if text and isinstance(text, str)), None)
    ended = answer.solver.termination_condition
    return words.replace("\\x3a", ":") if words else str(ended if ended in _FAILURES else "it broke off")


def _point(answer: Any, model: ConcreteModel, program: Program) -> Vector | None:
    """The solver's plan, if it has one with whole decokes."""
    if not len(answer.solution) or answer.solver.termination_condition in _NO_PLAN:
        return None
    solution = answer.solution(0)
    # GAMS always gives levels, if only those that it started from.
    if not solution.variable or (_is_gams(answer) and solution.status not in _GAMS_PLANS):
        return None
    answer.solver.status = SolverStatus.ok  # or Pyomo would not load a plan found before a failure
    model.solutions.load_from(answer)
    point = np.array([variable.value or 0.0 for variable in program.variables])
    whole = np.all(np.abs(point - np.round(point))[program.binary] <= 1e-4)
    return np.nan_to_num(point) if whole else None


def _is_gams(answer: Any) -> bool:
    return str(answer.solver.name).startswith("GAMS")


def _bound_usd(answer: Any, profit: float) -> float | None:
    bound = answer.problem.upper_bound
    if not isinstance(bound, int | float) or not abs(bound) < 1e19:
        return None
    # Below a plan by more than the solver's tolerance, it is no bound.
    return max(bound * KILO, profit) if bound * KILO >= profit - 1e-6 * abs(profit) else None
