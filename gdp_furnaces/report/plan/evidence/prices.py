"""The Price times tonnes sheet, whose formulas work out the sales, feed and fuel again in Excel."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.columns import HUNDREDTHS, TENTHS, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.plan.details.profit import ProfitCells
from gdp_furnaces.report.plan.details.tables import Tables
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import money_line

_KG_PER_T = 1000


class _PricedLine(NamedTuple):
    """A line of the profit that is a price times a quantity. Its cells are by week."""

    line: str
    unit: str
    quantities: list[Cell]
    prices: list[float]


def write_prices(book: Book, case: Case, plan: Plan, tables: Tables, profit: ProfitCells) -> None:
    """Write the quantities, the prices and their products, and compare each total with the Profit sheet."""
    lines = list(_priced_lines(case, plan, tables))
    widths = [140, *[105] * len(lines)]
    page = ReportPage(book, "Price times tonnes", "Price times tonnes", widths, portrait=True)
    page.sheet.freeze_panes(0, 1)
    page.text(
        "The Profit sheet has the solver's figures. Here Excel works out the lines that are a price times a "
        "quantity, so that you can trace them. The Audit sheet checks the other lines too.",
        "note",
    )

    def by_week(headers: list[str], number: str, rows: list[list]) -> TableRange:
        return page.table([TableColumn("Week"), *(TableColumn(header, number) for header in headers)], rows)

    labels = [f"Week {week}" for week in case.week_numbers]
    page.heading("Quantities", "These are taken from the Inventory and Plant sheets.")
    amounts = [f"{money_line(each.line)} ({each.unit})" for each in lines]
    rows = [list(row) for row in zip(labels, *(each.quantities for each in lines), strict=True)]
    quantities = by_week(amounts, TENTHS, rows)

    page.heading("Prices", "These are the workbook's prices in each week.")
    rates = [f"{money_line(each.line)} ($/{each.unit})" for each in lines]
    rows = [list(row) for row in zip(labels, *(each.prices for each in lines), strict=True)]
    prices = by_week(rates, "#,##0.00##", rows)

    columns = []
    for each, amount, rate in zip(lines, amounts, rates, strict=True):
        formulas = [
            f"{quantities.address(amount, row)}*{prices.address(rate, row)}" for row in range(case.horizon)
        ]
        columns.append(_money_column(each, formulas, profit.total(each.line)))
    page.heading("Price times quantity")
    labels += ["Total", "On the Profit sheet", "Difference"]
    rows = [list(row) for row in zip(labels, *columns, strict=True)]
    by_week([f"{money_line(each.line)} ($)" for each in lines], HUNDREDTHS, rows)


def _money_column(priced: _PricedLine, formulas: list[str], reported: Cell) -> list[Cell]:
    """Return one line's money in each week, then its total, the reported total and their difference."""
    money = [cell.amount * price for cell, price in zip(priced.quantities, priced.prices, strict=True)]
    weeks, total = len(money), sum(money)
    difference = round(total - reported.amount, 2) + 0.0  # the sum turns -0.0 into 0.0
    return [
        *(Cell(usd, formula=formula) for usd, formula in zip(money, formulas, strict=True)),
        Cell(total, tone="total", formula=f"SUM({{column[0]}}:{{column[{weeks - 1}]}})"),
        reported,
        Cell(
            difference,
            tone="good" if abs(difference) < 1 else "warn",
            formula=f"ROUND({{column[{weeks}]}}-{{column[{weeks + 1}]}},2)",
        ),
    ]


def _priced_lines(case: Case, plan: Plan, tables: Tables) -> Iterator[_PricedLine]:
    def quantities(values: pd.DataFrame, written: TableRange, column: str, kind: str) -> list[Cell]:
        """Refer to a column of another sheet, and undo the user's unit there."""
        scale = unit_of(case, kind).scale
        undo = "" if scale == 1 else f"/{scale!r}"
        return [
            Cell(value, formula=written.address(column, row) + undo)
            for row, value in enumerate(values[column])
        ]

    def prices(in_week: Callable[[int], float], factor: float = 1) -> list[float]:
        return [factor * in_week(week) for week in case.week_numbers]

    for name in PRODUCTS:
        sold = quantities(plan.products.loc[name], tables.products[name], "sold_t", "product")
        yield _PricedLine(
            f"{name}_sales_usd", "t", sold, prices(partial(case.price_usd_per_kg, name), _KG_PER_T)
        )
    of_plant = partial(quantities, plan.plant, tables.plant)
    gas_prices = [case.plant.residue_gas_price_usd_per_gj] * case.horizon
    yield _PricedLine("residue_gas_usd", "GJ", of_plant("residue_gas_gj", "heat"), gas_prices)
    feed_prices = prices(case.feed_price_usd_per_kg, _KG_PER_T)
    yield _PricedLine("feed_usd", "t", of_plant("fresh_feed_t", "feed"), feed_prices)
    for user in ("furnace", "boiler"):
        fuel = of_plant(f"{user}_fuel_gj", "heat")
        yield _PricedLine(f"{user}_fuel_usd", "GJ", fuel, prices(case.fuel_price_usd_per_gj))
