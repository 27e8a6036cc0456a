"""`python -m tests.benchmarks` prints the main tables of docs/performance.md."""

import argparse
import platform
from importlib.metadata import version

import psutil

from tests.benchmarks import commands, growth, peers

PARTS = ["commands", "growth", "peers"]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", choices=PARTS, action="append")
parser.add_argument("--limit", type=float, default=300.0, help="seconds for each search; default: 300")
parser.add_argument("--jobs", type=int, default=2, help="searches at a time, a core each; default: 2")
args = parser.parse_args()

print(f"{platform.platform()}, {psutil.cpu_count()} cores, Python {platform.python_version()}")
print(", ".join(f"{name} {version(name)}" for name in ("pyomo", "casadi", "highspy", "pyscipopt")))
for part in args.only or PARTS:
    if part == "peers":
        peers.main(args.limit, args.jobs)
    else:
        {"commands": commands, "growth": growth}[part].main()
