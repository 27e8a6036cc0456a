"""Reads a plant's or a simulator's observations, which have one row for each operating point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import Range, shown
from gdp_furnaces.case.names import did_you_mean
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet, listed
from gdp_furnaces.excel.reading.numbers import is_number
from gdp_furnaces.fitting.data import data_file, screening
from gdp_furnaces.fitting.data.data_file import furnace_named
from gdp_furnaces.fitting.data.quantities import (
    AGE_UNKNOWN,
    CONDITIONS,
    FURNACE,
    LOAD,
    MEASUREMENTS,
    UNMEASURED,
    furnace_values,
)
from gdp_furnaces.fitting.data.screening import LeftOut
from gdp_furnaces.workbook.reading.headers import Header, find_header
from gdp_furnaces.workbook.reading.rows import Record, is_total, read_rows
from gdp_furnaces.workbook.shown_units import as_shown

MAX_ROWS = 20_000
_RELATIVE_LOAD = Range(0.1, 3)  # outside it, the unit is wrong
_NUMBERS = (LOAD, *CONDITIONS, *MEASUREMENTS)
_FIELDS = (FURNACE, *_NUMBERS)
_SLIP = 0.6  # of its median: a condition that far from all the rest has a slip in it


@dataclass(frozen=True)
class Observations:
    """`table` has a column for each field, NaN where nothing was read; furnace is "" where none is named."""

    table: pd.DataFrame
    addresses: list[Mapping[str, str]]  # of each row's cells
    notes: tuple[str, ...]


def read_observations(case: Case, path: Path, sheets: Sequence[Sheet]) -> Observations:
    """Read and screen the observations on every sheet that has a known header."""
    findings, left_out = Findings(), LeftOut()
    records = _records(case, path, sheets, findings, left_out)
    running = [record for record in records if record.values["load_t"] != 0]
    data_file.refuse([*findings.problems, *_strangers(case, running)])
    addresses: list[Mapping[str, str]] = [record.addresses for record in running]
    table = pd.DataFrame([r.values for r in running], columns=[f.name for f in _NUMBERS], dtype=float)
    table["furnace"] = [furnace_named(case, record.values["furnace"]) or "" for record in running]
    given = [field.name for field in CONDITIONS if table[field.name].notna().any()]
    blank = table[["load_t", *given]].isna()
    gaps = [addresses[row].get(name, addresses[row]["load_t"]) for row, name in _first_in_rows(blank)]
    table = _screened(case, table, addresses, left_out).dropna(subset=["load_t", *given])
    if table.empty:
        as_in = f", as in {listed(gaps)}" if gaps else ""
        raise InputError(
            f"{path}: found no row of a running furnace without a blank condition{as_in}. Add some."
        )
    # An absent condition matters. What an absent measurement leaves unfitted is reported with the fit.
    aged = {"weeks_on_line", "roughness"}.intersection(given)
    notes = [w for w in findings.warnings if UNMEASURED not in w and not (aged and AGE_UNKNOWN in w)]
    if gaps:
        notes.append(f"Rows with a blank operating condition are left out: {listed(gaps)}.")
    if len(running) < len(records):
        notes.append(f"Rows with a load of 0 are left out: {len(records) - len(running)} in all.")
    unnamed = [addresses[row]["load_t"] for row in table.index[table.furnace == ""]]
    if 0 < len(unnamed) < len(table):
        notes.append(f"Rows that name no furnace count as an average one: {listed(unnamed)}.")
    kept = [addresses[row] for row in table.index]
    return Observations(table.reset_index(drop=True), kept, (*notes, *left_out.notes()))


def _first_in_rows(marked: pd.DataFrame) -> Iterator[tuple[int, str]]:
    """Yield each row that has a marked cell, with the name of its first marked column."""
    return marked[marked.any(axis=1)].idxmax(axis=1).items()


def _records(
    case: Case, path: Path, sheets: Sequence[Sheet], findings: Findings, left_out: LeftOut
) -> list[Record]:
    headers = {sheet.name: find_header(sheet, _FIELDS, Findings()) for sheet in sheets}
    tables = {name: header for name, header in headers.items() if header and "load_t" in header.headings}
    if not tables:
        raise InputError(
            f'{path}: it needs a header row with "Load (t/week)" and what was measured, '
            'such as "Inlet pressure '
            "(bar)\". A historian's export needs a column of times, and a sheet Tags that says what each tag "
            "measures. See docs/fitting.md."
        )
    filled = [sheet for sheet in sheets if sheet.name in tables and _has_loads(sheet, tables[sheet.name])]
    findings.warnings += data_file.passed_over(sheets, filled)
    records: list[Record] = []
    owners = []
    for sheet in data_file.in_view(filled, findings.warnings):
        rows = read_rows(_cleaned(case, sheet, tables[sheet.name], left_out), _FIELDS, findings, MAX_ROWS)
        records += rows or []
        owners.append((sheet.name, {record.values["furnace"] for record in rows or []}))
    if sum(len(names) for _, names in owners) > len({name for _, names in owners for name in names}):
        findings.warnings.append(f"These sheets are fitted together: {listed([name for name, _ in owners])}.")
    if len(records) > MAX_ROWS:
        raise InputError(f"{path} has more rows than the limit of {MAX_ROWS:,}. Average them by day or week.")
    return records


def _has_loads(sheet: Sheet, header: Header) -> bool:
    column = header.headings["load_t"].column
    return any(not screening.is_state(row.get(column, "")) for n, row in sheet.rows.items() if n > header.row)


def _cleaned(case: Case, sheet: Sheet, header: Header, left_out: LeftOut) -> Sheet:
    """Return the sheet without totals and status words, and with the furnace named in every row."""
    rows = {number: dict(row) for number, row in sheet.rows.items()}
    numeric = {column for name, (column, _) in header.headings.items() if name != "furnace"}
    named = "furnace" in header.headings
    key = header.headings["furnace"].column if named else 1 + max(map(max, rows.values()))
    body = [number for number in rows if number > header.last_row]
    # Where a name is never repeated in the next row, it stands for the rows below it.
    names = [rows[number].get(key) for number in body]
    once = not any(name and name == following for name, following in pairwise(names))
    current: Cell | None = None if named else data_file.furnace_of_sheet(case, sheet, header.row)
    for number in body:
        row = rows.pop(number)
        first = next(iter(row.values()))
        if not any(
            is_number(row[column]) or not screening.is_state(row[column]) for column in numeric & {*row}
        ):
            if len(row) == 1:
                current = furnace_named(case, first) or current  # a title over its rows
            continue
        if any(is_total(cell) and not furnace_named(case, cell) for cell in (first, row.get(key))):
            left_out.add(screening.TOTAL, [f"{sheet.name} row {number}"])
            continue
        for column in sorted(numeric & {*row}):
            if screening.is_state(row[column]):
                left_out.add(screening.STATE, [sheet.address(number, column)])
                del row[column]
        current = row.get(key, current if once else None)
        rows[number] = row | ({key: current} if current else {})
    if not named and any(key in row for row in rows.values()):
        rows[header.row][key] = FURNACE.label
    return sheet._replace(rows=rows)


def _strangers(case: Case, records: Sequence[Record]) -> Iterator[str]:
    for record in records:
        typed = record.values["furnace"]
        if isinstance(typed, str) and not furnace_named(case, typed):
            hint = did_you_mean(typed, (furnace.name for furnace in case.furnaces))
            yield (
                f"{record.addresses['furnace']} (Furnace): found {shown(typed)}, which is not a furnace of "
                f"the workbook.{hint}"
            )


def _screened(
    case: Case, table: pd.DataFrame, addresses: Sequence[Mapping[str, str]], left_out: LeftOut
) -> pd.DataFrame:
    """Blank the impossible, stuck and outlying readings.

    If half of a column is impossible, its unit is taken to be wrong, and `InputError` is raised.
    """
    table, problems = table.copy(), []
    rated = table.furnace.map(furnace_values(case, "rated_load_t"))

    def drop(reason: str, name: str, marked: pd.Series) -> None:
        left_out.add(reason, (addresses[row][name] for row in table.index[marked]), int(marked.sum()))
        table.loc[marked, name] = math.nan

    for field in _NUMBERS:
        name, values = field.name, table[field.name]
        if values.isna().all():
            continue
        outlet = table.outlet_bar.fillna(case.plant.outlet_pressure_bar)
        possible = values.between(*field.range.ends)
        sound = possible & (values > outlet) if name == "inlet_bar" else possible
        sound = (values / rated).between(*_RELATIVE_LOAD.ends) if field is LOAD else sound
        wrong = values.notna() & ~sound
        for row in table.index[wrong] if 2 * wrong.sum() >= values.count() else ():
            found = f"{addresses[row][name]} ({field.label}): found {shown(float(values[row]))}"
            if not possible[row]:
                percent = field.unit == "fraction" and 1 <= values[row] < 100
                hint = f', or head the column "{field.label} (%)"' if percent else ""
                problems.append(f"{found}. Enter {field.accepts}{hint}.")
            elif field is LOAD:
                rating = as_shown(case, "furnaces.rated_load_t", rated[row])
                problems.append(
                    f"{found} t/week, against a rated load of {rating}. State the unit in the header, "
                    'as in "Load (t/h)", or correct the value.'
                )
            else:
                problems.append(
                    f"{found}, not above the outlet's {outlet[row]:g} bar. Give both as absolute, or head "
                    "them in barg."
                )
        drop(screening.IMPOSSIBLE, name, wrong)
        if field in MEASUREMENTS:
            drop(
                screening.STUCK, name, table.groupby("furnace")[name].transform(screening.stuck).astype(bool)
            )
        elif name in ("dilution", "outlet_bar", "conversion"):
            slips = screening.far(table[name], 7, _SLIP * table[name].median())
            drop(screening.STRAY, name, slips & (20 * slips.sum() <= len(slips)))
    data_file.refuse(problems)
    return table
