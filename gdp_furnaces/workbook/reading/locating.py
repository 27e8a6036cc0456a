"""Reports a fault of a case at its cell, and in the unit that the cell has."""

from collections import Counter
from collections.abc import Iterable, Mapping

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.derived_inputs import FOLLOWS
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.rules.bad_values import value_fault
from gdp_furnaces.case.rules.fault import Fault
from gdp_furnaces.review.doubtful_values import odd_size
from gdp_furnaces.workbook.layout import PAGE_OF
from gdp_furnaces.workbook.reading.rows import Record
from gdp_furnaces.workbook.shorthand import sheet_fields
from gdp_furnaces.workbook.shown_units import in_unit, scenario_fields, shown_field


def located(
    found: Iterable[Fault], case: Case, records: Mapping[str, list[Record]], version: int
) -> list[str]:
    """Return a message with its cell for each fault that does not follow from one already reported.

    A cell that several rows share is named once.
    """
    lines = []
    for fault in found:
        if fault.table in records and (address := _address(fault, records[fault.table])):
            table = TABLES[fault.table]
            field = table.field(fault.field)
            place = fault.place(case) if table.key else field.label
            label = field.formerly if field.formerly and version < field.renamed_in else field.label
            text = _as_shown(fault, case, records[fault.table], version)
            lines.append((address, place.replace(field.label, label), label, text))
    times = Counter((address, text) for address, _, _, text in lines)
    told = (
        f"{address} ({place if times[address, text] == 1 else label}): {text}"
        for address, place, label, text in lines
    )
    return list(dict.fromkeys(told))


def _address(fault: Fault, rows: list[Record]) -> str | None:
    concerned = rows if fault.position is None else [rows[fault.position]]
    if any(row.unread(fault.field) for row in concerned):
        return None
    sheet = PAGE_OF[fault.table].name
    return concerned[0].addresses.get(fault.field, sheet) if concerned else sheet


def _as_shown(fault: Fault, case: Case, rows: list[Record], version: int) -> str:
    if fault.position is None:
        return fault.text
    table = TABLES[fault.table]
    row, field = table.rows(case)[fault.position], table.field(fault.field)
    value, typed = field.of(row), shown_field(case.units, table.name, field)
    if (fault.table, fault.field) == ("events", "kind"):  # the sheet takes more words than a case holds
        on_sheet = next(each for each in sheet_fields(table) if each.name == field.name)
        return value_fault(on_sheet, value) or fault.text
    if (fault.table, fault.field) == ("scenarios", "value") and version > 1:
        field, typed = scenario_fields(case.units, row.parameter) or (field, typed)
    if fault.table == "furnaces" and value is not None and rows[fault.position].values[field.name] is None:
        return f"{fault.text} (The cell is blank, which means: {FOLLOWS[field.name]}.)"
    if typed.unit == field.unit or not isinstance(value, float):
        return fault.text
    in_cell = in_unit(value, field, typed)
    for check in (value_fault, odd_size):
        if (standard := check(field, value)) and standard in fault.text and (own := check(typed, in_cell)):
            return fault.text.replace(standard, own)
    if shown(value) not in fault.text:
        return fault.text
    return f"{fault.text} (The cell's {in_cell:.6g} {typed.unit} is {value:.6g} {field.unit}.)".replace(
        " fraction.", "."
    )
