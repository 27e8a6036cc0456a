"""From the answer of a search to an audited result."""

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Case
from gdp_furnaces.jobs.stages.diagnosis import no_plan_error
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.model.paper.big_m import too_small
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.results.solution import Result
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found


def result_of(
    case: Case, problem: Problem, formulation: str, found: Found, fixed: Schedule, clock: Clock
) -> Result:
    """Return the audited plan that a search found, or raise the error that says why there is none."""
    small_big_ms = tuple(too_small(problem)) if formulation == "paper" else ()
    if found.load is None or found.profit_usd is None:
        raise no_plan_error(case, problem, found, fixed, clock, small_big_ms)
    seconds = clock.seconds
    plan = read_plan(found.load(), problem)
    move_cost = plan.profit_usd - found.profit_usd if problem.move_cost else 0
    audit = audit_plan(case, plan)
    all_given = len(fixed) == len(problem.furnaces) and found.status in ("search closed", "proven")
    return Result(
        case=case,
        plan=plan,
        audit=audit,
        status="audit failed" if not audit.passed else "schedule fixed" if all_given else found.status,
        formulation=formulation,
        solver=found.solver,
        search_bound_usd=found.bound_usd and found.bound_usd + move_cost,
        seconds=seconds,
        iterations=found.iterations,
        history=tuple(clock.history),
        fixed=fixed,
        warnings=(*small_big_ms, *found.warnings),
    )
