"""The table that sets the paper's big-M, Pyomo's big-M and Pyomo's hull side by side."""

from gdp_furnaces.examples.paper_cases import PUBLISHED_SIZE
from gdp_furnaces.excel.writing.columns import FINE_PERCENT, HUNDREDTHS, WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import ReportPage
from gdp_furnaces.report.comparison.findings import above, below_the_plan, bm5_caution
from gdp_furnaces.report.plan.details.profit import ProfitCells
from gdp_furnaces.report.words import FORMULATION_LABELS, PUBLISHED_SIZE_NOTE
from gdp_furnaces.results.checks import VERIFIED, Verification, same_profit
from gdp_furnaces.results.solution import Result

# The formulas of `_column` count these rows from 0.
_ROWS = (
    "Name in --formulation",
    "Continuous variables",
    "Binary variables",
    "Constraints",
    "This plan's profit ($)",
    "Relaxation ($)",
    "Relaxation above this plan ($)",
    "Relaxation above this plan (%)",
    "Profit at this schedule ($)",
    "Difference from this plan ($)",
)


def write_formulations(
    page: ReportPage, result: Result, verification: Verification, profit: ProfitCells
) -> None:
    """Write each formulation's size, relaxation and profit at the plan's schedule, with how to read them."""
    page.heading(
        "The three formulations, side by side",
        "Each was solved by itself with this plan's decokes fixed, so the profits should agree. A relaxation "
        "lets the binaries lie between 0 and 1, with no decoke fixed: the lower it is, the tighter.",
    )
    columns = [_column(name, verification, profit.total("profit_usd")) for name in VERIFIED]
    published = [None, *PUBLISHED_SIZE.values()]
    published += [None] * (len(_ROWS) - len(published))
    fields = [
        TableColumn("Formulation", pixels=250),
        *(TableColumn(FORMULATION_LABELS[name], WHOLE, 150) for name in VERIFIED),
        TableColumn("Published", WHOLE),
    ]
    page.table(fields, zip(_ROWS, *columns, published, strict=True))
    for text in below_the_plan(verification.relaxations_usd, result.profit_usd):
        page.text(text, "warn")
    page.text(PUBLISHED_SIZE_NOTE, "note")
    for text in bm5_caution(verification.relaxations_usd, verification.ethylene_bm5_t):
        page.text(text, "note")


def _column(name: str, verification: Verification, plan_profit: Cell) -> list[object]:
    """Return one formulation's cells, in the order of `_ROWS`."""
    profit = plan_profit.amount
    cells: list[object] = [name]

    if size := verification.sizes.get(name):
        cells += [size.variables - size.binaries, size.binaries, size.constraints]
    else:
        cells += [Cell("not built", tone="warn"), None, None]
    cells.append(plan_profit._replace(number=HUNDREDTHS))

    bound = verification.relaxations_usd.get(name)
    if bound is None:
        cells += [Cell("not reached", tone="warn"), None, None]
    else:
        cells += [
            Cell(bound, HUNDREDTHS),
            Cell(bound - profit, HUNDREDTHS, formula="{column[5]}-{column[4]}"),
            Cell(above(bound, profit), FINE_PERCENT, formula="{column[6]}/MAX(ABS({column[4]}),1)"),
        ]

    solved = verification.at_schedule.get(name)
    if solved is None:
        return [*cells, Cell("not solved", tone="warn"), None]
    tone = "good" if same_profit(solved.profit_usd, profit) else "warn"
    difference = round(solved.profit_usd - profit, 2) + 0.0  # the sum turns -0.0 into 0.0
    return [
        *cells,
        Cell(solved.profit_usd, HUNDREDTHS),
        Cell(difference, HUNDREDTHS, tone, formula="ROUND({column[8]}-{column[4]},2)"),
    ]
