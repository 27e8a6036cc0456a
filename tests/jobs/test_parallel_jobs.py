import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from distributed import Client

from gdp_furnaces import InputError, compare, solve, sweep
from gdp_furnaces.case.data import Override
from gdp_furnaces.jobs import compare as comparing
from gdp_furnaces.jobs.processes import Processes, gather, outcome
from tests.plants import small_plant, with_plant, with_settings

SCENARIOS = (
    Override(scenario="Dear fuel", parameter="plant.fuel_price_usd_per_gj", factor=2.0),
    Override(scenario="No feed", parameter="plant.feed_limit_t", value=100.0),
)


def test_a_process_that_dies_costs_only_its_own_job():
    ended = {}
    with Processes(2) as processes:
        jobs = {"dies": processes.submit(os._exit, 1), "lives": processes.submit(os.getpid)}
        gather(jobs, lambda name, job: ended.update({name: outcome(job)}))
    assert ended["dies"][0] is None
    assert "crashed or was killed" in ended["dies"][1]
    assert ended["lives"][0] not in (None, os.getpid())


def test_a_sweep_runs_on_dask_and_keeps_the_rest_when_one_fails():
    case = replace(small_plant(2, 6), scenarios=SCENARIOS)
    cluster = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with Client(**cluster) as client:
        outcomes = sweep(case, executor=client.get_executor()).outcomes
    assert list(outcomes) == ["Base", "Dear fuel", "No feed"]
    dear = solve(with_plant(case, fuel_price_usd_per_gj=2.0), verify=False, advise=False)
    assert outcomes["Dear fuel"].result.profit_usd == pytest.approx(dear.profit_usd)
    assert outcomes["Dear fuel"].changes == ("Fuel price times 2",)
    assert "need more feed than there is" in outcomes["No feed"].problem


def test_a_sweep_needs_scenarios():
    with pytest.raises(InputError, match="Scenarios sheet is empty"):
        sweep(small_plant())


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(comparing, "Processes", lambda: ThreadPoolExecutor(1))


def test_a_formulation_that_fails_does_not_cancel_the_rest(in_this_process):
    trials = compare(with_settings(small_plant(2, 6), bm1_weeks=1.0), formulations=["paper", "bigm"]).trials
    assert "BM1" in trials["paper"].problem
    assert trials["bigm"].result.audit.passed
    assert trials["bigm"].size_before.disjunctions == 24
    assert trials["bigm"].size.binaries == trials["bigm"].size_before.binaries == 60
    assert trials["bigm"].big_m.set_index("family").loc["shutdown: no feed", "largest"] == pytest.approx(1900)


def test_the_free_policy_is_compared_in_three_formulations(in_this_process):
    trials = compare(small_plant(2, 6, "free"), relaxations_only=True).trials
    assert "cyclic policy only" in trials["paper"].problem
    assert trials["hull"].relaxation_usd < trials["bigm"].relaxation_usd
    assert trials["calendar"].relaxed_shutdown.shape == (2, 6)
