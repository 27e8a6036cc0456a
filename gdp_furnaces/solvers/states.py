"""Every furnace's state in every time step, as an array of furnace by step."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.furnaces import State
from gdp_furnaces.problem.schedules.rules import path

StateTable: TypeAlias = NDArray[np.int8]

RUN, STANDBY, OUTAGE, START, DECOKING = range(5)  # START is a decoke's first step; a retube is an OUTAGE
NAMES: tuple[State, ...] = ("run", "standby", "outage", "cleanup", "cleanup")
_CODES: dict[str, int] = {name: code for code, name in enumerate(NAMES)} | {"retube": OUTAGE}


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
