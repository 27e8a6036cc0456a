"""Reads the days of the week from text such as "Mon-Thu" or "Mon, Wed"."""

import re

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_THROUGH = r"\s*(?:[-\u2013\u2014]|\bto\b|\bthrough\b)\s*"


def weekdays_in(text: str) -> frozenset[int] | None:
    """Return the days that a text names, with 0 for Monday, or None if it cannot be read.

    A day is the first two or more letters of its English name. A span may wrap round, as "Sun-Thu" does.
    """
    days: set[int] = set()
    for part in re.split(r"(?:[,;/&+.\s]|\band\b)+", re.sub(rf"\.?{_THROUGH}", "-", text.casefold())):
        ends = [_weekday(word) for word in part.split("-")] if part else []
        if None in ends or len(ends) > 2:
            return None
        if known := [end for end in ends if end is not None]:
            days.update((known[0] + later) % 7 for later in range((known[-1] - known[0]) % 7 + 1))
    return frozenset(days) or None


def _weekday(word: str) -> int | None:
    matches = (day for day, name in enumerate(WEEKDAYS) if name.casefold().startswith(word))
    return next(matches, None) if len(word) > 1 else None
