"""Small plants, cut down from the paper's, that solve in a moment."""

import random
from dataclasses import replace
from itertools import combinations, product

from gdp_furnaces.case.data import Event, Week
from gdp_furnaces.examples.base_plant import base_plant
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules import rules


def small_plant(furnaces=3, weeks=8, policy="cyclic"):
    """Each furnace keeps its share of the paper's feed, so that the plant stays short of it."""
    whole = base_plant("Small plant", [6160.0])
    share = (furnaces - 0.3) / len(whole.furnaces) if furnaces > 1 else 0.13
    coked = [0, 1, 2, 0.1, 1.1, 2.1, 0.2, 1.2]  # weeks since the last cleanup
    return replace(
        whole,
        settings=replace(whole.settings, policy=policy, peak_tolerance=0.0006),
        plant=replace(whole.plant, feed_limit_t=whole.plant.feed_limit_t * share),
        furnaces=tuple(
            replace(
                furnace,
                start_roughness=furnace.clean_roughness + age * furnace.coking_rate,
                max_roughness=0.01 if policy == "cyclic" else 0.003,
            )
            for furnace, age in zip(whole.furnaces[:furnaces], coked, strict=False)
        ),
        weeks=tuple(
            Week(number=week, demand_t={name: t * share for name, t in whole.weeks[0].demand_t.items()})
            for week in range(1, weeks + 1)
        ),
    )


def with_settings(case, **changes):
    return replace(case, settings=replace(case.settings, **changes))


def with_plant(case, **changes):
    return replace(case, plant=replace(case.plant, **changes))


def with_furnace(case, name, **changes):
    """Every furnace, if `name` is None."""
    furnaces = tuple(replace(f, **changes) if name in (None, f.name) else f for f in case.furnaces)
    return replace(case, furnaces=furnaces)


def with_product(case, name, **changes):
    return replace(
        case, products=tuple(replace(p, **changes) if p.name == name else p for p in case.products)
    )


def with_week(case, number, **changes):
    return replace(case, weeks=tuple(replace(w, **changes) if w.number == number else w for w in case.weeks))


def with_event(case, furnace, kind, first, last=None):
    event = Event(furnace=furnace, kind=kind, first_week=first, last_week=last or first)
    return replace(case, events=(*case.events, event))


def random_plant(seed, policy, furnaces=2, weeks=6):
    """With random roughness, rules and events. It may well admit no schedule."""
    draw = random.Random(seed)
    case = with_settings(
        small_plant(furnaces, weeks, policy),
        peak_tolerance=draw.choice([0.00015, 0.0003, 0.0006, 0.0012]),
        crew_limit=draw.choice([1, 1, 2]),
        handover_pace=draw.choice([None, 0.5, 1.0]),
    )
    for furnace in case.furnaces:
        changes = {
            "start_roughness": draw.uniform(0.000642, 0.0016),
            "max_roughness": draw.uniform(0.002, 0.004),
            "cleanup_cost_usd": draw.uniform(0, 3000),
        }
        if policy == "free":
            length = draw.choice([1, 1, 2])
            changes |= {
                "cleanup_weeks": length,
                "cleanup_weeks_left": draw.choice([0, 0, 0, length]),
                "shortest_run_weeks": draw.choice([1, 2, 3]),
                "longest_run_weeks": draw.choice([None, 4, 5]),
            }
        case = with_furnace(case, furnace.name, **changes)
        if kind := draw.choice([None, None, "pinned", "forbidden", "outage"]):
            first = draw.randint(1, weeks)
            case = with_event(case, furnace.name, kind, first, min(weeks, first + draw.randint(0, 1)))
    return case


def every_schedule(case):
    """By trying every set of weeks against the rules, with no model."""
    problem = resolve(case)
    counts = [2] if problem.cyclic else range(len(case.steps) + 1)
    sets = [weeks for count in counts for weeks in combinations(case.steps, count)]
    options = [[w for w in sets if not rules.broken_rules(problem, f, w)] for f in problem.furnaces]
    whole = (dict(zip((f.name for f in case.furnaces), pick, strict=True)) for pick in product(*options))
    return [schedule for schedule in whole if not any(rules.broken_plant_rules(problem, schedule))]
