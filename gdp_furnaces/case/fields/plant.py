"""The fields that describe the plant and its market."""

from typing import get_args

from gdp_furnaces.case import data
from gdp_furnaces.case.chemistry import COMPONENTS, PRODUCTS
from gdp_furnaces.case.fields.kinds import (
    INNER_SHARE,
    MAX_FURNACES,
    MAX_WEEKS,
    POSITIVE,
    SHARE,
    Field,
    Range,
    table,
    text,
    whole,
)

PRESSURE = Range(0, 100_000, above=True)
DILUTION = Range(0, 10)
WEEK = Range(1, MAX_WEEKS)
_CREWS = Range(0, MAX_FURNACES)
_SLOPE = Range(-1, 1)

USUAL_ROUGHNESS = (2e-5, 0.2)
USUAL_COIL_BAR = (0.5, 50.0)
_USUAL_COLUMN_BAR = (2.0, 200.0)
_USUAL_USD_PER_KG = (0.005, 20.0)
_USUAL_USD_PER_GJ = (0.05, 200.0)
_USUAL_USD_PER_T = (0.01, 200.0)
_USUAL_GJ_PER_T = (0.05, 200.0)
_USUAL_LOAD_T = (50.0, 1e5)
_USUAL_FEED_T = (50.0, 1e6)
_USUAL_STOCK_T = (5.0, 4e5)

_FROM_BOUNDS = "derived from the bounds"
_STANDING = "the standing value"

SETTINGS = table(
    "settings",
    data.Settings,
    "",
    text("name", "Case name", "The title of the reports"),
    text(
        "policy",
        "Policy",
        "cyclic: two cleanups a furnace, at equal peak roughness, as in the paper. free: any number, at "
        "any time",
        get_args(data.Policy),
    ),
    Field("start_date", "Start date", "", "First day of week 1", kind="date", blank="reports show no dates"),
    whole(
        "crew_limit",
        "Crew limit",
        "furnaces",
        "Most furnaces under cleanup in one week",
        _CREWS,
        symbol="eq. 29",
    ),
    Field(
        "peak_tolerance",
        "Peak tolerance",
        "",
        "How far a furnace's two peak roughnesses may differ",
        symbol="eqs. 21-22",
        usual=(1e-6, 0.1),
        policy="cyclic",
    ),
    text(
        "heat_clock",
        "Heat clock",
        "The age that heat load starts from: the furnace's true age, or its weeks on line. by policy: "
        "weeks on line if cyclic, true age if free",
        get_args(data.HeatClock),
    ),
    Field(
        "handover_pace",
        "Handover pace",
        "cleanups/week",
        "How fast cleanups may fall due after the last week",
        Range(0, MAX_FURNACES),
        blank="the plant's steady pace",
        policy="free",
    ),
    Field(
        "bm1_weeks",
        "Big-M for time",
        "weeks",
        "For the paper formulation",
        POSITIVE,
        "BM1",
        blank=_FROM_BOUNDS,
    ),
    Field(
        "bm2_roughness",
        "Big-M for roughness",
        "",
        "For the paper formulation",
        POSITIVE,
        "BM2",
        blank=_FROM_BOUNDS,
    ),
    Field(
        "bm3_gj",
        "Big-M for heat load",
        "GJ/week",
        "For the paper formulation",
        POSITIVE,
        "BM3",
        blank=_FROM_BOUNDS,
    ),
    Field(
        "bm4_bar",
        "Big-M for pressure",
        "bar",
        "For the paper formulation",
        POSITIVE,
        "BM4",
        blank=_FROM_BOUNDS,
    ),
)

PLANT = table(
    "plant",
    data.Plant,
    "",
    Field("feed_price_usd_per_kg", "Feed price", "$/kg", "Of fresh feed", usual=_USUAL_USD_PER_KG),
    Field(
        "feed_limit_t",
        "Feed limit",
        "t/week",
        "Most fresh feed available",
        usual=_USUAL_FEED_T,
        symbol="Fp, max",
    ),
    Field("fuel_price_usd_per_gj", "Fuel price", "$/GJ", "For furnaces and boilers", usual=_USUAL_USD_PER_GJ),
    Field(
        "residue_gas_price_usd_per_gj",
        "Residue gas price",
        "$/GJ",
        "Earned on the demethanizer's top stream",
        usual=_USUAL_USD_PER_GJ,
    ),
    Field(
        "furnace_efficiency", "Furnace efficiency", "fraction", "Heat load over fuel fired", Range(0.01, 1)
    ),
    Field(
        "steam_gj_per_t",
        "Steam fuel",
        "GJ/t",
        "Boiler fuel per tonne of dilution steam",
        usual=_USUAL_GJ_PER_T,
    ),
    Field(
        "separation_gj_per_t",
        "Separation fuel",
        "GJ/t",
        "Boiler fuel per tonne of cracked gas, at the reference demethanizer pressure",
        usual=_USUAL_GJ_PER_T,
    ),
    Field(
        "separation_rise_per_bar",
        "Separation fuel rise",
        "1/bar",
        "Its relative rise with demethanizer pressure",
        _SLOPE,
    ),
    Field("min_dilution", "Minimum dilution", "kg/kg", "Steam over hydrocarbon", DILUTION, symbol="RD, min"),
    Field("max_dilution", "Maximum dilution", "kg/kg", "Steam over hydrocarbon", DILUTION, symbol="RD, max"),
    Field(
        "min_demethanizer_bar",
        "Minimum demethanizer pressure",
        "bar",
        "Absolute",
        PRESSURE,
        usual=_USUAL_COLUMN_BAR,
        symbol="Pdem, min",
    ),
    Field(
        "max_demethanizer_bar",
        "Maximum demethanizer pressure",
        "bar",
        "Absolute",
        PRESSURE,
        usual=_USUAL_COLUMN_BAR,
        symbol="Pdem, max",
    ),
    Field(
        "reference_demethanizer_bar",
        "Reference demethanizer pressure",
        "bar",
        "Where separation fuel, coil outlet pressure and the columns' shares are as given",
        PRESSURE,
        usual=_USUAL_COLUMN_BAR,
        symbol="Pdem",
    ),
    Field(
        "outlet_pressure_bar",
        "Coil outlet pressure",
        "bar",
        "Absolute, at the reference demethanizer pressure",
        PRESSURE,
        usual=USUAL_COIL_BAR,
        symbol="Pf out",
    ),
    Field(
        "outlet_rise_per_bar", "Coil outlet pressure rise", "bar/bar", "Per bar at the demethanizer", _SLOPE
    ),
    Field(
        "reference_ethylene_ratio",
        "Reference ethylene ratio",
        "mol/mol",
        "Ethylene over ethane in the cracked gas, where the columns' shares are as given",
        Range(0, 100, above=True),
        symbol="Rl",
    ),
    Field(
        "acetylene_to_ethylene",
        "Acetylene to ethylene",
        "fraction",
        "Share hydrogenated to ethylene; the rest goes to ethane",
        SHARE,
    ),
    Field(
        "ethane_start_t",
        "Ethane starting stock",
        "t",
        "In the ethane tank before week 1",
        usual=_USUAL_STOCK_T,
        symbol="Vsph(0)",
    ),
    Field(
        "ethane_min_t",
        "Ethane minimum stock",
        "t",
        "At the end of every week",
        usual=_USUAL_STOCK_T,
        symbol="Vsph, min",
    ),
    Field(
        "ethane_max_t",
        "Ethane maximum stock",
        "t",
        "The tank's size",
        usual=_USUAL_STOCK_T,
        symbol="Vsph, max",
    ),
    Field(
        "ethane_target_t",
        "Ethane target stock",
        "t",
        "The level to stay near",
        usual=_USUAL_STOCK_T,
        symbol="ITsph",
    ),
    Field(
        "ethane_target_penalty_usd_per_t",
        "Ethane target penalty",
        "$/t/week",
        "On stock above or below the target",
        usual=_USUAL_USD_PER_T,
    ),
    Field(
        "ethane_storage_usd_per_t",
        "Ethane storage cost",
        "$/t",
        "On what enters the tank",
        usual=_USUAL_USD_PER_T,
    ),
)

FURNACES = table(
    "furnaces",
    data.Furnace,
    "furnace",
    text("name", "Furnace", "Any name without a semicolon"),
    Field(
        "start_roughness",
        "Starting roughness",
        "",
        "Of the coils today, before week 1",
        POSITIVE,
        "C1",
        usual=USUAL_ROUGHNESS,
    ),
    Field(
        "clean_roughness",
        "Clean roughness",
        "",
        "Just after a cleanup",
        POSITIVE,
        "C1clean",
        usual=USUAL_ROUGHNESS,
    ),
    Field(
        "coking_rate",
        "Coking rate",
        "1/week",
        "Roughness gained in a week",
        POSITIVE,
        "C2",
        usual=(2e-6, 0.05),
    ),
    Field(
        "max_roughness",
        "Maximum roughness",
        "",
        "The furnace never runs above it",
        POSITIVE,
        usual=USUAL_ROUGHNESS,
        symbol="Rug, max",
    ),
    Field(
        "rated_load_t",
        "Rated load",
        "t/week",
        "The load that the correlations call 1",
        POSITIVE,
        usual=_USUAL_LOAD_T,
    ),
    Field(
        "min_load_t",
        "Minimum load",
        "t/week",
        "Hydrocarbon feed while running",
        POSITIVE,
        usual=_USUAL_LOAD_T,
        symbol="Ff in, min",
    ),
    Field(
        "max_load_t",
        "Maximum load",
        "t/week",
        "Hydrocarbon feed while running",
        POSITIVE,
        usual=_USUAL_LOAD_T,
        symbol="Ff in, max",
    ),
    Field(
        "min_conversion",
        "Minimum conversion",
        "fraction",
        "Of ethane, in one pass",
        INNER_SHARE,
        symbol="CONV, min",
    ),
    Field(
        "max_conversion",
        "Maximum conversion",
        "fraction",
        "Of ethane, in one pass",
        INNER_SHARE,
        symbol="CONV, max",
    ),
    Field(
        "max_inlet_bar",
        "Maximum inlet pressure",
        "bar",
        "At the coil inlet, absolute",
        PRESSURE,
        usual=USUAL_COIL_BAR,
        blank="no limit",
        symbol="Pf in, max",
    ),
    Field(
        "heat_base_gj",
        "Base heat load",
        "GJ/week",
        "When clean, extended to zero feed",
        Range(),
        "C3",
        usual=(0.0, 1e5),
    ),
    Field(
        "heat_per_week_gj",
        "Heat load per week of age",
        "GJ/week",
        "Added by each week of coking",
        symbol="C4",
        usual=(0.5, 2e4),
    ),
    Field(
        "heat_per_load_gj_per_t",
        "Heat load per tonne",
        "GJ/t",
        "Added by each tonne of feed",
        symbol="C5",
        usual=_USUAL_GJ_PER_T,
    ),
    Field(
        "weeks_on_line", "Weeks on line", "weeks", "Age today, by the heat clock of that name", Range(0, 1000)
    ),
    Field(
        "cleanup_cost_usd",
        "Cleanup cost",
        "$",
        "Of each cleanup, without the lost production",
        usual=(200.0, 4e6),
    ),
    whole("cleanup_weeks", "Cleanup length", "weeks", "Must be 1 under the cyclic policy", WEEK),
    whole(
        "cleanup_weeks_left",
        "Cleanup weeks left",
        "weeks",
        "Of one under way today; 0 under the cyclic policy",
        Range(0, MAX_WEEKS),
    ),
    whole(
        "shortest_run_weeks", "Shortest run", "weeks", "Between two cleanups", Range(1, 1000), policy="free"
    ),
    whole(
        "longest_run_weeks",
        "Longest run",
        "weeks",
        "Between two cleanups",
        Range(1, 1000),
        blank="no limit",
        policy="free",
    ),
    key="name",
    most=MAX_FURNACES,
)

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
        "Most fresh feed available",
        usual=_USUAL_FEED_T,
        blank=_STANDING,
        symbol="Fp, max",
    ),
    whole(
        "crew_limit", "Week's crew limit", "furnaces", "Most furnaces under cleanup", _CREWS, blank=_STANDING
    ),
    Field(
        "feed_price_usd_per_kg",
        "Week's feed price",
        "$/kg",
        "Of fresh feed",
        usual=_USUAL_USD_PER_KG,
        blank=_STANDING,
    ),
    Field(
        "fuel_price_usd_per_gj",
        "Week's fuel price",
        "$/GJ",
        "For furnaces and boilers",
        usual=_USUAL_USD_PER_GJ,
        blank=_STANDING,
    ),
    *(
        Field(
            f"price_usd_per_kg.{name}",
            f"{name.capitalize()} price",
            "$/kg",
            "On this week's sales",
            usual=_USUAL_USD_PER_KG,
            default=None,
            blank=_STANDING,
        )
        for name in PRODUCTS
    ),
    key="number",
    most=MAX_WEEKS,
)

PRODUCT_TABLE = table(
    "products",
    data.Product,
    "product",
    text("name", "Product", "Each has its own tank", PRODUCTS),
    Field("price_usd_per_kg", "Price", "$/kg", "Earned on sales", usual=_USUAL_USD_PER_KG),
    Field(
        "unmet_penalty_usd_per_t", "Unmet demand penalty", "$/t", "On top of the lost sale", usual=(1.0, 5e4)
    ),
    Field(
        "start_stock_t",
        "Starting stock",
        "t",
        "In the tank before week 1",
        usual=_USUAL_STOCK_T,
        symbol="Vp(0)",
    ),
    Field(
        "min_stock_t",
        "Minimum stock",
        "t",
        "At the end of every week",
        usual=_USUAL_STOCK_T,
        symbol="Vp, min",
    ),
    Field("max_stock_t", "Maximum stock", "t", "The tank's size", usual=_USUAL_STOCK_T, symbol="Vp, max"),
    Field(
        "holding_usd_per_t",
        "Holding cost",
        "$/t/week",
        "On each week's closing stock",
        usual=_USUAL_USD_PER_T,
    ),
    Field(
        "target_stock_t",
        "Target stock",
        "t",
        "The level to stay near",
        usual=_USUAL_STOCK_T,
        blank="no target",
    ),
    Field(
        "target_penalty_usd_per_t",
        "Target penalty",
        "$/t/week",
        "On stock above or below the target",
        usual=_USUAL_USD_PER_T,
    ),
    key="name",
)

COMPONENT_TABLE = table(
    "components",
    data.Component,
    "component",
    text("name", "Component", "Of the feed and the cracked gas", COMPONENTS),
    Field("feed_mole_fraction", "Share of fresh feed", "mol/mol", "The column sums to 1", SHARE, symbol="xp"),
    Field(
        "heating_value_gj_per_t",
        "Heating value",
        "GJ/t",
        "Lower heating value, which prices residue gas",
        usual=(1.0, 1000.0),
    ),
    Field(
        "bm5_t", "Big-M for flow", "t/week", "For the paper formulation", POSITIVE, "BM5", blank=_FROM_BOUNDS
    ),
    key="name",
)
