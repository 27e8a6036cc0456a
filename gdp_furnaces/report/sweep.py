"""The sheets of a sweep, which set its scenarios side by side."""

from collections.abc import Mapping

import pandas as pd

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import ETHANE, Case
from gdp_furnaces.excel.writing.charts import Axis, bar_chart
from gdp_furnaces.excel.writing.columns import CHANGE, FINE_PERCENT, WHOLE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.comparison.findings import above
from gdp_furnaces.report.plan.details.profit import ledger, line_number, line_tone, lines_of
from gdp_furnaces.report.plan.details.tables import product_flows
from gdp_furnaces.report.units import Unit, unit_of
from gdp_furnaces.report.weeks import SCHEDULE_KEY, furnace_tiles, gantt_widths, grid
from gdp_furnaces.report.words import (
    NOTICEABLE_T,
    counted,
    in_users_terms,
    money_line,
    scope,
    sentence_case,
    status_name,
    status_tone,
)
from gdp_furnaces.results.solution import Result
from gdp_furnaces.results.sweep import Outcome, Sweep

_ACROSS = 8  # scenarios to a table
_DIFFERENCE = "Difference from Base ($)"
_HOW = (
    "A scenario's difference has two parts: that of keeping Base's decokes, with only the operation set "
    "anew, and what replanning them wins back. Each scenario's decokes were also tried in Base, which has "
    "the best of them."
)


def write_sweep(book: Book, sweep: Sweep) -> None:
    """Write the summary, and then the money, production and schedules of the scenarios that have a plan."""
    results = {name: outcome.result for name, outcome in sweep.outcomes.items() if outcome.result}
    base = next(iter(sweep.outcomes.values())).result
    base = base if base and base.audit.passed else None
    _summary(book, sweep, base)
    if results:
        _side_by_side(book, sweep.case, results, base)
        _schedules(book, sweep, results)


def _summary(book: Book, sweep: Sweep, base: Result | None) -> None:
    case, outcomes, mass = sweep.case, sweep.outcomes, unit_of(sweep.case, "mass")
    widths = [names_pixels(list(outcomes), 130) + 10, 300, 200, 105, 105, 100, 100, 100, 90, 90, 85]
    page = ReportPage(book, "Summary", f"Scenarios side by side: {case.settings.name}", widths)
    page.text(f"Base: {scope(case)}. {_HOW}", "note")
    if failed := sum(not (outcome.result and outcome.result.audit.passed) for outcome in outcomes.values()):
        page.text(
            f"{failed} of {counted(len(outcomes), 'scenario')} gave no usable plan.",
            "bad",
        )
    fields = [
        TableColumn("Scenario"),
        TableColumn("Changes"),
        TableColumn("Status"),
        TableColumn("Profit ($)", WHOLE),
        TableColumn(_DIFFERENCE, CHANGE),
        TableColumn("Keeping the plan ($)", CHANGE),
        TableColumn("Replanning ($)", CHANGE),
    ]
    fields += [
        TableColumn("Difference (%)", "+0.00%;-0.00%;0.00%"),
        TableColumn("Search gap (%)", FINE_PERCENT),
    ]
    fields += [mass.field("Unmet ethylene"), TableColumn("Decokes", "0")]
    table = page.table(fields, (_row(outcome, base, mass) for outcome in outcomes.values()))
    page.sheet.freeze_panes(0, 1)
    _remarks(page, sweep)
    if base and len(outcomes) > 1:
        chart = bar_chart(
            book, "Profit: difference from Base ($)", Axis("", CHANGE, None), table, "Scenario", _DIFFERENCE
        )
        page.charts([chart], 1, 20 * (6 + len(outcomes) * 3 // 2))


def _remarks(page: ReportPage, sweep: Sweep) -> None:
    """Write why a scenario has no plan, and the warnings. One that several scenarios share is given once."""
    rows: list[list[object]] = []
    warned: dict[str, list[str]] = {}
    for name, outcome in sweep.outcomes.items():
        if outcome.result is None:
            rows.append([name, Cell(f"No plan: {outcome.problem}", tone="warn")])
        elif outcome.why_not_kept:
            why = in_users_terms(outcome.result.case, outcome.why_not_kept)
            rows.append([name, f"Base's decokes cannot be kept: {why}."])
        for warning in outcome.result.warnings if outcome.result else ():
            warned.setdefault(warning, []).append(name)
    for warning, names in warned.items():
        rows.append(["All" if len(names) == len(sweep.outcomes) else ", ".join(names), f"Warning: {warning}"])
    if rows:
        page.heading("Problems and warnings")
        page.table([TableColumn("Scenario"), TableColumn("Remark", pixels=sum(page.widths))], rows)


def _row(outcome: Outcome, base: Result | None, mass: Unit) -> list[object]:
    result, described = (
        outcome.result,
        [outcome.scenario, "\n".join(outcome.changes) or "The workbook as it stands"],
    )
    if result is None:
        return [*described, Cell("no plan: see below", tone="warn"), *[None] * 8]
    differences: list[object] = [None] * 4
    if base and result.audit.passed:
        parts: list[object] = [Cell("see below") if outcome.why_not_kept else None, None]
        if (kept := outcome.kept_usd) is not None:
            parts = [round(kept - base.profit_usd, 2), round(result.profit_usd - kept, 2)]
        differences = [
            round(result.profit_usd - base.profit_usd, 2),
            *parts,
            above(result.profit_usd, base.profit_usd),
        ]
    return [
        *described,
        Cell(status_name(result), tone=status_tone(result)),
        result.profit_usd,
        *differences,
        "no bound" if result.gap is None else result.gap,
        _shortfall(result.plan.product_totals("unmet_t")["ethylene"], mass),
        sum(map(len, result.schedule.values())),
    ]


def _shortfall(tonnes: float, mass: Unit) -> Cell:
    return Cell(mass.of(tonnes), tone="warn" if tonnes >= NOTICEABLE_T else "")


def _side_by_side(book: Book, case: Case, results: Mapping[str, Result], base: Result | None) -> None:
    widths = [190, *[125] * min(max(len(results), 5), _ACROSS)]
    plans, mass = [result.plan for result in results.values()], unit_of(case, "mass")
    money = pd.DataFrame({name: ledger(result.plan).sum(skipna=False) for name, result in results.items()})
    money = money.loc[lines_of(*plans)]
    page = ReportPage(book, "Money", "Money lines by scenario", widths, portrait=True)
    tables = [("Totals ($)", money, WHOLE)]
    if base:
        tables.append((_DIFFERENCE, money.sub(ledger(base.plan).sum()[money.index], axis=0).round(), CHANGE))
    for title, table, number in tables:
        rows = [
            [Cell(value, line_number(line), line_tone(line)) for value in (money_line(line), *amounts)]
            for line, *amounts in table.itertuples()
        ]
        _across(page, results, TableColumn(title, number), "Line", rows)

    page = ReportPage(
        book, "Production", "Feed, production and unmet demand by scenario", widths, portrait=True
    )
    bought = pd.DataFrame([_bought(plan) for plan in plans]).fillna(0.0)
    rows = [[feed, *mass.of(tonnes)] for feed, tonnes in bought.items()]
    _across(page, results, mass.field("Bought"), "Feed", rows)
    for column, label in product_flows(*(result.case for result in results.values())).items():
        totals = [plan.product_totals(column) for plan in plans]
        cell = _shortfall if column == "unmet_t" else lambda tonnes, unit: Cell(unit.of(tonnes))
        rows = [
            [Cell(sentence_case(name)), *(cell(each[name], mass) for each in totals)] for name in PRODUCTS
        ]
        if column != "demand_t":
            _across(page, results, mass.field(label), "Product", rows)


def _bought(plan: Plan) -> dict[str, float]:
    """Return the tonnes of each feed that a plan buys, with its cargoes."""
    ethane = plan.plant["fresh_feed_t"].sum()
    if plan.feeds is None:
        return {"Fresh feed": ethane}
    others = (plan.feeds["bought_t"] + plan.feeds["cargo_t"]).groupby(level=0, sort=False).sum()
    return {ETHANE: ethane, **others}


def _across(
    page: ReportPage, results: Mapping[str, Result], what: TableColumn, row_header: str, rows: list[list]
) -> None:
    """Write rows with a column for each scenario, in as many tables as it takes."""
    names = [_marked(name, result) for name, result in results.items()]
    page.sheet.freeze_panes(0, 1)
    for first in range(0, len(names), _ACROSS):
        page.heading(what.header)
        fields = [
            TableColumn(row_header),
            *(TableColumn(name, what.number) for name in names[first : first + _ACROSS]),
        ]
        page.table(fields, ([row[0], *row[1 + first : 1 + first + _ACROSS]] for row in rows))


def _marked(name: str, result: Result) -> str:
    return name if result.audit.passed else f"{name} (AUDIT FAILED)"


def _schedules(book: Book, sweep: Sweep, results: Mapping[str, Result]) -> None:
    case = sweep.case
    first = names_pixels([furnace.name for furnace in case.furnaces])
    page = ReportPage(
        book,
        "Schedules",
        "Schedules by scenario",
        gantt_widths(case, first, 22),
        portrait=True,
    )
    page.text(SCHEDULE_KEY, "note")
    page.sheet.freeze_panes(0, 1)
    base = next(iter(sweep.outcomes.values())).result
    for name, result in results.items():
        if base and result is not base:
            moved = [each for each, steps in result.schedule.items() if steps != base.schedule.get(each)]
            said = "Decokes differ from Base for" if moved else "The same decokes as Base"
            page.heading(_marked(name, result), f"{said} {', '.join(moved)}".strip() + ".")
            if result.plan.furnaces[["state", "feed"]].equals(base.plan.furnaces[["state", "feed"]]):
                page.start_block()
                continue
        else:
            page.heading(_marked(name, result))
        grid(page, result.case, furnace_tiles(result.case, result.plan))
