"""The last stage of a plan with operating rules: it is steadied, and the rules are priced."""

from dataclasses import replace

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.jobs.stages.advice import operation_of, run_limits
from gdp_furnaces.model.extension import keeps_extension
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Result, Rival
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.steadiness import steadied

_NOT_STEADIED = (
    "The plan keeps its rules, but was not steadied, so its settings may move where that gains little."
)


def with_operating_rules(
    result: Result, problem: Problem, found: Found, seconds: float, price: bool
) -> Result:
    """Return the result with its plan steadied. With `price`, add what the rules cost at its schedule."""
    if not result.audit.passed:
        return result
    clock = Clock(seconds)
    nlp, best = operation_of(problem, result.plan, found, clock)
    if problem.steadiness:
        steady = best and steadied(nlp, best, clock)
        result = _steady(result, nlp, steady) or replace(result, warnings=(*result.warnings, _NOT_STEADIED))
    if price and problem.has_operating_rules and best and (free := nlp.without_operating_rules(best, clock)):
        gain = (free.objective - best.objective) * KILO
        result = replace(result, rules_cost_usd=max(gain, 0.0) + result.steadiness_usd)
    return result


def _steady(result: Result, nlp: ScheduledNlp, steady: Operated | None) -> Result | None:
    """Return the result with the steady plan, if that passes the audit and keeps within the allowance."""
    if steady is None:
        return None
    model = nlp.load(steady)
    if not keeps_extension(model):
        return None
    plan = read_plan(model, nlp.problem)
    audit, cost = audit_plan(result.case, plan), max(result.profit_usd - plan.profit_usd, 0.0)
    if not audit.passed or cost > 1.01 * nlp.problem.steadiness * abs(result.profit_usd):
        return None

    # The other schedules were not steadied. Charged the same, they still compare with the plan.
    def charged(rival: Rival | None) -> Rival | None:
        if rival is None or rival.profit_usd is None or cost < 1:
            return rival
        note = f"Its profit is less the {cost:,.0f} $ that holding still costs this plan."
        return replace(rival, profit_usd=rival.profit_usd - cost, problems=(*rival.problems, note))

    if advice := result.advice:
        others = advice.next_best.assign(profit_usd=advice.next_best["profit_usd"] - cost)
        runs = run_limits(nlp.problem, plan)  # their peaks have moved
        result = replace(result, advice=replace(advice, next_best=others, run_limits=runs))
    result = replace(result, own_plan=charged(result.own_plan), published=charged(result.published))
    return replace(result, plan=plan, audit=audit, steadiness_usd=cost)
