"""Weekly rounds against a simulated plant whose coking is off, with one trip.

`python -m tests.benchmarks.weekly_rounds` prints two tables of docs/gains.md: what holding a plan steady
costs on a plant with a spare, and what `roll --learn` gains on one with none. Each plan is saved in
`--folder`, so a run that was stopped goes on from there.

The simulated plant follows the plan's first week, but sheds load where its tubes would pass their limit.
Feed that it does not crack loses the day's margin on a tonne, which comes out of sales, so its tanks follow
the plan. After each week it reports days on stream and TMT. The plans are never told its true run lengths.
"""

import argparse
import hashlib
import pickle
import random
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from tempfile import gettempdir

from gdp_furnaces import Case, roll, solve
from gdp_furnaces.case.data import WEEK_DAYS
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.plan import COSTS, REVENUES
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.resolution import ethane_mode
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.watch import print_header, print_row
from tests.plants import with_plant, with_settings

ARMS = {"roll": "As `roll` sets it", "unpriced": "No price, no frozen days", "rotation": "Fixed rotation"}
TRIP = range(34, 41)  # days. No plan knows of the first two
NEAR_DAYS = 6 * WEEK_DAYS
SHORT_NOTICE_DAYS = 14
STRAY_K = 25.0


@dataclass
class Run:
    first: Case  # whose laws the simulated plant keeps, whatever is learnt
    case: Case  # as the planner has it today
    pace: dict  # each furnace's true coking over the first workbook's
    coke: dict  # true, in the first workbook's weeks
    days_on_stream: dict
    errors: dict  # of the TMT readings in K, by furnace and round
    lost_usd: float = 0.0  # for each day of a decoke, where no spare takes over
    tripped: str | None = None
    # The last plan's decokes, as a furnace and a day since the first round, with the day each was announced.
    planned: dict = field(default_factory=dict)
    rounds: list = field(default_factory=list)


def begin(case, seed, most_off, noise_k=0.0):
    """The coking errors are spread evenly over the range, and dealt at random.

    With noise, one of the first four rounds also has a stray reading.
    """
    names, draw = [furnace.name for furnace in case.furnaces], random.Random(seed)
    paces = [1 + most_off * (2 * place / (len(names) - 1) - 1) for place in range(len(names))]
    draw.shuffle(paces)
    errors = {(name, number): draw.gauss(0, noise_k) for number in range(100) for name in names}
    errors[draw.choice(names), draw.randint(1, 4)] += STRAY_K * bool(noise_k)
    coke = {furnace.name: resolve(case).furnace(furnace.name).opening.coke for furnace in case.furnaces}
    days = {furnace.name: furnace.days_on_stream for furnace in case.furnaces}
    return Run(case, case, dict(zip(names, paces, strict=True)), coke, days, errors)


def with_first_tmts(run):
    """The first workbook gets each furnace's TMT on its first day, read as all later ones are."""
    furnaces = (replace(f, start_tmt_c=round(tmt_read(run, f, 0), 1)) for f in run.case.furnaces)
    return replace(run, case=replace(run.case, furnaces=tuple(derived(run.case, f) for f in furnaces)))


def tmt_read(run, furnace, number):
    rise = ethane_mode(run.first, furnace).tmt.per_coke * run.coke[furnace.name]
    return furnace.clean_tmt_c + rise + run.errors[furnace.name, number]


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
    case, profit, all_shed = run.first, 0.0, 0.0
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
    for furnace in run.first.furnaces:
        name, tmt = furnace.name, tmt_read(run, furnace, len(run.rounds) + 1)
        state = f"tripped,{TRIP.stop - today}" if name == run.tripped and today in TRIP else ","
        decoking = plan.furnaces.state[name, WEEK_DAYS + 1] == "cleanup"
        if decoking and WEEK_DAYS + 1 not in plan.schedule[name]:
            state = "decoking,"
        lines.append(f"{name},{run.days_on_stream[name]},{tmt:.1f},{state}")
    return "\n".join(lines)


def worth(run):
    """Of the stocks and the coke, as the workbook values them at the end of a plan.

    The coke also bears its share of the production that its decoke will lose. Otherwise an arm would seem to
    gain all of that by putting a decoke just after the last round.
    """
    case, settings = run.case, run.case.settings
    stocks = sum(product.start_stock_t * product.price_usd_per_kg for product in case.products)
    stocks += case.plant.ethane_start_t * case.plant.feed_price_usd_per_kg
    coke = sum(
        run.coke[f.name] * WEEK_DAYS / f.run_days * (f.cleanup_cost_usd + f.cleanup_days * run.lost_usd)
        for f in run.first.furnaces
    )
    return 1000 * settings.stock_value_share * stocks - settings.coke_value_share * coke


def planned(run, arm, gap, folder):
    """The round's result, and the CPU seconds that it took. Arms that have the same case share one solve."""
    case, fixed = run.case, None
    if arm in ("unpriced", "rotation"):
        case = with_settings(case, move_cost_usd=0.0, frozen_days=0, notice_days=None)
    if arm == "rotation":
        case = replace(case, events=tuple(event for event in case.events if event.kind != "own plan"))
        fixed = rotation(run.first, WEEK_DAYS * len(run.rounds))
    key = repr((replace(case, origins={}, tmt_log=()), fixed, gap))
    saved = folder / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.pickle"
    if not saved.exists():
        started = time.process_time()
        # With no limit in reach, a busy machine gets the same plans.
        result = solve(case, schedule=fixed, gap=gap, time_limit=3600, advise=False)
        saved.write_bytes(pickle.dumps((result, time.process_time() - started)))
    return pickle.loads(saved.read_bytes())


def one_round(run, arm, gap, folder):
    gone, before = WEEK_DAYS * len(run.rounds), worth(run)
    result, seconds = planned(run, arm, gap, folder)
    assert result.audit.passed
    decokes = [(name, gone + day) for name, days in result.schedule.items() for day in days]
    # Those of the first plan count as long known.
    now = {decoke: run.planned.get(decoke, gone + 1 if gone else -NEAR_DAYS) for decoke in decokes}
    moved = [day - gone for _, day in run.planned.keys() - now if day > gone]
    notices = [day - announced for (_, day), announced in now.items() if day <= gone + WEEK_DAYS]
    profit, shed = operate(run, result.plan, gone)
    (table := folder / "readings.csv").write_text(readings(run, result.plan, gone))
    run.case, run.planned = roll(run.case, result, readings=table, learn=arm == "learn").case, now
    true_days = {f.name: f.run_days / run.pace[f.name] for f in run.first.furnaces}
    run.rounds.append(
        {
            "profit": float(profit + worth(run) - before),
            "shed": float(shed),
            "decokes": len(notices),
            "short": sum(days < SHORT_NOTICE_DAYS for days in notices),
            "moves": len(moved),
            "near moves": sum(day <= NEAR_DAYS for day in moved),
            "errors": [abs(f.run_days / true_days[f.name] - 1) for f in run.case.furnaces],
            "seconds": seconds,
        }
    )


def played(run, arm, rounds, gap, folder):
    for _ in range(rounds):
        one_round(run, arm, gap, folder)
    return run


def totals(runs, columns):
    return (f"{sum(each[column] for run in runs for each in run.rounds):,.0f}" for column in columns)


def with_later_ships(spares, weeks, on_feed, rounds):
    """The ships go on calling in the weeks that the rounds add."""
    ships = modern_plant(spares, weeks + rounds, on_feed).events
    return replace(modern_plant(spares, weeks, on_feed), events=ships)


def steadiness(args):
    first = with_later_ships(*args.size, args.rounds)
    columns = {
        "profit": "Profit, $",
        "decokes": "Decokes",
        "moves": "Moves",
        "near moves": "Moves within six weeks",
        "shed": "Feed shed, t",
        "seconds": "CPU s",
    }
    print_header("", *columns.values())
    for arm in args.only or ARMS:
        run = played(begin(first, args.seed, 0.2), arm, args.rounds, args.gap, args.folder)
        print_row(ARMS[arm], *totals([run], columns))


def without_spare(rounds):
    """Five furnaces for eight weeks, with runs so short that the TMT limit ends them.

    Feed, capacities and demand are a fifth up, so that the furnaces are what holds the plant back.
    """
    case = with_later_ships(0, 8, 5, rounds)
    short = {"run_days": 45.0, "cleanup_days": 3, "max_tmt_c": 1080.0}
    furnaces = (replace(f, days_on_stream=2.0 + 9 * k, **short) for k, f in enumerate(case.furnaces))
    case = replace(case, furnaces=tuple(derived(case, furnace) for furnace in furnaces))
    limits = ("feed_limit_t", "compressor_limit_t", "splitter_limit_t")
    case = with_plant(case, **{name: 1.2 * getattr(case.plant, name) for name in limits})
    demand = {name: 1.2 * tonnes for name, tonnes in case.weeks[0].demand_t.items()}
    return replace(case, weeks=tuple(replace(week, demand_t=demand) for week in case.weeks))


def learning(args):
    first = without_spare(args.learning_rounds)
    plan = planned(begin(first, 0, 0.0), "roll", args.gap, args.folder)[0].plan
    lost_usd = plan.profit_usd / (plan.furnaces.state == "run").sum()
    columns = {
        "decokes": "Decokes",
        "short": "At short notice",
        "profit": "Profit, $",
        "shed": "Feed shed, t",
        "seconds": "CPU s",
    }
    after = (f"{which} error after {n} rounds" for n in (4, "all") for which in ("Median", "Worst"))
    print_header("Noise, K", "", *after, *columns.values())
    for noise_k in args.noise:
        for arm in ("roll", "learn"):
            starts = (with_first_tmts(begin(first, args.seed + k, 0.3, noise_k)) for k in range(args.seeds))
            starts = (replace(run, lost_usd=lost_usd) for run in starts)
            runs = [played(run, arm, args.learning_rounds, args.gap, args.folder) for run in starts]
            errors = ([error for run in runs for error in run.rounds[n]["errors"]] for n in (3, -1))
            figures = (f"{100 * of(each):.1f} %" for each in errors for of in (median, max))
            print_row(f"{noise_k:g}", arm, *figures, *totals(runs, columns))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--table", choices=["steadiness", "learning"], action="append")
    add("--gap", type=float, default=2e-3)
    add("--seed", type=int, default=0)
    add("--folder", type=Path, default=Path(gettempdir()) / "weekly_rounds")
    add = parser.add_argument_group("steadiness").add_argument
    add("--only", choices=ARMS, action="append")
    add("--rounds", type=int, default=13)
    add("--size", type=int, nargs=3, default=[1, 16, 5], metavar=("SPARES", "WEEKS", "ON_FEED"))
    add = parser.add_argument_group("learning").add_argument
    add("--seeds", type=int, default=5)
    add("--learning-rounds", type=int, default=10)
    add("--noise", type=float, nargs="+", default=[0.0, 1.0], help="of the TMT readings, in K")
    args = parser.parse_args()
    prepare_process()
    args.folder.mkdir(parents=True, exist_ok=True)
    print(f"Plans are saved in {args.folder}. Delete it to start afresh.")
    for table in args.table or ("steadiness", "learning"):
        {"steadiness": steadiness, "learning": learning}[table](args)


if __name__ == "__main__":
    main()
