"""The correlations' values over a table of conditions, with a row for each operating point.

Its columns are relative_load, roughness, dilution, conversion, outlet_bar and, for yields, inlet_bar.
"""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from gdp_furnaces.case.chemistry import MOLECULES
from gdp_furnaces.case.data import Correlations, Yield

# The column that each of a case's fitted ranges describes.
RANGE_COLUMNS: dict[Any, str] = {
    "relative load": "relative_load",
    "roughness": "roughness",
    "dilution": "dilution",
    "conversion": "conversion",
    "outlet pressure": "outlet_bar",
}


def as_arrays(at: pd.DataFrame) -> Any:
    """A stand-in for the table that is many times quicker inside a regression."""
    return SimpleNamespace(**{name: column.to_numpy() for name, column in at.items()})


def inlet_bar(form: Correlations, at: pd.DataFrame) -> pd.Series:
    rough = np.log(at.roughness / form.reference_roughness)
    exponent = (
        form.drop_load * (at.relative_load - 1)
        + form.drop_roughness * rough
        + form.drop_roughness_squared * rough**2
        + form.drop_dilution * (at.dilution - form.reference_dilution)
        + form.drop_conversion * (at.conversion - form.reference_conversion)
        + form.drop_outlet * (at.outlet_bar - form.reference_outlet_bar)
    )
    return at.outlet_bar + form.drop_bar * at.relative_load * np.exp(exponent)


def selectivity(byproduct: Yield, form: Correlations, at: pd.DataFrame) -> pd.Series:
    return byproduct.selectivity * np.exp(
        byproduct.per_conversion * (at.conversion - form.reference_conversion)
        + byproduct.per_bar * (at.inlet_bar - form.reference_inlet_bar)
        + byproduct.per_dilution * (at.dilution - form.reference_dilution)
        + byproduct.per_load * (at.relative_load - 1)
    )


def ethylene_selectivity(byproducts: Mapping[str, pd.Series]) -> pd.Series:
    """The carbon that the by-products leave, in kg of ethylene per kg of ethane converted."""

    def carbon(name: str) -> float:
        return MOLECULES[name].carbon / MOLECULES[name].kg_per_kmol

    taken = sum(made * carbon(name) for name, made in byproducts.items())
    return (carbon("ethane") - taken) / carbon("ethylene")
