"""Schedules and time steps as users type and read them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from gdp_furnaces.case.data import WEEK_DAYS, Case, Schedule
from gdp_furnaces.case.names import did_you_mean
from gdp_furnaces.errors import InputError


def parse_schedule(text: str) -> dict[str, tuple[int | date, ...]]:
    """Read a schedule such as "H1=5,11;H2=5,14" or "H1=2027-03-01". "H3=" gives H3 no decoke."""
    schedule: dict[str, tuple[int | date, ...]] = {}
    for part in filter(str.strip, text.split(";")):
        name, equals, listed = (piece.strip() for piece in part.rpartition("="))
        starts = [_start(each.strip()) for each in listed.split(",")] if listed else []
        if not (name and equals) or None in starts:
            raise InputError(
                f'Schedule: cannot read "{part.strip()}". Write it as "H1=5,11;H2=5,14" or "H1=2027-03-01".'
            )
        if name in schedule:
            raise InputError(f"Schedule: {name} is given twice. List its decokes once, as in {name}=5,11.")
        schedule[name] = tuple(start for start in starts if start is not None)
    return schedule


def _start(typed: str) -> int | date | None:
    try:
        return int(typed) if re.fullmatch("[0-9]{1,6}", typed) else date.fromisoformat(typed)
    except ValueError:
        return None


def schedule_text(schedule: Schedule) -> str:
    return ";".join(f"{name}={','.join(map(str, weeks))}" for name, weeks in schedule.items())


def checked_schedule(case: Case, schedule: Mapping[str, Iterable[int | date]] | str | None) -> Schedule:
    """Return the caller's fixed decokes as time steps in order, under the case's own furnace names."""
    given = parse_schedule(schedule) if isinstance(schedule, str) else schedule or {}
    names = {furnace.name.casefold(): furnace.name for furnace in case.furnaces}
    unit = case.settings.time_step
    checked, problems = {}, []
    for typed, listed in given.items():
        name, starts = names.get(str(typed).casefold()), list(listed)
        dated = any(isinstance(start, date) for start in starts)
        steps = sorted(case.step_of(case.day_of(s)) if isinstance(s, date) else s for s in starts)
        if name is None:
            guess = did_you_mean(str(typed), names.values())
            problems.append(f'Schedule: there is no furnace "{typed}".{guess}')
        elif dated and not case.settings.start_date:
            problems.append(f"Schedule: {name} has a date. Give the Start date on the Plant sheet.")
        elif name in checked or len(set(steps)) < len(steps):
            problems.append(f"Schedule: {name} or one of its {unit}s is given twice. Give each once.")
        elif any(step not in case.steps for step in steps):
            dates = f"dates from {case.date_of(1)} to {case.date_of(WEEK_DAYS * case.horizon)}"
            cure = dates if dated else f"whole {unit}s from 1 to {case.steps[-1]}"
            problems.append(f"Schedule: {name} has [{', '.join(map(str, starts))}]. Use {cure}.")
        else:
            checked[name] = tuple(map(int, steps))
    if problems:
        raise InputError(*problems)
    return checked


def steps_text(steps: Sequence[int], unit: str = "week") -> str:
    """Return time steps in words, such as "week 3" or "days 1-4, 9"."""
    spans: list[list[int]] = []
    for step in sorted(steps):
        if spans and step == spans[-1][-1] + 1:
            spans[-1].append(step)
        else:
            spans.append([step])
    listed = ", ".join(
        f"{span[0]}-{span[-1]}" if len(span) > 2 else ", ".join(map(str, span)) for span in spans
    )
    return f"{unit} {listed}" if len(steps) == 1 else f"{unit}s {listed}"
