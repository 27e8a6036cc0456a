"""Evaluates the correlations over a table of conditions, which has a row for each operating point.

Its columns are relative_load, roughness, dilution, conversion, outlet_bar and, for yields, inlet_bar.
"""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import pandas as pd

from gdp_furnaces.case.chemistry import MOLECULES
from gdp_furnaces.case.data import Correlations, Yield
from gdp_furnaces.problem import correlations

# The column that each of a case's fitted ranges describes.
RANGE_COLUMNS: dict[Any, str] = {
    "relative load": "relative_load",
    "roughness": "roughness",
    "dilution": "dilution",
    "conversion": "conversion",
    "outlet pressure": "outlet_bar",
}


def as_arrays(at: pd.DataFrame) -> Any:
    """Return the table's columns as NumPy arrays, which are many times quicker inside a regression."""
    return SimpleNamespace(**{name: column.to_numpy() for name, column in at.items()})


def inlet_bar(form: Correlations, at: pd.DataFrame) -> pd.Series:
    rough = correlations.friction(form, at.roughness)
    return correlations.inlet_pressure(
        form, at.relative_load, rough, at.dilution, at.outlet_bar, at.conversion
    )


def selectivity(byproduct: Yield, form: Correlations, at: pd.DataFrame) -> pd.Series:
    state = at.relative_load, at.dilution, at.inlet_bar, at.conversion
    return byproduct.selectivity * correlations.selectivity_shift(form, byproduct, *state)


def ethylene_selectivity(byproducts: Mapping[str, pd.Series]) -> pd.Series:
    """Return the kg of ethylene per kg of ethane converted that closes the carbon balance."""

    def carbon(name: str) -> float:
        return MOLECULES[name].carbon / MOLECULES[name].kg_per_kmol

    taken = sum(made * carbon(name) for name, made in byproducts.items())
    return (carbon("ethane") - taken) / carbon("ethylene")
