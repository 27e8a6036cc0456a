"""The classes that describe an input and a table of inputs."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

LARGEST = 1e12
SMALLEST = 1e-12  # a value nearer than this to an end of its range counts as on it
MAX_FURNACES = 100
MAX_WEEKS = 260
MAX_FURNACE_DAYS = 40_000  # when planning by the day
MAX_LINES = 5000  # of the Calendar sheet, and of the scenarios

REQUIRED: Any = object()  # the default of a field that has none


class Range(NamedTuple):
    """The numbers that an input may take."""

    low: float = -LARGEST
    high: float = LARGEST
    above: bool = False  # low itself is outside
    below: bool = False  # high itself is outside

    def holds(self, value: float) -> bool:
        """Tell whether a value lies in the range."""
        low, high = self.ends
        return low <= value <= high

    @property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest value that lie in the range."""
        return self.low + SMALLEST * self.above, self.high - SMALLEST * self.below

    def __str__(self) -> str:
        if (self.low, self.high) == (-LARGEST, LARGEST):
            return "of either sign"
        start = f"above {self.low:g}" if self.above else f"from {self.low:g}"
        if self.high == LARGEST:
            return start if self.above else f"{start} up"
        if self.below:
            return f"{start} and below {self.high:g}" if self.above else f"{start} to below {self.high:g}"
        return f"{start} up to {self.high:g}" if self.above else f"{start} to {self.high:g}"


ANY = Range()
POSITIVE = Range(0, above=True)
NOT_NEGATIVE = Range(0)
SHARE = Range(0, 1)
INNER_SHARE = Range(0, 1, above=True, below=True)


@dataclass(frozen=True)
class Field:
    """The description of one input: its name in Python, its label in a workbook, its unit and its limits."""

    name: str  # as in the case's data; "demand_t.ethylene" is an entry of a mapping
    label: str
    unit: str = ""
    meaning: str = ""
    range: Range = NOT_NEGATIVE
    symbol: str = ""  # in the paper
    kind: Literal["number", "whole number", "text", "date", "number or text"] = "number"
    choices: tuple[str, ...] = ()
    usual: tuple[float, float] | None = None  # outside it, a value other than 0 suggests a wrong unit
    default: Any = REQUIRED
    blank: str = "none"  # what a default of None means
    or_date: bool = False  # a date may be typed in place of the number
    policy: str | None = None  # the only policy that uses it
    daily: bool = False  # whether only a plan by the day uses it
    with_feeds: bool = False  # whether only a workbook with the sheets of feeds shows it
    since: int = 1  # the workbook format that brought it
    formerly: str = ""  # its label in older formats, if that was another
    renamed_in: int = 2  # the format that brought its present label

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def accepts(self) -> str:
        """The values that the input accepts, in words for a message."""
        if self.choices:
            return f"one of: {', '.join(self.choices)}"
        if self.kind in ("number", "whole number"):
            return f"a {self.kind} {self.range}"
        return self.kind if self.kind == "text" else f"a {self.kind}"

    @property
    def blank_means(self) -> str:
        """The meaning of a blank cell, in words."""
        return self.blank if self.default in (None, "") else shown(self.default)

    def of(self, row: object) -> Any:
        """Return this input's value in one row of its table."""
        attribute, _, entry = self.name.partition(".")
        value = getattr(row, attribute)
        return value.get(entry) if entry else value


@dataclass(frozen=True)
class Table:
    """The description of one table of a case, such as its furnaces."""

    name: str  # as in `Case`
    row_type: type
    noun: str  # for one of its rows; empty for a table of one row
    fields: tuple[Field, ...]
    key: str | None = None  # the field that names a row
    most: int = MAX_LINES
    entries: Field | None = None  # describes a mapping whose keys the user chooses

    @property
    def row_names(self) -> tuple[str, ...]:
        """The names of the rows in order, if the table has a fixed set of rows. Otherwise there are none."""
        return self.field(self.key).choices if self.key else ()

    @property
    def inputs(self) -> tuple[Field, ...]:
        """The table's fields, without the one that names a row."""
        return tuple(field for field in self.fields if field.name != self.key)

    def field(self, name: str) -> Field:
        attribute, _, entry = name.partition(".")
        if self.entries and attribute == self.entries.name:
            return replace(self.entries, name=name, label=entry or self.entries.label)
        return next(field for field in self.fields if field.name == name)

    def fields_of(self, row: object) -> tuple[Field, ...]:
        """Return the table's fields, and one for each of a row's own entries."""
        if not (self.entries and isinstance(held := getattr(row, self.entries.name), Mapping)):
            return self.fields
        return (*self.fields, *(self.field(f"{self.entries.name}.{key}") for key in held))

    def rows(self, case: object) -> tuple[Any, ...]:
        """Return the rows that a case has in this table."""
        held = getattr(case, self.name)
        return tuple(held) if self.noun else (held,)

    def row_name(self, row: object, index: int) -> str:
        """Return a row's name, or else its position from 1. The row of a one-row table has an empty name."""
        if self.key:
            return str(getattr(row, self.key))
        return str(index + 1) if self.noun else ""

    def build(self, values: dict[str, Any]) -> Any:
        """Make a row from its values, which are given by field name."""
        arguments: dict[str, Any] = {}
        for name, value in values.items():
            attribute, _, entry = name.partition(".")
            if not entry:
                arguments[name] = value
            else:
                arguments.setdefault(attribute, {}).update({} if value is None else {entry: value})
        return self.row_type(**arguments)


def table(name: str, row_type: type, noun: str, *fields: Field, **options: Any) -> Table:
    """Describe a table. Its fields take their defaults from the row's dataclass."""
    defaults = {
        f.name: f.default for f in dataclasses.fields(row_type) if f.default is not dataclasses.MISSING
    }
    filled = (replace(f, default=defaults.get(f.name, REQUIRED)) if f.required else f for f in fields)
    return Table(name, row_type, noun, tuple(filled), **options)


def since(version: int, *fields: Field, **options: Any) -> tuple[Field, ...]:
    """Mark fields as added by this version of the workbook's format, and give them any shared options."""
    return tuple(replace(field, since=version, **options) for field in fields)


def text(name: str, label: str, meaning: str, choices: tuple[str, ...] = (), **options: Any) -> Field:
    """Describe an input that is text, or one of a list of choices."""
    return Field(name, label, "", meaning, kind="text", choices=choices, **options)


def whole(name: str, label: str, unit: str, meaning: str, within: Range, **options: Any) -> Field:
    """Describe an input that is a whole number."""
    return Field(name, label, unit, meaning, within, kind="whole number", **options)


def shown(value: object) -> str:
    """Return a value as a message quotes it."""
    if value is None:
        return "a blank"
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= 60 else f'"{value[:57]}..."'
    return f"{value:.10g}" if isinstance(value, float) else str(value)
