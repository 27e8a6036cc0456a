"""The furnaces' operating points and correlations, for the disjunctive formulations.

Load, conversion and pressure keep their running bounds even while a furnace is down; only its feed goes
to zero. So the correlations stay outside the disjuncts, which are linear, and the hull is exact.
"""

from collections.abc import Callable

from pyomo.core import ConcreteModel, Constraint, Expression, Var

from gdp_furnaces.model.plant.bounds import FurnaceBounds
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.problem.units import Range, Term, middle


def furnace_var(m: ConcreteModel, bounds: Callable[[str, int], Range], steps: range | None = None) -> Var:
    """Return a variable for each furnace and step, which starts in the middle of its bounds."""
    return Var(
        m.furnaces,
        steps or m.steps,
        bounds=lambda m, name, step: bounds(name, step),
        initialize=lambda m, name, step: middle(bounds(name, step)),
    )


def operating_point(
    m: ConcreteModel, problem: Problem, step: int, load: Term, conversion: Term, friction: Term
) -> OperatingPoint:
    """Return a coil's operating point, with the dilution and the outlet pressure that furnaces share."""
    outlet = problem.train.outlet_pressure(m.demethanizer_pressure[step])
    return OperatingPoint(load, conversion, friction, m.dilution[step], outlet)


def charge_of(m: ConcreteModel, step: int, feed: Term) -> dict[str, Term]:
    """Return a furnace's feed by component, which has the composition of the header."""
    return {name: m.charge_share[name, step] * feed for name in m.feed_components}


def add_running_state(m: ConcreteModel, bounds: dict[str, FurnaceBounds]) -> None:
    m.load_if_running = furnace_var(m, lambda name, step: bounds[name].load)
    m.conversion = furnace_var(m, lambda name, step: bounds[name].conversion)
    m.inlet_pressure = furnace_var(m, lambda name, step: bounds[name].inlet)


def add_correlations(m: ConcreteModel, problem: Problem) -> None:
    """Add f1 and f2. The model must have its running state, `feed` and `friction`."""
    m.coil_pressure = Constraint(m.furnaces, m.steps, doc="Eq. 42: coil inlet pressure, f1")
    add_charge_split(m)
    m.outlet = Expression(m.furnaces, m.components, m.steps, doc="Eqs. 43-46: feed times yield, f2")
    for at in m.furnaces * m.steps:
        name, step = at
        point = operating_point(m, problem, step, m.load_if_running[at], m.conversion[at], m.friction[at])
        mode, charge = problem.furnace(name).mode, charge_of(m, step, m.feed[at])
        operation = mode.operate(point, charge, inlet=m.inlet_pressure[at])
        m.coil_pressure[at] = m.inlet_pressure[at] == operation.inlet_bar
        for component, flow in operation.outlet.items():
            m.outlet[name, component, step] = flow


def add_charge_split(m: ConcreteModel) -> None:
    @m.Constraint(m.steps, doc="Eq. 52: the furnaces share the charge")
    def charge_split(m: ConcreteModel, step: int) -> Term:
        return m.charge[step] == sum(m.feed[name, step] for name in m.furnaces)
