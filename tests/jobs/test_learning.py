"""Weekly readings are kept beside their forecasts, and run lengths are learnt from them."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import openpyxl
import pytest

from gdp_furnaces import read_case, roll
from gdp_furnaces.case.data import Event, FurnaceFeed, TmtRecord
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.fitting.today.trend import trends
from gdp_furnaces.jobs.roll import job
from gdp_furnaces.jobs.roll.learning import with_run_lengths
from gdp_furnaces.problem import resolve
from gdp_furnaces.results.carry_over import CarriedCoil, CarryOver
from gdp_furnaces.workbook.left_behind import left_behind
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.writing.writer import write_case
from tests.jobs.test_roll import by_day, with_readings
from tests.plants import with_furnace

K_A_DAY = 100 / 75


@cache
def plant():
    return opened(modern_plant(0, 10, 1), days_on_stream=10.0)


def opened(case, **changes):
    """Return the case with F-101 at these inputs, and its roughness to match."""
    return replace(case, furnaces=(derived(case, replace(case.furnaces[0], **changes)),))


def steady_plan(case, decoke_day, planned_pace):
    """Return the carry-over of a plan that runs F-101 evenly, but for one decoke of two days."""
    mode, coils = resolve(case).furnaces[0].mode, []
    coke, days = resolve(case).furnaces[0].opening.coke, case.furnaces[0].days_on_stream
    for day in range(1, 7 * case.horizon + 1):
        if day == decoke_day + 1:
            coke = days = 0
        elif day != decoke_day:
            coke, days = coke + planned_pace / 7, days + 1
        if day % 7 == 0:
            coils.append(CarriedCoil(mode.roughness(coke), coke, days, day == decoke_day, False))
    stocks = {p.name: p.start_stock_t for p in case.products} | {"ethane": case.plant.ethane_start_t}
    levels = {tank: [stock] * case.horizon for tank, stock in stocks.items()}
    return CarryOver({}, True, 1e6, {"F-101": (decoke_day,) * (decoke_day > 0)}, {"F-101": coils}, levels)


@pytest.fixture
def rounds(tmp_path, monkeypatch):
    """Roll week by week against a furnace that cokes at `pace`, with plans that need no solver."""
    monkeypatch.setattr(job, "last_plan", lambda case, plan: (plan, []))

    def play(count, pace=1.0, errors=None, decoke_day=66, planned_pace=1.0, **options):
        case, all_rolled = plant(), []
        for week in range(1, count + 1):
            days = 10 + 7 * week if 7 * week < decoke_day else 7 * week - decoke_day - 1
            rated = 10 + planned_pace * 7 * week if 7 * week < decoke_day else planned_pace * days
            tmt = 1000 + K_A_DAY * pace * rated + (errors or {}).get(week, 0)
            (path := tmp_path / "today.csv").write_text(f"Furnace,Days on stream,TMT\nF-101,{days},{tmt}")
            plan = steady_plan(case, max(decoke_day - 7 * (week - 1), -1), planned_pace)
            all_rolled.append(roll(case, plan, readings=path, **options))
            case = all_rolled[-1].case
        return all_rolled

    return play


def run_days(rolled):
    return rolled.case.furnaces[0].run_days


def said(rolled, words):
    return [line for line in (*rolled.changes, *rolled.warnings) if words in line]


@pytest.mark.parametrize("pace", [0.7, 1.3])
@pytest.mark.parametrize("decoke_day", [66, 10])
def test_a_drift_is_learnt_within_four_rounds_and_todays_tmt_stays_as_read(rounds, pace, decoke_day):
    *_, last = rounds(4, pace, decoke_day=decoke_day, learn=True)
    assert run_days(last) == pytest.approx(75 / pace, rel=0.07)
    assert last.case.furnaces[0].start_tmt_c == pytest.approx(last.case.tmt_log[-1].read_c)
    assert last.case.origins["furnaces.F-101.run_days"].startswith("fitted")


def test_without_learn_the_run_length_is_only_proposed(rounds):
    _, second, third = rounds(3, 1.3)
    assert second.run_lengths == {} and run_days(third) == 75
    assert third.run_lengths["F-101"] == pytest.approx(75 / 1.3, rel=0.04)
    assert said(third, "Roll with --learn to change its Run length from 75 to")


def test_a_plan_that_runs_hard_is_not_taken_for_a_drift(rounds):
    assert rounds(4, planned_pace=1.25, learn=True)[-1].run_lengths == {}


@pytest.mark.parametrize("error", [-30, 5, 30])
@pytest.mark.parametrize("week", [1, 3, 4])
def test_one_stray_reading_makes_no_drift(rounds, week, error):
    assert {run_days(each) for each in rounds(4, errors={week: error}, learn=True)} == {75}


def test_a_stray_reading_is_named_and_hides_no_drift(rounds):
    *_, last = rounds(5, 1.3, errors={5: 30}, learn=True)
    assert run_days(last) == pytest.approx(75 / 1.3, rel=0.04)
    assert said(last, "far from the trend of its earlier readings")


def test_coking_that_speeds_up_late_in_a_run_is_learnt_from_its_last_readings():
    tmts = [1000 + K_A_DAY * 7 * (week + 0.5 * max(week - 6, 0)) for week in range(10)]
    log = (TmtRecord("F-101", week, None, 1, 7 * week, 7 * week, tmt, None) for week, tmt in enumerate(tmts))
    trend = trends(replace(plant(), tmt_log=tuple(log)))["F-101"]
    assert trend.drifts and trend.run_days == pytest.approx(50, rel=0.05)


def test_an_early_decoke_is_announced_weeks_ahead(rounds):
    """At 1.3 times the rate, the 75 days' coke is reached after 57.7 days on stream, which is in day 48."""
    *_, third = rounds(3, 1.3, decoke_day=59)
    (warning,) = said(third, "By the trend of its readings, F-101 will reach its TMT limit")
    due, planned = (plant().date_of(day) for day in (49, 59))
    assert any(f"on {due + timedelta(slack)}, " in warning for slack in (0, 1))
    assert f"before its planned decoke on {planned}" in warning


@pytest.mark.parametrize(("pace", "decoke_day"), [(1.0, 66), (0.8, 66), (1.3, 45)])
def test_a_furnace_that_lasts_until_its_decoke_gets_no_warning(rounds, pace, decoke_day):
    assert not any(said(each, "TMT limit") for each in rounds(3, pace, decoke_day=decoke_day))


def test_a_typed_coking_rate_keeps_todays_tmt_too():
    case = with_furnace(plant(), None, coking_rate=2e-4, start_roughness=1e-3)
    old, new = (resolve(each).furnaces[0] for each in (case, with_run_lengths(case, {"F-101": 60.0})))
    assert new.mode.tmt_c(new.opening.coke, 1, 0.65) == pytest.approx(
        old.mode.tmt_c(old.opening.coke, 1, 0.65)
    )


def test_run_lengths_on_other_feeds_change_in_proportion():
    case = replace(plant(), furnace_feeds=(FurnaceFeed(furnace="F-101", feed="propane", run_days=50.0),))
    assert with_run_lengths(case, {"F-101": 60.0}).furnace_feeds[0].run_days == pytest.approx(40)


def test_a_retube_starts_the_furnaces_log_afresh(rounds, tmp_path):
    case = rounds(3, 1.3)[-1].case
    days = {"first_date": case.date_of(2), "last_date": case.date_of(3)}
    case = replace(case, events=(Event(furnace="F-101", kind="retube", amount=100.0, **days),))
    plan = steady_plan(case, 2, 0.75)._replace(schedule={"F-101": ()})
    (path := tmp_path / "today.csv").write_text("Furnace,Days on stream,TMT\nF-101,4,1005")
    rolled = roll(case, plan, readings=path, learn=True)
    (record,) = rolled.case.tmt_log
    assert (record.rated_days, record.forecast_c, record.read_c) == pytest.approx((4, 1004, 1005))
    assert run_days(rolled) == 100


def test_the_log_passes_through_a_workbook_in_its_units_with_a_chart(rounds, tmp_path):
    case = replace(rounds(2, 1.3)[-1].case, units={"furnaces.max_tmt_c": "°F"})
    path = write_case(case, tmp_path / "next.xlsx")
    again, warnings = read_workbook(path)
    assert (warnings, left_behind(path)) == ((), [])
    assert [(each.week, each.day) for each in again.tmt_log] == [
        (w, plant().date_of(7 * w - 6)) for w in (1, 2, 3)
    ]
    last = again.tmt_log[-1]
    assert last.read_c - last.forecast_c == pytest.approx(0.3 * 7 * K_A_DAY)
    book = openpyxl.load_workbook(path)
    assert len(book["TMT charts"]._charts) == 1
    assert book["TMT log"]["G6"].value == pytest.approx(1.8 * last.read_c + 32)

    book["TMT log"]["G6"] = "hot"
    book.save(path)
    again, (warning,) = read_workbook(path)
    assert warning.startswith("TMT log!G6") and len(again.tmt_log) == 2


def test_a_tmt_that_is_typed_into_the_workbook_counts_as_a_reading(rounds, tmp_path):
    case = roll(plant(), steady_plan(plant(), 66, 1.0)).case
    assert case.tmt_log == ()
    typed = replace(opened(case, start_tmt_c=1050.0), origins={})
    log = roll(read_case(write_case(typed, tmp_path / "w.xlsx")), steady_plan(typed, 59, 1.0)).case.tmt_log
    assert [each.read_c for each in log] == [1050, None]


@pytest.mark.parametrize("tmt", [",1050", ","])
def test_an_export_gives_the_loads_that_were_really_run(tmp_path, tmt):
    case, lines = by_day().case, ["Time,Furnace,Feed (t/h),Conversion,TMT"]
    for day in range(1, 8):
        lines.append(f"{case.date_of(day)},F-102,{49 * 0.81},0.65{tmt}{f'.{day}' * (tmt != ',')}")
    (path := tmp_path / "export.csv").write_text("\n".join(lines))
    typed = with_furnace(case, "F-101", start_tmt_c=1001.0)
    log = roll(typed, replace(by_day(), case=typed), readings=path).case.tmt_log
    first, last = (each for each in log if each.furnace == "F-102")
    assert last.rated_days - first.rated_days == pytest.approx(7 * 0.81**0.5)
    assert (last.read_c is None) == (tmt == ",")


def test_learn_says_when_it_has_nothing_to_learn_from():
    assert said(roll(by_day().case, by_day(), learn=True), "nothing to learn from")


@pytest.mark.parametrize(("share", "flagged"), [(0.9, True), (0.91, False), (1.1, False)])
def test_a_stock_a_tenth_below_its_forecast_is_flagged(tmp_path, share, flagged):
    forecast = roll(by_day().case, by_day()).case
    rolled = with_readings(tmp_path, f"Ethane stock (t),{share * forecast.plant.ethane_start_t}")
    assert len(rolled.surprises) == flagged
    assert rolled.case.settings.frozen_days == forecast.settings.frozen_days
