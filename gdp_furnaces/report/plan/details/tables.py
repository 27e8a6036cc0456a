"""The Furnaces, Plant, Streams and Inventory sheets, which hold the plan's figures for each time step."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.chemistry import COMPONENTS, PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.columns import ROUGHNESS, TENTHS, THOUSANDTHS, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.plan import STREAMS, Plan
from gdp_furnaces.report.plan.analysis.limits import capacities, tmt_limits
from gdp_furnaces.report.units import Figure, unit_of
from gdp_furnaces.report.weeks import time_cells, time_fields, time_widths
from gdp_furnaces.report.words import ETHANE_ALONE_NOTE, NOTICEABLE_T, sentence_case, state_words

FURNACE_FIELDS = {
    "state": Figure("State"),
    "feed": Figure("Feed"),
    "load_t": Figure("Load", "load"),
    "severity": Figure("Severity", number="[<10]0.000;0.0"),
    "conversion_fraction": Figure("Ethane conversion (%)", number="0.00%"),
    "tmt_c": Figure("TMT", "tmt"),
    "max_tmt_c": Figure("Maximum TMT", "tmt"),
    "roughness": Figure("Roughness", number=ROUGHNESS),
    "max_roughness": Figure("Maximum roughness", number=ROUGHNESS),
    "age_weeks": Figure("Heat clock (weeks)", number=TENTHS),
    "inlet_bar": Figure("Coil inlet", "coil"),
    "outlet_bar": Figure("Coil outlet", "coil"),
    "heat_load_gj": Figure("Heat load", "heat"),
    **{f"{name}_out_t": Figure(f"{sentence_case(name)} out", "product") for name in COMPONENTS},
    "fuel_oil_out_t": Figure("Fuel oil out", "product"),
}
PLANT_FIELDS = {
    "furnaces_down": Figure("Furnaces off feed", number="0"),
    "fresh_feed_t": Figure("Fresh feed", "feed"),
    "feed_limit_t": Figure("Feed limit", "feed"),
    "recycle_t": Figure("Recycle", "feed"),
    "to_ethane_tank_t": Figure("To ethane tank", "feed"),
    "from_ethane_tank_t": Figure("From ethane tank", "feed"),
    "charge_t": Figure("Furnace charge", "feed"),
    "recycle_burned_t": Figure("Recycle burned", "feed"),
    "fuel_oil_t": Figure("Fuel oil", "product"),
    "compressor_t": Figure("Compressor", "compressor"),
    "compressor_limit_t": Figure("Compressor limit", "compressor"),
    "splitter_t": Figure("C2 splitter", "splitter"),
    "splitter_limit_t": Figure("C2 splitter limit", "splitter"),
    "ethylene_recycle_t": Figure("Ethylene recycle", "feed"),
    "ethane_stock_t": Figure("Ethane stock", "ethane"),
    "ethane_target_t": Figure("Ethane target", "ethane"),
    "dilution_kg_per_kg": Figure("Dilution steam (kg/kg)", number=THOUSANDTHS),
    "demethanizer_bar": Figure("Demethanizer", "demethanizer"),
    "ethylene_ratio_mol_per_mol": Figure("Ethylene to ethane (mol/mol)", number=THOUSANDTHS),
    "heat_load_gj": Figure("Heat load", "heat"),
    "furnace_fuel_gj": Figure("Furnace fuel", "heat"),
    "boiler_fuel_gj": Figure("Boiler fuel", "heat"),
    "residue_gas_gj": Figure("Residue gas", "heat"),
}


class Tables(NamedTuple):
    """Where the rows of each furnace, stream and product stand, for charts and formulas to refer to.

    A column can be asked for by its header, or by its name in the plan.
    """

    furnaces: dict[str, TableRange]
    plant: TableRange
    streams: dict[str, TableRange]
    products: dict[str, TableRange]


def furnaces_down(plan: Plan) -> pd.Series:
    """Count the furnaces that are off feed in each time step."""
    return (plan.furnaces["state"] != "run").groupby(level=1).sum()


def product_flows(*cases: Case) -> dict[str, str]:
    """Return the columns of the products' table that these plants use, with their labels."""
    outlets = {product.surplus for case in cases for product in case.products}
    if "recycle" in outlets and any(case.has_feeds for case in cases):  # what no furnace takes is burned
        outlets.add("fuel")
    flows = ["made", "demand", "sold", "unmet"]
    flows += [flow for outlet, flow in (("fuel", "burned"), ("recycle", "recycled")) if outlet in outlets]
    return {f"{flow}_t": flow.title() for flow in flows}


def write_tables(book: Book, case: Case, plan: Plan) -> Tables:
    """Write the four sheets, and return where their rows stand."""
    return Tables(
        _furnaces(book, case, plan),
        _plant(book, case, plan),
        _streams(book, case, plan),
        _inventory(book, case, plan),
    )


def _furnaces(book: Book, case: Case, plan: Plan) -> dict[str, TableRange]:
    names, limits = plan.furnaces.index.get_level_values("furnace"), tmt_limits(case)
    table = plan.furnaces.assign(
        max_tmt_c=names.map({name: case.furnace(name).max_tmt_c for name in limits}).astype(float),
        max_roughness=names.map({f.name: f.max_roughness for f in case.furnaces if f.name not in limits}),
    )
    of_a_run = ["conversion_fraction", "severity", "inlet_bar", "outlet_bar", "tmt_c"]
    table.loc[table["state"] != "run", of_a_run] = None
    figures = FURNACE_FIELDS
    if case.has_feeds:
        figures = figures | {"conversion_fraction": Figure("Conversion (%)", number="0.00%")}
    else:
        table = table.drop(columns=["feed", "severity"])
    table["state"] = [
        word if state == "run" else Cell(word, tone=state)
        for state, word in zip(table["state"], state_words(case, plan), strict=True)
    ]
    if case.step_days == 1:  # a year of every furnace's every component would double the file
        table = table.drop(columns=[f"{name}_out_t" for name in COMPONENTS if name != "ethylene"])
    note = "A furnace that is off feed has no conversion or pressure."
    listed = [furnace.name for furnace in case.furnaces]
    return _sheet(book, case, ("Furnaces", note, "Furnace"), listed, table, figures)


def _plant(book: Book, case: Case, plan: Plan) -> TableRange:
    limits = {f"{each.kind}_limit_t": each.limit for each in capacities(case, plan)}
    table = plan.plant.assign(
        furnaces_down=furnaces_down(plan), ethane_target_t=case.plant.ethane_target_t, **limits
    )
    lacking = [f"{kind}_t" for kind in ("compressor", "splitter") if f"{kind}_limit_t" not in limits]
    if not case.plant.ethylene_recycle_share:
        lacking.append("ethylene_recycle_t")
    table = table.drop(columns=lacking)
    note = f"The stock is at the {case.settings.time_step}'s end."
    if case.feeds:
        note += f" {ETHANE_ALONE_NOTE}"
    return _sheet(book, case, ("Plant", note, ""), [""], pd.concat({"": table}), PLANT_FIELDS)[""]


def _streams(book: Book, case: Case, plan: Plan) -> dict[str, TableRange]:
    names, steps = (plan.streams.index.get_level_values(level) for level in (0, 1))
    table = plan.streams.groupby([names, steps.map(case.week_of).rename("week")]).mean()
    table["total_t"] = table.sum(axis=1)
    note = (
        "These are weekly means. The C2 splitter's feed is the deethanizer's top with its acetylene "
        "hydrogenated. Residue gas is the demethanizer's top, less the hydrogen for that."
    )
    if case.feeds:
        note += f" {ETHANE_ALONE_NOTE}"
    figures = {f"{name}_t": Figure(sentence_case(name), "product") for name in ("total", *COMPONENTS)}
    return _sheet(book, case, ("Streams", note, "Stream"), list(STREAMS), table, figures)


def _inventory(book: Book, case: Case, plan: Plan) -> dict[str, TableRange]:
    products = [case.product(name) for name, _ in plan.products.index]
    table = plan.products.assign(capacity_t=[product.max_stock_t for product in products])
    table["target_t"] = pd.Series([product.target_stock_t for product in products], table.index, float)
    figures = {column: Figure(label, "product") for column, label in product_flows(case).items()}
    stocks = {"stock_t": "Closing stock", "target_t": "Stock target", "capacity_t": "Tank capacity"}
    figures |= {column: Figure(label, "mass") for column, label in stocks.items()}
    note = "Products include their impurities. The ethane tank is on the Plant sheet."
    return _sheet(book, case, ("Inventory", note, "Product"), list(PRODUCTS), table, figures)


def _sheet(
    book: Book,
    case: Case,
    labels: tuple[str, str, str],
    names: list[str],
    table: pd.DataFrame,
    figures: Mapping[str, Figure],
) -> dict[str, TableRange]:
    """Write one sheet, with a run of rows for each of `names`, and return where each run stands.

    `labels` are the sheet's name, its note and the header over the names. A column that the table lacks is
    left out, and so is an optional one that is empty.
    """
    sheet, note, entity = labels
    step = table.index.names[1]
    numbers = case.steps if step == "day" else case.week_numbers
    table = table.reindex(pd.MultiIndex.from_product([names, numbers]))
    optional = {"tmt_c": "max_tmt_c", **{name: name for name in ("max_tmt_c", "max_roughness", "target_t")}}
    fields, columns = {}, []
    for name, figure in figures.items():
        if name not in table or (name in optional and table[optional[name]].isna().all()):
            continue
        unit = unit_of(case, figure.kind) if figure.kind else None
        fields[name] = unit.field(figure.label) if unit else TableColumn(figure.label, figure.number)
        values = unit.of(table[name]) if unit else table[name]
        columns.append(values.astype(object).where(values.notna(), None).tolist())
        if name == "unmet_t":
            short = table[name] >= NOTICEABLE_T
            columns[-1] = [Cell(t, tone="warn") if s else t for t, s in zip(columns[-1], short, strict=True)]

    named = int(bool(entity))
    widths = [names_pixels(names, 100) + 10] * named + time_widths(case)
    widths += [names_pixels(field.header.split(), 78) + 6 for field in fields.values()]
    page = ReportPage(book, sheet, f"{sheet}, {step} by {step}", widths, portrait=sum(widths) < 1050)
    page.text(note, "note")
    times = {number: time_cells(case, step, number) for number in numbers}
    rows = (
        [*[name] * named, *times[at], *row] for (name, at), *row in zip(table.index, *columns, strict=True)
    )
    headers = [*[TableColumn(entity)] * named, *time_fields(case, step), *fields.values()]
    written = page.table(headers, rows, frozen_columns=1 + named, filtered=True)
    written.columns.update({name: written.columns[field.header] for name, field in fields.items()})
    return {name: written.part(place, len(numbers)) for place, name in enumerate(names)}
