"""From the answer of a search to an audited result."""

from dataclasses import replace

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import InfeasibleError, NoPlanError, PlanningError
from gdp_furnaces.jobs.stages.diagnosis import no_plan_error
from gdp_furnaces.model.extension import added_constraints
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.model.paper.big_m import too_small
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.results.solution import Result
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Request
from gdp_furnaces.solvers.methods import best_method


def result_of(
    case: Case, problem: Problem, formulation: str, found: Found, fixed: Schedule, clock: Clock
) -> Result:
    """Return the audited plan that a search found, or raise the error that says why there is none."""
    small_big_ms = tuple(too_small(problem)) if formulation == "paper" else ()
    if found.load is None or found.profit_usd is None:
        if problem.extension:
            raise _no_extended_plan(case, problem, found, fixed, clock)
        raise no_plan_error(case, problem, found, fixed, clock, small_big_ms)
    seconds = clock.seconds
    model = found.load()
    plan = read_plan(model, problem)
    move_cost = plan.profit_usd - found.profit_usd if problem.move_cost else 0
    audit = audit_plan(case, plan)
    all_given = len(fixed) == len(problem.furnaces) and found.status in ("search closed", "proven")
    return Result(
        case=case,
        plan=plan,
        audit=audit,
        status="audit failed" if not audit.passed else "schedule fixed" if all_given else found.status,
        formulation=found.formulation or formulation,
        solver=found.solver,
        search_bound_usd=found.bound_usd and found.bound_usd + move_cost,
        seconds=seconds,
        iterations=found.iterations,
        history=tuple(clock.history),
        fixed=fixed,
        warnings=(*small_big_ms, *found.warnings),
        account=found.account,
        added=added_constraints(model),
    )


def _no_extended_plan(
    case: Case, problem: Problem, found: Found, fixed: Schedule, clock: Clock
) -> PlanningError:
    """Return the error that says whether the plant or the added constraints leave no plan."""
    if clock.stop:
        return NoPlanError(f"No plan that keeps the added constraints was found ({clock.stop}).")
    plain = replace(problem, extension=None)
    without = best_method(plain).solve(Request(fixed, gap=1.0), Clock(clock.remaining))
    if without.load is None:
        return no_plan_error(case, plain, without, fixed, clock, ())
    cure = "Check their units, which are kt, TJ and k$, or ease them."
    if found.status == "search closed":
        return InfeasibleError(f"The plant has a plan, but none that keeps the added constraints. {cure}")
    return NoPlanError(f"The plant has a plan, but none was found that keeps the added constraints. {cure}")
