"""A historian's export as one table a furnace, at even steps in time, less what cannot be believed."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.fields.kinds import Field, shown
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading import units
from gdp_furnaces.excel.reading.cells import Findings, Sheet, listed
from gdp_furnaces.excel.reading.numbers import decimal_mark_of
from gdp_furnaces.fitting.data import data_file, screening
from gdp_furnaces.fitting.data.quantities import LOAD, MEASUREMENTS, SIGNALS, STOCK, TMT
from gdp_furnaces.fitting.data.screening import LeftOut
from gdp_furnaces.fitting.historian import layouts, tags
from gdp_furnaces.fitting.historian.layouts import Signal
from gdp_furnaces.fitting.history import runs
from gdp_furnaces.workbook.reading.headers import stated_unit
from gdp_furnaces.workbook.reading.values import value_of
from gdp_furnaces.workbook.tags_sheet import map_in

MAX_YEARS = 10
_RELATIVE_LOAD = (-0.05, 2.0)  # a meter at rest may read a little under 0
_NEIGHBOURS, _STRAY_DEVIATIONS = 9, 8.0
_LEAST_STRAY = {"tmt_c": 0.07, "conversion": 0.15}  # of the reading; for the others, the next
_LEAST_OTHER_STRAY = 0.3


@dataclass(frozen=True)
class History:
    furnaces: Mapping[str, pd.DataFrame]  # by time: a column for each quantity, and those of `runs.marked`
    stocks: Mapping[str, pd.Series]
    end: pd.Timestamp  # of the last step
    notes: tuple[str, ...]


def read_history(
    case: Case, path: Path, sheets: Sequence[Sheet], workbook: Path | None, before: date | None = None
) -> History | None:
    """None if the sheets hold no history. The tags' map is among them, or on `workbook`'s sheet Tags."""
    findings, left_out = Findings(), LeftOut()
    maps = [sheet for sheet in sheets if tags.is_map(sheet)]
    known = tags.Tags(case, [*maps, *map_in(workbook)], findings)
    others = [sheet for sheet in sheets if all(sheet is not each for each in maps)]
    found = {sheet.name: layout for sheet in others if (layout := layouts.find_layout(sheet, known))}
    if found or maps:
        data_file.refuse(findings.problems)
    if not found:
        return None
    dated = [layout.sheet for layout in found.values()]
    findings.warnings += data_file.passed_over(others, dated)
    parts = defaultdict(list)
    for sheet in data_file.in_view(dated, findings.warnings):
        for signal in layouts.signals(case, found[sheet.name], known, findings, left_out):
            read = _numbers(signal, known.unit_of(signal.tag), findings)
            if len(read := read[read.time < pd.Timestamp(before)] if before else read):
                parts[signal.tag.owner, signal.tag.field, signal.tag.name.casefold()].append(read)
    data_file.refuse(findings.problems)
    if not parts:
        why = (
            f"before {before}"
            if before
            else "of a known tag. List the tags on a sheet Tags: see docs/fitting.md"
        )
        raise InputError(f"{path} has no reading {why}.", *left_out.notes())
    readings = _one_tag_each(parts, findings)
    grid = _grid(path, readings)
    screen = _Screen(grid, findings, left_out)
    furnaces = {
        f.name: table for f in case.furnaces if (table := _table(case, f, readings, screen)) is not None
    }
    stocks = {tank: screen(own, STOCK).dropna() for (tank, field), own in readings.items() if field is STOCK}
    data_file.refuse(findings.problems)
    if furnaces and not any(table.on.any() for table in furnaces.values()):
        raise InputError(
            f"{path}: no furnace is ever fed {runs.ON_FEED:.0%} of its rated load. State the feed's unit, "
            "such "
            "as t/h, in its header or on the sheet Tags."
        )
    return History(furnaces, stocks, grid[-1] + grid.freq, (*findings.warnings, *left_out.notes()))


def _numbers(signal: Signal, mapped_unit: str, findings: Findings) -> pd.DataFrame:
    """The columns time, value (NaN for a state), and where each is."""
    field, typed, cells = signal.tag.field, signal.tag.unit, signal.cells.cell
    unit = stated_unit(typed or mapped_unit, field, signal.unit_address, findings)
    if typed and mapped_unit and units.conversion(typed, mapped_unit) != units.SAME:
        findings.problems.append(
            f"{signal.unit_address}: found the unit {shown(typed)}, "
            f"but the tags' map says {shown(mapped_unit)} "
            f"for {signal.tag.name}. Delete the one that is wrong."
        )
    plain = cells.map(type).eq(float)
    numbers = cells.where(plain).astype(float)
    scale, offset = (unit and units.conversion(unit, field.unit)) or units.SAME
    values = numbers.mask(numbers.isin(screening.SENTINELS)) * scale + offset
    if len(rest := cells[~plain]):
        mark = decimal_mark_of(set(rest))
        read = {cell: value_of(cell, field, unit, mark) for cell in set(rest)}
        values[~plain] = [value if isinstance(value := read[cell], float) else math.nan for cell in rest]
    where = {"sheet": signal.sheet.name, "row": cells.index, "column": signal.column, "tag": signal.tag.name}
    return pd.DataFrame({"time": signal.cells.time, "value": values, **where})


def _one_tag_each(
    parts: Mapping[tuple[str, Field, str], list[pd.DataFrame]], findings: Findings
) -> dict[tuple[str, Field], pd.DataFrame]:
    """Of several thermocouples, the hottest. Tags that follow one another in time are joined."""
    rivals = defaultdict(list)
    for (owner, field, _), pieces in parts.items():
        rivals[owner, field].append(pd.concat(pieces))
    chosen = {}
    for (owner, field), own in rivals.items():
        names = [each.tag.iloc[0] for each in own]
        if len(own) > 1 and max(each.time.min() for each in own) < min(each.time.max() for each in own):
            if field is not TMT:
                raise InputError(
                    f"{listed(names)} all give the {field.label} of {owner}. Keep one, such as their total."
                )
            hot = (each.value[each.value.between(*TMT.range.ends)].median() for each in own)
            own = [own[int(np.argmax(np.nan_to_num([*hot])))]]
            findings.warnings.append(
                f"Of {owner}'s TMTs, {listed(names)}, the hottest is used: {own[0].tag.iloc[0]}."
            )
        chosen[owner, field] = pd.concat(own).sort_values("time", kind="stable", ignore_index=True)
    return chosen


def _grid(path: Path, readings: Mapping[tuple[str, Field], pd.DataFrame]) -> pd.DatetimeIndex:
    """As fine as the feed's readings, from an hour to a day."""
    first, last = (end(end(own.time.agg(["min", "max"])) for own in readings.values()) for end in (min, max))
    if last - first > pd.Timedelta(days=366 * MAX_YEARS):
        raise InputError(
            f"{path} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, over the limit of {MAX_YEARS} years. "
            "Correct the dates, or export a shorter period."
        )
    feeds = (
        own.time.drop_duplicates().diff().median() for (_, field), own in readings.items() if field is LOAD
    )
    usual = min((gap / pd.Timedelta(hours=1) for gap in feeds if pd.notna(gap)), default=24)
    step = f"{next((hours for hours in (1, 2, 3, 4, 6, 8, 12) if hours >= 0.9 * usual), 24)}h"
    return pd.date_range(first.floor(step), last.floor(step), freq=step, unit="s")


@dataclass
class _Screen:
    grid: pd.DatetimeIndex
    findings: Findings
    left_out: LeftOut

    def __call__(self, own: pd.DataFrame, field: Field, ends: tuple[float, float] | None = None) -> pd.Series:
        """One signal's sound readings, averaged over each step."""
        values = own.value[self._drop(screening.STATE, own, own.value.isna())]
        if field is not STOCK:
            set_point = field is not TMT and field not in MEASUREMENTS
            values = values[self._drop(screening.STUCK, own, screening.stuck(values, set_point))]
        wrong = ~values.between(*(ends or field.range.ends))
        if 2 * wrong.sum() > len(values) and (values[wrong].nunique() > 1 or len(own) == 1):
            first = own.loc[wrong.idxmax()]
            self.findings.problems.append(
                f"{_address(first)} ({first.tag}): found {first.value:g} {field.unit}, "
                "and most of its readings "
                f"are as impossible for {field.label}. State its unit in its header or on the sheet Tags."
            )
        values = values[self._drop(screening.IMPOSSIBLE, own, wrong)]
        near = values.rolling(_NEIGHBOURS, center=True, min_periods=1).median()
        least = _LEAST_STRAY.get(field.name, _LEAST_OTHER_STRAY) * values.quantile(0.75)
        stray = screening.far(values - near, _STRAY_DEVIATIONS, least)
        if field is LOAD:  # a dip may be a stop, and a short spell on feed may lie between two
            stray &= values > 1.3 * values.quantile(0.9)
        values = values[self._drop(screening.STRAY, own, stray)]
        return values.groupby(own.time[values.index].dt.floor(self.grid.freq)).mean().reindex(self.grid)

    def _drop(self, reason: str, own: pd.DataFrame, marked: pd.Series) -> pd.Series:
        places = (_address(own.loc[index]) for index in marked.index[marked])
        self.left_out.add(reason, places, int(marked.sum()))
        return ~marked


def _address(reading: pd.Series) -> str:
    return Sheet(reading.sheet, {}).address(reading.row, reading.column)


def _table(
    case: Case, furnace: Furnace, readings: Mapping[tuple[str, Field], pd.DataFrame], screen: _Screen
) -> pd.DataFrame | None:
    own = {
        field: table
        for (owner, field), table in readings.items()
        if owner == furnace.name and field is not STOCK
    }
    low, high = (share * furnace.rated_load_t for share in _RELATIVE_LOAD)
    load = screen(own.pop(LOAD), LOAD, (low, high)) if LOAD in own else None
    if load is None or load.isna().all():
        if own or load is not None:
            screen.findings.warnings.append(f"{furnace.name} is passed over, since its feed is not read.")
        return None
    table = pd.DataFrame({field.name: math.nan for field in SIGNALS}, screen.grid).assign(load_t=load)
    # What the instruments show while the feed is out is of no use, and no fault.
    fed = load.ffill().bfill() >= runs.ON_FEED * furnace.rated_load_t
    for field, read in own.items():
        table[field.name] = screen(read[fed[read.time.dt.floor(screen.grid.freq)].to_numpy()], field)
    table["dilution"] = table.dilution.fillna(table.steam_t / load)
    return runs.marked(case, furnace, table)
