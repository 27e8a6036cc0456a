"""What the commands share: their answer, their report's path, and plain tables."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gdp_furnaces.case.data import Case
from gdp_furnaces.cli.console import tell
from gdp_furnaces.files import check_output
from gdp_furnaces.workbook.reading.reader import read_workbook


@dataclass(frozen=True)
class CommandReply:
    data: dict[str, Any]  # for --json
    text: str
    warnings: tuple[str, ...] = ()
    exit_status: int = 0


def read_input(args: Namespace) -> Case:
    """Its warnings are told now, since they may explain why what follows fails."""
    case, args.warnings = read_workbook(args.workbook)
    for warning in args.warnings:
        tell(f"Warning: {warning}")
    return case


def report_path(args: Namespace, kind: str) -> Path:
    """Checked now, so that no solve is lost to a bad path."""
    path = args.output or Path("reports") / f"{args.workbook.stem}_{kind}.xlsx"
    check_output(path, [".xlsx"], [args.workbook])
    return path


def saved_as(wanted: Path, used: Path) -> tuple[str, ...]:
    """A warning, if the file had to take another name."""
    return () if used == wanted else (f"{wanted} is open in another program, so this was saved as {used}.",)


def dollars(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:,.0f}"


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)
