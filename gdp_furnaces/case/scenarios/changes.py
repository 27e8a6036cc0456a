"""Checks a scenario's lines, and applies them to a case."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case, Event, Furnace, Override
from gdp_furnaces.case.derived_inputs import derived, followers
from gdp_furnaces.case.fields.kinds import Field, Table, shown
from gdp_furnaces.case.fields.lists import PLANT_WORDS
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.names import did_you_mean, folded
from gdp_furnaces.case.rules.bad_values import plant_faults, value_fault
from gdp_furnaces.case.rules.fault import Fault, number
from gdp_furnaces.errors import InputError


class Target(NamedTuple):
    """Says what a scenario's parameter changes. An event has no field; its table has the rows it concerns."""

    label: str
    table: Table
    field: Field | None


_TARGETS = {
    **{kind: Target(kind, TABLES["furnaces"], None) for kind in ("outage", "pinned", "forbidden")},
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
        )
        for field in TABLES[name].inputs
        if field.name not in ("name", "start_date")
    },
}
PARAMETERS = {key: target.label for key, target in _TARGETS.items()}
_KEYS = {folded(name): key for key, label in PARAMETERS.items() for name in (key, label)}
_KEYS |= {folded(t.field.formerly): key for key, t in _TARGETS.items() if t.field and t.field.formerly}
_KEYS |= PLANT_WORDS
_WITH_AMOUNT = {"crew": TABLES["settings"].field("crew_limit"), "ship": TABLES["events"].field("amount")}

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


def scenario_names(case: Case) -> tuple[str, ...]:
    return tuple(dict.fromkeys(line.scenario for line in case.scenarios))


def apply_scenario(case: Case, name: str) -> Case:
    """Return the case with the scenario's lines applied in order, and with no scenarios of its own."""
    if name not in scenario_names(case):
        raise InputError(f'There is no scenario "{name}".{did_you_mean(name, scenario_names(case))}')
    lines = {position: line for position, line in enumerate(case.scenarios) if line.scenario == name}
    found = [fault for position in lines for fault in line_faults(case, position)]
    found = found or list(outcome_faults(case, name))
    if found:
        raise InputError(*(fault.sentence(case) for fault in found))
    return with_lines_applied(case, name)


def parameter_key(typed: str) -> str:
    """Return the key of a parameter that is typed by its label or its key, or else the text itself."""
    return _KEYS.get(folded(typed), typed)


def parameter_label(key: str) -> str:
    return PARAMETERS.get(key, key)


def target_of(parameter: str) -> Target | None:
    return _TARGETS.get(parameter_key(parameter))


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
            at
            for at, line in lines.items()
            if parameter_key(line.parameter) == f"{fault.table}.{fault.field}"
        ]
        position = causes[-1] if causes else min(lines)
        field = "scenario" if not causes else "value" if lines[position].factor is None else "factor"
        if (fault.table, fault.field) not in seen:
            seen.add((fault.table, fault.field))
            yield Fault("scenarios", position, field, f'"{name}" breaks a rule. {fault.sentence(changed)}')


def _line_faults(case: Case, line: Override) -> Iterator[tuple[str, str]]:
    target = target_of(line.parameter)
    if target is None:
        hint = did_you_mean(line.parameter, PARAMETERS if "." in line.parameter else PARAMETERS.values())
        yield "parameter", f"found {shown(line.parameter)}, which a scenario cannot change.{hint}"
        return
    names = [str(row.name) for row in target.table.rows(case)] if target.table.key == "name" else []
    if target.label == "ship" and line.first_week is None:
        yield "first_week", "found a blank. Enter the week in which the ship is loaded."
    if (
        line.row is None
        and target.field is None
        and target.table.name == "furnaces"
        and line.first_week is None
    ):
        yield "row", "found a blank, and no weeks. Name the furnace, or give the weeks for all furnaces."
    elif isinstance(line.row, str) and line.row not in names:
        cure = did_you_mean(line.row, names) or " Leave it blank."
        yield "row", f"found {shown(line.row)}, which {target.label} has no row for.{cure}"
    for field, week in (("first_week", line.first_week), ("last_week", line.last_week)):
        if week is not None and not _varies_by_week(target):
            yield field, f"found {shown(week)}, but {target.label} holds for all weeks. Leave it blank."
        elif number(week) > case.horizon > 0:
            yield field, f"found {shown(week)}, after the last week. Enter a week up to {case.horizon}."
    if number(line.last_week) < number(line.first_week):
        yield "last_week", f"found {shown(line.last_week)}, before the first week. Swap them."
    yield from _amount_faults(line, target)


def _amount_faults(line: Override, target: Target) -> Iterator[tuple[str, str]]:
    given = [name for name in ("value", "factor") if getattr(line, name) is not None]
    if amount := _WITH_AMOUNT.get(target.label):
        if line.factor is not None:
            yield "factor", f"found {shown(line.factor)}, but {target.label} takes a value. Leave it blank."
        elif line.value is None:
            yield "value", "found a blank. Enter a ship's cargo in t, or the number of crews."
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
    elif line.value is not None and (text := value_fault(target.field, _typed(target.field, line.value))):
        yield "value", text


def _varies_by_week(target: Target) -> bool:
    return target.field is None or target.table.name in ("weeks", STANDING.get(target.field.name))


def with_lines_applied(case: Case, name: str) -> Case:
    """Apply a scenario whose lines are known to be valid, without checking the outcome."""
    changed = replace(case, scenarios=(), origins=dict(case.origins))
    for line in case.scenarios:
        if line.scenario == name:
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
    weeks = range(line.first_week or 1, (line.last_week or line.first_week or case.horizon) + 1)
    if field is None:
        longer = replace(case, events=(*case.events, *_events(case, line, key, weeks)))
        new = (
            f"events.{row}.{week}"
            for row in range(len(case.events) + 1, len(longer.events) + 1)
            for week in ("first_week", "last_week")
        )
        return replace(longer, origins={**case.origins, **dict.fromkeys(new, _origin(line))})
    if table.name == "weeks":
        return _changed(case, line, table, field, {week - 1 for week in weeks})

    by_week = line.first_week is not None or line.last_week is not None
    if STANDING.get(field.name) == table.name and (by_week or line.factor is not None):
        products = [name for name in PRODUCTS if line.row in (None, name)]
        for name in [f"{field.name}.{product}" for product in products] if table.noun else [field.name]:
            weekly = TABLES["weeks"].field(name)
            # With no weeks given, a factor also reaches the weeks that have a value of their own.
            reached = {week - 1 for week in weeks if by_week or weekly.of(case.weeks[week - 1]) is not None}
            case = _changed(case, line, TABLES["weeks"], weekly, reached)
    if by_week:
        return case
    rows = enumerate(table.rows(case))
    return _changed(
        case, line, table, field, {at for at, row in rows if line.row in (None, table.row_name(row, at))}
    )


def _events(case: Case, line: Override, kind: Any, weeks: range) -> list[Event]:
    event = Event(kind=kind, first_week=weeks[0], last_week=weeks[-1])
    if kind in _WITH_AMOUNT:
        return [replace(event, amount=number(line.value), product=line.row or event.product)]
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
    attribute, *product = field.name.split(".")
    return getattr(case, attribute)(*product, row.number)


def _typed(field: Field, value: Any) -> Any:
    return int(value) if field.kind == "whole number" and number(value).is_integer() else value
