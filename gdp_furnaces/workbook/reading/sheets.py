"""Finds a workbook's input sheets, and the format that they are in."""

import re
from collections.abc import Iterator
from pathlib import Path

from gdp_furnaces.case.fields.kinds import Range, shown, whole
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.names import folded, matching, nearest
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Findings, Sheet
from gdp_furnaces.excel.reading.numbers import is_number
from gdp_furnaces.excel.reading.opening import open_sheets
from gdp_furnaces.workbook.layout import (
    FORMAT_VERSION,
    ORIGINS,
    OVERVIEW,
    PAGE_OF,
    PAGES,
    TMT_LOG,
    VERSION_LABEL,
)
from gdp_furnaces.workbook.reading.headers import split_unit
from gdp_furnaces.workbook.reading.values import value_of

MAX_SHEET_MB = 2.5  # room for the longest table, yet read soon enough to refuse a longer one

_FEEDS_SINCE = 3
_SHEET_NAMES = (OVERVIEW, *(page.name for page in PAGES), ORIGINS, TMT_LOG)
_COPY = re.compile(r"(?:copyof)?(.+?)(?:copy|new|old|final|rev|v)?[0-9]*")  # of a folded name
# Format 2's inputs that are words. A format 1 workbook would take them for notes, and say nothing.
_NEW_WORDS = (("settings", "time_step"), ("products", "surplus"))


def find_sheets(path: Path, findings: Findings) -> tuple[dict[str, Sheet], list[str], int]:
    """Return the input sheets by their proper names, the names of the other sheets, and the format."""
    sheets: dict[str, Sheet] = {}
    others = []
    for sheet in open_sheets(path, lambda name: matching(name, _SHEET_NAMES) is not None, MAX_SHEET_MB):
        name = matching(sheet.name, _SHEET_NAMES)
        if name is None:
            others.append(sheet.name)
        elif sheets.setdefault(name, sheet) is not sheet:
            findings.problems.append(
                f'Found two sheets named like "{name}". Rename the one that is not input.'
            )
    version = _version(sheets, findings)
    if not any(page.name in sheets for page in PAGES):
        raise InputError(f"{path} has none of the input sheets. Start from `gdp-furnaces new`.")
    for name in (page.name for page in PAGES if page.with_feeds and page.name in sheets):
        if version < _FEEDS_SINCE:  # in those formats such a sheet was the user's own
            others.append(sheets.pop(name).name)
            findings.warnings.append(
                f'The sheet "{name}" came with format {_FEEDS_SINCE}, and is ignored in format {version}. '
                "To plan several feeds, run `gdp-furnaces new NEW.xlsx --feeds --from` this workbook."
            )
    for page in PAGES:
        if page.name not in sheets and not page.with_feeds:
            if renamed := nearest(page.name, others, 0.7):
                findings.problems.append(
                    f'Found no sheet "{page.name}". If it is "{renamed}", rename it back.'
                )
            elif not page.optional:
                findings.problems.append(
                    f'Found no sheet "{page.name}". Rename it back, or copy it from a workbook made by '
                    "`gdp-furnaces new`."
                )
    if version < 3 and TMT_LOG in sheets:  # in those formats, a sheet of this name is the user's own
        others.append(sheets.pop(TMT_LOG).name)
    for other in others:
        copied = _COPY.fullmatch(folded(other))
        if copied and (name := matching(copied[1], (page.name for page in PAGES))) in sheets and name:
            hidden = "hidden " * sheets[name].hidden
            findings.warnings.append(
                f'The sheet "{other}" looks like a copy, and is ignored. The {hidden}sheet "{name}" is read.'
            )
    return sheets, others, version


def labelled(sheet: Sheet | None, label: str) -> Iterator[tuple[int, int]]:
    """Yield the row and column of each cell that holds this label."""
    wanted = folded(label)
    for number, row in sheet.rows.items() if sheet else ():
        for column, cell in row.items():
            if isinstance(cell, str) and wanted in folded(cell) and folded(split_unit(cell)[0]) == wanted:
                yield number, column


def _version(sheets: dict[str, Sheet], findings: Findings) -> int:
    stated = _stated_version(sheets[OVERVIEW]) if OVERVIEW in sheets else None
    newer = list(_newer_inputs(sheets)) if stated in (None, 1) else []
    if stated is None:
        version = FORMAT_VERSION if newer else 1
        findings.warnings.append(f"{OVERVIEW}: found no format version, so format {version} is assumed.")
        return version
    findings.warnings += newer
    return stated


def _newer_inputs(sheets: dict[str, Sheet]) -> Iterator[str]:
    """Warn of each text input of format 2 that these sheets have, which format 1 ignores."""
    for table, name in _NEW_WORDS:
        label = TABLES[table].field(name).label
        if sheet := sheets.get(PAGE_OF[table].name):
            for place in labelled(sheet, label):
                yield (
                    f"{sheet.address(*place)}: {shown(label)} is an input of format 2, and is ignored in "
                    "format 1. To use it, run `gdp-furnaces new NEW.xlsx --from` this workbook."
                )


def _stated_version(overview: Sheet) -> int | None:
    """Return the number to the right of the label "Format version", or None if there is none."""
    for number, start in labelled(overview, VERSION_LABEL):
        for column, cell in overview.rows[number].items():
            if column > start and is_number(cell):
                version = value_of(cell, whole("", VERSION_LABEL, "", "", Range()))
                if version in range(1, FORMAT_VERSION + 1):
                    return version
                raise InputError(
                    f"{overview.address(number, column)} ({VERSION_LABEL}): found {shown(cell)}, but this "
                    f"program reads up to format {FORMAT_VERSION}. Upgrade gdp-furnaces."
                )
    return None
