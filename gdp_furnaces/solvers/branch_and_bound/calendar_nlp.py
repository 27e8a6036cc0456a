"""The `calendar` model, set up once for the many NLPs of a search."""

import numpy as np
from pyomo.core import ConcreteModel

from gdp_furnaces.problem import Schedule
from gdp_furnaces.solvers.branch_and_bound.stretches import Split, Stretches
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.elimination import eliminated
from gdp_furnaces.solvers.nlp.ipopt import Purpose, Solution
from gdp_furnaces.solvers.nlp.other_starts import NEGLIGIBLE, ThoroughNlp
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Bounds, Program


class CalendarNlp:
    """The NLP of every node. Nodes differ only in their bounds."""

    def __init__(self, model: ConcreteModel) -> None:
        self.model = model
        whole = Program(model)
        # The search moves the bounds of these, so they stay.
        moved = (model.chosen, model.furnaces_down, model.weeks_lost, model.corner)
        kept = np.isin(
            np.arange(whole.size), whole.columns(each for group in moved for each in group.values())
        )
        self.program = eliminated(whole, whole.bounds, kept)
        self.stretches = Stretches(model, self.program)
        self._presolver = Presolver(self.program)
        # Rows that say nothing even at the root are left out for good.
        self._nlp = ThoroughNlp(self.program, self.tighten(self.program.bounds) or self.program.bounds)
        self.latest: Solution | None = None  # a good start for the next solve

    @property
    def work(self) -> int:
        """The effort so far, in a measure that is the same on every machine."""
        return self._nlp.work

    def keeping(self, fixed: Schedule) -> Bounds:
        """Return the bounds that leave the named furnaces these decokes only."""
        bounds = self.program.bounds.copy()
        for stretch, column in zip(self.stretches.all, self.stretches.columns, strict=True):
            if (decokes := fixed.get(stretch.furnace)) is not None:
                within = tuple(week for week in decokes if stretch.first_step <= week <= stretch.last_step)
                if stretch.decokes != within or stretch.previous_decoke not in (0, *decokes):
                    bounds.upper[column] = 0
        return bounds

    def tighten(self, bounds: Bounds) -> Bounds | None:
        """Return the bounds with what they imply, or None if they conflict."""
        return self._presolver.tighten(bounds, thorough=False)

    def best_split(self, bounds: Bounds, relaxed: Solution) -> Split | None:
        """Return the split that should lower the bound most on both sides."""
        splits = list(self.stretches.splits(relaxed.x))
        if len(splits) < 2:
            return next(iter(splits), None)
        sums, cost = [split.columns for split in splits], NEGLIGIBLE * max(abs(relaxed.objective), 1)
        curvatures = self._nlp.curvatures(relaxed, self.tighten(bounds) or bounds, cost, sums)
        return splits[np.argmax(curvatures * [(split.share * (1 - split.share)) ** 2 for split in splits])]

    def solve(
        self, bounds: Bounds, clock: Clock, start: Solution | None = None, purpose: Purpose = "plan"
    ) -> Solution:
        """Solve the NLP under these bounds, from `start` or else from the latest solution."""
        tightened = self.tighten(bounds)
        if tightened is None:
            return Solution.without_point("infeasible", self.program)
        solution = self._nlp.solve(tightened, clock, start or self.latest, purpose)
        if solution.solved:
            self.latest = solution
        return solution
