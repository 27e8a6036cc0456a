"""Reads today's state from a small typed table, with a row for each furnace and the tanks' stocks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.fields.kinds import Range, shown, text
from gdp_furnaces.case.names import did_you_mean, folded
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet
from gdp_furnaces.excel.reading.dates import is_time_label, parse_stamp
from gdp_furnaces.fitting.data import data_file, screening
from gdp_furnaces.fitting.data.quantities import CONVERSION, LOAD, SIGNAL_NAMED, TMT, optional, without_pass
from gdp_furnaces.fitting.history import runs
from gdp_furnaces.fitting.history.state import OLD_DAYS, FurnaceState, State
from gdp_furnaces.fitting.today.stock_cells import in_range, take_stocks
from gdp_furnaces.workbook.reading.headers import find_header, split_unit
from gdp_furnaces.workbook.reading.rows import Record, is_total, read_rows
from gdp_furnaces.workbook.reading.values import value_of
from gdp_furnaces.workbook.shown_units import as_shown

_STATES: dict[State, str] = {
    "running": r"run(ning)?|on(line|feed|stream)?|cracking|ok|no|",
    "decoking": r"decok(e|ing)|clean(up|ing)",
    "down": r"down|trip(ped)?|out(age)?|off(line)?|shutdown|maintenance|yes|x|(hot)?(steam)?standby",
}
_RATED = "furnaces.rated_load_t"
_FIELDS = (
    text("furnace", "Furnace", ""),
    optional("days_on_stream", "Days on stream", "days", Range(0, 7000)),
    TMT,
    LOAD,
    CONVERSION,
    text("state", "State", "", default=None),
    optional("days_out", "Days out", "days", Range(0, 7000)),
)
_OTHER_LABELS = {
    **{name: field.label for name, field in SIGNAL_NAMED.items() if field in _FIELDS},
    **dict.fromkeys(("status", "trip", "tripped"), "State"),
    **dict.fromkeys(("daysleft", "daysdown"), "Days out"),
    **dict.fromkeys(("daysonline", "dos"), "Days on stream"),
}
_TITLE_DATE = re.compile(r"(?i)\b(?:\d|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)")


def read_hand_table(
    case: Case, path: Path, sheets: Sequence[Sheet], as_of: date | None
) -> tuple[dict[str, FurnaceState], dict[str, float], tuple[str, ...]]:
    """Return the furnaces' states, the stocks and the warnings. `as_of` is the day that they should be of."""
    findings, left_out = Findings(), screening.LeftOut()
    states: dict[str, FurnaceState] = {}
    stocks: dict[str, float] = {}
    for sheet in data_file.in_view([sheet for sheet in sheets if sheet.rows], findings.warnings):
        findings.warnings += _other_dates(sheet, as_of) if as_of else ()
        rest = take_stocks(case, sheet, stocks, findings)
        for record in _furnace_rows(case, rest, findings, left_out):
            typed, address = record.values["furnace"], record.addresses["furnace"]
            if record.unread("furnace"):
                continue
            if not (name := data_file.furnace_named(case, typed)):
                hint = did_you_mean(typed, (furnace.name for furnace in case.furnaces))
                findings.problems.append(
                    f"{address} (Furnace): found {shown(typed)}, which is not a furnace of the "
                    f"workbook.{hint}"
                )
            elif name in states:
                findings.problems.append(f"{address} (Furnace): found {name} again. Keep one row for each.")
            elif state := _state(case, case.furnace(name), record, findings):
                states[name] = state
    data_file.refuse(findings.problems)
    if not states and not stocks:
        raise InputError(
            f'{path} holds no readings. It needs a column Furnace with "Days on stream", '
            '"TMT (°C)" or "State", '
            'or a stock such as "Ethylene stock (t)", or a historian\'s times and tags. See docs/fitting.md.'
        )
    notes = [warning for warning in findings.warnings if "there is no column" not in warning]
    return states, stocks, (*notes, *left_out.notes())


def _other_dates(sheet: Sheet, as_of: date) -> Iterator[str]:
    """Warn if the table is dated, in a title or under or beside a label such as Date, far from `as_of`."""
    header = find_header(sheet, _FIELDS, Findings())
    labels = [(n, c) for n, row in sheet.rows.items() for c, cell in row.items() if is_time_label(cell)]
    far = []
    for number, row in sheet.rows.items():
        in_title = number < header.row if header else len(row) == 1
        for column, cell in row.items():
            labelled = any((c == column and n < number) or (n, c + 1) == (number, column) for n, c in labels)
            days = _dates_in(cell) if in_title or labelled else []
            day = min(days, key=lambda day: abs(day - as_of), default=as_of)
            if abs(day - as_of).days > OLD_DAYS:
                far.append((day, sheet.address(number, column)))
    if far:
        day, address = min(far)
        gap = f"{abs(day - as_of).days} days {'before' if day < as_of else 'after'}"
        yield (
            f"{address}: the readings are dated {day}, {gap} the new start on {as_of}, but are used as that "
            "day's. Give the latest readings, or roll by another number of weeks."
        )


def _dates_in(cell: Cell) -> list[date]:
    """Return the dates that a cell could mean. A title such as "Readings of 4 Jan 2027" ends in its date."""
    if isinstance(cell, datetime):
        return [cell.date()] if cell.year > 1950 else []
    text = cell[:200].rstrip(").") if isinstance(cell, str) else ""
    for start in _TITLE_DATE.finditer(text):
        if stamp := parse_stamp(text[start.start() :]):
            return [day for day in (stamp.day.day_first, stamp.day.month_first) if day]
    return []


def _tmt_columns(titles: Mapping[int, Cell]) -> dict[int, str]:
    """Return the unit of each column that is headed as a TMT, of a pass or of the whole furnace."""
    labels = {column: split_unit(cell) for column, cell in titles.items()}
    return {
        column: unit
        for column, (label, unit) in labels.items()
        if SIGNAL_NAMED.get(folded(without_pass(label) or label)) is TMT
    }


def _with_hottest_pass(sheet: Sheet) -> Sheet:
    """Replace columns such as "Pass 1 TMT" and "Pass 2 TMT", if in one unit, by each row's hottest."""
    number = next((number for number, row in sheet.rows.items() if _tmt_columns(row)), None)
    if number is None:
        return sheet
    passes = _tmt_columns(sheet.rows[number])
    first, *others = passes
    rows = {n: dict(row) for n, row in sheet.rows.items()}
    rows[number] |= {column: f"TMT ({unit})" if unit else "TMT" for column, unit in passes.items()}
    if len(set(passes.values())) > 1:  # the repeated heading is then refused
        return sheet._replace(rows=rows)
    for row in (row for n, row in rows.items() if n >= number):
        values = {column: value_of(row[column], TMT) for column in passes if column in row}
        if read := {column: value for column, value in values.items() if isinstance(value, float)}:
            row[first] = row[max(read, key=read.__getitem__)]
        for column in others:
            row.pop(column, None)
    return sheet._replace(rows={n: dict(sorted(row.items())) for n, row in rows.items() if row})


def _furnace_rows(case: Case, sheet: Sheet, findings: Findings, left_out: screening.LeftOut) -> list[Record]:
    def relabelled(cell: Cell) -> Cell:
        label, unit = split_unit(cell)
        ours = _OTHER_LABELS.get(folded(label))
        return f"{ours} ({unit})" if ours and unit else ours or cell

    sheet = _with_hottest_pass(sheet)
    named = sheet._replace(
        rows={n: {c: relabelled(cell) for c, cell in row.items()} for n, row in sheet.rows.items()}
    )
    header = find_header(named, _FIELDS, Findings())
    if header is None or "furnace" not in header.headings:
        findings.warnings += data_file.passed_over([sheet], [])
        return []
    key = header.headings["furnace"].column
    numeric = [
        header.headings[f.name].column for f in _FIELDS if f.kind == "number" and f.name in header.headings
    ]
    rows = {number: row for number, row in named.rows.items() if number <= header.last_row}
    for number, row in sheet.rows.items():
        known = data_file.furnace_named(case, row.get(key))
        stated = "state" in header.headings and header.headings["state"].column in row
        if number <= header.last_row or not (
            known or stated or any(not screening.is_state(row.get(c, "")) for c in numeric)
        ):
            continue
        if is_time_label(row.get(key)) and not known:  # the table's own date
            continue
        if is_total(row.get(key, next(iter(row.values())))) and not known:
            left_out.add(screening.TOTAL, [f"{sheet.name} row {number}"])
            continue
        blanks = [column for column in numeric if column in row and screening.is_state(row[column])]
        left_out.add(screening.STATE, (sheet.address(number, column) for column in blanks), len(blanks))
        rows[number] = {column: cell for column, cell in row.items() if column not in blanks}
    return read_rows(sheet._replace(rows=rows), _FIELDS, findings) or []


def _state(case: Case, furnace: Furnace, record: Record, findings: Findings) -> FurnaceState | None:
    """Return the furnace's state as its row gives it, or None if the row says nothing."""
    typed, load = record.values["state"], record.values["load_t"]
    word = folded(typed) if isinstance(typed, str) else ""
    state = next((state for state, words in _STATES.items() if re.fullmatch(words, word)), None)
    if state is None:
        findings.problems.append(
            f"{record.addresses['state']} (State): found {shown(typed)}. Enter running, decoking, "
            "down or standby."
        )
        return None
    if not word and (load == 0 or record.values["days_out"]):
        state = "down"
    # A furnace that is off feed has a TMT and a conversion that say nothing of its coke.
    fields = [f for f in _FIELDS if f.kind == "number" and (state == "running" or f.unit == "days")]
    read: dict[str, Any] = {f.name: record.values[f.name] for f in fields if in_range(record, f, findings)}
    if state == "down" and TMT.range.holds(record.values["tmt_c"] or 0) and load != 0:
        read |= {
            f.name: record.values[f.name] for f in (TMT, LOAD, CONVERSION) if in_range(record, f, findings)
        }
    mode = runs.mode_today(case, furnace)
    rated_t = mode.size * furnace.rated_load_t
    relative = read.get("load_t", rated_t) / rated_t
    conversion = mode.own_conversion(read["conversion"]) if "conversion" in read else mode.usual_conversion
    if conversion is None:
        conversion = mode.usual_conversion
        findings.warnings.append(
            f"{record.addresses['conversion']} (Conversion): not used, since the severity of {mode.feed} is "
            "no conversion. The usual severity is assumed."
        )
    worn = None
    if not runs.ON_FEED <= relative <= 2:
        found, rated = (as_shown(case, _RATED, value) for value in (load, rated_t))
        findings.problems.append(
            f"{record.addresses['load_t']} (Load): found what reads as {found}, against a rated load of "
            f'{rated}. State the unit in the header, as in "Load (t/h)", or correct the value.'
        )
    elif "tmt_c" in read and furnace.has_tmt_limit:
        worn = max(0.0, runs.worn_by_tmt(mode, read["tmt_c"], relative, conversion))
    elif "tmt_c" in read:
        findings.warnings.append(
            f"{record.addresses['tmt_c']} (TMT): not used, since the workbook gives {furnace.name} no Run "
            "length, Clean TMT and Maximum TMT."
        )
    if state == "decoking":
        return FurnaceState(state, 0.0, 0.0, read.get("days_out"))
    if state == "running" and worn is None and "days_on_stream" not in read and not word:
        return None
    days_out = None if state == "running" else 0.0 if word.endswith("standby") else read.get("days_out")
    return FurnaceState(state, worn, read.get("days_on_stream"), days_out)
