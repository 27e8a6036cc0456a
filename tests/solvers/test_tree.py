"""The branch and bound: its seeds, its own stop, and its pruning."""

from functools import cache

import pytest

from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.branch_and_bound.tree import BranchAndBound
from gdp_furnaces.solvers.clock import Clock
from tests.plants import every_schedule, small_plant, with_settings

CASE = with_settings(small_plant(3, 7), crew_limit=1)


@cache
def shared_nlp():
    return CalendarNlp(build_calendar(resolve(CASE), {}))


def search(fixed=None, clock=None, gap=1e-7):
    shared_nlp().latest = None
    return BranchAndBound(shared_nlp(), fixed or {}, clock or Clock(), gap)


def test_seeds_are_priced_before_the_relaxation_and_a_broken_one_is_passed_over():
    whole, other = every_schedule(CASE)[0], every_schedule(CASE)[-1]
    clock = Clock()
    found = search(clock=clock).run(seeds=[whole, {"H1": (1, 2)}, {"H2": other["H2"]}])
    assert found.solved[0][1] == whole
    assert found.solved[1][1]["H2"] == other["H2"]
    first = clock.history[0]
    assert (first.profit_usd, first.bound_usd, first.iterations) == (found.solved[0][0], None, 0)


def test_a_seed_gives_way_to_fixed_cleanups():
    whole, other = every_schedule(CASE)[0], every_schedule(CASE)[-1]
    assert [schedule for _, schedule in search(other).run(seeds=[whole]).solved] == [other]


def test_out_of_patience_it_stops_by_itself_with_a_plan_and_a_bound():
    closed, hasty = search().run(patience=1e9), search().run(patience=0)
    assert (closed.status, hasty.status) == ("search closed", "heuristic stop")
    assert hasty.iterations < closed.iterations
    assert hasty.profit_usd <= closed.profit_usd + 0.01 < hasty.bound_usd
    assert search().run(patience=0).bound_usd == pytest.approx(hasty.bound_usd, abs=1e-6)
