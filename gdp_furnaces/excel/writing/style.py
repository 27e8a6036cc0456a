"""The look that all our workbooks share, and a workbook in which text stays text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

FONT = "Calibri"
FONT_SIZE = 11

NAVY = "#1F3864"
BLUE = "#2F5597"
PALE_BLUE = "#DDE6F3"
GREY = "#595959"
PALE_GREY = "#F2F2F2"
RULE = "#BFBFBF"
WHITE = "#FFFFFF"
INPUT_FILL = "#FFF8DC"
INPUT_INK = "#0000C0"
GREEN = "#548235"
AMBER = "#BF8F00"
RED = "#C00000"

TITLE = {"bold": True, "font_size": 16, "font_color": NAVY, "valign": "vcenter"}
HEADER = {"bold": True, "font_color": WHITE, "bg_color": NAVY, "text_wrap": True, "valign": "vcenter"}
NOTE = {"font_color": GREY, "text_wrap": True, "valign": "top"}


def open_book(path: Path) -> Workbook:
    """Open a new workbook whose `write` never takes text for a formula or a link."""
    font = {"font_name": FONT, "font_size": FONT_SIZE}
    # In memory, so that a full temporary folder cannot cost the file.
    return _TextSafeBook(str(path), {"default_format_properties": font, "in_memory": True})


class _TextSafeBook(Workbook):
    def __init__(self, filename: str, options: dict[str, Any]) -> None:
        super().__init__(filename, options)
        self.before_closing: list[Callable[[], None]] = []  # steps that need a finished sheet

    def add_worksheet(self, name: str | None = None, worksheet_class: type | None = None) -> Worksheet:
        sheet = super().add_worksheet(name, worksheet_class)
        sheet.add_write_handler(str, _write_text)
        return sheet

    def close(self) -> None:
        for finish in self.before_closing:
            finish()
        try:
            super().close()
        except FileCreateError as error:  # so that `files.save` can explain it
            raise error.args[0] from None


def _write_text(sheet: Worksheet, row: int, column: int, text: str, look: Format | None = None) -> Any:
    if not text:
        return sheet.write_blank(row, column, None, look)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would store this as markup
        return sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([look] if look else []))
    return sheet.write_string(row, column, text, look)
