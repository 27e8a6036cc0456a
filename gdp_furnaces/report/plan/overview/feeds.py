"""The Feeds sheet: each feed's use and margin, and what was made of its yield table."""

from collections import defaultdict

import pandas as pd

from gdp_furnaces.case.data import ETHANE, Case, FeedYield
from gdp_furnaces.case.feeds.species import LUMPS, WATER, lump_of
from gdp_furnaces.case.feeds.yield_law import CLOSE, fitted_law
from gdp_furnaces.excel.writing.columns import WHOLE, Cell, TableColumn, names_pixels, shade
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.report.plan.analysis.feed_margins import feed_margins
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.weeks import feed_colours, time_cells, time_fields
from gdp_furnaces.report.words import sentence_case


def write_feeds(book: Book, case: Case, plan: Plan) -> None:
    """Write the totals, the margins, the weeks and the yield tables."""
    names = [*(furnace.name for furnace in case.furnaces), *(feed.name for feed in case.feeds)]
    widths = [names_pixels(names, 100), *[100] * max(8, 3 * len(case.feeds) + 4)]
    page = ReportPage(book, "Feeds", "Feeds", widths)
    flows = _flows(plan)
    _use(page, case, plan, flows)
    _margins(page, case)
    _weeks(page, case, flows)
    if case.feed_yields:
        _laws(page, case)
        _lumps(page, case)


def _flows(plan: Plan) -> dict[str, pd.DataFrame]:
    """Return what is bought, cracked and in stock of each feed that the plant has, by step."""
    plant = plan.plant
    ethane = pd.DataFrame(
        {"bought": plant["fresh_feed_t"], "cracked": plant["charge_t"], "stock": plant["ethane_stock_t"]}
    )
    flows = {ETHANE: ethane} if ethane[["bought", "cracked"]].max(axis=None) > 0.5 else {}
    for name, table in [] if plan.feeds is None else plan.feeds.groupby(level=0, sort=False):
        own = table.droplevel(0)
        flows[name] = pd.DataFrame(
            {"bought": own["bought_t"] + own["cargo_t"], "cracked": own["used_t"], "stock": own["stock_t"]}
        )
    return flows


def _use(page: ReportPage, case: Case, plan: Plan, flows: dict[str, pd.DataFrame]) -> None:
    mass, colours = unit_of(case, "mass"), feed_colours(case)
    running = plan.furnaces[plan.furnaces["state"] == "run"]
    page.heading(
        "Use",
        "What is bought includes cargoes, and what is cracked includes recycles. Ethylene is counted as it "
        "leaves the furnaces, before the separation train.",
    )
    columns = [TableColumn("Feed"), TableColumn("Furnace-days", WHOLE)]
    columns += map(mass.field, ("Bought", "Cracked", "Ethylene out", "Closing stock"))
    rows = []
    for name, own in flows.items():
        steps = running[running["feed"] == name]
        tonnes = (*own[["bought", "cracked"]].sum(), steps["ethylene_out_t"].sum(), own["stock"].iloc[-1])
        label = Cell(name, style=shade(0.6, colours[name]))
        rows.append([label, len(steps) * case.step_days, *map(mass.of, tonnes)])
    page.table(columns, rows)


def _margins(page: ReportPage, case: Case) -> None:
    worth = unit_of(case, "worth")
    page.heading(
        "Margins and break-even prices",
        "At mean list prices, rated load and usual severity, after fuel and the decoke. At its break-even "
        "price, a feed earns the furnace as much a day as its best other feed, or nothing if it has none. "
        "Unlike the plan, these figures know no limit on supply, demand or capacity.",
    )
    columns = [TableColumn("Furnace"), TableColumn("Feed"), TableColumn("Best run (days)", "0")]
    columns += [worth.field("Price"), worth.field("Margin"), TableColumn("Margin ($/day)", WHOLE)]
    columns += [worth.field("Break-even price"), TableColumn("Best other feed")]
    rows = (
        [
            *(each.furnace, each.feed, each.run_days),
            *(worth.of(each.price_usd_per_t), worth.of(each.margin_usd_per_t), each.margin_usd_per_day),
            *(worth.of(each.break_even_usd_per_t), each.rival),
        ]
        for each in feed_margins(resolve(case))
    )
    page.table(columns, rows)


def _weeks(page: ReportPage, case: Case, flows: dict[str, pd.DataFrame]) -> None:
    mass, worth, problem = unit_of(case, "mass"), unit_of(case, "worth"), resolve(case)
    columns: dict[TableColumn, list[float]] = {}
    for name, own in flows.items():
        weeks, label = own.groupby(own.index.map(case.week_of)), name[0].upper() + name[1:]
        prices = (problem.ethane if name == ETHANE else problem.bought[name]).price.array
        columns[worth.field(f"{label} price")] = worth.of(prices[:: problem.horizon.steps_a_week]).tolist()
        for column in ("bought", "cracked"):
            columns[mass.field(f"{label} {column}")] = mass.of(weeks[column].sum()).tolist()
    page.heading("Week by week")
    rows = (
        [*time_cells(case, "week", w), *(own[w - 1] for own in columns.values())] for w in case.week_numbers
    )
    page.table([*time_fields(case, "week"), *columns], rows)


def _laws(page: ReportPage, case: Case) -> None:
    tables: dict[tuple[str, str | None], list[FeedYield]] = defaultdict(list)
    for line in case.feed_yields:
        tables[line.feed, line.furnace].append(line)
    page.heading(
        "Yield tables",
        "The plan uses a smooth law that is fitted to each table. The miss is its largest distance from any "
        "lump in any of the table's cases, in points of mass yield.",
    )
    columns = [TableColumn("Feed"), TableColumn("Furnace"), TableColumn("Cases", "0")]
    columns += [
        TableColumn(header, "General")
        for header in ("Lowest severity", "Highest severity", "Last day on stream")
    ]
    rows = []
    for (feed, furnace), lines in tables.items():
        law = fitted_law(lines)
        miss = Cell(100 * law.miss, tone="warn" if law.miss > CLOSE else "")
        rows.append([feed, furnace or "any", len(lines), *law.severities, law.last_day or None, miss])
    page.table([*columns, TableColumn("Miss (points)", "0.000")], rows)


def _lumps(page: ReportPage, case: Case) -> None:
    species = dict.fromkeys(name for line in case.feed_yields for name in line.mass_fraction)
    members = {lump: [name for name in species if lump_of(name) == lump] for lump in (*LUMPS, WATER)}
    page.heading("Lumping", "A lump keeps the mass of its species. Water is left out.")
    rows = ([sentence_case(lump), ", ".join(names)] for lump, names in members.items() if names)
    page.table([TableColumn("Lump"), TableColumn("Species", pixels=sum(page.widths[1:9]))], rows)
