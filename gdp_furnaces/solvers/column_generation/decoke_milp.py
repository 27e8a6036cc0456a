"""The primal heuristic's MILP, which picks every furnace's decoke dates and feeds together.

    maximise    sum(value[f, a] x[f, a]) - stiffness * (the running furnaces' distance from those wanted)^2
    subject to  the arcs x[f, .] form a path through furnace f's graph of runs
                y[f, t] = 1 if that path has a decoke that starts in step t, on each feed (`paths.py`)
                the crews, the drums and the handover, and the limits that any loads must keep
                the purchases and the tanks of any feeds besides ethane (`purchases.py`)

The shared rows are soft, so there is always an answer, and it shows what a plant with no plan lacks.
"""

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.least_loads import LoadLimit
from gdp_furnaces.solvers.column_generation.paths import (
    FurnacePath,
    running_total,
)
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.purchases import add_purchases
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.milp import Milp
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.states import RUN, Timetable

# In a furnace-step's money: a furnace-step over a limit of the plant, and a crew that is not there.
_OVER_LIMIT, _OVER_CREW = 30.0, 1000.0
_MOST_NODES = 200  # of HiGHS's tree. A count, and not seconds, so that a run repeats itself
_TANGENTS = np.array([-4.0, -1.5, -0.5, 0.5, 1.5, 4.0])  # to the square, in furnaces
_OPTIONS = {"mip_rel_gap": 0.0, "mip_detect_symmetry": False, "mip_allow_restart": False}


class Wish(NamedTuple):
    """What the MILP aims at, besides the value of its arcs."""

    wanted: Vector  # the furnaces to have running by step, each weighted by its size
    stiffness: float  # the cost of one furnace too many or too few, squared, in a furnace-step's money
    tolerance: float  # how far from its optimum the MILP may stop, in k$
    tried: Iterable[Timetable] = ()  # whose decoke dates and feeds are not to be picked again
    near: tuple[Timetable, int] | None = None  # a timetable, and the most binaries that may differ from its


class DecokeMilp:
    """The rows that furnaces share, over the starts y. `money` is about what a furnace earns in a step."""

    def __init__(
        self,
        problem: Problem,
        pricing: list[PricingProblem],
        graphs: list[RunGraph],
        throughputs: list[Throughput],
        limits: list[LoadLimit],
        money: float,
    ) -> None:
        self._problem, self._pricing, self._graphs, self._throughputs = problem, pricing, graphs, throughputs
        self._limits, self._money, self._handover = limits, money, Handover(problem)
        loads = np.array([furnace.mode.load[1] for furnace in problem.furnaces])
        self.sizes = loads / loads.mean()
        # The furnace of each mode.
        self._owners = np.repeat(np.arange(len(graphs)), [len(f.modes) for f in problem.furnaces])
        self._free = np.array([graph.timetable(()).states == RUN for graph in graphs])  # but for new decokes

    def choose(self, values: list[Vector], wish: Wish, clock: Clock) -> Timetable | None:
        """Return the best timetable, with no standby. `values` is -inf for each arc that is not offered."""
        milp = Milp()
        paths = [FurnacePath(milp, g, np.isfinite(own)) for g, own in zip(self._graphs, values, strict=True)]
        last_runs = [path.add_arcs(own) for path, own in zip(paths, values, strict=True)]
        self._add_shared_rows(milp, paths, soft=True)
        self._add_handover(milp, paths, last_runs)
        if wish.stiffness:
            self._add_wish(milp, paths, wish)
        load = np.mean([f.mode.load[1] for f in self._problem.furnaces]) * self._problem.horizon.step_weeks
        add_purchases(milp, self._problem, paths, self._throughputs, _OVER_LIMIT * self._money / float(load))
        for timetable in wish.tried:
            _add_distance(milp, paths, timetable.rows, 1, np.inf)
        if wish.near:
            _add_distance(milp, paths, wish.near[0].rows, 0, wish.near[1])
        x = milp.solve(clock, mip_abs_gap=wish.tolerance, mip_max_nodes=_MOST_NODES, **_OPTIONS).x
        return None if x is None else Timetable.joined(path.timetable(x) for path in paths)

    def feasible(self, clock: Clock) -> Timetable | bool:
        """Return a timetable that keeps the rows which every plan keeps, or else whether there may be any.

        With `push` at 0 this is a valid relaxation, so False proves that the plant has no plan.
        """
        milp, paths = self._without_arcs(soft=False)
        answer = milp.solve(clock, mip_max_nodes=100 * _MOST_NODES)
        if answer.x is None:
            return not answer.infeasible
        return Timetable.joined(path.timetable(answer.x) for path in paths)

    def least_breach(self, tried: Iterable[Timetable], clock: Clock) -> Timetable | None:
        """Return a new timetable that breaks the shared rows least, whatever it earns."""
        milp, paths = self._without_arcs(soft=True)
        for timetable in tried:
            _add_distance(milp, paths, timetable.rows, 1, np.inf)
        x = milp.solve(clock, mip_abs_gap=self._money / 10, mip_max_nodes=_MOST_NODES, **_OPTIONS).x
        return None if x is None else Timetable.joined(path.timetable(x) for path in paths)

    def _without_arcs(self, soft: bool) -> tuple[Milp, list[FurnacePath]]:
        """Return the MILP over the starts alone, which is far smaller and knows nothing of profit."""
        milp = Milp()
        paths = [FurnacePath(milp, graph, graph.allowed) for graph in self._graphs]
        for path in paths:
            _add_windows(milp, path)
            path.add_balances()
        self._add_shared_rows(milp, paths, soft)
        add_purchases(milp, self._problem, paths, self._throughputs, None)
        return milp, paths

    def _add_shared_rows(self, milp: Milp, paths: list[FurnacePath], soft: bool) -> None:
        steps = len(self._problem.steps)
        each, most = sparse.eye_array(steps), np.inf if soft else 0.0
        for slots in slots_of(self._problem):
            more = milp.add_columns(steps, _OVER_CREW * self._money, upper=most)
            held = [term for path in compress(paths, slots.members) for term in path.holding(slots.rest)]
            milp.add_rows([*held, (-each, more)], upper=slots.room)

        for limit in self._limits:
            push = limit.push if soft else 0.0
            flow = limit.flow(push)
            heaviest = [
                flow[mode] == flow[self._owners == owner].max() for mode, owner in enumerate(self._owners)
            ]
            if limit.excess(self._free[self._owners] & ((flow > 0) & heaviest)[:, np.newaxis], push) <= 0:
                continue
            level = milp.add_columns(steps, lower=limit.floor)
            over = milp.add_columns(
                1, _OVER_LIMIT * self._money * 5 / max(np.abs(limit.flows).max(), 1e-9), upper=most
            )
            sent, stopped = running_total(paths, flow)
            rise = sent - limit.outflow
            rise[0] += limit.memory * limit.opening
            change = each - limit.memory * sparse.eye_array(steps, k=-1)
            milp.add_rows([(change, level), *stopped], lower=rise)
            milp.add_rows([(each, level), (-np.ones((steps, 1)), over)], upper=limit.ceiling)

    def _add_handover(
        self, milp: Milp, paths: list[FurnacePath], last_runs: list[tuple[Indexes, Indexes, Indexes]]
    ) -> None:
        handover, terms = self._handover, []
        if not handover.limits.size:
            return
        for pricing, path, (arcs, feeds, sources) in zip(self._pricing, paths, last_runs, strict=True):
            terms.append((pricing.due(path.graph, [*map(path.graph.last_run, feeds, sources)]).T, arcs))
        over = milp.add_columns(handover.limits.size, handover.costs.clip(max=_OVER_CREW * self._money / 10))
        milp.add_rows([*terms, (-sparse.eye_array(over.size), over)], upper=handover.limits)

    def _add_wish(self, milp: Milp, paths: list[FurnacePath], wish: Wish) -> None:
        """Add the squared distance from the running furnaces wanted, by step and summed up to each week."""
        steps, each = wish.wanted.size, sparse.eye_array(wish.wanted.size)
        may_wait = np.array([furnace.stands_by for furnace in self._problem.furnaces])
        waiting = milp.add_columns(steps, upper=(self.sizes * may_wait) @ self._free)
        distance, so_far = (milp.add_columns(steps, lower=-np.inf) for _ in range(2))
        running, stopped = running_total(paths, self.sizes[self._owners])
        surplus = running - wish.wanted
        milp.add_rows([(each, distance), (each, waiting), *stopped], surplus, surplus)
        milp.add_rows([(each - sparse.eye_array(steps, k=-1), so_far), (-each, distance)], 0, 0)
        week = self._problem.horizon.steps_a_week
        for squared, weight in ((distance, 1.0), (so_far[week - 1 :: week], 1.0 / week)):
            square = milp.add_columns(squared.size, wish.stiffness * self._money * weight)
            own = sparse.eye_array(squared.size)
            for at in _TANGENTS:
                milp.add_rows([(own, square), (-2 * at * own, squared)], lower=-(at**2))


def _add_distance(
    milp: Milp, paths: list[FurnacePath], others: list[Timetable], least: float, most: float
) -> None:
    """Limit the number of binaries that differ from a timetable's. A moved decoke counts twice."""
    taken = np.concatenate([path.taken(own).ravel() for path, own in zip(paths, others, strict=True)])
    columns = np.concatenate([path.nodes.ravel() for path in paths])
    milp.add_rows([(np.where([taken], -1.0, 1.0), columns)], least - taken.sum(), most - taken.sum())


def _add_windows(milp: Milp, path: FurnacePath) -> None:
    """Add a furnace's own rules with no arcs: the spans that need a decoke, and those that fit only one."""
    graph, steps = path.graph, path.graph.end - 1
    nodes = np.arange(graph.end + 1)
    # By the node of the decoke before a run, and the node after it.
    onward, allowed = graph.allowed.sum(axis=0) > 0, np.zeros((nodes.size, nodes.size), dtype=bool)
    for sources, reached in zip(graph.sources, graph.allowed.sum(axis=1) > 0, strict=True):
        allowed[1:-1] |= onward[sources[1:-1]] & reached[1:-1, np.newaxis]
    allowed[0] = onward[0]
    count = milp.add_columns(graph.end, upper=np.where(nodes[:-1], np.inf, 0))  # decokes so far, by node
    step = sparse.eye_array(steps, graph.end, k=1) - sparse.eye_array(steps, graph.end)
    milp.add_rows([(step, count), *((-sparse.eye_array(steps), starts) for starts in path.starts)], 0, 0)

    def between(after: Indexes, up_to: Indexes) -> sparse.sparray:
        each = sparse.eye_array(graph.end, format="csr")
        return each[up_to] - each[after]

    # Whichever node up to this one the furnace left last, it reaches another by the latest of their arcs.
    latest = np.maximum.accumulate(np.where(allowed, nodes, 0).max(axis=1))[:-1]
    due = np.flatnonzero(latest < graph.end)
    milp.add_rows([(between(due, latest[due]), count)], lower=1)
    earliest = np.where(allowed, nodes, graph.end).min(axis=1)
    earliest = np.minimum.accumulate(earliest[::-1])[::-1][1:-1]
    milp.add_rows([(between(nodes[:-2], earliest - 1), count)], upper=1)
