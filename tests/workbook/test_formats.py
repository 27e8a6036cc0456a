"""Workbooks of each format, and the way from an older one to the newest."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from gdp_furnaces.case.data import Event, Override
from gdp_furnaces.case.scenarios.changes import apply_scenario
from gdp_furnaces.cli import main
from gdp_furnaces.workbook.listing import case_as_json, input_lines
from gdp_furnaces.workbook.reading.reader import read_case, read_workbook
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import small_plant, with_settings
from tests.workbook.editing import SAMPLE, Editor, address, rewrite

HERE = Path(__file__).parent


@pytest.fixture
def old(tmp_path):
    return Editor(HERE / "format1.xlsx", tmp_path / "old.xlsx")


def test_a_workbook_of_format_2_still_opens_whole():
    """Never rewrite these two files."""
    read = case_as_json(read_case(HERE / "format2.xlsx"))
    for name, table in json.loads((HERE / "format2.json").read_text(encoding="utf-8")).items():
        pairs = zip(table, read[name], strict=True) if isinstance(table, list) else [(table, read[name])]
        assert all(frozen.items() <= row.items() for frozen, row in pairs), name


def test_new_from_keeps_the_case_and_names_what_stays_behind(old, tmp_path, capsys):
    price = old.cell("Plant", "Feed price")
    price.value, price.offset(column=1).value = 85, "$/t"
    old.set("Furnaces", "Furnace", old.book["Furnaces"]["A6"].value, "all")
    old.book["Calendar"].delete_rows(6, 50)
    old.book["Scenarios"].delete_rows(6, 50)
    for column, value in (("A", "Dear"), ("B", "Feed price"), ("F", 0.1)):
        old.book["Scenarios"][f"{column}6"] = value
    old.book["Furnaces"]["Z5"], old.book["Furnaces"]["Z6"] = "Run length", 48
    old.book.create_sheet("My sums")["A1"] = 1
    tags = [("Tag", "Furnace", "Quantity"), (1101, "H1", "Feed")]
    sheet = old.book.create_sheet("tags")
    for row in tags:
        sheet.append(row)
    before, warnings = old.read()
    assert any("it is read in $/kg" in warning for warning in warnings)
    assert (before.furnaces[0].run_days, before.scenarios[0].value) == (None, 0.1)

    new = tmp_path / "new.xlsx"
    source = rewrite(
        old.path, tmp_path / "sums.xlsx", lambda _, xml: xml.replace(b"<v>85</v>", b"<f>5*17</f><v>85</v>")
    )
    assert main(["new", str(new), "--from", str(source)]) == 0
    said = capsys.readouterr().err
    assert 'sheets are not copied: "My sums".' in said
    assert 'columns are not copied: Furnaces!Z ("Run length").' in said
    assert f"an input keeps its value: {address(price)}." in said
    after = read_case(new)
    assert (after, input_lines(after)) == (before, input_lines(before))
    assert after.units == {"plant.feed_price_usd_per_kg": "$/t"}
    assert openpyxl.load_workbook(new, read_only=True)["Overview"]["B2"].value == 3
    assert list(openpyxl.load_workbook(new)["Tags"].values) == tags
    assert main(["new", str(new), "--from", str(new), "--force"]) == 2


def test_format_1_says_that_it_ignores_a_time_step(old):
    _, before = old.read()
    old.book["Plant"]["A60"], old.book["Plant"]["B60"] = "Time step", "day"
    case, after = old.read()
    (warning,) = set(after) - set(before)
    assert case.settings.time_step == "week" and warning.startswith("Plant!A60") and "--from" in warning


def test_old_labels_a_numbered_row_and_a_copied_sheet(editor):
    editor.labelled("Furnaces", "Decoke cost").value = "Cleanup cost ($)"
    editor.book["Overview"].insert_cols(1)
    editor.book["Overview"]["A2"] = 0  # as pandas writes its index
    editor.book.copy_worksheet(editor.book["Weeks"]).title = "Weeks (2)"
    editor.book["Weeks"].sheet_state = "hidden"
    warning = 'The sheet "Weeks (2)" looks like a copy, and is ignored. The hidden sheet "Weeks" is read.'
    assert editor.read() == (SAMPLE, (warning,))


def test_a_path_may_start_at_home(sample_path, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    shutil.copy(sample_path, tmp_path / "x.xlsx")
    assert read_workbook("~/x.xlsx") == (SAMPLE, ())


def test_drop_downs_take_no_other_text_and_printing_is_safe(tmp_path):
    first, second, third = SAMPLE.furnaces
    case = replace(SAMPLE, furnaces=(first, replace(second, name="A&G"), third), scenarios=())
    case = with_settings(case, name="O&G cracker")
    book = openpyxl.load_workbook(write_case(case, tmp_path / "case.xlsx"), data_only=True)
    (rule,) = (r for r in book["Calendar"].data_validations.dataValidation if r.formula1 == "furnace_names")
    assert not rule.allow_blank
    assert [cell.value for cell in book["Lists"]["B"][: book["Lists"]["C1"].value]] == [
        "all",
        "H1",
        "A&G",
        "H3",
    ]
    for page in book.worksheets[:-1]:
        assert (page.oddFooter.left.text, page.oddFooter.right.text) == ("&A", "Page &P of &N")
        assert not page.row_breaks.brk and not page.col_breaks.brk  # fitting to pages would override them


def test_reading_the_modern_plant_loads_nothing_slow(short_path):
    script = (
        "import sys; from gdp_furnaces.cli import main; main(['check', sys.argv[1]]); "
        "print(sorted({'pint', 'pandas', 'pyomo'} & sys.modules.keys()))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, short_path], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]" and "is valid" in done.stdout


def in_format_2(case, folder):
    book = openpyxl.load_workbook(path := write_case(case, folder / "old.xlsx"))
    (label,) = (cell for cell in book["Overview"]["A"] if cell.value == "Format version")
    label.offset(column=1).value = 2
    book.save(path)
    return path


def test_the_amount_of_a_decoke_line_is_no_length_in_format_2(tmp_path):
    line = Event(furnace="H1", kind="pinned", first_week=1, last_week=1, amount=14.0)
    case, warnings = read_workbook(in_format_2(replace(small_plant(2, 2, "free"), events=(line,)), tmp_path))
    assert case.events == (replace(line, amount=None),)
    assert any("(Amount): it has no effect in format 2" in each for each in warnings)


@pytest.mark.parametrize(("base", "other"), [("week", "day"), ("day", "week")])
def test_a_scenario_of_format_2_keeps_its_own_meaning_of_a_blank_end_coke_cost(base, other, tmp_path):
    case = with_settings(small_plant(2, 2, "free"), time_step=base)
    line = Override(scenario="other", parameter="settings.time_step", value=other)
    read = read_case(in_format_2(replace(case, scenarios=(line,)), tmp_path))
    shares = {
        base: read.settings.coke_value_share,
        other: apply_scenario(read, "other").settings.coke_value_share,
    }
    assert shares == {"week": None, "day": 1}
