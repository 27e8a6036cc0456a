"""The first page's table of each furnace's next decoke: how long it can wait, and what moving it costs."""

from collections.abc import Iterator

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.excel.writing.columns import WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import ReportPage
from gdp_furnaces.problem import resolve
from gdp_furnaces.report.words import in_users_terms, listing
from gdp_furnaces.results.next_decokes import SLIP_DAYS, NextDecoke, next_decokes
from gdp_furnaces.results.solution import Result

_WEEKDAY = "ddd d mmm"


def write_next_decokes(page: ReportPage, result: Result) -> None:
    """Write a row for each furnace, soonest first, and then why some moves have no price."""
    case = result.case
    problem = resolve(case)
    listed = next_decokes(problem, result.plan, result.slips)
    last_days = {each.furnace: each.last_day for each in reversed(result.decokes)}
    moves = [days for days in SLIP_DAYS if days % case.step_days == 0] if result.slips else []
    note = (
        "The latest starts are those that the furnace's own limits allow with no standby. "
        '"As now run" is at the load and conversion of its next week on feed, and "eased off" is at the '
        "lowest. A plan that decokes between the two eases off first."
    )
    if problem.cyclic:
        note += " The cyclic policy's rules may ask for an earlier start."
    if moves:
        note += (
            " A cost is the profit lost if that decoke alone moves, and below 0 it is a gain. "
            "Only the decokes of the next three weeks are priced."
        )
    page.heading("Next decokes", note)
    headers = ("First day", "Last day", "Latest start, as now run", "Latest start, eased off")
    columns = [
        TableColumn("Furnace"),
        *(TableColumn(header, _WEEKDAY if case.settings.start_date else "0") for header in headers),
        *(TableColumn(f"Cost ($) of {_moved(days)}", WHOLE) for days in moves),
    ]
    page.table(columns, (_row(case, each, last_days.get(each.furnace), moves) for each in listed))
    for sentence in _obstacles(case, listed, moves):
        page.text(sentence, "note")


def _row(case: Case, decoke: NextDecoke, last_day: int | None, moves: list[int]) -> list[object]:
    def cell(day: int | None, blank: str) -> object:
        if day is None:
            return blank
        far = day > 40 * WEEK_DAYS  # its date could be taken for one of this year
        return Cell(case.date_of(day) or day, "d mmm yyyy" if far else None)

    slips = [decoke.slips[days] for days in moves] if decoke.slips else []
    costs: list[object] = [
        "see below" if slip.loss_usd is None else round(slip.loss_usd, 2) for slip in slips
    ]
    latest = (cell(day, "no limit") for day in (decoke.latest_day, decoke.latest_day_eased))
    planned = cell(decoke.first_day, "none"), cell(last_day, "")
    return [decoke.furnace, *planned, *latest, *(costs or [None] * len(moves))]


def _moved(days: int) -> str:
    return f"{abs(days)} days {'later' if days > 0 else 'sooner'}"


def _obstacles(case: Case, listed: list[NextDecoke], moves: list[int]) -> Iterator[str]:
    """Yield a sentence for each furnace and obstacle, with the moves that it stands in the way of."""
    for decoke in listed:
        barred: dict[str, list[str]] = {}
        for days, slip in (decoke.slips or {}).items():
            if slip.obstacle and days in moves:
                barred.setdefault(slip.obstacle, []).append(_moved(days))
        for obstacle, moved in barred.items():
            yield f"{decoke.furnace}, {listing(moved)}: {in_users_terms(case, obstacle)}."
