"""Defines a fault: something wrong or doubtful in a case, with the place where it is."""

import math
from numbers import Real
from typing import NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.tables import TABLES, Entry


class Fault(NamedTuple):
    table: str
    position: int | None  # of the row, from 0; None for the whole column
    field: str
    text: str  # what was found, and the cure

    def place(self, case: Case) -> str:
        """Name the fault's place in words, such as "furnace H3, Minimum load"."""
        table = TABLES[self.table]
        label = table.field(self.field).label
        if self.position is None or not table.noun or self.field == table.key:
            return label
        return f"{table.noun} {table.row_name(table.rows(case)[self.position], self.position)}, {label}"

    def sentence(self, case: Case) -> str:
        place = self.place(case)
        return f"{place[0].upper()}{place[1:]}: {self.text}"


def fault_at(entry: Entry, text: str) -> Fault:
    return Fault(entry.table.name, entry.position, entry.field.name, text)


def number(value: object) -> float:
    """Return the value as a float, or NaN if it is no number, so that comparisons find no second fault."""
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
