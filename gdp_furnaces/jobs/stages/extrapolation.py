"""Where a plan leaves the range that its correlations or yield tables were fitted to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.case.feeds.yield_law import HELD_AT
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.modes import Mode


def beyond_fit(case: Case, plan: Plan) -> Iterator[str]:
    problem, running = resolve(case), plan.furnaces[plan.furnaces["state"] == "run"]
    modes = [problem.furnace(name).modes[feed] for (name, _), feed in running["feed"].items()]
    yield from _beyond_tables(running, modes)
    running = running[[not mode.table for mode in modes]] if modes else running
    rated = np.array([mode.rated_load_t * mode.size for mode in modes if not mode.table])
    used = {
        "relative load": running["load_t"] / rated / case.step_weeks,
        "roughness": running["roughness"],
        "dilution": plan.plant["dilution_kg_per_kg"],
        "conversion": running["conversion_fraction"],
        "outlet pressure": running["outlet_bar"],
    }
    for fitted in case.fitted_ranges if len(running) else ():
        low, high = used[fitted.name].min(), used[fitted.name].max()
        if low < fitted.low * (1 - 1e-6) or high > fitted.high * (1 + 1e-6):
            yield (
                f"The plan's {fitted.name} runs from {low:.4g} to {high:.4g}, outside the {fitted.low:.4g} "
                f"to {fitted.high:.4g} that the correlations were fitted to. Figures there are extrapolated."
            )


def _beyond_tables(running: pd.DataFrame, modes: list[Mode]) -> Iterator[str]:
    """Yield a warning for each feed whose runs outlast its table. `modes` has one for each running step."""
    beyond: dict[str, tuple[float, float]] = {}
    for mode, roughness in zip(modes, running["roughness"], strict=True):
        days, last = WEEK_DAYS * mode.coke(roughness) / mode.pace, mode.table and mode.table.law.last_day
        if last and days > HELD_AT * last:
            beyond[mode.feed] = max(beyond.get(mode.feed, (0, 0)), (days, last))
    for feed, (days, last) in beyond.items():
        yield (
            f"A run on {feed} reaches the coke of {days:.0f} days, but its yield table ends at day {last:g}. "
            "Beyond the table the yields stay as they are. Add a later case on Feed yields."
        )
