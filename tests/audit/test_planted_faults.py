"""A sound plan passes, and each check fails on a fault that is planted for it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from gdp_furnaces import solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.chemistry import COLUMN_KEYS
from gdp_furnaces.plan import COSTS, REVENUES
from tests.audit.daily_plant import daily_plant, plan_of, with_dated
from tests.plants import (
    small_plant,
    with_event,
    with_furnace,
    with_plant,
    with_product,
    with_settings,
    with_week,
)

SCHEDULE = {"H1": (3, 7), "H2": (2, 6), "H3": (1, 5)}


@cache
def solved(policy):
    if policy == "daily":
        return daily_plant(), plan_of(daily_plant())
    case = small_plant(policy=policy)
    return case, solve(case, schedule=SCHEDULE, verify=False, advise=False).plan


def nudge(table, row, column, by=0.5):
    def plant(case, plan):
        frame = getattr(plan, table).copy()
        frame.loc[row, column] = by if isinstance(by, str) else frame.loc[row, column] + by
        return case, replace(plan, **{table: frame})

    return plant


def rule(change, *where, **values):
    return lambda case, plan: (change(case, *where, **values), plan)


def cleanups(*weeks):
    return lambda case, plan: (case, replace(plan, schedule={**plan.schedule, "H1": weeks}))


def changed(table, change):
    return lambda case, plan: (case, replace(plan, **{table: change(getattr(plan, table))}))


def extra_week(case, plan):
    return case, replace(plan, plant=pd.concat([plan.plant, plan.plant.iloc[-1:]]))


H1 = ("H1", 1)
ETHYLENE = ("ethylene", 2)

# {check: (fault, where it must be found)}
CYCLIC_FAULTS = {
    "Tables have each row once, and no gaps": (extra_week, "plant table"),
    "Schedule gives each furnace its weeks, in order": (cleanups(3, 99), "H1"),
    "Two decokes a furnace": (cleanups(3), "H1"),
    "Equal peak roughness (eqs. 21-22)": (cleanups(5, 7), "H1"),
    "Final roughness within the first peak (eq. 24)": (cleanups(1, 3), "H1"),
    "Maximum roughness": (rule(with_furnace, "H2", max_roughness=0.002), "H2, week"),
    "Pinned decokes": (rule(with_event, "H1", "pinned", 4, 6), "H1, weeks 4 to 6"),
    "Forbidden decoke weeks": (rule(with_event, "H1", "forbidden", 6, 7), "H1, week 7"),
    "No feed in an outage": (rule(with_event, "H1", "outage", 4), "H1, week 4"),
    "Crew limit": (rule(with_week, 6, crew_limit=0), "week 6"),
    "States follow the schedule": (nudge("furnaces", H1, "state", "cleanup"), "H1, week 1"),
    "Roughness follows the schedule": (nudge("furnaces", H1, "roughness", 1e-8), "H1, week 1"),
    "Age follows the schedule": (nudge("furnaces", H1, "age_weeks", 1), "H1, week 1"),
    "Furnace load bounds": (nudge("furnaces", ("H1", 3), "load_t"), "H1, week 3"),
    "Conversion bounds": (rule(with_furnace, "H2", max_conversion=0.5, min_conversion=0.4), "H2, week"),
    "Coil inlet pressure limit": (rule(with_furnace, "H3", max_inlet_bar=1.0), "H3, week"),
    "Coil pressures (f1)": (nudge("furnaces", H1, "inlet_bar", 1e-4), "inlet, H1, week 1"),
    "Yields (f2)": (nudge("furnaces", H1, "butane_out_t", 0.001), "butane, H1, week 1"),
    "Carbon balance": (nudge("furnaces", H1, "ethylene_out_t", 0.01), "H1, week 1"),
    "Hydrogen balance": (nudge("furnaces", H1, "hydrogen_out_t", 0.01), "H1, week 1"),
    "Furnace heat load": (nudge("furnaces", H1, "heat_load_gj"), "H1, week 1"),
    "Fresh feed limit": (rule(with_week, 4, feed_limit_t=100.0), "week 4"),
    "Feed header": (nudge("plant", 2, "from_ethane_tank_t"), "furnace charge, ethane, week 2"),
    "Header totals": (nudge("plant", 2, "recycle_t"), "recycle, week 2"),
    "Furnace outlets mix": (nudge("streams", ("cracked gas", 2), "methane_t"), "methane, week 2"),
    "Dilution bounds": (nudge("plant", 2, "dilution_kg_per_kg"), "week 2"),
    "Demethanizer pressure bounds": (nudge("plant", 2, "demethanizer_bar", -10), "week 2"),
    "Ethylene/ethane ratio": (nudge("plant", 2, "ethylene_ratio_mol_per_mol", 1e-4), "week 2"),
    **{
        f"{column[0].upper()}{column[1:]} (f3)": (
            nudge("streams", (f"{column} top", 2), f"{heavy}_t", 0.001),
            f"{column} top, {heavy}, week 2",
        )
        for column, (_, heavy) in COLUMN_KEYS.items()
    },
    "Acetylene hydrogenation": (nudge("streams", ("residue gas", 2), "hydrogen_t"), "hydrogen, week 2"),
    "No negative flow": (nudge("streams", ("recycle", 2), "pentane_t", -0.5), "recycle, pentane, week 2"),
    "Ethylene recycle": (nudge("plant", 2, "ethylene_recycle_t"), "week 2"),
    "Compressor load": (nudge("plant", 2, "compressor_t"), "week 2"),
    "C2 splitter load": (nudge("plant", 2, "splitter_t"), "week 2"),
    "Tube metal temperature": (changed("furnaces", lambda table: table.assign(tmt_c=1000.0)), "H1, week 1"),
    "Surplus burned only where allowed": (nudge("products", ETHYLENE, "burned_t"), "ethylene, week 2"),
    "Surplus recycled only as it is made": (
        nudge("products", ("propane", 2), "recycled_t"),
        "propane, week 2",
    ),
    "Production": (nudge("products", ETHYLENE, "made_t"), "ethylene, week 2"),
    "Demand is the case's": (nudge("products", ETHYLENE, "demand_t"), "ethylene, week 2"),
    "Sales within demand": (nudge("products", ETHYLENE, "sold_t", 9000), "ethylene, week 2"),
    "Unmet demand": (nudge("products", ETHYLENE, "unmet_t"), "ethylene, week 2"),
    "Ethane tank flows": (nudge("plant", 2, "to_ethane_tank_t", -9000), "to the tank, week 2"),
    "Tank balances": (rule(with_product, "butane", start_stock_t=99.0), "butane, week 1"),
    "Tank bounds": (rule(with_plant, ethane_min_t=9000.0, ethane_max_t=9999.0), "ethane, week"),
    "Total heat load": (nudge("plant", 2, "heat_load_gj"), "week 2"),
    "Furnace fuel": (nudge("plant", 2, "furnace_fuel_gj"), "week 2"),
    "Boiler fuel": (nudge("plant", 2, "boiler_fuel_gj"), "week 2"),
    "Residue gas heating value": (nudge("plant", 2, "residue_gas_gj"), "week 2"),
    **{
        f"Money: {line.removesuffix('_usd').replace('_', ' ').replace('cleanup', 'decoke')}": (
            nudge("economics", 2, line, 5),
            "week 2",
        )
        for line in (*REVENUES, *COSTS)
    },
    "Profit": (lambda case, plan: (case, replace(plan, profit_usd=plan.profit_usd + 20)), "all weeks"),
}
FREE_FAULTS = {
    "Decokes take their full length": (rule(with_furnace, "H1", cleanup_weeks=5), "H1, week 7"),
    "A decoke under way is finished": (rule(with_furnace, "H1", cleanup_weeks_left=1), "H1, week 1"),
    "Shortest run": (rule(with_furnace, "H1", shortest_run_weeks=4), "H1, week"),
    "Longest run": (rule(with_furnace, "H1", longest_run_weeks=2), "H1, week"),
    "Handover pace": (rule(with_settings, handover_pace=0.01), "after the horizon"),
}
DAILY_FAULTS = [
    ("Tables have each row once, and no gaps", changed("plant", lambda t: t.rename_axis("week")), "plant"),
    ("Schedule gives each furnace its days, in order", cleanups(3), "H1"),
    ("Forbidden decoke days", rule(with_dated, "forbidden", 5, 6), "F-103, day 5"),
    ("Pinned decokes", rule(with_dated, "pinned", 4), "F-101, days 4 to 4"),
    ("No feed in an outage", rule(with_dated, "outage", 13), "day 13"),
    ("Crew limit", rule(with_dated, "crew", 5, amount=0), "day 5"),
    ("Frozen days follow the own plan", rule(with_settings, frozen_days=4), "F-103, day 4"),
    ("Frozen days follow the own plan", rule(with_furnace, "F-103", frozen_days=4), "F-103, day 4"),
    ("No new decoke within the notice days", rule(with_settings, notice_days=4), "F-103, day 4"),
    ("States follow the schedule", rule(with_furnace, "F-103", cleanup_days=3), "F-103, day 6"),
    ("States follow the schedule", rule(with_furnace, "F-101", standby_fuel_share=None), "F-101, day 1"),
    ("A decoke under way is finished", rule(with_furnace, "F-102", cleanup_days_left=1), "F-102, day 1"),
    ("Shortest run", rule(with_furnace, "F-103", shortest_run_weeks=10), "F-103, day 4"),
    ("Longest run", rule(with_furnace, "F-102", longest_run_weeks=6), "F-102, day 14"),
    ("Roughness follows the schedule", rule(with_furnace, "F-102", coking_per_point=0.051), "F-102"),
    ("Roughness follows the schedule", rule(with_furnace, "F-102", coking_load_power=0.51), "F-102"),
    ("Age follows the schedule", rule(with_furnace, "F-102", usual_conversion=0.651), "F-102"),
    ("Furnace load bounds", rule(with_furnace, "F-102", min_load_t=1.0, max_load_t=3000.0), "F-102"),
    ("Furnace heat load", rule(with_furnace, "F-101", standby_fuel_share=0.26), "F-101, day 1"),
    ("Tube metal temperature", rule(with_furnace, "F-102", tmt_per_point_k=3.0), "F-102"),
    ("Tube metal temperature", rule(with_furnace, "F-102", tmt_per_load_percent_k=1.4), "F-102"),
    ("Tube metal temperature", nudge("furnaces", ("F-102", 2), "tmt_c", np.nan), "F-102, day 2"),
    ("Tube metal temperature limit", rule(with_furnace, "F-103", run_days=57.9), "F-103"),
    ("Fresh feed limit", rule(with_week, 2, feed_limit_t=3000.0), "day"),
    ("Feed header", nudge("products", ("propane", 2), "recycled_t"), "recycle, propane, day 2"),
    ("Compressor limit", rule(with_plant, compressor_limit_t=14_999.0), "day"),
    ("C2 splitter limit", rule(with_week, 2, splitter_limit_t=15_499.0), "day"),
    ("Ethylene recycle", rule(with_plant, ethylene_recycle_share=0.021), "day"),
    ("Boiler fuel", nudge("plant", 2, "ethylene_recycle_t"), "day 2"),
    ("Demand is the case's", rule(with_dated, "ship", 3, amount=1.0), "ethylene, day 3"),
    ("Surplus burned only where allowed", rule(with_product, "butane", surplus="none"), "butane"),
    ("Surplus recycled only as it is made", nudge("products", ("propane", 2), "recycled_t", 50), "day 2"),
    ("Tank balances", nudge("products", ("butane", 2), "burned_t"), "butane, day 2"),
    ("Money: surplus fuel", nudge("products", ("butane", 2), "burned_t"), "day 2"),
    ("Money: handover", rule(with_settings, stock_value_share=0.71), "day 14"),
    ("Money: handover", rule(with_settings, coke_value_share=1.1), "day 14"),
]
FAULTS = [
    *(pytest.param("cyclic", check, *fault, id=check) for check, fault in CYCLIC_FAULTS.items()),
    *(pytest.param("free", check, *fault, id=check) for check, fault in FREE_FAULTS.items()),
    *(pytest.param("daily", *fault, id=f"by the day: {fault[0]}") for fault in DAILY_FAULTS),
]


@pytest.mark.parametrize("policy", ["cyclic", "free", "daily"])
def test_a_solved_plan_passes_and_every_check_has_its_fault(policy):
    audit = audit_plan(*solved(policy))
    assert audit.passed
    assert audit.max_residual < 1e-6
    assert set(audit.checks["check"]) <= {fault.values[1] for fault in FAULTS}


@pytest.mark.parametrize(("policy", "check", "plant", "where"), FAULTS)
def test_a_planted_fault_fails_its_check(policy, check, plant, where):
    audit = audit_plan(*plant(*solved(policy)))
    row = audit.checks.set_index("check").loc[check]
    assert not row["passed"]
    assert where in row["where"]
    assert not audit.passed


@pytest.mark.parametrize("table", ["furnaces", "plant", "streams", "products", "economics"])
def test_a_gap_in_a_table_fails(table):
    case, plan = solved("cyclic")
    whole = getattr(plan, table)
    broken = [whole.iloc[1:], pd.DataFrame(), *(whole.drop(columns=column) for column in whole)]
    for gap in (np.nan, np.inf):
        broken.append(whole.copy())
        broken[-1].iloc[0, -2] = gap
    for frame in broken:
        assert not audit_plan(case, replace(plan, **{table: frame})).passed


def test_the_order_of_rows_does_not_matter():
    case, plan = solved("free")
    assert audit_plan(case, replace(plan, furnaces=plan.furnaces[::-1], plant=plan.plant[::-1])).passed


def test_a_plan_reaches_the_limits_that_bind():
    """A limit that the model draws too tight leaves a valid plan, which the audit cannot fault."""
    case, plan = solved("daily")
    furnace, highest = case.furnaces[0], plan.furnaces.max(numeric_only=True)
    assert 7 * highest["load_t"] == pytest.approx(furnace.max_load_t)
    assert highest["tmt_c"] == pytest.approx(furnace.max_tmt_c)
    assert 7 * plan.plant.loc[:7, "compressor_t"].max() == pytest.approx(case.compressor_limit_t(1))
    assert 7 * plan.plant.loc[8:, "splitter_t"].max() == pytest.approx(case.splitter_limit_t(2))


def test_the_move_cost_is_no_part_of_the_profit():
    case = with_dated(with_settings(daily_plant(), move_cost_usd=1e5), "own plan", 2, furnace="F-103")
    plan = plan_of(case)
    assert audit_plan(case, plan).passed
    assert plan.profit_usd == pytest.approx(solved("daily")[1].profit_usd)


@pytest.mark.parametrize(
    "change",
    [
        rule(with_settings, coke_value_share=0.0),
        rule(with_furnace, "H2", coking_load_power=0.5),
        rule(with_furnace, "H2", run_days=70.0, clean_tmt_c=1000.0, max_tmt_c=1100.0),
    ],
)
def test_a_value_on_coke_takes_the_place_of_the_handover_pace(change):
    assert "Handover pace" not in set(audit_plan(*change(*solved("free"))).checks["check"])
