"""What decokes compete for: the crews, and each drum."""

from typing import NamedTuple

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.column_generation.prices import CREW, DRUM
from gdp_furnaces.solvers.nlp.program import Mask, Vector
from gdp_furnaces.solvers.states import START, Timetable


class Slots(NamedTuple):
    """In each step, at most `room` new decokes of the member furnaces hold one of these slots."""

    limit: str  # the name and the subject of its slack
    subject: str
    good: int
    members: Mask  # by furnace
    rest: int  # the steps after its end for which a decoke still holds a slot
    room: Vector  # by step, with the decokes that are under way today taken off

    def held(self, problem: Problem, timetable: Timetable) -> Vector:
        """Return how many slots each furnace holds in each step."""
        held = np.zeros(timetable.states.shape)
        for place, step in np.argwhere((timetable.states == START) & self.members[:, np.newaxis]):
            furnace = problem.furnaces[place]
            length = furnace.decoke_length(step + 1, list(furnace.modes)[timetable.feeds[place, step]])
            held[place, step : step + length + self.rest] += 1
        return held


def slots_of(problem: Problem) -> list[Slots]:
    """Return the crews' slots, and then each drum's."""
    steps, names = np.array(problem.steps), [furnace.name for furnace in problem.furnaces]
    under_way = sum(steps <= furnace.decoke_steps_left for furnace in problem.furnaces)
    found = [Slots("crew_limit", "", CREW, np.ones(len(names), bool), 0, problem.crews.array - under_way)]
    for drum in problem.drums:
        members = np.isin(names, [furnace.name for furnace in drum.furnaces])
        found.append(
            Slots("drum", drum.name, DRUM, members, drum.spacing, (steps >= drum.first_free).astype(float))
        )
    return found
