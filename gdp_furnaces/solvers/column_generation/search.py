"""The search: a rotation first, then prices and timetables in turn, until more work no longer pays.

It counts work and never seconds, so a run that ends by itself repeats itself.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.recipes import Recipes, market_prices
from gdp_furnaces.solvers.column_generation.rotations import Recipe, Rotation, Rotations
from gdp_furnaces.solvers.method import Found, Shortfall
from gdp_furnaces.solvers.milp import HighsError
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.states import StateTable, schedule_of

SOLVER = "column generation on Ipopt and HiGHS"
_ROUNDS_A_TRY, _MOST_ROUNDS = 12, 96
_TINY = 800  # variables, up to which every plan is worth other starts
_HEADWAY = 0.1  # the share of the gap that must close to earn more patience
_PATIENCE = 1_500_000  # of `Nlp.work`, some three seconds; or else these tries, if they take longer
_TRIES, _MOST_TRIES = 5, 150
_WIDE_GAP = 1e-3  # of the turnover, as a profit may be near 0. Above it, patience is trebled


class Try(NamedTuple):
    priced: Operated
    rotation: Rotation
    recipe: Recipe
    slacks: dict[Slack, float]  # crews and the handover included

    @property
    def rank(self) -> tuple[float, bool, float]:
        slots = sum(self.slacks.values()) - sum(self.priced.slacks.values())
        return -round(slots), not self.slacks, self.priced.objective


class ColumnGeneration:
    def __init__(self, problem: Problem, fixed: Schedule, clock: Clock) -> None:
        self._problem, self._fixed, self.clock = problem, fixed, clock
        self.nlp = ScheduledNlp(problem)
        loads = [furnace.mode.load[1] for furnace in problem.furnaces]
        self._money = money = 0.4 * self.nlp.dearest * float(np.mean(loads)) * problem.horizon.step_weeks
        self._turnover = money * len(loads) * len(problem.steps)
        self._pricing = [PricingProblem(problem, f, fixed.get(f.name), 3 * money) for f in problem.furnaces]
        self._rotations = Rotations(problem, self._pricing, money)
        self.relaxation = LagrangianBound(self.nlp, self._pricing, money, market_prices(problem))
        self._recipes = Recipes(self._rotations.sizes, self.relaxation.blocks.of_step, money)
        self._tries: dict[bytes, Try | None] = {}
        self.best: Try | None = None  # a plan, or else what came nearest
        self._linearised: Try | None = None
        self._bound = math.inf
        self._warnings: list[str] = []

    @property
    def stuck(self) -> list[str]:
        """The furnaces whose own rules leave them no schedule."""
        gentlest = market_prices(self._problem).settings[0]
        return [each.furnace.name for each in self._pricing if not each.has_a_way(gentlest)]

    @property
    def plan(self) -> Operated | None:
        return self.best.priced if self.best and not self.best.slacks else None

    @property
    def impossible(self) -> bool:
        """Whether the bound has fallen below what any plan could lose."""
        problem = self._problem
        tonnes = sum(f.mode.load[1] for f in problem.furnaces) + sum(
            t.size[1] for t in problem.tanks.values()
        )
        tonnes += sum(market.demand.array.max() for market in problem.products.values())
        decokes = sum(f.mode.decoke_cost + problem.move_cost for f in problem.furnaces) * len(problem.steps)
        return not self.plan and self._bound < -10 * (
            self.nlp.dearest * tonnes * problem.horizon.weeks + decokes
        )

    def run(self, gap: float, own: Schedule, patient: bool = True) -> Found:
        """`own` is priced first, and competes if the fixed decokes allow it."""
        if own:
            self.best_with(own)
        self._try(self._rotation())
        settled = len(self._fixed) == len(self._pricing) and not self._problem.has_standby
        if settled and self.best:
            self._polish()
            self._bound = self.best.priced.objective if self.plan else -math.inf
        elif self.best or not self.stuck:
            try:
                self._search(gap, own, patient)
            except HighsError as error:  # the plan and the bound so far still stand
                self._warnings.append(f"The search was cut short. {error}")
        closed = self._closed(gap) or self.impossible
        status: Status = "search closed" if closed else self.clock.stop or "heuristic stop"
        profit, bound = self._note(last=True)
        plans = (each.priced for each in self._tries.values() if each and not each.slacks)
        solved = [(each.objective * KILO, schedule_of(self._problem, each.states)) for each in plans]
        found = Found(
            status, SOLVER, profit, bound, len(self._tries), solved, tuple(self._warnings), state=self
        )
        if self.plan:
            return replace(found, load=partial(self.nlp.load, self.plan))
        slacks = self.best.slacks if self.best else {}
        return replace(found, shortfall=Shortfall(slacks, self.impossible, self.stuck))

    def _search(self, gap: float, own: Schedule, patient: bool) -> None:
        for _ in range(_TRIES):  # the plain rotation can break a run length, or its NLP can fail
            if not self.best:
                self._try(self._recipes.fresh(*self._rotation()[:2]))
        self.relax(gap)
        if own and any(f.stands_by or f.name not in own for f in self._problem.furnaces):
            self.best_with(own)
        self._improve(gap, patient)
        self._polish()
        if self.plan and self.best is not self._linearised and not self.clock.stop:
            refuted = self._bound == math.inf
            self.relax(gap)
            if refuted:
                self._improve(gap, patient)

    def relax(self, gap: float = 0.0) -> None:
        """Linearises the plant at the best timetable, and lowers the bound, with a try now and then."""
        relaxation, linearised = self.relaxation, None
        for count in range(1, _MOST_ROUNDS + 1):
            if not self.best or self.clock.stop or self.impossible:
                return
            if linearised is None or (linearised.slacks and self.plan):
                relaxation.linearise((linearised := self.best).priced)
                self._linearised = linearised
            relaxation.improve(self.clock)
            # An earlier linearisation's bound stands until this one's has had its say.
            self._bound = min(self._bound, relaxation.bound)
            self._note()
            room = min(relaxation.bound - self.plan.objective, _WIDE_GAP * self._turnover) if self.plan else 0
            if relaxation.promise <= max(0.1 * room, 5e-6 * self._turnover):
                break
            if self._closed(gap, relaxation.bound):
                break
            if count % _ROUNDS_A_TRY == 0:
                self._try(self._recipes.fresh(relaxation.prices, relaxation.running()))
        self._bound = relaxation.bound
        if (
            self.best and self._refuted()
        ):  # by the very plan that it was linearised at, so its allowance was too small
            relaxation.allow(2 * (self.best.priced.objective - relaxation.bound))
            self._bound = relaxation.bound

    def _improve(self, gap: float, patient: bool) -> None:
        relaxation, nlp, size = self.relaxation, self.nlp.nlp, self.nlp.program.size
        mark, work, tries, count = -math.inf, nlp.work, 0.0, 0
        while self.best and not (self.clock.stop or self._closed(gap)):
            if self.best.priced.slacks and count % 3:
                recipe = self._recipes.repair(self.best.rotation, relaxation.own_prices(self.best.priced))
            elif count < 3 or count % 3 == 0:
                recipe = self._recipes.fresh(relaxation.prices, relaxation.running())
            else:
                own = relaxation.own_prices(self.best.priced)
                recipe = self._recipes.near(*self.best[1:3], own, relaxation.prices, relaxation.running())
            known, count = len(self._tries), count + 1
            self._try(recipe._replace(hopeful=bool(self.plan and count % 2)))
            new = len(self._tries) > known
            tries, work = tries + (1 if new else 0.25), work - (0 if new else 3 * size)
            profit = self.plan.objective if self.plan else -math.inf
            if profit - mark > _HEADWAY * abs(self._bound - profit):
                mark, work, tries = profit, nlp.work, 0
            wide = not self.plan or self._bound - profit > _WIDE_GAP * self._turnover
            patience = 3 if wide and not self.impossible else 1
            tired = nlp.work - work >= patience * _PATIENCE * (patient and not self.impossible)
            if (tired and tries >= patience * _TRIES) or tries >= _MOST_TRIES:
                return

    def bound_alone(self) -> float:
        self._try(self._rotation())
        self.relax()
        return -math.inf if self.impossible else self._bound

    def rival(self, given: Schedule) -> Found:
        """A search that has run has priced its own plan, and is not asked again."""
        plan = self._best_of(given) or self.best_with(given)
        open_still = any(f.stands_by or f.name not in given for f in self._problem.furnaces)
        status: Status = "heuristic stop" if open_still else "search closed"
        if not plan:
            return Found(self.clock.stop or status, SOLVER)
        return Found(status, SOLVER, plan.objective * KILO, load=partial(self.nlp.load, plan))

    def best_with(self, given: Schedule) -> Operated | None:
        """The best plan found with these decokes. What they leave open is chosen at today's prices."""
        with self._keeping(given):
            priced = self.relaxation.rounds > 0
            running = self.relaxation.running() if priced else self._rotation().running
            for stiffness in (0.002, 0.0, 0.05)[: 3 if priced else 1]:
                recipe = Recipe(self.relaxation.prices, running, stiffness, list(range(len(running))))
                self._try(recipe)
        return self._best_of(given)

    def _best_of(self, given: Schedule) -> Operated | None:
        plans = (each.priced for each in self._tries.values() if each and not each.slacks)
        return max(
            (p for p in plans if self._keeps(p.states, given)), key=lambda p: p.objective, default=None
        )

    @contextmanager
    def _keeping(self, given: Schedule) -> Iterator[None]:
        def fix(schedule: Schedule) -> None:
            for furnace_pricing in self._pricing:
                furnace_pricing.fix(schedule.get(furnace_pricing.furnace.name))

        fix(given)
        yield
        fix(self._fixed)

    def _keeps(self, table: StateTable, given: Schedule) -> bool:
        return given.items() <= schedule_of(self._problem, table).items()

    def _rotation(self) -> Recipe:
        """Every furnace runs while it can, and decokes are staggered."""
        running = np.ones((len(self._pricing), len(self._problem.steps)))
        furnaces = self._problem.furnaces
        for row, furnace in zip(running, furnaces, strict=True):
            row[np.array([*furnace.commitments.outages], dtype=int) - 1] = 0
        soonest_due = np.argsort([f.mode.run_weeks - f.opening.coke for f in furnaces]).tolist()
        return Recipe(market_prices(self._problem), running, 0.05, soonest_due)

    def _try(self, recipe: Recipe) -> None:
        rotation = self._rotations.rotate(recipe, self.clock)
        key, clashes = rotation.states.tobytes(), self._rotations.clashes(rotation)
        hopeless = not rotation.kept.all() or (
            clashes and self.best and self.best.rank[0] > -sum(clashes.values())
        )
        if key in self._tries or hopeless or self.clock.stop:
            return
        priced = self.nlp.solve(rotation.states, self.clock, self.plan)
        if priced and not priced.slacks and self.nlp.program.size < _TINY:
            priced = self.nlp.improved(priced, self.clock)
        self._tries[key] = new = Try(priced, rotation, recipe, priced.slacks | clashes) if priced else None
        if new and self._keeps(rotation.states, self._fixed) and (not self.best or new.rank > self.best.rank):
            if not (self.plan or new.slacks):
                self._bound = math.inf  # made far from any plan, it served only to tell that there may be one
            self.best = new
            self._refuted()
            self._note()

    def _polish(self) -> None:
        if (
            self.best
            and self.plan
            and (better := self.nlp.improved(self.plan, self.clock)).objective > self.plan.objective
        ):
            self._tries[better.states.tobytes()] = self.best = self.best._replace(priced=better)
            self._refuted()

    def _refuted(self) -> bool:
        """Whether the plan beats the bound, which is then given up."""
        if not self.plan or self.plan.objective <= self._bound:
            return False
        self._warnings.append(
            f"A plan earned {(self.plan.objective - self._bound) * KILO:,.0f} $ more than an earlier search "
            "bound, which was therefore wrong. The search went on, with a new one."
        )
        self._bound = math.inf
        return True

    def _closed(self, gap: float, bound: float | None = None) -> bool:
        bound = self._bound if bound is None else bound
        return bool(self.plan and 0 <= bound - self.plan.objective <= gap * abs(self.plan.objective))

    def _note(self, last: bool = False) -> tuple[float | None, float | None]:
        profit = self.plan.objective * KILO if self.plan else None
        bound = (
            float(self._bound) * KILO
            if profit is not None and profit <= self._bound * KILO < math.inf
            else None
        )
        self.clock.note(profit, bound, len(self._tries), last=last)
        return profit, bound
