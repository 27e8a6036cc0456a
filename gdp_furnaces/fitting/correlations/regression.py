"""Estimates by least squares only those coefficients which the data determine."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from gdp_furnaces.case.data import Correlations, Yield
from gdp_furnaces.fitting.correlations import forms

NOISE_FLOOR = 1e-3  # no instrument or simulator is trusted further than this
FEWEST_ROWS = 3
HEAT_COEFFICIENTS = ("heat_base_gj", "heat_per_week_gj", "heat_per_load_gj_per_t")

# How far each variable swings either side of its middle in a working plant. A slope counts as
# determined if its standard error, over this swing, stays within the tolerance of what it predicts.
_LOAD_SWING, _DILUTION_SWING, _CONVERSION_SWING = 0.15, 0.05, 0.05
_OUTLET_SWING_BAR, _INLET_SWING_BAR, _LOG_ROUGHNESS_SWING, _AGE_SWING_WEEKS = 0.15, 0.75, 1.0, 4.0
_DROP_TOLERANCE, _YIELD_TOLERANCE, _HEAT_TOLERANCE = 0.01, 0.03, 0.01


class Unknown(NamedTuple):
    start: float
    resolution: float = math.inf  # the largest standard error that counts as determined
    lowest: float = -math.inf
    refinement: bool = False  # given up first, since the others may be determined without it


class Estimate(NamedTuple):
    value: float
    standard_error: float


Residuals = Callable[[dict[str, float]], Any]  # to an array or a Series


def estimate(residuals: Residuals, unknowns: Mapping[str, Unknown]) -> dict[str, Estimate]:
    """Estimate the unknowns that the data determine, with the others held at their starting values.

    `residuals` gives the relative errors at trial values. An unknown whose standard error exceeds its
    resolution is held, and the rest are estimated again.
    """
    free = list(unknowns)
    if len(residuals({name: unknown.start for name, unknown in unknowns.items()})) < FEWEST_ROWS:
        return {}
    while free:
        found, widening = _least_squares(residuals, unknowns, free)
        vague = [name for name in free if not found[name].standard_error <= unknowns[name].resolution]
        if not vague:
            return {name: Estimate(value, widening * error) for name, (value, error) in found.items()}
        held = [name for name in vague if unknowns[name].refinement] or vague
        free = [name for name in free if name not in held]
    return {}


def _least_squares(
    residuals: Residuals, unknowns: Mapping[str, Unknown], free: list[str]
) -> tuple[dict[str, Estimate], float]:
    """Return the estimates, and the factor by which autocorrelated residuals widen their errors."""
    start = {name: unknown.start for name, unknown in unknowns.items()}
    moved = [unknowns[name] for name in free]
    scale = np.array([u.resolution if math.isfinite(u.resolution) else abs(u.start) or 1.0 for u in moved])
    lowest = np.array([u.lowest for u in moved]) / scale
    solution = least_squares(
        lambda x: residuals(start | dict(zip(free, x * scale, strict=True))),
        np.maximum(np.array([u.start for u in moved]) / scale, lowest + 1e-3),
        bounds=(lowest, np.inf),
        gtol=1e-12,
    )
    spare_rows = len(solution.fun) - np.linalg.matrix_rank(solution.jac, rtol=1e-6)
    noise = max(math.sqrt(2 * solution.cost / spare_rows), NOISE_FLOOR) if spare_rows > 1 else math.inf
    # Residuals that run on from row to row say less than as many independent ones.
    squares = max(2 * solution.cost, spare_rows * NOISE_FLOOR**2, 1e-300)
    autocorrelation = float(solution.fun[1:] @ solution.fun[:-1] / squares)
    significant = autocorrelation * math.sqrt(len(solution.fun)) > 3
    widening = math.sqrt((1 + autocorrelation) / (1 - autocorrelation)) if significant else 1.0
    found = {}
    for position, name in enumerate(free):
        # Only the part of a coefficient's effect that the others cannot imitate says anything about it.
        own, others = solution.jac[:, position], np.delete(solution.jac, position, axis=1)
        distinct = float(np.linalg.norm(own - others @ np.linalg.lstsq(others, own, rcond=1e-7)[0]))
        error = noise / distinct if distinct else math.inf
        value = (
            moved[position].lowest
            if solution.active_mask[position]
            else solution.x[position] * scale[position]
        )
        found[name] = Estimate(float(value), float(error * scale[position]))
    return found, widening


def four_figures(value: float) -> float:
    """Round a coefficient to four significant figures, as a workbook shows it."""
    return float(f"{value:.4g}")


def rounded(found: Mapping[str, Estimate]) -> dict[str, float]:
    return {name: four_figures(item.value) for name, item in found.items()}


def pressure_unknowns(form: Correlations) -> dict[str, Unknown]:
    return {
        "drop_bar": Unknown(form.drop_bar, lowest=1e-6),
        "drop_load": Unknown(form.drop_load, _DROP_TOLERANCE / _LOAD_SWING),
        "drop_roughness": Unknown(form.drop_roughness, _DROP_TOLERANCE / _LOG_ROUGHNESS_SWING),
        "drop_roughness_squared": Unknown(
            form.drop_roughness_squared, _DROP_TOLERANCE / _LOG_ROUGHNESS_SWING**2, refinement=True
        ),
        "drop_dilution": Unknown(form.drop_dilution, _DROP_TOLERANCE / _DILUTION_SWING),
        "drop_conversion": Unknown(form.drop_conversion, _DROP_TOLERANCE / _CONVERSION_SWING),
        "drop_outlet": Unknown(form.drop_outlet, _DROP_TOLERANCE / _OUTLET_SWING_BAR),
    }


def fit_pressure(form: Correlations, at: pd.DataFrame) -> dict[str, Estimate]:
    def residuals(trial: dict[str, float]) -> pd.Series:
        return np.log(forms.inlet_bar(replace(form, **trial), at) / at.inlet_bar)

    return estimate(residuals, pressure_unknowns(form))


def yield_unknowns(byproduct: Yield) -> dict[str, Unknown]:
    return {
        "selectivity": Unknown(byproduct.selectivity, lowest=1e-9),
        "per_conversion": Unknown(byproduct.per_conversion, _YIELD_TOLERANCE / _CONVERSION_SWING),
        "per_bar": Unknown(byproduct.per_bar, _YIELD_TOLERANCE / _INLET_SWING_BAR),
        "per_dilution": Unknown(byproduct.per_dilution, _YIELD_TOLERANCE / _DILUTION_SWING),
        "per_load": Unknown(byproduct.per_load, _YIELD_TOLERANCE / _LOAD_SWING),
    }


def fit_yield(
    byproduct: Yield, form: Correlations, at: pd.DataFrame, measured: pd.Series
) -> dict[str, Estimate]:
    """Estimate a by-product's coefficients from its yield in kg per kg of ethane converted."""

    def residuals(trial: dict[str, float]) -> pd.Series:
        return np.log(forms.selectivity(Yield(name=byproduct.name, **trial), form, at) / measured)

    return estimate(residuals, yield_unknowns(byproduct))


def heat_load_gj(coefficients: Mapping[str, float | pd.Series], at: pd.DataFrame) -> pd.Series:
    return (
        coefficients["heat_base_gj"]
        + coefficients["heat_per_week_gj"] * at.weeks_on_line
        + coefficients["heat_per_load_gj_per_t"] * at.load_t
    )


def fit_heat(start: Mapping[str, float], at: pd.DataFrame) -> dict[str, Estimate]:
    """Estimate C3, C4 and C5 from the columns weeks_on_line, load_t and heat_load_gj."""
    tolerance_gj = _HEAT_TOLERANCE * at.heat_load_gj.mean()
    # At a steady load C3 and C5 cannot be told apart; C5 then carries the level.
    unknowns = {
        "heat_base_gj": Unknown(start["heat_base_gj"], tolerance_gj / _LOAD_SWING, 0.0),
        "heat_per_week_gj": Unknown(start["heat_per_week_gj"], tolerance_gj / _AGE_SWING_WEEKS, 0.0),
        "heat_per_load_gj_per_t": Unknown(start["heat_per_load_gj_per_t"], lowest=0.0),
    }
    points = forms.as_arrays(at)
    return estimate(lambda trial: heat_load_gj(trial, points) / points.heat_load_gj - 1, unknowns)
