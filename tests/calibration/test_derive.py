import json

import pandas as pd
import pytest

from gdp_furnaces.calibration import derive

PACKAGED = json.loads(derive.COEFFICIENTS.read_text(encoding="utf-8"))


def test_the_packaged_coefficients_are_what_the_command_derives():
    fresh, packaged = (pd.json_normalize(c).iloc[0].to_dict() for c in (derive.derive(), PACKAGED))
    # The last of four figures may round the other way on another machine.
    assert fresh == {name: pytest.approx(value, rel=1e-3, abs=1e-5) for name, value in packaged.items()}


def test_the_regressions_hold_within_one_percent_at_points_not_fitted():
    errors = derive.regression_errors(PACKAGED)
    assert errors["inlet_bar"] < 0.01
    assert errors["ethylene"] < 0.01


def test_a_wrong_coefficient_shows_in_those_errors():
    wrong = {**PACKAGED, "correlations": {**PACKAGED["correlations"], "drop_roughness": 0.2}}
    assert derive.regression_errors(wrong)[["inlet_bar", "ethylene"]].min() > 0.01


def test_the_anchored_byproducts_leave_the_measured_ethylene():
    assert derive.anchored_ethylene_yield() == pytest.approx(0.4868, rel=0.01)
