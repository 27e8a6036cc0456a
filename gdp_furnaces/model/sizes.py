"""How large a model is, and which big-M values it holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pyomo.core import ConcreteModel, Constraint, Var
from pyomo.environ import TransformationFactory
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.model.paper import big_m
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import KILO, ROUGHNESS_SCALE
from gdp_furnaces.results.checks import Size

if TYPE_CHECKING:  # a worker that only counts starts sooner without it
    import pandas as pd

_COLUMNS = ["family", "rows", "smallest", "largest", "unit", "source"]
# By a word in the name of a disjunct's constraint: its unit in the workbook, and the factor to that.
_UNITS = {
    "heat_clock": ("weeks", 1.0),
    "heat": ("GJ", KILO),
    "roughness": ("roughness", 1 / ROUGHNESS_SCALE),
    "cokes": ("roughness", 1 / ROUGHNESS_SCALE),
    "clean": ("roughness", 1 / ROUGHNESS_SCALE),
    "tmt": ("K", 1.0),
    "count": ("time steps", 1.0),
    "longest": ("time steps", 1.0),
    "load": ("t", KILO),
    "feed": ("t", KILO),
    "conversion": ("fraction", 1.0),
    "pressure": ("bar", 1.0),
}


def size(m: ConcreteModel) -> Size:
    def every(kind: type) -> list:
        return list(m.component_data_objects(kind, active=True, descend_into=(Disjunct, m.ctype)))

    variables = {id(variable): variable for variable in every(Var)}
    # A transformed disjunct is inactive, but its indicator lives on.
    indicators = (disjunct.binary_indicator_var for disjunct in m.component_data_objects(Disjunct))
    variables |= {id(variable): variable for variable in indicators}
    free = [variable for variable in variables.values() if not variable.fixed]
    return Size(len(free), sum(v.is_binary() for v in free), len(every(Constraint)), len(every(Disjunction)))


def big_m_table(m: ConcreteModel, problem: Problem, formulation: str) -> pd.DataFrame | None:
    """List a formulation's big-M values by family of constraints, or return None if it has none."""
    import pandas as pd

    if formulation == "paper":
        return pd.DataFrame(_paper_values(m, problem), columns=_COLUMNS)
    if formulation == "bigm":
        by_row = TransformationFactory("gdp.bigm").get_all_M_values_by_constraint(m).items()
        return pd.DataFrame(_pyomo_values(by_row, "Pyomo, row by row"), columns=_COLUMNS)
    if formulation == "mbigm":
        pairs = TransformationFactory("gdp.mbigm").get_all_M_values(m).items()
        by_row = ((row, sides) for (row, _), sides in pairs)
        return pd.DataFrame(_pyomo_values(by_row, "by row and other disjunct"), columns=_COLUMNS)
    return None


def _paper_values(m: ConcreteModel, problem: Problem) -> list[tuple]:
    table, given = [], problem.typed_big_ms
    for name, number in big_m.big_ms(problem).items():
        unit, where = big_m.USES[name]
        rows = sum(len(m.component(equation)) for equation in big_m.ROWS[name[:3]])
        rows //= len(m.components) if name.startswith("BM5") else 1
        source = "set in the workbook" if name in given else "derived from the bounds"
        table.append((f"{name} ({where})", rows, number, number, unit, source))
    return table


def _pyomo_values(by_row: Iterable[tuple], source: str) -> list[tuple]:
    families: dict[tuple, list[float]] = defaultdict(list)
    rows: dict[tuple, dict] = defaultdict(dict)
    for constraint, sides in by_row:
        state = constraint.parent_block().parent_component().local_name
        families[state, constraint.local_name] += [abs(side) for side in sides if side is not None]
        rows[state, constraint.local_name][constraint] = sum(side is not None for side in sides)
    table = []
    for (state, name), values in families.items():
        unit, factor = next((found for word, found in _UNITS.items() if word in name), ("weeks", 1.0))
        family = f"{state}: {name}".replace("_", " ")
        table.append(
            (
                family,
                sum(rows[state, name].values()),
                min(values) * factor,
                max(values) * factor,
                unit,
                source,
            )
        )
    return table
