"""The plant that all the formulations share.

A formulation calls `open_plant`, adds its furnaces, and calls `close_plant`. By then it has, for each
furnace and step: `feed`, `conversion`, `inlet_pressure`, `heat`, `running`, `cleaning`, `cleanup_starts`,
and `outlet` by component. Where coke has a value, it also has `closing_coke` for each furnace.
"""

from pyomo.core import ConcreteModel, Constraint, Set

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.model.extension import add_extension
from gdp_furnaces.model.plant.bounds import FurnaceBounds, plant_bounds
from gdp_furnaces.model.plant.capacities import add_capacities
from gdp_furnaces.model.plant.economics import add_economics
from gdp_furnaces.model.plant.feeds import add_feeds, close_feeds
from gdp_furnaces.model.plant.header import add_header
from gdp_furnaces.model.plant.separation import add_separation
from gdp_furnaces.model.plant.tanks import add_surplus, add_tanks
from gdp_furnaces.problem import Problem, Schedule, correlations
from gdp_furnaces.problem.units import Term, middle


def open_plant(problem: Problem) -> tuple[ConcreteModel, dict[str, FurnaceBounds]]:
    """Return a model of the header, the train and the tanks, and the bounds of each furnace."""
    bounds = plant_bounds(problem)
    m = ConcreteModel(name="ethylene_plant")
    m.weeks = Set(initialize=range(1, problem.horizon.weeks + 1))
    m.steps = Set(initialize=problem.steps, doc="The weeks, or the days")
    m.furnaces = Set(initialize=[furnace.name for furnace in problem.furnaces])
    m.components = Set(initialize=COMPONENTS)
    m.feed_components = Set(initialize=list(bounds.charge_share))
    m.products = Set(initialize=list(problem.products))
    if problem.has_feeds:
        add_feeds(m, problem, bounds)
    add_separation(m, problem, bounds)
    add_capacities(m, problem)
    add_surplus(m, problem, bounds)
    add_header(m, problem, bounds)
    add_tanks(m, problem)
    _start_mid_range(m, problem)
    return m, {furnace.name: FurnaceBounds(problem, furnace, bounds) for furnace in problem.furnaces}


def close_plant(m: ConcreteModel, problem: Problem) -> None:
    """Join the furnaces to the rest of the plant, and add the objective and the caller's constraints."""

    @m.Constraint(m.components, m.steps, doc="Eq. 54: the furnaces' outlets mix into the cracked gas")
    def outlet_mixer(m: ConcreteModel, name: str, step: int) -> Term:
        return m.cracked_gas[name, step] == sum(m.outlet[furnace, name, step] for furnace in m.furnaces)

    @m.Constraint(m.steps, doc="Eq. 29: the crew limit, on all decokes together")
    def crew_limit(m: ConcreteModel, step: int) -> Term:
        return sum(m.cleaning[name, step] for name in m.furnaces) <= problem.crews[step]

    if problem.has_feeds:
        close_feeds(m, problem)
    add_economics(m, problem)
    add_extension(m, problem)


def add_commitments(m: ConcreteModel, problem: Problem, fixed: Schedule) -> None:
    """Add the pinned, forbidden, frozen and fixed decokes, for a formulation that decides step by step."""
    rows = []
    for furnace in problem.furnaces:
        name, given = furnace.name, furnace.commitments
        rows += [sum(m.cleanup_starts[name, step] for step in pin) >= 1 for pin in given.pins]
        spans = ([step for step in span if step > furnace.decoke_steps_left] for span in given.forbidden)
        rows += [sum(m.cleaning[name, step] for step in span) == 0 for span in spans if span]
        rows += [m.cleanup_starts[name, step] == int(step in given.planned) for step in given.frozen]
    m.calendar_event = Constraint(
        range(len(rows)), rule=lambda m, row: rows[row], doc="Pinned, forbidden and frozen decokes"
    )

    @m.Constraint(list(fixed), m.steps, doc="Decokes that the user fixed")
    def fixed_cleanup(m: ConcreteModel, name: str, step: int) -> Term:
        return m.cleanup_starts[name, step] == int(step in fixed[name])


def _start_mid_range(m: ConcreteModel, problem: Problem) -> None:
    """Give the plant's variables a neutral start that knows no schedule, with every furnace mid-range."""
    modes = [furnace.mode for furnace in problem.furnaces]
    charge = sum(middle(mode.load) for mode in modes)
    feed = {name: share * charge for name, share in problem.ethane.shares.items()}
    converted = feed["ethane"] * sum(middle(mode.conversion) for mode in modes) / len(modes)
    byproducts = {row.name: row.selectivity * converted for row in modes[0].yields}
    gas = correlations.cracked_gas(modes[0].fit, feed, converted, byproducts)
    for step in m.steps:
        m.charge[step] = charge
        m.fresh_feed[step] = min(converted, m.fresh_feed[step].ub)
        for name in m.feed_components:
            m.component_charge[name, step] = feed.get(name, 0.0)
        for name in m.components:
            m.cracked_gas[name, step] = gas[name]
        for name in m.products:
            m.sold[name, step] = m.sold[name, step].ub
