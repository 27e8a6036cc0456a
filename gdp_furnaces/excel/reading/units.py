"""Converts between a user's units and ours. This file knows a plant's spellings, and Pint their sizes."""

import re
import unicodedata
from collections import Counter
from functools import cache, lru_cache
from typing import Any, NamedTuple

ATMOSPHERE_BAR = 1.01325
POUNDS_PER_GALLON = {"ethane": 2.9704, "propane": 4.2285, "butane": 4.8706}  # liquid at 60 °F, GPA 2145

# Pint takes longer to load than a workbook to read, so these words do without it. Sizes are in SI units.
_EVERYDAY = {
    "t": (1e3, "[mass]"),
    "kg": (1.0, "[mass]"),
    "h": (3600.0, "[time]"),
    "day": (86_400.0, "[time]"),
    "week": (604_800.0, "[time]"),
    "$": (1.0, "[money]"),
    "mol": (1.0, "[substance]"),
    **dict.fromkeys(("", "1", "fraction"), (1.0, "")),
    **dict.fromkeys(("%", "wt%", "mol%", "point"), (0.01, "")),
}
# Each word is put through these in turn. Capitals are not to be trusted: MW is also typed mw.
_SPELLINGS: dict[str, Any] = {
    r"(?<=[a-z]{2})(?<!cal)(?<!celsiu)s$": "",
    r"usd|us\$|dollar": "$",
    r"^(c|¢|ct|cent)$": "centi$",
    r"^(tonne|te|mt|metricton(ne)?)$": "t",
    r"^cleanup$": "decoke",  # as formats 1 and 2 wrote it
    r"^wk$": "week",
    r"^d$": "day",
    r"^(hr|hour)$": "h",
    r"^y$": "year",
    r"^(-|frac)$": "",
    r"^(percent|pct)$": "%",
    r"^(%wt|%w|w%|mass%|weight%)$": "wt%",
    r"^(%mol|mole%)$": "mol%",
    r"^(pt|%point)$": "point",
    r"^(short|long)ton$": r"\1_ton",
    r"^kt$": "kilotonne",
    r"^(?:mm|million)(?=btu|lb|\$)": "mega",
    r"^m(?=(j|wh?|pa|cal)$)": "mega",
    r"^g(?=(j|wh?|cal)$)": "giga",
    r"^t(?=j$)": "tera",
    r"(^|k|mega|giga|tera)(j|wh?|pa|btu)$": lambda match: match[1] + match[2].capitalize(),
    r"cals?$": "cal_it",
    r"^psid$": "psi",
}
_SHORTHAND = {
    r"^m?tp([hdya])$": r"t/\1",
    r"^ktp?[ay]$": "kt/year",
    r"^(k?)pph$": r"\1lb/h",
    r"^kgf?/cm2": "at",
    r"(?<=/t)[-·*.]week$": "/week",
}
# The only words that go to Pint, which takes any letter for a prefix and knows units that no plant means:
# it reads C$ as cents, and ST as a stone.
_PLANT_UNITS = re.compile(
    r"(kilo)?gram|g|(kilo|mega)tonne|(metric|short|long)_ton|(k|mega)?lb|pound|(centi|k|mega)dollar"
    r"|(k|kilo|mega|giga|tera)?(J|joule|Wh?|watt|watthour|Btu|cal_it)|therm|dekatherm"
    r"|(h|k|kilo|mega)?(Pa|pascal)|(m|milli)?bar|psi|atm|atmosphere|at|torr"
    r"|s|sec|second|min|minute|month|a|yr|year|mole|kmole?|(delta_)?deg[CF]|kelvin|degR"
)
_CURRENCY = re.compile(r"(?!us\$|[km]\$|mm\$)[a-z]{1,3}\$[a-z]?|\$[a-z]+|[€£¥₹]|eur|gbp|cad|aud|brl|cny")
_AMBIGUOUS = re.compile(r"k?ton|m(btu|lb|\$)")  # M is a thousand to some, and a million to others
_PRESSURE = re.compile(r"(m?bar|[km]?pa|psi|atm|at)[-_,(]?(?:(g|gauge)|a|abs|absolute)?\)?")
# A degree sign may have come through the wrong code page, as one or two other signs.
_DEGREES = re.compile(
    r"(δ|delta)?(?:[^ -~]{1,2}|o|deg(?:rees?)?\.?)?(c|f|k|r)(?:elsius|ahrenheit|elvin|ankine)?"
)
_SCALES = {"c": "degC", "f": "degF", "k": "kelvin", "r": "degR"}
_GALLON = re.compile(rf"(?:us)?gal(?:lon)?(?:of)?({'|'.join(POUNDS_PER_GALLON)})")


class Conversion(NamedTuple):
    scale: float = 1.0
    offset: float = 0.0


SAME = Conversion()


def convert(value: float, from_unit: str, to_unit: str) -> float:
    """Convert a value between two units, or raise `ValueError` if they measure different things."""
    found = conversion(from_unit, to_unit)
    if found is None:
        raise ValueError(f'"{from_unit}" does not convert to "{to_unit}"')
    return float(value) if found == SAME else float(f"{value * found.scale + found.offset:.14g}")


@lru_cache(maxsize=1024)
def conversion(from_unit: str, to_unit: str) -> Conversion | None:
    """Return the scale and offset from one unit to another, or None if they do not convert.

    A temperature counts as a difference if it is part of a quotient, or is written as Δ°F.
    """
    theirs, ours = _parts(from_unit), _parts(to_unit)
    if [*map(_spelt, theirs)] == [*map(_spelt, ours)]:
        return SAME
    if {_basis(theirs), _basis(ours)} == {"mass", "mole"}:
        return None
    money = any("$" in _spelt(word) and word != "c" for word in (*theirs, *ours))
    source = _measure(theirs, money)
    target = source and _measure(ours, money)
    if not source or not target or source.dimensions != target.dimensions:
        return None
    scale, offset = source.size / target.size, (source.zero - target.zero) / target.size
    return SAME if abs(scale - 1) + abs(offset) < 1e-12 else Conversion(scale, offset)


def is_gauge(unit: str) -> bool:
    match = _PRESSURE.fullmatch(_parts(unit)[0])
    return bool(match and match[2])


def doubt(unit: str) -> str:
    """Return a question, with a space after it, if the unit has several meanings; else an empty string."""
    words = [_spelt(word) for word in _parts(unit)]
    if any(word in ("ton", "kton") for word in words):
        return 'Is that a tonne, or a short ton of 2,000 lb? Write "t" or "short ton". '
    if any(map(_AMBIGUOUS.fullmatch, words)):
        return 'Is M a thousand or a million? Write "k" or "MM". '
    if any(map(_CURRENCY.fullmatch, words)):
        return 'Give all money in one currency, and write "$" for it. '
    return ""


class _Measure(NamedTuple):
    size: float
    dimensions: dict[str, float]
    zero: float = 0.0


def _parts(unit: str) -> list[str]:
    """Split a unit into its numerator and each of its divisors."""
    typed = unicodedata.normalize("NFKC", unit)
    # Capitals count in these alone: MT is a metric ton, and mg a milligram.
    for capitalised, meant in ((r"^Mt\b", "megatonne"), (r"\bMg\b", "t"), (r"\bGg\b", "kt")):
        typed = re.sub(capitalised, meant, typed)
    typed = typed.casefold()
    typed = "".join(re.sub(r"\bper\b", "/", typed).split())
    for short, full in _SHORTHAND.items():
        typed = re.sub(short, full, typed)
    return typed.split("/")


def _spelt(word: str) -> str:
    if (pressure := _PRESSURE.fullmatch(word)) and not pressure[2]:
        word = pressure[1]
    for typed, meant in _SPELLINGS.items():
        word = re.sub(typed, meant, word)
    return word


def _basis(parts: list[str]) -> str:
    """Tell whether a share is by mass or by moles. Both are plain numbers, yet they do not convert."""
    words = [*map(_spelt, parts)]
    if "mol" in words[-1]:
        return "mole"
    return "mass" if words in (["wt%"], ["fraction"]) or len(words) > 1 else ""


def _measure(parts: list[str], money: bool) -> _Measure | None:
    size, dimensions = 1.0, Counter[str]()
    for position, part in enumerate(parts):
        word = _word(part, money)
        if word is None or len(parts) == 1:
            return word
        sign = -1 if position else 1
        size *= word.size**sign
        dimensions.update({name: sign * int(power) for name, power in word.dimensions.items()})
    return _Measure(size, {name: power for name, power in dimensions.items() if power})


def _word(typed: str, money: bool) -> _Measure | None:
    word, factor, zero = _spelt(typed), 1.0, 0.0
    if word in _EVERYDAY:
        size, dimension = _EVERYDAY[word]
        return _Measure(size, {dimension: 1} if dimension else {})
    if (degrees := _DEGREES.fullmatch(typed)) and not money:
        word = _SCALES[degrees[2]]
        if degrees[1] and degrees[2] in "cf":
            word = f"delta_{word}"
    elif (pressure := _PRESSURE.fullmatch(typed)) and pressure[2]:
        word, zero = _spelt(pressure[1]), ATMOSPHERE_BAR * 1e5
    elif gallon := _GALLON.fullmatch(word):
        word, factor = "lb", POUNDS_PER_GALLON[gallon[1]]
    word = word.replace("$", "dollar")
    if not _PLANT_UNITS.fullmatch(word):
        return None
    try:
        nought, one = (_registry().Quantity(number, word).to_base_units() for number in (0.0, 1e6))
    except (AttributeError, TypeError, ValueError):  # Pint's errors derive from these
        return None
    size = (one.magnitude - nought.magnitude) / 1e6 * factor
    return _Measure(size, dict(one.dimensionality), zero + nought.magnitude) if one.dimensionality else None


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("dollar = [money]")
    return registry
