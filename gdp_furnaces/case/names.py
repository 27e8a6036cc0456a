"""Matching names as people type them."""

import difflib
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_SLIP = 0.75  # the likeness of a word with one letter in four wrong


@lru_cache(maxsize=4096)
def folded(label: str) -> str:
    """Return a label without its case, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).casefold()))


def matching(typed: str, labels: Iterable[str]) -> str | None:
    """Return the label that a text spells, whatever its case and spacing, or None.

    Punctuation counts only where two labels differ in nothing else, as H1-1 and H11 do.
    """
    alike = [label for label in labels if folded(label) == folded(typed)]
    return min(alike, key=lambda label: label.casefold() != typed.casefold(), default=None)


def nearest(typed: str, labels: Iterable[str], likeness: float = 0.0) -> str | None:
    by_form = {label.casefold(): label for label in labels}
    close = difflib.get_close_matches(typed.casefold()[:100], by_form, n=1, cutoff=likeness)
    return by_form[close[0]] if close else None


def did_you_mean(typed: str, labels: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest label, if there is any. It has a leading space."""
    label = nearest(typed, labels)
    return f' Did you mean "{label}"?' if label else ""


def misspelt(typed: str, labels: Iterable[str]) -> str | None:
    """Return the label that a text is a slip for, or None.

    They are compared word by word, so that "Outlet temperature" is no slip for "Outlet pressure".
    """

    def slip(word: str, meant: str) -> bool:
        return meant.startswith(word) or (
            abs(len(word) - len(meant)) < 2 and bool(nearest(word, [meant], _SLIP))
        )

    def alike(label: str) -> bool:
        meant = [*map(folded, label.split()), folded(label)]
        return all(any(slip(folded(word), each) for each in meant) for word in typed.split())

    return nearest(typed, filter(alike, labels), _SLIP)
