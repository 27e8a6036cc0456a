"""The figures of docs/feeds.md.

python -m tests.benchmarks.feeds [tiny] [jain_grossmann] [flexible_plant] [fixed] [seeded]
"""

import argparse
import math
import random
import time
from collections import Counter
from dataclasses import replace
from itertools import groupby, product

from gdp_furnaces import PlanningError, solve
from gdp_furnaces.examples.flexible_plant import flexible_plant
from gdp_furnaces.examples.jain_grossmann import PAIRS, RATES, jain_grossmann
from gdp_furnaces.startup import prepare_process
from tests.feeds.feed_plants import best_by_enumeration, two_feeds
from tests.plants import with_furnace, with_plant, with_settings

CYCLIC_USD_PER_DAY = 166_322


def timed(case, **options):
    began = time.process_time()
    result = solve(case, advise=False, **options)
    first = next((step.seconds for step in result.history if step.profit_usd is not None), math.nan)
    print(
        f"{result.profit_usd:,.0f} $, {result.status}, gap {result.gap or 0:.2%}, first plan {first:.0f} s, "
        f"{result.seconds:.0f} s, {time.process_time() - began:.0f} s of CPU",
        flush=True,
    )
    return result


def replayed(plan):
    """A plan's earnings and its tonnes of each feed, from the source's formula and its states alone."""
    earned, tonnes = 0.0, Counter()
    for name in plan.schedule:
        steps = plan.furnaces.loc[name]
        for (state, feed), days in groupby(zip(steps["state"], steps["feed"], strict=True)):
            rate, _, cost, decay, falling, lasting = PAIRS[name.removeprefix("F-"), feed]
            length = len(list(days))
            if state == "run":
                earned += rate * (lasting * length + falling / decay * (1 - math.exp(-decay * length)))
                tonnes[feed] += rate * length
            else:
                earned -= cost
    return earned, tonnes


def published():
    result = timed(case := jain_grossmann())
    (earned, tonnes), days = replayed(result.plan), len(case.steps)
    print(f"{result.profit_usd / days:,.0f} $/d, {result.profit_usd / days / CYCLIC_USD_PER_DAY:.2%}")
    print(f"Replayed: {earned / days:,.0f} $/d, {earned / result.profit_usd - 1:+.4%}")
    print(", ".join(f"{feed} {tonnes[feed] / days:.0f} t/d {RATES[feed]}" for feed in RATES))


def fixed_assignments():
    """Solve some ways of keeping each furnace on one feed. A letter is a furnace's feed."""
    case, named = flexible_plant(), {"e": "ethane", "p": "propane", "n": "naphtha"}
    for letters in ("eeeppppn", "eeepppnn", "eeeepppn", "eeeeppnn", "eeeepnnn", "eeeennnn"):
        feeds = {f.name: named[letter] for f, letter in zip(case.furnaces, letters, strict=True)}
        print(letters, end=": ")
        timed(kept_to(case, feeds), gap=0.003)


def kept_to(case, feeds):
    """The plant whose furnaces each have one feed from today."""
    return replace(
        case,
        furnaces=tuple(replace(f, feed_today=feeds[f.name]) for f in case.furnaces),
        furnace_feeds=tuple(line for line in case.furnace_feeds if feeds[line.furnace] == line.feed),
    )


def tiny():
    print("| Furnaces | Weeks | LPG, $/kg | Timetables | Best, $ | Search, $ | Hull alone, $ |")
    for (furnaces, weeks), price in product([(1, 4), (2, 3)], [0.0, 0.1, 2.0]):
        best, count = best_by_enumeration(case := two_feeds(price, furnaces, weeks))
        found = [
            solve(case, advise=False, **how).profit_usd
            for how in ({}, {"formulation": "hull", "method": "oa"})
        ]
        print(
            f"| {furnaces} | {weeks} | {price} | {count} | {best:,.0f} | {found[0]:,.0f} | {found[1]:,.0f} |"
        )


def seeded_plant(seed):
    """`flexible_plant` on a shorter horizon, with other prices, supplies, crews and compressor."""
    draw = random.Random(seed)
    case = flexible_plant(draw.choice([6, 9, 12]))
    propane, naphtha = (
        replace(f, price_usd_per_kg=f.price_usd_per_kg * draw.uniform(0.8, 1.2)) for f in case.feeds
    )
    feeds = (
        replace(propane, limit_t=draw.choice([25_000.0, 50_000.0])),
        replace(naphtha, least_t=draw.choice([0.0, 5000.0, 12_000.0])),
    )
    case = with_plant(
        replace(case, feeds=feeds),
        feed_limit_t=case.plant.feed_limit_t * draw.uniform(0.7, 1.4),
        compressor_limit_t=case.plant.compressor_limit_t * draw.uniform(0.85, 1.2),
    )
    if draw.random() < 0.4:
        case = with_furnace(case, None, standby_fuel_share=None)
    return with_settings(case, crew_limit=draw.choice([1, 2]))


def seeded():
    for seed in range(8):
        print(f"Seed {seed}", end=": ")
        try:
            timed(seeded_plant(seed))
        except PlanningError as error:
            print(error, flush=True)


def flexible():
    timed(case := flexible_plant())
    print("With a compressor that never binds", end=": ")
    timed(with_plant(case, compressor_limit_t=1.2 * case.plant.compressor_limit_t))


PARTS = {
    "tiny": tiny,
    "jain_grossmann": published,
    "flexible_plant": flexible,
    "seeded": seeded,
    "fixed": fixed_assignments,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    prepare_process()
    for part in parser.parse_args().parts:
        PARTS[part]()
