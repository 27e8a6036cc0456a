"""The NLP subproblems of outer approximation, which are the model with its binaries fixed."""

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.one_off import solve_once, with_binaries
from gdp_furnaces.solvers.nlp.other_starts import ThoroughNlp
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Program, Vector


class Subproblems:
    """One NLP that is differentiated once and serves every choice of binaries, by its bounds alone."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._presolver = Presolver(program)
        self._nlp = ThoroughNlp(program, program.bounds)

    def solve(self, point: Vector, start: Solution | None, clock: Clock) -> Solution:
        """Return the best operation with the binaries of `point`.

        If the quick Newton steps give up, the NLP is reduced to what these binaries leave, which suits Ipopt.
        """
        fixed, x = with_binaries(self._program, point), start.x if start else None
        bounds = self._presolver.tighten(fixed)
        if bounds is None:
            return Solution.without_point("infeasible", self._program)
        plan = self._nlp.by_newton_steps(bounds, clock, x)
        if plan.solved:
            return self._nlp.improved(plan, bounds, clock)
        return solve_once(self._program, fixed, clock, x)
