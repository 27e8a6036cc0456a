"""The solution methods by name."""

from dataclasses import replace

from pyomo.core import ConcreteModel

from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.model.extension import ExtensionError, adds_choices, blamed_on_extension, keeps_extension
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.model.scheduled import build_scheduled
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.branch_and_bound.method import TreeSearch
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.method import Decomposition
from gdp_furnaces.solvers.method import Found, Method, Relaxed, Request
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.outer_approximation.method import OuterApproximation


def best_method(problem: Problem, calendar: ConcreteModel | None = None) -> Method:
    """Return the strongest method for a problem. It builds the `calendar` model unless it is given one."""
    return TreeSearch(problem, calendar) if problem.cyclic else Decomposition(problem, calendar)


def method_alone(problem: Problem, formulation: str, model: ConcreteModel | None) -> Method:
    """Return the method that solves a formulation with the help of no other."""
    return best_method(problem, model) if formulation == "calendar" else OuterApproximation(problem, model)


def search_can_see_extension(problem: Problem) -> bool:
    """Return whether any extension adds no discrete choice, and uses only names that all models have."""
    if problem.extension is None:
        return True
    try:
        models = [build_scheduled(problem)]
        models += [build_calendar(problem, {})] if problem.listable else []
        models += [build_paper(problem, {})] if problem.cyclic else []
    except ExtensionError:  # the named formulation will say what is wrong, if it fails there too
        return False
    if adds_choices(models[0]):
        return False
    with blamed_on_extension(problem, "The solvers cannot read what `extend` added"):
        Program(models[0])
    return True


def for_side_questions(problem: Problem, method: Method) -> Method:
    """Return the method, made to withhold any plan that breaks an added constraint."""
    return _Checked(method) if problem.extension else method


class _Checked:
    """A method whose plans are checked, since the scheduled NLP drops a row once the states settle it."""

    def __init__(self, method: Method) -> None:
        self._method = method

    def relax(self, clock: Clock) -> Relaxed:
        return self._method.relax(clock)

    def solve(self, request: Request, clock: Clock) -> Found:
        found = self._method.solve(request, clock)
        if found.load and not keeps_extension(found.load()):
            return replace(found, profit_usd=None, load=None)
        return found
