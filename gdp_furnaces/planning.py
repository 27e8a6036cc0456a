from gdp_furnaces.case.schedules import checked_schedule
from gdp_furnaces.model.calendar import build_calendar
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.solvers.branch_and_bound import BranchAndBound
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.results import Result, Audit
from gdp_furnaces.errors import InfeasibleError
import pandas as pd

def solve(case, schedule=None, verify=False, advise=False, time_limit=None, gap=1e-5, progress=None):
    clock = Clock(time_limit, progress)
    fixed = checked_schedule(case, schedule)
    m = build_calendar(case, fixed)
    found = BranchAndBound(m, case, clock, gap).run()
    if found.profit_usd is None:
        raise InfeasibleError("no plan")
    seconds = clock.seconds
    plan = read_plan(m, case)
    try:
        from gdp_furnaces.audit import audit_plan
        audit = audit_plan(case, plan)
    except ImportError:
        audit = None
    return Result(case, plan, audit, found.status, "calendar", found.solver, found.bound_usd, seconds, found.iterations, tuple(clock.history), fixed)
