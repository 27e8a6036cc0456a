"""Bounds for the variables that our own solvers leave free, since GDPopt needs every variable bounded.

Our searches do without them: each bound is more work for Ipopt.
"""

from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core import ConcreteModel

# A variable, and the rows that give its size. It has a weight of 1 or -1 in them.
_SIZED_BY = {
    "total_heat": ("heat_total",),
    "boiler_fuel": ("boiler_duty",),
    "unmet": ("demand_balance",),
    "off_target": ("below_target", "above_target"),
}


def add_loose_bounds(m: ConcreteModel) -> None:
    """Add bounds twice as wide as those rows can ask for, so that none of them is ever active."""
    for name, families in _SIZED_BY.items():
        for at, variable in m.component(name).items():
            variable.bounds = 0, 0
            reach = 0.0
            for family in families:
                low, body, high = m.component(family)[at].to_bounded_expression(evaluate_bounds=True)
                ends = compute_bounds_on_expr(body - (high if low is None else low))
                reach = max(reach, *map(abs, ends))
            variable.bounds = -2 * reach - 1, 2 * reach + 1
