"""The examples' coefficients, regressed from the coil model.

`python -m gdp_furnaces.calibration.derive` rewrites their files in examples/ and prints the validation.
"""

import json
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import qmc

from gdp_furnaces.calibration import coil
from gdp_furnaces.case.chemistry import BYPRODUCTS
from gdp_furnaces.case.data import Correlations, Yield
from gdp_furnaces.fitting.correlations import forms, regression

_EXAMPLES = Path(__file__).parents[1] / "examples"
# Assumed. Six coils keep a coked furnace near the inlet pressure of the published, smooth coil.
RATED_LOAD_T, COILS_A_FURNACE = 1900.0, 6
_RATED_COIL_LOAD = RATED_LOAD_T / COILS_A_FURNACE / coil.COIL_LOAD_T
_POINTS = 128


class Window(NamedTuple):
    """The operating ranges of one example plant, over which its coefficients are regressed.

    Its furnaces have as many coils as keep each coil's rated load the same.
    """

    file: Path
    rated_load_t: float
    conversion: float  # the reference
    ranges: dict[str, tuple[float, float]]

    @property
    def reference(self) -> dict[str, float]:
        return {"roughness": 0.002, "dilution": 0.35, "conversion": self.conversion, "outlet_bar": 1.8}


PAPER = Window(
    _EXAMPLES / "coefficients.json",
    RATED_LOAD_T,
    conversion=0.6,
    ranges={
        "relative load": (0.8, 1.0),
        "roughness": (0.0006, 0.01),
        "dilution": (0.32, 0.38),
        "conversion": (0.56, 0.64),
        "outlet pressure": (1.75, 1.85),
    },
)
MODERN = Window(
    _EXAMPLES / "modern_coefficients.json",
    rated_load_t=8232.0,
    conversion=0.65,
    ranges={
        "relative load": (0.7, 1.05),
        "roughness": (0.0006, 0.012),
        "dilution": (0.3, 0.4),
        "conversion": (0.6, 0.7),
        "outlet pressure": (1.75, 1.85),
    },
)

# The kinetics get the by-products' amounts wrong, so they give only the trends. For each by-product:
# the species whose trend it follows, a measured yield in kg/kg, and the conversion of that measurement.
_ANCHORS = {
    "methane": ("methane", 0.0335, 0.5987),  # Froment, plant
    "acetylene": ("acetylene", 0.004, 0.70),  # EU LVOC BREF 2017, table 3.3
    "propylene": ("propylene", 0.0105, 0.591),  # Froment, pilot
    "propane": ("propane", 0.002, 0.70),  # BREF
    "butylene": ("butadiene", 0.0112, 0.5987),  # Froment, plant: butadiene
    "butane": ("butadiene", 0.004, 0.70),  # BREF: other C4
    "pentane": ("butadiene", 0.018, 0.70),  # BREF: C5 and heavier
}
MEASURED_ETHYLENE_YIELD = 0.4868  # Froment, plant; no anchor, so a check on the slate


@cache
def _anchor_factors() -> dict[str, float]:
    """Return the factor that scales each by-product's simulated yield to its measured one."""
    conversions = [conversion for _, _, conversion in _ANCHORS.values()]
    smooth = coil.operate(1.0, 0.0, coil.TEST_DILUTION, conversions, PAPER.reference["outlet_bar"])
    return {
        name: float(measured / smooth.yields[species][point])
        for point, (name, (species, measured, _)) in enumerate(_ANCHORS.items())
    }


def simulate(at: pd.DataFrame) -> pd.DataFrame:
    """Run the coil model at these conditions, and add its pressure, heat and selectivities to them."""
    load = at.relative_load * _RATED_COIL_LOAD
    outcome = coil.operate(load, at.roughness, at.dilution, at.conversion, at.outlet_bar)
    made = {
        name: factor * outcome.yields[_ANCHORS[name][0]] / at.conversion
        for name, factor in _anchor_factors().items()
    }
    return at.assign(
        inlet_bar=outcome.inlet_bar,
        heat_gj_per_t=outcome.heat_gj_per_t,
        ethylene=forms.ethylene_selectivity(made),
        **made,
    )


def _spread(window: Window, shares: coil.Array) -> pd.DataFrame:
    """Map points of the unit cube to operating conditions, with roughness on a logarithmic scale."""
    columns = {}
    for share, (name, (low, high)) in zip(shares.T, window.ranges.items(), strict=True):
        value = low * (high / low) ** share if name == "roughness" else low + (high - low) * share
        columns[forms.RANGE_COLUMNS[name]] = value
    return pd.DataFrame(columns)


def _sobol(batch: int) -> coil.Array:
    """Return one of two batches of Sobol points. They share no point, and are the same on every machine."""
    return np.split(qmc.Sobol(len(forms.RANGE_COLUMNS), scramble=False).random(2 * _POINTS), 2)[batch]


def unseen(window: Window, corners: bool = False) -> pd.DataFrame:
    """Simulate the coil at points inside the ranges that the regression did not use, or at their corners."""
    cube = np.indices([2] * len(window.ranges)).reshape(len(window.ranges), -1).T.astype(float)
    return simulate(_spread(window, cube if corners else _sobol(1)))


def derive(window: Window) -> dict[str, Any]:
    """Regress the heat load, the pressure drop and the yields, as the window's file holds them."""
    sample = simulate(_spread(window, _sobol(0)))
    # Eqs. 33-38 leave conversion and steam out of the heat load, so it is regressed at their references.
    loads = np.linspace(*window.ranges["relative load"], 7)
    line = simulate(pd.DataFrame({"relative_load": loads, **window.reference}))
    load_t = line.relative_load * window.rated_load_t
    heat = regression.fit_heat(
        {"heat_base_gj": 0.0, "heat_per_week_gj": 0.0, "heat_per_load_gj_per_t": 1.0},
        pd.DataFrame({"weeks_on_line": 0.0, "load_t": load_t, "heat_load_gj": load_t * line.heat_gj_per_t}),
    )
    form = Correlations(
        **{f"reference_{name}": value for name, value in window.reference.items()},
        reference_inlet_bar=round(float(line.inlet_bar.mean()), 1),
        drop_bar=1.0,
        drop_load=0.0,
        drop_roughness=0.0,
        drop_roughness_squared=0.0,
        drop_dilution=0.0,
        drop_conversion=0.0,
        drop_outlet=0.0,
        propane_conversion=0.0,  # the coil is fed pure ethane
        propane_to_propylene=0.0,
    )
    form = replace(form, **regression.rounded(regression.fit_pressure(form, sample)))
    flat = Yield(name="", selectivity=0.01, per_conversion=0.0, per_bar=0.0, per_dilution=0.0, per_load=0.0)
    return {
        "correlations": {name: value for name, value in asdict(form).items() if "propane" not in name},
        "furnace": {"rated_load_t": window.rated_load_t, **regression.rounded(heat)},
        "yields": {
            name: regression.rounded(regression.fit_yield(flat, form, sample, sample[name]))
            for name in BYPRODUCTS
        },
        "fitted_ranges": {name: list(span) for name, span in window.ranges.items()},
    }


def regression_errors(coefficients: dict[str, Any], truth: pd.DataFrame) -> pd.Series:
    """Return the worst relative error of each regressed quantity against the coil model."""
    form = Correlations(**coefficients["correlations"], propane_conversion=0.0, propane_to_propylene=0.0)
    at = truth.assign(inlet_bar=forms.inlet_bar(form, truth))
    made = {
        name: forms.selectivity(Yield(name=name, **row), form, at)
        for name, row in coefficients["yields"].items()
    }
    ours = pd.DataFrame({"inlet_bar": at.inlet_bar, "ethylene": forms.ethylene_selectivity(made), **made})
    return (ours / truth[ours.columns] - 1).abs().max()


def anchored_ethylene_yield() -> float:
    """Return the ethylene yield in kg/kg at the conditions of the plant measurement, as a check."""
    conditions = {"roughness": 0.0, "dilution": coil.TEST_DILUTION, "conversion": coil.MEASURED_CONVERSION}
    point = simulate(pd.DataFrame([{"relative_load": 1 / _RATED_COIL_LOAD, **PAPER.reference, **conditions}]))
    return float(point.ethylene.iloc[0] * coil.MEASURED_CONVERSION)


def main() -> None:
    run = coil.published_run()
    print(f"Conversion {run.conversion[0]:.2%}, measured {coil.MEASURED_CONVERSION:.2%}")
    print(f"Outlet {run.outlet_c[0]:.1f} C, measured {coil.MEASURED_OUTLET_C:.0f} C")
    print(f"Outlet {run.outlet_bar[0] / coil.ATM_BAR:.2f} atm")
    print(f"Ethylene yield {anchored_ethylene_yield():.2%}, measured {MEASURED_ETHYLENE_YIELD:.2%}")
    for window in (PAPER, MODERN):
        coefficients = derive(window)
        window.file.write_text(json.dumps(coefficients, indent=2) + "\n", encoding="utf-8")
        points = {"inside": unseen(window), "corners": unseen(window, corners=True)}
        errors = {where: regression_errors(coefficients, truth) for where, truth in points.items()}
        print(f"Worst error of the regressions in {window.file.name}, %:")
        print((100 * pd.DataFrame(errors)).round(2))


if __name__ == "__main__":
    main()
