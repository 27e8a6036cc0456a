"""The Lagrangian bound: what the plant and each furnace would earn apart, at the best prices found.

    bound = min over prices of (the plant's profit at them + the sum of the furnaces' pricing problems)

That is the relaxation of the `calendar` formulation, solved without listing any furnace's schedules. It is
computed on a grid of coke and a linearised plant, so a measured allowance for each of these is added to it.
"""

import math
from copy import copy

import numpy as np

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.linear_plant import LinearPlant, balance_rows
from gdp_furnaces.solvers.column_generation.master import MasterProblem, MasterSolution
from gdp_furnaces.solvers.column_generation.prices import CREW, DRUM, RUNNING, Prices, market_prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.weekly_plant import WeeklyPlant
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.states import START

# The box round the prices, in a furnace-step's money. A wide one swings, and a narrow one crawls.
_FIRST_ROOM, _LEAST_ROOM = 0.005, 0.0003
# On each measured allowance. Halving a grid's spacing removes three quarters of a second-order error.
_SAFETY = 1.5
_WILD = 0.05  # of the turnover. Where a start gives a wider gap, the market prices are tried as well
_OWN = 0.7  # the share of a plan's own prices near it. The relaxation's know of limits that it does not meet
_NEAR = 14  # steps, within which another day's prices may stand in
_FEW_STEPS = 28  # up to here, every step has prices of its own from the start
_KINKS = 5e-4  # of one step's money for each furnace: allowed for a best point that both grids miss alike
_CURVATURE = 2e-5  # of each furnace-step's money: allowed for the columns' splits not being quite linear


class LagrangianBound:
    """Column generation with a box step. `money` is about what one furnace earns in one step."""

    def __init__(
        self,
        nlp: ScheduledNlp,
        pricing: list[PricingProblem],
        graphs: list[RunGraph],
        throughputs: list[Throughput],
        money: float,
    ) -> None:
        self._nlp, self._pricing, self._graphs, self._money = nlp, pricing, graphs, money
        self.blocks = Blocks(nlp.problem, by_step=len(nlp.problem.steps) <= _FEW_STEPS)
        self.prices = market_prices(nlp.problem)
        self._plant = LinearPlant(nlp, throughputs)
        self._master: MasterProblem | None = None
        self._linearised: Operated | None = None
        self._best: MasterSolution | None = None
        self._centre: Vector = np.zeros(0)  # the duals that give `prices`
        self._inherited = 0  # the columns that come from an earlier linearisation
        self.value = math.inf  # the Lagrangian at `prices`, with no allowance
        self.promise = math.inf  # how far that might yet fall

    def linearise(self, plan: Operated | None, by_step: bool = False) -> None:
        """Start afresh with the plant linearised at this plan, keeping the prices and the columns in use.

        `by_step` gives every step prices of its own from now on, for a tighter bound and a slower master.
        """
        if by_step and self._master and not self.blocks.by_step:
            self.blocks, self._centre = Blocks(self._nlp.problem, True), self._master.by_step(self._centre)
            self._room = _FIRST_ROOM
        self._plant.at(plan, self.blocks)
        self._linearised = plan
        old = self._master
        master = self._master = MasterProblem(
            self._plant, Handover(self._nlp.problem), self.prices.goods.shape[-1]
        )
        if old is None:  # where a limit is broken, the plan's own prices are those of its penalty
            self._centre = master.duals(self.own_prices(plan) if plan and not plan.slacks else self.prices)
            self._room = _FIRST_ROOM
        else:
            master.add_columns(
                [each for each, weight in zip(old.columns, old.weights, strict=False) if weight]
            )
        self.prices, self._inherited = master.prices(self._centre), len(master.columns)
        for each in self._pricing:
            each.grid.keep_only(set(self.prices.conditions))
        self._price(master, self.prices)
        # A scarce slot is worth several furnace-steps, so its price needs a wider box.
        usual = np.full(self.prices.goods.shape[-1], 0.1)
        grids = (each.grid for each in self._pricing)
        fullest = [
            grid.menu(self.prices.conditions[0], 0).goods[grid.clean, -1].max(axis=0) for grid in grids
        ]
        usual[self._pricing[0].on_feed] = np.mean(fullest, axis=0)
        usual[[CREW, DRUM]] = usual[usual == 0] = 0.1  # a yield table may lack a component
        self._scale = master.scale(usual, self._money)
        self._best, self.value, self.promise = None, math.inf, math.inf

    def _price(self, master: MasterProblem, prices: Prices) -> float:
        """Solve every pricing problem, add its column to the master, and return their total value."""
        columns, total = [], 0.0
        for place, (pricing, graph) in enumerate(zip(self._pricing, self._graphs, strict=True)):
            decisions = pricing.solve(prices.of(place), graph)
            columns.append((place, pricing.column(decisions)))
            total += decisions.value
        master.add_columns(columns)
        return total

    def improve(self, clock: Clock) -> None:
        """Make one round: solve the master for new prices, and the pricing problems for new columns."""
        assert self._master
        if self._best:
            self._round(self._centre, clock, probing=False)
            return
        self._round(self._centre, clock, probing=True)
        plan = self._linearised
        # The multipliers of a plan that only just keeps a limit can be so wild that no box step gets back.
        if plan and self.value - plan.objective > _WILD * self._money * plan.states.size and not plan.slacks:
            self._round(self._master.duals(market_prices(self._nlp.problem)), clock, probing=True)

    def _round(self, centre: Vector, clock: Clock, probing: bool) -> None:
        """Search the box round these duals. With `probing`, only learn what they give themselves."""
        assert self._master
        solution = self._master.solve(centre, self._room * self._scale * (1e-3 if probing else 1), clock)
        if solution is None:
            self.promise = 0
            return
        prices = self._master.prices(solution.duals)
        value = solution.plant_value + self._price(self._master, prices)
        hoped, gained = self.value - solution.value, self.value - value
        if gained > 0:
            self._best, self.value, self._centre, self.prices = solution, value, solution.duals, prices
        if not probing:
            self.promise = hoped * max(_FIRST_ROOM / 5 / self._room, 1)
            change = 4 if gained > 0.9 * hoped else 2 if gained > 0.5 * hoped else 1 if gained > 0 else 0.8
            self._room = max(self._room * change, _LEAST_ROOM)
        if hoped < 0 and self._inherited:  # at their old dilution and pressure they promise too much
            self._master.drop_columns(self._inherited)
            self._inherited, self.promise = 0, math.inf

    def bound(self) -> float:
        """Return the Lagrangian, with allowances for the grid and for the plant's linearisation."""
        if self._best is None:
            return math.inf
        own = enumerate(zip(self._pricing, self._graphs, strict=True))
        grid = sum(pricing.grid_loss(self.prices.of(place), graph) for place, (pricing, graph) in own)
        settings = self._plant.gain_from_settings(self._best.plant_duals, self._best.duals)
        curvature = _CURVATURE * self._money * self.prices.goods[..., RUNNING].size
        kinks = _KINKS * self._money * len(self._pricing)
        return self.value + _SAFETY * (grid + settings) + curvature + kinks

    def running(self) -> Vector:
        """Return how much of each furnace runs in the last mix, by step, and level within a block."""
        assert self._master
        members = self.blocks.members
        return (self._master.mixed(RUNNING) @ members.T / members.sum(axis=1))[:, self.blocks.of_step]

    def weekly_plant(self, prices: Prices) -> WeeklyPlant:
        """Return the plant as it was last linearised, as an LP that corrects the runs' value at `prices`."""
        return WeeklyPlant(
            self._nlp.problem, copy(self._plant), self._linearised, self._pricing, prices, self.prices
        )

    def prices_near(self, plan: Operated) -> Prices:
        """Return prices that estimate what each furnace would gain by moving its own decokes in this plan.

        They are the plan's multipliers, with two changes. Where the compressor or the splitter is full, a
        furnace is also paid for the output that the others could not make up. And where it would be full but
        for the furnace's own decoke, the furnace sees the prices of the nearest day on which it is full.
        A share of the relaxation's prices is blended in.
        """
        prices, steps = self.own_prices(plan), np.arange(plan.states.shape[1])
        own = prices.goods.copy()
        for price, room, fills in self._plant.room_left(plan):
            if not (full := np.flatnonzero(price > 1e-3 * self._money)).size:
                continue
            nearest = full[np.abs(steps[:, np.newaxis] - full).argmin(axis=1)]
            would_fill = fills & (plan.states >= START) & (np.abs(nearest - steps) < _NEAR)
            prices.goods[would_fill] = own[:, nearest][would_fill]
            prices.goods[..., RUNNING] += room * np.where(would_fill, price[nearest], price)
        return prices._replace(goods=_OWN * prices.goods + (1 - _OWN) * self.prices.goods)

    def own_prices(self, plan: Operated) -> Prices:
        """Return the multipliers of a plan's own NLP."""
        goods = np.zeros_like(self.prices.goods)
        for good, rows in balance_rows(self._nlp):
            goods[..., good] = plan.solution.row_duals[rows]
        return self.prices._replace(goods=goods, due=0 * self.prices.due)
