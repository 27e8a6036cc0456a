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
from gdp_furnaces.solvers.column_generation.prices import CREW, RUNNING, Prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.states import NAMES, RUN, START, StateTable

_CLASH = 100.0  # the cost of a crew that is not there, in furnace-steps at the dearest price


class Responses:
    """`money` is about what one furnace earns in one step."""

    def __init__(
        self, problem: Problem, pricing: list[PricingProblem], throughputs: list[Throughput], money: float
    ) -> None:
        self._problem, self._pricing, self._money = problem, pricing, money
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
        due = self._due(states)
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
            own.goods[:, CREW] = -clash * ((states[others] >= START).sum(axis=0) >= problem.crews.array)
            own.due[:] = -clash * (due[others].sum(axis=0) >= list(problem.handover.values()))
            pricing = self._pricing[place]
            path = pricing.path(pricing.solve(own, graphs[place], for_bound=False))
            if path is not None:
                states[place], due = path, self._due(np.where(others[:, np.newaxis], states, path))
            running[place] = states[place] == RUN
        return states

    def clashes(self, states: StateTable) -> dict[Slack, float]:
        """Return by how much these states break the crew limit and the handover pace."""
        problem = self._problem
        over = {
            "crew_limit": (states >= START).sum(axis=0) - problem.crews.array,
            "handover": self._due(states).sum(axis=0) - list(problem.handover.values()),
        }
        return {
            Slack(limit, "", step): float(count)
            for limit, counts in over.items()
            for step, count in enumerate(counts, start=1)
            if count > 0
        }

    def _due(self, states: StateTable) -> Vector:
        """Return whether each furnace falls due within 1, 2, ... weeks after the horizon."""
        problem, left = self._problem, np.zeros(len(states))
        for place, furnace in enumerate(problem.furnaces if problem.handover else ()):
            left[place] = furnace.steps_left(furnace.replay(NAMES[code] for code in states[place])[-1])
        return (left[:, np.newaxis] < list(problem.handover)).astype(float)
