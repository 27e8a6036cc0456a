"""The Charts and Furnace charts sheets. Under the paper's policy they hold its Figures 4 to 16."""

import math
from typing import Any, NamedTuple

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.charts import COLOURS, Axis, Series, weekly_chart
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.plan.details.tables import Tables
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import ETHANE_ALONE_NOTE, sentence_case

_WIDTHS = [100] * 9
_LABELS = 9  # along a chart of half the page
_FURNACES_IN_A_CHART = 4
_STOCK_COLOUR, _SURPLUS_COLOUR = COLOURS[3:5]  # the same in every product's chart

_FEED, _HEAT = "Fresh feed, recycle and furnace charge", "Total heat load and furnace charge"
_TANK, _BY_PRODUCTS = "Ethane tank", "By-products out of the furnaces"
_ROUGHNESS, _CONVERSION, _LOADS = "Coil roughness", "Ethane conversion", "Load and heat load of each furnace"
# The numbers of the paper's figures that show the same as a chart of this title.
_FIGURES = {
    _ROUGHNESS: (4,),
    _FEED: (5,),
    "Ethylene": (6, 13),
    "Propane": (7, 15),
    _BY_PRODUCTS: (8,),
    _TANK: (9,),
    _HEAT: (10, 16),
    _LOADS: (11,),
    _CONVERSION: (12, 14),
}


class ChartPlace(NamedTuple):
    """Where a chart stands in the report, for a link to it."""

    title: str
    sheet: str
    address: str


def write_charts(book: Book, case: Case, plan: Plan, tables: Tables) -> dict[int, ChartPlace]:
    """Write both sheets, and return the place of each of the paper's figures, by its number."""
    places = [*_plant_charts(book, case, tables), *_furnace_charts(book, case, plan, tables)]
    return {number: place for place in places for number in _FIGURES.get(place.title, ())}


def product_chart(book: Book, case: Case, tables: Tables, name: str, title: str, labels: int = 14) -> Any:
    """Chart what is made, sold and demanded of a product, with its stock on a second axis."""
    steps, product = tables.products[name], case.product(name)
    series = [
        Series("Sold", steps, "sold_t"),
        Series("Made", steps, "made_t"),
        Series("Demand", steps, "demand_t", "dashed"),
    ]
    if product.surplus != "none":
        outlet = "burned" if product.surplus == "fuel" else "recycled"
        series.append(Series(outlet.title(), steps, f"{outlet}_t", colour=_SURPLUS_COLOUR))
    stocks = [Series("Stock (right)", steps, "stock_t", colour=_STOCK_COLOUR)]
    if product.target_stock_t is not None:
        stocks.append(Series("Stock target (right)", steps, "target_t", "dashed", _STOCK_COLOUR))
    right = (unit_of(case, "mass").axis("Stock"), *stocks)
    return weekly_chart(book, title, unit_of(case, "product").axis(), series, right, labels)


def _numbered(case: Case, title: str) -> str:
    """Put the numbers of the paper's figures before a title, under the paper's policy."""
    numbers = _FIGURES.get(title)
    if not numbers or case.settings.policy != "cyclic":
        return title
    word = "Figures" if len(numbers) > 1 else "Figure"
    return f"{word} {' and '.join(map(str, numbers))}. {title}"


def _plant_charts(book: Book, case: Case, tables: Tables) -> list[ChartPlace]:
    def plant(name: str, column: str, look: Any = "line") -> Series:
        return Series(name, tables.plant, column, look)

    def chart(title: str, axis: Axis, series: list[Series], right: Any = None) -> tuple[str, Any]:
        return title, weekly_chart(book, _numbered(case, title), axis, series, right, _LABELS)

    feed, charge = unit_of(case, "feed"), plant("Furnace charge", "charge_t")
    feeds = [
        charge,
        plant("Fresh feed", "fresh_feed_t"),
        plant("Recycle", "recycle_t"),
        plant("Feed limit", "feed_limit_t", "dashed"),
    ]
    heat = [plant("Heat load", "heat_load_gj", "bars")]
    ethane = [plant("Stock", "ethane_stock_t"), plant("Target", "ethane_target_t", "dashed")]
    gas = [
        Series(sentence_case(name), tables.streams["cracked gas"], f"{name}_t")
        for name in ("hydrogen", "methane", "propylene", "butylene", "butane", "pentane")
    ]
    gas[-1] = gas[-1]._replace(name="Pentane (gasoline)")
    upstream = [
        chart(_FEED, feed.axis(), feeds),
        chart(_HEAT, unit_of(case, "heat").axis("Heat load"), heat, (feed.axis("Charge"), charge)),
        chart(_TANK, unit_of(case, "ethane").axis(), ethane),
        chart(_BY_PRODUCTS, unit_of(case, "product").axis(), gas),
    ]

    downstream = []
    for name in PRODUCTS:
        title = sentence_case(name)
        downstream.append((title, product_chart(book, case, tables, name, _numbered(case, title), _LABELS)))
    bars = unit_of(case, "demethanizer")
    low, high = bars.of(case.plant.min_demethanizer_bar - 1), bars.of(case.plant.max_demethanizer_bar + 1)
    pressure = Axis(f"Demethanizer ({bars.name})", "0.0", low, high)
    steam = Axis("Dilution steam (kg/kg)", "0.00"), plant("Dilution steam (right)", "dilution_kg_per_kg")
    downstream.append(chart("Plant settings", pressure, [plant("Demethanizer", "demethanizer_bar")], steam))

    page = ReportPage(book, "Charts", "Plant charts", _WIDTHS, portrait=True)
    if case.feeds:
        page.text(ETHANE_ALONE_NOTE, "note")
    places = []
    for heading, titled in (("Feed and furnaces", upstream), ("Products and settings", downstream)):
        page.heading(heading)
        titles, charts = zip(*titled, strict=True)
        for title, address in zip(titles, page.charts(charts), strict=True):
            places.append(ChartPlace(title, page.name, address))
    return places


def _furnace_charts(book: Book, case: Case, plan: Plan, tables: Tables) -> list[ChartPlace]:
    furnaces = list(tables.furnaces.values())
    chart_count = math.ceil(len(furnaces) / _FURNACES_IN_A_CHART)
    size = math.ceil(len(furnaces) / chart_count)
    groups = [furnaces[first : first + size] for first in range(0, len(furnaces), size)]

    page = ReportPage(book, "Furnace charts", "Furnace charts", _WIDTHS, portrait=True)
    places = []
    for title, column, axis in (
        (_ROUGHNESS, "roughness", Axis("Roughness", "0.0000")),
        ("Conversion" if case.feeds else _CONVERSION, "conversion_fraction", _conversion_axis(case, plan)),
        ("Coil inlet pressure", "inlet_bar", _pressure_axis(case, plan)),
    ):
        page.heading(_numbered(case, title))
        lines = [[Series(steps.cell("Furnace"), steps, column) for steps in group] for group in groups]
        charts = [weekly_chart(book, title, axis, series, labels=_LABELS) for series in lines]
        places.append(ChartPlace(title, page.name, page.charts(charts)[0]))
    address = page.heading(_numbered(case, _LOADS))
    page.charts([_load_chart(book, case, steps) for steps in furnaces], height=260)
    return [*places, ChartPlace(_LOADS, page.name, address)]


def _conversion_axis(case: Case, plan: Plan) -> Axis:
    """Return one scale for all the furnaces' conversions, in steps of two points."""
    lowest = min(furnace.min_conversion for furnace in case.furnaces)
    highest = max(furnace.max_conversion for furnace in case.furnaces)
    if case.feed_yields:
        planned = plan.furnaces.query("state == 'run'")["conversion_fraction"].dropna()
        lowest, highest = min([lowest, *planned]), max([highest, *planned])
    low, high = math.floor(50 * lowest - 0.5) / 50, math.ceil(50 * highest + 0.5) / 50
    return Axis("Conversion", "0%", max(low, 0), min(high, 1))


def _pressure_axis(case: Case, plan: Plan) -> Axis:
    """Return one scale for all the furnaces' inlet pressures, in steps of half a bar."""
    unit, bars = unit_of(case, "coil"), plan.furnaces["inlet_bar"]
    bars = bars[bars.between(0, math.inf, inclusive="neither")]
    if bars.empty:
        return Axis(unit.name, "0.0", None, None)
    low, high = math.floor(2 * bars.min()) / 2, math.floor(2 * bars.max() + 1) / 2
    return Axis(unit.name, "0.0", unit.of(low), unit.of(high))


def _load_chart(book: Book, case: Case, steps: TableRange) -> Any:
    loads = [Series("Load", steps, "load_t", "bars")]
    heat = unit_of(case, "heat").axis(), Series("Heat load (right)", steps, "heat_load_gj")
    return weekly_chart(book, steps.cell("Furnace"), unit_of(case, "load").axis(), loads, heat, _LABELS)
