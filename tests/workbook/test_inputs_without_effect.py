"""An input does what its label says, or a message says that it does not."""

from dataclasses import replace
from datetime import datetime

import pytest

from gdp_furnaces.case.data import Override
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.review.doubtful_values import cautions
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import small_plant, with_furnace

CASE = modern_plant(on_feed=2, weeks=4)


def warnings(case):
    return " ".join(caution.sentence(case) for caution in cautions(case))


def with_feed(name, share):
    shares = {"ethane": 1 - share, name: share}
    components = (replace(c, feed_mole_fraction=shares.get(c.name, 0.0)) for c in CASE.components)
    return replace(CASE, components=tuple(components))


def with_line(parameter, case=CASE, **change):
    return replace(case, scenarios=(Override(scenario="S", parameter=parameter, **change),))


OWN_PRICES = replace(CASE, weeks=tuple(replace(week, feed_price_usd_per_kg=0.2) for week in CASE.weeks))
UNPUSHED = with_furnace(CASE, None, coking_per_point=0.0)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_feed("butane", 0.3), "30 mol% butane, which the ethane correlations do not crack"),
        (with_feed("pentane", 0.05), "5 mol% pentane"),
        (with_feed("propane", 0.6), "Propane cracks only by the fixed Propane conversion"),
        (with_furnace(CASE, None, coking_rate=2e-4), "Run length is the input for that"),
        (with_furnace(CASE, None, max_roughness=0.0019), "Maximum roughness ends a run after"),
        (with_furnace(small_plant(1), None, days_on_stream=9.0), "does not set today's coke"),
        (with_line("Coking rate", factor=1.15), "Run length is the input for that"),
        (with_line("Decoke weeks", value=2), "as Decoke days is given"),
        (with_line("Peak tolerance", value=0.001), "only the cyclic policy"),
        (with_line("Coking per point", UNPUSHED, factor=2.0), "while Coking per point is 0"),
        (with_line("Feed price", OWN_PRICES, value=0.3), "every week has a value of its own"),
    ],
)
def test_an_input_without_its_effect_gets_a_warning(case, words):
    assert words in warnings(case)


@pytest.mark.parametrize(
    "case",
    [
        with_feed("propane", 0.03),
        with_line("Run length", factor=0.87),
        with_line("Days on stream", value=3.0),
        with_line("Feed price", OWN_PRICES, factor=1.2),
    ],
)
def test_an_input_with_its_effect_gets_none(case):
    assert warnings(case) == warnings(CASE)


def test_a_blank_sensitivity_is_pointed_out_and_a_zero_is_kept(short, tmp_path):
    address = short.set("Furnaces", "TMT per point", "all furnaces", None)
    case, (warning,) = short.read()
    assert warning.startswith(f"{address} (TMT per point): blank, so 0 is used")
    assert read_workbook(write_case(case, tmp_path / "again.xlsx"))[1] == ()


def test_an_unknown_column_or_parameter_of_text_is_pointed_out(short):
    header = short.labelled("Furnaces", "Furnace").row
    short.book["Furnaces"].cell(header, 60, "Colour").offset(row=2).value = "green"
    short.book["Plant"].append(["Licensor", "Ours"])
    first, second = short.read()[1]
    assert '"Licensor" is not an input' in first and '"Colour" is not an input' in second


def test_too_many_furnaces_are_refused_by_the_documented_limit(short):
    for number in range(110):
        short.book["Furnaces"].append([f"X{number}", 5, None, 60])
    assert "the limit of 100." in short.problems()[0]


def calendar_line(editor, row, event, day):
    for label, value in (("Furnace", "F-101"), ("Event", event), ("First date", day)):
        editor.labelled("Calendar", label).offset(row=row).value = value


def test_the_list_of_events_has_the_sheets_own_words(short):
    calendar_line(short, 8, "decok", "2027-01-20")
    (problem,) = short.problems()
    assert "one of: decoke, turnaround" in problem and 'Did you mean "decoke"' in problem


def test_dates_that_excel_half_converted_are_questioned(short):
    page = short.book["Calendar"]
    page.delete_rows(short.labelled("Calendar", "Event").row + 1, 20)
    calendar_line(short, 1, "outage", "20/01/2027")
    calendar_line(short, 2, "outage", datetime(2027, 8, 1))
    assert "may have swapped day and month" in short.read()[1][0]


@pytest.mark.parametrize("money", ["C$", "A$", "R$", "U$S", "€"])
def test_another_currency_is_refused_by_name(short, money):
    short.labelled("Furnaces", "Decoke cost").value = f"Decoke cost ({money})"
    (problem,) = short.problems()
    assert f'"{money}"' in problem and "in one currency" in problem
