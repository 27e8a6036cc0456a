"""Time steps laid out down a table or across a grid, with their dates if the case has a start date."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import pandas as pd

from gdp_furnaces.case.data import ETHANE, WEEK_DAYS, Case, Schedule
from gdp_furnaces.case.feeds.lines import lines_of
from gdp_furnaces.excel.writing.columns import DATE, FAINT, LEFT, Cell, Style, TableColumn, shade
from gdp_furnaces.excel.writing.page import ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.words import state_words, when

_TILE: Style = (("align", "center"), ("font_size", 9), ("border", 1), ("border_color", FAINT))
_DAY: Style = (("align", "center"), ("font_size", 7), ("text_wrap", False), ("top", 1), ("top_color", FAINT))
_MONDAY: Style = (*_DAY, ("left", 1), ("left_color", FAINT))
_UPRIGHT: Style = (("rotation", 90), ("shrink", False))
_WIDEST_TILE, _DAY_TILE = 40, 11  # pixels
# By feed, with ethane's first. A plant with more feeds uses them again.
_COLOURS = ("#F0A860", "#58B368", "#B07CD8", "#E8788C", "#40B8B8", "#D8C830", "#A08060", "#7890E8")
_LETTERS = {word[0].upper(): word for word in ("decoke", "standby", "outage", "retube", "turnaround")}

SCHEDULE_KEY = "A running furnace is shaded darker the more coked its coil is."


def time_fields(case: Case, unit: str) -> list[TableColumn]:
    """Return the leading columns of a table whose rows are a "week" or a "day"."""
    dated = TableColumn("Date" if unit == "day" else "Week starts", DATE)
    numbered = TableColumn(unit.title(), "0")
    return [numbered, dated] if case.settings.start_date else [numbered]


def time_cells(case: Case, unit: str, number: int) -> list[object]:
    """Return the leading cells of one week's or day's row: its number, and its date if there is one."""
    day = number if unit == "day" else (number - 1) * WEEK_DAYS + 1
    return [number, *filter(None, [case.date_of(day)])]


def time_widths(case: Case) -> list[int]:
    return [70, 105] if case.settings.start_date else [70]


def grid_widths(case: Case, first: int, least_tile: int, least_total: int) -> list[int]:
    """Return the widths of a grid's columns: one for the names, and one for each time step.

    A long horizon wraps into bands, and a short one is padded.
    """
    bands = math.ceil(len(case.steps) * least_tile / (1.1 * least_total))
    steps = math.ceil(case.horizon / bands) * WEEK_DAYS // case.step_days
    room = max(least_total - first, 600)
    tile = max(least_tile, min(room // steps, _WIDEST_TILE))
    return [first, *[tile] * max(steps, room // tile)]


def gantt_widths(case: Case, first: int, week_tile: int) -> list[int]:
    """Return the widths of a Gantt chart's columns. By the day, a band holds a quarter of a year."""
    return grid_widths(case, first, _DAY_TILE if case.step_days == 1 else week_tile, 920)


def grid(page: ReportPage, case: Case, rows: Sequence[tuple[str, Sequence[Cell]]]) -> None:
    """Write rows that have a cell for each time step, under their weeks, in as many bands as it takes."""
    size = WEEK_DAYS // case.step_days
    band = (len(page.widths) - 1) // size
    narrow = page.widths[1] < 2 * _DAY_TILE
    tiles = [_MONDAY, *[_DAY] * (size - 1)] if narrow else [_TILE] * size
    for first in range(0, case.horizon, band):
        weeks = case.week_numbers[first : first + band]
        if first:
            page.text("")
        page.start_block()
        _grid_line(page, "Week", [Cell(week, tone="header") for week in weeks], [_TILE], "header", size)
        if case.settings.start_date or size > 1:
            days = [(week - 1) * WEEK_DAYS + 1 for week in weeks]
            style, spare = ((), 0) if size > 1 else (_UPRIGHT, 30)
            starts = [Cell(case.date_of(day) or f"day {day}", "d mmm", "total", style=style) for day in days]
            _grid_line(page, "Starts", starts, [_TILE], "total", size, spare)
        for name, cells in rows:
            _grid_line(page, name, cells[first * size : (first + band) * size], tiles)
    shown = {cell.value for _, cells in rows for cell in cells}
    if key := [f"{letter}: {word}." for letter, word in _LETTERS.items() if letter in shown]:
        page.text(" ".join(key), "note")
    if case.feeds:
        _feed_key(page, case)


def _grid_line(
    page: ReportPage,
    name: str,
    cells: Sequence[Cell],
    tiles: list[Style],
    tone: str = "",
    size: int = 1,
    spare: int = 0,
) -> None:
    line = [(range(1), Cell(name, tone=tone, style=LEFT))]
    for place, cell in enumerate(cells):
        span = range(1 + place * size, 1 + (place + 1) * size)
        line.append((span, cell._replace(style=tiles[place % len(tiles)] + cell.style)))
    page.line(line, spare)


def feed_colours(case: Case) -> dict[str, str]:
    return dict(zip((ETHANE, *(feed.name for feed in case.feeds)), cycle(_COLOURS)))


def _feed_key(page: ReportPage, case: Case) -> None:
    """Write the name of each feed on its colour, side by side."""
    cracked = {feed for furnace in case.furnaces for feed in lines_of(case, furnace)}
    colours = {feed: colour for feed, colour in feed_colours(case).items() if feed in cracked}
    size = max(min(math.ceil(90 / page.widths[1]), (len(page.widths) - 1) // len(colours)), 1)
    cells = [Cell(feed, style=shade(0.7, colour)) for feed, colour in colours.items()]
    _grid_line(page, "Feeds", cells, [_TILE], "note", size)


def furnace_tiles(case: Case, plan: Plan, values: pd.Series | None = None, number: str = "0") -> list:
    """Return a grid row for each furnace, coloured by its state, its feed and its roughness.

    A step in which the furnace runs shows its value, if any values are given.
    """
    table = plan.furnaces
    lowest, highest = table["roughness"].min(), table["roughness"].max()
    colours, palest = feed_colours(case), 0.4 if case.feeds else 0.15  # a hue must be told at its palest
    coke = palest + (1 - palest) * (table["roughness"] - lowest) / ((highest - lowest) or 1)
    shown = [None] * len(table) if values is None else values
    tiles = {
        at: Cell(value, number, style=shade(share, colours.get(feed, _COLOURS[0])))
        if state == "run"
        else Cell(word[0].upper(), tone=state)
        for at, feed, state, word, share, value in zip(
            table.index, table["feed"], table["state"], state_words(case, plan), coke, shown, strict=True
        )
    }
    return [(f.name, [tiles[f.name, step] for step in case.steps]) for f in case.furnaces]


def schedules_side_by_side(
    page: ReportPage, case: Case, schedules: Mapping[str, Schedule], pixels: int
) -> None:
    """Write when each furnace's decokes start, with a column for each schedule.

    Whatever differs from the first schedule is marked.
    """

    def listed(steps: tuple[int, ...]) -> str:
        dated = case.step_days == 1 and case.settings.start_date
        return ", ".join(when(case, step) if dated else str(step) for step in steps) or "none"

    rows = []
    for furnace in case.furnaces:
        starts = [schedule.get(furnace.name) for schedule in schedules.values()]
        cells = [
            Cell("not given", tone="note")
            if steps is None
            else Cell(listed(steps), tone="" if steps == starts[0] else "warn")
            for steps in starts
        ]
        rows.append([furnace.name, *cells])
    page.table([TableColumn("Furnace"), *(TableColumn(label, pixels=pixels) for label in schedules)], rows)
