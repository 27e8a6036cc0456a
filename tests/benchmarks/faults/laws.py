"""Faults in what the free policy adds: days, coking, TMT, standby, capacities, surplus and the handover."""

from tests.benchmarks.faults.fault import REACHES_ITS_LIMITS, within

_ADMITS = "tests/model/test_formulations.py::test_all_admit_exactly_the_schedules_that_the_rules_do[free]"
_RULES = "tests/audit/test_schedule_rules.py::test_both_admit_the_same_schedules[free]"
_DATED = "tests/audit/test_schedule_rules.py::test_both_admit_the_same_schedules_by_the_day"
_FROZEN = "tests/audit/test_schedule_rules.py::test_both_refuse_to_drop_a_frozen_decoke"

FAULTS = [
    *within(
        "problem/modes.py",
        "daily",
        ("coking: per unit of conversion, not per point", "coking_per_point * 100", "coking_per_point"),
        ("coking: no power on load", "relative_load**self.coking_load_power", "relative_load"),
        ("TMT: conversion cools", "pushed = self", "pushed = -self"),
        ("TMT: load cools", "pushed += self", "pushed -= self"),
    ),
    *within(
        "problem/resolution.py",
        "daily",
        ("coking: around the wrong conversion", "furnace.usual_conversion or case", "0.66 or case"),
        ("TMT: run length read as weeks", "headroom * WEEK_DAYS /", "headroom /"),
        ("days: a furnace aged before it starts", "age + late,", "age + 0.01,"),
        (
            "handover: a full run taken as the roughness limit's",
            "(furnace.run_days or math.inf) / WEEK_DAYS, most_coke,",
            "most_coke,",
        ),
        (
            "standby: a share of the heat at the greatest load",
            "furnace.rated_load_t / KILO)",
            "furnace.max_load_t / KILO)",
        ),
        (
            "ships: spread over the week",
            "case.demand_in(name, step) / case.step_weeks",
            "case.demand_t(name, case.week_of(step))",
        ),
    ),
    *within(
        "model/gdp/free.py",
        "daily",
        ("TMT: the limit is 1 K high", "m.conversion[at]) <= 0)", "m.conversion[at]) <= 1)"),
        ("standby: it lays coke", "m.coke_laid[at] == 0)", "m.coke_laid[at] == 0.001)"),
        ("decoke: it leaves coke", "m.roughness[then] == clean)", "m.roughness[then] == 1.01 * clean)"),
    ),
    *within(
        "model/plant/capacities.py",
        "daily",
        ("compressor: the limit is high", "m.compressed[step] <= most", "m.compressed[step] <= 1.001 * most"),
        ("compressor: no ethylene recycle", " + m.ethylene_recycle[step]", ""),
        (
            "splitter: the limit is high",
            "m.splitter_feed[step] <= most",
            "m.splitter_feed[step] <= 1.001 * most",
        ),
        ("splitter: the wrong stream", 'total("C2 splitter feed"', 'total("C2 splitter top"'),
    ),
    *within(
        "model/plant/tanks.py",
        "daily",
        (
            "days: a week's flow fills the tank",
            "opening(name, step) + step_weeks * net",
            "opening(name, step) + net",
        ),
        (
            "surplus: it draws too much from its tank",
            "sum(way[name, step] for",
            "sum(1.01 * way[name, step] for",
        ),
    ),
    *within(
        "model/plant/header.py",
        "daily",
        (
            "surplus: half the recycled propane is lost",
            '= m.recycled["propane", step]',
            '= 0.5 * m.recycled["propane", step]',
        ),
    ),
    *within(
        "model/plant/economics.py",
        "daily",
        ("compressor: no boiler duty for the recycle", "== duty + recycled", "== duty"),
        (
            "surplus: burned with methane's heat",
            "heating_values[MAIN_COMPONENTS[name]]",
            'heating_values["methane"]',
        ),
        ("handover: the whole stock valued", "problem.steps[-1]] - tank.opening)", "problem.steps[-1]])"),
        ("handover: coke's sign", "+ _coke_shed(m, problem)", "- _coke_shed(m, problem)"),
        (
            "handover: a decoke under way is credited",
            "(0 if f.decoke_steps_left else f.opening.coke)",
            "f.opening.coke",
        ),
    ),
    *within(
        "model/extraction.py",
        "daily",
        ("moves: their cost counted in the profit", " + level.whole(m.move_cost)", ""),
    ),
    *within(
        "problem/schedules/free.py",
        _RULES,
        (
            "rules: the shortest run a week short",
            "length < self.furnace.shortest_run",
            "length < self.furnace.shortest_run - 1",
        ),
        (
            "rules: the longest run a week long",
            "len(spell)) > furnace.longest_run",
            "len(spell)) > furnace.longest_run + 1",
        ),
    ),
    *within(
        "problem/resolution.py",
        _RULES,
        ("rules: the handover pace one decoke fast", "math.ceil(k * pace - 1e-9)", "math.ceil(k * pace + 1)"),
    ),
    *within(
        "model/gdp/free.py",
        _ADMITS,
        ("rules, GDP: no shortest run", ">= problem.furnace(name).shortest_run * m.cleanup", ">= m.cleanup"),
        ("rules, GDP: the handover pace one decoke fast", "<= limits[weeks]", "<= limits[weeks] + 1"),
    ),
    *within(
        "model/gdp/free.py",
        REACHES_ITS_LIMITS,
        ("TMT: the limit is 1 K low", "m.conversion[at]) <= 0)", "m.conversion[at]) <= -1)"),
    ),
    *within(
        "model/plant/capacities.py",
        REACHES_ITS_LIMITS,
        ("compressor: the limit is low", "m.compressed[step] <= most", "m.compressed[step] <= 0.999 * most"),
    ),
    *within(
        "problem/resolution.py",
        _DATED,
        ("days: a decoke a day long", "decoke_days(furnace)", "1 + decoke_days(furnace)"),
        ("days: the longest run read as days", "longest * steps_a_week", "longest"),
        (
            "frozen days: one too few",
            "case.steps_in(case.frozen_days_of(name))",
            "case.steps_in(max(case.frozen_days_of(name) - 1, 0))",
        ),
        (
            "crews: the calendar's are ignored",
            "Profile(map(case.crews_in, case.steps))",
            "_weekly(case, case.crew_limit)",
        ),
    ),
    *within(
        "problem/schedules/stretches.py",
        _FROZEN,
        ("frozen days: a planned decoke may be dropped", "if dropped or added:", "if added:"),
    ),
]
