"""Reads a column of time stamps, however they were written. They are taken as the plant's local time."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd

from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading import dates
from gdp_furnaces.excel.reading.cells import Cell
from gdp_furnaces.excel.reading.dates import TimeStamp, TypedDate

_EXCEL_EPOCH, _SERIALS = datetime(1899, 12, 30), (25_000, 75_000)
_UNIX_EPOCH, _EPOCH_SECONDS = datetime(1970, 1, 1), (5e8, 4e9)
_HOUR_LABEL = re.compile(r"(?i)(hour|hr|he|time|hora|heure|stunde|uhrzeit|zeit)( ?(ending|of day|\(.*\)))?")
UTC_LABEL = re.compile(r"(?i)(utc|gmt)(?! ?[-+] ?0?[1-9])")


def is_stamp(cell: Cell | None, heading: Cell | None) -> bool:
    """Tell whether a cell is a time stamp. A plain number counts only under a heading such as Time."""
    if isinstance(cell, float) and not dates.is_time_label(heading):
        return False
    return _stamp(cell) is not None


def is_clock(cell: Cell | None, heading: Cell | None = None) -> bool:
    """Tell whether a cell is a time of day alone. A plain number counts only under a heading such as Hour."""
    if isinstance(cell, float):
        return 0 <= cell <= 2400 and bool(_HOUR_LABEL.fullmatch(str(heading)))
    return cell.year < 1905 if isinstance(cell, datetime) else dates.parse_clock(str(cell)) is not None


def has_clock(cell: Cell | None) -> bool:
    """Tell whether a stamp has a time of day of its own, other than midnight."""
    stamp = _stamp(cell)
    return bool(stamp and stamp.clock)


def read_times(
    cells: Sequence[Cell | None], address: str, warnings: list[str], heading: Cell | None = None
) -> pd.DatetimeIndex:
    """Return each cell's time, or NaT where it holds none. `address` is that of the first cell.

    The whole column decides whether the day or the month comes first, and whether Excel has exchanged them.
    """
    codes, unique = pd.factorize(pd.Series(cells, dtype=object), use_na_sentinel=False)
    stamps = [_stamp(cell) for cell in unique]
    for cell, stamp in zip(unique, stamps, strict=True):
        if stamp and stamp.day.unknown_month:
            raise InputError(
                f'{address}: the column has the date "{cell}", whose month is not known. Write the dates as '
                "year-month-day, such as 2027-01-04."
            )
    if UTC_LABEL.search(str(heading)) or any(stamp and stamp.utc for stamp in stamps):
        warnings.append(
            f"{address}: the time stamps are in UTC, and were taken as the plant's local time. Unless the "
            "plant keeps UTC, its days end at the wrong hour, and `roll` can miss a trip on the last "
            "evening. Export them in local time."
        )
    days = _days(unique, stamps, address)
    days = _with_excel_undone(unique, stamps, days, address, warnings)
    clocks = [stamp.clock.total_seconds() if stamp and stamp.clock else 0 for stamp in stamps]
    midnights = np.array(days, dtype="datetime64[D]").astype("datetime64[s]")
    times = pd.DatetimeIndex(midnights + np.array(clocks).astype("timedelta64[s]"))
    return times.where((times.year > 1950) & (times.year < 2100))[codes]


def read_clocks(cells: Sequence[Cell | None]) -> pd.TimedeltaIndex:
    """Return each cell's time since midnight. Numbers are shares of a day, hours or hhmm, by their size."""
    largest = max((cell for cell in cells if isinstance(cell, float)), default=0)

    def since_midnight(cell: Cell | None) -> timedelta:
        if isinstance(cell, float):
            hours = 24 * cell if largest <= 1 else cell if largest <= 25 else cell // 100 + cell % 100 / 60
            return timedelta(seconds=round(3600 * hours))
        if isinstance(cell, datetime):  # Excel holds 24:00 as the midnight of its next day
            since = cell - datetime.combine(cell.date(), datetime.min.time())
            return since or timedelta(days=_EXCEL_EPOCH < cell < datetime(1905, 1, 1))
        clock = dates.parse_clock(str(cell))
        return clock[0] if clock else timedelta()

    since = {cell: since_midnight(cell) for cell in set(cells)}
    return pd.TimedeltaIndex([since[cell] for cell in cells])


def _stamp(cell: object) -> TimeStamp | None:
    if isinstance(cell, str):
        return dates.parse_stamp(cell)
    if isinstance(cell, datetime):
        return None if is_clock(cell) else _stamp_at(cell)
    if not isinstance(cell, float):
        return None
    if _SERIALS[0] < cell < _SERIALS[1]:
        return _stamp_at(_EXCEL_EPOCH + timedelta(seconds=round(cell * 86_400)))
    for per_second in (1, 1e3, 1e6, 1e9):
        if _EPOCH_SECONDS[0] < cell / per_second < _EPOCH_SECONDS[1]:
            return _stamp_at(_UNIX_EPOCH + timedelta(seconds=round(cell / per_second)))._replace(utc=True)
    return dates.parse_stamp(f"{cell:.0f}")  # such as 202701040600


def _stamp_at(moment: datetime) -> TimeStamp:
    day = moment.date()
    seconds = (moment - datetime.combine(day, datetime.min.time())).total_seconds()
    return TimeStamp(TypedDate(day, day), timedelta(seconds=round(seconds)))


def _disorder(days: Sequence[date | None]) -> tuple[int, int, int]:
    """Score a reading of the dates by those that fail, their span, and the sum of their jumps.

    Read the wrong way round, a run of days becomes a run of months, or no dates at all.
    """
    numbers = np.array([day.toordinal() for day in days if day] or [0])
    return days.count(None), int(np.ptp(numbers)), int(abs(np.diff(numbers)).sum())


def _days(cells: Sequence[object], stamps: Sequence[TimeStamp | None], address: str) -> list[date | None]:
    """Read the dates with the day, the month or the year first, whichever gives the most orderly column."""
    day_first = [stamp.day.day_first if stamp else None for stamp in stamps]
    month_first = [stamp.day.month_first if stamp else None for stamp in stamps]
    best = min(day_first, month_first, key=_disorder)
    year_first = [stamp.day.year_first if stamp else None for stamp in stamps]
    (failed, span, _), (best_failed, best_span, _) = _disorder(year_first), _disorder(best)
    if failed <= best_failed and 2 * span < best_span:
        return year_first
    if day_first != month_first and _disorder(day_first) == _disorder(month_first):
        example = next(cell for cell, a, b in zip(cells, day_first, month_first, strict=True) if a != b)
        raise InputError(
            f'{address}: found "{example}", which could have the day or the month first. Write the dates '
            "as year-month-day, such as 2027-01-04."
        )
    return best


def _with_excel_undone(
    cells: Sequence[object],
    stamps: Sequence[TimeStamp | None],
    days: list[date | None],
    address: str,
    warnings: list[str],
) -> list[date | None]:
    """Exchange day and month in the dates that Excel converted, if that gives a more orderly column.

    Excel that expects the other order converts each date up to the 12th wrongly, and leaves the rest as text.
    """
    converted = [bool(stamp) and not isinstance(cell, str) for cell, stamp in zip(cells, stamps, strict=True)]
    undone = [dates.swapped(day) if day and real else day for day, real in zip(days, converted, strict=True)]
    mixed = any(day and not real for day, real in zip(days, converted, strict=True))
    if _disorder(undone) >= _disorder(days) or (not mixed and len(set(days) - {None}) < 3):
        return days
    was, now = next((a, b) for a, b in zip(days, undone, strict=True) if a != b)
    cause = "mixes real dates and text" if mixed else "jumps by months"
    warnings.append(
        f"{address}: the column {cause}, as when Excel opens a file with day and month swapped. They are "
        f"swapped back, so {was} is read as {now}. To be sure, use the CSV file as it was exported."
    )
    return undone
