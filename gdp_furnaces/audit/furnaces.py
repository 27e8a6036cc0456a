"""Checks of each furnace: its bounds, coil pressure (f1), yields (f2), atom balances, heat load and TMT."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from gdp_furnaces.audit.figures import KG_PER_KMOL, PLACE, Figures
from gdp_furnaces.audit.replay import ScheduleReplay
from gdp_furnaces.audit.residuals import UNIT_FLOOR, Array, Check, mismatch, outside, per_row
from gdp_furnaces.case.chemistry import CARBON_KG_PER_KMOL, COMPONENTS, HYDROGEN_KG_PER_KMOL, MOLECULES
from gdp_furnaces.case.data import Case

_KG_PER_KMOL = KG_PER_KMOL[:, np.newaxis, np.newaxis]
_CLOSERS = ("hydrogen", "ethylene")  # they have no correlation: the atom balances fix them


def furnace_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Yield every check of the furnaces' operation."""
    yield from _bounds(case, replay, figures)
    yield _pressure(case, replay, figures)
    yield from _cracking(case, replay, figures)
    yield _heat_load(case, replay, figures)
    yield from _tube_temperature(case, replay, figures)


def _bounds(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check load, conversion and inlet pressure against their limits, which are 0 for a furnace off feed."""
    feeds, grid = replay.feeds, (figures.names, figures.steps)

    def kept(column: str, low: ArrayLike, high: ArrayLike, floor: float) -> Array:
        low, high = (np.where(replay.running, end, 0) for end in (low, high))
        return outside(figures.furnace(column), low, high, floor)

    loads = feeds.min_load_t * figures.share, feeds.max_load_t * figures.share
    yield Check("Furnace load bounds", kept("load_t", *loads, figures.floor_t), grid)

    # The conversion is the severity as a fraction, and is blank where the severity is in another measure.
    whole = feeds.full_conversion
    residuals = kept(
        "conversion_fraction", feeds.min_severity / whole, feeds.max_severity / whole, UNIT_FLOOR
    )
    severity = np.where(replay.running, figures.furnace("conversion_fraction") * whole, 0)
    residuals = np.maximum(residuals, mismatch(figures.furnace("severity"), severity, UNIT_FLOOR))
    unmeasured = replay.running & np.isnan(whole)
    yield Check(
        "Conversion bounds", np.where(unmeasured, ~figures.blank("conversion_fraction"), residuals), grid
    )

    most_bar = per_row(f.max_inlet_bar or math.inf for f in case.furnaces)
    yield Check("Coil inlet pressure limit", kept("inlet_bar", 0, most_bar, UNIT_FLOOR), grid)


def _pressure(case: Case, replay: ScheduleReplay, figures: Figures) -> Check:
    """Check the coil's outlet and inlet pressures against correlation f1."""
    plant, fit = case.plant, case.correlations
    back_pressure = figures.plant("demethanizer_bar") - plant.reference_demethanizer_bar
    outlet = plant.outlet_pressure_bar + plant.outlet_rise_per_bar * back_pressure
    load, coke = replay.relative_load, replay.roughness / fit.reference_roughness
    drop = fit.drop_bar * load * coke ** (fit.drop_roughness + fit.drop_roughness_squared * np.log(coke))
    for slope, value, reference in (
        (fit.drop_load, load, 1.0),
        (fit.drop_dilution, figures.plant("dilution_kg_per_kg"), fit.reference_dilution),
        (fit.drop_conversion, replay.conversion, fit.reference_conversion),
        (fit.drop_outlet, outlet, fit.reference_outlet_bar),
    ):
        drop = drop * np.exp(slope * (value - reference))
    found = [figures.furnace("outlet_bar"), figures.furnace("inlet_bar")]
    expected = [replay.running * outlet, replay.running * (outlet + drop)]
    axes = ("outlet", "inlet"), figures.names, figures.steps
    return Check("Coil pressures (f1)", mismatch(found, expected, UNIT_FLOOR), axes)


def _cracking(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check each furnace's outlet against correlation f2, and against the carbon and hydrogen balances.

    The arrays are component by furnace by step, in thousands of kmol.
    """
    fit, charge = case.correlations, figures.streams["furnace charge"]
    total = charge.sum(axis=0)
    composition = np.where(total == 0, 0, charge / total)
    fed = composition[:, np.newaxis, :] * figures.furnace("load_t") / _KG_PER_KMOL
    conversion = figures.furnace("conversion_fraction")
    ethane_cracked = conversion * fed[PLACE["ethane"]]
    propane_cracked = fit.propane_conversion * fed[PLACE["propane"]]

    leaving = fed.copy()
    leaving[PLACE["ethane"]] -= ethane_cracked
    leaving[PLACE["propane"]] -= propane_cracked
    leaving[PLACE["propylene"]] += fit.propane_to_propylene * propane_cracked
    leaving[PLACE["methane"]] += (1 - fit.propane_to_propylene) * propane_cracked
    for row in case.yields:
        shift = (
            row.per_load * (replay.relative_load - 1)
            + row.per_dilution * (figures.plant("dilution_kg_per_kg") - fit.reference_dilution)
            + row.per_bar * (figures.furnace("inlet_bar") - fit.reference_inlet_bar)
            + row.per_conversion * (conversion - fit.reference_conversion)
        )
        per_mole = row.selectivity * MOLECULES["ethane"].kg_per_kmol / MOLECULES[row.name].kg_per_kmol
        leaving[PLACE[row.name]] += per_mole * np.exp(shift) * ethane_cracked

    grid = figures.names, figures.steps
    correlated = [name for name in COMPONENTS if name not in _CLOSERS]
    tabled = replay.feeds.tabled  # these have a check of their own
    residuals = np.where(tabled, 0, mismatch(figures.outlets, leaving * _KG_PER_KMOL, figures.floor_t))
    residuals = residuals + replay.feeds.unknown  # no yields are right on a feed that the furnace lacks
    yield Check("Yields (f2)", residuals[[PLACE[name] for name in correlated]], (correlated, *grid))
    atoms_kg = {
        "Carbon balance": [CARBON_KG_PER_KMOL * molecule.carbon for molecule in MOLECULES.values()],
        "Hydrogen balance": [HYDROGEN_KG_PER_KMOL * molecule.hydrogen for molecule in MOLECULES.values()],
    }
    for name, kg in atoms_kg.items():
        out, into = (np.tensordot(kg, moles, axes=1) for moles in (figures.outlets / _KG_PER_KMOL, fed))
        yield Check(name, np.where(tabled, 0, mismatch(out, into, figures.floor_t)), grid)


def _heat_load(case: Case, replay: ScheduleReplay, figures: Figures) -> Check:
    """Check each furnace's heat load, on feed (eqs. 33-38) and on standby."""
    furnaces = case.furnaces
    base = per_row(f.heat_base_gj for f in furnaces)
    per_t = per_row(f.heat_per_load_gj_per_t for f in furnaces)
    fouling = per_row(f.heat_per_week_gj for f in furnaces) * replay.age
    on_feed = (base + fouling) * figures.share + replay.feeds.heat_per_t * figures.furnace("load_t")
    clean_at_rated = (base + per_t * per_row(f.rated_load_t for f in furnaces)) * figures.share
    waiting = per_row(f.standby_fuel_share or 0 for f in furnaces) * clean_at_rated
    duty = replay.running * on_feed + replay.standby * waiting
    residuals = mismatch(figures.furnace("heat_load_gj"), duty, figures.floor_gj)
    return Check("Furnace heat load", residuals, (figures.names, figures.steps))


def _tube_temperature(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check the reported TMT against the replayed coke, and against the furnace's maximum."""
    furnaces, grid = case.furnaces, (figures.names, figures.steps)
    limited = per_row(f.has_tmt_limit and not replay.cyclic for f in furnaces) > 0
    clean = per_row(f.clean_tmt_c or 0 for f in furnaces)
    most = per_row(f.max_tmt_c or 0 for f in furnaces)
    hot = (
        clean
        + (most - clean) * replay.worn / per_row(f.run_days or math.inf for f in furnaces)
        + per_row(f.tmt_per_point_k for f in furnaces) * replay.points
        + per_row(f.tmt_per_load_percent_k for f in furnaces) * 100 * (replay.relative_load - 1)
    )
    tmt = np.where(limited & replay.running, hot, 0)
    wrong = np.where(limited, mismatch(figures.furnace("tmt_c"), tmt, UNIT_FLOOR), ~figures.blank("tmt_c"))
    yield Check("Tube metal temperature", wrong, grid)
    if limited.any():
        yield Check("Tube metal temperature limit", outside(tmt, -np.inf, most, UNIT_FLOOR), grid)
    margin = per_row(f.tmt_margin_k or 0 for f in furnaces) * limited
    if margin.any():
        yield Check("TMT margin", outside(tmt, -np.inf, most - margin, UNIT_FLOOR), grid)
