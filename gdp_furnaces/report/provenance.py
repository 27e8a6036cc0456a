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
    row_width = names_pixels([line.row for line in lines])
    # For each header: the column's width, and its cells.
    columns: dict[str, tuple[int, list]] = {
        "Sheet": (105, [line.sheet for line in lines]),
        "Row": (row_width, [line.row for line in lines]),
        "Input": (250, [line.label for line in lines]),
        "Value": (170, [_value_cell(line.value) for line in lines]),
        "Unit": (120, [line.unit for line in lines]),
        "Symbol": (100, [line.symbol for line in lines]),
        "Origin": (520, [line.origin for line in lines]),
    }
    if case.settings.policy != "cyclic":  # the symbols are the paper's
        del columns["Symbol"]
    widths, cells = zip(*columns.values(), strict=True)
    page = ReportPage(book, "Inputs", "Inputs used", widths)
    page.text("This is every input as it was read, with where its value came from.", "note")
    fields = [TableColumn(header, "General" if header == "Value" else None) for header in columns]
    page.table(fields, zip(*cells, strict=True), frozen_columns=0, filtered=True)


def _value_cell(value: object) -> Cell:
    if value is None:
        return Cell("blank", tone="note")
    return Cell(value, DATE if isinstance(value, date) else None)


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
