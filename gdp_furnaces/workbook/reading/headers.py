"""Finds a table on a sheet by the labels in its header."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from gdp_furnaces.case.fields.kinds import Field, shown
from gdp_furnaces.case.names import folded, misspelt
from gdp_furnaces.excel.reading import units
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet, column_letters, listed
from gdp_furnaces.excel.reading.dates import is_time_label
from gdp_furnaces.excel.reading.numbers import is_number
from gdp_furnaces.workbook.reading.values import unit_for

_WITH_UNIT = re.compile(r"(.*?) ?[(\[]([^()\[\]]*(?:\([ag]\))?)[)\]]")
_WITH_BARE_UNIT = re.compile(r"(.*?),? (?:in )?([^ /]+/[^ ]+|%|[A-Za-z]{0,3}\$|°[CF])")
_QUOTIENT = re.compile(r"(?i)(?!n/a|i/o)[^\W\d]{0,6}[$€£]?/[a-z]{1,6}")
REMARK = re.compile(r"note|comment|remark|description|source|origin|meaning|papersymbol")
_HEAD_ROWS = 500  # rows that are not blank, among which a header is looked for


class Heading(NamedTuple):
    """Gives the column of a field's values, and their unit if it is not the field's own."""

    column: int
    unit: str


class Header(NamedTuple):
    row: int
    headings: Mapping[str, Heading]  # by field name
    last_row: int  # its own, or that of the units under it


def heading_text(field: Field) -> str:
    return f"{field.label}\n({field.unit})" if field.unit else field.label


def split_unit(cell: Cell | None) -> tuple[str, str]:
    """Split a cell such as "Rated load (t/week)" or "Rated load, t/week" into its label and its unit."""
    if not isinstance(cell, str):
        return "", ""
    typed = unicodedata.normalize("NFKC", cell[:200])
    match = _WITH_UNIT.fullmatch(typed) or _WITH_BARE_UNIT.fullmatch(typed)
    return (match[1], match[2]) if match else (cell, "")


def by_label(fields: Sequence[Field]) -> dict[str, Field]:
    """Index the fields by label, and by Python name unless that is one word, as a user's column may be."""
    return {folded(f.name): f for f in fields if "_" in f.name} | {folded(f.label): f for f in fields}


def stated_unit(typed: str, field: Field, address: str, findings: Findings) -> str:
    """Return the unit to convert from. It is empty if it is the field's own, or if it is refused."""
    unit = unit_for(typed, field) if typed else ""
    if unit is None:
        cure = (
            f'Give it in {field.unit}, and write "{field.unit}" there.' if field.unit else "It has no unit."
        )
        findings.problems.append(
            f"{address} ({field.label}): found the unit {shown(typed)}, which is not converted. "
            f"{units.doubt(typed) or cure}".strip()
        )
    return unit or ""


def find_header(sheet: Sheet, fields: Sequence[Field], findings: Findings) -> Header | None:
    """Find the first row with the most labels. If there is none, add a problem and return None."""
    known = by_label(fields)

    def labels_in(number: int) -> int:
        return len({folded(split_unit(cell)[0]) for cell in sheet.rows[number].values()} & known.keys())

    number = max(islice(sheet.rows, _HEAD_ROWS), key=labels_in, default=0)
    if not number or labels_in(number) < min(2, len(fields)):
        some = ", ".join(shown(field.label) for field in fields[:3])
        findings.problems.append(
            f"{sheet.name}!A1: found no header on this sheet. Restore the row with {some} and the rest."
        )
        return None

    columns: dict[Field, int] = {}
    strangers: dict[int, str] = {}
    for column, cell in sheet.rows[number].items():
        label = split_unit(cell)[0]
        field, address = known.get(folded(label)), sheet.address(number, column)
        if field is None:
            strangers[column] = label
        elif field in columns:
            first = sheet.address(number, columns[field])
            findings.problems.append(
                f"{address}: found a second column {shown(field.label)}, after {first}. Delete or rename one."
            )
        else:
            columns[field] = column
    header = _with_units(sheet, number, columns, findings)
    _report_odd_columns(sheet, header, [f for f in fields if f not in columns], strangers, findings)
    findings.warnings += doubtful_cells(sheet, number, columns.values())
    return header


def doubtful_cells(sheet: Sheet, header_row: int, columns: Collection[int]) -> Iterator[str]:
    """Warn of merged cells and uncalculated formulas under the header, which may not hold what they show."""
    for left, top, right, bottom in sheet.blocks:
        spanned = any(left < column <= right for column in columns)
        if top > header_row and spanned and is_number(sheet.rows.get(top, {}).get(left, "")):
            yield (
                f"{sheet.address(top, left)}:{column_letters(right)}{bottom} is merged, and its value counts "
                f"for column {column_letters(left)} alone. To use it in the others, unmerge and fill them."
            )
    stale = [sheet.address(*at) for at in sheet.formulas if at[0] > header_row and at[1] in columns]
    if stale and sheet.manual:
        yield (
            f"{listed(stale)}: the workbook is calculated by hand (manual calculation), so a formula's value "
            "may be out of date. Set Formulas > Calculation Options to Automatic, and save."
        )


def _with_units(sheet: Sheet, number: int, columns: Mapping[Field, int], findings: Findings) -> Header:
    """Build the header, taking each unit from its heading or from a row of units above or below."""
    titles = {field: split_unit(sheet.rows[number][column])[1] for field, column in columns.items()}
    measured = {field: column for field, column in columns.items() if field.kind.endswith("number")}
    near = [*takewhile(lambda n: not any(map(is_number, sheet.rows[n].values())), _after(sheet, number))]
    if any(field.unit and not titles[field] for field in measured):
        near += [n for n in (number - 1, number - 2) if n in sheet.rows]
    row = next((n for n in near if _holds_units(sheet.rows[n], measured)), number)
    headings = {}
    for field, column in columns.items():
        apart = bare_unit(sheet.rows[row].get(column)) if row != number and field in measured else ""
        address = sheet.address(number if titles[field] else row, column)
        headings[field.name] = Heading(column, stated_unit(titles[field] or apart, field, address, findings))
        if titles[field] and apart and units.conversion(apart, titles[field]) != units.SAME:
            findings.problems.append(
                f"{sheet.address(row, column)}: found the unit {shown(apart)}, but the header says "
                f"{shown(titles[field])}. Delete the one that is wrong."
            )
    return Header(number, headings, max(number, row))


def _after(sheet: Sheet, number: int) -> Iterator[int]:
    return islice((n for n in sheet.rows if n > number), 2)


def bare_unit(cell: Cell | None) -> str:
    """Return the text of a cell in a row of units, without its brackets."""
    typed = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) if isinstance(cell, str) else ""
    return "" if folded(typed) in ("unit", "units", "uom") else typed.strip("-\u2013\u2014")


def _holds_units(cells: Mapping[int, Cell], columns: Mapping[Field, int]) -> bool:
    typed = [(unit, field) for field, column in columns.items() if (unit := bare_unit(cells.get(column)))]
    likely = [
        not is_number(unit) and (_QUOTIENT.fullmatch(unit) or unit_for(unit, field) is not None)
        for unit, field in typed
    ]
    return any(likely) and 2 * sum(map(bool, likely)) >= len(likely)


def _holds_data(label: str, cells: Sequence[Cell | None]) -> bool:
    """Tell whether a column could be meant as an input: it has numbers, or a title and anything else.

    A column of time stamps is none, and nor is the untitled row count that pandas adds.
    """
    numbers = [cell for cell in cells if isinstance(cell, float)]
    untitled = not label or label.startswith("Unnamed")
    counts = len(numbers) > 1 and all(after == before + 1 for before, after in pairwise(numbers))
    if numbers:
        return not (untitled and counts)
    return not untitled and not is_time_label(label) and any(cell is not None for cell in cells)


def _report_odd_columns(
    sheet: Sheet, header: Header, absent: list[Field], strangers: dict[int, str], findings: Findings
) -> None:
    missing = {field.label: field for field in absent}
    for column, label in strangers.items():
        address = sheet.address(header.row, column)
        meant = misspelt(label, missing) or next((m for m in missing if folded(m) in folded(label)), None)
        below = (cells.get(column) for number, cells in sheet.rows.items() if number > header.row)
        if meant:
            del missing[meant]
            findings.problems.append(
                f'{address}: found the unknown column {shown(label)}. Did you mean "{meant}"?'
            )
        elif not REMARK.match(folded(label)) and _holds_data(label, [*below]):
            findings.warnings.append(f"{address}: the column {shown(label)} is not an input, and is ignored.")
    free = sheet.address(header.row, max(sheet.rows[header.row]) + 1)
    for label, field in missing.items():
        if field.required:
            heading = " ".join(heading_text(field).split())
            findings.problems.append(f'{free}: found no column "{label}". Add one, headed "{heading}".')
        else:
            findings.warnings.append(
                f'{sheet.name}: there is no column "{label}", so it counts as blank ({field.blank_means}).'
            )
