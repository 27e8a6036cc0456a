"""DICOPT's algorithm: outer approximation with equality relaxation and penalised slacks.

After Viswanathan and Grossmann (1990). Linearisations of a nonconvex model can cut off good plans, so
the master gives no bound, and the stop is a heuristic one.
"""

from pyomo.core import ConcreteModel

from gdp_furnaces.problem import Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, loader
from gdp_furnaces.solvers.milp import HighsError
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.one_off import solve_once, solve_relaxation, with_binaries
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.outer_approximation.master import OaMaster

SOLVER = "outer approximation"
# Masters in a row that may lead to no better plan. A small plant's are quick, so it gets more.
_PATIENCE = 4
_PATIENCE_IN_FURNACE_WEEKS = 512


def outer_approximation(
    model: ConcreteModel, program: Program, clock: Clock, relaxed: Solution | None = None
) -> Found:
    """Starts from the model's own relaxation, which is solved here if it is not given."""
    relaxed = relaxed or solve_relaxation(program, clock)
    if relaxed.outcome in ("infeasible", "stopped"):
        return Found(clock.stop or "search closed", SOLVER)
    master = OaMaster(model, program, relaxed)
    liking = relaxed.x[master.choices]
    liking[master.starts.size :] -= 0.5  # no rule asks for standby, so a trace of it is no reason
    best: Solution | None = None
    solved: list[tuple[float, Schedule]] = []
    iterations = no_better = 0
    status: Status = "heuristic stop"
    patience = max(_PATIENCE, _PATIENCE_IN_FURNACE_WEEKS // master.starts.size)
    while no_better < patience and not clock.stop:
        # Two roundings with unlike decokes come first, so that each furnace is linearised while it runs.
        rounding = iterations < 2
        try:
            answer = master.nearest(liking, clock) if rounding else master.solve(clock)
        except HighsError:
            if best is None:
                raise
            status = "search incomplete"
            break
        if answer.x is None:
            status = "search closed" if answer.infeasible and not iterations else status
            break
        iterations += 1
        point = answer.x[: program.size]
        liking = liking - 2 * point[master.choices]
        plan = solve_once(program, with_binaries(program, point), clock, best.x if best else None)
        master.exclude(point)
        if plan.solved:
            master.add_plan(plan)
            solved.append((plan.objective * KILO, master.schedule(point)))
        if plan.solved and (best is None or plan.objective > best.objective):
            best, no_better = plan, 0
        elif not rounding:
            no_better += 1
        clock.note(best.objective * KILO if best else None, None, iterations)
    profit = best.objective * KILO if best else None
    clock.note(profit, None, iterations, last=True)
    load = loader(model, program, best.x) if best else None
    return Found(clock.stop or status, SOLVER, profit, None, iterations, solved, load=load)
