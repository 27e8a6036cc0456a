"""One furnace's runs as a graph, whose paths are exactly the schedules that its own rules allow.

Node 0 is today, node k is a decoke that starts in step k, and the last node is the end of the horizon. An
arc is the run between two nodes. It is allowed if the furnace can make it when eased off as far as it goes.
"""

from collections.abc import Iterable
from itertools import pairwise, product

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CLEAN, CoilState, ResolvedFurnace
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Vector
from gdp_furnaces.solvers.states import DECOKING, OUTAGE, RUN, START, StateTable


class RunGraph:
    """The arcs of one furnace. `fixed` gives all its decokes, or is None to leave them free."""

    def __init__(self, problem: Problem, furnace: ResolvedFurnace, fixed: tuple[int, ...] | None) -> None:
        self.furnace, given, steps = furnace, furnace.commitments, len(problem.steps)
        self.end = steps + 1
        nodes = np.arange(self.end + 1)
        # Steps are counted from 0 from here on, so node k's decoke starts in step k - 1.
        self.out: Mask = np.isin(problem.steps, list(given.outages))
        self.retubed: Mask = np.isin(problem.steps, list(given.retubes))
        lengths = np.array([furnace.decoke_length(node) for node in range(self.end + 1)])
        self.resumes: Indexes = np.minimum(nodes - 1 + lengths, steps)  # by node
        self.resumes[0] = min(furnace.decoke_steps_left, steps)

        forced = {*(fixed or ()), *(step for step in given.planned if step in given.frozen)}
        self.may_start: Mask = ~np.isin(nodes, given.frozen if fixed is None else problem.steps)
        self.may_start[list(forced)] = True
        self.may_start[1:-1] &= [furnace.may_start(step) for step in problem.steps]
        self.may_start[[0, self.end]] = True
        spans = {(pin[0], pin[-1]) for pin in given.pins} | {(step, step) for step in forced}
        # The windows in which a decoke must start, less those that a narrower one implies.
        self.pins = sorted(
            a for a in spans if not any(a != b and a[0] <= b[0] and b[1] <= a[1] for b in spans)
        )
        self.allowed = self._arcs(problem)

    def _arcs(self, problem: Problem) -> Mask:
        """Return whether each arc is allowed, by the node that it leaves and the node that it reaches."""
        furnace, nodes = self.furnace, np.arange(self.end + 1)
        stops, resumes = (nodes - 1).clip(0), self.resumes[:, np.newaxis]
        on_feed = np.concatenate([[0], np.cumsum(~self.out)])
        today = CLEAN if furnace.decoke_steps_left else furnace.opening
        allowed = (nodes[:, np.newaxis] < nodes) & (stops >= resumes)
        allowed &= self.may_start & self.may_start[:, np.newaxis]

        # A retube cuts a run into spells. Each must be short enough, and the last one long enough.
        most_today, most = (_lasts(problem, furnace, coil) for coil in (today, CLEAN))
        begins, is_today = resumes, nodes[:, np.newaxis] == 0
        for cut in (*np.flatnonzero(self.retubed), self.end):
            length = on_feed[np.minimum(stops, cut)] - on_feed[begins]
            if not furnace.stands_by:
                allowed &= length <= np.where(is_today, most_today, most)
            ends_here = (stops <= cut) & (stops >= begins) & (nodes < self.end)
            allowed &= ~ends_here | (length + is_today * today.steps_run >= furnace.shortest_run)
            is_today = is_today & (begins > cut)
            begins = np.maximum(begins, min(cut + 1, self.end - 1))
        for first, last in self.pins:
            allowed[:first, last + 1 :] = False
        return allowed & np.isfinite(self.best_through(np.where(allowed, 0.0, -np.inf)))

    @property
    def has_a_path(self) -> bool:
        return bool(self.allowed[0].any())

    def best_through(self, values: Vector) -> Vector:
        """Return, for each arc, the value of the best path through it, given the value of every arc."""
        before, after = np.full(self.end + 1, -np.inf), np.full(self.end + 1, -np.inf)
        before[0] = after[self.end] = 0
        for node in range(1, self.end + 1):
            before[node] = (before[:node] + values[:node, node]).max()
            back = self.end - node
            after[back] = (values[back, back + 1 :] + after[back + 1 :]).max()
        return before[:, np.newaxis] + values + after

    def arcs_of(self, decokes: Iterable[int]) -> list[tuple[int, int]]:
        return list(pairwise([0, *decokes, self.end]))

    def admits(self, decokes: Iterable[int]) -> bool:
        return all(self.allowed[arc] for arc in self.arcs_of(decokes))

    def states(self, decokes: Iterable[int]) -> StateTable:
        """Return the furnace's states under these decokes, with no standby."""
        states = np.where(self.out, OUTAGE, RUN).astype(np.int8)
        states[: self.resumes[0]] = DECOKING
        for node in decokes:
            states[node - 1 : self.resumes[node]] = DECOKING
            states[node - 1] = START
        return states

    def held(self, rest: int) -> Mask:
        """Return whether a decoke, with this rest after it, covers a step, by step and by its first step."""
        steps = np.arange(self.end - 1)
        return (steps <= steps[:, np.newaxis]) & (steps[:, np.newaxis] < self.resumes[1:-1] + rest)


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
