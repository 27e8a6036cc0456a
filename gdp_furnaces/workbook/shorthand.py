"""Defines a workbook's short form, with its shared row and standing demands, and puts a case into it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import ALL, Case, Event
from gdp_furnaces.case.derived_inputs import followers
from gdp_furnaces.case.fields.common import WEEK
from gdp_furnaces.case.fields.kinds import Field, Table, whole
from gdp_furnaces.case.fields.lists import PLANT_WORDS
from gdp_furnaces.case.fields.tables import TABLES

Row = dict[str, Any]  # by field name; a blank is None, or no entry

SHARED_ROW = "all furnaces"  # fills the blanks of the others
HORIZON = whole(
    "horizon",
    "Horizon",
    "weeks",
    "How far to plan",
    WEEK,
    default=None,
    blank="the rows of Weeks set it",
    since=2,
)
STANDING_DEMAND = Field(
    "standing_demand_t",
    "Standing demand",
    "t/week",
    "The most that can be sold, besides ships, wherever Weeks gives no demand",
    default=None,
    blank="Weeks gives every week's",
    since=2,
)
# For these, the default of 0 is a claim about the furnace, so a workbook spells it out. Here is that claim.
SENSITIVITIES = {
    "coking_per_point": "a higher conversion cokes no faster",
    "coking_load_power": "a higher load cokes no faster",
    "tmt_per_point_k": "a higher conversion does not raise the TMT",
    "tmt_per_load_percent_k": "a higher load does not raise the TMT",
}
_NOT_IN_A_CASE = {"settings": (HORIZON,), "products": (STANDING_DEMAND,)}
_NEVER_SHARED = (
    "name",
    "days_on_stream",
    "start_tmt_c",
    "run_days",
    "feed_today",
    "yesterday_load_t",
    "yesterday_conversion",
)


def sheet_fields(table: Table) -> tuple[Field, ...]:
    """Return a table's fields as its sheet has them in the newest format."""
    return (*(_on_sheet(table.name, field) for field in table.fields), *_NOT_IN_A_CASE.get(table.name, ()))


def _on_sheet(table: str, field: Field) -> Field:
    if (table, field.name) == ("events", "kind"):
        return replace(field, choices=(*PLANT_WORDS, *field.choices))
    if table in ("events", "scenarios") and field.name.endswith("_week"):
        return replace(field, or_date=True)
    return field


def is_sensitive(furnace: Row, name: str) -> bool:
    """Tell whether a furnace needs this sensitivity: coking's with a run length, the TMT's with a limit."""
    needs = "max_tmt_c" if name.startswith("tmt") else "run_days"
    return name in SENSITIVITIES and furnace.get(needs) is not None


def is_short(case: Case) -> bool:
    """Tell whether the case gets the short form, as a plant that is described by run lengths does."""
    return any(furnace.run_days is not None for furnace in case.furnaces)


def typed_rows(case: Case) -> dict[str, list[Row]]:
    """Return each table's rows as a user would type them, in the standard units.

    Reading these rows gives the same case again.
    """
    tables = {
        name: [{field.name: field.of(row) for field in table.fields} for row in table.rows(case)]
        for name, table in TABLES.items()
    }
    for row, event in zip(tables["events"], case.events, strict=True):
        row["kind"] = _word(event)
    short = is_short(case)
    for name in ("furnaces", "events"):
        for row in tables[name]:
            unused = [f for f in TABLES[name].fields if f.since > 1 or (short and name == "furnaces")]
            if case.settings.policy == "free":
                unused = [f for f in unused if not is_sensitive(row, f.name)]
            row |= {f.name: None for f in unused if row[f.name] == f.default and row.get("kind") != "ship"}
    shared: Row = {}
    if short:
        for row, furnace in zip(tables["furnaces"], case.furnaces, strict=True):
            row |= dict.fromkeys(followers(case, furnace))
        shared = _take_shared(tables["furnaces"])
        _take_standing_demands(tables)
    # A furnace of either name must not be taken for the shared row.
    if short or any(furnace.name.casefold() in (ALL, SHARED_ROW) for furnace in case.furnaces):
        tables["furnaces"].insert(0, {"name": SHARED_ROW, **shared})
    return tables


def _word(event: Event) -> str:
    if event.kind == "outage" and event.furnace != ALL:
        return event.kind
    return next((word for word, kind in PLANT_WORDS.items() if kind == event.kind), event.kind)


def _take_shared(rows: Sequence[Row]) -> Row:
    shared = {
        name: value
        for name, value in rows[0].items()
        if name not in _NEVER_SHARED and all(row[name] == value for row in rows)
    }
    for row in rows:
        row |= dict.fromkeys(shared)
    return shared


def _take_standing_demands(tables: dict[str, list[Row]]) -> None:
    weeks = tables["weeks"]
    tables["settings"][0][HORIZON.name] = len(weeks)
    for product, row in zip(PRODUCTS, tables["products"], strict=True):
        name = f"demand_t.{product}"
        ((usual, _),) = Counter(week[name] for week in weeks).most_common(1)
        row[STANDING_DEMAND.name] = usual
        for week in weeks:
            week[name] = None if week[name] == usual else week[name]
    weeks[:] = [week for week in weeks if sum(value is not None for value in week.values()) > 1]
