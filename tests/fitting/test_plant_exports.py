"""Times, flags, passes and stocks as plants export them. Each is read as the plain file is, or is named."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from gdp_furnaces.errors import InputError
from gdp_furnaces.fitting.fit import fit
from gdp_furnaces.fitting.fit_units import in_workbook_units
from gdp_furnaces.fitting.today.readings import read_readings
from tests.fitting.simulated_history import plant, simulate, wide
from tests.fitting.test_history import csv, read

CASE = plant(2)
START = date(2027, 1, 4)
TABLE = simulate(plant(1), 3, days=100, hours=6)[0]  # from September to January
PLAIN = wide(TABLE)[:-1].astype({"Time": "datetime64[s]"})
TIMES, VALUES = PLAIN.Time, PLAIN.drop(columns="Time")
FEED, TMT, CONVERSION = VALUES
SECONDS = (TIMES - pd.Timestamp(0)) // pd.Timedelta(seconds=1)
BEFORE = TIMES - pd.Timedelta(hours=6)


def stamped(layout, **months):
    text = TIMES.dt.strftime(layout)
    for english, other in months.items():
        text = text.str.replace(english, other)
    return timed(Time=text)


def timed(**columns):
    return csv(pd.concat([pd.DataFrame(columns), VALUES], axis=1))


def half_converted(text_layout):
    """As Excel leaves a column when it expects day and month in the other order."""
    cells = [t.replace(month=t.day, day=t.month) if t.day <= 12 else t.strftime(text_layout) for t in TIMES]
    return {"Data": PLAIN.assign(Time=pd.Series(cells, dtype=object))}


def with_tail(word):
    tail = pd.DataFrame({"Time": pd.date_range("2027-01-04", periods=60, freq="6h")})
    return csv(pd.concat([PLAIN, tail.assign(**dict.fromkeys(VALUES, word))]))


HOUR_ENDING = BEFORE.dt.hour + 6
TIME_FORMS = {
    "Z": (stamped("%Y-%m-%dT%H:%M:%SZ"), "UTC"),
    "+00:00": (stamped("%Y-%m-%d %H:%M:%S+00:00"), "UTC"),
    "UTC in the heading": (timed(**{"Time (UTC)": TIMES}), "UTC"),
    "+08": (stamped("%Y-%m-%d %H:%M:%S+08"), ""),
    "-0600": (stamped("%Y-%m-%dT%H:%M:%S.0000000-0600"), ""),
    "GMT+8": (stamped("%a %b %d %Y %H:%M:%S GMT+8"), ""),
    "a named zone": (stamped("%Y-%m-%d %H:%M America/Chicago"), ""),
    "epoch seconds": (timed(epoch=SECONDS), "UTC"),
    "epoch milliseconds": (timed(t_stamp=SECONDS * 1000), "UTC"),
    "epoch nanoseconds": (timed(time=SECONDS * 10**9), "UTC"),
    "digits alone": (stamped("%Y%m%d%H%M"), ""),
    "German": (stamped("%d-%b-%y %H:%M", Oct="Okt", Dec="Dez"), ""),
    "French": (stamped("%d %b %Y %Hh%M", Sep="sept.", Dec="déc.", Jan="janv."), ""),
    "Portuguese": (stamped("%d/%b/%Y %H:%M", Sep="set", Oct="out", Dec="dez"), ""),
    "Spanish": (stamped("%d de %b de %Y %H:%M", Dec="diciembre", Jan="enero"), ""),
    "the time first": (stamped("%H:%M %d/%m/%Y"), ""),
    "the year first, in two digits": (stamped("%y/%m/%d %H:%M"), ""),
    "local time beside UTC": (timed(Time=TIMES, **{"Time (UTC)": TIMES + pd.Timedelta(hours=6)}), ""),
    "24:00": (timed(Time=BEFORE.dt.strftime("%Y-%m-%d ") + HOUR_ENDING.astype(str) + ":00"), ""),
    "24:00 apart": (timed(Date=BEFORE.dt.date, Hour=HOUR_ENDING.astype(str) + ":00"), ""),
    "hour ending": (timed(Date=BEFORE.dt.date, HE=HOUR_ENDING), ""),
    "hhmm": (timed(Date=BEFORE.dt.date, Time=100 * HOUR_ENDING), ""),
    "Time left of Date": (timed(Time=TIMES.dt.time, Date=TIMES.dt.date), ""),
    "a date once a day": (timed(Date=TIMES.dt.date.drop_duplicates(), Time=TIMES.dt.time), ""),
    "half converted, day first": (half_converted("%d/%m/%Y %H:%M"), "mixes real dates and text"),
    "half converted, month first": (half_converted("%m/%d/%Y %H:%M"), "mixes real dates and text"),
    "No Data at the end": (with_tail("No Data"), ""),
    "-9999 at the end": (with_tail(-9999), "count as blanks"),
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return read(tmp_path_factory.mktemp("plain"), csv(PLAIN))


@pytest.mark.parametrize("form", TIME_FORMS)
def test_each_form_of_time_gives_the_plain_history(tmp_path, plain, form):
    content, warning = TIME_FORMS[form]
    history = read(tmp_path, content)
    assert history.end == plain.end == pd.Timestamp(START)
    pd.testing.assert_frame_equal(history.furnaces["F-101"], plain.furnaces["F-101"])
    notes = " ".join(history.notes)
    assert warning in notes and ("UTC" in notes) == (warning == "UTC")


def test_excels_own_24_00_is_the_next_midnight(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Ethylene stock (t)"])
    for clock, stock in ((time(12), 1000), (timedelta(hours=24), 1100)):
        book.active.append([datetime(2027, 1, 3), clock, stock])
    book.save(tmp_path / "stock.xlsx")
    assert read_readings(CASE, tmp_path / "stock.xlsx", START).stocks_t == {"ethylene": 1100}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (stamped("%d-%b-%y %H:%M", Oct="Lok"), '"01-Lok-26 00:00", whose month is not known'),
        (timed(Sample=range(len(TIMES))), r"A2 \(Sample\).*not a time stamp"),
    ],
    ids=["month", "no times"],
)
def test_times_that_cannot_be_read_are_quoted(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("layout", ["a list", "columns"])
def test_values_stored_on_change_hold_until_the_next(tmp_path, layout):
    table, truths = simulate(plant(1), 5, days=150, hours=2)
    export = wide(table)[:-1].set_index("Time")
    for tag, deadband in zip(export, (1.0, 4.0, 1.0), strict=True):
        stored, values = None, []
        for value in export[tag]:
            moved = stored is None or abs(value - stored) > deadband
            stored = value if moved else stored
            values.append(value if moved else None)
        export[tag] = values
    export = export.dropna(how="all").reset_index()
    if layout == "a list":
        export = export.melt("Time", var_name="Tag", value_name="Value").dropna()
    export.to_csv(tmp_path / "changes.csv", index=False)
    today = fit(plant(1), tmp_path / "changes.csv").history.today.iloc[0]
    assert today.run_days == pytest.approx(truths["F-101"].run_days, rel=0.05)
    assert today.days_on_stream == pytest.approx(truths["F-101"].days_on_stream, abs=1)


FLAGS = [
    ("Status", 0, 2147483648),
    ("StatusCode", "0x00000000", "0x80320000"),
    ("Status", 0, 1073741824),
    ("Quality", 192, 0),
    ("OPC Quality", 216, 24),
    ("Status", 0, 2),
    ("Confidence", 100, 0),
    ("Good", "TRUE", "FALSE"),
    ("Questionable", False, True),
    ("Quality", "G", "B"),
    ("Status", 0, "2 147 483 648"),
    ("Status", "", 2),
    ("Confidence", "100 %", "0 %"),
    ("Good", "WAHR", "FALSCH"),
    ("Quality", "Good", "Out of range"),
    ("Quality", "OK", "NOK"),
]


@pytest.mark.parametrize(("heading", "good", "bad"), FLAGS)
@pytest.mark.parametrize("layout", ["a list", "a flag for the row", "a flag for the tag"])
def test_a_flagged_reading_is_a_blank(tmp_path, layout, heading, good, bad):
    rows = PLAIN[-46:-6].reset_index(drop=True).assign(flag=good).astype({"flag": object})
    rows.loc[[30, 38, 39], [FEED, "flag"]] = 0.0, bad
    if layout == "a list":
        rows = rows.melt(["Time", "flag"], var_name="Tag", value_name="Value")
    name = f"F-101 Feed {heading}" if layout == "a flag for the tag" else heading
    table = read(tmp_path, csv(rows.rename(columns={"flag": name}))).furnaces["F-101"]
    assert table.on.all() and table.load_t.count() == 37


def test_flags_in_unknown_words_are_named_and_not_obeyed(tmp_path):
    history = read(tmp_path, csv(PLAIN[:20].assign(Status=["Gut", "Schlecht"] * 10)))
    assert '"Gut"' in history.notes[0] and "not understood" in history.notes[0]
    assert history.furnaces["F-101"].load_t.count() == 20


@pytest.mark.parametrize("name", ["F-101 TMT North", "F-101 Max Tube Metal Temp", "F-101 TMT max"])
def test_other_names_of_a_tmt_need_no_mapping(tmp_path, plain, name):
    history = read(tmp_path, csv(PLAIN.rename(columns={TMT: name})))
    assert history.furnaces["F-101"].tmt_c.equals(plain.furnaces["F-101"].tmt_c)


@pytest.mark.parametrize(
    "name", ["F-101 Pass {} TMT", "F101.TMT.{}", "F-101 TMT coil {}", "F-101_P{}_Skin temp"]
)
def test_the_hottest_pass_is_taken_at_each_time_even_when_its_reading_is_bad(tmp_path, name):
    first = 1000.0 + pd.Series(range(40))
    second = 980.0 + 2 * pd.Series(range(40))
    passes = {name.format(1): first, name.format(2): second.astype(object).mask(second.index == 39, "Bad")}
    rows = pd.DataFrame({"Time": TIMES[:40], FEED: 49.0, **passes})
    tmt = read(tmp_path, csv(rows)).furnaces["F-101"].tmt_c
    assert tmt.tolist() == [*map(max, first[:39], second[:39]), second[38] + 1]


def test_passes_in_rows_give_their_hottest(tmp_path):
    rows = pd.concat([PLAIN[:20].assign(Pass=1), PLAIN[:20].assign(Pass=2, **{TMT: PLAIN[TMT] + 20})])
    tmt = read(tmp_path, csv(rows)).furnaces["F-101"].tmt_c
    assert tmt.tolist() == pytest.approx((PLAIN[TMT][:20] + 20).tolist())


def test_a_pass_that_runs_away_at_the_end_sets_todays_tmt(tmp_path):
    day = pd.Series(range(130), pd.date_range(end="2027-01-03", periods=130, name="Time"))
    on, worn = ~day.isin([88, 89]), day - 90 * (day >= 90)
    first = 1000 + worn + 0.3 * (-1) ** day
    second = first - 9 + 2 * (day - 115).clip(lower=0)  # overtakes it ten days before the end
    passes = {"F-101 Pass 1 TMT": first.where(on), "F-101 Pass 2 TMT": second.where(on)}
    pd.DataFrame({FEED: 49.0 * on, **passes}).to_csv(tmp_path / "passes.csv")
    state = fit(plant(1), tmp_path / "passes.csv").history.today.iloc[0]
    assert state.start_tmt_c == pytest.approx(second.iloc[-1], abs=2)


def test_a_short_spell_of_bad_readings_reaches_to_the_start_date(tmp_path):
    rows = PLAIN.astype(object)
    rows.iloc[-8:, 1:] = "Bad"
    assert read(tmp_path, csv(rows)).end == pd.Timestamp(START)


def today(folder, content, case=CASE):
    (folder / "today.csv").write_text(content, encoding="utf-8", newline="")
    return read_readings(case, folder / "today.csv", START)


def test_a_typed_table_may_have_a_column_for_each_pass(tmp_path):
    passes = today(tmp_path, "Furnace,Pass 1 TMT (°F),Pass 2 TMT (°F)\nF-101,1900,1960\nF-102,1922,Bad\n")
    assert passes.furnaces == today(tmp_path, "Furnace,TMT (°F)\nF-101,1960\nF-102,1922\n").furnaces


@pytest.mark.parametrize("last", ["2027-01-03 23:00", "2027-01-04 00:00"])
@pytest.mark.parametrize("fall", [[16000, 12000, 8000, 5000], [5000]])
def test_a_stock_is_its_last_reading(tmp_path, last, fall):
    stock = [*range(15950, 16000), *fall]
    times = pd.date_range(end=last, periods=len(stock), freq="h")
    content = csv(pd.DataFrame({"Time": times, "Ethylene stock (t)": stock}))
    assert today(tmp_path, f"{content}2027-01-04 09:00,4000\n").stocks_t == {"ethylene": 5000}


@pytest.mark.parametrize(
    "content",
    [
        "Date,Furnace,Days on stream\n2027-01-04,F-101,4\n2027-01-04,Ethylene stock (t),8200\n",
        "Days on stream,Furnace\n4,F-101\n8200,Ethylene stock (t)\n",
        "Furnace,Days on stream,TMT\nF-101,4,\n,Ethylene stock (t),8200\n",
        "Furnace,Days on stream\nF-101,4\n\nStock (t),Tank\n8200,Ethylene\n",
        ",,,Furnace,Days on stream\nEthylene stock (t),8200,,F-101,4\n",
        "Furnace,Days on stream\nF-101,4,,Ethylene stock,kt,8.2\n",
    ],
)
def test_a_stocks_label_may_stand_in_any_column(tmp_path, content):
    readings = today(tmp_path, content)
    assert (readings.stocks_t, readings.furnaces["F-101"].days_on_stream) == ({"ethylene": 8200}, 4)


def test_a_total_may_stand_in_the_date_column(tmp_path):
    readings = today(tmp_path, "Date,Furnace,Days on stream\n2027-01-04,F-101,4\nTotal,,4\n")
    assert list(readings.furnaces) == ["F-101"]


def test_a_stock_without_a_unit_is_questioned_in_a_workbook_of_other_units(tmp_path):
    case = replace(CASE, units={"products.start_stock_t": "MMlb"})
    assert "though the workbook has it in MMlb" in today(tmp_path, "Ethylene stock,18\n", case).notes[0]
    assert today(tmp_path, "Ethylene stock (MMlb),18\n", case).notes == ()


@pytest.mark.parametrize(
    ("layout", "old", "fresh"),
    [
        ("Date,Furnace,Days on stream\n{},F-101,4\n", "2026-12-07", "2027-01-03"),
        ("Furnace,Days on stream,As of\nF-101,4,{}\n", "07/12/2026 06:00", "04/01/2027 06:00"),
        ("Furnace,Days on stream,Measured on\nF-101,4,{}\n", "2026-12-07", "2027-01-03"),
        ("Furnace,Days on stream,Survey date\nF-101,4,{}\n", "2026-12-07", "2027-01-03"),
        ("Readings of {}\nFurnace,Days on stream\nF-101,4\n", "7 Dec 2026", "4 Jan 2027"),
        ("Furnace,Days on stream\nF-101,4\n\nDate,{}\n", "2026-12-07", "2027-01-04"),
    ],
)
def test_a_table_that_is_weeks_old_gets_a_warning(tmp_path, layout, old, fresh):
    assert "dated 2026-12-07, 28 days before" in today(tmp_path, layout.format(old)).notes[0]
    assert not any("dated" in note for note in today(tmp_path, layout.format(fresh)).notes)


def test_fit_answers_in_the_workbooks_units(tmp_path):
    in_fahrenheit = dict.fromkeys(("furnaces.clean_tmt_c", "furnaces.max_tmt_c"), "°F")
    PLAIN.to_csv(tmp_path / "history.csv", index=False)
    result = fit(replace(plant(1), units=in_fahrenheit), tmp_path / "history.csv")
    shown, clean_f = in_workbook_units(result), 1.8 * result.case.furnaces[0].clean_tmt_c + 32
    assert shown.history.today.clean_tmt_c[0] == pytest.approx(clean_f)
    refitted = shown.coefficients.set_index("coefficient").loc["Clean TMT"]
    assert (refitted.unit, refitted.after) == ("°F", pytest.approx(clean_f))
    assert shown.errors.unit[0] == "°F" and shown.parity["TMT"].measured.min() > 1700
