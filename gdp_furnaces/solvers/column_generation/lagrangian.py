"""The Lagrangian bound: what the plant and each furnace would earn apart, at the best prices found.

It is the `calendar` relaxation, each furnace's schedules mixed, solved without listing them.
"""

import math

import numpy as np

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.coke_grid import CREW, RUNNING
from gdp_furnaces.solvers.column_generation.linear_plant import LinearPlant, balance_rows
from gdp_furnaces.solvers.column_generation.master import MasterProblem
from gdp_furnaces.solvers.column_generation.pricing import Prices, PricingProblem
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp

_FIRST_ROOM = 0.005  # of the box round the prices, in furnace-steps of money
_LEAST_ROOM = 0.0003
_LINEARISATION = (
    1.5e-5  # of each furnace-step's money: allowed for holding the plant's settings, and for its curvature
)


class LagrangianBound:
    """`prices` starts as a guess."""

    def __init__(self, nlp: ScheduledNlp, pricing: list[PricingProblem], money: float, guess: Prices) -> None:
        self._nlp, self._pricing, self._money, self.prices = nlp, pricing, money, guess
        self.blocks = Blocks(nlp.problem)
        self._plant = LinearPlant(nlp, [furnace_pricing.grid for furnace_pricing in pricing], self.blocks)
        self._handover = np.array(list(nlp.problem.handover.values()), dtype=float)
        self._master: MasterProblem | None = None
        self._value, self._allowance = math.inf, 0.0
        self.promise = math.inf  # how far the bound might yet fall
        self.rounds = 0

    @property
    def bound(self) -> float:
        return self._value + self._allowance

    def linearise(self, plan: Operated) -> None:
        """Starts the bound afresh, from the replies and prices so far."""
        self._plant.at(plan)
        old, self._master = (
            self._master,
            MasterProblem(self._plant, self.blocks, self._handover, len(self._pricing)),
        )
        master = self._master
        if old is None:  # where a limit gave, the plan's own prices are those of the giving
            self._centre = master.duals((self.prices if plan.slacks else self.own_prices(plan)).goods)
            self._room = _FIRST_ROOM
        else:
            master.offer([pair for pair, weight in zip(old.columns, old.weights, strict=False) if weight > 0])
        self.prices = master.prices(self._centre)
        for furnace_pricing in self._pricing:
            furnace_pricing.grid.keep_only(set(self.prices.settings))
        self._ask(master, self.prices)
        usual = np.mean([r.grid.menu(self.prices.settings[0]).goods[0, -1] for r in self._pricing], axis=0)
        usual[CREW] = 1
        self._scale = master.scale(usual, self._money)
        self._value = self.promise = math.inf
        self._allowance = _LINEARISATION * self._money * plan.states.size
        if not plan.slacks:
            own = zip(self._pricing, plan.states, self._nlp.operation(plan), strict=True)
            prices = self.own_prices(plan)
            for furnace_pricing, states, operation in own:
                self._allowance += max(furnace_pricing.grid_loss(prices, states, operation), 0)

    def allow(self, more: float) -> None:
        self._allowance += more

    def _ask(self, master: MasterProblem, prices: Prices) -> float:
        worth = sum(furnace_pricing.solve(prices) for furnace_pricing in self._pricing)
        master.offer(
            [(place, furnace_pricing.column()) for place, furnace_pricing in enumerate(self._pricing)]
        )
        return worth

    def improve(self, clock: Clock) -> None:
        """One round: new prices, and the replies to them."""
        assert self._master
        first = self._value == math.inf  # which only learns what the present prices give
        answer = self._master.solve(self._centre, self._room * self._scale * (1e-3 if first else 1), clock)
        if answer is None:
            self._value, self.promise = (self._value, self.promise) if clock.stop else (-math.inf, 0)
            return
        duals, plant, mixed = answer
        prices = self._master.prices(duals)
        value = plant + self._ask(self._master, prices)
        self.rounds += 1
        hoped, gained = self._value - mixed, self._value - value
        if gained > 0:
            self._value, self._centre, self.prices = value, duals, prices
        if not first:
            self.promise = hoped * max(_FIRST_ROOM / 5 / self._room, 1)
            change = 4 if gained > 0.9 * hoped else 2 if gained > 0.5 * hoped else 1 if gained > 0 else 0.8
            self._room = max(self._room * change, _LEAST_ROOM)

    def running(self) -> Vector:
        """By furnace and step, from 0 to 1, and level within a block."""
        assert self._master
        members = self.blocks.members
        return (self._master.mixed(RUNNING) @ members.T / members.sum(axis=1))[:, self.blocks.of_step]

    def own_prices(self, plan: Operated) -> Prices:
        """The plan's multipliers."""
        goods = np.zeros_like(self.prices.goods)
        for good, rows in balance_rows(self._nlp):
            goods[:, good] = plan.solution.row_duals[rows]
        return self.prices._replace(goods=goods, due=0 * self.prices.due)
