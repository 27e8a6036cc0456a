"""The audit's replay of a schedule against the rules that the model is built from."""

import random
from datetime import date

import pandas as pd
import pytest

from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.replay import ScheduleReplay
from gdp_furnaces.audit.rules import schedule_checks
from gdp_furnaces.examples.catalogue import case1, case2
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules import rules
from tests.audit.daily_plant import with_dated
from tests.plants import every_schedule, random_plant, small_plant, with_furnace, with_settings


def failed_checks(case, schedule):
    """On a furnace table from the model's own timeline, so that the two are compared too."""
    problem = resolve(case)
    rows = {
        (furnace.name, week.step): (week.state, week.roughness, week.age, 0.0)
        for furnace in problem.furnaces
        for stretch in rules.path(problem, furnace, schedule[furnace.name])
        for week in stretch.steps
    }
    furnaces = pd.DataFrame(rows.values(), list(rows), ["state", "roughness", "age_weeks", "load_t"])
    figures = Figures(case, Plan(schedule, 0.0, furnaces, *[pd.DataFrame()] * 4))
    checks = schedule_checks(case, ScheduleReplay(case, schedule, figures), figures)
    return [check.name for check in checks if not check.row()["passed"]]


@pytest.mark.parametrize("policy", ["cyclic", "free"])
def test_both_admit_the_same_schedules(policy):
    verdicts = set()
    for seed in range(12):
        case, draw = random_plant(seed, policy), random.Random(seed)
        admitted = every_schedule(case)
        for _ in range(8):
            schedule = dict(draw.choice(admitted or [{"H1": (2, 5), "H2": (1, 4)}]))
            if draw.random() < 0.6:
                count = 2 if policy == "cyclic" else draw.randint(0, 2)
                schedule[draw.choice(["H1", "H2"])] = tuple(sorted(draw.sample(case.week_numbers, count)))
            assert (not failed_checks(case, schedule)) == (schedule in admitted), (seed, schedule)
            verdicts.add(schedule in admitted)
    assert verdicts == {True, False}


def random_days(draw):
    case = with_settings(
        small_plant(2, 2, "free"),
        time_step="day",
        start_date=date(2027, 1, 4),
        frozen_days=draw.randint(0, 3),
    )
    case = with_furnace(case, None, cleanup_days=draw.randint(1, 3), longest_run_weeks=draw.choice([None, 2]))
    case = with_furnace(case, "H2", cleanup_days_left=draw.choice([None, 1]))
    case = with_dated(case, "own plan", draw.randint(2, 5), furnace="H1")
    first, kind = draw.randint(1, 12), draw.choice(["pinned", "forbidden", "outage", "crew"])
    case = with_furnace(case, draw.choice(["H1", "H2"]), notice_days=draw.choice([None, 3, 6]))
    return with_dated(case, kind, first, first + 3, amount=0 if kind == "crew" else None)


def test_both_admit_the_same_schedules_by_the_day():
    verdicts = set()
    for seed in range(80):
        draw = random.Random(seed)
        case = random_days(draw)
        schedule = {"H1": draw.choice([(), (2,), (3,), (3, 12)]), "H2": (draw.randint(2, 14),)}
        problem = resolve(case)
        broken = [rule for f in problem.furnaces for rule in rules.broken_rules(problem, f, schedule[f.name])]
        broken += rules.broken_plant_rules(problem, schedule)
        assert bool(failed_checks(case, schedule)) == bool(broken), (seed, broken)
        verdicts.add(bool(broken))
    assert verdicts == {True, False}


def test_both_refuse_to_drop_a_frozen_decoke():
    case = with_settings(
        small_plant(1, 1, "free"), time_step="day", start_date=date(2027, 1, 4), frozen_days=3
    )
    case = with_dated(with_furnace(case, None, cleanup_days=1), "own plan", 2, furnace="H1")
    for starts, kept in (((2,), True), ((), False)):
        assert rules.broken_schedule(resolve(case), {"H1": starts}) != kept
        assert bool(failed_checks(case, {"H1": starts})) != kept


@pytest.mark.parametrize("example", [case1, case2])
def test_the_published_schedules_keep_the_rules(example):
    case = example()
    assert failed_checks(case, case.schedule_of("published")) == []
