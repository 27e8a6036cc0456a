"""The conversion of a plan's figures to the units that the user typed in the workbook."""

import math
from typing import Any, NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.excel.reading.units import SAME, conversion
from gdp_furnaces.excel.writing.charts import Axis
from gdp_furnaces.excel.writing.columns import TableColumn
from gdp_furnaces.workbook.shown_units import shown_field

# Each kind of figure: its standard unit, its decimals in that unit, and the inputs whose unit it follows.
_KINDS = {
    "load": ("t/week", 0, "furnaces.rated_load_t furnaces.max_load_t"),
    "feed": ("t/week", 0, "plant.feed_limit_t"),
    "compressor": ("t/week", 0, "plant.compressor_limit_t weeks.compressor_limit_t"),
    "splitter": ("t/week", 0, "plant.splitter_limit_t weeks.splitter_limit_t"),
    "product": ("t/week", 1, "weeks.demand_t.ethylene"),
    "mass": ("t", 0, "products.start_stock_t products.max_stock_t"),
    "ethane": ("t", 0, "plant.ethane_start_t plant.ethane_max_t"),
    "heat": ("GJ/week", 0, "furnaces.heat_base_gj"),
    "tmt": ("°C", 0, "furnaces.max_tmt_c furnaces.clean_tmt_c"),
    "coil": ("bar", 2, "furnaces.max_inlet_bar plant.outlet_pressure_bar"),
    "demethanizer": ("bar", 2, "plant.min_demethanizer_bar"),
    "worth": ("$/t", 2, "products.price_usd_per_kg"),
}


class Unit(NamedTuple):
    """A unit in which figures are shown, with its conversion from the plan's standard unit."""

    name: str
    scale: float
    offset: float
    decimals: int

    def of(self, value: Any) -> Any:
        """Convert a number, or a column of numbers, to this unit."""
        return value * self.scale + self.offset

    def text(self, value: float) -> str:
        """Write a number in this unit, for a sentence."""
        return f"{self.of(value):,.{self.decimals}f} {self.name}"

    def field(self, label: str, pixels: int = 0) -> TableColumn:
        """Return a table's column for figures in this unit."""
        return TableColumn(f"{label} ({self.name})", f"#,##0.{'0' * self.decimals}".rstrip("."), pixels)

    def axis(self, label: str = "") -> Axis:
        """Return a chart's axis for figures in this unit."""
        return Axis(f"{label} ({self.name})" if label else self.name, "[>=1000]#,##0;General")


def unit_of(case: Case, kind: str) -> Unit:
    """Return the unit that the workbook uses for a kind of figure.

    The unit of a rate converts the amount of one time step, which is what a plan holds.
    """
    standard, decimals, inputs = _KINDS[kind]
    table, _, field = next((key for key in inputs.split() if key in case.units), "").partition(".")
    name = shown_field(case.units, table, TABLES[table].field(field)).unit if table else standard
    scale, offset = conversion(standard, name) or SAME
    decimals = max(0, decimals - round(math.log10(scale)))
    if standard.endswith("/week"):
        scale /= case.step_weeks
    return Unit("bar abs" if (kind, name) == ("coil", "bar") else name, scale, offset, decimals)


class Figure(NamedTuple):
    """How a column of a plan's table is shown: in the unit of its kind, or else in its own number format."""

    label: str
    kind: str = ""
    number: str | None = None

    @property
    def header(self) -> str:
        """The column's label with its standard unit."""
        return f"{self.label} ({_KINDS[self.kind][0]})" if self.kind else self.label
