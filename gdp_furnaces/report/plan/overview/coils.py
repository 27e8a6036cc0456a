"""The TMT sheet, which shows each furnace against the limit that ends its runs.

If no furnace has a TMT, the sheet is named Roughness.
"""

import math

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.charts import Axis, Series, weekly_chart
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.plan.analysis.limits import tmt_limits
from gdp_furnaces.report.plan.details.tables import Tables
from gdp_furnaces.report.units import unit_of

_LINES_ON_A_PAGE = 57


def coils_sheet(case: Case) -> str:
    """Return the name that the sheet has for this case."""
    return "TMT" if tmt_limits(case) else "Roughness"


def write_coils(book: Book, case: Case, plan: Plan, tables: Tables) -> None:
    """Write a chart for each furnace, all on one scale and on one printed page."""
    limits, unit = tmt_limits(case), unit_of(case, "tmt")
    what = "Tube metal temperature" if limits else "Coil roughness"
    page = ReportPage(book, coils_sheet(case), f"{what} against its limit", [100] * 9, portrait=True)
    note = "The dashed line is the limit."
    if any(case.furnace(name).tmt_margin_k for name in limits):
        note += " The plan stays below it by the TMT margin."
    if limits:
        note += " A gap is time off feed."
    if 0 < len(limits) < len(case.furnaces):
        note += " A furnace with no TMT shows its roughness."
    page.text(note, "note")
    # One scale for all, so that the furnaces can be compared.
    maxima = (case.furnace(name).max_tmt_c or 0 for name in limits)
    temperatures = [unit.of(value) for value in (*plan.furnaces["tmt_c"], *maxima) if value > 0]
    low, high = (50 * math.floor(end(temperatures, default=0) / 50) for end in (min, max))
    hot = Axis(f"TMT ({unit.name})", "0", low, high + 50), "tmt_c", "max_tmt_c"
    rough = Axis("Roughness", "0.000"), "roughness", "max_roughness"
    charts = []
    for name, steps in tables.furnaces.items():
        axis, value, limit = hot if name in limits else rough
        series = [Series(axis.title, steps, value), Series("Limit", steps, limit, "dashed")]
        charts.append(weekly_chart(book, steps.cell("Furnace"), axis, series, labels=7))
        charts[-1].set_legend({"none": True})
    across = 1 if len(charts) <= 4 else 2 if len(charts) <= 12 else 3
    lines_for_each = _LINES_ON_A_PAGE // math.ceil(len(charts) / across)
    page.charts(charts, across, height=20 * min(max(lines_for_each, 9), 15))
    page.fit_on_one_page()
