"""DICOPT's algorithm, and a local search that follows it in the same model.

The algorithm is outer approximation with equality relaxation and penalised slacks (Viswanathan and
Grossmann, 1990). A MILP master problem proposes the binaries, an NLP finds their best operation, and that
NLP's linearisations go into the next master. Linearisations of a nonconvex model can cut off good plans, so
the master gives no bound. Where it stops gaining, the search moves decokes for as long as that gains.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, permutations, zip_longest

import numpy as np
from pyomo.core import ConcreteModel

from gdp_furnaces.model.choices import furnace_of
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.schedules.neighbours import Walk
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, loader
from gdp_furnaces.solvers.milp import HighsError
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.other_starts import NEGLIGIBLE
from gdp_furnaces.solvers.nlp.program import Program, Vector
from gdp_furnaces.solvers.outer_approximation.master import OaMaster
from gdp_furnaces.solvers.outer_approximation.subproblems import Subproblems

SOLVER = "outer approximation"
# DICOPT stops at the first master that gains nothing. A small plant's masters are quick, so it may have as
# many in a row as make up this number of furnace-steps.
_IDLE_FURNACE_STEPS = 128
_HEADWAY = 5e-4  # of the profit. A master that gains less counts as idle, since moves gain that more cheaply
_MASTERS_WITHOUT_A_PLAN = 8  # a plant may have no plan at all, and each infeasible NLP is slow
_IDLE_MOVES = 100  # in a row. More would find a better plan now and then, at one NLP each
_RESTARTED = 3  # of the best plans. Each costs an NLP, and may turn out to have a better local optimum


class OaSearch:
    """One search of a reformulated model, from the solution of its relaxation.

    The model already holds the decokes of the furnaces that `fixed` names.
    """

    def __init__(
        self,
        problem: Problem,
        model: ConcreteModel,
        program: Program,
        relaxed: Solution,
        fixed: Collection[str],
        clock: Clock,
    ) -> None:
        self._model, self._program, self._clock = model, program, clock
        self._relaxed = relaxed
        self._master = OaMaster(model, program, relaxed)
        self._subproblems = Subproblems(program)
        self._best: Solution | None = None
        self._plans: list[Solution] = []
        self._walk = Walk(problem, fixed)
        self._iterations = 0
        # Under the cyclic policy a furnace's decokes settle its binaries, so each set is worked out once.
        separable = problem.cyclic and not self._master.has_further_choices
        owners = np.array(
            [furnace_of(x) if separable and x.is_integer() else "" for x in program.variables], dtype=object
        )
        owners[self._master.starts] = [name for name, _ in model.cleanup_starts]
        self._owned = {name: owners == name for name in model.furnaces if separable}
        self._parts: dict[tuple[str, tuple[int, ...]], Vector] = {}

    def run(self, seeds: Sequence[Schedule] = ()) -> Found:
        """Search for the best plan. The `seeds` are whole schedules, near which it starts."""
        status: Status = "heuristic stop"
        try:
            for seed in seeds:
                self._start_near(seed)
            if not self._iterate():
                status = "search closed"
            self._move()
            self._restart()
        except HighsError:
            if self._best is None:
                raise
            status = "search incomplete"
        profit = self._note(last=True)
        load = loader(self._model, self._program, self._best.x) if self._best else None
        return Found(
            self._clock.stop or status, SOLVER, profit, None, self._iterations, self._walk.ranked(), load=load
        )

    def _start_near(self, seed: Schedule) -> None:
        """Solve the schedule that the linear rows admit with the most decokes in common with this one."""
        nearest = self._master.nearest(self._master.liking_for(seed), self._clock).x
        point = None if nearest is None else self._completed(self._master.schedule(nearest))
        if point is not None:
            self._gains(point, linearise=True)

    def _iterate(self) -> bool:
        """Alternate between the master and the NLP. Return False if the linear rows admit no schedule."""
        master, idle = self._master, 0
        liking = self._relaxed.x[master.choices]
        liking[master.starts.size :] -= 0.5  # no rule asks for standby, so a trace of it is no reason
        patience = max(1, _IDLE_FURNACE_STEPS // master.starts.size)
        while not self._clock.stop and idle < (
            patience if self._best else _MASTERS_WITHOUT_A_PLAN + patience
        ):
            # Two roundings with unlike decokes come first, so that each furnace is linearised while it runs.
            rounding = self._iterations < 2
            answer = master.nearest(liking, self._clock) if rounding else master.solve(self._clock)
            if answer.x is None and not (rounding or self._best):
                # Until a plan is linearised, the master can be unbounded. Fewer decokes break fewer limits.
                answer = master.nearest(-1.0, self._clock)
            if answer.x is None:
                return bool(self._iterations or self._best) or not answer.infeasible
            self._iterations += 1
            liking = liking - 2 * answer.x[master.choices]
            before = self._best.objective if self._best else None
            self._gains(answer.x, linearise=True)
            gained = self._best and (before is None or self._best.objective - before > _HEADWAY * abs(before))
            idle = 0 if gained or rounding else idle + 1
        return True

    def _move(self) -> None:
        """Try the neighbours of the best schedules, until so many in a row have gained nothing."""
        moves: Iterator[Vector | None] = map(self._completed, self._walk)
        if self._master.has_further_choices:
            moves = chain.from_iterable(zip_longest(self._other_choices(), moves))
        # A move that needs a master counts as up to four, by the number of choices that this has to make.
        further = self._master.choices.size - self._master.starts.size
        idle, effort = 0.0, min(1 + further / 16, 4)
        for point in moves:
            if point is not None:
                idle = 0 if self._gains(point) else idle + effort
            if idle >= _IDLE_MOVES or self._clock.stop:
                return

    def _other_choices(self) -> Iterator[Vector | None]:
        """Yield untried choices, such as of standby, for the best schedule that still has any."""
        exhausted: list[Schedule] = []
        while schedule := next((each for _, each in self._walk.ranked() if each not in exhausted), None):
            point = self._completed(schedule)
            if point is None:
                exhausted.append(schedule)
            yield point

    def _restart(self) -> None:
        """Solve the best plans again from other starts, since an NLP can have several local optima."""
        plans = sorted(self._plans, key=lambda plan: -plan.objective)[:_RESTARTED]
        for plan, start in [*((each, self._relaxed) for each in plans), *permutations(plans[:2], 2)]:
            if not self._clock.stop:
                self._takes(self._subproblems.solve(plan.x, self._clock, start.x))

    def _completed(self, schedule: Schedule) -> Vector | None:
        """Return untried binaries with these decokes, or None if the model's linear rows admit none."""
        if self._master.has_further_choices:
            return self._master.solve(self._clock, schedule).x
        if all(pair in self._parts for pair in schedule.items()):
            return np.sum([self._parts[pair] for pair in schedule.items()], axis=0)
        return self._master.nearest(0.0, self._clock, schedule).x

    def _gains(self, point: Vector, linearise: bool = False) -> bool:
        """Solve the NLP with these binaries, and return whether its plan is clearly the best so far."""
        point = point[: self._program.size]
        self._master.exclude(point)
        for name, decokes in self._master.schedule(point).items() if self._owned else ():
            self._parts[name, decokes] = point * self._owned[name]
        return self._takes(self._subproblems.solve(point, self._clock), linearise)

    def _takes(self, plan: Solution, linearise: bool = False) -> bool:
        """Record a subproblem's solution, and return whether it is clearly the best plan so far."""
        best = self._best
        gains = False
        if plan.solved:
            self._plans.append(plan)
            self._walk.record(self._master.schedule(plan.x), plan.objective * KILO)
            gains = best is None or plan.objective - best.objective > NEGLIGIBLE / 10 * abs(best.objective)
            if best is None or plan.objective > best.objective:
                self._best = plan
            if linearise or (gains and self._master.has_further_choices):
                self._master.add_plan(plan)
        self._note()
        return gains

    def _note(self, last: bool = False) -> float | None:
        profit = self._best.objective * KILO if self._best else None
        self._clock.note(profit, None, self._iterations, last=last)
        return profit
