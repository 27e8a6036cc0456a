import pandas as pd
import pytest

from gdp_furnaces.examples.base_plant import base_plant
from gdp_furnaces.examples.modern_correlations import with_modern_correlations
from gdp_furnaces.fitting.correlations import forms


def test_selectivity_is_near_the_measured_and_falls_with_conversion():
    case = with_modern_correlations(base_plant("Plant", [0.0]))
    usual = {"relative_load": 1.0, "roughness": 0.002, "dilution": 0.35, "outlet_bar": 1.8}
    at = pd.DataFrame({"conversion": [0.6, 0.65, 0.7], **usual})
    at["inlet_bar"] = forms.inlet_bar(case.correlations, at)
    made = {row.name: forms.selectivity(row, case.correlations, at) for row in case.yields}
    low, middle, high = forms.ethylene_selectivity(made)
    assert middle == pytest.approx(1 / 1.289, abs=0.015)  # Platts: ethane used per tonne of ethylene
    assert 0.1 < (low - middle) / 0.05 < (middle - high) / 0.05 < 0.4
