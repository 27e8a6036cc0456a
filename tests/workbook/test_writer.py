import dataclasses
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.examples.paper_cases import case1
from gdp_furnaces.excel.reading.opening import open_sheets
from gdp_furnaces.excel.writing.style import INPUT_FILL, open_book
from gdp_furnaces.workbook.listing import case_as_json, input_lines
from gdp_furnaces.workbook.reading.reader import read_case, read_workbook
from gdp_furnaces.workbook.reference import reference
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import with_furnace, with_settings
from tests.workbook.editing import SAMPLE

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
STALE = "Run: python -m gdp_furnaces.workbook.regenerate"
TEXTS = (
    "=1+1",
    "+A1",
    "-2",
    "@SUM(A1)",
    "{=A1}",
    "https://example.com/a",
    "mailto:a@example.com",
    "<r>a</r>",
    "007",
)

pytestmark = pytest.mark.filterwarnings("error")  # XlsxWriter only warns of what it leaves out


def origins(case):
    return {(line.sheet, line.row, line.label): line.origin for line in input_lines(case)}


def test_the_field_table_covers_the_whole_case():
    assert {*TABLES, "origins", "units", "tmt_log"} == {field.name for field in dataclasses.fields(Case)}
    for table in TABLES.values():
        assert {f.name.partition(".")[0] for f in (*table.fields, table.entries) if f} == {
            f.name for f in dataclasses.fields(table.row_type)
        }


def test_round_trip(sample_path):
    case, warnings = read_workbook(sample_path)
    assert (case, case.origins, warnings) == (SAMPLE, SAMPLE.origins, ())


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_workbooks_are_the_examples(name, tmp_path):
    example, kept = EXAMPLES[name](), ROOT / "inputs" / f"{name}.xlsx"
    fresh = write_case(example, tmp_path / "fresh.xlsx")
    case, warnings = read_workbook(fresh)
    assert (case, origins(case), warnings) == (example, origins(example), ())
    assert open_sheets(kept) == open_sheets(fresh), STALE


def test_the_docs_are_the_field_table():
    assert (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8") == reference(), STALE


def test_a_workbook_of_format_1_still_opens_whole():
    """Never rewrite these two files. Every input in them has a value, and a later version may add others."""
    case = read_case(HERE / "format1.xlsx")
    read = case_as_json(case)
    for name, table in json.loads((HERE / "format1.json").read_text(encoding="utf-8")).items():
        pairs = zip(table, read[name], strict=True) if isinstance(table, list) else [(table, read[name])]
        assert all(frozen.items() <= row.items() for frozen, row in pairs), name
    assert origins(case)["Furnaces", "H2", "Coking rate"] == "fitted: to last year's runs"


def test_only_edited_values_become_the_users(editor):
    editor.set("Plant", "Feed price", None, 0.09)
    editor.set("Furnaces", "Coking rate", "H3", 0.0005)
    editor.set("Weeks", "Ethylene demand", 3, 6161)
    editor.copy_row("Weeks", 4, 5)
    case, _ = editor.read()
    before, after = origins(SAMPLE), origins(case)
    assert {place: after[place] for place in before if after[place] != before[place]} == {
        ("Plant", "", "Feed price"): "user",
        ("Furnaces", "H3", "Coking rate"): "user",
        ("Weeks", "3", "Ethylene demand"): "user",
    }
    assert after["Weeks", "5", "Ethylene demand"] == "user"
    assert [after["Furnaces", name, "Coking rate"][:6] for name in ("H1", "H2")] == ["paper:", "fitted"]
    assert after["Weeks", "3", "Butane demand"] == "assumed: steady"
    assert origins(read_case(write_case(case, editor.path))) == after


def test_without_the_origins_sheet_every_number_is_the_users(editor):
    del editor.book["Origins"]
    assert set(origins(editor.read()[0]).values()) == {"user", ""}


def test_input_lines_list_every_value_with_its_label():
    lines = input_lines(SAMPLE)
    given = [e for e in entries(SAMPLE) if e.value is not None and e.field.name != e.table.key]
    given = [e for e in given if not (e.unused and e.table.noun)]
    assert sum(line.value is not None for line in lines) == len(given)
    assert (
        "Plant",
        "",
        "Feed price",
        0.085,
        "$/kg",
        "",
        "The price of fresh feed",
        "paper: Table 3",
    ) in lines


def test_text_stays_text_in_any_workbook(tmp_path):
    with open_book(tmp_path / "text.xlsx") as book:
        sheet = book.add_worksheet()
        for row, text in enumerate(TEXTS):
            sheet.write(row, 0, text)
            sheet.merge_range(row, 1, row, 2, text, book.add_format())
    for text, row in zip(TEXTS, openpyxl.load_workbook(tmp_path / "text.xlsx").active, strict=True):
        assert [(cell.value, cell.data_type, cell.hyperlink) for cell in row[:2]] == [(text, "s", None)] * 2


def test_names_that_look_like_formulas_come_back(tmp_path):
    furnaces = tuple(replace(SAMPLE.furnaces[0], name=text) for text in TEXTS)
    case = with_settings(replace(SAMPLE, furnaces=furnaces, events=(), scenarios=()), name="=HYPERLINK(1)")
    assert read_case(write_case(case, tmp_path / "names.xlsx")) == case


def test_extra_sheets_are_written_and_ignored(tmp_path):
    case = with_furnace(SAMPLE, "H1", coking_rate=0.0004)
    path = write_case(
        case, tmp_path / "fit.xlsx", lambda book: book.add_worksheet("Fit").write(0, 0, "Furnace")
    )
    assert "Fit" in [sheet.name for sheet in open_sheets(path)]
    assert read_workbook(path) == (case, ())


def test_every_editable_cell_has_validation_and_panes_are_frozen(sample_path):
    book = openpyxl.load_workbook(sample_path)
    assert book.sheetnames[0] == "Overview"
    checked = 0
    for page in book.worksheets[1:-1]:
        assert page.freeze_panes, page.title
        ranges = [rule.sqref for rule in page.data_validations.dataValidation]
        for cell in (cell for row in page for cell in row if cell.fill.fgColor.rgb[2:] == INPUT_FILL[1:]):
            assert any(cell.coordinate in covered for covered in ranges), (page.title, cell.coordinate)
            checked += 1
    assert checked > len(input_lines(SAMPLE))


def test_a_cyclic_case_folds_away_the_free_policys_columns_unless_they_are_set(tmp_path):
    def folded(case):
        sheet = openpyxl.load_workbook(write_case(case, tmp_path / "case.xlsx"))["Furnaces"]
        groups = (group for group in sheet.column_dimensions.values() if group.hidden)
        return [sheet.cell(5, n).value for group in groups for n in range(group.min, group.max + 1)]

    assert len(folded(case1())) >= 15 and "Maximum TMT\n(°C)" in folded(case1())
    assert len(folded(with_furnace(case1(), "H1", longest_run_weeks=9))) == len(folded(case1())) - 1
    assert folded(with_settings(case1(), policy="free")) == []
