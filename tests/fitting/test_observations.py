from dataclasses import replace

import openpyxl
import pytest

from gdp_furnaces.errors import InputError
from gdp_furnaces.examples.catalogue import case1
from gdp_furnaces.fitting.data import observations
from gdp_furnaces.fitting.data.data_file import open_data

CASE = case1()
PLAIN = "Furnace,Load (t/week),Conversion,Inlet pressure (bar)\nH1,1700,0.6,3.512\nH2,1850,0.62,4.125\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


def read_observations(case, path):
    return observations.read_observations(case, path, open_data(path))


def read(folder, content):
    (folder / "data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_observations(CASE, folder / "data.csv")


def values(observations):
    return observations.table[["furnace", "load_t", "conversion", "inlet_bar"]].to_numpy().tolist()


EXPECTED = [["H1", 1700, 0.6, 3.512], ["H2", 1850, 0.62, 4.125]]
SAVED_AS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "Unicode text": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": ("Données\n\n" + PLAIN).encode("cp1252"),
    "decimal commas": "sep=;\n" + EUROPEAN,
    "thousands": EUROPEAN.replace("1700", "1.700"),
    "quoted thousands": PLAIN.replace("1700", '"1,700"'),
    "spaces and case": PLAIN.replace(",", " , ").lower(),
    "other units": "Furnace,Load (kg/week),Conversion (%),Inlet pressure [kPa]\n"
    "H1,1700000,60,351.2\nH2,1850000,62,412.5\n",
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_csv_reads_the_same_however_it_was_saved(tmp_path, how):
    assert values(read(tmp_path, SAVED_AS[how])) == EXPECTED


def test_the_sheet_with_the_observations_is_found(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Furnace", "Weeks on line"])
    sheet = book.create_sheet("Historian")
    for row in [["Furnace", "Load", "Conversion", "Inlet pressure"], *EXPECTED]:
        sheet.append(row)
    book.save(tmp_path / "data.xlsx")
    assert values(read_observations(CASE, tmp_path / "data.xlsx")) == EXPECTED


def test_heat_in_megawatts_and_yields_in_weight_percent_are_converted(tmp_path):
    row = read(tmp_path, "Load (t/h),Heat load (MW),Methane yield (wt%)\n10,15,3.5\n").table.iloc[0]
    assert [row.load_t, row.heat_load_gj, row.methane] == pytest.approx([1680, 9072, 0.035])


def test_idle_and_incomplete_rows_are_left_out_with_a_note(tmp_path):
    observations = read(tmp_path, PLAIN + "H3,0,0,0\nH4,1700,n/a,3.5\nH5,1700,0.6,#N/A\n")
    assert observations.table.furnace.tolist() == ["H1", "H2", "H5"]
    assert "Rows with a blank operating condition are left out: data.csv!C5." in observations.notes
    assert "Rows with a load of 0 are left out: 1 in all." in observations.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("H2", "H22"), r'data.csv!A3 \(Furnace\).*Did you mean "H2"'),
        (PLAIN.replace("0.62", "62"), r'data.csv!C3 \(Conversion\): found 62.*"Conversion \(%\)"'),
        (PLAIN.replace("1850", "11"), r"data.csv!B3 \(Load\).*Load \(t/h\)"),
        (PLAIN.replace("4.125", "4.1.25"), r'data.csv!D3 \(Inlet pressure\): found "4.1.25"'),
        (PLAIN.replace("(bar)", "(furlong)"), r'data.csv!D1.*"furlong"'),
        (PLAIN.replace("Conversion", "Convresion"), 'Did you mean "Conversion"'),
        ("Load,Inlet pressure,Outlet pressure\n1700,1.5,1.8\n", "data.csv!B2.*not above the outlet"),
        (PLAIN.replace("4.125", "1.2"), "data.csv!D3.*not above the outlet's 1.8 bar"),
        ("Load;Inlet pressure\n1700;3,512\n", "could be 3512 or 3.512"),
        (PLAIN.replace("Load (t/week)", "Feed"), "needs a header row"),
        (PLAIN.splitlines()[0], "found no row"),
        ("", "needs a header row"),
        (b"\x89PNG\0\0\0\0\x01", "not a text file"),
    ],
)
def test_bad_data_are_refused_with_the_place_and_the_cure(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("name", ["absent.csv", "absent.xlsx", "."])
def test_a_path_that_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"no such file|cannot be read"):
        read_observations(CASE, tmp_path / name)


def test_other_measurements_are_ignored_and_a_slip_is_not(tmp_path):
    def with_column(label):
        return PLAIN.replace("(bar)\n", f"(bar),{label}\n").replace("2\n", "2,1\n").replace("5\n", "5,1\n")

    for label in ("Outlet temperature", "Butadiene yield"):
        assert values(read(tmp_path, with_column(label))) == EXPECTED
    with pytest.raises(InputError, match='Did you mean "Outlet pressure"'):
        read(tmp_path, with_column("Outlet presure"))


def test_names_that_differ_in_punctuation_alone_stay_apart(tmp_path):
    names = ("H11", "H1-1")
    case = replace(
        CASE, furnaces=tuple(replace(f, name=n) for f, n in zip(CASE.furnaces, names, strict=False))
    )
    (tmp_path / "data.csv").write_text(PLAIN.replace("H1,", "H1-1,").replace("H2,", "H11,"))
    assert list(read_observations(case, tmp_path / "data.csv").table.furnace) == ["H1-1", "H11"]


def test_excels_not_available_is_no_reading(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Load", "Inlet pressure"], [1700, 3.5], [1800, "#N/A"]):
        book.active.append(row)
    book.save(tmp_path / "data.xlsx")
    assert read_observations(CASE, tmp_path / "data.xlsx").table.inlet_bar.count() == 1
