"""The NLP subproblems of outer approximation, which are the model with its binaries fixed."""

from dataclasses import replace

import numpy as np

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.elimination import eliminated
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.one_off import solve_once, with_binaries
from gdp_furnaces.solvers.nlp.other_starts import SETTINGS, ThoroughNlp
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Program, Vector


class Subproblems:
    """One NLP that is differentiated once and serves every choice of binaries, by its bounds alone."""

    def __init__(self, program: Program) -> None:
        self._program = program
        root = Presolver(program).tighten(program.bounds) or program.bounds
        kept = program.binary.copy()
        kept[np.concatenate([program.named(name) for name in SETTINGS])] = True
        self._reduced = reduced = eliminated(program, root, kept)
        self._presolver = Presolver(reduced)
        self._nlp = ThoroughNlp(reduced, reduced.bounds)

    def solve(self, point: Vector, clock: Clock, start: Vector | None = None) -> Solution:
        """Return the best operation with the binaries of `point`, by default from the neutral start.

        If the quick Newton steps give up, the NLP is reduced to what these binaries leave, which suits Ipopt.
        """
        bounds = self._presolver.tighten(with_binaries(self._reduced, point))
        if bounds is None:
            return Solution.without_point("infeasible", self._program)
        plan = self._nlp.by_newton_steps(bounds, clock, start)
        if plan.solved:
            plan = self._nlp.improved(plan, bounds, clock)
            return replace(plan, x=self._reduced.full(plan.x))
        return solve_once(self._program, with_binaries(self._program, point), clock, start)
