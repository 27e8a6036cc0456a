"""Shifts a case's dates, weeks, Calendar lines and scenarios by some weeks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median_low
from typing import Any

from gdp_furnaces.case.data import WEEK_DAYS, Case, Event, FeedWeek, Override, Schedule, Week
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.scenarios.changes import parameter_key, parameter_label
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.jobs.roll.notes import Notes, counted

# The endings of the parameters that describe the plant as a plan starts.
_STATE = (
    "days_on_stream",
    "start_tmt_c",
    "start_roughness",
    "start_stock_t",
    "ethane_start_t",
    "_left",
    "feed_today",
    "yesterday_load_t",
    "yesterday_conversion",
    "yesterday_feed_t",
)
_LOADS = ("ship", "cargo")


def shifted(case: Case, schedule: Schedule, weeks: int, notes: Notes) -> Case:
    """Return the case some weeks later, with no own plan, and with its furnaces and stocks unchanged."""
    start = case.date_of(weeks * WEEK_DAYS + 1)
    dated = f"Week 1 starts on {start}, and" if start else "Week 1"
    notes.changes.append(
        f"{dated} was week {weeks + 1}. The horizon keeps its {counted(case.horizon, 'week')}."
    )
    # Each table's rows, with the place that each had.
    kept_weeks = [(week.number, week) for week in case.weeks[weeks:]]
    all_weeks = [*kept_weeks, *[(0, _new_week(case, weeks, notes))] * weeks]
    events = [
        (place, later)
        for place, event in enumerate(case.events, start=1)
        for later in _event(case, event, schedule, weeks, notes)
    ]
    numbered = enumerate(case.scenarios, start=1)
    lines = [(place, later) for place, line in numbered if (later := _line(case, line, weeks))]
    feed_weeks = list(_feed_weeks(case, weeks, notes))
    origins = {key: origin for key, origin in case.origins.items() if not key.startswith("references")}
    tables: dict[str, Sequence[tuple[int, object]]]
    tables = {"weeks": all_weeks, "events": events, "scenarios": lines, "feed_weeks": feed_weeks}
    for table, rows in tables.items():
        origins = _renumbered(origins, table, [place for place, _ in rows])
    later_case = replace(
        case,
        settings=replace(case.settings, start_date=start),
        weeks=tuple(replace(week, number=number) for number, (_, week) in enumerate(all_weeks, start=1)),
        events=tuple(event for _, event in events),
        scenarios=tuple(line for _, line in lines),
        feed_weeks=tuple(line for _, line in feed_weeks),
        references=(),
        origins=origins,
    )
    _note_dropped_lines(case, later_case, {place for place, _ in events}, notes)
    return later_case


def without_met_pins(case: Case, done: Mapping[str, int], notes: Notes) -> Case:
    """Drop the fixed decokes that were done early. `done` gives each such furnace's planned step."""
    kept: list[tuple[int, Event]] = []
    for place, event in enumerate(case.events, start=1):
        met = [n for n in done if event in case.events_of(n, "pinned") and done[n] in case.steps_of(event)]
        kept += ((place, left) for left in _unmet(case, event, event, met))
        notes.changes += (
            f"The Calendar's line for {name}'s next decoke is met, and is gone." for name in met
        )
    places = [place for place, _ in kept]
    notes.origins = _renumbered(notes.origins, "events", places)
    events = tuple(event for _, event in kept)
    return replace(case, events=events, origins=_renumbered(case.origins, "events", places))


def _new_week(case: Case, count: int, notes: Notes) -> Week:
    """Build a week for the horizon's end. Its demand is the median, since the last week may hold a ship."""
    table = TABLES["weeks"]
    values: dict[str, Any] = {"number": 0}
    repeated = []
    for field in table.inputs:
        column = [field.of(week) for week in case.weeks]
        if field.name.startswith("demand_t"):
            values[field.name] = median_low(column)
        else:
            values[field.name] = None if None in column else column[-1]
            repeated += [field.label] * (None not in column)
        for number in case.week_numbers[-count:] if values[field.name] is not None else ():
            notes.origins[f"weeks.{number}.{field.name.partition('.')[0]}"] = "assumed: like the other weeks"
    first = case.horizon - count + 1
    which = (
        f"Week {first} is new. It has" if count == 1 else f"Weeks {first}-{case.horizon} are new. They have"
    )
    but = f" (but the last week's {', '.join(repeated)})" if repeated else ""
    notes.changes.append(
        f"{which} the other weeks' median demands, and the standing prices and limits{but}. Add any ships."
    )
    return table.build(values)


def _feed_weeks(case: Case, weeks: int, notes: Notes) -> Iterator[tuple[int, FeedWeek]]:
    """Yield what remains of each Feed weeks line, with its place. One that reached the end still does."""
    for place, line in enumerate(case.feed_weeks, start=1):
        last = line.last_week or line.first_week
        if last >= case.horizon > line.first_week:
            notes.changes.append(
                f"The last line for {line.feed} on Feed weeks goes on through the new weeks."
            )
            last = case.horizon + weeks
        if last > weeks:
            first = max(line.first_week - weeks, 1)
            yield place, replace(line, first_week=first, last_week=line.last_week and last - weeks)


def _event(case: Case, event: Event, schedule: Schedule, weeks: int, notes: Notes) -> Iterator[Event]:
    """Yield what remains of a Calendar line after the shift."""
    days, gone = case.days_of(event), weeks * WEEK_DAYS
    if event.kind in ("own plan", "published") or days[-1] <= gone:
        return
    later = event
    if not event.first_date:
        last_week = days[-1] // WEEK_DAYS
        later = replace(
            event, first_week=max((event.first_week or 1) - weeks, 1), last_week=last_week - weeks
        )
        if event.kind in _LOADS and days.start <= gone:  # a part of the cargo has been moved
            later = replace(later, amount=(event.amount or 0) * (days[-1] - gone) / len(days))
        if last_week == case.horizon > (event.first_week or 1) and event.kind not in (*_LOADS, "pinned"):
            notes.warnings.append(
                f'The Calendar\'s line "{event.furnace}, {event.kind}" ran to the end of the horizon, and '
                f"now ends in week {later.last_week}. Lengthen it if it goes on."
            )
    past = [step for step in case.steps_of(event) if case.first_day_of(step) <= gone]
    yield from _unmet(case, event, later, [name for name in schedule if set(past) & set(schedule[name])])


def _unmet(case: Case, event: Event, later: Event, met: Sequence[str]) -> list[Event]:
    """Return the shifted event `later`, keeping a fixed decoke only for furnaces that have not had it."""
    pinned = [f.name for f in case.furnaces if event in case.events_of(f.name, "pinned")]
    waiting = [name for name in pinned if name not in met]
    return [later] if waiting == pinned else [replace(later, furnace=name) for name in waiting]


def _line(case: Case, line: Override, weeks: int) -> Override | None:
    """Return what remains of a scenario's line after the shift, or None if it is wholly past."""
    if last_date := line.last_date or line.first_date:
        return line if case.day_of(last_date) > weeks * WEEK_DAYS else None
    first, last = line.first_week or 1, line.last_week or line.first_week
    if last is None:
        return line
    if last <= weeks:
        return None
    if parameter_key(line.parameter) in _LOADS and first <= weeks:
        line = replace(line, value=float(line.value or 0) * (last - weeks) / (last - first + 1))
    return replace(
        line,
        first_week=line.first_week and max(first - weeks, 1),
        last_week=line.last_week and last - weeks,
    )


def _renumbered(origins: Mapping[str, str], table: str, places: Sequence[int]) -> dict[str, str]:
    """Renumber the origins that name a row by its position, so that each follows its row."""
    moved: dict[str, str] = {}
    for key, origin in origins.items():
        name, row, field = [*key.split(".", 2), "", ""][:3]
        if name == table and row.isdigit():
            moved |= {
                f"{table}.{new}.{field}": origin for new, old in enumerate(places, 1) if old == int(row)
            }
        else:
            moved[key] = origin
    return moved


def _note_dropped_lines(case: Case, later: Case, kept: set[int], notes: Notes) -> None:
    dropped = [event for place, event in enumerate(case.events, start=1) if place not in kept]
    if past := [f"{e.kind} ({e.furnace})" for e in dropped if e.kind not in ("own plan", "published")]:
        notes.changes.append(f"Calendar lines that are past or met are gone: {listed(past)}.")
    if case.references or any(event.kind == "published" for event in dropped):
        notes.changes.append("The published schedule and results are gone, as they are of the old horizon.")
    if past_lines := len(case.scenarios) - len(later.scenarios):
        ended = dict.fromkeys(line.scenario for line in case.scenarios).keys() - {
            line.scenario for line in later.scenarios
        }
        whole = f", and with them {listed(sorted(ended))}" if ended else ""
        notes.changes.append(f"Scenario lines that are past are gone ({past_lines}){whole}.")
    for line in later.scenarios:
        if (key := parameter_key(line.parameter)).endswith(_STATE) and line.value is not None:
            notes.warnings.append(
                f'The scenario "{line.scenario}" sets {parameter_label(key)} as it did for the old start. '
                "Update its value."
            )
