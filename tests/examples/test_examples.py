from dataclasses import asdict, replace
from pathlib import Path

import pytest

from gdp_furnaces import read_case
from gdp_furnaces.case.schedules import parse_schedule
from gdp_furnaces.examples.base_plant import base_plant
from gdp_furnaces.examples.catalogue import EXAMPLES, case1, case1_18_weeks, case2
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules import cyclic, rules
from tests.plants import small_plant, with_plant, with_product

TABLES = ("furnaces", "components", "products", "yields", "columns", "fitted_ranges", "weeks")
every_example = pytest.mark.parametrize("name", EXAMPLES)


def inputs(case):
    """For each input, the keys that may label it, the most specific first."""
    rows = [(table, asdict(getattr(case, table))) for table in ("settings", "plant", "correlations")]
    rows += [(table, asdict(row)) for table in TABLES for row in getattr(case, table)]
    rows += [("events", {"first_week": e.first_week, "last_week": e.last_week}) for e in case.events]
    rows += [("references", {"value": reference.value}) for reference in case.references]
    for table, row in rows:
        name = row.pop("number", None) or row.pop("name", None)
        for field, value in row.items():
            for cell in [f"{field}.{key}" for key in value] if isinstance(value, dict) else [field]:
                if value is not None:
                    yield f"{table}.{name}.{cell}", f"{table}.{cell}"


def unlabelled(case):
    return [keys[0] for keys in inputs(case) if not any(key in case.origins for key in keys)]


@every_example
def test_every_input_has_an_origin(name):
    case = EXAMPLES[name]()
    assert unlabelled(case) == []
    for origin in case.origins.values():
        label, reason = origin.split(": ", 1)
        assert label in ("paper", "derived", "calibrated", "assumed")
        assert reason


def test_a_missing_origin_is_caught():
    case = case1()
    origins = {key: origin for key, origin in case.origins.items() if key != "furnaces.coking_rate"}
    assert unlabelled(replace(case, origins=origins)) == [f"furnaces.H{n}.coking_rate" for n in range(1, 9)]


def test_every_origin_belongs_to_an_input():
    cases = case1(), case1_18_weeks()
    assert set(cases[1].origins) <= {key for case in cases for keys in inputs(case) for key in keys}


def values(case):
    """{each input's keys: its value}, for the tables that calibration may touch."""
    rows = [(table, asdict(getattr(case, table))) for table in ("plant", "correlations")]
    rows += [(table, asdict(row)) for table in TABLES if table != "weeks" for row in getattr(case, table)]
    return {
        (f"{table}.{row.get('name')}.{field}", f"{table}.{field}"): value
        for table, row in rows
        for field, value in row.items()
    }


def test_whatever_differs_from_the_base_plant_is_labelled_calibrated():
    case, base = case1(), values(base_plant("Base", [0.0]))
    moved = [keys for keys, value in values(case).items() if value != base[keys]]
    labels = {general: case.origins.get(own) or case.origins[general] for own, general in moved}
    assert labels.pop("plant.ethylene_recycle_share").startswith("assumed")
    assert [origin.split(":")[0] for origin in labels.values()] == ["calibrated"] * 8


@pytest.mark.parametrize(
    ("example", "schedule", "profit"),
    [
        (case1, "H1=7,15;H2=6,16;H3=3,12;H4=2,9;H5=1,9;H6=1,10;H7=5,12;H8=3,11", 23_693_125.91),
        (case2, "H1=7,15;H2=4,12;H3=2,10;H4=3,11;H5=1,9;H6=1,10;H7=5,12;H8=3,11", 23_457_654.87),
    ],
    ids=["case1", "case2"],
)
def test_a_workbook_saved_from_the_first_release_gives_its_old_profit(example, schedule, profit):
    """Never rewrite this file. That release's two cases differ only in their demands."""
    case = replace(read_case(Path(__file__).with_name("released_case1.xlsx")), weeks=example().weeks)
    result = solve(case, schedule=schedule, verify=False, advise=False)
    assert result.profit_usd == pytest.approx(profit, abs=1)


def test_the_other_cases_change_only_demand_and_claim_no_prediction():
    first = case1()
    for case in first, case2(), case1_18_weeks():
        own = {part: getattr(first, part) for part in ("settings", "weeks", "events", "references")}
        assert replace(case, **own) == first
        assert {reference.role for reference in case.references} <= {"calibrated", "context"}


def test_demands_are_as_printed():
    totals = [sum(week.demand_t["ethylene"] for week in case.weeks) for case in (case1(), case2())]
    assert totals == [96_320, 95_760]
    assert case1_18_weeks().weeks[:16] == case1().weeks


@pytest.mark.parametrize("example", [case1, case2])
def test_table_4_keeps_the_rules(example):
    case = example()
    published = case.schedule_of("published")
    assert [
        rule
        for f in case.furnaces
        for rule in rules.broken_rules(resolve(case), resolve(case).furnace(f.name), published[f.name])
    ] == []
    assert list(rules.broken_plant_rules(resolve(case), published)) == []


def test_the_papers_rules_admit_a_schedule_over_18_weeks():
    case = case1_18_weeks()
    schedule = parse_schedule("H1=7,15;H2=4,12;H3=3,12;H4=3,11;H5=2,11;H6=1,10;H7=6,14;H8=4,13")
    for furnace in case.furnaces:
        assert schedule[furnace.name] in [
            each.decokes for each in cyclic.admissible(resolve(case), resolve(case).furnace(furnace.name))
        ]
    assert list(rules.broken_plant_rules(resolve(case), schedule)) == []


@every_example
def test_the_bounds_lie_within_the_fitted_ranges(name):
    case = EXAMPLES[name]()
    plant = case.plant
    pressures = (plant.min_demethanizer_bar, plant.max_demethanizer_bar)
    rises = [plant.outlet_rise_per_bar * (bar - plant.reference_demethanizer_bar) for bar in pressures]
    for f in case.furnaces:
        bounds = {
            "relative load": (f.min_load_t / f.rated_load_t, f.max_load_t / f.rated_load_t),
            "roughness": (f.clean_roughness, f.max_roughness),
            "dilution": (plant.min_dilution, plant.max_dilution),
            "conversion": (f.min_conversion, f.max_conversion),
            "outlet pressure": [plant.outlet_pressure_bar + rise for rise in rises],
        }
        assert {span.name for span in case.fitted_ranges} == set(bounds)
        for span in case.fitted_ranges:
            assert all(span.low - 1e-9 <= bound <= span.high + 1e-9 for bound in bounds[span.name])


def operation(fuel_price):
    """The mean settings of a small plant with feed to spare, so that only prices steer it."""
    case = with_product(small_plant(furnaces=3, weeks=6), "butane", price_usd_per_kg=0.05)
    case = with_plant(case, fuel_price_usd_per_gj=fuel_price, feed_limit_t=2 * case.plant.feed_limit_t)
    plan = solve(case, schedule="H1=1,4;H2=2,6;H3=1,5", verify=False, advise=False).plan
    return plan.furnaces[plan.furnaces.state == "run"], plan.plant


def test_each_operating_variable_has_a_trade_off():
    (cheap_furnaces, cheap), (dear_furnaces, dear) = operation(0.0), operation(4.0)
    # Cheap fuel buys selectivity: more steam, more recycle and a higher pressure. Dear fuel does not.
    assert cheap.dilution_kg_per_kg.mean() > dear.dilution_kg_per_kg.mean() + 0.03
    assert cheap.demethanizer_bar.mean() > dear.demethanizer_bar.mean() + 0.5
    assert cheap_furnaces.conversion_fraction.mean() < dear_furnaces.conversion_fraction.mean() - 0.01
    assert cheap_furnaces.load_t.mean() > dear_furnaces.load_t.mean() + 20
