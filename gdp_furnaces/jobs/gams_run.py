"""Brings back a run that a user made in GAMS: checks it, and solves its schedule here."""

from dataclasses import replace
from pathlib import Path

from gdp_furnaces import options
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import PlanningError
from gdp_furnaces.gams.data import check_covered
from gdp_furnaces.gams.solution import GamsSolution
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.jobs.stages.verification import equation_residuals
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.checks import AUDIT_TOLERANCE
from gdp_furnaces.results.comparison import GamsRun


def gams_run(case: Case, path: Path, time_limit: float) -> GamsRun:
    """Raises InputError unless the file holds a whole solution of this case, or at least a schedule."""
    options.check_limits(time_limit)
    check_covered(case, "So no run of it can be compared. Leave out --gams.")
    solution, problem = GamsSolution(case, path), resolve(case)
    paper = build_paper(problem, {})
    stated = None if solution.profit_k_usd is None else solution.profit_k_usd * KILO
    run = GamsRun(path.name, solution.schedule, solution.same_inputs, stated)
    if solution.put_into(paper):
        plan = read_plan(paper, problem)
        run = replace(run, plan=plan, equations=equation_residuals(paper), audit=audit_plan(case, plan))
        if stated is not None and abs(stated - plan.profit_usd) > AUDIT_TOLERANCE * max(abs(stated), KILO):
            solution.warnings.append(
                f"The GAMS run states a profit of {stated:,.0f} $, and its levels earn "
                f"{plan.profit_usd:,.0f} $ at the workbook's prices. The report gives the second."
            )
    run = replace(run, warnings=tuple(solution.warnings))
    try:
        here = solve(case, schedule=run.schedule, time_limit=time_limit, verify=False, advise=False)
    except PlanningError as error:
        return replace(run, problem=" ".join(error.problems))
    if not here.audit.passed:
        return replace(run, problem="The plan that was found for it failed its audit.")
    return replace(run, here=here)
