import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gdp_furnaces import solve
from gdp_furnaces.jobs.stages.verification import check_equations
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from tests.plants import small_plant, with_event, with_furnace, with_plant, with_settings, with_week


@cache
def solved():
    return solve(small_plant(2, 7), schedule="H1=3,7;H2=2,6", advise=False)


def failures(plan, case=None):
    case = case or solved().case
    equations = check_equations(formulations.build(resolve(case), "paper", {}), resolve(case), plan)
    return dict(equations.loc[~equations["passed"], ["equation", "where"]].values)


def test_a_sound_plan_passes_and_the_papers_formulation_finds_it_alone():
    result = solved()
    assert failures(result.plan) == {}
    assert result.verification.notes == ()
    assert result.verification.paper_plan.profit_usd == pytest.approx(result.profit_usd, rel=1e-6)


@pytest.mark.parametrize(
    ("table", "row", "column", "change", "expected", "where"),
    [
        ("furnaces", ("H1", 1), "roughness", -1e-5, {15, 42}, "H1, week 1"),
        ("furnaces", ("H1", 5), "roughness", 1e-5, {18, 42}, "H1, week 5"),
        ("furnaces", ("H2", 7), "roughness", 1e-5, {20, 42}, "H2, week 7"),
        ("furnaces", ("H1", 2), "heat_load_gj", 5, {34, 38, 39}, "H1, week 2"),  # BM3 has no room to spare
        ("furnaces", ("H2", 4), "heat_load_gj", -5, {35, 39}, "H2, week 4"),
        ("furnaces", ("H1", 3), "conversion_fraction", 0.6, {40}, "H1, week 3"),
        ("furnaces", ("H1", 4), "inlet_bar", 0.01, {42, 43, 44}, "H1, week 4"),
        ("furnaces", ("H1", 4), "methane_out_t", 1, {44, 54}, "H1, methane, week 4"),
        ("furnaces", ("H1", 3), "methane_out_t", 1, {46, 54}, "H1, methane, week 3"),
        ("furnaces", ("H1", 4), "methane_out_t", np.nan, {43, 44, 45, 46, 54}, "H1, methane, week 4"),
        ("plant", 4, "ethylene_ratio_mol_per_mol", 0.01, {47}, "week 4"),
        ("plant", 4, "fresh_feed_t", 1, {48}, "ethane, week 4"),
        ("plant", 7, "ethane_stock_t", 1, {55}, "week 7"),
        ("products", ("butane", 7), "stock_t", 1, {58}, "butane, week 7"),
        ("products", ("propane", 2), "sold_t", 100, {58, 59, 60}, "propane, week 2"),
        ("products", ("propane", 2), "unmet_t", 1, {60}, "propane, week 2"),
    ],
)
def test_a_planted_fault_fails_its_own_equations(table, row, column, change, expected, where):
    wrong = getattr(solved().plan, table).copy()
    wrong.loc[row, column] += change
    failed = failures(replace(solved().plan, **{table: wrong}))
    assert set(failed) == expected
    assert failed[min(expected)] == where


def test_a_schedule_that_breaks_a_rule_fails_that_rule():
    case, plan = solved().case, solved().plan
    unequal = solve(case, schedule="H1=3,6;H2=2,6", verify=False, advise=False).plan
    assert set(failures(unequal, with_settings(case, peak_tolerance=1e-7))) in ({21}, {22})
    assert set(failures(plan, with_settings(case, crew_limit=0))) == {29}
    assert {30, 32} <= set(failures(replace(plan, schedule={**plan.schedule, "H1": (2, 7)})))


def flat_plant(seed):
    """Low demand and odd prices, which give the operation several local optima."""
    draw = random.Random(seed)
    case = small_plant(*draw.choice([(1, 6), (2, 7), (3, 8), (2, 10), (3, 9)]))
    share = draw.choice([0.3, 0.6, 0.8, 1, 1.2])
    for week in case.weeks:
        ethylene = week.demand_t["ethylene"] * share * draw.uniform(0.7, 1.3)
        case = with_week(case, week.number, demand_t={**week.demand_t, "ethylene": ethylene})
    fuel, feed = draw.uniform(0.5, 4), draw.uniform(0.02, 0.3)
    case = with_plant(case, fuel_price_usd_per_gj=fuel, feed_price_usd_per_kg=feed)
    case = with_settings(case, peak_tolerance=draw.choice([0.00015, 0.0003, 0.001]))
    if draw.random() < 0.4:
        case = with_event(case, "H1", "outage", draw.randint(1, case.horizon))
    return with_furnace(case, None, max_inlet_bar=3.7) if draw.random() < 0.3 else case


@pytest.mark.parametrize("seed", [8, 39, 45])
def test_a_poor_local_optimum_is_not_taken_for_a_difference_between_formulations(seed):
    """From a neutral start, `hull` ends too low on the first of these, and `paper` on the others."""
    result = solve(flat_plant(seed), advise=False)
    assert result.verification.passed
    profits = [each.profit_usd for each in result.verification.at_schedule.values()]
    assert profits == pytest.approx([result.profit_usd] * 3, rel=1e-6)
