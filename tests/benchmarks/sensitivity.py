"""How far case 1's best plan moves with an input, and what other readings of the paper would give.

`python -m tests.benchmarks.sensitivity` prints two tables of docs/correlations.md.
"""

from dataclasses import replace

from gdp_furnaces.examples.catalogue import case1, case2
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.report.plan.evidence.published import our_figures
from tests.plants import with_product

BOTH_WAYS = (0.8, 1.2)
# Cleanup cost is left out: every cyclic schedule has 16 cleanups, so it cannot move the choice.
INPUTS = {
    "Fresh feed limit": ("plant", "feed_limit_t", (1.01,)),
    "Fuel price": ("plant", "fuel_price_usd_per_gj", BOTH_WAYS),
    "Drop per roughness": ("correlations", "drop_roughness", BOTH_WAYS),
    "Selectivity per bar": ("yields", "per_bar", BOTH_WAYS),
}


def scaled(case, table, field, factor):
    def change(row):
        return replace(row, **{field: getattr(row, field) * factor})

    held = getattr(case, table)
    return replace(case, **{table: tuple(map(change, held)) if isinstance(held, tuple) else change(held)})


def penalty_for_minimum(case):
    return with_product(case, "ethylene", min_stock_t=0.0, target_penalty_usd_per_t=10.0)


def propylene_follows_methane(case):
    methane = next(row for row in case.yields if row.name == "methane")
    yields = (
        replace(methane, name=row.name, selectivity=row.selectivity) if row.name == "propylene" else row
        for row in case.yields
    )
    return replace(case, yields=tuple(yields))


READINGS = {
    "The examples": lambda case: case,
    "No minimum ethylene stock, and a target penalty of 10 $/t": penalty_for_minimum,
    "Propylene rises with conversion, as methane does": propylene_follows_methane,
}


def best(case, schedule=None):
    return solve(case, schedule=schedule, verify=False, advise=False)


def percent(share, decimals):
    return f"{100 * share:+.{decimals}f} %"


def outcome(case, base):
    """The change in profit, the furnaces whose cleanups move, and the cost of not moving them."""
    result = best(case)
    assert result.status == "search closed"
    moved = sum(result.schedule[name] != weeks for name, weeks in base.schedule.items())
    kept = best(case, base.schedule).profit_usd if moved else result.profit_usd
    profit = max(result.profit_usd, kept)  # the search may stop at a near tie
    moved = moved if profit > kept else 0
    return f"{percent(profit / base.profit_usd - 1, 2)} | {moved} | {profit - kept:,.0f}"


def main():
    bases = [best(case) for case in (case1(), case2())]
    print("| Reading | Summed ethylene stock in case 1, t | Profit, case 2 against 1 | Propylene, likewise |")
    print("|---|---|---|---|")
    for label, read in READINGS.items():
        first, second = (our_figures(best(read(base.case), base.schedule)) for base in bases)
        changes = [percent(second[name][0] / first[name][0] - 1, 1) for name in ("profit", "propylene made")]
        print(f"| {label} | {first['ethylene stock summed over weeks'][0]:,.0f} | {' | '.join(changes)} |")
    print("\n| Input | Change | Profit | Furnaces rescheduled | Cost of keeping the schedule, $ |")
    print("|---|---|---|---|---|")
    for label, (table, field, factors) in INPUTS.items():
        for factor in factors:
            moved = outcome(scaled(bases[0].case, table, field, factor), bases[0])
            print(f"| {label} | {percent(factor - 1, 0)} | {moved} |", flush=True)


if __name__ == "__main__":
    main()
