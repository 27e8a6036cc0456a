"""What the verification concludes, and what of it reaches the console, the JSON and the report."""

import json
from dataclasses import replace
from functools import cache

import pytest
from pyomo.core import Constraint

from gdp_furnaces import solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.audit.evidence import OBJECTIVE, evidence
from gdp_furnaces.cli import main
from gdp_furnaces.cli import solve as command
from gdp_furnaces.jobs.solve import _adopted
from gdp_furnaces.jobs.stages import verification as stage
from gdp_furnaces.jobs.stages.relaxations import relaxations_of
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.report.plan.evidence.verdicts import verification_verdicts
from gdp_furnaces.results.checks import Audit
from gdp_furnaces.solvers.clock import Clock
from tests.plants import small_plant, with_furnace, with_settings
from tests.report.samples import row, written


@cache
def solved(**changes):
    return solve(
        with_furnace(small_plant(1, 5), None, **changes), schedule="H1=2,5", verify=False, advise=False
    )


def verified(case=None, plan=None):
    case = case or solved().case
    with relaxations_of(case) as relaxations:
        return stage.verify_plan(case, plan or solved().plan, relaxations, False)


@cache
def sound():
    return verified()


def poorer():
    """A valid plan of the same plant."""
    return solved(min_conversion=solved().case.furnaces[0].max_conversion - 0.001).plan


@cache
def outcome(name):
    if name == "small M":
        return verified(with_settings(solved().case, bm1_weeks=1.0))
    plans = {"sound": solved().plan, "poorer": poorer(), "wrong": replace(solved().plan, profit_usd=1e9)}
    return stage.verify_again(solved().case, plans[name], sound())


def test_every_equation_and_the_objective_rest_on_checks_that_the_audit_makes():
    found = evidence(solved().audit)
    assert list(found) == [*range(1, 61), OBJECTIVE]
    assert all(checks and passed for checks, passed in found.values())
    lacking = Audit(solved().audit.checks.query("check != 'Total heat load'"))
    assert [number for number, each in evidence(lacking).items() if not each.passed] == [39]


def test_the_equations_sheet_names_the_evidence(tmp_path):
    wrong = replace(solved().plan, plant=solved().plan.plant.assign(heat_load_gj=1.0))
    result = replace(solved(), audit=audit_plan(solved().case, wrong), verification=sound())
    sheet = written(result, tmp_path)["Equations"]
    assert row(sheet, 39)[-2:] == ["Total heat load", "FAIL"]
    assert row(sheet, 54)[-2:] == ["Furnace outlets mix", "pass"]
    assert row(sheet, OBJECTIVE)[-1] == "pass"


def test_a_wrong_profit_fails_though_the_papers_rows_hold():
    assert outcome("wrong").equations["passed"].all()
    objective, profit = outcome("wrong").faults
    assert "objective" in objective and "DIFFERENT profit: -998," in profit


def test_a_small_m_is_a_named_finding_and_hides_no_fault():
    found = outcome("small M")
    assert not found.faults and "BM1 is too small" in found.findings[0]
    assert found.paper_plan.profit_usd == pytest.approx(solved().profit_usd, rel=1e-6)
    no_crew = with_settings(solved().case, bm1_weeks=1.0, crew_limit=0)
    assert (
        stage.verify_again(no_crew, solved().plan, found).faults[0] == "The plan breaks the paper's eq. 29."
    )


def test_a_better_local_optimum_is_offered_and_passes_once_adopted():
    found = outcome("poorer")
    assert not found.faults and found.better_plan is sound().paper_plan
    adopted = stage.verify_again(solved().case, found.better_plan, found)
    assert adopted.passed and adopted.better_plan is None


def test_a_higher_profit_from_an_unsound_plan_is_a_fault():
    inflated = replace(sound(), paper_plan=replace(solved().plan, profit_usd=1e9))
    found = stage.verify_again(solved().case, solved().plan, inflated)
    assert found.better_plan is None and "fails the audit" in found.faults[-1]


def with_hull(**changes):
    at_schedule = {**sound().at_schedule, "hull": sound().at_schedule["hull"]._replace(**changes)}
    return stage.verify_again(solved().case, solved().plan, replace(sound(), at_schedule=at_schedule))


@pytest.mark.parametrize("column", ["cycle", "shutdown"])
def test_a_disjunct_that_differs_from_the_papers_binaries_is_a_fault(column):
    binaries = sound().at_schedule["hull"].binaries.copy()
    binaries.loc[("H1", 3), column] += 1
    assert with_hull(binaries=binaries).faults == (
        "The disjuncts of hull differ from the paper's z and y for H1 in week 3.",
    )


def test_a_reformulations_other_profit_is_a_warning_if_its_plan_is_valid_and_else_a_fault():
    local = with_hull(profit_usd=poorer().profit_usd, other_plan=poorer())
    verdicts = dict(map(reversed, verification_verdicts(replace(solved(), verification=local))))
    assert local.passed and verdicts["warn"].startswith("Pyomo's hull ends at another local optimum")
    assert verdicts["good"] == "Pyomo's big-M gives this plan's profit too."
    (fault,) = with_hull(profit_usd=1e9, other_plan=replace(solved().plan, profit_usd=1e9)).faults
    assert fault == "The plan that the hull formulation finds at this schedule fails the audit."


@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        (lambda m: m.add_component("cut", Constraint(expr=m.cleanup_starts["H1", 2] == 0)), "does not admit"),
        (lambda m: m.run["H1", 1].heat_load.deactivate(), "fails the audit"),
    ],
)
def test_a_fault_planted_in_the_gdp_model_fails_the_verification(plant, fault, monkeypatch):
    build_gdp = formulations.build_gdp

    def faulty(*args):
        model = build_gdp(*args)
        plant(model)
        return model

    monkeypatch.setattr(formulations, "build_gdp", faulty)
    bigm, hull = verified().faults
    assert "bigm" in bigm and "hull" in hull and fault in bigm and fault in hull


def test_a_better_plan_of_a_reformulation_is_offered_by_way_of_the_papers(monkeypatch):
    solves = [lambda *_: (poorer(), "")]
    solve_paper = stage._solved
    monkeypatch.setattr(stage, "_solved", lambda *args: (solves.pop() if solves else solve_paper)(*args))
    assert verified(plan=poorer()).better_plan.profit_usd == pytest.approx(solved().profit_usd)


def test_a_poorer_local_optimum_of_the_papers_is_started_again(monkeypatch):
    solves = [lambda *_: (poorer(), ""), stage._solved]
    monkeypatch.setattr(stage, "_solved", lambda *args: solves.pop(0)(*args))
    found = verified()
    assert found.passed and "$ lower, so it was started from this plan" in found.notes[0]


@pytest.mark.parametrize(
    ("name", "status", "words", "tone"),
    [
        ("sound", 0, "eqs. 1-60 hold", "good"),
        ("small M", 0, "not verified. The workbook's BM1", "warn"),
        ("poorer", 0, "DIFFERENT profit: +", "warn"),
        ("wrong", 1, "FAILED. At this schedule", "bad"),
    ],
)
def test_the_verdict_reaches_console_json_and_report(
    name, status, words, tone, monkeypatch, capsys, tmp_path
):
    result = replace(solved(), verification=outcome(name))
    monkeypatch.setattr(command, "read_input", lambda args: result.case)
    monkeypatch.setattr("gdp_furnaces.jobs.solve.solve", lambda *args, **options: result)
    monkeypatch.setattr(command, "report_path", lambda *args: tmp_path / "report.xlsx")
    monkeypatch.setattr("gdp_furnaces.cli.saving.save_report", lambda result, path: path)
    assert main(["solve", "plant.xlsx"]) == status
    assert words in capsys.readouterr().out
    assert main(["solve", "plant.xlsx", "--json"]) == status
    answer = json.loads(capsys.readouterr().out)
    assert answer["verified"] is (name == "sound") is (not answer["warnings"])
    assert {each for _, each in verification_verdicts(result)} == {tone}


def test_a_plan_that_beats_the_bound_is_adopted_and_the_search_goes_on():
    best = solve(small_plant(2, 6), verify=False)
    second = solve(best.case, schedule=best.advice.next_best["schedule"][0], verify=False, advise=False)
    too_low = replace(best, plan=second.plan, search_bound_usd=second.profit_usd)
    result = _adopted(too_low, resolve(best.case), best.plan, "the verification", Clock(), 1e-5)
    assert "more than the search's bound" in result.warnings[-1]
    assert (result.status, result.schedule) == ("search closed", best.schedule)
    assert result.search_bound_usd >= result.profit_usd - 0.01
    elsewhere = _adopted(
        replace(too_low, solver="SCIP"), resolve(best.case), best.plan, "the verification", Clock(), 1e-5
    )
    assert (elsewhere.status, elsewhere.search_bound_usd) == ("heuristic stop", None)
