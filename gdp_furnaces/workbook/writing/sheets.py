"""Writes the two kinds of input sheet: a list of parameters, and a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlsxwriter import Workbook

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.derived_inputs import CONVERSION_SPAN, FOLLOWS, OVERLOAD, TURNDOWN
from gdp_furnaces.case.fields.kinds import Field, Table
from gdp_furnaces.case.fields.lists import FEED_EVENTS
from gdp_furnaces.case.fields.tables import entries
from gdp_furnaces.excel.writing import style
from gdp_furnaces.workbook.layout import PAGE_OF, PAGES, REMARK_COLUMNS, InputPage
from gdp_furnaces.workbook.listing import cell_value
from gdp_furnaces.workbook.origins import USER, origin_label, origin_of
from gdp_furnaces.workbook.reading.headers import heading_text
from gdp_furnaces.workbook.reading.rows import PARAMETER_COLUMNS
from gdp_furnaces.workbook.shorthand import STANDING_DEMAND, Row, is_short, sheet_fields
from gdp_furnaces.workbook.shown_units import shown_field
from gdp_furnaces.workbook.writing.canvas import CENTRED, HEADER, LABEL, SMALL, Canvas, explained, input_look

HEADER_ROW = 4  # of a table, from 0; above it stand the title, meaning, symbol and origin
SELDOM_CHANGED = "Seldom changed"

_HIDDEN = {"hidden": True}
_UNFOLD = (
    " More columns are under the + above the right end. Left blank, they let the load go from "
    f"{100 * TURNDOWN:g} to "
    f"{100 * OVERLOAD:g} % of the rated, and conversion {100 * CONVERSION_SPAN:g} points either side of "
    "the usual."
)
_UNFOLD_CYCLIC = " The columns that the cyclic policy does not need are under the + above the right end."
_SELDOM = {"bg_color": style.GREY}
_DROP_DOWNS = {
    ("furnace_feeds", "furnace"): "=furnace_names",
    ("events", "furnace"): "=furnace_names",
    ("scenarios", "parameter"): "=parameter_names",
}
_TEXT_WIDTHS = {"scenario": 30, "parameter": 32, "quantity": 36, "source": 60, "role": 24, "kind": 20}


def write_parameters(
    book: Workbook, case: Case, page: InputPage, tables: Mapping[str, list[Row]], feeds: bool
) -> None:
    canvas = _canvas(book, page, [35, 26, 16, 12, 48, 48])
    canvas.put_row(1, [*(field.label for field in PARAMETER_COLUMNS), *REMARK_COLUMNS], HEADER)
    origins = {
        (e.table.name, e.row_name, e.field.name): origin_of(case, e) for e in entries(case, page.tables)
    }
    main = page.main if is_short(case) else ()
    row, parameters = 2, [each for each in page.parameters if feeds or not each.field.with_feeds]
    for count, (table, row_name, name, field) in enumerate(
        sorted(parameters, key=lambda p: (_place(main, p.name), p.field.since))
    ):
        if main and count == len(main):
            canvas.put_row(row, [SELDOM_CHANGED, *[None] * 5], {**HEADER, **_SELDOM})
            row += 1
        values = next((each for each in tables[table.name] if row_name in ("", each.get("name"))), {})
        typed = shown_field(case.units, table.name, field)
        value = cell_value(case, table, field, {field.name: values.get(name)})
        canvas.put(row, 0, field.label, LABEL)
        canvas.put(row, 1, value, {**input_look(typed, value), "align": "right", "indent": 0})
        canvas.put(row, 2, typed.unit, LABEL)
        remarks = (field.symbol, explained(field), origins.get((table.name, row_name, name), ""))
        for column, remark in enumerate(remarks, start=3):
            canvas.put(row, column, remark, SMALL)
        canvas.validate(range(row, row + 1), 1, typed)
        row += 1
    if is_short(case):
        canvas.sheet.set_column(3, 3, 12, None, _HIDDEN)  # the paper's symbols
    canvas.sheet.freeze_panes(2, 1)
    canvas.sheet.repeat_rows(1)


def write_table(
    book: Workbook, case: Case, page: InputPage, tables: Mapping[str, list[Row]], feeds: bool
) -> None:
    (table,) = page.tables
    table = table if feeds else _without_feeds(table)
    rows, short = tables[table.name], is_short(case)
    main = page.main if short else ()
    # Inputs that few plants use are folded away at the right, as long as they are blank.
    seldom = [f.name for f in table.fields if f.name not in main] if main and page.folds else []
    folded = [name for name in seldom if all(row.get(name) is None for row in rows)]
    advice = _UNFOLD if folded else ""
    if page.folds and case.settings.policy == "cyclic" and not folded:
        # So are those that the paper's model does without, as long as they have their defaults.
        idle = [field for field in table.fields if field.policy == "free" or field.since > 1]
        folded = [f.name for f in idle if all(row.get(f.name) in (None, f.default) for row in rows)]
        advice = _UNFOLD_CYCLIC if folded else ""
    fields = sorted(sheet_fields(table), key=lambda field: (field.name in folded, _place(main, field.name)))
    widths = [_width(table, field) for field in fields]
    canvas = _canvas(book, page, widths[: len(fields) - len(folded)], advice)
    labels: dict[str, dict[str, None]] = {}
    for entry in entries(case, [table]):
        labels.setdefault(entry.field.name, {})[origin_label(origin_of(case, entry))] = None
    if short:
        labels[STANDING_DEMAND.name] = {origin_label(case.origins.get("weeks.demand_t.ethylene", USER)): None}
    for column, field in enumerate(fields):
        if field.name in folded:
            canvas.fold(widths[column])
        typed = shown_field(case.units, table.name, _when_short(table, field) if short else field)
        align = CENTRED if column else {}
        remarks = (explained(typed), field.symbol, ", ".join(filter(None, labels.get(field.name, ()))))
        for row, remark in enumerate(
            remarks if column else ("Meaning", "Paper symbol", "Origin as written"), start=1
        ):
            canvas.put(row, column, remark, {**SMALL, "bg_color": style.PALE_GREY, **align})
        shade = _SELDOM if main and field.name not in main else {}
        canvas.put(HEADER_ROW, column, heading_text(typed), {**HEADER, **align, **shade})
        _write_column(canvas, page, column, typed, [cell_value(case, table, field, row) for row in rows])
    if short:
        canvas.sheet.set_row(2, None, None, _HIDDEN)  # the paper's symbols
    canvas.sheet.freeze_panes(HEADER_ROW + 1, 1)
    canvas.sheet.repeat_rows(HEADER_ROW)
    canvas.sheet.repeat_columns(0)


def _without_feeds(table: Table) -> Table:
    """Return a table without the columns and the events that concern feeds besides ethane."""
    kept = (field for field in table.fields if not field.with_feeds)
    fields = (replace(f, choices=tuple(word for word in f.choices if word not in FEED_EVENTS)) for f in kept)
    return replace(table, fields=tuple(fields))


def _write_column(canvas: Canvas, page: InputPage, column: int, field: Field, values: Sequence[Any]) -> None:
    (table,), first = page.tables, HEADER_ROW + 1
    fixed = field.name == table.key and bool(table.row_names)
    for row, value in enumerate([*values, *[None] * page.spare_rows], start=first):
        canvas.put(row, column, value, LABEL if fixed else input_look(field, value))
    if not fixed:
        checked = range(first, first + (table.most + 1 if page.spare_rows else len(values)))
        canvas.validate(checked, column, field, _DROP_DOWNS.get((table.name, field.name)))


def _when_short(table: Table, field: Field) -> Field:
    """Return the field with the meaning that a blank has in the short form."""
    if table.name == "furnaces" and field.required and field.name in FOLLOWS:
        return replace(field, default=None, blank=FOLLOWS[field.name])
    if field.name.startswith("demand_t."):
        return replace(field, default=None, blank=f"the {STANDING_DEMAND.label.lower()}")
    return field


def _canvas(book: Workbook, page: InputPage, widths: list[int], more: str = "") -> Canvas:
    planning = PAGES.index(page) < PAGES.index(PAGE_OF["correlations"])
    canvas = Canvas(book, page.name, widths, style.AMBER if planning else style.BLUE)
    canvas.heading(page.name, f"{page.holds}. {page.advice}{more}")
    return canvas


def _place(main: Sequence[str], name: str) -> int:
    return main.index(name) if name in main else len(main)


def _width(table: Table, field: Field) -> int:
    if (table.name, field.name) == ("events", "amount"):  # its long meaning would make a very tall row
        return 44
    if field.kind == "text":
        return _TEXT_WIDTHS.get(field.name, 18)
    return 14 if len(table.fields) > 8 else 18
