"""The cells and columns of a table, with their looks and the room that their text takes."""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

from xlsxwriter.utility import cell_autofit_width

from gdp_furnaces.excel.writing.style import GREY, HEADER, NAVY, PALE_BLUE, RED, TITLE, WHITE

WHOLE = "#,##0"
TENTHS = "#,##0.0"
HUNDREDTHS = "#,##0.00"
THOUSANDTHS = "#,##0.000"
CHANGE = "+#,##0;-#,##0;0"
PERCENT = "0.0%"
FINE_PERCENT = "0.0000%"
ROUGHNESS = "0.000000"
RESIDUAL = "0.0E+00;-0.0E+00;0"
DATE = "d mmm yyyy"

FAINT = "#D9D9D9"  # rules and gridlines

TONES: dict[str, dict[str, object]] = {
    "": {},
    "title": TITLE,
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY, "valign": "bottom"},
    "note": {"font_color": GREY},
    "link": {"font_color": "#0563C1", "underline": 1},
    "header": HEADER,
    "total": {"bold": True, "bg_color": PALE_BLUE},
    "good": {"font_color": "#1E5C2E", "bg_color": "#E2F0D9"},
    "warn": {"font_color": "#7F4A00", "bg_color": "#FFF2CC"},
    "bad": {"bold": True, "font_color": WHITE, "bg_color": RED},
    "cleanup": {"bold": True, "font_color": WHITE, "bg_color": "#1F6FB2"},
    "standby": {"bold": True, "font_color": "#1E5C2E", "bg_color": "#A9D8B8"},
    "outage": {"bold": True, "font_color": WHITE, "bg_color": "#7F7F7F"},
    "retube": {"bold": True, "font_color": WHITE, "bg_color": "#6A4C93"},
}

Style = tuple[tuple[str, object], ...]

_RULED: Style = (("bottom", 1), ("bottom_color", FAINT))
LEFT: Style = (*_RULED, ("align", "left"), ("indent", 1))
_RIGHT: Style = (*_RULED, ("align", "right"), ("indent", 1))


class Cell(NamedTuple):
    """A value with its own look, formula or link.

    With a formula, the value is stored as its result. In a table, a formula may name the table's own cells:
    `{row[2]}` is the third cell of the same row, and `{column[0]}` is the top cell of the same column.
    """

    value: object
    number: str | None = None
    tone: str = ""
    formula: str | None = None
    style: Style = ()
    link: str = ""  # an address in this workbook

    @property
    def amount(self) -> float:
        """The value of a cell that holds a number."""
        assert isinstance(self.value, float | int)
        return self.value


class TableColumn(NamedTuple):
    """A column of a table, which holds text unless it has a number format.

    It spreads over the sheet's columns until it is `pixels` wide.
    """

    header: str
    number: str | None = None
    pixels: int = 0
    centred: bool = False

    def dress(self, value: object) -> Cell:
        """Return a value as a cell in this column's format and alignment."""
        cell = value if isinstance(value, Cell) else Cell(value)
        number = cell.number or self.number
        style = _RIGHT if self.number else LEFT
        if self.centred:
            style = (*_RULED, ("align", "center"))
        elif number and not isinstance(cell.value, str):
            # LibreOffice loses the indent of numbers, so their format pads them. After an exponent it
            # takes that padding for digits, so there it is plain spaces.
            pad = '"  "' if "E+" in number else "_)_)"
            number, style = number.replace(";", f"{pad};") + pad, _RULED
        return Cell(cell.value, number, cell.tone, cell.formula, style + cell.style, cell.link)


def link(text: str, address: str) -> Cell:
    """Return a cell that leads to an address in this workbook when it is clicked."""
    return Cell(text, tone="link", link=address)


def verdict(passed: bool) -> Cell:
    """Return a cell that says "pass" in green or "FAIL" in red."""
    return Cell("pass", tone="good") if passed else Cell("FAIL", tone="bad")


def shade(share: float, full: str) -> Style:
    """Return a fill between white, at a share of 0, and the colour `full`, at 1.

    The steps are coarse, to keep the number of cell formats small.
    """
    step = round(20 * min(1.0, max(0.0, share))) / 20
    channels = (round(255 + step * (channel - 255)) for channel in bytes.fromhex(full[1:]))
    return (("bg_color", f"#{bytes(channels).hex()}"),)


@lru_cache(maxsize=4096)
def text_pixels(text: str) -> int:
    """Estimate a text's width, a little generously since fonts and printers differ."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return round(1.06 * (cell_autofit_width(text) + 8 * wide))


@lru_cache(maxsize=4096)
def line_count(text: str, pixels: float) -> int:
    """Count the lines that a text wraps to in a cell of this width."""
    padding = text_pixels(" ") - 3
    room, lines = max(pixels - padding, 10), 0
    for paragraph in text.split("\n"):
        used = room
        for word in paragraph.split(" "):
            width = max(text_pixels(word) - padding, 1)
            if used + 4 + width <= room:
                used += 4 + width
            else:
                extra, used = divmod(width, room)
                lines += 1 + int(extra)
    return lines


def names_pixels(names: list[str], least: int = 90) -> int:
    """Return a width for a column of the user's own names. Very long names are left to wrap."""
    return min(max(least, *(text_pixels(name) + 12 for name in names)), max(least, 260))
