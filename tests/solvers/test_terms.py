"""The terms that are read from Pyomo have Pyomo's values, and derivatives that finite differences confirm."""

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model.formula import Formula
from gdp_furnaces.model.scheduled import build_scheduled
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.nlp.templates import templates_of
from gdp_furnaces.solvers.nlp.terms import Terms

FORMULAS = (
    lambda x, y, k: x * x * y / (k + y),
    lambda x, y, k: pyo.exp(-k * x) * pyo.log(x + y) - pyo.sqrt(x * y),
    lambda x, y, k: x**y + (x - 3) ** 2 + y ** (k / 7) + 2**x,
    lambda x, y, k: abs(x - 5) * pyo.tanh(y) * pyo.atan(np.int64(2) * x) * pyo.log10(y),
)


def formulas(copies):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(copies + 1), initialize=lambda m, i: 1 + i / copies)
    m.rows = pyo.ConstraintList()
    for i in range(copies):
        for formula in FORMULAS:
            m.rows.add(formula(m.x[i], m.x[i + 1], 1.0 + i % 5) <= 0)
    m.x[2].fix()
    m.cost = pyo.Objective(expr=m.x[0] * m.x[1])
    return m


def calls():
    """Two formulas, with values that are a number, an argument, or used within another term."""
    first = Formula(lambda x, y: [x * pyo.exp(y), 2.5, y, 3 * x - y], "abcd")
    second = Formula(lambda x: [x**3], "a")
    m = formulas(40)
    for i in range(40):
        found = first(m.x[i], m.x[i + 1] * m.x[i] if i % 2 else 0.5)
        m.rows.add(sum(found.values()) + found["a"] * second(found["d"])["a"] <= 1)
    return m


def plant():
    return build_scheduled(resolve(modern_plant(1, 1, 2)))


def check_derivatives(terms, x):
    draw = np.random.default_rng(0)
    move, prices = 1e-6 * draw.normal(size=x.size), draw.normal(size=terms.size)
    assert terms.values(x).full().ravel() == pytest.approx(terms.tape.evaluate(x))
    change = (terms.tape.evaluate(x + move) - terms.tape.evaluate(x - move)) / 2
    assert terms.jacobian(x) @ move == pytest.approx(change, rel=1e-5, abs=1e-12)
    upper = terms.second(x, prices).sparse()
    bend = prices @ (terms.jacobian(x + move) - terms.jacobian(x - move)) / 2
    assert (upper + sparse.triu(upper, 1).T) @ move == pytest.approx(bend, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("build", [lambda: formulas(3), lambda: formulas(120), calls, plant])
def test_values_are_pyomos_and_derivatives_are_the_differences(build):
    program = Program(build())
    x = program.start + 0.01
    program.load(x)
    levels = program.matrix @ program.extended(x)
    assert program.bounds.row_upper - levels == pytest.approx([row.uslack() for row in program.constraints])
    check_derivatives(program.terms, x)


def test_derivatives_follow_a_substitution_in_which_inputs_share_variables():
    program = Program(formulas(120))
    weights = sparse.random_array((program.size, 9), density=0.2, random_state=1, format="csr")
    check_derivatives(Terms(program.terms.tape.substituted(weights, program.start)), np.full(9, 0.1))


def test_a_formula_that_repeats_is_written_out_once():
    def operations(copies):
        return sum(each.formula.numel() for each in templates_of(Program(formulas(copies)).terms.tape))

    assert operations(800) == operations(400)


def test_a_function_without_derivatives_is_refused():
    m = formulas(3)
    m.rows.add(pyo.Expr_if(m.x[0] >= 1, m.x[0], m.x[1]) <= 2)
    with pytest.raises(NotImplementedError, match="cannot be differentiated"):
        Program(m)
