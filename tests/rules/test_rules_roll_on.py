"""Each rule holds across the day on which one plan hands over to the next."""

from dataclasses import replace

import pytest

from gdp_furnaces import read_case, roll
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.jobs.roll import last_plan
from gdp_furnaces.jobs.roll.notes import Notes
from gdp_furnaces.jobs.roll.own_plan import with_own_plan
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import broken_rules, broken_schedule
from gdp_furnaces.results.carry_over import carry_over_of
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import warnings_of
from gdp_furnaces.workbook.writing.writer import write_case
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_product, with_settings
from tests.rules.ruled_plant import SCHEDULE, operated, ruled_plan, ruled_plant


def rolled(case=None, schedule=SCHEDULE, **options):
    if case:
        nlp, best = operated(case, schedule)
        plan = read_plan(nlp.load(best), nlp.problem)
    else:
        case, plan = ruled_plant(), ruled_plan()
    result = Result(case, plan, audit_plan(case, plan), "schedule fixed", "calendar", "Ipopt", None, 0.0, 1)
    return roll(case, result, **options)


def test_day_1_steps_from_the_plans_last_day(tmp_path):
    case, plan = read_case(write_case(rolled().case, tmp_path / "next.xlsx")), ruled_plan()
    for furnace in case.furnaces:
        row = plan.furnaces.loc[furnace.name, 7]
        assert furnace.yesterday_load_t == pytest.approx(7 * row.load_t)
        assert furnace.yesterday_conversion == pytest.approx(row.conversion_fraction)
    assert case.plant.yesterday_feed_t == pytest.approx(7 * plan.plant.loc[7, "fresh_feed_t"])
    assert not broken_schedule(resolve(case), {"F-101": (), "F-103": (), **case.schedule_of("own plan")})


def test_a_furnace_that_is_read_as_down_returns_at_its_first_days_load(tmp_path):
    path = tmp_path / "today.csv"
    path.write_text("Furnace,Days on stream,State,Days out\nF-103,2,down,0")
    assert resolve(rolled(readings=path).case).furnace("F-103").ramps.last_load == 0


def test_a_finished_retube_leaves_a_clean_furnace_with_its_new_run_length():
    case, plan = rolled(weeks=2).case, ruled_plan()
    furnace, last = resolve(case).furnace("F-101"), plan.furnaces.loc["F-101", 14]
    assert (case.furnace("F-101").run_days, case.furnace("F-101").days_on_stream) == (50, 3)
    load = furnace.mode.relative(7 * last.load_t / 1000)
    coke_a_day_before = furnace.opening.coke - furnace.mode.coke_laid(load, last.conversion_fraction)
    assert furnace.mode.tmt_c(coke_a_day_before, load, last.conversion_fraction) == pytest.approx(last.tmt_c)


def test_the_spacing_holds_after_a_decoke_that_has_just_ended():
    case = with_settings(replace(ruled_plant(), events=()), decoke_spacing_days=4)
    problem = resolve(
        with_settings(rolled(case, {**SCHEDULE, "F-102": ()}).case, frozen_days=0, notice_days=0)
    )
    assert [bool(broken_rules(problem, problem.furnace("F-102"), (day,))) for day in (2, 3)] == [True, False]


def test_a_long_decoke_goes_on_to_its_own_end():
    case = with_product(replace(ruled_plant(), events=()), "ethylene", least_delivery_share=None)
    case = with_dated(case, "pinned", 4, furnace="F-103", amount=9.0)
    later = rolled(case, {**SCHEDULE, "F-102": ()}).case
    assert resolve(later).furnace("F-103").decoke_steps_left == 5
    assert not any("Calendar" in warning for warning in warnings_of(later, None))


def test_the_blank_end_coke_cost_of_an_older_report_is_no_edit(monkeypatch):
    case, plan = ruled_plant(), ruled_plan()
    result = Result(case, plan, audit_plan(case, plan), "schedule fixed", "calendar", "Ipopt", None, 0.0, 1)
    as_format_2_is_read = with_settings(case, coke_value_share=1.0)
    assert last_plan.last_plan(as_format_2_is_read, result)[1] == ["End coke cost on Plant"]
    older = carry_over_of(result)._replace(fresh_feed_t=())
    monkeypatch.setattr(last_plan, "carry_over_of", lambda _: older)
    assert last_plan.last_plan(as_format_2_is_read, result)[1] == []


def test_a_rule_that_the_own_plan_breaks_is_told_in_the_workbooks_unit():
    case = replace(with_furnace(ruled_plant(), "F-103", run_days=30.0), units={"furnaces.max_tmt_c": "°F"})
    case, notes = replace(case, furnaces=tuple(derived(case, each) for each in case.furnaces)), Notes()
    with_own_plan(case, SCHEDULE, {}, [], notes)
    assert "°F" in notes.warnings[0]
