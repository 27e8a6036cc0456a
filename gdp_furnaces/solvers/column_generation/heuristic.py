"""The primal heuristic, which turns prices into whole schedules.

The MILP over runs picks the decoke dates, and best responses then pick the standby.
"""

import math
from collections.abc import Callable, Iterator
from itertools import chain, count, cycle, islice, pairwise

import numpy as np

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.decoke_milp import DecokeMilp, Wish
from gdp_furnaces.solvers.column_generation.feed_sweeps import FeedSweeps
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.least_loads import LoadLimit
from gdp_furnaces.solvers.column_generation.prices import RUNNING, Prices
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.purchases import keeps_purchases
from gdp_furnaces.solvers.column_generation.responses import Responses
from gdp_furnaces.solvers.column_generation.runs import RunGraph, best_arcs
from gdp_furnaces.solvers.column_generation.single_moves import single_moves, standby_changes
from gdp_furnaces.solvers.column_generation.start import states_like, with_decokes
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated
from gdp_furnaces.solvers.states import RUN, STANDBY, Timetable, schedule_of

_RADIUS = 8  # the most starts in which a schedule near a plan differs from it. A move counts twice
_BLAME = 1.1  # times a failed promise. Above 1, the same move is not picked again
_SWEEP_GAP = 1e-4  # of the turnover: how far from its optimum each MILP of a sweep over feeds may stop
_KEEP_RUNNING = 0.1  # of a furnace-step's money, paid for a step in which the MILP has a furnace run
_ARCS = 4000  # offered to the MILP. More widen its choice, and slow it down
_STIFFNESS = (0.002, 0.02, 0.0003)  # tried in turn: from following the relaxation to following the prices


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
        self._throughputs, self._limits, self._money = throughputs, limits, money
        self._milp = DecokeMilp(problem, pricing, graphs, throughputs, limits, money)
        self._responses = Responses(problem, pricing, throughputs, money)
        self._on_feed: Vector = 1.0 - np.array([graph.out for graph in graphs])
        self._picked: list[Timetable] = []  # by the MILP so far
        self._kept: list[Timetable] = []  # schedules whose arcs are always offered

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
            self._kept.append(found)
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
        wanted = self._milp.sizes @ self._on_feed
        timetable = self._rotation(prices, self._on_feed, 0.05, clock)
        if timetable is not None and not self.clashes(timetable) and self._keeps_purchases(timetable):
            yield timetable
        if self._problem.flexible:  # market prices say nothing of how scarce a feed is
            yield from priced()
        values = self._values(prices, clock)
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
                    self._milp.sizes @ running,
                    0.002,
                    clock,
                )
                continue
            # Where the limits are all but impossible to keep, the arcs only make the MILP slow.
            timetable = self._milp.least_breach(self._picked, clock) if turn else None
            if timetable is not None:
                self._picked.append(timetable)
            if timetable is None or not (self._problem.has_standby or self.admits(timetable)):
                wish = Wish(wanted, 0.0, self._money / 10, self._picked)
                timetable = self._choose(values, wish, clock, 1 + bool(turn))
            if timetable is None:
                return
            if not self.admits(timetable):  # a run is too long without standby
                timetable = self._with_standby(timetable, prices, self._on_feed, wanted, _STIFFNESS[0], clock)
            yield timetable

    def few_schedules(self, relaxation: LagrangianBound, clock: Clock) -> Iterator[Timetable]:
        """Yield the most promising schedules at the best prices so far."""
        priced = math.isfinite(relaxation.value)
        running = relaxation.running() if priced else self._on_feed
        found = False
        for stiffness in _STIFFNESS[:2] if priced else (0.05,):
            timetable = self._rotation(relaxation.prices, running, stiffness, clock)
            if timetable is not None and not self.clashes(timetable):
                found = True
                yield timetable
        if priced and self._problem.flexible:
            yield from islice(self.with_feeds_chosen(relaxation, None, clock), 1)
        elif not found:
            wish = Wish(self._milp.sizes @ running, 0.0, self._money / 10)
            timetable = self._choose(self._values(relaxation.prices, clock), wish, clock)
            if timetable is not None:
                yield self._with_standby(timetable, relaxation.prices, running, wish.wanted, 0.002, clock)

    def like(self, start: Timetable, given: Schedule, prices: Prices, clock: Clock) -> Iterator[Timetable]:
        """Yield timetables that are as like `start` as the given decokes and the furnaces' rules allow."""
        return states_like(start, given, self.graphs, self._responses, prices, clock)

    def with_feeds_chosen(
        self, relaxation: LagrangianBound, incumbent: Callable[[], Operated | None] | None, clock: Clock
    ) -> Iterator[Timetable]:
        """Yield the relaxation rounded, unless there is an `incumbent`, and then sweeps from the best."""
        prices = relaxation.prices
        values = self._values(prices, clock)
        if clock.stop:
            return

        def start() -> Timetable:
            best = incumbent and incumbent()
            return best.timetable if best else self._picked[-1]

        tolerance = max(_SWEEP_GAP * self._money * self._on_feed.size, self._money / 500)
        sweeps = FeedSweeps(
            self._problem, self._milp, self.graphs, values, relaxation.weekly_plant(), tolerance
        )
        first = [] if incumbent else [sweeps.from_mix(relaxation.mixes(), clock)]
        for timetable in chain(first, sweeps.from_plan(start, self._picked, clock)):
            if timetable is None:
                return
            self._picked.append(timetable)
            yield self._with_needed_standby(timetable, prices, clock)

    def near_relaxation(
        self, relaxation: LagrangianBound, best: Operated, clock: Clock, quick: bool = False
    ) -> Iterator[Timetable]:
        """Yield schedules that are best at the relaxation's prices, and follow its mix to some degree."""
        prices, running = relaxation.prices, relaxation.running()
        values, wanted = self._values(prices, clock), self._milp.sizes @ running
        tolerance = max(0.05 * (relaxation.value - best.objective), self._money / 200)
        self._kept = [best.timetable]
        for turn, stiffness in enumerate(cycle(_STIFFNESS)):
            wish = Wish(wanted, stiffness, tolerance, self._picked, quick=quick)
            timetable = self._choose(values, wish, clock)
            if timetable is None:
                return
            aim = _whole(wanted, relaxation.blocks.of_step) if stiffness == max(_STIFFNESS) else wanted
            # Best responses that may move decokes would lead every later schedule back to the first.
            yield self._with_standby(timetable, prices, running, aim, stiffness, clock, moving=turn == 0)

    def against_plant(self, relaxation: LagrangianBound, best: Operated, clock: Clock) -> Iterator[Timetable]:
        """Yield the MILP's best schedules with the linearised plant in it, which knows where prices break."""
        prices, plant = relaxation.prices, relaxation.weekly_plant()
        self._kept, given = [best.timetable], best.timetable.rows
        offered = dict(enumerate(self._offered(self._values(prices, clock), 1)))
        tolerance = max(0.05 * (relaxation.value - best.objective), self._money / 200)
        while not clock.stop:
            answer = self._milp.respond(offered, given, plant, self._picked, tolerance, clock)
            if answer is None:
                return
            self._picked.append(plant.with_standby(Timetable.joined(answer[0].values()), answer[1]))
            yield self._with_needed_standby(self._picked[-1], prices, clock)

    def near_plan(
        self, relaxation: LagrangianBound, incumbent: Callable[[], Operated | None], clock: Clock
    ) -> Iterator[Timetable]:
        """Yield schedules in a trust region round the best plan, while its prices promise a gain.

        Prices hold only up to the next limit that binds. So when a promise fails, it is charged to the starts
        that were changed, and the MILP turns to other moves.
        """
        radius, best = _RADIUS, None
        bonus = np.zeros(np.vstack([graph.resumes for graph in self.graphs]).shape)  # by mode and node
        while not clock.stop:
            if best is not (newest := incumbent()):
                assert newest
                best, radius = newest, _RADIUS
                prices = relaxation.prices_near(best)
                estimates, self._kept = self._values(prices, clock), [best.timetable]
                estimates = [
                    g.on_same_feeds(own, row)
                    for g, own, row in zip(self.graphs, estimates, best.timetable.rows, strict=False)
                ]
            assert best
            running = best.states == RUN
            wanted = self._milp.sizes @ running
            by_furnace = np.split(
                bonus[:, np.newaxis], np.cumsum([len(graph.resumes) for graph in self.graphs])
            )
            values = [own + more for own, more in zip(estimates, by_furnace, strict=False)]
            wish = Wish(wanted, 0.0, self._money / 500, near=(best.timetable, radius))
            timetable = self._choose(values, wish, clock)
            if timetable is None:
                return
            promise = self._worth(values, timetable) - self._worth(values, best.timetable)
            if promise < self._money / 200:
                return
            timetable = self._with_standby(
                timetable, prices, running, wanted, _STIFFNESS[1], clock, moving=False
            )
            if not self._brief_stops(best.timetable).any():  # the plant has shown that it needs none
                timetable.states[self._brief_stops(timetable)] = RUN
            yield timetable
            if incumbent() is best:
                changed = self._reached(best.timetable) - self._reached(timetable)
                # What was taken away bears the blame, since the starts next to a new one would fail as well.
                blamed = changed * (changed > 0) if (changed > 0).any() else changed
                bonus += _BLAME * promise * blamed / np.abs(blamed).sum()
                radius = _RADIUS // 2

    def moves(
        self, relaxation: LagrangianBound, incumbent: Callable[[], Operated | None], clock: Clock
    ) -> Iterator[Timetable]:
        """Yield the best plan with a single move made, the most promising first, and each way only once."""
        best, made = incumbent(), set()
        assert best
        values = self._values(relaxation.prices_near(best), clock)
        while not clock.stop:
            best = incumbent()
            assert best
            for move in (
                each for each in single_moves(self.graphs, values, best.timetable) if each.way not in made
            ):
                moved, misfits = with_decokes(best.timetable, move.decokes, self.graphs)
                if not misfits and not self.clashes(moved):
                    made.add(move.way)
                    yield moved
                if incumbent() is not best:
                    made.add(move.back)
                    break
            else:
                return

    def standby_changes(
        self, relaxation: LagrangianBound, incumbent: Callable[[], Operated | None], clock: Clock
    ) -> Iterator[Timetable]:
        """Yield the best plan with a furnace stood by or started in one step, towards the master's mix."""
        mix, made = relaxation.running(), set()
        while not clock.stop:
            best = incumbent()
            assert best
            changes = standby_changes(self.graphs, best.states, mix, relaxation.blocks.members)
            if (change := next((each for each in changes if each not in made), None)) is None:
                return
            made.add(change)
            running = best.states == RUN
            running[change] = ~running[change]
            # The furnace follows where it can, and moves its own decokes where its rules then need that.
            yield self._followed(best.timetable, relaxation.prices, running, [change[0]], self.graphs, clock)

    def _followed(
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
        goods[..., RUNNING] += self._money * np.where(running, _KEEP_RUNNING, -1 / _KEEP_RUNNING)
        wanted = self._milp.sizes @ running
        return self._responses.sweep(
            timetable, running, order, graphs, prices._replace(goods=goods), wanted, 0.0, clock
        )

    def other_standby(self, relaxation: LagrangianBound, best: Operated, clock: Clock) -> Iterator[Timetable]:
        """Yield a plan's decokes with other standby, after the relaxation's mix or a rounding of it."""
        running = relaxation.running()
        wanted = self._milp.sizes @ running
        bare = best.timetable._replace(
            states=np.where(best.states == STANDBY, RUN, best.states).astype(np.int8)
        )
        for aim in (_whole(wanted, relaxation.blocks.of_step), wanted):
            for stiffness in (*_STIFFNESS, 10 * max(_STIFFNESS)):
                yield self._with_standby(
                    bare, relaxation.prices, running, aim, stiffness, clock, moving=False
                )

    def _brief_stops(self, timetable: Timetable) -> np.ndarray:
        """Return a mask of the standby that breaks a run for under a week, on furnaces with ramps.

        The pricing problem does not see the ramp that follows, so one day's low price would stop them all.
        """
        brief = np.zeros(timetable.states.shape, dtype=bool)
        for furnace, states, row in zip(self._problem.furnaces, timetable.states, brief, strict=True):
            for before, after in pairwise(np.flatnonzero(states == RUN)) if furnace.ramps.limited else ():
                between = slice(before + 1, after)
                row[between] = (
                    after - before <= self._problem.horizon.steps_a_week
                    and (states[between] == STANDBY).all()
                )
        return brief

    def _reached(self, timetable: Timetable) -> Vector:
        own = zip(self.graphs, timetable.rows, strict=True)
        return np.vstack([graph.reached(row) for graph, row in own]).astype(float)

    def _worth(self, values: list[Vector], timetable: Timetable) -> float:
        own = zip(self.graphs, values, timetable.rows, strict=True)
        return sum(value[graph.arcs_of(row)].sum() for graph, value, row in own)

    def _values(self, prices: Prices, clock: Clock) -> list[Vector]:
        """Return the value of each furnace's arcs, or of fewer furnaces' if the time is up."""
        own = enumerate(zip(self._pricing, self.graphs, strict=True))
        return [
            pricing.run_values(prices.of(place), graph) for place, (pricing, graph) in own if not clock.stop
        ]

    def _choose(self, values: list[Vector], wish: Wish, clock: Clock, breadth: int = 1) -> Timetable | None:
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
            for kept in self._kept:
                chosen[graph.arcs_of(kept.rows[place])] = True
            offered.append(np.where(chosen, own, -np.inf))
        return offered

    def _rotation(self, prices: Prices, running: Vector, stiffness: float, clock: Clock) -> Timetable | None:
        """Return what two sweeps give from nothing, with the furnace that is due soonest first."""
        order = np.argsort([f.mode.run_weeks - f.opening.coke for f in self._problem.furnaces]).tolist()
        timetable = Timetable.joined(graph.timetable(()) for graph in self.graphs)
        wanted = self._milp.sizes @ running
        for _ in range(2):
            timetable = self._responses.sweep(
                timetable, running, order, self.graphs, prices, wanted, stiffness, clock
            )
            running = timetable.states == RUN
        return timetable if self.admits(timetable) and not clock.stop else None

    def _with_standby(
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
        available = self._milp.sizes @ (timetable.states == RUN)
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
        return self._followed(timetable, prices, timetable.states == RUN, order, self._held(timetable), clock)

    def _held(self, timetable: Timetable) -> list[RunGraph]:
        """Return the graphs that allow only this timetable's decokes."""
        schedule = schedule_of(self._problem, timetable.states)
        return [
            RunGraph(self._problem, furnace, schedule[furnace.name]) for furnace in self._problem.furnaces
        ]

    def _keeps_purchases(self, timetable: Timetable) -> bool:
        """Return False if the timetable must break a feed's limits, where other feeds might not."""
        return not self._problem.flexible or keeps_purchases(self._problem, timetable, self._throughputs)


def _whole(counts: Vector, blocks: np.ndarray) -> Vector:
    """Round counts so that their running total keeps up, with the fuller days of a block together."""
    whole = np.diff(np.floor(np.cumsum(counts) + 0.5), prepend=0)
    return whole[np.lexsort((whole * (-1) ** blocks, blocks))]
