"""The formulations by name, and the models that lie between big-M and hull."""

from collections.abc import Collection
from typing import Any

from pyomo.environ import ConcreteModel, TransformationFactory
from pyomo.gdp import Disjunction
from pyomo.gdp.plugins import multiple_bigm

from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.model.gdp.build import build_gdp
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.model.tightest_m import Sides, tightest_ms
from gdp_furnaces.problem import Problem, Schedule


def write(problem: Problem, formulation: str, fixed: Schedule) -> ConcreteModel:
    """Return a formulation as it is written, so that `bigm`, `mbigm` and `hull` still have disjunctions."""
    builders = {"calendar": build_calendar, "paper": build_paper}
    return builders.get(formulation, build_gdp)(problem, fixed)


def reformulate(m: ConcreteModel, formulation: str) -> ConcreteModel:
    """Turn the disjunctions into algebra, in place, by the transformation that the formulation names."""
    if formulation == "mbigm":
        # Pyomo 6.11 sets this flag only in the thread that imported it, and fails in any other.
        if hasattr(multiple_bigm, "_thread_local"):
            multiple_bigm._thread_local.in_progress = False
        # Left on, Pyomo's shortcut for rows of one variable would set the derived Ms aside for weaker ones.
        TransformationFactory("gdp.mbigm").apply_to(m, bigM=_ms(m), reduce_bound_constraints=False)
    elif formulation in ("bigm", "hull"):
        TransformationFactory(f"gdp.{formulation}").apply_to(m)
    return m


def build(problem: Problem, formulation: str, fixed: Schedule) -> ConcreteModel:
    return reformulate(write(problem, formulation, fixed), formulation)


def partly_hull(problem: Problem, disjunctions: Collection[str]) -> ConcreteModel:
    """Return the model with the hull of the named disjunctions, and multiple big-M on the others."""
    m = build_gdp(problem, {})
    TransformationFactory("gdp.hull").apply_to(m, targets=[m.component(name) for name in disjunctions])
    return reformulate(m, "mbigm")


def scaled_big_m(problem: Problem, factor: float) -> ConcreteModel:
    """Return the big-M model with each row's M at `factor` times the smallest that is valid for it."""
    m = build_gdp(problem, {})
    sides: dict[Any, Sides] = {}
    for (row, _), (low, high) in _ms(m).items():
        lowest, highest = sides.get(row, (0.0, 0.0))
        sides[row] = min(lowest or 0, factor * (low or 0)), max(highest or 0, factor * (high or 0))
    TransformationFactory("gdp.bigm").apply_to(m, bigM=sides)
    return m


def _ms(m: ConcreteModel) -> dict[Any, Sides]:
    return tightest_ms(m.component_data_objects(Disjunction, active=True))
