import math
from dataclasses import replace

import pytest

from gdp_furnaces.case.data import FittedRange, Override
from gdp_furnaces.case.fields.tables import entries
from gdp_furnaces.errors import InputError
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.review.checking import check_case, faults
from gdp_furnaces.review.doubtful_values import cautions
from tests.plants import (
    small_plant,
    with_event,
    with_furnace,
    with_plant,
    with_product,
    with_settings,
    with_week,
)

CASE = replace(small_plant(), fitted_ranges=())
FREE = replace(small_plant(policy="free"), fitted_ranges=())


def feed(**shares):
    return replace(
        CASE,
        components=tuple(replace(c, feed_mole_fraction=shares.get(c.name, 0.0)) for c in CASE.components),
    )


def renamed(*names):
    return replace(
        CASE, furnaces=tuple(replace(f, name=n) for f, n in zip(CASE.furnaces, names, strict=True))
    )


def fitted(case, name, low, high):
    return replace(case, fitted_ranges=(FittedRange(name=name, low=low, high=high),))


def places(found):
    return [f"{fault.table}.{fault.position}.{fault.field}" for fault in found]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_sound(name):
    case = EXAMPLES[name]()
    assert (faults(case), cautions(case)) == ([], [])


FAULTY = {
    "furnaces.0.coking_rate": with_furnace(CASE, "H1", coking_rate=0.0),
    "furnaces.0.rated_load_t": with_furnace(CASE, "H1", rated_load_t=math.nan),
    "furnaces.0.min_load_t": with_furnace(CASE, "H1", min_load_t=0.0),
    "furnaces.1.min_load_t": with_furnace(CASE, "H2", min_load_t=1e4),
    "furnaces.0.max_load_t": with_furnace(CASE, "H1", max_load_t=-1.0),
    "furnaces.0.max_conversion": with_furnace(CASE, "H1", max_conversion=1.0),
    "furnaces.0.start_roughness": with_furnace(CASE, "H1", start_roughness=0.0001),
    "furnaces.0.cleanup_weeks": with_furnace(CASE, "H1", cleanup_weeks=2),
    "furnaces.1.cleanup_weeks": with_furnace(FREE, "H2", cleanup_weeks=2.0),
    "furnaces.0.cleanup_weeks_left": with_furnace(CASE, "H1", cleanup_weeks_left=1),
    "furnaces.0.shortest_run_weeks": with_furnace(FREE, "H1", shortest_run_weeks=5, longest_run_weeks=4),
    "furnaces.0.name": renamed("A;B", "H2", "H3"),
    "furnaces.1.name": renamed("H1", "h1", "H3"),
    "furnaces.2.name": renamed("H1", "H2", ""),
    "furnaces.None.name": replace(CASE, furnaces=()),
    "weeks.None.number": replace(CASE, weeks=CASE.weeks[:1]),
    "weeks.2.number": replace(CASE, weeks=CASE.weeks[:2] + CASE.weeks[3:]),
    "weeks.0.demand_t.butane": with_week(
        CASE, 1, demand_t=dict.fromkeys(("ethylene", "propylene", "propane", "gasoline"), 1.0)
    ),
    "weeks.1.price_usd_per_kg.ethylene": with_week(CASE, 2, price_usd_per_kg={"ethylen": 0.4}),
    "components.None.feed_mole_fraction": feed(ethane=0.9),
    "components.4.feed_mole_fraction": feed(propane=1.0),
    "products.None.name": replace(CASE, products=CASE.products[::-1]),
    "products.0.price_usd_per_kg": with_product(CASE, "ethylene", price_usd_per_kg=math.inf),
    "yields.None.name": replace(CASE, yields=CASE.yields[1:]),
    "columns.0.light_loss": replace(
        CASE, columns=(replace(CASE.columns[0], light_loss=1.0), *CASE.columns[1:])
    ),
    "plant.0.outlet_rise_per_bar": with_plant(CASE, outlet_rise_per_bar=1.0, min_demethanizer_bar=10.0),
    "settings.0.policy": with_settings(CASE, policy="Free"),
    "events.0.furnace": with_event(CASE, "H9", "outage", 1),
    "events.0.first_week": with_event(CASE, "H1", "pinned", 3, 2),
    "events.0.last_week": with_event(CASE, "H1", "forbidden", 3, 9),
    "fitted_ranges.0.low": fitted(CASE, "dilution", 0.5, 0.4),
}


@pytest.mark.parametrize("place", FAULTY)
def test_each_fault_is_found_once_at_its_place(place):
    assert places(faults(FAULTY[place])) == [place]


def test_any_value_of_the_wrong_type_is_a_fault():
    case = with_event(small_plant(1, 2), "H1", "outage", 1)
    for entry in (entry for entry in entries(case) if entry.position == 0):
        table = entry.table
        row = table.build({f.name: f.of(entry.row) for f in table.fields} | {entry.field.name: 1j})
        changed = replace(case, **{table.name: (row, *table.rows(case)[1:]) if table.noun else row})
        assert f"{table.name}.0.{entry.field.name}" in places(faults(changed))


def test_limits_on_size():
    assert "The limit is 100" in faults(replace(CASE, furnaces=CASE.furnaces * 10_000))[0].text
    many = tuple(Override(scenario=str(n), parameter="plant.feed_limit_t", factor=1.0) for n in range(501))
    assert "The limit is 500" in faults(replace(CASE, scenarios=many))[0].text


def test_check_case_gives_every_fault_in_plain_words():
    check_case(CASE)
    with pytest.raises(InputError) as caught:
        check_case(
            with_plant(with_furnace(CASE, "H2", min_load_t=900.0, max_load_t=800.0), feed_limit_t=-1.0)
        )
    assert caught.value.problems == (
        "Feed limit: found -1. Enter a number from 0 up.",
        "Furnace H2, Minimum load: found 900, above Maximum load (800). Lower the one or raise the other.",
    )


DOUBTFUL = {
    "plant.0.feed_price_usd_per_kg": with_plant(CASE, feed_price_usd_per_kg=85.0),
    "furnaces.0.coking_rate": with_furnace(CASE, None, coking_rate=0.49),
    "products.0.price_usd_per_kg": with_product(CASE, "ethylene", price_usd_per_kg=0.00034),
    "plant.0.max_dilution": fitted(with_plant(CASE, max_dilution=0.9), "dilution", 0.0, 0.8),
    "furnaces.1.min_load_t": fitted(with_furnace(CASE, "H2", min_load_t=100.0), "relative load", 0.2, 2.0),
    "furnaces.2.max_conversion": fitted(
        with_furnace(CASE, "H3", max_conversion=0.95), "conversion", 0.1, 0.9
    ),
    "plant.0.max_demethanizer_bar": fitted(
        with_plant(CASE, max_demethanizer_bar=60.0, outlet_rise_per_bar=0.1), "outlet pressure", 0.1, 4.0
    ),
    "settings.0.handover_pace": with_settings(CASE, handover_pace=1.0),
    "furnaces.0.longest_run_weeks": with_furnace(CASE, "H1", longest_run_weeks=5),
    "furnaces.0.weeks_on_line": with_furnace(
        with_settings(CASE, heat_clock="true age"), "H1", weeks_on_line=3.0
    ),
    "products.1.target_stock_t": with_product(
        CASE, "propylene", target_stock_t=100.0, target_penalty_usd_per_t=0.0
    ),
    "products.0.start_stock_t": with_product(CASE, "ethylene", start_stock_t=1e5),
    "events.0.last_week": with_event(CASE, "H1", "own plan", 2, 6),
    "scenarios.0.value": replace(
        CASE, scenarios=(Override(scenario="A", parameter="Feed price", value=85.0),)
    ),
    "scenarios.0.factor": replace(
        CASE, scenarios=(Override(scenario="A", parameter="Longest run", factor=2.0),)
    ),
}


@pytest.mark.parametrize("place", DOUBTFUL)
def test_each_caution_is_given_once_at_its_place(place):
    assert (faults(DOUBTFUL[place]), places(cautions(DOUBTFUL[place]))) == ([], [place])


def test_a_roughness_limit_beyond_the_fit_matters_only_if_it_can_be_reached():
    def warned(case, high):
        return "furnaces.0.max_roughness" in places(cautions(fitted(case, "roughness", 0.0005, high)))

    assert not warned(CASE, 0.004) and warned(CASE, 0.001)
    unlimited = with_furnace(FREE, None, max_roughness=0.05)
    assert warned(unlimited, 0.004) and not warned(unlimited, 0.007)
    assert not warned(with_furnace(unlimited, None, longest_run_weeks=4), 0.004)


def test_an_input_that_a_scenario_uses_is_not_called_unused():
    scenario = Override(scenario="Free", parameter="settings.policy", value="free")
    assert cautions(replace(with_settings(CASE, handover_pace=1.0), scenarios=(scenario,))) == []
