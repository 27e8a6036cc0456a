"""The Decokes sheet, which lists every decoke with the run that it ends."""

import math

from gdp_furnaces.excel.writing.columns import ROUGHNESS, WHOLE, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.report.plan.analysis.moves import moves
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import when
from gdp_furnaces.results.solution import Result

_WEEKDAY = "ddd d mmm yyyy"
_NARROWEST = 85  # pixels


def write_decokes(book: Book, result: Result) -> None:
    """Write the decokes in order of time."""
    columns = _columns(result) if result.decokes else {}
    widths = [max(column.pixels, _NARROWEST) for column in columns] or [400]
    page = ReportPage(book, "Decokes", "Decokes, in order", widths, portrait=sum(widths) < 900)
    if not columns:
        page.text("No decoke starts within the horizon.")
        return
    note = "Run length counts the days on feed before the decoke, with those before today."
    if any(furnace.days_on_stream is None for furnace in result.case.furnaces):
        note += " Where Days on stream is blank, those are worked out from the starting roughness."
    page.text(note, "note")
    page.table(list(columns), zip(*columns.values(), strict=True), frozen_columns=0)


def _columns(result: Result) -> dict[TableColumn, list]:
    """Return the columns that this plan has use for, each with a value for each decoke."""
    case, problem, unit = result.case, resolve(result.case), result.case.settings.time_step
    listed = result.decokes
    starts = [(each.furnace, case.step_of(each.first_day)) for each in listed]
    names = [each.furnace for each in listed]
    columns: dict[TableColumn, list] = {TableColumn("Furnace", pixels=names_pixels(names)): names}
    if case.settings.start_date:
        columns[TableColumn("First day", _WEEKDAY, 130)] = [each.first_date for each in listed]
        columns[TableColumn("Last day", _WEEKDAY, 130)] = [case.date_of(each.last_day) for each in listed]
    columns[TableColumn(unit.title(), "0")] = [step for _, step in starts]
    columns[TableColumn(f"Length ({unit}s)", "0")] = [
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
    lengths, final_tmts = zip(*(_run_before(problem, result, *start) for start in starts), strict=True)
    feeds = list(result.plan.furnaces.loc[starts, "feed"])
    if case.has_feeds:
        columns[TableColumn("Run on", pixels=names_pixels(feeds))] = feeds
    columns[TableColumn("Run length (days)", "0")] = list(lengths)
    if not all(map(math.isnan, final_tmts)):
        tmt = unit_of(case, "tmt")
        columns[tmt.field("Final TMT")] = [None if math.isnan(each) else tmt.of(each) for each in final_tmts]
    peaks = result.plan.furnaces.loc[starts, "roughness"]
    columns[TableColumn("Peak roughness", ROUGHNESS, 95)] = list(peaks)
    columns[TableColumn("Cost ($)", WHOLE)] = [
        KILO * problem.furnace(name).modes[feed].decoke_cost
        for (name, _), feed in zip(starts, feeds, strict=True)
    ]
    columns[TableColumn("Set by", pixels=140)] = [_set_by(result, *start) for start in starts]
    return columns


def _run_before(problem: Problem, result: Result, name: str, start: int) -> tuple[int, float]:
    """Return the days on feed of the run that a decoke ends, and its last TMT in the plan, or else NaN."""
    steps = result.plan.furnaces.loc[name].loc[: start - 1]
    length = problem.furnace(name).replay(steps["state"])[-1].steps_run
    running = steps[steps["state"] == "run"]
    final_tmt = running["tmt_c"].iloc[-1] if length and len(running) else math.nan
    return length * problem.horizon.step_days, final_tmt


def _set_by(result: Result, furnace: str, step: int) -> str:
    """Say what set the date of a decoke: the user, the frozen days or the search."""
    case = result.case
    if furnace in result.fixed:
        return "the given schedule"
    if step in case.event_steps(furnace, "pinned"):
        return "the Calendar sheet"
    return "the frozen days" if step <= case.steps_in(case.frozen_days_of(furnace)) else "the search"
