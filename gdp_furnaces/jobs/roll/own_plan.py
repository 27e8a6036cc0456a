"""Makes the last plan the next case's own plan, and sets how firmly the next plan must keep to it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gdp_furnaces.case.data import WEEK_DAYS, Case, Event, Schedule
from gdp_furnaces.case.holds import EASED_BY_SOLVE, unheld
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.jobs.roll.extension import extended
from gdp_furnaces.jobs.roll.notes import Notes, counted, when
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.workbook.origins import USER
from gdp_furnaces.workbook.shown_units import as_shown

Feeds = Mapping[str, Sequence[str]]  # each furnace's in every step, on which a decoke's length depends

FROZEN_DAYS, NOTICE_DAYS = 14, 7
_MARGIN_SHARE = 0.01  # of a week's profit: the least that a move must gain, unless a decoke costs more
_BY_ROLL = "assumed: set by roll"
_UNFROZEN = f"{_BY_ROLL} for this round, in place of the user's "


def carried_on(
    case: Case, last: Schedule, feeds: Feeds, weeks: int, last_horizon: int, notes: Notes
) -> Schedule:
    """Shift the last schedule and extend it to the new horizon. `case` is the next one, as forecast."""
    gone = weeks * WEEK_DAYS // case.step_days
    kept = {name: tuple(s - gone for s in starts if s - gone in case.steps) for name, starts in last.items()}
    problem = resolve(unheld(case)).following(feeds)
    schedule = extended(problem, kept, case.step_of((last_horizon - weeks) * WEEK_DAYS + 1))
    count = sum(map(len, kept.values()))
    to_come = f"{counted(count, 'decoke')} still to come" if count else "no decoke still to come"
    notes.changes.append(f"The own plan is now the last plan, with {to_come}.")
    for verb, more, fewer in (("gains", schedule, kept), ("loses", kept, schedule)):
        if odd := [f"{n} {when(case, step)}" for n in more for step in more[n] if step not in fewer[n]]:
            notes.changes.append(f"To keep the rules to the new horizon's end, it {verb} {listed(odd)}.")
    return schedule


def with_own_plan(case: Case, schedule: Schedule, feeds: Feeds, decoked: Sequence[str], notes: Notes) -> Case:
    """Put the schedule on the Calendar as the own plan, and warn if it breaks a rule.

    `decoked` names the furnaces that have already had their next decoke.
    """
    for name in (name for name in decoked if schedule[name]):
        notes.changes.append(
            f"{name} is decoked early, so its decoke {when(case, schedule[name][0])} is gone."
        )
        schedule = {**schedule, name: schedule[name][1:]}
    events = list(case.events)
    loose = resolve(unheld(case)).following(feeds)
    for decoke in rules.decokes(loose, schedule):
        week = None if case.step_days == 1 else case.step_of(decoke.first_day)
        event = Event(furnace=decoke.furnace, kind="own plan", first_week=week, last_week=week)
        events.append(event if week else replace(event, first_date=decoke.first_date))
        given = ("furnace", "kind", *(("first_week", "last_week") if week else ("first_date",)))
        notes.origins |= {f"events.{len(events)}.{name}": "derived: the last plan" for name in given}
    if broken := rules.first_broken_rule(loose, schedule):
        broken = re.sub(r"([\d.]+) °C", lambda m: as_shown(case, "furnaces.max_tmt_c", float(m[1])), broken)
        notes.warnings.append(f"The own plan breaks a rule, so the next plan will differ from it: {broken}.")
    return replace(case, events=tuple(events))


def with_stability_settings(
    case: Case, weekly_profit_usd: float, planned_days: int, unfreeze: bool, notes: Notes
) -> Case:
    """Set the cost of moving a decoke and the number of frozen days, unless the user has set them.

    Only the `planned_days`, which the last plan reached into, can be frozen.
    """
    settings = case.settings
    price, days = settings.move_cost_usd, settings.frozen_days
    if not _set_by_user(case, "move_cost_usd"):
        decoke = math.fsum(furnace.cleanup_cost_usd for furnace in case.furnaces) / len(case.furnaces)
        price = float(f"{max(decoke, _MARGIN_SHARE * abs(weekly_profit_usd)):.2g}")
        if not case.schedule_of("own plan"):
            price = 0.0
        notes.origins["settings.move_cost_usd"] = _BY_ROLL
    origin = USER
    if lent := re.fullmatch(f"{_UNFROZEN}([0-9]+)", case.origins.get("settings.frozen_days", "")):
        days = int(lent[1])
    elif not _set_by_user(case, "frozen_days"):
        days, origin = FROZEN_DAYS, _BY_ROLL
    wanted = days
    days = 0 if unfreeze else min(wanted, planned_days)
    if days < wanted and origin == USER:
        origin = f"{_UNFROZEN}{wanted}"
    frozen = f"Decokes are frozen for the first {counted(days, 'day')}." if days else "No day is frozen."
    if unfreeze and wanted:
        frozen = "No day is frozen in this round, so that the plan can answer the news."
    notes.origins["settings.frozen_days"] = origin
    notes.changes.append(
        f"Moving a decoke of the own plan costs {price:,.0f} $. {frozen}" if price else frozen
    )
    return replace(case, settings=replace(settings, move_cost_usd=price, frozen_days=days))


def with_unsettled_freed(case: Case, notes: Notes) -> Case:
    """Lift the frozen days, for one round, of each furnace that has news and no frozen days of its own."""
    freed = [f.name for f in case.furnaces if f.name in notes.unsettled and f.frozen_days is None]
    if not (freed and case.settings.frozen_days):
        return case
    notes.changes.append(
        f"In this round no day is frozen for {listed(freed)}, to let the plan answer the news."
    )
    notes.origins |= {f"furnaces.{name}.frozen_days": EASED_BY_SOLVE for name in freed}
    furnaces = (replace(f, frozen_days=0) if f.name in freed else f for f in case.furnaces)
    return replace(case, furnaces=tuple(furnaces))


def with_notice(case: Case, planned_days: int, notes: Notes) -> Case:
    """Set the Notice days, unless the user has. They cannot reach beyond the days that were planned."""
    if case.settings.notice_days is not None and _set_by_user(case, "notice_days"):
        return case
    days = min(NOTICE_DAYS, planned_days)
    notes.origins["settings.notice_days"] = _BY_ROLL
    if days:
        notes.changes.append(f"A new decoke gets {days} days of notice, unless a limit forces it sooner.")
    return replace(case, settings=replace(case.settings, notice_days=days))


def _set_by_user(case: Case, setting: str) -> bool:
    """Tell whether the user chose this setting. A 0 counts only if it was typed over another value."""
    origin = case.origins.get(f"settings.{setting}", "")
    return origin == USER or (bool(getattr(case.settings, setting)) and origin != _BY_ROLL)
