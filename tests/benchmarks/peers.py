"""Our four formulations against SCIP and Bonmin at their defaults, one core each."""

from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.contender import race
from tests.benchmarks.watch import print_header, print_row, shown

PLANTS = ("case1", "case2", "seed1", "seed2")
OURS = [("ours", name) for name in ("calendar", "paper", "bigm", "hull")]
PEERS = [(solver, name) for solver in ("SCIP", "Bonmin") for name in ("paper", "hull")]
NEAR = 1e-5


def main(limit, jobs):
    with ThreadPoolExecutor(jobs) as pool:
        races = {name: {who: pool.submit(race, name, *who, limit) for who in OURS + PEERS} for name in PLANTS}
        print_header(
            "Plant", "Solver", "Model", "To best, s", "Profit, $", "Bound, $", "Ended, s", "Status", "Peak MB"
        )
        try:
            for name, jobs_of in races.items():
                _print(name, {who: job.result() for who, job in jobs_of.items()})
        finally:
            pool.shutdown(cancel_futures=True)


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
