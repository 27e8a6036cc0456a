"""The list of a case's tables, and a walk over every value in them."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields import coefficients, feeds, furnaces, lists, market, plant, settings
from gdp_furnaces.case.fields.kinds import Field, Table

TABLES = {
    table.name: table
    for table in (
        settings.SETTINGS,
        plant.PLANT,
        furnaces.FURNACES,
        market.WEEKS,
        lists.EVENTS,
        market.PRODUCT_TABLE,
        market.COMPONENT_TABLE,
        *feeds.FEED_TABLES,
        lists.SCENARIOS,
        coefficients.CORRELATIONS,
        coefficients.FITTED_RANGES,
        coefficients.YIELDS,
        coefficients.COLUMNS,
        lists.REFERENCES,
    )
}


class Entry(NamedTuple):
    """One value of a case, with the table, the row and the field that it belongs to."""

    table: Table
    position: int
    row: Any
    field: Field

    @property
    def value(self) -> Any:
        return self.field.of(self.row)

    @property
    def unused(self) -> bool:
        """Whether this input is newer than format 1 and still has its default, so that it changes nothing."""
        return self.field.since > 1 and self.value == self.field.default

    @property
    def row_name(self) -> str:
        return self.table.row_name(self.row, self.position)


def entries(case: Case, tables: Iterable[Table] = TABLES.values()) -> Iterator[Entry]:
    """Yield every value of the case, table by table and row by row."""
    for table in tables:
        for position, row in enumerate(table.rows(case)):
            for field in table.fields_of(row):
                yield Entry(table, position, row, field)
