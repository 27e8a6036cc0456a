"""Branch and bound as a method: the search for plans, and the search for the limits that leave none."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from pyomo.core import ConcreteModel

from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.model.slacks import SLOT_LIMITS, build_least_slack, slack_amounts
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.schedules.rules import broken_schedule, workable_own_plan
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.branch_and_bound.tree import PATIENCE, SOLVER, BranchAndBound
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Relaxed, Request, Shortfall, loader, relaxed_from
from gdp_furnaces.solvers.states import schedule_of

_SLACK_GAP = 0.02  # the least slack is wanted only roughly
_TRACE = 1e-5  # kt


class TreeSearch:
    """Branch and bound on the `calendar` formulation. `model` is that formulation, if it is already built."""

    def __init__(self, problem: Problem, model: ConcreteModel | None = None) -> None:
        self._problem, self._model = problem, model

    @cached_property
    def _nlp(self) -> CalendarNlp:
        """The model with every decoke free, since a search fixes decokes by their bounds."""
        return CalendarNlp(build_calendar(self._problem, {}) if self._model is None else self._model)

    def relax(self, clock: Clock) -> Relaxed:
        nlp = self._nlp
        return relaxed_from(nlp.model, nlp.program, nlp.solve(nlp.program.bounds, clock, None, "node"))

    def solve(self, request: Request, clock: Clock) -> Found:
        if request.after and len(request.fixed) == len(self._problem.furnaces):
            return self._at(request.fixed, clock)
        if request.after:
            return BranchAndBound(self._nlp, request.fixed, clock, request.gap).run()
        problem, own = self._problem, workable_own_plan(self._problem)
        start = {} if request.start is None else schedule_of(problem, request.start.states)
        seeds = [each for each in (start, own) if each and not broken_schedule(problem, each)]
        return self.search(request, clock, seeds)

    def _at(self, schedule: Schedule, clock: Clock) -> Found:
        """Solve the one NLP that a whole schedule leaves."""
        nlp = self._nlp
        plan = nlp.solve(nlp.keeping(schedule), clock)
        if not plan.solved:
            closed = plan.outcome == "infeasible"
            return Found("search closed" if closed else clock.stop or "search incomplete", SOLVER)
        profit = plan.objective * KILO
        return Found("search closed", SOLVER, profit, profit, 1, load=loader(nlp.model, nlp.program, plan.x))

    def search(
        self,
        request: Request,
        clock: Clock,
        seeds: Sequence[Schedule],
        patience: float | None = None,
        beaten_usd: float = 0.0,
    ) -> Found:
        """Search from these seeds. `BranchAndBound` says what `patience` and `beaten_usd` do."""
        shortfalls: list[Shortfall] = []

        def hopeless() -> bool:
            shortfalls.append(self._least_slack(request.fixed, clock))
            return bool(shortfalls[0].slacks) and shortfalls[0].certain

        tree = BranchAndBound(self._nlp, request.fixed, clock, request.gap, beaten_usd)
        found = tree.run(seeds=seeds, patience=patience, hopeless=hopeless)
        if found.load or clock.stop:
            return found
        return replace(
            found, shortfall=shortfalls[0] if shortfalls else self._least_slack(request.fixed, clock)
        )

    def _least_slack(self, fixed: Schedule, outer: Clock) -> Shortfall:
        """Find the schedule that breaks the plant's limits least."""
        clock = Clock(outer.remaining)  # a clock of its own, since what this search notes are no profits
        with clock.catching_ctrl_c():
            slots = not self._nlp.stretches.admit_a_schedule(self._nlp.keeping(fixed), clock)
            soft = CalendarNlp(build_least_slack(self._problem, fixed, slots))
            found = BranchAndBound(soft, {}, clock, _SLACK_GAP).run(patience=PATIENCE / 10)
        outer.interrupted |= clock.interrupted
        if not found.load:
            return Shortfall({}, False)
        model = found.load()
        amounts = slack_amounts(model, {at: slack.value for at, slack in model.slack.items()})
        slacks = {at: n for at, n in amounts.items() if n > (0.5 if at.limit in SLOT_LIMITS else _TRACE)}
        return Shortfall(slacks, slots or found.status == "search closed")
