"""Converts a fit's tables to the units of the user's workbook, for display. `Fit` itself stays standard."""

from dataclasses import replace

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.fitting.fit import Fit
from gdp_furnaces.workbook.shown_units import shown_unit

# The input whose unit each measured quantity follows.
_FOLLOWS = {
    "TMT": "furnaces.max_tmt_c",
    "Inlet pressure": "furnaces.max_inlet_bar",
    "Heat load": "furnaces.heat_base_gj",
}
_KEYS = {
    field.label: f"{table}.{field.name}"
    for table in ("correlations", "yields", "furnaces")
    for field in TABLES[table].fields
}
_POINTS = ["measured", "before", "after"]


def tmt_unit(case: Case) -> str:
    return shown_unit(case, _FOLLOWS["TMT"])[0]


def today_in_workbook_units(case: Case, today: pd.DataFrame) -> pd.DataFrame:
    return _converted(case, _FOLLOWS["TMT"], today, ["clean_tmt_c", "max_tmt_c", "start_tmt_c"])


def in_workbook_units(fit: Fit) -> Fit:
    """Return the fit with its readings, coefficients and TMTs in the workbook's units."""
    case, history = fit.case, fit.history
    errors, parity = fit.errors.copy(), dict(fit.parity)
    for quantity in parity.keys() & _FOLLOWS.keys():
        parity[quantity] = _converted(case, _FOLLOWS[quantity], parity[quantity], _POINTS)
        errors.loc[errors.quantity == quantity, "unit"] = shown_unit(case, _FOLLOWS[quantity])[0]
    coefficients = fit.coefficients.astype({"before": float, "after": float})
    for label in set(coefficients.coefficient):
        unit, (scale, offset) = shown_unit(case, _KEYS[label])
        rows = coefficients.coefficient == label
        coefficients.loc[rows, ["before", "after", "standard_error"]] *= scale
        coefficients.loc[rows, ["before", "after"]] += offset
        coefficients.loc[rows, "unit"] = unit
    if history:
        tmt = _converted(case, _FOLLOWS["TMT"], history.tmt, _POINTS)
        history = history._replace(today=today_in_workbook_units(case, history.today), tmt=tmt)
    return replace(fit, errors=errors, parity=parity, coefficients=coefficients, history=history)


def _converted(case: Case, key: str, table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    scale, offset = shown_unit(case, key)[1]
    return table.assign(**{c: table[c].astype(float) * scale + offset for c in columns if c in table})
