"""Observations as people export them give the same table, or one that lacks only the faulty readings."""

import pandas as pd
import pytest

from gdp_furnaces.fitting.correlations.prediction import conditions
from gdp_furnaces.fitting.data.data_file import open_data
from gdp_furnaces.fitting.data.observations import read_observations
from gdp_furnaces.fitting.fit import fit
from tests.fitting.simulated import HEADINGS, as_csv, observe, true_plant
from tests.plants import small_plant

CASE = small_plant(furnaces=3, weeks=6)
NAMES = [
    "furnace",
    "weeks_on_line",
    "load_t",
    "dilution",
    "conversion",
    "outlet_bar",
    "inlet_bar",
    "heat_load_gj",
]
DATA = observe(true_plant(CASE), weeks=20)[NAMES]
SHEET = DATA.rename(columns=HEADINGS)
LABELS = "Furnace,Weeks on line,Load,Dilution,Conversion,Outlet pressure,Inlet pressure,Heat load\n"
DAILY = as_csv(DATA.assign(heat_load_gj=DATA.heat_load_gj / 7), header=False)
UNITS = "Unit,[weeks],t/week,kg/kg,-,bar,bar(a),GJ/day\n"
GAUGE = DATA.assign(inlet_bar=DATA.inlet_bar - 1.01325, load_t=DATA.load_t / 168 / 0.45359237)


def read(folder, content, hidden=()):
    path = folder / ("data.csv" if isinstance(content, str) else "data.xlsx")
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    else:
        with pd.ExcelWriter(path, engine="openpyxl") as book:
            for name, table in content.items():
                table.to_excel(book, sheet_name=name, index=False)
                book.sheets[name].sheet_state = "hidden" if name in hidden else "visible"
    return read_observations(CASE, path, open_data(path))


def blocks():
    header, *lines = as_csv(DATA.drop(columns="furnace")).splitlines(keepends=True)
    return header + "".join(f"Furnace H{n + 1}\n" + "".join(lines[20 * n : 20 * n + 20]) for n in range(3))


UNTIDY = {
    "units above": (UNITS + LABELS + DAILY, ""),
    "units below": (LABELS + UNITS + DAILY, ""),
    "gauge and US units": (
        as_csv(GAUGE).replace("Inlet pressure (bar)", "Inlet pressure (bar(g))").replace("t/week", "klb/h"),
        "",
    ),
    "furnace named once": (as_csv(DATA.assign(furnace=DATA.furnace.drop_duplicates())), ""),
    "furnace as a title": (blocks(), ""),
    "a sheet a furnace": (
        {name: rows.drop(columns="Furnace") for name, rows in SHEET.groupby("Furnace")},
        "",
    ),
    "a cover": ({"Cover": SHEET[:0], "Data": SHEET}, ""),
    "a hidden sheet": ({"Old": SHEET.assign(Furnace="H1"), "Data": SHEET}, "passed over: Old"),
    "a sheet of something else": (
        {"Data": SHEET, "Lab": DATA.set_axis([*"abcdefgh"], axis=1)},
        "passed over: Lab",
    ),
    "totals": (
        as_csv(DATA) + "H3 average,4.5,1700,0.35,0.6,1.8,3.6,10000\nTotal,,99000\n",
        "row 62, data.csv row 63",
    ),
}


@pytest.mark.parametrize("how", UNTIDY)
def test_the_table_is_the_same(tmp_path, how):
    content, note = UNTIDY[how]
    found = read(tmp_path, content, hidden=["Old"])
    pd.testing.assert_frame_equal(found.table[NAMES], DATA, check_dtype=False)
    assert note in found.notes[0] if note else not found.notes


@pytest.mark.parametrize(
    "cell", ["I/O Timeout", "Bad", "#DIV/0!", "[-11059] No Good Data", "-1.#IND", -9999, 9999, 0]
)
def test_a_faulty_reading_is_left_out_and_named(tmp_path, cell):
    found = read(
        tmp_path, as_csv(DATA.assign(inlet_bar=DATA.inlet_bar.astype(object).mask(DATA.index == 4, cell)))
    )
    assert found.table.inlet_bar.isna().tolist() == [row == 4 for row in range(60)]
    assert found.notes[0].endswith("data.csv!G6.")


def test_the_repeats_of_a_stuck_reading_are_left_out(tmp_path):
    frozen = DATA.index.isin(range(23, 31))
    found = read(tmp_path, as_csv(DATA.assign(inlet_bar=DATA.inlet_bar.mask(frozen).ffill())))
    assert found.table.inlet_bar.isna().tolist() == frozen.tolist()
    assert "stuck" in found.notes[0] and "G25" in found.notes[0]


def test_a_stray_roughness_is_blamed_and_not_its_pressure(tmp_path):
    roughness = conditions(true_plant(CASE), DATA.assign(roughness=float("nan"))).roughness
    (tmp_path / "data.csv").write_text(
        as_csv(DATA.assign(roughness=roughness.mask(DATA.index == 28, 0.000642)))
    )
    result = fit(CASE, tmp_path / "data.csv")
    assert result.notes[0].endswith("left out: data.csv!I30. Check them.")
    assert result.case.furnaces[1].coking_rate == pytest.approx(
        true_plant(CASE).furnaces[1].coking_rate, rel=1e-3
    )
    assert result.errors.rows.tolist() == [60, 60]
