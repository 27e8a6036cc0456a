"""Finds the tanks' stocks in a typed table of readings, wherever on the sheet their labels stand."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import Field, shown
from gdp_furnaces.case.names import folded, matching
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet
from gdp_furnaces.excel.reading.dates import parse_stamp
from gdp_furnaces.fitting.data import screening
from gdp_furnaces.fitting.data.data_file import furnace_named
from gdp_furnaces.fitting.data.quantities import SIGNAL_NAMED, STOCK, TANKS, unstated_stock_unit
from gdp_furnaces.workbook.reading.headers import bare_unit, split_unit, stated_unit
from gdp_furnaces.workbook.reading.rows import Record
from gdp_furnaces.workbook.reading.values import unit_for

Position = tuple[int, int]  # a row and a column

_STOCK_WORDS = [name for name, field in SIGNAL_NAMED.items() if field is STOCK]
_TANK_LABELS = {key: tank for tank in TANKS for word in _STOCK_WORDS for key in (tank + word, word + tank)}


def take_stocks(case: Case, sheet: Sheet, stocks: dict[str, float], findings: Findings) -> Sheet:
    """Add the sheet's stocks to `stocks`, and return the sheet without their cells."""
    taken: set[Position] = set()
    stock_column, column_unit = None, ""
    for number, row in sheet.rows.items():
        for column, cell in row.items():
            label, unit = split_unit(cell)
            if folded(label) in _STOCK_WORDS and folded(label) != "tank":
                stock_column, column_unit = column, unit
                taken.add((number, column))
            elif tank := _tank(cell):
                if stock_column is not None and stock_column != column and stock_column in row:
                    places, unit = _with_unit(sheet, number, stock_column), unit or column_unit
                else:
                    places = _value_cells(case, sheet, number, column)
                taken.update([(number, column), *places])
                address = sheet.address(number, column)
                if not _take_stock(sheet, tank, unit, address, places, stocks, findings):
                    findings.warnings += unstated_stock_unit(case, tank, address)
    rows = {n: {c: cell for c, cell in row.items() if (n, c) not in taken} for n, row in sheet.rows.items()}
    return sheet._replace(rows={number: row for number, row in rows.items() if row})


def in_range(record: Record, field: Field, findings: Findings) -> bool:
    """Tell whether the record has a possible value of this field. An impossible one becomes a problem."""
    value = record.values[field.name]
    if value is not None and value is not math.nan and not field.range.holds(value):
        findings.problems.append(
            f"{record.addresses[field.name]} ({field.label}): found {shown(value)} {field.unit}. Enter "
            f"{field.accepts}, or state another unit in its heading."
        )
    return value is not None and field.range.holds(value)


def _tank(cell: Cell) -> str | None:
    label = split_unit(cell)[0]
    return _TANK_LABELS.get(folded(label)) or matching(label, TANKS)


def _is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime) or (isinstance(cell, str) and parse_stamp(cell) is not None)


def _is_value(cell: Cell) -> bool:
    return not screening.is_state(cell) and not _is_date(cell)


def _is_unit(cell: Cell) -> bool:
    unit = bare_unit(cell)
    return screening.is_state(cell) and bool(unit) and unit_for(unit, STOCK) is not None


def _with_unit(sheet: Sheet, number: int, column: int) -> list[Position]:
    """Return a value's cell, and the next one if it holds a single word, which is then its unit."""
    after = sheet.rows[number].get(column + 1)
    word = isinstance(after, str) and screening.is_state(after) and not _tank(after)
    unit = word and (_is_unit(str(after)) or "ton" in str(after).casefold() or len(str(after)) < 5)
    return [(number, column), (number, column + 1)] if unit else [(number, column)]


def _value_cells(case: Case, sheet: Sheet, number: int, column: int) -> list[Position]:
    """Return the cells with a label's value and unit: those to its right, else below it, else to its left."""
    row = sheet.rows[number]
    right = [c for c in sorted(row) if c > column and not _is_date(row[c])]
    if right and _is_value(row[right[0]]):
        return _with_unit(sheet, number, right[0])
    if right[1:] and _is_unit(row[right[0]]) and _is_value(row[right[1]]):
        return [(number, c) for c in right[:2]]
    of_a_furnace = any(furnace_named(case, cell) for cell in row.values())
    if not of_a_furnace and _is_value(row.get(column - 1, "")):
        return [(number, column - 1), *((number, c) for c in right[:1] if _is_unit(row[c]))]
    return [*_cells_below(sheet, number, column)]


def _cells_below(sheet: Sheet, number: int, column: int) -> Iterator[Position]:
    """Yield the cells under a heading, down to the next label."""
    for below, row in sheet.rows.items():
        if below > number and column in row:
            cell = row[column]
            if screening.is_state(cell) and bare_unit(cell) and not _is_unit(cell):
                return
            yield below, column


def _take_stock(
    sheet: Sheet,
    tank: str,
    unit: str,
    label_address: str,
    places: list[Position],
    stocks: dict[str, float],
    findings: Findings,
) -> bool:
    """Read one tank's stock from the cells that hold its value and unit, and tell whether it had a unit."""
    field, record = replace(STOCK, label=f"{tank.capitalize()} stock"), Record()
    cells = {at: sheet.rows[at[0]][at[1]] for at in places}
    values = {at: cell for at, cell in cells.items() if _is_value(cell)}
    if not values:
        findings.warnings.append(f"{label_address} ({field.label}): found no reading.")
        return True
    unit = unit or next((bare_unit(cell) for cell in cells.values() if screening.is_state(cell)), "")
    stated = stated_unit(unit, field, label_address, findings)
    for at, cell in values.items():
        record.take(field, cell, stated, "", sheet.address(*at), findings)
        value = record.values[field.name]
        if in_range(record, field, findings) and stocks.setdefault(tank, value) != value:
            findings.problems.append(f"{sheet.address(*at)} ({field.label}): found a second value. Keep one.")
    return bool(unit) or any(isinstance(cell, str) and cell[-1].isalpha() for cell in values.values())
