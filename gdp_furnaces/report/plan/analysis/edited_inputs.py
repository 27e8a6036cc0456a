"""Which inputs of a case are no longer those of the paper's case whose published results it carries."""

import math
from typing import Any

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.examples.paper_cases import case1, case1_18_weeks, case2
from gdp_furnaces.report.words import counted
from gdp_furnaces.workbook.layout import PAGE_OF

# No plan depends on these tables and fields, nor on a Calendar line that is only for comparison.
_IDLE_TABLES = ("scenarios", "references", "fitted_ranges")
_IDLE_FIELDS = ("start_date", "bm1_weeks", "bm2_roughness", "bm3_gj", "bm4_bar", "bm5_t")
_IDLE_EVENTS = ("published", "own plan")


def edited_inputs(case: Case) -> list[str]:
    """Describe each input that differs from the example with the same published results.

    The list is empty if the case is that example, or if its reference results are the user's own.
    """
    results = {(each.quantity, each.value) for each in case.references if each.value}
    examples = [example() for example in (case1, case2, case1_18_weeks)]
    shared = [sum((each.quantity, each.value) in results for each in one.references) for one in examples]
    if not max(shared):
        return []
    example = examples[shared.index(max(shared))]

    edits = []
    for what, mine, theirs in (
        ("furnace", len(case.furnaces), len(example.furnaces)),
        ("week", case.horizon, example.horizon),
    ):
        if mine != theirs:
            edits.append(f"it has {counted(mine, what)}, not {theirs}")
    ours, original = _inputs(case), _inputs(example)
    for name, value in ours.items():
        if name in original and not _same(value, original[name]):
            edits.append(f"{name} is {shown(value)}, not {shown(original[name])}")
    if binding := [event for event in case.events if event.kind not in _IDLE_EVENTS]:
        edits.append(f"the Calendar sheet has {counted(len(binding), 'line')} that the paper lacks")
    return edits


def _inputs(case: Case) -> dict[str, Any]:
    """Return the inputs that a cyclic plan depends on, by a description such as "Price of ethylene"."""
    tables = [table for name, table in TABLES.items() if name not in (*_IDLE_TABLES, "events")]
    # A furnace that was only renamed keeps its place, and is compared with the paper's in that place.
    known = [furnace.name for furnace in case1().furnaces]
    inputs = {}
    for entry in entries(case, tables):
        table, field, row = entry.table, entry.field, entry.row_name
        if field.name in (*_IDLE_FIELDS, "name", table.key) or field.policy == "free":
            continue
        if table.name == "furnaces" and row not in known and entry.position < len(known):
            row = known[entry.position]
        whose = f" of week {row}" if table.name == "weeks" else f" of {row}" if row else ""
        unit = f", in {field.unit}" if field.unit else ""
        inputs[f"{field.label}{whose} (on {PAGE_OF[table.name].name}{unit})"] = entry.value
    return inputs


def _same(one: Any, other: Any) -> bool:
    """Compare two inputs to the digits that survive a spreadsheet program and a change of unit."""
    if isinstance(one, float | int) and isinstance(other, float | int):
        return math.isclose(one, other, rel_tol=1e-9)
    return one == other
