"""The default against SCIP and Bonmin at their defaults, one core each."""

import math
from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.contender import race
from tests.benchmarks.watch import print_header, print_row, shown

PLANTS = ("case1",)
DEFAULT = ("ours", "calendar")
PEERS = [(solver, name) for solver in ("SCIP", "Bonmin") for name in ("paper", "hull")]
NEAR = 1e-5
LEAD = 100  # a peer has this many times what the default took to reach its plan, within the limit


def main(limit, jobs):
    print_header(
        "Plant", "Solver", "Model", "To best, s", "Profit, $", "Bound, $", "Ended, s", "Status", "Peak MB"
    )
    with ThreadPoolExecutor(jobs) as pool:
        try:
            defaults = dict(
                zip(PLANTS, pool.map(lambda name: race(name, *DEFAULT, limit), PLANTS), strict=True)
            )
            races = {name: _start(pool, name, default, limit) for name, default in defaults.items()}
            for name, started in races.items():
                _print(name, {DEFAULT: defaults[name]} | {who: job.result() for who, job in started.items()})
        finally:
            pool.shutdown(cancel_futures=True)


def _start(pool, name, default, limit):
    took = default.when("profit", default.last("profit") * (1 - NEAR))
    return {who: pool.submit(race, name, *who, min(math.ceil(LEAD * took), limit)) for who in PEERS}


def _print(name, races):
    best = max(each.last("profit") or 0.0 for each in races.values())
    for who, each in races.items():
        print_row(
            name,
            *who,
            shown(each.when("profit", best * (1 - NEAR)), ".1f"),
            shown(each.last("profit")),
            shown(each.last("bound")),
            shown(each.when("status"), ".1f"),
            each.last("status") or "killed",
            shown(each.peak_mb),
        )
