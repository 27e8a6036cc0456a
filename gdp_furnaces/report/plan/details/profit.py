"""The Profit and Weekly profit sheets. Every total is a live formula that carries its value."""

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.charts import Axis, Series, bar_chart, weekly_chart
from gdp_furnaces.excel.writing.columns import CHANGE, PERCENT, WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.plan import COSTS, REVENUES, Plan
from gdp_furnaces.report.weeks import time_cells, time_fields, time_widths
from gdp_furnaces.report.words import money_line

# Down the breakdown, and across the weekly table.
_LINES = (*REVENUES, "revenue_usd", *COSTS, "costs_usd", "profit_usd")
_SUMS = {"revenue_usd": REVENUES, "costs_usd": COSTS}
_OPTIONAL = ("surplus_fuel_usd", "handover_usd", "target_penalty_usd")


def ledger(plan: Plan) -> pd.DataFrame:
    """The plan's economics with their totals, by step."""
    table = plan.economics.assign(
        **{name: plan.economics[list(lines)].sum(axis=1, skipna=False) for name, lines in _SUMS.items()}
    )
    return table.assign(profit_usd=table["revenue_usd"] - table["costs_usd"])[list(_LINES)]


def lines_of(*plans: Plan) -> list[str]:
    """The ledger's lines, less those that not every plant has, and none of these plans has."""
    lacking = [line for line in _OPTIONAL if all(p.economics[line].abs().sum() < 0.005 for p in plans)]
    return [line for line in _LINES if line not in lacking]


def line_number(line: str) -> str | None:
    return CHANGE if line == "handover_usd" else None


def line_tone(line: str) -> str:
    return "" if line in (*REVENUES, *COSTS) else "total"


def write_profit(book: Book, case: Case, plan: Plan) -> None:
    page = ReportPage(book, "Profit", "Profit breakdown", [220, 170, 170, 170], portrait=True)
    lines = lines_of(plan)
    note = "Each amount is the total of its column on the Weekly profit sheet."
    if "handover_usd" in lines:
        note += (
            " Handover value is no cash: it is the worth of stocks and clean coils gained (+) or lost (-)."
        )
    page.text(note, "note")
    by_week = ledger(plan)[lines].groupby(case.week_of).agg(lambda steps: steps.to_numpy().sum())
    weekly = _weekly(book, case, by_week)
    totals = by_week.sum(skipna=False)
    cells = {line: f"B{page.row + 2 + place}" for place, line in enumerate(lines)}
    revenue, rows = totals["revenue_usd"], []
    for line, total in totals.items():
        tone, here = line_tone(line), cells[line]
        source = _total_formula(line, cells) or weekly.address(_header(case, line), case.horizon)
        share = f"IF({cells['revenue_usd']}=0,0,{here}/{cells['revenue_usd']})"
        rows.append(
            [
                Cell(money_line(line), tone=tone),
                Cell(total, line_number(line), tone=tone, formula=source),
                Cell(total / case.horizon, line_number(line), tone=tone, formula=f"{here}/{case.horizon}"),
                Cell(total / revenue if revenue else 0, tone=tone, formula=share),
            ]
        )
    fields = [
        TableColumn("Line"),
        TableColumn("Total ($)", WHOLE),
        TableColumn("A week ($)", WHOLE),
        TableColumn("Of revenue (%)", PERCENT),
    ]
    table = page.table(fields, rows)

    thousands = Axis("", '#,##0,"k"')
    costs = TableRange(
        table.sheet, table.first_row + lines.index(COSTS[0]), len({*COSTS} & {*lines}), table.columns
    )
    page.charts([bar_chart(book, "Costs ($)", thousands, costs, "Line", "Total ($)")], across=1)
    weeks = weekly.part(0, case.horizon)
    series = [Series("Profit", weeks, _header(case, "profit_usd"), "bars")]
    series += [Series(money_line(line), weeks, _header(case, line)) for line in _SUMS]
    page.charts(
        [weekly_chart(book, "Revenue, costs and profit", Axis("$ a week", low=None), series, labels=10)],
        across=1,
    )
    page.fit_on_one_page()


def _header(case: Case, line: str) -> str:
    return f"{money_line(line)} ($)"


def _total_formula(line: str, cells: dict[str, str]) -> str | None:
    if line in _SUMS:
        parts = [cells[part] for part in _SUMS[line] if part in cells]
        return f"SUM({parts[0]}:{parts[-1]})"
    return f"{cells['revenue_usd']}-{cells['costs_usd']}" if line == "profit_usd" else None


def _weekly(book: Book, case: Case, table: pd.DataFrame) -> TableRange:
    leading, lines = time_fields(case, "week"), list(table)
    page = ReportPage(
        book,
        "Weekly profit",
        "Revenue, costs and profit, week by week",
        time_widths(case) + [100] * len(lines),
        portrait=case.horizon > 40,
    )
    page.text(
        "Inventory is the holding of products and the ethane sent to its tank. "
        + "A decoke is charged in the week that it starts.",
        "note",
    )
    letters = {line: xl_col_to_name(len(leading) + place) for place, line in enumerate(lines)}
    first = page.row + 2  # as Excel counts, below the header
    rows = []
    for number, (week, amounts) in enumerate(table.iterrows(), start=first):
        cells = {line: f"{letter}{number}" for line, letter in letters.items()}
        money = [
            Cell(amounts[line], tone=line_tone(line), formula=_total_formula(line, cells)) for line in lines
        ]
        rows.append([*time_cells(case, "week", week), *money])
    last = first + len(rows) - 1
    sums = [
        Cell(table[line].sum(skipna=False), tone="total", formula=f"SUM({letter}{first}:{letter}{last})")
        for line, letter in letters.items()
    ]
    rows.append([*(Cell(label, tone="total") for label in ["Total", None][: len(leading)]), *sums])
    return page.table(
        [*leading, *(TableColumn(_header(case, line), line_number(line) or WHOLE) for line in lines)],
        rows,
        frozen_columns=1,
    )
