"""What one more tonne of each limit is worth at a schedule: the NLP's duals, and a finite difference."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Nlp, Solution
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.states import RUN, by_mode

_COLUMNS = ["limit", "weeks_binding", "dual_usd_per_t", "finite_difference_usd_per_t", "agrees"]
_COLUMNS += ["horizon_usd", "binds_in_week_1"]
_STEP_T = 0.5
_NOISE_USD_PER_T = 0.05  # what the NLP's tolerance leaves in a difference of two profits
_CHECKED_SIZE = 40_000  # variables, summed over the NLPs solved again: about two seconds


class _Limit(NamedTuple):
    name: str
    places: Indexes  # rows, or else columns
    steps: Indexes
    is_row: bool = True
    is_flow: bool = True
    tonnes: Vector | float = 1.0  # in a unit of each place: a load is in its furnace's own measure


def marginal_values(nlp: ScheduledNlp, plan: Operated | None, clock: Clock) -> pd.DataFrame:
    """Return each limit's worth. On a large plant, only the most valuable limits get a finite difference."""
    if plan is None:
        return pd.DataFrame([], columns=_COLUMNS)
    horizon, base, table = nlp.problem.horizon, plan.solution, []
    bounds, levels = (
        nlp.bounds(plan.states, base.x, plan.feeds),
        nlp.program.matrix @ nlp.program.extended(base.x),
    )
    found = []
    for limit in _limits(nlp, plan):
        room, duals = (
            (bounds.row_upper - levels, base.row_duals)
            if limit.is_row
            else (bounds.upper - base.x, base.bound_duals)
        )
        binding = (room[limit.places] < 1e-5) & (duals[limit.places] > 1e-3 * horizon.step_weeks)
        found.append(
            (limit, limit.steps[binding], float((duals[limit.places] / limit.tonnes)[binding].sum()))
        )  # k$ per kt
    dearest = sorted((worth for _, _, worth in found), reverse=True)[: _CHECKED_SIZE // nlp.program.size]
    for limit, steps, worth in found:
        # A limit that is nowhere reached is worth nothing, and needs no second solve.
        difference = 0.0 if not worth else _eased(nlp, plan, limit, clock) if worth in dearest else np.nan
        agrees = (
            None if np.isnan(difference) else bool(abs(worth - difference) <= 0.02 * worth + _NOISE_USD_PER_T)
        )
        tonnes = max(steps.size, 1) * horizon.step_weeks if limit.is_flow else 1
        weeks = {horizon.week_of(step + 1) for step in steps}
        table.append((limit.name, len(weeks), worth / tonnes, difference / tonnes, agrees, worth, 1 in weeks))
    return pd.DataFrame(table, columns=_COLUMNS)


def _eased(nlp: ScheduledNlp, plan: Operated, limit: _Limit, clock: Clock) -> float:
    base: Solution = plan.solution
    bounds = nlp.bounds(plan.states, base.x, plan.feeds)
    (bounds.row_upper if limit.is_row else bounds.upper)[limit.places] += _STEP_T / KILO / limit.tonnes
    again = Nlp.solve(nlp.nlp, bounds, clock, base)  # the same local optimum
    return (again.objective - base.objective) * KILO / _STEP_T if again.solved else np.nan


def _limits(nlp: ScheduledNlp, plan: Operated) -> Iterator[_Limit]:
    flows = {"feed_limit": "Fresh feed", "compressor_limit": "Compressor", "splitter_limit": "C2 splitter"}
    for limit, name in flows.items():
        if nlp.rows(limit).size:
            yield _Limit(f"{name} limit", nlp.rows(limit), nlp.steps(limit))
    steps = np.arange(plan.states.shape[1])
    for tank, rows in zip(nlp.model.tanks, nlp.rows("tank_size").reshape(-1, steps.size), strict=True):
        yield _Limit(f"{tank[0].upper()}{tank[1:]} tank size", rows, steps, is_flow=False)
    feeds = nlp.columns("feed").reshape(-1, steps.size)
    sizes = by_mode(nlp.problem, plan.feeds, lambda mode: mode.size)
    for name, columns, runs, size in zip(nlp.model.furnaces, feeds, plan.states == RUN, sizes, strict=True):
        yield _Limit(f"{name} maximum load", columns[runs], steps[runs], is_row=False, tonnes=size[runs])
