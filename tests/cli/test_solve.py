"""What `solve` prints of a plan by the day, and of a search under way."""

import json
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.cli import main
from gdp_furnaces.cli import solve as command
from gdp_furnaces.cli.progress import search_progress
from gdp_furnaces.report import formulation_of
from gdp_furnaces.results.solution import Result, Step
from tests.audit.daily_plant import daily_plant, plan_of
from tests.plants import with_settings
from tests.report import samples


@cache
def stopped():
    case = daily_plant()
    plan = plan_of(case)
    bound = plan.profit_usd + 0.0012 * abs(plan.profit_usd)
    return Result(case, plan, audit_plan(case, plan), "heuristic stop", "hull", "Ipopt", bound, 1.0, 1)


@pytest.fixture
def printed(monkeypatch, capsys):
    def show(result, *more):
        monkeypatch.setattr(command, "read_input", lambda args: result.case)
        monkeypatch.setattr("gdp_furnaces.jobs.solve.solve", lambda *args, **options: result)
        monkeypatch.setattr(command, "report_path", lambda *args: "report.xlsx")
        monkeypatch.setattr("gdp_furnaces.cli.saving.save_report", lambda result, path: path)
        assert main(["solve", "plant.xlsx", *more]) == 0
        return capsys.readouterr().out

    return show


def test_cleanups_come_with_their_days_and_dates(printed):
    answer = json.loads(printed(stopped(), "--json"))
    assert answer["cleanups"] == [
        {"furnace": "F-103", "first_day": 4, "last_day": 5, "first_date": "2027-01-07"}
    ]
    assert answer["verified"] is None
    assert "Decokes:      2027-01-07 to 2027-01-08  F-103\n" in printed(stopped())

    undated = replace(stopped(), case=with_settings(stopped().case, start_date=None))
    assert json.loads(printed(undated, "--json"))["cleanups"][0]["first_date"] is None
    assert "F-103=4" in printed(undated)


def test_a_search_that_stopped_by_itself_says_why_and_nothing_of_the_paper(printed):
    text = printed(stopped())
    assert "no longer paying. Its gap is 0.12 %." in text
    assert "paper" not in text and "Verification" not in text
    assert "no longer paying" not in printed(replace(stopped(), search_bound_usd=None))


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_one_live_line_in_a_terminal_only(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("COLUMNS", "80")
    with search_progress(300) as show:
        show(Step(2.0, None, None, 0))
        show(Step(40.0, 1e6, 1.005e6, 9))
    told = capsys.readouterr().err
    if not terminal:
        assert told.count("\n") == 2 and "\r" not in told
        return
    first, second, wiped = filter(None, told.split("\r"))
    assert first == "No plan yet, at most 298 s of search left"
    assert second == "Best plan 1,000,000 $, gap 0.50 %, at most 260 s of search left"
    assert wiped == " " * len(second)


def test_another_formulations_report_is_kept_under_its_own_name(run, monkeypatch):
    def solved_with(formulation, *more):
        result = replace(samples.solved(), formulation=formulation)
        monkeypatch.setattr("gdp_furnaces.jobs.solve.solve", lambda *args, **options: result)
        return run("solve", result.case, *more)[1]["warnings"]

    def reports():
        return {path.stem: formulation_of(path) for path in Path("reports").iterdir()}

    assert solved_with("hull") == solved_with("hull") == []
    (warning,) = solved_with("bigm")
    assert "the hull formulation" in warning and warning.endswith("plant_report_hull.xlsx.")
    Path("reports/plant_report_bigm.xlsx").write_text("The user's own file.")
    solved_with("paper")
    assert solved_with("hull", "-o", "reports/plant_report.xlsx") == []  # the user asked for this name
    assert reports() == {
        "plant_report": "hull",
        "plant_report_hull": "hull",
        "plant_report_bigm": None,
        "plant_report_bigm (2)": "bigm",
    }
