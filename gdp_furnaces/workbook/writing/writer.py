"""Writes a case as a workbook that a user can edit."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from xlsxwriter import Workbook

from gdp_furnaces import files
from gdp_furnaces.case.data import ALL, Case
from gdp_furnaces.case.fields.kinds import MAX_FURNACES
from gdp_furnaces.case.scenarios.changes import PARAMETERS, is_of_feeds
from gdp_furnaces.excel.writing import style
from gdp_furnaces.workbook.layout import LISTS, PAGE_OF, PAGES
from gdp_furnaces.workbook.shorthand import SHARED_ROW, Row, typed_rows
from gdp_furnaces.workbook.writing.guide import write_origins, write_overview
from gdp_furnaces.workbook.writing.sheets import HEADER_ROW, write_parameters, write_table
from gdp_furnaces.workbook.writing.tmt_log import write_tmt_log
from gdp_furnaces.workbook.writing.yield_tables import write_yield_tables


def write_case(
    case: Case,
    path: Path | str,
    extra_sheets: Callable[[Workbook], object] | None = None,
    feeds: bool = False,
) -> Path:
    """Write the workbook and return its path, which differs from `path` if that file is open elsewhere.

    `feeds` gives a plant that has only ethane the sheets and the columns for other feeds.
    """
    feeds = feeds or case.has_feeds

    def write(draft: Path) -> None:
        book = style.open_book(draft)
        # A fixed date, so that the same case gives the same bytes.
        book.set_properties({"title": case.settings.name[:255], "created": datetime(2006, 1, 1)})
        pages = [page for page in PAGES if page.name != "Published" or case.references]
        pages = [page for page in pages if feeds or not page.with_feeds]
        tables = typed_rows(case)
        write_overview(book, pages)
        for page in pages:
            if page.tables[0].entries:
                write_yield_tables(book, case, page)
            else:
                (write_parameters if page.lists_parameters else write_table)(book, case, page, tables, feeds)
        write_origins(book, case)
        if case.tmt_log:
            write_tmt_log(book, case)
        if extra_sheets:
            extra_sheets(book)
        _write_lists(book, tables["furnaces"], feeds)
        book.close()

    return files.save(Path(path), write)


def _write_lists(book: Workbook, furnaces: list[Row], feeds: bool) -> None:
    """Write the drop-downs' entries. The list of furnaces follows their sheet, and ends at the last name."""
    sheet = book.add_worksheet(LISTS)
    sheet.hide()
    labels = [label for key, label in PARAMETERS.items() if feeds or not is_of_feeds(key)]
    sheet.write_column(0, 0, labels)
    book.define_name("parameter_names", f"={LISTS}!$A$1:$A${len(labels)}")
    names = [row["name"] for row in furnaces]
    start = int(names[:1] != [SHARED_ROW])
    if start:
        sheet.write(0, 1, ALL)
    for position in range(MAX_FURNACES + 1):
        # By position, so that deleting a furnace's row breaks no reference.
        formula = f'=INDEX({PAGE_OF["furnaces"].name}!$A:$A,{HEADER_ROW + 2 + position})&""'
        sheet.write_formula(
            start + position, 1, formula, None, names[position] if position < len(names) else ""
        )
    cells = f"B1:B{MAX_FURNACES + 2}"
    sheet.write_formula(0, 2, f'=SUMPRODUCT(MAX(({cells}<>"")*ROW({cells})))', None, start + len(names))
    book.define_name("furnace_names", f"=OFFSET({LISTS}!$B$1,0,0,{LISTS}!$C$1,1)")
