"""Imports go one way."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "gdp_furnaces"
SHARED = {"errors", "files", "options", "plan", "results", "startup", "version"}
MAY_IMPORT = {
    "case": set(),
    "workbook": {"case"},
    "model": {"case"},
    "solvers": {"case", "model"},
    "audit": {"case"},
    "calibration": {"case", "workbook", "model", "planning"},
    "planning": {"case", "model", "solvers", "audit"},
    "report": {"case", "workbook"},
}


def imported(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_no_part_imports_against_the_flow(folder):
    parts = {name.split(".")[1] for name in imported(folder) if name.startswith("gdp_furnaces.")}
    assert folder in parts
    assert parts - SHARED - {folder} <= MAY_IMPORT[folder]


def test_the_case_knows_no_excel_or_pyomo_and_the_audit_shares_no_rules():
    assert not {name.split(".")[0] for name in imported("case")} & {"pyomo", "openpyxl", "xlsxwriter"}
    from_case = {name.split(".")[2] for name in imported("audit") if name.startswith("gdp_furnaces.case.")}
    assert from_case == {"chemistry", "data"}
