"""Lists what a workbook holds besides its case, and so loses when it is rewritten."""

import math
from pathlib import Path

from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.names import folded
from gdp_furnaces.excel.reading.cells import Findings, Sheet, column_letters
from gdp_furnaces.workbook.layout import (
    LISTS,
    OVERVIEW,
    PAGES,
    REMARK_COLUMNS,
    TMT_CHARTS,
    TMT_LOG,
    InputPage,
)
from gdp_furnaces.workbook.origins import USER
from gdp_furnaces.workbook.reading.headers import find_header
from gdp_furnaces.workbook.reading.pages import fields_on
from gdp_furnaces.workbook.reading.rows import PARAMETER_COLUMNS, read_parameters, read_rows
from gdp_furnaces.workbook.reading.sheets import find_sheets
from gdp_furnaces.workbook.shorthand import sheet_fields
from gdp_furnaces.workbook.tags_sheet import map_in
from gdp_furnaces.workbook.writing.sheets import HEADER_ROW, SELDOM_CHANGED

_MOST_NAMED = 10


def left_behind(path: Path) -> list[str]:
    """Return a warning for each kind of content that a rewrite of this valid workbook would not copy."""
    sheets, others, version = find_sheets(path, Findings())
    pages = [(page, sheets[page.name]) for page in PAGES if page.name in sheets]
    kept = [LISTS, *[TMT_CHARTS] * (TMT_LOG in sheets), *(sheet.name for sheet in map_in(path))]
    own = [_own_parts(page, sheet, version) for page, sheet in pages if not page.tables[0].entries]
    overview = _overview_notes(sheets[OVERVIEW]) if OVERVIEW in sheets else []
    kinds = {
        "These sheets are not copied": [shown(name) for name in others if name not in kept],
        "These columns are not copied": [name for columns, _ in own for name in columns],
        "These notes are not copied": [*overview, *(name for _, notes in own for name in notes)],
        "The cell comments on these sheets are not copied": [
            sheet.name for sheet in sheets.values() if "comments" in sheet.attached
        ],
        "The charts and pictures on these sheets are not copied": [
            sheet.name for sheet in sheets.values() if "drawing" in sheet.attached
        ],
        "These formulas are not copied, though an input keeps its value": [
            sheet.address(*cell) for _, sheet in pages for cell in sorted(sheet.formulas)
        ],
    }
    return [f"{what}: {_listed(names)}. They remain in {path}." for what, names in kinds.items() if names]


def _own_parts(page: InputPage, sheet: Sheet, version: int) -> tuple[list[str], list[str]]:
    """Return the user's own columns, and the user's own cells above or among the inputs."""
    listing = page.lists_parameters
    inputs = [p.field for p in page.parameters] if listing else sheet_fields(page.tables[0])
    fields = fields_on(sheet, inputs, version)
    header = find_header(sheet, PARAMETER_COLUMNS if listing else fields, Findings())
    if header is None:
        return [], []
    titles, ours = sheet.rows[header.row], {heading.column for heading in header.headings.values()}
    if listing:
        ours |= {c for c, title in titles.items() if folded(str(title)) in map(folded, REMARK_COLUMNS)}
        records = [read_parameters(sheet, fields, Findings())]
    else:
        records = read_rows(sheet, fields, Findings(), len(sheet.rows)) or []
    read = {address for record in records for address in record.addresses.values()}
    used = {column for number, row in sheet.rows.items() if number >= header.row for column in row}
    columns = [
        f"{sheet.name}!{column_letters(column)}" + (f" ({shown(titles[column])})" if column in titles else "")
        for column in sorted(used - ours)
    ]
    notes, explaining = [], range(header.row - (0 if listing else HEADER_ROW - 1), header.last_row + 1)
    for number, row in sheet.rows.items():
        if number in explaining or any(sheet.address(number, column) in read for column in ours):
            own = row.keys() - used - ours
        elif folded(str(next(iter(row.values())))) in (folded(page.name), folded(SELDOM_CHANGED)):
            own = set([*row][2:])  # after a title and its advice
        else:
            own = row.keys() - (used - ours)
        notes += [sheet.address(number, column) for column in sorted(own)]
    return columns, notes


def _overview_notes(sheet: Sheet) -> list[str]:
    """Return the user's cells on Overview. Ours fill two columns, and end with the list of origins."""
    end = max((number for number, row in sheet.rows.items() if row.get(1) == USER), default=math.inf)
    return [sheet.address(n, c) for n, row in sheet.rows.items() for c in row if n > end or c > 2]


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
