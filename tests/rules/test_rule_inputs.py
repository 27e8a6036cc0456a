"""The rules as inputs: how they are read, refused, warned of and changed by a scenario."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from gdp_furnaces import InputError, read_case
from gdp_furnaces.case.data import Override
from gdp_furnaces.case.scenarios.changes import apply_scenario
from gdp_furnaces.case.weekdays import weekdays_in
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.checking import check_case, warnings_of
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.writing.writer import write_case
from tests.audit.daily_plant import with_dated
from tests.plants import small_plant, with_furnace, with_settings
from tests.rules.ruled_plant import ruled_plant, without_operating_rules

CASE = ruled_plant()


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Thu", {0, 1, 2, 3}),
        ("mon, Wed", {0, 2}),
        ("Sunday to Tue.", {6, 0, 1}),
        ("Tues and Thurs", {1, 3}),
        ("T", None),
        ("Mon-Wed-Fri", None),
        ("weekly", None),
    ],
)
def test_weekdays_are_read_as_people_write_them(text, days):
    assert weekdays_in(text) == days


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_settings(CASE, decoke_weekdays="Lundi"), "Name the days in English"),
        (with_furnace(CASE, "F-101", first_day_load=0.5), "could never come back on feed"),
        (with_furnace(CASE, "F-101", tmt_margin_k=200.0), "Lower the margin"),
        (with_furnace(CASE, "F-101", max_load_step=5.0), "Largest load step"),
        (with_dated(CASE, "derate", 6, amount=80.0), "that is 0.8"),
        (with_dated(CASE, "derate", 6), "Enter the highest load"),
        (with_dated(CASE, "derate", 6, amount=0.5), "below the Minimum load of F-101"),
        (with_dated(CASE, "retube", 6, amount=0.0), "Enter the new run length"),
        (with_dated(CASE, "pinned", 6, amount=0.0), "this decoke's length"),
    ],
)
def test_a_rule_that_cannot_hold_is_refused(case, words):
    with pytest.raises(InputError, match=words):
        check_case(case)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (
            with_settings(CASE, time_step="week"),
            'Largest load step: 0.05 has no effect unless Time step is "day"',
        ),
        (with_settings(CASE, time_step="week"), "Decoke spacing: 2 is rounded up to 7 days"),
        (with_furnace(with_settings(CASE, decoke_spacing_days=None), "F-101", drum="A"), "no other furnace"),
        (with_furnace(small_plant(policy="free"), "H1", tmt_margin_k=5.0), "TMT margin: it has no effect"),
    ],
)
def test_a_rule_without_its_effect_is_pointed_out(case, words):
    assert any(words in warning for warning in warnings_of(case, None))


def test_the_end_stock_value_counts_under_the_cyclic_policy_and_is_not_said_to_be_idle():
    case = with_settings(small_plant(), stock_value_share=0.5)
    assert resolve(case).tanks["ethylene"].closing_value > 0
    assert not any("End stock value" in warning for warning in warnings_of(case, None))


def test_a_scenario_changes_or_clears_a_rule_and_a_workbook_keeps_both(tmp_path):
    lines = (
        Override(scenario="Eased", parameter="furnaces.max_load_step", value="Blank"),
        Override(scenario="Eased", parameter="furnaces.tmt_margin_k", row="F-101", value=2.0),
        Override(scenario="Eased", parameter="settings.decoke_weekdays", value="Mon-Sat"),
    )
    case = replace(CASE, scenarios=lines)
    read = read_case(write_case(case, tmp_path / "rules.xlsx"))
    furnace = resolve(apply_scenario(read, "Eased")).furnace("F-101")
    assert (read.furnaces, read.settings, read.events) == (case.furnaces, case.settings, case.events)
    assert (furnace.ramps.load_step, furnace.mode.tmt.margin) == (None, 2.0)
    assert furnace.commitments.barred == {7, 14}


def test_an_older_workbook_with_a_blank_end_coke_cost_is_not_staggered(tmp_path):
    book = openpyxl.load_workbook(Path(__file__).parents[1] / "workbook" / "format2.xlsx")
    next(row for row in book["Plant"].rows if row[0].value == "End coke cost")[1].value = None
    book.save(tmp_path / "old.xlsx")
    case = read_case(tmp_path / "old.xlsx")
    assert (case.settings.coke_value_share, resolve(case).stagger_cost) == (1.0, 0.0)
    assert resolve(with_settings(case, coke_value_share=None)).stagger_cost > 0


def test_yesterdays_operation_is_warned_of_where_no_rule_steps_from_it():
    cases = ruled_plant(), without_operating_rules(ruled_plant())
    assert [sum("Yesterday" in each for each in warnings_of(case, None)) for case in cases] == [0, 3]


def test_a_derate_may_be_typed_as_a_percentage(tmp_path):
    path = write_case(ruled_plant(), tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(path)
    (cell,) = (cell for row in book["Calendar"].iter_rows() for cell in row if cell.value == 0.85)
    cell.number_format = "0%"
    book.save(path)
    case, warnings = read_workbook(path)
    assert case.events == ruled_plant().events
    assert not [each for each in warnings if "percentage" in each]
