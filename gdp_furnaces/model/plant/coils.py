"""The furnaces' operating points and correlations, for the disjunctive formulations.

Load, conversion and pressure keep their running bounds even while a furnace is down; only its feed goes
to zero. So the correlations stay outside the disjuncts, which are linear, and the hull is exact.
"""

from collections.abc import Callable, Mapping

from pyomo.core import ConcreteModel, Constraint, Expression, Var

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.model.plant.bounds import FurnaceBounds
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.modes import ETHANE, OperatingPoint
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Range, Term, middle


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


def flow_names(problem: Problem) -> tuple[str, ...]:
    """Return the flows that leave a furnace. With yield tables, two more are named as in the model."""
    return (*COMPONENTS, "oil_made", "ethane_counted") if problem.has_feeds else COMPONENTS


def furnace_flows(
    problem: Problem,
    furnace: ResolvedFurnace,
    point: OperatingPoint,
    loads: Mapping[str, Term],
    shares: Mapping[str, Term],
    inlet: Term = None,
) -> dict[str, Term]:
    """Return a furnace's "inlet_bar" by f1, and its flows out, from its load on each feed.

    `shares` is the composition of the header, and `inlet` is as in `Mode.operate`.
    """
    parts = []
    for feed, mode in furnace.modes.items():
        cracked = mode.size * loads[feed]
        charge = {feed: cracked} if mode.table else {name: share * cracked for name, share in shares.items()}
        inlet_bar, gas, oil = mode.operate(point, charge, inlet=inlet)
        parts.append(gas | {"oil_made": oil, "ethane_counted": problem.train.counted_ethane(mode, gas)})
    first, *others = parts
    flows = {name: sum((part[name] for part in others), first[name]) for name in flow_names(problem)}
    return flows | {"inlet_bar": inlet_bar}


def set_flows(
    m: ConcreteModel,
    problem: Problem,
    at: tuple[str, int],
    flows: Mapping[str, Term],
    loads: Mapping[str, Term],
) -> None:
    """Put what enters and leaves a furnace in a step into the expressions that the plant reads."""
    name, step = at
    for component in COMPONENTS:
        m.outlet[name, component, step] = flows[component]
    if problem.has_feeds:
        m.oil_made[at], m.ethane_counted[at] = flows["oil_made"], flows["ethane_counted"]
        for feed, mode in problem.furnace(name).modes.items():
            m.cracked[name, feed, step] = mode.size * loads[feed]


def running_heat(furnace: ResolvedFurnace, running: Term, age: Term, loads: Mapping[str, Term]) -> Term:
    """Return a furnace's heat load from its load on each feed. The age must be 0 unless it runs."""
    (first, load), *others = ((mode, loads[feed]) for feed, mode in furnace.modes.items())
    return sum(
        (mode.heat_per_load_gj_per_t * more for mode, more in others), first.heat_load(running, age, load)
    )


def add_running_state(m: ConcreteModel, bounds: dict[str, FurnaceBounds]) -> None:
    m.load_if_running = furnace_var(m, lambda name, step: bounds[name].load)
    m.conversion = furnace_var(m, lambda name, step: bounds[name].conversion)
    m.inlet_pressure = furnace_var(m, lambda name, step: bounds[name].inlet)


def add_correlations(
    m: ConcreteModel,
    problem: Problem,
    loads: Callable[[ResolvedFurnace, int], Mapping[str, Term]] | None = None,
) -> None:
    """Add f1 and f2. The model must have its running state, `feed` and `friction`.

    `loads` gives a furnace's load on each feed in a step, if the plant has more than ethane.
    """
    m.coil_pressure = Constraint(m.furnaces, m.steps, doc="Eq. 42: coil inlet pressure, f1")
    add_charge_split(m, problem)
    m.outlet = Expression(m.furnaces, m.components, m.steps, doc="Eqs. 43-46: feed times yield, f2")
    for at in m.furnaces * m.steps:
        name, step = at
        point = operating_point(m, problem, step, m.load_if_running[at], m.conversion[at], m.friction[at])
        furnace, by_feed = problem.furnace(name), {ETHANE: m.feed[at]}
        if loads and problem.has_feeds:
            point = point._replace(coke=furnace.mode.coke(m.roughness[at] / ROUGHNESS_SCALE))
            by_feed = dict(loads(furnace, step))
        shares = {component: m.charge_share[component, step] for component in m.feed_components}
        flows = furnace_flows(problem, furnace, point, by_feed, shares, m.inlet_pressure[at])
        m.coil_pressure[at] = m.inlet_pressure[at] == flows["inlet_bar"]
        set_flows(m, problem, at, flows, by_feed)


def add_charge_split(m: ConcreteModel, problem: Problem) -> None:
    @m.Constraint(m.steps, doc="Eq. 52: the furnaces share the charge")
    def charge_split(m: ConcreteModel, step: int) -> Term:
        loads = (
            m.cracked[name, ETHANE, step] if problem.has_feeds else m.feed[name, step] for name in m.furnaces
        )
        return m.charge[step] == sum(loads)
