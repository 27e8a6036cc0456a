"""Eqs. 33-46 and the splitter: heat load, feed, pressure and yields, with j a component.

`on` is the paper's 1 - y3. It is 0 in an outage, which the paper does not have.
"""

from functools import cache

from pyomo.core import ConcreteModel, Var

from gdp_furnaces.model.paper.rows import equation
from gdp_furnaces.model.plant.bounds import FurnaceBounds, plant_bounds
from gdp_furnaces.model.plant.coils import furnace_var
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.modes import OperatingPoint, Operation
from gdp_furnaces.problem.units import KILO, ROUGHNESS_SCALE, Term, middle


def add_furnaces(
    m: ConcreteModel, problem: Problem, bounds: dict[str, FurnaceBounds], big_m: dict[str, float]
) -> None:
    _add_feed(m, problem, bounds, big_m["BM4"])
    _add_heat_load(m, problem, bounds, big_m["BM3"] / KILO)
    _add_yields(m, problem, bounds, {j: big_m[f"BM5 {j}"] / KILO for j in m.components})
    _add_splitter(m)
    levels = (m.feed, m.conversion, m.outlet_pressure, m.inlet_pressure)
    m.zero_in_cleanup = {
        (h, t): [
            *(level[h, t] for level in levels),
            *(m.component_feed[h, j, t] for j in m.feed_components),
            *(m.outlet[h, j, t] for j in m.components),
        ]
        for h, t in m.furnaces * m.weeks
    }


def _add_feed(m: ConcreteModel, problem: Problem, bounds: dict[str, FurnaceBounds], BM4: float) -> None:
    plant, on, each = plant_bounds(problem), m.running, (m.furnaces, m.weeks)
    for name, limits in {
        "feed": lambda h: bounds[h].load,
        "conversion": lambda h: bounds[h].conversion,
        "outlet_pressure": lambda h: plant.outlet,
    }.items():
        level = Var(*each, bounds=lambda m, h, t, of=limits: (0, of(h)[1]))
        m.add_component(name, level)
        level.set_values({(h, t): middle(limits(h)) for h, t in level})
        words = f"{name.replace('_', ' ')} is zero in a shutdown"
        equation(
            m, f"eq40_{name}", words, each, lambda h, t, x=level, of=limits: x[h, t] <= of(h)[1] * on[h, t]
        )
        equation(
            m, f"eq41_{name}", words, each, lambda h, t, x=level, of=limits: x[h, t] >= of(h)[0] * on[h, t]
        )

    def M(h: str, j: str, end: int) -> float:
        return plant.charge_share[j][end] * bounds[h].load[end]

    by_component = (m.furnaces, m.feed_components, m.weeks)
    ff = m.component_feed = Var(
        *by_component,
        bounds=lambda m, h, j, t: (0, M(h, j, 1)),
        initialize=lambda m, h, j, t: m.charge_share[j, t].value * m.feed[h, t].value,
    )
    equation(
        m,
        "eq40",
        "upper limits, zero in a shutdown",
        by_component,
        lambda h, j, t: ff[h, j, t] <= M(h, j, 1) * on[h, t],
    )
    equation(
        m,
        "eq41",
        "lower limits, zero in a shutdown",
        by_component,
        lambda h, j, t: ff[h, j, t] >= M(h, j, 0) * on[h, t],
    )

    def off_train(h: str, t: int) -> Term:
        return m.outlet_pressure[h, t] - problem.train.outlet_pressure(m.demethanizer_pressure[t])

    words = "a running furnace's outlet pressure follows the demethanizer's"
    equation(m, "eq40_outlet_link", words, each, lambda h, t: off_train(h, t) <= BM4 * (1 - on[h, t]))
    equation(m, "eq41_outlet_link", words, each, lambda h, t: off_train(h, t) >= -BM4 * (1 - on[h, t]))


def _add_heat_load(m: ConcreteModel, problem: Problem, bounds: dict[str, FurnaceBounds], BM3: float) -> None:
    Qf = m.heat = furnace_var(m, lambda h, t: bounds[h].heat(t))
    z1, z2, z3 = m.z1, m.z2, m.z3

    @cache
    def duty(cycle: int, h: str, t: int) -> Term:
        furnace, on = problem.furnace(h), m.running[h, t]
        age = furnace.week_0[1] + t if cycle == 1 else t - ((m.TP1 if cycle == 2 else m.TP2)[h] + 1)
        return furnace.mode.heat_load(on, age * on, m.feed[h, t])

    rows = {
        33: ("cycle 1, from below", lambda h, t: Qf[h, t] >= duty(1, h, t) - BM3 * (1 - z1[h, t])),
        34: ("cycle 1, from above", lambda h, t: Qf[h, t] <= duty(1, h, t) + BM3 * (1 - z1[h, t])),
        35: ("cycle 2, from below", lambda h, t: Qf[h, t] >= duty(2, h, t) - BM3 * (1 - z2[h, t])),
        36: ("cycle 2, from above", lambda h, t: Qf[h, t] <= duty(2, h, t) + BM3 * (1 - z2[h, t])),
        37: ("cycle 3, from below", lambda h, t: Qf[h, t] >= duty(3, h, t) - BM3 * (1 - z3[h, t])),
        38: ("cycle 3, from above", lambda h, t: Qf[h, t] <= duty(3, h, t) + BM3 * (1 - z3[h, t])),
    }
    for number, (meaning, rule) in rows.items():
        equation(m, f"eq{number}", f"heat load in {meaning}", (m.furnaces, m.weeks), rule)


def _add_yields(
    m: ConcreteModel, problem: Problem, bounds: dict[str, FurnaceBounds], BM5: dict[str, float]
) -> None:
    highest = {
        h: min(own.inlet[1], problem.furnace(h).mode.max_inlet_bar or own.inlet[1])
        for h, own in bounds.items()
    }
    m.inlet_pressure = Var(
        m.furnaces,
        m.weeks,
        bounds=lambda m, h, t: (0, highest[h]),
        initialize=lambda m, h, t: min(middle(bounds[h].inlet), highest[h]),
    )

    @cache
    def coil(h: str, t: int) -> Operation:
        """Return f1 and f2 in the paper's variables."""
        mode = problem.furnace(h).mode
        friction = mode.friction(m.roughness[h, t] / ROUGHNESS_SCALE)
        at = OperatingPoint(
            m.feed[h, t], m.conversion[h, t], friction, m.dilution[t], m.outlet_pressure[h, t]
        )
        charge = {j: m.component_feed[h, j, t] for j in m.feed_components}
        return mode.operate(at, charge, inlet=m.inlet_pressure[h, t])

    def f2(h: str, t: int) -> dict[str, Term]:
        return coil(h, t).outlet

    equation(
        m,
        "eq42",
        "coil inlet pressure, f1",
        (m.furnaces, m.weeks),
        lambda h, t: m.inlet_pressure[h, t] == coil(h, t).inlet_bar,
    )

    flows = {h: bounds[h].outlet() for h in m.furnaces}
    each, on = (m.furnaces, m.components, m.weeks), m.running
    out = m.outlet = Var(
        *each,
        bounds=lambda m, h, j, t: flows[h][j],
        initialize=lambda m, h, j, t: min(max(m.cracked_gas[j, t].value / len(flows), 0), flows[h][j][1]),
    )
    rows = {
        43: (
            "a running furnace makes f2, from below",
            lambda h, j, t: out[h, j, t] >= f2(h, t)[j] - BM5[j] * (1 - on[h, t]),
        ),
        44: (
            "a running furnace makes f2, from above",
            lambda h, j, t: out[h, j, t] <= f2(h, t)[j] + BM5[j] * (1 - on[h, t]),
        ),
        45: ("a shutdown makes nothing, from below", lambda h, j, t: out[h, j, t] >= 0 - BM5[j] * on[h, t]),
        46: ("a shutdown makes nothing, from above", lambda h, j, t: out[h, j, t] <= 0 + BM5[j] * on[h, t]),
    }
    for number, (meaning, rule) in rows.items():
        equation(m, f"eq{number}", meaning, each, rule)


def _add_splitter(m: ConcreteModel) -> None:
    ff, xf, js = m.component_feed, m.charge_share, m.feed_components

    def split(j: str, t: int) -> Term:
        return m.component_charge[j, t] == sum(ff[h, j, t] for h in m.furnaces)

    equation(m, "eq52", "the furnaces share the charge", (["ethane"], m.weeks), split)
    equation(
        m,
        "eq53",
        "each furnace's feed has the charge's composition",
        (m.furnaces, js, m.weeks),
        lambda h, j, t: ff[h, j, t] == xf[j, t] * m.feed[h, t],
    )
    # These follow from the rest, and dependent rows stall Ipopt. They are checked, not solved.
    implied: list[tuple] = [
        (
            "eq49",
            "a furnace's feed is the sum of its components",
            (m.furnaces, m.weeks),
            lambda h, t: m.feed[h, t] == sum(ff[h, j, t] for j in js),
        ),
        ("eq51", "the charge's fractions sum to 1", (m.weeks,), lambda t: sum(xf[j, t] for j in js) == 1),
        ("eq52_others", "the furnaces share the charge", ([j for j in js if j != "ethane"], m.weeks), split),
    ]
    for row in implied:
        equation(m, *row).deactivate()
