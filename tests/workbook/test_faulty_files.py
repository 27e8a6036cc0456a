"""Each fault gets one message, with its sheet, its cell, what was found and the cure."""

import json
import zipfile
from contextlib import suppress
from datetime import datetime, time, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gdp_furnaces.errors import InfeasibleError, InputError
from gdp_furnaces.excel.reading import opening
from gdp_furnaces.excel.reading.cells import Percent, Sheet, Unusable
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.checking import faults
from gdp_furnaces.review.impossible_plants import check_feasible
from gdp_furnaces.workbook.listing import case_as_json
from gdp_furnaces.workbook.reading import reader
from gdp_furnaces.workbook.reading import sheets as input_sheets
from tests.workbook.editing import address, problems_of, rewrite

BAD_CELLS = {
    "ambiguous": ("Weeks", "Ethylene demand", 2, "6,160", "could be 6160 or 6.16"),
    "date": ("Furnaces", "Maximum inlet pressure", "H2", datetime(2027, 5, 4), "date or time, 2027-05-04"),
    "time": ("Furnaces", "Rated load", "H2", time(6, 30), "format to General"),
    "duration": ("Furnaces", "Rated load", "H3", timedelta(hours=30), "format to General"),
    "error": ("Products", "Price", "butane", "#REF!", "the error #REF!"),
    "formula": ("Weeks", "Week's feed limit", 1, "=2*3000", "formula with no stored value"),
    "blank": ("Weeks", "Butane demand", 3, None, "found a blank. It has no default"),
    "blank parameter": ("Plant", "Fuel price", None, None, "found a blank. It has no default"),
    "NaN": ("Yields", "Selectivity", "methane", "NaN", 'found "NaN". Enter a number'),
    "true": ("Columns", "Loss per bar", "deethanizer", True, "found TRUE"),
    "negative": ("Products", "Maximum stock", "propane", -5, "found -5. Enter a number from 0 up"),
    "min above max": ("Furnaces", "Minimum load", "H3", 2000, "2000, above Maximum load (1900)"),
    "percentage": ("Furnaces", "Maximum conversion", "H1", 65, "For 65 %, that is 0.65"),
    "fraction": ("Plant", "Crew limit", None, 1.5, "found 1.5. Enter a whole number"),
    "choice": ("Plant", "Policy", None, "fre", 'Did you mean "free"?'),
    "unclear date": ("Plant", "Start date", None, "01/02/2027", "year-month-day"),
    "unknown furnace": ("Calendar", "Furnace", "H1", "H 1", 'Did you mean "H1"?'),
    "late event": ("Calendar", "Last week", "H3", "n/a", "or leave it blank"),
    "unknown parameter": ("Scenarios", "Parameter", "Dear feed", "Fed price", 'Did you mean "Feed price"?'),
    "unknown row": ("Scenarios", "Applies to", "H2 out", "H22", 'Did you mean "H2"?'),
    "percent value": ("Scenarios", "Value", "Dear feed", "120%", "as a factor"),
    "half a range": ("Correlations", "Highest fitted conversion", None, None, "found a blank"),
}


def test_all_faults_come_at_once_each_at_its_cell(editor):
    expected = {editor.set(*edit): words for *edit, words in BAD_CELLS.values()}
    problems = editor.problems()
    found = {problem.split(" ")[0]: problem for problem in problems}
    assert len(problems) == len(expected) and found.keys() == expected.keys()
    assert [problem for at, problem in found.items() if expected[at] not in problem] == []


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("Furnaces", "Furnace", "H3", "h1"), 'found "h1" a second time'),
        (("Products", "Product", "butane", "butan"), 'Did you mean "butane"?'),
        (("Weeks", "Week", 4, 6), "found week 6 where week 4 should come"),
        (("Components", "Share of fresh feed", "hydrogen", 0.1), "sum to 1.1"),
        (("Overview", "Format version", None, 4), "found 4, but this program reads up to format 3. Upgrade"),
        (("Scenarios", "Factor", "Dear feed", -1), "Enter a number from 0 up"),
    ],
)
def test_faults_between_rows(editor, edit, words):
    at = editor.set(*edit)
    assert any(problem.startswith(at) and words in problem for problem in editor.problems())


def test_misspelt_labels_and_strange_units(editor):
    changes = [
        (editor.labelled("Plant", "Peak tolerance"), "Peak tolerence", 'Did you mean "Peak tolerance"?'),
        (editor.labelled("Plant", "Start date"), "Begin", 'Did you mean "Start date"'),
        (editor.labelled("Plant", "Handover pace"), "Crew limit", 'found "Crew limit" again'),
        (
            editor.cell("Plant", "Feed price").offset(column=1),
            "EUR/kg",
            "not converted. Give all money in one",
        ),
        (
            editor.labelled("Furnaces", "Maximum inlet pressure"),
            "Max inlet presure",
            '"Maximum inlet pressure"?',
        ),
        (editor.labelled("Furnaces", "Rated load"), "Rated load (ton/h)", "short ton"),
        (editor.labelled("Weeks", "Butane price"), "Propane price", "a second column"),
    ]
    for cell, text, _ in changes:
        cell.value = text
    found = {problem.split(" ")[0].rstrip(":"): problem for problem in editor.problems()}
    assert len(found) == len(changes)
    assert all(words in found[address(cell)] for cell, _, words in changes)


def test_missing_parts(editor):
    editor.book["Calendar"].title = "Calender"
    del editor.book["Yields"]
    editor.delete_row("Plant", "Feed limit")
    editor.book["Furnaces"].delete_cols(editor.labelled("Furnaces", "Decoke cost").column)
    editor.delete_row("Columns", "Column")
    editor.delete_row("Products", "butane")
    expected = (
        'If it is "Calender", rename it',
        'no sheet "Yields"',
        'no parameter "Feed limit"',
        'Add one, headed "Decoke cost ($)"',
        "Columns!A1: found no header",
        "no row for butane",
    )
    problems = editor.problems()
    assert all(words in problem for words, problem in zip(expected, problems, strict=True))


def test_an_unfinished_row_is_no_note(editor):
    editor.book["Furnaces"]["A9"] = "H4"
    editor.book["Calendar"]["A12"], editor.book["Calendar"]["B12"] = "H1", "outage"
    problems = "\n".join(editor.problems())
    assert "Furnaces!B9 (Starting roughness): found a blank" in problems
    assert problems.count("Furnaces!") == 1 and "Most of this row is blank" in problems
    assert "Calendar!C12 (First week): found a blank" in problems


def test_the_zero_that_a_program_stores_for_a_formula_is_no_value(sample_path, tmp_path):
    path = rewrite(
        sample_path, tmp_path / "f.xlsx", lambda _, xml: xml.replace(b"<v>2400</v>", b"<f>8*300</f><v>0</v>")
    )
    (problem,) = problems_of(path)
    assert "(Feed limit): found a formula with no stored value" in problem


def test_a_date_in_an_east_asian_format_is_no_number(editor, tmp_path):
    at = editor.set("Plant", "Feed limit", None, 46146, "d-mmm")
    path = rewrite(
        editor.save(), tmp_path / "d.xlsx", lambda _, xml: xml.replace(b'numFmtId="16"', b'numFmtId="58"')
    )
    (problem,) = problems_of(path)
    assert problem.startswith(f"{at} (Feed limit): found a date or time, 2026-05-04")


def test_too_many_rows(editor):
    for week in range(5, 300):
        editor.book["Weeks"].append([week, 1, 1, 1, 1, 1])
    (problem,) = editor.problems()
    assert "found more rows than the limit of 260" in problem


OLD_OFFICE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "there is no such file"),
        (b"", "is empty"),
        (b"Furnace,Load\nH1,1700\n", "is not a workbook"),
        (OLD_OFFICE + "Workbook".encode("utf-16-le"), "old .xls format"),
        (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "without a password"),
    ],
    ids=["missing", "empty", "csv", "xls", "encrypted"],
)
def test_files_that_are_no_workbook(tmp_path, content, words):
    path = tmp_path / "plant.xlsx"
    if content is not None:
        path.write_bytes(content)
    (problem,) = problems_of(path)
    assert problem.startswith(str(path)) and words in problem


def test_damaged_and_foreign_files(sample_path, tmp_path):
    path = tmp_path / "plant.xlsx"
    path.write_bytes(sample_path.read_bytes()[:5000])
    assert "is damaged" in problems_of(path)[0]
    rewrite(sample_path, path, lambda name, xml: xml[:900] if name.endswith("sheet3.xml") else xml)
    assert "is damaged" in problems_of(path)[0]
    rewrite(sample_path, path, lambda name, xml: xml.replace(b'<sheet name="', b'<sheet name="Old '))
    assert "none of the input sheets" in problems_of(path)[0]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "")
    assert "OpenDocument" in problems_of(path)[0]
    assert "is a folder" in problems_of(tmp_path)[0]


@pytest.mark.parametrize(
    ("limit", "words"), [("MAX_FILE_MB", "the file has"), ("MAX_UNPACKED_MB", "it unpacks to")]
)
def test_oversize_files(sample_path, monkeypatch, limit, words):
    monkeypatch.setattr(opening, limit, 0.01)
    assert words in problems_of(sample_path)[0]


def test_oversize_sheet(sample_path, tmp_path):
    rows = b"<row><c><v>1</v></c></row>" * 400_000 + b"</sheetData>"
    path = rewrite(
        sample_path,
        tmp_path / "big.xlsx",
        lambda name, xml: xml.replace(b"</sheetData>", rows) if "sheet4" in name else xml,
    )
    assert 'sheet "Weeks" holds more than the limit' in problems_of(path)[0]


CELLS = st.one_of(
    st.none(),
    st.floats(),
    st.sampled_from([0.0, 1.0, -1.0, 2.0, 0.5, 1e-9, 1e-300, 1e12, 260.0, Percent(0.5), True]),
    st.sampled_from(
        ["H1", "free", "6,160", "1e999", "Week", "Value", "outage", "ethane", "Price", "Policy", "%"]
    ),
    st.text(min_size=1, max_size=6),
    st.text("0123456789.,e-% $", min_size=1, max_size=6),
    st.datetimes(),
    st.just(Unusable("the error #N/A", "Mend it.")),
)


@pytest.fixture(scope="module", params=["sample_path", "short_path"])
def sample_sheets(request):
    return opening.open_sheets(request.getfixturevalue(request.param), lambda name: name != "Lists")


@settings(
    max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
@given(draw=st.randoms(use_true_random=False), values=st.lists(CELLS, min_size=1, max_size=4))
def test_random_edits_give_a_sound_case_or_a_message(sample_sheets, monkeypatch, draw, values):
    sheets = [
        Sheet(name, {number: dict(row) for number, row in rows.items()})
        for name, rows, *_ in sample_sheets
        if rows
    ]
    for value in values:
        rows = draw.choice(sheets).rows
        row = rows[draw.choice(list(rows))]
        column = draw.randint(1, max(row, default=1) + 1)
        row.pop(column, None)
        if value is not None:
            row[column] = value
    monkeypatch.setattr(input_sheets, "open_sheets", lambda *_: sheets)
    with suppress(InputError, InfeasibleError):
        case = reader.read_case("edited.xlsx")
        assert not faults(case)
        json.dumps(case_as_json(case), allow_nan=False)
        check_feasible(resolve(case), {})


def test_another_unit_in_a_row_under_the_header(editor):
    title = editor.labelled("Weeks", "Ethylene demand")
    editor.book["Weeks"].insert_rows(title.row + 1)
    title.offset(row=1).value = "t/day"
    (problem,) = editor.problems()
    assert problem.startswith(f'{address(title.offset(row=1))}: found the unit "t/day"')


@pytest.mark.parametrize(("value", "style"), [(0.2, "0%"), ("20%", None)])
def test_a_percentage_as_a_factor_is_warned_of(editor, value, style):
    where = editor.set("Scenarios", "Factor", "Dear feed", value, style)
    assert any(warning.startswith(where) and "enter 1.2" in warning for warning in editor.read()[1])
