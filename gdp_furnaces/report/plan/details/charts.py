"""The Charts and Furnace charts sheets. Under the cyclic policy they answer Figures 4-16 of the paper."""

import math
from typing import Any

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.charts import Axis, Series, weekly_chart
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.plan.details.tables import Tables
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import sentence_case

_WIDTHS = [100] * 11
_LABELS = 9  # along a chart of half the page


def product_chart(book: Book, case: Case, tables: Tables, name: str, labels: int = 14) -> Any:
    steps, product = tables.products[name], case.product(name)
    series = [Series("Sold", steps, "sold_t"), Series("Made", steps, "made_t")]
    series.append(Series("Demand", steps, "demand_t", "dashed"))
    if product.surplus != "none":
        outlet = "burned" if product.surplus == "fuel" else "recycled"
        series.append(Series(outlet.title(), steps, f"{outlet}_t"))
    stocks = [Series("Stock (right)", steps, "stock_t")]
    if product.target_stock_t is not None:
        stocks.append(Series("Stock target (right)", steps, "target_t", "dashed"))
    right = (unit_of(case, "mass").axis("Stock"), *stocks)
    return weekly_chart(book, sentence_case(name), unit_of(case, "product").axis(), series, right, labels)


def _as_in(case: Case, figures: str) -> str:
    return f"As in the paper's {figures}." if figures and case.settings.policy == "cyclic" else ""


def write_plant_charts(book: Book, case: Case, tables: Tables) -> None:
    def plant(name: str, column: str, look: Any = "line") -> Series:
        return Series(name, tables.plant, column, look)

    def chart(title: str, axis: Axis, series: list[Series], right: Any = None) -> Any:
        return weekly_chart(book, title, axis, series, right, _LABELS)

    feed, bars = unit_of(case, "feed"), unit_of(case, "demethanizer")
    charge = plant("Furnace charge", "charge_t")
    feeds = [charge, plant("Fresh feed", "fresh_feed_t"), plant("Recycle", "recycle_t")]
    feeds.append(plant("Feed limit", "feed_limit_t", "dashed"))
    ethane = [plant("Stock", "ethane_stock_t"), plant("Target", "ethane_target_t", "dashed")]
    gas = [
        Series(sentence_case(name), tables.streams["cracked gas"], f"{name}_t")
        for name in ("hydrogen", "methane", "propylene", "butylene", "butane", "pentane")
    ]
    gas[-1] = gas[-1]._replace(name="Pentane (gasoline)")
    heat = unit_of(case, "heat").axis("Heat load"), [plant("Heat load", "heat_load_gj", "bars")]
    low, high = bars.of(case.plant.min_demethanizer_bar - 1), bars.of(case.plant.max_demethanizer_bar + 1)
    pressure = Axis(f"Demethanizer ({bars.name})", "0.0", low, high)
    settings = Axis("Dilution steam (kg/kg)", "0.00"), plant("Dilution steam", "dilution_kg_per_kg")

    page = ReportPage(book, "Charts", "Plant charts", _WIDTHS, portrait=True)
    page.heading("Feed and furnaces", _as_in(case, "Figures 5, 8, 9, 10 and 16"))
    charts = [
        chart("Fresh feed, recycle and furnace charge", feed.axis(), feeds),
        chart("Total heat load and furnace charge", *heat, (feed.axis("Charge"), charge)),
        chart("Ethane tank", unit_of(case, "ethane").axis(), ethane),
        chart("By-products out of the furnaces", unit_of(case, "product").axis(), gas),
    ]
    page.charts(charts)
    page.heading("Products and settings", _as_in(case, "Figures 6 and 13 (ethylene), 7 and 15 (propane)"))
    charts = [product_chart(book, case, tables, name, _LABELS) for name in PRODUCTS]
    charts.append(chart("Plant settings", pressure, [plant("Demethanizer", "demethanizer_bar")], settings))
    page.charts(charts)
    page.fit_on_one_page()


def write_furnace_charts(book: Book, case: Case, plan: Plan, tables: Tables) -> None:
    furnaces, coil = list(tables.furnaces.values()), unit_of(case, "coil")
    size = math.ceil(len(furnaces) / math.ceil(len(furnaces) / 4))
    groups = [furnaces[first : first + size] for first in range(0, len(furnaces), size)]
    low = max(math.floor(50 * min(f.min_conversion for f in case.furnaces) - 0.5) / 50, 0)
    high = min(math.ceil(50 * max(f.max_conversion for f in case.furnaces) + 0.5) / 50, 1)
    least, most = (None if bar is None else coil.of(bar) for bar in _half_bars(plan))

    page = ReportPage(book, "Furnace charts", "Furnace charts", _WIDTHS, portrait=True)
    for title, figures, column, axis in (
        ("Coil roughness", "Figure 4", "roughness", Axis("Roughness", "0.0000")),
        (
            "Ethane conversion",
            "Figures 12 and 14",
            "conversion_fraction",
            Axis("Conversion", "0%", low, high),
        ),
        ("Coil inlet pressure", "", "inlet_bar", Axis(coil.name, "0.0", least, most)),
    ):
        page.heading(title, _as_in(case, figures))
        lines = [[Series(steps.cell("Furnace"), steps, column) for steps in group] for group in groups]
        page.charts([weekly_chart(book, title, axis, series, labels=_LABELS) for series in lines])
    page.heading("Load and heat load of each furnace", _as_in(case, "Figure 11"))
    page.charts([_load_chart(book, case, steps) for steps in furnaces], height=220)


def _half_bars(plan: Plan) -> tuple[float | None, float | None]:
    """One scale for all the furnaces' pressures."""
    bars = plan.furnaces["inlet_bar"]
    bars = bars[bars.between(0, math.inf, inclusive="neither")]
    return (math.floor(2 * bars.min()) / 2, math.floor(2 * bars.max() + 1) / 2) if len(bars) else (None, None)


def _load_chart(book: Book, case: Case, steps: TableRange) -> Any:
    load = unit_of(case, "load").axis(), [Series("Load", steps, "load_t", "bars")]
    heat = unit_of(case, "heat").axis(), Series("Heat load (right)", steps, "heat_load_gj")
    return weekly_chart(book, steps.cell("Furnace"), *load, heat, _LABELS)
