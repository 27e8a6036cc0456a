"""A history that names the feed gives a run length for each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gdp_furnaces import InputError, fit
from gdp_furnaces.examples.flexible_plant import flexible_plant

RUN_DAYS = {"ethane": 50, "propane": 30}


@pytest.fixture(scope="module")
def case():
    whole = flexible_plant(2)
    lines = tuple(line for line in whole.furnace_feeds if line.furnace == whole.furnaces[0].name)
    feeds = tuple(replace(feed, least_t=None) for feed in whole.feeds)
    return replace(whole, furnaces=whole.furnaces[:1], furnace_feeds=lines, feeds=feeds)


def history(case, path, names=("Ethane", "Propane")):
    furnace, rows, noise = case.furnaces[0], [], np.random.default_rng(0)
    loads = furnace.rated_load_t, case.furnace_feeds[1].rated_load_t
    for name, days, load in [*zip(names, RUN_DAYS.values(), loads, strict=True)] * 2:
        rise = np.linspace(furnace.clean_tmt_c, furnace.max_tmt_c, days, endpoint=False)
        rows += [(0, None, name)] * 2
        rows += [(load * noise.normal(1, 0.002), tmt + noise.normal(0, 0.5), name) for tmt in rise]
    headers = [f"{furnace.name} {what}" for what in ("Feed (t/week)", "TMT (°C)", "Feed type")]
    dates = pd.date_range("2026-01-01", periods=len(rows) - 10, name="Date")
    pd.DataFrame(rows[:-10], dates, headers).to_csv(path)
    return path


def test_each_feed_gets_its_run_length(case, tmp_path):
    fitted = fit(case, history(case, tmp_path / "history.csv")).case
    (furnace,), (_, propane) = fitted.furnaces, fitted.furnace_feeds
    assert (furnace.run_days, propane.run_days) == pytest.approx(tuple(RUN_DAYS.values()), rel=0.03)
    assert (furnace.feed_today, furnace.days_on_stream) == ("propane", 20)


def test_a_feed_that_the_furnace_cannot_crack_is_refused(case, tmp_path):
    with pytest.raises(InputError, match=r'"Naphtha", but .* cracks ethane'):
        fit(case, history(case, tmp_path / "history.csv", ("Ethane", "Naphtha")))
