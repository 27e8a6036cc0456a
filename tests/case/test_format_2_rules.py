"""The rules, cautions and scenarios of the inputs that describe a plant by the day."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from gdp_furnaces.case.data import Event, FittedRange, Override
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.case.scenarios.changes import apply_scenario
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.problem.resolution import ethane_mode
from gdp_furnaces.review.checking import faults
from gdp_furnaces.review.doubtful_values import cautions
from tests.plants import small_plant, with_furnace, with_product, with_settings

CASE = modern_plant(on_feed=2, weeks=14)
DAY = date(2027, 1, 12)


def furnace(**changes):
    return with_furnace(CASE, "F-101", **changes)


def event(kind, **values):
    return replace(CASE, events=(Event(kind=kind, **values),))


def scenario(parameter, **values):
    return replace(CASE, scenarios=(Override(scenario="S", parameter=parameter, **values),))


@pytest.mark.parametrize(
    ("case", "field", "words"),
    [
        (with_settings(CASE, policy="cyclic"), "time_step", "plans by the week"),
        (modern_plant(on_feed=29, weeks=200), "time_step", "at most 190 weeks"),
        (with_settings(CASE, start_date=None), "start_date", "the Calendar has dates"),
        (furnace(clean_tmt_c=None), "clean_tmt_c", "enter all three"),
        (furnace(run_days=None), "run_days", "enter all three"),
        (furnace(max_tmt_c=1000.0), "max_tmt_c", "not above Clean TMT"),
        (furnace(min_load_t=8232.0, min_conversion=0.7, max_tmt_c=1010.0), "max_tmt_c", "even when clean"),
        (furnace(cleanup_days_left=3), "cleanup_days_left", "takes 2 days"),
        (with_furnace(small_plant(3, 4), "H1", cleanup_days=8), "cleanup_days", "cyclic policy needs 7"),
        (with_product(CASE, "ethylene", surplus="fuel"), "surplus", "only a by-product"),
        (with_product(CASE, "butane", surplus="recycle"), "surplus", "only propane"),
        (event("outage"), "first_week", "First week or a First date"),
        (event("outage", first_week=1, last_date=DAY), "first_week", "weeks or dates"),
        (event("outage", first_date=DAY, last_date=date(2027, 1, 5)), "last_date", "Swap"),
        (event("outage", first_date=datetime(2027, 1, 5, 8)), "first_date", "date alone"),
        (event("crew", first_week=1, amount=1.5), "amount", "whole number"),
        (event("ship", first_week=1, amount=5.0, furnace="F-101"), "furnace", "whole plant"),
        (scenario("ship", value=5.0), "first_week", "the week in which"),
        (scenario("crew", first_week=1), "value", "number of crews"),
        (scenario("Run length", factor=0.0), "factor", "Run length: found 0"),
    ],
)
def test_a_fault_has_one_place_and_a_cure(case, field, words):
    (fault,) = faults(case)
    assert fault.field == field and words in fault.text


@pytest.mark.parametrize(
    ("case", "field", "words"),
    [
        (with_settings(CASE, handover_pace=1.0), "handover_pace", "End coke cost serves"),
        (with_settings(CASE, move_cost_usd=5.0), "move_cost_usd", "own plan"),
        (with_settings(CASE, time_step="week"), "cleanup_days", "rounded up to 7"),
        (furnace(cleanup_weeks=2), "cleanup_weeks", "Decoke days is given"),
        (furnace(start_tmt_c=1050.0), "start_tmt_c", "Starting roughness is given"),
        (furnace(start_tmt_c=990.0, start_roughness=0.000642), "start_tmt_c", "taken as clean"),
        (
            with_furnace(small_plant(3, 4), "H1", standby_fuel_share=0.2),
            "standby_fuel_share",
            "only the free",
        ),
        (with_furnace(small_plant(3, 4), "H1", run_days=70.0), "run_days", "ends no run"),
        (event("outage", first_date=date(2026, 1, 1)), "first_date", "2027-01-04 to 2027-04-11"),
        (event("outage", first_date=DAY, amount=3.0), "amount", "a cargo or a crew has an amount"),
        (
            event("own plan", furnace="F-101", first_date=DAY, last_date=date(2027, 1, 14)),
            "last_date",
            "one decoke",
        ),
    ],
)
def test_an_input_without_effect_is_pointed_out(case, field, words):
    assert faults(case) == []
    (caution,) = cautions(case)
    assert caution.field == field and words in caution.text


def test_only_a_roughness_that_can_be_reached_is_held_against_the_fit():
    def doubts(high):
        return cautions(replace(CASE, fitted_ranges=(FittedRange(name="roughness", low=0.0006, high=high),)))

    # Eased off, a furnace gains 53.5 K on its 100, and so ends at 0.000642 + 1.535 x 0.001358.
    assert doubts(0.0028) == []
    assert "reach 0.002727" in doubts(0.0027)[0].text


@pytest.mark.parametrize("headroom", [10.0, 100.0, 300.0])
def test_the_derived_roughness_limit_never_binds_before_the_tmt(headroom):
    mode = ethane_mode(CASE, derived(CASE, replace(CASE.furnaces[0], max_tmt_c=1000 + headroom)))
    assert mode.last_coke < 0.95 * mode.most_coke


def test_a_scenario_derives_again_what_it_does_not_set():
    case = with_furnace(scenario("Run length", value=50.0), "F-102", coking_rate=0.0004)
    first, second, _ = apply_scenario(case, "S").furnaces
    assert first.coking_rate == pytest.approx((0.002 - 0.000642) * 7 / 50)
    assert first.start_roughness == pytest.approx(0.000642 + first.coking_rate * first.days_on_stream / 7)
    assert second.coking_rate == 0.0004
    assert apply_scenario(scenario("Rated load", value=7000.0), "S").furnaces[0].min_load_t == 4900
    assert (
        apply_scenario(scenario("Starting roughness", value=0.002), "S").furnaces[0].start_roughness == 0.002
    )


def test_a_scenario_adds_ships_crews_turnarounds_and_weekly_capacities():
    shipped = apply_scenario(scenario("ship", row="butane", first_week=2, value=700.0), "S")
    assert shipped.demand_in("butane", 8) - CASE.demand_in("butane", 8) == pytest.approx(100)
    crewed = apply_scenario(scenario("crew", first_week=2, value=0.0), "S")
    assert [crewed.crews_in(day) for day in (7, 8, 14, 15)] == [1, 0, 0, 1]
    assert apply_scenario(scenario("Turnaround", first_week=3), "S").event_weeks("F-103", "outage") == {3}
    hot = apply_scenario(scenario("Compressor limit", first_week=2, factor=0.5), "S")
    assert hot.compressor_limit_t(2) == pytest.approx(hot.compressor_limit_t(1) / 2)
