"""The commands and their options."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from gdp_furnaces import options
from gdp_furnaces.errors import InputError
from gdp_furnaces.files import user_path
from gdp_furnaces.version import __version__

_EXIT_STATUSES = (
    "Exit status: 0 done, 1 a failed audit or solver, 2 bad input or usage, 3 infeasible, "
    "4 no plan within the limit."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gdp-furnaces",
        description="Plan the decokes of ethylene cracking furnaces, from Excel to Excel.",
        epilog=_EXIT_STATUSES,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, workbook: str = "the plant's workbook (.xlsx)") -> Any:
        own = commands.add_parser(
            name, help=purpose, description=purpose, epilog=_EXIT_STATUSES, allow_abbrev=False
        )
        own.add_argument(
            "workbook", type=user_path, metavar="PATH" if name == "new" else "WORKBOOK", help=workbook
        )
        own.add_argument("--json", action="store_true", help="print one JSON object")
        return own.add_argument

    def formulation(add: Any, default: str) -> None:
        add("--formulation", choices=options.FORMULATIONS, default=default, help=f"default: {default}")

    def searching(add: Any, each: str = "", gap: bool = True) -> None:
        limit = f"seconds to build and search{each}; default: {options.TIME_LIMIT:g}"
        add("--time-limit", type=float, default=options.TIME_LIMIT, metavar="S", help=limit)
        if gap:
            add(
                "--gap",
                type=float,
                default=options.GAP,
                metavar="REL",
                help=f"relative; default: {options.GAP:g}",
            )
        add("-o", "--output", type=user_path, metavar="REPORT", help="default: a file in reports/")

    add = command("new", "write a workbook to edit", "the workbook to write (.xlsx)")
    add(
        "--example",
        metavar="NAME",
        help="case1 (the default), case2, case1_18_weeks, plant_52_weeks, modern_plant, "
        "flexible_plant or jain_grossmann",
    )
    add(
        "--from",
        dest="source",
        type=user_path,
        metavar="OLD",
        help="rewrite this workbook in the newest format",
    )
    add("--feeds", action="store_true", help="add the sheets for feeds besides ethane, and for yield tables")
    add("--force", action="store_true", help="replace the file if it exists")

    command("check", "validate a workbook, without solving")

    add = command("solve", "find the best plan, and write its Excel report")
    formulation(add, "calendar")
    add(
        "--method",
        choices=options.METHODS,
        default="auto",
        help="auto (the default) lets the best search find the schedule; oa is the paper's outer "
        "approximation, on the named formulation alone",
    )
    add(
        "--schedule",
        metavar="DECOKES",
        help='fix the decokes of some furnaces, as in "H1=5,11;H2=2027-03-01"',
    )
    add("--solver", metavar="PYOMO_NAME", help="hand the model to another solver, such as scip or gams")
    searching(add)

    add = command("compare", "set the formulations side by side, in an Excel report")
    add("--formulations", default=",".join(options.COMPARED), metavar="NAMES", help="default: %(default)s")
    add("--study", action="store_true", help="also find where the gap comes from, and what tightness buys")
    add("--relaxations-only", action="store_true", help="stop at the continuous relaxations")
    add("--gams", type=user_path, metavar="RESULTS", help="add a GAMS run of the indexed model (.csv)")
    searching(add, " for each formulation", gap=False)

    add = command("export", "write the model for GAMS (.gms) or an AMPL solver (.nl)")
    add(
        "-o",
        "--output",
        type=user_path,
        required=True,
        metavar="MODEL",
        help="a name that ends in .gms or .nl",
    )
    add("--formulation", choices=options.FORMULATIONS, help="default: paper, or hull under the free policy")
    add("--indexed", action="store_true", help="write the paper's formulation with sets and tables, to edit")

    add = command("fit", "fit coking and the correlations to plant or simulator data")
    add(
        "data",
        type=user_path,
        metavar="DATA",
        help="a historian's export, or a table of observations (.csv or .xlsx)",
    )
    add(
        "-o",
        "--output",
        type=user_path,
        required=True,
        metavar="NEW_WORKBOOK",
        help="the refitted workbook to write",
    )
    add("--force", action="store_true", help="replace NEW_WORKBOOK if it exists")

    add = command("roll", "write next week's workbook, from this week's and its report")
    add("report", type=user_path, metavar="REPORT", help="the report that `solve` wrote for the workbook")
    add("-o", "--output", type=user_path, required=True, metavar="NEXT", help="the workbook to write")
    add("--weeks", type=int, default=1, metavar="N", help="how far to roll; default: 1")
    add("--readings", type=user_path, metavar="FILE", help="what was measured (.csv or .xlsx)")
    add("--learn", action="store_true", help="correct the run lengths from the weekly TMT readings")
    add("--force", action="store_true", help="replace NEXT if it exists")

    searching(
        command("sweep", "solve the workbook's scenarios, side by side in an Excel report"),
        " for each scenario",
    )
    return parser


def read_arguments(words: Sequence[str], args: argparse.Namespace) -> None:
    """Parse the command line into `args`. Bad usage raises an InputError."""
    _parser().parse_args(words, args)
    if args.command == "new":
        if args.source is not None and args.example is not None:
            raise InputError("Give --example or --from, not both.")
        if args.source is None and args.example is None:
            args.example = "case1"
