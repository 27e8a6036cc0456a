"""Branch and bound as a textbook has it, to measure what a formulation's tightness buys.

It takes the best bound first and splits the most fractional binary. It has no heuristic, so that it favours
no formulation. Its budget is in nodes, so that it repeats itself.
"""

import heapq
import math
import time
from typing import NamedTuple

import numpy as np

from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.comparison import Tree, TreePoint
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import solve_milp
from gdp_furnaces.solvers.nlp.elimination import eliminated
from gdp_furnaces.solvers.nlp.ipopt import Nlp, Purpose, Solution
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Program

_WHOLE = 1e-4

Choices = tuple[tuple[int, int], ...]  # a binary's column, and its value


class _PlainNode(NamedTuple):
    cost: float  # its parent's profit, negated for the heap
    choices: Choices
    start: Solution | None


def plain_tree(program: Program, first: Indexes, most_nodes: int, gap: float, clock: Clock) -> Tree:
    """Of a model that maximises. It splits the binaries in the columns `first` before any other."""
    began = time.process_time()  # which other jobs do not stretch
    relaxations = _Relaxations(program, clock)
    binaries = np.flatnonzero(program.binary)
    waiting = [_PlainNode(-math.inf, (), None)]
    best = unsolved = -math.inf  # the best plan, and the most that a node whose NLP failed could hold
    trace: list[TreePoint] = []

    def promising(bound: float) -> bool:
        return bound > (best + gap * abs(best) if math.isfinite(best) else best)

    while waiting and promising(-waiting[0].cost) and len(trace) < most_nodes:
        solution = relaxations.solve(waiting[0])
        if solution.outcome == "stopped":
            break
        node = heapq.heappop(waiting)
        if solution.solved:
            profit = min(solution.objective, -node.cost)
            doubt = np.minimum(solution.x, 1 - solution.x).round(6)
            among = next((group for group in (first, binaries) if doubt[group].max() > _WHOLE), None)
            if among is None:
                whole = tuple((int(column), round(solution.x[column])) for column in binaries)
                plan = relaxations.solve(_PlainNode(-profit, whole, None), "plan")
                best = max(best, plan.objective) if plan.solved else best
                unsolved = unsolved if plan.solved else max(unsolved, profit)
            else:
                split = int(among[doubt[among].argmax()])
                for level in (0, 1):
                    heapq.heappush(waiting, _PlainNode(-profit, (*node.choices, (split, level)), solution))
        elif solution.outcome == "failed":
            unsolved = max(unsolved, -node.cost)
        bound = max(best, unsolved, -waiting[0].cost if waiting else -math.inf)
        trace.append(TreePoint(len(trace) + 1, time.process_time() - began, _dollars(bound)))

    if waiting and promising(-waiting[0].cost):
        return Tree(clock.stop or "out of nodes", _dollars(best), tuple(trace))
    return Tree("search incomplete" if promising(unsolved) else "search closed", _dollars(best), tuple(trace))


def _dollars(thousands: float) -> float | None:
    return thousands * KILO if math.isfinite(thousands) else None


class _Relaxations:
    def __init__(self, program: Program, clock: Clock) -> None:
        root = Presolver(program).tighten(program.bounds) or program.bounds
        self._program = program = eliminated(program, root, program.binary)
        self._presolver, self._clock = Presolver(program), clock
        self._nlp = Nlp(program, self._presolver.tighten(program.bounds) or program.bounds)

    def solve(self, node: _PlainNode, purpose: Purpose = "relaxation") -> Solution:
        chosen = self._program.bounds.copy()
        for column, level in node.choices:
            chosen.lower[column] = chosen.upper[column] = level
        bounds = self._presolver.tighten(chosen)
        if bounds is None or self._linear_rows_clash(bounds):
            return Solution.without_point("infeasible", self._program)
        return self._nlp.solve(bounds, self._clock, node.start, purpose)

    def _linear_rows_clash(self, bounds: Bounds) -> bool:
        """HiGHS tells at once what takes Ipopt longer than a feasible node."""
        program, rows = self._program, np.flatnonzero(~self._program.nonlinear)
        linear = Bounds(bounds.lower, bounds.upper, bounds.row_lower[rows], bounds.row_upper[rows])
        none = np.zeros(program.size)
        matrix = program.matrix[rows][:, : program.size]
        return solve_milp(none, matrix, linear, none.astype(bool), self._clock).infeasible
