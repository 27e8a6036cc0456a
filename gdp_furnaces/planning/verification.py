"""A plan against the paper's own formulation."""

import gc
import time
from concurrent.futures import Future
from types import TracebackType

import numpy as np
import pandas as pd
from pyomo.core import ConcreteModel, value

from gdp_furnaces.case.data import Case
from gdp_furnaces.model import formulations
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.model.paper.big_m import too_small
from gdp_furnaces.model.paper.levels import put_plan
from gdp_furnaces.model.paper.rows import numbered
from gdp_furnaces.model.units import KILO
from gdp_furnaces.plan import Plan
from gdp_furnaces.planning.processes import Processes, outcome
from gdp_furnaces.results import AUDIT_TOLERANCE, Verification
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.program import Program
from gdp_furnaces.solvers.single import solve_at, solve_relaxation

_RELAXED = ("paper", "bigm", "hull")
_SECONDS = 120.0  # for each process
_WORTH_A_PROCESS = 60  # furnace-weeks

Relaxations = tuple[dict[str, float | None], str]  # by formulation; and why any is missing


def check_equations(paper: ConcreteModel, case: Case, plan: Plan) -> pd.DataFrame:
    """Residuals are in the model's units: kt, TJ, bar, weeks and roughness x 1,000."""
    put_plan(paper, case, plan)
    families: dict[int, list] = {}
    for number, rows, meaning in numbered(paper):
        families.setdefault(number, []).append((rows, meaning))
    table = []
    for number, family in sorted(families.items()):
        rows = [row for component, _ in family for row in component.values()]
        residuals = np.array([_residual(row) for row in rows] or [0.0])
        worst = int(np.argmax(residuals))  # NaN counts as the worst
        # The part named by its number alone, if there is one, gives the meaning.
        meaning = min(family, key=lambda part: len(part[0].local_name))[1]
        table.append(
            {
                "equation": number,
                "meaning": meaning,
                "rows": len(rows),
                "worst_residual": residuals[worst],
                "where": _where(rows[worst]) if residuals[worst] else "",
                "passed": bool(residuals[worst] <= AUDIT_TOLERANCE),
            }
        )
    return pd.DataFrame(table)


def _residual(row: ConcreteModel) -> float:
    low, body, high = row.to_bounded_expression(evaluate_bounds=True)
    try:
        level = float(value(body))
    except (ValueError, ArithmeticError, TypeError):  # a plan outside a correlation's domain
        return np.nan
    return float(
        np.max([0.0, -np.inf if low is None else low - level, -np.inf if high is None else level - high])
    )


def _where(row: ConcreteModel) -> str:
    index = row.index() if isinstance(row.index(), tuple) else (row.index(),)
    *names, last = index
    return ", ".join([*map(str, names), f"week {last}" if isinstance(last, int) else last])


def relaxations(case: Case, clock: Clock | None = None) -> Relaxations:
    """Of the whole problem, with no cleanup fixed."""
    clock = clock or Clock(_SECONDS)
    bounds: dict[str, float | None] = dict.fromkeys(_RELAXED)
    for name in _RELAXED:
        if not clock.stop:
            relaxed = solve_relaxation(Program(formulations.build(case, name, {})), clock)
            gc.collect()  # a model is full of cycles, and would stay in memory beside the next
            bounds[name] = relaxed.objective * KILO if relaxed.solved else None
    return bounds, clock.stop or "Ipopt did not converge"


class Verifier:
    """Entering starts the slow relaxations in a second process, so that they run beside the search."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._processes = Processes(1)
        self._beside: Future | None = None

    def __enter__(self) -> "Verifier":
        if len(self._case.furnaces) * self._case.horizon >= _WORTH_A_PROCESS:
            self._beside = self._processes.submit(relaxations, self._case)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._processes.__exit__()

    def verify(self, plan: Plan, interrupted: bool) -> Verification:
        case, clock = self._case, Clock(_SECONDS)
        clock.interrupted = interrupted
        notes = list(too_small(case))
        with clock.catching_ctrl_c():
            paper = formulations.build(case, "paper", {})
            program = Program(paper)  # before the plan is put in, so that its start is neutral
            equations = check_equations(paper, case, plan)
            alone = solve_at(paper, program, plan.schedule, clock)
            paper_plan = None
            if alone.solved:
                program.load(alone.x)
                paper_plan = read_plan(paper, case)
            else:
                notes.append(
                    f"The paper's formulation was not solved at this schedule: {clock.stop or alone.outcome}."
                )
            bounds, why = self._relaxations(clock)
        if missing := [name for name, bound in bounds.items() if bound is None]:
            notes.append(f"No relaxation bound for {', '.join(missing)}: {why}.")
        return Verification(equations, paper_plan, bounds, tuple(notes))

    def _relaxations(self, clock: Clock) -> Relaxations:
        if self._beside is None:
            return relaxations(self._case, clock)
        while not (self._beside.done() or clock.stop):
            time.sleep(0.02)
        found, why = outcome(self._beside) if self._beside.done() else (None, clock.stop)
        return found or (dict.fromkeys(_RELAXED), str(why))
