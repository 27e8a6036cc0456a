"""The primal heuristic, which turns prices into whole schedules.

The MILP over runs picks the decoke dates, and best responses then pick the standby. Where prices say too
little, as with a choice of feeds, the annealing picks both.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count, cycle, islice
from random import Random

import numpy as np

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.annealing import Annealing
from gdp_furnaces.solvers.column_generation.decoke_milp import DecokeMilp, Wish
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.least_loads import LoadLimit
from gdp_furnaces.solvers.column_generation.prices import RUNNING, Prices, with_load_bonus
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.purchases import keeps_purchases
from gdp_furnaces.solvers.column_generation.responses import Responses
from gdp_furnaces.solvers.column_generation.runs import RunGraph, best_arcs
from gdp_furnaces.solvers.column_generation.start import states_like
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated
from gdp_furnaces.solvers.states import RUN, Timetable, schedule_of

# Paid for a full load in each annealing in turn, in a furnace-step's money. Too little gives long runs at low
# load, whose lost output the weekly plant does not see, and too much gives needless decokes.
LOAD_BONUSES = (0.2, 0.1, 0.0)
_KEEP_RUNNING = 0.1  # of a furnace-step's money, paid for a step in which the MILP has a furnace run
_ARCS = 4000  # offered to the MILP. More widen its choice, and slow it down
STIFFNESS = (0.002, 0.02, 0.0003)  # tried in turn: from following the relaxation to following the prices


class PrimalHeuristic:
    """Proposes states for the furnaces whose runs these graphs allow."""

    def __init__(
        self,
        problem: Problem,
        pricing: list[PricingProblem],
        graphs: list[RunGraph],
        throughputs: list[Throughput],
        limits: list[LoadLimit],
        money: float,
    ) -> None:
        self._problem, self._pricing, self.graphs = problem, pricing, graphs
        self._throughputs, self._limits, self.money = throughputs, limits, money
        self._milp = DecokeMilp(problem, pricing, graphs, throughputs, limits, money)
        self._responses = Responses(problem, pricing, throughputs, money)
        self._on_feed: Vector = 1.0 - np.array([graph.out for graph in graphs])
        self._picked: list[Timetable] = []  # by the MILP so far
        self.kept: list[Timetable] = []  # schedules whose arcs are always offered
        self.sizes = self._milp.sizes
        self._draw = Random(0)  # seeded, so that a search repeats itself

    def clashes(self, timetable: Timetable) -> dict[Slack, float]:
        return self._responses.clashes(timetable, self.graphs)

    def admits(self, timetable: Timetable) -> bool:
        """Return whether a timetable keeps each furnace's own rules."""
        return all(graph.admits(own) for graph, own in zip(self.graphs, timetable.rows, strict=True))

    def learn(self, tried: Operated) -> None:
        """Tighten the MILP's picture of each limit that a schedule turned out to break."""
        for limit in self._limits:
            limit.learn(
                tried.timetable.running_by_mode(self._problem), tried.slacks, self._problem.horizon.step_weeks
            )

    def may_have_a_plan(self, clock: Clock) -> bool:
        """Return False only if a valid relaxation has no solution."""
        found = self._milp.feasible(clock)
        if not isinstance(found, bool):
            self.kept.append(found)
        return found is not False

    def first_schedules(
        self,
        prices: Prices,
        nearest: Callable[[], Operated | None],
        own_prices: Callable[[Operated], Prices],
        priced: Callable[[], Iterator[Timetable]],
        clock: Clock,
    ) -> Iterator[Timetable]:
        """Yield schedules that aim at keeping the limits.

        `nearest` gives the one that has come nearest, and `priced` gives some from the relaxation.
        """
        wanted = self.sizes @ self._on_feed
        timetable = self._rotation(prices, self._on_feed, 0.05, clock)
        if timetable is not None and not self.clashes(timetable) and self._keeps_purchases(timetable):
            yield timetable
        if self._problem.flexible:  # market prices say nothing of how scarce a feed is
            yield from priced()
        values = self.values(prices, clock)
        waiting = cycle(place for place, f in enumerate(self._problem.furnaces) if f.stands_by)
        for turn in count():
            best = nearest()
            if best and self._problem.has_standby and not self.clashes(best.timetable) and turn % 4 < 3:
                # At the prices of its penalties, a furnace that responds alone gets out of the way.
                running = best.states == RUN
                yield self._responses.sweep(
                    best.timetable,
                    running,
                    [next(waiting)],
                    self.graphs,
                    own_prices(best),
                    self.sizes @ running,
                    0.002,
                    clock,
                )
                continue
            # Where the limits are all but impossible to keep, the arcs only make the MILP slow.
            timetable = self._milp.least_breach(self._picked, clock) if turn else None
            if timetable is not None:
                self._picked.append(timetable)
            if timetable is None or not (self._problem.has_standby or self.admits(timetable)):
                wish = Wish(wanted, 0.0, self.money / 10, self._picked)
                timetable = self.choose(values, wish, clock, 1 + bool(turn))
            if timetable is None:
                return
            if not self.admits(timetable):  # a run is too long without standby
                timetable = self.with_standby(timetable, prices, self._on_feed, wanted, STIFFNESS[0], clock)
            yield timetable

    def rotation_near(self, relaxation: LagrangianBound, clock: Clock) -> Timetable | None:
        """Return a rotation that follows the relaxation, unless it lacks a slot. That needs no MILP."""
        timetable = self._rotation(relaxation.prices, relaxation.running(), STIFFNESS[0], clock)
        return None if timetable is None or self.clashes(timetable) else timetable

    def few_schedules(self, relaxation: LagrangianBound, clock: Clock) -> Iterator[Timetable]:
        """Yield the most promising schedules at the best prices so far."""
        priced = math.isfinite(relaxation.value)
        running = relaxation.running() if priced else self._on_feed
        found = False
        for stiffness in STIFFNESS[:2] if priced else (0.05,):
            timetable = self._rotation(relaxation.prices, running, stiffness, clock)
            if timetable is not None and not self.clashes(timetable):
                found = True
                yield timetable
        if priced and self._problem.flexible:
            yield from islice(self.annealed(relaxation, None, clock), 1)
        elif not found:
            wish = Wish(self.sizes @ running, 0.0, self.money / 10)
            timetable = self.choose(self.values(relaxation.prices, clock), wish, clock)
            if timetable is not None:
                yield self.with_standby(timetable, relaxation.prices, running, wish.wanted, 0.002, clock)

    def like(self, start: Timetable, given: Schedule, prices: Prices, clock: Clock) -> Iterator[Timetable]:
        """Yield timetables that are as like `start` as the given decokes and the furnaces' rules allow."""
        return states_like(start, given, self.graphs, self._responses, prices, clock)

    def annealed(
        self, relaxation: LagrangianBound, best: Operated | None, clock: Clock, bonus: float = LOAD_BONUSES[0]
    ) -> Iterator[Timetable]:
        """Yield the timetables of one annealing, with the best first. It starts from `best`, if given."""
        prices = with_load_bonus(self._problem, relaxation.prices, bonus * self.money)
        values = self.values(prices, clock)
        if clock.stop:
            return
        plant = relaxation.weekly_plant(prices)
        annealing = Annealing(self._problem, self._pricing, self.graphs, values, plant, self.money)
        for timetable in annealing.search(best.timetable if best else None, self._draw, clock):
            yield self._with_needed_standby(plant.with_standby(timetable, clock), relaxation.prices, clock)

    def near_relaxation(
        self, relaxation: LagrangianBound, best: Operated, clock: Clock
    ) -> Iterator[Timetable]:
        """Yield schedules that are best at the relaxation's prices, and follow its mix to some degree."""
        prices, running = relaxation.prices, relaxation.running()
        values, wanted = self.values(prices, clock), self.sizes @ running
        tolerance = max(0.05 * (relaxation.value - best.objective), self.money / 200)
        self.kept = [best.timetable]
        for turn, stiffness in enumerate(cycle(STIFFNESS)):
            wish = Wish(wanted, stiffness, tolerance, self._picked)
            timetable = self.choose(values, wish, clock)
            if timetable is None:
                return
            aim = whole_counts(wanted, relaxation.blocks.of_step) if stiffness == max(STIFFNESS) else wanted
            # Best responses that may move decokes would lead every later schedule back to the first.
            yield self.with_standby(timetable, prices, running, aim, stiffness, clock, moving=turn == 0)

    def followed(
        self,
        timetable: Timetable,
        prices: Prices,
        running: np.ndarray,
        order: list[int],
        graphs: list[RunGraph],
        clock: Clock,
    ) -> Timetable:
        """Let these furnaces respond so that they run in no other steps, and in nearly all of these."""
        goods = prices.goods.copy()
        goods[..., RUNNING] += self.money * np.where(running, _KEEP_RUNNING, -1 / _KEEP_RUNNING)
        wanted = self.sizes @ running
        return self._responses.sweep(
            timetable, running, order, graphs, prices._replace(goods=goods), wanted, 0.0, clock
        )

    def values(self, prices: Prices, clock: Clock) -> list[Vector]:
        """Return the value of each furnace's arcs, or of fewer furnaces' if the time is up."""
        own = enumerate(zip(self._pricing, self.graphs, strict=True))
        return [
            pricing.run_values(prices.of(place), graph) for place, (pricing, graph) in own if not clock.stop
        ]

    def choose(self, values: list[Vector], wish: Wish, clock: Clock, breadth: int = 1) -> Timetable | None:
        """Solve the MILP over each furnace's most valuable arcs, and those of the schedules kept."""
        if clock.stop:
            return None
        picked = self._milp.choose(self._offered(values, breadth), wish, clock)
        if picked is not None:
            self._picked.append(picked)
        return picked

    def _offered(self, values: list[Vector], breadth: int) -> list[Vector]:
        """Return the values with -inf on each arc that is not offered to the MILP."""
        offered, most = [], breadth * _ARCS // len(self.graphs)
        for place, (graph, own) in enumerate(zip(self.graphs, values, strict=False)):
            chosen = best_arcs(graph.best_through(own), most)
            for kept in self.kept:
                chosen[graph.arcs_of(kept.rows[place])] = True
            offered.append(np.where(chosen, own, -np.inf))
        return offered

    def _rotation(self, prices: Prices, running: Vector, stiffness: float, clock: Clock) -> Timetable | None:
        """Return what two sweeps give from nothing, with the furnace that is due soonest first."""
        order = np.argsort([f.mode.run_weeks - f.opening.coke for f in self._problem.furnaces]).tolist()
        timetable = Timetable.joined(graph.timetable(()) for graph in self.graphs)
        wanted = self.sizes @ running
        for _ in range(2):
            timetable = self._responses.sweep(
                timetable, running, order, self.graphs, prices, wanted, stiffness, clock
            )
            running = timetable.states == RUN
        return timetable if self.admits(timetable) and not clock.stop else None

    def with_standby(
        self,
        timetable: Timetable,
        prices: Prices,
        running: Vector,
        wanted: Vector,
        stiffness: float,
        clock: Clock,
        moving: bool = True,
    ) -> Timetable:
        """Add standby to the MILP's choice. With `moving`, a second sweep may move decokes to free slots."""
        furnaces = self._problem.furnaces
        order = [place for place, furnace in enumerate(furnaces) if furnace.stands_by]
        held = self._held(timetable) if order else []
        # Until it responds, a furnace stands by as much as the relaxation has all of them do.
        available = self.sizes @ (timetable.states == RUN)
        share = np.where([[f.stands_by] for f in furnaces], (wanted / available.clip(1e-9)).clip(0, 1), 1)
        running = (timetable.states == RUN) * share
        for graphs in (held, self.graphs if moving else held) if order else ():
            timetable = self._responses.sweep(
                timetable, running, order, graphs, prices, wanted, stiffness, clock
            )
            running = timetable.states == RUN
        return timetable

    def _with_needed_standby(self, timetable: Timetable, prices: Prices, clock: Clock) -> Timetable:
        """Keep a timetable's standby, and add more only where a run would otherwise be too long."""
        order = [place for place, furnace in enumerate(self._problem.furnaces) if furnace.stands_by]
        if not order:
            return timetable
        return self.followed(timetable, prices, timetable.states == RUN, order, self._held(timetable), clock)

    def _held(self, timetable: Timetable) -> list[RunGraph]:
        """Return the graphs that allow only this timetable's decokes."""
        schedule = schedule_of(self._problem, timetable.states)
        return [
            RunGraph(self._problem, furnace, schedule[furnace.name]) for furnace in self._problem.furnaces
        ]

    def _keeps_purchases(self, timetable: Timetable) -> bool:
        """Return False if the timetable must break a feed's limits, where other feeds might not."""
        return not self._problem.flexible or keeps_purchases(self._problem, timetable, self._throughputs)


def whole_counts(counts: Vector, blocks: np.ndarray) -> Vector:
    """Round counts so that their running total keeps up, with the fuller days of a block together."""
    whole = np.diff(np.floor(np.cumsum(counts) + 0.5), prepend=0)
    return whole[np.lexsort((whole * (-1) ** blocks, blocks))]
