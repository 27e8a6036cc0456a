"""Several feeds where they meet the decoke rules, the notice, the scenarios and the weekly round."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from gdp_furnaces import InputError, roll
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Override
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.case.holds import unheld
from gdp_furnaces.case.scenarios.moves import with_moves
from gdp_furnaces.examples.flexible_plant import flexible_plant
from gdp_furnaces.fitting.today.readings import read_readings
from gdp_furnaces.jobs.stages.slips import _slip
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import broken_rules, first_broken_rule
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import warnings_of
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import states_of
from gdp_furnaces.workbook.shorthand import SENSITIVITIES
from tests.plants import with_furnace, with_settings

A, B = "F-101", "F-102"
SCHEDULE = {A: (4,), B: ()}


def plant():
    """A is on propane, on which it takes more feed, cokes twice as fast and needs four days for a decoke."""
    whole = flexible_plant(2)
    ethane, propane = (line for line in whole.furnace_feeds if line.furnace == A)
    rated = 1.25 * whole.furnace(A).rated_load_t
    propane = replace(propane, rated_load_t=rated, run_days=30.0, cleanup_days=4)
    case = replace(
        whole,
        furnaces=whole.furnaces[:2],
        furnace_feeds=(ethane, propane),
        feeds=whole.feeds[:1],
        feed_yields=tuple(line for line in whole.feed_yields if line.feed == "propane"),
        scenarios=(),
    )
    case = with_furnace(case, None, cleanup_days=1, standby_fuel_share=None, drum=None)
    case = with_furnace(case, A, feed_today="propane", run_days=60.0, days_on_stream=10.0)
    case = with_furnace(case, B, feed_today="ethane", days_on_stream=10.0)
    products = tuple(replace(each, least_delivery_share=None, min_stock_t=0.0) for each in case.products)
    case = with_settings(case, decoke_weekdays=None, decoke_spacing_days=3, notice_days=None)
    return replace(case, products=products, plant=replace(case.plant, max_feed_step=None))


@cache
def result():
    """A is decoked on days 4 to 7, and stays on propane."""
    case = plant()
    problem = resolve(case)
    states = states_of(problem.following({A: ["propane"] * 14, B: ["ethane"] * 14}), SCHEDULE)
    nlp = ScheduledNlp(problem)
    best = nlp.solve(states, Clock(60), feeds=np.array([[1] * 14, [0] * 14], dtype=np.int8))
    plan = read_plan(nlp.load(best), problem)
    return Result(case, plan, audit_plan(case, plan), "schedule fixed", "calendar", "Ipopt", None, 0.0, 1)


def test_the_spacing_after_a_roll_counts_from_the_end_of_the_feeds_own_decoke():
    problem = resolve(unheld(roll(plant(), result()).case))
    assert [bool(broken_rules(problem, problem.furnace(B), (day,))) for day in (3, 4)] == [True, False]


def test_a_plan_on_a_feed_that_the_furnace_has_lost_is_not_rolled():
    case = plant()
    later = with_furnace(case, A, feed_today="ethane")
    with pytest.raises(InputError, match="F-101 crack propane"):
        roll(replace(later, furnace_feeds=case.furnace_feeds[:1]), replace(result(), case=later))


def test_the_log_of_tmts_counts_the_days_before_it_at_the_feeds_pace(tmp_path):
    path = tmp_path / "today.csv"
    path.write_text("Furnace,TMT\nF-102,1020")
    rolled = roll(plant(), result(), readings=path)
    first = rolled.case.tmt_log[0]
    assert (first.furnace, first.days_on_stream, first.rated_days) == (A, 10, 20)
    assert any(line.startswith("Not read") and "propane feed" in line for line in rolled.changes)


def test_a_typed_tmt_is_corrected_by_the_load_and_conversion_of_todays_feed(tmp_path):
    case, path = plant(), tmp_path / "today.csv"
    furnace, mode = case.furnace(A), resolve(case).furnace(A).modes["propane"]
    usual = mode.table.severities.usual / mode.table.severities.whole
    half_way = (furnace.clean_tmt_c + furnace.max_tmt_c) / 2
    path.write_text(f"Furnace,TMT,Load,Conversion\n{A},{half_way},{1.25 * furnace.rated_load_t:.0f},{usual}")
    assert read_readings(case, path).furnaces[A].worn_days == pytest.approx(30, abs=0.01)


def history(path, days, feed="Propane", stopped=0):
    """An export that ends on the last of these days of the plan, in a run that began on day -9."""
    case = plant()
    loads = [0, 0, *[1.25 * case.furnace(A).rated_load_t] * (days + 10), *[0] * stopped]
    table = pd.DataFrame({f"{A} Feed (t/week)": loads, f"{A} Feed type": feed})
    table.set_axis(pd.date_range(case.date_of(-11), periods=len(loads), name="Date")).to_csv(path)
    return path


def test_coke_goes_on_growing_after_an_export_ends(tmp_path):
    case = plant()
    read = read_readings(case, history(tmp_path / "export.csv", 4), case.date_of(8))
    assert (read.furnaces[A].days_on_stream, read.furnaces[A].worn_days) == pytest.approx((17, 34))


def test_a_decoke_in_an_export_takes_as_long_as_its_feed_needs(tmp_path):
    read = read_readings(plant(), history(tmp_path / "export.csv", 15, stopped=1))
    assert (read.furnaces[A].state, read.furnaces[A].days_out) == ("decoking", 3)


def test_a_feed_that_is_read_replaces_the_forecast(tmp_path):
    rolled = roll(plant(), result(), readings=history(tmp_path / "export.csv", 7, "Ethane"))
    assert rolled.case.furnace(A).feed_today == "ethane"
    assert "F-101 is on ethane, against a forecast of propane." in rolled.surprises


def test_the_run_under_way_cokes_at_the_pace_of_its_feed():
    case = with_furnace(
        plant(), A, **dict.fromkeys(SENSITIVITIES, 0.0), tmt_margin_k=None, days_on_stream=22.0
    )
    problem = resolve(replace(case, furnaces=tuple(derived(case, each) for each in case.furnaces)))
    assert not broken_rules(problem, problem.furnace(A), (10,))
    assert "in day 10" in broken_rules(problem, problem.furnace(A), (11,))[0]


def test_a_run_is_not_too_long_if_a_longer_decoke_can_shorten_it():
    problem = resolve(with_furnace(plant(), A, longest_run_weeks=1, days_on_stream=1.0, shortest_run_days=1))
    assert [bool(broken_rules(problem, problem.furnace(A), (day,))) for day in (3, 4)] == [True, False]


def test_a_moved_decoke_leaves_the_one_before_it_its_length():
    line = Override(scenario="slip", parameter="move decoke by", row=A, first_week=2, value=2.0)
    case, schedule = with_moves(with_furnace(plant(), A, shortest_run_days=1), [line], {A: (1, 10), B: ()})
    problem = resolve(case).following({A: ["propane"] * 14, B: ["ethane"] * 14})
    assert first_broken_rule(problem, schedule) is None


def test_a_slipped_decoke_keeps_the_length_of_the_feed_that_it_ends():
    problem = resolve(with_furnace(plant(), A, feed_today="ethane"))
    feeds = {A: ["ethane"] * 2 + ["propane"] * 12, B: ["ethane"] * 14}
    assert _slip(problem, {A: (2,), B: (9,)}, feeds, A, 3, lambda moved: moved) == {A: (5,), B: (9,)}


@pytest.mark.parametrize("parameter", ["Run length", "Maximum conversion"])
def test_a_scenario_that_a_feeds_own_figure_overrules_is_warned_of(parameter):
    lines = [Override(scenario="x", parameter=parameter, row=name, factor=0.99) for name in (A, B)]
    (warning,) = (w for w in warnings_of(replace(plant(), scenarios=tuple(lines)), None) if "reach F" in w)
    assert "line 1" in warning and "F-101 on propane" in warning and "Likewise" not in warning
