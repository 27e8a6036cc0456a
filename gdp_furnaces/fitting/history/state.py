"""Works out a furnace's state at the end of its history."""

from typing import Literal, NamedTuple

import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace
from gdp_furnaces.case.feeds.lines import decoke_days, lines_of
from gdp_furnaces.fitting.history import runs

State = Literal["running", "decoking", "down"]

_RECENT_DAYS = 3  # of TMT readings, whose median gives the coke
OLD_DAYS = 2  # a reading that is older gets a warning
_DUE = 0.6  # of a full run: a furnace that goes off feed after it is taken to be decoked


class FurnaceState(NamedTuple):
    """A furnace's state as it was read. A value is None where the readings do not give it."""

    state: State
    worn_days: float | None  # its coke, in days at rated load and usual conversion
    days_on_stream: float | None
    days_out: float | None = None  # still to come, if it is not running; 0 if it is ready for feed


def old_reading(what: str, values: pd.Series, now: pd.Timestamp) -> str:
    """Return a warning if the last of these readings is old, or else an empty string."""
    last = values.last_valid_index()
    old = now - last > OLD_DAYS * runs.DAY
    return f"The last reading of {what} is of {last:%Y-%m-%d}, and is taken to hold since." if old else ""


def state_at_end(case: Case, furnace: Furnace, table: pd.DataFrame, notes: list[str]) -> FurnaceState:
    """Return the state after the last step of a table from `runs.marked`, and note any assumption."""
    mode, step = runs.mode_of(case, furnace), runs.step_days(table)
    run = table[table.index[table.run == table.run.iloc[-1]][0] :]
    fresh = bool(run.fresh.iloc[0])
    days = float(run.on.sum() * step) if fresh else None
    laid = float(runs.laid_days(mode, run).sum())
    worn = laid if fresh else None
    read = run.steady & run.tmt_c.notna()
    if furnace.has_tmt_limit and read.any():
        by_tmt = runs.worn_by_tmt(mode, run.tmt_c, run.relative_load, run.filled_conversion)
        excess = (by_tmt - runs.worn_days(mode, run))[read]
        recent = excess[excess.index > excess.index[-1] - _RECENT_DAYS * runs.DAY]
        worn = max(0.0, laid + float(recent.median()))
    if note := old_reading(f"{furnace.name}'s feed", table.load_t, table.index[-1]):
        notes.append(note)
    if run.on.iloc[-1]:
        return FurnaceState("running", worn, days)

    out = int((~table.on)[::-1].cummin().sum())
    since = f"{furnace.name} has been off feed since {table.index[-out]:%Y-%m-%d %H:%M}"
    if (laid if worn is None else worn) < _DUE * WEEK_DAYS * mode.run_weeks:
        notes.append(f"{since}. It was not due for a decoke, so it is taken to be down, with its coke.")
        return FurnaceState("down", worn, days)
    line = lines_of(case, furnace)[run.feed.iloc[-1]] if "feed" in run else None
    left = decoke_days(furnace, line) - out * step
    taken = "in its decoke" if left > 0 else "decoked and ready"
    notes.append(f"{since}, late in its run, so it is taken to be {taken}.")
    return FurnaceState("decoking" if left > 0 else "down", 0.0, 0.0, max(0.0, left))
