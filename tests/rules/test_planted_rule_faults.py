"""A plan that keeps every operating rule passes the audit, and fails it once any one rule is tightened."""

from dataclasses import replace

import pytest

from gdp_furnaces import solve
from gdp_furnaces.audit import audit_plan
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_plant, with_product, with_settings
from tests.rules.ruled_plant import SCHEDULE, ruled_plan, ruled_plant

CASE = ruled_plant()
HULL_ALONE = {"formulation": "hull", "method": "oa", "schedule": SCHEDULE, "advise": False}


def amended(kind, /, **changes):
    return replace(CASE, events=tuple(replace(e, **changes) if e.kind == kind else e for e in CASE.events))


def on_one_drum():
    case = with_settings(with_furnace(CASE, None, drum="North"), decoke_spacing_days=None)
    return with_furnace(case, "F-103", cleanup_days=5, drum=" north")


FAULTS = [
    ("Load step", with_furnace(CASE, "F-103", max_load_step=0.0499), "F-103"),
    ("Load step", with_furnace(CASE, "F-102", yesterday_load_t=5990.0), "F-102, day 1"),
    ("Conversion step", with_furnace(CASE, "F-102", max_conversion_step=0.0099), "F-102"),
    ("Conversion step", with_furnace(CASE, "F-101", yesterday_conversion=0.6), "F-101, day 1"),
    ("First day's load", with_furnace(CASE, "F-103", first_day_load=0.799), "F-103, day 6"),
    ("First day's load", with_furnace(CASE, "F-101", yesterday_load_t=0.0), "F-101, day 1"),
    ("TMT margin", with_furnace(CASE, "F-103", tmt_margin_k=5.1), "F-103"),
    ("Fresh feed step", with_plant(CASE, max_feed_step=0.0399), "day"),
    ("Fresh feed step", with_plant(CASE, yesterday_feed_t=11_990.0), "day 1"),
    ("Contract share", with_product(CASE, "ethylene", least_delivery_share=0.99), "ethylene, day"),
    ("Decoke weekdays", with_settings(CASE, decoke_weekdays="Fri-Wed"), "F-103, day 4"),
    ("Decoke drums and spacing", with_settings(CASE, decoke_spacing_days=3), "F-102 after F-103, day 8"),
    ("Decoke drums and spacing", on_one_drum(), "F-102 after F-103, day 8"),
    ("Derated load", amended("derate", amount=0.849), "F-101, day"),
    ("No decoke in a retube", with_dated(CASE, "retube", 5, furnace="F-103"), "F-103, day 5"),
    ("No feed in an outage", with_dated(CASE, "retube", 1, furnace="F-103"), "F-103, day 1"),
    ("States follow the schedule", amended("pinned", amount=4.0), "F-102, day 11"),
    ("Roughness follows the schedule", amended("retube", amount=51.0), "F-101, day 14"),
    ("Roughness follows the schedule", amended("retube", kind="outage", amount=None), "F-101"),
]


def test_the_plan_keeps_every_rule():
    audit = audit_plan(CASE, ruled_plan())
    assert audit.passed and audit.max_residual < 1e-6


def test_the_disjunctions_give_the_same_plan():
    plan = solve(with_settings(CASE, steadiness_share=0.0), **HULL_ALONE).plan
    assert audit_plan(CASE, plan).passed
    assert plan.profit_usd == pytest.approx(ruled_plan().profit_usd, abs=1)


@pytest.mark.parametrize(("check", "case", "where"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_a_tightened_rule_fails_its_check(check, case, where):
    row = audit_plan(case, ruled_plan()).checks.set_index("check").loc[check]
    assert not row["passed"] and where in row["where"]
