"""The formulations by name, and the models that lie between big-M and hull."""

from collections.abc import Collection
from typing import Any

from pyomo.environ import (
    Block,
    ConcreteModel,
    Constraint,
    ConstraintList,
    LogicalConstraint,
    TransformationFactory,
)
from pyomo.gdp import Disjunct, Disjunction
from pyomo.gdp.plugins import multiple_bigm

from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.model.extension import blamed_on_extension
from gdp_furnaces.model.gdp.build import build_gdp
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.model.tightest_m import Sides, tightest_ms
from gdp_furnaces.problem import Problem, Schedule

_DISJUNCTIVE = (Disjunction, LogicalConstraint)


def write(problem: Problem, formulation: str, fixed: Schedule, disjunctive: bool = False) -> ConcreteModel:
    """Return a formulation as it is written, so that `bigm`, `mbigm` and `hull` still have disjunctions.

    With `disjunctive`, so has `calendar` under the cyclic policy.
    """
    if formulation == "calendar":
        return build_calendar(problem, fixed, disjunctive)
    return (build_paper if formulation == "paper" else build_gdp)(problem, fixed)


def reformulate(m: ConcreteModel, formulation: str) -> ConcreteModel:
    """Turn the disjunctions into algebra, in place, by the transformation that the formulation names."""
    if formulation in ("paper", "calendar") and list(m.component_objects(_DISJUNCTIVE, active=True)):
        formulation = "bigm" if formulation == "paper" else "hull"
    if formulation == "mbigm":
        # Pyomo 6.11 sets this flag only in the thread that imported it, and fails in any other.
        if hasattr(multiple_bigm, "_thread_local"):
            multiple_bigm._thread_local.in_progress = False
        # Left on, Pyomo's shortcut for rows of one variable would set the derived Ms aside for weaker ones.
        TransformationFactory("gdp.mbigm").apply_to(m, bigM=_ms(m), reduce_bound_constraints=False)
    elif formulation in ("bigm", "hull"):
        TransformationFactory(f"gdp.{formulation}").apply_to(m)
    return m


def build(problem: Problem, formulation: str, fixed: Schedule, disjunctive: bool = False) -> ConcreteModel:
    """Return a formulation as a solver takes it."""
    m = write(problem, formulation, fixed, disjunctive)
    with blamed_on_extension(problem, "Pyomo cannot reformulate what `extend` added"):
        return reformulate(m, formulation)


def split_ranged_rows(m: ConcreteModel) -> None:
    """Replace each row that has two different limits by two rows, in place.

    Pyomo's interface to SCIP misreads such a row if its body has a constant: it shifts one limit only.
    """
    for row in list(m.component_data_objects(Constraint, active=True, descend_into=(Block, Disjunct))):
        if row.has_lb() and row.has_ub() and not row.equality:
            low, body, high = row.to_bounded_expression()
            block = row.parent_block()
            if block.component("lower_limits") is None:
                block.lower_limits = ConstraintList(doc="The lower halves of rows with two limits")
            block.lower_limits.add(body >= low)
            row.set_value(body <= high)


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
