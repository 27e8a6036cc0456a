"""The `calendar` model's binaries, as the searches see them: how to split them, and how to round them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pyomo.core import ConcreteModel
from scipy import sparse

from gdp_furnaces.case.data import Schedule
from gdp_furnaces.case.timeline import Stretch
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import solve_milp
from gdp_furnaces.solvers.program import Bounds, Indexes, Program, Vector

INTEGRALITY = 1e-5


@dataclass(frozen=True)
class Split:
    """Two branches that between them keep every schedule."""

    key: tuple  # the same for splits that should cost alike
    share: float  # how far the relaxation leans to the second branch, 0 to 1
    barred: tuple[Indexes, Indexes] | None = None  # the columns that each branch sets to zero
    crew: tuple[int, float] | None = None  # or: a crew row, and its fractional value

    def branch(self, bounds: Bounds, side: int) -> Bounds:
        narrowed = bounds.copy()
        if self.barred:
            narrowed.upper[self.barred[side]] = 0
        elif self.crew and side:
            narrowed.row_lower[self.crew[0]] = np.ceil(self.crew[1])
        elif self.crew:
            narrowed.row_upper[self.crew[0]] = np.floor(self.crew[1])
        return narrowed


class Stretches:
    def __init__(self, model: ConcreteModel, program: Program) -> None:
        self.all: list[Stretch] = model.stretches
        self.columns = program.columns(model.chosen.values())
        self._horizon = len(model.weeks)
        self._of: dict[str, list[int]] = defaultdict(list)
        for index, stretch in enumerate(self.all):
            self._of[stretch.furnace].append(index)
        others = np.ones(program.matrix.shape[1])
        others[self.columns] = 0
        self._rules = np.flatnonzero(abs(program.matrix) @ others == 0)  # rows on the binaries alone
        self._matrix = program.matrix[self._rules][:, self.columns]
        self._crew_rows = program.rows(model.crew_limit.values())
        self._cleaning = program.matrix[self._crew_rows][:, self.columns]
        down = [(w.week - 1, i) for i, s in enumerate(self.all) for w in s.weeks if w.state != "run"]
        self._down = sparse.csr_array(
            (np.ones(len(down)), np.array(down, dtype=int).reshape(-1, 2).T),
            shape=(self._horizon, len(self.all)),
        )

    def schedule(self, picked: Vector) -> Schedule:
        return {
            name: tuple(sorted(week for i in indexes if picked[i] > 0.5 for week in self.all[i].cleanups))
            for name, indexes in self._of.items()
        }

    def admit_a_schedule(self, bounds: Bounds, clock: Clock) -> bool:
        """False only if the paths, the crew and the handover rule are proven to conflict."""
        size = self.columns.size
        answer = solve_milp(np.zeros(size), self._matrix, self._own(bounds), np.ones(size, dtype=bool), clock)
        return not answer.infeasible

    def _own(self, bounds: Bounds) -> Bounds:
        columns, rules = self.columns, self._rules
        return Bounds(
            bounds.lower[columns], bounds.upper[columns], bounds.row_lower[rules], bounds.row_upper[rules]
        )

    def whole(self, x: Vector) -> bool:
        weights = x[self.columns]
        return bool(np.all(np.minimum(weights, 1 - weights) < INTEGRALITY))

    def fixed(self, bounds: Bounds, picked: Vector) -> Bounds:
        narrowed = bounds.copy()
        narrowed.lower[self.columns] = narrowed.upper[self.columns] = np.round(picked)
        return narrowed

    def splits(self, x: Vector) -> Iterator[Split]:
        weights = x[self.columns]
        for row, count in zip(self._crew_rows, self._cleaning @ weights, strict=True):
            if 0.02 < count % 1 < 0.98:
                yield Split(("crew", row), count % 1, crew=(row, count))
        for name, indexes in self._of.items():
            live = [(self.all[i], weights[i]) for i in indexes if weights[i] > INTEGRALITY / len(indexes)]
            yield from self._windows(name, live)

    def any_split(self, bounds: Bounds) -> Split | None:
        """For when there is no relaxed solution to go by."""
        allowed = bounds.upper[self.columns] > 0
        for name, indexes in self._of.items():
            live = [self.all[i] for i in indexes if allowed[i]]
            for split in self._windows(name, [(stretch, 1 / len(live)) for stretch in live]):
                return split
        return None

    def _windows(self, name: str, live: list[tuple[Stretch, float]]) -> Iterator[Split]:
        """For each group of neighbouring weeks: a cleanup starts in its first part, or none does."""
        starts = sorted({week for stretch, _ in live for week in stretch.cleanups})
        first, best = 0, None
        for previous, last in zip([-1, *starts], starts, strict=False):
            windows = [(first, last), (last, last)] if first and last - previous <= 2 else [(last, last)]
            first = windows[0][0]
            for window in windows:
                some = sum(weight for stretch, weight in live if stretch.starts_cleanup(*window))
                none = sum(weight for stretch, weight in live if stretch.skips(*window))
                if min(some, none) > (best[0] if best else 0):
                    best = min(some, none), window, 1 - none
        if best:
            _, window, share = best
            barred = (
                self.columns[[i for i in self._of[name] if self.all[i].starts_cleanup(*window)]],
                self.columns[[i for i in self._of[name] if self.all[i].skips(*window)]],
            )
            yield Split((name, window[0] // 4), share, barred=barred)

    def rounded(
        self, bounds: Bounds, x: Vector, losses: Vector, crowding: float, clock: Clock, tried: list[Vector]
    ) -> Vector | None:
        """A schedule near a relaxed one, other than those tried.

        It minimises the stretches' `losses`, plus `crowding` times the squared change in each week's count
        of furnaces down. None if no schedule keeps the rules, or the time is up.
        """
        counts = self._down @ x[self.columns]
        weeks = sparse.eye_array(self._horizon)
        blocks = [[self._matrix, None]]
        own = self._own(bounds)
        low, high = [own.row_lower], [own.row_upper]
        for step in (-2, -1, 0, 1, 2):  # the square's chords, from whole number to whole number
            left = np.floor(counts) + step
            slope = 2 * (left - counts) + 1
            blocks.append([sparse.diags_array(slope) @ self._down, -weeks])
            low.append(np.full(self._horizon, -np.inf))
            high.append(slope * left - (left - counts) ** 2)
        if tried:
            blocks.append([sparse.csr_array(np.array(tried)), None])
            low.append(np.full(len(tried), -np.inf))
            high.append(np.sum(tried, axis=1) - 1)
        size = self.columns.size
        answer = solve_milp(
            np.concatenate([losses, np.full(self._horizon, crowding)]),
            sparse.block_array(blocks),
            Bounds(
                np.concatenate([own.lower, np.zeros(self._horizon)]),
                np.concatenate([own.upper, np.full(self._horizon, np.inf)]),
                np.concatenate(low),
                np.concatenate(high),
            ),
            np.arange(size + self._horizon) < size,
            clock,
            mip_rel_gap=0.02,
            mip_max_nodes=200,
        )
        return None if answer.x is None else np.round(answer.x[:size])
