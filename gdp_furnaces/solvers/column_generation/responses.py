"""Best responses: the furnaces replan one by one, each against the others' decokes and standby.

This is a Gauss-Seidel sweep on the augmented Lagrangian. It gives a first schedule at once, and it chooses
the standby, to which the MILP over runs is blind.
"""

from collections.abc import Sequence

import numpy as np

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.prices import RUNNING, Prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.states import RUN, StateTable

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
        self._least = np.array([[each[name][0] for each in throughputs] for name in limits])
        self._room = np.array([limit.array for limit in limits.values()])

    def sweep(
        self,
        states: StateTable,
        running: Vector,
        order: Sequence[int],
        graphs: list[RunGraph],
        prices: Prices,
        wanted: Vector,
        stiffness: float,
        clock: Clock,
    ) -> StateTable:
        """Return the states after each furnace in `order` has responded once.

        A furnace pays `stiffness` times the squared distance of the running furnaces from those `wanted`.
        `running` stands in for the furnaces that have not responded yet.
        """
        problem, states, running = self._problem, states.copy(), running.astype(float)
        clash = _CLASH * max(self._money, np.abs(prices.goods).max() * self._loads.max())
        due, overdue = self._due(states, graphs), np.minimum(self._handover.costs, clash)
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
                taken = slots.held(problem, states)[others].sum(axis=0)
                own.goods[:, slots.good] = -clash * (taken >= slots.room)
            own.due[:] = -overdue * (due[others].sum(axis=0) + 1 - self._handover.limits).clip(0, 1)
            pricing = self._pricing[place]
            path = pricing.path(pricing.solve(own, graphs[place], for_bound=False))
            if path is not None:
                states[place], due[place] = path, pricing.due(graphs[place], path[np.newaxis])[0]
            running[place] = states[place] == RUN
        return states

    def clashes(self, states: StateTable, graphs: list[RunGraph]) -> dict[Slack, float]:
        """Return by how much these states break the limits on crews, drums and the handover pace."""
        over = {
            slots[:2]: slots.held(self._problem, states).sum(axis=0) - slots.room for slots in self._slots
        }
        due = self._due(states, graphs).sum(axis=0) - self._handover.limits
        over["handover", ""] = due[np.isinf(self._handover.costs)]
        return {
            Slack(*name, step): float(count)
            for name, counts in over.items()
            for step, count in enumerate(counts, start=1)
            if count > 0
        }

    def _due(self, states: StateTable, graphs: list[RunGraph]) -> Vector:
        """Return about what each furnace adds to the rows of the handover."""
        own = zip(self._pricing, graphs, states, strict=True)
        return np.vstack([pricing.due(graph, row[np.newaxis]) for pricing, graph, row in own])
