"""Solving one formulation at the schedule of a plan that was found in another."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import ConcreteModel, value
from pyomo.core.expr import identify_variables

from gdp_furnaces.model.choices import OPERATION, SWITCHES
from gdp_furnaces.problem import Problem, Schedule, stagger
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.checks import same_profit
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.one_off import binaries_within, solve_once, with_binaries
from gdp_furnaces.solvers.nlp.program import Bounds, Program, Vector

Levels = Mapping[str, Mapping[Any, float]]  # by the model's name for a variable, and then by its index

# The share of its range by which a decision may move from its start. More could leave the plan's optimum.
_NEAR = 0.02


class Decisions(NamedTuple):
    """A plan, in the names that every formulation has."""

    objective_usd: float
    switches: Levels
    operation: Levels

    @classmethod
    def held_by(cls, m: ConcreteModel, problem: Problem) -> "Decisions":
        """Read the plan that a model holds. A furnace that is down has no operation."""
        down = {at for at in m.running if value(m.running[at]) < 0.5}
        switches = {name: {at: round(value(x)) for at, x in _items(m, name)} for name in SWITCHES}
        operation = {
            name: {at: value(x) for at, x in _items(m, name) if at not in down} for name in OPERATION
        }
        if problem.stagger_cost:
            wear = stagger.wear(problem, [value(m.closing_coke[name]) for name in m.furnaces])
            ranks = zip(m.furnaces, np.argsort(np.argsort(wear)).tolist(), strict=True)
            switches["ranked"] = {(name, rank + 1): 1 for name, rank in ranks}
        return cls(value(m.profit) * KILO, switches, operation)

    @property
    def schedule(self) -> Schedule:
        starts = self.switches["cleanup_starts"]
        names = dict.fromkeys(name for name, _ in starts)
        return {
            name: tuple(step for (own, step), on in starts.items() if on and own == name) for name in names
        }


def _items(m: ConcreteModel, name: str) -> list[tuple[Any, Any]]:
    return [] if m.component(name) is None else list(m.component(name).items())


def solve_with(model: ConcreteModel, program: Program, plan: Decisions, clock: Clock) -> Solution:
    """Fix a plan's switches, let the model's own logic settle its other binaries, and solve the NLP.

    The NLP starts from the plan's operation, and from a neutral start as well if the profit differs.
    """
    fixed = program.bounds.copy()
    for name, levels in plan.switches.items():
        for at, switch in _items(model, name):
            if at in levels:
                term = getattr(switch, "binary_indicator_var", switch)
                columns = program.columns(identify_variables(term, include_fixed=False))
                fixed.lower[columns] = fixed.upper[columns] = levels[at]
    point = binaries_within(program, fixed, clock)
    if point is None:
        return Solution.without_point("stopped" if clock.stop else "infeasible", program)
    bounds = with_binaries(program, point)
    near = solve_near(model, program, bounds, plan.operation, program.start, clock)
    if near.solved and same_profit(near.objective * KILO, plan.objective_usd):
        return near
    neutral = solve_once(program, bounds, clock)
    return max((each for each in (near, neutral) if each.solved), key=lambda s: s.objective, default=neutral)


def solve_near(
    model: ConcreteModel, program: Program, bounds: Bounds, operation: Levels, start: Vector, clock: Clock
) -> Solution:
    """Solve with each operating decision started at a plan's value, and held close to it.

    Left free, an interior-point method first moves to the middle of each range, and may then fall into
    another local optimum than the plan's.
    """
    start, near = start.copy(), bounds.copy()
    for name, values in operation.items():
        columns = program.columns(model.component(name)[at] for at in values)
        start[columns] = list(values.values())
        reach = _NEAR * (bounds.upper[columns] - bounds.lower[columns])
        near.lower[columns] = np.maximum(bounds.lower[columns], start[columns] - reach)
        near.upper[columns] = np.minimum(bounds.upper[columns], start[columns] + reach)
    return solve_once(program, near, clock, start)
