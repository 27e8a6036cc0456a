"""Pyomo's big-M and hull models of a cyclic case, as a verification solves them.

A worker process runs this code, so it imports pandas only when it has a plan to read.
"""

from dataclasses import replace
from typing import NamedTuple

from pyomo.core import ConcreteModel

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.model import formulations, sizes
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.data import Extension
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.checks import same_profit
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import binaries_for, solve_once, solve_relaxation, with_binaries
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.transfer import solve_near

Bound = tuple[float | None, str]  # in $, or else why there is none
Binaries = dict[tuple[str, int], dict[str, int]]  # by furnace and week, and then by name


class PlanOutline(NamedTuple):
    """What a reformulation needs to know of a plan. Unlike a plan, it holds no pandas tables."""

    schedule: Schedule
    profit_usd: float
    settings: dict[str, dict]  # the operating decisions, by the model's name for each and then by its index

    @classmethod
    def of(cls, plan: Plan) -> "PlanOutline":
        running = plan.furnaces[plan.furnaces["state"] == "run"]
        settings = {
            "dilution": plan.plant["dilution_kg_per_kg"],
            "demethanizer_pressure": plan.plant["demethanizer_bar"],
            "conversion": running["conversion_fraction"],
            "feed": running["load_t"] / KILO,
        }
        return cls(plan.schedule, plan.profit_usd, {name: each.to_dict() for name, each in settings.items()})


class FixedSolve(NamedTuple):
    """What a reformulation gives with a plan's decokes fixed. Without a profit, `problem` says why."""

    profit_usd: float | None = None
    disjuncts: Binaries | None = None
    plan: Plan | None = None  # only if its profit is not the expected one, so that it can be audited
    problem: str = ""
    first_usd: float | None = None  # the lower profit from a neutral start, if it was started again
    refused: bool = False  # its linear constraints do not admit the schedule


def relaxation_bound(program: Program, clock: Clock) -> Bound:
    """Solve a formulation with its binaries free between 0 and 1."""
    relaxed = solve_relaxation(program, clock)
    if relaxed.solved:
        return relaxed.objective * KILO, ""
    return None, clock.stop or "Ipopt did not converge"


class Reformulation:
    """One reformulation of the GDP model. It is built once, and serves its relaxation and any schedule."""

    def __init__(self, case: Case, name: str, extension: Extension | None = None) -> None:
        self._problem = replace(resolve(case), extension=extension)
        self._model = formulations.build(self._problem, name, {})
        self.program = Program(self._model)
        self.size = sizes.size(self._model)

    def solve_at(self, plan: PlanOutline, clock: Clock) -> FixedSolve:
        """Fix the decokes, let the model's own logic select the disjuncts, and solve the remaining NLP.

        If that ends below the plan, a second start from the plan's operation tells a poor local optimum
        from a real difference.
        """
        point = binaries_for(self._model, self.program, plan.schedule, clock)
        if point is None:
            return FixedSolve(problem=clock.stop or "it does not admit the schedule", refused=not clock.stop)
        bounds = with_binaries(self.program, point)
        solution = solve_once(self.program, bounds, clock)
        if not solution.solved:
            return FixedSolve(problem=clock.stop or solution.outcome)
        profit, first = solution.objective * KILO, None
        if profit < plan.profit_usd and not same_profit(profit, plan.profit_usd):
            again = solve_near(self._model, self.program, bounds, plan.settings, solution.x, clock)
            if again.solved and again.objective > solution.objective:
                solution, profit, first = again, again.objective * KILO, profit
        self.program.load(solution.x)
        own_plan = None
        if not same_profit(profit, plan.profit_usd):
            from gdp_furnaces.model.extraction import read_plan

            own_plan = read_plan(self._model, self._problem)
        return FixedSolve(profit, _selected_disjuncts(self._model), own_plan, first_usd=first)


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
