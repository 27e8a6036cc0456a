"""Time stamps, however they were written. They are taken as the plant's local time."""

import re
import warnings
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from gdp_furnaces.case.names import folded
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell

_LABEL = re.compile(r"(local|sample|utc)?(date|time|datetime|dateandtime|timestamp|ts)(utc|local)?")
_DATE = re.compile(r"(\d{1,4}([-/. ])\w{1,9}\2\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})([ T,].*)?")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})\b(.*)")
_CLOCK = re.compile(r"(?i)\d{1,2}:\d{2}(:\d{2})? ?([ap]m)?")
_ZONE = re.compile(r"(?<=\d\d:\d\d)((?::[\d.]+)?(?: ?[AP]M)?) ?(?:Z|[-+]\d\d:?\d\d|UTC|GMT|[A-Z]{1,3}T)$")
_EXCEL_EPOCH, _SERIALS = pd.Timestamp("1899-12-30"), (25_000, 75_000)
_EPOCH_SECONDS = (5e8, 4e9)


def is_stamp(cell: Cell | None, heading: Cell | None) -> bool:
    """A plain number counts only under a heading such as Time."""
    if isinstance(cell, float):
        numbered = any(low < cell < high for low, high in (_SERIALS, _EPOCH_SECONDS))
        return numbered and bool(_LABEL.fullmatch(folded(str(heading))))
    return not is_clock(cell) if isinstance(cell, datetime) else bool(_DATE.fullmatch(str(cell)))


def is_clock(cell: Cell | None) -> bool:
    """A time of day alone."""
    return cell.year < 1905 if isinstance(cell, datetime) else bool(_CLOCK.fullmatch(str(cell)))


def read_times(cells: Sequence[Cell | None], address: str) -> pd.DatetimeIndex:
    """NaT where a cell is no time stamp. `address` is that of the first."""
    codes, unique = pd.factorize(pd.Series(cells, dtype=object), use_na_sentinel=False)
    typed = [*map(_plain, unique)]
    parts = [part for cell in typed if isinstance(cell, str) and (part := _DAY_AND_MONTH.fullmatch(cell))]
    day_first = any(int(part[1]) > 12 or part[2] == "." for part in parts)
    month_first = any(int(part[3]) > 12 for part in parts)
    orders = [True] if not parts else [day_first] if day_first != month_first else [True, False]
    readings = [_parsed([_reordered(cell, order) for cell in typed]) for order in orders]
    # Read the wrong way round, a run of days becomes a run of months, or no dates at all.
    merits = [(times.isna().sum(), times.max() - times.min()) for times in readings]
    if len(readings) > 1 and merits[0] == merits[1] and not readings[0].equals(readings[1]):
        raise InputError(
            f'{address}: found "{parts[0][0]}", which could have the day or the month first. Write the dates '
            "as year-month-day, such as 2027-01-04."
        )
    return readings[merits.index(min(merits))][codes]


def read_clocks(cells: Sequence[Cell | None]) -> pd.TimedeltaIndex:
    """Each as the time since midnight."""
    stamps = {cell: pd.Timestamp(cell if is_clock(cell) else "00:00") for cell in set(cells)}
    since = {cell: stamp - stamp.normalize() for cell, stamp in stamps.items()}
    return pd.TimedeltaIndex([since[cell] for cell in cells])


def _plain(cell: object) -> str | datetime | None:
    if isinstance(cell, float) and _SERIALS[0] < cell < _SERIALS[1]:
        return _EXCEL_EPOCH + pd.Timedelta(seconds=round(cell * 86_400))
    if isinstance(cell, float) and _EPOCH_SECONDS[0] < cell < _EPOCH_SECONDS[1]:
        return pd.Timestamp(round(cell), unit="s")
    if isinstance(cell, datetime):
        return None if is_clock(cell) else cell
    return _ZONE.sub(r"\1", cell) if isinstance(cell, str) and _DATE.fullmatch(cell) else None


def _reordered(cell: str | datetime | None, day_first: bool) -> str | datetime | None:
    if not isinstance(cell, str) or not (part := _DAY_AND_MONTH.fullmatch(cell)):
        return cell
    day, month = (part[1], part[3]) if day_first else (part[3], part[1])
    return (
        f"{'20' * (len(part[4]) == 2)}{part[4]}-{month:0>2}-{day:0>2}{part[5]}" if int(month) <= 12 else None
    )


def _parsed(cells: list[str | datetime | None]) -> pd.DatetimeIndex:
    with warnings.catch_warnings(action="ignore"):
        times = pd.to_datetime(np.array(cells, dtype=object), format="mixed", errors="coerce", utc=True)
    times = times.tz_localize(None).round("s").as_unit("s")
    return times.where((times.year > 1950) & (times.year < 2100))
