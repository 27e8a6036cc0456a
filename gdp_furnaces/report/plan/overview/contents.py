"""Which sheets a plan's report has, in what order, and the linked list of them on its first page."""

from gdp_furnaces.excel.writing.columns import TableColumn, link
from gdp_furnaces.excel.writing.page import ReportPage
from gdp_furnaces.report.plan.overview.coils import coils_sheet
from gdp_furnaces.report.plan.overview.warnings import Groups
from gdp_furnaces.results.solution import Result

# Under the paper's policy the report opens with these sheets, in this order. The free policy has none.
_VERIFICATION = {
    "Verification": "This plan's money and profiles beside those of the paper's formulation",
    "Disjuncts": "Each furnace's cycle and state by week, beside the paper's z and y",
    "Equations": "The plan's residual in each of the paper's equations 1 to 60",
    "Verification by week": "Both plans' profit, ethylene, charge and heat load in each week",
    "Published": "The paper's results, schedule and findings beside this plan's",
    "Tables and figures": "The paper's Tables 1 to 4, and a link to each of its Figures 4 to 16",
    "This week": "The next decokes, and how to run each furnace in the first week",
}
_PLAN = {
    "Schedule": "Every furnace's state and feed in each time step",
    "TMT": "Each furnace's tube metal temperature against its limit",
    "Roughness": "Each furnace's coil roughness against its limit",
    "Outlook": "Products, capacities and the search, over the whole horizon",
    "Decokes": "Every decoke in order of time, and what set its date",
    "Feeds": "Each feed's use, margin and break-even price, and what was made of its yield table",
    "Warnings": "Every warning, worst first",
    "Advice": "What easing a limit is worth, other good schedules, and what ends each run",
    "Profit": "Each revenue and cost",
    "Weekly profit": "Each revenue and cost in each week",
    "Price times tonnes": "The sales, feed and fuel worked out again by Excel's formulas",
    "Charts": "The plant's feed, heat load, tanks and products",
    "Furnace charts": "Each furnace's roughness, conversion, pressure, load and heat load",
    "Furnaces": "The figures of each furnace in each time step",
    "Plant": "The figures of the whole plant in each time step",
    "Streams": "The components of each stream in each week",
    "Inventory": "What is made, sold and stored of each product",
    "Audit": "The independent checks of the plan, with their residuals",
    "Added constraints": "The constraints that were added in Python, and whether the plan keeps them",
    "Inputs": "Every input as it was read, and where its value came from",
    "Versions": "The software that made this report",
}


def sheets_of(result: Result, warnings: Groups) -> dict[str, str]:
    """Return the sheets that follow Summary in this result's report, in order, with what each holds."""
    case, verification = result.case, result.verification
    cyclic = case.settings.policy == "cyclic"
    present = {
        "Disjuncts": verification and verification.at_schedule,
        "Equations": verification,
        "Verification by week": verification and verification.paper_plan,
        "Published": case.references or result.published,
        "TMT": coils_sheet(case) == "TMT",
        "Roughness": coils_sheet(case) == "Roughness",
        "Warnings": any(len(texts) > 1 for texts in warnings.values()),
        "Advice": result.advice or result.own_plan,
        "Added constraints": result.added,
        "Feeds": case.has_feeds,
        "Price times tonnes": cyclic,
    }
    sheets = _VERIFICATION | _PLAN if cyclic else _PLAN
    return {name: holds for name, holds in sheets.items() if present.get(name, True)}


def write_contents(page: ReportPage, sheets: dict[str, str]) -> None:
    """Write the list of sheets, each with a link to it."""
    page.heading("The sheets of this report")
    rows = ([link(name, f"'{name}'!A1"), holds] for name, holds in sheets.items())
    page.table([TableColumn("", pixels=170), TableColumn("", pixels=sum(page.widths))], rows)
