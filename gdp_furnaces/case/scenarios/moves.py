"""The lines of a scenario that move one decoke of the base plan, by some days or to a date."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from gdp_furnaces.case.data import Case, Event, Override, Schedule
from gdp_furnaces.case.feeds.lines import longest_decoke_days
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.rules.fault import number
from gdp_furnaces.case.scenarios.timing import days_of_line, times_given
from gdp_furnaces.errors import InputError

MOVE_BY, MOVE_TO = "move decoke by", "move decoke to"
MOVES = (MOVE_BY, MOVE_TO)


def move_faults(case: Case, line: Override, kind: str) -> Iterator[tuple[str, str]]:
    """Yield the field and the text of each fault in a line that moves a decoke."""
    if line.row is None:
        yield "row", "found a blank. Name the furnace whose decoke moves."
    for field in ("last_week", "last_date", "factor"):
        if (value := getattr(line, field)) is not None:
            yield field, f"found {shown(value)}, but {kind} takes none. Leave it blank."
    days = number(line.value)
    if kind == MOVE_TO:
        if line.value is not None:
            yield "value", f"found {shown(line.value)}. Leave it blank, and give the new day as First date."
        elif not times_given(line):
            yield "first_date", "found a blank. Enter the date on which the decoke is to start."
    elif not (days and days.is_integer()):
        yield "value", f"found {shown(line.value)}. Enter whole days: 5 for later, or -5 for sooner."
    elif days % case.step_days:
        yield "value", f"found {shown(line.value)}, but the plan goes by the week. Enter a multiple of 7."
    if case.settings.start_date is None and case.step_days == 1:
        yield "parameter", f"{kind} needs dates in a plan by the day. Give the Start date on the Plant sheet."


def with_moves(case: Case, lines: Iterable[Override], base: Schedule) -> tuple[Case, Schedule]:
    """Return a case that holds the moved decokes on its Calendar, and the base schedule with those moves.

    `lines` are valid, and name their parameter by its key. Raises InputError if there is no such decoke to
    move, or if it would leave the horizon or pass another of its furnace's.
    """
    schedule = dict(base)
    origin: dict[tuple[str, int], int] = {}  # each moved decoke's start in the base plan
    for line in lines:
        name = str(line.row)
        old, new = _steps_of_move(case, line, schedule[name])
        before = max((step for step in schedule[name] if step < old), default=0)
        after = min((step for step in schedule[name] if step > old), default=case.steps.stop)
        if not before < new < after:
            beyond = "past another of its decokes" if new in case.steps else "out of the horizon"
            raise InputError(f"The decoke of {name} {_when(case, old)} would move {beyond}. Move it less.")
        schedule[name] = tuple(new if step == old else step for step in schedule[name])
        origin[name, new] = origin.pop((name, old), old)
    for (name, new), old in sorted(origin.items()):
        case = _held(case, name, max((step for step in schedule[name] if step < new), default=0), old, new)
    return case, schedule


def _steps_of_move(case: Case, line: Override, starts: tuple[int, ...]) -> tuple[int, int]:
    """Return the decoke that a line moves, and its new start."""
    given = case.step_of(days_of_line(case, line).start)
    if line.parameter == MOVE_TO and starts:
        return min(starts, key=lambda start: abs(start - given)), given
    if later := [start for start in starts if start >= given]:
        return later[0], later[0] + int(number(line.value)) // case.step_days
    since = f" {_when(case, given)} or later" if starts else ""
    raise InputError(f"The base plan has no decoke of {line.row}{since}, so there is none to move.")


def _held(case: Case, name: str, before: int, old: int, new: int) -> Case:
    """Pin the decoke to its new start, in place of its old pin, and let no other take over its old day."""
    furnace = case.furnace(name)
    pins = case.events_of(name, "pinned")
    old_pins = [pin for pin in pins if old in case.steps_of(pin) and pin.furnace == name]
    events = [event for event in case.events if event not in old_pins]
    own_days = max((pin.amount for pin in old_pins if pin.amount), default=None)
    events.append(_over(case, Event(furnace=name, kind="pinned", amount=own_days), new, new))

    lengths = [pin.amount for pin in pins if pin.amount and before in case.steps_of(pin)]
    days = max([longest_decoke_days(case, furnace), *lengths])
    back_on_feed = before + case.steps_in(days) if before else 1
    if back_on_feed < new:
        events.append(_over(case, Event(furnace=name, kind="forbidden"), back_on_feed, new - 1))
    furnaces = tuple(replace(each, frozen_days=0) if each is furnace else each for each in case.furnaces)
    return replace(case, events=tuple(events), furnaces=furnaces)


def _over(case: Case, event: Event, first: int, last: int) -> Event:
    """Return an event that lasts from one time step to another."""
    if case.step_days == 1:
        return replace(event, first_date=case.date_of(first), last_date=case.date_of(last))
    return replace(event, first_week=first, last_week=last)


def _when(case: Case, step: int) -> str:
    return f"on {case.date_of(step)}" if case.step_days == 1 else f"in week {step}"
