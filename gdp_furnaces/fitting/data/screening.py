"""Detects bad readings, and counts those that are left out."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd

from gdp_furnaces.excel.reading.cells import Cell, Unusable, listed
from gdp_furnaces.excel.reading.numbers import number_parts

STATE = "States such as Bad, errors and values such as -9999 count as blanks"
STUCK = "Repeats of a stuck reading are left out"
IMPOSSIBLE = "Readings outside their possible range are left out"
STRAY = "Readings far from the trend of the rest are left out"
TOTAL = "Rows taken for totals are left out"

# Not 999 or 9999, which a temperature or a heat load can be. Where it cannot, its range tells.
SENTINELS = frozenset(
    (
        -99,
        -99.9,
        -99.99,
        -999,
        -999.25,
        -999.9,
        -999.99,
        -9999,
        -9999.9,
        -32768,
        -99999,
        99999,
        -999999,
        999999,
    )
)

_SHOWN = 5
_FEWEST_REPEATS, _BY_CHANCE = 4, 1e-3
_MAD_TO_DEVIATION = 1.4826


class LeftOut:
    """Counts the readings left out for each reason, and keeps the addresses of the first few."""

    def __init__(self) -> None:
        self._counts = Counter[str]()
        self._places: dict[str, list[str]] = defaultdict(list)

    def add(self, reason: str, places: Iterable[str], count: int = 1) -> None:
        if count:
            self._counts[reason] += count
            self._places[reason] += islice(places, _SHOWN - len(self._places[reason]))

    def notes(self) -> list[str]:
        return [f"{why}: {listed(self._places[why], _SHOWN, count)}." for why, count in self._counts.items()]


def is_state(cell: Cell) -> bool:
    """Tell whether a cell holds a status word, an error or a sentinel value in place of a reading."""
    if isinstance(cell, Unusable):
        return cell.found.startswith("the error")
    if isinstance(cell, str):
        parts = number_parts(cell)
        return parts is None or "#" in cell or not any(map(str.isdigit, parts["digits"]))
    return cell in SENTINELS


def stuck(values: pd.Series, set_point: bool = False) -> pd.Series:
    """Mark the repeats of a reading that stays the same for longer than this signal does by chance.

    A set point may stay the same for any time, so it is judged only if it usually flickers.
    """
    read = values[values.notna() & (values != 0)]
    stretch = (read != read.shift()).cumsum()
    lengths = stretch.value_counts()
    repeating = int((lengths > 1).sum())
    if read.empty or (set_point and 2 * repeating >= len(lengths)):
        return pd.Series(False, values.index)
    chance = (repeating + 1) / (len(lengths) + 2)
    longest = max(_FEWEST_REPEATS, 1 + np.log(_BY_CHANCE / len(lengths)) / np.log(chance))
    return (stretch.duplicated() & (stretch.map(lengths) > longest)).reindex(values.index, fill_value=False)


def far(residuals: pd.Series, deviations: float, least: float | pd.Series) -> pd.Series:
    """Mark the residuals that are further from their median than both `least` and so many deviations.

    The standard deviation is estimated robustly, from the median absolute deviation.
    """
    if residuals.isna().all():  # older NumPy warns of the median of nothing
        return pd.Series(False, residuals.index)
    distance = (residuals - residuals.median()).abs()
    return (distance > deviations * _MAD_TO_DEVIATION * distance.median()) & (distance > least)
