"""Refits each family of coefficients to observations, and omits those that the data do not determine."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdp_furnaces.case.data import Case, Yield
from gdp_furnaces.fitting.correlations import forms, regression
from gdp_furnaces.fitting.correlations.prediction import conditions, of_furnace, outlet_yields
from gdp_furnaces.fitting.correlations.regression import Estimate, Unknown
from gdp_furnaces.fitting.data.quantities import furnace_values
from gdp_furnaces.problem.resolution import true_age

_RATE_RESOLUTION = 0.1  # relative
_LEVEL_RESOLUTION = 0.1
_LEAST_UNMEASURED_SHARE = 0.25  # of the by-products; less would have to absorb the others' errors


class CoefficientKey(NamedTuple):
    """Identifies one coefficient of a case. `row` is empty in a table that has only one row."""

    table: str
    row: str
    field: str


Refit = dict[CoefficientKey, Estimate]


def _at(table: str, row: str, found: Mapping[str, Estimate]) -> Refit:
    return {CoefficientKey(table, row, field): value for field, value in found.items()}


def _coking(case: Case, name: str, log_rate: Estimate) -> Refit:
    """Return a new coking rate, with the starting roughness that keeps the furnace's age unchanged."""
    furnace = case.furnace(name)
    rate = regression.four_figures(math.exp(log_rate.value))
    error, age = rate * log_rate.standard_error, true_age(furnace)
    start = {"start_roughness": Estimate(furnace.clean_roughness + age * rate, age * error)} if age else {}
    return _at("furnaces", name, {"coking_rate": Estimate(rate, error), **start})


def _log_rate(case: Case, name: str) -> Unknown:
    return Unknown(math.log(case.furnace(name).coking_rate), _RATE_RESOLUTION)


def coking_from_roughness(case: Case, table: pd.DataFrame) -> Refit:
    """Estimate each furnace's coking rate from the rows that give both roughness and weeks on line."""
    refit: Refit = {}
    aged = table[table.furnace != ""].dropna(subset=["roughness", "weeks_on_line"])
    for name, rows in aged.groupby("furnace"):
        clean = case.furnace(name).clean_roughness

        def residuals(trial: dict[str, float], rows: pd.DataFrame = rows, clean: float = clean) -> pd.Series:
            return np.log((clean + np.exp(trial["rate"]) * rows.weeks_on_line) / rows.roughness)

        for found in regression.estimate(residuals, {"rate": _log_rate(case, name)}).values():
            refit |= _coking(case, name, found)
    return refit


def pressure(case: Case, table: pd.DataFrame) -> Refit:
    """Refit the pressure drop (f1), and the coking rates too where the data give no roughness.

    Pressure cannot tell faster coking from a stronger effect of roughness, so that effect is then held.
    """
    rows = table.dropna(subset="inlet_bar")
    at = forms.as_arrays(conditions(case, rows))
    clean = of_furnace(case, rows, "clean_roughness").to_numpy()
    measured = rows.inlet_bar.to_numpy()
    unknowns = regression.pressure_unknowns(case.correlations)
    aged = rows.roughness.isna() & rows.weeks_on_line.notna()
    coking = {f"rate of {name}": name for name in rows.furnace[aged].unique() if name}
    if coking:
        del unknowns["drop_roughness"], unknowns["drop_roughness_squared"]
    rates = furnace_values(case, "coking_rate")
    owners, owner_of_row = np.unique(rows.furnace.tolist(), return_inverse=True)

    def residuals(trial: dict[str, float]) -> pd.Series:
        form = replace(case.correlations, **{field: trial[field] for field in unknowns})
        if coking:
            tried = rates | {name: np.exp(trial[key]) for key, name in coking.items()}
            at.roughness = clean + np.array([tried[name] for name in owners])[owner_of_row] * at.weeks_on_line
        return np.log(forms.inlet_bar(form, at) / measured)

    found = regression.estimate(
        residuals, unknowns | {key: _log_rate(case, name) for key, name in coking.items()}
    )
    refit = _at("correlations", "", {field: value for field, value in found.items() if field in unknowns})
    for key, name in coking.items():
        refit |= _coking(case, name, found[key]) if key in found else {}
    return refit


def heat(case: Case, table: pd.DataFrame) -> Refit:
    """Refit each furnace's heat load. One without rows of its own uses the rows that name no furnace."""
    rows = table.dropna(subset="heat_load_gj")
    at = conditions(case, rows).assign(heat_load_gj=rows.heat_load_gj)
    refit: Refit = {}
    for furnace in case.furnaces:
        own = rows.furnace == furnace.name
        start = {field: getattr(furnace, field) for field in regression.HEAT_COEFFICIENTS}
        points = at[own if own.any() else rows.furnace == ""]
        refit |= _at("furnaces", furnace.name, regression.fit_heat(start, points))
    return refit


def _yield_residuals(case: Case, changed: list[Yield], at: pd.DataFrame, measured: pd.Series) -> pd.Series:
    byproducts = {row.name: row for row in (*case.yields, *changed)}
    readings = measured.to_numpy()
    return (outlet_yields(case, byproducts.values(), at)[measured.name] - readings) / readings.mean()


def _measured(table: pd.DataFrame, name: str) -> pd.Series:
    """Return a component's measured yields, or none if all are 0, as an analyser that lacks it reports."""
    yields = table[name][table.conversion.notna()].dropna()
    return yields if yields.any() else yields[:0]


def measured_byproducts(case: Case, table: pd.DataFrame) -> Refit:
    """Refit the selectivity (f2) of each by-product whose yield is measured."""
    points = conditions(case, table)
    refit: Refit = {}
    for row in case.yields:
        measured = _measured(table, row.name)
        if measured.empty:
            continue
        at = forms.as_arrays(points.loc[measured.index])

        def residuals(
            trial: dict[str, float],
            name: str = row.name,
            at: pd.DataFrame = at,
            measured: pd.Series = measured,
        ) -> pd.Series:
            return _yield_residuals(case, [Yield(name=name, **trial)], at, measured)

        refit |= _at("yields", row.name, regression.estimate(residuals, regression.yield_unknowns(row)))
    return refit


def unmeasured_byproducts(case: Case, table: pd.DataFrame) -> Refit:
    """Move the unmeasured by-products together, until the carbon balance gives the measured ethylene."""
    rest = [row for row in case.yields if len(_measured(table, row.name)) < regression.FEWEST_ROWS]
    total = sum(row.selectivity for row in case.yields)
    if sum(row.selectivity for row in rest) <= _LEAST_UNMEASURED_SHARE * total:
        return {}
    measured = _measured(table, "ethylene")
    if measured.empty:
        return {}
    at = forms.as_arrays(conditions(case, table).loc[measured.index])
    # A factor on every selectivity, and a shift of every slope.
    unknowns = {
        field: unknown._replace(start=0.0) for field, unknown in regression.yield_unknowns(rest[0]).items()
    }
    unknowns["selectivity"] = Unknown(1.0, _LEVEL_RESOLUTION, lowest=0.0)

    def moved(row: Yield, field: str, move: Estimate) -> Estimate:
        if field == "selectivity":
            return Estimate(row.selectivity * move.value, row.selectivity * move.standard_error)
        return Estimate(getattr(row, field) + move.value, move.standard_error)

    def residuals(trial: dict[str, float]) -> pd.Series:
        changed = [
            Yield(
                name=row.name,
                **{field: moved(row, field, Estimate(move, 0)).value for field, move in trial.items()},
            )
            for row in rest
        ]
        return _yield_residuals(case, changed, at, measured)

    found = regression.estimate(residuals, unknowns)
    return {
        CoefficientKey("yields", row.name, field): moved(row, field, move)
        for row in rest
        for field, move in found.items()
    }


# In this order: each step uses what the ones before it found.
STEPS = (coking_from_roughness, pressure, heat, measured_byproducts, unmeasured_byproducts)
