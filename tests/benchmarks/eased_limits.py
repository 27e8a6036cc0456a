"""Seeded plants, each with scenarios that only ease a limit. None of those may show a loss.

python -m tests.benchmarks.eased_limits [--first 0] [--count 20] [--limit 20] [--apart]

With --apart each scenario is also solved with no regard to the base plan, to show what that would report.
"""

import argparse
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

from gdp_furnaces import PlanningError, solve, sweep
from gdp_furnaces.case.data import Override
from gdp_furnaces.case.scenarios.changes import apply_scenario
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.ordinary_plants import daily_plant

# Slight easings gain the least, so the search's own noise is most likely to turn them into a loss.
EASINGS = {
    "Feed limit": {"factor": 1.002},
    "Compressor limit": {"factor": 1.002},
    "Crew limit": {"value": 2.0},
    "furnaces.max_load_t": {"factor": 1.002},
    "products.max_stock_t": {"factor": 1.05},
}


def with_easings(seed):
    chosen = random.Random(seed).sample(list(EASINGS), 2)
    lines = tuple(Override(scenario=name, parameter=name, **EASINGS[name]) for name in chosen)
    return replace(daily_plant(seed), scenarios=lines)


def apart(case, name, limit):
    try:
        changed = apply_scenario(case, name) if name else case
        return solve(changed, time_limit=limit, advise=False).profit_usd
    except PlanningError:
        return float("nan")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("first", 0), ("count", 20), ("limit", 20)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--apart", action="store_true")
    args, gains, gains_apart = parser.parse_args(), {}, []
    prepare_process()
    for seed in count(args.first):
        if len(gains) == args.count:
            break
        case = with_easings(seed)
        with ThreadPoolExecutor(1) as executor:
            base, *others = sweep(case, executor=executor, time_limit=args.limit).outcomes.values()
        if base.result is None:
            continue
        profit = base.result.profit_usd
        gains[seed] = [each.result.profit_usd - profit if each.result else -profit for each in others]
        print(
            seed,
            *(f"{o.scenario}: {gain:+,.2f} $;" for o, gain in zip(others, gains[seed], strict=True)),
            flush=True,
        )
        for failed in (each for each in others if each.problem):
            print(f"  {failed.scenario} has no plan, which counts as a loss: {failed.problem}")
        if args.apart:
            alone = apart(case, None, args.limit)
            gains_apart += [apart(case, each.scenario, args.limit) - alone for each in others]
    for label, listed in (
        ("From the base plan", [g for own in gains.values() for g in own]),
        ("Apart", gains_apart),
    ):
        if listed:
            losses = [-gain for gain in listed if gain < -0.005]
            print(f"{label}: {len(losses)} of {len(listed)} lose, by up to {max(losses, default=0):,.0f} $.")


if __name__ == "__main__":
    main()
