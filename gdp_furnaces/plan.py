"""A plan: the schedule, and every figure that goes with it, in the workbook's units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gdp_furnaces.case.chemistry import COLUMN_KEYS, PRODUCTS
from gdp_furnaces.case.data import Schedule

if TYPE_CHECKING:  # a worker that only solves relaxations starts sooner without it
    import pandas as pd

STREAMS = (
    "fresh feed",
    "recycle",  # the C2 splitter's bottom, less the ethane sent to its tank, with any recycled propane
    "furnace charge",
    "cracked gas",
    "C2 splitter feed",  # the deethanizer's top, with its acetylene hydrogenated
    "residue gas",  # the demethanizer's top, less the hydrogen for that
    *(f"{column} {end}" for column in COLUMN_KEYS for end in ("top", "bottom")),
)
REVENUES = (
    *(f"{product}_sales_usd" for product in PRODUCTS),
    "residue_gas_usd",
    "surplus_fuel_usd",  # burned by-products and recycles, at the price of residue gas, and any fuel oil
    "handover_usd",  # in the last step: the worth of stocks and clean coils gained, or lost if negative
)
COSTS = (
    "feed_usd",
    "furnace_fuel_usd",
    "boiler_fuel_usd",
    "inventory_usd",  # holding of products, and ethane sent to its tank
    "cleanup_usd",  # in the step that a decoke starts
    "unmet_penalty_usd",
    "target_penalty_usd",
)


@dataclass(frozen=True)
class Plan:
    """A schedule with its operation, as five tables by time step.

    The time step is an index level named "week" or "day". Flows, duties and money are those of one step.

    `furnaces` is indexed by (furnace, step). It has the state ("run", "standby", "cleanup", "outage" or
    "retube"), and the roughness and age_weeks (the heat load's clock) as the step opens. Its load_t,
    conversion_fraction, inlet_bar, outlet_bar, tmt_c and `<component>_out_t` are 0 unless the furnace runs,
    and tmt_c is NaN for a furnace with no temperature limit. A furnace on standby has a heat_load_gj.

    `plant` is indexed by step. It has fresh_feed_t, recycle_t, to_ethane_tank_t, from_ethane_tank_t,
    ethane_stock_t, charge_t, dilution_kg_per_kg, demethanizer_bar, ethylene_ratio_mol_per_mol, heat_load_gj,
    furnace_fuel_gj, boiler_fuel_gj, residue_gas_gj, ethylene_recycle_t, compressor_t and splitter_t.

    `streams` is indexed by (stream, step), for each of STREAMS. It has a column `<component>_t` for each
    component.

    `products` is indexed by (product, step). It has made_t, demand_t, sold_t, unmet_t, burned_t, recycled_t,
    and stock_t at the step's end.

    `economics` is indexed by step. It has the columns REVENUES and COSTS, of which only handover_usd can be
    negative.

    `furnaces` also has the feed of the run, which lasts through the decoke that ends it, and the severity, in
    the measure of that feed's yield table. Where that is no conversion, conversion_fraction is NaN.

    A plant with yield tables has fuel_oil_out_t in `furnaces`, and fuel_oil_t and recycle_burned_t in
    `plant`, whose fresh_feed_t and charge_t remain those of ethane. Any other feeds are in the table `feeds`,
    indexed by (feed, step), with bought_t, cargo_t, recycled_t, used_t, and stock_t at the step's end.
    """

    schedule: Schedule
    profit_usd: float
    furnaces: pd.DataFrame
    plant: pd.DataFrame
    streams: pd.DataFrame
    products: pd.DataFrame
    economics: pd.DataFrame
    feeds: pd.DataFrame | None = None

    def __repr__(self) -> str:
        decokes = sum(map(len, self.schedule.values()))
        tables = "furnaces, plant, streams, products and economics"
        return f"Plan(profit {self.profit_usd:,.2f} $; decokes: {decokes}; tables: {tables})"

    @property
    def feeds_by_furnace(self) -> dict[str, list[str]]:
        """Each furnace's feed in every step."""
        return {name: self.furnaces.loc[name, "feed"].tolist() for name in self.schedule}

    def product_totals(self, column: str) -> dict[str, float]:
        """Sum one column of the products' table over the horizon, for each product."""
        return {product: float(self.products.loc[product, column].sum()) for product in PRODUCTS}
