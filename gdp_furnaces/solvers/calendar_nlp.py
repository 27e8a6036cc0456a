"""The `calendar` model, set up once for the many NLPs of a search and of the advice that follows."""

from pyomo.core import ConcreteModel

from gdp_furnaces.case.data import Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp import Nlp, Solution
from gdp_furnaces.solvers.presolve import Presolver
from gdp_furnaces.solvers.program import Bounds, Program
from gdp_furnaces.solvers.stretches import Stretches


class CalendarNlp:
    def __init__(self, model: ConcreteModel) -> None:
        self.model = model
        self.program = Program(model)
        self.stretches = Stretches(model, self.program)
        self._presolver = Presolver(self.program)
        self._nlp = Nlp(self.program, self.program.bounds)
        self.latest: Solution | None = None  # a good start for the next solve

    def keeping(self, fixed: Schedule) -> Bounds:
        """The bounds that leave the named furnaces these cleanups only."""
        bounds = self.program.bounds.copy()
        for stretch, column in zip(self.stretches.all, self.stretches.columns, strict=True):
            if (cleanups := fixed.get(stretch.furnace)) is not None:
                within = tuple(week for week in cleanups if stretch.first_week <= week <= stretch.last_week)
                if stretch.cleanups != within or stretch.previous_cleanup not in (0, *cleanups):
                    bounds.upper[column] = 0
        return bounds

    def tighten(self, bounds: Bounds) -> Bounds | None:
        return self._presolver.tighten(bounds, thorough=False)

    def solve(self, bounds: Bounds, clock: Clock, start: Solution | None = None) -> Solution:
        tightened = self.tighten(bounds)
        if tightened is None:
            return Solution.without_point("infeasible", self.program)
        solution = self._nlp.solve(tightened, clock, start or self.latest)
        if solution.solved:
            self.latest = solution
        return solution
