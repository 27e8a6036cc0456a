"""The solution methods by name."""

from pyomo.core import ConcreteModel

from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.branch_and_bound.method import TreeSearch
from gdp_furnaces.solvers.column_generation.method import Decomposition
from gdp_furnaces.solvers.method import Method
from gdp_furnaces.solvers.outer_approximation.method import OuterApproximation


def best_method(problem: Problem, calendar: ConcreteModel | None = None) -> Method:
    """Return the strongest method for a problem. It builds the `calendar` model unless it is given one."""
    return TreeSearch(problem, calendar) if problem.cyclic else Decomposition(problem, calendar)


def method_alone(problem: Problem, formulation: str, model: ConcreteModel | None) -> Method:
    """Return the method that solves a formulation with the help of no other."""
    return best_method(problem, model) if formulation == "calendar" else OuterApproximation(problem, model)
