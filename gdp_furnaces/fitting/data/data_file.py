"""Opens a data file as sheets, and finds which furnace a sheet or a title is about."""

import re
from collections.abc import Sequence
from pathlib import Path

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.names import matching
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell, Sheet, listed
from gdp_furnaces.excel.reading.csv_sheet import read_csv
from gdp_furnaces.excel.reading.opening import open_sheets

MAX_SHEETS_MB = 160  # of XML: a million rows of time, tag and value

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_TITLE = re.compile(r"(?i)^(?:furnace|heater)\b[ :]*|[ _-]+(?:data|history|readings|(?:19|20)[0-9]{2})$")
_MOST_MESSAGES = 30


def open_data(path: Path) -> list[Sheet]:
    if path.suffix.lower() in _WORKBOOKS:
        return open_sheets(path, most_mb=MAX_SHEETS_MB, in_all=True)
    return [read_csv(path)]


def in_view(sheets: Sequence[Sheet], notes: list[str]) -> list[Sheet]:
    """Return the visible sheets and note the hidden ones. If all are hidden, return them all."""
    visible = [sheet for sheet in sheets if not sheet.hidden] or [*sheets]
    if len(visible) < len(sheets):
        notes.append(f"Hidden sheets are passed over: {listed([s.name for s in sheets if s.hidden])}.")
    return visible


def passed_over(sheets: Sequence[Sheet], known: Sequence[Sheet]) -> list[str]:
    """Return a note that names the sheets which have rows of numbers but no known header."""
    names = {sheet.name for sheet in known}
    others = [
        sheet.name
        for sheet in sheets
        if sheet.name not in names
        and sum(float in map(type, row.values()) for row in sheet.rows.values()) > 2
    ]
    return [f"Sheets without a known header are passed over: {listed(others)}."] if others else []


def as_text(cell: Cell | None) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell if isinstance(cell, str) else ""


def furnace_named(case: Case, cell: Cell | None) -> str | None:
    """Return the furnace that a text such as "H1" or "Furnace H1" names, or None."""
    names, typed = [furnace.name for furnace in case.furnaces], as_text(cell)
    return matching(typed, names) or matching(_TITLE.sub("", typed), names) if typed else None


def furnace_of_sheet(case: Case, sheet: Sheet, header_row: int) -> str | None:
    """Return the furnace that the sheet's name, or a title above its header, names."""
    above = (row for number in range(1, header_row) if len(row := sheet.rows.get(number, {})) <= 2)
    titles = (sheet.name, *(cell for row in above for cell in row.values() if isinstance(cell, str)))
    return next(filter(None, (furnace_named(case, title) for title in titles)), None)


def refuse(problems: Sequence[str]) -> None:
    """Raise `InputError` with the first of these problems, if there are any."""
    unique = [*dict.fromkeys(problems)]
    if len(unique) > _MOST_MESSAGES:
        raise InputError(*unique[:_MOST_MESSAGES], f"And {len(unique) - _MOST_MESSAGES:,} more.")
    if unique:
        raise InputError(*unique)
