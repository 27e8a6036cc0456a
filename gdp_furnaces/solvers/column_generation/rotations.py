"""Whole timetables: the furnaces reply one by one, each to the others' decokes and standby."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.coke_grid import CREW, RUNNING
from gdp_furnaces.solvers.column_generation.pricing import Prices, PricingProblem
from gdp_furnaces.solvers.nlp.program import Mask, Vector
from gdp_furnaces.solvers.states import OUTAGE, RUN, START, StateTable

_CLASH = 100.0  # the cost of a crew that is not there, in furnace-steps at the dearest price
_MOST_SWEEPS = 12
_LEAST_C2_SHARE = 0.7  # of the cracked gas


class Rotation(NamedTuple):
    states: StateTable
    due: Vector  # by furnace, and weeks after the horizon
    kept: Mask  # by furnace: whether its own rules are


class Recipe(NamedTuple):
    prices: Prices
    running: Vector  # by furnace and step: stands in for those that have not replied yet
    stiffness: float  # the cost of one furnace too many or too few, squared, in furnace-steps of money
    order: list[int]  # the furnaces to replan
    wanted: Vector | None = None  # the count to have running by step, if not `running`'s
    start: Rotation | None = None  # for the other furnaces
    nudge: tuple[int, int, float] | None = None  # a step, a good and a payment, for the first furnace alone
    hopeful: bool = False  # about runs that the grid cannot tell from too long


class Rotations:
    def __init__(self, problem: Problem, pricing: list[PricingProblem], money: float) -> None:
        self._pricing, self._money = pricing, money
        self._crews = problem.crews.array
        self._handover = np.array(list(problem.handover.values()))
        self._loads = np.array([furnace.mode.load[1] for furnace in problem.furnaces])
        self._least = np.array([furnace.mode.load[0] for furnace in problem.furnaces])
        self._room = most_charge(problem)
        self.sizes = self._loads / self._loads.mean()

    def _over(self, rotation: Rotation) -> tuple[Vector, Vector]:
        """Cleanups over the crew limit by step, and over the handover pace by week after the horizon."""
        crews = (rotation.states >= START).sum(axis=0) - self._crews
        return crews.clip(0), (rotation.due.sum(axis=0) - self._handover).clip(0)

    def clashes(self, rotation: Rotation) -> dict[Slack, float]:
        limits = zip(("crew_limit", "handover"), self._over(rotation), strict=True)
        return {Slack(limit, "", at): float(n) for limit, over in limits for at, n in enumerate(over, 1) if n}

    def rotate(self, recipe: Recipe, clock: Clock) -> Rotation:
        prices, running, stiffness, order, wanted, start, nudge, hopeful = recipe
        count, steps = running.shape
        blank = np.empty(running.shape, np.int8), np.zeros((count, self._handover.size)), np.ones(count, bool)
        table, due, kept = rotation = deepcopy(start) if start else Rotation(*blank)
        table[order], due[order] = OUTAGE, 0
        runs = (table == RUN).astype(float)
        runs[order] = running[order]
        wanted = self.sizes @ running if wanted is None else wanted
        clash = _CLASH * max(self._money, np.abs(prices.goods).max() * self._loads.max())
        # Slots that were fought over get dearer, until someone who has a choice gives way.
        crew_toll, due_toll = np.zeros(steps), np.zeros(self._handover.size)
        for sweep in range(_MOST_SWEEPS):
            for furnace in order:
                table[furnace], due[furnace], runs[furnace] = OUTAGE, 0, 0
                size, goods = self.sizes[furnace], prices.goods.copy()
                goods[:, RUNNING] -= (
                    stiffness * self._money * size * (2 * (self.sizes @ runs - wanted) + size)
                )
                busy, full = (table >= START).sum(axis=0) >= self._crews, due.sum(axis=0) >= self._handover
                goods[:, CREW] -= self._money * crew_toll + clash * busy * (1 + crew_toll)
                goods[:, RUNNING] -= clash * (
                    self._least @ (table == RUN) + self._least[furnace] > self._room
                )
                late = self._money * due_toll + clash * full * (1 + due_toll)
                if nudge and furnace == order[0]:
                    goods[nudge[:2]] += nudge[2]
                own = Prices(goods, prices.due - late, prices.settings)
                self._pricing[furnace].solve(own, strict=True, hopeful=hopeful)
                table[furnace], due[furnace], kept[furnace] = self._pricing[furnace].states()
                runs[furnace] = table[furnace] == RUN
            over_crew, over_due = self._over(rotation)
            settled = sweep or len(order) == 1
            if clock.stop or not kept.all() or (settled and not (over_crew.any() or over_due.any())):
                break
            crew_toll, due_toll = crew_toll + over_crew, due_toll + over_due
        return rotation


def most_charge(problem: Problem) -> Vector:
    """By step, in t a week: what the compressor and the C2 splitter could take at the very most."""
    train = problem.train
    return np.minimum(train.compressor_limit.array, train.splitter_limit.array / _LEAST_C2_SHARE)
