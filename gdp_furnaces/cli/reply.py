"""What the commands share: their answer, their report's path, and plain tables."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gdp_furnaces.case.data import Case
from gdp_furnaces.cli.console import tell
from gdp_furnaces.errors import PlanningError
from gdp_furnaces.files import check_output
from gdp_furnaces.workbook.reading.reader import read_workbook


@dataclass(frozen=True)
class CommandReply:
    """What a command has to say, both as text and as JSON, with its exit status."""

    data: dict[str, Any]  # for --json
    text: str
    warnings: tuple[str, ...] = ()
    exit_status: int = 0
    unsaved: PlanningError | None = None  # why the report could not be written


def read_input(args: Namespace) -> Case:
    """Read the workbook, and print its warnings at once, since they may explain a later failure."""
    case, args.warnings = read_workbook(args.workbook)
    for warning in args.warnings:
        tell(f"Warning: {warning}")
    return case


def report_path(args: Namespace, kind: str, *other_inputs: Path) -> Path:
    """Return the path of the report.

    It is checked before the solve, so that no plan is lost to a bad path.
    """
    path = args.output or Path("reports") / f"{args.workbook.stem}_{kind}.xlsx"
    check_output(path, [".xlsx"], [args.workbook, *other_inputs])
    return path


def saved_as(wanted: Path, used: Path) -> tuple[str, ...]:
    """Return a warning if the file had to be saved under another name."""
    return () if used == wanted else (f"{wanted} is open in another program, so this was saved as {used}.",)


def dollars(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:,.0f}"


def table(rows: Sequence[Sequence[str]]) -> str:
    """Lay rows out as text, with the first column aligned left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)
