import pandas as pd
import pytest

from gdp_furnaces.calibration import forms
from gdp_furnaces.case.examples import case1
from gdp_furnaces.model import correlations
from gdp_furnaces.model.units import KILO


def test_the_forms_that_are_fitted_are_the_ones_that_are_solved():
    case = case1()
    furnace, form = case.furnaces[0], case.correlations
    point = {
        "relative_load": 0.85,
        "roughness": 0.005,
        "dilution": 0.37,
        "conversion": 0.57,
        "outlet_bar": 1.76,
    }
    at, load = pd.DataFrame([point]), 0.85 * furnace.rated_load_t / KILO
    inlet = correlations.inlet_pressure(
        case, furnace, load, correlations.friction(case, 0.005), 0.37, 1.76, 0.57
    )
    assert forms.inlet_bar(form, at)[0] == pytest.approx(inlet)

    made = {
        y.name: y.selectivity * correlations.selectivity_shift(case, furnace, y, load, 0.37, inlet, 0.57)
        for y in case.yields
    }
    ours = {y.name: forms.selectivity(y, form, at.assign(inlet_bar=inlet))[0] for y in case.yields}
    assert ours == pytest.approx(made)
    gas = correlations.cracked_gas(case, {"ethane": 1.0}, 1.0, made)
    assert forms.ethylene_selectivity(ours) == pytest.approx(gas["ethylene"])
