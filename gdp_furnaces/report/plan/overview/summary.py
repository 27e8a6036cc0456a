"""The Summary sheet: one page that says what to do, and how far to trust it."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.excel.writing.columns import CHANGE, PERCENT, WHOLE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.analysis.limits import binding_this_week, tmt_limits
from gdp_furnaces.report.plan.analysis.moves import moves
from gdp_furnaces.report.plan.evidence.checks import audit_verdict, verification_verdicts
from gdp_furnaces.report.plan.overview.advice import rival_problems
from gdp_furnaces.report.plan.overview.decokes import decoke_table
from gdp_furnaces.report.plan.overview.warnings import Groups
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import (
    counted,
    day_text,
    scope,
    state_words,
    status_sentences,
    status_tone,
    when,
)
from gdp_furnaces.results.solution import Result

_NEXT = 5  # decokes
_LABEL, _REST = TableColumn("", pixels=170), TableColumn("", pixels=2000)


def write_summary(book: Book, result: Result, warnings: Groups) -> None:
    case = result.case
    first = names_pixels([furnace.name for furnace in case.furnaces], 100)
    page = ReportPage(book, "Summary", case.settings.name, [first, *[90] * 9], portrait=True)
    page.text(f"Decoke plan: {scope(case)}.", "note")
    page.text(status_sentences(result), status_tone(result))
    verdicts = [audit_verdict(result.audit), *verification_verdicts(result)]
    for text in (text for text, tone in verdicts if tone == "bad"):
        page.text(text, "bad")
    if passed := [text for text, tone in verdicts if tone == "good"]:
        page.text(" ".join(passed), "good")
    page.table([_LABEL, TableColumn("", WHOLE, 110), _REST], _money(result))

    count = sum(map(len, result.schedule.values()))
    page.heading("Next decokes" + (f" ({_NEXT} of {count})" if count > _NEXT else ""))
    decoke_table(page, result, _NEXT)
    _this_week(page, result)
    page.heading("What limits the plant this week")
    page.table([_LABEL, _REST], binding_this_week(result))
    if case.schedule_of("own plan"):
        _changes(page, result)
    if warnings:
        page.heading("Warnings, worst first")
        page.table([_LABEL, _REST], (_warning(*group) for group in warnings.items()))
    page.fit_on_one_page()


def _money(result: Result) -> Iterator[list[Cell]]:
    weekly = f"{result.profit_usd / result.case.horizon:,.0f} $ a week"
    if handover := round(result.plan.economics["handover_usd"].sum()):
        weekly += f". The total has {handover:+,} $ for stocks and coke handed over"
    yield [Cell(value, tone="total") for value in ("Profit ($)", result.profit_usd, weekly)]
    if result.own_plan and (own := result.own_plan.profit_usd) is not None:
        why = f"Of all the changes below together. Your plan earns {own:,.0f} $"
        gain = Cell(result.profit_usd - own, CHANGE, "total")
        yield [Cell("Gain over your plan ($)", tone="total"), gain, Cell(why, tone="total")]


def _this_week(page: ReportPage, result: Result) -> None:
    case, load, tmt = result.case, unit_of(result.case, "load"), unit_of(result.case, "tmt")
    table = result.plan.furnaces.assign(state=state_words(case, result.plan))
    week = table[table.index.get_level_values(1) <= case.step_of(WEEK_DAYS)]
    running = week[week["state"] == "run"]
    by_furnace, daily, names = running.groupby(level="furnace"), case.step_days == 1, list(result.schedule)
    loads, cracked = by_furnace["load_t"], running["load_t"] * running["conversion_fraction"]
    columns = {
        TableColumn("State", pixels=180): pd.Series({name: _states(case, week.loc[name]) for name in names}),
        load.field("Feed"): load.of(loads.mean()),
    }
    if daily:
        columns |= {load.field("Lowest"): load.of(loads.min()), load.field("Highest"): load.of(loads.max())}
    columns[TableColumn("Conversion", PERCENT)] = cracked.groupby(level="furnace").sum() / loads.sum()
    if limits := tmt_limits(case):
        columns[tmt.field("TMT")] = tmt.of(by_furnace["tmt_c"].max())
        columns[tmt.field("Limit")] = tmt.of(pd.Series(limits))
    columns[TableColumn("Next decoke", pixels=110)] = pd.Series(
        {name: when(case, steps[0]) if steps else "none" for name, steps in result.schedule.items()}
    )
    dates = f", {day_text(case, 1)} to {day_text(case, WEEK_DAYS)}" if case.settings.start_date else ""
    note = "Feed and conversion are means over the days on feed; the Furnaces sheet has each day."
    page.heading(f"This week{dates}", (note + " TMT is the week's highest." * bool(limits)) * daily)
    rows = ([name, *(column.dropna().get(name) for column in columns.values())] for name in names)
    page.table([TableColumn("Furnace"), *columns], rows)


def _states(case: Case, week: pd.DataFrame) -> str:
    """Such as "run; decoke from 6 Jan; run from 8 Jan"."""
    spells = [next(steps) for _, steps in groupby(week["state"].items(), key=lambda pair: pair[1])]
    return "; ".join(state + f" from {when(case, step)}" * (step > 1) for step, state in spells)


def _changes(page: ReportPage, result: Result) -> None:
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
    if unnamed := [name for name in changed if name not in yours]:
        note += f" It has none for {', '.join(unnamed)}: to price it, the search chose theirs."
    page.heading("What changed from your plan", note)
    rows = ([name, "; ".join(move.text(case) for move in made)] for name, made in changed.items())
    page.table([TableColumn(""), _REST], rows)
    if result.own_plan and result.own_plan.profit_usd is None:
        first, *others = rival_problems(case, result.own_plan) or ("",)
        more = f" The Advice sheet has {len(others)} more." if others else ""
        page.text(f"Your plan has no profit to compare with. {first}{more}", "total")


def _warning(group: str, texts: list[str]) -> list[Cell]:
    more = f" The Warnings sheet has {len(texts) - 1} more." if len(texts) > 1 else ""
    return [Cell(group, tone="warn"), Cell(texts[0] + more, tone="warn")]
