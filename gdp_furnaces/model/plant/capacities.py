"""The cracked-gas compressor with its ethylene recycle, and the load on the C2 splitter."""

import math

from pyomo.core import ConcreteModel, Constraint, Expression

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import Term


def add_capacities(m: ConcreteModel, problem: Problem) -> None:
    @m.Expression(m.steps, doc="Condenses with the gasoline, and returns to the compressor's inlet")
    def ethylene_recycle(m: ConcreteModel, step: int) -> Term:
        return problem.train.ethylene_recycle_share * m.cracked_gas["ethylene", step]

    def total(stream: str, step: int) -> Term:
        return sum(m.streams[step][stream].values())

    m.compressed = Expression(
        m.steps, rule=lambda m, step: total("cracked gas", step) + m.ethylene_recycle[step]
    )
    m.splitter_feed = Expression(m.steps, rule=lambda m, step: total("C2 splitter feed", step))

    @m.Constraint(m.steps, doc="The most dry gas that the compressor takes")
    def compressor_limit(m: ConcreteModel, step: int) -> Term:
        most = problem.train.compressor_limit[step]
        return Constraint.Skip if math.isinf(most) else m.compressed[step] <= most

    @m.Constraint(m.steps, doc="The most feed that the C2 splitter takes")
    def splitter_limit(m: ConcreteModel, step: int) -> Term:
        most = problem.train.splitter_limit[step]
        return Constraint.Skip if math.isinf(most) else m.splitter_feed[step] <= most
