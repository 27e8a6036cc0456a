"""The plant once its furnaces' states are known: a plain NLP, built once for any number of schedules.

The states are variables that the caller fixes, along with whatever follows from them: no feed while a
furnace is down, and no coke after a decoke. A row about a running furnace is switched off while it is down.
"""

from collections.abc import Sequence

from pyomo.core import ConcreteModel, Constraint, Expression, Reference, Set, Var

from gdp_furnaces.model.formula import Formula
from gdp_furnaces.model.plant.assembly import close_plant, open_plant
from gdp_furnaces.model.plant.bounds import FurnaceBounds
from gdp_furnaces.model.plant.coils import (
    add_charge_split,
    flow_names,
    furnace_flows,
    furnace_var,
    running_heat,
    set_flows,
)
from gdp_furnaces.model.slacks import FEED_STEPS
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Term, middle

SWITCHES = ("running", "standing_by", "cleaning", "cleanup_starts")
RUNNING_LIMITS = ("tmt_limit", "pressure_limit", "roughness_limit")
# The first four hold on a running day that follows another, and the last on one that follows a day off feed.
RAMP_LIMITS = ("load_rise", "load_fall", "conversion_rise", "conversion_fall", "first_day_load")
# The rules' rows and variables that tie a day to the one before it, or belong to no day at all.
ACROSS_DAYS = (*RAMP_LIMITS, *FEED_STEPS, "wear_mark", "excess_wear")


def build_scheduled(problem: Problem) -> ConcreteModel:
    m, bounds = open_plant(problem)
    for name in SWITCHES:
        m.add_component(name, furnace_var(m, lambda *_: (0, 1)))
    m.load_if_running = furnace_var(m, lambda name, step: (0, problem.furnace(name).most_load(step)))
    m.feed = Reference(dict(m.load_if_running.items()))  # by way of a slice, each look-up is slow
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
    for name in ("coking", *RUNNING_LIMITS, *RAMP_LIMITS):
        m.add_component(name, Constraint(m.furnaces, m.steps))
    if problem.has_feeds:
        _add_feed_switches(m, problem)
    laws = {furnace.name: _coil_law(m, problem, furnace) for furnace in problem.furnaces}
    for step in m.steps:
        shares = (m.charge_share[component, step] for component in m.feed_components)
        header = m.dilution[step], m.demethanizer_pressure[step], *shares
        for name, own in bounds.items():
            _add_operation(m, problem, laws[name], header, (name, step))
            _add_coil(m, problem, own, (name, step))
            _add_ramps(m, problem.furnace(name), step)
    add_charge_split(m, problem)
    close_plant(m, problem)

    staggered = list(m.furnaces) if problem.stagger_cost else []

    @m.Constraint(staggered, doc="The caller lowers the limit of 1 to each furnace's own mark")
    def wear_mark(m: ConcreteModel, name: str) -> Term:
        return m.closing_coke[name] / problem.furnace(name).mode.run_weeks - m.excess_wear[name] <= 1

    return m


def _add_feed_switches(m: ConcreteModel, problem: Problem) -> None:
    """Add the feed of each run, and of the decoke that ends it, for the furnaces that have a choice."""
    m.modes = Set(
        dimen=2, initialize=[(f.name, feed) for f in problem.furnaces if f.flexible for feed in f.modes]
    )
    m.cracks = Var(m.modes, m.steps, bounds=(0, 1))
    for (name, feed, _), switch in m.cracks.items():
        switch.value = int(feed == problem.furnace(name).feed_today)

    @m.Expression(m.modes, m.steps)
    def starts_after(m: ConcreteModel, name: str, feed: str, step: int) -> Term:
        return m.cracks[name, feed, step] * m.cleanup_starts[name, step]


def _switches(m: ConcreteModel, furnace: ResolvedFurnace, step: int) -> list[Term]:
    return [m.cracks[furnace.name, feed, step] for feed in furnace.modes if furnace.flexible]


def _loads(furnace: ResolvedFurnace, load: Term, switches: Sequence[Term]) -> dict[str, Term]:
    """Return a furnace's load on each of its feeds."""
    return dict(zip(furnace.modes, [switch * load for switch in switches] or [load], strict=True))


def _coil_law(m: ConcreteModel, problem: Problem, furnace: ResolvedFurnace) -> Formula:
    """Return f1 and f2 as one formula, which gives the inlet pressure and each of the outlet flows."""
    mode, fed, names = furnace.mode, list(m.feed_components), ["inlet_bar", *flow_names(problem)]

    def law(
        feed: Term, conversion: Term, coke: Term, dilution: Term, pressure: Term, *rest: Term
    ) -> list[Term]:
        shares, switches = dict(zip(fed, rest, strict=False)), rest[len(fed) :]
        friction, outlet_bar = mode.friction(mode.roughness(coke)), problem.train.outlet_pressure(pressure)
        point = OperatingPoint(feed, conversion, friction, dilution, outlet_bar, coke)
        flows = furnace_flows(problem, furnace, point, _loads(furnace, feed, switches), shares)
        return [flows[name] for name in names]

    return Formula(law, names)


def _add_operation(
    m: ConcreteModel, problem: Problem, law: Formula, header: tuple[Term, ...], at: tuple[str, int]
) -> None:
    """Add one furnace's inlet pressure and outlet flows in one step. `header` is what all furnaces share."""
    furnace = problem.furnace(at[0])
    switches = _switches(m, furnace, at[1])
    flows = law(m.feed[at], m.conversion[at], m.coke[at], *header, *switches)
    m.inlet_pressure[at] = flows["inlet_bar"]
    set_flows(m, problem, at, flows, _loads(furnace, m.feed[at], switches))


def _add_coil(m: ConcreteModel, problem: Problem, bounds: FurnaceBounds, at: tuple[str, int]) -> None:
    """Add one furnace's heat load in one step, its limits, and the coke that it lays."""
    name, step = at
    furnace = problem.furnace(name)
    mode, feed, conversion, coke = furnace.mode, m.feed[at], m.conversion[at], m.coke[at]
    feed.value, coke.value = middle((mode.load[0], furnace.most_load(step))), 0
    load, roughness = mode.relative(feed), mode.roughness(coke)
    m.roughness[at], m.age[at] = roughness * ROUGHNESS_SCALE, coke + m.clock_lead[at]
    loads = _loads(furnace, feed, _switches(m, furnace, step))
    on_feed = running_heat(furnace, m.running[at], m.running[at] * m.age[at], loads)
    m.heat[at] = on_feed + (furnace.standby_heat or 0) * m.standing_by[at]
    pace = furnace.coking_pace(step)
    if len({own.pace for own in furnace.modes.values()}) > 1:
        pace *= sum(own.pace * m.cracks[name, each, step] for each, own in furnace.modes.items())

    if mode.tmt:
        m.tmt_limit[at] = mode.over_tmt_limit(coke, load, conversion) <= 0
    if mode.max_inlet_bar is not None and mode.max_inlet_bar < bounds.inlet[1]:
        m.pressure_limit[at] = m.inlet_pressure[at] <= mode.max_inlet_bar
    if not mode.steady:
        # A furnace that is down counts as at rated load, where the law's slopes are finite.
        laid = mode.coke_laid(load + 1 - m.running[at], conversion, pace)
        m.coking[at] = m.coke[name, step + 1] == coke + m.running[at] * laid
        # The TMT limit makes this row idle if it comes first, even without its margin.
        if mode.last_coke + (mode.tmt.margin / mode.tmt.per_coke if mode.tmt else 0) >= mode.most_coke:
            m.roughness_limit[at] = coke <= mode.most_coke


def _add_ramps(m: ConcreteModel, furnace: ResolvedFurnace, step: int) -> None:
    """Add the limits on one day's change of load and conversion, and on the load after a day off feed."""
    at, ramps = (furnace.name, step), furnace.ramps
    for rise, fall, level, most, yesterday in (
        (m.load_rise, m.load_fall, m.feed, ramps.load_step, ramps.last_load),
        (m.conversion_rise, m.conversion_fall, m.conversion, ramps.conversion_step, ramps.last_conversion),
    ):
        before = level[furnace.name, step - 1] if step > 1 else yesterday
        if most is not None and before is not None:
            rise[at] = level[at] - before <= most
            fall[at] = before - level[at] <= most
    if ramps.first_load is not None:
        m.first_day_load[at] = m.feed[at] <= ramps.first_load
