"""The cuts on the compressor and the C2 splitter hold for whole furnaces, on any of their feeds."""

from itertools import product

import numpy as np
import pytest

from gdp_furnaces.solvers.column_generation.capacity_cuts import capacity_cuts


def shortfalls(most, limit, running):
    """By how much each cut is broken, if the running furnaces fill the limit as far as they can."""
    spare = max(limit - (most * running).sum(), 0)
    cuts = capacity_cuts(most, np.ones((most.shape[1], 1), dtype=bool), np.array([limit]))
    return [needed[0] - spare - (weights[..., 0] * running).sum() for weights, needed in cuts]


@pytest.mark.parametrize("seed", range(12))
def test_no_cut_removes_a_choice_of_whole_furnaces(seed):
    draw = np.random.default_rng(seed)
    most = draw.uniform(5, 11, (3, 4)) * (draw.random((3, 4)) < 0.8)
    limit = draw.uniform(0.4, 0.99) * most.max(axis=0).sum()
    stopped_or_on_a_feed = np.eye(4, 3, k=-1)
    found = [shortfalls(most, limit, np.array(own).T) for own in product(stopped_or_on_a_feed, repeat=4)]
    assert np.size(found)
    assert np.max(found) < 1e-9


def test_a_decoke_spread_thinly_is_cut_off_although_another_feed_could_make_up_for_it():
    most = np.array([[9.0] * 4, [12.0] * 4])
    nearly_all_on_the_first_feed = np.array([[0.98] * 4, [0.0] * 4])
    assert max(shortfalls(most, 35.0, nearly_all_on_the_first_feed)) == pytest.approx(8 * 4 * 0.02)
