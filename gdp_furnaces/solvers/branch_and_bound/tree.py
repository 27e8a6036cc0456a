"""Branch and bound on the `calendar` formulation, with each node's NLP started from its parent's.

The NLPs are nonconvex and solved locally, so the bound is a search bound, not a proof. A plan that
beats a bound shows how low bounds can be: the search then starts again, with a margin on each.
"""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from gdp_furnaces.problem import Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.branch_and_bound.rounding import Rounder
from gdp_furnaces.solvers.branch_and_bound.stretches import INTEGRALITY, Split
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, loader
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.other_starts import NEGLIGIBLE
from gdp_furnaces.solvers.nlp.program import Bounds, Vector

SOLVER = "branch and bound"
PATIENCE = 3_000_000  # of `Nlp.work`: some five seconds
_HEADWAY = 0.25  # the share of the gap that must close, by a better plan or bound, to earn more patience
_NODES_PER_ROUNDING = 8
_DOUBT_NODES = 2
_REFUTED = (
    "A plan earned {:,.0f} $ more than a bound of the search, which was only a local optimum. "
    "The search started again, with twice that added to each bound."
)


@dataclass(order=True)
class _Node:
    """An open branch, whose own NLP has not been solved yet."""

    rank: tuple[float, int]  # highest bound first, then oldest
    bound: float = field(compare=False)
    bounds: Bounds = field(compare=False)  # before the split
    parent: Solution | None = field(default=None, compare=False)
    split: Split | None = field(default=None, compare=False)
    side: int = field(default=0, compare=False)


class BranchAndBound:
    """A best-first search. It takes the open node with the highest bound, and solves its relaxation z(node).

    The node is pruned if z(node) <= the best profit times (1 + gap), and is otherwise split in two. The
    search's bound is the highest z among the nodes that are open, pruned or unsolved.
    """

    def __init__(
        self, nlp: CalendarNlp, fixed: Schedule, clock: Clock, gap: float, beaten_usd: float = 0
    ) -> None:
        """`beaten_usd` is by how much a plan found elsewhere has beaten an earlier search's bound."""
        self._nlp, self._stretches, self._clock, self._gap = nlp, nlp.stretches, clock, gap
        self._rounder = Rounder(nlp.stretches, clock)
        self._fixed = fixed
        self._root_bounds = nlp.keeping(fixed)
        self._open: list[_Node] = []
        self._order = count()
        self.root: Solution | None = None  # the relaxation
        self.best: Solution | None = None
        self._solved: list[tuple[float, Schedule]] = []
        self._tried: list[Vector] = []
        self._nodes = 0
        self._pruned = -math.inf  # the highest bound among the branches given up as no better
        self._unsolved = -math.inf  # and among those whose NLP failed
        self._margin = 2 * beaten_usd / KILO  # twice the most by which a plan has beaten a bound
        self._headway = math.inf, nlp.work  # the gap and the work, when the gap last closed enough

    def run(
        self,
        *,
        seeds: Iterable[Schedule] = (),
        patience: float | None = None,
        hopeless: Callable[[], bool] | None = None,
    ) -> Found:
        """Search for the best plan. `seeds` are whole or partial schedules, which are solved first.

        With `patience`, it stops once that much `Nlp.work` has made no headway. Ipopt is slow to show that
        there is no plan, so `hopeless` is asked, once, if the first nodes give none.
        """
        self._push(math.inf, self._root_bounds)
        cold = self._nlp.latest is None
        for seed in seeds:
            self._seed(seed)
        if cold:
            self._nlp.latest = None  # so far from the relaxation, a plan is a worse start than none
        while self._unfinished and not self._clock.stop and not self._out_of(patience):
            self._explore(heapq.heappop(self._open))
            in_doubt = self._open and not self.best and (not self.root or self._nodes > _DOUBT_NODES)
            if hopeless and in_doubt:
                self._open, hopeless = [] if hopeless() else self._open, None
            self._clock.note(self._profit_usd, self._bound_usd, self._nodes)
        self._clock.note(self._profit_usd, self._bound_usd, self._nodes, last=True)
        load = loader(self._nlp.model, self._nlp.program, self.best.x) if self.best else None
        warnings = (_REFUTED.format(self._margin * KILO / 2),) if self._margin else ()
        return Found(
            self._status, SOLVER, self._profit_usd, self._bound_usd, self._nodes, self._solved, warnings, load
        )

    def _refuted(self, bound: float, profit: float) -> bool:
        """Return whether a plan beats a bound that covered it. If so, the whole search is open again."""
        if not math.isfinite(bound) or profit - bound <= 2 * NEGLIGIBLE * abs(profit):
            return False
        highest, raised = max(self._bound, bound), self._margin + 2 * (profit - bound)
        self._margin += raised
        self._open, self._pruned, self._unsolved = [], -math.inf, -math.inf
        self._push(highest + raised, self._root_bounds, self.best)
        self._headway = math.inf, self._nlp.work
        return True

    def _out_of(self, patience: float | None) -> bool:
        """Return whether so much work has passed since the gap last closed by enough."""
        if patience is None or self.best is None or math.isinf(self._open[0].bound):
            return False
        gap = self._open[0].bound - self._incumbent
        if gap < (1 - _HEADWAY) * self._headway[0]:
            self._headway = gap, self._nlp.work
        return self._nlp.work - self._headway[1] > patience

    @property
    def _incumbent(self) -> float:
        return self.best.objective if self.best else -math.inf

    @property
    def _cutoff(self) -> float:
        profit = self._incumbent
        return profit + self._gap * abs(profit) if math.isfinite(profit) else profit

    @property
    def _unfinished(self) -> bool:
        return bool(self._open) and self._open[0].bound > self._cutoff

    @property
    def _status(self) -> Status:
        if self._unfinished:
            return self._clock.stop or "heuristic stop"
        return "search incomplete" if self._unsolved > self._cutoff else "search closed"

    @property
    def _profit_usd(self) -> float | None:
        return self.best.objective * KILO if self.best else None

    @property
    def _bound(self) -> float:
        return max(self._open[0].bound if self._open else -math.inf, self._pruned, self._unsolved)

    @property
    def _bound_usd(self) -> float | None:
        bound = max(self._bound, self._incumbent)  # they differ by rounding at most
        return float(bound) * KILO if math.isfinite(bound) else None

    def _push(
        self,
        bound: float,
        bounds: Bounds,
        parent: Solution | None = None,
        split: Split | None = None,
        side: int = 0,
    ) -> None:
        heapq.heappush(self._open, _Node((-bound, next(self._order)), bound, bounds, parent, split, side))

    def _explore(self, node: _Node) -> None:
        """Solve a node's relaxation, look for a plan near it, and then prune or split it."""
        bounds = node.split.branch(node.bounds, node.side) if node.split else node.bounds
        if not self._stretches.admit_a_schedule(bounds, self._clock, whole=node.split is None):
            return  # HiGHS sees this far sooner than Ipopt, and for certain
        relaxed = self._nlp.solve(bounds, self._clock, node.parent, "node")
        if relaxed.outcome == "stopped":
            heapq.heappush(self._open, node)
            return
        self._nodes += 1
        if relaxed.outcome == "failed":
            self._split_blindly(node.bound, bounds, node.parent)
        if not relaxed.solved:
            return
        if node.split is None:
            self.root = relaxed

        bound, whole = relaxed.objective + self._margin, self._stretches.whole(relaxed.x)
        before = self._incumbent
        if bound > self._cutoff and whole:
            # Solved again with the binaries at exactly 0 and 1.
            if not self._price(np.round(relaxed.x[self._stretches.columns]), relaxed):
                self._split_blindly(bound, bounds, relaxed)
                return
            if bound > self._cutoff and not self._margin:  # a gap smaller than the rough bound's own slack
                exact = self._nlp.solve(bounds, self._clock, relaxed)
                bound, relaxed = (exact.objective, exact) if exact.solved else (bound, relaxed)
        elif whole and relaxed.objective > before:  # within the gap, but it is at hand
            self._price(np.round(relaxed.x[self._stretches.columns]), relaxed)
        elif bound > self._cutoff and (
            not self.best or not node.split or self._nodes % _NODES_PER_ROUNDING == 0
        ):
            self._round(bounds, relaxed)
        if self._incumbent > before:
            if self._refuted(bound, self._incumbent):
                return
            self._reshuffle()
        split = self._nlp.best_split(bounds, relaxed) if bound > self._cutoff else None
        if split is None and bound > self._cutoff and self._margin:
            split = self._stretches.any_split(self._nlp.tighten(bounds) or bounds)
            bound = bound if split else relaxed.objective  # one schedule is left, and it has been priced
        if split is None:
            self._pruned = max(self._pruned, bound)
            return
        bounds = self._without_losers(bounds, relaxed)
        for side in (0, 1) if split.share < 0.5 else (1, 0):
            self._push(bound, bounds, relaxed, split, side)

    def _split_blindly(self, bound: float, bounds: Bounds, start: Solution | None) -> None:
        """Split a node whose NLP failed, since its parts may solve. If it has none, it stays in the bound."""
        if self._clock.stop:
            self._push(bound, bounds, start)
        elif split := self._stretches.any_split(self._nlp.tighten(bounds) or bounds):
            for side in (0, 1):
                self._push(bound, bounds, start, split, side)
        else:
            self._unsolved = max(self._unsolved, bound)

    def _losses(self, relaxed: Solution) -> Vector:
        """Return each stretch's reduced cost, which is what taking it would lose to first order."""
        return np.maximum(-relaxed.bound_duals[self._stretches.columns], 0.0)

    def _without_losers(self, bounds: Bounds, relaxed: Solution) -> Bounds:
        """Return the bounds without the stretches whose reduced cost rules them out."""
        columns = self._stretches.columns
        at_best = relaxed.objective + self._margin - self._losses(relaxed)
        lost = (at_best <= self._cutoff) & (relaxed.x[columns] < INTEGRALITY) & (bounds.upper[columns] > 0)
        self._pruned = max(self._pruned, at_best[lost].max(initial=-math.inf))
        narrowed = bounds.copy()
        narrowed.upper[columns[lost]] = 0
        return narrowed

    def _round(self, bounds: Bounds, relaxed: Solution) -> bool:
        picked = self._rounder.near(bounds, relaxed, self._losses(relaxed), self._tried)
        if picked is not None:
            self._price(picked, relaxed)
        return picked is not None

    def _reshuffle(self) -> None:
        """Try other furnaces in the best plan's weeks, since the tanks feel only how many are down."""
        assert self.best
        bounds, counts = self._root_bounds.copy(), self._stretches.counts
        bounds.lower[counts] = bounds.upper[counts] = np.round(self.best.x[counts])
        relaxed = self._nlp.solve(bounds, self._clock, self.root, "node")
        if relaxed.solved and relaxed.objective - self._incumbent > NEGLIGIBLE * abs(self._incumbent):
            self._round(bounds, relaxed)

    def _seed(self, seed: Schedule) -> None:
        """Complete a seed and solve it. One that breaks a rule is passed over."""
        picked = self._rounder.completed(self._nlp.keeping({**seed, **self._fixed}))
        if picked is not None:
            self._price(picked, None)
            self._clock.note(self._profit_usd, None, 0)

    def _price(self, picked: Vector, start: Solution | None) -> bool:
        """Solve the NLP of a whole schedule, and return whether it has a plan."""
        schedule = self._stretches.schedule(picked)
        if any(schedule == other for _, other in self._solved):
            return True
        self._tried.append(picked)
        plan = self._nlp.solve(self._stretches.fixed(self._root_bounds, picked), self._clock, start)
        if plan.solved:
            self._solved.append((plan.objective * KILO, schedule))
            if self.best is None or plan.objective > self.best.objective:
                self.best = plan
        return plan.solved
