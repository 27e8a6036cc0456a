"""Each kind exits 3 with the cause in plant terms, and the cure that it names works."""

import re
from dataclasses import replace

import pytest

from gdp_furnaces.errors import InfeasibleError
from gdp_furnaces.examples.catalogue import case1
from gdp_furnaces.jobs.stages.diagnosis import no_plan_error
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.impossible_plants import check_feasible
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found
from tests.plants import (
    every_schedule,
    random_plant,
    small_plant,
    with_event,
    with_furnace,
    with_plant,
    with_product,
    with_settings,
)


@pytest.fixture
def reason(run):
    def infeasible(command, case, *more):
        status, answer, told = run(command, case, *more)
        assert (status, answer["status"]) == (3, "infeasible")
        assert answer["problems"][0] in told
        return " ".join(answer["problems"])

    return infeasible


def test_a_starting_roughness_with_no_calendar_gets_the_smallest_tolerance(reason):
    case = with_furnace(case1(), "H3", start_roughness=0.0033)
    text = reason("check", case)
    assert text.startswith("H3 has no admissible schedule")
    assert "eqs. 21-22" in text
    assert '"free"' in text
    needed = float(re.search(r"to (0\.\d+), the smallest", text)[1])
    assert check_feasible(resolve(with_settings(case, peak_tolerance=needed)), {})["H3"]
    with pytest.raises(InfeasibleError):
        check_feasible(resolve(with_settings(case, peak_tolerance=needed - 1e-7)), {})
    assert check_feasible(resolve(with_settings(case, policy="free")), {})["H3"]


def test_a_limit_that_no_tolerance_mends_is_named(reason):
    assert "above its maximum of 0.002" in reason("check", with_furnace(case1(), "H3", max_roughness=0.002))


def test_warnings_are_not_lost_with_the_plan(run):
    status, answer, told = run("check", with_furnace(case1(), "H3", coking_rate=4.821e-7))
    assert status == 3
    assert answer["warnings"][0] in told


def test_too_few_cleanup_slots(reason):
    text = reason("check", with_settings(case1(), crew_limit=1))
    assert re.search(r"Too few decoke slots in weeks .* need \d+ furnace-weeks .* gives \d+", text)


def test_a_free_furnace_that_cannot_be_cleaned_in_time(reason):
    text = reason("check", with_event(small_plant(2, 8, "free"), "H1", "forbidden", 1, 7))
    assert all(part in text for part in ("H1 has no schedule", "forbidden in weeks 1-7", "above its maximum"))


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        ("H1=3,11", "H1=3,11 is not allowed: its peak roughnesses"),
        ("H1=5", "exactly two decokes"),
        ("H3=3,12;H4=3,11;H8=3,11", "week 3 would have H3, H4, H8 under decoke"),
    ],
)
def test_a_schedule_that_breaks_a_rule(reason, schedule, expected):
    assert expected in reason("solve", case1(), "--schedule", schedule)


def test_minimum_loads_above_the_feed_give_both_numbers(reason):
    text = reason("check", with_plant(case1(), feed_limit_t=3000.0))
    assert "at least 5,107 t" in text  # six furnaces at 1,520 t and 56 %
    assert "at most 3,000 t" in text


def test_a_slight_shortage_of_feed_is_found_by_the_elastic_model(reason):
    case = with_plant(small_plant(2, 6), feed_limit_t=1000.0, ethane_start_t=500.0, ethane_max_t=1500.0)
    assert re.search(r"need more feed than there is: [\d,.]+ t more in all, in week", reason("solve", case))


def test_a_tank_that_must_overflow_and_by_how_much(reason, run):
    case = with_product(small_plant(2, 6), "gasoline", max_stock_t=120.0)
    case = replace(
        case, weeks=tuple(replace(w, demand_t={**w.demand_t, "gasoline": 0.0}) for w in case.weeks)
    )
    more = float(
        re.search(r"gasoline tank must overflow in weeks .*, by up to ([\d.]+) t", reason("solve", case))[1]
    )
    assert run("solve", with_product(case, "gasoline", max_stock_t=120.0 + more))[0] == 0


def test_a_minimum_stock_that_cannot_be_reached(reason):
    case = with_product(small_plant(2, 6), "propane", min_stock_t=200.0)
    assert "propane tank must fall below its minimum stock in weeks 1-6" in reason("solve", case)


def test_a_pressure_limit_that_no_load_keeps(reason):
    assert "H2 cannot keep its coil inlet pressure under 2.2 bar" in reason(
        "solve", with_furnace(small_plant(2, 6), "H2", max_inlet_bar=2.2)
    )


def test_a_handover_rule_that_cannot_be_kept(reason):
    case = with_settings(small_plant(3, 5, "free"), handover_pace=0.1)
    for name in ("H1", "H2", "H3"):
        case = with_event(case, name, "forbidden", 4, 5)
    assert "handover rule cannot be kept" in reason("solve", case)


def test_demand_beyond_capacity_is_unmet_and_no_error(run):
    case = small_plant(2, 6)
    case = replace(
        case, weeks=tuple(replace(w, demand_t={**w.demand_t, "ethylene": 9000.0}) for w in case.weeks)
    )
    status, answer, _ = run("solve", case)
    assert status == 0
    assert answer["unmet_t"]["ethylene"] > 40_000


@pytest.mark.parametrize("policy", ["cyclic", "free"])
def test_counting_never_refuses_a_plant_that_has_a_schedule(policy):
    refused = 0
    for seed in range(60):
        case = random_plant(seed, policy, furnaces=3, weeks=5)
        try:
            check_feasible(resolve(case), {})
        except InfeasibleError:
            refused += 1
            assert every_schedule(case) == [], seed
    assert 0 < refused < 60


def test_a_search_that_ran_out_of_time_is_told_with_its_limit():
    case = small_plant(2, 4, "free")
    error = no_plan_error(case, resolve(case), Found("time limit", ""), {}, Clock(45), ())
    assert "within the time limit (45 s)" in error.problems[0]
