"""One NLP of any formulation: its continuous relaxation, or the model at a given schedule."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from pyomo.core import ConcreteModel

from gdp_furnaces.problem import Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import solve_milp
from gdp_furnaces.solvers.nlp.elimination import eliminated
from gdp_furnaces.solvers.nlp.ipopt import Nlp, Purpose, Solution
from gdp_furnaces.solvers.nlp.other_starts import SETTINGS, ThoroughNlp
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Bounds, Program, Vector


def solve_once(
    program: Program, bounds: Bounds, clock: Clock, start: Vector | None = None, purpose: Purpose = "plan"
) -> Solution:
    """Solve the program with its integrality dropped, and without whatever the bounds switch off."""
    tightened = Presolver(program).tighten(bounds)
    if tightened is not None:
        kept = program.binary.copy()
        kept[np.concatenate([program.named(name) for name in SETTINGS])] |= purpose == "plan"
        reduced = eliminated(program, tightened, kept)
        tightened = Presolver(reduced).tighten(reduced.bounds)
    if tightened is None:
        return Solution.without_point("infeasible", program)
    nlp = ThoroughNlp if purpose == "plan" else Nlp
    solution = nlp(reduced, tightened).solve(tightened, clock, start, purpose)
    return replace(solution, x=reduced.full(solution.x))


def solve_relaxation(program: Program, clock: Clock) -> Solution:
    return solve_once(program, program.bounds, clock, None, "relaxation")


def with_binaries(program: Program, x: Vector) -> Bounds:
    """Return the program's bounds with each binary fixed at its value in `x`."""
    bounds = program.bounds.copy()
    bounds.lower[program.binary] = bounds.upper[program.binary] = np.round(x[program.binary])
    return bounds


def binaries_for(model: ConcreteModel, program: Program, schedule: Schedule, clock: Clock) -> Vector | None:
    """A point of a week-by-week formulation with these decokes, from its linear rows, if it has one."""
    starts: Mapping[tuple[str, int], object] = model.cleanup_starts
    at = [(name, week) for name, week in starts if name in schedule]
    columns = program.columns(starts[key] for key in at)
    bounds = program.bounds.copy()
    bounds.lower[columns] = bounds.upper[columns] = [week in schedule[name] for name, week in at]
    return binaries_within(program, bounds, clock)


def binaries_within(program: Program, bounds: Bounds, clock: Clock) -> Vector | None:
    """Return a point with whole binaries that keeps these bounds and the linear rows, if there is one."""
    linear = np.flatnonzero(~program.nonlinear)
    limits = replace(bounds, row_lower=bounds.row_lower[linear], row_upper=bounds.row_upper[linear])
    matrix = program.matrix[linear][:, : program.size]
    return solve_milp(np.zeros(program.size), matrix, limits, program.binary, clock).x


def solve_at(model: ConcreteModel, program: Program, schedule: Schedule, clock: Clock) -> Solution:
    """Solve the model at a schedule, from its neutral start."""
    point = binaries_for(model, program, schedule, clock)
    if point is None:
        return Solution.without_point("stopped" if clock.stop else "infeasible", program)
    return solve_once(program, with_binaries(program, point), clock)
