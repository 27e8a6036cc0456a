"""Every furnace's state and feed in every time step, as arrays of furnace by step."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.furnaces import State
from gdp_furnaces.problem.modes import Mode
from gdp_furnaces.problem.schedules.rules import path

StateTable: TypeAlias = NDArray[np.int8]
FeedTable: TypeAlias = NDArray[np.int8]  # the place of each run's feed among its furnace's modes

RUN, STANDBY, OUTAGE, START, DECOKING = range(5)  # START is a decoke's first step; a retube is an OUTAGE
NAMES: tuple[State, ...] = ("run", "standby", "outage", "cleanup", "cleanup")
_CODES: dict[str, int] = {name: code for code, name in enumerate(NAMES)} | {"retube": OUTAGE}


class Timetable(NamedTuple):
    """The states and the feeds of all the furnaces, or of one. They leave only the operation to decide."""

    states: StateTable
    feeds: FeedTable

    @classmethod
    def joined(cls, rows: Iterable["Timetable"]) -> "Timetable":
        return cls(*map(np.array, zip(*rows, strict=True)))

    @property
    def key(self) -> bytes:
        return self.states.tobytes() + self.feeds.tobytes()

    @property
    def rows(self) -> list["Timetable"]:
        """Each furnace's own timetable."""
        return [Timetable(*own) for own in zip(self.states, self.feeds, strict=True)]

    def running_by_mode(self, problem: Problem) -> NDArray[np.bool_]:
        """Return whether each furnace runs on each of its feeds, with a row for each such mode."""
        own = zip(problem.furnaces, self.states == RUN, self.feeds, strict=True)
        return np.array([runs & (feeds == place) for f, runs, feeds in own for place in range(len(f.modes))])


def timetable_of(problem: Problem, plan: Plan) -> Timetable:
    states = states_of(problem, plan.schedule, plan.furnaces["state"].tolist())
    return Timetable(states, feeds_of(problem, plan.feeds_by_furnace))


def states_of(problem: Problem, schedule: Schedule, named: list[str] | None = None) -> StateTable:
    """Return the states under a whole schedule. No furnace stands by, unless a plan's states are `named`."""
    paths = (stretch for f in problem.furnaces for stretch in path(problem, f, schedule[f.name]))
    named = named or [each.state for stretch in paths for each in stretch.steps]
    table = np.array([_CODES[state] for state in named], dtype=np.int8).reshape(len(problem.furnaces), -1)
    for row, furnace in zip(table, problem.furnaces, strict=True):
        row[np.array(schedule[furnace.name], dtype=int) - 1] = START
    return table


def schedule_of(problem: Problem, table: StateTable) -> Schedule:
    starts = ((np.flatnonzero(row == START) + 1).tolist() for row in table)
    return {furnace.name: tuple(steps) for furnace, steps in zip(problem.furnaces, starts, strict=True)}


def feeds_of(problem: Problem, named: Mapping[str, Sequence[str]] | None = None) -> FeedTable:
    """Return the table of these feeds, which are by furnace and step. By default, today's feeds stay."""
    rows = []
    for furnace in problem.furnaces:
        own = named[furnace.name] if named else [furnace.feed_today] * len(problem.steps)
        rows.append([list(furnace.modes).index(feed) for feed in own])
    return np.array(rows, dtype=np.int8)


def feed_names(problem: Problem, feeds: FeedTable) -> dict[str, list[str]]:
    own = zip(problem.furnaces, feeds, strict=True)
    return {furnace.name: np.array(list(furnace.modes))[row].tolist() for furnace, row in own}


def by_mode(problem: Problem, feeds: FeedTable, figure: Callable[[Mode], Any]) -> np.ndarray:
    """Return a figure of each furnace's mode, by furnace and step."""
    own = zip(problem.furnaces, feeds, strict=True)
    return np.array(
        [np.array([figure(mode) for mode in furnace.modes.values()])[row] for furnace, row in own]
    )


def carried_feeds(problem: Problem, table: StateTable, old: StateTable, feeds: FeedTable) -> FeedTable:
    """Carry the feeds of the `old` states over: run by run, or else by what each run overlaps most."""
    carried = feeds.copy()
    for row in (row for row, furnace in enumerate(problem.furnaces) if furnace.flexible):
        runs, old_runs = (_run_numbers(states[row]) for states in (table, old))
        same_count = (table[row] == START).sum() == (old[row] == START).sum()
        for run in range(runs[-1] + 1):
            like = old_runs == run if run == 0 or (same_count and run <= old_runs[-1]) else runs == run
            carried[row, runs == run] = np.bincount(feeds[row, like]).argmax()
    return carried


def _run_numbers(states: StateTable) -> np.ndarray:
    """Return the number of each step's run, from 0. A decoke belongs to the run that it ends."""
    return np.concatenate([[0], np.cumsum((states[:-1] >= START) & (states[1:] != DECOKING))])
