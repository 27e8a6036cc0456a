"""One history, in each of the shapes that it is exported in."""

import numpy as np
import pandas as pd
import pytest

from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading import csv_sheet
from gdp_furnaces.fitting.data import data_file, screening
from gdp_furnaces.fitting.historian.reading import read_history
from gdp_furnaces.fitting.historian.times import read_times
from tests.fitting.simulated_history import UNITS, long, plant, simulate, tag_map, wide

CASE = plant(2)
TABLE = simulate(CASE, 1, days=10, hours=12)[0]
TAGS, NAMED, MAPPED = tag_map(TABLE), wide(TABLE)[:-1], wide(TABLE, mapped=True)[:-1]
TIMES = pd.Series(TABLE.index)
HEADS = {kind: f"{kind} ({unit})" for kind, unit in UNITS.items()}
STACKED = (
    TABLE.rename_axis("Date")
    .stack(0, future_stack=True)
    .rename_axis(["Date", "Furnace"])
    .rename(columns=HEADS)
    .reset_index()
)


def read(folder, content):
    """Text is a CSV file, and a mapping a workbook's sheets."""
    path = folder / ("data.csv" if isinstance(content, str) else "data.xlsx")
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8", newline="")
    else:
        with pd.ExcelWriter(path) as book:
            for name, table in content.items():
                table.to_excel(book, sheet_name=name, index=False)
    return read_history(CASE, path, data_file.open_data(path), None)


def csv(table, **options):
    return table.to_csv(index=False, **options)


def stamped(layout):
    return csv(NAMED.assign(Time=TIMES.dt.strftime(layout)))


def in_us_units():
    table = TABLE.copy()
    for name in ("F-101", "F-102"):
        table[name, "Feed"], table[name, "TMT"] = (
            table[name, "Feed"] / 0.45359237,
            table[name, "TMT"] * 1.8 + 32,
        )
    return {"Data": wide(table, mapped=True)[:-1], "Map": TAGS.replace({"t/h": "klb/h", "°C": "degF"})}


def under(*rows):
    return "".join(",".join(row) + "\n" for row in rows) + csv(NAMED, header=False)


KINDS = [kind for _, kind in TABLE]
SHAPES = {
    "tags that name themselves": csv(NAMED),
    "a map": {"Tags": TAGS, "Data": MAPPED},
    "a map that names each furnace once": {
        "Tags": TAGS.assign(Furnace=TAGS.Furnace.drop_duplicates()),
        "D": MAPPED,
    },
    "tags punctuated otherwise": {
        "Tags": TAGS,
        "Data": MAPPED.rename(columns=lambda tag: tag.replace("-", "_")),
    },
    "a row a reading": {"Tags": TAGS, "Data": long(TABLE)},
    "a row a reading, with units": csv(
        NAMED.set_axis(["Time", *map(".".join, TABLE)], axis=1)
        .melt("Time", var_name="TagName", value_name="Value")
        .assign(Units=lambda rows: rows.TagName.str[6:].map(UNITS), Quality="Good")
    ),
    "a row a furnace": csv(STACKED),
    "a row a furnace, dated once": csv(STACKED.assign(Date=STACKED.Date.drop_duplicates())),
    "a sheet a furnace": {
        f"Furnace {name}": rows.drop(columns="Furnace") for name, rows in STACKED.groupby("Furnace")
    },
    "a sheet a period": {"Tags": TAGS, "Later": MAPPED[9:], "Earlier": MAPPED[:9]},
    "newest first": csv(NAMED[::-1]),
    "US units": in_us_units(),
    "decimal commas": csv(NAMED.assign(Time=TIMES.dt.strftime("%d.%m.%Y %H:%M")), sep=";", decimal=","),
    "month first": stamped("%m/%d/%y %I:%M:%S %p"),
    "PI's times": stamped("%d-%b-%y %H:%M:%S"),
    "a zone": stamped("%Y-%m-%dT%H:%M:%S.000-06:00"),
    "Excel's serials": csv(NAMED.assign(Time=(TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1))),
    "date and time apart": csv(
        pd.concat([TIMES.dt.date.rename("Day"), NAMED.assign(Time=TIMES.dt.time)], axis=1)
    ),
    "a title and units": under(
        ["Exported", "2027-01-05"], ["", *map(" ".join, TABLE)], ["", *map(UNITS.get, KINDS)]
    ),
    "furnaces over their columns": under(["", "F-101", "", "", "F-102"], ["Time", *map(HEADS.get, KINDS)]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_history(tmp_path, shape):
    history = read(tmp_path, SHAPES[shape])
    assert (list(history.furnaces), history.notes) == (["F-101", "F-102"], ())
    for name, table in history.furnaces.items():
        true = TABLE[name].mask(TABLE[name].Feed == 0)
        assert list(table.index) == list(TABLE.index)
        assert table.load_t.tolist() == pytest.approx((168 * TABLE[name].Feed).tolist())
        assert table.tmt_c.tolist() == pytest.approx(true.TMT.tolist(), nan_ok=True)
        assert table.conversion.tolist() == pytest.approx((true.Conversion / 100).tolist(), nan_ok=True)


def test_what_is_left_out_is_counted_and_named(tmp_path):
    rows = long(TABLE).astype(object).assign(Status="Good")
    rows.loc[[21, 22, 25, 30], "Value"] = "Calc Failed", -9999, 9999, 700
    rows.loc[23, "Status"] = "Bad"
    rows.loc[len(rows)] = TIMES[0], "PI-7.PV", 3, "Good"
    rows.loc[len(rows)] = "Average", None, 380, None
    history = read(tmp_path, {"Tags": TAGS, "Data": rows})
    assert history.furnaces["F-101"].tmt_c.isna().sum() == 5
    assert sorted(note.rpartition(": ")[2] for note in history.notes) == [
        "Data row 123.",
        "Data!C23, Data!C24, Data!C25.",
        "Data!C27.",
        "Data!C32.",
        "PI-7.PV.",
    ]


def test_the_hottest_thermocouple_is_used(tmp_path):
    tags = pd.concat([TAGS, pd.DataFrame([["TI-9", "F-101", "Skin temperature", "C"]], columns=TAGS.columns)])
    history = read(tmp_path, {"Tags": tags, "Data": MAPPED.assign(**{"TI-9": MAPPED["TI-101.PV"] + 9})})
    assert history.furnaces["F-101"].tmt_c.tolist() == pytest.approx((TABLE["F-101", "TMT"] + 9).tolist())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (csv(NAMED).replace(" (t/h)", ""), "no furnace is ever fed.*t/h"),
        (csv(NAMED).replace(" (%)", ""), r"data.csv!D2.*impossible for Conversion"),
        (csv(NAMED).replace("t/h", "ton/h"), "data.csv!B1.*short ton"),
        (csv(long(TABLE)), "(?s)no reading of a known tag.*FI-100.PV"),
        (csv(NAMED).replace("2026-12-25 12", "1996-12-25 12"), "over the limit of 10 years"),
        ({"Tags": TAGS.replace("F-102", "F-1022"), "Data": MAPPED}, 'Tags!B5.*Did you mean "F-102"'),
        ({"Tags": TAGS.replace("F-102", "F-101"), "Data": MAPPED}, "all give the Load of F-101"),
        ({"Tags": TAGS, "Data": MAPPED.rename(columns={"FI-100.PV": "FI-100.PV (kg/h)"})}, "map says"),
    ],
)
def test_a_history_that_would_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_sheet, "MAX_CELLS", 100)
    monkeypatch.setattr(data_file, "MAX_SHEETS_MB", 0.001)
    for content in (csv(NAMED), {"Data": NAMED}):
        with pytest.raises(InputError, match=r"the limit.*Export fewer tags"):
            read(tmp_path, content)


def test_days_and_months_are_told_apart_or_asked_about():
    for dates in (["01/03/2027", "02/03/2027"], ["03/01/2027", "03/02/2027"]):
        assert [str(time.date()) for time in read_times(dates, "", [])] == ["2027-03-01", "2027-03-02"]
    with pytest.raises(InputError, match="day or the month first"):
        read_times(["01/03/2027 06:00", "01/03/2027 07:00"], "", [])


def test_a_coarse_or_a_steady_signal_is_not_stuck():
    coarse = pd.Series(np.random.default_rng(1).normal(np.linspace(1000, 1100, 1800), 0.3).round())
    assert not screening.stuck(coarse).any()
    assert not screening.stuck(pd.Series([49.0] * 500 + [45.0] * 500), set_point=True).any()
    coarse[1001:1100] = coarse[1000]
    assert screening.stuck(coarse)[1001:1100].all()
