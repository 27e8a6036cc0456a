"""Provides the formats and the drawing methods that every sheet of the input workbook uses."""

import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from gdp_furnaces.case.fields.kinds import Field
from gdp_furnaces.excel.writing import style

_BOX = {"border": 1, "border_color": style.RULE, "valign": "vcenter"}
LABEL = {**_BOX, "text_wrap": True, "align": "left", "indent": 1}
SMALL = {**LABEL, "font_size": 9, "font_color": style.GREY}
HEADER = {**LABEL, **style.HEADER}
CENTRED = {"align": "center", "indent": 0}
_INPUT = {**_BOX, "bg_color": style.INPUT_FILL, "font_color": style.INPUT_INK}

_A4 = 9
_SCREEN = 160  # widths, in characters
_PORTRAIT_PAGE = 100
_LANDSCAPE_PAGE = 260
_LAST_DATE = 2_958_465  # as Excel counts days
_MOST_POINTS = 409  # Excel's tallest row


class Canvas:
    """A sheet with a title, whose rows are as tall as their wrapped text needs."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[float], tab: str) -> None:
        self._book, self._widths = book, list(widths)
        self._formats: dict[str, Any] = {}
        self._heights: dict[int, float] = {}
        self.sheet = sheet = book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_tab_color(tab)
        sheet.hide_gridlines(2)
        if sum(widths) > _PORTRAIT_PAGE:
            sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1 if sum(widths) < _LANDSCAPE_PAGE else 2, 0)
        sheet.set_footer("&L&A&RPage &P of &N")

    def heading(self, title: str, advice: str) -> None:
        """Write the title in the first row, with the advice spread over as many columns as a screen shows."""
        self.sheet.write(0, 0, title, self.format(style.TITLE))
        look = {**style.NOTE, "valign": "vcenter"}
        end = max(n for n in range(2, len(self._widths) + 1) if n == 2 or sum(self._widths[:n]) <= _SCREEN)
        if end > 2:
            self.sheet.merge_range(0, 1, 0, end - 1, "", self.format(look))
        self.sheet.write(0, 1, advice, self.format(look))
        self._heights[0] = 34
        self._make_room(0, advice, sum(self._widths[1:end]), look)

    def fold(self, width: float) -> None:
        """Adds a column, hidden under the + that Excel shows above the sheet."""
        column = len(self._widths)
        self._widths.append(width)
        self.sheet.set_column(column, column, width, None, {"level": 1, "hidden": True})
        self.sheet.set_column(column + 1, column + 1, None, None, {"collapsed": True})

    def put(self, row: int, column: int, value: Any, look: dict[str, Any]) -> None:
        self.sheet.write(row, column, value, self.format(look))
        if isinstance(value, str) and look.get("text_wrap"):
            self._make_room(row, value, self._widths[column], look)

    def put_row(self, row: int, values: Iterable[Any], look: dict[str, Any]) -> None:
        for column, value in enumerate(values):
            self.put(row, column, value, look)

    def format(self, look: dict[str, Any]) -> Any:
        key = repr(look)
        if key not in self._formats:
            self._formats[key] = self._book.add_format(look)
        return self._formats[key]

    def validate(self, rows: range, column: int, field: Field, source: str | None = None) -> None:
        """Add Excel's own check of what is typed. `source` is a formula for a drop-down's entries."""
        # Where blanks are ignored, one blank among a named list's cells lets any text through.
        rule = {"validate": "list", "source": source, "ignore_blank": False} if source else _rule(field)
        prompt = {"input_title": field.label[:32], "input_message": explained(field)[:255]}
        refusal = {"error_message": f"Enter {'a name from the list' if source else field.accepts}."[:255]}
        self.sheet.data_validation(rows[0], column, rows[-1], column, {**rule, **prompt, **refusal})

    def _make_room(self, row: int, text: str, width: float, look: dict[str, Any]) -> None:
        size = look.get("font_size", style.FONT_SIZE)
        letters = int(
            (width - 1 - look.get("indent", 0)) * style.FONT_SIZE / size * (1.0 if look.get("bold") else 1.05)
        )
        lines = sum(len(textwrap.wrap(part, letters)) or 1 for part in text.split("\n"))
        self._heights[row] = min(max(self._heights.get(row, 17), lines * size * 1.3 + 4), _MOST_POINTS)
        self.sheet.set_row(row, self._heights[row])


def explained(field: Field) -> str:
    """Return the field's meaning, with what a blank stands for and which policy uses it."""
    policy = f" {field.policy.capitalize()} policy only." if field.policy else ""
    return f"{field.meaning}.{policy}" + ("" if field.required else f" Blank: {field.blank_means}.")


def input_look(field: Field, value: Any = None) -> dict[str, Any]:
    if field.kind == "text":  # the Text format keeps a name such as 1-2 from becoming a date
        return {**_INPUT, "num_format": "@", "text_wrap": True, "align": "left", "indent": 1}
    look = {**_INPUT, "align": "right"}
    if field.kind == "date":
        return {**look, "num_format": "yyyy-mm-dd"}
    if (
        field.unit and isinstance(value, float) and value > 0.1 and round(value, 9) != value
    ):  # as units convert
        return {**look, "num_format": "0.0" if value > 100 else "0.00#"}
    return look


def _rule(field: Field) -> dict[str, Any]:
    if field.choices:
        return {"validate": "list", "source": list(field.choices)}
    if field.kind == "date":
        return {"validate": "date", "criteria": ">", "value": date(1950, 1, 1)}
    if field.kind in ("text", "number or text"):
        return {"validate": "any"}
    low, high = field.range.ends
    if field.or_date:
        high = _LAST_DATE
    return {
        "validate": "integer" if field.kind == "whole number" else "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
    }
