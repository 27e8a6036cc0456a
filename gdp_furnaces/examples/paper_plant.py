"""The plant of Schulz, Bandoni and Diaz (2006): the base plant, calibrated to their published totals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.examples.base_plant import base_plant, packaged


class Scalars(NamedTuple):
    """The five inputs that `calibration.calibrate` fits to the published totals."""

    feed_limit_t: float
    residue_gas_price_usd_per_gj: float
    propane_conversion: float
    propylene_selectivity: float
    ethylene_target_penalty_usd_per_t: float


CALIBRATED = Scalars(**packaged("calibrated.json"))
_FITTED = "calibrated: fitted to the published totals, above all"
_ORIGINS = {
    "plant.feed_limit_t": f"{_FITTED} the ethylene stocks",
    "plant.residue_gas_price_usd_per_gj": f"{_FITTED} case 1's profit",
    "correlations.propane_conversion": f"{_FITTED} the propane made",
    "yields.propylene.selectivity": f"{_FITTED} the propylene made",
    "products.ethylene.target_penalty_usd_per_t": f"{_FITTED} case 2's profit",
    "products.ethylene.min_stock_t": "calibrated: by trial, to the summed stocks; the paper's security level",
    "plant.ethane_min_t": "calibrated: by trial; its target, so that the tank ends there, as in the paper",
    "plant.fuel_price_usd_per_gj": "calibrated: by trial, so that dilution leaves its upper bound",
    "plant.ethylene_recycle_share": "assumed: the paper draws this recycle, and gives no flow",
    # The base plant's assumptions that were made with a published result in view.
    "furnaces.rated_load_t": "calibrated: by trial; seven furnaces at about 90 % make case 1's ethylene",
    "weeks.demand_t.propylene": "calibrated: by trial; case 1's published production over 16 weeks",
    "weeks.demand_t.propane": "calibrated: by trial; case 1's published production over 16 weeks",
}


def paper_plant(name: str, ethylene_demand_t: Sequence[float]) -> Case:
    """Return the calibrated plant, with this ethylene demand in each week."""
    base = base_plant(name, ethylene_demand_t)
    plant = replace(
        base.plant,
        fuel_price_usd_per_gj=1.25,
        ethane_min_t=base.plant.ethane_target_t,
        ethylene_recycle_share=0.01,
    )
    products = _changed(base.products, "ethylene", min_stock_t=base.product("ethylene").target_stock_t)
    case = replace(base, plant=plant, products=products, origins={**base.origins, **_ORIGINS})
    return with_scalars(case, CALIBRATED)


def with_scalars(case: Case, scalars: Scalars) -> Case:
    """Return the case with these values of the five calibrated inputs."""
    return replace(
        case,
        plant=replace(
            case.plant,
            feed_limit_t=scalars.feed_limit_t,
            residue_gas_price_usd_per_gj=scalars.residue_gas_price_usd_per_gj,
        ),
        correlations=replace(case.correlations, propane_conversion=scalars.propane_conversion),
        yields=_changed(case.yields, "propylene", selectivity=scalars.propylene_selectivity),
        products=_changed(
            case.products, "ethylene", target_penalty_usd_per_t=scalars.ethylene_target_penalty_usd_per_t
        ),
    )


def _changed(rows: tuple[Any, ...], name: str, **changes: float | None) -> tuple[Any, ...]:
    return tuple(replace(row, **changes) if row.name == name else row for row in rows)
