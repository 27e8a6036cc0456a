"""A caller's own constraints and disjunctions, in every search."""

from dataclasses import replace

import openpyxl
import pytest
from pyomo.environ import Constraint
from pyomo.gdp import Disjunction

from gdp_furnaces import InfeasibleError, InputError, compare, solve, write_report
from gdp_furnaces.case.schedules import checked_schedule
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model.extension import added_constraints
from gdp_furnaces.model.scheduled import build_scheduled
from gdp_furnaces.problem import resolve
from tests.plants import small_plant, with_furnace, with_settings

QUICK = {"verify": False, "advise": False}
CYCLIC = with_settings(small_plant(2, 7), peak_tolerance=0.0003)


def pushed(m, name, week):
    return m.feed[name, week] >= 1.55 * (1 - m.cleaning[name, week])


def push_h1(m):
    m.push = Constraint(m.steps, rule=lambda m, week: pushed(m, "H1", week), doc="H1 runs hard")


def least_load(result, name="H1"):
    return result.plan.furnaces.query("state == 'run'").loc[name, "load_t"].min()


def test_a_constraint_holds_in_the_plan_the_verification_and_the_report(tmp_path):
    result = solve(CYCLIC, extend=push_h1)
    assert least_load(result) == pytest.approx(1550)  # its minimum, where it would be, is 1,520 t
    assert (result.formulation, result.status, result.verification.passed) == (
        "calendar",
        "search closed",
        True,
    )
    at_schedule = [each.profit_usd for each in result.verification.at_schedule.values()]
    assert at_schedule == pytest.approx([result.profit_usd] * 3, rel=1e-6)
    rows = openpyxl.load_workbook(write_report(result, tmp_path / "report.xlsx"))["Added constraints"].values
    assert ("push", "constraint", 7, "H1 runs hard") in [row[:4] for row in rows]


def test_a_comparison_gives_every_formulation_the_constraint():
    trials = compare(CYCLIC, formulations=["calendar", "bigm"], extend=push_h1).trials.values()
    assert [least_load(trial.result) for trial in trials] == pytest.approx([1550] * 2)


def test_a_disjunction_is_searched_by_outer_approximation():
    def one_is_pushing(m):
        m.one_is_pushing = Disjunction(expr=[[pushed(m, h, t) for t in m.steps] for h in m.furnaces])

    def pushing(h):
        return lambda m: m.add_component("pushing", Constraint(m.steps, rule=lambda m, t: pushed(m, h, t)))

    result = solve(CYCLIC, extend=one_is_pushing)
    either = [solve(CYCLIC, extend=pushing(h), **QUICK).profit_usd for h in ("H1", "H2")]
    # It may earn more than either, where their NLPs end at a lower local optimum.
    assert result.profit_usd >= max(either) * (1 - 1e-6)
    assert max(least_load(result, name) for name in ("H1", "H2")) == pytest.approx(1550)
    assert (result.formulation, result.audit.passed) == ("hull", True)
    assert result.search_bound_usd >= result.profit_usd
    assert all(each.passed for each in result.added) and result.added[0].kind == "disjunction"
    assert result.verification is None and any("left out" in warning for warning in result.warnings)


def test_column_generation_keeps_a_constraint_on_the_operation():
    def gentle(m):
        m.gentle = Constraint(m.steps, rule=lambda m, t: m.conversion["F-101", t] <= 0.62)

    result = solve(modern_plant(0, 1, 2), extend=gentle, gap=1e-2)
    assert (result.formulation, result.audit.passed) == ("calendar", True)
    assert result.plan.furnaces.loc["F-101", "conversion_fraction"].max() == pytest.approx(0.62)
    assert result.search_bound_usd >= result.profit_usd


def test_a_rule_on_decokes_that_column_generation_cannot_see_is_kept():
    def decoke_in_week_2(m):
        m.in_week_2 = Constraint(expr=m.cleanup_starts["F-101", 2] >= m.running["F-101", 1])

    case = with_settings(modern_plant(0, 2, 1), time_step="week")
    assert not solve(case, **QUICK).schedule["F-101"]
    result = solve(with_furnace(case, None, standby_fuel_share=None), extend=decoke_in_week_2)
    assert (result.formulation, result.audit.passed) == ("hull", True)
    others = (checked_schedule(case, text) for text in result.advice.next_best["schedule"])
    assert all(each["F-101"] for each in (result.schedule, *others))


def test_a_broken_added_row_is_noticed():
    model = build_scheduled(replace(resolve(CYCLIC), extension=push_h1))
    for at in model.feed:
        model.feed[at].value, model.running[at].value = 1.5, 1
        model.cleaning[at].value = 0
    ((*_, residual),) = added_constraints(model)
    assert residual == pytest.approx(0.05)


def test_constraints_that_leave_no_plan_are_named_as_the_cause():
    def never(m):
        m.never = Constraint(expr=sum(m.cleaning["H1", t] for t in m.steps) == 0)

    with pytest.raises(InfeasibleError, match="has a plan, but none that keeps the added constraints"):
        solve(CYCLIC, extend=never, **QUICK)


@pytest.mark.parametrize(
    ("extend", "words"),
    [
        ("m.feed <= 1", "must be a function"),
        (lambda m: m.feed["H9", 1], "`extend` failed .KeyError"),
        (lambda m: m.stock["ethylene", 1].setub(0.1), "state each limit as a new Constraint"),
        (lambda m: m.crew_limit.deactivate(), "may only add"),
    ],
)
def test_a_faulty_extension_gets_a_clear_error(extend, words):
    with pytest.raises(InputError, match=words):
        solve(CYCLIC, extend=extend, **QUICK)
