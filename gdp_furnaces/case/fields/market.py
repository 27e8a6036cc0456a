"""The fields of what is bought and sold: weeks, products and the feed's components."""

from typing import get_args

from gdp_furnaces.case import data
from gdp_furnaces.case.chemistry import COMPONENTS, PRODUCTS
from gdp_furnaces.case.fields.common import (
    CREWS,
    FROM_BOUNDS,
    USUAL_FEED_T,
    USUAL_STOCK_T,
    USUAL_USD_PER_GJ,
    USUAL_USD_PER_KG,
    USUAL_USD_PER_T,
    WEEK,
)
from gdp_furnaces.case.fields.kinds import (
    MAX_WEEKS,
    POSITIVE,
    SHARE,
    Field,
    since,
    table,
    text,
    whole,
)

_STANDING = "the standing value"

WEEKS = table(
    "weeks",
    data.Week,
    "week",
    whole("number", "Week", "", "1, 2, 3 and so on, with no gap", WEEK),
    *(
        Field(
            f"demand_t.{name}",
            f"{name.capitalize()} demand",
            "t/week",
            "The most that can be sold",
            usual=(25.0, 2e5) if name == "ethylene" else (0.5, 2e4),
            symbol="demp",
        )
        for name in PRODUCTS
    ),
    Field(
        "feed_limit_t",
        "Week's feed limit",
        "t/week",
        "The most fresh feed that can be bought",
        usual=USUAL_FEED_T,
        blank=_STANDING,
        symbol="Fp, max",
    ),
    whole(
        "crew_limit",
        "Week's crew limit",
        "furnaces",
        "The most furnaces that may be decoked at once",
        CREWS,
        blank=_STANDING,
    ),
    Field(
        "feed_price_usd_per_kg",
        "Week's feed price",
        "$/kg",
        "The price of fresh feed",
        usual=USUAL_USD_PER_KG,
        blank=_STANDING,
    ),
    Field(
        "fuel_price_usd_per_gj",
        "Week's fuel price",
        "$/GJ",
        "The price of fuel for the furnaces and the boilers",
        usual=USUAL_USD_PER_GJ,
        blank=_STANDING,
    ),
    *(
        Field(
            f"price_usd_per_kg.{name}",
            f"{name.capitalize()} price",
            "$/kg",
            "The price of this week's sales",
            usual=USUAL_USD_PER_KG,
            default=None,
            blank=_STANDING,
        )
        for name in PRODUCTS
    ),
    *since(
        2,
        Field(
            "compressor_limit_t",
            "Week's compressor limit",
            "t/week",
            "The most dry cracked gas that the compressor takes",
        ),
        Field(
            "splitter_limit_t",
            "Week's C2 splitter limit",
            "t/week",
            "The most feed that the C2 splitter takes",
        ),
        usual=USUAL_FEED_T,
        blank=_STANDING,
    ),
    key="number",
    most=MAX_WEEKS,
)

PRODUCT_TABLE = table(
    "products",
    data.Product,
    "product",
    text("name", "Product", "Each product has its own tank", PRODUCTS),
    Field("price_usd_per_kg", "Price", "$/kg", "The price earned on sales", usual=USUAL_USD_PER_KG),
    Field(
        "unmet_penalty_usd_per_t",
        "Unmet demand penalty",
        "$/t",
        "The charge for unmet demand, on top of the lost sale",
        usual=(1.0, 5e4),
    ),
    Field(
        "start_stock_t",
        "Starting stock",
        "t",
        "The stock in the tank before week 1",
        usual=USUAL_STOCK_T,
        symbol="Vp(0)",
    ),
    Field(
        "min_stock_t",
        "Minimum stock",
        "t",
        "The least stock at the end of any time step",
        usual=USUAL_STOCK_T,
        symbol="Vp, min",
    ),
    Field("max_stock_t", "Maximum stock", "t", "The tank's size", usual=USUAL_STOCK_T, symbol="Vp, max"),
    Field(
        "holding_usd_per_t",
        "Holding cost",
        "$/t/week",
        "The charge on each week's closing stock",
        usual=USUAL_USD_PER_T,
    ),
    Field(
        "target_stock_t",
        "Target stock",
        "t",
        "The level to stay near",
        usual=USUAL_STOCK_T,
        blank="no target",
    ),
    Field(
        "target_penalty_usd_per_t",
        "Target penalty",
        "$/t/week",
        "The charge on stock above or below the target",
        usual=USUAL_USD_PER_T,
    ),
    text(
        "surplus",
        "Surplus",
        "Where an unsold by-product may go: nowhere but its tank, to fuel, or for propane back to the "
        "furnaces",
        get_args(data.Surplus),
        since=2,
    ),
    Field(
        "least_delivery_share",
        "Contract share",
        "fraction",
        "The share of each day's demand, or each week's, that must be delivered. Ships count as demand",
        SHARE,
        blank="no contract",
        policy="free",
        since=3,
    ),
    key="name",
)

COMPONENT_TABLE = table(
    "components",
    data.Component,
    "component",
    text("name", "Component", "A component of the feed and the cracked gas", COMPONENTS),
    Field(
        "feed_mole_fraction",
        "Share of fresh feed",
        "mol/mol",
        "The column sums to 1, or 100 %",
        SHARE,
        symbol="xp",
    ),
    Field(
        "heating_value_gj_per_t",
        "Heating value",
        "GJ/t",
        "Lower heating value, which prices residue gas",
        usual=(1.0, 1000.0),
    ),
    Field(
        "bm5_t",
        "Big-M for flow",
        "t/week",
        "A constant that only the paper's formulation uses",
        POSITIVE,
        "BM5",
        blank=FROM_BOUNDS,
    ),
    key="name",
)
