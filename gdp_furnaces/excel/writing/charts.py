"""Native Excel charts in one style."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from gdp_furnaces.excel.writing.columns import FAINT, WHOLE
from gdp_furnaces.excel.writing.page import Book, TableRange
from gdp_furnaces.excel.writing.style import GREY, NAVY

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

_FONT = {"size": 9, "color": GREY, "bold": False}
# LibreOffice sets labels as close as they fit, whatever interval is asked for. No-break spaces part them.
_DATE_LABEL = '"\u00a0\u00a0"d"\u00a0"mmm"\u00a0\u00a0"'


class Series(NamedTuple):
    """One line or set of bars: a column of a written table, with its name and look.

    A name that the user chose is given as its cell, because XlsxWriter takes some texts for formulas.
    Without a `colour`, a series has the one of its place in the chart.
    """

    name: str | list
    table: TableRange
    header: str
    look: Literal["line", "dashed", "bars"] = "line"
    colour: str = ""


class Axis(NamedTuple):
    """The title, number format and range of a chart's axis."""

    title: str
    number: str = WHOLE
    low: float | None = 0
    high: float | None = None
    logarithmic: bool = False


def weekly_chart(
    book: Book,
    title: str | list,
    axis: Axis,
    series: Sequence[Series],
    right: tuple | None = None,
    labels: int = 18,
) -> Any:
    """Chart series against the time steps, with dates if their table has them.

    `right` is a second axis followed by its series. Beside bars, all the lines must share one axis, since
    XlsxWriter writes a broken chart otherwise.
    """
    right_axis, *on_right = right or [None]
    kinds = ["column" if one.look == "bars" else "line" for one in (*series, *on_right)]
    charts = {kind: book.workbook.add_chart({"type": kind}) for kind in sorted(set(kinds))}
    table = series[0].table
    time = next(header for header in ("Date", "Week starts", "Day", "Week") if header in table.columns)
    dot = 4 if table.count <= 26 else 2 if table.count <= 60 else 0
    for place, (kind, one) in enumerate(zip(kinds, (*series, *on_right), strict=True)):
        drawn = _series(one, one.colour or COLOURS[place % len(COLOURS)], dot)
        charts[kind].add_series(
            {**drawn, "categories": one.table.cells(time), "y2_axis": place >= len(series)}
        )
    if right_axis:
        charts["line"].set_y2_axis({**_axis(right_axis), "major_gridlines": {"visible": False}})
    chart, *overlay = charts.values()
    if overlay:
        chart.combine(overlay[0])
    dated, step = time not in ("Day", "Week"), math.ceil(table.count / labels)
    if time in ("Date", "Day") and step > 3:
        step = 7 * math.ceil(step / 7)
    ticks = {"interval_unit": step, "interval_tick": step, "num_format": _DATE_LABEL if dated else "0"}
    chart.set_x_axis({**_category_axis(None if dated else time), **ticks, "text_axis": True})
    return _finished(chart, title, axis, legend=len(kinds) > 1)


def bar_chart(book: Book, title: str, axis: Axis, table: TableRange, names: str, values: str) -> Any:
    """Chart a labelled bar for each of the table's rows, in the table's order."""
    chart = book.workbook.add_chart({"type": "bar"})
    chart.add_series(
        {
            "name": values,
            "categories": table.cells(names),
            "values": table.cells(values),
            "fill": {"color": COLOURS[0]},
            "gap": 50,
            "data_labels": {"value": True, "num_format": axis.number, "font": _FONT},
        }
    )
    _finished(chart, title, axis, legend=False)
    chart.set_x_axis({**_axis(axis), "label_position": "high", "name": None})
    chart.set_y_axis({**_category_axis(None), "reverse": True, "major_gridlines": {"visible": False}})
    return chart


def scatter_chart(book: Book, title: str, across: Axis, up: Axis, legend: bool = True) -> Any:
    """Make an empty scatter chart.

    `add_traces` adds its lines later, so that it can stand above its table.
    """
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    chart.set_x_axis({**_axis(across), "major_gridlines": {"visible": False}, "label_position": "low"})
    return _finished(chart, title, up, legend)


def add_traces(chart: Any, x_header: str, series: Sequence[Series]) -> None:
    """Add a line to a scatter chart for each series, against the column `x_header` of its table."""
    for one, colour in zip(series, COLOURS, strict=False):
        chart.add_series(
            {
                **_series(one, colour, 5 if one.table.count <= 26 else 2),
                "categories": one.table.cells(x_header),
            }
        )


def _series(series: Series, colour: str, dot: int) -> dict[str, object]:
    paint = {"color": colour}
    looks: dict[str, dict[str, object]] = {
        "bars": {"fill": {"color": "#A9CBE8"}, "gap": 40 if dot else 0},
        "dashed": {"line": {**paint, "width": 1.5, "dash_type": "dash"}, "marker": {"type": "none"}},
        "line": {
            "line": {**paint, "width": 1.75 if dot else 1.25},
            "marker": {"type": "circle", "size": dot, "fill": paint, "border": paint}
            if dot
            else {"type": "none"},
        },
    }
    return {"name": series.name, "values": series.table.cells(series.header), **looks[series.look]}


def _category_axis(title: str | None) -> dict[str, object]:
    return {
        "name": title,
        "name_font": _FONT,
        "num_font": _FONT,
        "line": {"color": FAINT},
        "label_position": "low",
    }


def _axis(axis: Axis) -> dict[str, object]:
    return {
        "name": axis.title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": axis.number,
        "min": axis.low,
        "max": axis.high,
        "log_base": 10 if axis.logarithmic else None,
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": FAINT, "width": 0.5}},
    }


def _finished(chart: Any, title: str | list, axis: Axis, legend: bool) -> Any:
    chart.set_title({"name": title, "name_font": {"size": 11, "bold": True, "color": NAVY}})
    chart.set_y_axis(_axis(axis))
    chart.set_legend({"position": "bottom", "font": _FONT} if legend else {"none": True})
    chart.set_chartarea({"border": {"color": FAINT}})
    chart.show_hidden_data()  # filtering a table must not empty its charts
    return chart
