"""The sheets of a comparison of formulations."""

from dataclasses import replace

from gdp_furnaces.examples.paper_cases import PUBLISHED_SIZE
from gdp_furnaces.excel.writing.charts import Axis, Series, add_traces, bar_chart, scatter_chart
from gdp_furnaces.excel.writing.columns import (
    FINE_PERCENT,
    HUNDREDTHS,
    PERCENT,
    TENTHS,
    WHOLE,
    Cell,
    TableColumn,
    names_pixels,
    shade,
    verdict,
)
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.comparison.findings import (
    above,
    audited_results,
    baseline,
    comparison_findings,
    fractional_share,
)
from gdp_furnaces.report.comparison.study_sheets import write_study
from gdp_furnaces.report.weeks import SCHEDULE_KEY, furnace_tiles, grid, grid_widths, schedules_side_by_side
from gdp_furnaces.report.words import (
    FORMULATION_MEANINGS,
    PUBLISHED_SIZE_NOTE,
    STATUSES,
    scope,
    search_steps,
    status_of,
    status_tone,
)
from gdp_furnaces.results.checks import Size
from gdp_furnaces.results.comparison import WITHOUT_BM5, Comparison, Trial
from gdp_furnaces.results.solution import Result, Step

_NAME = TableColumn("Formulation")
# Why a reformulation can leave a model smaller than it was written.
_SMALLER = {
    "calendar": "The hull of calendar is written directly as weighted sums, with no copies of variables.",
    "mbigm": "In mbigm, a disjunct that can never hold is dropped with its binary.",
}


def write_comparison(book: Book, comparison: Comparison) -> None:
    """Write a comparison's sheets, after those of its study if it has one."""
    if comparison.study:
        write_study(book, comparison, comparison.study)
    _summary(book, comparison)
    _sizes(book, comparison)
    _heat_maps(book, comparison)
    _big_m(book, comparison)
    if not comparison.relaxations_only:
        _progress(book, comparison)
        _schedules(book, comparison)


def _summary(book: Book, comparison: Comparison) -> None:
    case, trials, best = comparison.case, comparison.trials, comparison.best_profit_usd
    page = ReportPage(
        book, "Summary", f"Formulations side by side: {case.settings.name}", [150, *[105] * 8], portrait=True
    )
    limit = f"Each formulation had up to {comparison.time_limit_seconds:g} s"
    page.text(
        f"{scope(case)}. {limit}. Times are elapsed, so other work on the machine adds to them.", "note"
    )
    page.heading("What the figures show")
    for sentence in comparison_findings(comparison):
        page.text(sentence, "bad" if "FAILED its audit" in sentence else "")
    for warning in comparison.warnings:
        page.text(f"Warning: {warning}", "warn")

    against, base = baseline(comparison)
    gap = f"Above {against} (%)"
    page.heading(
        "Continuous relaxations",
        "Binaries are free between 0 and 1. Lower is tighter. Each was solved locally.",
    )
    fields = [
        TableColumn("Relaxation ($)", WHOLE),
        TableColumn(f"Above {against} ($)", WHOLE),
        TableColumn(gap, FINE_PERCENT),
    ]
    fields += [
        TableColumn(f"Fractional furnace-{case.settings.time_step}s (%)", PERCENT),
        TableColumn("Build (s)", HUNDREDTHS),
        TableColumn("Relaxation (s)", HUNDREDTHS),
    ]
    shown = list(trials.values())
    if comparison.bm5:
        shown.append(Trial(WITHOUT_BM5, relaxation_usd=comparison.bm5.relaxation_without_usd))
    relaxations = page.table([_NAME, *fields], (_relaxation_row(trial, base) for trial in shown))
    charts = [
        bar_chart(
            book, f"Relaxation above {against}", Axis("", "0.00#%", None), relaxations, _NAME.header, gap
        )
    ]
    timed, seconds = replace(relaxations, count=len(trials)), "Relaxation (s)"

    if not comparison.relaxations_only:
        page.heading(
            "Searches",
            "Each search started from scratch, so its profit alone also reflects its algorithm. Each "
            "formulation was then solved at the best schedule, where the profits should agree.",
        )
        seconds = "Build and search (s)"
        fields = [
            TableColumn("Profit alone ($)", WHOLE),
            TableColumn("Short of the best ($)", WHOLE),
            TableColumn("Profit at the best schedule ($)", WHOLE),
            TableColumn(seconds, TENTHS),
        ]
        fields += [TableColumn("Steps", WHOLE), TableColumn("Audit"), TableColumn("Status", pixels=210)]
        timed = page.table([_NAME, *fields], (_search_row(trial, best) for trial in trials.values()))
    charts.append(bar_chart(book, seconds, Axis("", "0.0"), timed, _NAME.header, seconds))
    page.charts(charts, height=300)

    page.heading("The formulations")
    rows = (
        [name, FORMULATION_MEANINGS.get(name), trial.result.solver if trial.result else None]
        for name, trial in trials.items()
    )
    page.table([_NAME, TableColumn("What it is", pixels=440), TableColumn("Searched by", pixels=330)], rows)
    page.fit_on_one_page()


def _relaxation_row(trial: Trial, base: float) -> list[object]:
    bound, relaxed = trial.relaxation_usd, trial.relaxed_shutdown
    figures = (
        [Cell("not reached", tone="warn"), None, None]
        if bound is None
        else [bound, bound - base, above(bound, base)]
    )
    share = None if relaxed is None else fractional_share(relaxed)
    return [trial.formulation, *figures, share, trial.build_seconds, trial.relaxation_seconds]


def _search_row(trial: Trial, best: float | None) -> list[object]:
    result = trial.result
    if result is None:
        return [
            trial.formulation,
            None,
            None,
            trial.profit_at_best_usd,
            *[None] * 3,
            Cell("no plan", tone="warn"),
        ]
    short = best - result.profit_usd if best is not None and result.audit.passed else None
    status = Cell(STATUSES[status_of(result)][0], tone=status_tone(result))
    figures = result.profit_usd, short, trial.profit_at_best_usd, result.seconds, search_steps(result)
    return [trial.formulation, *figures, verdict(result.audit.passed), status]


def _sizes(book: Book, comparison: Comparison) -> None:
    page = ReportPage(book, "Size", "Size before and after reformulation", [150] * 5, portrait=True)
    page.text("Variables include the binaries.", "note")
    fields = [_NAME, *(TableColumn(count.capitalize(), WHOLE) for count in Size._fields)]
    unknown = ["not built", None, None, None]
    page.heading("As written")
    page.table(fields, ([name, *(trial.size_before or unknown)] for name, trial in comparison.trials.items()))
    page.heading("As solved", " ".join(why for name, why in _SMALLER.items() if name in comparison.trials))
    solved = page.table(
        fields, ([name, *(trial.size or unknown)] for name, trial in comparison.trials.items())
    )
    if comparison.case.settings.policy == "cyclic":
        continuous, binaries, constraints = PUBLISHED_SIZE.values()
        page.heading("As published", PUBLISHED_SIZE_NOTE)
        page.table(fields, [["the paper's model", continuous + binaries, binaries, constraints, 0]])
    counts = ("Variables", "Binaries", "Constraints")
    page.charts(
        [bar_chart(book, f"{count}, as solved", Axis(""), solved, _NAME.header, count) for count in counts],
        1,
        220,
    )
    page.fit_on_one_page()


def _grid_page(book: Book, comparison: Comparison, name: str, title: str) -> ReportPage:
    case = comparison.case
    first = names_pixels([furnace.name for furnace in case.furnaces])
    page = ReportPage(book, name, title, grid_widths(case, first, 34, 860), portrait=case.horizon <= 26)
    page.sheet.freeze_panes(0, 1)
    return page


def _heat_maps(book: Book, comparison: Comparison) -> None:
    page = _grid_page(book, comparison, "Relaxed schedules", "How fractional the relaxed schedules are")
    unit = comparison.case.settings.time_step
    page.text(
        "Each cell says how far a furnace is down, from 0 (blank) to 1. A real schedule has only 0 and 1.",
        "note",
    )
    for name, trial in comparison.trials.items():
        relaxed = trial.relaxed_shutdown
        if relaxed is None:
            page.heading(name)
            page.text("Its relaxation was not reached.", "warn")
            continue
        page.heading(f"{name}: {fractional_share(relaxed):.0%} of furnace-{unit}s are fractional")
        rows = [
            (
                furnace,
                [Cell(down, '[<0.005]"";0.00', style=shade(down, "#4A9BDC")) for down in weeks.clip(0, 1)],
            )
            for furnace, weeks in relaxed.iterrows()
        ]
        grid(page, comparison.case, rows)


def _big_m(book: Book, comparison: Comparison) -> None:
    page = ReportPage(book, "Big-M", "Big-M values", [300, 60, 100, 100, 95, 215], portrait=True)
    page.text(
        "A smaller M gives a tighter relaxation, as long as it cuts off no valid plan. "
        "The disjunctions of hull and calendar need none.",
        "note",
    )
    number = "[=0]0;[<1]0.000000;#,##0.00"
    fields = [
        TableColumn("Constraints"),
        TableColumn("Rows", WHOLE),
        TableColumn("Smallest M", number),
        TableColumn("Largest M", number),
    ]
    for name, trial in comparison.trials.items():
        if trial.big_m is not None and len(trial.big_m):
            page.heading(name)
            rows = trial.big_m[["family", "rows", "smallest", "largest", "unit", "source"]]
            page.table([*fields, TableColumn("Unit"), TableColumn("Source")], rows.itertuples(index=False))


def _progress(book: Book, comparison: Comparison) -> None:
    page = ReportPage(book, "Progress", "Best profit over time", [160] * 5, portrait=True)
    results = {name: trial.result for name, trial in comparison.trials.items() if trial.result}
    if not results:
        page.text("No formulation found a plan.", "warn")
        return
    time, profit = TableColumn("Time (s)", TENTHS), TableColumn("Best profit ($)", WHOLE)
    chart = scatter_chart(book, "Best profit over time", Axis(time.header, "General"), Axis("$", low=None))
    page.charts([chart], 1, 360)
    page.text("Each better plan has two rows: just before it was found, and just after.", "note")
    fields = [
        _NAME,
        time,
        profit,
        TableColumn("Search bound ($)", WHOLE),
        TableColumn("Nodes or iterations", WHOLE),
    ]
    series = []
    for name, result in results.items():
        page.heading(name)
        table = page.table(fields, ([name, *step] for step in _staircase(result)))
        series.append(Series(name, table, profit.header))
    add_traces(chart, time.header, series)


def _staircase(result: Result) -> list[Step]:
    """Return the corners of the graph of the best profit, which rises only in jumps."""
    corners: list[Step] = []
    for step in result.history:
        if step.profit_usd is None:
            continue
        if not corners:
            corners.append(step)
        elif round(step.profit_usd) != round(corners[-1].profit_usd or 0):
            corners += [step._replace(profit_usd=corners[-1].profit_usd), step]
    end = max([result.seconds, *(corner.seconds for corner in corners)])
    return [*corners, Step(end, result.profit_usd, result.search_bound_usd, result.iterations)]


def _schedules(book: Book, comparison: Comparison) -> None:
    page = _grid_page(book, comparison, "Schedules", "Schedules side by side")
    results = audited_results(comparison)
    if not results:
        page.text("No formulation gave an audited plan.", "warn")
        return
    page.heading(
        f"Decoke {comparison.case.settings.time_step}s",
        "The best plan comes first; what differs from it is marked.",
    )
    schedules_side_by_side(
        page, comparison.case, {name: result.schedule for name, result in results.items()}, 120
    )
    for place, (name, result) in enumerate(results.items()):
        page.heading(f"{name}: {result.profit_usd:,.0f} $", "" if place else SCHEDULE_KEY)
        grid(page, comparison.case, furnace_tiles(comparison.case, result.plan))
