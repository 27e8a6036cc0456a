"""Reads a historian's export into one table for each furnace, and the readings of each tank."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path

import pandas as pd

from gdp_furnaces.case.data import ETHANE, Case, Furnace
from gdp_furnaces.case.feeds.lines import feed_today, lines_of
from gdp_furnaces.case.fields.kinds import Field, shown
from gdp_furnaces.case.names import matching
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading import units
from gdp_furnaces.excel.reading.cells import Findings, Sheet, listed
from gdp_furnaces.excel.reading.numbers import decimal_mark_of
from gdp_furnaces.fitting.data import data_file, screening
from gdp_furnaces.fitting.data.quantities import (
    FEED,
    LOAD,
    OPERATION,
    SIGNALS,
    STEAM,
    STOCK,
    TMT,
    unstated_stock_unit,
)
from gdp_furnaces.fitting.data.screening import LeftOut
from gdp_furnaces.fitting.historian import layouts, tags
from gdp_furnaces.fitting.historian.layouts import Signal
from gdp_furnaces.fitting.historian.resampling import Resampler, hottest, stored_on_change, time_grid
from gdp_furnaces.fitting.history import feeds as run_feeds
from gdp_furnaces.fitting.history import runs
from gdp_furnaces.workbook.reading.headers import stated_unit
from gdp_furnaces.workbook.reading.values import value_of
from gdp_furnaces.workbook.tags_sheet import map_in

_RELATIVE_LOAD = (-0.05, 2.0)  # a meter at rest may read a little under 0

Signals = dict[
    tuple[str, Field], list[pd.DataFrame]
]  # by furnace or tank, and quantity; a TMT has its passes


@dataclass(frozen=True)
class History:
    furnaces: Mapping[str, pd.DataFrame]  # by time: a column for each quantity, and those of `runs.marked`
    stocks: Mapping[str, pd.Series]  # each good reading, by its time
    end: pd.Timestamp  # of the last step
    notes: tuple[str, ...]


def read_history(
    case: Case, path: Path, sheets: Sequence[Sheet], workbook: Path | None, before: date | None = None
) -> History | None:
    """Read the sheets as a history, or return None if they hold none.

    The tags' map is among the sheets, or is the sheet Tags of `workbook`. With `before`, later readings are
    left out.
    """
    findings, left_out = Findings(), LeftOut()
    maps = [sheet for sheet in sheets if tags.is_map(sheet)]
    known = tags.Tags(case, [*maps, *map_in(workbook)], findings)
    others = [sheet for sheet in sheets if all(sheet is not each for each in maps)]
    found = {sheet.name: layout for sheet in others if (layout := layouts.find_layout(sheet, known))}
    if found or maps:
        data_file.refuse(findings.problems)
    if not found:
        data_file.refuse([problem for sheet in others for problem in layouts.without_times(sheet, known)])
        return None
    dated = [layout.sheet for layout in found.values()]
    findings.warnings += data_file.passed_over(others, dated)
    parts = defaultdict(list)
    for sheet in data_file.in_view(dated, findings.warnings):
        for signal in layouts.signals(case, found[sheet.name], known, findings, left_out):
            if signal.tag.field is FEED:
                signal = _as_places(case, signal, findings)
            read = _numbers(signal, known.unit_of(signal.tag), findings)
            read = _before(read, signal.tag.field, pd.Timestamp(before)) if before else read
            if len(read):
                parts[signal.tag.owner, signal.tag.field, signal.tag.name.casefold()].append(read)
            if signal.tag.field is STOCK and not (signal.tag.unit or known.unit_of(signal.tag)):
                findings.warnings += unstated_stock_unit(case, signal.tag.owner, signal.unit_address)
    data_file.refuse(findings.problems)
    if not parts:
        why = (
            f"before {before}"
            if before
            else "of a known tag. List the tags on a sheet Tags: see docs/fitting.md"
        )
        raise InputError(f"{path} has no reading {why}.", *left_out.notes())
    signals = _joined(parts)
    of_furnaces = [own for (_, field), each in signals.items() if field is not STOCK for own in each]
    of_tanks = {tank: own for (tank, field), (own, *_) in signals.items() if field is STOCK}
    feeds = [own for (_, field), (own, *_) in signals.items() if field is LOAD]
    grid = time_grid(path, of_furnaces or [*of_tanks.values()], feeds, case.settings.start_date)
    resampler = Resampler(grid, findings, left_out)
    tables = {furnace.name: _table(case, furnace, signals, resampler) for furnace in case.furnaces}
    furnaces = {name: table for name, table in tables.items() if table is not None}
    stocks = {tank: resampler.stock(own) for tank, own in of_tanks.items()}
    data_file.refuse(findings.problems)
    if furnaces and not any(table.on.any() for table in furnaces.values()):
        raise InputError(
            f"{path}: no furnace is ever fed {runs.ON_FEED:.0%} of its rated load. State the feed's unit, "
            "such as t/h, in its header or on the sheet Tags."
        )
    notes = dict.fromkeys((*findings.warnings, *left_out.notes()))
    return History(furnaces, stocks, grid[-1] + grid.freq, tuple(notes))


def _as_places(case: Case, signal: Signal, findings: Findings) -> Signal:
    """Return a Feed type's signal with each name turned into its place among the furnace's feeds."""
    name = signal.tag.owner
    own = list(lines_of(case, case.furnace(name)))
    places = {}
    for row, cell in signal.cells.cell.drop_duplicates().items():
        feed = matching(data_file.as_text(cell), own)
        places[cell] = float(own.index(feed)) if feed else math.nan
        if not feed and matching(data_file.as_text(cell), [ETHANE, *(each.name for each in case.feeds)]):
            findings.problems.append(
                f"{signal.sheet.address(row, signal.column)} ({FEED.label}): found {shown(cell)}, but {name} "
                f"cracks {listed(own)}. Use those names, or add the feed on Furnace feeds."
            )
    return signal._replace(cells=signal.cells.assign(cell=signal.cells.cell.map(places).astype(object)))


def _feeds(case: Case, furnace: Furnace, read: list[pd.DataFrame], resampler: Resampler) -> pd.Series:
    """Return the furnace's feed in each step. A name holds until the next, and with none it is today's."""
    own, today, grid = list(lines_of(case, furnace)), feed_today(case, furnace), resampler.grid
    named = read[0].dropna(subset="value") if read else pd.DataFrame()
    if named.empty:
        if len(own) > 1:
            resampler.findings.warnings.append(
                f"No {FEED.label} is read for {furnace.name}, so all its readings are taken to be on {today}."
            )
        return pd.Series(today, grid)
    places = named.value.groupby(named.time.dt.floor(grid.freq)).last().reindex(grid, method="ffill")
    return places.fillna(named.value.iloc[0]).astype(int).map(own.__getitem__)


def _numbers(signal: Signal, mapped_unit: str, findings: Findings) -> pd.DataFrame:
    """Return a signal's times, values in the standard unit (NaN for a bad reading) and cells."""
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


def _before(readings: pd.DataFrame, field: Field, start: pd.Timestamp) -> pd.DataFrame:
    """Keep the readings from before the plan's start, and a stock that was read at that very moment.

    In a daily table, a row dated on the first day may be that day's close. It counts only if it is alone.
    """
    earlier = readings.time < start
    if field is not STOCK:
        return readings[earlier]
    if not earlier.any():
        return readings[readings.time < start + runs.DAY].nsmallest(1, "time")
    daily = (readings.time == readings.time.dt.normalize()).all()
    return readings[earlier if daily else readings.time <= start]


def _joined(parts: Mapping[tuple[str, Field, str], list[pd.DataFrame]]) -> Signals:
    """Join the tags of one quantity that follow one another in time. Only TMTs may have several at once."""
    signals: Signals = defaultdict(list)
    for (owner, field, _), pieces in parts.items():
        signals[owner, field].append(_in_order(pieces))
    for (owner, field), own in signals.items():
        spans = sorted((each.time.iloc[0], each.time.iloc[-1]) for each in own)
        overlap = any(later[0] < earlier[1] or later == earlier for earlier, later in pairwise(spans))
        if not overlap:
            own[:] = [_in_order(own)]
        elif field is not TMT:
            names = listed([each.tag.iloc[0] for each in own])
            raise InputError(f"{names} all give the {field.label} of {owner}. Keep one, such as their total.")
    return dict(signals)


def _in_order(pieces: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(pieces).sort_values("time", kind="stable", ignore_index=True)


def _table(case: Case, furnace: Furnace, signals: Signals, resampler: Resampler) -> pd.DataFrame | None:
    """Return the furnace's readings on the grid, with its runs marked, or None if its feed is not read."""
    own = {field: each for (owner, field), each in signals.items() if owner == furnace.name}
    own.pop(STOCK, None)
    warnings, grid = resampler.findings.warnings, resampler.grid
    load, on_change = pd.Series(math.nan, grid), False
    named = own.pop(FEED, [])
    feeds = _feeds(case, furnace, named, resampler) if case.has_feeds and LOAD in own else None
    sizes = pd.Series(1.0, grid) if feeds is None else run_feeds.sizes(case, furnace, feeds)
    if LOAD in own:
        (feed,) = own[LOAD]
        on_change = stored_on_change(feed)
        low, high = (share * furnace.rated_load_t * sizes.max() for share in _RELATIVE_LOAD)
        load = resampler.on_grid(feed, LOAD, (low, high), hold=on_change) / sizes
    if load.isna().all():
        if own:
            warnings.append(f"{furnace.name} is passed over, since its feed is not read.")
        return None
    if on_change and len(grid) > 2:
        warnings.append("The feed's readings are uneven, so each is taken to hold until the next.")
    table = pd.DataFrame({field.name: math.nan for field in SIGNALS}, grid).assign(load_t=load)
    fed = load.ffill().bfill() >= runs.ON_FEED * furnace.rated_load_t
    for field in (field for field in own if field is not LOAD):
        columns = {}
        for read in own[field]:
            # What the instruments show while the feed is out is of no use, and no fault.
            running = read[fed.reindex(read.time.dt.floor(grid.freq), fill_value=False).to_numpy()]
            # A set point holds between its changes. A TMT goes on rising, so it counts only where it is read.
            hold = on_change and field in (STEAM, *OPERATION) and stored_on_change(read)
            columns[read.tag.iloc[0]] = resampler.on_grid(running, field, hold=hold).where(fed)
        passes = pd.DataFrame(columns)
        table[field.name] = hottest(passes, fed) if len(columns) > 1 else passes.iloc[:, 0]
        if len(columns) > 1:
            warnings.append(
                f"Of {furnace.name}'s TMTs, {listed([*columns])}, the hottest at each time is used."
            )
    table["dilution"] = table.dilution.fillna(table.steam_t / load / sizes)
    if feeds is None:
        return runs.marked(case, furnace, table)
    table = runs.marked(case, furnace, run_feeds.without_other_feeds(case, furnace, table, feeds))
    return run_feeds.with_run_feeds(case, furnace, table, feeds)
