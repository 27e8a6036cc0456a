"""Excel reports of a result, a comparison or a sweep."""

from pathlib import Path

from gdp_furnaces import files
from gdp_furnaces.excel.writing.page import Book
from gdp_furnaces.excel.writing.style import open_book
from gdp_furnaces.report.comparison.gams_sheets import write_gams_run
from gdp_furnaces.report.comparison.sheets import write_comparison
from gdp_furnaces.report.plan.details.carry_over import write_carry_over
from gdp_furnaces.report.plan.details.charts import write_furnace_charts, write_plant_charts
from gdp_furnaces.report.plan.details.profit import write_profit
from gdp_furnaces.report.plan.details.tables import write_tables
from gdp_furnaces.report.plan.evidence.checks import write_audit, write_verification
from gdp_furnaces.report.plan.evidence.published import write_published
from gdp_furnaces.report.plan.overview.advice import write_advice
from gdp_furnaces.report.plan.overview.coils import coils_sheet, write_coils
from gdp_furnaces.report.plan.overview.decokes import write_decokes
from gdp_furnaces.report.plan.overview.outlook import write_outlook
from gdp_furnaces.report.plan.overview.schedule import write_schedule
from gdp_furnaces.report.plan.overview.summary import write_summary
from gdp_furnaces.report.plan.overview.warnings import grouped_warnings, write_warnings
from gdp_furnaces.report.provenance import write_provenance
from gdp_furnaces.report.sweep import write_sweep
from gdp_furnaces.results.comparison import Comparison
from gdp_furnaces.results.solution import Result
from gdp_furnaces.results.sweep import Sweep

__all__ = ["write_report"]


def write_report(result: Result | Comparison | Sweep, path: str | Path) -> Path:
    """Returns the path written: another one if `path` is open in a spreadsheet program."""
    if not isinstance(result, Result | Comparison | Sweep):
        raise TypeError(
            f"write_report takes what solve, compare or sweep returns, not a {type(result).__name__}"
        )
    files.check_output(Path(path), [".xlsx"])
    return files.save(Path(path), lambda draft: _write(result, draft))


def _write(result: Result | Comparison | Sweep, path: Path) -> None:
    book = Book(open_book(path), result.case.settings.name)
    if isinstance(result, Comparison):
        if result.gams:
            write_gams_run(book, result, result.gams)
        write_comparison(book, result)
    elif isinstance(result, Sweep):
        write_sweep(book, result)
    else:
        _write_plan(book, result)
    write_provenance(book, result.case)
    book.workbook.close()


def _write_plan(book: Book, result: Result) -> None:
    case, plan = result.case, result.plan
    warnings = grouped_warnings(result)
    # The meeting's four pages come first. Asking for a sheet fixes its place, ahead of its tables.
    write_summary(book, result, warnings)
    write_schedule(book, case, plan)
    book.sheet(coils_sheet(case))
    book.sheet("Outlook")
    write_decokes(book, result)
    if any(len(texts) > 1 for texts in warnings.values()):
        write_warnings(book, warnings)
    if result.advice or result.own_plan:
        write_advice(book, result)
    write_profit(book, case, plan)
    book.sheet("Charts")
    book.sheet("Furnace charts")
    tables = write_tables(book, case, plan)
    write_coils(book, case, plan, tables)
    write_outlook(book, result, tables)
    write_plant_charts(book, case, tables)
    write_furnace_charts(book, case, plan, tables)
    write_audit(book, result.audit)
    write_verification(book, result)
    if case.settings.policy == "cyclic" and (case.references or result.published):
        write_published(book, result)
    write_carry_over(book, result)
