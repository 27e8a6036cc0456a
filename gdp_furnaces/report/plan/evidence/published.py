"""The Published sheet: reference results beside ours, and the paper's findings, each computed."""

from gdp_furnaces.case.data import Quantity, Reference
from gdp_furnaces.excel.writing.columns import TENTHS, WHOLE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.analysis.paper_findings import paper_findings
from gdp_furnaces.report.plan.overview.advice import write_rival
from gdp_furnaces.report.words import NOTICEABLE_T, sentence_case
from gdp_furnaces.results.solution import Result

_MONEY_TOLERANCE, _TOLERANCE, _ABOUT_TOLERANCE = 0.005, 0.05, 0.1
_TONES = {"match": "good", "holds": "good", "partly": "warn", "MISS": "bad"}


def write_published(book: Book, result: Result) -> None:
    first = names_pixels([furnace.name for furnace in result.case.furnaces], 290)
    page = ReportPage(book, "Published", "Published against ours", [first, *[95] * 6, 380])
    if result.case.references:
        page.heading(
            "Results",
            "Inputs were set with each calibrated figure in view, so its match is no prediction. "
            f"Money matches within {_MONEY_TOLERANCE:.1%}, and the rest within {_TOLERANCE:.0%}, "
            f'or {_ABOUT_TOLERANCE:.0%} where it is stated as "about".',
        )
        ours = our_figures(result)
        fields = [
            TableColumn("Quantity"),
            TableColumn("Stated as"),
            TableColumn("Published", WHOLE),
            TableColumn("Ours", WHOLE),
        ]
        fields += [
            TableColumn("Difference (%)", "+0.00%;-0.00%;0.00%"),
            TableColumn("Role"),
            TableColumn("Verdict"),
            TableColumn("Source", pixels=400),
        ]
        page.table(
            fields, (_row(reference, *ours[reference.quantity]) for reference in result.case.references)
        )
    if result.published:
        page.heading(
            "The published schedule",
            "Its decokes were fixed, and its weekly operation optimised like this plan's.",
        )
        write_rival(page, result, result.published, "The published schedule")
    page.heading("The paper's findings, tested on this plan")
    findings = paper_findings(result)
    rows = (
        [claim, Cell(verdict, tone=_TONES.get(verdict, "")), evidence]
        for claim, verdict, evidence in findings
    )
    page.table(
        [TableColumn("Finding"), TableColumn("Verdict"), TableColumn("In this plan", pixels=900)], rows
    )


def our_figures(result: Result) -> dict[Quantity, tuple[float, str]]:
    """{quantity: (value, unit)}"""
    case, plan = result.case, result.plan
    made, stock = plan.product_totals("made_t"), plan.products.loc["ethylene", "stock_t"]
    spare_feed = plan.plant.index.map(case.feed_limit_t) - plan.plant["fresh_feed_t"]
    return {
        "profit": (plan.profit_usd, "$"),
        "weekly profit": (plan.profit_usd / case.horizon, "$"),
        "propylene made": (made["propylene"], "t"),
        "propane made": (made["propane"], "t"),
        "ethylene unmet": (plan.product_totals("unmet_t")["ethylene"], "t"),
        "weeks short of propane": ((plan.products.loc["propane", "unmet_t"] >= NOTICEABLE_T).sum(), ""),
        "ethylene stock summed over weeks": (stock.sum(), "t"),
        "ethylene stock after week 1": (stock.iloc[0], "t"),
        "weeks with fresh feed at its limit": ((spare_feed < NOTICEABLE_T).sum(), ""),
        "major iterations": (result.iterations, "ours: nodes" if "branch" in result.solver else ""),
        "CPU seconds": (result.seconds, "ours: elapsed"),
    }


def _row(reference: Reference, ours: float, unit: str) -> list[object]:
    value = reference.value
    tolerance = (
        _MONEY_TOLERANCE
        if unit == "$"
        else _ABOUT_TOLERANCE
        if reference.qualifier == "about"
        else _TOLERANCE
    )
    matches = (
        ours > value
        if reference.qualifier == "over"
        else abs(ours - value) <= max(tolerance * abs(value), NOTICEABLE_T)
    )
    verdict = "" if reference.role == "context" else "match" if matches else "MISS"
    return [
        sentence_case(reference.quantity) + (f" ({unit})" if unit else ""),
        reference.qualifier,
        value,
        Cell(ours, TENTHS if reference.quantity == "CPU seconds" else None),
        ours / value - 1 if value and verdict else None,
        reference.role,
        Cell(verdict, tone=_TONES.get(verdict, "")),
        reference.source,
    ]
