"""The Profit and Weekly profit sheets. Every total is a formula that carries its value."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.charts import Axis, Series, bar_chart, weekly_chart
from gdp_furnaces.excel.writing.columns import CHANGE, PERCENT, WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.plan import COSTS, REVENUES, Plan
from gdp_furnaces.report.weeks import time_cells, time_fields, time_widths
from gdp_furnaces.report.words import money_line

# The lines in the order in which they run down the breakdown, and across the weekly table.
_LINES = (*REVENUES, "revenue_usd", *COSTS, "costs_usd", "profit_usd")
_SUMS = {"revenue_usd": REVENUES, "costs_usd": COSTS}
_OPTIONAL = ("surplus_fuel_usd", "handover_usd", "target_penalty_usd")
_TOTAL = "Total ($)"


class ProfitCells(NamedTuple):
    """The totals on the Profit sheet, for other sheets' formulas to refer to."""

    table: TableRange
    totals: pd.Series

    @property
    def lines(self) -> list[str]:
        return list(self.totals.index)

    def total(self, line: str) -> Cell:
        """Return a cell that refers to one line's total, and carries its value."""
        return Cell(self.totals[line], formula=self.table.address(_TOTAL, self.lines.index(line)))


def ledger(plan: Plan) -> pd.DataFrame:
    """Return the plan's money in each time step, with columns added for revenue, costs and profit."""
    sums = {name: plan.economics[list(lines)].sum(axis=1, skipna=False) for name, lines in _SUMS.items()}
    profit = sums["revenue_usd"] - sums["costs_usd"]
    return plan.economics.assign(**sums, profit_usd=profit)[list(_LINES)]


def lines_of(*plans: Plan) -> list[str]:
    """Return the ledger's lines, without the optional ones that are zero in all these plans."""
    lacking = [line for line in _OPTIONAL if all(p.economics[line].abs().sum() < 0.005 for p in plans)]
    return [line for line in _LINES if line not in lacking]


def line_number(line: str) -> str | None:
    """Return a signed number format for the one line that can be negative, and None for the others."""
    return CHANGE if line == "handover_usd" else None


def line_tone(line: str) -> str:
    """Return the tone that marks a line as a total, if it is one."""
    return "" if line in (*REVENUES, *COSTS) else "total"


def total_formula(line: str, addresses: Mapping[str, str]) -> str | None:
    """Return the formula of a total, given the address of each line. A line that is no total has None."""
    if line in _SUMS:
        parts = [addresses[part] for part in _SUMS[line] if part in addresses]
        return f"SUM({parts[0]}:{parts[-1]})"
    return f"{addresses['revenue_usd']}-{addresses['costs_usd']}" if line == "profit_usd" else None


def write_profit(book: Book, case: Case, plan: Plan) -> ProfitCells:
    """Write both sheets, and return where the totals stand."""
    page = ReportPage(book, "Profit", "Profit breakdown", [220, 170, 170, 170], portrait=True)
    page.fit_on_one_page()
    lines = lines_of(plan)
    note = "Each amount is the total of its column on the Weekly profit sheet."
    if "handover_usd" in lines:
        note += (
            " Handover value is no cash: it is the worth of stocks and clean coils gained (+) or lost (-), "
            "and is counted in the last week."
        )
    if "surplus_fuel_usd" in lines and case.feed_yields:
        note += " Surplus burned includes the fuel oil."
    page.text(note, "note")
    by_week = ledger(plan)[lines].groupby(case.week_of).agg(lambda steps: steps.to_numpy().sum())
    weekly = _weekly(book, case, by_week)
    totals = by_week.sum(skipna=False)
    table = _breakdown(page, totals, weekly, case.horizon)

    first_cost, cost_count = lines.index(COSTS[0]), len({*COSTS} & {*lines})
    costs = replace(table, first_row=table.first_row + first_cost, count=cost_count)
    page.charts([bar_chart(book, "Costs ($)", Axis("", '#,##0,"k"'), costs, "Line", _TOTAL)], across=1)
    weeks = weekly.part(0, case.horizon)
    series = [Series("Profit", weeks, _header("profit_usd"), "bars")]
    series += [Series(money_line(line), weeks, _header(line)) for line in _SUMS]
    chart = weekly_chart(book, "Revenue, costs and profit", Axis("$ a week", low=None), series, labels=10)
    page.charts([chart], across=1)
    return ProfitCells(table, totals)


def _breakdown(page: ReportPage, totals: pd.Series, weekly: TableRange, weeks: int) -> TableRange:
    """Write each line's total, its mean for a week and its share of the revenue."""
    first = page.row + 2  # as Excel counts, below the header
    addresses = {line: f"B{first + place}" for place, line in enumerate(totals.index)}
    revenue, revenue_cell = totals["revenue_usd"], addresses["revenue_usd"]
    rows = []
    for line, total in totals.items():
        tone, number, here = line_tone(line), line_number(line), addresses[line]
        source = total_formula(line, addresses) or weekly.address(_header(line), weeks)
        share = f"IF({revenue_cell}=0,0,{here}/{revenue_cell})"
        rows.append(
            [
                Cell(money_line(line), tone=tone),
                Cell(total, number, tone, source),
                Cell(total / weeks, number, tone, f"{here}/{weeks}"),
                Cell(total / revenue if revenue else 0, None, tone, share),
            ]
        )
    fields = [
        TableColumn("Line"),
        TableColumn(_TOTAL, WHOLE),
        TableColumn("A week ($)", WHOLE),
        TableColumn("Of revenue (%)", PERCENT),
    ]
    return page.table(fields, rows)


def _header(line: str) -> str:
    return f"{money_line(line)} ($)"


def _weekly(book: Book, case: Case, by_week: pd.DataFrame) -> TableRange:
    """Write the Weekly profit sheet, whose last row holds the totals."""
    leading, lines = time_fields(case, "week"), list(by_week)
    title, widths = "Revenue, costs and profit, week by week", time_widths(case) + [100] * len(lines)
    page = ReportPage(book, "Weekly profit", title, widths)
    page.text(
        "Inventory is the holding of products and the ethane sent to its tank. "
        "A decoke is charged in the week that it starts.",
        "note",
    )
    addresses = {line: f"{{row[{len(leading) + place}]}}" for place, line in enumerate(lines)}
    rows = []
    for week, usd in by_week.iterrows():
        money = [
            Cell(usd[line], tone=line_tone(line), formula=total_formula(line, addresses)) for line in lines
        ]
        rows.append([*time_cells(case, "week", week), *money])
    whole_column = f"SUM({{column[0]}}:{{column[{len(rows) - 1}]}})"
    labels = [Cell(label, tone="total") for label in ["Total", None][: len(leading)]]
    sums = [Cell(by_week[line].sum(skipna=False), tone="total", formula=whole_column) for line in lines]
    rows.append([*labels, *sums])
    fields = [TableColumn(_header(line), line_number(line) or WHOLE) for line in lines]
    return page.table([*leading, *fields], rows, frozen_columns=1)
