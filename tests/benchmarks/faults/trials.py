"""Tiny plants on which a fault shows. The benchmark first checks that each passes with no fault."""

import contextlib
import io
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from gdp_furnaces import solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.jobs.stages.verification import verify_plan
from gdp_furnaces.startup import prepare_process
from tests.audit.daily_plant import daily_plant, plan_of, with_dated
from tests.plants import small_plant, with_furnace, with_product, with_settings, with_week

ROOT = Path(__file__).parents[3]
_NO_RELAXATIONS = SimpleNamespace(extension=None, start_solving=lambda plan: None, results=lambda *_: {})


def _audited(case, plan):
    checks = audit_plan(case, plan).checks
    failed = list(checks.loc[~checks["passed"], "check"])
    return ("audit", "; ".join(failed)) if failed else None


def _verified(case, plan):
    verification = verify_plan(case, plan, _NO_RELAXATIONS, False)
    return (
        None
        if verification.passed
        else ("verification", " ".join(verification.faults + verification.findings))
    )


def _solved(case, **options):
    return case, solve(case, verify=False, advise=False, **options).plan


def _cyclic_plant():
    """Butane stays below its target and gasoline above."""
    case = with_product(small_plant(2, 7), "butane", target_stock_t=400.0, target_penalty_usd_per_t=1.0)
    case = with_product(
        case, "gasoline", start_stock_t=300.0, target_stock_t=0.0, target_penalty_usd_per_t=1.0
    )
    return with_week(case, 4, demand_t={**case.weeks[3].demand_t, "ethylene": 9000.0})


def _fixed(formulation):
    solved = _solved(_cyclic_plant(), schedule="H1=3,6;H2=2,5", formulation=formulation)
    return _audited(*solved) or _verified(*solved)


def _searched():
    case = with_settings(small_plant(2, 7), peak_tolerance=0.0003)
    return _audited(*_solved(case))


def _crew_away():
    """In the week of the best plan's first cleanup."""
    case, plan = _solved(with_settings(small_plant(1, 7), peak_tolerance=0.01))
    return _audited(*_solved(with_week(case, plan.schedule["H1"][0], crew_limit=0)))


def _daily():
    case = with_furnace(daily_plant(), "F-101", cleanup_days_left=1)
    case = with_dated(with_settings(case, move_cost_usd=1e5), "own plan", 2, furnace="F-103")
    return _audited(case, plan_of(case, standby={"F-101": (2, 3), "F-102": (), "F-103": (6, 7)}))


_TRIALS = {
    "calendar": partial(_fixed, "calendar"),
    "hull": partial(_fixed, "hull"),
    "searched": _searched,
    "crew away": _crew_away,
    "daily": _daily,
}


def run(trial):
    prepare_process()
    if trial in _TRIALS:
        return _TRIALS[trial]()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = pytest.main([str(ROOT / trial), "-n0", "-xq", "--tb=no", "-p", "no:cacheprovider"])
    if status == pytest.ExitCode.TESTS_FAILED:
        return "test", printed.getvalue().partition("FAILED ")[2].split()[0]
    assert status == pytest.ExitCode.OK, printed.getvalue()
    return None
