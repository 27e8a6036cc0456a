"""Where each input of the made-up modern plant comes from, if not as in the base plant."""

from collections.abc import Mapping

from gdp_furnaces.case.derived_inputs import FOLLOWS

_MADE_UP = "assumed: made up"
_RECALLED = "assumed: a usual figure, not checked against a source"
_KINETICS = "assumed: estimated from coking kinetics, and not checked against any plant"
_TANK = "assumed: a tank in keeping with the plant's size"
_UNUSED = "assumed: not used"

_LABELS = {
    "settings": {
        "policy time_step": "assumed: decokes are planned by the day",
        "start_date": _MADE_UP,
        "crew_limit": "assumed: plants usually have air and a drum for one decoke",
        "stock_value_share": "assumed: made up; below the price, so that stock is not built for its own sake",
        "coke_value_share": "assumed: a full run's coke costs one decoke",
        "peak_tolerance move_cost_usd frozen_days": _UNUSED,
        "heat_clock": "assumed: heat load follows the coke",
    },
    "plant": {
        "feed_price_usd_per_kg": "assumed: near US Gulf ethane in 2024-25 (Argus, 20 March 2025, had a "
        "high of 231 $/t)",
        "fuel_price_usd_per_gj": "assumed: Henry Hub gas in 2024-25, 2.19 and 3.53 $/MMBtu, "
        "by lower heating value",
        "residue_gas_price_usd_per_gj": "assumed: tail gas replaces fuel",
        "feed_limit_t compressor_limit_t splitter_limit_t": "calibrated: near the flows of a plant of "
        "1.5 Mt a year, and set so that feed and compressor both bind",
        "min_dilution max_dilution": "assumed: the usual range for ethane",
        "reference_demethanizer_bar": "assumed: as in the paper's plant",
        "reference_ethylene_ratio": "assumed: about that at 65 % conversion",
        "ethane_start_t ethane_min_t ethane_max_t ethane_target_t": _TANK,
        "ethylene_recycle_share": "assumed: none",
    },
    "furnaces": {
        **{name: f"assumed: {words}" for name, words in FOLLOWS.items()},
        "clean_roughness": "assumed: as in the paper's plant",
        "heat_per_load_gj_per_t": "assumed: with the base heat load, about 380 GJ/h fired at rated load",
        "days_on_stream": "assumed: evenly staggered",
        "run_days": "assumed: crackers run 40 to 90 days (Messer), and ethane furnaces the longer",
        "rated_load_t": "assumed: seven furnaces for 1.5 Mt a year, as at Monaca (ICIS, 27 August 2014)",
        "usual_conversion clean_tmt_c cleanup_days standby_fuel_share": _RECALLED,
        "max_tmt_c": "assumed: coils see up to 1,150 °C (Jakobi, Mater. Corros. 54, 881)",
        "cleanup_cost_usd": "assumed: fuel and steam for two days, and wear on the coils",
        "coking_per_point coking_load_power tmt_per_point_k tmt_per_load_percent_k": _KINETICS,
        "weeks_on_line cleanup_weeks": _UNUSED,
        "cleanup_weeks_left": "assumed: no decoke is under way",
    },
    "components": {"feed_mole_fraction": "assumed: as in the paper's plant"},
    "products": {
        "price_usd_per_kg": _RECALLED,
        "start_stock_t min_stock_t max_stock_t": _TANK,
        "holding_usd_per_t": "assumed: about 5 % a year on the price of ethylene",
        "target_penalty_usd_per_t": _UNUSED,
        "surplus": "assumed: propane is recycled, and other by-products are burned",
    },
    "products.ethylene": {
        "price_usd_per_kg": "assumed: US Gulf, 546 to 777 $/t in early 2025 (Argus, 20 March)"
    },
    "weeks.demand_t": {"ethylene propylene propane butane gasoline": _MADE_UP},
    "events": {"first_date amount": "assumed: a ship every four weeks"},
}


def modern_origins(base: dict[str, str]) -> dict[str, str]:
    own = {
        f"{place}.{field}": origin
        for place, lines in _LABELS.items()
        for fields, origin in lines.items()
        for field in fields.split()
    }
    return {key: origin for key, origin in base.items() if not key.startswith("products.ethylene.")} | own


def with_rule_origins(origins: Mapping[str, str]) -> dict[str, str]:
    """Return the plant's origins with those of the example's rules and maintenance."""
    cautious = "assumed: a cautious figure, not taken from any plant's procedures"
    steps = ("max_load_step", "max_conversion_step", "first_day_load", "tmt_margin_k")
    calendar = "assumed: a ship every four weeks, and nine weeks in which the crew rebuilds a furnace"
    return {
        **{key: origin for key, origin in origins.items() if key != "settings.coke_value_share"},
        **{f"furnaces.{name}": cautious for name in steps},
        "plant.max_feed_step": cautious,
        "settings.decoke_weekdays": "assumed: decokes start on working days",
        "products.ethylene.least_delivery_share": _MADE_UP,
        **{f"events.{name}": calendar for name in ("first_date", "last_date", "amount")},
    }
