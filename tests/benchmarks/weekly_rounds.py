"""Weekly rounds of `modern_plant` against a simulated plant whose coking is off, with one trip.

`python -m tests.benchmarks.weekly_rounds` prints the table of docs/planning.md. Each plan is saved in
`--folder`, so a run that was stopped goes on from there.

The simulated plant follows the plan's first week, but sheds load where its tubes would pass their limit.
Feed that it does not crack loses the day's margin on a tonne, which comes out of sales, so its tanks follow
the plan. After each week it reports days on stream and TMT. The plans are never told its true run lengths.
"""

import argparse
import pickle
import random
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import gettempdir

from gdp_furnaces import Case, roll, solve
from gdp_furnaces.case.data import WEEK_DAYS
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.plan import COSTS, REVENUES
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.resolution import ethane_mode
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.watch import print_header, print_row
from tests.plants import with_settings

ARMS = {"roll": "As `roll` sets it", "unpriced": "No price, no frozen days", "rotation": "Fixed rotation"}
MOST_OFF = 0.2
TRIP = range(34, 41)  # days. No plan knows of the first two
NEAR_DAYS = 6 * WEEK_DAYS


@dataclass
class Run:
    case: Case  # as the planner has it today
    pace: dict  # each furnace's true coking over the workbook's
    coke: dict  # true, in the workbook's weeks
    days_on_stream: dict
    tripped: str | None = None
    planned: set = field(
        default_factory=set
    )  # the last plan's decokes: furnace, and day since the first round
    rounds: list = field(default_factory=list)


def begin(case, seed):
    """The errors are spread evenly over the range, and dealt at random."""
    names = [furnace.name for furnace in case.furnaces]
    paces = [1 + MOST_OFF * (2 * place / (len(names) - 1) - 1) for place in range(len(names))]
    random.Random(seed).shuffle(paces)
    coke = {furnace.name: resolve(case).furnace(furnace.name).opening.coke for furnace in case.furnaces}
    days = {furnace.name: furnace.days_on_stream for furnace in case.furnaces}
    return Run(case, dict(zip(names, paces, strict=True)), coke, days)


def rotation(first, gone):
    """Evenly staggered and oldest first, each furnace once in a mean run and its decoke."""
    furnaces = sorted(first.furnaces, key=lambda furnace: furnace.run_days - furnace.days_on_stream)
    cycle = sum(furnace.run_days + furnace.cleanup_days for furnace in furnaces) / len(furnaces)
    due, spacing = furnaces[0].run_days - furnaces[0].days_on_stream, cycle / len(furnaces)
    days = {
        furnace.name: [round(due + place * spacing + turn * cycle) - gone for turn in range(20)]
        for place, furnace in enumerate(furnaces)
    }
    return {name: [day for day in starts if day in first.steps] for name, starts in days.items()}


def operate(run, plan, gone):
    """One week. Gives its profit, and the tonnes of feed that were planned but not cracked."""
    case, profit, all_shed = run.case, 0.0, 0.0
    for day in range(1, WEEK_DAYS + 1):
        rows, shed = plan.furnaces.xs(day, level="day"), 0.0
        if gone + day == TRIP.start:  # the one furthest from its next decoke
            run.tripped = min(rows.index[rows.state == "run"], key=run.coke.get)
        for row in rows.itertuples():
            name, furnace = row.Index, case.furnace(row.Index)
            if row.state == "cleanup":
                run.coke[name] = run.days_on_stream[name] = 0.0
            elif row.state == "run":
                mode, rated = ethane_mode(case, furnace), furnace.rated_load_t / WEEK_DAYS
                over = mode.over_tmt_limit(run.coke[name], row.load_t / rated, row.conversion_fraction)
                load = row.load_t - rated * max(over, 0) / furnace.tmt_per_load_percent_k / 100
                if name == run.tripped and gone + day in TRIP:
                    load = 0.0
                else:
                    run.coke[name] += run.pace[name] * mode.coke_laid(load / rated, row.conversion_fraction)
                    run.days_on_stream[name] += 1
                shed += row.load_t - load
        money = plan.economics.loc[day]
        made = sum(plan.products.made_t[p.name, day] * 1000 * p.price_usd_per_kg for p in case.products)
        margin = (
            made + money.residue_gas_usd - money[["feed_usd", "furnace_fuel_usd", "boiler_fuel_usd"]].sum()
        )
        profit += money[list(REVENUES)].sum() - money[list(COSTS)].sum() - margin * shed / rows.load_t.sum()
        all_shed += shed
    return profit, all_shed


def readings(run, plan, gone):
    lines, today = ["Furnace,Days on stream,TMT (C),State,Days out"], gone + WEEK_DAYS + 1
    for furnace in run.case.furnaces:
        name, mode = furnace.name, ethane_mode(run.case, furnace)
        tmt = furnace.clean_tmt_c + mode.tmt.per_coke * run.coke[name]
        state = f"tripped,{TRIP.stop - today}" if name == run.tripped and today in TRIP else ","
        decoking = plan.furnaces.state[name, WEEK_DAYS + 1] == "cleanup"
        if decoking and WEEK_DAYS + 1 not in plan.schedule[name]:
            state = "decoking,"
        lines.append(f"{name},{run.days_on_stream[name]},{tmt:.1f},{state}")
    return "\n".join(lines)


def worth(run):
    """Of the stocks and the coke, as the workbook values them at the end of a plan."""
    case, settings = run.case, run.case.settings
    stocks = sum(product.start_stock_t * product.price_usd_per_kg for product in case.products)
    stocks += case.plant.ethane_start_t * case.plant.feed_price_usd_per_kg
    coke = sum(run.coke[f.name] / ethane_mode(case, f).run_weeks * f.cleanup_cost_usd for f in case.furnaces)
    return 1000 * settings.stock_value_share * stocks - settings.coke_value_share * coke


def planned(run, arm, first, gap, saved):
    """The round's result, and the CPU seconds that it took."""
    if not saved.exists():
        case, fixed, started = run.case, None, time.process_time()
        if arm != "roll":
            case = with_settings(case, move_cost_usd=0.0, frozen_days=0)
        if arm == "rotation":
            case = replace(case, events=tuple(event for event in case.events if event.kind != "own plan"))
            fixed = rotation(first, WEEK_DAYS * len(run.rounds))
        # With no limit in reach, a busy machine gets the same plans.
        result = solve(case, schedule=fixed, gap=gap, time_limit=3600, advise=False)
        saved.write_bytes(pickle.dumps((result, time.process_time() - started)))
    return pickle.loads(saved.read_bytes())


def one_round(run, arm, first, gap, folder):
    gone, before = WEEK_DAYS * len(run.rounds), worth(run)
    whose = arm if gone or arm == "rotation" else "roll"  # the first plan has nothing to hold to
    result, seconds = planned(run, arm, first, gap, folder / f"{whose}_{len(run.rounds) + 1}.pickle")
    assert result.audit.passed
    now = {(name, gone + day) for name, days in result.schedule.items() for day in days}
    moved = [day - gone for _, day in run.planned - now if day > gone]
    profit, shed = operate(run, result.plan, gone)
    (table := folder / f"{arm}.csv").write_text(readings(run, result.plan, gone))
    run.case, run.planned = roll(result.case, result, readings=table).case, now
    run.rounds.append(
        {
            "profit": float(profit + worth(run) - before),
            "shed": float(shed),
            "decokes": sum(day <= gone + WEEK_DAYS for _, day in now),
            "moves": len(moved),
            "near moves": sum(day <= NEAR_DAYS for day in moved),
            "gap": result.gap,
            "seconds": seconds,
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=ARMS, action="append")
    parser.add_argument("--rounds", type=int, default=13)
    parser.add_argument("--gap", type=float, default=2e-3)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--size", type=int, nargs=3, default=[1, 26, 7], metavar=("SPARES", "WEEKS", "ON_FEED")
    )
    parser.add_argument("--folder", type=Path, default=Path(gettempdir()) / "weekly_rounds")
    args = parser.parse_args()
    prepare_process()
    folder = args.folder / "_".join(map(str, [*args.size, args.gap, args.seed]))
    folder.mkdir(parents=True, exist_ok=True)
    spares, weeks, on_feed = args.size
    ships = modern_plant(spares, weeks + args.rounds, on_feed).events  # they go on calling in the new weeks
    first = replace(modern_plant(*args.size), events=ships)
    runs = {arm: begin(first, args.seed) for arm in args.only or ARMS}
    for number in range(1, args.rounds + 1):
        for arm, run in runs.items():
            one_round(run, arm, first, args.gap, folder)
            print(
                arm, number, {key: round(value or 0, 5) for key, value in run.rounds[-1].items()}, flush=True
            )

    print(f"Rounds are saved in {folder}. Delete it to start afresh.")
    columns = {
        "profit": "Profit, $",
        "decokes": "Decokes",
        "moves": "Moves",
        "near moves": "Moves within six weeks",
        "shed": "Feed shed, t",
        "seconds": "CPU s",
    }
    print_header("", "Rounds with a plan", *columns.values())
    for arm, run in runs.items():
        rounds = run.rounds
        print_row(ARMS[arm], str(len(rounds)), *(f"{sum(each[c] for each in rounds):,.0f}" for c in columns))


if __name__ == "__main__":
    main()
