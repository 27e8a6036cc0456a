"""The Advice sheet, which says what the limits cost, what else is good, and why each run ends."""

import re

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.schedules import checked_schedule
from gdp_furnaces.excel.writing.columns import ROUGHNESS, WHOLE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.analysis.moves import moves
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.weeks import schedules_side_by_side
from gdp_furnaces.report.words import counted, day_text, in_users_terms, when
from gdp_furnaces.results.solution import Result, Rival

_SHOWN = 4  # differences of a next-best schedule
_CHECKS = {True: Cell("agrees", tone="good"), False: Cell("differs", tone="warn")}


def write_advice(book: Book, result: Result) -> None:
    """Write the user's own plan beside this one, and then the advice if there is any."""
    case, advice = result.case, result.advice
    first = names_pixels([furnace.name for furnace in case.furnaces], 100)
    page = ReportPage(book, "Advice", "Advice for the planner", [first, *[90] * 10], portrait=True)
    if result.own_plan:
        note = "Its decokes were fixed, and its operation optimised like this plan's."
        page.heading("Your own plan", note)
        write_rival(page, result, result.own_plan, "Your plan")
    if advice is None:
        return
    _values(page, case, advice.marginal_values)
    note = (
        "Only a few others were solved: those that the search met, and some neighbours of the best. One that "
        "was not solved may lose less than these."
    )
    if result.fixed:
        note += " They keep every decoke that you fixed."
    if result.steadiness_usd >= 1:
        note += f" Each profit is less the {result.steadiness_usd:,.0f} $ that holding still costs this plan."
    page.heading("The best of the other schedules that were solved", note)
    others = advice.next_best
    columns = {
        TableColumn("What differs", pixels=700): others["schedule"].map(
            lambda text: _differences(result, text)
        ),
        TableColumn("Profit ($)", WHOLE, 100): others["profit_usd"],
        TableColumn("Loss ($)", WHOLE): others["loss_usd"],
    }
    _frame(page, columns, "No other schedule was found.")
    _runs(page, case, advice.run_limits)


def _differences(result: Result, other: str) -> str:
    """Describe how another schedule differs from the plan's.

    Under the free policy two good schedules of a year may share no date, so only the earliest few are given.
    """
    case = result.case
    schedule = checked_schedule(case, other)
    if case.settings.policy == "cyclic":  # a furnace has only two decokes, which move together
        return "; ".join(
            f"{name}: weeks {_weeks(weeks)} instead of {_weeks(result.schedule[name])}"
            for name, weeks in schedule.items()
            if weeks != result.schedule[name]
        )
    made = moves(result.schedule, schedule)
    listed = sorted((min(filter(None, move)), name, move.text(case)) for name in made for move in made[name])
    text = "; ".join(f"{name}: {what}" for _, name, what in listed[:_SHOWN])
    if later := listed[_SHOWN:]:
        text += f"; and {counted(len(later), 'more change')} from {when(case, later[0][0])} on"
    return text


def _weeks(weeks: tuple[int, ...]) -> str:
    return " and ".join(map(str, weeks))


def _values(page: ReportPage, case: Case, values: pd.DataFrame) -> None:
    worth = unit_of(case, "worth")
    idle = values.loc[values["weeks_binding"] == 0, "limit"]
    values = values.drop(idle.index).sort_values("dual_usd_per_t", ascending=False)
    note = (
        "The worth is the profit from a little more flow, averaged over the weeks in which the limit binds. "
        "For a tank it is the profit from a little more room. It holds only for small changes."
    )
    page.heading("What easing a limit is worth, at this schedule", note)
    columns = {
        TableColumn("Limit", pixels=270): values["limit"],
        TableColumn("Weeks at the limit", "0"): values["weeks_binding"],
        worth.field("Worth", 100): worth.of(values["dual_usd_per_t"]),
        worth.field("By finite difference", 100): worth.of(values["finite_difference_usd_per_t"]),
        TableColumn("Check", pixels=100): values["agrees"].map(lambda ok: _CHECKS.get(ok, "not checked")),
    }
    _frame(
        page,
        columns,
        "The time for advice ran out before the limits were priced." if idle.empty else "No limit binds.",
    )
    if len(idle):
        page.text(f"Never binding: {', '.join(idle)}.", "note")


def _runs(page: ReportPage, case: Case, runs: pd.DataFrame) -> None:
    tmt, coil, step = unit_of(case, "tmt"), unit_of(case, "coil"), case.settings.time_step

    columns = {TableColumn("Furnace"): runs["furnace"]}
    for end in ("first", "last"):
        if case.settings.start_date:
            columns[TableColumn(f"{end.title()} day")] = runs[f"{end}_day"].map(
                lambda day: day_text(case, day)
            )
        else:
            columns[TableColumn(f"{end.title()} {step}", "0")] = runs[f"{end}_{step}"]
    columns[TableColumn(f"{step.title()}s on feed", "0")] = runs[f"running_{step}s"]
    if runs["peak_tmt_c"].notna().any():
        columns[tmt.field("Peak TMT")] = tmt.of(runs["peak_tmt_c"])
    if runs["peak_tmt_c"].isna().any():
        columns[TableColumn("Last roughness", ROUGHNESS)] = runs["last_roughness"]
    columns[coil.field("Peak inlet")] = coil.of(runs["peak_inlet_bar"])
    reasons = runs["ended_by"].map(lambda text: in_users_terms(case, text))
    columns[TableColumn(f"What stops it being a {step} longer", pixels=900)] = reasons
    page.heading("What limits each run")
    _frame(page, columns, "No furnace runs.")


def write_rival(page: ReportPage, result: Result, rival: Rival, label: str) -> None:
    """Write another schedule beside the plan's, with what it earns in the same model."""
    if rival.profit_usd is None:
        page.text(f"{label} has no profit in this model.", "warn")
    else:
        gain = result.profit_usd - rival.profit_usd
        share = abs(gain) / max(abs(rival.profit_usd), 1)
        page.text(
            f"{label} earns {rival.profit_usd:,.0f} $ in this model. "
            f"This plan earns {result.profit_usd:,.0f} $: "
            f"{abs(gain):,.0f} $ ({share:.3%}) {'more' if gain > -0.5 else 'less'}.",
            "total",
        )
    for problem in rival_problems(result.case, rival):
        page.text(problem, "warn" if rival.profit_usd is None else "note")
    ours = f"This plan's decoke {result.case.settings.time_step}s"
    schedules_side_by_side(page, result.case, {ours: result.schedule, label: rival.schedule}, 350)


def rival_problems(case: Case, rival: Rival) -> list[str]:
    """Return a schedule's problems, without the words that are meant for someone who typed --schedule."""
    typed = (
        r"^Schedule: | (A furnace's list in --schedule .*)?Change its \w+, or leave .* out of the schedule\.$"
    )
    return [re.sub(typed, "", problem) for problem in rival.problems]


def _frame(page: ReportPage, columns: dict[TableColumn, pd.Series], if_empty: str) -> None:
    shown = pd.concat(columns.values(), axis=1).astype(object)
    if shown.empty:
        page.text(if_empty)
    else:
        page.table(list(columns), shown.where(shown.notna(), None).itertuples(index=False))
