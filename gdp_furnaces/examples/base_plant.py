"""The plant that every example starts from.

It has the inputs that Schulz, Bandoni and Diaz (2006) print, and the rest are derived or assumed.
base_origins.py says which is which. The calibration changes nothing here.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any

from gdp_furnaces.case.chemistry import MOLECULES
from gdp_furnaces.case.data import (
    Case,
    Column,
    Component,
    Correlations,
    FittedRange,
    Furnace,
    Plant,
    Product,
    Settings,
    Week,
    Yield,
)
from gdp_furnaces.examples.base_origins import ORIGINS


def packaged(name: str) -> Any:
    """Read a JSON file that ships in this folder."""
    return json.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))


def with_coefficients(case: Case, derived: Any) -> Case:
    """Give a case the correlations, yields and fitted ranges of a file that `calibration.derive` wrote."""
    return replace(
        case,
        correlations=replace(case.correlations, **derived["correlations"]),
        yields=_yields(derived),
        fitted_ranges=_fitted_ranges(derived),
    )


def _yields(derived: Any) -> tuple[Yield, ...]:
    return tuple(Yield(name=byproduct, **row) for byproduct, row in derived["yields"].items())


def _fitted_ranges(derived: Any) -> tuple[FittedRange, ...]:
    spans = derived["fitted_ranges"].items()
    return tuple(FittedRange(name=variable, low=low, high=high) for variable, (low, high) in spans)


_DERIVED = packaged("coefficients.json")

# Table 1: starting roughness and coking rate.
_ROUGHNESS = {
    "H1": (0.000642, 0.000497),
    "H2": (0.002112, 0.00049),
    "H3": (0.003053, 0.0004821),
    "H4": (0.00257, 0.0004821),
    "H5": (0.003456, 0.000469),
    "H6": (0.003876, 0.000462),
    "H7": (0.001097, 0.000455),
    "H8": (0.002434, 0.000448),
}
_FEED = {"methane": 0.0038207, "ethane": 0.994139, "propane": 0.0020403}  # Table 2
_HEATING_VALUES_KJ_PER_MOL = (241.8, 802.6, 1323.2, 1257.1, 1428.6, 1926.3, 2043.3, 2541.2, 2657.2, 3271.4)
_BYPRODUCT_DEMAND_T = {"propylene": 118.0, "propane": 28.0, "butane": 230.0, "gasoline": 200.0}


_PLANT = Plant(
    feed_price_usd_per_kg=0.085,
    feed_limit_t=7375.0,
    fuel_price_usd_per_gj=1.0,
    residue_gas_price_usd_per_gj=1.04,
    furnace_efficiency=0.9,
    steam_gj_per_t=4.6,
    separation_gj_per_t=2.3,
    separation_rise_per_bar=0.002,
    min_dilution=0.32,
    max_dilution=0.38,
    min_demethanizer_bar=28.0,
    max_demethanizer_bar=32.0,
    reference_demethanizer_bar=30.0,
    outlet_pressure_bar=1.8,
    outlet_rise_per_bar=0.025,
    reference_ethylene_ratio=1.3,
    acetylene_to_ethylene=0.8,
    ethane_start_t=1500.0,
    ethane_min_t=500.0,
    ethane_max_t=4000.0,
    ethane_target_t=1500.0,
    ethane_target_penalty_usd_per_t=1.0,
    ethane_storage_usd_per_t=1.0,
)


def _product(name: str, price: float, start: float, size: float) -> Product:
    ethylene = name == "ethylene"
    return Product(
        name=name,
        price_usd_per_kg=price,
        unmet_penalty_usd_per_t=100.0 if ethylene else 10.0,
        start_stock_t=start,
        min_stock_t=0.0,
        max_stock_t=size,
        holding_usd_per_t=0.5,
        target_stock_t=1120.0 if ethylene else None,
        target_penalty_usd_per_t=1.0 if ethylene else 0.0,
    )


_PRODUCTS = (
    _product("ethylene", 0.34, 2800.0, 25000.0),
    _product("propylene", 0.24815, 100.0, 1500.0),
    _product("propane", 0.24815, 25.0, 500.0),
    _product("butane", 0.24815, 100.0, 2000.0),
    _product("gasoline", 0.13851, 100.0, 2000.0),
)


def _column(
    name: str, loss: float, slip: float, slip_per_bar: float = 0.0, loss_per_ratio: float = 0.0
) -> Column:
    return Column(
        name=name,
        light_loss=loss,
        light_loss_per_bar=0.0,
        light_loss_per_ratio=loss_per_ratio,
        heavy_slip=slip,
        heavy_slip_per_bar=slip_per_bar,
        heavy_slip_per_ratio=0.0,
    )


_COLUMNS = (
    _column("demethanizer", 0.002, 0.003, slip_per_bar=-0.3),
    _column("deethanizer", 0.0001, 0.01),
    _column("C2 splitter", 0.007, 0.0005, loss_per_ratio=0.5),
    _column("depropanizer", 0.01, 0.005),
    _column("C3 splitter", 0.01, 0.02),
    _column("debutanizer", 0.02, 0.01),
)

_FURNACES = tuple(
    Furnace(
        name=name,
        start_roughness=start,
        clean_roughness=0.000642,
        coking_rate=rate,
        max_roughness=0.01,
        min_load_t=1520.0,
        max_load_t=1900.0,
        min_conversion=0.56,
        max_conversion=0.64,
        heat_per_week_gj=100.0,
        cleanup_cost_usd=20000.0,
        **_DERIVED["furnace"],
    )
    for name, (start, rate) in _ROUGHNESS.items()
)

_COMPONENTS = tuple(
    Component(
        name=name,
        feed_mole_fraction=_FEED.get(name, 0.0),
        heating_value_gj_per_t=round(heat / molecule.kg_per_kmol, 2),
    )
    for (name, molecule), heat in zip(MOLECULES.items(), _HEATING_VALUES_KJ_PER_MOL, strict=True)
)


def base_plant(name: str, ethylene_demand_t: Sequence[float]) -> Case:
    """Return the paper's eight furnaces, over as many weeks as there are demands.

    The caller must label the origin of the demands.
    """
    return Case(
        settings=Settings(name=name),
        plant=_PLANT,
        furnaces=_FURNACES,
        components=_COMPONENTS,
        products=_PRODUCTS,
        weeks=tuple(
            Week(number=week, demand_t={"ethylene": demand, **_BYPRODUCT_DEMAND_T})
            for week, demand in enumerate(ethylene_demand_t, start=1)
        ),
        correlations=Correlations(
            **_DERIVED["correlations"], propane_conversion=0.77, propane_to_propylene=0.35
        ),
        yields=_yields(_DERIVED),
        columns=_COLUMNS,
        fitted_ranges=_fitted_ranges(_DERIVED),
        origins=dict(ORIGINS),
    )
