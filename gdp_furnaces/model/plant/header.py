"""The feed header: fresh feed, ethane recycle and the ethane tank's flows (eqs. 48-53)."""

from pyomo.core import ConcreteModel, Constraint, Var

from gdp_furnaces.model.plant.bounds import PlantBounds
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import Term, middle

# Of the charge: more than ethane leaves, while the far larger flow from other feeds must go elsewhere.
_OWN_PROPANE = 0.01


def add_header(m: ConcreteModel, problem: Problem, bounds: PlantBounds) -> None:
    fresh, dilution = problem.ethane.shares, problem.train.dilution
    m.dilution = Var(m.steps, bounds=dilution, initialize=middle(dilution))
    m.fresh_feed = Var(m.steps, bounds=lambda m, step: (0, problem.ethane.limit[step]))
    m.to_ethane_tank = Var(m.steps, bounds=(0, bounds.charge), initialize=0)
    m.from_ethane_tank = Var(m.steps, bounds=(0, bounds.charge), initialize=0)
    m.charge = Var(m.steps, bounds=(-bounds.charge, bounds.charge))
    m.component_charge = Var(m.feed_components, m.steps, bounds=(-bounds.charge, bounds.charge))
    m.charge_share = Var(
        m.feed_components,
        m.steps,
        # A share can be exactly 0, and a bound there would be active along with its equation.
        bounds=lambda m, name, step: (bounds.charge_share[name][0] - 1e-6, bounds.charge_share[name][1]),
        initialize=lambda m, name, step: fresh.get(name, 0.0),
    )

    for step, streams in m.streams.items():
        recycle = dict(streams["C2 splitter bottom"])
        recycle["ethane"] = recycle["ethane"] - m.to_ethane_tank[step]
        for name in recycle if problem.has_feeds else ():
            if (name, step) in m.recycle_burned:
                recycle[name] = recycle[name] - m.recycle_burned[name, step]
        if ("propane", step) in m.recycled:
            recycle["propane"] = m.recycled["propane", step]
        streams["recycle"] = recycle
        streams["fresh feed"] = {name: share * m.fresh_feed[step] for name, share in fresh.items()}
        streams["furnace charge"] = {name: m.component_charge[name, step] for name in m.feed_components}

    _add_feed_steps(m, problem)

    @m.Constraint(m.steps, doc="Eq. 48: the ethane tank is filled from the C2 splitter's bottom only")
    def recycle_stays_positive(m: ConcreteModel, step: int) -> Term:
        return m.streams[step]["recycle"]["ethane"] >= 0

    if problem.has_feeds:
        impurities = [at for at in m.recycle_burned if at[0] != "ethane"]
        m.impurity_stays_positive = Constraint(
            impurities, rule=lambda m, name, step: m.streams[step]["recycle"][name] >= 0
        )
        most = fresh.get("propane", 0.0) + _OWN_PROPANE
        m.propane_in_header = Constraint(
            m.recycled.index_set(), rule=lambda m, name, step: m.recycled[name, step] <= most * m.charge[step]
        )

    @m.Constraint(m.feed_components, m.steps, doc="Eq. 48: fresh feed, recycle and tank make up the charge")
    def header_balance(m: ConcreteModel, name: str, step: int) -> Term:
        streams = m.streams[step]
        stored = m.from_ethane_tank[step] if name == "ethane" else 0
        supplied = streams["fresh feed"].get(name, 0) + streams["recycle"].get(name, 0) + stored
        return m.component_charge[name, step] == supplied

    @m.Constraint(m.steps, doc="Eq. 50: the charge is the sum of its components")
    def total_charge(m: ConcreteModel, step: int) -> Term:
        return m.charge[step] == sum(m.component_charge[name, step] for name in m.feed_components)

    @m.Constraint(m.feed_components, m.steps, doc="Eq. 53: the charge's composition")
    def charge_composition(m: ConcreteModel, name: str, step: int) -> Term:
        return m.component_charge[name, step] == m.charge_share[name, step] * m.charge[step]


def _add_feed_steps(m: ConcreteModel, problem: Problem) -> None:
    """Add the limits on the daily change of fresh feed, if the plant has them."""
    supply = problem.ethane
    steps = [] if supply.most_step is None else list(problem.steps[supply.last is None :])

    def rise(step: int) -> Term:
        return m.fresh_feed[step] - (m.fresh_feed[step - 1] if step > 1 else supply.last)

    m.feed_rise = Constraint(steps, rule=lambda m, step: rise(step) <= supply.most_step)
    m.feed_fall = Constraint(steps, rule=lambda m, step: -rise(step) <= supply.most_fall(step))
