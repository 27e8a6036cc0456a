"""Each slip's cost beside that of `--schedule` with the same move, and the time that the slips add.

python -m tests.benchmarks.slips [PLANT ...]    a seed of `daily_plant`, an example's name or a workbook
"""

import argparse
import time
from unittest.mock import patch

from gdp_furnaces import InfeasibleError, NoPlanError, read_case, solve
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.jobs import solve as solving
from gdp_furnaces.jobs.stages.slips import with_slips
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.ordinary_plants import daily_plant


def plant(name):
    return (
        daily_plant(int(name))
        if name.isdigit()
        else EXAMPLES[name]()
        if name in EXAMPLES
        else read_case(name)
    )


def timed_solve(case):
    """The result, with the CPU seconds of its slips and of the rest."""
    spent = []

    def timed(*arguments):
        began = time.process_time()
        result = with_slips(*arguments)
        spent.append(time.process_time() - began)
        return result

    began = time.process_time()
    with patch.object(solving, "with_slips", timed):
        result = solve(case)
    return result, sum(spent), time.process_time() - began - sum(spent)


def loss_by_schedule(result, name, days):
    """What `--schedule` loses with this move, or None if it has no plan."""
    first, *later = result.schedule[name]
    moved = {**result.schedule, name: (first + days // result.case.step_days, *later)}
    if days % result.case.step_days or moved[name][0] not in result.case.steps:
        return None
    try:
        return result.profit_usd - solve(result.case, schedule=moved, advise=False).profit_usd
    except (InfeasibleError, NoPlanError):
        return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=list(map(str, range(10))))
    parser.add_argument("--times-only", action="store_true")
    args = parser.parse_args()
    prepare_process()
    print("| Plant | Standby | Priced | Forbidden | Disagree on that | Largest difference, $ | Time added |")
    for name in args.plants:
        try:
            result, added, rest = timed_solve(case := plant(name))
        except (InfeasibleError, NoPlanError):
            print(f"| {name} | no plan |", flush=True)
            continue
        pairs = [
            (slip.loss_usd, slip.loss_usd if args.times_only else loss_by_schedule(result, furnace, days))
            for furnace, slips in result.slips.items()
            for days, slip in slips.items()
        ]
        differences = [abs(ours - theirs) for ours, theirs in pairs if None not in (ours, theirs)]
        forbidden = pairs.count((None, None))
        standby = "yes" if any(furnace.standby_fuel_share for furnace in case.furnaces) else "no"
        counts = f"{len(differences)} | {forbidden} | {len(pairs) - len(differences) - forbidden}"
        print(
            f"| {name} | {standby} | {counts} | {max(differences, default=0):,.2f} | {added / rest:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
