"""The primal heuristic's MILP, which picks every furnace's decoke dates together.

    maximise    sum(value[f, a] x[f, a]) - stiffness * (the running furnaces' distance from those wanted)^2
    subject to  the arcs x[f, .] form a path through furnace f's graph of runs
                y[f, t] = 1 if that path has a decoke that starts in step t
                the crews, the drums and the handover, and the limits that any loads must keep

The shared rows are soft, so there is always an answer, and it shows what a plant with no plan lacks.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.least_loads import LoadLimit
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.milp import Milp
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.states import RUN, START, StateTable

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
    tried: Iterable[StateTable] = ()  # whose decoke dates are not to be picked again
    near: tuple[StateTable, int] | None = None  # states, and the most starts that may differ from theirs


class DecokeMilp:
    """The rows that furnaces share, over the starts y. `money` is about what a furnace earns in a step."""

    def __init__(
        self,
        problem: Problem,
        pricing: list[PricingProblem],
        graphs: list[RunGraph],
        limits: list[LoadLimit],
        money: float,
    ) -> None:
        self._problem, self._pricing, self._graphs = problem, pricing, graphs
        self._limits, self._money, self._handover = limits, money, Handover(problem)
        loads = np.array([furnace.mode.load[1] for furnace in problem.furnaces])
        self.sizes = loads / loads.mean()
        self._free = np.array([graph.states(()) == RUN for graph in graphs])  # but for new decokes
        self._stopping = [
            sparse.csr_array(graph.held(0) * ~graph.out[:, np.newaxis] * 1.0) for graph in graphs
        ]

    def choose(self, values: list[Vector], wish: Wish, clock: Clock) -> StateTable | None:
        """Return the best states, with no standby. `values` is -inf for each arc that is not offered."""
        milp, starts = self._with_starts()
        last_runs = [self._add_path(milp, *each) for each in zip(self._graphs, values, starts, strict=True)]
        self._add_shared_rows(milp, starts, soft=True)
        self._add_handover(milp, last_runs)
        if wish.stiffness:
            self._add_wish(milp, starts, wish)
        for states in wish.tried:
            _add_distance(milp, starts, states, 1, np.inf)
        if wish.near:
            _add_distance(milp, starts, wish.near[0], 0, wish.near[1])
        x = milp.solve(clock, mip_abs_gap=wish.tolerance, mip_max_nodes=_MOST_NODES, **_OPTIONS).x
        return None if x is None else self._states(x[starts])

    def feasible(self, clock: Clock) -> StateTable | bool:
        """Return states that keep the rows which every plan keeps, or else whether there may be any.

        With `push` at 0 this is a valid relaxation, so False proves that the plant has no plan.
        """
        milp, starts = self._with_starts()
        for graph, own in zip(self._graphs, starts, strict=True):
            _add_windows(milp, graph, own)
        self._add_shared_rows(milp, starts, soft=False)
        answer = milp.solve(clock, mip_max_nodes=100 * _MOST_NODES)
        return not answer.infeasible if answer.x is None else self._states(answer.x[starts])

    def _with_starts(self) -> tuple[Milp, Indexes]:
        milp = Milp()
        reached = (graph.allowed[:, 1:-1].sum(axis=0) > 0 for graph in self._graphs)
        return milp, np.array([milp.add_columns(may.size, upper=may * 1.0, whole=True) for may in reached])

    def _states(self, starts: Vector) -> StateTable:
        own = zip(self._graphs, starts, strict=True)
        return np.array([graph.states(np.flatnonzero(y > 0.5) + 1) for graph, y in own])

    def _add_path(
        self, milp: Milp, graph: RunGraph, values: Vector, starts: Indexes
    ) -> tuple[Indexes, Indexes]:
        """Add a furnace's arcs. Return those that reach the horizon's end, and the nodes that they leave."""
        leaves, reaches = np.nonzero(np.isfinite(values))
        # Measured from a level rate a step, the costs are small, and every path's total moves alike.
        rate = graph.best_through(values).max() / graph.end
        arcs = milp.add_columns(leaves.size, rate * (reaches - leaves) - values[leaves, reaches], upper=1.0)
        ones, steps = np.ones(arcs.size), np.arange(arcs.size)
        out, into = (
            sparse.csr_array((ones, (at, steps)), (graph.end + 1, arcs.size)) for at in (leaves, reaches)
        )
        milp.add_rows([(out[[0]], arcs)], 1, 1)
        for incidence in (out, into):
            milp.add_rows([(incidence[1:-1], arcs), (-sparse.eye_array(starts.size), starts)], 0, 0)
        return arcs[reaches == graph.end], leaves[reaches == graph.end]

    def _down(self, weights: Vector, starts: Indexes) -> list[tuple[sparse.sparray, Indexes]]:
        """Return the terms of the weighted sum of the furnaces that a planned decoke stops, by step."""
        return [(w * stops, y) for w, stops, y in zip(weights, self._stopping, starts, strict=True)]

    def _add_shared_rows(self, milp: Milp, starts: Indexes, soft: bool) -> None:
        steps = starts.shape[1]
        each, most = sparse.eye_array(steps), np.inf if soft else 0.0
        for slots in slots_of(self._problem):
            more = milp.add_columns(steps, _OVER_CREW * self._money, upper=most)
            held = [(self._graphs[f].held(slots.rest), starts[f]) for f in np.flatnonzero(slots.members)]
            milp.add_rows([*held, (-each, more)], upper=slots.room)
        for limit in self._limits:
            push = limit.push if soft else 0.0
            flow = limit.flow(push)
            if limit.excess(self._free & (flow > 0)[:, np.newaxis], push) <= 0:
                continue
            level = milp.add_columns(steps, lower=limit.floor)
            over = milp.add_columns(
                1, _OVER_LIMIT * self._money * 5 / max(np.abs(limit.flows).max(), 1e-9), upper=most
            )
            rise = flow @ self._free - limit.outflow
            rise[0] += limit.memory * limit.opening
            change = each - limit.memory * sparse.eye_array(steps, k=-1)
            milp.add_rows([(change, level), *self._down(flow, starts)], lower=rise)
            milp.add_rows([(each, level), (-np.ones((steps, 1)), over)], upper=limit.ceiling)

    def _add_handover(self, milp: Milp, last_runs: list[tuple[Indexes, Indexes]]) -> None:
        handover, terms = self._handover, []
        if not handover.limits.size:
            return
        for pricing, graph, (arcs, leaves) in zip(self._pricing, self._graphs, last_runs, strict=True):
            states = np.array([graph.states([node] if node else []) for node in leaves])
            terms.append((pricing.due(graph, states).T, arcs))
        over = milp.add_columns(handover.limits.size, handover.costs.clip(max=_OVER_CREW * self._money / 10))
        milp.add_rows([*terms, (-sparse.eye_array(over.size), over)], upper=handover.limits)

    def _add_wish(self, milp: Milp, starts: Indexes, wish: Wish) -> None:
        """Add the squared distance from the running furnaces wanted, by step and summed up to each week."""
        steps, each = starts.shape[1], sparse.eye_array(starts.shape[1])
        may_wait = np.array([furnace.stands_by for furnace in self._problem.furnaces])
        waiting = milp.add_columns(steps, upper=(self.sizes * may_wait) @ self._free)
        distance, so_far = (milp.add_columns(steps, lower=-np.inf) for _ in range(2))
        surplus = self.sizes @ self._free - wish.wanted
        milp.add_rows([(each, distance), (each, waiting), *self._down(self.sizes, starts)], surplus, surplus)
        milp.add_rows([(each - sparse.eye_array(steps, k=-1), so_far), (-each, distance)], 0, 0)
        week = self._problem.horizon.steps_a_week
        for squared, weight in ((distance, 1.0), (so_far[week - 1 :: week], 1.0 / week)):
            square = milp.add_columns(squared.size, wish.stiffness * self._money * weight)
            own = sparse.eye_array(squared.size)
            for at in _TANGENTS:
                milp.add_rows([(own, square), (-2 * at * own, squared)], lower=-(at**2))


def _add_distance(milp: Milp, starts: Indexes, states: StateTable, least: float, most: float) -> None:
    """Limit the number of starts that differ from those of `states`. A moved decoke counts twice."""
    taken = (states == START).reshape(1, -1)
    milp.add_rows([(np.where(taken, -1.0, 1.0), starts.ravel())], least - taken.sum(), most - taken.sum())


def _add_windows(milp: Milp, graph: RunGraph, starts: Indexes) -> None:
    """Add a furnace's own rules with no arcs: the spans that need a decoke, and those that fit only one."""
    nodes = np.arange(graph.end + 1)
    count = milp.add_columns(graph.end, upper=np.where(nodes[:-1], np.inf, 0))  # decokes so far, by node
    step = sparse.eye_array(starts.size, graph.end, k=1) - sparse.eye_array(starts.size, graph.end)
    milp.add_rows([(step, count), (-sparse.eye_array(starts.size), starts)], 0, 0)

    def between(after: Indexes, up_to: Indexes) -> sparse.sparray:
        each = sparse.eye_array(graph.end, format="csr")
        return each[up_to] - each[after]

    # Whichever node up to this one the furnace left last, it reaches another by the latest of their arcs.
    latest = np.maximum.accumulate(np.where(graph.allowed, nodes, 0).max(axis=1))[:-1]
    due = np.flatnonzero(latest < graph.end)
    milp.add_rows([(between(due, latest[due]), count)], lower=1)
    earliest = np.where(graph.allowed, nodes, graph.end).min(axis=1)
    earliest = np.minimum.accumulate(earliest[::-1])[::-1][1:-1]
    milp.add_rows([(between(nodes[:-2], earliest - 1), count)], upper=1)
