"""Finds a furnace's runs from its feed, and computes the coke that each run lays down."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace
from gdp_furnaces.case.feeds.lines import feed_today, lines_of, longest_decoke_days
from gdp_furnaces.problem.feeds import feed_modes
from gdp_furnaces.problem.modes import Mode
from gdp_furnaces.problem.resolution import ethane_mode

ON_FEED = 0.3  # of the rated load
DAY = pd.Timedelta(days=1)
_DIP = 0.65  # of the usual load: a day's average that low may hide a decoke
_SHORTEST_STOP_DAYS, _SHORTEST_DECOKE_DAYS = 0.25, 0.5
_LEAST_DROP_K = 10.0
_END_DAYS = 2  # of readings, that give the TMT at either end of a stop


def mode_of(case: Case, furnace: Furnace) -> Mode:
    """Return the furnace's laws under the free policy, since it cokes by them whatever the plan's policy."""
    return ethane_mode(replace(case, settings=replace(case.settings, policy="free")), furnace)


def mode_today(case: Case, furnace: Furnace) -> Mode:
    """Return the furnace's laws on the feed of the run under way."""
    return feed_modes(case, furnace, mode_of(case, furnace))[feed_today(case, furnace)]


def step_days(table: pd.DataFrame) -> float:
    return pd.Timedelta(table.index.freq) / DAY


def marked(case: Case, furnace: Furnace, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with these further columns, which mark the furnace's runs.

    on: whether it is on feed. relative_load and filled_conversion: as read, or else interpolated.
    steady: whether the step's readings are those of a running furnace, at a known load and conversion.
    run: from 0, with the decoke that follows it. fresh: whether the run's start is known.
    """
    step, load = step_days(table), table.load_t / furnace.rated_load_t
    out = load.ffill().bfill() < ON_FEED  # a historian may write Shutdown once the feed is out
    running = load[load >= ON_FEED]
    usual = mode_of(case, furnace).usual_conversion
    sampled = table.conversion.notna().rolling(max(1, round(1 / step)), min_periods=1).max().astype(bool)
    dip = load < max(ON_FEED, _DIP * running.median())
    beside = out.shift(1, fill_value=False) | out.shift(-1, fill_value=False)
    table = table.assign(
        on=~out,
        relative_load=running.reindex(load.index).interpolate(limit_direction="both").fillna(1.0),
        filled_conversion=table.conversion.interpolate(limit_direction="both").fillna(usual),
        steady=(load >= ON_FEED) & ~beside & (sampled | table.conversion.isna().all()),
    )
    doubtful = dip | load.isna()
    stops = [
        stop
        for _, stop in table[doubtful].groupby((~doubtful).cumsum())
        if len(stop) * step >= _SHORTEST_STOP_DAYS
    ]
    stops = [
        stop for stop in stops if stop.index[-1] < table.index[-1] or (stop.on.iloc[-1] and not stop.on.all())
    ]
    starts = pd.Series(np.nan, table.index)  # 1 where a run starts for sure, 0 where it may have earlier
    typed = (line.cleanup_days or furnace.cleanup_days or 0 for line in lines_of(case, furnace).values())
    shortest = max(_SHORTEST_DECOKE_DAYS, min(typed) / 2)
    longest = longest_decoke_days(case, furnace) + 0.5
    for stop, cleaned in zip(
        stops, _cleaned(table.assign(tmt_c=table.tmt_c.mask(doubtful)), stops), strict=True
    ):
        off = stop.index[~stop.on]
        if cleaned or (cleaned is None and len(off) * step >= shortest):
            down = off if len(off) else stop.index
            # A gap in the readings, longer than a decoke, hides when the feed came back.
            hidden = load[down[0] : down[-1]][::-1].isna().cummin().sum() * step > longest
            starts[down[-1] + table.index.freq] = float(not hidden)
            table.loc[down, ["on", "steady"]] = False
    return table.assign(run=starts.notna().cumsum(), fresh=starts.ffill().fillna(0).astype(bool))


def _cleaned(table: pd.DataFrame, stops: list[pd.DataFrame]) -> list[bool | None]:
    """Tell for each stop whether the TMT shows that it was a decoke, or give None where no TMT tells."""
    days = table.on.cumsum() * step_days(table)
    stretch = pd.Series(table.index.isin([stop.index[0] for stop in stops]), table.index).cumsum()
    read = table.assign(days=days).dropna(subset="tmt_c")
    if read.steady.sum() < 4:
        return [None] * len(stops)
    # A straight line through each stretch, with the same slopes in all, takes out the other effects.
    causes = read[["days", "relative_load", "filled_conversion"]]
    causes = causes - causes.median() * [0, 1, 1]
    both = causes.assign(tmt=read.tmt_c)[read.steady]
    within = (both - both.groupby(stretch).transform("mean")).to_numpy()
    slopes = np.linalg.lstsq(within[:, :3], within[:, 3], rcond=1e-6)[0]
    levels = (read.tmt_c - causes @ slopes).groupby(stretch)
    count = max(3, round(_END_DAYS / step_days(table)))
    first, last = (
        levels.agg(lambda own: own.iloc[:count].median()),
        levels.agg(lambda own: own.iloc[-count:].median()),
    )
    gained = slopes[0] * days.groupby(stretch).min()
    clean = (first + gained).min()
    verdicts: list[bool | None] = []
    # Stops with no TMT between them are judged together, and the longest is taken for the decoke.
    for before, after in pairwise([0, *first.index[first.index > 0]]):
        if before not in last:
            cleaned = None if first[after] + gained[after] - clean < _LEAST_DROP_K else False
        else:
            rise = last[before] + gained[after] - clean
            cleaned = bool(last[before] - first[after] > max(rise / 2, _LEAST_DROP_K))
        longest = max(range(before, after), key=lambda stop: ((~stops[stop].on).sum(), len(stops[stop])))
        verdicts += [cleaned if stop == longest else False for stop in range(before, after)]
    # Where the TMT's last word is that the coils were nearly clean, the next stop is no decoke.
    fouled = last.iloc[-1] + slopes[0] * days.iloc[-1] - clean > 2 * _LEAST_DROP_K
    return verdicts + [None if fouled else False] * (len(stops) - len(verdicts))


def laid_days(mode: Mode, table: pd.DataFrame) -> pd.Series:
    """Return the coke laid down in each step, in days at rated load and usual conversion."""
    pace = mode.coke_laid(table.relative_load, table.filled_conversion) / mode.step_weeks
    return table.on * pace * table.get("pace", 1.0) * step_days(table)


def worn_days(mode: Mode, table: pd.DataFrame) -> pd.Series:
    """Return the coke at the start of each step, counted from the run's start or its first reading."""
    laid = laid_days(mode, table)
    return laid.groupby(table.run).cumsum() - laid


def tmt_c(
    mode: Mode, worn: pd.Series | float, relative_load: pd.Series | float, conversion: pd.Series | float
) -> pd.Series:
    return mode.tmt_c(worn / WEEK_DAYS, relative_load, conversion)


def worn_by_tmt(
    mode: Mode, tmt: pd.Series | float, relative_load: pd.Series | float, conversion: pd.Series | float
) -> pd.Series:
    """Return the coke that explains this TMT, in days at rated load and usual conversion."""
    return (
        WEEK_DAYS
        * (tmt - tmt_c(mode, 0.0, relative_load, conversion))
        / (mode.tmt.per_coke if mode.tmt else np.nan)
    )


def fitted_tmt_c(
    case: Case, furnace: Furnace, table: pd.DataFrame, unseen_days: Mapping[int, float]
) -> pd.Series:
    """Return the TMT that the laws give at each step.

    `unseen_days` is the coke at the first step of each run whose start is not known.
    """
    mode = mode_of(case, furnace)
    worn = worn_days(mode, table) + unseen(table, unseen_days)
    return tmt_c(mode, worn, table.relative_load, table.filled_conversion)


def unseen(table: pd.DataFrame, days: Mapping[int, float]) -> pd.Series:
    """Return the coke that each step's run had at its first reading, or NaN where that is not known."""
    return table.run.map(days).astype(float).mask(table.fresh, 0.0)
