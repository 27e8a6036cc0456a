"""Best responses: the furnaces replan one by one, each against the others' decokes and standby.

This is a Gauss-Seidel sweep on the augmented Lagrangian. It gives a first schedule at once, and it chooses
the standby, to which the MILP over runs is blind.
"""

from collections.abc import Sequence

import numpy as np

from gdp_furnaces.model.plant.throughput import Throughput, by_furnace
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.prices import RUNNING, Prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.states import RUN, Timetable

_CLASH = 100.0  # the cost of a crew that is not there, in furnace-steps at the dearest price


class Responses:
    """`money` is about what one furnace earns in one step."""

    def __init__(
        self, problem: Problem, pricing: list[PricingProblem], throughputs: list[Throughput], money: float
    ) -> None:
        self._problem, self._pricing, self._money = problem, pricing, money
        self._slots, self._handover = slots_of(problem), Handover(problem)
        self._loads = np.array([furnace.mode.load[1] for furnace in problem.furnaces])
        self._sizes = self._loads / self._loads.mean()
        limits = {
            "compressor_limit": problem.train.compressor_limit,
            "splitter_limit": problem.train.splitter_limit,
        }
        self._least = np.array(
            [[each[name][0] for each in by_furnace(problem, throughputs)] for name in limits]
        )
        self._room = np.array([limit.array for limit in limits.values()])

    def sweep(
        self,
        timetable: Timetable,
        running: Vector,
        order: Sequence[int],
        graphs: list[RunGraph],
        prices: Prices,
        wanted: Vector,
        stiffness: float,
        clock: Clock,
    ) -> Timetable:
        """Return the timetable after each furnace in `order` has responded once.

        A furnace pays `stiffness` times the squared distance of the running furnaces from those `wanted`.
        `running` stands in for the furnaces that have not responded yet. A run keeps the feed that the
        timetable has on its first day, if the furnace's rules allow.
        """
        problem, running = self._problem, running.astype(float)
        timetable = states, feeds = Timetable(timetable.states.copy(), timetable.feeds.copy())
        clash = _CLASH * max(self._money, np.abs(prices.goods).max() * self._loads.max())
        due, overdue = self._due(timetable, graphs), np.minimum(self._handover.costs, clash)
        for place in order:
            if clock.stop:
                break
            size, own, others = self._sizes[place], prices.of(place), np.arange(len(states)) != place
            surplus = self._sizes[others] @ running[others] - wanted
            own.goods[:, RUNNING] -= stiffness * self._money * size * (2 * surplus + size)
            load = self._least[:, others] @ (running[others] == 1) + self._least[:, [place]]
            own.goods[:, RUNNING] -= (
                clash * (load > self._room).any(axis=0) * problem.furnaces[place].stands_by
            )
            for slots in (each for each in self._slots if each.members[place]):
                taken = slots.held(problem, timetable)[others].sum(axis=0)
                own.goods[:, slots.good] = -clash * (taken >= slots.room)
            own.due[:] = -overdue * (due[others].sum(axis=0) + 1 - self._handover.limits).clip(0, 1)
            pricing = self._pricing[place]
            graph = graphs[place]
            path = pricing.path(pricing.solve(own, graph, feeds=feeds[place], for_bound=False))
            if path is None and graph.furnace.flexible:  # its rules need another feed
                path = pricing.path(pricing.solve(own, graph, for_bound=False))
            if path is not None:
                (states[place], feeds[place]), due[place] = path, pricing.due(graph, [path])[0]
            running[place] = states[place] == RUN
        return timetable

    def clashes(self, timetable: Timetable, graphs: list[RunGraph]) -> dict[Slack, float]:
        """Return by how much a timetable breaks the limits on crews, drums and the handover pace."""
        over = {
            slots[:2]: slots.held(self._problem, timetable).sum(axis=0) - slots.room for slots in self._slots
        }
        due = self._due(timetable, graphs).sum(axis=0) - self._handover.limits
        over["handover", ""] = due[np.isinf(self._handover.costs)]
        return {
            Slack(*name, step): float(count)
            for name, counts in over.items()
            for step, count in enumerate(counts, start=1)
            if count > 0
        }

    def _due(self, timetable: Timetable, graphs: list[RunGraph]) -> Vector:
        """Return about what each furnace adds to the rows of the handover."""
        own = zip(self._pricing, graphs, timetable.rows, strict=True)
        return np.vstack([pricing.due(graph, [row]) for pricing, graph, row in own])
