"""Holds a reading of the indexed GAMS file to the Pyomo `paper` model, row by row.

A reading has `rows(levels)`, as `interpreter.Interpreter` does. Names are in lower case, as GAMS sees them.
"""

import random
import re
from dataclasses import replace

from pyomo.core import Constraint, Var
from pyomo.core.expr import EqualityExpression

from gdp_furnaces.case.chemistry import COLUMN_KEYS
from gdp_furnaces.case.data import Event
from gdp_furnaces.gams.labels import sets_of
from gdp_furnaces.gams.variables import VARIABLES, counterparts
from gdp_furnaces.model.extraction import Levels
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.model.paper.levels import put_plan
from gdp_furnaces.model.plant.separation import COLUMN_FEEDS
from gdp_furnaces.problem import resolve
from tests.plants import (
    small_plant,
    with_event,
    with_furnace,
    with_plant,
    with_product,
    with_week,
)

TOLERANCE = 1e-9
_LINES = {
    "residue_gas": "residue_gas_usd",
    "surplus_fuel": "surplus_fuel_usd",
    "feed_cost": "feed_usd",
    "furnace_fuel": "furnace_fuel_usd",
    "boiler_fuel": "boiler_fuel_usd",
    "inventory": "inventory_usd",
    "decoke_cost": "cleanup_usd",
    "unmet_cost": "unmet_penalty_usd",
    "target_cost": "target_penalty_usd",
}
# The rows that define a variable of the GAMS file, which is an expression in Pyomo.
_DEFINITIONS = re.compile(r"running|column_feed|column_top|product_made|recycle|line_\w+|objective")


class Parity:
    def __init__(self, case):
        self.case, self.paper, self.sets = case, build_paper(resolve(case), {}), sets_of(case)
        self._labels = {member: label for name in "tjpch" for member, label in self.sets[name].items()}

    def at_plan(self, plan):
        put_plan(self.paper, resolve(self.case), plan)
        return self.levels()

    def at_random(self, seed):
        """Every variable, binary or not, lies anywhere in its range, and no row is kept."""
        draw = random.Random(seed)
        for variable in self.paper.component_data_objects(Var):
            low, high = (
                (-2 if variable.lb is None else variable.lb),
                2 if variable.ub is None else variable.ub,
            )
            variable.set_value(draw.uniform(low, high), skip_validation=True)
        return self.levels()

    def variables(self):
        """Yield the name and labels in GAMS of each Pyomo variable, with that variable."""
        for name in VARIABLES:
            yield from ((name.lower(), self._at(at), each) for at, each in counterparts(self.paper, name))
        for name in ("TP1", "TP2"):
            yield from ((name.lower(), self._at(h), each) for h, each in self.paper.component(name).items())

    def levels(self):
        m, level, levels = self.paper, Levels(), {}
        terms = list(self.variables())
        terms += [("on", self._at(at), term) for at, term in m.running.items()]
        terms += [("fprod", self._at(at), term) for at, term in m.made.items()]
        for t, streams in m.streams.items():
            terms += [("frec", self._at((j, t)), flow) for j, flow in streams["recycle"].items()]
            for c in COLUMN_KEYS:
                for name, stream in (("fcol", COLUMN_FEEDS[c]), ("ftop", f"{c} top")):
                    terms += [(name, self._at((c, j, t)), flow) for j, flow in streams[stream].items()]
        terms += [("sales", (p,), sum(m.money[f"{p}_sales_usd", :])) for p in m.products]
        terms += [(name, (), sum(m.money[line, :])) for name, line in _LINES.items()]
        for name, at, term in [*terms, ("profit", (), m.profit.expr)]:
            levels.setdefault(name, {})[at] = level(term)
        return levels

    def pyomo_rows(self):
        """Return {(name, labels) in GAMS: (whether it is an equality, its excess, whether it is solved)}."""
        rows, level = {}, Levels()
        for row in self.paper.component_data_objects(Constraint):
            left, right = row.expr.args  # Pyomo keeps an inequality as left <= right
            equality = isinstance(row.expr, EqualityExpression)
            rows[self._row(row, equality)] = equality, level(left) - level(right), row.active
        return rows

    def differences(self, reading, levels):
        """Return {equation: its largest difference}. A row that is missing or of another sense gives 1."""
        ours, theirs, worst = self.pyomo_rows(), reading.rows(levels), {}
        for key in ours.keys() | theirs.keys():
            name, difference = key[0], 1.0
            if key in theirs and (key in ours or _DEFINITIONS.fullmatch(name)):
                (sense, excess), (equality, wanted, _) = theirs[key], ours.get(key, (True, 0.0, True))
                if equality and sense == "e":
                    difference = abs(abs(excess) - abs(wanted))
                elif not equality and sense != "e":
                    difference = abs((excess if sense == "l" else -excess) - wanted)
            worst[name] = max(worst.get(name, 0.0), difference if difference == difference else 1.0)
        return worst

    def unlike(self, reading, seeds=(1,)):
        """Return the equations that differ at one of these random points."""
        points = (self.differences(reading, self.at_random(seed)) for seed in seeds)
        return sorted({name for worst in points for name in worst if worst[name] > TOLERANCE})

    def _at(self, index):
        return tuple(self._labels[each] for each in (index if isinstance(index, tuple) else (index,)))

    def _row(self, row, equality):
        name, at = row.parent_component().local_name, row.index()
        if name == "eq25":
            name, at = ("eq25_first", "eq25_second")[at[0] - 1], at[1]
        elif name == "eq47_key_split":
            name, at = "eq47_loss" if at[1] == COLUMN_KEYS[at[0]][0] else "eq47_slip", at[::2]
        elif name[:4] in ("eq56", "eq57") and at[0] == "ethane":
            name, at = f"{name[:4]}_ethane", at[1]
        elif name == "calendar_event":
            weeks = [each.index() for each in getattr(row.body, "linear_vars", [row.body])]
            name, at = "forbidden_decoke" if equality else "pinned_decoke", (*weeks[0], weeks[-1][1])
        return name, self._at(at)


def violation(sense, excess):
    return {"e": abs(excess), "l": excess, "g": -excess}[sense]


def planted_faults(text):
    """Yield two faulty files for each equation: its last variable 0.1 % too large, and another sense."""
    declared = "".join(re.findall(r"(?ms)^\w+ Variables$(.*?);", text))
    names = "|".join(re.findall(r"(?m)^   (\w+)", declared))
    for match in re.finditer(r"(?m)^(\w+)[^\n;\"]*?\.\.([^;]*);", text):
        *_, last = re.finditer(rf"\b({names})\b(\([^)]*\))?", match[2])
        scaled = f"{match[2][: last.start()]}(1.001*{last[0]}){match[2][last.end() :]}"
        turned = re.sub(r"=([elg])=", lambda sense: "=g=" if sense[1] == "l" else "=l=", match[2])
        for fault in (scaled, turned):
            yield match[1].lower(), text[: match.start(2)] + fault + text[match.end(2) :]


def odd_plant(furnaces=3, weeks=7):
    """Unlike furnaces, an outage and every other input beyond the paper's: each equation has rows."""
    case = small_plant(furnaces, weeks)
    case = with_furnace(case, "H1", rated_load_t=2300.0, min_load_t=1400.0, max_load_t=2400.0)
    case = with_furnace(case, "H1", heat_base_gj=300.0, weeks_on_line=1.5, cleanup_cost_usd=26000.0)
    case = with_furnace(case, "H2", min_conversion=0.5, max_conversion=0.66, max_inlet_bar=4.2)
    case = with_plant(case, splitter_limit_t=1800.0 * furnaces, feed_limit_t=1100.0 * furnaces)
    case = with_plant(case, ethylene_recycle_share=0.02)
    case = with_product(case, "propane", surplus="recycle")
    case = with_product(case, "gasoline", surplus="fuel", target_stock_t=150.0, target_penalty_usd_per_t=2.0)
    case = with_week(case, 2, price_usd_per_kg={"ethylene": 0.41, "butane": 0.0}, feed_price_usd_per_kg=0.1)
    case = with_week(case, 3, feed_limit_t=900.0 * furnaces, fuel_price_usd_per_gj=2.0, crew_limit=1)
    case = with_week(case, 4, compressor_limit_t=1750.0 * furnaces, splitter_limit_t=1700.0 * furnaces)
    case = with_event(with_event(case, "H2", "outage", weeks), "H1", "pinned", 2, 3)
    case = with_event(case, "H2", "forbidden", weeks - 1, weeks)
    slopes = {"light_loss_per_bar": 0.05, "heavy_slip_per_ratio": -0.2}
    case = replace(case, columns=tuple(replace(column, **slopes) for column in case.columns))
    ship = Event(kind="ship", first_week=2, last_week=3, amount=500.0)
    case = replace(case, events=(*case.events, ship, Event(kind="crew", first_week=1, amount=1)))
    return renamed(case, {"H1": "F-101", "H2": "Süd 2"})


def renamed(case, names):
    return replace(
        case,
        furnaces=tuple(replace(f, name=names.get(f.name, f.name)) for f in case.furnaces),
        events=tuple(replace(e, furnace=names.get(e.furnace, e.furnace)) for e in case.events),
    )
