"""The methods that give a plan in a named formulation, with a bound from the best search."""

from dataclasses import replace
from functools import cached_property

from pyomo.core import ConcreteModel

from gdp_furnaces.errors import PlanningError
from gdp_furnaces.model import formulations
from gdp_furnaces.model.extension import blamed_on_extension, keeps_extension
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.checks import same_profit
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Method, Relaxed, Request, loader
from gdp_furnaces.solvers.outer_approximation.method import OuterApproximation
from gdp_furnaces.solvers.transfer import Decisions, solve_with

_FAR = 1e-3  # of the profit. A plan that is further below its bound draws a warning
_LAST_SECONDS = 3.0  # for the named formulation's NLP, if the search has used up the time


class _InFormulation:
    """A named formulation, and the best search, which `search` runs on the `calendar` formulation."""

    def __init__(self, problem: Problem, formulation: str, fixed: Schedule, search: Method) -> None:
        self._problem, self._name, self._fixed, self._search = problem, formulation, fixed, search

    @cached_property
    def _model(self) -> ConcreteModel:
        return formulations.build(self._problem, self._name, self._fixed, disjunctive=True)

    @cached_property
    def _alone(self) -> OuterApproximation:
        method = OuterApproximation(self._problem, self._model)
        with blamed_on_extension(self._problem, "The solvers cannot read what `extend` added"):
            _ = method.program
        return method

    def relax(self, clock: Clock) -> Relaxed:
        return self._alone.relax(clock)

    def _with_bound(self, found: Found, searched: Found, gap: float) -> Found:
        """Give a plan the best search's bound, unless the plan beats that, and warn if it is far below."""
        profit, bound = found.profit_usd, searched.bound_usd
        if profit is None or bound is None or (profit > bound and not same_profit(profit, bound)):
            return found
        below, warnings = max(bound - profit, 0.0), found.warnings
        share = below / max(abs(profit), 1.0)
        if share > _FAR:
            warnings += (
                f"Outer approximation on {self._name} ended {below:,.0f} $ ({share:.2%}) below the bound. "
                + self._remedy(profit, searched),
            )
        status = "search closed" if share <= gap and found.status == "heuristic stop" else found.status
        return replace(found, status=status, bound_usd=profit + below, warnings=warnings)

    def _remedy(self, profit: float, searched: Found) -> str:
        if self._problem.extension:
            return "That bound may leave out the added constraints, so a better plan need not exist."
        if (
            searched.profit_usd is None
            or searched.profit_usd < profit
            or same_profit(searched.profit_usd, profit)
        ):
            return "The default method found no better plan in a short search, so the bound may be loose."
        return (
            "That is due to the algorithm, and not to the formulation: the default method (--method auto) "
            f"finds a plan that earns at least {searched.profit_usd - profit:,.0f} $ more."
        )


class Alone(_InFormulation):
    """Outer approximation finds the plan by itself. The best search then adds its bound, and nothing else."""

    def solve(self, request: Request, clock: Clock) -> Found:
        found = self._alone.solve(request, clock)
        if found.load is None or found.bound_usd is not None or clock.stop:
            return found
        quiet = Clock(clock.remaining)  # a clock of its own, since what it notes are not this search's plans
        try:
            with quiet.enforced():
                searched = self._search.solve(Request(request.fixed, _FAR / 2), quiet)
        except PlanningError:  # the plan stands without a bound
            searched = Found("search incomplete", "")
        found = self._with_bound(found, searched, request.gap)
        account = f"Outer approximation found this plan in the {self._name} formulation alone."
        if found.bound_usd is not None:
            account += f" The bound comes from {searched.solver}, in the calendar formulation."
        return replace(found, account=account)


class Assisted(_InFormulation):
    """The best search finds the schedule and the bound, and the named formulation is solved at that schedule.

    Where the formulation does not admit that schedule, outer approximation searches it from there. With
    `unless_kept`, the search's own plan is the answer if it keeps the added constraints. With `unseen`, the
    search has not seen them, since they have discrete choices or names that only the formulation has.
    """

    def __init__(
        self,
        problem: Problem,
        formulation: str,
        fixed: Schedule,
        search: Method,
        unless_kept: bool = False,
        unseen: bool = False,
    ) -> None:
        super().__init__(problem, formulation, fixed, search)
        self._unless_kept, self._unseen = unless_kept, unseen

    def solve(self, request: Request, clock: Clock) -> Found:
        if not self._unless_kept:
            _ = self._alone  # built first, since the search may take all the time that is left
        searched = self._search.solve(request, clock)
        if searched.load is None:
            hindered = self._problem.extension and not self._unseen and searched.status != "search closed"
            return self._searched_again(request, searched, [], clock) if hindered else searched
        model = searched.load()
        kept = not self._unseen and keeps_extension(model)
        if kept and self._unless_kept:
            return replace(searched, formulation="calendar")
        plan = Decisions.held_by(model, self._problem)
        if kept and (found := self._at_schedule(searched, plan, clock)):
            return found
        return self._searched_again(request, searched, [plan.schedule], clock)

    def _at_schedule(self, searched: Found, plan: Decisions, clock: Clock) -> Found | None:
        """Solve the named formulation with the search's decisions, or return None if it has no such plan."""
        program, last = self._alone.program, Clock(max(clock.remaining, _LAST_SECONDS))
        with last.catching_ctrl_c():
            last.interrupted = False  # an earlier Ctrl-C was meant for the search
            solution = solve_with(self._model, program, plan, last)
        if solution.outcome == "stopped":
            warning = f"No time was left to solve {self._name}, so this plan is the calendar formulation's."
            return replace(searched, formulation="calendar", warnings=(*searched.warnings, warning))
        if not solution.solved:
            return None
        profit, bound, status = solution.objective * KILO, searched.bound_usd, searched.status
        account = (
            f"The schedule{' and the bound come' if bound else ' comes'} from {searched.solver}, in the "
            f"calendar formulation. The plan is the {self._name} formulation's, solved at that schedule."
        )
        warnings = searched.warnings
        if not same_profit(profit, plan.objective_usd):
            warnings += (
                f"At this schedule {self._name} earns {profit - plan.objective_usd:+,.2f} $ against the "
                "search's own plan. The model is nonconvex, and the two are at different local optima.",
            )
            status = "heuristic stop" if status == "search closed" else status
            bound = bound if bound and bound >= profit else None
        return replace(
            searched,
            status=status,
            solver=f"{searched.solver}, then Ipopt on {self._name}",
            profit_usd=profit,
            bound_usd=bound and max(bound, profit),
            warnings=warnings,
            load=loader(self._model, program, solution.x),
            account=account,
        )

    def _searched_again(
        self, request: Request, searched: Found, seeds: list[Schedule], clock: Clock
    ) -> Found:
        clock.forget_plans()
        found = self._with_bound(self._alone.search(request, clock, seeds), searched, request.gap)
        why = (
            "The default search could not keep the added constraints"
            if self._problem.extension
            else f"The {self._name} formulation has no plan at the default search's schedule"
        )
        account = f"{why}, so outer approximation found this plan in the {self._name} formulation."
        if found.bound_usd is not None:
            account += f" The bound comes from {searched.solver}, in the calendar formulation."
        return replace(found, formulation=self._name, account=account)
