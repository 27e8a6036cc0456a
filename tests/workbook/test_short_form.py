"""A workbook in a plant's own terms: the shared row, stand-ins, standing demands, units and dates."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from gdp_furnaces.case.data import Event, Override
from gdp_furnaces.case.fields.tables import entries
from gdp_furnaces.case.scenarios.changes import apply_scenario
from gdp_furnaces.examples.modern_plant import modern_example, modern_plant
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.impossible_plants import check_feasible
from gdp_furnaces.workbook.origins import origin_of
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import with_furnace, with_week
from tests.workbook.editing import Editor, address

SHORT = modern_plant(on_feed=2, weeks=4)
ALL = "all furnaces"


def add_line(editor, sheet, row, **cells):
    """Returns each cell's address."""
    titles = {name: editor.labelled(sheet, name.replace("_", " ")) for name in cells}
    placed = {name: editor.book[sheet].cell(row, titles[name].column, cells[name]) for name in cells}
    return {name: address(cell) for name, cell in placed.items()}


def inputs_of(book):
    return {
        address(cell): cell.value for page in book for row in page for cell in row if cell.value is not None
    }


def test_another_plant_of_eight_furnaces_takes_at_most_60_cells(tmp_path):
    editor = Editor(write_case(modern_example(), tmp_path / "example.xlsx"), tmp_path / "own.xlsx")
    editor.book["Calendar"].delete_rows(6, 8)  # this plant has a pipeline, and no ships or maintenance
    before = inputs_of(editor.book)
    plant = {"Case name": "Riverside", "Start date": datetime(2028, 3, 6), "Horizon": 13}
    plant |= {"Feed price": 210, "Fuel price": 5, "Residue gas price": 4.5}
    plant |= {"Feed limit": 150, "Compressor limit": 215, "C2 splitter limit": 195}
    plant |= {
        f"Ethane {word} stock": t for word, t in (("starting", 8000), ("minimum", 1000), ("maximum", 15000))
    }
    for label, value in (plant | {"Ethane target stock": 7000}).items():
        editor.set("Plant", label, None, value)
    shared = {"Rated load": 30, "Clean TMT": 980, "Maximum TMT": 1080, "Decoke days": 3, "Decoke cost": 35000}
    for label, value in (shared | {"Usual conversion": 64}).items():
        editor.set("Furnaces", label, ALL, value)
    for k in range(8):
        editor.set("Furnaces", "Days on stream", f"F-{101 + k}", 3 + 7 * k)
        editor.set("Furnaces", "Run length", f"F-{101 + k}", 58 + k)
        editor.set("Furnaces", "Furnace", f"F-{101 + k}", f"BA-{k + 1}")
    sales = {
        "ethylene": (600, 105),
        "propylene": (850, 2),
        "propane": (420, 0.2),
        "butane": (480, 5),
        "gasoline": (520, 4),
    }
    for product, (price, demand) in sales.items():
        editor.set("Products", "Price", product, price)
        editor.set("Products", "Standing demand", product, demand)
    for word, tonnes in (("Starting", 4000), ("Minimum", 1000), ("Maximum", 20000)):
        editor.set("Products", f"{word} stock", "ethylene", tonnes)
    for component, percent in (("methane", 1), ("ethane", 97), ("propane", 2)):
        editor.set("Components", "Share of fresh feed", component, percent)
    assert len(inputs_of(editor.book).items() - before.items()) <= 60

    case, warnings = editor.read()
    assert [warning for warning in warnings if "lets conversion reach 0.59" not in warning] == []
    assert (case.horizon, case.demand_t("ethylene", 13), case.plant.feed_price_usd_per_kg) == (
        13,
        17640,
        0.21,
    )
    last = case.furnace("BA-8")
    assert (last.min_load_t, last.max_load_t, last.min_conversion, last.max_conversion) == (
        3528,
        5292,
        0.59,
        0.69,
    )
    assert last.heat_base_gj == pytest.approx(5000 * 30 / 49)
    assert 7 * resolve(case).furnace(last.name).opening.coke == pytest.approx(52)
    assert last.clean_roughness + last.coking_rate * 65 / 7 == pytest.approx(0.002)
    check_feasible(resolve(case), {})


def test_every_number_of_the_example_is_labelled_and_none_as_the_papers():
    case = modern_example()
    labels = {origin_of(case, entry).partition(":")[0] for entry in entries(case)}
    assert labels == {"", "assumed", "calibrated", "derived"}


def test_exceptions_and_units_come_back(tmp_path):
    case = with_furnace(SHORT, "F-102", rated_load_t=7000.0, standby_fuel_share=None, start_roughness=0.004)
    case = with_week(
        case, 3, demand_t={**case.weeks[0].demand_t, "ethylene": 5000.0}, splitter_limit_t=9000.0
    )
    events = (
        Event(kind="outage", first_date=date(2027, 1, 9)),
        Event(kind="crew", first_week=2, last_week=2, amount=0),
    )
    scenario = Override(scenario="Cut", parameter="plant.feed_limit_t", value=10_000.0)
    case = with_furnace(
        replace(case, events=events, scenarios=(scenario,)), "F-102", min_load_t=5000.0, max_load_t=7000.0
    )
    read, warnings = read_workbook(write_case(case, tmp_path / "case.xlsx"))
    # A workbook keeps 14 digits, and this plant's size has sevenths.
    assert [e.value for e in entries(read)] == [
        pytest.approx(e.value, rel=1e-13) if isinstance(e.value, float) else e.value for e in entries(case)
    ]
    assert (read.units, warnings) == (case.units, ())


def test_todays_tmt_sets_the_coke_and_typed_cells_win(short):
    short.set("Furnaces", "Days on stream", "F-101", None)
    short.set("Furnaces", "Today's TMT", "F-101", 1040)
    short.set("Furnaces", "Today's TMT", "F-102", 1080)
    short.set("Furnaces", "Starting roughness", "F-103", 0.003)
    short.set("Furnaces", "Maximum TMT", "F-103", 1090)
    short.set("Plant", "Time step", None, "Week")
    case, (warning,) = short.read()
    first, second, third = case.furnaces
    assert [
        7 * resolve(case).furnace(furnace.name).opening.coke for furnace in (first, second)
    ] == pytest.approx([30, 60])
    assert (first.days_on_stream, second.days_on_stream) == (30, SHORT.furnaces[1].days_on_stream)
    assert (third.start_roughness, third.max_tmt_c, second.max_tmt_c) == (0.003, 1090, 1100)
    assert "2 is rounded up to 7 days" in warning


def test_run_length_stands_in_on_a_sheet_that_is_written_in_full(editor):
    for label in ("Starting roughness", "Clean roughness", "Coking rate", "Maximum roughness"):
        editor.set("Furnaces", label, "H1", None)
    editor.set("Furnaces", "Run length", "H1", 70)
    editor.set("Furnaces", "Days on stream", "H1", 35)
    furnace = editor.read()[0].furnace("H1")
    assert (furnace.start_roughness, furnace.max_roughness) == pytest.approx(((0.000642 + 0.002) / 2, 0.002))


def test_the_calendar_and_scenarios_in_a_plants_words(short):
    add_line(short, "Calendar", 7, Furnace="f-101", Event="Decoke", First_week=datetime(2027, 1, 6))
    add_line(
        short, "Calendar", 8, Event="turnaround", First_date="2027-01-20", Last_date=datetime(2027, 1, 21)
    )
    add_line(short, "Calendar", 9, Furnace="All", Event="forbidden", First_week=2)
    blank = add_line(short, "Calendar", 10, Event="outage", First_week=4)
    late = add_line(
        short, "Calendar", 11, Event="ship", First_date=datetime(2028, 1, 1), Amount=9, Product="butane"
    )
    add_line(short, "Scenarios", 6, Scenario="Cheap", Parameter="Price", Applies_to="ethylene", Value=500)
    add_line(short, "Weeks", 6, Week=2, Ethylene_demand=10)
    beyond = add_line(short, "Weeks", 7, Week=9, Ethylene_demand=10)
    case, warnings = short.read()
    assert case.event_steps("F-101", "pinned") == {3} and not case.event_steps("F-102", "pinned")
    assert case.event_steps("F-103", "outage") == {17, 18, *range(22, 29)}
    assert case.event_weeks("F-102", "forbidden") == {2}
    usual = SHORT.demand_t("ethylene", 1)
    assert [case.demand_t("ethylene", week) for week in case.week_numbers] == [usual, 1680, usual, usual]
    assert apply_scenario(case, "Cheap").product("ethylene").price_usd_per_kg == 0.5
    places = [warning.split(" ")[0].rstrip(":") for warning in warnings]
    assert places == [beyond["Week"], blank["Event"].replace("B", "A"), late["First_date"]]


def test_each_fault_is_told_once_at_its_cell_and_in_its_unit(short):
    expected = {
        short.set("Furnaces", "Usual conversion", ALL, 0.65): "found 0.65. Enter a number from 10 to 90.",
        short.set("Furnaces", "Decoke cost", ALL, None): "found a blank",
        short.set("Furnaces", "Days on stream", "F-101", None): "or Today's TMT",
        short.set("Furnaces", "Run length", "F-102", -5): "found -5",
        short.set("Furnaces", "Minimum load", "F-101", 60): "The cell's 60 t/h is 10080 t/week",
        short.set("Furnaces", "Maximum TMT", "F-103", 900): "not above Clean TMT",
        short.set("Products", "Standing demand", "butane", None): "Weeks has no row for week 1",
        short.set("Products", "Standing demand", "propane", -1): "found -1. Enter a number from 0 up",
        short.set("Plant", "Start date", None, None): "the Calendar has dates",
        add_line(short, "Calendar", 7, Event="ship", First_week=1)["Event"].replace("B", "E"): "cargo",
    }
    problems = short.problems()
    assert sorted(problem.split(" ")[0] for problem in problems) == sorted(expected)
    assert [problem for problem in problems if expected[problem.split(" ")[0]] not in problem] == []


def test_a_blank_run_length_or_a_bad_horizon_brings_no_other_fault(short):
    cells = [short.set("Plant", "Horizon", None, 0), short.set("Furnaces", "Run length", "F-102", None)]
    assert sorted(problem.split(" ")[0] for problem in short.problems()) == sorted(cells)


def test_a_misspelt_product_is_no_fault_of_the_weeks(short):
    add_line(short, "Weeks", 6, Week=2, Ethylene_demand=10)
    short.set("Products", "Product", "butane", "butan")
    assert {problem.split("!")[0] for problem in short.problems()} == {"Products"}


def test_a_price_per_kg_under_dollars_a_tonne_is_warned_of(short):
    where = short.set("Products", "Price", "ethylene", 0.55)
    (warning,) = short.read()[1]
    assert warning.startswith(where) and "The unit is $/t. Is it 1,000 times off, for 550?" in warning
