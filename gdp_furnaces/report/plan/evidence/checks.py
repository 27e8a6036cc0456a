"""The Audit and Verification sheets, and their verdicts for the summary."""

from collections.abc import Iterator

import pandas as pd

from gdp_furnaces.audit.evidence import OBJECTIVE, evidence
from gdp_furnaces.excel.writing.charts import Axis, Series, weekly_chart
from gdp_furnaces.excel.writing.columns import (
    FINE_PERCENT,
    HUNDREDTHS,
    RESIDUAL,
    TENTHS,
    WHOLE,
    Cell,
    TableColumn,
    verdict,
)
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.comparison.findings import below_the_plan, bm5_caution
from gdp_furnaces.report.plan.details.profit import ledger, line_tone
from gdp_furnaces.report.plan.details.tables import FURNACE_FIELDS, PLANT_FIELDS
from gdp_furnaces.report.words import counted, money_line
from gdp_furnaces.results.checks import AUDIT_TOLERANCE, Audit, Verification
from gdp_furnaces.results.solution import Result

_OURS, _PAPER = "This plan", "Paper's formulation"
_OUTCOME = [
    TableColumn("Rows", WHOLE),
    TableColumn("Worst residual", RESIDUAL),
    TableColumn("Where", pixels=200),
    TableColumn("Result"),
]


def audit_verdict(audit: Audit) -> tuple[str, str]:
    """A sentence and its tone."""
    checks = audit.checks
    if audit.passed:
        return (
            f"Audit passed: {len(checks)} checks, largest scaled residual {audit.max_residual:.1e}.",
            "good",
        )
    failed = checks[~checks["passed"]]
    first = failed.iloc[0]
    count = f"{len(failed)} of {len(checks)} checks"
    return f"AUDIT FAILED on {count}. The first: {first['check']} ({first['where']}).", "bad"


def verification_verdicts(result: Result) -> Iterator[tuple[str, str]]:
    verification = result.verification
    if verification is None:
        return
    yield from ((f"VERIFICATION FAILED. {fault}", "bad") for fault in verification.faults)
    yield from ((f"Not verified. {finding}", "warn") for finding in verification.findings)
    if not verification.passed:
        return
    count, paper = len(verification.equations), verification.paper_plan
    yield f"Verified: the plan satisfies all {count} of the paper's equations, and its objective.", "good"
    if paper is None:
        yield "The paper's formulation was not solved on its own at this schedule.", "warn"
    elif paper is result.plan:
        yield "This plan is the one that the paper's formulation found at this schedule.", "good"
    else:
        apart = f"{abs(paper.profit_usd - result.profit_usd):,.2f} $ apart"
        yield f"At this schedule, the paper's formulation gives the same profit: {apart}.", "good"


def write_audit(book: Book, audit: Audit) -> None:
    page = ReportPage(book, "Audit", "Audit", [350, 70, 90, 300, 70], portrait=True)
    page.text(*audit_verdict(audit))
    page.text(
        "The plan is recomputed from the inputs alone, by code that shares no equation with the model. "
        f"A residual is an error over the size of its quantity, and passes below {AUDIT_TOLERANCE:.0e}.",
        "note",
    )
    failures_first = audit.checks.sort_values("passed", kind="stable")
    page.table([TableColumn("Check"), *_OUTCOME], _outcomes(failures_first, ["check"]), frozen_columns=0)


def _outcomes(table: pd.DataFrame, leading: list[str]) -> Iterator[list[object]]:
    for *row, passed in table[[*leading, "rows", "worst_residual", "where", "passed"]].itertuples(
        index=False
    ):
        yield [*row, verdict(passed)]


def write_verification(book: Book, result: Result) -> None:
    if result.case.settings.policy == "free":  # the paper does not cover it
        return
    page = ReportPage(
        book,
        "Verification",
        "Verification against the paper's formulation",
        [300, *[125] * 3, 170],
        portrait=True,
    )
    verification = result.verification
    if verification is None:
        page.text("Verification was not run for this plan. The Audit sheet has its checks.")
        return
    for text, tone in verification_verdicts(result):
        page.text(text, tone)
    for note in verification.notes:
        page.text(note, "warn")
    _relaxations(page, result, verification)
    if verification.paper_plan is not None:
        _side_by_side(page, result.plan, verification.paper_plan)
        _weekly(book, result.plan, verification.paper_plan)
    page.fit_on_one_page()
    _equations(book, verification, result.audit)


def _relaxations(page: ReportPage, result: Result, verification: Verification) -> None:
    page.heading(
        "Relaxation bounds", "Each formulation with its binaries free between 0 and 1. Lower is tighter."
    )
    rows: list[list[object]] = []
    for name, bound in verification.relaxations_usd.items():
        if bound is None:
            rows.append([name, "not reached", None, None])
        else:
            excess = bound - result.profit_usd
            rows.append([name, bound, excess, excess / max(abs(result.profit_usd), 1)])
    fields = [
        TableColumn("Relaxation ($)", WHOLE),
        TableColumn("Above this plan ($)", WHOLE),
        TableColumn("Above this plan (%)", FINE_PERCENT),
    ]
    page.table([TableColumn("Formulation"), *fields], rows)
    for text in below_the_plan(verification.relaxations_usd, result.profit_usd):
        page.text(text, "warn")
    for text in bm5_caution(verification.relaxations_usd, verification.ethylene_bm5_t):
        page.text(text, "note")


def _side_by_side(page: ReportPage, ours: Plan, paper: Plan) -> None:
    page.heading(
        "Money, side by side",
        "The paper's formulation was solved alone at this schedule.",
    )
    here, there = ledger(ours).sum(), ledger(paper).sum()
    rows = (
        [
            Cell(value, tone=line_tone(line))
            for value in (money_line(line), total, there[line], there[line] - total)
        ]
        for line, total in here.items()
    )
    headers = (f"{_OURS} ($)", f"{_PAPER} ($)", "Difference ($)")
    page.table([TableColumn("Line"), *(TableColumn(header, HUNDREDTHS) for header in headers)], rows)

    page.heading(
        "Weekly profiles: the largest differences",
        "Where the profit is flat, equally good plans can differ in a profile.",
    )
    profiles = {
        **{
            f"Plant: {f.header}": (ours.plant[c], paper.plant[c])
            for c, f in PLANT_FIELDS.items()
            if c in ours.plant
        },
        **{
            f"Furnace: {FURNACE_FIELDS[column].header}": (
                scale * ours.furnaces[column],
                scale * paper.furnaces[column],
            )
            for column, scale in (
                ("load_t", 1),
                ("conversion_fraction", 100),
                ("inlet_bar", 1),
                ("heat_load_gj", 1),
            )
        },
        "Furnace: Roughness x 1,000": (1000 * ours.furnaces["roughness"], 1000 * paper.furnaces["roughness"]),
        "Product: Made (t)": (ours.products["made_t"], paper.products["made_t"]),
        "Product: Stock (t)": (ours.products["stock_t"], paper.products["stock_t"]),
    }
    largest = []
    for name, (mine, theirs) in profiles.items():
        at = (theirs - mine).abs().fillna(float("inf")).idxmax()
        where = f"{at[0]}, week {at[1]}" if isinstance(at, tuple) else f"week {at}"
        largest.append([name, mine[at], theirs[at], Cell(theirs[at] - mine[at], RESIDUAL), where])
    numbers = (TableColumn(header, "#,##0.000") for header in (_OURS, _PAPER, "Difference"))
    page.table([TableColumn("Profile", pixels=300), *numbers, TableColumn("Where", pixels=200)], largest)


def _weekly(book: Book, ours: Plan, paper: Plan) -> None:
    def profiles(plan: Plan) -> dict[str, pd.Series]:
        return {
            "Profit ($)": ledger(plan)["profit_usd"],
            "Ethylene made (t)": plan.products.loc["ethylene", "made_t"],
            "Furnace charge (t)": plan.plant["charge_t"],
            "Heat load (GJ)": plan.plant["heat_load_gj"],
        }

    columns: dict[TableColumn, pd.Series] = {}
    for (name, mine), theirs in zip(profiles(ours).items(), profiles(paper).values(), strict=True):
        columns[TableColumn(f"{name}, this plan", TENTHS)] = mine
        columns[TableColumn(f"{name}, paper's", TENTHS)] = theirs
        columns[TableColumn(f"{name}, difference", "0.000")] = theirs - mine
    page = ReportPage(
        book,
        "Verification by week",
        "This plan and the paper's formulation, week by week",
        [60, *[100] * len(columns)],
        portrait=True,
    )
    rows = ([week, *(column[week] for column in columns.values())] for week in ours.plant.index)
    table = page.table([TableColumn("Week", "0"), *columns], rows)
    page.sheet.freeze_panes(0, 1)
    page.heading("Profiles")
    page.charts(
        [
            weekly_chart(
                book,
                name,
                Axis(name, low=None),
                [
                    Series(_OURS, table, f"{name}, this plan"),
                    Series(_PAPER, table, f"{name}, paper's", "dashed"),
                ],
            )
            for name in profiles(ours)
        ]
    )


def _equations(book: Book, verification: Verification, audit: Audit) -> None:
    page = ReportPage(
        book, "Equations", "The plan in the paper's equations", [85, 340, 60, 80, 170, 70, 400, 70]
    )
    equations, behind = verification.equations, evidence(audit)
    page.text(
        f"The plan is put into {counted(int(equations['rows'].sum()), 'row')} of the paper's formulation; "
        "residuals are scaled. That formulation shares the plant's code with the others, so each equation "
        "also rests on checks of the Audit sheet, whose code made no part of the plan.",
        "note",
    )
    for finding in verification.findings:
        page.text(finding, "warn")

    def audited(equation: int | str) -> list[object]:
        checks, passed = behind[equation]
        return ["; ".join(checks), verdict(passed)]

    outcomes = zip(equations["equation"], _outcomes(equations, ["equation", "meaning"]), strict=True)
    rows = [[*row, *audited(number)] for number, row in outcomes]
    rows.append([OBJECTIVE, "net profit", None, None, None, None, *audited(OBJECTIVE)])
    fields = [
        TableColumn("Equation", "0"),
        TableColumn("Meaning"),
        *_OUTCOME[:2],
        TableColumn("Where"),
        TableColumn("Paper's rows"),
    ]
    page.table(
        [*fields, TableColumn("Independent evidence: the audit's checks"), TableColumn("Audit")],
        rows,
        frozen_columns=0,
    )
