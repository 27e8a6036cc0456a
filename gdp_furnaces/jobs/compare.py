"""The formulations side by side, each alone in a process, under the same limits."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from gdp_furnaces import options
from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import InfeasibleError, InputError, PlanningError
from gdp_furnaces.jobs.processes import Processes, gather, outcome
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.search import result_of
from gdp_furnaces.jobs.study import Job, relaxation, study_jobs, study_of
from gdp_furnaces.model import formulations as models
from gdp_furnaces.model.paper.big_m import big_ms, too_small
from gdp_furnaces.model.paper.tightening import without_bm5
from gdp_furnaces.model.sizes import big_m_table, size
from gdp_furnaces.problem import resolve
from gdp_furnaces.results.comparison import WITHOUT_BM5, Bm5, Comparison, Trial
from gdp_furnaces.review.checking import check_case, warnings_of
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import method_alone
from gdp_furnaces.startup import one_thread

_SLOWEST_FIRST = ("paper", "hull", "mbigm", "bigm", "calendar")


@one_thread()
def compare(
    case: Case,
    *,
    formulations: Iterable[str] = options.COMPARED,
    relaxations_only: bool = False,
    study: bool = False,
    time_limit: float = options.TIME_LIMIT,
    progress: Callable[[Trial], None] | None = None,
    input_warnings: tuple[str, ...] | None = None,
) -> Comparison:
    """Solve each formulation alone, and return them side by side.

    `time_limit` is for each formulation, in seconds. One that fails has a `problem`; the rest go on.
    `study` adds `mbigm`, the models between the formulations, and a plain branch and bound on three of them.
    """
    names = list(dict.fromkeys([formulations] if isinstance(formulations, str) else formulations))
    check_case(case)
    if not names:
        raise InputError(f"No formulation is named. Choose from {', '.join(options.FORMULATIONS)}.")
    options.check_formulations(names, case if len(names) == 1 else None)
    options.check_limits(time_limit)
    resolved = resolve(case)
    check_workable(resolved, {})
    if study and "mbigm" not in names:
        names.insert(names.index("bigm") if "bigm" in names else len(names), "mbigm")
    trials = {name: Trial(name, problem=options.CYCLIC_ONLY) for name in names}
    covered = [n for n in _SLOWEST_FIRST if n in names and (n != "paper" or case.settings.policy == "cyclic")]
    beside_bigm = "paper" in covered and (study or "bigm" in covered or "mbigm" in covered)

    work: dict[str, Job] = {n: partial(run_trial, case, n, relaxations_only, time_limit) for n in covered}
    if beside_bigm:
        work[WITHOUT_BM5] = partial(relaxation, partial(without_bm5, resolved), time_limit)
    if study:
        work |= {n: job for n, job in study_jobs(case, relaxations_only, time_limit).items() if n not in work}
    found: dict[str, Any] = {}
    warnings = [*warnings_of(case, input_warnings), *(too_small(resolved) if "paper" in covered else ())]

    def finished(name: str, job: Future) -> None:
        found[name], problem = outcome(job)
        if name in trials:
            trials[name] = found[name] or Trial(name, problem=problem)
            found[name] = trials[name].relaxation_usd
        elif problem:
            warnings.append(f"No figure for {name}. {problem}")
        if progress and (study or name in trials):
            progress(trials.get(name) or Trial(name, problem=problem))

    with Processes() as processes:
        gather({name: processes.submit(job) for name, job in work.items()}, finished)
    return Comparison(
        case,
        trials,
        time_limit,
        relaxations_only,
        tuple(warnings),
        Bm5(big_ms(resolved)["BM5 ethylene"], found[WITHOUT_BM5]) if beside_bigm else None,
        study_of(case, relaxations_only, found) if study else None,
    )


def run_trial(case: Case, name: str, relaxation_only: bool, time_limit: float) -> Trial:
    """Build one formulation, measure it, and solve its relaxation and then the model itself."""
    clock, resolved = Clock(time_limit), resolve(case)
    trial, model = Trial(name, build_seconds=0.0), None
    try:
        with clock.enforced():
            if (
                name != "calendar" or resolved.listable
            ):  # or else column generation stands for it, with no such model
                model = models.write(resolved, name, {})
                written = size(model)
                models.reformulate(model, name)
                trial = Trial(
                    name, written, size(model), clock.seconds, big_m=big_m_table(model, resolved, name)
                )

            method, began = method_alone(resolved, name, model), clock.seconds
            relaxed = method.relax(clock)
            if relaxed.running is not None:
                furnaces = [furnace.name for furnace in case.furnaces]
                trial = replace(
                    trial,
                    relaxation_usd=relaxed.profit_usd,
                    relaxation_seconds=clock.seconds - began,
                    relaxed_shutdown=pd.DataFrame(1 - relaxed.running, furnaces, list(case.steps)).clip(0, 1),
                )
            if relaxation_only:
                why = clock.stop or relaxed.outcome
                problem = None if relaxed.outcome == "solved" else f"The relaxation was not solved: {why}."
                return replace(trial, problem=problem, infeasible=relaxed.outcome == "infeasible")
            found = method.solve(Request({}, options.GAP), clock)
            return replace(trial, result=result_of(case, resolved, name, found, {}, clock))
    except PlanningError as error:
        return replace(trial, problem=" ".join(error.problems), infeasible=isinstance(error, InfeasibleError))
