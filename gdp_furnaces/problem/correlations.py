"""The paper's correlations: f1 for coil pressure, f2 for yields and f3 for the columns' splits.

Each takes numbers, arrays or Pyomo terms alike, and is finite at zero flow.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from gdp_furnaces.case.chemistry import BYPRODUCTS, MOLECULES
from gdp_furnaces.case.data import Column, Component, Correlations, Yield
from gdp_furnaces.problem.units import Term

MASS = {name: molecule.kg_per_kmol for name, molecule in MOLECULES.items()}
_CARBON = {name: molecule.carbon / molecule.kg_per_kmol for name, molecule in MOLECULES.items()}


def exp(term: Term) -> Term:
    return _apply("exp", term)


def log(term: Term) -> Term:
    return _apply("log", term)


def _apply(function: str, term: Term) -> Term:
    """Apply the version of a function that suits the type of its argument."""
    if hasattr(term, "shape"):
        return getattr(np, function)(term)
    if isinstance(term, float | int):
        return getattr(math, function)(term)
    import pyomo.core  # only here, so that checking a workbook does not wait for Pyomo to load

    return getattr(pyomo.core, function)(term)


def fresh_feed_shares(components: Iterable[Component]) -> dict[str, float]:
    """Return the mass fraction of each component that the fresh feed holds."""
    masses = {c.name: c.feed_mole_fraction * MASS[c.name] for c in components if c.feed_mole_fraction}
    return {name: mass / sum(masses.values()) for name, mass in masses.items()}


def friction(fit: Correlations, roughness: Term) -> Term:
    """Return the factor by which a roughness, in the workbook's unit, multiplies the pressure drop in f1."""
    ratio = log(roughness / fit.reference_roughness)
    return exp(fit.drop_roughness * ratio + fit.drop_roughness_squared * ratio**2)


def inlet_pressure(
    fit: Correlations,
    relative_load: Term,
    coil_friction: Term,
    dilution: Term,
    outlet: Term,
    conversion: Term,
) -> Term:
    """Return the coil inlet pressure in bar, by f1."""
    return outlet + fit.drop_bar * relative_load * coil_friction * exp(
        fit.drop_load * (relative_load - 1)
        + fit.drop_dilution * (dilution - fit.reference_dilution)
        + fit.drop_conversion * (conversion - fit.reference_conversion)
        + fit.drop_outlet * (outlet - fit.reference_outlet_bar)
    )


def selectivity_shift(
    fit: Correlations, row: Yield, relative_load: Term, dilution: Term, inlet: Term, conversion: Term
) -> Term:
    """Return the factor on one by-product's selectivity, which is 1 at the reference point."""
    return exp(
        row.per_conversion * (conversion - fit.reference_conversion)
        + row.per_bar * (inlet - fit.reference_inlet_bar)
        + row.per_dilution * (dilution - fit.reference_dilution)
        + row.per_load * (relative_load - 1)
    )


def cracked_gas(
    fit: Correlations, feed: Mapping[str, Term], converted: Term, byproducts: Mapping[str, Term]
) -> dict[str, Term]:
    """Return each component's flow out, by f2, from the feed, the ethane converted and its by-products."""
    propane = fit.propane_conversion * feed.get("propane", 0.0)
    propane_moles = propane / MASS["propane"]
    change = {name: byproducts[name] for name in BYPRODUCTS}
    change["ethane"] = -converted
    change["propane"] = change["propane"] - propane
    change["propylene"] = change["propylene"] + fit.propane_to_propylene * MASS["propylene"] * propane_moles
    change["methane"] = change["methane"] + (1 - fit.propane_to_propylene) * MASS["methane"] * propane_moles
    # Ethylene closes the carbon balance. Hydrogen closes the mass balance, and so its own.
    change["ethylene"] = sum(-_CARBON[name] / _CARBON["ethylene"] * flow for name, flow in change.items())
    change["hydrogen"] = -sum(change.values())
    return {name: feed.get(name, 0.0) + change[name] for name in MOLECULES}


def key_leaks(column: Column, pressure_shift: Term, ratio_shift: Term) -> tuple[Term, Term]:
    """Return, by f3, the share of the light key that leaves at the bottom, and of the heavy key at the top.

    The shifts are the distances of the demethanizer's pressure and the ethylene ratio from their references.
    """

    def leak(share: float, per_bar: float, per_ratio: float) -> Term:
        if share == 0 or per_bar == per_ratio == 0:
            return share
        return 1 / (1 + (1 - share) / share * exp(-per_bar * pressure_shift - per_ratio * ratio_shift))

    return (
        leak(column.light_loss, column.light_loss_per_bar, column.light_loss_per_ratio),
        leak(column.heavy_slip, column.heavy_slip_per_bar, column.heavy_slip_per_ratio),
    )
