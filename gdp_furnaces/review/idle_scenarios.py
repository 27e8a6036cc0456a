"""Warns of the lines of scenarios that have no effect, or not the effect that their labels suggest."""

from collections.abc import Iterator

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import ETHANE, WEEK_DAYS, Case, FurnaceFeed, Override
from gdp_furnaces.case.derived_inputs import followers
from gdp_furnaces.case.fields.kinds import Field, Table
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.case.rules.fault import Fault
from gdp_furnaces.case.scenarios.changes import (
    STANDING,
    parameter_key,
    scenario_names,
    target_of,
    with_lines_applied,
)
from gdp_furnaces.case.scenarios.timing import days_of_line, times_given, weeks_of_line
from gdp_furnaces.review.idle_inputs import idle_inputs

# The inputs of a furnace that have another name on Furnace feeds.
_ON_FURNACE_FEEDS = {
    "cleanup_weeks": "cleanup_days",
    "min_conversion": "min_severity",
    "max_conversion": "max_severity",
}


def idle_scenario_lines(case: Case) -> Iterator[Fault]:
    """Apply each scenario, and yield a warning for each line whose input is then without its effect."""
    for name in scenario_names(case):
        changed = with_lines_applied(case, name)
        idle = list(idle_inputs(changed))
        lines = [line for line in case.scenarios if line.scenario == name]
        for position, line in enumerate(case.scenarios):
            target = target_of(line.parameter)
            if line.scenario != name or target is None or target.field is None:
                continue
            table, field = target.table, target.field
            reasons = [
                *_unreached(changed, line, lines, table, field),
                *_overruled(changed, line, table, field),
                *(fault.text for fault in idle if _concerns(changed, line, table, field, fault)),
            ]
            if reasons:
                cell = "value" if line.factor is None else "factor"
                yield Fault("scenarios", position, cell, f"in this change of {target.label}, {reasons[0]}")
            yield from (Fault("scenarios", position, *each) for each in _widened(case, line, target.label))


def _widened(case: Case, line: Override, label: str) -> Iterator[tuple[str, str]]:
    """Yield a warning if a line's dates give part of a week to an input that has one value a week."""
    weeks = weeks_of_line(case, line)
    if len(days_of_line(case, line)) < WEEK_DAYS * len(weeks):
        first, last = case.date_of((weeks[0] - 1) * WEEK_DAYS + 1), case.date_of(weeks[-1] * WEEK_DAYS)
        text = f"{label} has one value a week, so the change holds for whole weeks, from {first} to {last}."
        yield times_given(line)[0], text


def _concerns(case: Case, line: Override, table: Table, field: Field, fault: Fault) -> bool:
    if (fault.table, fault.field) != (table.name, field.name) or fault.position is None:
        return False
    return line.row in (None, table.row_name(table.rows(case)[fault.position], fault.position))


def _unreached(
    case: Case, line: Override, others: list[Override], table: Table, field: Field
) -> Iterator[str]:
    """Yield why the line changes nothing that a plan uses. `case` has the scenario applied."""
    held = [e for e in entries(case, [table]) if e.field is field and line.row in (None, e.row_name)]
    all_weeks = not times_given(line)
    weekly = STANDING.get(field.name) == table.name
    if line.factor and table.name != "weeks" and not any(entry.value for entry in held):
        state = "blank" if all(entry.value is None for entry in held) else "0"
        if not (weekly and any(_weekly_values(case, line, table, field))):
            yield f"it has no effect while {field.label} is {state}."
    if (
        line.value is not None
        and weekly
        and all_weeks
        and None not in _weekly_values(case, line, table, field)
    ):
        yield "it has no effect, as every week has a value of its own on Weeks. Give the line its weeks."
    changes_run = any(parameter_key(each.parameter) == "furnaces.run_days" for each in others)
    if field.name == "max_tmt_c" and not changes_run and any(entry.row.has_tmt_limit for entry in held):
        yield (
            "a run gets no longer or shorter, since Run length is the days to Maximum TMT. To move the limit "
            "alone, add a line that changes Run length by the same share as the rise from Clean TMT."
        )
    if field.name == "days_on_stream":
        furnaces = [entry.row for entry in held]
        if all(f.start_tmt_c is not None or "start_roughness" not in followers(case, f) for f in furnaces):
            yield "it does not move today's coke, which Today's TMT or Starting roughness sets."


def _overruled(case: Case, line: Override, table: Table, field: Field) -> Iterator[str]:
    """Yield the feeds that a change of a furnace's input does not reach, as their lines have their own."""
    name = _ON_FURNACE_FEEDS.get(field.name, field.name)

    def has_its_own(each: FurnaceFeed) -> bool:
        by_table = name.endswith("_severity") and each.feed != ETHANE
        return by_table or getattr(each, name, None) is not None

    lines = [
        each for each in case.furnace_feeds if table.name == "furnaces" and line.row in (None, each.furnace)
    ]
    if own := [f"{each.furnace} on {each.feed}" for each in lines if has_its_own(each)]:
        yield f"it does not reach {', '.join(own)}, for which Furnace feeds sets that figure."


def _weekly_values(case: Case, line: Override, table: Table, field: Field) -> list[float | None]:
    """Return what the Weeks sheet gives in place of this standing value."""
    products = [name for name in PRODUCTS if line.row in (None, name)]
    names = [f"{field.name}.{product}" for product in products] if table.noun else [field.name]
    return [TABLES["weeks"].field(name).of(week) for name in names for week in case.weeks]
