"""A run that a user made in GAMS, beside our best plan: in sentences, and on sheets of its own."""

from collections.abc import Iterator, Mapping

import pandas as pd

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.excel.writing.charts import Series, weekly_chart
from gdp_furnaces.excel.writing.columns import CHANGE, RESIDUAL, WHOLE, Cell, TableColumn, verdict
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.comparison.findings import SAME_PROFIT, above, audited_results
from gdp_furnaces.report.plan.details.profit import ledger, line_tone, lines_of
from gdp_furnaces.report.units import Unit, unit_of
from gdp_furnaces.report.weeks import schedules_side_by_side, time_cells, time_fields, time_widths
from gdp_furnaces.report.words import counted, money_line
from gdp_furnaces.results.checks import AUDIT_TOLERANCE
from gdp_furnaces.results.comparison import Comparison, GamsRun

_OURS, _RUN, _HERE = "Our best plan", "GAMS run", "Its schedule, solved here"
_ACROSS = 4  # the figures in one weekly table
_ROUNDING = 1e-3  # a residual below this may come from a solver's tolerance or from rounded levels


def gams_findings(comparison: Comparison, run: GamsRun) -> Iterator[tuple[str, str]]:
    """Yield each sentence with its tone."""
    if run.plan:
        yield from _verdicts(run, run.plan)
    else:
        stated = f" It states a profit of {run.stated_profit_usd:,.0f} $." if run.stated_profit_usd else ""
        yield (
            f"Only a schedule was read from {run.file}, so the run's equations were not checked.{stated}",
            "",
        )
    if not run.same_inputs:
        yield f"{run.file} does not list all of its data, so it is taken on trust to be from this case.", ""
    if not run.here:
        yield f"The GAMS run's schedule has no plan here. {run.problem}", "warn"
        return
    earned = run.here.profit_usd
    beside = f", {_beside(earned, run.plan.profit_usd)} the run itself" if run.plan else ""
    yield f"Solved here, the GAMS run's schedule earns {earned:,.0f} ${beside}.", ""
    for name, best in list(audited_results(comparison).items())[:1]:
        moved = sum(best.schedule[furnace] != weeks for furnace, weeks in run.schedule.items())
        differs = (
            f"The schedules differ for {counted(moved, 'furnace')}" if moved else "The schedule is the same"
        )
        yield (
            f"That is {_beside(earned, best.profit_usd)} the best plan found here, by {name}. {differs}.",
            "",
        )


def _verdicts(run: GamsRun, plan: Plan) -> Iterator[tuple[str, str]]:
    assert run.equations is not None and run.audit
    worst, earns = run.equations["worst_residual"].max(skipna=False), f"{plan.profit_usd:,.0f} $"
    if run.keeps_equations:
        yield (
            f"The GAMS run keeps the paper's equations (worst residual {worst:.0e}), and earns {earns}.",
            "good",
        )
    else:
        broken = [str(number) for number in run.equations.loc[~run.equations["passed"], "equation"]]
        cause = (
            "That is little enough to come from the solver's tolerances, or from rounded levels."
            if worst < _ROUNDING
            else f"So its profit of {earns} is not that of a valid plan."
        )
        size = f"by up to {worst:.1e}" if worst == worst else "with levels outside a correlation's range"
        yield (
            f"The GAMS run BREAKS the paper's eq{'s' * (len(broken) > 1)}. {listed(broken, 12)}, "
            f"{size}. {cause}",
            "bad",
        )
    if failed := list(run.audit.checks.loc[~run.audit.checks["passed"], "check"]):
        yield (
            f"The GAMS run fails the audit, which also covers bounds and limits: {'; '.join(failed[:5])}.",
            "bad",
        )
    else:
        yield "The GAMS run passes the audit, which also covers bounds and limits.", "good"


def _beside(usd: float, other: float) -> str:
    if abs(above(usd, other)) <= SAME_PROFIT:
        return "the same as"
    return f"{abs(usd - other):,.0f} $ {'more' if usd > other else 'less'} than"


def write_gams_run(book: Book, comparison: Comparison, run: GamsRun) -> None:
    case, best = comparison.case, next(iter(audited_results(comparison).values()), None)
    known = {_OURS: best and best.plan, _RUN: run.plan, _HERE: run.here and run.here.plan}
    plans = {label: plan for label, plan in known.items() if plan}
    page = ReportPage(book, _RUN, f"The GAMS run in {run.file}", [190, *[135] * 5], portrait=True)
    for sentence, tone in gams_findings(comparison, run):
        page.text(sentence, tone)
    for warning in run.warnings:
        page.text(f"Warning: {warning}", "warn")
    page.heading("Decoke weeks", "What differs from our best plan is marked." if best else "")
    schedules_side_by_side(page, case, ({_OURS: best.schedule} if best else {}) | {_RUN: run.schedule}, 135)
    if plans:
        _profit(page, plans)
        pair = dict(list(plans.items())[:2])
        _weeks(book, case, pair)
        _furnaces(book, case, pair)
    if run.equations is not None:
        _equations(book, run.equations)
    page.fit_on_one_page()


def _profit(page: ReportPage, plans: Mapping[str, Plan]) -> None:
    first, *others = plans
    totals = {label: ledger(plan).sum() for label, plan in plans.items()}
    columns = [TableColumn(f"{label} ($)", WHOLE) for label in plans]
    columns += [TableColumn(f"{label}, less {_lowered(first)} ($)", CHANGE) for label in others]
    rows = []
    for line in lines_of(*plans.values()):
        amounts = [total[line] for total in totals.values()]
        gaps = [round(amount - amounts[0]) for amount in amounts[1:]]
        rows.append([Cell(value, tone=line_tone(line)) for value in (money_line(line), *amounts, *gaps)])
    page.heading("Profit")
    page.table([TableColumn("Line"), *columns], rows)


def _lowered(label: str) -> str:
    return "the run" if label == _RUN else label.lower()


def _weeks(book: Book, case: Case, plans: Mapping[str, Plan]) -> None:
    figures = {label: _plant_figures(case, plan) for label, plan in plans.items()}
    units = {name: unit for name, (unit, _) in next(iter(figures.values())).items()}
    widths = [*time_widths(case), *[110 * 2 // len(plans)] * (_ACROSS * len(plans))]
    page = ReportPage(book, "GAMS weeks", "The plant's weekly flows, side by side", widths, portrait=True)
    for place, heading in enumerate(("Feed", "Ethylene", "By-products")):
        names = list(units)[place * _ACROSS : (place + 1) * _ACROSS]
        columns = {(name, label): units[name].field(f"{name}: {label}") for name in names for label in plans}
        rows = (
            time_cells(case, "week", week)
            + [units[name].of(figures[label][name][1][week]) for name, label in columns]
            for week in case.week_numbers
        )
        page.heading(heading)
        table = page.table([*time_fields(case, "week"), *columns.values()], rows)
        charts = []
        for name in names[:2]:
            lines = [Series(label, table, columns[name, label].header) for label in plans]
            lines[1:] = [line._replace(look="dashed") for line in lines[1:]]
            charts.append(weekly_chart(book, name, units[name].axis()._replace(low=None), lines))
        page.charts(charts, height=260)


def _plant_figures(case: Case, plan: Plan) -> dict[str, tuple[Unit, pd.Series]]:
    feed, made = unit_of(case, "feed"), unit_of(case, "product")
    ethylene = plan.products.loc["ethylene"]
    return {
        "Fresh feed": (feed, plan.plant["fresh_feed_t"]),
        "Furnace charge": (feed, plan.plant["charge_t"]),
        "Recycle": (feed, plan.plant["recycle_t"]),
        "Ethane stock": (unit_of(case, "ethane"), plan.plant["ethane_stock_t"]),
        "Ethylene made": (made, ethylene["made_t"]),
        "Ethylene stock": (unit_of(case, "mass"), ethylene["stock_t"]),
        "Ethylene sold": (made, ethylene["sold_t"]),
        "Ethylene unmet": (made, ethylene["unmet_t"]),
        **{f"{p.capitalize()} made": (made, plan.products.loc[p]["made_t"]) for p in PRODUCTS[1:]},
    }


def _furnaces(book: Book, case: Case, plans: Mapping[str, Plan]) -> None:
    load = unit_of(case, "load")
    columns = [TableColumn(f"State: {label}") for label in plans]
    columns += [load.field(f"Load: {label}") for label in plans]
    columns += [TableColumn(f"Conversion: {label}", "0.00%") for label in plans]
    widths = [120, *time_widths(case), *[130] * len(columns)]
    page = ReportPage(
        book, "GAMS furnaces", "Each furnace's load and conversion, side by side", widths, portrait=True
    )
    tables = [plan.furnaces.to_dict("index") for plan in plans.values()]
    rows = []
    for name, week in tables[0]:
        steps = [table[name, week] for table in tables]
        states = [step["state"] for step in steps]
        row = [name, *time_cells(case, "week", week)]
        row += [Cell("decoke" if s == "cleanup" else s, tone="" if s == "run" else s) for s in states]
        row += [load.of(step["load_t"]) for step in steps]
        rows.append(row + [step["conversion_fraction"] for step in steps])
    page.table([TableColumn("Furnace"), *time_fields(case, "week"), *columns], rows, frozen_columns=2)


def _equations(book: Book, equations: pd.DataFrame) -> None:
    title = "The GAMS run in the paper's equations"
    page = ReportPage(book, "GAMS equations", title, [85, 380, 60, 90, 210, 70], portrait=True)
    page.text(
        "The run's levels are put into our own statement of the equations, with the workbook's data. "
        f"Residuals are in kt, TJ, bar, weeks and roughness times 1,000, and pass up to {AUDIT_TOLERANCE:g}.",
        "note",
    )
    columns = [TableColumn("Equation", "0"), TableColumn("Meaning"), TableColumn("Rows", WHOLE)]
    columns += [TableColumn("Worst residual", RESIDUAL), TableColumn("Where"), TableColumn("Result")]
    rows = ([*row, verdict(passed)] for *row, passed in equations.itertuples(index=False))
    page.table(columns, rows, frozen_columns=0)
