"""Reads each input sheet with the fields that its format has."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from gdp_furnaces.case.data import ALL
from gdp_furnaces.case.fields.kinds import REQUIRED, Field, Table
from gdp_furnaces.excel.reading.cells import Findings, Sheet
from gdp_furnaces.workbook.layout import PAGES, InputPage
from gdp_furnaces.workbook.reading.filling import Records, fill_furnaces, shared_row, standing_demands
from gdp_furnaces.workbook.reading.headers import find_header
from gdp_furnaces.workbook.reading.rows import Record, read_parameters, read_rows
from gdp_furnaces.workbook.reading.sheets import labelled
from gdp_furnaces.workbook.reading.yield_tables import read_yield_tables
from gdp_furnaces.workbook.shorthand import sheet_fields


def read_pages(
    sheets: Mapping[str, Sheet], version: int, findings: Findings
) -> tuple[Records, dict[str, str]]:
    """Return the records of each table that could be read, and the units that are not the standard ones."""
    records: Records = {}
    units: dict[str, str] = {}
    said: dict[str, Findings] = {page.name: Findings() for page in PAGES if page.name in sheets}
    # Weeks comes last, since Products says which of its cells may be blank.
    for page in sorted(
        (page for page in PAGES if page.name in sheets), key=lambda page: page.name == "Weeks"
    ):
        sheet, found = sheets[page.name], said[page.name]
        if page.lists_parameters:
            records |= _read_list(sheet, page, version, found)
        elif page.tables[0].entries:
            records[page.table_names[0]] = read_yield_tables(sheet, found)
        elif (rows := _read_table(sheet, page.tables[0], version, records, found)) is not None:
            records[page.table_names[0]] = rows
        owners = {p.field.name: p.table.name for p in page.parameters} if page.lists_parameters else {}
        units |= {
            f"{owners.get(name, page.table_names[0])}.{name}": unit for name, unit in found.units.items()
        }
    for found in said.values():
        findings.problems += found.problems
        findings.warnings += [warning for warning in found.warnings if warning not in findings.warnings]
    return records, units


def fields_on(
    sheet: Sheet, fields: Sequence[Field], version: int, may_be_blank: Collection[str] = ()
) -> list[Field]:
    """Return the fields of this format, under the labels that the sheet uses.

    An input that is newer than format 1 may be blank without a warning.
    """

    def adapted(field: Field) -> Field:
        if (
            field.formerly
            and not any(labelled(sheet, field.label))
            and (version < field.renamed_in or any(labelled(sheet, field.formerly)))
        ):
            field = replace(field, label=field.formerly)
        if field.since > 1 or field.name in may_be_blank:
            return replace(field, default=None, blank="not given" if field.required else field.blank_means)
        return field

    shown = (field for field in fields if not field.with_feeds or any(labelled(sheet, field.label)))
    return [adapted(field) for field in shown if field.since <= version]


def _read_list(sheet: Sheet, page: InputPage, version: int, findings: Findings) -> Records:
    listed = read_parameters(sheet, fields_on(sheet, [p.field for p in page.parameters], version), findings)
    records: dict[str, dict[str, Record]] = {name: {} for name in page.table_names}
    for table, row, name, field in page.parameters:
        record = records[table.name].setdefault(row, Record({"name": row} if row else {}))
        value = listed.values.get(field.name)
        record.values[name] = field.default if value is None else value
        if field.name in listed.addresses:
            record.addresses[name] = listed.addresses[field.name]
    return {name: list(rows.values()) for name, rows in records.items()}


def _read_table(
    sheet: Sheet, table: Table, version: int, records: Records, findings: Findings
) -> list[Record] | None:
    may_be_blank = _may_be_blank(sheet, table, records) if version > 1 else ()
    fields = fields_on(sheet, _fields(table, may_be_blank), version, may_be_blank)
    short_furnaces = table.name == "furnaces" and bool(may_be_blank)
    rows = read_rows(sheet, fields, findings, table.most, shared_rows=int(short_furnaces))
    if rows is None:
        return None
    if not rows and (header := find_header(sheet, fields, Findings())):
        findings.units |= {name: heading.unit for name, heading in header.headings.items() if heading.unit}
    if short_furnaces:
        free = any(row.values["policy"] == "free" for row in records.get("settings", []))
        fill_furnaces(rows, free, findings)
    for field in table.fields:
        for row in rows:
            if row.values.get(field.name) is None and (table.name, field.name) != ("events", "furnace"):
                row.values[field.name] = None if field.required else field.default
    return rows


def _fields(table: Table, may_be_blank: Collection[str]) -> Sequence[Field]:
    if table.name == "events" and not may_be_blank:
        furnace, *others = sheet_fields(table)
        return [replace(furnace, default=REQUIRED), *others]
    return sheet_fields(table)


def _may_be_blank(sheet: Sheet, table: Table, records: Records) -> Collection[str]:
    """Return the fields whose blanks the short form fills."""
    if table.name == "weeks":
        return standing_demands(records).keys()
    if table.name == "events":  # a blank would be ambiguous beside a furnace called "all"
        return () if any(row.values["name"] == ALL for row in records.get("furnaces", [])) else ("furnace",)
    if table.name != "furnaces":
        return ()
    names = [field.name for field in table.inputs]
    some = [table.field(name) for name in ("name", "run_days", "rated_load_t")]
    rows = read_rows(sheet, fields_on(sheet, some, 2, names), Findings()) or []
    return names if shared_row(rows) or any(row.values["run_days"] is not None for row in rows) else ()
