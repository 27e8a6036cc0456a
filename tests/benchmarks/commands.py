"""Whole commands as a user runs them, from the interpreter's start to its exit."""

import json
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.watch import print_header, print_row, shown, watch

# With how often each is run.
COMMANDS = {
    "--help": 5,
    "check inputs/case1.xlsx": 5,
    "solve inputs/case1.xlsx": 3,
    "solve inputs/case2.xlsx": 3,
    "compare inputs/case1.xlsx --relaxations-only": 1,
    "compare inputs/case2.xlsx --relaxations-only": 1,
}


def main():
    print_header("Command", "Runs", "Median, s", "Slowest, s", "Search, median s", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for command, times in COMMANDS.items():
            words = command.split()
            if words[0] in ("solve", "compare"):
                words += ["--json", "-o", Path(folder) / "report.xlsx"]
            runs = [watch("gdp_furnaces", *words) for _ in range(times)]
            assert all(run.status == 0 for run in runs), command
            print_row(
                f"`{command}`",
                str(times),
                shown(median(run.seconds for run in runs), ".1f"),
                shown(max(run.seconds for run in runs), ".1f"),
                shown(median(map(_search_seconds, runs)) if words[0] == "solve" else None, ".1f"),
                shown(max(run.peak_mb for run in runs)),
            )


def _search_seconds(run):
    return json.loads("".join(line for _, line in run.lines))["seconds"]
