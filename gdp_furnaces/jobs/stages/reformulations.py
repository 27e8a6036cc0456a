"""Pyomo's big-M and hull models of a cyclic case, as a verification solves them.

A worker process runs this code, so it imports pandas only when it has a plan to read.
"""

from typing import NamedTuple

from pyomo.core import ConcreteModel

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.model import formulations, sizes
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.checks import same_profit
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import binaries_for, solve_once, solve_relaxation, with_binaries
from gdp_furnaces.solvers.nlp.program import Program

Bound = tuple[float | None, str]  # in $, or else why there is none
Binaries = dict[tuple[str, int], dict[str, int]]  # by furnace and week, and then by name


class FixedSolve(NamedTuple):
    """What a reformulation gives with a plan's decokes fixed. Without a profit, `problem` says why."""

    profit_usd: float | None = None
    disjuncts: Binaries | None = None
    plan: Plan | None = None  # only if its profit is not the expected one, so that it can be audited
    problem: str = ""
    refused: bool = False  # its linear constraints do not admit the schedule


def relaxation_bound(program: Program, clock: Clock) -> Bound:
    """Solve a formulation with its binaries free between 0 and 1."""
    relaxed = solve_relaxation(program, clock)
    if relaxed.solved:
        return relaxed.objective * KILO, ""
    return None, clock.stop or "Ipopt did not converge"


class Reformulation:
    """One reformulation of the GDP model. It is built once, and serves its relaxation and any schedule."""

    def __init__(self, case: Case, name: str) -> None:
        self._problem = resolve(case)
        self._model = formulations.build(self._problem, name, {})
        self.program = Program(self._model)
        self.size = sizes.size(self._model)

    def solve_at(self, schedule: Schedule, expected_usd: float, clock: Clock) -> FixedSolve:
        """Fix the decokes, let the model's own logic select the disjuncts, and solve the remaining NLP."""
        point = binaries_for(self._model, self.program, schedule, clock)
        if point is None:
            return FixedSolve(problem=clock.stop or "it does not admit the schedule", refused=not clock.stop)
        solution = solve_once(self.program, with_binaries(self.program, point), clock)
        if not solution.solved:
            return FixedSolve(problem=clock.stop or solution.outcome)
        self.program.load(solution.x)
        profit, plan = solution.objective * KILO, None
        if not same_profit(profit, expected_usd):
            from gdp_furnaces.model.extraction import read_plan

            plan = read_plan(self._model, self._problem)
        return FixedSolve(profit, _selected_disjuncts(self._model), plan)


def _selected_disjuncts(m: ConcreteModel) -> Binaries:
    """Read each furnace's cycle, and whether it is shut down, from the disjuncts' indicator variables."""
    selected = {}
    for name in m.furnaces:
        for week in m.weeks:
            cycle = sum(
                number * m.cycle[number, name, week].binary_indicator_var.value for number in m.cycles
            )
            shutdown = m.shutdown[name, week].binary_indicator_var.value
            selected[name, week] = {"cycle": round(cycle), "shutdown": round(shutdown)}
    return selected
