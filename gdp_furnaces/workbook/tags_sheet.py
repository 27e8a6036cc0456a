"""Copies the user's sheet Tags, which maps a historian's tags and is no part of the case."""

from collections.abc import Sequence
from pathlib import Path

from xlsxwriter import Workbook

from gdp_furnaces.case.names import matching
from gdp_furnaces.excel.reading.cells import Sheet
from gdp_furnaces.excel.reading.opening import open_sheets

TAGS = "Tags"


def map_in(workbook: Path | None) -> list[Sheet]:
    """Return the sheet Tags of a plant's workbook as a list of one, or an empty list if it has none."""
    sheets = open_sheets(workbook, lambda name: bool(matching(name, [TAGS]))) if workbook else []
    return [sheet for sheet in sheets if sheet.rows][:1]


def write_tags(workbook: Workbook, maps: Sequence[Sheet]) -> None:
    """Write the text and numbers of the sheet that `map_in` found into a new workbook."""
    for old in maps:
        sheet = workbook.add_worksheet(TAGS)
        for number, row in old.rows.items():
            for column, cell in row.items():
                if isinstance(cell, str | float):
                    sheet.write(number - 1, column - 1, cell)
        sheet.autofit()
