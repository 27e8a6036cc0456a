"""How a plan's decokes differ from those of another schedule."""

from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.report.words import when


class Move(NamedTuple):
    """In time steps. An added decoke has no `old`, and a dropped one no `new`."""

    old: int | None
    new: int | None

    def text(self, case: Case) -> str:
        old, new = (step and when(case, step) for step in self)
        return f"{old} moved to {new}" if old and new else f"{old} dropped" if old else f"{new} added"


def moves(before: Schedule, after: Schedule) -> dict[str, list[Move]]:
    """Of each furnace, in order. No move passes a decoke that was kept, or another move."""
    found = {}
    for name, new in after.items():
        old = before.get(name, ())
        found[name] = [
            move
            for low, high in pairwise([0, *sorted({*old} & {*new}), inf])
            for move in _paired(*(tuple(s for s in steps if low < s < high) for steps in (old, new)))
        ]
    return found


def _paired(old: tuple[int, ...], new: tuple[int, ...]) -> tuple[Move, ...]:
    """As many pairs as there can be, with the least distance in all."""

    @cache
    def best(i: int, j: int) -> tuple[int, tuple[Move, ...]]:
        spare, options = (len(old) - i) - (len(new) - j), []
        if i < len(old) and j < len(new):
            options.append((abs(old[i] - new[j]), Move(old[i], new[j]), best(i + 1, j + 1)))
        if spare > 0:
            options.append((0, Move(old[i], None), best(i + 1, j)))
        if spare < 0:
            options.append((0, Move(None, new[j]), best(i, j + 1)))
        ways = [(apart + further, (move, *rest)) for apart, move, (further, rest) in options]
        return min(ways, key=lambda way: way[0], default=(0, ()))

    return best(0, 0)[1]
