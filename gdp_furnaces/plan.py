"""A plan: the schedule, and every weekly figure that goes with it, in the workbook's units."""

from dataclasses import dataclass

import pandas as pd

from gdp_furnaces.case.chemistry import COLUMN_KEYS, PRODUCTS
from gdp_furnaces.case.data import Schedule

STREAMS = (
    "fresh feed",
    "recycle",  # the C2 splitter's bottom, less the ethane sent to its tank
    "furnace charge",
    "cracked gas",
    "C2 splitter feed",  # the deethanizer's top, with its acetylene hydrogenated
    "residue gas",  # the demethanizer's top, less the hydrogen for that
    *(f"{column} {end}" for column in COLUMN_KEYS for end in ("top", "bottom")),
)
REVENUES = (*(f"{product}_sales_usd" for product in PRODUCTS), "residue_gas_usd")
COSTS = (
    "feed_usd",
    "furnace_fuel_usd",
    "boiler_fuel_usd",
    "inventory_usd",  # holding of products, and ethane sent to its tank
    "cleanup_usd",  # in the week that a cleanup starts
    "unmet_penalty_usd",
    "target_penalty_usd",
)


@dataclass(frozen=True)
class Plan:
    """Flows and duties are per week; stocks are at the week's end.

    furnaces, by (furnace, week): state ("run", "cleanup" or "outage"), roughness, age_weeks (the heat
        load's clock), load_t, conversion_fraction, inlet_bar, outlet_bar, heat_load_gj, and
        `<component>_out_t`. All but roughness and age are 0 while the furnace is down.
    plant, by week: fresh_feed_t, recycle_t, to_ethane_tank_t, from_ethane_tank_t, ethane_stock_t,
        charge_t, dilution_kg_per_kg, demethanizer_bar, ethylene_ratio_mol_per_mol, heat_load_gj,
        furnace_fuel_gj, boiler_fuel_gj, residue_gas_gj.
    streams, by (stream, week): `<component>_t`, for each of STREAMS.
    products, by (product, week): made_t, demand_t, sold_t, unmet_t, stock_t.
    economics, by week: REVENUES and COSTS, all positive.
    """

    schedule: Schedule
    profit_usd: float
    furnaces: pd.DataFrame
    plant: pd.DataFrame
    streams: pd.DataFrame
    products: pd.DataFrame
    economics: pd.DataFrame

    def product_totals(self, column: str) -> dict[str, float]:
        return {product: float(self.products.loc[product, column].sum()) for product in PRODUCTS}
