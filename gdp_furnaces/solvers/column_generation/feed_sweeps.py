"""Chooses the feeds: the MILP over runs replans one or two furnaces at a time, against the weekly plant.

With all furnaces free at once, the MILP is far too slow, since any of them could take any feed. So the first
sweep decides them one by one, from the relaxation, and each makes up for the rounding of those before it.
Later sweeps free two furnaces at a time, which lets them trade feeds and decoke slots.
On a large plant that is too slow, and they too free one at a time.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.decoke_milp import DecokeMilp
from gdp_furnaces.solvers.column_generation.master import Mix
from gdp_furnaces.solvers.column_generation.paths import HeldPath
from gdp_furnaces.solvers.column_generation.runs import RunGraph, best_arcs
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.column_generation.weekly_plant import WeeklyPlant
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.states import Timetable

_PAIRS_UP_TO = 600  # furnace-steps
_ARCS = 1000  # offered for each furnace that is replanned
_DATES_A_RUN = 8  # on which a decoke is offered. More bring the dates closer, and crowd out other feeds


class FeedSweeps:
    """Sweeps at one set of prices, at which the arcs have `values`. Each MILP may stop within `tolerance`."""

    def __init__(
        self,
        problem: Problem,
        milp: DecokeMilp,
        graphs: list[RunGraph],
        values: list[Vector],
        plant: WeeklyPlant,
        tolerance: float,
    ) -> None:
        self._milp, self._graphs, self._values, self._plant = milp, graphs, values, plant
        self._slots, self._tolerance = slots_of(problem), tolerance
        self._contracted = {name for name, feed in problem.bought.items() if any(feed.least)}

    def from_mix(self, mixes: list[Mix], clock: Clock) -> Timetable | None:
        """Decide the furnaces one by one, while those still to come may take any mix of their columns.

        A mix can meet a minimum purchase with a sliver of a run, where a whole furnace would need two more
        decokes. So one that is on such a feed today comes last, since it need only run a little longer.
        """
        obliged = [graph.furnace.feed_today in self._contracted for graph in self._graphs]
        order = np.lexsort(([mix.divided for mix in mixes], obliged)).tolist()
        return self._sweep(list(mixes), [(place,) for place in order], [], clock)

    def from_plan(
        self, incumbent: Callable[[], Timetable], tried: list[Timetable], clock: Clock
    ) -> Iterator[Timetable]:
        """Yield the best timetable after each sweep. On a small plant, every pair has its turn."""
        places = range(len(self._graphs))
        waiting: list[tuple[int, ...]] = []
        pairs = list(combinations(places, 2)) if incumbent().states.size <= _PAIRS_UP_TO else []
        while True:
            waiting = waiting or sorted(pairs, key=self._unlikeness(incumbent())) or [(p,) for p in places]
            groups: list[tuple[int, ...]] = []
            for pair in waiting:
                if not any(set(pair) & set(other) for other in groups):
                    groups.append(pair)
            waiting = [pair for pair in waiting if pair not in groups]
            own = zip(self._graphs, incumbent().rows, strict=True)
            swept = self._sweep([graph.without_standby(row) for graph, row in own], groups, tried, clock)
            if swept is None:
                return
            yield swept

    def _unlikeness(self, timetable: Timetable) -> Callable[[tuple[int, ...]], float]:
        """Return a key that puts first the pairs that are most often on feeds which they could trade."""
        modes = [list(graph.furnace.modes) for graph in self._graphs]
        feeds = [np.array(own)[row] for own, row in zip(modes, timetable.feeds, strict=True)]

        def key(pair: tuple[int, ...]) -> float:
            one, other = pair
            could = np.isin(feeds[one], modes[other]) | np.isin(feeds[other], modes[one])
            return -float((could & (feeds[one] != feeds[other])).sum())

        return key

    def _sweep(
        self,
        given: list[Timetable | Mix],
        groups: Sequence[tuple[int, ...]],
        tried: list[Timetable],
        clock: Clock,
    ) -> Timetable | None:
        """Replan each group in turn. A small plant must end with a timetable not yet `tried`."""
        answer, given_size = None, len(given) * (self._graphs[0].end - 1)
        for group in groups:
            if clock.stop:
                return None
            values = {place: self._offer(place, group, given) for place in group}
            barred = tried if group is groups[-1] and given_size <= _PAIRS_UP_TO else []
            answer = self._milp.respond(values, given, self._plant, barred, self._tolerance, clock) or answer
            if answer is None:
                return None
            given = [answer[0].get(place, own) for place, own in enumerate(given)]
        rows = [own for own in given if isinstance(own, Timetable)]
        return (
            self._plant.with_standby(Timetable.joined(rows), answer[1])
            if answer and len(rows) == len(given)
            else None
        )

    def _offer(self, place: int, group: tuple[int, ...], given: list[Timetable | Mix]) -> Vector:
        """Return the values of the arcs to offer: its own, and the best between dates that are spread out.

        The best arcs of all would differ only by a day here and there, and so offer no other feeds.
        """
        graph, values, own = self._graphs[place], self._values[place].copy(), given[place]
        others = {
            p: HeldPath(self._graphs[p], row)
            for p, row in enumerate(given)
            if p not in group and isinstance(row, Timetable)
        }
        for slots in (each for each in self._slots if each.members[place]):
            taken = sum(path.holding(slots.rest)[0] for p, path in others.items() if slots.members[p])
            for feed, to_nodes in enumerate(values[..., 1:-1]):
                to_nodes[:, (taken >= slots.room) @ graph.held(feed, slots.rest)] = -np.inf
        through = graph.best_through(values)
        if not np.isfinite(through).any():  # it must clash with some other decoke
            values = self._values[place].copy()
            through = graph.best_through(values)

        by_node = through.max(axis=(0, 1))[1:-1]
        runs = max((by_node > through.max() - 1e-3).sum(), 1)  # about those of the best path
        stride = int(by_node.size / (runs + 1) / _DATES_A_RUN) or 1
        dates = [
            first + by_node[first : first + stride].argmax() + 1 for first in range(0, by_node.size, stride)
        ]
        spread = np.where(np.isin(np.arange(graph.end + 1), [*dates, graph.end]), values, -np.inf)
        chosen = best_arcs(through, 1) | best_arcs(graph.best_through(spread), _ARCS)
        if isinstance(own, Timetable):
            chosen[graph.arcs_of(own)] = True
        return np.where(chosen, self._values[place], -np.inf)
