"""The list of decokes, which has its own sheet and whose top is shown with the first week's operation."""

from gdp_furnaces.excel.writing.columns import ROUGHNESS, WHOLE, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import decokes
from gdp_furnaces.report.plan.analysis.moves import moves
from gdp_furnaces.report.words import when
from gdp_furnaces.results.solution import Result

_WEEKDAY = "ddd d mmm yyyy"


def write_decokes(book: Book, result: Result) -> None:
    """Write the Decokes sheet."""
    case = result.case
    first = names_pixels([furnace.name for furnace in case.furnaces])
    page = ReportPage(book, "Decokes", "Decokes, in order", [first, *[70] * 14], portrait=True)
    decoke_table(page, result)


def decoke_table(page: ReportPage, result: Result, only: int | None = None) -> None:
    """Write the decokes in order of time.

    With `only`, write just that many, and just the columns that are needed to act on them.
    """
    case, unit = result.case, result.case.settings.time_step
    listed = decokes(resolve(case), result.schedule)[:only]
    if not listed:
        page.text("No decoke starts within the horizon.")
        return
    starts = [(each.furnace, case.step_of(each.first_day)) for each in listed]
    columns: dict[TableColumn, list] = {TableColumn("Furnace"): [each.furnace for each in listed]}
    if case.settings.start_date:
        columns[TableColumn("First day", _WEEKDAY, 130)] = [each.first_date for each in listed]
        columns[TableColumn("Last day", _WEEKDAY, 130)] = [case.date_of(each.last_day) for each in listed]
    columns[TableColumn(unit.title(), "0")] = [step for _, step in starts]
    columns[TableColumn(f"Length ({unit}s)", "0", 110 if only else 0)] = [
        (each.last_day - each.first_day + 1) // case.step_days for each in listed
    ]
    if own := case.schedule_of("own plan"):
        changed = {
            (name, new): f"moved from {when(case, old)}" if old else "added"
            for name, made in moves(own, result.schedule).items()
            for old, new in made
        }
        columns[TableColumn("Against your plan", pixels=170)] = [
            changed.get(start, "kept") for start in starts
        ]
    if not only:
        columns[TableColumn("Roughness", ROUGHNESS, 90)] = list(result.plan.furnaces.loc[starts, "roughness"])
        columns[TableColumn("Cost ($)", WHOLE)] = [case.furnace(name).cleanup_cost_usd for name, _ in starts]
        columns[TableColumn("Set by", pixels=140)] = [_set_by(result, *start) for start in starts]
    page.table(list(columns), zip(*columns.values(), strict=True), frozen_columns=None if only else 0)


def _set_by(result: Result, furnace: str, step: int) -> str:
    """Say what set the date of a decoke: the user, the frozen days or the search."""
    case = result.case
    if furnace in result.fixed:
        return "the given schedule"
    if step in case.event_steps(furnace, "pinned"):
        return "the Calendar sheet"
    frozen = case.settings.policy == "free" and step <= case.steps_in(case.settings.frozen_days)
    return "the frozen days" if frozen else "the search"
