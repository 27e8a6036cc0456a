"""Checks a scenario's lines, and applies them to a case."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case, Event, FeedWeek, Furnace, Override
from gdp_furnaces.case.derived_inputs import derived, followers
from gdp_furnaces.case.fields.kinds import Field, Table, shown
from gdp_furnaces.case.fields.lists import PLANT_WORDS
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.names import did_you_mean, folded
from gdp_furnaces.case.rules.bad_calendar import OF_THE_PLANT
from gdp_furnaces.case.rules.bad_values import plant_faults, value_fault
from gdp_furnaces.case.rules.fault import Fault, number
from gdp_furnaces.case.scenarios.moves import MOVES, move_faults
from gdp_furnaces.case.scenarios.timing import time_faults, times_given, weeks_of_line
from gdp_furnaces.errors import InputError

BLANK = "blank"  # as a Value, it clears an input, and so switches a rule off


class Target(NamedTuple):
    """Says what a scenario's parameter changes. An event has no field; its table has the rows it concerns."""

    label: str
    table: Table
    field: Field | None


_TARGETS = {
    **{
        kind: Target(kind, TABLES["furnaces"], None)
        for kind in ("outage", "pinned", "forbidden", "retube", "derate", *MOVES)
    },
    "crew": Target("crew", TABLES["settings"], None),
    "ship": Target("ship", TABLES["products"], None),
    **{
        f"{name}.{field.name}": Target(field.label, TABLES[name], field)
        for name in (
            "weeks",
            "products",
            "settings",
            "plant",
            "furnaces",
            "components",
            "correlations",
            "yields",
            "columns",
            "feeds",
        )
        for field in TABLES[name].inputs
        if field.name not in ("name", "start_date")
    },
}
PARAMETERS = {key: target.label for key, target in _TARGETS.items()}
_KEYS = {folded(name): key for key, label in PARAMETERS.items() for name in (key, label)}
_KEYS |= {folded(t.field.formerly): key for key, t in _TARGETS.items() if t.field and t.field.formerly}
_KEYS |= PLANT_WORDS
# The events whose Value is their Amount, each with what must be entered if a blank will not do.
_AMOUNTS = {
    "crew": "the number of crews",
    "ship": "the ship's cargo in t",
    "derate": "the highest load as a share of Rated load, such as 0.8",
    "retube": None,
    "pinned": None,
}

# The standing values that a week may replace, under the same name.
STANDING = {
    "crew_limit": "settings",
    "feed_price_usd_per_kg": "plant",
    "feed_limit_t": "plant",
    "fuel_price_usd_per_gj": "plant",
    "compressor_limit_t": "plant",
    "splitter_limit_t": "plant",
    "price_usd_per_kg": "products",
}
_FEED_BY_WEEK = ("price_usd_per_kg", "limit_t", "least_t")


def scenario_names(case: Case) -> tuple[str, ...]:
    return tuple(dict.fromkeys(line.scenario for line in case.scenarios))


def apply_scenario(case: Case, name: str) -> Case:
    """Return the case with the scenario's lines applied in order, and with no scenarios of its own.

    The lines that move a decoke need a plan, and are left to `moves.with_moves`.
    """
    if name not in scenario_names(case):
        raise InputError(f'There is no scenario "{name}".{did_you_mean(name, scenario_names(case))}')
    lines = {position: line for position, line in enumerate(case.scenarios) if line.scenario == name}
    found = [fault for position in lines for fault in line_faults(case, position)]
    found = found or list(outcome_faults(case, name))
    if found:
        raise InputError(*(fault.sentence(case) for fault in found))
    return with_lines_applied(case, name)


def moves_of(case: Case, name: str) -> list[Override]:
    """Return the lines of a scenario that move a decoke, each with its parameter's key."""
    lines = (replace(line, parameter=parameter_key(line.parameter)) for line in case.scenarios)
    return [line for line in lines if line.scenario == name and line.parameter in MOVES]


def parameter_key(typed: str) -> str:
    """Return the key of a parameter that is typed by its label or its key, or else the text itself."""
    return _KEYS.get(folded(typed), typed)


def parameter_label(key: str) -> str:
    return PARAMETERS.get(key, key)


def target_of(parameter: str) -> Target | None:
    return _TARGETS.get(parameter_key(parameter))


def is_of_feeds(key: str) -> bool:
    """Return whether only a plant with several feeds has this parameter."""
    _, table, field = _TARGETS[key]
    return table.name == "feeds" or bool(field and field.with_feeds)


def line_faults(case: Case, position: int) -> Iterator[Fault]:
    """Yield what is wrong with one line of a scenario, taken alone."""
    line = case.scenarios[position]
    if isinstance(line.parameter, str):
        for field, text in _line_faults(case, line):
            yield Fault("scenarios", position, field, text)


def outcome_faults(case: Case, name: str) -> Iterator[Fault]:
    """Yield the rules that a valid case breaks once a scenario's valid lines are applied."""
    changed = with_lines_applied(case, name)
    lines = {position: line for position, line in enumerate(case.scenarios) if line.scenario == name}
    seen = set()
    for fault in plant_faults(changed):
        causes = [
            at for at, line in lines.items() if parameter_key(line.parameter) == _parameter_at(changed, fault)
        ]
        position = causes[-1] if causes else min(lines)
        field = "scenario" if not causes else "value" if lines[position].factor is None else "factor"
        if (fault.table, fault.field) not in seen:
            seen.add((fault.table, fault.field))
            yield Fault("scenarios", position, field, f'"{name}" breaks a rule. {fault.sentence(changed)}')


def _parameter_at(case: Case, fault: Fault) -> str:
    """Return the key of the parameter that sets the value at fault."""
    if (fault.table, fault.field) == ("events", "amount") and fault.position is not None:
        return case.events[fault.position].kind
    return f"{fault.table}.{fault.field}"


def _line_faults(case: Case, line: Override) -> Iterator[tuple[str, str]]:
    target = target_of(line.parameter)
    if target is None:
        hint = did_you_mean(line.parameter, PARAMETERS if "." in line.parameter else PARAMETERS.values())
        yield "parameter", f"found {shown(line.parameter)}, which a scenario cannot change.{hint}"
        return
    names = [str(row.name) for row in target.table.rows(case)] if target.table.key == "name" else []
    if target.table.name == "feeds" and not case.feeds:
        yield (
            "parameter",
            f"found {shown(target.label)}, but the plant has no feed besides ethane. Delete the line.",
        )
    if isinstance(line.row, str) and line.row not in names:
        cure = did_you_mean(line.row, names) or " Leave it blank."
        yield "row", f"found {shown(line.row)}, which {target.label} has no row for.{cure}"
    for field in () if _varies_by_week(target) else times_given(line):
        found = shown(getattr(line, field))
        yield field, f"found {found}, but {target.label} holds for all weeks. Leave it blank."
    yield from time_faults(case, line) if _varies_by_week(target) else ()
    if target.label in MOVES:
        yield from move_faults(case, line, target.label)
        return
    if line.first_week is None and line.first_date is None:
        if target.label == "ship":
            yield "first_week", "found a blank. Enter the week in which the ship is loaded, or a date."
        elif line.row is None and target.field is None and target.table.name == "furnaces":
            yield "row", "found a blank, and no weeks. Name the furnace, or give the weeks for all furnaces."
    yield from _amount_faults(line, target)


def _amount_faults(line: Override, target: Target) -> Iterator[tuple[str, str]]:
    given = [name for name in ("value", "factor") if getattr(line, name) is not None]
    if target.label in _AMOUNTS:
        crews = target.label == "crew"
        amount = TABLES["settings"].field("crew_limit") if crews else TABLES["events"].field("amount")
        if line.factor is not None:
            yield "factor", f"found {shown(line.factor)}, but {target.label} takes a value. Leave it blank."
        elif line.value is None:
            if needed := _AMOUNTS[target.label]:
                yield "value", f"found a blank. Enter {needed}."
        elif text := value_fault(amount, _typed(amount, line.value)):
            yield "value", text
    elif target.field is None:
        yield from (
            (name, f"found {shown(getattr(line, name))}, but {target.label} takes none. Leave it blank.")
            for name in given
        )
    elif len(given) != 1:
        yield (
            "value",
            f"found {'both a value and' if given else 'neither a value nor'} a factor. Give one of them.",
        )
    elif line.factor is not None and target.field.kind == "text":
        yield "factor", f"found {shown(line.factor)}, but {target.label} is no number. Give a value."
    elif _clears(target.field, line.value):
        return
    elif line.value is not None and (text := value_fault(target.field, _typed(target.field, line.value))):
        yield "value", text


def _varies_by_week(target: Target) -> bool:
    if target.field and target.table.name == "feeds":
        return target.field.name in _FEED_BY_WEEK
    return target.field is None or target.table.name in ("weeks", STANDING.get(target.field.name))


def with_lines_applied(case: Case, name: str) -> Case:
    """Apply a scenario whose lines are known to be valid, without checking the outcome."""
    changed = replace(case, scenarios=(), origins=dict(case.origins))
    for line in case.scenarios:
        if line.scenario == name and parameter_key(line.parameter) not in MOVES:
            changed = _with_line(changed, line)
    pairs = zip(case.furnaces, changed.furnaces, strict=True)
    return replace(changed, furnaces=tuple(_followed(case, old, changed, new) for old, new in pairs))


def _followed(before: Case, old: Furnace, after: Case, new: Furnace) -> Furnace:
    """Derive again each input that was derived before the scenario, unless the scenario sets it."""
    untouched = [name for name in followers(before, old) if getattr(new, name) == getattr(old, name)]
    return derived(after, new, untouched)


def _with_line(case: Case, line: Override) -> Case:
    key = parameter_key(line.parameter)
    _, table, field = _TARGETS[key]
    weeks = weeks_of_line(case, line)
    if field is None:
        longer = replace(case, events=(*case.events, *_events(case, line, key, weeks)))
        new = (
            f"events.{row}.{week}"
            for row in range(len(case.events) + 1, len(longer.events) + 1)
            for week in ("first_week", "last_week", "first_date", "last_date")
        )
        return replace(longer, origins={**case.origins, **dict.fromkeys(new, _origin(line))})
    if table.name == "weeks":
        return _changed(case, line, table, field, {week - 1 for week in weeks})

    by_week = bool(times_given(line))
    if STANDING.get(field.name) == table.name and (by_week or line.factor is not None):
        products = [name for name in PRODUCTS if line.row in (None, name)]
        for name in [f"{field.name}.{each}" for each in products] if table.noun else [field.name]:
            weekly = TABLES["weeks"].field(name)
            # With no weeks given, a factor also reaches the weeks that have a value of their own.
            reached = {week - 1 for week in weeks if by_week or weekly.of(case.weeks[week - 1]) is not None}
            case = _changed(case, line, TABLES["weeks"], weekly, reached)
    if table.name == "feeds" and field.name in _FEED_BY_WEEK:
        case = _with_feed_weeks(case, line, field, weeks if by_week else None)
    if by_week:
        return case
    rows = enumerate(table.rows(case))
    return _changed(
        case, line, table, field, {at for at, row in rows if line.row in (None, table.row_name(row, at))}
    )


def _with_feed_weeks(case: Case, line: Override, field: Field, weeks: range | None) -> Case:
    """Give the feeds a value in these weeks. With no weeks, a factor reaches the lines of Feed weeks."""
    names, table = [feed.name for feed in case.feeds if line.row in (None, feed.name)], TABLES["feed_weeks"]
    reached = {
        at for at, each in enumerate(case.feed_weeks) if each.feed in names and line.factor is not None
    }
    if weeks is not None:
        added = []
        for name, week in product(names, weeks):
            in_force: dict[str, Any] = {field.name: case.of_feed(name, field.name, week)}
            added.append(FeedWeek(feed=name, first_week=week, **in_force))
        reached = set(range(len(case.feed_weeks), len(case.feed_weeks) + len(added)))
        case = replace(case, feed_weeks=(*case.feed_weeks, *added))
    return _changed(case, line, table, table.field(field.name), reached)


def _events(case: Case, line: Override, kind: Any, weeks: range) -> list[Event]:
    event = Event(kind=kind, first_week=weeks[0], last_week=weeks[-1])
    if last := line.last_date or line.first_date:
        event = Event(kind=kind, first_date=line.first_date or case.date_of(1), last_date=last)
    event = replace(event, amount=None if line.value is None else number(line.value))
    if kind in OF_THE_PLANT:
        return [replace(event, product=line.row or event.product)]
    return [replace(event, furnace=f.name) for f in case.furnaces if line.row in (None, f.name)]


def _changed(case: Case, line: Override, table: Table, field: Field, positions: set[int]) -> Case:
    rows, origins = list(table.rows(case)), dict(case.origins)
    for position in positions:
        row = rows[position]
        value = line.value
        if line.factor is not None:
            in_force = _in_force(case, table, field, row)
            value = None if in_force is None else float(f"{in_force * line.factor:.14g}")
        rows[position] = table.build(
            {f.name: f.of(row) for f in table.fields} | {field.name: _typed(field, value)}
        )
        place = filter(None, (table.name, table.row_name(row, position), field.name))
        origins[".".join(place)] = _origin(line)
    changes: dict[str, Any] = {table.name: tuple(rows) if table.noun else rows[0]}
    return replace(case, origins=origins, **changes)


def _origin(line: Override) -> str:
    return f"user: scenario {line.scenario}"


def _in_force(case: Case, table: Table, field: Field, row: Any) -> Any:
    if table.name != "weeks":
        return field.of(row)
    attribute, *entry = field.name.split(".")
    return getattr(case, attribute)(*entry, row.number)


def _clears(field: Field, value: Any) -> bool:
    """Return whether a Value is the word that clears an input, and the input may be left blank."""
    return field.default is None and isinstance(value, str) and folded(value) == BLANK


def _typed(field: Field, value: Any) -> Any:
    if _clears(field, value):
        return None
    return int(value) if field.kind == "whole number" and number(value).is_integer() else value
