from dataclasses import replace

import pytest

from gdp_furnaces import solve
from gdp_furnaces.examples.catalogue import case1
from gdp_furnaces.jobs.stages.extrapolation import beyond_fit
from tests.plants import small_plant, with_event, with_furnace, with_plant, with_settings


def own_plan(case, **cleanups):
    for name, weeks in cleanups.items():
        for week in weeks:
            case = with_event(case, name, "own plan", week)
    return case


@pytest.fixture(scope="module")
def result():
    # With less feed, every load is at its minimum, and one schedule has several local optima.
    case = with_plant(small_plant(2, 7, "free"), feed_limit_t=1700.0)
    case = replace(case, weeks=case1().weeks[:7])
    return solve(own_plan(case, H1=(2, 5), H2=(1, 4, 7)), gap=2e-4)


def test_next_best_and_own_plan_have_the_profit_that_they_earn_alone(result):
    others = result.advice.next_best
    assert 3 <= len(others) <= 5  # a schedule that is tried may have no plan
    assert others["loss_usd"].is_monotonic_increasing
    assert others["loss_usd"].min() >= 0
    own = result.own_plan
    for schedule, profit in (
        (others["schedule"][0], others["profit_usd"][0]),
        (own.schedule, own.profit_usd),
    ):
        assert solve(result.case, schedule=schedule, advise=False).profit_usd == pytest.approx(
            profit, rel=1e-6
        )
    assert own.profit_usd < result.profit_usd


def test_an_own_plan_that_breaks_a_rule_says_which():
    rival = solve(own_plan(small_plant(1, 7, "free"), H1=(7,)), gap=1e-3).own_plan
    assert rival.profit_usd is None
    assert "above its maximum" in rival.problems[0]


def test_an_own_plan_for_some_furnaces_says_that_the_search_chose_the_rest():
    rival = solve(own_plan(small_plant(2, 6), H1=(2, 5)), verify=False).own_plan
    assert rival.schedule == {"H1": (2, 5)}
    assert rival.problems == ("It gives no decokes for H2, so the search chose theirs.",)


def test_a_limit_that_is_also_the_lower_bound_has_its_worth():
    case = with_furnace(small_plant(2, 6), "H1", max_load_t=1520.0)
    case = with_plant(case, feed_limit_t=2 * case.plant.feed_limit_t)
    case = replace(case, weeks=case1().weeks[:6])  # demand beyond capacity
    values = solve(case, schedule="H1=2,5;H2=2,6", verify=False).advice.marginal_values.set_index("limit")
    assert values.loc["H1 maximum load", "dual_usd_per_t"] > 100
    assert values.loc["H1 maximum load", "agrees"]


def test_the_feeds_dual_is_what_more_feed_earns(result):
    feed = result.advice.marginal_values.set_index("limit").loc["Fresh feed limit"]
    richer = with_plant(result.case, feed_limit_t=result.case.plant.feed_limit_t + 0.5)
    gain = solve(richer, schedule=result.schedule, advise=False).profit_usd - result.profit_usd
    assert gain > 0.5
    assert feed["horizon_usd"] * 0.5 == pytest.approx(gain, rel=0.02)
    assert feed["dual_usd_per_t"] * 0.5 * feed["weeks_binding"] == pytest.approx(gain, rel=0.02)


def test_what_limits_each_run():
    case = with_settings(small_plant(2, 7, "free"), crew_limit=1, handover_pace=2.0)
    runs = solve(case, schedule="H1=5;H2=2,4").advice.run_limits.set_index(["furnace", "first_week"])
    assert "above its maximum of 0.003" in runs.loc[("H1", 1), "ended_by"]
    assert "crew limit" in runs.loc[("H2", 3), "ended_by"]
    assert runs.loc[("H1", 6), "ended_by"] == "The end of the horizon."
    assert runs.loc[("H1", 1), "running_weeks"] == 4


def test_a_plan_outside_the_fitted_range_is_flagged(result):
    assert list(beyond_fit(result.case, result.plan)) == []
    overloaded = with_furnace(result.case, None, rated_load_t=1500.0)
    assert "relative load" in next(beyond_fit(overloaded, result.plan))


def test_the_free_policy_earns_at_least_the_cyclic_one_and_heat_follows_true_age():
    cyclic = with_settings(small_plant(2, 7), heat_clock="true age")
    free = solve(with_settings(cyclic, policy="free", heat_clock="by policy"), gap=1e-3, advise=False)
    assert free.profit_usd > solve(cyclic, verify=False, advise=False).profit_usd
    assert free.verification is None
    assert free.plan.furnaces.loc[("H2", 1), "age_weeks"] == pytest.approx(2)  # it starts one week coked
