"""What the free policy gains on the paper's cases, and where from.

`python -m tests.benchmarks.free_policy` prints the table of docs/gains.md.
"""

from gdp_furnaces import solve
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.plan import REVENUES
from tests.benchmarks.watch import print_header, print_row
from tests.plants import with_settings

LINES = {
    "Decoke cost": ["cleanup_usd"],
    "Furnace and boiler fuel": ["furnace_fuel_usd", "boiler_fuel_usd"],
    "Feed": ["feed_usd"],
    "Sales and residue gas": list(REVENUES),
    "Stocks and penalties": ["inventory_usd", "unmet_penalty_usd", "target_penalty_usd"],
}


def column(case):
    cyclic = solve(case, verify=False, advise=False)
    free = solve(with_settings(case, policy="free", heat_clock="weeks on line"), gap=1e-4, advise=False)
    gain = free.plan.economics.sum() - cyclic.plan.economics.sum()
    gain[~gain.index.isin(REVENUES)] *= -1
    peaks = [each.plan.furnaces.query("state == 'run'")["roughness"].max() for each in (cyclic, free)]
    return {
        "Decokes, cyclic and free": ", ".join(
            str(sum(map(len, r.schedule.values()))) for r in (cyclic, free)
        ),
        "Highest running roughness, cyclic and free": ", ".join(f"{peak:.4f}" for peak in peaks),
        **{f"{name}, $": f"{gain[lines].sum():+,.0f}" for name, lines in LINES.items()},
        "Gain, $": f"{gain.sum():+,.0f} ({gain.sum() / cyclic.profit_usd * 100:.2f} %)",
    }


if __name__ == "__main__":
    columns = [column(EXAMPLES[name]()) for name in ("case1", "case2")]
    print_header("", "Case 1", "Case 2")
    for label in columns[0]:
        print_row(label, *(each[label] for each in columns))
