"""Pyomo's own tools on `build_model`, and `result_from` on what they leave."""

import random
from functools import cache

import pyomo.environ as pyo
import pyomo_pounce  # noqa: F401  (registers the solver)
import pytest
from pyomo.gdp import Disjunct

from gdp_furnaces import InputError, build_model, result_from, solve, write_report
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import method_alone
from gdp_furnaces.solvers.nlp.one_off import solve_relaxation
from gdp_furnaces.solvers.nlp.program import Program
from tests.plants import every_schedule, small_plant, with_furnace, with_product

PLANTS = {
    "cyclic": with_product(small_plant(1, 5), "ethylene", target_stock_t=500.0, target_penalty_usd_per_t=1.0),
    "free": with_furnace(small_plant(1, 3, "free"), None, start_roughness=0.0016),
}
BAR = PLANTS["free"].plant.max_demethanizer_bar - 0.5
STOCK = {"hull": {}, "bigm": {}, "mbigm": {"solver": "highs", "threads": 1}}


@cache
def ours(policy):
    return solve(PLANTS[policy], verify=False, advise=False)


def at_our_schedule(model, policy):
    starts = ours(policy).schedule
    model.given = pyo.Constraint(
        model.cleanup_starts.index_set(), rule=lambda m, h, t: m.cleanup_starts[h, t] == int(t in starts[h])
    )
    return model


def solved_here(case, model):
    pyo.TransformationFactory("gdp.hull").apply_to(model)
    method_alone(resolve(case), "hull", model).solve(Request(every_schedule(case)[0], 1e-5), Clock()).load()
    return model


@pytest.mark.parametrize("case", [*PLANTS.values(), modern_plant(1, 1, 1)], ids=[*PLANTS, "days"])
def test_every_variable_is_bounded_and_the_new_bounds_cut_nothing(case):
    model, free = build_model(case), formulations.write(resolve(case), "hull", {})
    assert all(None not in x.bounds for x in model.component_data_objects(pyo.Var, descend_into=True))
    added = [x.name for x in free.component_data_objects(pyo.Var) if None in x.bounds]
    program = Program(formulations.reformulate(free, "bigm"))
    program.load(solve_relaxation(program, Clock()).x)
    assert len(added) >= 7 * len(case.steps)
    for name in added:
        assert abs(free.find_component(name).value) <= model.find_component(name).ub / 2


@pytest.mark.parametrize("policy", PLANTS)
@pytest.mark.parametrize("name", STOCK)
def test_a_stock_transformation_keeps_the_best_plan(policy, name):
    model = build_model(PLANTS[policy])
    pyo.TransformationFactory(f"gdp.{name}").apply_to(model, **STOCK[name])
    method_alone(resolve(PLANTS[policy]), name, model).solve(
        Request(ours(policy).schedule, 1e-5), Clock()
    ).load()
    result = result_from(PLANTS[policy], model)
    assert result.profit_usd == pytest.approx(ours(policy).profit_usd, rel=1e-6)
    assert (result.formulation, result.status, result.search_bound_usd) == (name, "heuristic stop", None)


@pytest.mark.parametrize("policy", PLANTS)
def test_gdpopt_gives_an_audited_plan_under_an_added_constraint(policy, tmp_path):
    model = at_our_schedule(build_model(PLANTS[policy]), policy)
    model.cold = pyo.Constraint(model.steps, rule=lambda m, step: m.demethanizer_pressure[step] == BAR)
    pyo.SolverFactory("gdpopt.loa").solve(model, nlp_solver="pounce", mip_solver="highs", iterlim=3)
    result = result_from(PLANTS[policy], model)
    assert result.audit.passed
    assert result.schedule == ours(policy).schedule
    assert list(result.plan.plant["demethanizer_bar"]) == pytest.approx([BAR] * len(result.case.steps))
    assert result.profit_usd < ours(policy).profit_usd - 10
    assert write_report(result, tmp_path / "own.xlsx").exists()


def test_a_loose_solution_is_finished_under_the_callers_constraint_and_left_as_it_was():
    case = PLANTS["cyclic"]
    model = build_model(case)
    model.cold = pyo.Constraint(model.steps, rule=lambda m, t: m.demethanizer_pressure[t] ** 2 == BAR**2)
    exact, draw = result_from(case, solved_here(case, model)), random.Random(0)
    variables = [
        x
        for x in model.component_data_objects(pyo.Var, descend_into=True)
        if x.value is not None and not x.fixed
    ]
    for x in variables:
        x.set_value(x.value + draw.uniform(-2e-5, 2e-5), skip_validation=True)
    before = [x.value for x in variables]
    result = result_from(case, model)
    assert result.audit.passed
    assert [any("Ipopt finished it" in line for line in r.warnings) for r in (exact, result)] == [False, True]
    assert list(result.plan.plant["demethanizer_bar"]) == pytest.approx([BAR] * len(result.case.steps))
    assert result.profit_usd == pytest.approx(exact.profit_usd, rel=1e-6)
    assert [x.value for x in variables] == before


def test_a_model_with_a_rule_taken_out_fails_its_audit():
    case = PLANTS["free"]
    model = build_model(case)
    model.boiler_duty.deactivate()
    model.boiler_fuel.fix(0)
    result = result_from(case, solved_here(case, model))
    assert result.status == "audit failed"
    assert any("could not mend" in line for line in result.warnings)


def test_what_is_no_plan_is_refused():
    case = PLANTS["cyclic"]
    model = build_model(case)
    with pytest.raises(InputError, match="has not been solved"):
        result_from(case, model)
    with pytest.raises(InputError, match="not this case's"):
        result_from(PLANTS["free"], model)
    with pytest.raises(InputError, match="that build_model gave"):
        result_from(case, pyo.ConcreteModel())

    for disjunct in model.component_data_objects(Disjunct):
        disjunct.indicator_var.set_value(disjunct.parent_component() is model.run)
    with pytest.raises(InputError, match="holds no solution"):
        result_from(case, model)

    model = build_model(case)
    for step in ("gdp.bigm", "core.relax_integer_vars"):
        pyo.TransformationFactory(step).apply_to(model)
    pyo.SolverFactory("pounce").solve(model)
    with pytest.raises(InputError, match="fractional, such as"):
        result_from(case, model)
