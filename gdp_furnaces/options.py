"""The choices that the commands and the Python functions share, and their defaults."""

import math
from collections.abc import Iterable

from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import InputError

COMPARED = ("calendar", "hull", "bigm", "paper")  # by default
FORMULATIONS = ("calendar", "hull", "mbigm", "bigm", "paper")
METHODS = ("auto", "oa")
TIME_LIMIT = 300.0  # seconds
GAP = 1e-5  # the profit is flat: a usual solver gap would accept almost any schedule

CYCLIC_ONLY = "The paper's formulation covers the cyclic policy only."
NOT_LISTABLE = (
    "The calendar formulation lists each furnace's schedules, which cannot be done with days, "
    "standby, a temperature limit, variable coking or a value on coke."
)


def check_formulations(names: Iterable[str], case: Case | None = None) -> None:
    for name in names:
        if name not in FORMULATIONS:
            raise InputError(f'There is no formulation "{name}". Choose from {", ".join(FORMULATIONS)}.')
        if name == "paper" and case and case.settings.policy != "cyclic":
            raise InputError(f"{CYCLIC_ONLY} Use calendar, hull, mbigm or bigm for the free policy.")


def check_method(method: str, solver: str | None) -> None:
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". Choose from {", ".join(METHODS)}.')
    if solver and method != "auto":
        raise InputError(f'The method "{method}" and the solver "{solver}" would each search. Name only one.')


def check_extend(extend: object) -> None:
    if extend is not None and not callable(extend):
        raise InputError("`extend` must be a function that takes the Pyomo model and adds constraints to it.")


def check_limits(time_limit: float, gap: float = GAP) -> None:
    if not time_limit > 0:
        raise InputError(f"The time limit is {time_limit:g}. Give a number of seconds above 0.")
    if not (math.isfinite(gap) and 0 <= gap < 1):
        raise InputError(f"The gap is {gap:g}. Give a fraction from 0 up to 1, such as 0.00001.")
