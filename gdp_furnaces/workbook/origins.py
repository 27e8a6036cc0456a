"""Tracks where each value came from, and whether the user has changed it since."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import text
from gdp_furnaces.case.fields.tables import Entry, entries
from gdp_furnaces.excel.reading.cells import Findings, Sheet
from gdp_furnaces.workbook.reading.rows import read_rows

USER = "user"
ORIGIN_COLUMNS = (
    text("origin", "Origin", "", default=""),
    text("key", "Key", "", default=""),
    text("prints", "Fingerprints", "", default=""),
)


def origin_key(origins: Mapping[str, str], entry: Entry) -> str | None:
    """Return the most specific key of `origins` that covers this value, or None."""
    return next((key for key in _keys(entry) if key in origins), None)


def origin_of(case: Case, entry: Entry) -> str:
    """Return a value's origin. It is empty for a row's name, and for an unlabelled blank or text."""
    if entry.field.name == entry.table.key or (entry.value is None and entry.table.name == "weeks"):
        return ""
    if key := origin_key(case.origins, entry):
        return case.origins[key]
    return "" if entry.value is None or entry.unused or entry.field.kind == "text" else USER


def origin_label(origin: str) -> str:
    return origin.partition(":")[0].strip()


def covered(case: Case) -> dict[str, list[Entry]]:
    """Group the case's values by the key of its origins that covers them."""
    groups = defaultdict(list)
    for entry in entries(case):
        if entry.field.name != entry.table.key and (key := origin_key(case.origins, entry)):
            groups[key].append(entry)
    return groups


def fingerprint(entry: Entry) -> str:
    """Hash a value with its place, to the 12 digits that survive any spreadsheet program."""
    table = entry.table
    # A row with no name is known by all that it holds, so that sorting the rows changes nothing.
    row = [entry.row_name]
    if table.noun and not table.key:
        row = [f.of(entry.row) for f in table.fields if not Entry(table, 0, entry.row, f).unused]
    parts = (table.name, *row, entry.field.name, entry.value)
    plain = "|".join(
        f"{part + 0.0:.12g}" if isinstance(part, int | float) else " ".join(str(part).split())
        for part in parts
    )
    return "x" + hashlib.blake2s(plain.encode(), digest_size=4).hexdigest()


def read_origins(sheet: Sheet | None, case: Case) -> dict[str, str]:
    """Return the origins as they were written, with "user" for each value that has changed since."""
    records = read_rows(sheet, ORIGIN_COLUMNS, Findings(), most=len(sheet.rows)) if sheet else None
    lines = [r.values for r in records or () if all(isinstance(v, str) and v for v in r.values.values())]
    written = {line["key"]: line["origin"] for line in lines}
    by_print = {mark: line["key"] for line in lines for mark in line["prints"].lower().split()}
    origins = dict(written)
    for entry in entries(case):
        if entry.field.name != entry.table.key:
            key, own_key = origin_key(written, entry), next(_keys(entry))
            true_key = None if entry.value is None and key is None else by_print.get(fingerprint(entry))
            if true_key != key:
                origins[own_key] = written[true_key] if true_key else USER
    return origins


def _keys(entry: Entry) -> Iterator[str]:
    table, row, name = entry.table.name, entry.row_name, entry.field.name
    names = dict.fromkeys((name, name.partition(".")[0]))
    if row:
        yield from (f"{table}.{row}.{field}" for field in names)
    yield from (f"{table}.{field}" for field in names)
    yield table
