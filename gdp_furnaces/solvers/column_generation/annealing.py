"""Simulated annealing over the furnaces' runs, against the plant by the week. It is what chooses the feeds.

    maximise    the value of the runs at the prices + worth(supply) - the penalties on slots and the handover

The worth is the LP of `weekly_plant.py`, which is too slow to solve after every move. But it is concave, so
each solution gives a Benders cut above it. Moves are judged by the lowest of the latest cuts. After each
batch of moves the LP is solved where they have led, and the batch is undone if the cuts were far too hopeful.
"""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.random_moves import DrawnRun, Runs, random_move
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.column_generation.weekly_plant import WeeklyPlant
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.states import Timetable

# The fewest and the most batches, and moves in a batch. A larger plant gets more, which takes longer.
_BATCHES, _MOVES_A_BATCH = (24, 500), (16, 150)
_CUTS = 150  # the latest Benders cuts that are kept. More judge a move more truly, and more slowly
_HEAT = (0.25, 0.005)  # the first and the last temperature, in a furnace-step's money
# The share of the LP's penalty that holds in each stage of the annealing. A soft penalty lets a feed's total
# stray, until other moves make up for it.
_PENALTY_SHARES = (0.001, 0.002, 0.004, 0.01, 0.03, 1.0)
_BATCH_HEAT = 3.0  # times the temperature, at which a whole batch is judged
_CLASH = 10.0  # the cost of a slot that is not there, in a furnace-step's money


class _Path(NamedTuple):
    """One furnace's runs, with what they earn and what they use."""

    runs: Runs
    value: float
    in_service: Vector  # by feed and step
    taken: Vector  # of each kind of slot in each step, and then of the handover's rows


class Annealing:
    """The search at one set of prices, at which the arcs have `values`. `money` is a furnace-step's."""

    def __init__(
        self,
        problem: Problem,
        pricing: list[PricingProblem],
        graphs: list[RunGraph],
        values: list[Vector],
        plant: WeeklyPlant,
        money: float,
    ) -> None:
        self._pricing, self._graphs, self._values, self._plant = pricing, graphs, values, plant
        self._money, self._slots, self._steps = money, slots_of(problem), len(problem.steps)
        self._feeds = [list(furnace.modes) for furnace in problem.furnaces]
        handover = Handover(problem)
        self._room = np.concatenate([*(slots.room for slots in self._slots), handover.limits])
        costs = np.concatenate([np.full(self._steps * len(self._slots), np.inf), handover.costs])
        self._costs = costs.clip(max=_CLASH * money)
        self._due: dict[tuple[int, int, int], Vector] = {}  # by furnace, and its last run's feed and source
        self._heights, self._slopes = np.full(_CUTS, np.inf), np.zeros((_CUTS, plant.size))
        self._solved = 0

    def search(self, start: Timetable | None, draw: Random, clock: Clock) -> list[Timetable]:
        """Return the timetables at which the LP was solved, with the best first and with no standby.

        With no `start`, each furnace starts from its best path at the prices.
        """
        places = range(len(self._graphs))
        first = map(self._runs, places, start.rows) if start else map(self._best_runs, places)
        paths = list(map(self._path, places, first))
        now = kept = [path for path in paths if path]
        if len(now) < len(paths):
            return []
        batches = int(np.clip(len(places) * self._steps // 2, *_BATCHES))
        moves = int(np.clip(len(places) * self._steps // 4, *_MOVES_A_BATCH))
        visited: dict[tuple[Runs, ...], float] = {}
        temperatures = np.geomspace(*_HEAT, batches) * self._money
        stages = np.array_split(temperatures, len(_PENALTY_SHARES))
        for share, stage in zip(_PENALTY_SHARES, stages, strict=True):
            self._plant.soften(share)
            visited, kept_value = {}, -math.inf  # values at a softer penalty no longer count
            for temperature in stage:
                key = tuple(path.runs for path in now)
                if clock.stop or not (key in visited or self._add_cut(now, clock)):
                    break
                value = visited.setdefault(key, self._value(now))
                if _accepts(value - kept_value, _BATCH_HEAT * temperature, draw):
                    kept, kept_value = now, value
                now = self._batch(kept, moves, temperature, draw)
            now = kept
        best_first = sorted(visited, key=visited.__getitem__, reverse=True)
        return [Timetable.joined(map(self._timetable, places, key)) for key in best_first]

    def _batch(self, paths: list[_Path], moves: int, temperature: float, draw: Random) -> list[_Path]:
        """Return where so many moves lead, when each is judged by the cuts."""
        value = self._value(paths)
        for _ in range(moves):
            moved = paths.copy()
            for place, runs in random_move(draw, [path.runs for path in paths], self._feeds).items():
                if not (path := self._path(place, runs)):
                    break
                moved[place] = path
            else:
                after = self._value(moved)
                if _accepts(after - value, temperature, draw):
                    paths, value = moved, after
        return paths

    def _add_cut(self, paths: list[_Path], clock: Clock) -> bool:
        """Put the LP's cut at these paths in the place of the oldest. Return False if the time is up."""
        supply = self._supply(paths)
        if not (answer := self._plant.worth(supply, clock)):
            return False
        (worth, slopes), oldest = answer, self._solved % _CUTS
        self._heights[oldest], self._slopes[oldest] = worth - slopes @ supply, slopes
        self._solved += 1
        return True

    def _supply(self, paths: list[_Path]) -> Vector:
        return self._plant.supply(np.concatenate([path.in_service for path in paths]))

    def _value(self, paths: list[_Path]) -> float:
        worth = (self._heights + self._slopes @ self._supply(paths)).min()
        over = np.maximum(sum(path.taken for path in paths) - self._room, 0)
        return sum(path.value for path in paths) + worth - self._costs @ over

    def _path(self, place: int, runs: Runs) -> _Path | None:
        """Return what these runs earn and use, or None if the furnace's rules do not allow them."""
        graph, values, feeds = self._graphs[place], self._values[place], self._feeds[place]
        steps = self._steps
        within = all(0 < run.node < graph.end for run in runs[:-1])
        pinned = all(any(first <= run.node <= last for run in runs) for first, last in graph.pins)
        if not (within and pinned and all(run.feed in feeds for run in runs)):
            return None
        value, source = 0.0, 0
        in_service, taken = np.zeros((len(feeds), steps)), np.zeros(self._room.size)
        for node, name in runs:
            feed = feeds.index(name)
            value += values[feed, source, node]
            if value == -math.inf:
                return None
            in_service[feed, graph.begins[source] : node - 1] = 1
            if node < graph.end:
                source = graph.sources[feed, node]
                for row, slots in enumerate(self._slots):
                    frees = min(graph.resumes[feed, node] + slots.rest, steps)
                    taken[row * steps + node - 1 : row * steps + frees] += slots.members[place]
        if (last := (place, feed, source)) not in self._due:
            self._due[last] = self._pricing[place].due(graph, [graph.last_run(feed, source)])[0]
        taken[steps * len(self._slots) :] = self._due[last]
        return _Path(runs, value, in_service * ~graph.out, taken)

    def _runs(self, place: int, own: Timetable) -> Runs:
        feeds, _, nodes = self._graphs[place].arcs_of(own)
        return tuple(map(DrawnRun, nodes.tolist(), (self._feeds[place][feed] for feed in feeds)))

    def _best_runs(self, place: int) -> Runs:
        graph, runs, source = self._graphs[place], [], 0
        through = graph.best_through(self._values[place])
        while True:
            feed, node = np.unravel_index(through[:, source].argmax(), graph.resumes.shape)
            runs.append(DrawnRun(int(node), self._feeds[place][feed]))
            if node in (0, graph.end):  # it is 0 if there is no path
                return tuple(runs)
            source = graph.sources[feed, node]

    def _timetable(self, place: int, runs: Runs) -> Timetable:
        feeds = [self._feeds[place].index(run.feed) for run in runs]
        return self._graphs[place].timetable([run.node for run in runs[:-1]], feeds)


def _accepts(gain: float, temperature: float, draw: Random) -> bool:
    """Return whether the Metropolis rule takes a step with this gain."""
    return gain >= temperature * math.log(1 - draw.random())
