"""When a scenario's line holds. Like a line of the Calendar, it gives either weeks or dates."""

from collections.abc import Iterator
from datetime import date, datetime

from gdp_furnaces.case.data import WEEK_DAYS, Case, Override
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.rules.fault import number

_WEEKS, _DATES = ("first_week", "last_week"), ("first_date", "last_date")


def times_given(line: Override) -> list[str]:
    """Return the names of the weeks and dates that a line gives. With none, it holds throughout."""
    return [name for name in (*_WEEKS, *_DATES) if getattr(line, name) is not None]


def days_of_line(case: Case, line: Override) -> range:
    """Return the days of the horizon on which a valid line holds."""
    if last_date := line.last_date or line.first_date:
        first, last = case.day_of(line.first_date) if line.first_date else 1, case.day_of(last_date)
    else:
        first = ((line.first_week or 1) - 1) * WEEK_DAYS + 1
        last = (line.last_week or line.first_week or case.horizon) * WEEK_DAYS
    return range(max(first, 1), min(last, case.horizon * WEEK_DAYS) + 1)


def weeks_of_line(case: Case, line: Override) -> range:
    """Return the weeks that a valid line touches."""
    days = days_of_line(case, line)
    return range((days[0] - 1) // WEEK_DAYS + 1, (days[-1] - 1) // WEEK_DAYS + 2)


def time_faults(case: Case, line: Override) -> Iterator[tuple[str, str]]:
    """Yield the field and the text of each fault in a line's weeks and dates."""
    weeks = {name: getattr(line, name) for name in times_given(line) if name in _WEEKS}
    dates = {name: getattr(line, name) for name in _DATES if isinstance(getattr(line, name), date)}
    for field, week in weeks.items():
        if dates:
            yield field, f"found {shown(week)}, and a date too. Give the line weeks or dates."
        elif number(week) > case.horizon > 0:
            yield field, f"found {shown(week)}, after the last week. Enter a week up to {case.horizon}."
    if number(line.last_week) < number(line.first_week):
        yield "last_week", f"found {shown(line.last_week)}, before the first week. Swap them."
    if dates:
        yield from _date_faults(case, dates)


def _date_faults(case: Case, dates: dict[str, date]) -> Iterator[tuple[str, str]]:
    (field, first), *_ = dates.items()
    last, start = dates.get("last_date", first), case.settings.start_date
    if not isinstance(start, date):
        yield field, f"found {first}, but the plan has no dates. Give the Start date on the Plant sheet."
    elif any(isinstance(each, datetime) for each in (first, last, start)):  # only from Python
        yield field, f"found {first}. Give this line's dates, and the Start date, with no time of day."
    elif last < first:
        yield "last_date", f"found {last}, before the first date ({first}). Swap them."
    elif last < start or (field == "first_date" and case.day_of(first) > case.horizon * WEEK_DAYS > 0):
        end = case.date_of(case.horizon * WEEK_DAYS)
        yield field, f"found {first}, but the plan runs from {start} to {end}. Enter a date within that."
