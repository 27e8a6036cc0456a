"""A rule is named when it is why there is no plan."""

import re
from dataclasses import replace

import pytest

from gdp_furnaces import PlanningError, solve
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.examples.modern_plant import modern_plant
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_plant, with_product, with_settings
from tests.rules.ruled_plant import without_operating_rules

NO_DECOKE = {"F-101": ()}


def one_furnace(days_on_stream=10.0, **rules):
    """A week of one furnace with no standby, and an empty tank."""
    case = without_operating_rules(modern_plant(spares=0, weeks=1, on_feed=1))
    case = with_furnace(case, None, **rules, standby_fuel_share=None, days_on_stream=days_on_stream)
    case = with_furnace(case, None, start_roughness=derived(case, case.furnaces[0]).start_roughness)
    case = with_product(case, "ethylene", start_stock_t=0.0, min_stock_t=0.0)
    return with_settings(case, decoke_weekdays=None, coke_value_share=1.0)


def contracted(case):
    return with_product(case, "ethylene", least_delivery_share=0.95)


def short_of_feed(case):
    return with_plant(case, max_feed_step=0.01, yesterday_feed_t=0.0)


CAUSES = {
    "Largest load step of F-101 to": one_furnace(95.0, max_load_step=0.01, yesterday_load_t=8000.0),
    "Largest conversion step of F-101 to": one_furnace(
        98.0, max_conversion_step=0.01, yesterday_conversion=0.7
    ),
    "Largest feed step to": short_of_feed(one_furnace()),
    "leave First day's load blank": contracted(one_furnace(0.0, first_day_load=0.7)),
    "Contract share of ethylene to": with_dated(contracted(one_furnace()), "outage", 1),
    "with the derate of F-101": with_dated(contracted(one_furnace()), "derate", 1, 3, amount=0.7),
    "TMT margin": one_furnace(105.0, tmt_margin_k=15.0),
}


@pytest.mark.parametrize("words", CAUSES)
def test_the_rule_is_named(words):
    with pytest.raises(PlanningError, match=words):
        solve(CAUSES[words], schedule=NO_DECOKE, advise=False)


def both_due(**rules):
    case = with_furnace(modern_plant(0, 1, 2), None, standby_fuel_share=None, days_on_stream=114.0, **rules)
    return with_settings(replace(case, furnaces=tuple(derived(case, f) for f in case.furnaces)), crew_limit=2)


@pytest.mark.parametrize(
    ("case", "label"),
    [
        (with_settings(one_furnace(112.0), decoke_weekdays="Sun"), "Decoke weekdays"),
        (with_settings(both_due(), decoke_spacing_days=8), "Decoke spacing"),
        (both_due(drum="North", cleanup_days=6), "Decoke drum"),
    ],
)
def test_a_decoke_rule_is_named_with_its_cure(case, label):
    with pytest.raises(PlanningError, match=f"the {label}.*leave {label} blank"):
        solve(case, advise=False)


def test_the_step_that_a_cure_names_gives_a_plan():
    case = CAUSES["Largest load step of F-101 to"]
    with pytest.raises(PlanningError) as error:
        solve(case, schedule=NO_DECOKE, advise=False)
    share = float(re.search(r"Largest load step of F-101 to ([\d.]+)%", str(error.value))[1]) / 100
    assert solve(with_furnace(case, None, max_load_step=share), schedule=NO_DECOKE, advise=False).audit.passed
