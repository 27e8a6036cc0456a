"""How a plan shows itself in Python: a few lines of text, and in a notebook a chart of its schedule."""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape
from itertools import groupby
from textwrap import shorten
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gdp_furnaces.results.solution import Result

_DECOKES_SHOWN = 6
# The word and the colour of each state, as on the report's Schedule sheet.
_STATES = {
    "run": ("run", "#F7D3AF"),
    "cleanup": ("decoke", "#1F6FB2"),
    "standby": ("standby", "#A9D8B8"),
    "outage": ("outage", "#7F7F7F"),
    "retube": ("retube", "#6A4C93"),
}
_PLOT_WIDTH, _ROW, _LETTER = 640, 20, 8  # pixels
_MOST_TICKS = 20


def result_lines(result: Result) -> Iterator[str]:
    """Yield the lines that a result prints as. Their number does not grow with the plant."""
    case, unit = result.case, result.case.settings.time_step
    yield f"Result for {case.settings.name}"
    yield f"  Status:       {result.status} ({result.formulation}, {result.solver}, {result.seconds:.1f} s)"
    yield f"  Profit:       {result.profit_usd:,.2f} $"
    if result.gap is not None and result.status != "schedule fixed":
        yield f"  Search bound: {result.search_bound_usd:,.2f} $ (gap {result.gap:.1e})"

    decokes = sorted((step, name) for name, steps in result.schedule.items() for step in steps)
    during = "on day" if unit == "day" else "in week"
    first = ", ".join(f"{name} {during} {step}" for step, name in decokes[:_DECOKES_SHOWN])
    more = f" and {len(decokes) - _DECOKES_SHOWN} more" if len(decokes) > _DECOKES_SHOWN else ""
    yield f"  Decokes:      {first or 'none'}{more}"

    yield f"  Audit:        {'passed' if result.audit.passed else 'FAILED. Do not use this plan.'}"
    if result.added:
        yield f"  Added:        {shorten(', '.join(each.name for each in result.added), 90)}"
    if verification := result.verification:
        verdict = "passed" if verification.passed else "FAILED" if verification.faults else "not verified"
        yield f"  Verification: {verdict}"
    if result.warnings:
        yield f"  Warnings:     {len(result.warnings)}, which `.warnings` lists"


def result_html(result: Result) -> str:
    """Return the result's lines above a Gantt chart of its schedule, as HTML."""
    text = escape("\n".join(result_lines(result)))
    return f"<pre>{text}</pre>\n{_gantt_chart(result)}"


def _gantt_chart(result: Result) -> str:
    """Draw a row for each furnace, with a bar for each unbroken spell in one state, as SVG.

    On a plant with several feeds, a run's bar names its feed.
    """
    case, states = result.case, result.plan.furnaces["state"]
    unit, steps = case.settings.time_step, len(case.steps)
    left = _LETTER * max(len(unit), *(len(furnace.name) for furnace in case.furnaces)) + 12
    step_width = _PLOT_WIDTH / steps

    def label(x: float, row: int, text: str, anchor: str = "start", ink: str = "currentColor") -> str:
        place = f'x="{x:.1f}" y="{row * _ROW + 14}" text-anchor="{anchor}"'
        return f'<text {place} fill="{ink}">{escape(text)}</text>'

    def bar(x: float, row: int, width: float, colour: str, tip: str) -> str:
        place = f'x="{x:.1f}" y="{row * _ROW + 2}" width="{width:.1f}" height="{_ROW - 4}"'
        return f'<rect {place} fill="{colour}"><title>{escape(tip)}</title></rect>'

    parts = [label(0, 0, unit.title())]
    for step in case.steps[:: math.ceil(steps / _MOST_TICKS)]:
        parts.append(label(left + (step - 0.5) * step_width, 0, str(step), "middle"))
    for row, furnace in enumerate(case.furnaces, start=1):
        parts.append(label(0, row, furnace.name))
        for state, spell in groupby(states.loc[furnace.name].items(), key=lambda pair: pair[1]):
            first, *rest = (step for step, _ in spell)
            word, colour = _STATES[state]
            during = f"{unit}s {first} to {rest[-1]}" if rest else f"{unit} {first}"
            x, width = left + (first - 1) * step_width, (1 + len(rest)) * step_width
            feed = result.plan.furnaces.at[(furnace.name, first), "feed"]
            named = bool(case.feeds) and state == "run"
            what = f"{word} on {feed}" if named else word
            parts.append(bar(x, row, width, colour, f"{furnace.name}: {what}, {during}"))
            if named and width > _LETTER * len(feed):
                parts.append(label(x + width / 2, row, feed, "middle", "black"))

    key_row = len(case.furnaces) + 1
    shown = [look for state, look in _STATES.items() if (states == state).any()]
    for place, (word, colour) in enumerate(shown):
        x = left + 100 * place
        parts += [bar(x, key_row, 16, colour, word), label(x + 22, key_row, word)]
    if start := case.settings.start_date:
        parts.append(label(left + _PLOT_WIDTH, key_row, f"from {start.day} {start:%b %Y}", "end"))
    size = f'width="{left + _PLOT_WIDTH + 12}" height="{(key_row + 1) * _ROW}"'
    look = 'font-family="sans-serif" font-size="12"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} {look}>{"".join(parts)}</svg>'
