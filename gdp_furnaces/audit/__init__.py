"""The audit, which rechecks a plan in plain NumPy from the case alone.

It shares no equation with the model.
"""

import numpy as np
import pandas as pd

from gdp_furnaces.audit.feeds import feed_checks
from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.furnaces import furnace_checks
from gdp_furnaces.audit.ledger import money_checks, tank_checks
from gdp_furnaces.audit.plant_rules import plant_rule_checks
from gdp_furnaces.audit.replay import ScheduleReplay
from gdp_furnaces.audit.rules import schedule_checks
from gdp_furnaces.audit.train import capacity_checks, header_checks, train_checks
from gdp_furnaces.case.data import Case
from gdp_furnaces.plan import Plan
from gdp_furnaces.results.checks import Audit

__all__ = ["audit_plan"]


def audit_plan(case: Case, plan: Plan) -> Audit:
    """Recompute a plan from the case, and return the worst residual of each check.

    A figure that is missing or not a number fails every check that needs it.
    """
    figures = Figures(case, plan)
    with np.errstate(all="ignore"):
        replay = ScheduleReplay(case, plan.schedule, figures)
        checks = [
            figures.completeness(),
            *schedule_checks(case, replay, figures),
            *furnace_checks(case, replay, figures),
            *plant_rule_checks(case, replay, figures),
            *feed_checks(case, replay, figures),
            *header_checks(case, replay, figures),
            *train_checks(case, replay, figures),
            *capacity_checks(case, figures),
            *tank_checks(case, figures),
            *money_checks(case, replay, figures),
        ]
    return Audit(pd.DataFrame([check.row() for check in checks]))
