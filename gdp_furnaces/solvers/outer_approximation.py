"""DICOPT's algorithm: outer approximation with equality relaxation and penalised slacks.

After Viswanathan and Grossmann (1990). Linearisations of a nonconvex model can cut off good plans, so
the master gives no bound, and the stop is a heuristic one.
"""

from collections import defaultdict

import casadi
import numpy as np
from pyomo.core import ConcreteModel
from scipy import sparse

from gdp_furnaces.case.data import Schedule
from gdp_furnaces.model.units import KILO
from gdp_furnaces.results import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.found import Found
from gdp_furnaces.solvers.milp import MilpAnswer, solve_milp
from gdp_furnaces.solvers.nlp import Solution
from gdp_furnaces.solvers.program import Bounds, Program, Vector
from gdp_furnaces.solvers.single import solve_once, with_binaries

SOLVER = "outer approximation on Ipopt and HiGHS"
PENALTY = 1000.0  # on a slack, times its row's multiplier
PATIENCE = 2  # plans in a row that are no better
MASTER = {"mip_rel_gap": 2e-5, "mip_max_nodes": 300}
_ZERO = 1e-7


def outer_approximation(
    model: ConcreteModel, program: Program, clock: Clock, relaxed: Solution | None = None
) -> Found:
    """Starts from the model's own relaxation, which is solved here if it is not given."""
    relaxed = relaxed or solve_once(program, program.bounds, clock)
    if relaxed.outcome == "infeasible":
        return Found("search closed", SOLVER)
    master = _Master(model, program)
    master.linearise(relaxed, everything=True)
    best: Solution | None = None
    solved: list[tuple[float, Schedule]] = []
    iterations = no_better = 0
    status: Status = "heuristic stop"
    while no_better < PATIENCE and not clock.stop:
        answer = master.solve(clock)
        if answer.x is None:
            if answer.infeasible and not best and not master.unsolved:
                status = "search closed"
            break
        iterations += 1
        point = answer.x[: program.size]
        plan = solve_once(program, with_binaries(program, point), clock, (best or relaxed).x)
        master.exclude(point, plan)
        if plan.solved:
            master.linearise(plan)
            solved.append((plan.objective * KILO, master.schedule(point)))
            no_better = 0 if best is None or plan.objective > best.objective else no_better + 1
            best = plan if no_better == 0 else best
        elif best:
            no_better += 1
        clock.note(best and best.objective * KILO, None, iterations)
    profit = best and best.objective * KILO
    clock.note(profit, None, iterations, last=True)
    if best:
        program.load(best.x)
    return Found(clock.stop or status, SOLVER, profit, None, iterations, solved)


class _Master:
    """The linear rows, the linearisations so far, each with its slack, and a cut for each schedule tried."""

    def __init__(self, model: ConcreteModel, program: Program) -> None:
        self._program = program
        self._weeks = list(model.cleanup_starts)
        self._starts = program.columns(model.cleanup_starts.values())
        self._curved = np.flatnonzero(program.nonlinear)
        self._jacobian = casadi.Function("jacobian", [program.x], [casadi.jacobian(program.terms, program.x)])
        linear = np.flatnonzero(~program.nonlinear)
        self._rows = [program.matrix[linear][:, : program.size]]
        self._low, self._high = [program.bounds.row_lower[linear]], [program.bounds.row_upper[linear]]
        self._cuts: list[sparse.csr_array] = []
        self._cut_limits: list[Vector] = []
        self._penalties: list[Vector] = []
        self._twins = self._find_twins()
        self.unsolved = False

    def _find_twins(self) -> sparse.csr_array:
        """Sums multipliers over the rows of a big-M pair, which an NLP solves as one equation."""
        program = self._program
        terms = sparse.csr_array(program.matrix[self._curved][:, program.size :])
        terms.sort_indices()
        families = defaultdict(list)
        for row, (begin, end) in enumerate(zip(terms.indptr[:-1], terms.indptr[1:], strict=True)):
            shape = np.round(terms.data[begin:end] / terms.data[begin], 12)
            families[terms.indices[begin:end].tobytes(), shape.tobytes()].append((row, terms.data[begin]))
        entries = [
            (a, b, lead_b / lead_a) for rows in families.values() for a, lead_a in rows for b, lead_b in rows
        ]
        rows, columns, weights = zip(*entries, strict=True)
        return sparse.csr_array((weights, (rows, columns)))

    def linearise(self, at: Solution, everything: bool = False) -> None:
        """Each row is relaxed to the side that its multiplier presses on."""
        program, size, curved = self._program, self._program.size, self._curved
        rows = program.matrix[curved]
        slopes = sparse.csr_array(rows[:, :size] + rows[:, size:] @ self._jacobian(at.x).sparse())
        slopes.data[np.abs(slopes.data) < 1e-9] = 0
        offset = rows @ program.extended(at.x) - slopes @ at.x
        duals = self._twins @ at.row_duals[curved]
        low, high = program.bounds.row_lower[curved], program.bounds.row_upper[curved]
        for sign, limit in ((1.0, high), (-1.0, low)):
            pressed = sign * duals > _ZERO
            unpressed = everything & (np.abs(duals) <= _ZERO) & (low < high)
            kept = np.flatnonzero((pressed | unpressed) & np.isfinite(limit))
            self._cuts.append(sign * slopes[kept])
            self._cut_limits.append(sign * (limit - offset)[kept])
            self._penalties.append(PENALTY * np.maximum(np.abs(duals[kept]), 1e-3))

    def exclude(self, point: Vector, plan: Solution) -> None:
        self.unsolved |= plan.outcome == "failed"
        taken = point[self._starts] > 0.5
        row = np.zeros((1, self._program.size))
        row[0, self._starts] = np.where(taken, 1.0, -1.0)
        self._rows.append(sparse.csr_array(row))
        self._low.append(np.array([-np.inf]))
        self._high.append(np.array([taken.sum() - 1.0]))

    def schedule(self, point: Vector) -> Schedule:
        taken = [at for at, start in zip(self._weeks, point[self._starts], strict=True) if start > 0.5]
        return {name: tuple(week for other, week in taken if other == name) for name, _ in self._weeks}

    def solve(self, clock: Clock) -> MilpAnswer:
        program, penalties = self._program, np.concatenate(self._penalties)
        slacks = penalties.size
        matrix = sparse.block_array(
            [[sparse.vstack(self._rows), None], [sparse.vstack(self._cuts), -sparse.eye_array(slacks)]]
        )
        bounds = Bounds(
            np.concatenate([program.bounds.lower, np.zeros(slacks)]),
            np.concatenate([program.bounds.upper, np.full(slacks, np.inf)]),
            np.concatenate([*self._low, np.full(slacks, -np.inf)]),
            np.concatenate([*self._high, *self._cut_limits]),
        )
        cost = np.concatenate([program.cost[: program.size], penalties])
        integer = np.concatenate([program.binary, np.zeros(slacks, dtype=bool)])
        return solve_milp(cost, matrix, bounds, integer, clock, **MASTER)
