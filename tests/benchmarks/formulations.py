"""Do the formulations agree, how near does each come alone, and does every relaxation solve?

    python -m tests.benchmarks.formulations [agreement|alone|horizons] [--plants NAMES] [--formulations NAMES]

The plants are the paper's two cases and seeded edits of them. Times are of the CPU.
"""

import argparse
import time
from dataclasses import replace
from types import SimpleNamespace

from gdp_furnaces import InfeasibleError, options
from gdp_furnaces.jobs.compare import run_trial
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.search import result_of
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.assisted import Assisted
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import best_method
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.family import plant
from tests.benchmarks.watch import print_header, print_row, shown

REQUEST, SECONDS = Request({}, options.GAP), 3600.0


def agreement(plants, names):
    """As `solve` does it, except that the formulations share one run of the default search."""
    print_header("Plant", "Default, $", "Gap", *(f"`{name}` less that, $" for name in names))
    for label in plants:
        problem = resolve(case := plant(label))
        best = best_method(problem).solve(REQUEST, Clock())
        search = SimpleNamespace(solve=lambda *_, best=best: best)
        cells = []
        for name in names:
            found = Assisted(problem, name, {}, search).solve(REQUEST, clock := Clock())
            result = result_of(case, problem, name, found, {}, clock)
            assert result.audit.passed and result.formulation == name and result.gap is not None
            cells.append(f"{result.profit_usd - best.profit_usd:+.4f}")
        print_row(label, shown(best.profit_usd), f"{best.bound_usd / best.profit_usd - 1:.1e}", *cells)


def alone(plants, names):
    print_header("Plant", *(f"`{name}`: short of the default; s" for name in names))
    for label in plants:
        case, cells = plant(label), []
        best = best_method(resolve(case)).solve(REQUEST, Clock()).profit_usd
        for name in names:
            began = time.process_time()
            result = run_trial(case, name, False, SECONDS)[0].result
            assert result.audit.passed
            short = best - result.profit_usd
            cells.append(f"{short:,.0f} $, {short / best:.4%}; {time.process_time() - began:.0f}")
        print_row(label, *cells)


def horizons(_, names):
    """Case 1's weeks repeat, or are cut short."""
    names, whole = ["calendar", *names], plant("case1")
    print_header("Weeks", *(f"`{name}`, $" for name in names))
    for count in range(12, 31):
        weeks = tuple(replace(whole.weeks[week % 16], number=week + 1) for week in range(count))
        case = replace(whole, weeks=weeks, events=(), references=())
        try:
            check_workable(resolve(case), {})
        except InfeasibleError:
            print_row(str(count), *["no plan"] * len(names))
            continue
        trials = (run_trial(case, name, True, SECONDS)[0] for name in names)
        print_row(str(count), *(trial.problem or shown(trial.relaxation_usd) for trial in trials))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (agreement, alone, horizons)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--plants", help="names such as case1,seed3; default: both cases and ten seeds")
    parser.add_argument("--formulations", default="hull,mbigm,bigm,paper")
    args = parser.parse_args()
    prepare_process()
    plants = (
        args.plants.split(",") if args.plants else ["case1", "case2", *(f"seed{n}" for n in range(1, 11))]
    )
    for part in args.parts:
        parts[part](plants, args.formulations.split(","))
