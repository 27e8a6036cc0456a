"""Plants on which a search can go wrong: scarce slots, a false bound, a false cause or a false cure."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from gdp_furnaces import Event, InfeasibleError, NoPlanError, solve
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs.stages import cures
from gdp_furnaces.model.plant.throughput import throughputs
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation import lagrangian
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.decoke_milp import DecokeMilp
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.prices import GOODS
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.search import ColumnGeneration
from gdp_furnaces.solvers.states import STANDBY
from tests.benchmarks.hard_plants import hard_plant
from tests.benchmarks.tiny_plants import tiny_plant
from tests.benchmarks.tiny_ruled_plants import tiny_ruled_plant
from tests.plants import small_plant, with_furnace, with_plant, with_product, with_settings, with_week


def worn_plant(weeks, days_on_stream, **changes):
    case = replace(modern_plant(0, weeks, len(days_on_stream)), events=())
    changes |= {"run_days": 12.0, "standby_fuel_share": None}
    worn = zip(case.furnaces, days_on_stream, strict=True)
    return replace(
        case, furnaces=tuple(derived(case, replace(f, days_on_stream=d, **changes)) for f, d in worn)
    )


def test_one_slot_a_week_is_given_to_the_furnace_that_falls_due_first():
    case = worn_plant(3, (2.0, 15.0, 8.0), cleanup_days=3)
    saturdays = (case.date_of(day) for day in (6, 13, 20))
    weekends = (Event(kind="forbidden", first_date=day, last_date=day + timedelta(1)) for day in saturdays)
    result = solve(replace(case, events=tuple(weekends)), gap=0.02, advise=False)
    assert result.audit.passed
    assert result.gap <= 0.02
    assert sorted(result.schedule, key=lambda name: result.schedule[name] or (99,)) == [
        "F-102",
        "F-103",
        "F-101",
    ]


def test_furnaces_that_all_fall_due_are_infeasible_and_the_cure_gives_a_plan():
    case = worn_plant(2, (16.0, 16.0, 16.0), cleanup_days=6)
    with pytest.raises(InfeasibleError, match="Too few decoke slots") as told:
        solve(case)
    crews = int(re.search(r"raise the crew limit to (\d)", str(told.value))[1])
    assert solve(with_settings(case, crew_limit=crews), gap=0.5, advise=False).audit.passed


def test_without_a_proof_the_message_says_only_that_no_plan_was_found(monkeypatch):
    monkeypatch.setattr(DecokeMilp, "feasible", lambda self, clock: True)
    monkeypatch.setattr(ColumnGeneration, "_relaxation_has_a_solution", lambda self: True)
    monkeypatch.setattr(cures, "_search", lambda *_: None)
    with pytest.raises(NoPlanError, match="though there may be one") as told:
        solve(worn_plant(1, (20.0, 20.0), cleanup_days=6))
    assert "No change that was tried gave a plan" in str(told.value)


def test_the_larger_tank_that_is_advised_gives_a_plan():
    case = worn_plant(2, (2.0, 6.0), cleanup_days=2, shortest_run_days=8)
    for week in (1, 2):
        case = with_week(case, week, demand_t=case.weeks[0].demand_t | {"ethylene": 1000.0})
    case = with_product(case, "ethylene", max_stock_t=2500.0)
    with pytest.raises(InfeasibleError, match="ethylene tank must overflow") as told:
        solve(case)
    size = float(re.search(r"maximum stock of ethylene to ([\d,.]+) t", str(told.value))[1].replace(",", ""))
    assert solve(with_product(case, "ethylene", max_stock_t=size), gap=0.5, advise=False).audit.passed


def test_the_cuts_hold_on_a_feed_that_is_rich_in_propane():
    case = with_furnace(small_plant(3, 4, "free"), None, standby_fuel_share=0.25, max_load_t=1672.0)
    shares = {"ethane": 0.4, "propane": 0.6}
    components = tuple(replace(c, feed_mole_fraction=shares.get(c.name, 0.0)) for c in case.components)
    case = with_plant(replace(case, components=components), feed_limit_t=1e5, splitter_limit_t=3146.4)
    for name in ("propylene", "propane", "butane", "gasoline"):
        case = with_product(case, name, surplus="fuel")
    result = solve(case, gap=0.01, advise=False)
    least, most = throughputs(resolve(case))[0]["splitter_limit"]
    running = (result.plan.furnaces["state"] == "run").groupby("week").sum()
    # All three fit through the splitter, though three furnaces on pure ethane would not.
    assert running.max() == 3
    assert (result.plan.plant["splitter_t"] / running / 1000).between(least, most).all()
    assert 0 <= result.gap < 0.01


def test_a_furnace_that_may_stand_by_is_still_held_to_its_longest_run():
    case = with_furnace(small_plant(2, 6, "free"), None, standby_fuel_share=0.25, longest_run_weeks=2)
    problem = resolve(case)
    graph = RunGraph(problem, problem.furnaces[0], None)
    timetable = graph.timetable([4])
    assert not graph.admits(timetable)
    timetable.states[:2] = STANDBY
    assert graph.admits(timetable)


def test_a_tank_that_only_just_overflows_is_shown_to_by_the_lagrangian_bound():
    """The MILP's rows, which let every furnace send its very least, have a solution here."""
    search = ColumnGeneration(resolve(hard_plant(58)), {}, Clock())
    assert search._heuristic.may_have_a_plan(Clock())
    assert search.run(1.0, {}).shortfall.certain


def test_the_bound_allows_for_a_kink_that_a_finer_grid_misses_too():
    result = solve(tiny_plant(12), advise=False)
    assert result.search_bound_usd >= result.profit_usd


def test_outer_approximation_goes_on_when_its_first_schedules_have_no_plan():
    case = tiny_ruled_plant(6)
    alone = solve(case, formulation="hull", method="oa", advise=False)
    assert alone.profit_usd == pytest.approx(solve(case, advise=False).profit_usd, rel=1e-6)


def test_a_fortnight_is_split_where_a_price_changes():
    case = with_settings(small_plant(1, 42, "free"), time_step="day")
    blocks = Blocks(resolve(with_week(case, 20, feed_price_usd_per_kg=2.0)), by_step=False)
    lengths = (blocks.members.sum(axis=1) // 7).tolist()
    assert lengths == [2] * 9 + [1, 1] + [2] * 11


def test_wild_multipliers_of_a_first_plan_give_way_to_the_market_prices(monkeypatch):
    def wild(self, plan):
        return self.prices._replace(goods=self.prices.goods * np.resize([40.0, -30.0, 7.0], len(GOODS)))

    def first_value():
        search = ColumnGeneration(resolve(worn_plant(2, (2.0, 6.0))), {}, Clock())
        search.run(1.0, {})
        search.relaxation.linearise(search.plan)
        search.relaxation.improve(Clock())
        return search.relaxation.value

    monkeypatch.setattr(LagrangianBound, "own_prices", wild)
    guarded = first_value()
    monkeypatch.setattr(lagrangian, "_WILD", np.inf)
    assert guarded < first_value() / 2
