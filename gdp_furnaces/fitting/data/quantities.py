"""Lists the quantities that can be read from a plant's data, and the names that plants give them."""

import re
from collections.abc import Mapping
from statistics import fmean

from gdp_furnaces.case.chemistry import COMPONENTS, PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import INNER_SHARE, NOT_NEGATIVE, POSITIVE, Field, Range, text
from gdp_furnaces.case.names import folded

UNMEASURED, AGE_UNKNOWN = "not measured", "a coil at the reference roughness"
TANKS = ("ethane", *PRODUCTS)
_PRESSURE = Range(0, 50, above=True)


def optional(name: str, label: str, unit: str, within: Range, blank: str = UNMEASURED) -> Field:
    return Field(name, label, unit, range=within, default=None, blank=blank)


FURNACE = text("furnace", "Furnace", "", default=None, blank="an average furnace")
LOAD = optional("load_t", "Load", "t/week", NOT_NEGATIVE, "nothing can be fitted")
CONVERSION = optional(
    "conversion", "Conversion", "fraction", INNER_SHARE, "the reference; no yield is fitted"
)
TMT = optional("tmt_c", "TMT", "°C", Range(600, 1300))
STEAM = optional("steam_t", "Steam", "t/week", NOT_NEGATIVE)
STOCK = optional("stock_t", "Stock", "t", NOT_NEGATIVE)
FEED = optional("feed_place", "Feed type", "", NOT_NEGATIVE)  # a name, held as its place among the feeds
AGES = (
    optional("weeks_on_line", "Weeks on line", "weeks", Range(0, 1000), AGE_UNKNOWN),
    optional("roughness", "Roughness", "", Range(0, 1, above=True), AGE_UNKNOWN),
)
OPERATION = (
    optional("dilution", "Dilution", "kg/kg", Range(0, 10), "the reference dilution"),
    CONVERSION,
    optional("outlet_bar", "Outlet pressure", "bar", _PRESSURE, "the plant's coil outlet pressure"),
)
CONDITIONS = (*AGES, *OPERATION)
MEASUREMENTS = (
    optional("inlet_bar", "Inlet pressure", "bar", _PRESSURE),
    optional("heat_load_gj", "Heat load", "GJ/week", POSITIVE),
    *(
        optional(name, f"{name.capitalize()} yield", "fraction", Range(0, 1, below=True))
        for name in COMPONENTS
    ),
)
SIGNALS = (LOAD, TMT, STEAM, *OPERATION, *MEASUREMENTS, STOCK, FEED)  # what a tag can measure

_PASS = re.compile(
    r"(?i)(?<![a-z])(?:(?:pass|coil|tube|cell|zone|tc|p)[ ._#-]*\d{1,2}[a-h]?"
    r"|(?:pass|coil|tube|cell|zone)[ ._-]+[a-h])(?![a-z0-9])"
)
_INDEX = re.compile(
    r"(?i)(tmt|temp|temperature)[ ._#-]*(?:\d{1,2}[a-h]?|[a-h]|north|south|east|west)(?=(?:[ ._]pv)?$)"
)
_HOTTEST = re.compile(r"(?i)(?<![a-z])(?:max(?:imum)?|peak|hottest|highest)(?![a-z])")
_OTHER_NAMES = {
    LOAD: "feed|feed rate|feed flow|ethane feed|hydrocarbon feed|throughput",
    TMT: "tube temperature|tube temp|tube metal temperature|tube metal temp|skin temperature|skin temp|"
    "max TMT|today's TMT",
    CONVERSION: "conv|ethane conversion",
    FEED: "feed name|feedstock",
    STEAM: "dilution steam|steam flow",
    STOCK: "inventory|tank|tank stock",
}
SIGNAL_NAMED: Mapping[str, Field] = {
    folded(name): field
    for field in SIGNALS
    for name in (field.label, field.name, *_OTHER_NAMES.get(field, "").split("|"))
    if name and name not in COMPONENTS
}


def without_pass(label: str) -> str | None:
    """Return a label such as "F-1 Pass 2 TMT" or "F-1 TMT B" without its pass, or None if it names none."""
    shorter = _PASS.sub("", label, count=1)
    if shorter == label:
        shorter = _INDEX.sub(r"\1", _HOTTEST.sub("", label))
    return None if shorter == label else shorter


def unstated_stock_unit(case: Case, tank: str, address: str) -> list[str]:
    """Return a warning for a stock that states no unit, if the workbook has that tank in another than t."""
    unit = case.units.get("plant.ethane_start_t" if tank == "ethane" else "products.start_stock_t")
    if unit is None:
        return []
    return [
        f"{address}: the {tank} stock states no unit, so it is read in t, though the workbook has it in "
        f'{unit}. State the unit, as in "{tank.capitalize()} stock ({unit})".'
    ]


def furnace_values(case: Case, field: str) -> dict[str, float]:
    """Return one input of every furnace by the furnace's name, and their mean under the key ""."""
    values = {furnace.name: getattr(furnace, field) for furnace in case.furnaces}
    return {**values, "": fmean(values.values())}
