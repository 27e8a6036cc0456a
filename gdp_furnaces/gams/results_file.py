"""Reads the lines of a results file, as GAMS wrote it or as a spreadsheet program saved it."""

import csv
import math
from pathlib import Path
from typing import NamedTuple

from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell, Sheet, Unusable
from gdp_furnaces.excel.reading.csv_sheet import read_csv
from gdp_furnaces.excel.reading.opening import open_sheets

HEADER = ("name", "index1", "index2", "index3", "level")
LAYOUT = f"A results file has the header {','.join(HEADER)} and lines such as TP,1,H3,,5."

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


class ResultLine(NamedTuple):
    where: str  # the file and the line, for a message
    name: str
    labels: tuple[str, ...]
    found: str  # the level as it stands in the file
    level: float | None  # None if it is blank, or no finite number

    @property
    def symbol(self) -> str:
        return f"{self.name}({', '.join(self.labels)})" if self.labels else self.name


def read_lines(path: Path) -> list[ResultLine]:
    """Return the lines below the header. Of a workbook, the first sheet that has TP lines is read."""
    for sheet in open_sheets(path) if path.suffix.lower() in _WORKBOOKS else [read_csv(path)]:
        rows = _rows(sheet)
        if any(cells[0].lower() == "tp" for cells in rows.values()):
            return [
                _line(f"{path.name}, line {number}", cells)
                for number, cells in rows.items()
                if cells[0] and cells[0].lower() != HEADER[0] and not cells[0].lower().startswith("sep=")
            ]
    raise InputError(f"{path} has no TP lines, which give the weeks of the decokes. {LAYOUT}")


def _rows(sheet: Sheet) -> dict[int, list[str]]:
    rows = {}
    for number, row in sheet.rows.items():
        cells = [_text(row.get(column, "")) for column in range(1, max(row, default=1) + 1)]
        if len(cells) == 1 and "," in cells[0]:  # where lists use semicolons, Excel leaves each line whole
            cells = [cell.strip() for cell in next(csv.reader([cells[0][:1000]]))]
        rows[number] = cells + [""] * (len(HEADER) - len(cells))
    return rows


def _text(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.found
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _line(where: str, cells: list[str]) -> ResultLine:
    name, *labels, found = cells[: len(HEADER)]
    # An unquoted decimal comma splits the level in two, and its whole part alone would be a wrong value.
    if cells[len(HEADER) :] and cells[len(HEADER)].isdigit():
        found += f",{cells[len(HEADER)]}"
    try:
        level = 0.0 if found.upper() == "EPS" else float(found.replace(",", "."))
    except ValueError:
        level = math.nan
    return ResultLine(
        where, name, tuple(filter(None, labels)), found, level if math.isfinite(level) else None
    )
