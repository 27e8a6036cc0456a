"""`python -m tests.benchmarks.against_rotation`: what planning gains on `modern_plant`.

Both plans are made under the workbook's laws. Under other laws each keeps its decokes, its standby and its
conversions, and only the loads are set anew, as operators would who watch the tubes.
"""

import argparse
import math
from dataclasses import replace

from gdp_furnaces import solve
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Nlp
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import RUN, states_of
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.watch import print_header, print_row, shown
from tests.benchmarks.weekly_rounds import rotation
from tests.plants import with_furnace

LEVELS = [per_cent / 100 for per_cent in range(63, 71)]
LAWS = ("coking_per_point", "coking_load_power", "tmt_per_point_k", "tmt_per_load_percent_k")


def with_laws_times(case, factor):
    scaled = (replace(f, **{law: factor * getattr(f, law) for law in LAWS}) for f in case.furnaces)
    return replace(case, furnaces=tuple(scaled))


def replayed(nlp, plan, conversion=None):
    """The profit at the plan's conversions or at this one, or None if no loads keep the limits."""
    table = states_of(nlp.problem, plan.schedule, plan.furnaces["state"].tolist())
    start, runs = nlp.solve(table, Clock()).solution.x, (table == RUN).ravel()
    held = conversion or plan.furnaces["conversion_fraction"].to_numpy()[runs]
    bounds, columns = nlp.bounds(table, start), nlp.columns("conversion")[runs]
    bounds.lower[columns] = bounds.upper[columns] = held
    found = Nlp.solve(nlp.nlp, bounds, Clock(), start)
    return 1000 * found.objective if found.solved and found.x[nlp.columns("slack")].sum() < 1e-3 else None


def main(size):
    case = modern_plant(*size)
    dates = rotation(case, 0)
    tuned, best = solve(case, schedule=dates, advise=False), solve(case, advise=False)
    nlp = ScheduledNlp(resolve(case))
    # A fair rival: its conversion is the best whole per cent, and its standby and loads are optimised.
    level = max(LEVELS, key=lambda level: replayed(nlp, tuned.plan, level) or -math.inf)
    held = with_furnace(case, None, min_conversion=level, max_conversion=level)
    fixed = solve(held, schedule=dates, advise=False)
    print_header("Plan", "Decokes", "Profit, $", "Gain, $", "Gain, %")
    names = (
        f"Fixed rotation at {level:.0%} conversion",
        "The same dates, with the conversion optimised",
        "Planned",
    )
    for name, result in zip(names, (fixed, tuned, best), strict=True):
        assert result.audit.passed
        gain, decokes = result.profit_usd - fixed.profit_usd, sum(map(len, result.schedule.values()))
        print_row(
            name, str(decokes), shown(result.profit_usd), shown(gain), f"{100 * gain / fixed.profit_usd:.2f}"
        )
    print_header(
        "True a, b, kX and kF", "Fixed rotation, $", "Planned, $", "Gain, $", "Of the gain expected, %"
    )
    for name, factor in (("A third lower", 2 / 3), ("A third higher", 4 / 3)):
        nlp = ScheduledNlp(resolve(with_laws_times(case, factor)))
        profits = [replayed(nlp, result.plan) for result in (fixed, best)]
        gain = None if None in profits else profits[1] - profits[0]
        print_row(
            name, *map(shown, (*profits, gain, gain and 100 * gain / (best.profit_usd - fixed.profit_usd)))
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--size", type=int, nargs=3, default=[1, 26, 7], metavar=("SPARES", "WEEKS", "ON_FEED")
    )
    prepare_process()
    main(parser.parse_args().size)
