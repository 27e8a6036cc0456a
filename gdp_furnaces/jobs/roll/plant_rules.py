"""Carries over what the operating rules, the decoke rules and maintenance must know of the rolled weeks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from gdp_furnaces.case.data import ALL, WEEK_DAYS, Case, Event, Furnace, Schedule
from gdp_furnaces.case.derived_inputs import derived, followers
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.fitting.history.state import FurnaceState
from gdp_furnaces.jobs.roll.notes import Notes, counted
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.results.carry_over import CarriedCoil, CarryOver

_OF_THE_PLAN = "derived: the last plan"


def with_maintenance(
    case: Case, later: Case, last: CarryOver, coils: Mapping[str, CarriedCoil], weeks: int, notes: Notes
) -> Case:
    """Return the shifted case `later` with the new run lengths, the long decokes and the drums' rest."""
    problem, gone = resolve(case).following(last.feeds), weeks * WEEK_DAYS
    lines = [
        *_long_decokes(case, problem, coils, gone, notes),
        *_rests(later, problem, last.schedule, gone, notes),
    ]
    for place, line in enumerate(lines, start=len(later.events) + 1):
        notes.origins |= {
            f"events.{place}.{name}": _OF_THE_PLAN for name, value in vars(line).items() if value
        }
    furnaces = tuple(_retubed(case, furnace, gone, notes) for furnace in later.furnaces)
    # New tubes lengthen the runs on every feed alike.
    factors = {f.name: case.furnace(f.name).coking_rate / f.coking_rate for f in furnaces}
    feeds = (replace(e, run_days=e.run_days and e.run_days * factors[e.furnace]) for e in later.furnace_feeds)
    return replace(later, furnaces=furnaces, furnace_feeds=tuple(feeds), events=(*later.events, *lines))


def _retubed(case: Case, furnace: Furnace, gone: int, notes: Notes) -> Furnace:
    """Return the furnace with the run length that its last finished retube gave it."""
    retubes = sorted(case.events_of(furnace.name, "retube"), key=lambda line: case.days_of(line)[-1])
    lengths = [line.amount for line in retubes if line.amount and case.days_of(line)[-1] <= gone]
    if not (lengths and furnace.run_days):
        return furnace
    notes.changes.append(f"{furnace.name} is retubed, so its Run length is now {lengths[-1]:g} days.")
    notes.origins[f"furnaces.{furnace.name}.run_days"] = "derived: the Calendar's retube"
    rate = furnace.coking_rate * furnace.run_days / lengths[-1]
    return derived(case, replace(furnace, run_days=lengths[-1], coking_rate=rate), followers(case, furnace))


def _long_decokes(
    case: Case, problem: Problem, coils: Mapping[str, CarriedCoil], gone: int, notes: Notes
) -> Iterator[Event]:
    """Yield, in the past, the line of each decoke that has more days left than a usual one takes.

    Decoke days left may pass Decoke days only with such a line. Whole weeks go into Decoke weeks left.
    """
    for furnace in problem.furnaces:
        name, left = furnace.name, coils[furnace.name].decoke_days_left
        pins = (e for e in case.events if e.kind == "pinned" and e.furnace in (ALL, name))
        begun = [pin for pin in pins if pin.amount and case.days_of(pin).start <= gone]
        if not begun or left % WEEK_DAYS == 0 or left <= furnace.mode.decoke_steps:
            continue
        pin = max(begun, key=lambda pin: pin.amount or 0)
        first, last = case.date_of(case.days_of(pin).start), case.date_of(min(case.days_of(pin)[-1], gone))
        notes.changes.append(f"The long decoke of {name} is under way, so its line stays until it is over.")
        yield Event(furnace=name, kind="pinned", first_date=first, last_date=last, amount=pin.amount)


def _rests(later: Case, problem: Problem, schedule: Schedule, gone: int, notes: Notes) -> Iterator[Event]:
    """Yield the lines that keep the spacing after decokes which ended just before the new start."""
    steps_gone = gone // later.step_days
    for drum in problem.drums:
        held = [drum.held(furnace, start) for furnace in drum.furnaces for start in schedule[furnace.name]]
        free = max([drum.first_free, *(span.stop for span in held if span.start <= steps_gone)])
        rest = free - 1 - steps_gone
        if not 0 < rest <= drum.spacing:  # a decoke that is still under way holds the drum by itself
            continue
        days, names = rest * later.step_days, [furnace.name for furnace in drum.furnaces]
        notes.changes.append(
            f"To keep the Decoke spacing, the Calendar forbids decokes of {listed(names)} in the first "
            f"{counted(days, 'day')}."
        )
        line = Event(kind="forbidden", first_week=1, last_week=min(rest, later.horizon))
        if later.settings.start_date:
            line = Event(kind="forbidden", first_date=later.date_of(1), last_date=later.date_of(days))
        yield from [line] if len(names) == len(later.furnaces) else (replace(line, furnace=n) for n in names)


def with_yesterday(
    case: Case,
    coils: Mapping[str, CarriedCoil],
    fresh_feed_t: float | None,
    read: Mapping[str, FurnaceState],
    notes: Notes,
) -> Case:
    """Set the operation from which day 1 steps, wherever a rule limits that step.

    It is the last plan's, but for a furnace that was `read` in another state or far from its forecast.
    """
    problem, furnaces = resolve(case), []
    for furnace in case.furnaces:
        name, coil = furnace.name, coils[furnace.name]
        load, conversion = (0.0, None) if coil.off_feed else (coil.load_t, coil.conversion)
        if name in read and read[name].state != "running":
            load, conversion = 0.0, None
        elif name in read and (coil.off_feed or any(each.startswith(f"{name} ") for each in notes.surprises)):
            load, conversion = None, None
        if not problem.furnace(name).ramps.limited:
            load, conversion = None, None
        furnaces.append(replace(furnace, yesterday_load_t=load, yesterday_conversion=conversion))
        given = {"yesterday_load_t": load, "yesterday_conversion": conversion}
        notes.origins |= {f"furnaces.{name}.{key}": _OF_THE_PLAN for key in given if given[key] is not None}
    if problem.ethane.most_step is None:
        fresh_feed_t = None
    elif fresh_feed_t is not None:
        notes.origins["plant.yesterday_feed_t"] = _OF_THE_PLAN
    if fresh_feed_t is not None or any(furnace.yesterday_load_t is not None for furnace in furnaces):
        notes.changes.append("Day 1 steps from the last plan's operation on the day before.")
    return replace(case, furnaces=tuple(furnaces), plant=replace(case.plant, yesterday_feed_t=fresh_feed_t))
