"""Seeded hard plants by the day: each must get an audited plan or a true cause.

python -m tests.benchmarks.hard_plants [--first 0] [--count 60] [--ordinary]

Each plan is then given to a local search over decoke dates, which shares only the NLP with the search.
"""

import argparse
import math
import random
import time
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from gdp_furnaces import Event, InfeasibleError, NoPlanError, solve
from gdp_furnaces.case.derived_inputs import FOLLOWS, derived
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import broken_schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import RUN, STANDBY, states_of
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.ordinary_plants import weekly_plant
from tests.plants import with_plant, with_product, with_week

HARDSHIPS = ("unlike furnaces", "few slots", "due at once", "small tank", "feed cut")
_SHIFTS = (-1, 1, -3, 3, -7, 7)


def hardships(seed):
    """Every plant has no spare, one hardship in its turn, and each of the others by chance."""
    draw = random.Random(f"hardships {seed}")
    return {name for place, name in enumerate(HARDSHIPS) if place == seed % 5 or draw.random() < 0.25}


def hard_plant(seed):
    draw, hard = random.Random(seed), hardships(seed)
    count, weeks = draw.randint(3, 6), draw.randint(5, 9)
    case = modern_plant(0, weeks, count)
    standby, length = (0.25 if seed % 2 else None), draw.randint(2, 3)
    furnaces = []
    for furnace in case.furnaces:
        unlike = "unlike furnaces" in hard
        days = draw.uniform(25, 60) if unlike or not furnaces else furnaces[0].run_days
        worn = draw.uniform(0.8, 1.05) if "due at once" in hard else draw.uniform(0, 0.95)
        furnace = replace(
            furnace,
            rated_load_t=furnace.rated_load_t * (draw.choice([0.6, 1, 1.4]) if unlike else 1),
            run_days=days,
            days_on_stream=float(round(days * worn)),
            cleanup_days=draw.randint(1, 4) if unlike else length,
            cleanup_cost_usd=draw.uniform(30_000, 120_000),
            standby_fuel_share=standby,
        )
        furnaces.append(derived(case, furnace, set(FOLLOWS) - {"days_on_stream"}))
    size = sum(f.rated_load_t for f in furnaces) / sum(f.rated_load_t for f in case.furnaces)
    selling = size * (draw.uniform(0.55, 0.9) if "small tank" in hard else draw.uniform(0.9, 1.15))
    weeks = (
        replace(w, demand_t=w.demand_t | {"ethylene": selling * w.demand_t["ethylene"]}) for w in case.weeks
    )
    case = with_plant(
        replace(case, furnaces=tuple(furnaces), weeks=tuple(weeks)),
        feed_limit_t=case.plant.feed_limit_t * size * draw.uniform(0.95, 1.15),
        compressor_limit_t=case.plant.compressor_limit_t * size * draw.uniform(0.95, 1.15),
        splitter_limit_t=case.plant.splitter_limit_t * size * draw.uniform(0.95, 1.15),
    )
    if "small tank" in hard:
        room = case.product("ethylene").start_stock_t * draw.uniform(1.2, 2.5)
        case = with_product(replace(case, events=()), "ethylene", max_stock_t=room)
    if "feed cut" in hard:
        first, share = draw.randint(2, case.horizon - 1), draw.uniform(0.2, 0.7)
        for week in range(first, first + draw.randint(1, 2)):
            case = with_week(case, week, feed_limit_t=share * case.plant.feed_limit_t)
    if "few slots" in hard:  # no decoke touches a weekend
        saturdays = (case.date_of(day) for day in range(6, len(case.steps), 7))
        weekends = (
            Event(kind="forbidden", first_date=day, last_date=day + timedelta(1)) for day in saturdays
        )
        case = replace(case, events=(*case.events, *weekends))
    return case


def neighbours(problem, schedule):
    """Each decoke moved, dropped or swapped with the plant's next one, and one added to each run."""
    decokes = sorted((step, name) for name, starts in schedule.items() for step in starts)

    def changed(*moves):
        other = {name: set(starts) for name, starts in schedule.items()}
        for name, old, new in moves:
            other[name] = other[name] - {old} | ({new} - {None})
        return {name: tuple(sorted(starts)) for name, starts in other.items()}

    shifts = _SHIFTS if problem.horizon.step_days == 1 else _SHIFTS[:2]
    for place, (step, name) in enumerate(decokes):
        yield from (changed((name, step, step + shift)) for shift in shifts if step + shift in problem.steps)
        yield changed((name, step, None))
        for later, other in decokes[place + 1 : place + 2]:
            yield changed((name, step, later), (other, later, step))
    for name, starts in schedule.items():
        ends = (1, *starts, problem.steps[-1])
        yield from (changed((name, None, (a + b) // 2)) for a, b in pairwise(ends))


def local_search(result, most_nlps):
    """The best profit that first improvements reach. Standby stays on the plan's days, or changes places."""
    problem = resolve(result.case)
    nlp, schedule, seen = ScheduledNlp(problem), result.schedule, []
    best = nlp.solve(states_of(problem, schedule, result.plan.furnaces["state"].tolist()), Clock())
    profit, improving = result.profit_usd / 1000, True
    while improving:
        improving = False
        for other in neighbours(problem, schedule):
            if (
                other in seen
                or other == schedule
                or len(seen) >= most_nlps
                or broken_schedule(problem, other)
            ):
                continue
            seen.append(other)
            states = states_of(problem, other)
            states[(states == RUN) & (best.states == STANDBY)] = STANDBY
            tried = nlp.solve(states, Clock(), best)
            if tried and not tried.slacks and tried.objective > profit + 1e-3:
                best, profit, schedule, improving = tried, tried.objective, other, True
                break
    return 1000 * profit


def outcome(case, most_nlps):
    """Its status, gap, the local search's gain, whether a plan beat a bound, CPU seconds, and a remark."""
    began, steps = time.process_time(), []
    try:
        result = solve(case, advise=False, progress=steps.append)
    except (InfeasibleError, NoPlanError) as error:
        return error.status, None, None, False, time.process_time() - began, str(error)[:300]
    seconds = time.process_time() - began
    found = local_search(result, most_nlps) if most_nlps else result.profit_usd
    lowest = min((step.bound_usd for step in steps if step.bound_usd is not None), default=math.inf)
    gain = (found - result.profit_usd) / abs(result.profit_usd)
    return result.status, result.gap, gain, found > lowest + 0.01, seconds, f"{result.profit_usd:,.0f} $"


def main(first, count, ordinary, nlps):
    rows = []
    for seed in range(first, first + count):
        case = weekly_plant(seed) if ordinary else hard_plant(seed)
        status, gap, gain, beaten, seconds, remark = row = outcome(case, nlps)
        rows.append(row)
        figures = (
            ""
            if gain is None
            else f"gap {100 * (math.nan if gap is None else gap):.3f} %, gain {100 * gain:.3f} %"
        )
        kind = "" if ordinary else f"({', '.join(sorted(hardships(seed)))})"
        size = f"{len(case.furnaces)}x{len(case.steps)}"
        print(seed, size, kind, status, figures, "BEATEN " * beaten + f"{seconds:.0f} s", remark, flush=True)
    print(dict(Counter(row[0] for row in rows)), "Bounds beaten:", sum(row[3] for row in rows))
    print("| | Plants | Median | Worst |")
    for name, place, scale in (("Gap, %", 1, 100), ("Local search's gain, %", 2, 100), ("CPU, s", 4, 1)):
        values = [scale * row[place] for row in rows if row[place] is not None] or [math.nan]
        print(f"| {name} | {len(values)} | {np.median(values):.3g} | {max(values):.3g} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--ordinary", action="store_true", help="the ordinary weekly plants instead")
    parser.add_argument("--nlps", type=int, default=60, help="the most that the local search may solve")
    prepare_process()
    main(**vars(parser.parse_args()))
