"""The hidden sheet from which `roll` starts the next workbook."""

from gdp_furnaces.excel.writing.page import Book
from gdp_furnaces.results.carry_over import SHEET, carry_over_of
from gdp_furnaces.results.solution import Result

_CELL_LETTERS = 8000  # well within what any spreadsheet program keeps


def write_carry_over(book: Book, result: Result) -> None:
    """Write the plan's carry-over as text, in pieces that fit a cell."""
    sheet, text = book.sheet(SHEET), carry_over_of(result).as_text()
    sheet.write_string(0, 0, "The plan's inputs and its state after each week, for `roll`. Do not edit this.")
    for row, start in enumerate(range(0, len(text), _CELL_LETTERS), start=1):
        sheet.write_string(row, 0, text[start : start + _CELL_LETTERS])
    sheet.hide()
