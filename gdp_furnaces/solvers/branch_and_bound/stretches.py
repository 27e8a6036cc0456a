"""The `calendar` model's binaries, as the search sees them: their rules, and how to split them."""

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
    count: tuple[int, float] | None = None  # or: a count's column, and its fractional value

    def branch(self, bounds: Bounds, side: int) -> Bounds:
        narrowed = bounds.copy()
        if self.barred:
            narrowed.upper[self.barred[side]] = 0
        elif self.count and side:
            narrowed.lower[self.count[0]] = np.ceil(self.count[1])
        elif self.count:
            narrowed.upper[self.count[0]] = np.floor(self.count[1])
        return narrowed


class Stretches:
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
        return {
            name: tuple(sorted(week for i in indexes if picked[i] > 0.5 for week in self.all[i].decokes))
            for name, indexes in self._of.items()
        }

    def admit_a_schedule(self, bounds: Bounds, clock: Clock, whole: bool = True) -> bool:
        """False only if paths, crew and handover surely conflict: without `whole`, even in fractions."""
        size = self._whole.size
        try:
            answer = solve_milp(np.zeros(size), self.matrix, self.own(bounds), np.full(size, whole), clock)
        except HighsError:  # the NLP will tell
            return True
        return not answer.infeasible

    def own(self, bounds: Bounds) -> Bounds:
        """Those of `matrix`: the rows with no plant in them, on the stretches and then the counts."""
        columns, rules = self._whole, self._rules
        return Bounds(
            bounds.lower[columns], bounds.upper[columns], bounds.row_lower[rules], bounds.row_upper[rules]
        )

    def whole(self, x: Vector) -> bool:
        weights = x[self.columns]
        return bool(np.all(np.minimum(weights, 1 - weights) < INTEGRALITY))

    def fixed(self, bounds: Bounds, picked: Vector) -> Bounds:
        narrowed = bounds.copy()
        narrowed.lower[self.columns] = narrowed.upper[self.columns] = picked
        return narrowed

    def splits(self, x: Vector) -> Iterator[Split]:
        for column, count in zip(self.counts, x[self.counts], strict=True):
            if 0.02 < count % 1 < 0.98:
                yield Split(np.array([column]), count % 1, count=(column, count))
        weights = x[self.columns]
        for name, indexes in self._of.items():
            live = [(self.all[i], weights[i]) for i in indexes if weights[i] > INTEGRALITY / 10]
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
        """The most even split of the kind: a decoke starts within some neighbouring weeks, or none does."""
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
