"""The interface of a solution method: what it is asked, and what it answers.

A formulation is a model, and a method is an algorithm. A method keeps the models that it has set up, but no
answer: all that a search finds is in the `Found` that it returns.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from pyomo.core import ConcreteModel, value

from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import NlpOutcome, Solution
from gdp_furnaces.solvers.nlp.program import Program, Vector
from gdp_furnaces.solvers.states import Timetable


class Shortfall(NamedTuple):
    """Why a search has no plan."""

    slacks: dict[Slack, float]  # the limits that the nearest thing to a plan breaks, and by how much
    certain: bool  # whether a relaxation shows that there is no plan
    stuck: Sequence[str] = ()  # the furnaces whose own rules leave them no schedule


@dataclass(frozen=True)
class Found:
    """The answer of a search. Its profit and its bound are net of the cost of moving planned decokes."""

    status: Status
    solver: str
    profit_usd: float | None = None
    bound_usd: float | None = None
    iterations: int = 0
    solved: list[tuple[float, Schedule]] = field(default_factory=list)  # every schedule solved on the way
    warnings: tuple[str, ...] = ()
    load: Callable[[], ConcreteModel] | None = None  # puts the plan into its Pyomo model, and returns that
    shortfall: Shortfall | None = None
    outside: bool = False  # whether the solver was not the package's own
    state: object = None  # what the same method can reuse, if this answer is passed back as `after`
    formulation: str | None = None  # of the plan, if that may not be the one that was asked for
    account: str = ""  # which model did what, in sentences, if several took part


class Request(NamedTuple):
    """A question for a method."""

    fixed: Schedule  # all the decokes of the furnaces that it names
    gap: float
    after: Found | None = None  # the main search's answer, if this is only a side question about it
    start: Timetable | None = None  # a plan's states to start from, where `fixed` and the rules allow


class Relaxed(NamedTuple):
    """A relaxation's answer."""

    outcome: NlpOutcome
    profit_usd: float = math.nan
    running: Vector | None = None  # by furnace and step, from 0 to 1


class Method(Protocol):
    """An algorithm, set up for one problem."""

    def relax(self, clock: Clock) -> Relaxed:
        """Solve the relaxation that the method's search starts from."""

    def solve(self, request: Request, clock: Clock) -> Found:
        """Search for the best plan."""


def loader(model: ConcreteModel, program: Program, x: Vector) -> Callable[[], ConcreteModel]:
    """Return the `load` of a plan that is the point `x` of a model's program."""

    def load() -> ConcreteModel:
        program.load(x)
        return model

    return load


def relaxed_from(model: ConcreteModel, program: Program, solution: Solution) -> Relaxed:
    """Return the answer that a solution of a model's continuous relaxation stands for."""
    if not solution.solved:
        return Relaxed(solution.outcome)
    program.load(solution.x)
    running = [[value(model.running[name, step]) for step in model.steps] for name in model.furnaces]
    return Relaxed("solved", solution.objective * KILO, np.clip(running, 0, 1))
