"""The Audit and Equations sheets, which list each check of the plan with its worst residual."""

from collections.abc import Iterator

import pandas as pd

from gdp_furnaces.audit.evidence import OBJECTIVE, evidence
from gdp_furnaces.excel.writing.columns import RESIDUAL, WHOLE, TableColumn, verdict
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.evidence.verdicts import audit_verdict
from gdp_furnaces.report.words import counted
from gdp_furnaces.results.checks import AUDIT_TOLERANCE, Audit, Verification

_RESIDUALS = [TableColumn("Rows", WHOLE), TableColumn("Worst residual", RESIDUAL), TableColumn("Where")]


def write_audit(book: Book, audit: Audit) -> None:
    """Write the Audit sheet, with the failed checks first."""
    page = ReportPage(book, "Audit", "Audit", [380, 70, 110, 320, 70], portrait=True)
    page.text(*audit_verdict(audit))
    page.text(
        "The plan is recomputed from the inputs alone, by code that shares no equation with the model. "
        f"A residual passes below {AUDIT_TOLERANCE:.0e}. It is an error over the size of its quantity.",
        "note",
    )
    failures_first = audit.checks.sort_values("passed", kind="stable")
    fields = [TableColumn("Check"), *_RESIDUALS, TableColumn("Result")]
    page.table(fields, _outcomes(failures_first, ["check"]), frozen_columns=0)


def write_equations(book: Book, verification: Verification, audit: Audit) -> None:
    """Write the Equations sheet: each of the paper's equations, and the audit's checks behind it."""
    widths = [85, 320, 60, 80, 175, 70, 520, 60]
    page = ReportPage(book, "Equations", "The plan in the paper's equations", widths)
    equations, behind = verification.equations, evidence(audit)
    page.text(
        f"The plan is put into {counted(int(equations['rows'].sum()), 'row')} of the paper's formulation, "
        "including those that no solver needs, since they are bounds or follow from the rest. The residuals "
        "are scaled. The paper's formulation shares the plant's code with the others, so each "
        "equation also rests on checks of the Audit sheet, whose code made no part of the plan.",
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
        *_RESIDUALS,
        TableColumn("Paper's rows"),
        TableColumn("Independent evidence: the audit's checks"),
        TableColumn("Audit"),
    ]
    page.table(fields, rows, frozen_columns=0)


def _outcomes(table: pd.DataFrame, leading: list[str]) -> Iterator[list[object]]:
    shown = table[[*leading, "rows", "worst_residual", "where", "passed"]]
    for *row, passed in shown.itertuples(index=False):
        yield [*row, verdict(passed)]
