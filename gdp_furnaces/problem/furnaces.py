"""A furnace over the horizon: its modes, its opening state, its rules, and the replay of its coke."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Literal, NamedTuple

from gdp_furnaces.problem.modes import Mode
from gdp_furnaces.problem.units import Range

State = Literal["run", "standby", "cleanup", "outage", "retube"]  # as in a plan; "cleanup" is a decoke


class CoilState(NamedTuple):
    """The state of a furnace's coils as a time step opens."""

    coke: float
    age: float  # the heat load's clock, in weeks. It differs from the coke only in the first run
    steps_run: int  # the running steps since the last decoke


CLEAN = CoilState(0.0, 0.0, 0)


@dataclass(frozen=True, kw_only=True)
class Commitments:
    """What the workbook has already decided for one furnace, in time steps."""

    outages: frozenset[int]  # with the retubes
    retubes: frozenset[int]  # each of these steps leaves the coils clean
    pins: tuple[range, ...]  # a decoke starts within each
    forbidden: tuple[range, ...]  # no decoke touches these
    planned: tuple[int, ...]  # the starts of the own plan's decokes, which cost something to move
    frozen: range  # here, decokes start exactly as in the own plan
    barred: frozenset[int]  # the steps in which no decoke may start, for their weekday or as too soon
    too_soon: frozenset[int]  # those within the notice days that the user has not planned a decoke for
    own_lengths: Mapping[int, int]  # of a decoke that starts in one of these steps
    derates: Mapping[int, float]  # the highest load in each of these steps
    new_paces: Mapping[int, float]  # the factor on the coking rate in each step after a retube
    barred_feeds: Mapping[str, frozenset[int]]  # the steps in which it may not run or stand by on these


@dataclass(frozen=True, kw_only=True)
class Ramps:
    """How fast a furnace's operation may change from day to day. None stands for no limit, or not known."""

    load_step: float | None = None
    conversion_step: float | None = None
    first_load: float | None = None  # the highest after a day off feed
    last_load: float | None = None  # yesterday's, which is 0 if the furnace was off feed
    last_conversion: float | None = None

    @property
    def limited(self) -> bool:
        return (self.load_step, self.conversion_step, self.first_load) != (None, None, None)

    def most_load(self, days_on_feed: int) -> float:
        """Return the highest load that the start-up ramp allows after so many running days in a row."""
        if self.first_load is None or (days_on_feed and self.load_step is None):
            return math.inf
        return self.first_load + days_on_feed * (self.load_step or 0)


@dataclass(frozen=True, kw_only=True)
class ResolvedFurnace:
    """One furnace as the models and the searches see it."""

    name: str
    modes: Mapping[str, Mode]  # by feed
    mode: Mode  # the only one, or else their envelope, whose ranges and rules hold on every feed
    feed_today: str
    opening: CoilState  # as the first step opens
    decoke_steps_left: int  # of a decoke that is under way today
    shortest_run: int  # in running steps
    longest_run: int | None
    standby_heat: float | None  # None if the furnace cannot stand by
    cokes_in_outage: bool  # the paper's roughness follows the week, running or not
    coke_value: float  # what a week's coke costs when it is handed over at the horizon's end
    commitments: Commitments
    ramps: Ramps

    @property
    def flexible(self) -> bool:
        """Whether the furnace has a choice of feed."""
        return len(self.modes) > 1

    def on(self, feed: str) -> "ResolvedFurnace":
        """Return the furnace with the ranges, the run length and the decoke that it has on one feed."""
        return replace(self, mode=self.modes[feed]) if self.flexible else self

    def following(self, feeds: Sequence[str]) -> "ResolvedFurnace":
        """Return the furnace whose decokes are as long as they are after these feeds, one for each step."""
        lengths = {step: self.modes[feed].decoke_steps for step, feed in enumerate(feeds, start=1)}
        return replace(
            self,
            commitments=replace(self.commitments, own_lengths=lengths | dict(self.commitments.own_lengths)),
        )

    @property
    def stands_by(self) -> bool:
        return self.standby_heat is not None

    @property
    def week_0(self) -> tuple[float, float]:
        """The roughness (C1) and the heat load's clock in week 0, from which the paper counts."""
        return self.mode.roughness(self.opening.coke - 1), self.opening.age - 1

    def decoke_length(self, start: int, feed: str | None = None) -> int:
        """Return the steps that a decoke takes if it starts in this one, after this feed or at the least."""
        return self.commitments.own_lengths.get(start, (self.modes[feed] if feed else self.mode).decoke_steps)

    def may_start(self, step: int) -> bool:
        """Return whether the barred steps, retubes and forbidden spans let a decoke start in a step."""
        given, taken = self.commitments, range(step, step + self.decoke_length(step))
        forbidden = any(span.start < taken.stop and step < span.stop for span in given.forbidden)
        return not (forbidden or step in given.barred) and given.retubes.isdisjoint(taken)

    def coking_pace(self, step: int) -> float:
        """Return the factor on the coking rate. It is 1 until a retube brings another run length."""
        return self.commitments.new_paces.get(step, 1.0)

    def most_load(self, step: int) -> float:
        """Return the highest load in a step, which a derate may lower."""
        return min(self.commitments.derates.get(step, math.inf), self.mode.load[1])

    def opening_ranges(self) -> tuple[Range, Range]:
        """Return the loads and the conversions that yesterday's operation allows in the first step."""
        ramps, today = self.ramps, self.modes[self.feed_today]
        load, conversion = today.load, today.conversion
        if ramps.last_load == 0:
            return (load[0], min(load[1], ramps.most_load(0))), conversion
        return (
            _within_reach(load, ramps.last_load, ramps.load_step),
            _within_reach(conversion, ramps.last_conversion, ramps.conversion_step),
        )

    def state_off_feed(self, step: int) -> State:
        """Return the name of the furnace's state in a step of `Commitments.outages`."""
        return "retube" if step in self.commitments.retubes else "outage"

    def replay(
        self, states: Iterable[State], laid: Iterable[float] | None = None, start: CoilState | None = None
    ) -> list[CoilState]:
        """Return the coil as each step opens, and after the last one.

            coil[t + 1] = coil[t] + laid[t]   after a running step
                        = clean               after any step of a decoke or a retube
                        = coil[t]             otherwise

        `laid` is the coke that each step lays if it runs, by default the least that it can. The replay
        begins with today's coil, unless `start` gives another.
        """
        coils = [self.opening if start is None else start]
        for state, more in zip(states, repeat(self.mode.least_laid) if laid is None else laid, strict=False):
            coil = coils[-1]
            if state in ("cleanup", "retube"):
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


def _within_reach(whole: Range, last: float | None, step: float | None) -> Range:
    if last is None or step is None:
        return whole
    return max(whole[0], last - step), min(whole[1], last + step)
