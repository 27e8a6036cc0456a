"""The Outlook sheet, which shows the products, the capacities and the search over the whole horizon."""

from collections.abc import Iterator

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.excel.writing.charts import Series, weekly_chart
from gdp_furnaces.excel.writing.columns import FINE_PERCENT, PERCENT, WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.analysis.limits import capacities
from gdp_furnaces.report.plan.details.charts import product_chart
from gdp_furnaces.report.plan.details.profit import ledger
from gdp_furnaces.report.plan.details.tables import Tables, product_flows
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import (
    ETHANE_ALONE_NOTE,
    NOTICEABLE_T,
    counted,
    scope,
    search_steps,
    sentence_case,
)
from gdp_furnaces.results.solution import Result


def write_outlook(book: Book, result: Result, tables: Tables) -> None:
    """Write the sheet, which prints on one page."""
    case = result.case
    page = ReportPage(book, "Outlook", "Outlook", [150, *[108] * 7], portrait=True)
    page.text(f"{scope(case)}.", "note")
    _products(page, result)
    page.charts([product_chart(book, case, tables, "ethylene", "Ethylene")], across=1, height=260)
    _capacities(page, result, tables)
    page.heading("Result")
    page.table(
        [TableColumn(""), TableColumn("", WHOLE), TableColumn("", pixels=sum(page.widths))], _figures(result)
    )
    page.fit_on_one_page()


def _products(page: ReportPage, result: Result) -> None:
    mass, flows, rows = unit_of(result.case, "mass"), product_flows(result.case), []
    for product in PRODUCTS:
        steps = result.plan.products.loc[product]
        tones = {"unmet_t": "warn"} if steps["unmet_t"].max() >= NOTICEABLE_T else {}
        totals = (Cell(mass.of(steps[flow].sum(skipna=False)), tone=tones.get(flow, "")) for flow in flows)
        rows.append([sentence_case(product), *totals, mass.of(steps["stock_t"].iloc[-1])])
    page.heading("Products")
    page.table([TableColumn("Product"), *map(mass.field, [*flows.values(), "Final stock"])], rows)


def _capacities(page: ReportPage, result: Result, tables: Tables) -> None:
    case, rows, charts = result.case, [], []
    limited = list(capacities(case, result.plan))
    for each in limited:
        unit = unit_of(case, each.kind)
        flows = (each.used.mean(), each.used.max(), each.limit.max())
        share = each.used[each.limit.notna()].sum() / (each.limit.sum() or 1)
        cells = (Cell(unit.of(flow), unit.field("").number) for flow in flows)
        rows.append([each.name, unit.name, *cells, share, each.full.sum()])
        series = [
            Series(each.name, tables.plant, each.column),
            Series("Limit", tables.plant, f"{each.kind}_limit_t", "dashed"),
        ]
        charts.append(weekly_chart(page.book, each.name, unit.axis(), series, labels=14 // len(limited)))
    fields = [
        TableColumn("Flow"),
        TableColumn("Unit"),
        *(TableColumn(name, WHOLE) for name in ("Mean", "Highest", "Highest limit")),
    ]
    fields += [
        TableColumn("Mean use of the limit", PERCENT),
        TableColumn(f"{case.settings.time_step.title()}s at the limit", "0"),
    ]
    page.heading("Against the limits", ETHANE_ALONE_NOTE if case.feeds else "")
    page.table(fields, rows)
    page.charts(charts, len(charts), 260)


def _figures(result: Result) -> Iterator[list[object]]:
    case, plan = result.case, result.plan
    totals = ledger(plan).sum(skipna=False)
    yield [
        Cell(value, tone="total")
        for value in ("Profit ($)", result.profit_usd, "The Profit sheet has each line")
    ]
    given = f"; given in advance for {counted(len(result.fixed), 'furnace')}" if result.fixed else ""
    cost = f"{totals['cleanup_usd']:,.0f} $ in all{given}"
    yield ["Decokes", sum(map(len, plan.schedule.values())), cost]
    if standby := (plan.furnaces["state"] == "standby").sum():
        yield ["Standby", standby, f"Furnace-{case.settings.time_step}s"]
    if result.search_bound_usd is None:
        cut_short = result.status in ("time limit", "interrupted")
        why = "The search was stopped, and had no bound by then" if cut_short else "This search gave no bound"
        yield ["Search bound ($)", "none", why]
    else:
        kind = (
            "Proven"
            if result.status == "proven"
            else "It comes from relaxations that were solved locally, so it is no proof"
        )
        yield ["Search bound ($)", result.search_bound_usd, kind]
        yield ["Gap (%)", Cell(result.gap, FINE_PERCENT), "The bound's excess over the profit"]
    method = f"Formulation: {result.formulation}. Method: {result.solver}; {search_steps(result)}"
    yield ["Time (s)", Cell(result.seconds, "0.0"), method]
