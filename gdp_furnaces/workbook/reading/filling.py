"""Fills a short workbook's blanks from the shared row, the standing demands and the derived inputs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import ALL, Case
from gdp_furnaces.case.derived_inputs import FOLLOWS, derived
from gdp_furnaces.case.fields.furnaces import FURNACES
from gdp_furnaces.case.fields.kinds import Field
from gdp_furnaces.case.fields.market import WEEKS
from gdp_furnaces.case.rules.bad_values import value_fault
from gdp_furnaces.excel.reading.cells import Findings, listed
from gdp_furnaces.workbook.reading.rows import Record, blank_record
from gdp_furnaces.workbook.shorthand import HORIZON, SENSITIVITIES, SHARED_ROW, STANDING_DEMAND, is_sensitive
from gdp_furnaces.workbook.shown_units import in_unit, shown_field

Records = dict[str, list[Record]]


def shared_row(furnaces: list[Record]) -> Record | None:
    names = (SHARED_ROW, ALL)
    return next(
        (row for name in names for row in furnaces if str(row.values["name"]).casefold() == name), None
    )


def standing_demands(records: Records) -> dict[str, Record]:
    """Return the products' rows that give a standing demand, by the name of the Weeks sheet's field."""
    rows = {row.values["name"]: row for row in records.get("products", [])}
    giving = {name: row for name, row in rows.items() if row.values.get(STANDING_DEMAND.name) is not None}
    for name in set(PRODUCTS) - rows.keys() if giving else ():  # the missing row is fault enough
        giving[name] = Record({STANDING_DEMAND.name: math.nan}, {STANDING_DEMAND.name: ""})
    return {f"demand_t.{name}": giving[name] for name in PRODUCTS if name in giving}


def fill_furnaces(furnaces: list[Record], free_policy: bool, findings: Findings) -> None:
    """Fill each furnace's blanks from the shared row. Inputs that a run length can derive stay blank."""
    shared = shared_row(furnaces)
    furnaces[:] = [row for row in furnaces if row is not shared]
    lacking: dict[str, list[Record]] = {}
    for row in furnaces:
        for name, value in shared.values.items() if shared else ():
            if shared and row.values[name] is None and value is not None:
                row.values[name], row.addresses[name] = value, shared.addresses[name]
        for name in _lacking(row.values):
            row.values[name] = math.nan
            lacking.setdefault(name, []).append(row)
    for name, rows in lacking.items():
        field = FURNACES.field(name)
        all_lack_it = len(rows) == len(furnaces) and name != "days_on_stream"
        for row in [shared] if shared and all_lack_it else rows:
            address = row.addresses.get(name, row.addresses.get("name"))
            findings.problems.append(f"{address} ({field.label}): found a blank. {_cure(field)}")
    if free_policy:
        findings.warnings += _blank_sensitivities(furnaces, shared)


def _blank_sensitivities(furnaces: list[Record], shared: Record | None) -> Iterator[str]:
    """Warn where a blank makes load or conversion free of any cost in coking or TMT."""
    for name in SENSITIVITIES:
        blank = [row for row in furnaces if row.values[name] is None and is_sensitive(row.values, name)]
        if blank:
            row = shared if shared and len(blank) == len(furnaces) else blank[0]
            names = listed([str(each.values["name"]) for each in blank])
            yield (
                f"{row.addresses.get(name, 'Furnaces')} ({FURNACES.field(name).label}): blank, so 0 is used "
                f"for {names}, and {SENSITIVITIES[name]}. Enter its value, or 0 if that is meant."
            )


def _lacking(values: dict[str, Any]) -> list[str]:
    blank = [field.name for field in FURNACES.inputs if field.required and values[field.name] is None]
    own = [name for name in blank if name not in FOLLOWS]
    if values["run_days"] is None:
        # With several blank, it is the run length that is missing.
        return [*own, "run_days"] if {"coking_rate", "max_roughness"} <= set(blank) else blank
    unknown = all(values[name] is None for name in ("start_roughness", "start_tmt_c", "days_on_stream"))
    return [*own, "days_on_stream"] if unknown else own


def _cure(field: Field) -> str:
    if field.name == "days_on_stream":
        return "Enter the days since the last decoke (0 if one is under way), or Today's TMT."
    if field.name == "run_days":
        return "Enter the days from one decoke to the next, or else the four roughness inputs."
    return "It has no default: enter it" + (", or a Run length." if field.name in FOLLOWS else ".")


def with_stand_ins(case: Case, rows: list[Record]) -> Case:
    furnaces = []
    for furnace, row in zip(case.furnaces, rows, strict=True):
        blank = [name for name in FOLLOWS if row.values.get(name) is None]
        furnaces.append(derived(case, furnace, blank) if furnace.run_days is not None else furnace)
        for name in blank:
            if getattr(furnaces[-1], name) is None:  # what it follows from is among the problems
                row.values[name] = math.nan
    return replace(case, furnaces=tuple(furnaces))


def fill_weeks(records: Records, units: Mapping[str, str], findings: Findings) -> None:
    """Move the horizon and the standing demands out of their records, and into a row for every week."""
    standing = standing_demands(records)
    typed = shown_field(units, "products", STANDING_DEMAND)
    demands = {name: _taken(row, STANDING_DEMAND, typed, findings) for name, row in standing.items()}
    for row in records.get("products", []):
        row.values.pop(STANDING_DEMAND.name, None)
    settings = records.get("settings", [Record()])[0]
    horizon, weeks = _taken(settings, HORIZON, HORIZON, findings), records.get("weeks")
    if weeks is None:
        return
    if horizon is math.nan:  # no week is missing until it is mended
        horizon = max((week.values["number"] for week in weeks if _numbered(week)), default=2)
    if horizon is not None:
        _drop_later(weeks, horizon, findings)
        given = {week.values["number"] for week in weeks}
        absent = [number for number in range(1, horizon + 1) if number not in given]
        for number in absent:
            weeks.append(blank_record(WEEKS.fields))
            weeks[-1].values |= {"number": number, **dict.fromkeys(demands)}
        for row in records.get("products", []) if absent else ():
            if row.values["name"] in PRODUCTS and f"demand_t.{row.values['name']}" not in demands:
                findings.problems.append(
                    f"{row.addresses.get(STANDING_DEMAND.name, 'Products')} ({STANDING_DEMAND.label}): "
                    f"found a blank, but Weeks has no row for week {absent[0]} of the {HORIZON.label}. "
                    "Enter the demand here."
                )
    for week in weeks:
        for name in (name for name in demands if week.values.get(name, 0) is None):
            week.values[name] = demands[name]
            week.addresses[name] = standing[name].addresses[STANDING_DEMAND.name]


def _taken(row: Record, field: Field, typed: Field, findings: Findings) -> Any:
    """Remove a value from its record and check it here, as no case holds it. Return NaN if it is faulty."""
    value = row.values.pop(field.name, None)
    if value is not math.nan and (text := value_fault(typed, in_unit(value, field, typed))):
        findings.problems.append(f"{row.addresses[field.name]} ({field.label}): {text}")
        return math.nan
    return value


def _numbered(week: Record) -> bool:
    return value_fault(WEEKS.field("number"), week.values["number"]) is None


def _drop_later(weeks: list[Record], horizon: int, findings: Findings) -> None:
    later = [week for week in weeks if _numbered(week) and week.values["number"] > horizon]
    if later:
        findings.warnings.append(
            f"{later[0].addresses['number']}: the weeks after {horizon} lie beyond the {HORIZON.label} on "
            "Plant, and are left out. Lengthen it, or delete their rows."
        )
    weeks[:] = [week for week in weeks if week not in later]
