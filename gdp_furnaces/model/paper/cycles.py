"""Eqs. 1-32: cycles, roughness and shutdowns. The symbols are the paper's, with h a furnace and t a week."""

from pyomo.core import Binary, ConcreteModel, Var

from gdp_furnaces.model.gdp.cyclic import scaled_roughness
from gdp_furnaces.model.paper.rows import equation
from gdp_furnaces.model.plant.bounds import FurnaceBounds
from gdp_furnaces.model.plant.coils import furnace_var
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.schedules.cyclic import END_ALLOWANCE
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Term

BINARIES = ("z1", "z2", "z3", "a", "b", "y1", "y2", "y3")


def add_cycles(
    m: ConcreteModel, problem: Problem, bounds: dict[str, FurnaceBounds], big_m: dict[str, float]
) -> None:
    for name in BINARIES:
        m.add_component(name, Var(m.furnaces, m.weeks, domain=Binary, initialize=0))
    m.TP1 = Var(m.furnaces, bounds=(0, problem.horizon.weeks), initialize=problem.horizon.weeks / 3)
    m.TP2 = Var(m.furnaces, bounds=(0, problem.horizon.weeks), initialize=2 * problem.horizon.weeks / 3)
    m.roughness = furnace_var(m, lambda name, week: bounds[name].roughness(week))
    _add_cycle_flags(m, big_m["BM1"])
    _add_roughness(m, problem, big_m["BM2"] * ROUGHNESS_SCALE)
    _add_shutdowns(m)


def _add_cycle_flags(m: ConcreteModel, BM1: float) -> None:
    z1, z2, z3, a, b, TP1, TP2 = m.z1, m.z2, m.z3, m.a, m.b, m.TP1, m.TP2
    rows = {
        1: ("z1 = 1 only up to the first decoke", lambda h, t: t <= TP1[h] + BM1 * (1 - z1[h, t])),
        2: ("z1 = 0 only after the first decoke", lambda h, t: t >= TP1[h] + 1 - BM1 * z1[h, t]),
        3: ("z2 = 1 only after the first decoke", lambda h, t: t >= TP1[h] + 1 - BM1 * (1 - z2[h, t])),
        4: ("a = 0 only up to the first decoke", lambda h, t: t <= TP1[h] + BM1 * a[h, t]),
        5: ("a = 1 only after the first decoke", lambda h, t: t >= TP1[h] + 1 - BM1 * (1 - a[h, t])),
        6: ("z2 = 1 only up to the second decoke", lambda h, t: t <= TP2[h] + BM1 * (1 - z2[h, t])),
        7: ("b = 1 only up to the second decoke", lambda h, t: t <= TP2[h] + BM1 * (1 - b[h, t])),
        8: ("b = 0 only after the second decoke", lambda h, t: t >= TP2[h] + 1 - BM1 * b[h, t]),
        9: ("a and b together imply z2", lambda h, t: 1 - a[h, t] - b[h, t] + z2[h, t] >= 0),
        10: ("z2 implies a", lambda h, t: a[h, t] - z2[h, t] >= 0),
        11: ("z2 implies b", lambda h, t: b[h, t] - z2[h, t] >= 0),
        12: ("z3 = 0 only up to the second decoke", lambda h, t: t <= TP2[h] + BM1 * z3[h, t]),
        13: ("z3 = 1 only after the second decoke", lambda h, t: t >= TP2[h] + 1 - BM1 * (1 - z3[h, t])),
        14: ("a furnace is in exactly one cycle", lambda h, t: z1[h, t] + z2[h, t] + z3[h, t] == 1),
    }
    for number, (meaning, rule) in rows.items():
        equation(m, f"eq{number:02d}", meaning, (m.furnaces, m.weeks), rule)


def _add_roughness(m: ConcreteModel, problem: Problem, BM2: float) -> None:
    Rug, z1, z2, z3, TP1, TP2 = m.roughness, m.z1, m.z2, m.z3, m.TP1, m.TP2
    C = {furnace.name: scaled_roughness(furnace) for furnace in problem.furnaces}

    def first(h: str, t: Term) -> Term:
        return C[h].start + C[h].rate * t

    def after(TP: Var, h: str, t: int) -> Term:
        return C[h].clean + C[h].rate * (t - (TP[h] + 1))

    weekly = {
        15: ("cycle 1, from below", lambda h, t: Rug[h, t] >= first(h, t) - BM2 * (1 - z1[h, t])),
        16: ("cycle 1, from above", lambda h, t: Rug[h, t] <= first(h, t) + BM2 * (1 - z1[h, t])),
        17: ("cycle 2, from below", lambda h, t: Rug[h, t] >= after(TP1, h, t) - BM2 * (1 - z2[h, t])),
        18: ("cycle 2, from above", lambda h, t: Rug[h, t] <= after(TP1, h, t) + BM2 * (1 - z2[h, t])),
        19: ("cycle 3, from below", lambda h, t: Rug[h, t] >= after(TP2, h, t) - BM2 * (1 - z3[h, t])),
        20: ("cycle 3, from above", lambda h, t: Rug[h, t] <= after(TP2, h, t) + BM2 * (1 - z3[h, t])),
    }
    for number, (meaning, rule) in weekly.items():
        equation(m, f"eq{number}", f"roughness in {meaning}", (m.furnaces, m.weeks), rule)

    def peak_difference(h: str) -> Term:
        return C[h].start - C[h].clean + C[h].rate * (1 + 2 * TP1[h] - TP2[h])

    tolerance, allowance = problem.peak_tolerance * ROUGHNESS_SCALE, END_ALLOWANCE * ROUGHNESS_SCALE
    peaks = {
        21: ("equal peak roughness, from above", lambda h: peak_difference(h) <= tolerance),
        22: ("equal peak roughness, from below", lambda h: peak_difference(h) >= -tolerance),
        23: ("the first week is below the peak", lambda h: Rug[h, 1] <= first(h, TP1[h])),
        24: (
            "the last week is below the peak",
            lambda h: Rug[h, problem.horizon.weeks] <= first(h, TP1[h]) + allowance,
        ),
    }
    for number, (meaning, peak_rule) in peaks.items():
        equation(m, f"eq{number}", meaning, (m.furnaces,), peak_rule)


def _add_shutdowns(m: ConcreteModel) -> None:
    """Eq. 29 is the shared plant's crew limit."""
    y1, y2, y3, weeks = m.y1, m.y2, m.y3, m.weeks
    y, TP = {1: y1, 2: y2}, {1: m.TP1, 2: m.TP2}
    equation(
        m,
        "eq25",
        "the week of each decoke",
        ([1, 2], m.furnaces),
        lambda k, h: TP[k][h] == sum(t * y[k][h, t] for t in weeks),
    )
    equation(m, "eq26", "one first decoke", (m.furnaces,), lambda h: sum(y1[h, t] for t in weeks) == 1)
    equation(
        m, "eq27", "one second decoke at most", (m.furnaces,), lambda h: sum(y2[h, t] for t in weeks) <= 1
    )
    rows = {
        28: ("the two decokes are in different weeks", lambda h, t: y1[h, t] + y2[h, t] <= 1),
        30: ("the first decoke is a shutdown", lambda h, t: y3[h, t] - y1[h, t] >= 0),
        31: ("the second decoke is a shutdown", lambda h, t: y3[h, t] - y2[h, t] >= 0),
        32: ("a shutdown is one of the decokes", lambda h, t: y1[h, t] + y2[h, t] - y3[h, t] >= 0),
    }
    for number, (meaning, rule) in rows.items():
        equation(m, f"eq{number}", meaning, (m.furnaces, m.weeks), rule)
