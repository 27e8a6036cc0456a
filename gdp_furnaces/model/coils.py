"""The furnaces' running state and correlations, for the disjunctive formulations.

Load, conversion and pressure keep their running bounds even while a furnace is down; only its feed goes
to zero. So the correlations stay outside the disjuncts, which are linear, and the hull is exact.
"""

from collections.abc import Callable

from pyomo.core import ConcreteModel, Expression, Var

from gdp_furnaces.case.data import Case
from gdp_furnaces.model import correlations
from gdp_furnaces.model.bounds import FurnaceBounds, Range, middle
from gdp_furnaces.model.units import Term


def weekly_var(m: ConcreteModel, bounds: Callable[[str, int], Range], weeks: range | None = None) -> Var:
    """One for each furnace and week, starting mid-range."""
    return Var(
        m.furnaces,
        weeks or m.weeks,
        bounds=lambda m, name, week: bounds(name, week),
        initialize=lambda m, name, week: middle(bounds(name, week)),
    )


def add_running_state(m: ConcreteModel, bounds: dict[str, FurnaceBounds]) -> None:
    m.load_if_running = weekly_var(m, lambda name, week: bounds[name].load)
    m.conversion = weekly_var(m, lambda name, week: bounds[name].conversion)
    m.inlet_pressure = weekly_var(m, lambda name, week: bounds[name].inlet)


def add_correlations(m: ConcreteModel, case: Case) -> None:
    """Needs the running state, `feed` and `friction`."""

    @m.Constraint(m.furnaces, m.weeks, doc="Eq. 42: coil inlet pressure, f1")
    def coil_pressure(m: ConcreteModel, name: str, week: int) -> Term:
        return m.inlet_pressure[name, week] == correlations.inlet_pressure(
            case,
            case.furnace(name),
            m.load_if_running[name, week],
            m.friction[name, week],
            m.dilution[week],
            correlations.outlet_pressure(case, m.demethanizer_pressure[week]),
            m.conversion[name, week],
        )

    @m.Constraint(m.weeks, doc="Eq. 52: the furnaces share the charge")
    def charge_split(m: ConcreteModel, week: int) -> Term:
        return m.charge[week] == sum(m.feed[name, week] for name in m.furnaces)

    m.outlet = Expression(m.furnaces, m.components, m.weeks, doc="Eqs. 43-46: feed times yield, f2")
    for name in m.furnaces:
        for week in m.weeks:
            feed = {j: m.charge_share[j, week] * m.feed[name, week] for j in m.feed_components}
            for j, flow in cracked(m, case, name, week, feed, m.load_if_running[name, week]).items():
                m.outlet[name, j, week] = flow


def cracked(
    m: ConcreteModel, case: Case, name: str, week: int, feed: dict[str, Term], load: Term
) -> dict[str, Term]:
    """f2 for one furnace and week."""
    state = (load, m.dilution[week], m.inlet_pressure[name, week], m.conversion[name, week])
    converted = feed["ethane"] * m.conversion[name, week]
    furnace = case.furnace(name)
    made = {y.name: converted * correlations.selectivity(case, furnace, y, *state) for y in case.yields}
    return correlations.cracked_gas(case, feed, converted, made)
