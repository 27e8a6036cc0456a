"""The sheets that a study puts in front of a comparison."""

from dataclasses import replace
from itertools import chain, zip_longest

from gdp_furnaces.excel.writing.charts import Axis, Series, add_traces, bar_chart, scatter_chart
from gdp_furnaces.excel.writing.columns import CHANGE, HUNDREDTHS, TENTHS, WHOLE, Cell, TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage, TableRange
from gdp_furnaces.report.comparison.findings import above, baseline
from gdp_furnaces.report.comparison.study_findings import (
    answer,
    m_findings,
    race_findings,
    reasons,
    step_findings,
)
from gdp_furnaces.report.words import scope, sentence_case
from gdp_furnaces.results.comparison import WITHOUT_BM5, Comparison, Race, Study, Tree, TreePoint

_GAP = "0.000%"
_NOT_REACHED = Cell("not reached", tone="warn")
_BOUND, _NODES, _SECONDS = (
    TableColumn("Bound ($)", WHOLE),
    TableColumn("Nodes", WHOLE),
    TableColumn("CPU time (s)", TENTHS),
)
_POINTS = 20  # of a trace, in its table


def write_study(book: Book, comparison: Comparison, study: Study) -> None:
    """Write the study's answer, and the sheets that support it."""
    book.sheet("Answer")
    steps, gap = _steps(book, comparison, study)
    _answer(book, comparison, study, steps, gap)
    _m_scale(book, comparison, study)
    if study.races:
        _races(book, study)


def _answer(book: Book, comparison: Comparison, study: Study, steps: TableRange, gap: str) -> None:
    page = ReportPage(book, "Answer", "Which formulation should I use, and why?", [110] * 8, portrait=True)
    page.text(f"{comparison.case.settings.name}. {scope(comparison.case)}.", "note")
    page.heading("The answer")
    for sentence in answer(comparison, study):
        page.text(sentence, "total")
    page.heading(
        "Why",
        "A relaxation lets a furnace be partly down, and so promises more than any plan earns. The less it "
        "promises, the tighter it is, and the sooner a search can rule schedules out.",
    )
    for sentence in reasons(comparison, study):
        page.text(sentence)
    title = f"Relaxation above {baseline(comparison).name}, step by step"
    page.charts([bar_chart(book, title, Axis("", "0.00#%", None), steps, "Step", gap)], 1, 380)
    page.fit_on_one_page()


def _steps(book: Book, comparison: Comparison, study: Study) -> tuple[TableRange, str]:
    page = ReportPage(book, "Steps", "Where the gap comes from", [190, 380, 110, 110, 110], portrait=True)
    page.text(
        "Each step makes one change to the model above it, but for bigm, which starts afresh. "
        "All admit the same plans. "
        "What a change is worth depends on which came before it.",
        "note",
    )
    for sentence in step_findings(study):
        page.text(sentence)
    base, before, rows = baseline(comparison), None, []
    for name, change, usd in study.steps:
        figures: list[object] = [_NOT_REACHED, None, None]
        if usd is not None:
            figures, before = [usd, above(usd, base.usd), before and usd - before], usd
        rows.append([name, change, *figures])
    gap = TableColumn(f"Above {base.name} (%)", _GAP)
    fields = [TableColumn("Step"), TableColumn("What changes"), TableColumn("Relaxation ($)", WHOLE), gap]
    page.heading("The steps")
    table = page.table([*fields, TableColumn("Change ($)", CHANGE)], rows)
    title, shown = f"Relaxation above {base.name}", table
    if study.steps[1].name == WITHOUT_BM5:  # the first bar would dwarf the rest
        title, shown = (
            f"{title}, once BM5 is out",
            replace(table, first_row=table.first_row + 1, count=table.count - 1),
        )
    page.charts([bar_chart(book, title, Axis("", "0.00#%", None), shown, "Step", gap.header)], 1, 420)
    page.fit_on_one_page()
    return table, gap.header


def _m_scale(book: Book, comparison: Comparison, study: Study) -> None:
    page = ReportPage(book, "Size of M", "The relaxation against the size of M", [200] * 4, portrait=True)
    page.text(
        "The GDP model is reformulated by big-M, with every M at a multiple of its least valid value.",
        "note",
    )
    for sentence in m_findings(comparison, study):
        page.text(sentence)
    base = baseline(comparison)
    factor, gap = TableColumn("Times the smallest M", "0"), TableColumn(f"Above {base.name} (%)", _GAP)
    rows = [[times, usd, above(usd, base.usd)] for times, usd in study.m_scale if usd is not None]
    if not rows:
        page.text("None of these relaxations was reached.", "warn")
        return
    page.heading("The relaxations")
    table = page.table([factor, TableColumn("Relaxation ($)", WHOLE), gap], rows)
    across = Axis(factor.header, "0", 1, study.m_scale[-1].factor, logarithmic=True)
    chart = scatter_chart(book, f"Relaxation above {base.name}", across, Axis("", "0.0%"), legend=False)
    add_traces(chart, factor.header, [Series("big-M", table, gap.header)])
    page.charts([chart], 1, 380)
    page.fit_on_one_page()


def _races(book: Book, study: Study) -> None:
    page = ReportPage(book, "Branch and bound", "What tightness buys", [*[110] * 7, 130], portrait=True)
    page.text(
        "The same plain branch and bound is run on each formulation. It takes the node with the best bound "
        "first, branches on the most fractional decoke decision, and has no primal heuristic. "
        "A tighter model needs fewer nodes, but each may cost more. "
        "Its NLPs are solved locally, so a closed search is no proof.",
        "note",
    )
    most = max(len(race.trees) for race in study.races)
    traces = ReportPage(book, "Nodes", "The bound, node by node", [70, 90, 110] * max(most, 3), portrait=True)
    for race in study.races:
        page.heading(
            sentence_case(race.plant), f"{scope(race.case)}. At most {race.most_nodes:,} nodes each."
        )
        for sentence in race_findings(race):
            page.text(sentence)
        fields = [TableColumn("Formulation"), _NODES, _SECONDS, TableColumn("Per node (s)", HUNDREDTHS)]
        fields += [
            TableColumn("First bound ($)", WHOLE),
            TableColumn("Last bound ($)", WHOLE),
            TableColumn("Best plan ($)", WHOLE),
        ]
        page.table(
            [*fields, TableColumn("Ended")], ([name, *_tree_row(tree)] for name, tree in race.trees.items())
        )
        if series := _traces(traces, race):
            charts = []
            for across in (_NODES.header, _SECONDS.header):
                title = "Bound by nodes" if across == _NODES.header else "Bound by time"
                charts.append(scatter_chart(book, title, Axis(across, "General"), Axis("$", low=None)))
                add_traces(charts[-1], across, series)
            page.charts(charts, height=300)
    page.fit_on_one_page()


def _tree_row(tree: Tree) -> list[object]:
    nodes, seconds, bound = tree.end
    first = tree.trace[0].bound_usd if nodes else None
    ended = Cell(tree.status, tone="good" if tree.status == "search closed" else "")
    return [
        nodes,
        seconds,
        seconds / nodes if nodes else None,
        first,
        bound,
        tree.profit_usd or "none",
        ended,
    ]


def _traces(page: ReportPage, race: Race) -> list[Series]:
    """Write one table with each formulation's bound by node, and return the series that chart them."""
    bounded = {name: [p for p in tree.trace if p.bound_usd is not None] for name, tree in race.trees.items()}
    traces = {name: _thinned(points) for name, points in bounded.items() if points}
    if not traces:
        return []
    columns = (_NODES, _SECONDS, _BOUND)
    fields = [column._replace(header=f"{name}\n{column.header}") for name in traces for column in columns]
    rows = zip_longest(*traces.values(), fillvalue=(None, None, None))
    page.heading(sentence_case(race.plant))
    table = page.table(fields, ([*chain(*points)] for points in rows))
    series = []
    for name, points in traces.items():
        own = {column.header: table.columns[f"{name}\n{column.header}"] for column in columns}
        series.append(Series(name, replace(table, count=len(points), columns=own), _BOUND.header))
    return series


def _thinned(points: list[TreePoint]) -> list[TreePoint]:
    """Return about twenty evenly spaced points of a trace, including its last."""
    return [*points[: -1 : 1 + len(points) // _POINTS], *points[-1:]]
