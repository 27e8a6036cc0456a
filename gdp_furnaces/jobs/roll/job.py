"""Implements `roll`, which builds the case of a later week from this case and its plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.case.holds import as_asked
from gdp_furnaces.case.scenarios.changes import outcome_faults, scenario_names
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.fitting.today.readings import read_readings
from gdp_furnaces.fitting.today.trend import trends
from gdp_furnaces.jobs.roll import learning, own_plan, plant_rules, today
from gdp_furnaces.jobs.roll.early_warning import warn_of_early_decokes
from gdp_furnaces.jobs.roll.last_plan import check_is_no_report, last_plan
from gdp_furnaces.jobs.roll.notes import Notes
from gdp_furnaces.jobs.roll.shifting import shifted, without_met_pins
from gdp_furnaces.jobs.roll.tmt_log import Round, logged
from gdp_furnaces.problem.feeds import tank_of
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import check_case
from gdp_furnaces.startup import one_thread
from gdp_furnaces.workbook.reading.reader import read_workbook


@dataclass(frozen=True)
class Rolled:
    case: Case
    changes: tuple[str, ...]
    surprises: tuple[str, ...]  # readings that are far from the forecast
    warnings: tuple[str, ...]
    run_lengths: Mapping[str, float] = field(default_factory=dict, compare=False)  # of furnaces that drift


@one_thread()
def roll(
    case: Case | Path | str,
    result: Result | Path | str,
    *,
    weeks: int = 1,
    readings: Path | str | None = None,
    learn: bool = False,
) -> Rolled:
    """Roll a case or its workbook forward, by its result or its report. Raises `InputError`.

    Furnaces and tanks start where the plan has them after `weeks`, but for what the file `readings` says.
    A new run length is proposed for each furnace whose weekly TMTs drift, and `learn` applies it.
    """
    notes, workbook = Notes(), None
    if not isinstance(case, Case):
        check_is_no_report(case)
        workbook = case
        case, warnings = read_workbook(workbook)
        notes.warnings += warnings
    _check(case)
    case = as_asked(case)
    last, edits = last_plan(case, result)
    planned = len(last.stocks_t["ethane"])
    if not (isinstance(weeks, Integral) and 1 <= weeks <= min(planned, case.horizon)):
        raise InputError(
            f"Cannot roll by {weeks} weeks. Give a whole number from 1 to {min(planned, case.horizon)}."
        )
    if edits:
        notes.warnings.append(
            f"Edited since the plan was made: {listed(edits)}. That is kept, but the forecast is without it."
        )

    coils = {name: by_week[weeks - 1] for name, by_week in last.coils.items()}
    stocks = {tank: by_week[weeks - 1] for tank, by_week in last.stocks_t.items()}
    later = shifted(case, last.schedule, weeks, notes)
    later = plant_rules.with_maintenance(case, later, last, coils, weeks, notes)
    later = today.as_forecast(later, coils, stocks, notes)
    feed_stocks = {feed: by_week[weeks - 1] for feed, by_week in last.feed_stocks_t.items()}
    later = today.with_feed_stocks(later, feed_stocks, notes)
    feeds = last.feeds_from(case.step_of(weeks * WEEK_DAYS + 1), len(later.steps))
    schedule = own_plan.carried_on(later, last.schedule, feeds, weeks, planned, notes)
    decoked: list[str] = []
    read = None
    if readings is None:
        notes.changes.append("The furnaces and the stocks start where the plan said.")
    else:
        off = [name for name, coil in coils.items() if coil.off_feed]
        read = read_readings(later, readings, later.settings.start_date, workbook, off)
        later, decoked = today.as_read(later, coils, stocks, read, weeks, notes)
        notes.changes.append("The furnaces and the stocks start as read.")
        unread = [name for name in (*coils, *stocks) if name not in (*read.furnaces, *read.stocks_t)]
        unread += [tank_of(feed) for feed in later.feeds if feed.max_stock_t]
        if unread:
            notes.changes.append(f"Not read, and so as the plan said: {listed(unread, 12)}.")
        notes.warnings += read.notes
        done_early = {name: schedule[name][0] for name in decoked if schedule[name]}
        later = without_met_pins(later, done_early, notes)
    fresh_feed_t = last.fresh_feed_t[weeks - 1] if last.fresh_feed_t else None
    later = plant_rules.with_yesterday(later, coils, fresh_feed_t, read.furnaces if read else {}, notes)
    later = logged(later, Round(case, last.schedule, weeks, coils, read))
    run_lengths = learning.proposed(later, trends(later), learn, notes)
    warn_of_early_decokes(later, last, weeks, run_lengths, notes)
    if learn:
        later = learning.with_run_lengths(later, run_lengths)
    later = own_plan.with_own_plan(later, schedule, feeds, decoked, notes)
    news = notes.stock_news or "the Calendar sheet" in edits
    weekly_profit_usd = last.profit_usd / planned
    planned_days = (planned - weeks) * WEEK_DAYS
    later = own_plan.with_stability_settings(later, weekly_profit_usd, planned_days, news, notes)
    later = own_plan.with_notice(own_plan.with_unsettled_freed(later, notes), planned_days, notes)
    later = _with_sound_scenarios(replace(later, origins={**later.origins, **notes.origins}), notes)
    check_case(later)
    return Rolled(later, tuple(notes.changes), tuple(notes.surprises), tuple(notes.warnings), run_lengths)


def _check(case: Case) -> None:
    check_case(case)
    if case.settings.policy != "free":
        raise InputError(
            "Plant (Policy): only a plan of the free policy can be rolled, since the cyclic one gives each "
            'furnace two decokes in any horizon. Enter "free", and solve again.'
        )
    if case.step_days == 1 and not case.settings.start_date:
        raise InputError(
            "Plant (Start date): found a blank, but the Calendar needs dates to hold a plan by the day. "
            "Enter the first day of week 1, and roll again."
        )


def _with_sound_scenarios(case: Case, notes: Notes) -> Case:
    """Drop the scenarios that the new start makes invalid, such as a cyclic one with a decoke under way."""
    unsound = {name: fault for name in scenario_names(case) for fault in outcome_faults(case, name)}
    notes.warnings += (
        f"A scenario is left behind: from the new start, {fault.text}" for fault in unsound.values()
    )
    return replace(case, scenarios=tuple(line for line in case.scenarios if line.scenario not in unsound))
