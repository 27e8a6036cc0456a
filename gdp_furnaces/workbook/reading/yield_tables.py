"""Reads the Feed yields sheet, which holds tables as simulators export them.

Each table begins at a cell that says "Feed". Its other labels stand beside that cell, with a case in each
row below, or they stand under it, with a case in each column.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from gdp_furnaces.case.feeds.species import lump_of
from gdp_furnaces.case.fields.feeds import FEED_YIELDS
from gdp_furnaces.case.fields.kinds import ANY, shown
from gdp_furnaces.case.names import folded
from gdp_furnaces.excel.reading.cells import Cell, Findings, Percent, Sheet, column_letters, listed
from gdp_furnaces.excel.reading.numbers import decimal_mark_of, is_number
from gdp_furnaces.workbook.reading.headers import REMARK, split_unit
from gdp_furnaces.workbook.reading.rows import Record, blank_record, is_total

Place = tuple[int, int]  # row and column

_LABELS = {
    "feed": re.compile("feed(stock)?"),
    "furnace": re.compile("furnace"),
    "days_on_stream": re.compile("days?(onstream)?|dos|runtime|timeonstream"),
    "severity": re.compile("severity.*"),
}
# These serve as the severity in a table that has none by that name.
_MEASURES = re.compile(r"(.*conversion|cot|(coil)?outlettemp(erature)?|pe(ratio)?|propyleneethylene(ratio)?)")
_CONDITIONS = re.compile(
    r"case|run|cit|cip|cop|tmt|sor|(steam)?dilution.*|steam(ratio|to.*)|.*(pressure|temperature|time|duty|flow|rate)"
)
_BY_MOLE = re.compile(r"(?i)\b(mol|mole|molar|vol)\b")
_SHARE = replace(FEED_YIELDS.field("mass_fraction"), unit="", range=ANY, default=None, usual=(0.0, 100.0))
_NOTHING = ("-", "\u2013", "\u2014", "trace", "nil")


def read_yield_tables(sheet: Sheet, findings: Findings) -> list[Record]:
    """Return a record for each case of each table, with its yields as fractions."""
    corners = [
        (row, min(columns))
        for row, cells in sheet.rows.items()
        if (columns := [column for column, cell in cells.items() if _field(cell) == "feed"])
    ]
    numbers = [(row, c) for row, cells in sheet.rows.items() for c, cell in cells.items() if is_number(cell)]
    if numbers and (not corners or numbers[0][0] < corners[0][0] - 2):
        findings.problems.append(
            f'{sheet.address(*numbers[0])}: found numbers with no cell "Feed" above them. Begin each table '
            'with the labels "Feed" and "Severity", in the same row or column as the species.'
        )
    records: list[Record] = []
    for corner, (end, _) in pairwise([*corners, (max(sheet.rows, default=0) + 1, 0)]):
        records += _read_table(sheet, corner, end, findings)
    return records


def _field(cell: Cell | None) -> str | None:
    label = folded(split_unit(cell)[0])
    return next((name for name, pattern in _LABELS.items() if pattern.fullmatch(label)), None)


def _is_measure(cell: Cell | None) -> bool:
    return bool(_MEASURES.fullmatch(folded(split_unit(cell)[0])))


def _read_table(sheet: Sheet, corner: Place, end: int, findings: Findings) -> Iterator[Record]:
    """Yield the cases of the table that begins at `corner` and ends above the row `end`."""
    top, left = corner
    across = any(_field(cell) == "severity" or _is_measure(cell) for cell in sheet.rows[top].values())

    # From here on a table has its labels in a line, and then a line for each case.
    lines: dict[int, dict[int, Cell]] = {}
    for row in (row for row in sheet.rows if top <= row < end):
        for column, cell in sheet.rows[row].items():
            if across or column >= left:
                line, place = (row, column) if across else (column, row)
                lines.setdefault(line, {})[place] = cell
    first = top if across else left
    labels = lines.pop(first)

    def address(line: int, place: int) -> str:
        return sheet.address(line, place) if across else sheet.address(place, line)

    fields, species, ignored = _sort_labels(labels)
    if "severity" not in fields:
        findings.problems.append(
            f'{sheet.address(*corner)}: found no label "Severity" in this table. Add it beside "Feed" or '
            "under it, with each case's conversion or outlet temperature."
        )
        return
    if by_mole := [place for place in species if _BY_MOLE.search(species[place])]:
        findings.problems.append(f"{address(first, by_mole[0])}: found yields by mole. Give them by mass.")
        return

    cases = {
        line: cells
        for line, cells in sorted(lines.items())
        if any(is_number(cells.get(place, "")) for place in (fields["severity"], *species))
        and not any(map(is_total, cells.values()))
    }
    mark = decimal_mark_of(cell for cells in cases.values() for cell in cells.values())
    if used := [shown(labels[at]) for at in ignored if any(is_number(c.get(at, "")) for c in cases.values())]:
        findings.warnings.append(
            f"{sheet.address(*corner)}: {listed(used)} in this table is no yield, and is ignored."
        )

    named: dict[str, Cell] = {}  # a feed or a furnace that is named once holds for the cases after it
    for line, cells in cases.items():
        if fields["feed"] in cells:
            named = {"feed": cells[fields["feed"]]}
        if fields.get("furnace") in cells:
            named["furnace"] = cells[fields["furnace"]]
        record = blank_record(FEED_YIELDS.fields)
        for name, place in fields.items():
            typed = named.get(name, cells.get(place))
            typed = float(typed) if isinstance(typed, Percent) else typed
            record.take(FEED_YIELDS.field(name), typed, "", mark, address(line, place), findings)
        _take_yields(
            record, {species[at]: address(line, at) for at in species}, species, cells, mark, findings
        )
        last = max(species, default=fields["severity"])
        reach = f"{column_letters(last)}{line}" if across else f"{column_letters(line)}{last}"
        record.addresses["mass_fraction"] = f"{address(line, min(species, default=last))}:{reach}"
        for place, name in species.items():
            if not lump_of(name):  # it is the label that needs mending
                record.addresses[f"mass_fraction.{name}"] = address(first, place)
        yield record


def _sort_labels(labels: Mapping[int, Cell]) -> tuple[dict[str, int], dict[int, str], list[int]]:
    """Return the places of a table's fields, its species by place, and the places of its other conditions."""
    fields = {name: place for place, cell in reversed([*labels.items()]) if (name := _field(cell))}
    if measures := [place for place, cell in labels.items() if _is_measure(cell)]:
        fields.setdefault("severity", measures[0])
    species, ignored = {}, []
    for place, cell in labels.items():
        label = folded(split_unit(cell)[0])
        if place in fields.values() or not isinstance(cell, str) or is_total(cell) or REMARK.match(label):
            continue
        if not lump_of(cell) and (place in measures or _CONDITIONS.fullmatch(label)):
            ignored.append(place)
        else:
            species[place] = cell
    return fields, species, ignored


def _take_yields(
    record: Record,
    addresses: Mapping[str, str],
    species: Mapping[int, str],
    cells: Mapping[int, Cell],
    mark: str,
    findings: Findings,
) -> None:
    """Read one case's yields. They are in percent if they add up to more than 10."""
    shares: dict[str, float] = {}
    for place, name in species.items():
        if place in cells and str(cells[place]).casefold() not in _NOTHING:
            read, cell = Record(), cells[place]
            cell = float(cell) if isinstance(cell, Percent) else cell
            read.take(replace(_SHARE, label=name, unit="fraction"), cell, "", mark, addresses[name], findings)
            share = read.values[_SHARE.name]
            shares[name] = share if name not in shares or share is math.nan else shares[name] + share
    percent = sum(share for share in shares.values() if share is not math.nan) > 10
    for name, share in shares.items():
        scaled = float(f"{share / 100:.14g}") if percent and share is not math.nan else share
        record.values[f"mass_fraction.{name}"], record.addresses[f"mass_fraction.{name}"] = (
            scaled,
            addresses[name],
        )
    if not shares:
        record.values["mass_fraction"] = {}
