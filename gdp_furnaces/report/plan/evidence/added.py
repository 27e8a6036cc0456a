"""The Added constraints sheet, which lists what the caller added to the model with `extend`."""

from gdp_furnaces.excel.writing.columns import RESIDUAL, WHOLE, TableColumn, verdict
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.results.solution import Result


def write_added(book: Book, result: Result) -> None:
    """Write each family of added constraints, and whether the plan keeps it."""
    widths = [190, 120, 55, 430, 80, 70]
    page = ReportPage(book, "Added constraints", "Constraints added in Python", widths, portrait=True)
    page.text(
        "These were added with `extend`. They are not in the workbook, so solving the workbook alone may "
        "give another plan. The audit does not know them: each is checked here in the model that was solved, "
        "in its units of kt, TJ and k$. A row of a disjunct counts only where that disjunct is chosen.",
        "note",
    )
    fields = [
        TableColumn("Name"),
        TableColumn("Kind"),
        TableColumn("Rows", WHOLE),
        TableColumn("Its description, or else its first row"),
        TableColumn("Worst residual", RESIDUAL),
        TableColumn("Result"),
    ]
    page.table(fields, ([*each, verdict(each.passed)] for each in result.added))
