"""The Schedule sheet, which is a Gantt chart on one page."""

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.columns import Cell, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.weeks import SCHEDULE_KEY, furnace_tiles, gantt_widths, grid
from gdp_furnaces.report.words import scope


def write_schedule(book: Book, case: Case, plan: Plan) -> None:
    """Write the chart. By the week, it also shows each furnace's feed and the crews in use."""
    widths = gantt_widths(case, names_pixels([furnace.name for furnace in case.furnaces], 115), 36)
    lines = (len(case.furnaces) + 4) * len(case.steps) / (len(widths) - 1)
    page = ReportPage(book, "Schedule", "Schedule", widths, portrait=lines > 40)
    page.sheet.freeze_panes(0, 1)
    if case.step_days == 1:
        page.text(f"{scope(case)}. {SCHEDULE_KEY}", "note")
        grid(page, case, furnace_tiles(case, plan))
    else:
        unit = unit_of(case, "load")
        page.text(f"{scope(case)}. {SCHEDULE_KEY} The figure is its feed, in {unit.name}.", "note")
        cleaning = (plan.furnaces["state"] == "cleanup").groupby(level="week").sum()
        crews = [
            ("Under decoke", [Cell(cleaning[week], tone="total") for week in case.steps]),
            ("Crew limit", [Cell(case.crews_in(week), tone="note") for week in case.steps]),
        ]
        loads = unit.of(plan.furnaces["load_t"])
        grid(page, case, furnace_tiles(case, plan, loads, "[<10]0.00;[<100]0.0;0") + crews)
    page.fit_on_one_page()
