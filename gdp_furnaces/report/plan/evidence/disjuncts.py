"""The Disjuncts sheet, which sets the disjuncts that Pyomo.GDP selected beside the paper's binaries."""

from collections.abc import Mapping

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.columns import Cell, TableColumn, shade
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.words import FORMULATION_LABELS
from gdp_furnaces.results.checks import REFORMULATIONS, AtSchedule, agreeing_weeks

_CYCLE_COLOUR = "#F0A860"
_PAPER_ROWS = {
    "z1": "z1: in the first cycle",
    "z2": "z2: in the second cycle",
    "z3": "z3: in the third cycle",
    "y1": "y1: the first decoke",
    "y2": "y2: the second decoke",
    "y3": "y3: either decoke",
}


def write_disjuncts(book: Book, case: Case, solved: Mapping[str, AtSchedule]) -> None:
    """Write a table for each furnace, from the binaries of each formulation that was solved."""
    title = "The disjuncts that were selected, beside the paper's z and y"
    page = ReportPage(book, "Disjuncts", title, [220, *[46] * max(case.horizon, 12)], portrait=True)
    page.sheet.freeze_panes(0, 1)
    page.text(
        "In the Pyomo.GDP model each furnace has two disjunctions a week. One selects its cycle: 1 up to "
        "its first decoke, 2 up to its second, and 3 after that. The other selects run or shutdown (shut). "
        "The paper says the same with its binaries z and y. Each row is read from its own formulation, "
        "solved with this plan's decokes fixed.",
        "note",
    )
    page.text(
        "The formulations agree if the cycle is z1 + 2 z2 + 3 z3, and the furnace is shut down exactly where "
        "y3 is 1 or the Calendar sheet has an outage.",
        "note",
    )
    reformulated = {name: solved[name].binaries for name in REFORMULATIONS if name in solved}
    paper = solved["paper"].binaries if "paper" in solved else None
    matches = [] if paper is None else [agreeing_weeks(case, each, paper) for each in reformulated.values()]
    weeks = [TableColumn(str(week), "0", centred=True) for week in case.week_numbers]
    for name in (furnace.name for furnace in case.furnaces):
        rows = []
        for formulation, disjuncts in reformulated.items():
            rows += _disjunct_rows(FORMULATION_LABELS[formulation], disjuncts.loc[name])
        if paper is not None:
            rows += _paper_rows(paper.loc[name])
        if matches:
            outages = case.event_steps(name, "outage")
            cells = (
                _agreement(all(each[name, week] for each in matches), len(matches), week in outages)
                for week in case.week_numbers
            )
            rows.append(["They agree", *cells])
        page.heading(name)
        page.table([TableColumn("Week"), *weeks], rows)


def _disjunct_rows(label: str, disjuncts: pd.DataFrame) -> list[list[object]]:
    cycles = (Cell(cycle, style=shade(cycle / 3, _CYCLE_COLOUR)) for cycle in disjuncts["cycle"])
    states = (Cell("shut", tone="cleanup") if shut else "run" for shut in disjuncts["shutdown"])
    return [[f"{label}: cycle", *cycles], [f"{label}: state", *states]]


def _paper_rows(binaries: pd.DataFrame) -> list[list[object]]:
    return [
        [label, *(Cell(value, tone="total" if value else "note") for value in binaries[symbol])]
        for symbol, label in _PAPER_ROWS.items()
    ]


def _agreement(agree: bool, reformulations: int, outage: bool) -> Cell:
    """Return the formula that compares one week's column, in which each reformulation has two rows."""
    at = {symbol: f"{{column[{2 * reformulations + place}]}}" for place, symbol in enumerate(_PAPER_ROWS)}
    cycle = f"{at['z1']}+2*{at['z2']}+3*{at['z3']}"
    state = '"shut"' if outage else f'IF({at["y3"]}=1,"shut","run")'
    conditions = [
        f"{{column[{2 * place}]}}={cycle},{{column[{2 * place + 1}]}}={state}"
        for place in range(reformulations)
    ]
    formula = f'IF(AND({",".join(conditions)}),"yes","NO")'
    return Cell("yes", tone="good", formula=formula) if agree else Cell("NO", tone="bad", formula=formula)
