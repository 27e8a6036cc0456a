"""The ethane tank, the product tanks, their targets, sales and surplus (eqs. 55-60)."""

from pyomo.core import ConcreteModel, Expression, Set, Var

from gdp_furnaces.case.chemistry import PRODUCT_STREAMS
from gdp_furnaces.model.plant.bounds import PlantBounds, header_takes_propane
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import Range, Term, clip


def add_surplus(m: ConcreteModel, problem: Problem, bounds: PlantBounds) -> None:
    """Add the flows of the by-products that may be burned or recycled."""
    # With several feeds, what no furnace takes of a recycle goes to fuel.
    ways = ("fuel", "recycle") if problem.has_feeds else ("fuel",)
    burning = [name for name, market in problem.products.items() if market.surplus in ways]
    for variable, names in (("burned", burning), ("recycled", ["propane"] * header_takes_propane(problem))):
        at = [(name, step) for name in names for step in m.steps]
        m.add_component(variable, Var(Set(dimen=2, initialize=at), bounds=(0, bounds.charge), initialize=0))


def add_tanks(m: ConcreteModel, problem: Problem) -> None:
    tanks, step_weeks = problem.tanks, problem.horizon.step_weeks
    demand = {name: market.demand for name, market in problem.products.items()}
    targets = {name: tank.target for name, tank in tanks.items() if tank.target is not None}

    def stock_range(m: ConcreteModel, tank: str, step: int) -> Range:
        closing = tanks[tank].closing if step == problem.steps[-1] else None
        return tanks[tank].size if closing is None else (closing, closing)

    m.tanks = Set(initialize=list(tanks))
    m.tanks_with_target = Set(initialize=list(targets))
    m.stock = Var(
        m.tanks,
        m.steps,
        bounds=stock_range,
        initialize=lambda m, tank, step: clip(tanks[tank].opening, stock_range(m, tank, step)),
    )
    m.off_target = Var(m.tanks_with_target, m.steps, initialize=0)
    # Eq. 59 is this bound: with eq. 60 it also keeps unmet demand from going negative.
    m.sold = Var(m.products, m.steps, bounds=lambda m, name, step: (0, demand[name][step]))
    m.unmet = Var(m.products, m.steps, initialize=0)
    m.made = Expression(
        m.products, m.steps, rule=lambda m, name, step: sum(m.streams[step][PRODUCT_STREAMS[name]].values())
    )

    returns = {(name, step): [flow] for (name, step), flow in m.recycled.items()}
    for (_, step), flow in m.fed_back.items() if problem.has_feeds else ():
        returns.setdefault(("propane", step), []).append(flow)
    m.returned = Expression(list(returns), rule=lambda m, *at: sum(returns[at]))

    @m.Constraint(list(returns), doc="Propane is recycled as it is made, and not from its tank")
    def recycled_as_made(m: ConcreteModel, name: str, step: int) -> Term:
        return m.returned[name, step] <= m.made[name, step]

    def opening(tank: str, step: int) -> Term:
        return m.stock[tank, step - 1] if step > 1 else tanks[tank].opening

    @m.Constraint(m.steps, doc="Eq. 55: the ethane tank's balance")
    def ethane_balance(m: ConcreteModel, step: int) -> Term:
        net = m.to_ethane_tank[step] - m.from_ethane_tank[step]
        return m.stock["ethane", step] == opening("ethane", step) + step_weeks * net

    @m.Constraint(m.tanks_with_target, m.steps, doc="Eq. 56: stock below its target")
    def below_target(m: ConcreteModel, tank: str, step: int) -> Term:
        return m.off_target[tank, step] >= targets[tank] - m.stock[tank, step]

    @m.Constraint(m.tanks_with_target, m.steps, doc="Eq. 57: stock above its target")
    def above_target(m: ConcreteModel, tank: str, step: int) -> Term:
        return -m.off_target[tank, step] <= targets[tank] - m.stock[tank, step]

    @m.Constraint(m.products, m.steps, doc="Eq. 58: each product tank's balance")
    def product_balance(m: ConcreteModel, name: str, step: int) -> Term:
        surplus = sum(way[name, step] for way in (m.burned, m.returned) if (name, step) in way)
        net = m.made[name, step] - m.sold[name, step] - surplus
        return m.stock[name, step] == opening(name, step) + step_weeks * net

    @m.Constraint(m.products, m.steps, doc="Eq. 60: demand is sold or unmet")
    def demand_balance(m: ConcreteModel, name: str, step: int) -> Term:
        return m.sold[name, step] + m.unmet[name, step] == demand[name][step]

    contracts = {name: each.contract_share for name, each in problem.products.items() if each.contract_share}

    @m.Constraint(list(contracts), m.steps, doc="Contracts require a share of each step's demand")
    def contract(m: ConcreteModel, name: str, step: int) -> Term:
        return -m.sold[name, step] <= -contracts[name] * demand[name][step]
