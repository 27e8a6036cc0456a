"""The meeting's questions: how long a furnace can wait, what a slip costs, and what a scenario changes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest

from gdp_furnaces import InfeasibleError, NoPlanError, read_case, roll, solve, sweep
from gdp_furnaces.case.data import Override
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs import sweep as sweeping
from gdp_furnaces.jobs import what_if
from gdp_furnaces.jobs.what_if import Answer
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.free import Runs
from gdp_furnaces.results.next_decokes import next_decokes
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.search import ColumnGeneration
from gdp_furnaces.solvers.column_generation.start import with_decokes
from gdp_furnaces.solvers.states import DECOKING, RUN, STANDBY, START, Timetable
from gdp_furnaces.workbook.writing.writer import write_case
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_settings
from tests.report.samples import row, text, written

GIVEN = {"F-101": (12,), "F-102": (5,)}


def plant():
    """Two furnaces for two weeks, from Monday 4 January, with one crew and no standby."""
    case = with_furnace(modern_plant(spares=0, weeks=2, on_feed=2), None, standby_fuel_share=None)
    return with_furnace(with_settings(case, steadiness_share=0.0), "F-102", longest_run_weeks=10)


@cache
def given():
    """The frozen days and the notice hold the search alone, so they forbid no slip."""
    case = with_settings(plant(), frozen_days=14, notice_days=7)
    for name, (day,) in GIVEN.items():
        case = with_dated(case, "own plan", day, furnace=name)
    return solve(case)


def next_of(case, name):
    return next(each for each in next_decokes(resolve(case), given().plan, {}) if each.furnace == name)


def test_a_slip_costs_what_the_same_schedule_loses():
    result = given()
    assert result.schedule == GIVEN
    moved = solve(result.case, schedule={**GIVEN, "F-102": (8,)}, advise=False)
    loss = result.profit_usd - moved.profit_usd
    assert abs(loss) > 100
    assert result.slips["F-102"][3].loss_usd == pytest.approx(loss, abs=1)


def test_a_slip_that_a_rule_forbids_names_it():
    slips = given().slips
    assert "above its longest run" in slips["F-102"][7].obstacle
    assert slips["F-101"][3] == (None, "it would start after the plan ends")
    with pytest.raises(InfeasibleError):
        solve(given().case, schedule={**GIVEN, "F-102": (12,)})


def test_the_latest_start_eased_off_is_the_last_that_the_rules_admit():
    assert next_of(plant(), "F-102").latest_day_eased == 70 - 62 + 1  # its longest run
    case = with_furnace(modern_plant(spares=0, weeks=26, on_feed=2), None, standby_fuel_share=None)
    problem = resolve(case)
    *_, longest = Runs(problem, problem.furnace("F-102")).allowed_after(0)
    decoke = next_of(case, "F-102")
    assert decoke.latest_day < decoke.latest_day_eased == longest.decokes[0]


def test_the_latest_start_as_now_run_follows_the_run_length():
    insensitive = ("coking_per_point", "coking_load_power", "tmt_per_point_k", "tmt_per_load_percent_k")
    case = with_furnace(plant(), None, **dict.fromkeys(insensitive, 0.0))
    assert next_of(case, "F-101").latest_day == 76  # it is on day 1 of 75, and may still open at its limit
    assert next_of(with_dated(case, "outage", 13, 14, furnace="F-101"), "F-101").latest_day == 78


def test_the_spare_still_covers_a_decoke_that_has_moved():
    problem = resolve(modern_plant(spares=1, weeks=1, on_feed=1))
    start = np.array([[RUN, START, DECOKING, *[RUN] * 4], [STANDBY, RUN, RUN, *[STANDBY] * 4]], dtype=np.int8)
    moved = {"F-101": (5,), "F-102": ()}
    graphs = [RunGraph(problem, furnace, moved[furnace.name]) for furnace in problem.furnaces]
    like, _ = with_decokes(Timetable(start, np.zeros_like(start)), moved, graphs)
    assert like.states[1].tolist() == [*[STANDBY] * 4, RUN, RUN, STANDBY]


def test_a_given_schedule_keeps_its_plan_if_the_time_ends_before_its_standby_is_searched(monkeypatch):
    relax, calls = ColumnGeneration.relax, []

    def cut_short(search, *args, **options):
        if calls:
            search.relaxation.linearise(search.best)
            search.clock.interrupted = True
        calls.append(relax(search, *args, **options))

    monkeypatch.setattr(ColumnGeneration, "relax", cut_short)
    result = solve(with_furnace(plant(), None, standby_fuel_share=0.25), schedule=GIVEN)
    assert result.status == "interrupted" and result.audit.passed


def test_solve_prints_the_next_decokes(run):
    status, data, _ = run("solve", given().case)
    first = data["next_decokes"][0]
    assert (status, first["furnace"], first["first_day"], first["latest_day_eased"]) == (0, "F-102", 5, 9)
    assert first["slip_usd"]["3"] == pytest.approx(given().slips["F-102"][3].loss_usd, abs=1)
    assert (first["slip_usd"]["7"], list(first["slip_obstacles"])) == (None, ["7"])


def test_a_schedule_with_too_few_decokes_is_told_how_to_fix_just_one():
    case = with_furnace(modern_plant(spares=0, weeks=3, on_feed=1), None, run_days=7.0)
    (warning,) = (w for w in solve(case, schedule="F-101=2", advise=False, gap=0.5).warnings if "--sch" in w)
    assert "no decoke after day 2" in warning and "decoke line on the Calendar" in warning
    with pytest.raises(InfeasibleError, match="To fix just one"):
        solve(plant(), schedule="F-102=")


LINES = (
    Override(scenario="Slip", parameter="move decoke by", row="F-102", value=3.0),
    Override(scenario="Sooner", parameter="move decoke to", row="F-102", first_date=date(2027, 1, 5)),
    Override(scenario="No crew", parameter="crew", value=0.0, first_date=date(2027, 1, 8)),
    Override(scenario="Too far", parameter="move decoke by", row="F-102", value=30.0),
)


@cache
def swept():
    with ThreadPoolExecutor(1) as executor:
        return sweep(replace(given().case, scenarios=LINES), executor=executor, gap=0.5)


def test_a_scenario_moves_one_decoke_by_days_or_to_a_date():
    outcomes = swept().outcomes
    assert outcomes["Slip"].result.schedule == {**GIVEN, "F-102": (8,)}
    assert outcomes["Sooner"].result.schedule == {**GIVEN, "F-102": (2,)}
    loss = outcomes["Base"].result.profit_usd - outcomes["Slip"].kept_usd
    assert loss == pytest.approx(given().slips["F-102"][3].loss_usd, abs=1)
    assert "out of the horizon" in outcomes["Too far"].problem


def test_the_report_parts_keeping_from_replanning(tmp_path):
    summary = written(swept(), tmp_path)["Summary"]
    _, _, _, difference, keeping, replanning, *_ = row(summary, "Slip")
    assert keeping + replanning == pytest.approx(difference, abs=0.02) and keeping
    assert "Base's decokes cannot be kept: 8 Jan would have F-102 under decoke" in text(summary)


def test_base_takes_a_scenarios_better_plan_and_then_no_change_shows_no_difference(monkeypatch):
    case = replace(plant(), scenarios=(Override(scenario="Idle", parameter="Crew limit", value=1.0),))
    poor = solve(case, schedule={"F-101": (3,), "F-102": (1, 9)}, advise=False)
    monkeypatch.setattr(sweeping, "_solve_base", lambda *_: Answer(poor, None, None))
    with ThreadPoolExecutor(1) as executor:
        base, same = sweep(case, executor=executor, gap=0.5).outcomes.values()
    assert base.result.profit_usd > poor.profit_usd + 10_000 and base.result.audit.passed
    assert same.kept_usd == pytest.approx(base.result.profit_usd, abs=1)
    assert base.result.profit_usd <= same.result.profit_usd < base.result.profit_usd + 1


def test_a_scenario_keeps_the_base_plan_if_the_time_for_replanning_runs_out(monkeypatch):
    def too_slow(*_, **__):
        raise NoPlanError("No plan was found within the time limit.")

    monkeypatch.setattr(what_if, "solve", too_slow)
    base = replace(given(), case=replace(given().case, scenarios=LINES))
    answer = what_if.what_if(base.case, "Slip", base, 60, 0.5, earlier=base)
    assert answer.result.profit_usd == answer.kept_usd and answer.result.audit.passed
    assert "was not replanned" in answer.result.warnings[0]


def test_dated_lines_survive_the_workbook_and_roll_until_they_are_past(tmp_path, run):
    later = Override(scenario="Later", parameter="outage", row="F-101", last_date=date(2027, 1, 11))
    case = replace(given().case, scenarios=(*LINES, later))
    assert read_case(write_case(case, tmp_path / "dated.xlsx")).scenarios == case.scenarios
    assert run("check", case)[1]["case"]["scenarios"][1]["first_date"] == "2027-01-05"
    assert [line.scenario for line in roll(case, given()).case.scenarios] == ["Slip", "Too far", "Later"]
