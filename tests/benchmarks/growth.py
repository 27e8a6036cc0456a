"""The default formulation under the free policy, from 128 furnace-weeks to ten times that."""

from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.contender import race
from tests.benchmarks.watch import print_header, print_row, shown

PLANTS = ("8x16", "12x26", "plant_52_weeks", "24x52")


def main(limit, jobs):
    print_header("Plant", "Variables", "Build, s", "First plan, s", "Gap", "Ended, s", "Status", "Peak MB")
    with ThreadPoolExecutor(jobs) as pool:
        races = pool.map(lambda name: race(name, "ours", "calendar", limit), PLANTS)
        for name, each in zip(PLANTS, races, strict=True):
            profit, bound = each.last("profit"), each.last("bound")
            print_row(
                name,
                shown(each.last("built")),
                shown(each.when("built"), ".1f"),
                shown(each.when("profit"), ".1f"),
                shown(bound / profit - 1 if profit and bound else None, ".1e"),
                shown(each.when("status"), ".1f"),
                each.last("status") or "killed",
                shown(each.peak_mb),
            )
