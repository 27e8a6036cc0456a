"""The Summary sheet, which is the first page of a plan's report.

Under the paper's policy it leads with the verification and lists the other sheets. Under the free policy
it says what to do this week.
"""

from collections.abc import Iterator
from textwrap import shorten

from gdp_furnaces.excel.writing.columns import CHANGE, WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.details.profit import ProfitCells
from gdp_furnaces.report.plan.evidence.formulations import write_formulations
from gdp_furnaces.report.plan.evidence.verdicts import audit_verdict, verification_verdicts
from gdp_furnaces.report.plan.overview.contents import sheets_of, write_contents
from gdp_furnaces.report.plan.overview.this_week import LABEL, REST, one_page, write_this_week
from gdp_furnaces.report.plan.overview.warnings import Groups
from gdp_furnaces.report.words import (
    FORMULATION_MEANINGS,
    in_users_terms,
    listing,
    scope,
    status_sentences,
    status_tone,
)
from gdp_furnaces.results.solution import Result


def write_summary(book: Book, result: Result, warnings: Groups, profit: ProfitCells) -> None:
    """Write the first page, and under the paper's policy also the This week sheet."""
    case = result.case
    cyclic = case.settings.policy == "cyclic"
    page = one_page(book, case, "Summary", case.settings.name)
    for sentence in result.forced:
        page.text(in_users_terms(case, sentence), "warn")
    page.text(f"Decoke plan: {scope(case)}.", "note")
    if cyclic:
        meaning = FORMULATION_MEANINGS.get(result.formulation)
        explained = f" {meaning}." if meaning else ""
        page.text(f"Formulation: {result.formulation}.{explained} Method: {result.solver}.", "total")
    if result.account:
        page.text(result.account, "note")
    if result.added:
        names = shorten(listing([each.name for each in result.added]), 120)
        page.text(f"Added in Python, and listed on the sheet Added constraints: {names}.", "total")
    _verdicts(page, result)
    page.table([LABEL, TableColumn("", WHOLE, 110), REST], _money(result))

    if not cyclic:
        write_this_week(page, result)
    elif result.verification:
        write_formulations(page, result, result.verification, profit)
    if warnings:
        page.heading("Warnings, worst first")
        page.table([LABEL, REST], (_warning(*group) for group in warnings.items()))
    if cyclic:
        write_contents(page, sheets_of(result, warnings))
        write_this_week(one_page(book, case, "This week", "What to do now"), result)


def _verdicts(page: ReportPage, result: Result) -> None:
    """Write the search's status, each failed check by itself, and the passed checks together."""
    page.text(status_sentences(result), status_tone(result))
    verdicts = [audit_verdict(result.audit), *verification_verdicts(result)]
    for text, tone in verdicts:
        if tone == "bad":
            page.text(text, tone)
    if passed := [text for text, tone in verdicts if tone == "good"]:
        page.text(" ".join(passed), "good")


def _money(result: Result) -> Iterator[list[Cell]]:
    weekly = f"{result.profit_usd / result.case.horizon:,.0f} $ a week"
    if handover := round(result.plan.economics["handover_usd"].sum()):
        weekly += f". The total has {handover:+,} $ for stocks and coke handed over"
    yield [Cell(value, tone="total") for value in ("Profit ($)", result.profit_usd, weekly)]
    if result.own_plan and (own := result.own_plan.profit_usd) is not None:
        why = f"This is for all the changes together. Your plan earns {own:,.0f} $"
        gain = Cell(result.profit_usd - own, CHANGE, "total")
        yield [Cell("Gain over your plan ($)", tone="total"), gain, Cell(why, tone="total")]
    if (cost := result.rules_cost_usd) is not None:
        why = (
            f"What they cost together at this schedule, with {result.steadiness_usd:,.0f} $ for holding still"
        )
        yield [Cell("Operating rules ($)"), Cell(cost), Cell(why)]


def _warning(group: str, texts: list[str]) -> list[Cell]:
    more = f" The Warnings sheet has {len(texts) - 1} more." if len(texts) > 1 else ""
    return [Cell(group, tone="warn"), Cell(texts[0] + more, tone="warn")]
