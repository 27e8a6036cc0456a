"""The Newton steps find what Ipopt finds, or give up."""

from functools import cache

import numpy as np
import pytest
from pyomo.environ import ConcreteModel, Constraint, Objective, Var, log

from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers import scheduled_nlp
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp import newton
from gdp_furnaces.solvers.nlp.ipopt import Nlp
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import states_of
from tests.plants import every_schedule, small_plant

pytest.importorskip("qdldl")

CASE = small_plant(3, 7)


@cache
def calendar():
    return CalendarNlp(build_calendar(resolve(CASE), {}))


def attempt(name, program, bounds=None, purpose="plan", clock=None):
    bounds = bounds or program.bounds
    return Nlp(program, program.bounds)._attempt(name, bounds, clock or Clock(), None, purpose)


def program_of(cost, row=None, bounds=(None, None), start=0.3):
    m = ConcreteModel()
    m.x, m.y = Var(bounds=bounds, initialize=start), Var(bounds=bounds, initialize=start)
    m.cost = Objective(expr=cost(m.x, m.y))
    m.row = Constraint(expr=row(m.x, m.y) if row else Constraint.Skip)
    return Program(m)


def test_a_schedule_has_ipopts_profit_and_keeps_its_rows():
    nlp = calendar()
    bounds = nlp.tighten(nlp.keeping(every_schedule(CASE)[0]))
    ours, ipopts = (attempt(name, nlp.program, bounds) for name in ("newton", "cold"))
    assert (ours.outcome, ipopts.outcome) == ("solved", "solved")
    assert ours.objective == pytest.approx(ipopts.objective, rel=1e-9)
    levels = nlp.program.matrix @ nlp.program.extended(ours.x)
    assert np.all((levels >= bounds.row_lower - 1e-8) & (levels <= bounds.row_upper + 1e-8))


def test_centrality_correctors_reach_the_same_solution_in_fewer_steps(monkeypatch):
    problem = resolve(modern_plant(1, 2, 3))
    scheduled, found = ScheduledNlp(problem), []
    states = states_of(problem, {furnace.name: (3 * k + 1,) for k, furnace in enumerate(problem.furnaces)})
    for large in (10**9, 0):
        monkeypatch.setattr(newton, "_LARGE", large)
        found.append((scheduled.solve(states, Clock()).objective, scheduled.nlp._newton.iterations))
    (plain, plain_steps), (corrected, corrected_steps) = found
    assert corrected == pytest.approx(plain, rel=1e-8)
    assert corrected_steps < plain_steps


def test_a_nearby_schedule_is_solved_in_fewer_steps_and_afresh_if_they_fail(monkeypatch):
    problem = resolve(modern_plant(1, 2, 3))
    scheduled, schedule = (
        ScheduledNlp(problem),
        {f.name: (3 * k + 1,) for k, f in enumerate(problem.furnaces)},
    )
    plan = scheduled.solve(states_of(problem, schedule), Clock())
    moved = states_of(problem, schedule | {problem.furnaces[-1].name: (11,)})
    afresh, steps = scheduled.solve(moved, Clock(), plan), scheduled.nlp._newton.iterations
    monkeypatch.setattr(scheduled_nlp, "_NEARBY", 1)
    assert scheduled.solve(moved, Clock(), plan).objective == pytest.approx(afresh.objective, rel=1e-8)
    assert scheduled.nlp._newton.iterations < steps
    monkeypatch.setitem(newton._MOST_ITERATIONS, newton._WARM, 1)
    assert scheduled.solve(moved, Clock(), plan).objective == afresh.objective


def test_a_rough_bound_errs_on_the_hopeful_side():
    program, bounds = calendar().program, calendar().tighten(calendar().program.bounds)
    rough, exact = attempt("newton", program, bounds, "node"), attempt("cold", program, bounds)
    assert exact.objective - 1e-6 <= rough.objective <= exact.objective * (1 + 1e-6)


@pytest.mark.parametrize(
    ("row", "along_x"),
    [
        (None, 200),
        (lambda x, y: x + y <= 5, 200),
        (lambda x, y: x + y == 1, 800),  # y must follow
        (lambda x, y: x + y >= 1, 800),
    ],
)
def test_a_curvature_counts_the_rows_that_press(row, along_x):
    program = program_of(lambda x, y: 100 * x**2 + 300 * y**2, row, (-9, 9))
    nlp = Nlp(program, program.bounds)
    at = nlp.solve(program.bounds, Clock())
    assert nlp.curvatures(at, program.bounds, 1e-3, [np.array([0])]) == pytest.approx([along_x], rel=1e-3)


def test_multipliers_have_ipopts_signs_also_on_a_fixed_variable():
    program = program_of(lambda x, y: (x - 3) ** 2 + (y - 3) ** 2, lambda x, y: x + y <= 2, (0, 5))
    bounds = program.bounds.copy()
    bounds.lower[1] = bounds.upper[1] = 0.5
    found = attempt("newton", program, bounds)
    assert [*found.x, *found.row_duals, *found.bound_duals] == pytest.approx([1.5, 0.5, 3, 0, 2], abs=1e-6)


def test_it_goes_down_from_a_hill_and_not_to_its_top():
    found = attempt("newton", program_of(lambda x, y: -(x**2) - y**2, bounds=(-1, 1), start=0.01))
    assert found.objective == pytest.approx(-2)


def test_a_problem_with_no_limits_is_solved():
    assert attempt("newton", program_of(lambda x, y: (x - 1) ** 2 + y**2)).x == pytest.approx(
        [1, 0], abs=1e-6
    )


def test_only_ipopt_may_call_a_problem_infeasible():
    program = program_of(lambda x, y: x + y, lambda x, y: x * y >= 2, (0, 1))
    assert attempt("newton", program).outcome == "failed"
    assert Nlp(program, program.bounds).solve(program.bounds, Clock()).outcome == "infeasible"


def test_a_step_out_of_a_functions_domain_leaves_the_problem_to_ipopt():
    program = program_of(lambda x, y: x - log(x) + y**2, start=10)
    assert attempt("newton", program).outcome == "failed"
    assert Nlp(program, program.bounds).solve(program.bounds, Clock()).objective == pytest.approx(1)


def test_the_clock_stops_it_between_steps(monkeypatch):
    looks = iter(range(100))
    monkeypatch.setattr(Clock, "seconds", property(lambda _: next(looks)))
    assert attempt("newton", calendar().program, clock=Clock(3)).outcome == "stopped"


def test_a_zero_pivot_is_noticed_also_when_old_factors_are_updated():
    program = program_of(lambda x, y: x**2 + y**2, lambda x, y: x + y == 1)
    nlp = Nlp(program, program.bounds)
    assert nlp.solve(program.bounds, Clock()).solved
    system = nlp._newton._system
    assert system._negative_pivots() == 1
    system._matrix.data[:] = 0
    assert system._negative_pivots() is None


def test_fixed_variables_may_leave_the_matrix_and_come_back():
    m = ConcreteModel()
    m.x = Var(range(6), bounds=(0, 9), initialize=1)
    m.cost = Objective(expr=sum((m.x[i] - i) ** 2 for i in m.x))
    m.row = Constraint(expr=sum(m.x.values()) <= 9)
    program = Program(m)
    nlp, mostly_fixed = Nlp(program, program.bounds), program.bounds.copy()
    mostly_fixed.upper[:5] = 0
    for bounds, cost in ((mostly_fixed, 30), (program.bounds, 7.25), (mostly_fixed, 30)):
        assert nlp._attempt("newton", bounds, Clock(), None).objective == pytest.approx(cost)
