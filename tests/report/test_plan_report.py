"""The report of one plan, read back."""

import zipfile
from dataclasses import replace
from datetime import date, datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from openpyxl.utils import range_boundaries

from gdp_furnaces import solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.writing.columns import line_count
from gdp_furnaces.report import write_report
from gdp_furnaces.results.solution import Rival
from tests.plants import small_plant, with_event, with_settings, with_week
from tests.report.samples import advised, row, rows, solved, text, unsound, verified, written

RED = "FFC00000"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("report")


@pytest.fixture(scope="module")
def book(folder):
    return written(advised(verified(solved())), folder)


def loud(sheet):
    return [
        cell.value
        for line in sheet.iter_rows()
        for cell in line
        if cell.value and cell.fill.fgColor.rgb == RED
    ]


def test_the_summary_gives_the_result_and_claims_no_proof(book):
    summary, result = book.worksheets[0], solved()
    assert summary.title == "Summary"
    assert "Best found, search closed" in text(summary)
    assert row(summary, "Profit ($)")[0] == pytest.approx(result.profit_usd)
    assert row(book["Outlook"], "Search bound ($)")[0] == pytest.approx(result.search_bound_usd)
    assert row(summary, "Gain over your plan ($)")[0] == pytest.approx(250)
    assert row(book["Outlook"], "Propylene")[0] == pytest.approx(
        result.plan.product_totals("made_t")["propylene"]
    )
    assert loud(summary) == []


def test_the_grid_marks_each_decoke(book):
    for name, weeks in solved().schedule.items():
        line = next(line for line in book["Schedule"].values if line[0] == name)
        assert tuple(week for week, value in enumerate(line) if value == "D") == weeks


@pytest.mark.parametrize(
    ("sheet", "table", "key", "header", "column"),
    [
        ("Furnaces", "furnaces", ("H2", 8), "Load (t/week)", "load_t"),
        ("Furnaces", "furnaces", ("H3", 8), "Ethylene out (t/week)", "ethylene_out_t"),
        ("Streams", "streams", ("recycle", 3), "Ethane (t/week)", "ethane_t"),
        ("Inventory", "products", ("butane", 5), "Made (t/week)", "made_t"),
        ("Plant", "plant", (4,), "Boiler fuel (GJ/week)", "boiler_fuel_gj"),
    ],
)
def test_tables_hold_the_plan(book, sheet, table, key, header, column):
    _, _, headers, *lines = book[sheet].values
    line = next(line for line in lines if line[: len(key)] == key)
    expected = getattr(solved().plan, table)[column].loc[key if len(key) > 1 else key[0]]
    assert line[headers.index(header)] == pytest.approx(expected)
    assert book[sheet].freeze_panes


def test_charts_draw_the_columns_of_figures_4_to_16(book):
    drawn = set()
    for chart in (*book["Charts"]._charts, *book["Furnace charts"]._charts):
        for series in (series for part in chart._charts for series in part.series):
            sheet, cells = series.val.numRef.f.split("!")
            column, first, _, last = range_boundaries(cells)
            assert last - first + 1 == solved().case.horizon
            drawn.add((book[sheet].cell(first, 1).value, book[sheet].cell(3, column).value))
    plant = (
        "Fresh feed (t/week)",
        "Recycle (t/week)",
        "Furnace charge (t/week)",
        "Ethane stock (t)",
        "Heat load (GJ/week)",
    )
    furnace = ("Roughness", "Ethane conversion (%)", "Load (t/week)", "Heat load (GJ/week)")
    product = ("Made (t/week)", "Sold (t/week)", "Demand (t/week)", "Closing stock (t)")
    assert drawn >= {
        *((1, header) for header in plant),
        *((name, header) for name in solved().schedule for header in furnace),
        *((name, header) for name in ("ethylene", "propane") for header in product),
        *(
            ("cracked gas", f"{name} (t/week)")
            for name in ("Hydrogen", "Methane", "Propylene", "Butane", "Pentane")
        ),
    }


def test_verification_advice_and_inputs_are_there(book):
    profit = solved().profit_usd
    assert [line[0] for line in rows(book["Equations"])[3:]] == [*range(1, 61), "Objective"]
    assert row(book["Summary"], "Relaxation ($)")[1:] == [pytest.approx(1.02 * profit), "not reached"]
    assert row(book["Summary"], "Relaxation above this plan (%)") == pytest.approx([0.03, 0.02])
    assert row(book["Verification"], "Profit") == pytest.approx([profit, profit, 0])
    assert "Hull ran out of time." in text(book["Verification"])
    first, second = solved().schedule["H1"]
    differs = f"H1: weeks {first - 1} and {second - 1} instead of {first} and {second}"
    assert row(book["Advice"], "Fresh feed") == [8, 180.5, 170.25, "differs"]
    assert row(book["Advice"], differs)[1] == 12
    assert any(line[1:4] == ["H2", "Coking rate", 0.00049] for line in rows(book["Inputs"]))
    assert row(book["Versions"], "pyomo")


def test_paper_beside_bigm_comes_with_this_cases_bm5(tmp_path):
    result = verified(solved())
    book = written(
        replace(result, verification=replace(result.verification, ethylene_bm5_t=1234.0)), tmp_path
    )
    assert "BM5 lets a furnace that is partly down make up to 1,234 t" in text(book["Summary"])


def test_a_real_verification_is_reported(tmp_path):
    book = written(solve(small_plant(furnaces=1, weeks=5), schedule="H1=2,5"), tmp_path)
    assert "satisfies all 60 of the paper's equations" in text(book["Summary"])
    assert "gives the same profit" in text(book["Summary"])
    assert "Never binding: Fresh feed limit" in text(book["Advice"])


def test_every_sheet_prints_one_page_wide(book):
    for sheet in book:
        fitted = sheet.sheet_properties.pageSetUpPr.fitToPage
        if sheet.row_breaks.brk:  # which Excel ignores on a sheet that is fitted to pages
            assert not fitted and sheet.page_setup.scale < 100, sheet.title
        else:
            assert fitted or sheet.sheet_state == "hidden", sheet.title
    assert book["Furnace charts"].page_setup.fitToHeight in (None, 1)
    assert book["Summary"].page_setup.fitToHeight in (None, 1)


def test_failures_are_loud(tmp_path):
    result = verified(unsound(solved()), failing=(21, 24))
    book = written(result, tmp_path)
    status, audit, equations = loud(book["Summary"])
    assert status.startswith("AUDIT FAILED") and "Do not use" in status
    assert "Profit (all weeks)" in audit
    assert "eqs. 21, 24" in equations
    assert "search closed" not in text(book["Summary"])
    assert rows(book["Audit"])[4][0] == "Profit"


def test_a_plan_with_gaps_is_still_reported(tmp_path):
    result = solved()
    tables = {
        name: getattr(result.plan, name).copy() for name in ("furnaces", "economics", "products", "plant")
    }
    for table in tables.values():
        table.iloc[:2, 1:] = np.nan
    plan = replace(result.plan, profit_usd=np.nan, **tables)
    broken = replace(
        result, plan=plan, audit=audit_plan(result.case, plan), published=Rival({}, None, ("No.",))
    )
    summary = written(broken, tmp_path)["Summary"]
    assert row(summary, "Profit ($)")[0] == "not a number"
    assert loud(summary)


def test_a_short_search_and_unmet_demand_are_flagged(tmp_path):
    case = small_plant(furnaces=1, weeks=2, policy="free")
    result = solve(with_week(case, 2, demand_t={**case.weeks[1].demand_t, "ethylene": 9000.0}))
    book = written(replace(result, status="time limit", warnings=("Load left the fitted range.",)), tmp_path)
    unmet = result.plan.product_totals("unmet_t")["ethylene"]
    assert "stopped at the time limit" in text(book["Summary"])
    assert f"{unmet:,.1f} t of ethylene, in week 2" in row(book["Summary"], "Unmet demand")[0]
    assert "Load left the fitted range." in text(book["Summary"])
    assert [line[0] for line in rows(book["Summary"])[-2:]] == ["Unmet demand", "Search"]
    assert "Verification" not in book


def test_the_users_own_text_and_dates_come_through(tmp_path):
    names = ["=1+1", "<r>炉</r>", "a!B2 " + "very long name " * 3 + "WWWWWWWWW"]
    case = small_plant(weeks=4, policy="free")
    case = replace(
        case, furnaces=tuple(replace(f, name=n) for f, n in zip(case.furnaces, names, strict=True))
    )
    case = with_settings(
        with_event(case, names[0], "outage", 2), name="=R&D <b>", start_date=date(2027, 1, 4)
    )
    book = written(solve(case, gap=0.01, advise=False), tmp_path, data_only=False)
    assert book["Summary"]["A1"].value == "=R&D <b>"
    assert "O" in row(book["Schedule"], names[0])
    assert row(book["Schedule"], "Starts")[1] == datetime(2027, 1, 11)
    assert {line[0] for line in rows(book["Furnaces"])[3:]} == set(names)
    with_formulas = {
        s.title for s in book for line in s.iter_rows() for cell in line if cell.data_type == "f"
    }
    assert with_formulas == {"Profit", "Weekly profit"}
    assert book["Furnaces"].row_dimensions[12].height >= 2 * 15
    with zipfile.ZipFile(tmp_path / "report.xlsx") as parts:
        for part in parts.namelist():
            ElementTree.fromstring(parts.read(part))


@pytest.mark.parametrize(
    ("words", "lines"),
    [("", 1), ("two words", 1), ("two\nlines", 2), ("word " * 9 + "end", 4), ("炉" * 20, 4)],
)
def test_wrapped_text_gets_its_lines(words, lines):
    assert lines <= line_count(words, 110) <= lines + (lines > 2)


def test_bad_arguments_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        write_report(solved(), str(tmp_path / "report.csv"))
    with pytest.raises(TypeError, match="not a Case"):
        write_report(solved().case, tmp_path / "report.xlsx")
    assert list(tmp_path.iterdir()) == []
