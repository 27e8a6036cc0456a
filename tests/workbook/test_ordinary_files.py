"""What people do to a workbook without meaning to change it, and the changes that they do mean."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from gdp_furnaces.workbook.listing import case_as_json
from gdp_furnaces.workbook.reading.reader import read_case, read_workbook
from tests.workbook.editing import SAMPLE, rewrite

pytestmark = pytest.mark.filterwarnings("error")  # none of openpyxl's may reach the user

TABLE_SHEETS = ("Furnaces", "Weeks", "Calendar", "Products", "Components", "Scenarios", "Yields", "Columns")
INPUT_SHEETS = ("Plant", "Correlations", *TABLE_SHEETS)


def sheets(editor, names=INPUT_SHEETS):
    for name in names:
        page = editor.book[name]
        for merged in list(page.merged_cells.ranges):
            page.unmerge_cells(str(merged))
        yield page


def header_row(page):
    return 5 if page.title in TABLE_SHEETS else 2


def body(page):
    return [
        cell for row in page.iter_rows(min_row=header_row(page)) for cell in row if cell.value is not None
    ]


def title_rows_and_merged_titles(editor):
    for page in sheets(editor):
        page.insert_rows(1, 3)
        page.insert_cols(1)
        page["B1"] = "Site plan, revision 3"
        page.merge_cells("B1:E2")


def bare_tables(editor):
    for page in sheets(editor):
        page.delete_rows(1, header_row(page) - 1)


def blank_and_formatted_rows(editor):
    for page in sheets(editor):
        page.insert_rows(header_row(page) + 2, 2)
        page.cell(header_row(page) + 2, 1).value = " \u00a0"
        page["B400"].fill = PatternFill("solid", fgColor="FF0000")


def reversed_columns(editor):
    for page in sheets(editor):
        for row in page.iter_rows():
            for cell, (value, look) in zip(row, [(c.value, c.number_format) for c in row][::-1], strict=True):
                cell.value, cell.number_format = value, look


def extra_columns_and_notes(editor):
    for page in sheets(editor):
        top, bottom = header_row(page), page.max_row
        page.insert_cols(2)
        page.cell(top, 2, "Comments")
        page.cell(top + 1, 2, "the old one")
        page.cell(top + 2, page.max_column + 2, "ask about this")
        page.cell(bottom + 1, 1, "Figures as agreed on Monday")
        page.cell(bottom + 3, 1, "Updated:")
        page.cell(bottom + 3, 3, "last spring")
    editor.book["Weeks"]["A10"], editor.book["Weeks"]["C10"] = "Basis", "sales forecast"
    editor.book["Furnaces"]["A6"].comment = Comment("Retubed", "Maintenance")
    editor.book["Furnaces"]["A7"] = CellRichText("H", TextBlock(InlineFont(b=True), "2"))


def reordered_and_extra_sheets(editor):
    editor.book.create_sheet("My notes")["A1"] = "=1/0"
    for page in editor.book.worksheets:
        editor.book.move_sheet(page, -editor.book.index(page))
    editor.book.create_chartsheet("Chart").add_chart(BarChart())


def other_letter_case(editor):
    for page in sheets(editor):
        for cell in body(page):
            keeps_case = cell.value in ("Small plant", "Dear feed", "H2 out") or (
                page.title == "Furnaces" and cell.row > 5
            )
            if isinstance(cell.value, str) and not keeps_case:
                cell.value = cell.value.swapcase()
        title, page.title = page.title, "renaming"
        page.title = f"{title.upper()} "


def stray_spaces(editor):
    for page in sheets(editor):
        for cell in body(page):
            if isinstance(cell.value, str):
                cell.value = "\u00a0" + cell.value.replace(" ", "\u00a0 ") + "\u200b \t"


def numbers_as_text(editor, mark="."):
    for page in sheets(editor):
        for cell in body(page):
            if isinstance(cell.value, int | float):
                cell.value = f" {cell.value:.15g}".replace(".", mark)


def decimal_commas(editor):
    numbers_as_text(editor, ",")


def percent_cells(editor):
    editor.set("Furnaces", "Minimum conversion", "H1", 0.55, "0%")
    editor.set("Furnaces", "Minimum conversion", "H2", "55 %")
    editor.labelled("Furnaces", "Maximum conversion").value = "Maximum conversion (%)"
    editor.set("Furnaces", "Maximum conversion (%)", "H1", 0.65, "0.0%")
    editor.set("Furnaces", "Maximum conversion (%)", "H2", 65)
    editor.set("Furnaces", "Maximum conversion (%)", "H3", "65%")


def converted_units(editor):
    editor.set("Plant", "Feed price", None, 85)
    editor.cell("Plant", "Feed price").offset(column=1).value = "USD per tonne"
    for week in range(1, 5):
        editor.set("Weeks", "Ethylene demand", week, 880)
    editor.labelled("Weeks", "Ethylene demand").value = "Ethylene demand [t/day]"
    for name in ("H1", "H2", "H3"):
        editor.set("Furnaces", "Maximum load", name, 1_900_000)
    editor.labelled("Furnaces", "Maximum load").value = "Maximum load in kg/week"


def units_row_and_wide_brackets(editor):
    editor.labelled("Weeks", "Butane demand").value = "Butane demand \uff08t/week\uff09"
    editor.labelled("Weeks", "Propane demand").value = "Propane demand, t/week"
    editor.set("Weeks", "Week", 2, "Week 2")
    (page,) = sheets(editor, ["Weeks"])
    page.insert_rows(6)
    page["A6"], page["B6"], page["C6"] = "-", "t/week", "[t/wk]"


def cells_merged_down(editor):
    cell = editor.cell("Furnaces", "Maximum load", "H1")
    cell.parent.merge_cells(f"{cell.coordinate}:{cell.offset(row=2).coordinate}")


def number_formats_with_letters(editor):
    editor.set("Furnaces", "Maximum load", "H1", 1900, '#,##0 "tonnes a day";[Red]\\-0\\ \\d')
    editor.set("Plant", "Feed price", None, 0.085, "[$USD-409] 0.00E+00")
    editor.set("Plant", "Feed limit", None, 2400, "Standard")


@pytest.mark.parametrize(
    "edit",
    [
        title_rows_and_merged_titles,
        bare_tables,
        blank_and_formatted_rows,
        reversed_columns,
        extra_columns_and_notes,
        reordered_and_extra_sheets,
        other_letter_case,
        stray_spaces,
        numbers_as_text,
        decimal_commas,
        percent_cells,
        converted_units,
        units_row_and_wide_brackets,
        cells_merged_down,
        number_formats_with_letters,
    ],
)
def test_gives_the_same_case_and_no_warning(editor, clean, edit):
    edit(editor)
    case, warnings = editor.read()
    assert (case, case.origins, warnings) == (clean, clean.origins, ())


def test_reordered_rows(editor, clean):
    for page in sheets(editor, set(INPUT_SHEETS) - {"Scenarios"}):
        rows = list(page.iter_rows(min_row=header_row(page) + 1))
        held = [[(cell.value, cell.number_format) for cell in row] for row in rows]
        for row, values in zip(rows, held[::-1], strict=True):
            for cell, (value, look) in zip(row, values, strict=True):
                cell.value, cell.number_format = value, look
    case, warnings = editor.read()
    assert (case_as_json(case), warnings) == (case_as_json(clean), ())
    assert [furnace.name for furnace in case.furnaces] == ["H3", "H2", "H1"]
    assert case.origins["events.1.first_week"] == "paper: Table 4"


def test_names_in_any_script_and_as_numbers(editor):
    editor.set("Furnaces", "Furnace", "H1", 1)
    editor.set("Calendar", "Furnace", "H1", "1")
    editor.set("Furnaces", "Furnace", "H2", "Four e\u0301te\u0301 炉")
    editor.set("Scenarios", "Applies to", "H2 out", "four été 炉")
    editor.set("Furnaces", "Furnace", "H3", "3")
    editor.set("Calendar", "Furnace", "H3", 3.0)
    case, _ = editor.read()
    assert [furnace.name for furnace in case.furnaces] == ["1", "Four été 炉", "3"]
    assert [event.furnace for event in case.events] == ["1", "3"]
    assert case.scenarios[1].row == "Four été 炉"


def test_formulas_with_stored_values(sample_path, tmp_path):
    def change(name, content):
        content = content.replace(b"<v>6160</v>", b"<f>880*7</f><v>6160</v>").replace(
            b"<v>0</v>", b"<f>1-1</f><v>0</v>"
        )
        return content.replace(b' fullCalcOnLoad="1"', b"")

    assert read_case(rewrite(sample_path, tmp_path / "f.xlsx", change)) == SAMPLE


def test_macro_workbook(sample_path, tmp_path):
    def change(name, content):
        plain = b"openxmlformats-officedocument.spreadsheetml.sheet.main"
        return content.replace(plain, b"ms-excel.sheet.macroEnabled.main")

    assert read_case(rewrite(sample_path, tmp_path / "m.XLSM", change)) == SAMPLE


ODD_XML = {
    "wrong dimension": {rb'<dimension ref="[^"]*"': b'<dimension ref="A1:B2"'},
    "what openpyxl refuses or warns of": {
        rb'<family val="2"/>': b'<family val="34"/>',
        rb"</sheets>(<definedNames>.*</definedNames>)?": b'</sheets><definedNames><definedName name="_xlnm.'
        b'Print_Titles" localSheetId="1">#REF!</definedName></definedNames>',
        rb"</worksheet>": b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>',
    },
    "strict": {
        rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/": rb"purl.oclc.org/ooxml/\1/"
    },
}


@pytest.mark.parametrize("kind", ODD_XML)
def test_saved_by_other_programs(sample_path, tmp_path, kind):
    applied = set()

    def change(name, content):
        for old, new in ODD_XML[kind].items():
            if re.search(old, content):
                applied.add(old)
                content = re.sub(old, new, content)
        return content

    assert read_workbook(rewrite(sample_path, tmp_path / "odd.xlsx", change)) == (SAMPLE, ())
    assert applied == ODD_XML[kind].keys()


def test_the_1904_date_system(sample_path, tmp_path):
    def change(name, content):
        content = content.replace(b"<workbookPr ", b'<workbookPr date1904="1" ')
        return content.replace(b"<v>46391</v>", b"<v>44930</v>")

    assert read_case(rewrite(sample_path, tmp_path / "mac.xlsx", change)).settings.start_date == date(
        2027, 1, 5
    )


def test_sheet_formatted_to_its_last_row(sample_path, tmp_path):
    def change(name, content):
        if not name.endswith("sheet3.xml"):
            return content
        rows = b"".join(
            b'<row r="%d" ht="9"><c r="A%d" s="1"/></row>' % (n, n) for n in range(100, 1_048_577)
        )
        return content.replace(b"</sheetData>", rows + b"</sheetData>")

    assert read_case(rewrite(sample_path, tmp_path / "long.xlsx", change)) == SAMPLE


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_resaved_by_libreoffice(editor, tmp_path):
    editor.set("Weeks", "Ethylene demand", 2, "=880*7")
    editor.set("Weeks", "Week's feed limit", 2, '=IF(1>2,5,"")')
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        shutil.which("soffice"),
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        tmp_path / "out",
    ]
    subprocess.run([*command, editor.save()], check=True, capture_output=True, timeout=300)
    case, warnings = read_workbook(tmp_path / "out" / editor.path.name)
    assert (case, case.origins, warnings) == (SAMPLE, SAMPLE.origins, ())


def test_adding_a_furnace_and_a_week(editor):
    editor.copy_row("Furnaces", "H2", "H4")
    editor.copy_row("Weeks", 4, 5)
    case, warnings = editor.read()
    assert case.furnaces == (*SAMPLE.furnaces, replace(SAMPLE.furnaces[1], name="H4"))
    assert (case.weeks, warnings) == ((*SAMPLE.weeks, replace(SAMPLE.weeks[3], number=5)), ())


@pytest.mark.parametrize(("sheet", "row", "size"), [("Furnaces", "H3", (2, 4)), ("Weeks", 4, (3, 3))])
def test_removing_one_drops_its_published_cleanups(editor, sheet, row, size):
    editor.delete_row(sheet, row)
    case, (warning,) = editor.read()
    assert (len(case.furnaces), case.horizon) == size
    assert case.events == SAMPLE.events[:1]
    assert warning.startswith("Calendar!A7: the published decoke")


def test_what_is_left_out_or_filled_in_gets_a_warning(editor):
    editor.copy_row("Weeks", 4, "Total")
    editor.book["Furnaces"]["A12"] = "draft"
    editor.book["Furnaces"]["AZ5"], editor.book["Furnaces"]["AZ6"] = "Tube count", 48
    editor.set("Plant", "Crew limit", None, None)
    editor.book["Weeks"].delete_cols(editor.labelled("Weeks", "Gasoline price").column)
    editor.book["Plant"]["A70"], editor.book["Plant"]["B70"] = "Revision", 3
    editor.set("Plant", "Feed price", None, 0.085, "0.0%")
    del editor.book["Overview"]
    case, warnings = editor.read()
    assert case == SAMPLE
    assert warnings == (
        "Overview: found no format version, so format 3 is assumed.",
        "Plant!B6 (Crew limit): blank, so 2 is used.",
        "Plant!B14 (Feed price): the cell shows a percentage, and is read as 0.085 $/kg. If that is meant, "
        "set its format to General.",
        'Plant!A70: "Revision" is not an input, and is ignored.',
        'Furnaces!AZ5: the column "Tube count" is not an input, and is ignored.',
        'Furnaces!A12: "draft" stands alone in its row, and is taken for a note.',
        'Weeks: there is no column "Gasoline price", so it counts as blank (the standing value).',
        "Weeks!A10: this row is taken for a total, and is ignored.",
    )


def test_a_price_per_tonne_gets_a_warning(editor):
    at = editor.set("Products", "Price", "ethylene", 340)
    case, (warning,) = editor.read()
    assert case.product("ethylene").price_usd_per_kg == 340
    assert warning.startswith(at) and "1,000 times off, for 0.34" in warning


def test_optional_sheets_and_a_one_week_event(editor):
    del editor.book["Scenarios"], editor.book["Published"]
    editor.set("Calendar", "Last week", "H3", None)
    assert editor.read() == (replace(SAMPLE, scenarios=(), references=()), ())


def test_reading_imports_no_heavy_package(sample_path):
    script = (
        "import sys; from gdp_furnaces.workbook import listing;"
        "from gdp_furnaces.workbook.reading import reader; reader.read_case(sys.argv[1]);"
        "print({'casadi', 'pandas', 'pyomo', 'scipy', 'xlsxwriter'} & sys.modules.keys())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, sample_path], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "set()"
