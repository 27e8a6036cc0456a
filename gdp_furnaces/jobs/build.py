"""The model itself, for those who want to transform or solve it their own way, and the way back."""

from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.core import Block, ConcreteModel, Constraint, ConstraintList, Objective, SOSConstraint, Var, value
from pyomo.gdp import Disjunct

from gdp_furnaces import options
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import InputError
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.extrapolation import beyond_fit
from gdp_furnaces.model import formulations
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.model.loose_bounds import add_loose_bounds
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import check_case, warnings_of
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import solve_once
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.startup import one_thread

# Looser than any solver's own tolerances.
_WHOLE = 1e-3
_SOLVED = 1e-2  # in the model's units
_SECONDS = 120.0


def build_model(case: Case, *, formulation: str | None = None) -> ConcreteModel:
    """Return a Pyomo model of the case, in kt, TJ and k$, with roughness times 1,000.

    By default it is the Pyomo.GDP model, untransformed. A named `formulation` is ready for a MINLP solver.
    Under the cyclic policy, `calendar` is the hull of one disjunction for each furnace, by `gdp.hull`.
    """
    check_case(case)
    problem = resolve(case)
    if formulation is not None:
        options.check_formulations([formulation], case)
    if formulation == "calendar":
        if not problem.listable:
            raise InputError(f"{options.NOT_LISTABLE} Ask for hull, mbigm or bigm.")
        check_workable(problem, {})
    model = formulations.write(problem, formulation or "hull", {}, disjunctive=True)
    if formulation not in ("paper", "calendar"):
        add_loose_bounds(model)
    formulations.split_ranged_rows(model)
    model.built_for = _identity(case), formulation
    return formulations.reformulate(model, formulation) if formulation else model


@one_thread()
def result_from(case: Case, model: ConcreteModel) -> Result:
    """Return the audited plan in a `build_model(case)` that the caller has solved, transformed or not.

    Where the solver's tolerances were too loose for the audit, Ipopt finishes the plan at the same schedule,
    under the model's own constraints and objective, and a warning says so. The model is left as it is.
    Raises InputError if it holds no whole solution.
    """
    check_case(case)
    _check_built_from(case, model)
    choices = _choices(model)
    blocks = [model, *(d for d in model.component_data_objects(Disjunct, active=True) if _chosen(d))]
    rows = [row for block in blocks for row in block.component_data_objects(Constraint, active=True)]
    _check_solved(rows)

    plan, warnings = read_plan(model, resolve(case)), warnings_of(case, None)
    audit = audit_plan(case, plan)
    finished = None if audit.passed else _finished(case, model, rows, choices)
    if finished and (second := audit_plan(case, finished)).passed:
        warnings += (
            f"The solver's answer missed the audit (scaled residual {audit.max_residual:.1e}), so Ipopt "
            f"finished it at the same schedule, under the model's own constraints. That changed the profit "
            f"by {finished.profit_usd - plan.profit_usd:+,.2f} $.",
        )
        plan, audit = finished, second
    elif not audit.passed:
        warnings += (
            "The solver's answer fails the audit, and Ipopt could not mend that. Tighten the solver's "
            "tolerances, and check that none of the model's own constraints was changed or taken out.",
        )
    used = (name for name in options.FORMULATIONS if hasattr(model, f"_pyomo_gdp_{name}_reformulation"))
    return Result(
        case=case,
        plan=plan,
        audit=audit,
        status="heuristic stop" if audit.passed else "audit failed",
        formulation=model.built_for[1] or " and ".join(used) or "GDP",
        solver="the caller's own solver, not timed",
        search_bound_usd=None,
        seconds=0.0,
        iterations=0,
        warnings=(*warnings, *beyond_fit(case, plan)),
    )


def _identity(case: Case) -> tuple:
    return [furnace.name for furnace in case.furnaces], list(case.steps), case.settings.policy


def _check_built_from(case: Case, model: Any) -> None:
    if not (isinstance(model, Block) and hasattr(model, "built_for")):
        raise InputError("result_from takes a model that build_model gave, once it is solved.")
    if model.built_for[0] != _identity(case):
        raise InputError(
            "The model's furnaces, horizon or policy are not this case's. Give the one that built it."
        )


def _choices(model: ConcreteModel) -> ComponentMap:
    """Return the whole value of each disjunct's indicator, relaxed or not, and of any other integer."""
    within = (Block, Disjunct)
    indicators = [d.binary_indicator_var for d in model.component_data_objects(Disjunct, descend_into=within)]
    if any(value(running, exception=False) is None for running in model.running.values()):
        raise InputError("The model has not been solved. Solve it, and load the solution into it, first.")
    integers = [x for x in model.component_data_objects(Var, descend_into=within) if x.is_integer()]
    given = ComponentMap((x, x.value) for x in (*indicators, *integers) if x.value is not None)
    if fractional := [x for x, level in given.items() if abs(level - round(level)) > _WHOLE]:
        raise InputError(
            f"The model holds a relaxation, which is no plan: {len(fractional)} of its binaries are "
            f"fractional, such as {fractional[0].name} = {fractional[0].value:.3f}. Use a solver that keeps "
            "binaries whole, or fix them."
        )
    return ComponentMap((x, round(level)) for x, level in given.items())


def _chosen(disjunct: Disjunct) -> bool:
    if disjunct.binary_indicator_var.value is None:
        raise InputError(f"The model is not solved in full: nothing says whether {disjunct.name} holds.")
    outer = disjunct.parent_block()
    while outer is not None and outer.ctype is not Disjunct:
        outer = outer.parent_block()
    return disjunct.binary_indicator_var.value > 0.5 and (outer is None or _chosen(outer))


def _check_solved(rows: list[Any]) -> None:
    for row in rows:
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        level = value(body, exception=False)
        if level is None:
            raise InputError(f"The model is not solved in full: a variable in {row.name} has no value.")
        missed = max(-np.inf if low is None else low - level, -np.inf if high is None else level - high)
        if not missed <= _SOLVED * max(1.0, abs(level)):
            raise InputError(
                f"The model holds no solution: its constraint {row.name} is broken by {missed:.3g}. "
                "Check that the solver found one, and that it was loaded."
            )


def _finished(case: Case, model: ConcreteModel, rows: list[Any], choices: ComponentMap) -> Plan | None:
    """Solve again with every discrete choice kept, on a second model that borrows the caller's variables."""
    objectives = list(model.component_data_objects(Objective, active=True))
    aim = objectives[0] if objectives else model.profit
    chosen = ConcreteModel()
    chosen.aim = Objective(expr=aim.expr, sense=aim.sense)
    chosen.rows = ConstraintList()
    for row in rows:
        chosen.rows.add(row.expr)
    for group in model.component_data_objects(SOSConstraint, active=True):
        choices.update((x, 0) for x in group.get_variables() if abs(x.value) < _WHOLE)
    try:
        program = Program(chosen)
    except NotImplementedError:  # a function of the caller's that cannot be differentiated
        return None
    bounds = program.bounds.copy()
    for column, variable in enumerate(program.variables):
        if variable in choices:
            bounds.lower[column] = bounds.upper[column] = choices[variable]
    solution = solve_once(program, bounds, Clock(_SECONDS), program.start)
    if not solution.solved:
        return None
    before = [variable.value for variable in program.variables]
    try:
        program.load(solution.x)
        return read_plan(model, resolve(case))
    finally:
        for variable, level in zip(program.variables, before, strict=True):
            variable.set_value(level, skip_validation=True)
