"""A plan's report, put together from its sheets."""

from gdp_furnaces.excel.writing.page import Book
from gdp_furnaces.report.plan.details.carry_over import write_carry_over
from gdp_furnaces.report.plan.details.charts import write_charts
from gdp_furnaces.report.plan.details.profit import write_profit
from gdp_furnaces.report.plan.details.tables import write_tables
from gdp_furnaces.report.plan.evidence.added import write_added
from gdp_furnaces.report.plan.evidence.audit import write_audit, write_equations
from gdp_furnaces.report.plan.evidence.disjuncts import write_disjuncts
from gdp_furnaces.report.plan.evidence.paper_index import write_paper_index
from gdp_furnaces.report.plan.evidence.prices import write_prices
from gdp_furnaces.report.plan.evidence.published import write_published
from gdp_furnaces.report.plan.evidence.verification import write_verification, write_weekly_verification
from gdp_furnaces.report.plan.overview.advice import write_advice
from gdp_furnaces.report.plan.overview.coils import write_coils
from gdp_furnaces.report.plan.overview.contents import sheets_of
from gdp_furnaces.report.plan.overview.decokes import write_decokes
from gdp_furnaces.report.plan.overview.feeds import write_feeds
from gdp_furnaces.report.plan.overview.outlook import write_outlook
from gdp_furnaces.report.plan.overview.schedule import write_schedule
from gdp_furnaces.report.plan.overview.summary import write_summary
from gdp_furnaces.report.plan.overview.warnings import grouped_warnings, write_warnings
from gdp_furnaces.results.solution import Result


def write_plan(book: Book, result: Result) -> None:
    """Write the sheets that `sheets_of` lists, in its order.

    The sheets are made first and filled afterwards, since those in front refer to the tables behind them.
    """
    case, plan, verification = result.case, result.plan, result.verification
    warnings = grouped_warnings(result)
    sheets = sheets_of(result, warnings)
    for name in ("Summary", *sheets):
        book.sheet(name)

    tables = write_tables(book, case, plan)
    profit = write_profit(book, case, plan)
    figures = write_charts(book, case, plan, tables)
    write_summary(book, result, warnings, profit)
    write_schedule(book, case, plan)
    write_coils(book, case, plan, tables)
    write_outlook(book, result, tables)
    write_decokes(book, result)
    write_audit(book, result.audit)
    write_carry_over(book, result)
    if "Feeds" in sheets:
        write_feeds(book, case, plan)
    if "Warnings" in sheets:
        write_warnings(book, warnings)
    if "Added constraints" in sheets:
        write_added(book, result)
    if "Advice" in sheets:
        write_advice(book, result)
    if case.settings.policy != "cyclic":
        return

    write_verification(book, result, profit)
    write_paper_index(book, result, figures)
    write_prices(book, case, plan, tables, profit)
    if "Published" in sheets:
        write_published(book, result)
    if verification:
        write_equations(book, verification, result.audit)
    if verification and verification.at_schedule:
        write_disjuncts(book, case, verification.at_schedule)
    if verification and verification.paper_plan:
        write_weekly_verification(book, plan, verification.paper_plan)
