"""One solver on one plant: `python -m tests.benchmarks.contender PLANT SOLVER FORMULATION SECONDS`.

It prints a line of JSON at each event. `race` reads them, and Bonmin's own log.
"""

import json
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from gdp_furnaces.options import GAP
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.watch import watch

_GRACE = 15.0  # seconds for imports and for stopping; Bonmin does not look at its limit inside an NLP
_BONMIN = {
    "profit": re.compile(r"Integer solution of (-[\d.e+]+)"),
    "bound": re.compile(r"best possible (-[\d.e+]+)"),
}


class Race(NamedTuple):
    """Seconds count from the start of the model's build."""

    events: list[tuple[float, dict]]
    peak_mb: float

    def last(self, key):
        return next((said[key] for _, said in reversed(self.events) if said.get(key) is not None), None)

    def when(self, key, at_least=None):
        told = ((at, said[key]) for at, said in self.events if said.get(key) is not None)
        return next((at for at, figure in told if at_least is None or figure >= at_least), None)


def race(plant, solver, formulation, limit):
    one_core = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    run = watch(__name__, plant, solver, formulation, limit, kill_after=limit + _GRACE, **one_core)
    events = []
    for at, line in run.lines:
        if line.startswith("{"):
            events.append((at, json.loads(line)))
        elif said := {key: -1000 * float(m[1]) for key, form in _BONMIN.items() if (m := form.search(line))}:
            events.append((at, said))
    assert events, f"{solver} did not start on {plant}"
    return Race([(at - events[0][0], said) for at, said in events], run.peak_mb)


def _say(**event):
    print(json.dumps(event), flush=True)


def _ours(case, formulation, model, clock):
    from gdp_furnaces.jobs.stages.search import result_of
    from gdp_furnaces.problem import resolve
    from gdp_furnaces.solvers.method import Request
    from gdp_furnaces.solvers.methods import method_alone

    problem = resolve(case)
    found = method_alone(problem, formulation, model).solve(Request({}, GAP), clock)
    audited = found.profit_usd is None or result_of(case, problem, formulation, found, {}, clock).audit.passed
    _say(status=found.status if audited else "audit failed")


def _scip(path, clock):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParams({"limits/time": clock.remaining, "limits/gap": GAP})
    scip.attachEventHandlerCallback(
        lambda *_: _say(profit=1000 * scip.getSolObjVal(scip.getBestSol())),
        [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND],
    )
    scip.optimize()
    bound = scip.getDualbound()
    _say(bound=1000 * bound if abs(bound) < 1e19 else None, status=scip.getStatus())


def _bonmin(path, clock):
    import casadi

    problem = casadi.NlpBuilder()
    problem.import_nl(str(path))
    options = {"time_limit": clock.remaining, "allowable_fraction_gap": GAP, "bb_log_interval": 1}
    settings = {"bonmin": options, "discrete": problem.discrete, "expand": True}
    bonmin = casadi.nlpsol("bonmin", "bonmin", problem, settings)
    bonmin(x0=problem.x_init, lbx=problem.x_lb, ubx=problem.x_ub, lbg=problem.g_lb, ubg=problem.g_ub)
    _say(status=bonmin.stats()["return_status"].lower())


def main(name, solver, formulation, limit):
    from gdp_furnaces.jobs.export import nl_text
    from gdp_furnaces.model import formulations
    from gdp_furnaces.problem import resolve
    from gdp_furnaces.review.checking import check_case
    from gdp_furnaces.solvers.clock import Clock
    from tests.benchmarks.family import plant

    prepare_process()
    check_case(case := plant(name))
    _say(started=True)
    clock = Clock(float(limit), lambda step: _say(profit=step.profit_usd, bound=step.bound_usd))
    model = formulations.build(resolve(case), formulation, {})
    if solver == "ours":
        return _ours(case, formulation, model, clock)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.nl"
        path.write_text(nl_text(model), encoding="ascii")
        return {"SCIP": _scip, "Bonmin": _bonmin}[solver](path, clock)


if __name__ == "__main__":
    main(*sys.argv[1:])
