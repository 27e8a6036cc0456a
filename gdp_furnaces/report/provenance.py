"""The Inputs and Versions sheets, with which every report ends."""

import platform
from datetime import date, datetime
from importlib import metadata
from importlib.util import find_spec

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.writing.columns import DATE, Cell, TableColumn, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.version import __version__
from gdp_furnaces.workbook.listing import input_lines

_PACKAGES = {
    "pyomo": "The model, and Pyomo.GDP",
    "casadi": "Derivatives and Ipopt, for the nonlinear programs",
    "qdldl": "The linear equations of each Newton step",
    "highspy": "HiGHS, for the mixed-integer linear programs",
    "numpy": "The audit",
    "pandas": "Tables",
    "openpyxl": "Reading the workbook",
    "xlsxwriter": "Writing this report",
}


def write_provenance(book: Book, case: Case) -> None:
    """Write every input with its origin, and the versions of the software."""
    _inputs(book, case)
    _versions(book, case)


def _inputs(book: Book, case: Case) -> None:
    lines = input_lines(case)
    symbols = case.settings.policy == "cyclic"  # they are the paper's
    widths = [105, names_pixels([line.row for line in lines]), 250, 170, 120, *[100] * symbols, 520]
    page = ReportPage(book, "Inputs", "Inputs used", widths)
    page.text("Every input as it was read, with where its value came from.", "note")
    rows = (
        [
            line.sheet,
            line.row,
            line.label,
            Cell("blank", tone="note")
            if line.value is None
            else Cell(line.value, DATE if isinstance(line.value, date) else None),
            line.unit,
            *[line.symbol] * symbols,
            line.origin,
        ]
        for line in lines
    )
    fields = [TableColumn("Sheet"), TableColumn("Row"), TableColumn("Input"), TableColumn("Value", "General")]
    fields += [TableColumn("Unit"), *[TableColumn("Symbol")] * symbols, TableColumn("Origin")]
    page.table(fields, rows, frozen_columns=0, filtered=True)


def _versions(book: Book, case: Case) -> None:
    paper = "After Schulz, Bandoni and Diaz, Ind. Eng. Chem. Res., 2006"
    page = ReportPage(book, "Versions", "Versions", [130, 130, 430], portrait=True)
    page.text(f"Written on {datetime.now().astimezone():%Y-%m-%d at %H:%M (UTC%z)}.", "note")
    rows = [
        ["gdp-furnaces", __version__, paper if case.settings.policy == "cyclic" else "The planner"],
        ["Python", platform.python_version(), f"On {platform.system()}, {platform.machine()}"],
        *([name, metadata.version(name), role] for name, role in _PACKAGES.items() if find_spec(name)),
    ]
    page.table([TableColumn("Software"), TableColumn("Version"), TableColumn("Role")], rows)
