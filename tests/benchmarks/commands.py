"""`python -m tests.benchmarks.commands`: whole commands on the examples, from the interpreter's start."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.watch import print_header, print_row, shown, watch

INPUTS = Path(__file__).parents[2] / "inputs"
COMMANDS = (
    "check case1",
    "solve case1",
    "solve case2",
    "compare case1",
    "solve plant_52_weeks",
    "solve modern_plant",
    "solve flexible_plant",
)


def main(commands=COMMANDS):
    print_header("Command", "Whole, s", "Search, s", "Profit, $", "Gap, %", "Status", "Peak MB")
    with TemporaryDirectory() as folder:
        for command in commands:
            job, name = command.split()
            report = Path(folder, "report.xlsx")
            ran = watch(
                "gdp_furnaces", job, INPUTS / f"{name}.xlsx", "--json", *["-o", report] * (job != "check")
            )
            assert ran.status == 0, command
            answer = json.loads("".join(line for _, line in ran.lines)) if job == "solve" else {}
            gap = answer["search_bound_usd"] / answer["profit_usd"] - 1 if answer else None
            figures = (
                shown(answer.get("seconds"), ".1f"),
                shown(answer.get("profit_usd")),
                shown(gap and 100 * gap, ".3f"),
            )
            print_row(
                f"`{command}`",
                shown(ran.seconds, ".1f"),
                *figures,
                answer.get("status", "-"),
                shown(ran.peak_mb),
            )


if __name__ == "__main__":
    main()
