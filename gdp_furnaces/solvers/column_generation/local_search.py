"""Schedules near the best plan so far. Each kind goes on from whichever plan is then the best."""

from collections.abc import Callable, Iterator
from itertools import islice, pairwise

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.decoke_milp import Wish
from gdp_furnaces.solvers.column_generation.heuristic import (
    LOAD_BONUSES,
    STIFFNESS,
    PrimalHeuristic,
    whole_counts,
)
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.single_moves import single_moves, standby_changes
from gdp_furnaces.solvers.column_generation.start import with_decokes
from gdp_furnaces.solvers.nlp.program import Mask, Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated
from gdp_furnaces.solvers.states import RUN, STANDBY, Timetable

_RADIUS = 8  # the most starts in which a schedule near a plan differs from it. A move counts twice
_BLAME = 1.1  # times a failed promise. Above 1, the same move is not picked again


class LocalSearch:
    """Yields schedules for the search to solve. `incumbent` returns its best plan."""

    def __init__(
        self,
        problem: Problem,
        heuristic: PrimalHeuristic,
        relaxation: LagrangianBound,
        incumbent: Callable[[], Operated],
        clock: Clock,
    ) -> None:
        self._problem, self._heuristic, self._graphs = problem, heuristic, heuristic.graphs
        self._relaxation, self._incumbent, self._clock = relaxation, incumbent, clock

    def annealings(self, each: int) -> Iterator[Timetable]:
        """Yield the `each` best timetables of an annealing, or of several if there is a choice of feeds."""
        for bonus in LOAD_BONUSES[1:] if self._problem.flexible else (0.0,):
            annealed = self._heuristic.annealed(self._relaxation, self._incumbent(), self._clock, bonus)
            yield from islice(annealed, each)

    def near_plan(self) -> Iterator[Timetable]:
        """Yield the MILP's schedules in a trust region round the best plan, while its prices promise a gain.

        Prices hold only up to the next limit that binds. So when a promise fails, it is charged to the starts
        that were changed, and the MILP turns to other moves.
        """
        heuristic, clock, best = self._heuristic, self._clock, None
        bonus = np.zeros(np.vstack([graph.resumes for graph in self._graphs]).shape)  # by mode and node
        last_modes = np.cumsum([len(graph.resumes) for graph in self._graphs])
        while not clock.stop:
            if best is None or best is not self._incumbent():
                best, radius = self._incumbent(), _RADIUS
                prices = self._relaxation.prices_near(best)
                estimates, heuristic.kept = heuristic.values(prices, clock), [best.timetable]
            running = best.states == RUN
            wanted = heuristic.sizes @ running
            by_furnace = np.split(bonus[:, np.newaxis], last_modes)
            values = [own + more for own, more in zip(estimates, by_furnace, strict=False)]
            wish = Wish(wanted, 0.0, heuristic.money / 500, near=(best.timetable, radius))
            timetable = heuristic.choose(values, wish, clock)
            if timetable is None:
                return
            promise = self._worth(values, timetable) - self._worth(values, best.timetable)
            if promise < heuristic.money / 200:
                return
            timetable = heuristic.with_standby(
                timetable, prices, running, wanted, STIFFNESS[1], clock, moving=False
            )
            if not self._brief_stops(best.timetable).any():  # the plant has shown that it needs none
                timetable.states[self._brief_stops(timetable)] = RUN
            yield timetable
            if self._incumbent() is best:
                changed = self._reached(best.timetable) - self._reached(timetable)
                # What was taken away bears the blame, since the starts next to a new one would fail as well.
                blamed = changed * (changed > 0) if (changed > 0).any() else changed
                bonus += _BLAME * promise * blamed / np.abs(blamed).sum()
                radius = _RADIUS // 2

    def moves(self) -> Iterator[Timetable]:
        """Yield the best plan with a single move made, the most promising first, and each way only once."""
        values = self._heuristic.values(self._relaxation.prices_near(self._incumbent()), self._clock)
        made: set[tuple] = set()
        while not self._clock.stop:
            best = self._incumbent()
            for move in single_moves(self._graphs, values, best.timetable):
                if move.way in made:
                    continue
                moved, misfits = with_decokes(best.timetable, move.decokes, self._graphs)
                if not misfits and not self._heuristic.clashes(moved):
                    made.add(move.way)
                    yield moved
                if self._incumbent() is not best:
                    made.add(move.back)
                    break
            else:
                return

    def standby_changes(self) -> Iterator[Timetable]:
        """Yield the best plan with a furnace stood by or started in one step, towards the master's mix."""
        relaxation = self._relaxation
        mix, made = relaxation.running(), set()
        while not self._clock.stop:
            best = self._incumbent()
            changes = standby_changes(self._graphs, best.states, mix, relaxation.blocks.members)
            if (change := next((each for each in changes if each not in made), None)) is None:
                return
            made.add(change)
            running = best.states == RUN
            running[change] = ~running[change]
            # The furnace follows where it can, and moves its own decokes where its rules then need that.
            yield self._heuristic.followed(
                best.timetable, relaxation.prices, running, [change[0]], self._graphs, self._clock
            )

    def other_standby(self) -> Iterator[Timetable]:
        """Yield the best plan's decokes with other standby, after the master's mix or a rounding of it."""
        relaxation, best = self._relaxation, self._incumbent()
        running = relaxation.running()
        wanted = self._heuristic.sizes @ running
        bare = best.timetable._replace(
            states=np.where(best.states == STANDBY, RUN, best.states).astype(np.int8)
        )
        for aim in (whole_counts(wanted, relaxation.blocks.of_step), wanted):
            for stiffness in (*STIFFNESS, 10 * max(STIFFNESS)):
                yield self._heuristic.with_standby(
                    bare, relaxation.prices, running, aim, stiffness, self._clock, moving=False
                )

    def _brief_stops(self, timetable: Timetable) -> Mask:
        """Return a mask of the standby that breaks a run for under a week, on furnaces with ramps.

        The pricing problem does not see the ramp that follows, so one day's low price would stop them all.
        """
        brief, week = np.zeros(timetable.states.shape, dtype=bool), self._problem.horizon.steps_a_week
        for furnace, states, row in zip(self._problem.furnaces, timetable.states, brief, strict=True):
            for before, after in pairwise(np.flatnonzero(states == RUN)) if furnace.ramps.limited else ():
                between = slice(before + 1, after)
                row[between] = after - before <= week and (states[between] == STANDBY).all()
        return brief

    def _reached(self, timetable: Timetable) -> Vector:
        own = zip(self._graphs, timetable.rows, strict=True)
        return np.vstack([graph.reached(row) for graph, row in own]).astype(float)

    def _worth(self, values: list[Vector], timetable: Timetable) -> float:
        own = zip(self._graphs, values, timetable.rows, strict=True)
        return sum(value[graph.arcs_of(row)].sum() for graph, value, row in own)
