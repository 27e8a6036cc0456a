"""Is the search's plan really the best? Solves every admissible schedule of the paper's cases.

    python -m tests.benchmarks.every_schedule [case1] [case2] [--sample N] [--reuse]

They are solved in a seeded random order, so the first N are a sample, from which ranks are estimated.
The profits are kept in reports/ as it goes. With --reuse, it goes on from there.
"""

import argparse
import json
import math
import random
from pathlib import Path

import numpy as np

from gdp_furnaces import solve
from gdp_furnaces.case.schedules import parse_schedule, schedule_text
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Nlp
from tests.plants import every_schedule

BEST_ONES, STARTS = 10, 20


def price(nlp, schedules, kept, reuse):
    """{schedule: profit}, with None for one that has no plan."""
    profits = json.loads(kept.read_text(encoding="utf-8")) if reuse and kept.exists() else {}
    kept.parent.mkdir(exist_ok=True)
    missing = [schedule for schedule in schedules if schedule_text(schedule) not in profits]
    for count, schedule in enumerate(missing, start=1):
        plan = nlp.solve(nlp.keeping(schedule), Clock())
        assert plan.outcome != "failed", schedule
        profits[schedule_text(schedule)] = plan.objective * KILO if plan.solved else None
        if count % 100 == 0 or count == len(missing):
            kept.write_text(json.dumps(profits), encoding="utf-8")
    return {text: profits[text] for text in map(schedule_text, schedules)}


def among_all(found, sampled, total):
    """What a count in the sample means for all the schedules, with its 95 % margin."""
    if sampled == total:
        return f"{found:,}"
    if not found:
        return "none of the sample"
    share = found / sampled
    margin = 1.96 * math.sqrt(share * (1 - share) / sampled * (1 - sampled / total))
    return f"{share * total:,.0f} +/- {margin * total:,.0f}"


def from_random_starts(nlp, schedule):
    program, bounds = nlp.program, nlp.tighten(nlp.keeping(schedule))
    fixed, draw = Nlp(program, bounds), np.random.default_rng(0)
    boxed = np.isfinite(bounds.lower) & np.isfinite(bounds.upper)
    for _ in range(STARTS):
        start = program.start.copy()
        start[boxed] = draw.uniform(bounds.lower[boxed], bounds.upper[boxed])
        yield fixed.solve(bounds, Clock(), start).objective * KILO


def study(name, sample, reuse):
    case, kept = EXAMPLES[name](), Path("reports") / f"every_schedule_{name}.json"
    nlp, every = CalendarNlp(build_calendar(resolve(case), {})), every_schedule(case)
    random.Random(0).shuffle(every)
    result = solve(case, verify=False)
    drawn, named = every[:sample], {"the search": result.schedule, "Table 4": case.schedule_of("published")}
    priced = price(nlp, [*named.values(), *drawn], kept, reuse)
    profits = {schedule: profit for schedule, profit in priced.items() if profit is not None}
    ranked = sorted(profits, key=profits.get, reverse=True)
    best = profits[ranked[0]]
    print(f"{name}: {len(drawn):,} of {len(every):,} schedules, {len(priced) - len(profits):,} with no plan")
    print(f"  the best earns {best:,.2f} $")

    def above(profit):
        found = sum(profits.get(schedule_text(schedule), -math.inf) > profit for schedule in drawn)
        return among_all(found, len(drawn), len(every))

    places = {label: schedule_text(schedule) for label, schedule in named.items()}
    places |= {"second": ranked[1], "median": ranked[len(ranked) // 2], "worst": ranked[-1]}
    for label, schedule in places.items():
        loss = best - profits[schedule]
        print(f"  {label:10} {loss:10,.2f} $ ({loss / best:.4%}) below; better: {above(profits[schedule])}")
    print("  better than its next-best schedules:", *map(above, result.advice.next_best["profit_usd"] + 1))
    for share in (1e-5, 1e-4, 1e-3):
        print(f"  within {share:g} of the best: {above(best * (1 - share))}")
    moves = [
        profit - profits[schedule]
        for schedule in ranked[:BEST_ONES]
        for profit in from_random_starts(nlp, parse_schedule(schedule))
    ]
    spread = f"{np.min(moves):+.2f} to {np.max(moves):+.2f} $"
    print(f"  the best {BEST_ONES}, from {STARTS} random starts each: {spread}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["case1", "case2"])
    parser.add_argument("--sample", type=int, help="how many schedules to solve; default: all")
    parser.add_argument("--reuse", action="store_true")
    args = parser.parse_args()
    for name in args.cases:
        study(name, args.sample, args.reuse)
