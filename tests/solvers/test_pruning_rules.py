"""No rule of the branch and bound gives up the best schedule."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from gdp_furnaces import solve
from gdp_furnaces.model.calendar.build import build_calendar, workable_stretches
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.branch_and_bound.rounding import Rounder
from gdp_furnaces.solvers.branch_and_bound.tree import BranchAndBound
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Solution
from tests.plants import every_schedule, random_plant, small_plant, with_furnace

SEEDS = (8, 13)


@cache
def ranked(seed):
    """The NLP, and each schedule with its plan, best first."""
    case = random_plant(seed, "free", furnaces=2, weeks=4)
    nlp = CalendarNlp(build_calendar(resolve(case), {}))
    plans = [(nlp.solve(nlp.keeping(schedule), Clock()), schedule) for schedule in every_schedule(case)]
    return nlp, sorted((each for each in plans if each[0].solved), key=lambda each: -each[0].objective)


@pytest.fixture
def searched(monkeypatch):
    """From the runner-up, so that pruning is sharpest, and with no rounding to find the best by luck."""
    monkeypatch.setattr(Rounder, "near", lambda *args: None)

    def search(seed, gap):
        nlp, ((best, _), (_, runner_up), *_) = ranked(seed)
        return BranchAndBound(nlp, {}, Clock(), gap).run(seeds=[runner_up]), best.objective * KILO

    return search


@pytest.mark.parametrize("seed", SEEDS)
def test_branching_alone_finds_the_best(searched, seed):
    found, best_usd = searched(seed, 1e-6)
    assert found.iterations > 1
    assert (found.status, found.profit_usd) == ("search closed", pytest.approx(best_usd, rel=1e-6))


def test_the_best_is_found_on_the_side_that_the_relaxation_leans_away_from(searched, monkeypatch):
    stretches = ranked(8)[0].stretches
    splits = stretches.splits
    monkeypatch.setattr(stretches, "splits", lambda x: [replace(s, share=1 - s.share) for s in splits(x)])
    found, best_usd = searched(8, 1e-6)
    assert found.profit_usd == pytest.approx(best_usd, rel=1e-6)


def test_what_a_wide_gap_gives_up_stays_in_the_bound(searched):
    found, best_usd = searched(8, 0.5)
    assert found.profit_usd < best_usd * (1 - 1e-5) < found.bound_usd


def test_a_failed_nlp_is_not_taken_for_an_infeasible_one(searched, monkeypatch):
    nlp, _ = ranked(8)
    solve_nlp = nlp.solve

    def plans_only(bounds, clock, start=None, purpose="plan"):
        failed = Solution.without_point("failed", nlp.program)
        return failed if purpose == "node" else solve_nlp(bounds, clock, start, purpose)

    monkeypatch.setattr(nlp, "solve", plans_only)
    found, best_usd = searched(8, 1e-6)
    assert found.status == "search incomplete" or found.profit_usd == pytest.approx(best_usd, rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_schedule_lies_on_a_side_of_every_split(seed):
    nlp, plans = ranked(seed)
    points, stretches = [plan.x for plan, _ in plans], nlp.stretches
    whole = np.concatenate([stretches.columns, stretches.counts])
    mixes = [(one + other) / 2 for one, other in combinations(points, 2)]
    splits = [split for mix in mixes for split in stretches.splits(mix)]
    assert {bool(split.count) for split in splits} == {True, False}
    assert not any(map(stretches.whole, mixes))
    levels = np.round(points)[:, whole]
    for split in splits:
        sides = [split.branch(nlp.program.bounds, side) for side in (0, 1)]
        kept = [((side.lower[whole] <= levels) & (levels <= side.upper[whole])).all(axis=1) for side in sides]
        assert (kept[0] | kept[1]).all(), split


def test_a_pressure_limit_bars_no_run_that_a_lower_load_would_allow():
    case = small_plant(1, 4, "free")
    schedule = every_schedule(case)[0]
    gentle = with_furnace(case, "H1", max_load_t=1.001 * case.furnaces[0].min_load_t)
    plan = solve(gentle, schedule=schedule, verify=False, advise=False).plan
    limited = with_furnace(case, "H1", max_inlet_bar=plan.furnaces["inlet_bar"].max())
    assert workable_stretches(resolve(limited), resolve(limited).furnaces[0], schedule)
