"""Excel reports of a result, a comparison or a sweep."""

import re
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from gdp_furnaces import files
from gdp_furnaces.excel.writing.page import Book
from gdp_furnaces.excel.writing.style import open_book
from gdp_furnaces.report.comparison.gams_sheets import write_gams_run
from gdp_furnaces.report.comparison.sheets import write_comparison
from gdp_furnaces.report.plan.sheets import write_plan
from gdp_furnaces.report.provenance import write_provenance
from gdp_furnaces.report.sweep import write_sweep
from gdp_furnaces.results.comparison import Comparison
from gdp_furnaces.results.solution import Result
from gdp_furnaces.results.sweep import Sweep
from gdp_furnaces.startup import no_collection

__all__ = ["write_report"]

# Where a plan's report names its formulation: in a property of the file, and in older reports on Outlook.
_FORMULATION_MARKS = {
    "docProps/custom.xml": rb'name="Formulation"[^>]*>\s*<vt:lpwstr>(\w+)<',
    "xl/sharedStrings.xml": rb">(\w+) formulation; ",
}


def write_report(result: Result | Comparison | Sweep, path: str | Path) -> Path:
    """Write the Excel report of what `solve`, `compare` or `sweep` returned.

    Return the path that was written, which is another one if `path` is open in a spreadsheet program.
    """
    if not isinstance(result, Result | Comparison | Sweep):
        raise TypeError(
            f"write_report takes what solve, compare or sweep returns, not a {type(result).__name__}"
        )
    files.check_output(Path(path), [".xlsx"])
    return files.save(Path(path), lambda draft: _write(result, draft))


def formulation_of(report: Path) -> str | None:
    """Return the formulation of the plan in a report, or None if the file is missing or is no such report."""
    try:
        with ZipFile(report) as archive:
            for part, mark in _FORMULATION_MARKS.items():
                if part in archive.namelist() and (found := re.search(mark, archive.read(part))):
                    return found[1].decode().lower()
    except (OSError, BadZipFile, zlib.error):
        pass
    return None


@no_collection()
def _write(result: Result | Comparison | Sweep, path: Path) -> None:
    book = Book(open_book(path), result.case.settings.name)
    if isinstance(result, Comparison):
        if result.gams:
            write_gams_run(book, result, result.gams)
        write_comparison(book, result)
    elif isinstance(result, Sweep):
        write_sweep(book, result)
    else:
        write_plan(book, result)
        book.workbook.set_custom_property("Formulation", result.formulation)
    write_provenance(book, result.case)
    book.workbook.close()
