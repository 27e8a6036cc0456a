import signal
from dataclasses import replace
from functools import cache

import pytest

from gdp_furnaces import NoPlanError, solve
from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.branch_and_bound import rounding, stretches
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import HighsError
from gdp_furnaces.solvers.nlp.ipopt import Nlp
from gdp_furnaces.solvers.outer_approximation.master import OaMaster
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import states_of
from tests.plants import every_schedule, random_plant, small_plant, with_furnace, with_product, with_settings

QUICK = {"verify": False, "advise": False}
PLANTS = {
    "cyclic": lambda: with_settings(small_plant(3, 7), crew_limit=1),
    "cyclic, random": lambda: random_plant(9, "cyclic", furnaces=3, weeks=7),
    "free": lambda: with_furnace(
        with_settings(small_plant(2, 5, "free"), crew_limit=1), None, shortest_run_weeks=3
    ),
    "free, random": lambda: random_plant(4, "free", furnaces=2, weeks=5),
}


def method_for(formulation):
    return "auto" if formulation == "calendar" else "oa"


@cache
def best_of_all(plant):
    """Each schedule as a plain NLP of its own, from a neutral start."""
    case = PLANTS[plant]()
    nlp = ScheduledNlp(resolve(case))
    plans = [nlp.solve(states_of(resolve(case), schedule), Clock()) for schedule in every_schedule(case)]
    assert len(plans) > 3
    return max(nlp.improved(plan, Clock()).objective for plan in plans if not plan.slacks) * 1000


@pytest.mark.parametrize(
    ("plant", "formulation"),
    [(p, f) for p in PLANTS for f in ("calendar", "hull", "bigm", "paper") if f != "paper" or "cyclic" in p],
)
def test_each_search_finds_what_solving_every_schedule_finds(plant, formulation):
    result = solve(
        PLANTS[plant](), formulation=formulation, method=method_for(formulation), gap=1e-7, **QUICK
    )
    assert result.status == "search closed" or (
        formulation != "calendar" and result.status == "heuristic stop"
    )
    assert result.profit_usd == pytest.approx(best_of_all(plant), rel=1e-6)
    assert formulation != "calendar" or result.gap <= 1e-7


@pytest.mark.parametrize("formulation", ["calendar", "bigm"])
def test_a_schedule_fixes_only_the_furnaces_that_it_names(formulation):
    case = PLANTS["cyclic"]()
    weeks = every_schedule(case)[-1]["H2"]
    result = solve(
        case, formulation=formulation, method=method_for(formulation), schedule={"h2": weeks}, **QUICK
    )
    assert result.fixed == {"H2": weeks}
    assert result.schedule["H2"] == weeks
    assert result.status != "schedule fixed"


def failing(monkeypatch, when):
    real, calls = Nlp._attempt, []

    def attempt(self, name, bounds, clock, start, purpose):
        calls.append((name, purpose))
        solution = real(self, name, bounds, clock, start, purpose)
        return replace(solution, outcome="failed") if when(calls, solution) else solution

    monkeypatch.setattr(Nlp, "_attempt", attempt)
    return calls


def test_a_failed_nlp_is_tried_again_in_another_way(monkeypatch):
    best = best_of_all("cyclic")
    calls = failing(monkeypatch, lambda calls, _: calls[-1][0] == "newton")
    result = solve(PLANTS["cyclic"](), **QUICK)
    assert (result.status, result.profit_usd) == ("search closed", pytest.approx(best, rel=1e-5))
    assert ("cold", "node") in calls


def test_a_node_that_fails_every_way_is_split_and_not_pruned(monkeypatch):
    best = best_of_all("cyclic")
    failing(monkeypatch, lambda calls, _: len(calls) <= 3)  # the root's three attempts
    assert solve(PLANTS["cyclic"](), **QUICK).profit_usd == pytest.approx(best, rel=1e-5)


def test_a_node_with_no_plan_is_infeasible_and_not_failed():
    nlp = CalendarNlp(
        build_calendar(resolve(with_product(small_plant(2, 6), "propane", min_stock_t=200.0)), {})
    )
    assert nlp.solve(nlp.program.bounds, Clock(), None, "node").outcome == "infeasible"


def test_a_schedule_that_cannot_be_solved_leaves_the_search_incomplete(monkeypatch):
    best = best_of_all("cyclic")
    failing(monkeypatch, lambda calls, found: calls[-1][1] == "plan" and found.objective * 1000 > best - 1)
    result = solve(PLANTS["cyclic"](), gap=1e-7, **QUICK)
    assert result.status == "search incomplete"
    assert result.profit_usd < best - 1 < result.search_bound_usd


def breaking_down(*_, **__):
    raise HighsError("HiGHS failed.")


def test_the_branch_and_bound_does_without_highs(monkeypatch):
    for module in (rounding, stretches):
        monkeypatch.setattr(module, "solve_milp", breaking_down)
    result = solve(PLANTS["cyclic"](), **QUICK)
    assert result.status == "search closed"
    assert result.profit_usd == pytest.approx(best_of_all("cyclic"), rel=1e-5)


def test_outer_approximation_keeps_its_plan_when_highs_breaks_down(monkeypatch):
    monkeypatch.setattr(OaMaster, "solve", breaking_down)
    result = solve(PLANTS["cyclic"](), formulation="bigm", method="oa", **QUICK)
    assert (result.status, result.audit.passed) == ("search incomplete", True)


@pytest.mark.parametrize("formulation", ["calendar", "hull"])
def test_ctrl_c_keeps_the_best_plan_so_far(formulation):
    before, pressed = signal.getsignal(signal.SIGINT), []

    def press_once(step):
        if step.profit_usd and not pressed:
            pressed.append(step)
            signal.raise_signal(signal.SIGINT)

    result = solve(
        small_plant(3, 8), formulation=formulation, method=method_for(formulation), progress=press_once
    )
    assert (result.status, result.profit_usd) == ("interrupted", pytest.approx(pressed[0].profit_usd))
    assert result.verification.equations["passed"].all()
    assert "interrupted" in result.verification.notes[0]
    assert signal.getsignal(signal.SIGINT) is before


def test_a_time_limit_keeps_the_best_plan_so_far(monkeypatch):
    steps = []
    monkeypatch.setattr(Clock, "seconds", property(lambda _: 100.0 * any(step.profit_usd for step in steps)))
    result = solve(small_plant(3, 8), time_limit=50, progress=steps.append, **QUICK)
    assert result.status == "time limit"
    assert result.search_bound_usd > result.profit_usd * (1 + 1e-5)


def test_no_plan_within_the_limit_is_its_own_error():
    with pytest.raises(NoPlanError, match="time limit"):
        solve(small_plant(), time_limit=1e-6, **QUICK)
