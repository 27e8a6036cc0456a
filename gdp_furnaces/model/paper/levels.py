"""A plan, found by any formulation, as values of the paper's variables."""

from pyomo.core import ConcreteModel, Var

from gdp_furnaces.case.chemistry import COLUMN_KEYS
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import KILO, ROUGHNESS_SCALE

_WEEKLY = {
    "fresh_feed": ("fresh_feed_t", KILO),
    "to_ethane_tank": ("to_ethane_tank_t", KILO),
    "from_ethane_tank": ("from_ethane_tank_t", KILO),
    "charge": ("charge_t", KILO),
    "total_heat": ("heat_load_gj", KILO),
    "boiler_fuel": ("boiler_fuel_gj", KILO),
    "dilution": ("dilution_kg_per_kg", 1),
    "demethanizer_pressure": ("demethanizer_bar", 1),
    "ethylene_ratio": ("ethylene_ratio_mol_per_mol", 1),
}
_BY_FURNACE = {
    "roughness": ("roughness", 1 / ROUGHNESS_SCALE),
    "feed": ("load_t", KILO),
    "heat": ("heat_load_gj", KILO),
    "conversion": ("conversion_fraction", 1),
    "inlet_pressure": ("inlet_bar", 1),
    "outlet_pressure": ("outlet_bar", 1),
}


def put_plan(m: ConcreteModel, problem: Problem, plan: Plan) -> None:
    """Set every variable to its value in the plan, whether that is within its bounds or not."""
    streams = plan.streams.to_dict("index")
    for t, row in plan.plant.to_dict("index").items():
        for name, (column, unit) in _WEEKLY.items():
            _put(m.component(name)[t], row[column] / unit)
        _put(m.stock["ethane", t], row["ethane_stock_t"] / KILO)
        for j in m.components:
            _put(m.cracked_gas[j, t], streams["cracked gas", t][f"{j}_t"] / KILO)
        for j in m.feed_components:
            flow = streams["furnace charge", t][f"{j}_t"]
            _put(m.component_charge[j, t], flow / KILO)
            _put(m.charge_share[j, t], flow / row["charge_t"] if row["charge_t"] else float(j == "ethane"))
        for column, (light, heavy) in COLUMN_KEYS.items():
            _put(m.leak[column, light, t], streams[f"{column} bottom", t][f"{light}_t"] / KILO)
            _put(m.leak[column, heavy, t], streams[f"{column} top", t][f"{heavy}_t"] / KILO)

    for at, row in plan.products.to_dict("index").items():
        for name in ("stock", "sold", "unmet"):
            _put(m.component(name)[at], row[f"{name}_t"] / KILO)
        for name in ("burned", "recycled"):
            if at in m.component(name):
                _put(m.component(name)[at], row[f"{name}_t"] / KILO)
    for (tank, t), off_target in m.off_target.items():
        _put(off_target, abs(m.stock[tank, t].value - problem.tanks[tank].target))

    for (h, t), row in plan.furnaces.to_dict("index").items():
        for name, (column, unit) in _BY_FURNACE.items():
            _put(m.component(name)[h, t], row[column] / unit)
        for j in m.feed_components:
            _put(m.component_feed[h, j, t], m.charge_share[j, t].value * m.feed[h, t].value)
        for j in m.components:
            _put(m.outlet[h, j, t], row[f"{j}_out_t"] / KILO)
        first, second = plan.schedule[h]
        _put(m.TP1[h], first)
        _put(m.TP2[h], second)
        flags = {
            "z1": t <= first,
            "z2": first < t <= second,
            "z3": t > second,
            "a": t > first,
            "b": t <= second,
        }
        flags |= {"y1": t == first, "y2": t == second, "y3": row["state"] == "cleanup"}
        for name, flag in flags.items():
            _put(m.component(name)[h, t], int(flag))


def _put(variable: Var, level: float) -> None:
    variable.set_value(level, skip_validation=True)
