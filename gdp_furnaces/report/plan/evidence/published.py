"""The Published sheet, which sets the published results, schedule and findings beside this plan's."""

from collections.abc import Callable

from gdp_furnaces.case.data import Quantity, Reference
from gdp_furnaces.excel.writing.columns import TENTHS, WHOLE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.analysis.edited_inputs import edited_inputs
from gdp_furnaces.report.plan.analysis.paper_findings import paper_findings
from gdp_furnaces.report.plan.overview.advice import write_rival
from gdp_furnaces.report.words import NOTICEABLE_T, sentence_case
from gdp_furnaces.results.solution import Result

_MONEY_TOLERANCE, _TOLERANCE, _ABOUT_TOLERANCE = 0.005, 0.05, 0.1
_EDITS_SHOWN = 4
_TONES = {"match": "good", "holds": "good", "partly": "warn", "MISS": "bad"}


def write_published(book: Book, result: Result) -> None:
    """Write the Published sheet. If the inputs are no longer the paper's, nothing on it counts as a miss."""
    first = names_pixels([furnace.name for furnace in result.case.furnaces], 290)
    page = ReportPage(book, "Published", "Published against ours", [first, *[100] * 6, 380])
    edits = edited_inputs(result.case)
    if edits:
        more = f"; and {len(edits) - _EDITS_SHOWN} more" if len(edits) > _EDITS_SHOWN else ""
        page.text(
            "The inputs are no longer the paper's, so this plan need not reproduce its results. Against "
            f"the example that `gdp-furnaces new` writes: {'; '.join(edits[:_EDITS_SHOWN])}{more}.",
            "warn",
        )

    def shown(verdict: str) -> Cell:
        return (
            Cell("inputs differ")
            if edits and verdict == "MISS"
            else Cell(verdict, tone=_TONES.get(verdict, ""))
        )

    if result.case.references:
        _results(page, result, shown)
    if result.published:
        page.heading(
            "The published schedule",
            "Its decokes were fixed, and its weekly operation was optimised like this plan's.",
        )
        write_rival(page, result, result.published, "The published schedule")
    page.heading("The paper's findings, tested on this plan")
    rows = ([claim, shown(verdict), evidence] for claim, verdict, evidence in paper_findings(result))
    page.table(
        [TableColumn("Finding"), TableColumn("Verdict"), TableColumn("In this plan", pixels=900)], rows
    )


def _results(page: ReportPage, result: Result, shown: Callable[[str], Cell]) -> None:
    """Write each published result beside ours. `shown` turns a verdict into its cell."""
    page.heading(
        "Results",
        "Some inputs were tuned to reach each calibrated figure, so its match is no prediction. "
        f"Money matches within {_MONEY_TOLERANCE:.1%}, and the rest within {_TOLERANCE:.0%}, "
        f'or {_ABOUT_TOLERANCE:.0%} where it is stated as "about".',
    )
    figures, rows = our_figures(result), []
    for reference in result.case.references:
        ours, unit = figures[reference.quantity]
        verdict, difference = _verdict(reference, ours, unit), None
        if verdict and reference.value:
            difference = Cell(ours / reference.value - 1, formula="{row[3]}/{row[2]}-1")
        rows.append(
            [
                sentence_case(reference.quantity) + (f" ({unit})" if unit else ""),
                reference.qualifier,
                reference.value,
                Cell(ours, TENTHS if reference.quantity == "CPU seconds" else None),
                difference,
                reference.role,
                shown(verdict),
                reference.source,
            ]
        )
    fields = [
        TableColumn("Quantity"),
        TableColumn("Stated as"),
        TableColumn("Published", WHOLE),
        TableColumn("Ours", WHOLE),
        TableColumn("Difference (%)", "+0.000%;-0.000%;0.000%"),
        TableColumn("Role"),
        TableColumn("Verdict"),
        TableColumn("Source", pixels=400),
    ]
    page.table(fields, rows)


def our_figures(result: Result) -> dict[Quantity, tuple[float, str]]:
    """Work out each quantity that the paper reports from a result, with its unit."""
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


def _verdict(reference: Reference, ours: float, unit: str) -> str:
    """Return "match" or "MISS", or nothing for a figure that is given only as context."""
    if reference.role == "context":
        return ""
    if reference.qualifier == "over":
        return "match" if ours > reference.value else "MISS"
    if unit == "$":
        tolerance = _MONEY_TOLERANCE
    else:
        tolerance = _ABOUT_TOLERANCE if reference.qualifier == "about" else _TOLERANCE
    allowed = max(tolerance * abs(reference.value), NOTICEABLE_T)
    return "match" if abs(ours - reference.value) <= allowed else "MISS"
