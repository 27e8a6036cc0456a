"""Constraints named by the paper's equation numbers."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from pyomo.core import ConcreteModel, Constraint

from gdp_furnaces.problem.units import Term


def equation(m: ConcreteModel, name: str, meaning: str, sets: tuple, rule: Callable[..., Term]) -> Constraint:
    """Add the rows of one equation, under a name such as "eq07" or "eq40_feed"."""
    rows = Constraint(*sets, rule=lambda m, *at: rule(*at), doc=f"Eq. {int(name[2:4])}: {meaning}")
    m.add_component(name, rows)
    return rows


def number_shared_rows(m: ConcreteModel) -> None:
    """The shared plant's constraints give their numbers in their doc. Put them in the name too."""
    for number, rows, _ in list(numbered(m)):
        if not re.match(r"eq\d", name := rows.local_name):
            m.del_component(rows)
            m.add_component(f"eq{number:02d}_{name}", rows)


def numbered(m: ConcreteModel) -> Iterator[tuple[int, Any, str]]:
    """Yield each constraint that belongs to an equation, active or not, with its number and meaning."""
    for rows in m.component_objects(Constraint):
        if match := re.match(r"Eq\. (\d+): (.*)", rows.doc or ""):
            yield int(match[1]), rows, match[2]
