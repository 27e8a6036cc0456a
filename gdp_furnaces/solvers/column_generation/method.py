"""Column generation as a method. On a small weekly plant, branch and bound follows it to close the gap."""

import math
from dataclasses import replace

from pyomo.core import ConcreteModel

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.schedules.rules import workable_own_plan
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.branch_and_bound.method import TreeSearch
from gdp_furnaces.solvers.branch_and_bound.tree import PATIENCE
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.search import ColumnGeneration
from gdp_furnaces.solvers.method import Found, Relaxed, Request

_SMALL = 48  # furnace-weeks, up to which branch and bound may well close the gap in a few seconds


class Decomposition:
    """The method for the free policy. `model` is the `calendar` formulation, if it is already built."""

    def __init__(self, problem: Problem, model: ConcreteModel | None = None) -> None:
        self._problem, self._tree = problem, TreeSearch(problem, model)
        self._small = problem.listable and len(problem.furnaces) * problem.horizon.weeks <= _SMALL

    def relax(self, clock: Clock) -> Relaxed:
        if self._small:
            return self._tree.relax(clock)
        search = ColumnGeneration(self._problem, {}, clock)
        bound = search.bound_alone()
        if math.isfinite(bound) and not clock.stop:
            return Relaxed("solved", bound * KILO, search.relaxation.running())
        return Relaxed("stopped" if clock.stop else "infeasible" if bound < 0 else "failed")

    def solve(self, request: Request, clock: Clock) -> Found:
        if request.after:
            return self._side_question(request, clock)
        search = ColumnGeneration(self._problem, request.fixed, clock)
        first = search.run(request.gap, workable_own_plan(self._problem), not self._small, request.start)
        # Only branch and bound can tell for certain that no whole schedule keeps the rules.
        branches = self._small or (self._problem.listable and not first.load)
        if first.status != "heuristic stop" or not branches:
            return first
        seeds = [schedule for profit, schedule in first.solved if profit == first.profit_usd]
        second = self._tree.search(request, clock, seeds, PATIENCE)
        if second.profit_usd is None:
            return replace(first, status=clock.stop or first.status) if first.load else second
        bounds = [each.bound_usd for each in (second, first) if each.bound_usd]
        bound = min((each for each in bounds if each >= second.profit_usd), default=None)
        return replace(second, bound_usd=bound, solved=[*second.solved, *first.solved], state=search)

    def _side_question(self, request: Request, clock: Clock) -> Found:
        if self._small:
            return self._tree.solve(request, clock)
        search = request.after and request.after.state
        if not isinstance(search, ColumnGeneration):
            search = ColumnGeneration(self._problem, {}, clock)
        search.clock = clock
        if request.start is not None:
            plan = search.best  # which stays the start of the next question, whatever this one finds
            search.try_like(request.start, request.fixed, self._problem)
            search.best = plan or search.best
        return search.rival(request.fixed)
