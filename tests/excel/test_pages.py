"""How a written sheet prints."""

import re
import zipfile
from html import unescape

import openpyxl
import pytest

from gdp_furnaces.excel.writing.columns import RESIDUAL, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.excel.writing.style import open_book


def written(path, fill=lambda page: None, name="Plant"):
    book = Book(open_book(path), name)
    fill(ReportPage(book, "Sheet", "Title", [300] * 5))
    book.workbook.close()
    return path


@pytest.mark.parametrize("name", ["O&G cracker", "R&D &[Picture] &P", "&G" * 40, "2 && 3&", "&" * 80])
def test_the_footer_prints_any_name(name, tmp_path):
    with zipfile.ZipFile(written(tmp_path / "a.xlsx", name=name)) as parts:
        (footer,) = re.findall("<oddFooter>(.*)</oddFooter>", parts.read("xl/worksheets/sheet1.xml").decode())
    codes = {"&": "&", "8": "", "L": "", "C": "|", "R": "|", "A": "Sheet", "P": "1", "N": "1"}
    assert re.sub("&(.)", lambda code: codes[code[1]], unescape(footer)) == f" {name}|Sheet|Page 1 of 1"


@pytest.mark.parametrize(
    ("tables", "one_page", "broken"),
    [(1, False, False), (2, False, False), (3, False, True), (9, False, True), (9, True, False)],
)
def test_a_sheet_has_page_breaks_or_is_fitted_to_pages_but_never_both(tables, one_page, broken, tmp_path):
    def fill(page):
        for _ in range(tables):
            page.table([TableColumn("Name")], [["a"]] * 20)
        if one_page:
            page.fit_on_one_page()

    sheet = openpyxl.load_workbook(written(tmp_path / "a.xlsx", fill)).active
    assert bool(sheet.row_breaks.brk) == broken
    assert bool(sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage) != broken
    if broken:
        assert 15 * sheet.page_setup.scale <= 960  # pixels across A4
        assert {sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk} == {"Name"}


def test_a_page_never_breaks_inside_a_table_whose_rows_wrap_or_after_its_heading(tmp_path):
    def fill(page):
        for lines in (1, 3, 2, 4, 1, 3, 4, 2):
            page.heading("Heading", "A note.")
            page.text("A paragraph.")
            page.table([TableColumn("Name")], [["a\n" * lines]] * 8)

    sheet = openpyxl.load_workbook(written(tmp_path / "a.xlsx", fill)).active
    assert len(sheet.row_breaks.brk) >= 3
    assert {sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk} == {"Heading"}


def test_a_sheet_is_not_shrunk_onto_one_page_if_its_type_would_be_too_small(tmp_path):
    def pages_down(rows):
        path = written(tmp_path / "a.xlsx", lambda page: page.table([TableColumn("Name")], [["a"]] * rows, 0))
        return openpyxl.load_workbook(path).active.page_setup.fitToHeight

    assert pages_down(45) in (None, 1)
    assert pages_down(70) == 0  # as many as it takes


def test_a_very_wide_table_prints_on_two_pages_across_that_both_name_its_rows(tmp_path):
    def fill(page):
        page.text("R&D's note.")
        page.table([TableColumn(name) for name in "abcde"], [[1] * 5] * 3, frozen_columns=1)

    sheet = openpyxl.load_workbook(written(tmp_path / "a.xlsx", fill)).active
    assert (sheet.page_setup.fitToWidth, sheet.print_title_cols) == (2, "$A:$A")
    assert sheet.print_area == "'Sheet'!$A$3:$E$6"
    assert sheet.oddHeader.left.text.strip() == "Title. R&&D's note."


def test_a_formula_can_name_the_cells_of_its_own_table(tmp_path):
    rows = [[1, 2], [3, Cell(5, formula="{row[0]}+{column[0]}")]]
    fields = [TableColumn("Wide", "0", 600), TableColumn("Sum", "0")]
    path = written(tmp_path / "a.xlsx", lambda page: page.table(fields, rows))
    assert openpyxl.load_workbook(path).active["C4"].value == "=A4+C3"
    assert openpyxl.load_workbook(path, data_only=True).active["C4"].value == 5


def test_no_padding_code_follows_an_exponent():
    """LibreOffice then prints 4e-9 as "4.0E+"."""
    assert "_" not in TableColumn("Residual", RESIDUAL).dress(4e-9).number
    assert "_" in TableColumn("Load", "0.0").dress(4.0).number
