"""Finds the readings on a sheet of a historian's export, with a column a tag or a row a reading."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice, pairwise
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.names import folded
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet
from gdp_furnaces.excel.reading.dates import is_time_label
from gdp_furnaces.excel.reading.numbers import is_number
from gdp_furnaces.fitting.data import screening
from gdp_furnaces.fitting.data.data_file import as_text, furnace_named, furnace_of_sheet
from gdp_furnaces.fitting.data.quantities import STOCK, TMT
from gdp_furnaces.fitting.data.screening import LeftOut
from gdp_furnaces.fitting.historian import quality, times
from gdp_furnaces.fitting.historian.tags import Tag, Tags
from gdp_furnaces.workbook.reading.headers import bare_unit, doubtful_cells, split_unit
from gdp_furnaces.workbook.reading.rows import is_total
from gdp_furnaces.workbook.reading.values import unit_for

UNKNOWN = "Tags that no Tags sheet lists, and that do not name a furnace and a quantity, are not read"
_UNTIMED = "Rows without a time are left out"
_HEAD_ROWS = 60  # among which the header is looked for
_ROLES = {
    "tag": r"(pi)?(tag|point)(name|id)?|name|item|signal|variable|quantity|attribute",
    "value": r"(tag|avg|average)?value|val|reading|average|avg|pv",
    "unit": r"(eng(ineering)?)?units?|uom",
    "furnace": r"furnace|heater",
    "age": r"weeksonline|roughness",
}


class Signal(NamedTuple):
    """Holds one tag's cells on one sheet. `cells` has the columns time and cell, indexed by row number."""

    tag: Tag
    sheet: Sheet
    column: int
    cells: pd.DataFrame
    unit_address: str


class Layout(NamedTuple):
    sheet: Sheet
    row: int  # of the header
    roles: Mapping[str, int]  # columns
    stamps: list[int]  # the columns of times
    body: list[int]  # the rows from the first time on

    @property
    def long(self) -> bool:
        return {"tag", "value"} <= self.roles.keys()

    def column(self, column: int) -> pd.Series:
        return pd.Series([self.sheet.rows[row].get(column) for row in self.body], self.body, dtype=object)


def find_layout(sheet: Sheet, tags: Tags) -> Layout | None:
    """Return the sheet's layout, or None if it is no history, as observations and today's table are not."""
    head = dict(islice(sheet.rows.items(), _HEAD_ROWS))

    def merit(number: int) -> tuple[bool, int, int]:
        known = [tag for cell in head[number].values() if (tag := tags.meaning(cell))]
        long = {"tag", "value"} <= _roles(head[number]).keys()
        return long, sum(tag.name.casefold() in tags.mapped for tag in known), len(known)

    row = max(head, key=merit, default=0)
    if not row or not any(merit(row)):
        return None
    titles, roles = head[row], _roles(head[row])
    below = [*islice((number for number in sheet.rows if number > row), _HEAD_ROWS)]
    stamped = [
        (c, n) for n in below for c, cell in sheet.rows[n].items() if times.is_stamp(cell, titles.get(c))
    ]
    if not stamped or "age" in roles:
        return None
    # A stray date, such as the day of the export, is alone in its column.
    counts = pd.Series([column for column, _ in stamped]).value_counts()
    stamps = sorted(counts.index[2 * counts > counts.max()])
    local = [column for column in stamps if not times.UTC_LABEL.search(as_text(titles.get(column)))]
    stamps = local or stamps
    first = next(number for column, number in stamped if column in stamps)
    layout = Layout(sheet, row, roles, stamps, [number for number in sheet.rows if number >= first])
    known = [tag for cell in titles.values() if (tag := tags.meaning(cell))]
    if not layout.long and "furnace" in roles:
        names = layout.column(roles["furnace"])[layout.column(stamps[0]).notna()]
        once_each = names.notna().all() and names.is_unique
        if once_each or (layout.column(stamps[0]).nunique() < 3 and _clock_column(layout, stamps[0]) is None):
            return None
    return layout if layout.long or any(tag.owner or tag.field is TMT for tag in known) else None


def without_times(sheet: Sheet, tags: Tags) -> Iterator[str]:
    """Yield a problem if the sheet is headed by furnaces' tags, but has no column of times."""
    for number, below in pairwise(islice(sheet.rows, _HEAD_ROWS)):
        titles = sheet.rows[number]
        known = [tag for cell in titles.values() if (tag := tags.meaning(cell))]
        if (
            any(tag.owner and tag.field is not STOCK for tag in known)
            or {"tag", "value"} <= _roles(titles).keys()
        ):
            column = next((c for c, title in titles.items() if is_time_label(title)), min(titles))
            yield (
                f"{sheet.address(below, column)} ({as_text(titles[column])}): found "
                f"{shown(sheet.rows[below].get(column))}, which is not a time stamp. Give the export a "
                "column Time, with stamps such as 2027-01-04 06:00."
            )
            return


def signals(
    case: Case, layout: Layout, tags: Tags, findings: Findings, left_out: LeftOut
) -> Iterator[Signal]:
    """Yield each known tag's cells with their times, for each furnace or tank that it concerns."""
    sheet, roles = layout.sheet, layout.roles
    titles = sheet.rows[layout.row]
    findings.warnings += doubtful_cells(sheet, layout.row, titles)
    clocks = {column: _times(layout, column, findings) for column in layout.stamps}
    timed = pd.concat(clocks, axis=1).notna().any(axis=1)
    kept = _timed_rows(layout, timed, left_out)
    owners = pd.Series(furnace_of_sheet(case, sheet, layout.row) or "", layout.body, dtype=object)
    if "furnace" in roles:
        owners = _each(
            layout.column(roles["furnace"])[kept].ffill(), lambda c: furnace_named(case, c) or as_text(c)
        )
    names = {furnace.name for furnace in case.furnaces}
    for tag, column, cells, address in (_long if layout.long else _wide)(
        case, layout, tags, findings, left_out
    ):
        time = clocks[max((stamp for stamp in clocks if stamp < column), default=layout.stamps[0])]
        time = time.ffill() if layout.long or "furnace" in roles else time  # given once for several rows
        table = pd.DataFrame({"time": time.reindex(cells.index), "cell": cells})[kept[cells.index]].dropna()
        for owner, own in [(tag.owner, table)] if tag.owner else table.groupby(owners.reindex(table.index)):
            if tag.owner or (owner in names and tag.field is not STOCK):
                yield Signal(tag._replace(owner=owner), sheet, column, own, address)
            else:
                left_out.add(UNKNOWN, [f"{owner} {tag.name}".strip()])


def _roles(titles: Mapping[int, Cell]) -> dict[str, int]:
    """Return the first column that has each role, such as the tag or the value."""
    labels = [(column, folded(split_unit(cell)[0])) for column, cell in reversed([*titles.items()])]
    return {role: c for c, label in labels for role, names in _ROLES.items() if re.fullmatch(names, label)}


def _each(cells: pd.Series, reading: Callable[[Cell], object]) -> pd.Series:
    return cells.map({cell: reading(cell) for cell in cells.dropna().unique()})


def _times(layout: Layout, column: int, findings: Findings) -> pd.Series:
    """Return each row's time, from this column of stamps and any column of times of day that goes with it."""
    sheet, clock = layout.sheet, _clock_column(layout, column)
    titles = sheet.rows[layout.row]
    heading = " ".join(as_text(titles.get(each)) for each in (column, clock or column))
    address = sheet.address(layout.body[0], column)
    cells = layout.column(column)
    if clock is not None:  # a date may be given once, for the hours below it
        cells = cells.where(cells.notna() | layout.column(clock).isna(), cells.ffill())
    stamps = times.read_times(cells.tolist(), address, findings.warnings, heading)
    if clock is not None:
        stamps = stamps.normalize() + times.read_clocks(layout.column(clock).tolist())
    return pd.Series(stamps, layout.body)


def _clock_column(layout: Layout, column: int) -> int | None:
    """Find the times of day for a column of dates: beside it, or anywhere if there is one column of dates."""
    titles, first = layout.sheet.rows[layout.row], layout.sheet.rows[layout.body[0]]
    if times.has_clock(first.get(column)):
        return None
    nearest_first = (column + 1, column - 1, *(first if len(layout.stamps) == 1 else ()))
    return next((c for c in nearest_first if times.is_clock(first.get(c), titles.get(c))), None)


def _flags(layout: Layout, tags: Tags) -> dict[int, tuple[str, list[int]]]:
    """Find the columns of quality flags, each with its kind and the columns of values that it judges.

    A flag judges the tag that its heading names. One that names none judges the tag to its left if several
    have its heading, and otherwise the whole row.
    """
    titles = layout.sheet.rows[layout.row]
    named = {c: tag for c, title in titles.items() if (tag := tags.meaning(title))}
    values = [layout.roles["value"]] if layout.long else [*named]
    labels = {c: split_unit(title)[0] for c, title in titles.items() if c not in values}
    flags = {}
    for column, label in labels.items():
        if kind := quality.kind_of(label):
            repeated = [*labels.values()].count(label) > 1
            flags[column] = kind, [c for c in values if c < column][-1:] if repeated else values
        elif (parts := quality.split_flag(as_text(titles[column]))) and (tag := tags.meaning(parts[0])):
            flags[column] = parts[1], [c for c in named if named[c][:3] == tag[:3]]
    return flags


def _flagged_bad(layout: Layout, tags: Tags, findings: Findings) -> dict[int, pd.Series]:
    """Return, for each column of values that has flags, the rows that a flag marks as not good."""
    bad: dict[int, pd.Series] = {}
    for column, (kind, judged) in _flags(layout, tags).items():
        title = layout.sheet.rows[layout.row][column]
        name = f"{layout.sheet.address(layout.row, column)} ({as_text(title)})"
        marked = quality.not_good(layout.column(column), kind, name, findings.warnings)
        bad |= {c: marked | bad.get(c, False) for c in judged}
    return bad


def _values(layout: Layout, column: int, bad: Mapping[int, pd.Series]) -> pd.Series:
    cells = layout.column(column)
    return cells.mask(bad[column], "Bad") if column in bad else cells


def _timed_rows(layout: Layout, timed: pd.Series, left_out: LeftOut) -> pd.Series:
    """Mark the rows that hold readings. In a list, a blank time is that of the row above."""
    sheet, kept = layout.sheet, timed.copy()
    key = layout.roles.get("tag" if layout.long else "furnace")
    for number in timed.index[~timed]:
        row = sheet.rows[number]
        total = any(map(is_total, row.values()))
        if key and not total and layout.stamps[0] not in row and key in row:
            kept[number] = True
        elif any(map(is_number, row.values())):
            typed = row.get(layout.stamps[0])
            quoted = f" ({shown(typed)})" if isinstance(typed, str) and not total else ""
            left_out.add(screening.TOTAL if total else _UNTIMED, [f"{sheet.name} row {number}{quoted}"])
    return kept


def _wide(
    case: Case, layout: Layout, tags: Tags, findings: Findings, left_out: LeftOut
) -> Iterator[tuple[Tag, int, pd.Series, str]]:
    """Yield the tag, column, cells and unit's address of each column that is headed by a known tag."""
    sheet = layout.sheet
    around = [n for n in range(layout.row - 3, layout.body[0]) if n in sheet.rows and n != layout.row]
    above = sheet.rows.get(layout.row - 1, {})
    clocks = (_clock_column(layout, column) for column in layout.stamps)
    others = {*layout.stamps, *clocks, *layout.roles.values(), *_flags(layout, tags)}
    bad = _flagged_bad(layout, tags, findings)
    for column, title in sheet.rows[layout.row].items():
        tag, row = tags.meaning(title), layout.row
        if tag is None:
            if column not in others and not is_time_label(title):
                left_out.add(UNKNOWN, [as_text(title)])
            continue
        for number in around if not tag.unit else ():
            unit = bare_unit(sheet.rows[number].get(column))
            labelled = "unit" in _roles(sheet.rows[number])
            if unit and (labelled or (not is_number(unit) and unit_for(unit, tag.field) is not None)):
                tag, row = tag._replace(unit=unit), number
        if not tag.owner and "furnace" not in layout.roles:  # a furnace's name may stand over its columns
            over = above.get(max((left for left in above if left <= column), default=0))
            tag = tag._replace(owner=furnace_named(case, over) or "")
        yield tag, column, _values(layout, column, bad), sheet.address(row, column)


def _long(
    case: Case, layout: Layout, tags: Tags, findings: Findings, left_out: LeftOut
) -> Iterator[tuple[Tag, int, pd.Series, str]]:
    """Yield the tag, column, cells and unit's address of each known tag in a list of readings."""
    sheet, roles = layout.sheet, layout.roles
    cells = _values(layout, roles["value"], _flagged_bad(layout, tags, findings))
    names = layout.column(roles["tag"]).ffill()
    units = layout.column(roles.get("unit", 0)).groupby(names, sort=False).ffill()
    for (name, unit), own in cells.groupby([names, units], sort=False, dropna=False):
        if tag := tags.meaning(name):
            address = sheet.address(own.index[0], roles["unit" if bare_unit(unit) else "tag"])
            yield tag._replace(unit=tag.unit or bare_unit(unit)), roles["value"], own, address
        elif is_total(name):
            left_out.add(screening.TOTAL, (f"{sheet.name} row {number}" for number in own.index), len(own))
        elif name != sheet.rows[layout.row][roles["tag"]]:
            left_out.add(UNKNOWN, [as_text(name) if pd.notna(name) else "a blank"])
