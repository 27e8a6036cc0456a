"""Converts an input to the unit in which its case's workbook shows it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import LARGEST, Field
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.scenarios.changes import parameter_key, target_of
from gdp_furnaces.excel.reading.units import SAME, Conversion, conversion, convert


def shown_field(units: Mapping[str, str], table: str, field: Field) -> Field:
    """Return the field with its unit, range and usual size as shown. `units` is `Case.units`."""
    unit = units.get(f"{table}.{field.name}")
    if unit is None:
        return field

    def end(value: float) -> float:
        return value if abs(value) == LARGEST else convert(value, field.unit, unit)

    within = field.range._replace(low=end(field.range.low), high=end(field.range.high))
    usual = field.usual and (end(field.usual[0]), end(field.usual[1]))
    return replace(field, unit=unit, range=within, usual=usual)


def in_unit(value: Any, of: Field, to: Field) -> Any:
    """Convert a number between two fields' units, with enough digits to convert back. Others pass as is."""
    sizes = conversion(of.unit, to.unit) if of.unit != to.unit else None
    if sizes is None or not isinstance(value, int | float):
        return value
    rounded = convert(value, of.unit, to.unit)
    return rounded if convert(rounded, to.unit, of.unit) == value else value * sizes.scale + sizes.offset


def shown_unit(case: Case, key: str) -> tuple[str, Conversion]:
    """Return the unit in which the workbook shows an input, such as "plant.feed_limit_t", and its size."""
    table, _, name = key.partition(".")
    standard = TABLES[table].field(name).unit
    unit = case.units.get(key, standard)
    return unit, conversion(standard, unit) or SAME


def as_shown(case: Case, key: str, value: float) -> str:
    """Put a value of this input into words, in the workbook's unit and to at least three figures."""
    unit, (scale, offset) = shown_unit(case, key)
    number = value * scale + offset
    return f"{number:,.0f} {unit}" if abs(number) >= 100 else f"{number:.3g} {unit}"


def scenario_fields(units: Mapping[str, str], parameter: Any) -> tuple[Field, Field] | None:
    """Return the field that a scenario's line changes, both in its standard unit and as it is shown."""
    target = target_of(parameter_key(parameter)) if isinstance(parameter, str) else None
    if target is None or target.field is None:
        return None
    return target.field, shown_field(units, target.table.name, target.field)
