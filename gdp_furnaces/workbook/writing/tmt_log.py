"""Writes the log of TMT readings that `roll` keeps in a workbook, and charts it."""

import math
from dataclasses import astuple
from itertools import groupby
from typing import Any

from xlsxwriter import Workbook

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing import style
from gdp_furnaces.excel.writing.charts import Axis, Series, weekly_chart
from gdp_furnaces.excel.writing.columns import DATE, TENTHS, WHOLE, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.workbook.layout import TMT_CHARTS, TMT_LOG
from gdp_furnaces.workbook.shown_units import shown_unit

_MISS = "Read less forecast"


def write_tmt_log(workbook: Workbook, case: Case) -> None:
    """Write a sheet with a chart for each furnace, and one with the records that the charts show."""
    book = Book(workbook, case.settings.name)
    for name in (TMT_CHARTS, TMT_LOG):
        book.sheet(name).set_tab_color(style.GREEN)
    unit, (scale, offset) = shown_unit(case, "furnaces.max_tmt_c")
    log = [each for f in case.furnaces for each in case.tmt_log if each.furnace == f.name]
    rows = []
    for each in log:
        read, forecast = (tmt and tmt * scale + offset for tmt in (each.read_c, each.forecast_c))
        rows.append((*astuple(each)[:-2], read, forecast, read - forecast if read and forecast else None))
    table = _write_table(book, case, unit, rows)

    page = ReportPage(book, TMT_CHARTS, "TMT readings and their forecasts", [80] * 12)
    page.text(
        "Each forecast was made one round earlier. Bars that keep one sign show a drift, for which `roll` "
        "proposes a new Run length. The TMTs are at rated load and usual conversion.",
        "note",
    )
    # The charts go by the week's number if the plant has no dates.
    columns = {header: c for header, c in table.columns.items() if header != "Date" or log[0].day}
    charts, first = [], table.first_row
    for _, group in groupby(rows, key=lambda row: row[0]):
        own = list(group)
        charts.append(_chart(book, TableRange(TMT_LOG, first, len(own), columns), own, unit))
        first += len(own)
    page.charts(charts, 2, 260)


def _write_table(book: Book, case: Case, unit: str, rows: list[tuple]) -> TableRange:
    widths = [names_pixels([furnace.name for furnace in case.furnaces], 100), 70, 110, 60, *[110] * 5]
    page = ReportPage(book, TMT_LOG, TMT_LOG, widths, portrait=True)
    page.text(
        "`roll` adds a row for each furnace in each round, and learns run lengths from the readings. To "
        "withdraw a false reading, clear its cell. Rated days count the run as if it had been at rated load "
        "and usual conversion.",
        "note",
    )
    numbers = ["Days on stream", "Rated days", f"TMT read ({unit})", f"TMT forecast ({unit})", _MISS]
    columns = [
        TableColumn("Furnace"),
        TableColumn("Week", WHOLE),
        TableColumn("Date", DATE),
        TableColumn("Run", WHOLE),
        *(TableColumn(header, TENTHS) for header in numbers),
    ]
    return page.table(columns, rows, frozen_columns=1)


def _chart(book: Book, table: TableRange, rows: list[tuple], unit: str) -> Any:
    tmts = [tmt for row in rows for tmt in row[-3:-1] if tmt] or [0]
    low, high = 20 * math.floor(min(tmts) / 20), 20 * (math.floor(max(tmts) / 20) + 1)
    reach = 10 * (max(abs(row[-1] or 0) for row in rows) // 10 + 1)
    lines = (
        Axis(f"TMT ({unit})", WHOLE, low, high),
        Series("Read", table, f"TMT read ({unit})"),
        Series("Forecast", table, f"TMT forecast ({unit})", "dashed"),
    )
    bars = [Series(_MISS, table, _MISS, "bars")]
    return weekly_chart(book, table.cell("Furnace"), Axis(_MISS, WHOLE, -reach, reach), bars, lines, labels=9)
