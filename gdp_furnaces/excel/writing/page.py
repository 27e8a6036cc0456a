"""A report's sheet, written from the top down as headings, text, tables and charts."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from gdp_furnaces.excel.writing.columns import TONES, Cell, Style, TableColumn, line_count
from gdp_furnaces.excel.writing.printing import Printout
from gdp_furnaces.excel.writing.style import FONT_SIZE, RED

_LINE = 20  # pixels
_TALLEST_ROW = 545  # Excel's limit
_READING_WIDTH = 1250  # pixels; text wraps here even on a wider sheet
_MOST_FILTERED_PAGES = 2  # a filtered table that is longer prints only its top


class Book:
    """A workbook from `open_book` that is being written, with the cell formats that its sheets share."""

    def __init__(self, workbook: Workbook, case_name: str) -> None:
        self.workbook, self.case_name = workbook, case_name
        self._formats: dict[tuple, Any] = {}

    def sheet(self, name: str) -> Any:
        """Return the sheet of this name. It is made on first use, so asking early fixes its place."""
        return self.workbook.get_worksheet_by_name(name) or self.workbook.add_worksheet(name)

    def format(self, tone: str, number: str | None, style: Style) -> Any:
        """Return the cell format for a tone, a number format and any further style."""
        key = tone, number, style
        if key not in self._formats:
            # A number shrinks rather than turn into ####.
            layout = {"num_format": number, "shrink": True} if number else {"text_wrap": True}
            self._formats[key] = self.workbook.add_format(
                {"valign": "vcenter", **layout, **TONES[tone], **dict(style)}
            )
        return self._formats[key]


@dataclass(frozen=True)
class TableRange:
    """The cells that hold a written table's rows, for charts and formulas to refer to."""

    sheet: str
    first_row: int
    count: int
    columns: dict[str, int]

    def cells(self, header: str) -> list:
        """Return the range of one column, in the form that a chart's series takes."""
        column = self.columns[header]
        return [self.sheet, self.first_row, column, self.first_row + self.count - 1, column]

    def cell(self, header: str, row: int = 0) -> list:
        """Return one cell, in the form that a chart's title takes."""
        return [self.sheet, self.first_row + row, self.columns[header]]

    def address(self, header: str, row: int) -> str:
        """Return one cell's address, for a formula on any sheet."""
        return f"'{self.sheet}'!{xl_rowcol_to_cell(self.first_row + row, self.columns[header])}"

    def part(self, number: int, size: int) -> "TableRange":
        """Return one of the table's equal runs of rows, such as the weeks of one furnace."""
        return replace(self, first_row=self.first_row + number * size, count=size)


class ReportPage:
    """One sheet. A heading, its text and the table or charts under it form a block, which prints whole."""

    def __init__(
        self, book: Book, name: str, title: str, widths: Sequence[int], portrait: bool = False
    ) -> None:
        self.book, self.name, self.widths = book, name, list(widths)
        self.sheet = book.sheet(name)
        self._heights: list[int] = []
        self._paragraphs: list[str] = []
        self._block_starts: list[int] = []
        self._block_is_full = False
        self._heading: tuple[str, str] | None = None
        (self._reading_span,) = self._spans([_READING_WIDTH])
        self._printout = Printout(self.sheet, sum(widths), portrait)
        book.workbook.before_closing.append(lambda: self._printout.divide(self._heights, self._block_starts))
        for column, pixels in enumerate(widths):
            self.sheet.set_column_pixels(column, column, pixels)
        self.sheet.hide_gridlines(2)
        self.sheet.set_footer(_footer(book.case_name))
        self.text(title, "title")

    @property
    def row(self) -> int:
        """The number of the next row to be written, counted from 0."""
        return len(self._heights)

    def text(self, text: str, tone: str = "") -> None:
        """Write a paragraph across the sheet. One in the tone "bad" also turns the sheet's tab red."""
        self._write_heading()
        self._paragraphs.append(text)
        self.line([(self._reading_span, Cell(text, tone=tone))], spare=4)
        if tone == "bad":
            self.sheet.set_tab_color(RED)

    def heading(self, text: str, note: str = "") -> str:
        """Put a heading over whatever is written next, and return its address for a link."""
        self._heading = text, note
        return f"'{self.name}'!A{self.row + 1}"

    def table(
        self,
        fields: Sequence[TableColumn],
        rows: Iterable[Sequence[object]],
        frozen_columns: int | None = None,
        filtered: bool = False,
    ) -> TableRange:
        """Write a table, and return where its rows lie.

        With `frozen_columns` it is the sheet's main table, whose header stays in view and is printed on each
        page. A `filtered` table is meant for the screen: if it is very long, only its top prints.
        """
        rows = list(rows)
        spans = self._spans(field.pixels for field in fields)
        last_column = spans[-1][-1]
        self.start_block()
        header_row = self.row
        if frozen_columns is not None:
            self.sheet.freeze_panes(self.row + 1, frozen_columns)
            self.sheet.repeat_rows(self.row)
            self._printout.repeats_header = True
        if filtered:
            self.sheet.autofilter(self.row, 0, self.row + len(rows), last_column)
        if any(field.header for field in fields):
            # A spare line keeps the filter's buttons off the words.
            style = (("valign", "top"),) if filtered else ()
            headers = (field.dress(Cell(field.header, tone="header", style=style)) for field in fields)
            self.line(zip(spans, headers, strict=True), spare=_LINE * filtered)
        columns = {field.header: span.start for field, span in zip(fields, spans, strict=True)}
        table = TableRange(self.name, self.row, len(rows), columns)
        self._rows(fields, spans, rows)
        if frozen_columns is not None:
            self._set_print_area(table, header_row, frozen_columns, filtered)
        return table

    def line(self, cells: Iterable[tuple[range, Cell]], spare: int = 0) -> None:
        """Write one row, as tall as its text needs and `spare` pixels more."""
        self._end_row(spare + max(self._write(span, cell) for span, cell in cells))

    def charts(self, charts: Sequence[Any], across: int = 2, height: int = 300) -> list[str]:
        """Lay charts out in rows, and return the address of each chart's row for a link.

        The rows print together if one page holds them all.
        """
        width = (sum(self.widths) - 4) // across
        together = (math.ceil(len(charts) / across) * height + 4 * _LINE) <= self._printout.page_height
        addresses = []
        for first in range(0, len(charts), across):
            if first == 0 or not together:
                self.start_block()
            # A link to a range scrolls all of it into view.
            address = f"'{self.name}'!A{self.row + 1}:A{self.row + height // _LINE}"
            for place, chart in enumerate(charts[first : first + across]):
                chart.set_size({"width": width - 8, "height": height - 10})
                self.sheet.insert_chart(self.row, 0, chart, {"x_offset": 2 + place * width, "y_offset": 8})
                addresses.append(address)
            for _ in range(height // _LINE):
                self._end_row(_LINE)
        return addresses

    def start_block(self) -> None:
        """Begin a table or a row of charts, under the heading that waits. A page may break before it."""
        self._write_heading()
        if self._block_is_full:
            self._block_starts.append(self.row)
        self._block_is_full = True

    def fit_on_one_page(self) -> None:
        """Print the sheet on one page, however long it is."""
        self._printout.on_one_page = True

    def _write_heading(self) -> None:
        if self._heading is None:
            return
        (text, note), self._heading = self._heading, None
        if self._block_is_full:
            self._block_starts.append(self.row)
            self._block_is_full = False
        self.line([(self._reading_span, Cell(text, tone="heading"))], spare=14)
        if note:
            self.line([(self._reading_span, Cell(note, tone="note"))])

    def _set_print_area(self, table: TableRange, header_row: int, leading: int, filtered: bool) -> None:
        """Choose what prints of a main table that is very wide or very long."""
        first_row, shown, page_header = 0, table.count, ""
        if self._printout.spread_if_too_wide(leading):
            # The text above the table would be cut where the pages part, so it goes to the page's header.
            title, *notes = self._paragraphs
            first_row = header_row
            page_header = f"&L&8 {_header_text(' '.join([f'{title}.', *notes]), 170)}"
        page_height, height = self._printout.page_height, sum(self._heights)
        if filtered and height > _MOST_FILTERED_PAGES * page_height:
            shown = int(table.count * page_height / height) - 8
            page_header += f"&R&8The print area has {shown} of {table.count:,} rows. Clear it to print all."
        if page_header:
            self.sheet.print_area(first_row, 0, table.first_row + shown - 1, len(self.widths) - 1)
            self.sheet.set_header(page_header)

    def _rows(self, fields: Sequence[TableColumn], spans: list[range], rows: list[Sequence[object]]) -> None:
        """Write a table's rows. Plain numbers, which are most of a long table, share one format a column."""
        plain = [field.dress(0.0) for field in fields]
        looks = [self.book.format("", cell.number or "General", cell.style) for cell in plain]
        numbers = range(self.row, self.row + len(rows))
        for row in rows:
            height = _LINE
            for field, span, look, value in zip(fields, spans, looks, row, strict=True):
                if isinstance(value, float | int) and len(span) == 1 and math.isfinite(value):
                    self.sheet.write_number(self.row, span.start, value, look)
                    continue
                cell = field.dress(value)
                if cell.formula and "{" in cell.formula:
                    in_row = [xl_rowcol_to_cell(self.row, other.start) for other in spans]
                    in_column = [xl_rowcol_to_cell(number, span.start) for number in numbers]
                    cell = cell._replace(formula=cell.formula.format(row=in_row, column=in_column))
                height = max(height, self._write(span, cell))
            self._end_row(height)

    def _spans(self, wanted_pixels: Iterable[int]) -> list[range]:
        """Give each width sheet columns until it has enough, but leave one for each width that follows."""
        wanted, spans, start = list(wanted_pixels), [], 0
        for place, pixels in enumerate(wanted, start=1):
            stop, last = start + 1, len(self.widths) - (len(wanted) - place)
            while stop < last and sum(self.widths[start:stop]) < pixels:
                stop += 1
            spans.append(range(start, stop))
            start = stop
        return spans

    def _end_row(self, height: int) -> None:
        height = min(height, _TALLEST_ROW)
        self.sheet.set_row_pixels(self.row, height)
        self._heights.append(height)

    def _write(self, span: range, cell: Cell) -> int:
        """Write one cell across its span of columns, and return the height in pixels that it needs."""
        value = cell.value
        if isinstance(value, float) and not math.isfinite(value):
            value, cell = "not a number", cell._replace(formula=None)
        is_text = isinstance(value, str)
        look = self.book.format(cell.tone, None if is_text else cell.number or "General", cell.style)
        at = self.row, span.start
        if len(span) > 1:
            self.sheet.merge_range(*at, self.row, span[-1], None, look)
        if value is None or value == "":
            self.sheet.write_blank(*at, None, look)
        elif cell.formula:
            self.sheet.write_formula(*at, cell.formula, look, value)
        elif isinstance(value, str):
            if cell.link:
                self.sheet.write_url(*at, f"internal:{cell.link}", look, value)
            else:
                self.sheet.write(*at, value, look)
            return self._text_height(span, cell, value)
        elif isinstance(value, date):
            self.sheet.write_datetime(*at, value, look)
        else:
            self.sheet.write_number(*at, value, look)
        return _LINE

    def _text_height(self, span: range, cell: Cell, text: str) -> int:
        if len(text) == 1:  # such as a letter in a narrow tile
            return _LINE
        tone = TONES[cell.tone]
        growth = float(str(tone.get("font_size", FONT_SIZE))) / FONT_SIZE
        widening = growth * (1.06 if "bold" in tone else 1)
        indent = 10 if ("indent", 1) in cell.style else 0
        pixels = sum(self.widths[span.start : span.stop]) - indent
        return round(growth * _LINE * line_count(text, pixels / widening))


def _footer(case_name: str) -> str:
    """Return Excel's code for a footer with the case's name, the sheet's name and the page number."""
    return f"&L&8 {_header_text(case_name, 80)}&C&8&A&R&8Page &P of &N"


def _header_text(text: str, most_letters: int) -> str:
    """Return the start of a text, in the code that Excel's headers and footers print as it stands."""
    escaped = "".join(filter(str.isprintable, text[:most_letters])).replace("&", "&&")
    # XlsxWriter takes "&G" for a picture even in "&&G", so a code for the font's size parts them.
    return re.sub(r"&(?=[G\[])", "&&8", escaped)
