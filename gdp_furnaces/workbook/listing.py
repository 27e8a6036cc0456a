"""Lists a case's inputs, for programs and for reports."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.feeds import FEED_TABLES
from gdp_furnaces.case.fields.kinds import Field, Table
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.case.scenarios.changes import parameter_label
from gdp_furnaces.workbook.layout import PAGE_OF
from gdp_furnaces.workbook.origins import origin_of
from gdp_furnaces.workbook.shown_units import in_unit, scenario_fields, shown_field


class InputLine(NamedTuple):
    sheet: str
    row: str  # a furnace, a week, a product...; empty for a parameter of the whole plant
    label: str
    value: Any  # a number, text or a date; None for a blank
    unit: str
    symbol: str
    meaning: str
    origin: str  # "label: note", or "user"


def input_lines(case: Case) -> list[InputLine]:
    """List every input in the unit that its workbook shows. Only the plant's own blanks are included."""
    return [
        InputLine(
            PAGE_OF[entry.table.name].name,
            entry.row_name,
            field.label,
            cell_value(case, entry.table, field, vars(entry.row) | {field.name: entry.value}),
            shown_field(case.units, entry.table.name, field).unit,
            field.symbol,
            field.meaning,
            origin_of(case, entry),
        )
        for entry in entries(case)
        if (field := entry.field).name != entry.table.key
        and not (entry.table.noun and (entry.value is None or entry.unused))
        and (case.has_feeds or not field.with_feeds)
    ]


def cell_value(case: Case, table: Table, field: Field, row: Mapping[str, Any]) -> Any:
    """Return one input as the workbook shows it, in the user's unit."""
    value = row.get(field.name)
    if table.name == "scenarios" and field.name == "parameter":
        return parameter_label(row["parameter"])
    changed = scenario_fields(case.units, row.get("parameter")) if field.name == "value" else None
    return in_unit(value, *(changed or (field, shown_field(case.units, table.name, field))))


def case_as_json(case: Case) -> dict[str, Any]:
    """Return every input under its name in `Case`, in the standard units."""
    held = (table for table in TABLES.values() if case.has_feeds or table not in FEED_TABLES)
    tables = {table.name: [asdict(row) for row in table.rows(case)] for table in held}
    # The order of these rows has no meaning, so it must not tell two cases apart.
    for name in ("furnaces", "events", "references"):
        tables[name].sort(key=lambda row: [(value is None, value) for value in row.values()])
    for row in (*tables["settings"], *tables["events"], *tables["scenarios"]):
        row |= {name: value.isoformat() for name, value in row.items() if isinstance(value, date)}
    return {name: rows if TABLES[name].noun else rows[0] for name, rows in tables.items()}
