"""Reads a table with a row for each entity, or a list with a row for each parameter."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from datetime import datetime
from itertools import islice
from typing import Any

from gdp_furnaces.case.fields.kinds import MAX_LINES, Field, shown, text
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.names import folded, nearest
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet, Unusable, listed
from gdp_furnaces.excel.reading.dates import parse_stamp, swapped
from gdp_furnaces.excel.reading.numbers import decimal_mark_of, is_number
from gdp_furnaces.workbook.reading.headers import (
    REMARK,
    Header,
    by_label,
    find_header,
    split_unit,
    stated_unit,
)
from gdp_furnaces.workbook.reading.values import stray_percent, value_of

PARAMETER_COLUMNS = (text("parameter", "Parameter", ""), text("value", "Value", ""), text("unit", "Unit", ""))
_NEARLY_EMPTY = (
    "Most of this row is blank. Fill it in or, if it is a note or a total, move it beside the table."
)
_KNOWN = {folded(field.label) for table in TABLES.values() for field in table.fields}
_PLAIN_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "average", "mean")
_TOTAL = re.compile(
    r"(?i)(?:.+ )?(?:(?:sub-?)?totals?|sum|average|avg|mean)\b.*|(?:min|max)(?:imum)?|median|count|std ?dev"
)


@dataclass
class Record:
    """Holds one row's values by field name. An unreadable value is NaN, and is already among the problems."""

    values: dict[str, Any] = dataclass_field(default_factory=dict)
    addresses: dict[str, str] = dataclass_field(default_factory=dict)

    def unread(self, name: str) -> bool:
        return self.values.get(name) is math.nan

    def take(
        self, field: Field, cell: Cell | None, unit: str, mark: str, address: str, findings: Findings
    ) -> None:
        """Read one cell into this record. `cell` is None for a blank; `unit` and `mark` go to `value_of`."""
        value = None if cell is None else value_of(cell, field, unit, mark)
        is_share = field.name == "amount" and self.values.get("kind") == "derate"
        if not is_share and (doubt := stray_percent(cell, field, value)):
            findings.warnings.append(f"{address} ({field.label}): {doubt}")
        if unit:
            findings.units[field.name] = unit
        if value is None and field.required:
            value = Unusable("a blank", f"It has no default: enter {field.accepts}.")
        if isinstance(value, Unusable):
            findings.problems.append(f"{address} ({field.label}): found {value.found}. {value.cure}")
            value = math.nan
        if value is None and field.default not in (None, ""):
            findings.warnings.append(f"{address} ({field.label}): blank, so {field.blank_means} is used.")
        self.values[field.name] = field.default if value is None else value
        self.addresses[field.name] = address


def is_total(cell: Cell | None) -> bool:
    """Tell whether a cell is the label of a row that sums up other rows."""
    return isinstance(cell, str) and len(cell) < 40 and bool(_TOTAL.fullmatch(cell))


def blank_record(fields: Sequence[Field]) -> Record:
    return Record({field.name: math.nan if field.required else field.default for field in fields})


def read_rows(
    sheet: Sheet,
    fields: Sequence[Field],
    findings: Findings,
    most: int = MAX_LINES,
    shared_rows: int = 0,
) -> list[Record] | None:
    """Return the table's rows, or None if it cannot be read. Types are checked here, but ranges are not.

    `shared_rows` is the number of rows, such as "all furnaces", that do not count towards `most`.
    """
    header = find_header(sheet, fields, findings)
    if header is None:
        return None
    present = [field for field in fields if field.name in header.headings]
    rows = dict(islice(_data_rows(sheet, header, present, findings), most + shared_rows + 1))
    if len(rows) > most + shared_rows:
        address = sheet.address(list(rows)[-1], header.headings[present[0].name].column)
        findings.problems.append(
            f"{address}: found more rows than the limit of {most:,}. Delete those from here on."
        )
        return None
    findings.warnings += _half_converted_dates(sheet, header, rows)
    common_mark = decimal_mark_of(cell for row in rows.values() for cell in row.values())
    marks = {
        f.name: decimal_mark_of(row.get(f.name, "") for row in rows.values()) or common_mark for f in present
    }
    records = []
    for number, cells in rows.items():
        record, before = blank_record(fields), len(findings.problems)
        for field in present:
            column, unit = header.headings[field.name]
            address = sheet.address(number, column)
            record.take(field, cells.get(field.name), unit, marks[field.name], address, findings)
        if len(cells) <= 2 and len(findings.problems) > before + 2:  # one message serves for all its blanks
            findings.problems[before:] = [f"{findings.problems[before]} {_NEARLY_EMPTY}"]
        records.append(record)
    return records


def _half_converted_dates(sheet: Sheet, header: Header, rows: Mapping[int, Mapping[str, Cell]]) -> list[str]:
    """Warn of real dates that Excel may have read with day and month swapped.

    Excel that expects the other order leaves 28/12/2026 as text, but turns 03/01/2027 into 1 March.
    """
    cells = {
        sheet.address(number, header.headings[name].column): cell
        for number, row in rows.items()
        for name, cell in row.items()
    }
    real = {address: cell.date() for address, cell in cells.items() if isinstance(cell, datetime)}
    doubtful = [address for address, day in real.items() if swapped(day) != day]
    if not doubtful or not all(map(swapped, real.values())):
        return []
    stamps = (parse_stamp(cell) for cell in cells.values() if isinstance(cell, str))
    if not any(stamp and stamp.day.day_first != stamp.day.month_first for stamp in stamps):
        return []
    return [
        f"{listed(doubtful)}: the table mixes real dates and text, so Excel may have swapped day and month. "
        f"The first is read as {real[doubtful[0]]}. Type the dates again as year-month-day."
    ]


def read_parameters(sheet: Sheet, fields: Sequence[Field], findings: Findings) -> Record:
    record = blank_record(fields)
    header = find_header(sheet, PARAMETER_COLUMNS, findings)
    if header is None or len(header.headings) < len(PARAMETER_COLUMNS):
        return record
    rows, known = dict(_rows_under(sheet, header)), by_label(fields)
    mark = decimal_mark_of(row.get("value", "") for row in rows.values())
    strangers = {}
    for number, cells in rows.items():
        at = {name: sheet.address(number, heading.column) for name, heading in header.headings.items()}
        label, unit = split_unit(cells.get("parameter"))
        field = known.get(folded(label))
        if field is None:
            if "value" in cells:
                strangers[at["parameter"]] = (label, cells["value"])
        elif field.name in record.addresses:
            first = record.addresses[field.name]
            findings.problems.append(
                f'{at["parameter"]}: found "{field.label}" again, after {first}. Delete one of the rows.'
            )
        else:
            unit = stated_unit(
                unit or str(cells.get("unit", "")), field, at["parameter" if unit else "unit"], findings
            )
            record.take(field, cells.get("value"), unit, mark, at["value"], findings)
    free = sheet.address(max(sheet.rows) + 1, header.headings["parameter"].column)
    _report_odd_parameters(fields, record, strangers, free, findings)
    return record


def _report_odd_parameters(
    fields: Sequence[Field],
    record: Record,
    strangers: Mapping[str, tuple[str, Cell]],
    free: str,
    findings: Findings,
) -> None:
    missing = {field.label: field for field in fields if field.name not in record.addresses}
    labels = [field.label for field in fields]
    misspelt = {}
    for address, (label, _) in strangers.items():
        if meant := nearest(label, missing, 0.5):
            misspelt[address] = missing.pop(meant).label
    for address, (label, value) in strangers.items():
        meant = misspelt.get(address) or nearest(label, labels, 0.8)
        could_be = [meant] if meant else [*missing] if is_number(value) or isinstance(value, datetime) else []
        if label and could_be:
            findings.problems.append(
                f"{address}: found the unknown parameter {shown(label)}. "
                f"Did you mean {' or '.join(map(shown, could_be[:3]))}? Notes go beside the table."
            )
        elif is_number(value) or _could_be_an_input(label):
            why = f"{shown(label)} is not an input" if label else "the value beside it has no parameter name"
            findings.warnings.append(f"{address}: {why}, and is ignored.")
    for label, field in missing.items():
        if field.required:
            findings.problems.append(
                f'{free}: found no parameter "{label}". Add a row for it, with {field.accepts}.'
            )
        elif field.default is not None:
            findings.warnings.append(
                f'{free}: there is no parameter "{label}", so {field.blank_means} is used.'
            )


def _could_be_an_input(label: str) -> bool:
    """Tell whether an unknown label beside a text is neither a note nor an input of a newer format."""
    return bool(label) and not (REMARK.match(folded(label)) or label.endswith(":") or folded(label) in _KNOWN)


def _rows_under(sheet: Sheet, header: Header) -> Iterator[tuple[int, dict[str, Cell]]]:
    """Yield each row's number and its cells by field name, skipping blank rows and repeated headers."""
    titles = sheet.rows[header.row]
    for number, row in sheet.rows.items():
        cells = {name: row[column] for name, (column, _) in header.headings.items() if column in row}
        if number > header.last_row and any(
            cell != titles[header.headings[name].column] for name, cell in cells.items()
        ):
            yield number, cells


def _data_rows(
    sheet: Sheet, header: Header, fields: Sequence[Field], findings: Findings
) -> Iterator[tuple[int, dict[str, Cell]]]:
    """Yield the rows under the header that are neither notes nor totals."""
    previous = header.last_row
    for number, cells in _rows_under(sheet, header):
        name, first = next(iter(cells.items()))
        address = sheet.address(number, header.headings[name].column)
        set_apart = number > previous + 1
        # A name with a parameter or an event beside it is an unfinished row, however long the name.
        worded = (
            all(map(_is_prose, cells.values()))
            or str(first).endswith(":")
            or REMARK.match(folded(str(first)))
        )
        if worded and len(cells) <= (2 if set_apart else 1):
            continue
        wordy = all(isinstance(cell, str) and not is_number(cell) for cell in cells.values())
        if wordy and len(cells) <= 2 and fields[0].name == "number" and not any(map(str.isdigit, str(first))):
            continue  # a table of numbers has no such row
        if len(cells) == 1 and set_apart and wordy:
            findings.warnings.append(
                f"{address}: {shown(first)} stands alone in its row, and is taken for a note."
            )
        elif fields[0].name in ("name", "number") and _sums_up(cells, fields[0]):
            findings.warnings.append(f"{address}: this row is taken for a total, and is ignored.")
        else:
            previous = number
            yield number, cells


def _sums_up(cells: Mapping[str, Cell], key: Field) -> bool:
    """Tell whether a row is a total. A furnace may be called Max, so among names only plain words count."""
    label = cells.get(key.name)
    return is_total(label) if key.name == "number" else folded(str(label)) in _PLAIN_TOTALS


def _is_prose(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_number(cell):
        return False
    return ":" in cell or len(cell.split()) > 2
