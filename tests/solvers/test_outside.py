"""Outside solvers. Small scripts stand in for the programs, and Pyomo's own interfaces read their files."""

import os
import signal
from functools import cache
from pathlib import Path

import pytest
from pyomo.common import Executable
from pyomo.core import Var
from pyomo.environ import Constraint, ConstraintList, Objective

from gdp_furnaces import InputError, NoPlanError, PlanningError, solve
from gdp_furnaces.model import formulations
from gdp_furnaces.model.extraction import read_schedule
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.solvers import outside
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import solve_at
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.outside_interfaces import call
from tests.plants import every_schedule, small_plant, with_settings

CASE = small_plant(1, 2, "free")
QUICK = {"formulation": "bigm", "verify": False, "advise": False}


@cache
def solved():
    model = formulations.build(resolve(CASE), "bigm", {})
    program = Program(model)
    return model, program, solve_at(model, program, {"H1": ()}, Clock())


def profit():
    return solved()[2].objective * KILO


def levels(kind):
    """The plan, under the names that Pyomo writes to this kind of file."""
    model, program, plan = solved()
    program.load(plan.x)
    symbols = model.solutions.symbol_map[model.write(f"model.{kind}")[1]].bySymbol
    return {name: v.value or 0.0 for name, v in symbols.items() if getattr(v, "ctype", None) is Var}


def search(name, clock=None):
    model, program, _ = solved()
    for variable in program.variables:  # so that only the solver's answer can put the plan back
        variable.set_value(0.5, skip_validation=True)
    clock = clock or Clock(500)
    with clock.catching_ctrl_c():
        return outside.solve_outside(model, program, name, clock, 0.001)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a script on the PATH. It finds the test's files in $HERE."""
    if os.name != "posix":
        pytest.skip("the stand-ins are sh scripts")
    names = []

    def script(name, text):
        (tmp_path / name).write_text(f"#!/bin/sh\nHERE='{tmp_path}'\n{text}\n")
        (tmp_path / name).chmod(0o755)
        names.append(name)
        Executable(name).rehash()

    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        patch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        patch.setattr("pyomo.solvers.plugins.solvers.GAMS.gdxcc_available", False)
        yield script
    for name in names:
        Executable(name).rehash()


def gams(install, solver_status, model_status, then=""):
    rows = [f"{name} {level} 0" for name, level in levels("gms").items()]
    Path("results.dat").write_text("\n".join(["header", *rows]))
    stats = dict.fromkeys(["NUMVAR", "NUMEQU", "NUMDVAR", "NUMNZ", "ETSOLVE"], 1)
    stats |= dict.fromkeys(["OBJVAL", "OBJEST"], profit() / KILO)
    stats |= {"SOLVESTAT": solver_status, "MODELSTAT": model_status}
    Path("resultsstat.dat").write_text("\n".join(["header", *(f"{k} {v}" for k, v in stats.items())]))
    copy = 'cd "${3#curdir=}"; cp model.gms "$HERE/given"; cp "$HERE"/results*.dat .'
    install("gams", f'[ "$1" = model.gms ] || exit 0\n{copy}\n{then}')


@pytest.mark.parametrize(
    ("solver_status", "model_status", "status", "has_plan"),
    [
        (1, 1, "heuristic stop", True),  # "optimal", from a solver that may be local
        (4, 8, "heuristic stop", True),
        (3, 8, "time limit", True),
        (8, 8, "interrupted", True),
        (13, 8, "search incomplete", True),  # a crash, which Pyomo calls optimal
        (1, 4, "heuristic stop", False),
        (1, 5, "heuristic stop", False),  # locally infeasible
        (2, 6, "heuristic stop", False),  # stopped early, which Pyomo calls infeasible
        (4, 9, "heuristic stop", False),
        (3, 14, "time limit", False),  # the levels are only those that it started from
    ],
)
def test_gams_is_believed_no_further_than_it_shows(install, solver_status, model_status, status, has_plan):
    gams(install, solver_status, model_status)
    found = search("gams")
    assert (found.status, found.bound_usd) == (status, None)
    assert found.profit_usd == (pytest.approx(profit()) if has_plan else None)


@pytest.mark.parametrize(
    ("solver_status", "model_status", "then", "words"),
    [
        (7, 11, "", "no licence"),
        (7, 14, "", "no licence"),
        (10, 13, "", "solverFailure"),
        (13, 6, "", "broke off"),
        (6, 14, "", "broke off"),
        (1, 1, "echo '**** The model exceeds the demo license limits' > output.lst; exit 7", "demo license"),
    ],
)
def test_a_failure_of_gams_is_not_blamed_on_the_plant(install, solver_status, model_status, then, words):
    gams(install, solver_status, model_status, then)
    with pytest.raises(PlanningError, match=words) as raised:
        search("gams")
    assert raised.value.exit_status == 1


def test_gams_gets_its_solver_and_limits_and_its_plan_is_audited(install):
    gams(install, 1, 8)
    result = solve(CASE, solver="gams:dicopt", time_limit=1e8, gap=0.01, **QUICK)
    assert (result.status, result.audit.passed) == ("heuristic stop", True)
    for line in ("option minlp=dicopt;", "option reslim = 10000000;", "option optcr = 0.01;"):
        assert line in Path("given").read_text()


def test_locally_infeasible_is_no_verdict_on_the_plant(install):
    gams(install, 1, 5)
    with pytest.raises(NoPlanError, match="no proof"):
        solve(CASE, solver="gams", **QUICK)


def baron(install, solver_status, model_status, above=0.0):
    plan = levels("bar")
    rows = [f"x {n} {level}" for n, level in enumerate(plan.values())]
    lines = ["*** ended ***", "", "", ">>> Objective value is: 1", "", "", *rows, "", ""]
    lines += ["The best solution found is:", "", "", *plan, ""]
    Path("plan").write_text("\n".join(lines if model_status in (1, 4) else lines[:1]) + "\n")
    bounds = f"{profit() / KILO} {profit() / KILO * (1 + above)}"
    Path("times").write_text(f"problem 1 1 1 1 {bounds} {solver_status} {model_status} 0 1 1 1 0.1 0.1\n")
    install(
        "baron",
        """named() { sed -n "s/^$1: *\\"\\(.*\\)\\";/\\1/p" "$HERE/given"; }
        cp "$1" "$HERE/given"; cp "$HERE/plan" "$(named ResName)"; cp "$HERE/times" "$(named TimName)" """,
    )


@pytest.mark.parametrize(
    ("solver_status", "model_status", "above", "status", "bounded"),
    [
        (1, 1, 0.0005, "proven", True),
        (1, 1, 0.1, "heuristic stop", True),
        (1, 1, -0.1, "heuristic stop", False),  # a bound below the plan
        (6, 4, 0.1, "interrupted", True),
    ],
)
def test_baron_keeps_its_plan_and_proves_only_a_closed_gap(
    install, solver_status, model_status, above, status, bounded
):
    baron(install, solver_status, model_status, above)
    found = search("baron")
    assert (found.status, found.profit_usd) == (status, pytest.approx(profit()))
    assert found.bound_usd == (pytest.approx(profit() * (1 + above)) if bounded else None)
    assert "EpsR: 0.001;" in Path("given").read_text()


@pytest.mark.parametrize(
    ("solver_status", "model_status", "status"),
    [(1, 2, "search closed"), (4, 5, "time limit"), (6, 5, "interrupted")],
)
def test_baron_with_no_plan(install, solver_status, model_status, status):
    baron(install, solver_status, model_status)
    found = search("baron")
    assert (found.status, found.profit_usd) == (status, None)


def ampl(install, name, code, with_plan=True, then=""):
    plan = list(levels("nl").values())
    sent = plan if with_plan else []
    lines = [f"{name}: its last words", "", "Options", 3, 1, 1, 0, 0, 0, len(plan), len(sent), *sent]
    Path("plan").write_text("\n".join(map(str, [*lines, f"objno 0 {code}\n"])))
    answer = '{ echo "$@"; cat ./*.opt; } > "$HERE/given" 2>&1; cp "$HERE/plan" "${1%.nl}.sol"'
    install(name, f'[ "$1" = -v ] && echo 1.0.0 && exit\n{answer}\n{then}')


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("./couenne", "\ntime_limit 10000000\nallowable_fraction_gap 0.001\n"),
        ("bonmin", "bonmin.time_limit=10000000 bonmin.allowable_fraction_gap=0.001"),
    ],
)
def test_an_ampl_program_gets_our_limits_alone_and_keeps_its_plan(install, name, limits):
    ampl(install, Path(name).name, 421)
    Path("ipopt.opt").write_text("max_iter 0")
    found = search(name, Clock())
    assert (found.status, found.profit_usd) == ("heuristic stop", pytest.approx(profit()))
    assert limits in Path("given").read_text()
    assert "max_iter" not in Path("given").read_text()


@pytest.mark.parametrize(("code", "with_plan"), [(220, True), (410, False)])
def test_an_ampl_program_with_no_plan_proves_nothing(install, code, with_plan):
    ampl(install, "couenne", code, with_plan)
    found = search("couenne")
    assert (found.status, found.profit_usd) == ("heuristic stop", None)


def test_an_ampl_program_that_fails_is_quoted(install):
    ampl(install, "bonmin", 500)
    with pytest.raises(PlanningError, match="bonmin: its last words"):
        search("bonmin")


@pytest.mark.parametrize("exit_status", [0, 130])
def test_ctrl_c_is_no_failure_and_keeps_what_the_program_wrote(install, monkeypatch, exit_status):
    def interrupted(*args, real=outside.call):
        signal.raise_signal(signal.SIGINT)
        return real(*args)

    monkeypatch.setattr(outside, "call", interrupted)
    ampl(install, "bonmin", 422, then=f"exit {exit_status}")
    found = search("bonmin")
    assert found.status == "interrupted"
    assert found.profit_usd == (None if exit_status else pytest.approx(profit()))


def test_a_program_that_cannot_be_told_the_limit_is_refused(install):
    ampl(install, "unheard_of", 0)
    with pytest.raises(InputError, match="cannot be told the time limit"):
        solve(CASE, solver="unheard_of")


@pytest.mark.parametrize(
    ("name", "cure"),
    [
        ("mindtpy", "--method oa"),
        ("mindtpy.goa", "--method oa"),
        ("gdpopt.loa", "--method oa"),
        ("cyipopt", "no binaries"),
        ("baron", "minlp.com"),
        ("no_such_solver", "Check the name"),
    ],
)
def test_a_solver_that_cannot_be_used_is_refused_with_a_cure(name, cure, capfd):
    with pytest.raises(InputError, match=cure):
        solve(CASE, solver=name)
    assert capfd.readouterr() == ("", "")


def test_scip_keeps_its_plan_at_a_time_limit_and_gives_a_true_bound(monkeypatch):
    def hurried(name, real=outside.find_solver):
        solver = real(name)
        usual = solver.solve
        # The time is up at its first plan, however slow the machine.
        more = {"limits/softtime": 0, "propagating/obbt/freq": -1}
        solver.solve = lambda model, options, **rest: usual(model, options=options | more, **rest)
        return solver

    monkeypatch.setattr(outside, "find_solver", hurried)
    case, quick = small_plant(1, 3, "free"), {"verify": False, "advise": False}
    ours = solve(case, **quick)
    result = solve(case, formulation="hull", solver="scip", **quick)
    assert result.status == "time limit"
    assert result.audit.passed
    assert result.profit_usd <= ours.profit_usd * (1 + 1e-6) <= result.search_bound_usd * (1 + 1e-5)


@pytest.mark.parametrize("formulation", ["bigm", "hull"])
def test_scip_admits_exactly_the_schedules_with_equal_peaks(formulation):
    """Its interface would misread the range of eqs. 21-22, and so refuse some schedules and admit others."""
    case = with_settings(small_plant(1, 7), peak_tolerance=0.0003)
    model = formulations.build(resolve(case), formulation, {})
    outside.OutsideSolver(model, "scip")
    for row in model.component_data_objects(Constraint, active=True):
        if row.body.polynomial_degree() not in (0, 1):
            row.deactivate()
    model.profit.deactivate()
    model.any_plan = Objective(expr=model.first_cleanup["H1"])
    model.not_again, admitted = ConstraintList(), []
    while len((answer := call(outside.find_solver("scip"), "scip", model, 30, 1.0)).solution):
        model.solutions.load_from(answer)
        admitted.append(read_schedule(model))
        model.not_again.add(sum(model.cleanup_starts["H1", week] for week in admitted[-1]["H1"]) <= 1)
    assert admitted and sorted(admitted, key=str) == sorted(every_schedule(case), key=str)
