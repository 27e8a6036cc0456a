"""Puts the rows as typed into a case's order, and spells the names that they refer to as defined."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from gdp_furnaces.case.data import ALL, ETHANE
from gdp_furnaces.case.fields.lists import PLANT_WORDS
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.names import matching
from gdp_furnaces.case.rules.bad_calendar import OF_THE_PLANT
from gdp_furnaces.case.rules.fault import number
from gdp_furnaces.case.scenarios.changes import parameter_key, target_of
from gdp_furnaces.excel.reading.cells import Findings
from gdp_furnaces.excel.reading.units import convert
from gdp_furnaces.workbook.reading.rows import Record
from gdp_furnaces.workbook.shorthand import SHARED_ROW
from gdp_furnaces.workbook.shown_units import scenario_fields


def tidy(records: dict[str, list[Record]], units: Mapping[str, str], findings: Findings) -> None:
    """Sort and respell the records in place. `units` are those in which the scenarios' values are typed."""
    for name, rows in records.items():
        if row_names := TABLES[name].row_names:
            order = {row_name: place for place, row_name in enumerate(row_names)}
            rows.sort(key=lambda row: order.get(row.values["name"], len(order)))
    weeks = records.get("weeks", [])
    if not any(week.unread("number") for week in weeks):
        weeks.sort(key=lambda week: week.values["number"])
    if "fitted_ranges" in records:
        ranges = records["fitted_ranges"]
        ranges[:] = [row for row in ranges if (row.values["low"], row.values["high"]) != (None, None)]

    furnaces = _by_case(row.values["name"] for row in records.get("furnaces", []))
    for event in records.get("events", []):
        _tidy_event(event, {ALL: ALL, SHARED_ROW: ALL} | furnaces, findings)
    if "events" in records:
        _drop_leftovers(records["events"], {ALL, *furnaces.values()}, len(weeks), findings)
    feeds = {ETHANE: ETHANE} | _by_case(row.values["name"] for row in records.get("feeds", []))
    for table in ("furnaces", "events", "feed_weeks", "furnace_feeds", "feed_yields"):
        for row in records.get(table, []):
            for name, names in (("feed", feeds), ("feed_today", feeds), ("furnace", furnaces)):
                if name in row.values and (table, name) != ("events", "furnace"):
                    row.values[name] = _spelt_as(row.values[name], names)
    _tidy_scenarios(records.get("scenarios", []), feeds | furnaces, units)


def _by_case(names: Iterable[Any]) -> dict[str, str]:
    """Map each name, without its letter case, to its first spelling."""
    return {name.casefold(): name for name in reversed(list(names)) if isinstance(name, str)}


def _spelt_as(typed: Any, names: dict[str, str]) -> Any:
    return names.get(typed.casefold(), typed) if isinstance(typed, str) else typed


def _tidy_event(event: Record, names: dict[str, str], findings: Findings) -> None:
    values, addresses = event.values, event.addresses
    if (
        values["furnace"] is None
        and values["kind"] not in ("turnaround", *OF_THE_PLANT)
        and not event.unread("kind")
    ):
        findings.warnings.append(
            f"{addresses.get('furnace', 'Calendar')} (Furnace): blank, so the line holds for every "
            "furnace. If that "
            f'is meant, enter "{ALL}".'
        )
    values["furnace"] = _spelt_as(values["furnace"] or ALL, names)
    values["kind"] = PLANT_WORDS.get(values["kind"], values["kind"])
    _dates_to_their_columns(event)
    if values["last_week"] is None:
        values["last_week"] = values["first_week"]


def _dates_to_their_columns(line: Record) -> None:
    """Take a date that was typed in a column of weeks as that line's date."""
    values, addresses = line.values, line.addresses
    for week, day in (("first_week", "first_date"), ("last_week", "last_date")):
        if isinstance(values[week], date) and values[day] is None:
            values[week], values[day], addresses[day] = None, values[week], addresses[week]


def _drop_leftovers(events: list[Record], furnaces: set[str], horizon: int, findings: Findings) -> None:
    """Drop published decokes of a furnace or a week that is gone, since they bind nothing."""
    kept: list[Record] = []
    dropped: list[Record] = []
    for event in events:
        values = event.values
        gone = values["furnace"] not in furnaces or number(values["last_week"]) > horizon
        (dropped if gone and values["kind"] == "published" else kept).append(event)
    if dropped:
        cells = ", ".join(event.addresses.get("furnace", "") for event in dropped)
        findings.warnings.append(
            f"{cells}: the published decoke is of a furnace or a week that the plant does not have, and "
            "is left out. Delete the row to end this warning."
        )
    events[:] = kept


def _tidy_scenarios(lines: list[Record], rows: dict[str, str], units: Mapping[str, str]) -> None:
    scenarios = _by_case(line.values["scenario"] for line in lines)
    for line in lines:
        values = line.values
        values["scenario"] = _spelt_as(values["scenario"], scenarios)
        _dates_to_their_columns(line)
        if line.unread("parameter"):
            continue
        values["parameter"] = parameter_key(values["parameter"])
        target = target_of(values["parameter"])
        if target and isinstance(values["row"], str):
            values["row"] = matching(values["row"], target.table.row_names) or _spelt_as(values["row"], rows)
        if target and target.field and isinstance(values["value"], str):
            values["value"] = matching(values["value"], target.field.choices) or values["value"]
        elif isinstance(values["value"], float) and not line.unread("value"):
            fields = scenario_fields(units, values["parameter"])
            if fields and fields[0].unit != fields[1].unit:
                values["value"] = convert(values["value"], fields[1].unit, fields[0].unit)
