"""The rules among the `calendar` model's binaries, and the ways to branch on them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pyomo.core import ConcreteModel

from gdp_furnaces.problem import Schedule
from gdp_furnaces.problem.schedules.stretches import Stretch
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import HighsError, solve_milp
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Program, Vector

INTEGRALITY = 1e-3  # the nodes' NLPs are solved roughly


@dataclass(frozen=True)
class Split:
    """Two branches that between them keep every schedule."""

    columns: Indexes  # whose sum the branches push apart
    share: float  # how far the relaxation leans to the second branch, 0 to 1
    barred: tuple[Indexes, Indexes] | None = None  # the columns that each branch sets to zero
    count: tuple[int, float] | None = None  # or else a count's column, with its fractional value

    def branch(self, bounds: Bounds, side: int) -> Bounds:
        """Return the bounds of the first branch (`side` 0) or of the second."""
        narrowed = bounds.copy()
        if self.barred:
            narrowed.upper[self.barred[side]] = 0
        elif self.count and side:
            narrowed.lower[self.count[0]] = np.ceil(self.count[1])
        elif self.count:
            narrowed.upper[self.count[0]] = np.floor(self.count[1])
        return narrowed


class Stretches:
    """The binaries that choose the stretches. `matrix` holds the rows that have no plant variable in them."""

    def __init__(self, model: ConcreteModel, program: Program) -> None:
        self.all: list[Stretch] = model.stretches
        self.columns = program.columns(model.chosen.values())
        self.counts = program.columns([*model.furnaces_down.values(), *model.weeks_lost.values()])
        self._of: dict[str, list[int]] = defaultdict(list)
        for index, stretch in enumerate(self.all):
            self._of[stretch.furnace].append(index)
        self._whole = np.concatenate([self.columns, self.counts])
        others = np.ones(program.matrix.shape[1])
        others[self._whole] = 0
        self._rules = np.flatnonzero(abs(program.matrix) @ others == 0)
        self.matrix = program.matrix[self._rules][:, self._whole]

    def schedule(self, picked: Vector) -> Schedule:
        """Return the decokes of the stretches that are picked."""
        return {
            name: tuple(sorted(week for i in indexes if picked[i] > 0.5 for week in self.all[i].decokes))
            for name, indexes in self._of.items()
        }

    def admit_a_schedule(self, bounds: Bounds, clock: Clock, whole: bool = True) -> bool:
        """Return False only if the paths, the crews and the handover conflict for certain.

        Without `whole`, the binaries may be fractional, which is quicker to check.
        """
        size = self._whole.size
        try:
            answer = solve_milp(np.zeros(size), self.matrix, self.own(bounds), np.full(size, whole), clock)
        except HighsError:  # the NLP will tell
            return True
        return not answer.infeasible

    def own(self, bounds: Bounds) -> Bounds:
        """Return the bounds that belong to `matrix`, whose columns are the stretches and then the counts."""
        columns, rules = self._whole, self._rules
        return Bounds(
            bounds.lower[columns], bounds.upper[columns], bounds.row_lower[rules], bounds.row_upper[rules]
        )

    def whole(self, x: Vector) -> bool:
        """Return whether a solution is a schedule, and not a mix of several."""
        weights = x[self.columns]
        return bool(np.all(np.minimum(weights, 1 - weights) < INTEGRALITY))

    def fixed(self, bounds: Bounds, picked: Vector) -> Bounds:
        """Return the bounds with exactly these stretches chosen."""
        narrowed = bounds.copy()
        narrowed.lower[self.columns] = narrowed.upper[self.columns] = picked
        return narrowed

    def splits(self, x: Vector) -> Iterator[Split]:
        """Yield the splits that cut off a relaxed solution: on each fractional count, and on each furnace."""
        for column, count in zip(self.counts, x[self.counts], strict=True):
            if 0.02 < count % 1 < 0.98:
                yield Split(np.array([column]), count % 1, count=(column, count))
        weights = x[self.columns]
        for name, indexes in self._of.items():
            live = [(self.all[i], weights[i]) for i in indexes if weights[i] > INTEGRALITY / 10]
            yield from self._windows(name, live)

    def any_split(self, bounds: Bounds) -> Split | None:
        """Return a split where there is no relaxed solution to go by, or None if one schedule is left."""
        allowed = bounds.upper[self.columns] > 0
        for name, indexes in self._of.items():
            live = [self.all[i] for i in indexes if allowed[i]]
            for split in self._windows(name, [(stretch, 1 / len(live)) for stretch in live]):
                return split
        return None

    def _windows(self, name: str, live: list[tuple[Stretch, float]]) -> Iterator[Split]:
        """Yield a furnace's most even split on whether a decoke starts within some neighbouring weeks."""
        starts = sorted({week for stretch, _ in live for week in stretch.decokes})
        first, best = 0, None
        for previous, last in zip([-1, *starts], starts, strict=False):
            windows = [(first, last), (last, last)] if first and last - previous <= 2 else [(last, last)]
            first = windows[0][0]
            for window in windows:
                some = sum(weight for stretch, weight in live if stretch.starts_decoke(*window))
                none = sum(weight for stretch, weight in live if stretch.skips(*window))
                if min(some, none) > (best[0] if best else 0):
                    best = min(some, none), window, some / (some + none)
        if best:
            _, window, share = best
            barred = (
                self.columns[[i for i in self._of[name] if self.all[i].starts_decoke(*window)]],
                self.columns[[i for i in self._of[name] if self.all[i].skips(*window)]],
            )
            yield Split(barred[0], share, barred=barred)
