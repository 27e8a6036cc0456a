"""A search's progress on standard error: one live line in a terminal, and plain lines in a pipe."""

import math
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gdp_furnaces.cli.reply import dollars, tell
from gdp_furnaces.results.solution import Step


@contextmanager
def search_progress(time_limit: float) -> Iterator[Callable[[Step], None]]:
    """Provide the callback that shows a search's progress, and clear the live line at the end."""
    if not sys.stderr.isatty():
        yield _plain
        return
    shown = ""

    def draw(line: str) -> None:
        """Draw a line over the last one.

        It uses no escape codes, which an older Windows console would print.
        """
        nonlocal shown
        line = line[: shutil.get_terminal_size().columns - 1]  # one that wraps cannot be drawn over
        tell(f"\r{line.ljust(len(shown))}\r", end="")
        shown = line

    try:
        yield lambda step: draw(_live(step, time_limit))
    finally:
        draw("")


def _gap(step: Step) -> float | None:
    best, bound = step.profit_usd, step.bound_usd
    return None if best is None or bound is None else max(bound - best, 0) / max(abs(best), 1)


def _plain(step: Step) -> None:
    best, bound, gap = dollars(step.profit_usd), dollars(step.bound_usd), _gap(step)
    shown = "-" if gap is None else f"{gap:.1e}"
    tell(f"{step.seconds:7.1f} s   best {best:>12} $   bound {bound:>12} $   gap {shown:>7}")


def _live(step: Step, time_limit: float) -> str:
    parts = ["No plan yet" if step.profit_usd is None else f"Best plan {dollars(step.profit_usd)} $"]
    if (gap := _gap(step)) is not None:
        parts.append(f"gap {per_cent(gap)}")
    if math.isfinite(time_limit):
        parts.append(f"at most {max(time_limit - step.seconds, 0):,.0f} s of search left")
    return ", ".join(parts)


def per_cent(gap: float) -> str:
    """Write a gap as a percentage, with more decimals if it is small."""
    return f"{100 * gap:.{2 if gap >= 1e-3 else 4}f} %"
