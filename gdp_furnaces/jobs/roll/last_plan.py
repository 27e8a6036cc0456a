"""Reads the last plan from its report, and checks that it was made from this workbook."""

import math
from collections.abc import Iterable
from pathlib import Path

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.feeds.lines import lines_of
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.excel.reading.opening import open_sheets
from gdp_furnaces.files import user_path
from gdp_furnaces.results.carry_over import SHEET, CarryOver, carry_over_of, inputs_of
from gdp_furnaces.results.solution import Result
from gdp_furnaces.workbook.layout import OVERVIEW, PAGE_OF

_CURE = "Solve the workbook, and roll with the report that `solve` writes."
# Which plant it is, where it started and how it cokes: with any other, the forecast is not of this workbook.
_BINDING = {
    "settings": "name start_date policy time_step heat_clock",
    "furnaces": "name days_on_stream start_tmt_c run_days start_roughness clean_roughness coking_rate "
    "weeks_on_line cleanup_weeks_left cleanup_days_left rated_load_t usual_conversion coking_per_point "
    "coking_load_power feed_today",
    "feeds": "start_stock_t",
    "plant": "ethane_start_t",
    "products": "start_stock_t",
}
_START, _COKE_COST = "settings|start_date|", "settings|coke_value_share|"
_EASED = ("settings|frozen_days|", "furnaces|frozen_days|", "furnaces|notice_days|")  # by `solve`


def last_plan(case: Case, source: Result | Path | str) -> tuple[CarryOver, list[str]]:
    """Return the last plan and the names of the inputs edited since. Raises `InputError` if it is unfit."""
    if isinstance(source, Result):
        last, called = carry_over_of(source), "The result"
    elif isinstance(source, Path | str):
        last, called = _read(user_path(source)), str(source)
    else:
        raise InputError(f"Only a plan can be rolled, and not a {type(source).__name__}. {_CURE}")
    then, now = last.inputs, inputs_of(case)
    then = {_START: now.get(_START), **then}  # a plan with no dates suits any
    if not last.fresh_feed_t and now.get(_COKE_COST) == 1:  # an older report holds the blank that meant 1
        then.setdefault(_COKE_COST, 1.0)
    edited = [key for key in now | then if not (key.startswith(_EASED) or _same(then.get(key), now.get(key)))]
    if binding := [key for key in edited if _is_binding(key)]:
        first = binding[0]
        was, found = then.get(first), now.get(first)
        values = "" if isinstance(was, float) else f" ({shown(was)} there, {shown(found)} here)"
        others = f", among {len(binding)} inputs that the forecast rests on" if binding[1:] else ""
        raise InputError(
            f"{called} is of another workbook, or of this one before an edit: {_named([first])[0]} "
            f"differs{values}{others}. {_CURE} What was measured since goes in --readings."
        )
    for name, feeds in last.feeds.items():
        if lost := sorted(set(feeds) - lines_of(case, case.furnace(name)).keys()):
            raise InputError(
                f"{called} has {name} crack {listed(lost)}, which Furnace feeds no longer allows. {_CURE}"
            )
    if not last.audited:
        raise InputError(
            f"{called} holds a plan that failed its audit, so nothing can start from it. {_CURE}"
        )
    return last, _named(edited)


def _is_binding(key: str) -> bool:
    """Tell whether the forecast rests on this input, so that an edit to it invalidates the last plan."""
    table, field, _ = key.split("|", 2)
    return field in _BINDING.get(table, "").split()


def check_is_no_report(workbook: Path | str) -> None:
    if any(sheet.name == SHEET for sheet in open_sheets(user_path(workbook), lambda _: False)):
        raise InputError(f"{workbook} is a report. Name the plant's workbook first, and then its report.")


def _read(path: Path) -> CarryOver:
    sheets = {sheet.name: sheet for sheet in open_sheets(path, lambda name: name == SHEET)}
    if SHEET not in sheets:
        if OVERVIEW in sheets and "Weeks" in sheets:
            kind = "is a plant's workbook, and not a report"
        elif "Versions" not in sheets:
            kind = "is not a report of gdp-furnaces"
        elif "Audit" not in sheets:
            kind = "is the report of a comparison or a sweep, and not of one plan"
        else:
            kind = f'has no sheet "{SHEET}": an older version wrote it, or that hidden sheet was deleted'
        raise InputError(f"{path} {kind}. {_CURE}")
    text = "".join(str(row.get(1, "")) for number, row in sheets[SHEET].rows.items() if number > 1)
    if (last := CarryOver.from_text(text)) is None:
        raise InputError(f'{path}: the sheet "{SHEET}" was edited, or another version wrote it. {_CURE}')
    return last


def _same(one: object, other: object) -> bool:
    """Compare two inputs to the digits that survive a spreadsheet program and a change of unit."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-10)
    return one == other


def _named(keys: Iterable[str]) -> list[str]:
    """Put the inputs' keys into words, such as "Run length of F-101 on Furnaces"."""
    names = []
    for table, field, row in (key.split("|", 2) for key in keys):
        labels = {each.name: each.label for each in TABLES[table].fields} if table in TABLES else {}
        if field in labels:
            whose = f" of {row}" if row and table != "weeks" else ""
            what = f"the row{whose}" if field == TABLES[table].key else labels[field] + whose
            names.append(f"{what} on {PAGE_OF[table].name}")
        else:
            names.append(f"the {PAGE_OF[table].name} sheet" if table in PAGE_OF else table)
    return list(dict.fromkeys(names))
