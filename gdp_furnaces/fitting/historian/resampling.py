"""Puts a historian's readings on even steps in time, less those that cannot be believed.

A signal's readings are a table with the columns time, value (NaN for a bad one), tag, sheet, row and column.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from gdp_furnaces.case.fields.kinds import Field
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Findings, Sheet
from gdp_furnaces.fitting.data import screening
from gdp_furnaces.fitting.data.quantities import LOAD, MEASUREMENTS, STOCK, TMT
from gdp_furnaces.fitting.data.screening import LeftOut

MAX_YEARS = 10
_HOUR = pd.Timedelta(hours=1)
_LONGEST_BRIDGE = pd.Timedelta(days=4)
_NEIGHBOURS, _STRAY_DEVIATIONS = 9, 8.0
_LEAST_STRAY = {"tmt_c": 0.07, "conversion": 0.15}  # as shares of the reading
_LEAST_OTHER_STRAY = 0.3


def stored_on_change(readings: pd.DataFrame) -> bool:
    """Tell whether a signal was stored only when it moved, so that each value holds until the next.

    Such readings are days apart or unevenly spaced. A sampled signal keeps its usual gap, but for holes.
    """
    gaps = readings.time.drop_duplicates().diff().dropna() / _HOUR
    if len(gaps) < 2:
        return True
    usual = gaps.median()
    even = gaps.between(0.75 * usual, 1.25 * usual)
    silences = gaps[gaps > 4 * usual]
    mostly_silent = len(silences) > 2 and silences.sum() > gaps.sum() / 2
    return bool(usual > 36 or even.mean() < 0.6 or mostly_silent)


def time_grid(
    path: Path, signals: Sequence[pd.DataFrame], feeds: Sequence[pd.DataFrame], start: date | None
) -> pd.DatetimeIndex:
    """Return even steps from the first value to the last, as fine as the feeds, from an hour to a day.

    Later rows that only say "No Data" or "Bad" are no part of the history, unless they bridge a short outage
    of the instruments up to the plan's `start`.
    """
    times = pd.concat([own.time[own.value.notna()] for own in signals])
    if times.empty:
        raise InputError(f"{path} has times and tags, but no good reading. Export a period that has some.")
    first, last = times.min(), times.max()
    if start and pd.Timestamp(start) - last <= _LONGEST_BRIDGE:
        rows = pd.concat([own.time for own in signals])
        last = max([last, *rows[rows < pd.Timestamp(start)].nlargest(1)])
    if last - first > pd.Timedelta(days=366 * MAX_YEARS):
        raise InputError(
            f"{path} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, over the limit of {MAX_YEARS} years. "
            "Correct the dates, or export a shorter period."
        )
    usual = min(map(_usual_gap_hours, feeds), default=24)
    hours = next((hours for hours in (1, 2, 3, 4, 6, 8, 12) if hours >= 0.9 * usual), 24)
    return pd.date_range(first.floor(f"{hours}h"), last.floor(f"{hours}h"), freq=f"{hours}h", unit="s")


def _usual_gap_hours(feed: pd.DataFrame) -> float:
    if (feed.time == feed.time.dt.normalize()).all() or feed.time.nunique() < 2:
        return 24
    return 1 if stored_on_change(feed) else feed.time.drop_duplicates().diff().median() / _HOUR


def hottest(passes: pd.DataFrame, on_feed: pd.Series) -> pd.Series:
    """Return the highest of several passes' TMTs at each step at which any was read.

    A pass without a reading keeps its last lead over the others, until the feed is next taken out.
    Otherwise a bad reading of the hottest pass would make the furnace look cooler.
    """
    common_rise = passes.diff().mean(axis=1).fillna(0).cumsum()
    leads = passes.sub(common_rise, axis=0).groupby((~on_feed).cumsum()).ffill()
    return (leads.max(axis=1) + common_rise).where(passes.notna().any(axis=1))


@dataclass
class Resampler:
    """Screens each signal and puts it on the grid, counting what is left out."""

    grid: pd.DatetimeIndex
    findings: Findings
    left_out: LeftOut

    def on_grid(
        self, own: pd.DataFrame, field: Field, ends: tuple[float, float] | None = None, hold: bool = False
    ) -> pd.Series:
        """Return the mean of the good readings in each step. With `hold`, a value lasts until the next."""
        values = self._possible(own, field, ends, may_stick=not hold)
        if field is TMT:  # rows of one tag and one time are its passes
            values = values.loc[values.groupby(own.time[values.index]).idxmax()]
        if not hold:  # among changes alone, neighbours are too far apart to show a trend
            values = self._without_strays(own, field, values)
        steps = own.time.dt.floor(self.grid.freq)
        by_step = values.reindex(own.index).groupby(steps)
        means = by_step.mean().reindex(self.grid)
        if not hold:
            return means
        # A bad reading holds too, so that the value before it is not taken to last.
        last = values.reindex(own.index).set_axis(steps)
        last = last[~last.index.duplicated(keep="last")]
        return means.fillna(last.reindex(self.grid, method="ffill"))

    def stock(self, own: pd.DataFrame) -> pd.Series:
        """Return a tank's good readings by time. None is averaged or smoothed, since a ship empties it."""
        values = self._possible(own, STOCK, None, may_stick=False)
        recent = values.iloc[-_NEIGHBOURS:]
        jumps = recent.diff().abs().dropna()
        if len(jumps) > 1 and jumps.iloc[-1] > max(_LEAST_OTHER_STRAY * recent.max(), 3 * jumps.median()):
            last = own.loc[values.index[-1]]
            self.findings.warnings.append(
                f"{_address(last)} ({last.tag}): the last reading is far from the one before, and is used. "
                "Check that it is true."
            )
        return values.set_axis(own.time[values.index])

    def _possible(
        self, own: pd.DataFrame, field: Field, ends: tuple[float, float] | None, may_stick: bool
    ) -> pd.Series:
        values = own.value[self._drop(screening.STATE, own, own.value.isna())]
        if may_stick:
            set_point = field is not TMT and field not in MEASUREMENTS
            values = values[self._drop(screening.STUCK, own, screening.stuck(values, set_point))]
        wrong = ~values.between(*(ends or field.range.ends))
        if 2 * wrong.sum() > len(values) and (values[wrong].nunique() > 1 or len(own) == 1):
            first = own.loc[wrong.idxmax()]
            self.findings.problems.append(
                f"{_address(first)} ({first.tag}): found a value that reads as {first.value:g} {field.unit}, "
                f"and most of its readings are as impossible for {field.label}. State its unit in its header "
                "or on the sheet Tags."
            )
        return values[self._drop(screening.IMPOSSIBLE, own, wrong)]

    def _without_strays(self, own: pd.DataFrame, field: Field, values: pd.Series) -> pd.Series:
        near = values.rolling(_NEIGHBOURS, center=True, min_periods=1).median()
        least = _LEAST_STRAY.get(field.name, _LEAST_OTHER_STRAY) * values.quantile(0.75)
        stray = screening.far(values - near, _STRAY_DEVIATIONS, least)
        if field is LOAD:  # a dip may be a stop, and a short spell on feed may lie between two
            stray &= values > 1.3 * values.quantile(0.9)
        return values[self._drop(screening.STRAY, own, stray)]

    def _drop(self, reason: str, own: pd.DataFrame, marked: pd.Series) -> pd.Series:
        places = (_address(own.loc[index]) for index in marked.index[marked])
        self.left_out.add(reason, places, int(marked.sum()))
        return ~marked


def _address(reading: pd.Series) -> str:
    return Sheet(reading.sheet, {}).address(reading.row, reading.column)
