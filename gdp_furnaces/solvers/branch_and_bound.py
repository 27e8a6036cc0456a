"""Branch and bound on the `calendar` formulation, with Ipopt warm-started from each node's parent.

The NLPs are nonconvex and solved locally, so the bound is a search bound, not a proof.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count
from statistics import fmean

import numpy as np
from pyomo.core import ConcreteModel

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.case.schedules import schedule_of
from gdp_furnaces.model.units import KILO
from gdp_furnaces.results import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.found import Found
from gdp_furnaces.solvers.nlp import Nlp, Solution
from gdp_furnaces.solvers.presolve import Presolver
from gdp_furnaces.solvers.program import Bounds, Program, Vector
from gdp_furnaces.solvers.stretches import Split, Stretches

SOLVER = "branch and bound on Ipopt"
_NODES_PER_ROUNDING = 8


@dataclass(order=True)
class _Node:
    rank: tuple[float, int]  # highest bound first, then oldest
    bound: float = field(compare=False)
    bounds: Bounds = field(compare=False)
    parent: Solution | None = field(default=None, compare=False)
    split: Split | None = field(default=None, compare=False)
    side: int = field(default=0, compare=False)


class BranchAndBound:
    def __init__(self, model: ConcreteModel, case: Case, clock: Clock, gap: float) -> None:
        self._case, self._clock, self._gap = case, clock, gap
        self._program = Program(model)
        self._stretches = Stretches(model, self._program)
        self._presolver = Presolver(self._program)
        self._nlp = Nlp(self._program, self._program.bounds)
        self._open: list[_Node] = []
        self._order = count()
        self._best: Solution | None = None
        self._solved: list[tuple[float, Schedule]] = []
        self._tried: list[Vector] = []
        self._nodes = 0
        self._pruned = -math.inf  # the highest bound among the branches given up as no better
        self._unsolved = -math.inf  # and among those whose NLP failed
        self._costs: dict[tuple, list[float]] = defaultdict(list)  # of past splits, per unit moved

    def run(self) -> Found:
        self._push(math.inf, self._program.bounds)
        while self._open and self._open[0].bound > self._cutoff and not self._clock.stop:
            self._explore(heapq.heappop(self._open))
            self._note()
        self._note(last=True)
        if self._best:
            self._program.load(self._best.x)
        return Found(self._status, SOLVER, self._profit_usd, self._bound_usd, self._nodes, self._solved)

    @property
    def _cutoff(self) -> float:
        if self._best is None:
            return -math.inf
        return self._best.objective + self._gap * abs(self._best.objective)

    @property
    def _status(self) -> Status:
        if self._open and self._open[0].bound > self._cutoff:
            return self._clock.stop or "time limit"
        return "search incomplete" if self._unsolved > self._cutoff else "search closed"

    @property
    def _profit_usd(self) -> float | None:
        return self._best.objective * KILO if self._best else None

    @property
    def _bound_usd(self) -> float | None:
        waiting = self._open[0].bound if self._open else -math.inf
        bound = max(waiting, self._pruned, self._unsolved, self._best.objective if self._best else -math.inf)
        return bound * KILO if math.isfinite(bound) else None

    def _note(self, last: bool = False) -> None:
        self._clock.note(self._profit_usd, self._bound_usd, self._nodes, last=last)

    def _push(
        self,
        bound: float,
        bounds: Bounds,
        parent: Solution | None = None,
        split: Split | None = None,
        side: int = 0,
    ) -> None:
        heapq.heappush(self._open, _Node((-bound, next(self._order)), bound, bounds, parent, split, side))

    def _solve(self, bounds: Bounds, start: Solution | None) -> Solution | None:
        """None if the bounds alone are infeasible."""
        tightened = self._presolver.tighten(bounds, thorough=False)
        return None if tightened is None else self._nlp.solve(tightened, self._clock, start)

    def _explore(self, node: _Node) -> None:
        bounds = node.split.branch(node.bounds, node.side) if node.split else node.bounds
        relaxed = self._solve(bounds, node.parent)
        self._nodes += 1
        if relaxed is None or relaxed.outcome == "infeasible":
            return
        if relaxed.outcome == "stopped":
            heapq.heappush(self._open, node)
            return
        if not relaxed.solved:
            self._split_unsolved(node, bounds)
            return
        if node.split and node.parent:
            moved = 1 - node.split.share if node.side else node.split.share
            loss = max(node.parent.objective - relaxed.objective, 0.0) / max(moved, 0.01)
            self._costs[node.split.key].append(loss)

        bound = relaxed.objective
        if bound > self._cutoff and self._stretches.whole(relaxed.x):
            self._settle(bounds, relaxed)
        elif bound > self._cutoff and (self._best is None or self._nodes % _NODES_PER_ROUNDING == 0):
            self._round(bounds, relaxed)
        split = self._choose(relaxed.x) if bound > self._cutoff else None
        if split is None:
            self._pruned = max(self._pruned, bound)
            return
        bounds = self._without_losers(bounds, relaxed)
        for side in (0, 1) if split.share < 0.5 else (1, 0):
            self._push(bound, bounds, relaxed, split, side)

    def _split_unsolved(self, node: _Node, bounds: Bounds) -> None:
        """Its parts may solve. One that cannot be split stays in the bound, and the status says so."""
        tightened = self._presolver.tighten(bounds, thorough=False) or bounds
        split = self._choose(
            (tightened.lower + tightened.upper).clip(0, 1) * (1 + tightened.lower.clip(0, 1)) / 2
        )
        if split is None or split.barred is None:
            self._unsolved = max(self._unsolved, node.bound)
            return
        for side in (0, 1):
            self._push(node.bound, bounds, node.parent, split, side)

    def _choose(self, x: Vector) -> Split | None:
        """The split that is expected to lower the bound most on both sides."""
        usual = fmean(map(fmean, self._costs.values())) if self._costs else 1.0

        def promise(split: Split) -> float:
            cost = fmean(self._costs[split.key]) if split.key in self._costs else usual
            return split.share * (1 - split.share) * (cost + 0.05 * usual)

        return max(self._stretches.splits(x), key=promise, default=None)

    def _losses(self, relaxed: Solution) -> Vector:
        """What taking each stretch costs, to first order."""
        return np.maximum(-relaxed.bound_duals[self._stretches.columns], 0.0)

    def _without_losers(self, bounds: Bounds, relaxed: Solution) -> Bounds:
        columns = self._stretches.columns
        at_best = relaxed.objective - self._losses(relaxed)
        lost = (at_best <= self._cutoff) & (relaxed.x[columns] < 1e-5) & (bounds.upper[columns] > 0)
        self._pruned = max(self._pruned, at_best[lost].max(initial=-math.inf))
        narrowed = bounds.copy()
        narrowed.upper[columns[lost]] = 0
        return narrowed

    def _round(self, bounds: Bounds, relaxed: Solution) -> None:
        scale = 1e-5 * max(abs(relaxed.objective), 1.0)
        losses = self._losses(relaxed) / scale - relaxed.x[self._stretches.columns]
        picked = self._stretches.rounded(bounds, relaxed.x, losses, 3.0, self._clock, self._tried)
        if picked is not None:
            self._price(picked, relaxed)

    def _settle(self, bounds: Bounds, relaxed: Solution) -> None:
        """Solve again with the binaries at exactly 0 and 1."""
        picked = np.round(relaxed.x[self._stretches.columns])
        if not any(np.array_equal(picked, other) for other in self._tried) and not self._price(
            picked, relaxed
        ):
            self._unsolved = max(self._unsolved, relaxed.objective)

    def _price(self, picked: Vector, start: Solution) -> bool:
        plan = self._solve(self._stretches.fixed(self._program.bounds, picked), start)
        if plan is None or plan.outcome in ("solved", "infeasible"):
            self._tried.append(picked)
        if plan is None or not plan.solved:
            return False
        self._solved.append((plan.objective * KILO, schedule_of(self._case, self._stretches.chosen(plan.x))))
        if self._best is None or plan.objective > self._best.objective:
            self._best = plan
        return True
