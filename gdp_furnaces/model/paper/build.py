"""The `paper` formulation, put together."""

from collections.abc import Mapping

from pyomo.core import ConcreteModel, Expression, Reference

from gdp_furnaces.model.paper.big_m import big_ms
from gdp_furnaces.model.paper.cycles import add_cycles
from gdp_furnaces.model.paper.furnaces import add_furnaces
from gdp_furnaces.model.paper.rows import equation, number_shared_rows
from gdp_furnaces.model.plant.assembly import add_commitments, close_plant, open_plant
from gdp_furnaces.problem import Problem, Schedule


def build_paper(
    problem: Problem, fixed: Schedule, changed: Mapping[str, float] | None = None
) -> ConcreteModel:
    """Return eqs. 1-60. `changed` takes the place of some big-M values, by their names in `big_m`."""
    m, bounds = open_plant(problem)
    big_m = {**big_ms(problem), **(changed or {})}
    add_cycles(m, problem, bounds, big_m)
    m.cleanup_starts, m.cleaning = Reference(m.y3), Reference(m.y3)
    outages = {furnace.name: furnace.commitments.outages for furnace in problem.furnaces}
    m.running = Expression(m.furnaces, m.weeks, rule=lambda m, h, t: 0 if t in outages[h] else 1 - m.y3[h, t])
    add_furnaces(m, problem, bounds, big_m)
    add_commitments(m, problem, fixed)
    close_plant(m, problem)
    equation(
        m,
        "eq59",
        "sales are at most the demand",
        (m.products, m.weeks),
        lambda p, t: m.sold[p, t] <= problem.products[p].demand[t],
    ).deactivate()  # solved as a bound
    number_shared_rows(m)
    return m
