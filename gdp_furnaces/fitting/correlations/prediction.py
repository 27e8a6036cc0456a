"""Predicts each observation from a case's correlations."""

from collections.abc import Iterable

import pandas as pd

from gdp_furnaces.case.data import Case, Yield
from gdp_furnaces.fitting.correlations import forms, regression
from gdp_furnaces.fitting.data.quantities import furnace_values
from gdp_furnaces.problem.correlations import cracked_gas, fresh_feed_shares


def of_furnace(case: Case, table: pd.DataFrame, field: str) -> pd.Series:
    return table.furnace.map(furnace_values(case, field))


def conditions(case: Case, table: pd.DataFrame) -> pd.DataFrame:
    """Return each row's operating point, with the case's own values where the data have no column."""
    form = case.correlations
    clean, rate = of_furnace(case, table, "clean_roughness"), of_furnace(case, table, "coking_rate")
    roughness = table.roughness.fillna(clean + rate * table.weeks_on_line).fillna(form.reference_roughness)
    at = pd.DataFrame(
        {
            "load_t": table.load_t,
            "relative_load": table.load_t / of_furnace(case, table, "rated_load_t"),
            "roughness": roughness,
            "weeks_on_line": table.weeks_on_line.fillna(((roughness - clean) / rate).clip(lower=0)),
            "dilution": table.dilution.fillna(form.reference_dilution),
            "conversion": table.conversion.fillna(form.reference_conversion),
            "outlet_bar": table.outlet_bar.fillna(case.plant.outlet_pressure_bar),
        }
    )
    # Yields follow the correlation's inlet pressure, not the measured one, as they do in a plan.
    return at.assign(inlet_bar=forms.inlet_bar(form, at))


def outlet_yields(case: Case, byproducts: Iterable[Yield], at: pd.DataFrame) -> dict[str, pd.Series]:
    """Return each component's yield, in kg per kg of fresh feed and recycled unconverted ethane."""
    fresh = fresh_feed_shares(case.components)
    fresh_share = at.conversion / (at.conversion + fresh["ethane"] * (1 - at.conversion))
    charge = {name: share * fresh_share for name, share in fresh.items()}
    charge["ethane"] = charge["ethane"] + 1 - fresh_share
    converted = charge["ethane"] * at.conversion
    made = {row.name: converted * forms.selectivity(row, case.correlations, at) for row in byproducts}
    return cracked_gas(case.correlations, charge, converted, made)


def predict(case: Case, table: pd.DataFrame) -> pd.DataFrame:
    """Return the predicted value of every measurement, with a row for each observation."""
    at = conditions(case, table)
    heat = {field: of_furnace(case, table, field) for field in regression.HEAT_COEFFICIENTS}
    furnace = {"inlet_bar": at.inlet_bar, "heat_load_gj": regression.heat_load_gj(heat, at)}
    return pd.DataFrame({**furnace, **outlet_yields(case, case.yields, at)})
