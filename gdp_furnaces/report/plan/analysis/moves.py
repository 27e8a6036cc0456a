"""How a plan's decokes differ from those of another schedule."""

from functools import cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.report.words import when


class Move(NamedTuple):
    """A decoke's old and new time steps. An added decoke has no `old`, and a dropped one has no `new`."""

    old: int | None
    new: int | None

    def text(self, case: Case) -> str:
        """Describe the move, as in "9 Jan moved to 7 Jan"."""
        old, new = (step and when(case, step) for step in self)
        if old and new:
            return f"{old} moved to {new}"
        return f"{old} dropped" if old else f"{new} added"


def moves(before: Schedule, after: Schedule) -> dict[str, list[Move]]:
    """Return the moves that turn one schedule into another, for each furnace and in order of time.

    No move passes a decoke that was kept, or another move.
    """
    found: dict[str, list[Move]] = {}
    for name, new in after.items():
        old = before.get(name, ())
        kept = sorted({*old} & {*new})
        found[name] = []
        for low, high in pairwise([0, *kept, inf]):
            old_between = tuple(step for step in old if low < step < high)
            new_between = tuple(step for step in new if low < step < high)
            found[name] += _paired(old_between, new_between)
    return found


def _paired(old: tuple[int, ...], new: tuple[int, ...]) -> tuple[Move, ...]:
    """Pair as many old decokes with new ones as possible, in order and with the least total distance.

    `best(i, j)` does so for old[i:] and new[j:]. It either pairs their first decokes, or leaves the first
    decoke of the longer list unpaired.
    """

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
