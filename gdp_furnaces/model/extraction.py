"""From a solved model of any formulation to a plan, in the workbook's units."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from pyomo.common.numeric_types import native_types
from pyomo.core import ConcreteModel, value

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.plan import COSTS, REVENUES, STREAMS, Plan
from gdp_furnaces.problem import Problem, Schedule, stagger
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules.rules import path
from gdp_furnaces.problem.units import KILO, ROUGHNESS_SCALE, Term
from gdp_furnaces.startup import no_collection

# An interior-point solver leaves tiny values where the answer is zero. Under a gram, they are dropped.
_NOISE = 1e-6


class Levels:
    """Evaluates terms as Pyomo's `value` does, but works out a part that many of them share only once."""

    def __init__(self, step_weeks: float = 1.0) -> None:
        self._step_weeks = step_weeks
        self._known: dict[int, Any] = {}  # by id(term)
        self._terms: list[Term] = []  # these are kept, so that no id is reused

    def __call__(self, term: Term) -> float:
        self._terms.append(term)
        return float(self._level(term))

    def _level(self, term: Term) -> Any:
        if isinstance(term, float | int):
            return term
        if (level := self._known.get(id(term))) is None:
            if type(term) in native_types or not term.is_expression_type():
                level = value(term)
            else:
                level = term._apply_operation([self._level(part) for part in term.args])
            self._known[id(term)] = level
        return level

    def whole(self, thousands: Term, share: float = 1.0) -> float:
        """Return a term in kt, TJ or k$ as t, GJ or $."""
        amount = self(thousands) * KILO * share
        return 0.0 if abs(amount) < _NOISE else amount

    def flow(self, weekly: Term) -> float:
        """Return a weekly rate as the amount in one time step."""
        return self.whole(weekly, self._step_weeks)


def read_schedule(m: ConcreteModel) -> Schedule:
    return {
        name: tuple(step for step in m.steps if value(m.cleanup_starts[name, step]) > 0.5)
        for name in m.furnaces
    }


def read_feeds(m: ConcreteModel, problem: Problem) -> dict[str, list[str]]:
    """Return each furnace's feed in every step."""

    def chosen(furnace: ResolvedFurnace, step: int) -> str:
        if not furnace.flexible:
            return furnace.feed_today
        return max(furnace.modes, key=lambda feed: value(m.cracks[furnace.name, feed, step]))

    return {furnace.name: [chosen(furnace, step) for step in m.steps] for furnace in problem.furnaces}


@no_collection()
def read_plan(m: ConcreteModel, problem: Problem) -> Plan:
    """Return the plan that a solved model holds."""
    schedule, level, unit = read_schedule(m), Levels(problem.horizon.step_weeks), problem.horizon.unit
    feeds = read_feeds(m, problem)
    problem = problem.following(feeds)
    if problem.stagger_cost:  # a search may stop before it has paired furnaces and marks in the best way
        excess = stagger.excess_wear(problem, [value(coke) for coke in m.closing_coke.values()])
        m.excess_wear.set_values(dict(zip(m.furnaces, excess.tolist(), strict=True)))
    furnaces = {
        (furnace.name, step): row
        for furnace in problem.furnaces
        for step, row in _furnace_steps(
            m, level, problem, furnace, schedule[furnace.name], feeds[furnace.name]
        )
    }
    streams = {
        (stream, step): {f"{name}_t": level.flow(m.streams[step][stream].get(name, 0)) for name in COMPONENTS}
        for stream in STREAMS
        for step in m.steps
    }
    products = {
        at: {
            "made_t": level.flow(m.made[at]),
            "demand_t": round(level.flow(problem.products[at[0]].demand[at[1]]), 9),
            "sold_t": level.flow(m.sold[at]),
            "unmet_t": level.flow(m.unmet[at]),
            "stock_t": level.whole(m.stock[at]),
            "burned_t": level.flow(m.burned[at]) if at in m.burned else 0.0,
            "recycled_t": level.flow(m.returned[at]) if at in m.returned else 0.0,
        }
        for at in m.products * m.steps
    }
    money = {
        step: {line: level.whole(m.money[line, step]) for line in (*REVENUES, *COSTS)} for step in m.steps
    }
    return Plan(
        schedule=schedule,
        profit_usd=level.whole(m.profit) + level.whole(m.move_cost),
        furnaces=_table(furnaces, "furnace", unit),
        plant=_table(
            {step: _plant_step(m, level, step) | _feed_totals(m, level, problem, step) for step in m.steps},
            unit,
        ),
        streams=_table(streams, "stream", unit),
        products=_table(products, "product", unit),
        economics=_table(money, unit),
        feeds=_table(_feed_steps(m, level, problem), "feed", unit) if problem.bought else None,
    )


def _furnace_steps(
    m: ConcreteModel,
    level: Levels,
    problem: Problem,
    furnace: ResolvedFurnace,
    starts: tuple[int, ...],
    feeds: list[str],
) -> Iterator[tuple[int, dict[str, object]]]:
    """Yield each step with the furnace's row of the plan. A decoke shows the coil that it began with."""
    held = None
    for step, state, roughness, age in (each for run in path(problem, furnace, starts) for each in run.steps):
        at, mode = (furnace.name, step), furnace.modes[feeds[step - 1]]
        if furnace.stands_by and level(m.standing_by[at]) > 0.5:
            state = "standby"
        running = state == "run"
        # The model's own coil is taken where it has one, so that the audit checks it.
        if hasattr(m, "roughness") and (running or not problem.listable):
            roughness = level(m.roughness[at]) / ROUGHNESS_SCALE
        if not problem.listable:
            age = level(m.age[at])
        if state != "cleanup" or step in starts or held is None:
            held = roughness, age
        roughness, age = held
        conversion = level(m.conversion[at]) if running else 0.0
        tmt = 0.0 if mode.tmt else math.nan
        if running and mode.tmt:
            tmt = mode.tmt_c(mode.coke(roughness), mode.relative(level(m.feed[at])), conversion)
        severity = mode.severity(conversion) if running else 0.0
        if mode.table and running:
            conversion = severity / (mode.table.severities.whole or math.nan)
        outlet = problem.train.outlet_pressure(level(m.demethanizer_pressure[step]))
        row = {
            "state": state,
            "roughness": roughness,
            "age_weeks": float(age),
            "load_t": level.flow(mode.size * level(m.feed[at])),
            "conversion_fraction": conversion,
            "feed": mode.feed,
            "severity": severity,
            "inlet_bar": level(m.inlet_pressure[at]) if running else 0.0,
            "outlet_bar": outlet if running else 0.0,
            "heat_load_gj": level.flow(m.heat[at]),
            **{f"{name}_out_t": level.flow(m.outlet[furnace.name, name, step]) for name in COMPONENTS},
        }
        row["tmt_c"] = tmt
        yield step, row | ({"fuel_oil_out_t": level.flow(m.oil_made[at])} if problem.has_feeds else {})


def _feed_steps(m: ConcreteModel, level: Levels, problem: Problem) -> dict[tuple[str, int], dict[str, float]]:
    return {
        (name, step): {
            "bought_t": level.flow(m.bought[name, step]),
            "cargo_t": round(level.flow(feed.cargo[step]), 9),
            "recycled_t": level.flow(m.fed_back[name, step]) if feed.takes_propane else 0.0,
            "used_t": level.flow(m.feed_used[name, step]),
            "stock_t": level.whole(m.stock[feed.tank, step]),
        }
        for name, feed in problem.bought.items()
        for step in m.steps
    }


def _feed_totals(m: ConcreteModel, level: Levels, problem: Problem, step: int) -> dict[str, float]:
    if not problem.has_feeds:
        return {}
    burned = (m.recycle_burned[name, step] for name in COMPONENTS if (name, step) in m.recycle_burned)
    return {"fuel_oil_t": level.flow(m.fuel_oil[step]), "recycle_burned_t": level.flow(sum(burned))}


def _plant_step(m: ConcreteModel, level: Levels, step: int) -> dict[str, float]:
    return {
        "fresh_feed_t": level.flow(m.fresh_feed[step]),
        "recycle_t": level.flow(sum(m.streams[step]["recycle"].values())),
        "to_ethane_tank_t": level.flow(m.to_ethane_tank[step]),
        "from_ethane_tank_t": level.flow(m.from_ethane_tank[step]),
        "ethane_stock_t": level.whole(m.stock["ethane", step]),
        "charge_t": level.flow(m.charge[step]),
        "dilution_kg_per_kg": level(m.dilution[step]),
        "demethanizer_bar": level(m.demethanizer_pressure[step]),
        "ethylene_ratio_mol_per_mol": level(m.ethylene_ratio[step]),
        "heat_load_gj": level.flow(m.total_heat[step]),
        "furnace_fuel_gj": level.flow(m.furnace_fuel[step]),
        "boiler_fuel_gj": level.flow(m.boiler_fuel[step]),
        "residue_gas_gj": level.flow(m.residue_gas[step]),
        "ethylene_recycle_t": level.flow(m.ethylene_recycle[step]),
        "compressor_t": level.flow(m.compressed[step]),
        "splitter_t": level.flow(m.splitter_feed[step]),
    }


def _table(rows: dict, *index: str) -> pd.DataFrame:
    labels = pd.MultiIndex.from_tuples(rows, names=index) if len(index) > 1 else pd.Index(rows, name=index[0])
    return pd.DataFrame(list(rows.values()), index=labels)
