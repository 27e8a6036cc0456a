"""Reads one cell as the value of one field, with numbers, text and dates as people type them."""

import math
import re
from datetime import date, datetime
from typing import Any

from gdp_furnaces.case.fields.kinds import Field, shown
from gdp_furnaces.case.names import matching
from gdp_furnaces.excel.reading import units
from gdp_furnaces.excel.reading.cells import Cell, Percent, Unusable
from gdp_furnaces.excel.reading.dates import parse_stamp
from gdp_furnaces.excel.reading.numbers import AMBIGUOUS, PLAIN, is_number, number_parts

_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<group>[.,' ])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?!(?P=group))[.,](?P<decimals>[0-9]*))?"
)
_WEEK_PREFIX = re.compile(r"(?i)^(?:week|wk|w)\.? ?(?=[0-9]+$)")
_SHARES = ("", "fraction", "mol/mol", "kg/kg")


def value_of(cell: Cell, field: Field, unit: str = "", decimal_mark: str = "") -> Any:
    """Return the field's value, or an `Unusable`. `unit` is the sheet's, if that is not the field's own."""
    if isinstance(cell, Unusable):
        return cell
    if field.kind == "date" or (field.or_date and not is_number(cell) and isinstance(_date(cell), date)):
        return _date(cell)
    if isinstance(cell, datetime):
        return Unusable(
            f"a date or time, {cell:%Y-%m-%d %H:%M}".removesuffix(" 00:00"),
            f"Set the cell's format to {'Text' if field.kind == 'text' else 'General'} and type the value "
            "again.",
        )
    if isinstance(cell, bool):
        return Unusable(str(cell).upper(), f"Enter {field.accepts}.")
    if field.kind == "text":
        typed = cell if isinstance(cell, str) else f"{cell:.15g}"
        return matching(typed, field.choices) or typed
    if field.kind == "number or text":
        if not is_number(cell):
            return cell
        if isinstance(cell, Percent) or "%" in str(cell):
            return Unusable(
                "a percentage", "Give a relative change as a factor, and a share as a plain fraction."
            )
    if isinstance(cell, str):
        typed = _WEEK_PREFIX.sub("", cell) if field.label.lower().endswith("week") else cell
        number = _number(typed, field, unit, decimal_mark)
    else:  # a percent cell holds the fraction already, even under a header that says %
        number = (
            float(cell)
            if isinstance(cell, Percent) and field.unit in _SHARES
            else _converted(cell, unit, field)
        )
    if isinstance(number, Unusable):
        return number
    if not math.isfinite(number):
        return Unusable(shown(cell), f"Enter {field.accepts}.")
    return round(number) if field.kind == "whole number" and abs(number - round(number)) < 1e-9 else number


def unit_for(typed: str, field: Field) -> str | None:
    """Return a typed unit as `units.convert` takes it: empty if it changes nothing, None if it is unfit."""
    liquid = "ethane" if "feed" in field.name else field.name.partition(".")[2]
    if re.search(r"(?i)gal(lon)?$", typed) and liquid in units.POUNDS_PER_GALLON:
        typed += f" of {liquid}"
    if "_per_" in field.name and "/" not in field.unit:  # the label says per what
        typed = re.sub(r"(?i) ?(/|per) ?(point|pt|%)$", "", typed)
    if field.unit == "K" and typed not in ("K", "") and not typed.startswith("Δ"):
        typed = f"Δ{typed}"  # an input in K is a rise
    found = units.conversion(typed, field.unit)
    if found is None or ("drop" in field.name and units.is_gauge(typed)):
        return None
    return "" if found == units.SAME else typed


def stray_percent(cell: Cell | None, field: Field, value: Any) -> str | None:
    """Return a warning if a price or a factor was typed as 10%, which gives 0.1 and not a rise."""
    shown_so = isinstance(cell, Percent) or (not field.unit and "%" in str(cell))
    if not shown_so or field.kind != "number" or field.unit in _SHARES[1:]:
        return None
    read = f"the cell shows a percentage, and is read as {shown(value)} {field.unit}".strip()
    return f"{read}. " + (
        "If that is meant, set its format to General." if field.unit else "For 20 % more, enter 1.2."
    )


def _number(text: str, field: Field, unit: str, decimal_mark: str) -> float | Unusable:
    unreadable = Unusable(
        shown(text), f"Enter {field.accepts}{'' if field.required else ', or leave it blank'}."
    )
    match = number_parts(text)
    if match is None or ((match["money"] or match["unit"] == "$") and "$" not in field.unit):
        return unreadable
    digits = match["digits"]
    ambiguous = None if match["power"] else AMBIGUOUS.fullmatch(digits)
    if ambiguous and ambiguous[1] != (decimal_mark or _evident_mark(digits, field)):
        thousands, decimal = digits.replace(ambiguous[1], ""), float(digits.replace(",", "."))
        cure = "Set the cell's format to General and type the number again, with no thousands separator."
        return Unusable(f"the text {shown(text)}, which could be {thousands} or {decimal:g}", cure)
    if PLAIN.fullmatch(digits):
        digits = digits.replace(",", ".")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = f"{grouped['whole'].replace(grouped['group'], '')}.{grouped['decimals'] or ''}"
    else:
        return unreadable
    stated = unit if match["unit"] in ("", "$") else unit_for(match["unit"], field)
    if stated is None:
        return unreadable._replace(cure=units.doubt(match["unit"]) + unreadable.cure)
    return _converted(float(match["sign"] + digits + (match["power"] or "")), stated, field)


def _evident_mark(digits: str, field: Field) -> str:
    """Return "." as the decimal mark if the field could hardly hold the number read as thousands."""
    thousands = float(re.sub("[.,]", "", digits))
    return "." if thousands > (field.usual[1] if field.usual else field.range.high) else ""


def _converted(number: float, unit: str, field: Field) -> float:
    return units.convert(number, unit, field.unit) if unit else float(number)


def _date(cell: Cell) -> date | Unusable:
    if isinstance(cell, datetime) and cell.year > 1904:
        return cell.date()
    stamp = parse_stamp(cell) if isinstance(cell, str) else None
    readings = {day for day in (stamp.day.day_first, stamp.day.month_first) if day} if stamp else set()
    if len(readings) == 1:
        return readings.pop()
    return Unusable(
        f"{shown(cell)}, which is not clearly a date", "Type it as year-month-day, such as 2027-01-04."
    )
