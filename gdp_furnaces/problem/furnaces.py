"""A furnace over the horizon: its modes, its opening state, its rules, and the replay of its coke."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Literal, NamedTuple

from gdp_furnaces.problem.modes import ETHANE, Mode

State = Literal["run", "standby", "cleanup", "outage"]  # as a plan names them; "cleanup" is a decoke


class CoilState(NamedTuple):
    """The state of a furnace's coils as a time step opens."""

    coke: float
    age: float  # the heat load's clock, in weeks. It differs from the coke only in the first run
    steps_run: int  # the running steps since the last decoke


CLEAN = CoilState(0.0, 0.0, 0)


@dataclass(frozen=True, kw_only=True)
class Commitments:
    """What the workbook has already decided for one furnace, in time steps."""

    outages: frozenset[int]
    pins: tuple[range, ...]  # a decoke starts within each
    forbidden: tuple[range, ...]  # no decoke touches these
    planned: tuple[int, ...]  # the starts of the own plan's decokes, which cost something to move
    frozen: range  # here, decokes start exactly as in the own plan


@dataclass(frozen=True, kw_only=True)
class ResolvedFurnace:
    """One furnace as the models and the searches see it."""

    name: str
    modes: Mapping[str, Mode]  # by feed
    opening: CoilState  # as the first step opens
    decoke_steps_left: int  # of a decoke that is under way today
    shortest_run: int  # in running steps
    longest_run: int | None
    standby_heat: float | None  # None if the furnace cannot stand by
    cokes_in_outage: bool  # the paper's roughness follows the week, running or not
    coke_value: float  # what a week's coke costs when it is handed over at the horizon's end
    commitments: Commitments

    @property
    def mode(self) -> Mode:
        """The mode of the run that is under way today."""
        return self.modes[ETHANE]

    @property
    def stands_by(self) -> bool:
        return self.standby_heat is not None

    @property
    def week_0(self) -> tuple[float, float]:
        """The roughness (C1) and the heat load's clock in week 0, from which the paper counts."""
        return self.mode.roughness(self.opening.coke - 1), self.opening.age - 1

    def replay(
        self, states: Iterable[State], laid: Iterable[float] | None = None, start: CoilState | None = None
    ) -> list[CoilState]:
        """Return the coil as each step opens, and after the last one.

            coil[t + 1] = coil[t] + laid[t]   after a running step
                        = clean               after any step of a decoke
                        = coil[t]             otherwise

        `laid` is the coke that each step lays if it runs, by default the least that it can. The replay
        begins with today's coil, unless `start` gives another.
        """
        coils = [self.opening if start is None else start]
        for state, more in zip(states, repeat(self.mode.least_laid) if laid is None else laid, strict=False):
            coil = coils[-1]
            if state == "cleanup":
                coil = CLEAN
            elif state == "run" or (state == "outage" and self.cokes_in_outage):
                coil = CoilState(coil.coke + more, coil.age + more, coil.steps_run + 1)
            coils.append(coil)
        return coils

    def steps_left(self, coil: CoilState) -> int:
        """Return the most steps that the furnace can still run from this coil, before it needs a decoke."""
        mode = self.mode
        by_coke = (mode.last_coke - coil.coke) / max(mode.least_laid, 1e-9)
        left = math.floor(min(by_coke, 1e9)) + 1
        if self.longest_run is not None:
            left = min(left, self.longest_run - coil.steps_run)
        return max(left, 0)
