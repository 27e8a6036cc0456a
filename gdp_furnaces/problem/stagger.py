"""The value of handing a plant over with its furnaces spread over their runs.

A furnace's wear is its coke as a share of a full run's. In a plant of n furnaces that decokes at an even
pace, the least worn has at most 1/n, the next at most 2/n, and so on. Wear above these marks is charged:

    charge = stagger_cost * sum over i of max(0, i-th least wear - i/n)

No other pairing of furnaces with marks costs less, so a model may choose the pairing. The plan pays the
charge on its final state, and is credited with that on today's.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gdp_furnaces.problem.data import Problem

Array = NDArray[np.float64]


def marks(problem: Problem) -> Array:
    """Return the marks in rising order."""
    return np.arange(1, len(problem.furnaces) + 1) / len(problem.furnaces)


def wear(problem: Problem, coke: Sequence[float] | Array) -> Array:
    return np.divide(coke, [furnace.mode.run_weeks for furnace in problem.furnaces])


def marks_by_furnace(problem: Problem, coke: Sequence[float] | Array) -> Array:
    """Return the mark that each furnace has when they hold this coke."""
    return marks(problem)[np.argsort(np.argsort(wear(problem, coke), kind="stable"))]


def excess_wear(problem: Problem, coke: Sequence[float] | Array) -> Array:
    """Return each furnace's wear above its mark."""
    return np.maximum(wear(problem, coke) - marks_by_furnace(problem, coke), 0)


def opening_charge(problem: Problem) -> float:
    """Return the charge on today's state. A decoke that is under way counts as done."""
    coke = [0 if furnace.decoke_steps_left else furnace.opening.coke for furnace in problem.furnaces]
    return problem.stagger_cost * float(excess_wear(problem, coke).sum())
