"""Noisy observations of a plant whose coefficients are known.

`python -m tests.fitting.simulated` rewrites inputs/simulated_observations.csv.
"""

import random
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gdp_furnaces.examples.catalogue import case1
from gdp_furnaces.fitting.correlations.prediction import predict
from gdp_furnaces.fitting.data.quantities import CONDITIONS, MEASUREMENTS

EXAMPLE = Path(__file__).parents[2] / "inputs" / "simulated_observations.csv"
TITLE = "SIMULATED and not plant data: the paper's plant with other coefficients and random noise\n"
_NOISE = {"inlet_bar": 0.005, "heat_load_gj": 0.005, "ethylene": 0.003}  # and 2 % on by-products
HEADINGS = {
    "furnace": "Furnace",
    "load_t": "Load (t/week)",
    **{
        f.name: f"{f.label} ({f.unit})" if f.unit not in ("", "weeks") else f.label
        for f in (*CONDITIONS, *MEASUREMENTS)
    },
}


def true_plant(case):
    """Every family of coefficients differs from the case's."""
    form = case.correlations
    return replace(
        case,
        correlations=replace(form, drop_bar=1.08 * form.drop_bar, drop_load=0.8, drop_dilution=1.0),
        yields=tuple(
            replace(row, selectivity=0.92 * row.selectivity, per_conversion=row.per_conversion + 1)
            for row in case.yields
        ),
        furnaces=tuple(
            replace(
                furnace,
                coking_rate=furnace.coking_rate * (0.8, 1.25, 1.1)[number % 3],
                heat_base_gj=1500.0,
                heat_per_week_gj=70.0 + 10 * number,
                heat_per_load_gj_per_t=5.0,
            )
            for number, furnace in enumerate(case.furnaces)
        ),
    )


def observe(truth, weeks=30, noise=1.0, **steady):
    """Runs of ten weeks, each week at new conditions but for those held `steady`."""
    draw = random.Random(2006)

    def between(low, high):
        return min(max(low + (high - low) * draw.uniform(-0.05, 1.05), low), high)

    rows = [
        {
            "furnace": furnace.name,
            "weeks_on_line": week % 10,
            "load_t": round(between(furnace.min_load_t, furnace.max_load_t)),
            "dilution": round(between(0.32, 0.38), 3),
            "conversion": round(between(0.56, 0.64), 3),
            "outlet_bar": round(between(1.75, 1.85), 2),
            **steady,
        }
        for furnace in truth.furnaces
        for week in range(weeks)
    ]
    table = pd.DataFrame(rows)
    exact = predict(truth, table.assign(roughness=float("nan"))).drop(columns=["hydrogen", "ethane"])
    for name, values in exact.items():
        scatter = noise * _NOISE.get(name, 0.02)
        table[name] = [float(f"{value * draw.gauss(1, scatter):.5g}") for value in values]
    return table


def as_csv(table, **options):
    return table.rename(columns=HEADINGS).to_csv(index=False, lineterminator="\n", **options)


def example_text():
    return TITLE + as_csv(observe(true_plant(case1())))


if __name__ == "__main__":
    EXAMPLE.write_text(example_text(), encoding="utf-8", newline="\n")
