"""Writes the sheets that show a fit in the new workbook: its errors, coefficients, runs and charts."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from gdp_furnaces.excel.writing import style
from gdp_furnaces.excel.writing.charts import COLOURS, Axis, scatter_chart
from gdp_furnaces.excel.writing.columns import DATE, TENTHS, WHOLE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.fitting.data.quantities import TMT
from gdp_furnaces.fitting.fit import Fit
from gdp_furnaces.fitting.fit_units import in_workbook_units, tmt_unit
from gdp_furnaces.fitting.history.history_fit import HistoryFit

_POINTS = "Fit points"
_ANY, _PERCENT = "General", "0.00%"


def write_fit(workbook: Workbook, result: Fit) -> None:
    result = in_workbook_units(result)
    book = Book(workbook, result.case.settings.name)
    names = ["Fit", *["Runs"] * bool(result.history), "Parity", _POINTS]
    for name in names:
        book.sheet(name).set_tab_color(style.GREEN)
    _write_figures(book, result)
    points = _write_points(book, result)
    if result.history:
        _write_runs(book, result, result.history, points.get(TMT.label))
    page = ReportPage(book, "Parity", "Parity", [80] * 12)
    page.text("Each reading against the correlations. A perfect fit lies on the diagonal.", "note")
    quantities = zip(result.errors.quantity, result.errors.unit, strict=True)
    page.charts(
        [_parity(book, f"{q} ({unit})", result.parity[q], points[q]) for q, unit in quantities], 3, 300
    )


def _rows(table: pd.DataFrame) -> Iterator[tuple]:
    """Return the table's rows, with None for each value that is missing or infinite."""
    finite = table.replace(math.inf, math.nan)
    return finite.astype(object).where(finite.notna(), None).itertuples(index=False, name=None)


def _write_figures(book: Book, result: Fit) -> None:
    page = ReportPage(book, "Fit", "Fit", [230, _names_pixels(result), 90, 110, 110, 110], portrait=True)
    page.text("A record of the fit, which later edits do not change.", "note")
    page.heading(
        "Errors", "Shares of the mean reading, at the rows that were fitted. RMS is their root mean square."
    )
    errors = [
        TableColumn(header, _PERCENT)
        for header in ("RMS error before", "RMS error after", "Worst error after")
    ]
    page.table(
        [TableColumn("Quantity"), TableColumn("Unit"), TableColumn("Rows", WHOLE), *errors],
        _rows(result.errors),
    )
    for title, lines in (
        ("Notes", result.notes),
        ("Left alone, as the data do not determine them", result.left_alone),
    ):
        page.heading(title)
        for line in lines:
            page.text(line)
    page.heading("Refitted")
    table = result.coefficients
    table = table.map(lambda x: float(f"{x:.6g}") if isinstance(x, float) else x)
    table = table.assign(standard_error=[float(f"{error:.2g}") for error in table.standard_error])
    # What all the furnaces share is shown once.
    shared = table.groupby([*table.columns.drop("of")], dropna=False).of.transform("size")
    everywhere = (shared > 1) & (shared == len(result.case.furnaces))
    table = table.assign(of=table.of.mask(everywhere, "all")).drop_duplicates()
    table = table.sort_values("of", key=lambda of: of != "all", kind="stable")
    values = [TableColumn(header, _ANY) for header in ("Before", "After", "Standard error")]
    page.table([TableColumn("Coefficient"), TableColumn("Of"), TableColumn("Unit"), *values], _rows(table))


def _names_pixels(result: Fit) -> int:
    return names_pixels([furnace.name for furnace in result.case.furnaces], 100)


def _write_points(book: Book, result: Fit) -> dict[str, TableRange]:
    page = ReportPage(book, _POINTS, _POINTS, [130, _names_pixels(result), 110, 110, 110, 110], portrait=True)
    page.text("What the charts show.", "note")
    tables = {}
    for quantity, unit in zip(result.errors.quantity, result.errors.unit, strict=True):
        points = result.parity[quantity].map(lambda x: float(f"{x:.5g}") if isinstance(x, float) else x)
        fields = [
            TableColumn("Furnace", pixels=200),
            *(TableColumn(h, _ANY) for h in ("Measured", "Before", "After")),
        ]
        if quantity == TMT.label and result.history:
            points, fields = points.assign(date=result.history.tmt.date), [*fields, TableColumn("Date", DATE)]
        page.heading(f"{quantity} ({unit})")
        tables[quantity] = page.table(fields, _rows(points))
    return tables


def _write_runs(book: Book, result: Fit, history: HistoryFit, points: TableRange | None) -> None:
    page = ReportPage(book, "Runs", "Runs", [_names_pixels(result), *[108] * 8])
    page.heading(
        f"Each furnace on {history.end.day} {history.end:%b %Y}, where the history ends",
        "Run length, coke and the TMTs are at rated load and usual conversion.",
    )
    unit = tmt_unit(result.case)
    numbers = ["Run length (days)", "Standard error (days)", f"Clean TMT ({unit})", f"Maximum TMT ({unit})"]
    numbers += ["Days on stream", "Coke (days)", f"Today's TMT ({unit})"]
    fields = [
        TableColumn("Furnace"),
        TableColumn("State"),
        *(TableColumn(header, TENTHS) for header in numbers),
    ]
    page.table(fields, _rows(history.today))
    if points:
        page.heading(
            "TMT through each run", "Dots are the daily means as measured. Each line is a run as fitted."
        )
        page.charts(
            [_run_chart(book, own, points, unit) for _, own in history.tmt.groupby("furnace", sort=False)],
            2,
            220,
        )
    page.heading("Runs", "Found from the feed. A stop after which the TMT had not fallen does not end a run.")
    fields = [TableColumn("Furnace"), TableColumn("First day", DATE), TableColumn("Last day", DATE)]
    fields += [
        TableColumn("Days on stream", TENTHS),
        TableColumn("Coke at the end (days)", TENTHS),
        TableColumn("Note", pixels=400),
    ]
    seen = {(True, True): "", (True, False): "The latest run", (False, True): "Its start is not seen"}
    rows = (
        (*row[:-2], Cell(seen.get(row[-2:], "The latest run; its start is not seen")))
        for row in _rows(history.runs)
    )
    page.table(fields, rows)


def _span(values: pd.DataFrame) -> tuple[float, float]:
    """Return round limits for an axis that holds all these values."""
    low, high = values.min(axis=None), values.max(axis=None)
    step = 10 ** math.floor(math.log10(max(high - low, 0.01 * abs(high)) / 1.5))
    return step * math.floor(low / step), step * (math.floor(high / step) + 1)


def _add(chart: Any, name: str, across: list, up: list, colour: str, dots: bool = True) -> None:
    paint, nothing = {"color": colour}, {"none": True}
    marker = {"type": "circle", "size": 3, "fill": paint, "border": paint} if dots else {"type": "none"}
    line = nothing if dots else {**paint, "width": 1.25}
    chart.add_series({"name": name, "categories": across, "values": up, "marker": marker, "line": line})


def _parity(book: Book, title: str, values: pd.DataFrame, points: TableRange) -> Any:
    ends = _span(values[["measured", "before", "after"]])
    chart = scatter_chart(book, title, Axis("Measured", _ANY, *ends), Axis("Correlation", _ANY, *ends))
    measured = points.cells("Measured")
    if values.before.notna().any():
        _add(chart, "Before", measured, points.cells("Before"), style.RULE)
    _add(chart, "After", measured, points.cells("After"), COLOURS[0])
    _add(chart, "Perfect", measured, measured, style.RED, dots=False)
    return chart


def _run_chart(book: Book, days: pd.DataFrame, points: TableRange, unit: str) -> Any:
    def part(rows: pd.DataFrame) -> TableRange:
        return TableRange(points.sheet, points.first_row + int(rows.index[0]), len(rows), points.columns)

    first, last = (
        (day - pd.Timestamp("1899-12-30").date()).days for day in (days.date.min(), days.date.max())
    )
    across = Axis("", "d mmm yy", first - 1, last + 1)
    title: Any = part(days).cell("Furnace")
    chart = scatter_chart(
        book, title, across, Axis(f"TMT ({unit})", WHOLE, *_span(days[["measured", "after"]]))
    )
    _add(chart, "Measured", part(days).cells("Date"), part(days).cells("Measured"), COLOURS[5])
    for _, run in days.groupby("run"):
        _add(chart, "Fitted", part(run).cells("Date"), part(run).cells("After"), COLOURS[1], dots=False)
    chart.set_legend({"none": True})
    return chart
