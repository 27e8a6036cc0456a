from dataclasses import replace
from datetime import date

import pytest

from gdp_furnaces.case.data import Override
from gdp_furnaces.case.scenarios.changes import (
    PARAMETERS,
    apply_scenario,
    moves_of,
    parameter_key,
    scenario_names,
)
from gdp_furnaces.case.scenarios.moves import with_moves
from gdp_furnaces.errors import InputError
from gdp_furnaces.review.checking import faults, warnings_of
from tests.plants import (
    small_plant,
    with_event,
    with_furnace,
    with_plant,
    with_product,
    with_settings,
    with_week,
)

CASE = with_week(with_plant(small_plant(3, 4), feed_limit_t=2000.0), 2, feed_limit_t=1000.0)


def with_lines(*lines):
    return replace(CASE, scenarios=tuple(Override(**{"scenario": "A", **line}) for line in lines))


def applied(parameter, **line):
    return apply_scenario(with_lines({"parameter": parameter, **line}), "A")


def feed_limits(case):
    return [case.feed_limit_t(week) for week in case.week_numbers]


def test_every_label_names_one_parameter():
    assert all(parameter_key(label.upper()) == key == parameter_key(key) for key, label in PARAMETERS.items())


@pytest.mark.parametrize(
    ("line", "limits"),
    [
        ({"value": 500.0}, [500, 1000, 500, 500]),
        ({"factor": 0.5}, [1000, 500, 1000, 1000]),
        ({"value": 500.0, "first_week": 2, "last_week": 3}, [2000, 500, 500, 2000]),
        ({"factor": 2.0, "last_week": 2}, [4000, 2000, 2000, 2000]),
        ({"value": 0.0, "first_week": 3}, [2000, 1000, 0, 2000]),
    ],
)
def test_a_standing_value_by_value_or_factor_and_by_week(line, limits):
    assert feed_limits(applied("plant.feed_limit_t", **line)) == limits


def test_prices_and_demands():
    assert applied("Price", row="ethylene", value=0.3) == with_product(CASE, "ethylene", price_usd_per_kg=0.3)
    doubled = {product.name: 2 * product.price_usd_per_kg for product in CASE.products}
    assert applied("Price", factor=2.0, first_week=3) == with_week(CASE, 3, price_usd_per_kg=doubled)
    demand = {**CASE.weeks[3].demand_t, "ethylene": 99.0}
    assert applied("weeks.demand_t.ethylene", value=99.0, first_week=4) == with_week(CASE, 4, demand_t=demand)


def test_furnaces_events_and_settings():
    assert applied("Cleanup cost", value=5.0) == with_furnace(CASE, None, cleanup_cost_usd=5.0)
    assert applied("Cleanup cost", row="H2", value=5.0) == with_furnace(CASE, "H2", cleanup_cost_usd=5.0)
    assert applied("outage", row="H2") == with_event(CASE, "H2", "outage", 1, 4)
    assert [event.furnace for event in applied("forbidden", first_week=2).events] == ["H1", "H2", "H3"]
    assert applied("Policy", value="free") == with_settings(CASE, policy="free")
    assert repr(applied("Crew limit", value=1.0).settings.crew_limit) == "1"


def test_lines_apply_in_order_and_to_their_own_scenario_only():
    case = with_lines(
        {"parameter": "Feed limit", "value": 100.0},
        {"scenario": "B", "parameter": "Feed limit", "value": 7.0},
        {"parameter": "Feed limit", "factor": 3.0, "first_week": 1},
    )
    assert scenario_names(case) == ("A", "B")
    changed = apply_scenario(case, "A")
    assert feed_limits(changed) == [300, 1000, 100, 100]
    assert changed.origins["plant.feed_limit_t"] == "user: scenario A" != case.origins["plant.feed_limit_t"]
    with pytest.raises(InputError, match='Did you mean "B"'):
        apply_scenario(case, "b")


@pytest.mark.parametrize(
    ("line", "field", "words"),
    [
        ({"parameter": "plant.feed_limit", "value": 1.0}, "parameter", 'Did you mean "plant.feed_limit_t"?'),
        ({"parameter": "Price", "row": "etylene", "value": 1.0}, "row", 'Did you mean "ethylene"?'),
        ({"parameter": "Feed limit", "row": "H1", "value": 1.0}, "row", "Leave it blank"),
        ({"parameter": "outage"}, "row", "Name the furnace"),
        ({"parameter": "outage", "row": "H1", "value": 1.0}, "value", "takes none"),
        ({"parameter": "outage", "row": "H1", "first_week": 5}, "first_week", "up to 4"),
        ({"parameter": "outage", "first_week": 3, "last_week": 2}, "last_week", "before the first"),
        ({"parameter": "Maximum load", "first_week": 2, "factor": 1.0}, "first_week", "holds for all weeks"),
        ({"parameter": "Feed limit"}, "value", "neither"),
        ({"parameter": "Feed limit", "value": 1.0, "factor": 1.0}, "value", "both"),
        ({"parameter": "Feed limit", "value": "high"}, "value", "Enter a number"),
        ({"parameter": "Policy", "factor": 2.0}, "factor", "is no number"),
        ({"parameter": "Crew limit", "factor": 0.7}, "factor", "whole number"),
        ({"parameter": "Maximum load", "factor": 0.1}, "scenario", "above Maximum load"),
    ],
)
def test_faulty_lines(line, field, words):
    case = with_lines(line)
    (fault,) = faults(case)
    assert fault[:3] == ("scenarios", 0, field) and words in fault.text
    with pytest.raises(InputError):
        apply_scenario(case, "A")


DATED = with_settings(CASE, policy="free", time_step="day", start_date=date(2027, 1, 4))


def dated(case=DATED, **line):
    return replace(case, scenarios=(Override(scenario="A", **line),))


def test_dates_are_exact_for_an_event_and_whole_weeks_with_a_warning_for_an_input():
    span = {"first_date": date(2027, 1, 10), "last_date": date(2027, 1, 12)}
    out = apply_scenario(dated(parameter="outage", row="H1", **span), "A")
    assert out.event_steps("H1", "outage") == {7, 8, 9}
    cut = dated(parameter="Feed limit", value=500.0, **span)
    assert feed_limits(apply_scenario(cut, "A")) == [500, 500, 2000, 2000]
    assert any("whole weeks, from 2027-01-04 to 2027-01-17" in each for each in warnings_of(cut, None))


@pytest.mark.parametrize(
    ("line", "field", "words"),
    [
        ({"parameter": "outage", "first_date": date(2028, 1, 1)}, "first_date", "the plan runs from"),
        ({"parameter": "outage", "first_date": date(2027, 1, 5), "last_week": 2}, "last_week", "a date too"),
        ({"parameter": "Maximum load", "factor": 1.0, "first_date": date(2027, 1, 5)}, "first_date", "all"),
        ({"parameter": "derate", "row": "H1", "value": 80.0}, "value", "that is 0.8"),
        ({"parameter": "move decoke by", "value": 3.0}, "row", "Name the furnace"),
        ({"parameter": "move decoke by", "row": "H1", "value": 2.5}, "value", "whole days"),
        ({"parameter": "move decoke to", "row": "H1"}, "first_date", "Enter the date"),
    ],
)
def test_faulty_dates_and_moves(line, field, words):
    (fault,) = faults(dated(**line))
    assert fault[:3] == ("scenarios", 0, field) and words in fault.text


def test_a_move_replaces_the_decokes_pin_and_lets_no_other_take_its_old_day():
    line = {"parameter": "move decoke by", "row": "H1", "value": 4.0, "first_date": date(2027, 1, 10)}
    case = dated(with_furnace(with_event(DATED, "H1", "pinned", 2), None, cleanup_days=2), **line)
    moved, schedule = with_moves(case, moves_of(case, "A"), {"H1": (3, 12, 25)})
    assert schedule == {"H1": (3, 16, 25)}
    assert moved.event_steps("H1", "pinned") == {16}
    assert moved.event_steps("H1", "forbidden") == set(range(5, 16))
    with pytest.raises(InputError, match="past another"):
        with_moves(case, moves_of(case, "A"), {"H1": (12, 15)})
    with pytest.raises(InputError, match="no decoke of H1 on 2027-01-10 or later"):
        with_moves(case, moves_of(case, "A"), {"H1": (3,)})
