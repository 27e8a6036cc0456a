"""The paper's formulation with its big-Ms tightened, one family at a time. Each admits the same plans."""

from collections.abc import Iterable
from typing import Any

from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core import ConcreteModel
from pyomo.core.expr import identify_variables

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.model.paper.big_m import ROWS
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.problem import Problem


def without_bm5(problem: Problem, row_by_row: Iterable[str] = ()) -> ConcreteModel:
    """Return the model in which each furnace makes f2, running or not, since f2 is 0 with no feed.

    In the families of `row_by_row`, such as "BM1", each row's M is cut to what its variables' bounds need.
    """
    m = build_paper(problem, {}, {f"BM5 {name}": 0.0 for name in COMPONENTS})
    m.eq45.deactivate()
    m.eq46.deactivate()
    for equation in (equation for family in row_by_row for equation in ROWS[family]):
        for row in m.component(equation).values():
            _tighten(row)
    return m


def _tighten(row: Any) -> None:
    """Take away the room that a row has to spare while it is switched off."""
    low, body, high = row.to_bounded_expression(evaluate_bounds=True)
    excess = low - body if high is None else body - high
    for switch in [variable for variable in identify_variables(excess) if variable.is_binary()]:
        for level, off in ((0, 1 - switch), (1, switch)):
            switch.bounds = level, level
            spare = -compute_bounds_on_expr(excess)[1]
            switch.bounds = 0, 1
            if spare > 0:
                excess = excess + spare * off
    row.set_value(excess <= 0)
