"""The study of the relaxations, from the command line to its report."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import openpyxl
import pytest

from gdp_furnaces import compare, solve
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs import compare as comparing
from gdp_furnaces.jobs import study
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.checking import check_case
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import binaries_for, solve_at
from gdp_furnaces.solvers.nlp.program import Program
from tests.plants import every_schedule, small_plant
from tests.report.samples import text, written


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(comparing, "Processes", lambda: ThreadPoolExecutor(1))


def falls(numbers):
    return all(after <= before * (1 + 1e-5) for before, after in pairwise(numbers))


def test_the_study_leads_from_paper_to_calendar(run):
    status, answer, _ = run("compare", small_plant(1, 6), "--study", "--relaxations-only")
    steps = {step["name"]: step["relaxation_usd"] for step in answer["study"]["steps"]}
    scaled = {each["factor"]: each["relaxation_usd"] for each in answer["study"]["m_scale"]}
    assert answer["warnings"] == []
    names, bounds = list(steps), list(steps.values())
    assert (status, names[0], names[-1]) == (0, "paper", "calendar")
    assert {name: trial["relaxation_usd"] for name, trial in answer["formulations"].items()} == {
        name: steps[name] for name in ("calendar", "hull", "mbigm", "bigm", "paper")
    }
    assert falls(bounds[: names.index("bigm")]) and falls(bounds[names.index("bigm") :])
    assert steps["BM4 row by row"] < answer["paper_without_bm5_usd"] < steps["paper"]
    assert falls(reversed(scaled.values())) and scaled[100] > steps["bigm"] > scaled[1]
    book = openpyxl.load_workbook(answer["report"])
    assert book.sheetnames[:4] == ["Answer", "Steps", "Size of M", "Summary"]
    added = steps["paper"] - steps["paper without BM5"]
    assert all(f"BM5, adds {added:,.0f} $" in text(book[sheet]) for sheet in ("Answer", "Summary"))


def test_every_step_admits_the_same_schedules_at_the_same_profit():
    case = small_plant(1, 6)
    schedules, profits = every_schedule(case), []
    for name in ("paper", "BM4 row by row", "smallest M", "hull on run_or_shutdown", "mbigm"):
        model = study._steps(resolve(case))[name].build()
        program = Program(model)
        assert all(binaries_for(model, program, each, Clock()) is not None for each in schedules), name
        assert binaries_for(model, program, {"H1": (1, 6)}, Clock()) is None, name
        profits.append(solve_at(model, program, schedules[0], Clock()).objective)
    assert len(schedules) > 1
    assert profits == pytest.approx([profits[0]] * 5, rel=1e-6)


def test_under_the_free_policy_each_tree_closes_on_the_best_plan(run):
    case = small_plant(1, 3, "free")
    status, answer, _ = run("compare", case, "--study", "--formulations", "calendar")
    best = solve(case, advise=False).profit_usd
    trees = answer["study"]["branch_and_bound"]
    assert (status, list(answer["formulations"])) == (0, ["calendar", "mbigm"])
    assert answer["study"]["steps"][0]["name"] == "bigm"
    assert [tree["status"] for tree in trees] == ["search closed"] * 3
    assert [tree["profit_usd"] for tree in trees] == pytest.approx([best] * 3, rel=1e-5)
    assert answer["formulations"]["mbigm"]["profit_usd"] == pytest.approx(best, rel=1e-6)
    assert "closed soonest" in text(openpyxl.load_workbook(answer["report"])["Answer"])


def test_a_tree_keeps_its_budget_and_repeats_itself():
    case = small_plant(2, 6)
    first, second = (study._tree(case, "bigm", 4, 60) for _ in range(2))
    bounds = [point.bound_usd for point in first.trace]
    assert (first.status, first.end.nodes) == ("out of nodes", 4)
    assert bounds == [point.bound_usd for point in second.trace]
    assert falls(bounds) and bounds[-1] < bounds[0]


def test_the_smaller_plant_has_its_share_of_the_tonnes_and_the_same_prices():
    whole = modern_plant()
    small = study.smaller_plant(
        replace(whole, events=(replace(whole.events[0], first_date=whole.date_of(2)),))
    )
    check_case(small)
    assert (len(small.furnaces), len(small.steps)) == (2, 7)
    assert small.plant.compressor_limit_t == whole.plant.compressor_limit_t / 4
    assert small.plant.steam_gj_per_t == whole.plant.steam_gj_per_t
    assert small.demand_in("ethylene", 2) == pytest.approx(
        (whole.demand_in("ethylene", 2) + whole.events[0].amount) / 4
    )


def test_days_are_compared_day_by_day(tmp_path):
    comparison = compare(modern_plant(1, 1, 1), formulations=["calendar", "mbigm"], relaxations_only=True)
    calendar, mbigm = comparison.trials.values()
    assert calendar.relaxed_shutdown.shape == mbigm.relaxed_shutdown.shape == (2, 7)
    assert calendar.size is None and calendar.relaxation_usd < mbigm.relaxation_usd
    assert "of furnace-days are fractional" in text(written(comparison, tmp_path)["Relaxed schedules"])
