"""A rolled case starts where the plan or the readings say, and carries the plan on."""

import random
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import pytest

from gdp_furnaces import InputError, read_case, roll, solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Event, Override
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs.roll.extension import extended
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import broken_schedule
from gdp_furnaces.results.solution import Result
from gdp_furnaces.workbook.writing.writer import write_case
from tests.audit.daily_plant import daily_plant, plan_of, with_dated
from tests.plants import small_plant, with_event, with_furnace, with_plant, with_settings, with_week


def result_of(case, plan):
    return Result(case, plan, audit_plan(case, plan), "schedule fixed", "hull", "Ipopt", None, 0.0, 1)


@cache
def by_day():
    """After a week F-101 has run for 4 days, and F-103 is in the middle of its decoke."""
    case, standby = daily_plant(), {"F-101": (1, 2, 3), "F-102": (), "F-103": (4, 5, 6, 10, 11, 12)}
    return result_of(case, plan_of(case, {"F-101": (), "F-102": (13,), "F-103": (7,)}, standby))


@cache
def by_week():
    """As format 1 has it. H1's decoke takes weeks 2 and 3."""
    case = with_furnace(small_plant(2, 6, "free"), "H1", cleanup_weeks=2, weeks_on_line=1.5)
    case = with_event(with_settings(case, heat_clock="weeks on line"), "H2", "outage", 1)
    return solve(case, schedule="H1=2;H2=4", advise=False)


def own_plan(case):
    return {furnace.name: () for furnace in case.furnaces} | dict(case.schedule_of("own plan"))


def edited(result, **tables):
    """Rolls with other inputs than were solved."""
    return lambda weeks=1: roll(replace(result.case, **tables), result, weeks=weeks)


def with_readings(tmp_path, *rows, case=None, result=None):
    path, result = tmp_path / "today.csv", result or by_day()
    path.write_text("\n".join(["Furnace,Days on stream,TMT (C),State,Days out", *rows]))
    return roll(case or result.case, result, readings=path)


@pytest.mark.parametrize(("made", "weeks"), [(by_day, 1), *((by_week, weeks) for weeks in range(1, 6))])
def test_with_no_news_the_workbook_starts_at_the_plans_state(made, weeks, tmp_path):
    result = made()
    plan, gone = result.plan, result.case.step_of(7 * weeks)
    case = read_case(write_case(roll(result.case, result, weeks=weeks).case, tmp_path / "next.xlsx"))
    for furnace in case.furnaces:
        today, row = resolve(case).furnace(furnace.name), plan.furnaces.loc[furnace.name, gone + 1]
        assert today.mode.roughness(today.opening.coke) == pytest.approx(row.roughness, rel=1e-12)
        assert today.opening.age == pytest.approx(row.age_weeks, abs=1e-7)
        assert today.decoke_steps_left == (
            row.state == "cleanup" and gone + 1 not in plan.schedule[furnace.name]
        )
    for product in case.products:
        assert product.start_stock_t == pytest.approx(plan.products.stock_t[product.name, gone], abs=1e-4)
    assert case.plant.ethane_start_t == pytest.approx(plan.plant.ethane_stock_t[gone], abs=1e-4)
    assert case.horizon == result.case.horizon
    assert not broken_schedule(resolve(case), own_plan(case))
    for name, starts in plan.schedule.items():
        shifted = tuple(step - gone for step in starts if step > gone)
        assert own_plan(case)[name][: len(shifted)] == shifted


def test_a_plant_described_by_tmt_is_handed_over_by_tmt():
    case = roll(by_day().case, by_day()).case
    assert case.settings.start_date == date(2027, 1, 11)
    assert [furnace.days_on_stream for furnace in case.furnaces] == [1 + 4, 32 + 7, 62 + 3]
    assert all(1000 < furnace.start_tmt_c < 1150 for furnace in case.furnaces)


def test_a_roll_by_the_whole_horizon_starts_after_its_last_week():
    case = roll(by_week().case, by_week(), weeks=6).case
    for furnace, weeks_run in zip(case.furnaces, (3, 2), strict=True):
        assert furnace.days_on_stream == 7 * weeks_run
        assert resolve(case).furnace(furnace.name).opening.coke == pytest.approx(weeks_run)
    assert not broken_schedule(resolve(case), own_plan(case))


@pytest.mark.parametrize(("weeks", "frozen"), [(4, 14), (5, 7), (6, 0)])
def test_only_days_that_were_planned_are_frozen(weeks, frozen):
    assert roll(by_week().case, by_week(), weeks=weeks).case.settings.frozen_days == frozen


@pytest.mark.parametrize("weeks", [0, -1, 7, 1.5])
def test_weeks_beyond_the_plan_are_refused(weeks):
    with pytest.raises(InputError, match="from 1 to 6"):
        roll(by_week().case, by_week(), weeks=weeks)


def test_with_no_news_no_decoke_moves():
    first = solve(small_plant(3, 9, "free"), gap=2e-3, advise=False)
    second = solve(roll(first.case, first).case, gap=2e-3, advise=False)
    planned = {name: [week - 1 for week in weeks if 1 < week <= 7] for name, weeks in first.schedule.items()}
    assert any(planned.values())
    assert {name: [week for week in weeks if week <= 6] for name, weeks in second.schedule.items()} == planned


def test_weeks_shift_and_the_new_one_is_ordinary():
    usual = by_week().case.weeks[0].demand_t
    case = with_week(by_week().case, 6, demand_t={**usual, "ethylene": 9e3}, feed_limit_t=1e3)
    weeks = [replace(week, fuel_price_usd_per_gj=float(week.number)) for week in case.weeks]
    origins = {"weeks.6.feed_limit_t": "user: the pipeline"}
    later = edited(by_week(), weeks=tuple(weeks), origins=origins)().case
    assert [week.number for week in later.weeks] == [1, 2, 3, 4, 5, 6]
    assert [week.fuel_price_usd_per_gj for week in later.weeks] == [2, 3, 4, 5, 6, 6]
    assert (later.weeks[4].demand_t["ethylene"], later.weeks[4].feed_limit_t) == (9e3, 1e3)
    assert (later.weeks[5].demand_t, later.weeks[5].feed_limit_t) == (usual, None)
    assert later.origins["weeks.5.feed_limit_t"] == "user: the pipeline"
    assert "weeks.6.feed_limit_t" not in later.origins


def test_the_calendar_shifts_and_a_pin_that_is_met_goes():
    def event(furnace, kind, first, last, amount=None):
        return Event(furnace=furnace, kind=kind, first_week=first, last_week=last, amount=amount)

    events = (
        event("H2", "outage", 1, 1),
        event("H1", "pinned", 2, 4),
        event("all", "pinned", 1, 5),
        event("all", "ship", 2, 5, 400.0),
        event("all", "crew", 4, 6, 1.0),
        event("H1", "published", 5, 5),
    )
    rolled = edited(by_week(), events=events)(2)
    assert [each for each in rolled.case.events if each.kind != "own plan"] == [
        event("H2", "pinned", 1, 3),
        event("all", "ship", 1, 3, 300.0),
        event("all", "crew", 2, 4, 1.0),
    ]
    assert any("ran to the end of the horizon" in warning for warning in rolled.warnings)
    assert rolled.case.settings.frozen_days == 0  # the Calendar is not the one that was planned with


def test_a_dated_line_stays_until_it_is_past():
    case = with_dated(with_dated(by_day().case, "ship", 6, 9, amount=800.0), "ship", 2, amount=5.0)
    later = roll(with_dated(case, "ship", 20, amount=70.0), by_day()).case
    for day in range(1, 8):
        assert later.demand_in("ethylene", day) == case.demand_in("ethylene", day + 7)
    assert [event.amount for event in later.events if event.kind == "ship"] == [3000, 800, 70]


def test_scenarios_shift():
    def line(name, first, last):
        weeks = {"first_week": first, "last_week": last}
        return Override(scenario=name, parameter="plant.feed_limit_t", factor=0.9, **weeks)

    cyclic = Override(scenario="cyclic", parameter="settings.policy", value="cyclic")
    lines = (line("a", 1, 2), line("b", 2, 4), line("c", 5, None), line("d", None, 3), line("e", None, None))
    case = with_furnace(replace(by_week().case, scenarios=(*lines, cyclic)), "H1", cleanup_weeks=1)
    rolled = roll(case, by_week(), weeks=2)
    spans = [(each.scenario, each.first_week, each.last_week) for each in rolled.case.scenarios]
    assert spans == [("b", 1, 2), ("c", 3, None), ("d", None, 1), ("e", None, None)]
    assert any('left behind: from the new start, "cyclic"' in warning for warning in rolled.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_is_extended_within_the_rules_and_its_start_is_kept(seed):
    draw, days = random.Random(seed), 1 + 6 * (seed % 2)
    case = with_settings(small_plant(4, 12, "free"), time_step="day" if days == 1 else "week", crew_limit=1)
    for furnace in case.furnaces:
        changes = {"max_roughness": draw.uniform(0.004, 0.005), "longest_run_weeks": draw.choice([None, 7])}
        case = with_furnace(case, furnace.name, cleanup_days=draw.randint(2, 7), **changes)
    case = with_event(with_event(case, "H2", "forbidden", 7, 8), "H3", "pinned", 10, 11)
    begun = {"H1": (), "H2": (), "H3": (2,), "H4": ()}
    assert broken_schedule(resolve(case), begun)
    schedule = extended(resolve(case), begun, 3)
    assert not broken_schedule(resolve(case), schedule)
    assert {name: tuple(step for step in starts if step < 3) for name, starts in schedule.items()} == begun


def test_readings_near_the_forecast_are_taken_and_keep_the_days_frozen(tmp_path):
    forecast = roll(by_day().case, by_day()).case
    tmt = round(forecast.furnace("F-102").start_tmt_c + 2)
    rolled = with_readings(tmp_path, "F-101,6,,,", f"F-102,,{tmt},,", "F-103,,,decoking,")
    first, second, third = rolled.case.furnaces
    assert first.start_tmt_c == pytest.approx(forecast.furnaces[0].start_tmt_c + 100 / 75)
    assert (second.start_tmt_c, second.days_on_stream) == (pytest.approx(tmt), 39)
    assert third.cleanup_days_left == 1
    assert (rolled.surprises, rolled.case.settings.frozen_days) == ((), 7)
    assert rolled.case.products == forecast.products


@pytest.mark.parametrize(
    ("row", "said", "outage"),
    [
        ("F-102,,1090,,", "F-102 is at 1,090 °C", 0),
        ("F-102,50,,,", "F-102 has been 50 days on stream, against a forecast of 39", 0),
        ("F-101,,,tripped,3", "F-101 is down", 3),
        ("F-101,,,tripped,", "assumed", 7),
        ("F-103,,,decoking,5", "F-103 is down", 5),
        ("F-103,65,,running,", "0 days of a decoke left, against a forecast of 1", 0),
        ("Ethylene stock (t),9000", "The ethylene stock is 9,000 t", 0),
    ],
)
def test_news_is_told_and_thaws_what_it_concerns(row, said, outage, tmp_path):
    rolled = with_readings(tmp_path, row)
    assert any(said in surprise for surprise in rolled.surprises)
    thawed = [f.name for f in rolled.case.furnaces if not rolled.case.frozen_days_of(f.name)]
    assert thawed == (["F-101", "F-102", "F-103"] if "stock" in row else [row[:5]])
    assert rolled.case.event_steps(row[:5], "outage") - {2} == set(range(1, outage + 1)) - {2}


def test_a_trip_may_outlast_the_horizon(tmp_path):
    case = with_readings(tmp_path, "F-101,,,tripped,60").case
    assert [case.days_of(e) for e in case.events if e.kind == "outage"][-1] == range(1, 61)


@cache
def with_a_spare():
    """After a week F-103, late in its run, has stood by for four days."""
    case, standby = modern_plant(1, 1, 2), {"F-101": (), "F-102": (1, 2, 3), "F-103": (4, 5, 6, 7)}
    return result_of(case, plan_of(case, dict.fromkeys(standby, ()), standby))


def test_a_spare_that_trips_is_out(tmp_path):
    rolled = with_readings(tmp_path, "F-103,,,tripped,", result=with_a_spare())
    assert rolled.case.event_steps("F-103", "outage") == set(range(1, 8))


def test_an_export_that_follows_the_plan_is_no_news(tmp_path):
    """From the feed alone, F-103 would be taken for decoked."""
    result, lines = with_a_spare(), ["Time,Furnace,Feed (t/week),TMT (C),Conversion"]
    for row in result.plan.furnaces.itertuples():
        name, day = row.Index
        noise = 1 + (-1) ** day * day / 1e5  # or the readings count as stuck
        values = (7 * row.load_t, row.tmt_c, row.conversion_fraction) if row.state == "run" else (0, 800, 0)
        time = result.case.settings.start_date + timedelta(day - 1)
        lines.append(",".join(map(str, [time, name, *(value * noise for value in values)])))
    (path := tmp_path / "export.csv").write_text("\n".join(lines))
    rolled, forecast = roll(result.case, result, readings=path), roll(result.case, result)
    assert rolled.surprises == ()
    for read, expected in zip(rolled.case.furnaces, forecast.case.furnaces, strict=True):
        assert read.start_tmt_c == pytest.approx(expected.start_tmt_c, abs=0.5)
    assert rolled.case.origins["furnaces.F-102.start_tmt_c"] == "user: a reading"


def test_a_furnace_that_was_decoked_early_is_not_held_to_its_next_decoke(tmp_path):
    assert own_plan(roll(by_day().case, by_day()).case)["F-102"] == (6,)
    case = with_readings(tmp_path, "F-102,2,,,").case
    assert own_plan(case)["F-102"] == ()
    assert case.furnace("F-102").start_tmt_c == pytest.approx(1000 + 2 * 100 / 75)


def test_the_users_own_price_and_frozen_days_stand_and_come_back_after_a_thaw(tmp_path):
    def again(case):  # as if it had been solved to the same plan
        case = read_case(write_case(case, tmp_path / "next.xlsx"))
        same = replace(by_day().case, settings=replace(case.settings, start_date=date(2027, 1, 4)))
        return roll(replace(same, origins=case.origins), by_day()).case.settings

    assert again(roll(by_day().case, by_day()).case).move_cost_usd == 50_000
    own = with_settings(by_day().case, move_cost_usd=7.0, frozen_days=5)
    thawed = with_readings(tmp_path, "Ethylene stock (t),9000", case=own).case
    assert (thawed.settings.move_cost_usd, thawed.settings.frozen_days) == (7, 0)
    assert (again(thawed).move_cost_usd, again(thawed).frozen_days) == (7, 5)


def test_a_furnace_is_thawed_for_one_round(tmp_path):
    thawed = read_case(write_case(with_readings(tmp_path, "F-102,,1090,,").case, tmp_path / "next.xlsx"))
    same = replace(with_furnace(by_day().case, "F-102", frozen_days=0), origins=thawed.origins)
    assert thawed.furnace("F-102").frozen_days == 0
    assert roll(same, by_day()).case.furnace("F-102").frozen_days is None


@pytest.mark.parametrize(("typed", "days"), [(None, 7), (3, 3), (0, 0)])
def test_notice_days_are_set_unless_the_user_typed_them(typed, days):
    case = replace(with_settings(by_day().case, notice_days=typed), origins={"settings.notice_days": "user"})
    assert roll(case, by_day()).case.settings.notice_days == days


def test_a_price_edit_passes_with_a_note_and_another_plant_does_not():
    case = by_week().case
    rolled = roll(with_plant(case, fuel_price_usd_per_gj=9.0), by_week())
    assert rolled.case.plant.fuel_price_usd_per_gj == 9
    assert "Fuel price on Plant" in rolled.warnings[0]
    for other, named in (
        (with_furnace(case, "H2", coking_rate=0.0005), "Coking rate of H2"),
        (with_plant(case, ethane_start_t=case.plant.ethane_start_t + 1), "on Plant"),
        (replace(case, furnaces=case.furnaces[:1], events=()), "the row of H2"),
        (rolled.case, "of H1"),
    ):
        with pytest.raises(InputError, match=f"another workbook.*{named}"):
            roll(other, by_week())


def test_an_early_decoke_meets_its_pin(tmp_path):
    case = by_day().case
    pin = Event(furnace="all", kind="pinned", first_date=case.date_of(8), last_date=case.date_of(21))
    (path := tmp_path / "readings.csv").write_text("Furnace,Days on stream\nF-102,2\n")
    rolled = roll(replace(case, events=(*case.events, pin)), by_day(), readings=path)
    assert not rolled.case.events_of("F-102", "pinned")
    assert any("F-102's next decoke is met" in change for change in rolled.changes)
    assert rolled.case.events_of("F-101", "pinned")


def test_a_few_days_of_standby_are_not_taken_for_a_decoke(tmp_path):
    case = with_settings(modern_plant(0, 3, 2), time_step="week")
    result = solve(case, schedule="F-101=3;F-102=2", gap=0.1, advise=False)
    assert roll(case, result).case.furnace("F-101").days_on_stream == 8
    (path := tmp_path / "readings.csv").write_text("Furnace,Days on stream\nF-101,3\n")
    assert own_plan(roll(case, result, readings=path).case)["F-101"] == (2,)


def test_news_is_told_in_the_workbooks_units(tmp_path):
    result = by_day()
    units = {"furnaces.max_tmt_c": "°F", "products.start_stock_t": "MMlb"}
    (tmp_path / "today.csv").write_text("Furnace,TMT\nF-102,1090\nEthylene stock (t),9000\n")
    news = " ".join(
        roll(replace(result.case, units=units), result, readings=tmp_path / "today.csv").surprises
    )
    assert "F-102 is at 1,994 °F" in news and "The ethylene stock is 19.8 MMlb" in news
