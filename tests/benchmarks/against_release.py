"""`python -m tests.benchmarks.against_release`: today's code in turns with a release, on its workbooks.

A run is timed from the interpreter's start. It needs git, and a clone with the release in it.
"""

import argparse
import compileall
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.watch import print_header, print_row, shown, watch

ROOT = Path(__file__).parents[2]
RELEASE = "881566e"
# A whole command, the time to a first plan, or the time to come within 0.01 % of the final profit.
JOBS = ("solve case1", "compare case1", "solve modern_plant", "solve year", "near rolled", "first forty")
_LARGE_PLANTS = """
from pathlib import Path
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.workbook.writing.writer import write_case
write_case(modern_plant(1, 52, 11), Path("inputs/year.xlsx"))
write_case(modern_plant(1, 52, 39), Path("inputs/forty.xlsx"))
"""


def unpack(commit, folder):
    subprocess.run(["git", "archive", "-o", folder / "release.zip", commit], cwd=ROOT, check=True)
    zipfile.ZipFile(folder / "release.zip").extractall(folder)
    subprocess.run([sys.executable, "-c", _LARGE_PLANTS], cwd=folder, check=True)
    (folder / "probe").mkdir()
    shutil.copy(Path(__file__).with_name("progress_probe.py"), folder / "probe")


def roll(release):
    """Let the release write next week's workbook, from its own example report."""
    files = (
        "inputs/modern_plant.xlsx",
        "reports/examples/modern_plant_report.xlsx",
        "-o",
        "inputs/rolled.xlsx",
    )
    assert watch("gdp_furnaces", "roll", *files, folder=release).status == 0


def run(job, code, release):
    """The seconds, the profit if there is one, and the peak memory."""
    command, name = job.split()
    workbook = release / "inputs" / f"{name}.xlsx"
    if command in ("solve", "compare"):
        ran = watch("gdp_furnaces", command, workbook, "--json", "-o", release / "report.xlsx", folder=code)
        assert ran.status == 0, job
        return ran.seconds, json.loads("".join(line for _, line in ran.lines)).get("profit_usd"), ran.peak_mb
    ran = watch("progress_probe", workbook, command, folder=code, PYTHONPATH=str(release / "probe"))
    final = float(ran.lines[-1][1])
    return next(at for at, line in ran.lines if float(line) >= final * (1 - 1e-4)), final, ran.peak_mb


def main(commit=RELEASE, times=3, jobs=JOBS):
    print_header("Job", "Code", "Median, s", "Profit, $", "Peak MB")
    with TemporaryDirectory() as name:
        unpack(commit, release := Path(name))
        roll(release)
        codes = {commit: release, "now": ROOT}
        for code in codes.values():  # as pip does
            compileall.compile_dir(code / "gdp_furnaces", quiet=1)
        for job in jobs:
            turns = [{who: run(job, code, release) for who, code in codes.items()} for _ in range(times)]
            for who in codes:
                seconds, profits, peaks = zip(*(turn[who] for turn in turns), strict=True)
                print_row(job, who, shown(median(seconds), ".1f"), shown(profits[0]), shown(max(peaks)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("--times", type=int, default=3)
    parser.add_argument("--only", choices=JOBS, action="append")
    args = parser.parse_args()
    main(args.commit, args.times, args.only or JOBS)
