import numpy as np
import pytest

from gdp_furnaces.calibration import coil


def test_the_untuned_coil_matches_the_industrial_measurement():
    run = coil.published_run()
    assert run.conversion[0] == pytest.approx(0.5987, abs=0.04)
    assert run.outlet_c[0] == pytest.approx(835, abs=10)
    assert 1.2 < run.outlet_bar[0] / coil.ATM_BAR < 1.9  # the two published values


def test_mass_is_conserved():
    assert sum(coil.published_run().yields.values())[0] == pytest.approx(1 + coil.TEST_DILUTION, abs=1e-4)


def test_friction_matches_the_moody_chart():
    factors = coil.friction_factor(np.array([0.0, 0.01, 0.05]), np.array([1e5, 1e6, 1e7]))
    assert factors == pytest.approx([0.0180, 0.0380, 0.0716], abs=1e-4)


def test_roughness_raises_pressure_and_pressure_lowers_selectivity():
    run = coil.operate(0.8, [0.0006, 0.003, 0.01], 0.35, 0.6, 1.8)
    assert run.conversion == pytest.approx(0.6, abs=1e-5)
    assert run.outlet_bar == pytest.approx(1.8, abs=1e-5)
    assert (np.diff(run.inlet_bar) > 0.5).all()
    assert (np.diff(run.yields["ethylene"]) < 0).all()
