"""What to do now: the next decokes, the first week's operation, and the changes from the user's plan."""

from itertools import groupby

import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.excel.writing.columns import PERCENT, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.analysis.limits import binding_this_week, tmt_limits
from gdp_furnaces.report.plan.analysis.moves import moves
from gdp_furnaces.report.plan.overview.advice import rival_problems
from gdp_furnaces.report.plan.overview.next_decokes import write_next_decokes
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import counted, day_text, listing, state_words, when
from gdp_furnaces.results.solution import Result

LABEL, REST = TableColumn("", pixels=170), TableColumn("", pixels=2000)


def one_page(book: Book, case: Case, name: str, title: str) -> ReportPage:
    """Start a sheet that prints on one page, with the columns that `write_this_week` needs."""
    first = names_pixels([furnace.name for furnace in case.furnaces], 100)
    page = ReportPage(book, name, title, [first, *[90] * 9], portrait=True)
    page.fit_on_one_page()
    return page


def write_this_week(page: ReportPage, result: Result) -> None:
    """Write the next decokes, each furnace's first week, the limits that bind, and what the plan changes."""
    write_next_decokes(page, result)
    _operation(page, result)
    page.heading("What limits the plant this week")
    page.table([LABEL, REST], binding_this_week(result))
    if result.case.schedule_of("own plan"):
        _changes(page, result)


def _operation(page: ReportPage, result: Result) -> None:
    """Write each furnace's state, feed, conversion and TMT in the first seven days."""
    case, names = result.case, list(result.schedule)
    load, tmt, daily = unit_of(case, "load"), unit_of(case, "tmt"), case.step_days == 1
    table = result.plan.furnaces.assign(state=state_words(case, result.plan))
    week = table[table.index.get_level_values(1) <= case.step_of(WEEK_DAYS)]
    running = week[week["state"] == "run"]
    by_furnace = running.groupby(level="furnace")
    loads = by_furnace["load_t"]
    cracked = (running["load_t"] * running["conversion_fraction"]).groupby(level="furnace").sum(min_count=1)

    columns = {
        TableColumn("State", pixels=180): pd.Series({name: _states(case, week.loc[name]) for name in names}),
        load.field("Feed"): load.of(loads.mean()),
    }
    if daily:
        columns[load.field("Lowest")] = load.of(loads.min())
        columns[load.field("Highest")] = load.of(loads.max())
    columns[TableColumn("Conversion", PERCENT)] = cracked / loads.sum().where(
        by_furnace["feed"].nunique() == 1
    )
    if case.feed_yields:
        others = running[running["conversion_fraction"].isna()].groupby(level="furnace")
        severities = others["severity"].mean().where(others["feed"].nunique() == 1)
        columns[TableColumn("Severity", "[<10]0.000;0.0")] = severities
    if limits := tmt_limits(case):
        columns[tmt.field("TMT")] = tmt.of(by_furnace["tmt_c"].max())
        columns[tmt.field("Limit")] = tmt.of(pd.Series(limits))

    dates = f", {day_text(case, 1)} to {day_text(case, WEEK_DAYS)}" if case.settings.start_date else ""
    note = "Feed and conversion are means over the days on feed; the Furnaces sheet has each day."
    if limits:
        note += " TMT is the week's highest."
    if any(case.furnace(name).tmt_margin_k for name in limits):
        note += " Its limit is the maximum less the margin."
    page.heading(f"This week{dates}", note if daily else "")
    rows = ([name, *(column.dropna().get(name) for column in columns.values())] for name in names)
    page.table([TableColumn("Furnace"), *columns], rows)


def _states(case: Case, week: pd.DataFrame) -> str:
    """Describe one furnace's week, as in "run; decoke from 6 Jan; run from 8 Jan"."""
    states = week["state"].mask((week["state"] == "run") & case.has_feeds, "run on " + week["feed"])
    changes = [next(steps) for _, steps in groupby(states.items(), key=lambda pair: pair[1])]
    return "; ".join(f"{state} from {when(case, step)}" if step > 1 else state for step, state in changes)


def _changes(page: ReportPage, result: Result) -> None:
    """Write each decoke that the plan moves, adds or drops against the user's own plan."""
    case, settings, yours = result.case, result.case.settings, result.case.schedule_of("own plan")
    changed = {name: made for name, made in moves(yours, result.schedule).items() if made}
    own = sum(map(len, yours.values()))
    kept = own - sum(move.old is not None for made in changed.values() for move in made)
    note = f"Kept: {kept} of its {counted(own, 'decoke')}."
    if settings.policy == "free":
        price = f"A move had a price of {settings.move_cost_usd:,.0f} $, which is no part of any profit"
        frozen = f"Frozen: the first {counted(settings.frozen_days, 'day')}"
        note += f" {price if settings.move_cost_usd else 'A move had no price'}."
        note += f" {frozen if settings.frozen_days else 'No days were frozen'}."
        if freed := [name for name in result.schedule if case.frozen_days_of(name) < settings.frozen_days]:
            note += f" {listing(freed)} could move sooner."
    if unnamed := [name for name in changed if name not in yours]:
        note += f" It has none for {', '.join(unnamed)}: to price it, the search chose theirs."
    page.heading("What changed from your plan", note)
    rows = ([name, "; ".join(move.text(case) for move in made)] for name, made in changed.items())
    page.table([TableColumn(""), REST], rows)
    if result.own_plan and result.own_plan.profit_usd is None:
        first, *others = rival_problems(case, result.own_plan) or ("",)
        more = f" The Advice sheet has {len(others)} more." if others else ""
        page.text(f"Your plan has no profit to compare with. {first}{more}", "total")
