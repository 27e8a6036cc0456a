"""Would an operator follow the plan? Solves a plant with operating rules, and measures and charts its days.

    python -m tests.benchmarks.operating_rules [WORKBOOK] [--chart DAYS.png]

The plant is `modern_plant`, or else the workbook's with the rules of `with_rules`. A chart needs matplotlib.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from gdp_furnaces import read_case, solve
from gdp_furnaces.examples.modern_plant import modern_example
from gdp_furnaces.startup import prepare_process
from tests.plants import with_furnace, with_settings

SIX_WEEKS = 42


def with_rules(case):
    """Steps of 5 % and one point, a first day at 80 %, a margin of 5 K, weekday starts, and a staggered end.

    Each outage of the workbook is taken for a retube.
    """
    case = with_furnace(case, None, max_load_step=0.05, max_conversion_step=0.01, first_day_load=0.8)
    case = with_furnace(case, None, tmt_margin_k=5.0)
    events = tuple(replace(e, kind="retube") if e.kind == "outage" else e for e in case.events)
    return with_settings(replace(case, events=events), decoke_weekdays="Mon-Fri", coke_value_share=None)


def by_day(case, plan):
    """Each furnace's load in % of rated, conversion in % and TMT, with gaps for the days off feed."""
    table = plan.furnaces.where(plan.furnaces["state"] == "run")
    rated = {f.name: f.rated_load_t * case.step_weeks for f in case.furnaces}
    columns = (table[name].unstack(0) for name in ("load_t", "conversion_fraction", "tmt_c"))
    return 100 * next(columns) / rated, 100 * next(columns), next(columns)


def measure(case, plan):
    loads, conversions, _ = by_day(case, plan)
    for name, levels in (("Load, %", loads), ("Conversion, points", conversions)):
        steps = levels.diff().abs().stack().dropna()
        print(
            f"{name}: largest step {steps.max():.2f}, still on {(steps < 0.005).mean():.0%} of furnace-days"
        )
    for name in ("dilution_kg_per_kg", "demethanizer_bar"):
        print(f"{name}: moves on {(plan.plant[name].diff().abs() > 1e-3).sum()} days")
    delivered = plan.products.loc["ethylene"].eval("sold_t / demand_t")
    print(f"Ethylene delivered: {delivered.min():.0%} to {delivered.max():.0%} of a day's demand")
    starts, days = np.concatenate(list(plan.schedule.values())), len(case.steps)
    last, usual = (starts > days - SIX_WEEKS).sum(), starts.size * SIX_WEEKS / days
    print(f"Decokes: {last} in the last six weeks, against {usual:.2f} in the average six")
    wear = (plan.furnaces["age_weeks"] * (plan.furnaces["state"] != "cleanup")).xs(days, level=1)
    shares = sorted(7 * wear[f.name] / f.run_days for f in case.furnaces)
    print("Shares of a run on the last day:", *(f"{share:.2f}" for share in shares))


def chart(case, plan, path):
    from matplotlib import pyplot

    levels = by_day(case, plan)
    figure, axes = pyplot.subplots(len(case.furnaces) + 2, 3, figsize=(19, 13), sharex=True, layout="tight")
    for row, furnace in zip(axes, case.furnaces, strict=False):
        ranges = (65, 108), (59, 71), (furnace.clean_tmt_c - 50, furnace.max_tmt_c + 5)
        for axis, table, what, ends in zip(row, levels, ("load", "conversion", "TMT"), ranges, strict=True):
            axis.plot(table[furnace.name], ".-", markersize=3)
            axis.set(ylabel=f"{furnace.name} {what}", ylim=ends)
            for start in plan.schedule[furnace.name]:
                axis.axvline(start, color="red", linewidth=0.7)
        row[2].axhline(furnace.max_tmt_c, color="grey", linestyle="--")
    ethylene = plan.products.loc["ethylene"]
    rest = {name: plan.plant[name] for name in ("dilution_kg_per_kg", "demethanizer_bar", "fresh_feed_t")}
    rest |= {"delivered share": ethylene.eval("sold_t / demand_t"), "ethylene stock": ethylene["stock_t"]}
    rest |= {"ethane stock": plan.plant["ethane_stock_t"]}
    for axis, (name, values) in zip(axes[-2:].flat, rest.items(), strict=True):
        axis.plot(values.round(4))
        axis.set(ylabel=name)
    figure.savefig(path, dpi=85)


def main(workbook, chart_path):
    case, began = with_rules(read_case(workbook)) if workbook else modern_example(), time.process_time()
    result = solve(case, time_limit=1200)
    print(f"{result.status}: {result.profit_usd:,.0f} $, gap {result.gap:.3%}", end=", ")
    print(f"{time.process_time() - began:.0f} s of CPU", *result.warnings, sep="\n")
    print(f"The rules cost {result.rules_cost_usd:,.0f} $, holding still {result.steadiness_usd:,.0f} $")
    ends = result.advice.run_limits["ended_by"]
    print(f"TMT ends {ends.str.startswith('TMT').sum()} of {len(ends)} runs")
    measure(case, result.plan)
    if chart_path:
        chart(case, result.plan, chart_path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", nargs="?")
    parser.add_argument("--chart", dest="chart_path")
    prepare_process()
    main(**vars(parser.parse_args()))
