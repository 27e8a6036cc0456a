"""Defines a sheet of cells, and the problems and warnings that reading it finds."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))


class Unusable(NamedTuple):
    """A cell that holds something, but no value."""

    found: str
    cure: str


class Percent(float):
    """A number that its cell shows as a percentage: 0.6 for 60 %."""


Cell = str | float | bool | datetime | Unusable


class Sheet(NamedTuple):
    name: str
    rows: Mapping[int, Mapping[int, Cell]]  # by row and column, from 1 and in order, without the blanks
    hidden: bool = False
    blocks: tuple[tuple[int, int, int, int], ...] = ()  # merged across columns: left, top, right, bottom
    formulas: tuple[tuple[int, int], ...] = ()  # the row and column of each
    manual: bool = False  # the workbook is calculated only when asked
    attached: frozenset[str] = frozenset()  # of "comments" and "drawing", which is any chart or picture

    def address(self, row: int, column: int) -> str:
        return f"{self.name}!{column_letters(column)}{row}"


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # by field name, as typed, if not its own


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Return the text without stray spaces and invisible marks, and with its accents in one Unicode form."""
    whole = text.encode(errors="replace").decode()
    return " ".join(unicodedata.normalize("NFC", whole).translate(_INVISIBLE).split())


def listed(names: Sequence[str], most: int = 5, count: int = 0) -> str:
    """Join the first few names, and say how many more there are. `count` is their number in all."""
    more = max(count, len(names)) - len(names[:most])
    return ", ".join(names[:most]) + (f" and {more:,} more" if more else "")


def column_letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)
