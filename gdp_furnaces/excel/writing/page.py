"""A sheet written from the top down, with its row heights and its printed pages worked out on the way."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from gdp_furnaces.excel.writing.columns import TONES, Cell, Style, TableColumn, line_count
from gdp_furnaces.excel.writing.style import RED

_LINE = 20  # pixels
_TALLEST_ROW = 545  # Excel's limit
_READING_WIDTH = 1250
# What A4 and Letter both hold inside the margins, in pixels: (width, height).
_LANDSCAPE, _PORTRAIT = (960, 660), (700, 920)
_PRINT_SPARE = 0.94  # printers draw columns wider than the screen does


class Book:
    def __init__(self, workbook: Workbook, case_name: str) -> None:
        self.workbook, self.case_name = workbook, case_name
        self._formats: dict[tuple, Any] = {}

    def sheet(self, name: str) -> Any:
        """Made on first use, so that asking early fixes a sheet's place."""
        return self.workbook.get_worksheet_by_name(name) or self.workbook.add_worksheet(name)

    def format(self, tone: str, number: str | None, style: Style) -> Any:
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
    """Where a table's rows lie, for charts and formulas."""

    sheet: str
    first_row: int
    count: int
    columns: dict[str, int]

    def cells(self, header: str) -> list:
        column = self.columns[header]
        return [self.sheet, self.first_row, column, self.first_row + self.count - 1, column]

    def cell(self, header: str, row: int = 0) -> list:
        return [self.sheet, self.first_row + row, self.columns[header]]

    def address(self, header: str, row: int) -> str:
        return f"'{self.sheet}'!{xl_rowcol_to_cell(self.first_row + row, self.columns[header])}"

    def part(self, number: int, size: int) -> "TableRange":
        """Such as one furnace's weeks."""
        return TableRange(self.sheet, self.first_row + number * size, size, self.columns)


class ReportPage:
    def __init__(
        self, book: Book, name: str, title: str, widths: Sequence[int], portrait: bool = False
    ) -> None:
        self.book, self.name, self.widths = book, name, list(widths)
        self.sheet = sheet = book.sheet(name)
        self.row = 0
        paper_width, paper_height = _PORTRAIT if portrait else _LANDSCAPE
        self._page_height = paper_height * max(1, sum(widths) / paper_width)
        self._scale = min(100, max(10, int(_PRINT_SPARE * 100 * paper_width / sum(widths))))
        self._used = 0.0
        self._breaks: list[int] = []
        self._heading: tuple[str, str] | None = None
        self._repeats_header = False
        (self._reading_span,) = self._spans([_READING_WIDTH])
        for column, pixels in enumerate(widths):
            sheet.set_column_pixels(column, column, pixels)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        if not portrait:
            sheet.set_landscape()
        sheet.set_margins(0.45, 0.45, 0.5, 0.65)
        sheet.fit_to_pages(1, 0)
        footer_name = "".join(filter(str.isprintable, book.case_name[:80])).replace("&", "&&")
        # XlsxWriter takes "&G" for a picture even in "&&G", so a code for the font's size parts them.
        footer_name = re.sub(r"&(?=[G\[])", "&&8", footer_name)
        sheet.set_footer(f"&L&8 {footer_name}&C&8&A&R&8Page &P of &N")
        self.text(title, "title")

    def text(self, text: str, tone: str = "") -> None:
        self.start_block(1)
        self.line([(self._reading_span, Cell(text, tone=tone))], spare=4)
        if tone == "bad":
            self.sheet.set_tab_color(RED)

    def heading(self, text: str, note: str = "") -> None:
        """Written with the next block, so that both fall on one printed page."""
        self._heading = text, note

    def table(
        self,
        fields: Sequence[TableColumn],
        rows: Iterable[Sequence[object]],
        frozen_columns: int | None = None,
        filtered: bool = False,
    ) -> TableRange:
        """With `frozen_columns` it is the sheet's main table: its header stays in view, and on each page.

        One that is `filtered` is for the screen: if it is long, only its top prints.
        """
        rows = list(rows)
        spans = self._spans(field.pixels for field in fields)
        self.start_block(0 if frozen_columns is not None else len(rows) + 2)
        if frozen_columns is not None:
            self.sheet.freeze_panes(self.row + 1, frozen_columns)
            self.sheet.repeat_rows(self.row)
            self._repeats_header = True
        if filtered:
            self.sheet.autofilter(self.row, 0, self.row + len(rows), spans[-1][-1])
        if any(field.header for field in fields):
            # A spare line keeps the filter's buttons off the words.
            style = (("valign", "top"),) if filtered else ()
            headers = (field.dress(Cell(field.header, tone="header", style=style)) for field in fields)
            self.line(zip(spans, headers, strict=True), spare=_LINE * filtered)
        columns = {field.header: span.start for field, span in zip(fields, spans, strict=True)}
        table = TableRange(self.name, self.row, len(rows), columns)
        self._rows(fields, spans, rows)
        if filtered and self._used > 2 * self._page_height:
            top = int(len(rows) * self._page_height / self._used) - 8
            self.sheet.print_area(0, 0, table.first_row + top - 1, spans[-1][-1])
            self.sheet.set_header(
                f"&R&8The print area has {top} of {len(rows):,} rows. Clear it to print all."
            )
        return table

    def _rows(self, fields: Sequence[TableColumn], spans: list[range], rows: list[Sequence[object]]) -> None:
        """Plain numbers are most of a long table, and take a short cut."""
        plain = [field.dress(0.0) for field in fields]
        looks = [self.book.format("", cell.number or "General", cell.style) for cell in plain]
        for row in rows:
            height = _LINE
            for field, span, look, value in zip(fields, spans, looks, row, strict=True):
                if isinstance(value, float | int) and len(span) == 1 and math.isfinite(value):
                    self.sheet.write_number(self.row, span.start, value, look)
                else:
                    height = max(height, self._write(span, field.dress(value)))
            self._end_line(height)

    def line(self, cells: Iterable[tuple[range, Cell]], spare: int = 0) -> None:
        """One row, as tall as its text needs and `spare` pixels more."""
        self._end_line(spare + max(self._write(span, cell) for span, cell in cells))

    def _end_line(self, height: int) -> None:
        height = min(height, _TALLEST_ROW)
        self._keep_together(height)
        self._advance(height)

    def charts(self, charts: Sequence[Any], across: int = 2, height: int = 300) -> None:
        width = (sum(self.widths) - 4) // across
        for first in range(0, len(charts), across):
            self.start_block(height // _LINE + 1)
            for place, chart in enumerate(charts[first : first + across]):
                chart.set_size({"width": width - 8, "height": height - 10})
                self.sheet.insert_chart(self.row, 0, chart, {"x_offset": 2 + place * width, "y_offset": 8})
            for _ in range(height // _LINE):
                self._advance(_LINE)

    def start_block(self, lines: int) -> None:
        """Writes the heading that waits, on a new printed page if the block would not fit on this one."""
        heading, self._heading = self._heading, None
        needed = _LINE * (lines + (4 if heading else 0))
        # A block stays if it is longer than a page, or would leave the title alone on one.
        movable = needed <= self._page_height and self._used > 6 * _LINE
        self._keep_together(needed if movable else min(needed, 8 * _LINE))
        if heading:
            text, note = heading
            self.line([(self._reading_span, Cell(text, tone="heading"))], spare=14)
            if note:
                self.line([(self._reading_span, Cell(note, tone="note"))])

    def fit_on_one_page(self) -> None:
        self.sheet.set_h_pagebreaks([])
        self.sheet.fit_to_pages(1, 1)

    def _keep_together(self, height: float) -> None:
        if self._used + height > self._page_height and self._used and not self._repeats_header:
            self._breaks.append(self.row)
            self.sheet.set_h_pagebreaks(self._breaks)
            self.sheet.set_print_scale(self._scale)  # Excel ignores breaks on a sheet that is fitted to pages
            self._used = 0

    def _spans(self, wanted_pixels: Iterable[int]) -> list[range]:
        """Each takes sheet columns until it is wide enough, but leaves one for each that follows."""
        wanted, spans, start = list(wanted_pixels), [], 0
        for place, pixels in enumerate(wanted, start=1):
            stop, last = start + 1, len(self.widths) - (len(wanted) - place)
            while stop < last and sum(self.widths[start:stop]) < pixels:
                stop += 1
            spans.append(range(start, stop))
            start = stop
        return spans

    def _advance(self, height: int) -> None:
        self.sheet.set_row_pixels(self.row, height)
        self.row += 1
        self._used += height

    def _write(self, span: range, cell: Cell) -> int:
        """Returns the height that the cell needs."""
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
            self.sheet.write(*at, value, look)
            if len(value) == 1:  # such as a letter in a narrow tile
                return _LINE
            tone = TONES[cell.tone]
            growth = float(str(tone.get("font_size", 11))) / 11
            pixels = sum(self.widths[span.start : span.stop]) - 10 * (("indent", 1) in cell.style)
            return round(
                growth * _LINE * line_count(value, pixels / growth / (1.06 if "bold" in tone else 1))
            )
        elif isinstance(value, date):
            self.sheet.write_datetime(*at, value, look)
        else:
            self.sheet.write_number(*at, value, look)
        return _LINE
