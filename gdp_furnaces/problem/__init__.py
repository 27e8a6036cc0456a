"""What a case means: the `Problem` that the models and the solvers read, and `resolve`, which builds it."""

from gdp_furnaces.problem.data import Problem, Schedule
from gdp_furnaces.problem.resolution import resolve

__all__ = ["Problem", "Schedule", "resolve"]
