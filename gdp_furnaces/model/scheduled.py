"""The plant once its furnaces' states are known: a plain NLP, built once for any number of schedules.

The states are variables that the caller fixes, along with whatever follows from them: no feed while a
furnace is down, and no coke after a decoke. A row about a running furnace is switched off while it is down.
"""

from pyomo.core import ConcreteModel, Constraint, Expression, Reference, Var

from gdp_furnaces.model.plant.assembly import close_plant, open_plant
from gdp_furnaces.model.plant.bounds import FurnaceBounds
from gdp_furnaces.model.plant.coils import add_charge_split, charge_of, furnace_var, operating_point
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, middle

SWITCHES = ("running", "standing_by", "cleaning", "cleanup_starts")
RUNNING_LIMITS = ("tmt_limit", "pressure_limit", "roughness_limit")


def build_scheduled(problem: Problem) -> ConcreteModel:
    m, bounds = open_plant(problem)
    for name in SWITCHES:
        m.add_component(name, furnace_var(m, lambda *_: (0, 1)))
    m.load_if_running = furnace_var(m, lambda name, _: (0, bounds[name].load[1]))
    m.feed = Reference(m.load_if_running)
    m.conversion = furnace_var(m, lambda name, _: bounds[name].conversion)
    # In weeks, as each step opens. Its equation keeps it above 0; the bound only keeps f1 finite on the way.
    least = {f.name: -0.5 * f.mode.clean_roughness / f.mode.coking_rate for f in problem.furnaces}
    m.coke = Var(m.furnaces, range(1, problem.steps.stop + 1), bounds=lambda m, name, _: (least[name], None))
    m.clock_lead = Var(
        m.furnaces, m.steps, initialize=0, doc="How far the heat load's clock is ahead of the coke"
    )
    m.closing_coke = Expression(m.furnaces, rule=lambda m, name: m.coke[name, problem.steps.stop])
    for name in ("roughness", "age", "heat", "inlet_pressure"):
        m.add_component(name, Expression(m.furnaces, m.steps))
    m.outlet = Expression(m.furnaces, m.components, m.steps, doc="Eqs. 43-46: feed times yield, f2")
    for name in ("coking", *RUNNING_LIMITS):
        m.add_component(name, Constraint(m.furnaces, m.steps))
    for step in m.steps:
        for name, own in bounds.items():
            _add_coil(m, problem, own, (name, step))
    add_charge_split(m)
    close_plant(m, problem)
    return m


def _add_coil(m: ConcreteModel, problem: Problem, bounds: FurnaceBounds, at: tuple[str, int]) -> None:
    """Add one furnace's operation in one step, its limits, and the coke that it lays."""
    name, step = at
    furnace = problem.furnace(name)
    mode, feed, conversion, coke = furnace.mode, m.feed[at], m.conversion[at], m.coke[at]
    feed.value, coke.value = middle(mode.load), 0
    load, roughness = mode.relative(feed), mode.roughness(coke)
    m.roughness[at], m.age[at] = roughness * ROUGHNESS_SCALE, coke + m.clock_lead[at]
    running_heat = mode.heat_load(m.running[at], m.running[at] * m.age[at], feed)
    m.heat[at] = running_heat + (furnace.standby_heat or 0) * m.standing_by[at]
    point = operating_point(m, problem, step, feed, conversion, mode.friction(roughness))
    operation = mode.operate(point, charge_of(m, step, feed))
    m.inlet_pressure[at] = operation.inlet_bar
    for component, flow in operation.outlet.items():
        m.outlet[name, component, step] = flow

    if mode.tmt:
        m.tmt_limit[at] = mode.over_tmt_limit(coke, load, conversion) <= 0
    if mode.max_inlet_bar is not None and mode.max_inlet_bar < bounds.inlet[1]:
        m.pressure_limit[at] = m.inlet_pressure[at] <= mode.max_inlet_bar
    if not mode.steady:
        # A furnace that is down counts as at rated load, where the law's slopes are finite.
        laid = mode.coke_laid(load + 1 - m.running[at], conversion)
        m.coking[at] = m.coke[name, step + 1] == coke + m.running[at] * laid
        if mode.last_coke >= mode.most_coke:
            m.roughness_limit[at] = coke <= mode.most_coke
