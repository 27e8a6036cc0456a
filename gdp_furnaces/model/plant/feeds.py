"""The feeds besides ethane: their purchases and tanks, the recycles that go to fuel, and the fuel oil.

A plant on the ethane correlations alone has none of this.
"""

import math

from pyomo.core import ConcreteModel, Constraint, Expression, Set, Var

from gdp_furnaces.model.plant.bounds import PlantBounds
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import Term


def add_feeds(m: ConcreteModel, problem: Problem, bounds: PlantBounds) -> None:
    """Add the variables, which the separation, the header and the tanks then use."""
    horizon, feeds, most = problem.horizon, problem.bought, bounds.charge

    def purchases(m: ConcreteModel, name: str, step: int) -> tuple[float, float]:
        feed, week = feeds[name], horizon.week_of(step) - 1
        room = most + problem.tanks[feed.tank].size[1] + feed.least[week]
        return 0, min(feed.limit[week], room) / horizon.step_weeks

    m.feeds = Set(initialize=list(feeds))
    m.bought = Var(m.feeds, m.steps, bounds=purchases, initialize=0)
    m.feed_used = Var(m.feeds, m.steps, bounds=(-most, most), initialize=0)
    taking = [name for name, feed in feeds.items() if feed.takes_propane]
    m.fed_back = Var(taking, m.steps, bounds=(0, most), initialize=0, doc="Propane that returns as a feed")
    returning = [name for name in bounds.charge_share if name in ("ethylene", "ethane", "propylene")]
    m.recycle_burned = Var(returning, m.steps, bounds=(0, most), initialize=0)
    m.fuel_oil = Var(m.steps, bounds=(-most, most), initialize=0)
    m.counted_ethane = Var(
        m.steps, bounds=(-2 * most, 2 * most), initialize=most / 4, doc="The ethane in the columns' ratio"
    )

    m.cracked = Expression(
        m.furnaces, list(problem.feed_names), m.steps, initialize=0, doc="The load on a feed"
    )
    m.oil_made = Expression(m.furnaces, m.steps)
    m.ethane_counted = Expression(m.furnaces, m.steps)

    week_ends = problem.steps[horizon.steps_a_week - 1 :: horizon.steps_a_week]

    @m.Constraint(m.feeds, week_ends, doc="The least and the most that is bought in the week that ends here")
    def weekly_purchase(m: ConcreteModel, name: str, last: int) -> Term:
        week = horizon.week_of(last) - 1
        least, limit = feeds[name].least[week], feeds[name].limit[week]
        if not least and (math.isinf(limit) or not limit):  # the bounds say as much
            return Constraint.Skip
        total = horizon.step_weeks * sum(m.bought[name, last - back] for back in range(horizon.steps_a_week))
        return (least or None, total, None if math.isinf(limit) else limit)


def close_feeds(m: ConcreteModel, problem: Problem) -> None:
    """Join the furnaces to the feeds' tanks, to the fuel oil and to the columns' ratio."""

    @m.Constraint(m.feeds, m.steps, doc="The furnaces on a feed share what is drawn of it")
    def feed_split(m: ConcreteModel, name: str, step: int) -> Term:
        return m.feed_used[name, step] == sum(m.cracked[furnace, name, step] for furnace in m.furnaces)

    @m.Constraint(m.steps, doc="Fuel oil leaves with the quench, before the compressor")
    def oil_total(m: ConcreteModel, step: int) -> Term:
        return m.fuel_oil[step] == sum(m.oil_made[furnace, step] for furnace in m.furnaces)

    @m.Constraint(m.steps, doc="The ethane in the columns' ratio is the sum of the furnaces'")
    def counted_total(m: ConcreteModel, step: int) -> Term:
        return m.counted_ethane[step] == sum(m.ethane_counted[furnace, step] for furnace in m.furnaces)

    @m.Constraint(m.feeds, m.steps, doc="Each feed tank's balance")
    def feed_balance(m: ConcreteModel, name: str, step: int) -> Term:
        feed = problem.bought[name]
        opening = m.stock[feed.tank, step - 1] if step > 1 else problem.tanks[feed.tank].opening
        returned = m.fed_back[name, step] if feed.takes_propane else 0
        net = m.bought[name, step] + feed.cargo[step] + returned - m.feed_used[name, step]
        return m.stock[feed.tank, step] == opening + problem.horizon.step_weeks * net


def feed_money(m: ConcreteModel, problem: Problem, step: int) -> dict[str, Term]:
    """Return what the feeds add to lines of the ledger, a week."""
    train = problem.train
    burned = [name for name in m.components if (name, step) in m.recycle_burned]
    heat = sum(train.heating_values[name] * m.recycle_burned[name, step] for name in burned)
    return {
        "feed_usd": sum(
            feed.price[step] * (m.bought[name, step] + feed.cargo[step])
            for name, feed in problem.bought.items()
        ),
        "surplus_fuel_usd": train.residue_gas_price * heat + train.fuel_oil_price * m.fuel_oil[step],
    }
