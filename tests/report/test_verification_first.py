"""A cyclic plan's report leads with the verification, and its checks can be traced in Excel."""

import re
from dataclasses import replace
from functools import cache

import pytest

from gdp_furnaces import solve
from gdp_furnaces.case.data import Reference
from tests.plants import small_plant, with_event, with_product, with_week
from tests.report.samples import row, rows, text, written

SCHEDULE = {"H1": (3, 7), "H2": (2, 6)}


@cache
def verified():
    """With an outage, a week of other prices, an edited price, and two units that are not standard."""
    case = with_event(small_plant(2, 7), "H2", "outage", 4)
    case = with_week(case, 5, price_usd_per_kg={"ethylene": 0.5}, fuel_price_usd_per_gj=2.0)
    case = with_product(case, "propylene", price_usd_per_kg=0.3)
    case = replace(
        case,
        references=(Reference(quantity="profit", value=2e6, role="predicted"),),
        units={"plant.feed_limit_t": "t/h", "weeks.demand_t.ethylene": "t/day"},
    )
    return solve(case, schedule=SCHEDULE, advise=False)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(verified(), tmp_path_factory.mktemp("values"))


@pytest.fixture(scope="module")
def formulas(tmp_path_factory):
    return written(verified(), tmp_path_factory.mktemp("formulas"), data_only=False)


def links(sheet):
    return {
        cell.value: cell.hyperlink.location for line in sheet.iter_rows() for cell in line if cell.hyperlink
    }


def test_the_first_page_sets_the_three_formulations_side_by_side(book):
    summary, result = book.worksheets[0], verified()
    verification, names = result.verification, ["paper", "bigm", "hull"]
    assert "Formulation: calendar." in text(summary)
    assert row(summary, "Name in --formulation") == names
    assert row(summary, "Binary variables") == [8 * 14, 5 * 14, 5 * 14, 1024]
    assert row(summary, "Constraints") == [*(verification.sizes[name].constraints for name in names), 12_347]
    assert row(summary, "Continuous variables")[-1] == 5841
    assert row(summary, "Relaxation ($)") == pytest.approx([verification.relaxations_usd[n] for n in names])
    assert row(summary, "Profit at this schedule ($)") == pytest.approx([result.profit_usd] * 3)
    assert row(summary, "Difference from this plan ($)") == pytest.approx([0, 0, 0], abs=0.011)


def test_the_first_page_links_to_every_other_sheet_and_none_is_empty(book):
    shown = [sheet.title for sheet in book.worksheets[1:] if sheet.sheet_state == "visible"]
    assert shown[:3] == ["Verification", "Disjuncts", "Equations"]
    assert list(links(book["Summary"]).items()) == [(name, f"'{name}'!A1") for name in shown]
    assert all(book[name]["A1"].value for name in shown)


def test_the_disjuncts_stand_beside_the_papers_binaries(book):
    def of_h2(label):
        return row(book["Disjuncts"], label, 1)

    for label in ("Pyomo's big-M", "Pyomo's hull"):
        assert of_h2(f"{label}: cycle") == [1, 1, 2, 2, 2, 2, 3]
        assert of_h2(f"{label}: state") == ["run", "shut", "run", "shut", "run", "shut", "run"]
    assert of_h2("z2: in the second cycle") == [0, 0, 1, 1, 1, 1, 0]
    assert of_h2("y2: the second decoke") == [0, 0, 0, 0, 0, 1, 0]
    assert of_h2("y3: either decoke") == [0, 1, 0, 0, 0, 1, 0]
    assert of_h2("They agree") == ["yes"] * 7


def test_each_table_and_figure_of_the_paper_is_found_by_its_number(book):
    sheet = book["Tables and figures"]
    assert re.findall(r"(?m)^Table (\d)\.", text(sheet)) == ["1", "2", "3", "4"]
    assert row(sheet, "Propylene") == pytest.approx([0.24815, 0.3, 0.05185])
    assert row(sheet, "H1", 1) == [5, 11, 6, 13, *SCHEDULE["H1"]]
    assert list(links(sheet)) == [f"Figure {number}" for number in range(4, 17)]
    for label, address in links(sheet).items():
        name, first = re.match(r"'(.+)'!A(\d+)", address).groups()
        target, first = book[name], int(first)
        charts = (chart for chart in target._charts if chart.anchor._from.row + 1 == first)
        titles = [chart.title.tx.rich.p[0].r[0].t for chart in charts]
        titles += [target.cell(number, 1).value or "" for number in (first - 1, first)]
        assert any(re.match(rf"Figures? (\d+ and )?{label.split()[1]}\b", title) for title in titles), label


def test_price_times_tonnes_gives_the_profit_sheets_lines(book):
    sheet, money = book["Price times tonnes"], verified().plan.economics.sum()
    assert row(sheet, "Week 5", 1)[0] == 500
    assert row(sheet, "Total")[0] == pytest.approx(money["ethylene_sales_usd"])
    assert row(sheet, "Difference") == pytest.approx([0] * 9, abs=0.011)


def evaluator(book):
    """Work out the few kinds of formula that a report has, from its constants alone."""
    functions = {"ROUND": round, "MAX": max, "ABS": abs, "SUM": sum}
    functions |= {"IF": lambda test, yes, no: yes if test else no, "AND": lambda *tests: all(tests)}

    @cache
    def value(sheet, address):
        found = book[sheet][address]
        if ":" in address:
            return [value(sheet, cell.coordinate) for line in found for cell in line]
        if found.data_type != "f":
            return found.value
        reference = r"(?:'([^']+)'!)?([A-Z]+\d+(?::[A-Z]+\d+)?)"
        code = re.sub(reference, lambda at: f"value({at[1] or sheet!r}, {at[2]!r})", found.value[1:])
        return eval(code.replace("=", "=="), {**functions, "value": value})

    return value


def test_every_formula_gives_the_value_that_is_stored_with_it(book, formulas):
    value, counts = evaluator(formulas), {}
    for sheet in formulas:
        for cell in (cell for line in sheet.iter_rows() for cell in line if cell.data_type == "f"):
            stored = book[sheet.title][cell.coordinate].value
            computed = value(sheet.title, cell.coordinate)
            expected = computed if isinstance(computed, str) else pytest.approx(computed, rel=1e-9, abs=1e-6)
            assert stored == expected, (sheet.title, cell.coordinate)
            counts[sheet.title] = counts.get(sheet.title, 0) + 1
    lines = len(rows(book["Profit"])) - 3
    assert counts == {
        "Summary": 3 * 4,
        "Verification": 2 * lines + 3 + 23,
        "Disjuncts": 2 * 7,
        "Verification by week": 4 * 7 + 12,
        "Published": 1,
        "Tables and figures": 2 * 2 + 3 + 6,
        "Profit": 3 * lines,
        "Weekly profit": 3 * 7 + lines,
        "Price times tonnes": 9 * (2 * 7 + 3),
    }


def test_a_disagreement_shows_in_the_formula_and_in_its_stored_value(tmp_path):
    verification = verified().verification
    hull = verification.at_schedule["hull"]
    binaries = hull.binaries.copy()
    binaries.loc[("H1", 2), "cycle"] = 2
    wrong = replace(
        verification, at_schedule={**verification.at_schedule, "hull": hull._replace(binaries=binaries)}
    )
    result = replace(verified(), verification=wrong)
    sheet = written(result, tmp_path)["Disjuncts"]
    (cell,) = (cell for line in sheet.iter_rows() for cell in line if cell.value == "NO")
    assert row(sheet, "They agree")[1] == "NO"
    assert evaluator(written(result, tmp_path, data_only=False))("Disjuncts", cell.coordinate) == "NO"
