"""Weeks down a table or across a grid, with their dates if the case has a start date."""

from collections.abc import Mapping, Sequence

import pandas as pd

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.cells import DATE, FAINT, Cell, Field, Style, shade
from gdp_furnaces.report.page import Page
from gdp_furnaces.report.words import cleanup_weeks, week_start

_TILE: Style = (("align", "center"), ("font_size", 9), ("border", 1), ("border_color", FAINT))
_LABEL: Style = (("align", "left"), ("indent", 1), ("bottom", 1), ("bottom_color", FAINT))
_COKE = "#F0A860"
_SIDE_BY_SIDE = 5

SCHEDULE_KEY = "C: cleanup. O: outage. A running week is darker the more coked the coil is."


def week_fields(case: Case) -> list[Field]:
    return [Field("Week", "0"), *[Field("Week starts", DATE)] * bool(case.settings.start_date)]


def week_cells(case: Case, week: int) -> list[object]:
    return [week, *filter(None, [week_start(case, week)])]


def week_widths(case: Case) -> list[int]:
    return [70, 105][: len(week_fields(case))]


def grid_widths(case: Case, first: int, least_tile: int, least_total: int) -> list[int]:
    """A column of names, one for each week, and more of them if the sheet would be too narrow."""
    room = least_total - first
    tile = min(max(least_tile, -(-room // case.horizon)), max(least_tile, 48))
    return [first, *[tile] * max(case.horizon, -(-room // tile))]


def grid(page: Page, case: Case, rows: Sequence[tuple[str, Sequence[Cell]]]) -> None:
    page.block(20 * (len(rows) + 4))
    _grid_line(page, "Week", [Cell(week, tone="header") for week in case.week_numbers], "header")
    if case.settings.start_date:
        upright = (("rotation", 90), ("shrink", False))
        dates = [Cell(week_start(case, week), "d mmm", "total", style=upright) for week in case.week_numbers]
        _grid_line(page, "Starts", dates, "total", 50)
    for name, cells in rows:
        _grid_line(page, name, cells)


def _grid_line(page: Page, name: str, cells: Sequence[Cell], tone: str = "", height: int = 20) -> None:
    line = [Cell(name, tone=tone, style=_LABEL), *(cell._replace(style=_TILE + cell.style) for cell in cells)]
    page.line(((range(column, column + 1), cell) for column, cell in enumerate(line)), height)


def furnace_tiles(case: Case, plan: Plan, values: pd.Series | None = None, number: str = "0") -> list:
    """Grid rows coloured by state and roughness. A running week shows its value, if any are given."""
    table = plan.furnaces
    lowest, highest = table["roughness"].min(), table["roughness"].max()
    coke = (table["roughness"] - lowest) / ((highest - lowest) or 1)
    shown = [None] * len(table) if values is None else values
    tiles = {
        at: Cell(value, number, style=shade(share, _COKE))
        if state == "run"
        else Cell(state[0].upper(), tone=state)
        for at, state, share, value in zip(table.index, table["state"], coke, shown, strict=True)
    }
    return [(f.name, [tiles[f.name, week] for week in case.week_numbers]) for f in case.furnaces]


def schedules_side_by_side(page: Page, case: Case, schedules: Mapping[str, Schedule], pixels: int) -> None:
    """Cleanup weeks, a column a schedule. What differs from the first schedule is marked."""
    first, *others = schedules
    for start in range(0, max(len(others), 1), _SIDE_BY_SIDE):
        if start:
            page.text("")
        labels = [first, *others[start : start + _SIDE_BY_SIDE]]
        rows = []
        for furnace in case.furnaces:
            weeks = [schedules[label].get(furnace.name) for label in labels]
            cells = [
                Cell("not given", tone="note")
                if listed is None
                else Cell(cleanup_weeks(listed), tone="" if listed == weeks[0] else "warn")
                for listed in weeks
            ]
            rows.append([furnace.name, *cells])
        page.table([Field("Furnace"), *(Field(label, pixels=pixels) for label in labels)], rows)
