"""Checks of the tanks, the sales, the fuel and every line of the profit."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from gdp_furnaces.audit.feeds import feed_cost_usd, feed_steam_t, feed_stock_gain_usd, fuel_oil_usd
from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.replay import WEEK, ScheduleReplay
from gdp_furnaces.audit.residuals import Array, Check, mismatch, outside, per_row
from gdp_furnaces.audit.train import burned_recycle
from gdp_furnaces.case.chemistry import COMPONENTS, PRODUCTS
from gdp_furnaces.case.data import Case, Furnace

_KG_PER_T = 1000.0
_TANKS = (*PRODUCTS, "ethane")
# The stream that fills each product's tank, and the component whose heating value it burns with.
_SOURCES = {
    "ethylene": ("C2 splitter top", "ethylene"),
    "propylene": ("C3 splitter top", "propylene"),
    "propane": ("C3 splitter bottom", "propane"),
    "butane": ("debutanizer top", "butane"),
    "gasoline": ("debutanizer bottom", "pentane"),
}


def _stocks(figures: Figures) -> Array:
    return np.vstack([figures.product("stock_t"), figures.plant("ethane_stock_t")])


def _start_stocks(case: Case) -> Array:
    return per_row([*(case.product(name).start_stock_t for name in PRODUCTS), case.plant.ethane_start_t])


def tank_checks(case: Case, figures: Figures) -> Iterator[Check]:
    """Check production, sales, unmet demand and surplus, and each tank's balance and limits."""
    plant, products, floor = case.plant, [case.product(name) for name in PRODUCTS], figures.floor_t
    grid, tanks = (PRODUCTS, figures.steps), (_TANKS, figures.steps)
    made, sold = figures.product("made_t"), figures.product("sold_t")
    delivered = [figures.streams[_SOURCES[name][0]].sum(axis=0) for name in PRODUCTS]
    yield Check("Production", mismatch(made, delivered, floor), grid)

    demand = np.array([[case.demand_in(name, step) for step in case.steps] for name in PRODUCTS])
    yield Check("Demand is the case's", mismatch(figures.product("demand_t"), demand, floor), grid)
    yield Check("Sales within demand", outside(sold, 0, demand, floor), grid)
    yield Check("Unmet demand", mismatch(sold + figures.product("unmet_t"), demand, floor), grid)

    burned, recycled = figures.product("burned_t"), figures.product("recycled_t")
    burns, returns = (per_row(p.surplus == way for p in products) for way in ("fuel", "recycle"))
    burns += returns * case.has_feeds  # what no furnace takes of a recycle goes to fuel
    yield Check(
        "Surplus burned only where allowed", outside(burned, 0, np.where(burns, np.inf, 0), floor), grid
    )
    yield Check("Surplus recycled only as it is made", outside(recycled, 0, returns * made, floor), grid)

    stored, drawn = figures.plant("to_ethane_tank_t"), figures.plant("from_ethane_tank_t")
    backwards = outside([stored, drawn], 0, np.inf, floor)
    yield Check("Ethane tank flows", backwards, (("to the tank", "from the tank"), figures.steps))
    stocks = _stocks(figures)
    supply = np.hstack([_start_stocks(case), stocks[:, :-1]]) + np.vstack([made, stored])
    taken = np.vstack([sold + burned + recycled, drawn])
    yield Check("Tank balances", mismatch(stocks + taken, supply, figures.floor_stock_t), tanks)
    low = per_row([*(product.min_stock_t for product in products), plant.ethane_min_t])
    high = per_row([*(product.max_stock_t for product in products), plant.ethane_max_t])
    yield Check("Tank bounds", outside(stocks, low, high, figures.floor_stock_t), tanks)


def money_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check the fuel duties, then each revenue and cost, then the profit as their total."""
    for name, (column, duty) in _duties(case, figures).items():
        yield Check(name, mismatch(figures.plant(column), duty, figures.floor_gj), [figures.steps])

    earned, spent = _earnings(case, replay, figures), _spending(case, replay, figures)
    for line, amounts in (earned | spent).items():
        words = "decoke" if line == "cleanup_usd" else line.removesuffix("_usd").replace("_", " ")
        name = f"Money: {words}"
        yield Check(name, mismatch(figures.money(line), amounts, figures.floor_usd), [figures.steps])
    profit = np.sum([*earned.values()]) - np.sum([*spent.values()])
    yield Check(
        "Profit",
        [mismatch(figures.profit_usd, profit, figures.floor_usd)],
        [[f"all {case.settings.time_step}s"]],
    )


def _duties(case: Case, figures: Figures) -> dict[str, tuple[str, Array]]:
    """Recompute each fuel duty.

    Return it, by the check's name, with the plan's column that should equal it.
    """
    plant, heat = case.plant, figures.furnace("heat_load_gj").sum(axis=0)
    steam_t = figures.plant("dilution_kg_per_kg") * figures.plant("charge_t") + feed_steam_t(case, figures)
    bars = figures.plant("demethanizer_bar") - plant.reference_demethanizer_bar
    gas_t = figures.streams["cracked gas"].sum(axis=0) + figures.plant("ethylene_recycle_t")
    separation = gas_t * plant.separation_gj_per_t * (1 + plant.separation_rise_per_bar * bars)
    heating = {component.name: component.heating_value_gj_per_t for component in case.components}
    residue = np.array([heating[name] for name in COMPONENTS]) @ figures.streams["residue gas"]
    return {
        "Total heat load": ("heat_load_gj", heat),
        "Furnace fuel": ("furnace_fuel_gj", heat / plant.furnace_efficiency),
        "Boiler fuel": ("boiler_fuel_gj", steam_t * plant.steam_gj_per_t + separation),
        "Residue gas heating value": ("residue_gas_gj", residue),
    }


def _earnings(case: Case, replay: ScheduleReplay, figures: Figures) -> dict[str, Array]:
    """Recompute each revenue in each time step."""
    prices = np.array([figures.of_week(partial(case.price_usd_per_kg, name)) for name in PRODUCTS])
    sales = prices * _KG_PER_T * figures.product("sold_t")
    heating = {component.name: component.heating_value_gj_per_t for component in case.components}
    burned_gj = np.array([heating[_SOURCES[name][1]] for name in PRODUCTS]) @ figures.product("burned_t")
    burned_gj += np.array([heating[name] for name in COMPONENTS]) @ burned_recycle(case, figures)

    last_prices = np.append(prices[:, -1], case.feed_price_usd_per_kg(case.horizon)) * _KG_PER_T
    gained_t = _stocks(figures)[:, -1] - _start_stocks(case)[:, 0]
    handover = np.zeros(len(figures.steps))
    stocks_gained = (case.settings.stock_value_share or 0) * (
        last_prices @ gained_t + feed_stock_gain_usd(case, figures)
    )
    handover[-1] = stocks_gained + _coke_shed(case, replay)
    return {
        **{f"{name}_sales_usd": amounts for name, amounts in zip(PRODUCTS, sales, strict=True)},
        "residue_gas_usd": case.plant.residue_gas_price_usd_per_gj * figures.plant("residue_gas_gj"),
        "surplus_fuel_usd": case.plant.residue_gas_price_usd_per_gj * burned_gj + fuel_oil_usd(case, figures),
        "handover_usd": handover,
    }


def _coke_shed(case: Case, replay: ScheduleReplay) -> float:
    """Return the value of the coke that the furnaces lose over the horizon, which is negative if they gain.

    A full run's coke is worth a share of one decoke's cost. A decoke that has begun counts as done.
    """
    if replay.cyclic or replay.paced:
        return 0.0
    share = 1.0 if case.settings.coke_value_share is None else case.settings.coke_value_share
    full_runs = np.array([_full_run_days(case, furnace) for furnace in case.furnaces])
    first = np.where(replay.under_way[:, 0], 0, replay.worn[:, 0]) / full_runs
    last = replay.next_worn / full_runs
    worth = share * float(np.dot([furnace.cleanup_cost_usd for furnace in case.furnaces], first - last))
    if case.settings.coke_value_share is None:
        worth += _bunching(case, replay, first) - _bunching(case, replay, last)
    return worth


def _full_run_days(case: Case, furnace: Furnace) -> float:
    weeks_to_rough = (furnace.max_roughness - furnace.clean_roughness) / furnace.coking_rate
    weeks = min(weeks_to_rough, furnace.longest_run_weeks or math.inf)
    return max(min(WEEK * weeks, furnace.run_days or math.inf), case.step_days)


def _bunching(case: Case, replay: ScheduleReplay, wear: Array) -> float:
    """Return the charge on furnaces that are further through their runs than an even stagger has them."""
    cracked_t = [
        f.rated_load_t
        * (f.usual_conversion or case.correlations.reference_conversion)
        * steps
        * case.step_weeks
        for f, steps in zip(case.furnaces, replay.lengths, strict=True)
    ]
    rate = np.mean(cracked_t) * _KG_PER_T * case.price_usd_per_kg("ethylene", case.horizon)
    return float(rate * np.maximum(np.sort(wear) - np.linspace(0, 1, wear.size + 1)[1:], 0).sum())


def _spending(case: Case, replay: ScheduleReplay, figures: Figures) -> dict[str, Array]:
    """Recompute each cost in each time step."""
    plant, products = case.plant, [case.product(name) for name in PRODUCTS]
    fuel_price = figures.of_week(case.fuel_price_usd_per_gj)
    targets = [(product.target_stock_t, product.target_penalty_usd_per_t) for product in products]
    targets.append((plant.ethane_target_t, plant.ethane_target_penalty_usd_per_t))
    off_target = [
        penalty * np.abs(stock - target)
        for stock, (target, penalty) in zip(_stocks(figures), targets, strict=True)
        if target is not None
    ]
    holding = np.array([product.holding_usd_per_t for product in products]) @ figures.product("stock_t")
    storing = plant.ethane_storage_usd_per_t * figures.plant("to_ethane_tank_t")
    shortfall_rates = np.array([product.unmet_penalty_usd_per_t for product in products])
    return {
        "feed_usd": figures.of_week(case.feed_price_usd_per_kg) * _KG_PER_T * figures.plant("fresh_feed_t")
        + feed_cost_usd(case, figures),
        "furnace_fuel_usd": fuel_price * figures.plant("furnace_fuel_gj"),
        "boiler_fuel_usd": fuel_price * figures.plant("boiler_fuel_gj"),
        "inventory_usd": holding * figures.share + storing,
        "cleanup_usd": (replay.feeds.decoke_usd * replay.starts).sum(axis=0),
        "unmet_penalty_usd": shortfall_rates @ figures.product("unmet_t"),
        "target_penalty_usd": np.sum(off_target, axis=0) * figures.share,
    }
