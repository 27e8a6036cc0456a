"""The bridge from Pyomo to Ipopt changes no row's meaning."""

import numpy as np
import pytest
from pyomo.environ import Binary, ConcreteModel, ConstraintList, Objective, Var, exp, log, maximize, value

from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.elimination import eliminated
from gdp_furnaces.solvers.nlp.one_off import solve_once, solve_relaxation
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Program
from tests.plants import small_plant


@pytest.mark.parametrize("name", ["calendar", "hull", "paper"])
def test_rows_have_the_slack_that_pyomo_computes(name):
    model = formulations.build(resolve(small_plant(2, 6)), name, {})
    program = Program(model)
    x = program.start + np.random.default_rng(0).uniform(0.01, 0.05, program.size)
    program.load(x)
    levels = program.matrix @ program.extended(x)
    assert program.bounds.row_upper - levels == pytest.approx([row.uslack() for row in program.constraints])
    assert levels - program.bounds.row_lower == pytest.approx([row.lslack() for row in program.constraints])
    assert -(program.cost @ program.extended(x) + program.cost_offset) == pytest.approx(value(model.profit))


@pytest.mark.parametrize("name", ["hull", "bigm", "paper"])
def test_a_relaxation_solved_in_reduced_form_keeps_every_original_row(name):
    model = formulations.build(resolve(small_plant(2, 6)), name, {})
    program = Program(model)
    relaxed = solve_relaxation(program, Clock())
    program.load(relaxed.x)
    assert min(row.slack() for row in program.constraints) > -1e-5
    assert np.all((program.bounds.lower - 1e-5 <= relaxed.x) & (relaxed.x <= program.bounds.upper + 1e-5))
    assert value(model.profit) == pytest.approx(relaxed.objective, rel=1e-5)


def test_a_variable_in_a_correlation_is_never_replaced_by_a_sum():
    m = ConcreteModel()
    m.part = Var(range(2), bounds=(0, 5))
    m.whole = Var(bounds=(1, 5))
    m.rows = ConstraintList()
    for row in (m.whole == m.part[0] + m.part[1], m.part[0] <= 4 - m.part[1], m.part[0] >= m.part[1]):
        m.rows.add(row)
    m.gain = Objective(expr=log(m.whole), sense=maximize)
    program = Program(m)
    reduced = eliminated(program, program.bounds, program.binary)
    (whole,) = program.columns([m.whole])
    assert (reduced.bounds.lower[whole], reduced.bounds.upper[whole]) == (1, 5)


def switched(on):
    m = ConcreteModel()
    m.x, m.flow, m.y = Var(bounds=(0, 2)), Var(bounds=(0, 10)), Var(domain=Binary)
    m.rows = ConstraintList()
    for row in (m.flow <= exp(m.x) + 10 * (1 - m.y), m.flow >= exp(m.x) - 10 * (1 - m.y), m.flow <= 10 * m.y):
        m.rows.add(row)
    m.gain = Objective(expr=3 * m.x - m.flow, sense=maximize)
    program = Program(m)
    bounds = program.bounds.copy()
    bounds.lower[program.binary] = bounds.upper[program.binary] = on
    return m, program, bounds


def test_a_closed_big_m_pair_becomes_one_equation():
    _, program, bounds = switched(1)
    tight = Presolver(program).tighten(bounds)
    assert list(tight.row_lower == tight.row_upper) == [True, False, False]
    assert np.isinf([tight.row_lower[1:], tight.row_upper[1:]]).all()
    assert solve_once(program, bounds, Clock()).objective == pytest.approx(3 * np.log(3) - 3)


def test_a_flow_that_is_switched_off_is_fixed_and_a_conflict_is_seen():
    m, program, bounds = switched(0)
    flow = program.columns([m.flow])
    assert Presolver(program).tighten(bounds).upper[flow] == 0
    bounds.lower[flow] = 1
    assert solve_once(program, bounds, Clock()).outcome == "infeasible"
