"""The paper's two cases at full size."""

import pytest

from gdp_furnaces import solve
from gdp_furnaces.case.schedules import schedule_text
from gdp_furnaces.examples.catalogue import EXAMPLES, case1
from gdp_furnaces.model import formulations
from gdp_furnaces.model.sizes import size
from gdp_furnaces.problem import resolve
from tests.plants import every_schedule

CASES = ("case1", "case2")
# tests/benchmarks/every_schedule.py checks these against the other schedules, and prices Table 4.
BEST = {
    "case1": "H1=7,15;H2=4,12;H3=5,16;H4=3,11;H5=1,9;H6=2,12;H7=6,14;H8=3,11",
    "case2": "H1=7,15;H2=4,12;H3=2,10;H4=2,9;H5=1,9;H6=1,10;H7=5,12;H8=3,11",
}
TABLE_4_LOSS_USD = {"case1": 122_300, "case2": 5963}
PUBLISHED_PEAKS = {
    "case1": {"H1": 0.00313, "H2": 0.00456, "H4": 0.003535, "H7": 0.002917},
    "case2": {"H3": 0.0045, "H4": 0.0045},
}


@pytest.mark.parametrize("name", CASES)
def test_the_search_closes_on_the_best_of_all_schedules(paper_result, name):
    result = paper_result(name)
    assert result.status == "search closed"
    assert result.gap <= 1e-5
    assert schedule_text(result.schedule) == BEST[name]
    assert result.audit.max_residual < 1e-6
    assert result.plan.product_totals("unmet_t")["ethylene"] == 0
    assert result.warnings == ()


@pytest.mark.parametrize("name", CASES)
def test_the_papers_formulation_agrees_and_relaxations_are_in_order(paper_result, name):
    result = paper_result(name)
    verification = result.verification
    assert list(verification.equations["equation"]) == list(range(1, 61))
    assert verification.equations["passed"].all()
    assert verification.paper_plan.profit_usd == pytest.approx(result.profit_usd, rel=1e-6)
    bounds = verification.relaxations_usd
    assert result.profit_usd < bounds["hull"] < bounds["bigm"] < bounds["paper"]
    profits = {formulation: each.profit_usd for formulation, each in verification.at_schedule.items()}
    assert profits == pytest.approx(dict.fromkeys(bounds, result.profit_usd), abs=0.01)
    assert verification.passed and verification.sizes["paper"].binaries == 1024


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("formulation", ["bigm", "hull"])
def test_table_4_is_feasible_with_its_peaks_and_one_profit(paper_result, name, formulation):
    best = paper_result(name)
    table_4 = best.case.schedule_of("published")
    result = solve(best.case, formulation=formulation, schedule=table_4, verify=False, advise=False)
    assert (result.status, result.schedule) == ("schedule fixed", table_4)
    assert result.profit_usd == pytest.approx(best.published.profit_usd, rel=1e-6)  # priced by `calendar`
    assert best.profit_usd - result.profit_usd == pytest.approx(TABLE_4_LOSS_USD[name], abs=10)
    peaks = result.plan.furnaces["roughness"].groupby("furnace").max()
    for furnace, peak in PUBLISHED_PEAKS[name].items():
        assert peaks[furnace] == pytest.approx(peak, abs=5e-6)


def test_the_best_plans_meet_the_published_totals(paper_result):
    first, second = (paper_result(name).plan for name in CASES)
    first_stock, second_stock = (plan.products.loc["ethylene", "stock_t"] for plan in (first, second))
    assert first.profit_usd == pytest.approx(23_686_667.66, rel=0.001)
    assert first_stock.sum() == pytest.approx(20_000, rel=0.1)
    assert 0.003 < 1 - second.profit_usd / first.profit_usd < 0.009
    assert second_stock.sum() > 115_000
    assert second_stock[1] == pytest.approx(7800, rel=0.03)
    for plan, published in (first, [1890, 447]), (second, [1716, 433]):
        made = plan.product_totals("made_t")
        assert [made["propylene"], made["propane"]] == pytest.approx(published, rel=0.05)


def test_the_weekly_profit_falls_over_18_weeks_as_published(paper_result):
    best = "H1=7,15;H2=5,14;H3=3,12;H4=4,13;H5=2,11;H6=2,12;H7=8,18;H8=6,17"  # its search is slow
    longer = solve(EXAMPLES["case1_18_weeks"](), schedule=best, verify=False, advise=False)
    change = longer.profit_usd / 18 / (paper_result("case1").profit_usd / 16) - 1
    assert change == pytest.approx(1_464_545 / 1_480_416 - 1, abs=0.005)


def test_marginal_values_agree_with_finite_differences(paper_result):
    values = paper_result("case1").advice.marginal_values.set_index("limit")
    assert values["agrees"].all()
    assert values.loc["Fresh feed limit", "dual_usd_per_t"] > 1
    assert values.loc["H1 maximum load", "dual_usd_per_t"] > 0
    assert values.loc["Gasoline tank size", "dual_usd_per_t"] == 0


def test_the_rules_leave_10735_schedules_with_table_4_among_them():
    admissible = every_schedule(case1())
    assert len(admissible) == 10_735
    assert all(EXAMPLES[name]().schedule_of("published") in admissible for name in CASES)


def test_the_papers_formulation_has_1024_binaries():
    counts = size(formulations.build(resolve(case1()), "paper", {}))
    assert (counts.binaries, counts.disjunctions) == (1024, 0)
