"""The rows on the state in which the plant is handed over. Each counts furnaces, and has a limit.

The handover pace counts those that fall due within 1, 2, ... weeks after the horizon, and must be kept.

The charge on a plant that is not staggered (`problem/stagger.py`) is a sum over levels of wear w:

    charge = stagger_cost * integral over w of max(0, the furnaces above w - the marks above w)

So it has a soft row for each band of w. A furnace inside a band counts in part, which never overstates it.
"""

import math

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.solvers.nlp.program import Vector

_BANDS = 24  # at least, over a full run. More follow the charge more closely, and add rows


class Handover:
    """The rows' `limits`, and their `costs` for one furnace too many, which are infinite for the pace."""

    def __init__(self, problem: Problem) -> None:
        count = len(problem.furnaces)
        parts = math.ceil(_BANDS / count)  # of the interval between two marks
        bands = np.arange(parts, count * parts + 1) if problem.stagger_cost else np.zeros(0, dtype=int)
        self._weeks, self._width = np.array(list(problem.handover)), 1 / (count * parts)
        self._floors = bands * self._width
        self._fullest = np.where(bands < count * parts, 1, np.inf)  # the last band is open at the top
        self.limits = np.concatenate([list(problem.handover.values()), count - bands // parts]).astype(float)
        self.costs = np.repeat([np.inf, problem.stagger_cost * self._width], [self._weeks.size, bands.size])

    def counts(self, furnace: ResolvedFurnace, coke: Vector, steps_left: Vector) -> Vector:
        """Return what a furnace adds to each row, for each of several final states."""
        wear = coke[:, np.newaxis] / furnace.mode.run_weeks
        worn = ((wear - self._floors) / self._width).clip(0, self._fullest)
        return np.hstack([steps_left[:, np.newaxis] < self._weeks, worn])
