"""One scenario against the base plan, solved so that its difference comes from the plant and not the search.

1. The base plan's decokes are kept, with the scenario's moves, and only the operation is solved.
2. The search replans, starting from that plan. The scenario gets the better of the two.
3. The scenario's plan is tried in the base, which takes it if it is better there too.
"""

from dataclasses import replace
from typing import NamedTuple

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.case.holds import Hold
from gdp_furnaces.case.scenarios.changes import apply_scenario, moves_of, parameter_key
from gdp_furnaces.case.scenarios.moves import with_moves
from gdp_furnaces.errors import InfeasibleError, InputError, NoPlanError
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.extrapolation import beyond_fit
from gdp_furnaces.jobs.stages.odd_plans import oddities
from gdp_furnaces.jobs.stages.operating_rules import with_operating_rules
from gdp_furnaces.jobs.stages.search import result_of
from gdp_furnaces.jobs.stages.slips import obstacle_of
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.results.solution import Result
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import best_method
from gdp_furnaces.solvers.states import timetable_of
from gdp_furnaces.startup import one_thread

_CENT = 0.01
_FIRST_PLAN = 1.0  # the gap at which a search stops as soon as it has a plan


class Answer(NamedTuple):
    """A scenario's best plan, and what goes with it."""

    result: Result
    kept_usd: float | None  # the profit with the base plan's decokes
    why_not_kept: str | None
    in_base: Plan | None = None  # the scenario's schedule, operated in the base


def what_if(
    case: Case, name: str, base: Result | None, time_limit: float, gap: float, earlier: Result | None = None
) -> Answer:
    """Solve a scenario. `earlier` is its result against a base plan that has since been bettered."""
    clock = Clock(time_limit)
    changed, schedule = _changed(case, name, base)
    if base is None or schedule is None:
        why: str | None = "Base has no plan" if base is None else "the scenario has another time step"
        return Answer(solve(changed, time_limit=time_limit, gap=gap, verify=False, advise=False), None, why)

    kept, why = _operated(changed, schedule, base.plan, time_limit / 2, gap)
    if earlier and not moves_of(case, name):
        result = earlier
    else:
        left, start = max(clock.remaining, time_limit / 2), kept or base.plan
        try:
            result = solve(changed, time_limit=left, gap=gap, verify=False, advise=False, start=start)
        except NoPlanError as error:
            if kept is None:
                raise
            warning = f"The scenario was not replanned, so it keeps Base's decokes. {error.problems[0]}"
            unsearched = replace(base, case=changed, search_bound_usd=None, warnings=(warning,), forced=())
            result = with_plan(replace(unsearched, status="schedule fixed"), kept)
    if kept and kept.profit_usd > result.profit_usd:
        result = with_plan(result, kept)
    in_base = None
    if not earlier and result.audit.passed:
        in_base, _ = _operated(base.case, result.schedule, result.plan, time_limit / 2, _FIRST_PLAN)
    return Answer(result, kept.profit_usd if kept else None, why, in_base)


def _changed(case: Case, name: str, base: Result | None) -> tuple[Case, Schedule | None]:
    """Return a scenario's case, and the base plan's schedule with its moves if it has the same time step."""
    keys = (parameter_key(line.parameter) for line in case.scenarios if line.scenario == name)
    # Where a limit forced short notice on the base, the scenario may use it too, unless it is about notice.
    if base and not any(key.endswith(Hold._fields) for key in keys):
        case = base.case
    changed = apply_scenario(case, name)
    moves = moves_of(case, name)
    if base and changed.step_days == case.step_days:
        return with_moves(changed, moves, base.schedule)
    if moves:
        raise InputError("A decoke can be moved only if Base has a plan, and the same Time step.")
    return changed, None


@one_thread()
def _operated(
    case: Case, schedule: Schedule, like: Plan, time_limit: float, gap: float
) -> tuple[Plan | None, str | None]:
    """Return the best plan found with this schedule, or else why there is none.

    `like` is a plan of a similar case. If it passes this case's audit as it stands, it competes too, so
    that a poorer local optimum cannot make an eased limit look like a loss.
    """
    problem, clock = resolve(case), Clock(time_limit)
    if broken := rules.first_broken_rule(problem, schedule):
        return None, broken
    plans = [like] if like.schedule == schedule and audit_plan(case, like).passed else []
    request = Request(schedule, gap, start=timetable_of(problem, like))
    try:
        with clock.enforced():
            check_workable(problem, schedule)
            found = best_method(problem).solve(request, clock)
    except (InfeasibleError, NoPlanError) as error:
        why = error.problems[0].partition(". ")[0].rstrip(".")
    else:
        why = "their plan failed its audit" if found.load else obstacle_of(problem, found, clock)
        if found.load:
            solved = result_of(case, problem, "calendar", found, schedule, clock)
            solved = with_operating_rules(solved, problem, found, time_limit, price=False)
            plans += [solved.plan] if solved.audit.passed else []
    return (max(plans, key=lambda plan: plan.profit_usd), None) if plans else (None, why)


def bettered(base: Result, plans: list[Plan]) -> Result:
    """Return the base with the best of the scenarios' plans, if that is better, net of the cost of moves."""
    problem = resolve(base.case)

    def worth(plan: Plan) -> float:
        return plan.profit_usd - rules.move_cost_usd(problem, plan.schedule)

    best = max(plans, key=worth, default=base.plan)
    return with_plan(base, best) if worth(best) > worth(base.plan) + _CENT else base


def with_plan(result: Result, plan: Plan) -> Result:
    """Return a search's result with another plan of the same case. A bound that this beats is dropped."""
    case, problem = result.case, resolve(result.case)

    def remarks(each: Plan) -> list[str]:
        return [*oddities(problem, each, {}), *beyond_fit(case, each)]

    outdated, bound, status = remarks(result.plan), result.search_bound_usd, result.status
    warnings = (*(each for each in result.warnings if each not in outdated), *remarks(plan))
    if bound is not None:
        bound += rules.move_cost_usd(problem, plan.schedule) - rules.move_cost_usd(problem, result.schedule)
        bound = max(bound, plan.profit_usd) if plan.profit_usd <= bound + _CENT else None
    if status == "audit failed" or (bound is None and status in ("search closed", "proven")):
        status = "heuristic stop"
    audit = audit_plan(case, plan)
    return replace(result, plan=plan, audit=audit, status=status, search_bound_usd=bound, warnings=warnings)
