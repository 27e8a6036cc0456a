"""The free policy's search: against every timetable, and as a plant would behave."""

from dataclasses import replace

import pytest

from gdp_furnaces import Event, InfeasibleError, solve
from gdp_furnaces.case import derived_inputs
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.master import MasterProblem
from gdp_furnaces.solvers.milp import HighsError
from tests.benchmarks.tiny_plants import best_of_all, tiny_plant
from tests.plants import (
    small_plant,
    with_event,
    with_furnace,
    with_plant,
    with_product,
    with_settings,
    with_week,
)


def planned(case, gap=2e-3, **options):
    result = solve(case, gap=gap, advise=False, **options)
    assert result.audit.passed
    return result


def with_demand(case, product, share):
    weeks = (replace(w, demand_t=w.demand_t | {product: share * w.demand_t[product]}) for w in case.weeks)
    return replace(case, weeks=tuple(weeks))


def with_laws(case, name=None, **changes):
    furnaces = with_furnace(case, name, **changes).furnaces
    return replace(case, furnaces=tuple(derived_inputs.derived(case, furnace) for furnace in furnaces))


def running(result):
    return result.plan.furnaces.query("state == 'run'")


@pytest.mark.parametrize("seed", [0, 1])
def test_the_search_and_hull_agree_with_solving_every_timetable(seed):
    case = tiny_plant(seed)
    (best, tables), result = best_of_all(case), planned(case, gap=1e-7)
    assert tables > 10
    assert result.profit_usd == pytest.approx(best, rel=1e-6)
    assert best * (1 - 1e-9) <= result.search_bound_usd < 1.03 * best
    hull = planned(case, gap=1e-7, formulation="hull", method="auto" if seed else "oa")
    assert hull.profit_usd == pytest.approx(best, rel=1e-6)


def test_a_dearer_decoke_lengthens_runs():
    case = with_laws(modern_plant(0, 4, 1), run_days=10.0, days_on_stream=0.0)
    case = with_furnace(case, None, cleanup_days=1)
    cheap, dear = (planned(with_furnace(case, None, cleanup_cost_usd=cost), 0.1) for cost in (1e3, 1e6))
    assert 0 < cheap.schedule["F-101"][0] < dear.schedule["F-101"][0]
    assert running(cheap)["tmt_c"].max() <= 1100 + 1e-6


def test_a_tight_compressor_raises_conversion():
    case = with_laws(modern_plant(0, 1, 2), days_on_stream=65.0, standby_fuel_share=None)
    limits = (share * case.plant.compressor_limit_t for share in (2, 0.9))
    loose, tight = (
        running(planned(with_plant(case, compressor_limit_t=limit), schedule={"F-101": (), "F-102": ()}))
        for limit in limits
    )
    assert tight["conversion_fraction"].mean() > loose["conversion_fraction"].mean() + 0.005


def test_a_furnace_near_its_limit_is_eased_off():
    case = with_laws(modern_plant(0, 2, 2), "F-102", days_on_stream=70.0)
    days = running(planned(case, schedule={"F-101": (), "F-102": ()}))
    clean, coked = (days.loc[name].iloc[-1] for name in ("F-101", "F-102"))
    assert coked["tmt_c"] == pytest.approx(1100, abs=0.01)
    assert (
        coked["load_t"] * coked["conversion_fraction"] < 0.97 * clean["load_t"] * clean["conversion_fraction"]
    )


def test_low_demand_gives_standby_and_no_needless_decokes():
    case = with_laws(with_demand(modern_plant(0, 2, 2), "ethylene", 0.4), days_on_stream=1.0)
    result = planned(with_product(case, "ethylene", max_stock_t=2500.0), 0.02)
    assert (result.plan.furnaces["state"] == "standby").sum() >= 7
    assert not any(result.schedule.values())


def test_a_search_that_stops_by_itself_repeats_itself_and_had_a_plan_before_its_bound():
    first, second = (planned(modern_plant(0, 1, 2), gap=0) for _ in range(2))
    assert first.status == "heuristic stop"
    assert first.gap is not None
    assert (first.profit_usd, first.search_bound_usd) == (second.profit_usd, second.search_bound_usd)
    assert (first.history[0].profit_usd is None, first.history[0].bound_usd) == (False, None)


def test_it_never_returns_less_than_the_own_plan():
    best = planned(with_laws(modern_plant(0, 2, 2), "F-102", days_on_stream=95.0), 0.01)
    case = best.case
    for name, days in best.schedule.items():
        dates = ({"first_date": case.date_of(day), "last_date": case.date_of(day)} for day in days)
        own = (Event(furnace=name, kind="own plan", **each) for each in dates)
        case = replace(case, events=(*case.events, *own))
    result = solve(case, gap=0.5)
    assert any(best.schedule.values())
    assert result.profit_usd >= result.own_plan.profit_usd - 0.01 >= best.profit_usd * (1 - 1e-4)


def test_a_bound_that_a_plan_beats_is_given_up_in_the_open(monkeypatch):
    monkeypatch.setattr(LagrangianBound, "bound", lambda self: self.value - 0.1 * abs(self.value))
    result = planned(tiny_plant(2), gap=1e-7)
    assert result.search_bound_usd is None
    assert any("more than the search's bound" in warning for warning in result.warnings)


def test_a_failure_of_highs_keeps_the_plan_and_is_told(monkeypatch):
    def fail(*_):
        raise HighsError("HiGHS failed.")

    monkeypatch.setattr(MasterProblem, "solve", fail)
    assert "The search was cut short. HiGHS failed." in planned(tiny_plant(0)).warnings


def test_a_week_without_feed_names_standby_which_cures_it():
    case = with_plant(small_plant(2, 4, "free"), ethane_start_t=500.0, ethane_min_t=500.0)
    case = with_event(with_week(case, 2, feed_limit_t=0.0), "H1", "forbidden", 2)
    with pytest.raises(InfeasibleError, match="Standby fuel"):
        planned(case)
    states = planned(with_furnace(case, None, standby_fuel_share=0.25), 0.02).plan.furnaces["state"]
    assert states["H1", 2] == "standby"


@pytest.mark.parametrize("surplus", ["fuel", "recycle"])
def test_unsold_propane_names_surplus_which_cures_it(surplus):
    case = with_demand(small_plant(2, 4, "free"), "propane", 0)
    case = with_product(case, "propane", start_stock_t=0.0, max_stock_t=5.0)
    if surplus == "fuel":
        with pytest.raises(InfeasibleError, match=r"propane tank must overflow.*Surplus"):
            planned(case)
    assert planned(with_product(case, "propane", surplus=surplus), 0.02).profit_usd > 0


def test_a_run_that_only_just_keeps_its_tmt_limit_is_found_and_is_under_the_bound():
    case = with_settings(replace(modern_plant(0, 4, 2), events=()), time_step="week", crew_limit=2)
    worn = (
        replace(furnace, run_days=30.0, days_on_stream=days, cleanup_days=14, standby_fuel_share=None)
        for furnace, days in zip(case.furnaces, (4.0, 32.3), strict=True)
    )
    case = replace(case, furnaces=tuple(derived_inputs.derived(case, furnace) for furnace in worn))
    eased, result = planned(case, schedule="F-101=;F-102="), planned(case)
    assert result.profit_usd == pytest.approx(eased.profit_usd, rel=1e-6)
    assert not [warning for warning in result.warnings if "bound" in warning]


def test_a_tank_that_starts_out_of_reach_of_its_limits_is_the_cause():
    case = with_product(modern_plant(1, 4, 2), "ethylene", start_stock_t=100.0)
    stop = Event(kind="outage", first_date=case.date_of(1))
    with pytest.raises(InfeasibleError, match=r"ethylene tank starts 471\.4 t below"):
        planned(replace(case, events=(stop,)))
    with pytest.raises(InfeasibleError, match=r"ethane tank starts .* above"):
        planned(with_plant(case, ethane_start_t=30_000.0))


def test_an_overflow_that_recycling_cannot_mend_names_burning_which_does():
    case = with_product(
        with_settings(modern_plant(0, 2, 2), time_step="week"), "propane", start_stock_t=500.0
    )
    with pytest.raises(InfeasibleError, match=r"burn what is not sold .* or lower its starting stock"):
        planned(case)
    planned(with_product(case, "propane", surplus="fuel"), 0.1)
