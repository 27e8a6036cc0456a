"""The main job: the best plan, audited, verified and explained."""

import gc
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from functools import partial

from gdp_furnaces import options
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Case, EventKind
from gdp_furnaces.case.schedules import checked_schedule
from gdp_furnaces.jobs.stages import advice
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.extrapolation import beyond_fit
from gdp_furnaces.jobs.stages.extras import with_extra
from gdp_furnaces.jobs.stages.next_best import solve_neighbours, walk_around
from gdp_furnaces.jobs.stages.notice import solve_with_notice
from gdp_furnaces.jobs.stages.odd_plans import oddities
from gdp_furnaces.jobs.stages.operating_rules import with_operating_rules
from gdp_furnaces.jobs.stages.relaxations import Relaxations, relaxations_of
from gdp_furnaces.jobs.stages.search import result_of
from gdp_furnaces.jobs.stages.slips import with_slips
from gdp_furnaces.jobs.stages.verification import verify_again, verify_plan
from gdp_furnaces.model import formulations
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, Schedule, resolve
from gdp_furnaces.problem.data import Extension
from gdp_furnaces.problem.schedules.neighbours import Walk
from gdp_furnaces.problem.schedules.rules import move_cost_usd
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import check_case, warnings_of
from gdp_furnaces.solvers.assisted import Alone, Assisted
from gdp_furnaces.solvers.branch_and_bound import tree
from gdp_furnaces.solvers.branch_and_bound.method import TreeSearch
from gdp_furnaces.solvers.clock import Clock, Progress
from gdp_furnaces.solvers.method import Found, Method, Request
from gdp_furnaces.solvers.methods import (
    best_method,
    for_side_questions,
    method_alone,
    search_can_see_extension,
)
from gdp_furnaces.solvers.outside import OutsideSolver, find_solver
from gdp_furnaces.solvers.states import timetable_of
from gdp_furnaces.startup import one_thread

_ADVICE_SECONDS = 6.0
_LEAST_STEADYING_SECONDS = 3.0  # if the search has used up the time limit
_CENT = 0.01
_RIVALS: tuple[EventKind, ...] = ("own plan", "published")
_LEAST_SIDE_SECONDS = 2.0  # for the neighbours and for the slips, if the search has used up the time limit
_OA_ON_HULL = "Under the free policy outer approximation cannot search calendar, so it searched hull."
_STEADIED = " Its operation was then steadied at the same states, in the model that has them as given."
_UNSEEN = (
    "What `extend` added has discrete choices, or names that only some formulations have. So the advice, the "
    "steadying and the verification, which need the other formulations, are left out."
)


@one_thread()
def solve(
    case: Case,
    *,
    formulation: str = "calendar",
    method: str = "auto",
    extend: Extension | None = None,
    schedule: Mapping[str, Iterable[int | date]] | str | None = None,
    time_limit: float = options.TIME_LIMIT,
    gap: float = options.GAP,
    solver: str | None = None,
    verify: bool = True,
    advise: bool = True,
    progress: Progress | None = None,
    input_warnings: tuple[str, ...] | None = None,
    start: Plan | None = None,
) -> Result:
    """Return the best plan found. `schedule` fixes the decokes of the furnaces that it names.

    With the `method` "auto" the best search finds the schedule, at which the named formulation is solved.
    With "oa", outer approximation solves that formulation alone. `extend` is a function that adds constraints
    to the Pyomo model, before any reformulation.

    `time_limit` is on the build and the search, in seconds. `verify` and `advise` add those parts of the
    report. `start` is a plan of a similar case, with the same furnaces and time steps, for the search to
    start from. Raises InputError, InfeasibleError or NoPlanError.
    """
    check_case(case)
    options.check_formulations([formulation], case)
    options.check_method(method, solver)
    options.check_extend(extend)
    options.check_limits(time_limit, gap)
    fixed = checked_schedule(case, schedule)
    if solver:
        find_solver(solver)
        if formulation == "calendar" and not resolve(case).listable:  # its schedules cannot be written out
            formulation = "hull"
    notes: tuple[str, ...] = ()
    if method == "oa" and formulation == "calendar" and case.settings.policy != "cyclic":
        formulation, notes = "hull", (_OA_ON_HULL,)

    clock = Clock(time_limit, progress)

    @clock.catching_ctrl_c()
    def planned(case: Case) -> Result:
        problem = replace(resolve(case), extension=extend)
        with relaxations_of(case, extend) if verify else nullcontext() as relaxations:
            with clock.enforced():
                check_workable(problem, fixed)
                seen = search_can_see_extension(problem)
                best = best_method(problem if seen else replace(problem, extension=None))
                chosen = _method(problem, formulation, method, solver, fixed, best, seen)
                timetable = timetable_of(problem, start) if start else None
                found = chosen.solve(Request(fixed, gap, start=timetable), clock)
                result = result_of(case, problem, formulation, found, fixed, clock)
            if not seen:
                result = replace(result, warnings=(*result.warnings, _UNSEEN))
            if advise and seen and not clock.interrupted:
                adopt, best = chosen is best, for_side_questions(problem, best)
                walk = walk_around(problem, result.plan, fixed, found)
                seconds = max(clock.remaining, _LEAST_SIDE_SECONDS)
                stage = partial(_with_neighbours, result, problem, walk, best, found, seconds, gap, adopt)
                result = with_extra(result, "search of the neighbouring schedules", stage, seconds)
                stage = partial(_with_advice, result, problem, walk, best, found, clock, gap, adopt)
                result = with_extra(result, "advice", stage, _ADVICE_SECONDS)
                seconds = max(clock.remaining, _LEAST_SIDE_SECONDS)
                stage = partial(with_slips, result, problem, best, found, seconds)
                result = with_extra(result, "cost of moving a decoke", stage, seconds)
                del stage
            if (problem.steadiness or problem.has_operating_rules) and seen and not clock.interrupted:
                seconds = max(clock.remaining, _LEAST_STEADYING_SECONDS)
                stage = partial(with_operating_rules, result, problem, found, seconds, advise)
                result = with_extra(result, "steadying of the plan", stage, seconds)
                del stage
            if relaxations and seen:
                del best, chosen, found  # their models are large, and the paper's is built next
                gc.collect()
                stage = partial(_verified, result, problem, relaxations, clock, gap)
                result = with_extra(result, "verification", stage)
        warnings = (
            *warnings_of(case, input_warnings),
            *notes,
            *result.warnings,
            *oddities(problem, result.plan, fixed),
            *beyond_fit(case, result.plan),
        )
        account = result.account + (_STEADIED if result.account and result.steadiness_usd else "")
        return replace(result, warnings=warnings, method=method, account=account)

    return solve_with_notice(case, fixed, planned, clock)


def _method(
    problem: Problem,
    formulation: str,
    method: str,
    solver: str | None,
    fixed: Schedule,
    best: Method,
    seen: bool,
) -> Method:
    """Return the method that the caller's choices name. `seen` is whether `best` has any added rows."""
    if solver:
        return OutsideSolver(formulations.build(problem, formulation, fixed), solver)
    if method == "oa":
        return Alone(problem, formulation, fixed, best)
    if formulation == "calendar" and problem.extension:
        return Assisted(problem, "hull", fixed, best, unless_kept=True, unseen=not seen)
    if formulation == "calendar":
        return best
    if len(fixed) == len(problem.furnaces) and problem.listable:  # nothing is left to search
        return method_alone(problem, formulation, formulations.build(problem, formulation, fixed))
    return Assisted(problem, formulation, fixed, best, unseen=not seen)


def _with_neighbours(
    result: Result,
    problem: Problem,
    walk: Walk,
    best: Method,
    found: Found,
    seconds: float,
    gap: float,
    adopt: bool,
) -> Result:
    """Solve the schedules near the plan's. With `adopt`, one that is better is taken."""
    clock = Clock(seconds)
    with clock.catching_ctrl_c():
        better = solve_neighbours(problem, result.plan, walk, best, found, clock)
        if adopt and better and audit_plan(result.case, better).passed:
            return _adopted(result, problem, better, "solving the neighbouring schedules", clock, gap)
    return result


def _with_advice(
    result: Result,
    problem: Problem,
    walk: Walk,
    best: Method,
    found: Found,
    outer: Clock,
    gap: float,
    adopt: bool,
) -> Result:
    """Add the advice and the workbook's own schedules. With `adopt`, one of those that is better is taken."""
    clock = Clock(_ADVICE_SECONDS)
    with clock.catching_ctrl_c():
        rivals = {}
        for kind in _RIVALS:
            if not (given := result.case.schedule_of(kind)):
                continue
            rivals[kind], other = advice.rival(problem, best, Request(given, gap, after=found), clock)
            earned = rivals[kind].profit_usd
            if adopt and other and other.load and earned and earned > result.profit_usd + _CENT:
                plan = read_plan(other.load(), problem)
                if result.fixed.items() <= plan.schedule.items() and audit_plan(result.case, plan).passed:
                    result = _adopted(result, problem, plan, f"solving the {kind} schedule", clock, gap)
        told = advice.advise(problem, result.plan, walk, found, clock)
    outer.interrupted = clock.interrupted
    return replace(result, advice=told, published=rivals.get("published"), own_plan=rivals.get("own plan"))


def _verified(result: Result, problem: Problem, relaxations: Relaxations, clock: Clock, gap: float) -> Result:
    """Add the verification against the paper's formulation, and take a better plan if that finds one."""
    verification = verify_plan(result.case, result.plan, relaxations, clock.interrupted)
    if better := verification.better_plan:
        result = _adopted(result, problem, better, "the verification", clock, gap)
        if result.plan is not better:  # the search went on, and found yet another
            return _verified(result, problem, relaxations, clock, gap)
        verification = verify_again(result.case, result.plan, verification)
    return replace(result, verification=verification)


def _adopted(result: Result, problem: Problem, plan: Plan, source: str, clock: Clock, gap: float) -> Result:
    """Take a better plan that turned up after the search. If it beats the bound, the search goes on."""
    case, bound = result.case, result.search_bound_usd
    result = replace(result, plan=plan, audit=audit_plan(case, plan), slips={})
    if bound is None or plan.profit_usd <= bound + _CENT or result.status == "schedule fixed":
        return replace(result, search_bound_usd=bound and max(bound, plan.profit_usd))
    refuted = (
        f"A better plan turned up in {source}. It earns {plan.profit_usd - bound:,.2f} $ more than the "
        "search's bound, which a local optimum had made too low."
    )
    if result.solver != tree.SOLVER:
        status = "heuristic stop" if result.status in ("search closed", "proven") else result.status
        warning = f"{refuted} So no bound is given."
        return replace(result, status=status, search_bound_usd=None, warnings=(*result.warnings, warning))
    request, beaten_usd = Request(result.fixed, gap), plan.profit_usd - bound
    found = TreeSearch(problem).search(request, clock, [plan.schedule], tree.PATIENCE, beaten_usd)
    to_beat = plan.profit_usd - move_cost_usd(problem, plan.schedule)
    if found.profit_usd is not None and found.profit_usd > to_beat:
        other = result_of(case, problem, "calendar", found, result.fixed, clock)
        result = replace(result, plan=other.plan, audit=other.audit) if other.audit.passed else result
    bound = found.bound_usd and max(
        found.bound_usd + move_cost_usd(problem, result.schedule), result.profit_usd
    )
    warning = f"{refuted} The search went on, with twice that added to each of its bounds."
    return replace(result, status=found.status, search_bound_usd=bound, warnings=(*result.warnings, warning))
