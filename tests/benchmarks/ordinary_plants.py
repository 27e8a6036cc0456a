"""Seeded plants such as users bring: each must get an audited plan or a true cause.

python -m tests.benchmarks.ordinary_plants [--first 0] [--count 100] [--limit 20] [--daily]
"""

import argparse
import random
import time
from collections import Counter
from dataclasses import replace

import numpy as np

from gdp_furnaces import InfeasibleError, NoPlanError, solve
from gdp_furnaces.case import derived_inputs
from gdp_furnaces.case.data import Event, Week
from gdp_furnaces.examples.base_plant import base_plant
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.startup import prepare_process
from tests.plants import with_plant, with_settings

RECENT_USD_PER_KG = {"ethylene": 0.65, "propylene": 0.7, "propane": 0.4, "butane": 0.45, "gasoline": 0.55}
YIELDS = {"ethylene": 0.47, "propylene": 0.011, "propane": 0.003, "butane": 0.02, "gasoline": 0.018}


def weekly_plant(seed):
    """With format 1's inputs only, under the free policy."""
    draw = random.Random(seed)
    count, size, weeks = draw.randint(4, 16), draw.uniform(1, 6), draw.randint(8, 26)
    case, recent = base_plant(f"Seed {seed}", [0.0]), draw.random() < 0.6
    furnaces = tuple(_furnace(draw, case.furnaces[0], number, size) for number in range(count))
    charge = 0.9 * sum(furnace.max_load_t for furnace in furnaces)
    scale, selling = charge / 13_500, draw.choice([0.85, 0.95, 1.0, 1.1])
    products = tuple(
        replace(
            p,
            price_usd_per_kg=RECENT_USD_PER_KG[p.name] if recent else p.price_usd_per_kg,
            start_stock_t=p.start_stock_t * scale,
            max_stock_t=p.max_stock_t * scale,
        )
        for p in case.products
    )
    demand = {name: charge * share * draw.choice([1, 1.3, 2]) for name, share in YIELDS.items()}
    losing = range(first := draw.randint(1, weeks), first + draw.choice([0, 0, 2, 4]))
    calendar = tuple(
        Week(
            number=week,
            demand_t=demand | {"ethylene": charge * YIELDS["ethylene"] * selling * draw.uniform(0.9, 1.1)},
            price_usd_per_kg={"ethylene": 0.3 * products[0].price_usd_per_kg} if week in losing else {},
        )
        for week in range(1, weeks + 1)
    )
    case = replace(case, furnaces=furnaces, products=products, weeks=calendar)
    case = with_settings(case, policy="free", crew_limit=draw.randint(1 + (count > 10), 3))
    case = with_plant(case, feed_limit_t=charge * draw.uniform(0.56, 0.7), ethane_max_t=4000 * scale + 2000)
    if recent:
        case = with_plant(
            case, feed_price_usd_per_kg=0.18, fuel_price_usd_per_gj=3.3, residue_gas_price_usd_per_gj=3.3
        )
    return replace(case, events=tuple(_events(draw, case)))


def _furnace(draw, like, number, size):
    rate, own = draw.uniform(0.0004, 0.0007), size * draw.choice([1, 1, 1, 1.25])
    return replace(
        like,
        name=f"F{number + 1}",
        start_roughness=draw.uniform(like.clean_roughness, 0.0055),
        coking_rate=rate,
        max_roughness=0.007,
        rated_load_t=like.rated_load_t * own,
        min_load_t=like.rated_load_t * own * draw.choice([0.7, 0.8]),
        max_load_t=like.rated_load_t * own,
        heat_per_week_gj=100 * own,
        max_inlet_bar=draw.choice([None, None, 4.4]),
        cleanup_cost_usd=draw.uniform(10_000, 20_000) * own,
        cleanup_weeks=draw.choice([1] * 7 + [2]),
        shortest_run_weeks=draw.choice([1, 1, 3]),
        longest_run_weeks=draw.choice([None, None, 14]),
    )


def _events(draw, case):
    def span(longest):
        first = draw.randint(2, case.horizon - 1)
        return {"first_week": first, "last_week": min(first + draw.randint(0, longest - 1), case.horizon)}

    if draw.random() < 0.3:  # a turnaround
        stop = span(3)
        yield from (Event(furnace=furnace.name, kind="outage", **stop) for furnace in case.furnaces)
    for furnace in draw.sample(case.furnaces, draw.randint(0, 2)):
        yield Event(furnace=furnace.name, kind=draw.choice(["outage", "pinned", "forbidden"]), **span(3))


def daily_plant(seed):
    """The modern plant, with its size, limits, laws and calendar drawn anew."""
    draw = random.Random(seed)
    case = modern_plant(draw.choice([0, 1, 1, 2]), draw.randint(4, 13), draw.randint(2, 7))
    standby, longest = draw.choice([None, 0.25, 0.25]), draw.choice([None, None, None, 9])
    furnaces = []
    for furnace in case.furnaces:
        days = draw.uniform(35, 80)
        furnace = replace(
            furnace,
            run_days=days,
            days_on_stream=float(round(draw.uniform(0, min(days, 55)))),
            cleanup_days=draw.randint(1, 3),
            cleanup_cost_usd=draw.uniform(30_000, 200_000),
            coking_per_point=draw.choice([0, 0.05, 0.08]),
            standby_fuel_share=standby,
            longest_run_weeks=longest,
        )
        furnaces.append(derived_inputs.derived(case, furnace))
    selling = draw.choice([0.5, 0.8, 1, 1, 1.2])
    weeks = (
        replace(w, demand_t={**w.demand_t, "ethylene": selling * w.demand_t["ethylene"]}) for w in case.weeks
    )
    case = replace(case, furnaces=tuple(furnaces), weeks=tuple(weeks))
    case = with_plant(
        case,
        feed_limit_t=case.plant.feed_limit_t * draw.uniform(0.9, 1.2),
        compressor_limit_t=case.plant.compressor_limit_t * draw.uniform(0.9, 1.1),
    )
    case = with_settings(case, time_step=draw.choice(["day", "day", "day", "week"]))
    return replace(case, events=(*case.events, *_events(draw, case)))


def outcome(case, limit):
    """Its status, gap, seconds to a first plan, seconds in all, and what else there is to say."""
    began, steps = time.perf_counter(), []
    try:
        result = solve(case, time_limit=limit, advise=False, progress=steps.append)
    except (InfeasibleError, NoPlanError) as error:
        return error.status, None, None, time.perf_counter() - began, str(error)[:200]
    first = next(step.seconds for step in steps if step.profit_usd is not None)
    refuted = [warning[:60] for warning in result.warnings if "bound" in warning]
    said = f"{result.profit_usd:,.0f} $ {' '.join(refuted)}"
    return result.status, result.gap, first, time.perf_counter() - began, said


def main():
    parser = argparse.ArgumentParser()
    for name, default in (("first", 0), ("count", 100), ("limit", 20)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--daily", action="store_true")
    args, rows = parser.parse_args(), []
    prepare_process()
    for seed in range(args.first, args.first + args.count):
        case = (daily_plant if args.daily else weekly_plant)(seed)
        rows.append(row := outcome(case, args.limit))
        figures = " ".join("-" if value is None else f"{value:.3g}" for value in row[1:4])
        print(seed, f"{len(case.furnaces)}x{len(case.steps)}", row[0], figures, row[4], flush=True)
    print(dict(Counter(row[0] for row in rows)))
    spreads = {
        "Gap, %": [100 * row[1] for row in rows if row[1] is not None],
        "First plan, s": [row[2] for row in rows if row[2] is not None],
        "Search, s": [row[3] for row in rows if row[2] is not None],
        "Cause, s": [row[3] for row in rows if row[2] is None],
    }
    print("| | Plants | Median | 90 % | Worst |")
    for name, values in spreads.items():
        ends = np.percentile(values or [np.nan], [50, 90, 100])
        print(f"| {name} | {len(values)} |", *(f"{value:.3g} |" for value in ends))


if __name__ == "__main__":
    main()
