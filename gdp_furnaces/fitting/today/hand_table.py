"""Today's readings in a small table made by hand: a row a furnace, and the tanks' stocks."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.fields.kinds import Field, Range, shown, text
from gdp_furnaces.case.names import did_you_mean, folded, matching
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet
from gdp_furnaces.fitting.data import data_file, screening
from gdp_furnaces.fitting.data.quantities import CONVERSION, LOAD, SIGNAL_NAMED, STOCK, TANKS, TMT, optional
from gdp_furnaces.fitting.history import runs
from gdp_furnaces.fitting.history.state import FurnaceState, State
from gdp_furnaces.workbook.reading.headers import bare_unit, find_header, split_unit, stated_unit
from gdp_furnaces.workbook.reading.rows import Record, is_total, read_rows
from gdp_furnaces.workbook.reading.values import unit_for

_STATES: dict[State, str] = {
    "running": r"run(ning)?|on(line|feed|stream)?|cracking|ok|no|",
    "decoking": r"decok(e|ing)|clean(up|ing)",
    "down": r"down|trip(ped)?|out(age)?|off(line)?|shutdown|maintenance|yes|x|(hot)?(steam)?standby",
}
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
_STOCK_WORDS = [name for name, field in SIGNAL_NAMED.items() if field is STOCK]
_TANK_LABELS = {key: tank for tank in TANKS for word in _STOCK_WORDS for key in (tank + word, word + tank)}


def read_hand_table(
    case: Case, path: Path, sheets: Sequence[Sheet]
) -> tuple[dict[str, FurnaceState], dict[str, float], tuple[str, ...]]:
    """The furnaces' states, the stocks, and notes."""
    findings, left_out = Findings(), screening.LeftOut()
    states: dict[str, FurnaceState] = {}
    stocks: dict[str, float] = {}
    for sheet in data_file.in_view([sheet for sheet in sheets if sheet.rows], findings.warnings):
        rest = _take_stocks(sheet, stocks, findings)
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


def _take_stocks(sheet: Sheet, stocks: dict[str, float], findings: Findings) -> Sheet:
    """Adds to `stocks`, and returns the sheet without their cells."""
    rows = {number: dict(row) for number, row in sheet.rows.items()}
    heading: tuple[int, int, str] | None = None  # of a column Stock: its row, column and unit
    for number, row in sheet.rows.items():
        for column, cell in row.items():
            label, unit = split_unit(cell)
            if folded(label) in _STOCK_WORDS and folded(label) != "tank":
                heading = number, column, unit
                rows[number].pop(column, None)
            elif tank := _TANK_LABELS.get(folded(label)) or matching(label, TANKS):
                beside = [(number, c) for c in row if c > column]
                if heading and (number, heading[1]) in beside:
                    beside, unit = [at for at in beside if at[1] >= heading[1]], unit or heading[2]
                if not beside or screening.is_state(row[beside[0][1]]):  # so it heads a column
                    beside = [
                        (n, column) for n, cells in sheet.rows.items() if n > number and column in cells
                    ]
                    beside = [*_until_a_label(sheet, beside)]
                for n, c in [(number, column), *beside]:
                    rows[n].pop(c, None)
                _take_stock(sheet, tank, unit, (number, column), beside, stocks, findings)
    return sheet._replace(rows={number: row for number, row in rows.items() if row})


def _until_a_label(sheet: Sheet, places: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    for number, column in places:
        cell = sheet.rows[number][column]
        if screening.is_state(cell) and (unit := bare_unit(cell)) and unit_for(unit, STOCK) is None:
            return
        yield number, column


def _take_stock(
    sheet: Sheet,
    tank: str,
    unit: str,
    label_at: tuple[int, int],
    places: list[tuple[int, int]],
    stocks: dict[str, float],
    findings: Findings,
) -> None:
    """`places` hold its value, and perhaps its unit."""
    field, record = replace(STOCK, label=f"{tank.capitalize()} stock"), Record()
    cells = {at: sheet.rows[at[0]][at[1]] for at in places}
    words = (bare_unit(cell) for cell in cells.values() if screening.is_state(cell))
    unit = unit or next((word for word in words if word and " " not in word), "")
    values = [at for at, cell in cells.items() if not screening.is_state(cell)]
    if not values:
        findings.warnings.append(f"{sheet.address(*label_at)} ({field.label}): found no reading.")
    for at in values:
        address = sheet.address(*at)
        record.take(
            field,
            cells[at],
            stated_unit(unit, field, sheet.address(*label_at), findings),
            "",
            address,
            findings,
        )
        if (
            _sound(record, field, findings)
            and stocks.setdefault(tank, record.values[field.name]) != record.values[field.name]
        ):
            findings.problems.append(f"{address} ({field.label}): found a second value. Keep one.")


def _furnace_rows(case: Case, sheet: Sheet, findings: Findings, left_out: screening.LeftOut) -> list[Record]:
    def relabelled(cell: Cell) -> Cell:
        label, unit = split_unit(cell)
        ours = _OTHER_LABELS.get(folded(label))
        return f"{ours} ({unit})" if ours and unit else ours or cell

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
        if is_total(row.get(key)) and not known:
            left_out.add(screening.TOTAL, [f"{sheet.name} row {number}"])
            continue
        blanks = [column for column in numeric if column in row and screening.is_state(row[column])]
        left_out.add(screening.STATE, (sheet.address(number, column) for column in blanks), len(blanks))
        rows[number] = {column: cell for column, cell in row.items() if column not in blanks}
    return read_rows(sheet._replace(rows=rows), _FIELDS, findings) or []


def _sound(record: Record, field: Field, findings: Findings) -> bool:
    value = record.values[field.name]
    if value is not None and value is not math.nan and not field.range.holds(value):
        findings.problems.append(
            f"{record.addresses[field.name]} ({field.label}): found {shown(value)} {field.unit}. Enter "
            f"{field.accepts}, or state another unit in its heading."
        )
    return value is not None and field.range.holds(value)


def _state(case: Case, furnace: Furnace, record: Record, findings: Findings) -> FurnaceState | None:
    """None if the row says nothing."""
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
    read: dict[str, Any] = {f.name: record.values[f.name] for f in fields if _sound(record, f, findings)}
    if state == "down" and TMT.range.holds(record.values["tmt_c"] or 0) and load != 0:
        read |= {
            f.name: record.values[f.name] for f in (TMT, LOAD, CONVERSION) if _sound(record, f, findings)
        }
    mode, relative = (
        runs.mode_of(case, furnace),
        read.get("load_t", furnace.rated_load_t) / furnace.rated_load_t,
    )
    worn = None
    if not runs.ON_FEED <= relative <= 2:
        findings.problems.append(
            f"{record.addresses['load_t']} (Load): found {shown(load)} t/week, against a rated load of "
            f'{furnace.rated_load_t:g}. State the unit in the header, as in "Load (t/h)", '
            "or correct the value."
        )
    elif "tmt_c" in read and furnace.has_tmt_limit:
        worn = max(
            0.0,
            runs.worn_by_tmt(mode, read["tmt_c"], relative, read.get("conversion", mode.usual_conversion)),
        )
    elif "tmt_c" in read:
        findings.warnings.append(
            f"{record.addresses['tmt_c']} (TMT): not used, since the workbook gives {furnace.name} no Run "
            "length, "
            "Clean TMT and Maximum TMT."
        )
    if state == "decoking":
        return FurnaceState(state, 0.0, 0.0, read.get("days_out"))
    if state == "running" and worn is None and "days_on_stream" not in read and not word:
        return None
    days_out = None if state == "running" else 0.0 if word.endswith("standby") else read.get("days_out")
    return FurnaceState(state, worn, read.get("days_on_stream"), days_out)
