"""An NLP that is set up once, and solved again under tighter bounds: by Newton steps, or else by Ipopt."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import casadi
import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.abandoning import sheltered
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.derivatives import differentiated, for_ipopt
from gdp_furnaces.solvers.nlp.newton import Newton, Point, Tolerances
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Program, Vector
from gdp_furnaces.solvers.nlp.watch import Watch, load_ipopt

NlpOutcome = Literal["solved", "infeasible", "failed", "stopped"]
Purpose = Literal["plan", "node", "relaxation"]

_COMMON = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # or an ipopt.opt in the working folder is read
    "tol": 1e-8,
    "constr_viol_tol": 1e-9,
    "compl_inf_tol": 1e-9,  # `tol` is scaled, and alone leaves slacks so large that the audit notices
    "acceptable_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-9,
    "acceptable_compl_inf_tol": 1e-6,
    # The default would let a tank be 10 g over its size, and the audit notices that.
    "bound_relax_factor": 1e-11,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}
# The last digits take most of the iterations, spent on parts that the solution does not use.
_ROUGH = {
    "tol": 1.0,
    "resto.tol": 1e-8,  # or an infeasible node would pass for a failed one
    "dual_inf_tol": 1e9,
    "compl_inf_tol": 1e-5,
    "constr_viol_tol": 1e-6,
    "nlp_scaling_method": "none",
}
_PURPOSES: dict[Purpose, dict[str, Any]] = {
    "plan": {},
    "node": _ROUGH,
    # A reformulated model's rows can meet with no room between them, which an interior-point method needs.
    "relaxation": _ROUGH | {"bound_relax_factor": 1e-7, "s_max": 1e9},
}
_TOLERANCES: dict[Purpose, Tolerances] = {  # the same, for the Newton steps
    "plan": Tolerances(rows=1e-9, gradient=1e-7, complementarity=1e-8, widening=1e-11),
    "node": Tolerances(rows=1e-6, gradient=0.1, complementarity=1e-5, widening=1e-11),
    "relaxation": Tolerances(rows=1e-6, gradient=0.1, complementarity=1e-5, widening=1e-7),
}
_OUTCOMES: dict[str, NlpOutcome] = {
    "Solve_Succeeded": "solved",
    "Solved_To_Acceptable_Level": "solved",
    "Infeasible_Problem_Detected": "infeasible",
    "User_Requested_Stop": "stopped",
}
_QUICK_STEPS = {"min_refinement_steps": 0, "fast_step_computation": "yes", "mumps_mem_percent": 100}
# Tried in this order, if the Newton steps give up. Each takes another path to the solution.
_ATTEMPTS: dict[str, dict[str, Any]] = {
    "cold": {  # the barrier comes down in small steps: one leap leaves a nonconvex model crawling
        "mu_init": 1.0,
        "mu_linear_decrease_factor": 0.3,
        "mu_superlinear_decrease_power": 1.1,
        "mu_allow_fast_monotone_decrease": "no",
        "barrier_tol_factor": 100,
        "max_iter": 400,
        **_QUICK_STEPS,
    },
    "careful": {
        "mu_strategy": "adaptive",
        "max_iter": 3000,
        "mumps_permuting_scaling": 7,
        "mumps_scaling": 77,
    },
}


@dataclass(frozen=True)
class Solution:
    """A solution in the program's own rows and columns.

    A dual is positive on an upper bound, and negative on a lower one.
    """

    outcome: NlpOutcome
    objective: float  # in the model's own sense
    x: Vector
    bound_duals: Vector
    row_duals: Vector

    @classmethod
    def without_point(cls, outcome: NlpOutcome, program: Program) -> "Solution":
        return cls(outcome, np.nan, program.start, np.zeros(program.size), np.zeros(program.matrix.shape[0]))

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"


class Nlp:
    """The program with integrality dropped, less the variables that `bounds` fix and the rows they free."""

    def __init__(self, program: Program, bounds: Bounds) -> None:
        self._program = program
        self._rows = np.flatnonzero(np.isfinite(bounds.row_lower) | np.isfinite(bounds.row_upper))
        fixed = bounds.lower == bounds.upper
        self._columns = np.flatnonzero(~fixed)
        rest = np.where(fixed, bounds.lower, 0.0)
        self._derivatives = differentiated(program, self._rows, self._columns, rest)
        self._newton = Newton(self._derivatives)
        # METIS orders the long rows of a free policy's paths far better than AMD, but is slower to start.
        self._ordering = {"mumps_pivot_order": 5 if program.matrix[self._rows].nnz > 50_000 else 0}
        self._watch = Watch()
        self._solvers: dict[tuple[str, Purpose], casadi.Function] = {}
        self.work = 0  # iterations so far, times variables and rows: unlike seconds, the same in every run

    @cached_property
    def pattern(self) -> sparse.csr_array:
        """A matrix that is positive where a term of the program depends on a variable, if both are in use."""
        own = self._derivatives.terms.pattern.tocoo()
        places = self._derivatives.used[own.row], self._columns[own.col]
        return sparse.csr_array((own.data, places), shape=(self._program.terms.size, self._program.size))

    def solve(
        self, bounds: Bounds, clock: Clock, start: Solution | Vector | None = None, purpose: Purpose = "plan"
    ) -> Solution:
        """Solve the NLP, and try again in other ways if that fails. "infeasible" needs two of them to agree.

        Only a plan is solved to the last digit. The objective of a node or a relaxation is a bound, and so
        errs on the hopeful side.
        """
        outcomes = []
        for attempt in ("newton", *_ATTEMPTS):
            solution = self._attempt(attempt, bounds, clock, None if attempt == "careful" else start, purpose)
            outcomes.append(solution.outcome)
            if solution.outcome in ("solved", "stopped") or outcomes.count("infeasible") == 2:
                return solution
        return replace(solution, outcome="failed")

    def by_newton_steps(self, bounds: Bounds, clock: Clock, start: Vector | None) -> Solution:
        """Make the quick first try alone, for a caller that has its own second one."""
        return self._attempt("newton", bounds, clock, start)

    def curvatures(self, at: Solution, bounds: Bounds, cost: float, sums: list[Indexes]) -> Vector:
        """Return how sharply the objective worsens as each sum of columns moves, by about that cost."""
        lower, upper = self._limits(bounds)
        places = [np.flatnonzero(np.isin(self._columns, each)) for each in sums]
        self.work += lower.size
        return self._newton.curvatures(lower, upper, at.x[self._columns], self._duals(at), cost, places)

    def solve_near(self, bounds: Bounds, clock: Clock, near: Solution) -> Solution:
        """Solve from the point and the multipliers of a problem that is nearly the same, or else afresh."""
        solution = self._attempt("newton", bounds, clock, near)
        return solution if solution.solved else Nlp.solve(self, bounds, clock, near.x)

    def _limits(self, bounds: Bounds) -> tuple[Vector, Vector]:
        """Return the lower and the upper limits of the variables in use, and then of the rows in use."""
        rows, columns = self._rows, self._columns
        lower = np.concatenate([bounds.lower[columns], bounds.row_lower[rows]])
        return lower, np.concatenate([bounds.upper[columns], bounds.row_upper[rows]])

    def _duals(self, at: Solution) -> Vector:
        return np.concatenate([at.bound_duals[self._columns], at.row_duals[self._rows]])

    def _attempt(
        self,
        attempt: str,
        bounds: Bounds,
        clock: Clock,
        start: Solution | Vector | None,
        purpose: Purpose = "plan",
    ) -> Solution:
        """Try once: by Newton steps, or by Ipopt with the settings of that name."""
        program, rows, columns = self._program, self._rows, self._columns
        duals = None
        if isinstance(start, Solution):
            duals, start = self._duals(start), start.x
        x = np.clip(program.start if start is None else start, bounds.lower, bounds.upper)
        lower, upper = self._limits(bounds)
        if clock.stop:
            return Solution.without_point("stopped", program)

        outcome: NlpOutcome = "solved"
        if attempt == "newton":
            point = self._newton.solve(lower, upper, x[columns], duals, _TOLERANCES[purpose], clock)
            self.work += self._newton.iterations * lower.size
        else:
            point, outcome = self._ipopt(self._solver(attempt, purpose), lower, upper, x[columns], clock)
            self.work += self._watch.iterations * lower.size
        if point is None:
            return Solution.without_point("stopped" if clock.stop else "failed", program)
        bound_duals, row_duals = np.zeros(x.size), np.zeros(bounds.row_lower.size)
        x[columns] = point.levels[: columns.size]
        bound_duals[columns], row_duals[rows] = np.split(point.duals, [columns.size])
        cost = point.cost + program.cost_offset - (0 if purpose == "plan" else _slack(point, lower, upper))
        return Solution(outcome, float(program.sense * cost), x, bound_duals, row_duals)

    def _ipopt(
        self, solver: casadi.Function, lower: Vector, upper: Vector, x: Vector, clock: Clock
    ) -> tuple[Point, NlpOutcome]:
        n = x.size
        with sheltered(), self._watch.over(clock):
            found = solver(x0=x, lbx=lower[:n], ubx=upper[:n], lbg=lower[n:], ubg=upper[n:])
        levels, duals = (np.append(found[f"{of}x"].full(), found[f"{of}g"].full()) for of in ("", "lam_"))
        outcome = _OUTCOMES.get(solver.stats()["return_status"], "failed")
        return Point(float(found["f"]), levels, duals), outcome

    @cached_property
    def _for_ipopt(self) -> tuple[dict[str, casadi.MX], dict[str, casadi.Function]]:
        return for_ipopt(self._derivatives)

    def _solver(self, attempt: str, purpose: Purpose = "plan") -> casadi.Function:
        if (attempt, purpose) not in self._solvers:
            load_ipopt()
            problem, derivatives = self._for_ipopt
            options = {
                "ipopt": _COMMON | self._ordering | _ATTEMPTS[attempt] | _PURPOSES[purpose],
                "print_time": False,
                "show_eval_warnings": False,
                "calc_lam_p": False,
                "no_nlp_grad": True,
                "iteration_callback": self._watch,
            }
            self._solvers[attempt, purpose] = casadi.nlpsol(attempt, "ipopt", problem, options | derivatives)
        return self._solvers[attempt, purpose]


def _slack(point: Point, lower: Vector, upper: Vector) -> float:
    """Return what it costs that a rough solution stops short of the bounds on which it presses."""
    room = np.where(point.duals > 0, upper - point.levels, point.levels - lower)
    return float(np.abs(point.duals * np.where(np.isfinite(room), room, 0.0)).sum())
