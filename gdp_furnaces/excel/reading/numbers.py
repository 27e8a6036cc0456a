"""Recognises numbers that are stored as text."""

import re
import unicodedata
from collections.abc import Iterable

from gdp_furnaces.excel.reading.cells import Cell

AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
PLAIN = re.compile(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+")

_NUMBER = re.compile(
    r"(?P<money>\$ ?)?(?P<sign>[-+]?)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.])?)"
    r"(?P<power>[eE][-+]?[0-9]+)? ?(?P<unit>.*)"
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")


def number_parts(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).removeprefix("'"))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    match = number_parts(cell)
    return match is not None and match["unit"] in ("", "%")


def decimal_mark_of(cells: Iterable[Cell]) -> str:
    """Return the decimal mark on which these cells' texts agree, or an empty string if they show none."""
    typed = [match["digits"] for cell in cells if isinstance(cell, str) and (match := number_parts(cell))]
    clear = (digits for digits in typed if PLAIN.fullmatch(digits) and not AMBIGUOUS.fullmatch(digits))
    marks = {mark for digits in clear for mark in ".," if mark in digits}
    marks = marks or {max(".,", key=digits.rfind) for digits in typed if "." in digits and "," in digits}
    return marks.pop() if len(marks) == 1 else ""
