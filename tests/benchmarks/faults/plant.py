"""Faults in the code that makes a cyclic plan. `paper` shares most of it, so only the audit can see those."""

from tests.benchmarks.faults.fault import REACHES_ITS_LIMITS, within

FAULTS = [
    *within(
        "problem/schedules/cyclic.py",
        "calendar",
        (
            "eqs. 1-14: a cycle ends a week early",
            "furnace.replay(states)",
            "furnace.replay([*states[1:], 'run'])",
        ),
        (
            "eqs. 25-32: no shutdown in the second decoke",
            "furnace.mode, 1, states,",
            "furnace.mode, 1, [*states[: second - 1], 'run', *states[second:]],",
        ),
    ),
    *within(
        "problem/resolution.py",
        "calendar",
        ("eqs. 15-16: a week's coke short", "CoilState(coke + late,", "CoilState(coke + 0.9 * late,"),
        ("eqs. 33-34: the clock a week out", "age + late,", "age,"),
        (
            "eq. 40: more than the greatest load",
            "furnace.max_load_t / KILO)",
            "1.01 * furnace.max_load_t / KILO)",
        ),
        (
            "eq. 41: less than the least conversion",
            "(furnace.min_conversion,",
            "(furnace.min_conversion - 0.01,",
        ),
        ("objective: decokes are free", "decoke_cost=furnace.cleanup_cost_usd / KILO", "decoke_cost=0.0"),
    ),
    *within(
        "problem/furnaces.py",
        "calendar",
        ("eqs. 17-20: not left clean", "CoilState(0.0, 0.0, 0)", "CoilState(0.01, 0.0, 0)"),
    ),
    *within(
        "problem/schedules/cyclic.py",
        "searched",
        (
            "eqs. 21-22: ten times the tolerance",
            "<= problem.peak_tolerance",
            "<= 10 * problem.peak_tolerance",
        ),
        ("eq. 24: dropped", "if end > first_peak + END_ALLOWANCE", "if end > first_peak + 1"),
    ),
    *within(
        "model/gdp/cyclic.py",
        "hull",
        ("eqs. 15-16, GDP: too little coke", "start + rate * week", "start + rate * (week - 0.1)"),
        ("eqs. 17-20, GDP: not left clean", "clean + rate * age", "1.01 * clean + rate * age"),
        ("eqs. 33-38, GDP: the clock runs slow", "week] == age", "week] == 0.9 * age"),
    ),
    *within(
        "model/plant/assembly.py",
        "crew away",
        ("eq. 29: one crew more", "<= problem.crews[step]", "<= problem.crews[step] + 1"),
    ),
    *within(
        "model/plant/assembly.py",
        "calendar",
        ("eq. 54: gas from nowhere", "== sum(m.outlet[", "== 1.001 * sum(m.outlet["),
    ),
    *within(
        "problem/modes.py",
        "calendar",
        ("eqs. 33-38: no heat for age", " + self.heat_per_week_gj * age", ""),
    ),
    *within(
        "problem/correlations.py",
        "calendar",
        ("eq. 42: f1's sign for dilution", "+ fit.drop_dilution", "- fit.drop_dilution"),
        ("eq. 42: f1's square of roughness", "ratio**2", "ratio"),
        ("eqs. 43-44: f2's sign for pressure", "+ row.per_bar", "- row.per_bar"),
        ("eqs. 43-44: f2 keeps the propane that cracks", 'change["propane"] - propane', 'change["propane"]'),
        ("eqs. 43-44: f2 loses hydrogen", "= -sum(change.values())", "= -0.99 * sum(change.values())"),
        ("eq. 47: f3's sign for pressure", "exp(-per_bar", "exp(per_bar"),
        (
            "eq. 48: mole fractions taken for mass",
            "c.feed_mole_fraction * MASS[c.name]",
            "c.feed_mole_fraction",
        ),
    ),
    *within(
        "problem/data.py",
        "calendar",
        ("eq. 42: the outlet's sign", "outlet_pressure_bar + rise", "outlet_pressure_bar - rise"),
    ),
    *within(
        "model/plant/separation.py",
        "calendar",
        ("eq. 47: a ratio by mass", ' * (MASS["ethylene"] / MASS["ethane"])', ""),
        ("eq. 47: the key that leaks is kept too", "light: feed[light] - loss", "light: feed[light]"),
        ("eq. 47: too little hydrogen for acetylene", "(2 - to_ethylene)", "(1 - to_ethylene)"),
    ),
    *within(
        "model/plant/header.py",
        "calendar",
        (
            "eq. 48: stored ethane is recycled too",
            " - m.to_ethane_tank[step]",
            " - 0.9 * m.to_ethane_tank[step]",
        ),
        ("eq. 50: the total is high", "== sum(m.component_charge", "== 1.001 * sum(m.component_charge"),
        (
            "eq. 53: the shares are low",
            "== m.charge_share[name, step]",
            "== 1.001 * m.charge_share[name, step]",
        ),
    ),
    *within(
        "model/plant/coils.py",
        "calendar",
        ("eq. 52: feed from nowhere", "== sum(loads)", "== 0.999 * sum(loads)"),
    ),
    *within(
        "model/plant/tanks.py",
        "calendar",
        (
            "eq. 55: the tank gives more than it loses",
            "- m.from_ethane_tank[step]",
            "- 0.99 * m.from_ethane_tank[step]",
        ),
        ("eq. 56: no cost below the target", ">= targets[tank] - m.stock[tank, step]", ">= 0"),
        ("eq. 57: no cost above the target", "<= targets[tank] - m.stock[tank, step]", "<= 0"),
        (
            "eq. 58: sales draw too little",
            "- m.sold[name, step] - surplus",
            "- 0.99 * m.sold[name, step] - surplus",
        ),
        ("eq. 59: sales above demand", "(0, demand[name][step])", "(0, 1.01 * demand[name][step])"),
        ("eq. 60: unmet demand halved", "+ m.unmet[name, step] ==", "+ 2 * m.unmet[name, step] =="),
    ),
    *within(
        "case/chemistry.py",
        "calendar",
        (
            "eq. 58: a tank on the wrong stream",
            '"propane": "C3 splitter bottom"',
            '"propane": "C3 splitter top"',
        ),
        ("eq. 47: the wrong keys", '("butane", "pentane"),', '("butylene", "butane"),'),
    ),
    *within(
        "model/plant/economics.py",
        "calendar",
        ("eq. 39: the total is low", "== sum(m.heat[", "== 0.999 * sum(m.heat["),
        ("objective: efficiency multiplies", "/ train.furnace_efficiency", "* train.furnace_efficiency"),
        ("objective: no steam", "train.steam_gj_per_t * m.dilution[step] + ", ""),
        ("objective: costs are low", "revenue - cost", "revenue - 0.999 * cost"),
        ("objective: no holding cost", '"inventory_usd": holding + ', '"inventory_usd": '),
        (
            "objective: residue gas at the fuel's price",
            "train.residue_gas_price * m.residue_gas",
            "fuel_price * m.residue_gas",
        ),
    ),
    *within(
        "plan.py",
        "calendar",
        (
            "objective: a cost counted as a revenue",
            ')\nCOSTS = (\n    "feed_usd",\n    "furnace_fuel_usd",\n',
            '    "furnace_fuel_usd",\n)\nCOSTS = (\n    "feed_usd",\n',
        ),
    ),
    *within(
        "problem/resolution.py",
        REACHES_ITS_LIMITS,
        (
            "eq. 40: less than the greatest load",
            "furnace.max_load_t / KILO)",
            "0.99 * furnace.max_load_t / KILO)",
        ),
    ),
]
