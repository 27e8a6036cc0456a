"""The shortest run in days, and the warnings about runs of under a week."""

import pytest

from gdp_furnaces import InfeasibleError, solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs.stages.odd_plans import oddities
from gdp_furnaces.problem import resolve
from tests.plants import with_furnace

CASE = with_furnace(modern_plant(0, 1, 2), None, standby_fuel_share=None)
SCHEDULE = {"F-101": (2, 6), "F-102": ()}  # F-101 is one day on stream


@pytest.fixture(scope="module")
def result():
    return solve(CASE, schedule=SCHEDULE, verify=False, advise=False)


def test_a_short_run_is_named_and_idling_only_where_the_search_chose_it(result):
    assert any("less than a week on feed: F-101 on days 2, 6." in each for each in result.warnings)
    (idling,) = oddities(resolve(CASE), result.plan, {})
    assert "in order to idle: F-101 on days 2, 6" in idling and "Standby fuel" in idling
    (other,) = oddities(resolve(with_furnace(CASE, None, standby_fuel_share=0.25)), result.plan, {})
    assert "idle" not in other


def test_shortest_run_days_is_kept_to_the_day(result):
    assert audit_plan(with_furnace(CASE, None, shortest_run_days=2), result.plan).passed
    stricter = with_furnace(CASE, None, shortest_run_days=3)
    assert not audit_plan(stricter, result.plan).passed
    with pytest.raises(InfeasibleError, match="would last 2 days, below its shortest run of 3"):
        solve(stricter, schedule=SCHEDULE)
