"""One furnace's runs as a graph, whose paths are exactly the schedules that its own rules allow.

An arc is a run on one feed. It reaches a node: node k is a decoke that starts in step k, and the last node is
the end of the horizon. It leaves a source: source 0 is today, and each other one is the end of a decoke. On
one feed, source k follows node k. With a choice of feeds, whose decokes differ in length, source k is the
moment after step k. An arc is allowed if the furnace can make it when eased off as far as it goes.

Arrays are by feed, and then by source or node.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CLEAN, CoilState, ResolvedFurnace
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Vector
from gdp_furnaces.solvers.states import DECOKING, OUTAGE, RUN, START, Timetable


class RunGraph:
    """The arcs of one furnace. `fixed` gives all its decokes, or is None to leave them free."""

    def __init__(self, problem: Problem, furnace: ResolvedFurnace, fixed: tuple[int, ...] | None) -> None:
        self.furnace, given, steps = furnace, furnace.commitments, len(problem.steps)
        self.end, self.today = steps + 1, list(furnace.modes).index(furnace.feed_today)
        nodes, on_feeds = np.arange(self.end + 1), [furnace.on(feed) for feed in furnace.modes]
        # Steps are counted from 0 from here on, so node k's decoke starts in step k - 1.
        self.out: Mask = np.isin(problem.steps, list(given.outages))
        self.retubed: Mask = np.isin(problem.steps, list(given.retubes))
        barred = [np.isin(problem.steps, list(given.barred_feeds.get(feed, ()))) for feed in furnace.modes]
        self.barred: Mask = np.array(barred) & ~self.out
        lengths = np.array([[own.decoke_length(node) for node in range(self.end + 1)] for own in on_feeds])
        self.first = min(furnace.decoke_steps_left, steps)  # the first step after today's decoke
        self.resumes: Indexes = np.minimum(nodes - 1 + lengths, steps)
        self.resumes[:, 0] = self.first
        self.sources: Indexes = (
            self.resumes if furnace.flexible else nodes[np.newaxis]
        )  # that follow the nodes
        self.begins: Indexes = (
            nodes.clip(max=steps) if furnace.flexible else self.resumes[0].copy()
        )  # by source
        self.begins[0] = self.first

        forced = {*(fixed or ()), *(step for step in given.planned if step in given.frozen)}
        free = ~np.isin(nodes, given.frozen if fixed is None else problem.steps)
        free[list(forced)] = True
        self.may_start: Mask = free & [[True, *map(own.may_start, problem.steps), True] for own in on_feeds]
        spans = {(pin[0], pin[-1]) for pin in given.pins} | {(step, step) for step in forced}
        # The windows in which a decoke must start, less those that a narrower one implies.
        self.pins = sorted(
            a for a in spans if not any(a != b and a[0] <= b[0] and b[1] <= a[1] for b in spans)
        )
        today = CLEAN if furnace.decoke_steps_left else furnace.opening
        # By feed: the most running steps of a run that starts clean, and of today's.
        self._most_steps = [[_lasts(problem, own, coil) for coil in (CLEAN, today)] for own in on_feeds]
        allowed = np.array([self._arcs(own, feed) for feed, own in enumerate(on_feeds)])
        self.allowed: Mask = allowed & np.isfinite(self.best_through(np.where(allowed, 0.0, -np.inf)))

    def _arcs(self, furnace: ResolvedFurnace, feed: int) -> Mask:
        """Return whether the rules allow each arc on one feed, by its source and its node."""
        nodes = np.arange(self.end + 1)
        stops, begins = (nodes - 1).clip(0), self.begins[:, np.newaxis]
        on_feed, barred = (np.concatenate([[0], np.cumsum(each)]) for each in (~self.out, self.barred[feed]))
        today = CLEAN if furnace.decoke_steps_left else furnace.opening
        allowed = (nodes[:, np.newaxis] < nodes) & (stops >= begins) & self.may_start[feed]
        allowed &= barred[stops] == barred[begins]
        allowed[0] &= feed == self.today or self.first > 0
        allowed[self.begins == self.end - 1] &= feed == 0  # no run is left to have a feed

        # A retube cuts a run into spells. Each must be short enough, and the last one long enough.
        most, most_today = self._most_steps[feed]
        is_today = nodes[:, np.newaxis] == 0
        for cut in (*np.flatnonzero(self.retubed), self.end):
            length = on_feed[np.minimum(stops, cut)] - on_feed[begins]
            if not furnace.stands_by:
                allowed &= length <= np.where(is_today, most_today, most)
            ends_here = (stops <= cut) & (stops >= begins) & (nodes < self.end)
            allowed &= ~ends_here | (length + is_today * today.steps_run >= furnace.shortest_run)
            is_today = is_today & (begins > cut)
            begins = np.maximum(begins, min(cut + 1, self.end - 1))
        for first, last in self.pins:
            met = self.sources[:, first:-1][self.may_start[:, first:-1]].min(initial=self.end)
            allowed[:met, last + 1 :] = False
        return allowed

    @property
    def has_a_path(self) -> bool:
        return bool(self.allowed[:, 0].any())

    def best_through(self, values: Vector) -> Vector:
        """Return, for each arc, the value of the best path through it, given the value of every arc."""
        before, after = np.full(self.end + 1, -np.inf), np.full(self.resumes.shape, -np.inf)
        onward = np.full(self.end + 1, -np.inf)  # by source, as `before` is. `after` is by feed and node
        before[0] = after[:, self.end] = 0
        for node in range(1, self.end):
            np.maximum.at(before, self.sources[:, node], (before[:node] + values[:, :node, node]).max(axis=1))
            back = self.end - node
            onward[back] = (values[:, back, back + 1 :] + after[:, back + 1 :]).max()
            after[:, back] = onward[self.sources[:, back]]
        return before[:, np.newaxis] + values + after[:, np.newaxis]

    def arcs_of(self, own: Timetable) -> tuple[Indexes, Indexes, Indexes]:
        """Return the feeds, the sources and the nodes of the arcs of this furnace's own timetable."""
        nodes = np.append(np.flatnonzero(own.states == START) + 1, self.end)
        feeds = np.append(own.feeds[nodes[:-1] - 1], own.feeds[-1] if own.states[-1] < START else 0)
        return feeds, np.append(0, self.sources[feeds[:-1], nodes[:-1]]), nodes

    def reached(self, own: Timetable) -> Mask:
        """Return which nodes a timetable's runs reach, by feed."""
        feeds, _, nodes = self.arcs_of(own)
        reached = np.zeros(self.resumes.shape, dtype=bool)
        reached[feeds, nodes] = True
        return reached

    def admits(self, own: Timetable) -> bool:
        """Return whether a timetable keeps all of this furnace's own rules."""
        feeds, sources, nodes = self.arcs_of(own)
        pinned = all(((first <= nodes) & (nodes <= last)).any() for first, last in self.pins)
        return pinned and bool(self.allowed[feeds, sources, nodes].all()) and self._keeps_run_lengths(own)

    def _keeps_run_lengths(self, own: Timetable) -> bool:
        """Return whether each run has an allowed number of running steps, which standby leaves to no arc."""
        furnace, cleaned = self.furnace, np.flatnonzero((own.states >= START) | self.retubed)
        if not furnace.stands_by:
            return True
        for before, stop in pairwise([-1, *cleaned.tolist(), own.states.size]):
            length, is_today = int((own.states[before + 1 : stop] == RUN).sum()), before < 0
            if length and length > self._most_steps[own.feeds[stop - 1]][is_today]:
                return False
            decoked = stop < own.states.size and own.states[stop] == START
            if decoked and length + is_today * furnace.opening.steps_run < furnace.shortest_run:
                return False
        return True

    def timetable(self, decokes: Iterable[int], feeds: Sequence[int] | Indexes = ()) -> Timetable:
        """Return the furnace's timetable with no standby. `feeds` is by run, and is today's by default."""
        states = np.where(self.out, OUTAGE, RUN).astype(np.int8)
        states[: self.first] = DECOKING
        by_step, begins = np.full(states.size, self.today, dtype=np.int8), self.first
        for run, node in enumerate((*decokes, self.end)):
            by_step[begins:] = feed = feeds[run] if len(feeds) else self.today
            if node < self.end:
                begins = self.resumes[feed, node]
                states[node - 1 : begins] = DECOKING
                states[node - 1] = START
        return Timetable(states, by_step)

    def last_run(self, feed: int, source: int) -> Timetable:
        """Return a timetable that ends with the run from this source, and is all decoke before that."""
        states = np.where(self.out, OUTAGE, RUN).astype(np.int8)
        states[: self.begins[source]] = DECOKING
        return Timetable(states, np.full(states.size, feed, dtype=np.int8))

    def held(self, feed: int, rest: int) -> Mask:
        """Return whether a decoke, with this rest after it, covers a step, by step and by its first step."""
        steps = np.arange(self.end - 1)
        return (steps <= steps[:, np.newaxis]) & (steps[:, np.newaxis] < self.resumes[feed, 1:-1] + rest)


def best_arcs(through: Vector, most: int) -> np.ndarray:
    """Return a mask of about `most` arcs, which are those on the most valuable paths."""
    values = np.sort(through[np.isfinite(through)])
    return through >= (values[max(values.size - most, 0)] - 1e-6 if values.size else np.inf)


def _lasts(problem: Problem, furnace: ResolvedFurnace, coil: CoilState) -> int:
    """Return the most steps that a furnace can run from this coil, within its pressure limit too."""
    mode, train = furnace.mode, problem.train
    steps = min(furnace.steps_left(coil), len(problem.steps))
    if mode.max_inlet_bar is None:
        return steps
    friction = mode.friction(mode.roughness(coil.coke + mode.least_laid * np.arange(steps)))
    corners = product(mode.conversion, train.dilution, map(train.outlet_pressure, train.demethanizer))
    points = (OperatingPoint(mode.load[0], conversion, friction, *rest) for conversion, *rest in corners)
    lowest = np.min([mode.inlet_pressure(point) for point in points], axis=0)
    return int((lowest <= mode.max_inlet_bar).sum())
