"""The sheets that set the plan beside the one which the paper's formulation finds at the same schedule."""

from collections.abc import Iterator

import pandas as pd

from gdp_furnaces.excel.writing.charts import Axis, Series, weekly_chart
from gdp_furnaces.excel.writing.columns import HUNDREDTHS, RESIDUAL, TENTHS, THOUSANDTHS, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.plan.details.profit import ProfitCells, ledger, line_tone, lines_of, total_formula
from gdp_furnaces.report.plan.details.tables import FURNACE_FIELDS, PLANT_FIELDS
from gdp_furnaces.report.plan.evidence.verdicts import verification_verdicts
from gdp_furnaces.report.words import money_line
from gdp_furnaces.results.solution import Result

_OURS, _PAPER = "This plan", "Paper's formulation"
_SECOND_LESS_FIRST = "{row[2]}-{row[1]}"


def write_verification(book: Book, result: Result, profit: ProfitCells) -> None:
    """Write the Verification sheet: the verdicts, then both plans' money and their largest differences."""
    title = "Verification against the paper's formulation"
    page = ReportPage(book, "Verification", title, [300, *[135] * 3, 170], portrait=True)
    verification = result.verification
    if verification is None:
        page.text("Verification was not run for this plan. The Audit sheet has its checks.")
        return
    for text, tone in verification_verdicts(result):
        page.text(text, tone)
    for note in verification.notes:
        page.text(note, "warn")
    if verification.paper_plan is not None:
        _money(page, result.plan, verification.paper_plan, profit)
        _largest_differences(page, result.plan, verification.paper_plan)
    page.fit_on_one_page()


def _money(page: ReportPage, ours: Plan, paper: Plan, profit: ProfitCells) -> None:
    page.heading("Money, side by side", "The paper's formulation was solved by itself at this schedule.")
    lines = lines_of(ours, paper)
    here, there = ledger(ours).sum(skipna=False), ledger(paper).sum(skipna=False)
    addresses = {line: f"{{column[{place}]}}" for place, line in enumerate(lines)}
    rows = []
    for line in lines:
        total = total_formula(line, addresses)
        source = profit.total(line).formula if line in profit.lines else None
        cells = [
            Cell(money_line(line)),
            Cell(here[line], formula=total or source),
            Cell(there[line], formula=total),
            Cell(round(there[line] - here[line], 2) + 0.0, formula=f"ROUND({_SECOND_LESS_FIRST},2)"),
        ]
        rows.append([cell._replace(tone=line_tone(line)) for cell in cells])
    headers = (f"{_OURS} ($)", f"{_PAPER} ($)", "Difference ($)")
    page.table([TableColumn("Line"), *(TableColumn(header, HUNDREDTHS) for header in headers)], rows)


def _largest_differences(page: ReportPage, ours: Plan, paper: Plan) -> None:
    page.heading(
        "Weekly profiles: the largest differences",
        "Where the profit is flat, equally good plans can differ in a profile.",
    )
    rows = []
    for (name, mine), (_, theirs) in zip(_profiles(ours), _profiles(paper), strict=True):
        at = (theirs - mine).abs().fillna(float("inf")).idxmax()
        where = f"{at[0]}, week {at[1]}" if isinstance(at, tuple) else f"week {at}"
        difference = Cell(theirs[at] - mine[at], RESIDUAL, formula=_SECOND_LESS_FIRST)
        rows.append([name, mine[at], theirs[at], difference, where])
    numbers = (TableColumn(header, THOUSANDTHS) for header in (_OURS, _PAPER, "Difference"))
    page.table([TableColumn("Profile"), *numbers, TableColumn("Where")], rows)


def _profiles(plan: Plan) -> Iterator[tuple[str, pd.Series]]:
    """Yield the name and the weekly values of each profile on which two plans are compared."""
    for column, figure in PLANT_FIELDS.items():
        if column in plan.plant:
            yield f"Plant: {figure.header}", plan.plant[column]
    for column, scale in {"load_t": 1, "conversion_fraction": 100, "inlet_bar": 1, "heat_load_gj": 1}.items():
        yield f"Furnace: {FURNACE_FIELDS[column].header}", scale * plan.furnaces[column]
    yield "Furnace: Roughness x 1,000", 1000 * plan.furnaces["roughness"]
    yield "Product: Made (t)", plan.products["made_t"]
    yield "Product: Stock (t)", plan.products["stock_t"]


def write_weekly_verification(book: Book, ours: Plan, paper: Plan) -> None:
    """Write the Verification by week sheet: four weekly totals of both plans, as a table and as charts."""
    mine, theirs = _weekly_totals(ours), _weekly_totals(paper)
    fields = [TableColumn("Week", "0")]
    columns = [[Cell(week) for week in mine.index]]
    for name in mine:
        left = len(fields)
        formula = f"{{row[{left + 1}]}}-{{row[{left}]}}"
        fields += [
            TableColumn(f"{name}, this plan", TENTHS),
            TableColumn(f"{name}, paper's", TENTHS),
            TableColumn(f"{name}, difference", "0.000"),
        ]
        columns += [
            [Cell(value) for value in mine[name]],
            [Cell(value) for value in theirs[name]],
            [Cell(value, formula=formula) for value in theirs[name] - mine[name]],
        ]
    weeks = len(mine)
    whole_column = f"SUM({{column[0]}}:{{column[{weeks - 1}]}})"
    totals = [
        Cell(sum(cell.amount for cell in column), tone="total", formula=whole_column)
        for column in columns[1:]
    ]

    title = "This plan and the paper's formulation, week by week"
    page = ReportPage(book, "Verification by week", title, [60, *[100] * len(totals)])
    rows = [*zip(*columns, strict=True), (Cell("Total", tone="total"), *totals)]
    table = page.table(fields, rows).part(0, weeks)
    page.sheet.freeze_panes(0, 1)
    page.heading("Profiles")
    charts = []
    for name in mine:
        series = [
            Series(_OURS, table, f"{name}, this plan"),
            Series(_PAPER, table, f"{name}, paper's", "dashed"),
        ]
        charts.append(weekly_chart(book, name, Axis(name, low=None), series))
    page.charts(charts)


def _weekly_totals(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Profit ($)": ledger(plan)["profit_usd"],
            "Ethylene made (t)": plan.products.loc["ethylene", "made_t"],
            "Furnace charge (t)": plan.plant["charge_t"],
            "Heat load (GJ)": plan.plant["heat_load_gj"],
        }
    )
