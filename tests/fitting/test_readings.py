from datetime import date

import pandas as pd
import pytest

from gdp_furnaces.errors import InputError
from gdp_furnaces.fitting.today.readings import read_readings
from tests.fitting.simulated_history import plant, without_tmts

CASE = plant(4)  # run length 75 days, TMT from 1000 to 1100 °C, 2.9 K a point and 1.3 K for 1 % of load


def read(folder, content, case=CASE, **options):
    (folder / "today.csv").write_text(content, encoding="utf-8")
    return read_readings(case, folder / "today.csv", **options)


def test_a_hand_made_table(tmp_path):
    readings = read(
        tmp_path,
        "Monday's round\n"
        "Furnace,Days on stream,Tube temperature (°F),Feed (t/h),Conversion (%),Status,Days out\n"
        "F-101,41,1922,44.1,67,,\n"
        "f102,12,Bad,,,Running,\n"
        "F-103,,,0,,Decoke,1\n"
        "F-104,30,500,0,,tripped,5\n"
        "Total,83,,44.1\n",
    )
    assert readings.furnaces == {
        "F-101": ("running", pytest.approx(0.75 * (50 - 2 * 2.9 + 10 * 1.3)), 41, None),
        "F-102": ("running", None, 12, None),
        "F-103": ("decoking", 0, 0, 1),
        "F-104": ("down", None, 30, 5),
    }
    assert ["today.csv!C4" in readings.notes[0], "row 7" in readings.notes[1]] == [True, True]


@pytest.mark.parametrize(
    "content",
    [
        "Furnace,Days on stream\nF-101,4\nEthylene stock (t),8200\nEthane stock (kt),9\n",
        "Furnace,Days on stream,Ethylene stock (t),Ethane stock (kt)\nF-101,4,8200,9\n",
        "Furnace,Days on stream\nF-101,4\n\nTank,Stock,Unit\nEthylene,8200,t\nEthane,9,kt\n",
        "Furnace,Days on stream,Stock (kt)\nF-101,4,\nEthylene,,8.2\nEthane,,9\n",
        "Date,Furnace,Days on stream,Ethylene stock,Ethane stock\n,,days,t,kt\n2027-01-11,F-101,4,8200,9\n",
    ],
)
def test_stocks_in_rows_or_columns(tmp_path, content):
    readings = read(tmp_path, content)
    assert readings.stocks_t == {"ethylene": 8200, "ethane": 9000}
    assert (readings.furnaces["F-101"].days_on_stream, readings.notes) == (4, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Furnace,TMT\nF-101,1922\n", r"B2 \(TMT\): found 1922 °C"),
        ("Furnace,TMT,Load\nF-101,1050,47\n", r"C2 \(Load\).*t/h"),
        ("Furnace,State\nF-101,dancing\n", r"B2 \(State\).*running, decoking"),
        ("Furnace,Days on stream\nF-1011,3\n", 'Did you mean "F-101"'),
        ("Furnace,State\nF-1011,tripped\n", 'Did you mean "F-101"'),
        ("Furnace,Days on stream\nF-101,3\nF-101,4\n", "A3.*again"),
        ("Ethylene stock (ton),5\n", "short ton"),
        ("Ethylene stock,-5\n", "from 0 up"),
        ("a,b\n1,2\n", "holds no readings"),
    ],
)
def test_bad_readings_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_tmt_is_of_no_use_without_its_limits(tmp_path):
    readings = read(tmp_path, "Furnace,Days on stream,TMT\nF-101,9,1050\n", without_tmts(CASE))
    assert readings.furnaces["F-101"].worn_days is None
    assert "not used" in readings.notes[0]


def history():
    """F-101 is decoked on days 60 and 61, and trips on days 80 to 82. It starts with 10 days of coke."""
    day = pd.Series(range(100), pd.date_range("2027-01-01", periods=100, name="Date"))
    on = ~day.isin([60, 61, 80, 81, 82])
    worn = on.shift(fill_value=False).cumsum() + 10 - 70 * (day >= 62)
    tmt = (1000 + worn / 0.75).where(on, 600)
    return pd.DataFrame(
        {"F-101 feed (t/h)": 49.0 * on, "F-101 TMT": tmt, "Ethylene stock": 5000 + day}
    ).to_csv()


@pytest.mark.parametrize(
    ("day", "state"),
    [
        (30, ("running", 40, None, None)),
        (61, ("decoking", 0, 0, 1)),
        (62, ("down", 0, 0, 0)),
        (70, ("running", 8, 8, None)),
        (82, ("down", 18, 18, None)),
        (90, ("running", 25, 25, None)),
    ],
)
def test_a_history_as_of_a_day(tmp_path, day, state):
    readings = read(tmp_path, history(), as_of=(pd.Timestamp("2027-01-01") + pd.Timedelta(days=day)).date())
    assert readings.furnaces == {"F-101": pytest.approx(state)}
    assert readings.stocks_t == {"ethylene": 5000 + day - 1}
    assert any("off feed since" in note for note in readings.notes) == (state[0] != "running")


def test_an_old_history_is_carried_on_with_a_note(tmp_path):
    readings = read(tmp_path, history(), as_of=date(2027, 4, 21))
    assert readings.furnaces["F-101"] == pytest.approx(("running", 45, 45, None))
    assert "2027-04-10" in readings.notes[-1]
    with pytest.raises(InputError, match="no reading before 2026-01-01"):
        read(tmp_path, history(), as_of=date(2026, 1, 1))
