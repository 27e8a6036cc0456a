"""Outer approximation as a method, on any formulation that decides step by step."""

from collections.abc import Sequence
from functools import cached_property

from pyomo.core import ConcreteModel

from gdp_furnaces.model.choices import is_further_choice
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Relaxed, Request, loader, relaxed_from
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.one_off import solve_at, solve_relaxation
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.outer_approximation.iterations import SOLVER, OaSearch


class OuterApproximation:
    """The paper's algorithm on a reformulated model, which already holds any decokes that are fixed."""

    def __init__(self, problem: Problem, model: ConcreteModel) -> None:
        self._problem, self._model = problem, model
        self._root: Solution | None = None  # the relaxation, which is the same for every request

    @cached_property
    def program(self) -> Program:
        return Program(self._model)

    def relax(self, clock: Clock) -> Relaxed:
        self._root = solve_relaxation(self.program, clock)
        return relaxed_from(self._model, self.program, self._root)

    def solve(self, request: Request, clock: Clock) -> Found:
        return self.search(request, clock)

    def search(self, request: Request, clock: Clock, seeds: Sequence[Schedule] = ()) -> Found:
        """Search from the model's own relaxation, and from these whole schedules."""
        binaries = (variable for variable in self.program.variables if variable.is_integer())
        if len(request.fixed) == len(self._problem.furnaces) and not any(map(is_further_choice, binaries)):
            return self._at(request.fixed, clock)
        relaxed = self._root or solve_relaxation(self.program, clock)
        if relaxed.outcome in ("infeasible", "stopped"):
            return Found(clock.stop or "search closed", SOLVER)
        return OaSearch(self._problem, self._model, self.program, relaxed, request.fixed, clock).run(seeds)

    def _at(self, schedule: Schedule, clock: Clock) -> Found:
        """Solve the one NLP that a whole schedule leaves."""
        plan = solve_at(self._model, self.program, schedule, clock)
        if not plan.solved:
            closed = plan.outcome == "infeasible"
            return Found("search closed" if closed else clock.stop or "search incomplete", "Ipopt")
        profit = plan.objective * KILO
        clock.note(profit, profit, 1, last=True)
        return Found(
            "search closed", "Ipopt", profit, profit, 1, load=loader(self._model, self.program, plan.x)
        )
