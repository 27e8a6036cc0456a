import pytest

from gdp_furnaces.calibration.calibrate import least_that, matching


def test_bisection_ends_just_on_the_side_that_suffices():
    assert 7321 <= least_that(lambda limit: limit >= 7321, 7000, 7600, within=5) <= 7326


def test_a_linear_outcome_is_matched_in_one_step():
    assert matching(lambda share: 700 - 320 * share, 447, guess=0.5) == pytest.approx(0.79)
