"""Finding an outside solver, and calling it through Pyomo so that it stops itself and keeps its plan."""

import logging
import math
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.environ import ConcreteModel, SolverFactory, TerminationCondition
from pyomo.opt.solver import SystemCallSolver

from gdp_furnaces.errors import InputError
from gdp_furnaces.files import user_path

# Pyomo's interfaces that suit a nonlinear model, where the plain name has another.
_INTERFACES = {"scip": ("scip_direct", "scip"), "gurobi": ("gurobi_direct_minlp",)}
_HOW_TO_GET = {
    "scip": "Install it with: pip install pyscipopt",
    "gurobi": "Install it with: pip install gurobipy. It needs version 12 or later, and a licence.",
    "gams": "Install GAMS from gams.com, with a licence, and put its folder on the PATH.",
    "baron": "Install BARON from minlp.com, with a licence, and put it on the PATH.",
}
_ALGORITHMS = ("mindtpy", "gdpopt", "multistart", "trustregion", "mpec")
_CONTINUOUS = ("cyipopt", "scipy")
# Each program's names for the time limit and the gap. Pyomo's own limit kills a program, plan and all.
_LIMIT_NAMES = {
    "baron": ("MaxTime", "EpsR"),
    "scip": ("limits/time", "limits/gap"),
    "ipopt": ("max_cpu_time",),
    "bonmin": ("bonmin.time_limit", "bonmin.allowable_fraction_gap"),
    "couenne": ("time_limit", "allowable_fraction_gap"),
}
_BY_PATH_TOO = ("bonmin", "couenne")  # Pyomo takes any path for an AMPL program, as these are


def family(name: str) -> str:
    """Of `scip_direct`, `gams:dicopt`, `mindtpy.oa` or a program's path."""
    return re.split(r"[_.:-]", Path(name).name.lower().lstrip("_"))[0]


def find_solver(name: str) -> Any:
    kind = family(name)
    if kind in _ALGORITHMS:
        raise InputError(
            f'"{name}" is an algorithm that needs solvers and settings of its own, which --solver cannot '
            "give it. For outer approximation, use --method oa without --solver."
        )
    if kind in _CONTINUOUS:
        raise InputError(f'"{name}" cannot choose decokes: it takes no binaries. Leave out --solver.')
    for interface in _INTERFACES.get(name, (str(user_path(name)) if name.startswith("~") else name,)):
        with LoggingIntercept(module="pyomo", level=logging.WARNING):  # it logs a traceback for a bad name
            solver = SolverFactory(interface)
            if not solver.available(exception_flag=False):
                continue
        if isinstance(solver, SystemCallSolver) and name not in _LIMIT_NAMES and kind not in _BY_PATH_TOO:
            raise InputError(
                f'"{name}" cannot be told the time limit, so it would be killed there and lose its plan. '
                f"Choose from gams, gurobi, {', '.join(_LIMIT_NAMES)}, or run it on a file from `export`."
            )
        return solver
    cure = _HOW_TO_GET.get(kind, "Check the name against Pyomo's, and put the program on the PATH.")
    raise InputError(
        f'The solver "{name}" is not available. {cure}', "Without --solver, nothing more is needed."
    )


def call(solver: Any, name: str, model: ConcreteModel, seconds: float, gap: float) -> Any:
    """Pyomo's results, not yet loaded."""
    kind, whole = family(name), math.ceil(min(seconds, 1e7))
    settings: dict[str, Any] = {"load_solutions": False}
    if isinstance(solver, LegacySolverWrapper):
        if "rel_gap" in solver.config:
            solver.config.rel_gap = gap
        quiet = {"display/verblevel": 0} if kind == "scip" else {}  # capturing a long log can hang
        return solver.solve(model, timelimit=whole, options=quiet, **settings)
    if kind == "gams":
        lines = [f"option reslim = {whole};", f"option optcr = {gap};"]
        return solver.solve(model, add_options=lines, **settings)
    if kind not in _LIMIT_NAMES:
        return solver.solve(model, timelimit=whole, **settings)
    limits = dict(zip(_LIMIT_NAMES[kind], (whole, gap), strict=False))
    with TemporaryDirectory() as folder:
        if kind == "baron":
            _read_plan_after_ctrl_c(solver)
        elif kind != "scip":  # these read any option file in the working folder
            _run_in(solver, folder)
        if kind == "couenne":  # it settles its limits before it reads its command line
            Path(folder, "couenne.opt").write_text("".join(f"{key} {n}\n" for key, n in limits.items()))
            limits = {}
        return solver.solve(model, options=limits, **settings)


def _run_in(solver: Any, folder: str) -> None:
    usual = solver.create_command_line

    def command_line(*args: Any) -> Any:
        command = usual(*args)
        command.cwd = folder
        return command

    solver.create_command_line = command_line


def _read_plan_after_ctrl_c(baron: Any) -> None:
    """BARON writes its plan when interrupted (status 6), but Pyomo reads it only at a limit (status 4)."""
    usual = baron.process_soln_file

    def read(results: Any) -> None:
        times, plan = Path(baron._tim_file), Path(baron._soln_file)
        words = times.read_text().split() if times.exists() and plan.exists() else []
        # Pyomo would look for this line for ever.
        rescue = words[7:8] == ["6"] and b"The best solution found is" in plan.read_bytes()
        if rescue:
            times.write_text(" ".join([*words[:7], "4", *words[8:]]))
        usual(results)
        if rescue:
            results.solver.termination_condition = TerminationCondition.userInterrupt

    baron.process_soln_file = read
