"""Every formulation gives the best plan, with the default search's help or alone."""

from dataclasses import replace
from functools import cache

import pytest
from pyomo.environ import Constraint
from pyomo.gdp import Disjunction

from gdp_furnaces import InputError, build_model, compare, result_from, solve
from gdp_furnaces.case.schedules import checked_schedule
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.neighbours import Walk, neighbours
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import solve_at, solve_relaxation
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.outer_approximation.iterations import OaSearch
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import states_of
from tests.plants import every_schedule, random_plant, small_plant, with_product, with_settings

QUICK = {"verify": False, "advise": False}
CASE = with_settings(small_plant(3, 7), crew_limit=1)


@cache
def best():
    return solve(CASE, gap=1e-7, verify=False)


def test_a_named_formulation_gives_the_best_plan_with_a_bound():
    name = "paper"
    result = solve(CASE, formulation=name, gap=1e-7, **QUICK)
    assert (result.formulation, result.method, result.status) == (name, "auto", "search closed")
    assert result.profit_usd == pytest.approx(best().profit_usd, rel=1e-8)
    assert result.gap < 1e-6
    assert f"The plan is the {name} formulation's" in result.account


def with_demand(case, share):
    weeks = (
        replace(w, demand_t=w.demand_t | {"ethylene": share * w.demand_t["ethylene"]}) for w in case.weeks
    )
    return replace(case, weeks=tuple(weeks))


def test_standby_is_carried_into_the_named_formulation():
    case = with_product(
        with_demand(modern_plant(0, 1, 2), 0.4),
        "ethylene",
        max_stock_t=2500.0,
        start_stock_t=1000.0,
        min_stock_t=0.0,
        target_stock_t=None,
    )
    ours, hull = (solve(case, formulation=name, gap=0.05, **QUICK) for name in ("calendar", "hull"))
    assert (hull.plan.furnaces["state"] == "standby").any()
    assert hull.plan.furnaces["state"].equals(ours.plan.furnaces["state"])
    assert (hull.formulation, hull.profit_usd) == ("hull", pytest.approx(ours.profit_usd, rel=1e-7))


def test_a_poor_end_of_outer_approximation_is_put_down_to_the_algorithm(monkeypatch):
    poor = next(each for each in every_schedule(CASE) if each != best().schedule)
    monkeypatch.setattr(OaSearch, "_iterate", lambda self: self._start_near(poor) or True)
    monkeypatch.setattr("gdp_furnaces.solvers.assisted._FAR", 1e-6)
    mended = solve(CASE, formulation="bigm", method="oa", **QUICK)
    assert mended.profit_usd == pytest.approx(best().profit_usd, rel=1e-7)

    monkeypatch.setattr(OaSearch, "_move", lambda self: None)
    result = solve(CASE, formulation="bigm", method="oa", **QUICK)
    assert (result.method, result.status, result.schedule) == ("oa", "heuristic stop", poor)
    assert result.search_bound_usd == pytest.approx(best().profit_usd, rel=1e-5)
    assert "due to the algorithm" in result.warnings[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"method": "dicopt"}, "no method"), ({"method": "oa", "solver": "scip"}, "only one")],
)
def test_a_bad_method_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(CASE, **options)


def test_the_default_is_the_hull_of_one_disjunction_for_each_furnace():
    model = build_model(CASE, formulation="calendar")
    assert len(list(model.component_data_objects(Disjunction))) == len(CASE.furnaces)
    assert hasattr(model, "_pyomo_gdp_hull_reformulation")
    searched = formulations.build(resolve(CASE), "calendar", {})
    by_pyomo, ours = (solve_relaxation(Program(each), Clock()).objective for each in (model, searched))
    assert by_pyomo == pytest.approx(ours, rel=1e-6)
    alone = solve(CASE, method="oa", **QUICK)
    assert (alone.formulation, alone.profit_usd) == ("calendar", pytest.approx(best().profit_usd, rel=1e-7))


@pytest.mark.parametrize("name", ["calendar", "paper", "bigm"])
def test_any_formulation_can_be_built_solved_and_handed_back(name):
    model = build_model(CASE, formulation=name)
    with pytest.raises(InputError, match=r"not been solved|no solution"):
        result_from(CASE, model)
    rows = list(model.component_data_objects(Constraint, active=True))
    assert not any(row.has_lb() and row.has_ub() and not row.equality for row in rows)
    program = Program(model)
    program.load(solve_at(model, program, best().schedule, Clock()).x)
    result = result_from(CASE, model)
    assert (result.formulation, result.audit.passed) == (name, True)
    assert result.profit_usd == pytest.approx(best().profit_usd, rel=1e-7)


def test_a_comparison_solves_each_formulation_at_the_best_schedule(monkeypatch):
    monkeypatch.setattr("gdp_furnaces.jobs.processes.can_start", lambda: False)
    poor = next(each for each in every_schedule(CASE) if each != best().schedule)
    monkeypatch.setattr(OaSearch, "_iterate", lambda self: self._start_near(poor) or True)
    monkeypatch.setattr(OaSearch, "_move", lambda self: None)
    trials = compare(CASE, formulations=["calendar", "bigm"]).trials
    assert trials["calendar"].size_before.disjunctions == len(CASE.furnaces)
    assert trials["bigm"].result.profit_usd < best().profit_usd - 1
    assert [t.profit_at_best_usd for t in trials.values()] == pytest.approx([best().profit_usd] * 2, rel=1e-7)


@pytest.mark.parametrize(("seed", "policy"), [(9, "cyclic"), (4, "free")])
def test_neighbours_are_admissible_and_a_walk_reaches_every_schedule(seed, policy):
    case = random_plant(seed, policy, furnaces=2, weeks=7 if policy == "cyclic" else 5)
    every, problem = every_schedule(case), resolve(case)
    assert all(other in every and other != every[0] for other in neighbours(problem, every[0]))
    assert all(other["H1"] == every[0]["H1"] for other in neighbours(problem, every[0], ["H1"]))
    walk = Walk(problem)
    walk.record(every[0], 0.0)
    for other in walk:
        walk.record(other, 0.0)
    assert len(walk.ranked()) == len(every) > 1


def test_the_other_schedules_are_the_true_runners_up_and_keep_what_was_fixed():
    case = replace(CASE, settings=replace(CASE.settings, crew_limit=2))
    fixed = {"H2": every_schedule(case)[-1]["H2"]}
    allowed = [each for each in every_schedule(case) if fixed.items() <= each.items()]
    nlp = ScheduledNlp(resolve(case))
    plans = (nlp.improved(nlp.solve(states_of(nlp.problem, each), Clock()), Clock()) for each in allowed)
    profits = sorted((1000 * plan.objective for plan in plans), reverse=True)
    others = solve(case, schedule=fixed, gap=1e-7, verify=False).advice.next_best
    assert all(checked_schedule(case, text) in allowed for text in others["schedule"])
    assert list(others["profit_usd"]) == pytest.approx(profits[1:6], rel=1e-7)
