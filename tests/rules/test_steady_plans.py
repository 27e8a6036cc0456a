"""A plan with operating rules holds still, spreads its shortfalls, and says what that costs."""

from dataclasses import replace
from functools import cache

import openpyxl
import pytest

from gdp_furnaces import solve, write_report
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs.stages.odd_plans import oddities
from gdp_furnaces.problem import resolve
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_product, with_settings
from tests.rules.ruled_plant import SCHEDULE, operated, ruled_plan, ruled_plant, without_operating_rules


@cache
def steady():
    case = replace(ruled_plant(), events=ruled_plant().events[:2])  # the retube and the derate
    for name, (start,) in ((name, starts) for name, starts in SCHEDULE.items() if starts):
        case = with_dated(case, "own plan", start, furnace=name)
    return solve(case, schedule=SCHEDULE)


def movement(plan):
    running = plan.furnaces.where(plan.furnaces["state"] == "run")
    return running["load_t"].unstack(0).diff().abs().sum().sum()


def test_a_steady_plan_moves_less_within_its_allowance():
    result = steady()
    best = solve(with_settings(result.case, steadiness_share=0.0), schedule=SCHEDULE, advise=False).plan
    assert result.audit.passed and movement(result.plan) < movement(best)
    assert result.steadiness_usd == pytest.approx(best.profit_usd - result.profit_usd, abs=1)
    assert 0 < result.steadiness_usd <= 1e-4 * best.profit_usd


def test_the_advice_gives_the_peaks_of_the_steadied_plan():
    furnaces = steady().plan.furnaces
    for run in steady().advice.run_limits.itertuples():
        days = furnaces.loc[run.furnace].loc[run.first_day : run.last_day].query("state == 'run'")
        assert (run.peak_tmt_c, run.peak_inlet_bar) == (days["tmt_c"].max(), days["inlet_bar"].max())


def test_a_shortfall_is_spread_evenly():
    case = with_furnace(without_operating_rules(modern_plant(0, 1, 2)), None, standby_fuel_share=None)
    case = with_dated(with_settings(case, stock_value_share=0.0), "outage", 3, 5)
    case = with_product(case, "ethylene", start_stock_t=2500.0)

    def delivered(share):
        result = solve(with_settings(case, steadiness_share=share), schedule="F-101=;F-102=", advise=False)
        return result.plan.products.loc["ethylene"].eval("sold_t / demand_t").loc[:5]

    assert delivered(None).min() < 0.2
    assert delivered(1e-4).max() - delivered(1e-4).min() < 0.01


def test_the_rules_cost_what_the_plant_earns_without_them():
    _, free = operated(without_operating_rules(steady().case))
    assert steady().rules_cost_usd == pytest.approx(1000 * free.objective - steady().profit_usd, abs=5)


def test_the_report_shows_the_cost_and_the_retube_and_no_loss_against_the_same_schedule(tmp_path):
    book = openpyxl.load_workbook(write_report(steady(), tmp_path / "report.xlsx"), data_only=True)
    rows = {row[0]: [cell for cell in row[1:] if cell is not None] for row in book["Summary"].values}
    assert rows["Operating rules ($)"][0] == pytest.approx(steady().rules_cost_usd)
    assert rows["Gain over your plan ($)"][0] == pytest.approx(0, abs=1)
    assert any("R: retube." in str(row[0]) for row in book["Schedule"].values)
    assert "The retube on the Calendar." in set(steady().advice.run_limits["ended_by"])


def test_a_typed_end_coke_cost_warns_if_more_furnaces_fall_due_than_the_crews_can_take():
    def warnings(crews, coke_cost):
        case = with_settings(ruled_plant(), crew_limit=crews, coke_value_share=coke_cost)
        worn = with_furnace(case, None, run_days=2.0)
        return [text for text in oddities(resolve(worn), ruled_plan(), SCHEDULE) if "fall due" in text]

    (warning,) = warnings(1, 1.0)
    assert "F-103" in warning and "End coke cost" in warning
    assert not warnings(3, 1.0) and not warnings(1, None)
