"""Fuel, revenues, costs and the objective."""

from pyomo.core import ConcreteModel, Expression, Objective, Var, maximize

from gdp_furnaces.case.chemistry import MAIN_COMPONENTS
from gdp_furnaces.model.plant.feeds import feed_money
from gdp_furnaces.plan import COSTS, REVENUES
from gdp_furnaces.problem import Problem, stagger
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.units import Term


def add_economics(m: ConcreteModel, problem: Problem) -> None:
    train = problem.train
    m.total_heat = Var(m.steps, initialize=0)
    m.boiler_fuel = Var(m.steps, initialize=0)
    m.furnace_fuel = Expression(m.steps, rule=lambda m, step: m.total_heat[step] / train.furnace_efficiency)

    @m.Constraint(m.steps, doc="Eq. 39: the furnaces' total heat load")
    def heat_total(m: ConcreteModel, step: int) -> Term:
        return m.total_heat[step] == sum(m.heat[name, step] for name in m.furnaces)

    @m.Constraint(m.steps, doc="The boilers raise dilution steam and drive compression and refrigeration")
    def boiler_duty(m: ConcreteModel, step: int) -> Term:
        pressure_shift = m.demethanizer_pressure[step] - train.reference_demethanizer_bar
        separation = train.separation_gj_per_t * (1 + train.separation_rise_per_bar * pressure_shift)
        duty = (train.steam_gj_per_t * m.dilution[step] + separation) * m.charge[step]
        if problem.has_feeds:
            for name, feed in problem.bought.items():
                duty += train.steam_gj_per_t * feed.dilution * m.feed_used[name, step]
            duty += separation * (sum(m.feed_used[name, step] for name in m.feeds) - m.fuel_oil[step])
        recycled = separation * m.ethylene_recycle[step] if train.ethylene_recycle_share else 0
        return m.boiler_fuel[step] == duty + recycled

    if problem.stagger_cost:  # the formulation says which mark each furnace's wear is measured from
        m.excess_wear = Var(m.furnaces, bounds=lambda m, name: (0, _most_wear(problem, name)), initialize=0)
    lines = {(line, step): amount for step in m.steps for line, amount in _ledger(m, problem, step).items()}
    m.money = Expression([*REVENUES, *COSTS], m.steps, initialize=lines)
    revenue = sum(m.money[line, step] for line in REVENUES for step in m.steps)
    cost = sum(m.money[line, step] for line in COSTS for step in m.steps)
    m.move_cost = Expression(expr=_move_cost(m, problem), doc="Steers the plan, and is no part of its profit")
    m.profit = Objective(expr=revenue - cost - m.move_cost, sense=maximize, doc="Net profit, k$")


def _ledger(m: ConcreteModel, problem: Problem, step: int) -> dict[str, Term]:
    """Return each line of money in one step."""
    train, products, tanks = problem.train, problem.products, problem.tanks
    fuel_price = train.fuel_price[step]
    holding = sum(tanks[name].holding_cost * m.stock[name, step] for name in products)
    burning = [name for name in products if (name, step) in m.burned]
    burned = sum(train.heating_values[MAIN_COMPONENTS[name]] * m.burned[name, step] for name in burning)
    a_week = {
        **{f"{name}_sales_usd": market.price[step] * m.sold[name, step] for name, market in products.items()},
        "residue_gas_usd": train.residue_gas_price * m.residue_gas[step],
        "surplus_fuel_usd": train.residue_gas_price * burned,
        "feed_usd": problem.ethane.price[step] * m.fresh_feed[step],
        "furnace_fuel_usd": fuel_price * m.furnace_fuel[step],
        "boiler_fuel_usd": fuel_price * m.boiler_fuel[step],
        "inventory_usd": holding + problem.ethane.storage_cost * m.to_ethane_tank[step],
        "unmet_penalty_usd": sum(each.unmet_penalty * m.unmet[name, step] for name, each in products.items()),
        "target_penalty_usd": sum(
            tanks[t].target_penalty * m.off_target[t, step] for t in m.tanks_with_target
        ),
    }
    for line, amount in feed_money(m, problem, step).items() if problem.has_feeds else ():
        a_week[line] = a_week[line] + amount
    last = step == problem.steps[-1]
    return {line: problem.horizon.step_weeks * amount for line, amount in a_week.items()} | {
        "cleanup_usd": sum(_decoke_cost(m, furnace, step) for furnace in problem.furnaces),
        "handover_usd": _stocks_gained(m, problem) + _coke_shed(m, problem) + _stagger(m, problem)
        if last
        else 0,
    }


def _decoke_cost(m: ConcreteModel, furnace: ResolvedFurnace, step: int) -> Term:
    """Return the cost of a decoke that starts in this step, which is that of the run's feed."""
    if len({mode.decoke_cost for mode in furnace.modes.values()}) == 1:
        return furnace.mode.decoke_cost * m.cleanup_starts[furnace.name, step]
    return sum(
        mode.decoke_cost * m.starts_after[furnace.name, feed, step] for feed, mode in furnace.modes.items()
    )


def _stocks_gained(m: ConcreteModel, problem: Problem) -> Term:
    """Return the value of what the tanks hold at the end, over what they held at the start."""
    return sum(
        tank.closing_value * (m.stock[name, problem.steps[-1]] - tank.opening)
        for name, tank in problem.tanks.items()
        if tank.closing_value
    )


def _coke_shed(m: ConcreteModel, problem: Problem) -> Term:
    """Return the value of the coke shed. A decoke under way today is paid for, so it counts as done."""
    return sum(
        f.coke_value * ((0 if f.decoke_steps_left else f.opening.coke) - m.closing_coke[f.name])
        for f in problem.furnaces
        if f.coke_value
    )


def _most_wear(problem: Problem, name: str) -> float:
    furnace = problem.furnace(name)
    return 1 + (furnace.opening.coke + len(problem.steps) * furnace.mode.most_laid) / furnace.mode.run_weeks


def _stagger(m: ConcreteModel, problem: Problem) -> Term:
    """Return the charge on today's bunching of the furnaces, less that on their bunching at the end."""
    if not problem.stagger_cost:
        return 0
    return stagger.opening_charge(problem) - problem.stagger_cost * sum(m.excess_wear.values())


def _move_cost(m: ConcreteModel, problem: Problem) -> Term:
    """Return the cost of the own plan's decokes that the plan does not keep."""
    planned = [(f.name, step) for f in problem.furnaces for step in f.commitments.planned]
    return sum(problem.move_cost * (1 - m.cleanup_starts[at]) for at in planned if problem.move_cost)
