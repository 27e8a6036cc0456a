"""Reads the cells of an .xlsx archive with openpyxl, from a slimmed copy in memory."""

import re
import warnings
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import WINDOWS_EPOCH
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import (
    ARC_CONTENT_TYPES,
    ARC_ROOT_RELS,
    ARC_SHARED_STRINGS,
    ARC_STYLE,
    SHARED_STRINGS,
    XLSX,
)

from gdp_furnaces.excel.reading.cells import Cell, Percent, Sheet, Unusable, tidy
from gdp_furnaces.excel.reading.slimming import (
    MAX_CONTENT_MB,
    number_formats_only,
    only,
    stored_name,
    unpacked,
)

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"[<:]f[ />]")
# openpyxl's read-only mode gives no merged cells, and takes this flag to be set where it is absent.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_MANUAL = re.compile(rb"""calcMode=["']manual""")
_ATTACHED = re.compile(rb"""relationships/(comments|drawing)["']""")
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')  # in a number format
_NO_STORED_VALUE = Unusable(
    "a formula with no stored value",
    "Recalculate and save the file in Excel or LibreOffice, or type the value.",
)


class _SheetInfo(NamedTuple):
    """Holds what is known of a sheet before its cells are read."""

    read: bool
    hidden: bool
    has_formulas: bool = False
    merged: tuple[tuple[int, int, int, int], ...] = ()
    attached: frozenset[str] = frozenset()


class _SlimCopy(NamedTuple):
    file: BytesIO
    sheets: dict[str, _SheetInfo]
    uncalculated: bool  # programs that cannot calculate store 0 for a formula, and leave it to Excel
    manual: bool


def read_sheets(archive: ZipFile, wanted: Callable[[str], bool], most_mb: float) -> list[Sheet]:
    with warnings.catch_warnings(action="ignore"):  # they are about what openpyxl would lose on saving
        copy = _slim_copy(archive, wanted, most_mb)
        formulas = _formula_cells(copy)
        book = load_workbook(copy.file, read_only=True, data_only=True, keep_links=False)
        sheets = []
        for name, part in copy.sheets.items():
            own = formulas.get(name, set())
            rows = _rows(book[name], own, copy.uncalculated) if part.read else {}
            for merged in part.merged:
                _fill_down(rows, *merged)
            blocks = tuple(merged for merged in part.merged if merged[0] < merged[2])
            sheets.append(
                Sheet(name, rows, part.hidden, blocks, tuple(sorted(own)), copy.manual, part.attached)
            )
        return sheets


def _slim_copy(archive: ZipFile, wanted: Callable[[str], bool], most_mb: float) -> _SlimCopy:
    file = BytesIO()
    with ZipFile(file, "w") as copy:

        def links(part: str) -> dict[str, str]:
            """Return the existing parts that this part links to, by their kind."""
            copy.writestr(part, unpacked(archive, part))
            found = (link for link in get_dependents(copy, part) if stored_name(archive, link.target))
            return {link.Type.rpartition("/")[2]: link.target for link in found}

        main = links(ARC_ROOT_RELS)["officeDocument"]
        parts, types = links(get_rels_path(main)), {main: XLSX}
        if strings := parts.get("sharedStrings") or stored_name(archive, ARC_SHARED_STRINGS):
            copy.writestr(
                ARC_SHARED_STRINGS, unpacked(archive, strings, most_mb=max(most_mb, MAX_CONTENT_MB))
            )
            types[ARC_SHARED_STRINGS] = SHARED_STRINGS
        if styles := parts.get("styles") or stored_name(archive, ARC_STYLE):
            copy.writestr(ARC_STYLE, number_formats_only(unpacked(archive, styles)))
        listing = (f'<Override PartName="/{part}" ContentType="{kind}"/>' for part, kind in types.items())
        copy.writestr(ARC_CONTENT_TYPES, f"<Types>{''.join(listing)}</Types>")
        contents = unpacked(archive, main)
        copy.writestr(main, only(contents, b"workbookPr", b"sheets"))
        parser = WorkbookParser(copy, main, keep_links=False)
        parser.parse()
        sheets = {}
        for sheet, link in parser.find_sheets():
            hidden = sheet.state != "visible"
            sheets[sheet.name] = _SheetInfo(False, hidden)
            if wanted(sheet.name) and link.Type.endswith("/worksheet"):
                xml = unpacked(archive, link.target, f'sheet "{sheet.name}"', most_mb)
                merged = tuple(range_boundaries(cells.decode()) for cells in _MERGED.findall(xml))
                own_links = stored_name(archive, get_rels_path(link.target))
                kinds = _ATTACHED.findall(unpacked(archive, own_links)) if own_links else []
                attached = frozenset(kind.decode() for kind in kinds)
                sheets[sheet.name] = _SheetInfo(True, hidden, bool(_FORMULA.search(xml)), merged, attached)
                xml = only(xml, b"sheetData")  # so no stated dimension cuts it short
                copy.writestr(link.target, xml)
    return _SlimCopy(
        file, sheets, bool(_CALCULATE_ON_OPENING.search(contents)), bool(_MANUAL.search(contents))
    )


def _formula_cells(copy: _SlimCopy) -> dict[str, set[tuple[int, int]]]:
    """Find each sheet's formulas. This takes a second reading, as openpyxl gives formulas or values."""
    names = [name for name, part in copy.sheets.items() if part.has_formulas]
    if not names:
        return {}
    book = load_workbook(copy.file, read_only=True, keep_links=False)
    return {name: {(c.row, c.column) for c in _cells(book[name]) if c.data_type == "f"} for name in names}


def _cells(sheet: Any) -> Iterator[Any]:
    return (cell for row in sheet.iter_rows(max_row=_LAST_ROW) for cell in row if cell is not EMPTY_CELL)


def _rows(sheet: Any, formulas: set[tuple[int, int]], uncalculated: bool) -> dict[int, dict[int, Cell]]:
    rows: dict[int, dict[int, Cell]] = {}
    for cell in _cells(sheet):
        if cell.value is None:
            missing = cell.data_type != "str"  # which marks a formula that gave empty text
        else:
            missing = uncalculated and cell.value in (0, time())
        value = _NO_STORED_VALUE if missing and (cell.row, cell.column) in formulas else _value(cell)
        if value != "":
            rows.setdefault(cell.row, {})[cell.column] = value
    return rows


def _value(cell: Any) -> Cell:
    """Return the cell's value, or an empty string for a blank."""
    match cell.value:
        case None:
            return ""
        case str(error) if cell.data_type == "e":
            return Unusable(f"the error {error}", "Mend the formula, or type the value.")
        case str(text):
            return tidy(unescape(text))
        case bool() | datetime() as value:
            return value
        case date() as day:
            return datetime.combine(day, time())
        case time() as hour:
            return datetime.combine(WINDOWS_EPOCH, hour)
        case timedelta() as duration:
            return datetime.combine(WINDOWS_EPOCH, time()) + duration
    shown_as = cell.number_format if cell.has_style else ""
    percent = "%" in shown_as and "%" in _LITERALS.sub("", shown_as)
    return Percent(cell.value) if percent else float(cell.value)


def _fill_down(rows: dict[int, dict[int, Cell]], left: int, top: int, right: int, bottom: int) -> None:
    """Copy a merged cell's value to each of its rows, in its first column."""
    if left in rows.get(top, {}):
        for number in range(top, min(bottom, top + len(rows)) + 1):
            if number in rows:
                rows[number][left] = rows[top][left]
