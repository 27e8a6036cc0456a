"""Published against ours: a miss shows as a miss."""

from dataclasses import replace

import pytest

from gdp_furnaces import read_case
from gdp_furnaces.case.data import Reference
from gdp_furnaces.examples.paper_cases import case1, case1_18_weeks, case2
from gdp_furnaces.report.plan.analysis.edited_inputs import edited_inputs
from gdp_furnaces.report.plan.analysis.paper_findings import paper_findings
from gdp_furnaces.results.solution import Rival
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import with_event, with_furnace, with_product, with_settings, with_week
from tests.report.samples import moved, row, rows, solved, text, written


def test_each_reference_stands_beside_our_figure(tmp_path):
    result = solved()
    profit, made = result.profit_usd, result.plan.product_totals("made_t")
    stock = result.plan.products.loc["ethylene", "stock_t"]
    expected = [
        ("profit", profit * 1.004, "equal to", profit, "match"),
        ("weekly profit", profit / 8 * 1.006, "about", profit / 8, "MISS"),
        ("propylene made", made["propylene"] * 1.04, "equal to", made["propylene"], "match"),
        ("propane made", made["propane"] * 1.08, "equal to", made["propane"], "MISS"),
        ("ethylene stock after week 1", stock[1] * 1.08, "about", stock[1], "match"),
        ("ethylene stock summed over weeks", stock.sum() + 1, "over", stock.sum(), "MISS"),
    ]
    references = tuple(
        Reference(quantity=quantity, value=value, role="predicted", qualifier=qualifier)
        for quantity, value, qualifier, *_ in expected
    )
    case = replace(result.case, references=references)
    sheet = written(replace(result, case=case, published=Rival(moved(result), profit - 40)), tmp_path)[
        "Published"
    ]
    found = [line for line in rows(sheet) if "predicted" in line]
    assert [line[-1] for line in found] == [verdict for *_, verdict in expected]
    assert [line[3] for line in found] == pytest.approx([ours for *_, ours, _ in expected])
    assert row(sheet, "H1") == [", ".join(map(str, s["H1"])) for s in (result.schedule, moved(result))]
    assert f"This plan earns {profit:,.0f} $: 40 $" in text(sheet)


def test_once_the_inputs_are_edited_nothing_is_a_miss(tmp_path):
    case = replace(solved().case, references=case1().references)
    sheet = written(replace(solved(), case=case), tmp_path)["Published"]
    assert "The inputs are no longer the paper's" in text(sheet)
    assert "it has 3 furnaces, not 8; it has 8 weeks, not 16" in text(sheet)
    assert "inputs differ" in row(sheet, "Profit ($)")
    assert "MISS" not in text(sheet)


@pytest.mark.parametrize("example", [case1, case2, case1_18_weeks])
def test_the_papers_cases_count_as_unedited_through_a_workbook(example, tmp_path):
    assert edited_inputs(read_case(write_case(example(), tmp_path / "case.xlsx"))) == []


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (
            with_product(case1(), "ethylene", price_usd_per_kg=0.4),
            ["Price of ethylene (on Products, in $/kg) is 0.4, not 0.34"],
        ),
        (
            with_week(case2(), 3, feed_limit_t=7000.0),
            ["Week's feed limit of week 3 (on Weeks, in t/week) is 7000, not a blank"],
        ),
        (with_event(case1(), "H1", "outage", 2), ["the Calendar sheet has 1 line that the paper lacks"]),
        (with_event(with_settings(case1(), name="Mine", bm1_weeks=40.0), "H1", "own plan", 2), []),
        (with_furnace(case1(), "H2", longest_run_weeks=9), []),
    ],
)
def test_an_edit_is_named_if_the_plan_depends_on_it(case, said):
    assert edited_inputs(case) == said


def with_tables(result, **tables):
    return replace(result, plan=replace(result.plan, **tables))


@pytest.mark.parametrize(("sign", "verdict"), [(1, "holds"), (-1, "MISS")])
def test_each_finding_follows_the_figures(sign, verdict):
    result = solved()
    furnaces, products = result.plan.furnaces.copy(), result.plan.products.copy()
    furnaces["state"] = ["cleanup" if week == 4 else "run" for _, week in furnaces.index]
    furnaces["load_t"] = [1500 + 10 * (place * 7 % 11) for place in range(len(furnaces))]
    furnaces["conversion_fraction"] = 0.6 - sign * 1e-5 * furnaces["load_t"]
    products.loc[("ethylene", 4), "made_t"] = 5000 - sign * 4999
    ship = with_week(result.case, 3, demand_t={**result.case.weeks[2].demand_t, "ethylene": 50000.0})
    ship = with_event(with_event(ship, "H1", "published", 1), "H2", "published", 3)
    schedule = {"H1": (2, 6), "H2": (3 if sign > 0 else 4, 7), "H3": (4, 8)}
    planted = with_tables(replace(result, case=ship), furnaces=furnaces, products=products, schedule=schedule)
    assert [finding.verdict for finding in paper_findings(planted)] == [verdict] * 3


def test_early_cleanups_are_not_judged_under_steady_demand():
    assert paper_findings(solved())[-1].verdict == "not tested"
