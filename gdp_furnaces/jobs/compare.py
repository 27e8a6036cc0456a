"""The formulations side by side, each alone in a process, under the same limits."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from gdp_furnaces import options
from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import InfeasibleError, InputError, NoPlanError, PlanningError
from gdp_furnaces.jobs.processes import Processes, gather, outcome
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.search import result_of
from gdp_furnaces.jobs.study import Job, relaxation, study_jobs, study_of
from gdp_furnaces.model import formulations as models
from gdp_furnaces.model.extension import keeps_extension
from gdp_furnaces.model.paper.big_m import big_ms, too_small
from gdp_furnaces.model.paper.tightening import without_bm5
from gdp_furnaces.model.sizes import big_m_table, size
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.data import Extension
from gdp_furnaces.problem.schedules.rules import move_cost_usd
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.checks import same_profit
from gdp_furnaces.results.comparison import WITHOUT_BM5, Bm5, Comparison, Trial
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import check_case, warnings_of
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import (
    best_method,
    for_side_questions,
    method_alone,
    search_can_see_extension,
)
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.transfer import Decisions, solve_with
from gdp_furnaces.startup import one_thread

_SLOWEST_FIRST = ("paper", "hull", "mbigm", "bigm", "calendar")
_UNSEEN = "Its search cannot keep what `extend` added. `solve` would turn to hull for that."


@one_thread()
def compare(
    case: Case,
    *,
    formulations: Iterable[str] = options.COMPARED,
    relaxations_only: bool = False,
    study: bool = False,
    extend: Extension | None = None,
    time_limit: float = options.TIME_LIMIT,
    progress: Callable[[Trial], None] | None = None,
    input_warnings: tuple[str, ...] | None = None,
) -> Comparison:
    """Solve each formulation alone, and return them side by side.

    `time_limit` is for each formulation, in seconds. One that fails has a `problem`; the rest go on.
    `study` adds `mbigm`, the models between the formulations, and a plain branch and bound on three of them.
    `extend` adds constraints to every model, as in `solve`. Each formulation is then also solved at the best
    schedule that any of them found, which tells the effect of the formulation from that of its algorithm.
    """
    names = list(dict.fromkeys([formulations] if isinstance(formulations, str) else formulations))
    check_case(case)
    if not names:
        raise InputError(f"No formulation is named. Choose from {', '.join(options.FORMULATIONS)}.")
    options.check_formulations(names, case if len(names) == 1 else None)
    options.check_limits(time_limit)
    options.check_extend(extend)
    if study and extend:
        raise InputError("The study is of the package's own models. Leave out either `study` or `extend`.")
    resolved = replace(resolve(case), extension=extend)
    check_workable(resolved, {})
    if study and "mbigm" not in names:
        names.insert(names.index("bigm") if "bigm" in names else len(names), "mbigm")
    trials = {name: Trial(name, problem=options.CYCLIC_ONLY) for name in names}
    covered = [n for n in _SLOWEST_FIRST if n in names and (n != "paper" or case.settings.policy == "cyclic")]
    beside_bigm = "paper" in covered and (study or "bigm" in covered or "mbigm" in covered)

    work: dict[str, Job] = {
        n: partial(run_trial, case, n, relaxations_only, time_limit, extend) for n in covered
    }
    if beside_bigm:
        work[WITHOUT_BM5] = partial(relaxation, partial(without_bm5, resolved), time_limit)
    if study:
        work |= {n: job for n, job in study_jobs(case, relaxations_only, time_limit).items() if n not in work}
    found: dict[str, Any] = {}
    plans: dict[str, Decisions | None] = {}
    warnings = [*warnings_of(case, input_warnings), *(too_small(resolved) if "paper" in covered else ())]

    def finished(name: str, job: Future) -> None:
        found[name], problem = outcome(job)
        if name in trials:
            trials[name], plans[name] = found[name] or (Trial(name, problem=problem), None)
            found[name] = trials[name].relaxation_usd
        elif problem:
            warnings.append(f"No figure for {name}. {problem}")
        if progress and (study or name in trials):
            progress(trials.get(name) or Trial(name, problem=problem))

    def priced(name: str, job: Future) -> None:
        profit, problem = outcome(job)
        trials[name] = replace(trials[name], profit_at_best_usd=profit)
        if profit is None:
            warnings.append(f"No profit for {name} at the best schedule. {problem}")

    watch = Clock()
    with watch.catching_ctrl_c():
        _run(work, finished, here=bool(extend))  # a worker may be unable to import the caller's function
        if (best := _best(trials)) and (plan := plans[best.formulation]) and not watch.interrupted:
            trials |= {name: _if_at_best(trial, best) for name, trial in trials.items()}
            built = (name for name in covered if trials[name].size or trials[name].result)
            left = [name for name in built if trials[name].profit_at_best_usd is None]
            work = {name: partial(_profit_at, case, name, plan, time_limit, extend) for name in left}
            _run(work, priced, here=True)  # each is one NLP, which takes less time than starting a process
    return Comparison(
        case,
        trials,
        time_limit,
        relaxations_only,
        tuple(warnings),
        Bm5(big_ms(resolved)["BM5 ethylene"], found[WITHOUT_BM5]) if beside_bigm else None,
        study_of(case, relaxations_only, found) if study else None,
    )


def _best(trials: dict[str, Trial]) -> Result | None:
    """Return the most profitable of the plans that passed their audit."""
    results = (trial.result for trial in trials.values() if trial.result and trial.result.audit.passed)
    return max(results, key=lambda result: result.profit_usd, default=None)


def _if_at_best(trial: Trial, best: Result) -> Trial:
    """Give a trial its profit at the best schedule, if it reached that plan by itself."""
    own = trial.result
    if own and own.schedule == best.schedule and same_profit(own.profit_usd, best.profit_usd):
        return replace(trial, profit_at_best_usd=own.profit_usd)
    return trial


def _run(work: dict[str, Job], finished: Callable[[str, Future], None], here: bool) -> None:
    """Do the jobs side by side, or else `here` in turn."""
    if not here:
        with Processes() as processes:
            gather({name: processes.submit(job) for name, job in work.items()}, finished)
        return
    for name, job in work.items():
        done: Future = Future()
        try:
            done.set_result(job())
        except PlanningError as error:
            done.set_exception(error)
        finished(name, done)


def _profit_at(case: Case, name: str, plan: Decisions, time_limit: float, extend: Extension | None) -> float:
    """Return what a formulation earns with the decokes of another's plan."""
    clock, problem = Clock(time_limit), replace(resolve(case), extension=extend)
    with clock.enforced():
        if name == "calendar":
            method = for_side_questions(problem, best_method(problem))
            profit = method.solve(Request(plan.schedule, options.GAP), clock).profit_usd
        else:
            model = models.build(problem, name, {})
            solution = solve_with(model, Program(model), plan, clock)
            profit = solution.objective * KILO if solution.solved else None
    if profit is None:
        raise NoPlanError(f"It found no plan there ({clock.stop})." if clock.stop else "It has none there.")
    return profit + move_cost_usd(problem, plan.schedule)


def run_trial(
    case: Case, name: str, relaxation_only: bool, time_limit: float, extend: Extension | None = None
) -> tuple[Trial, Decisions | None]:
    """Build one formulation, measure it, and solve its relaxation and then the model itself."""
    clock, resolved = Clock(time_limit), replace(resolve(case), extension=extend)
    trial, model = Trial(name, build_seconds=0.0), None
    try:
        with clock.enforced():
            if name == "calendar" and not search_can_see_extension(resolved):
                raise InputError(_UNSEEN)
            # Where schedules cannot be listed, column generation stands for `calendar`, with no such model.
            if name != "calendar" or resolved.listable:
                model = models.write(resolved, name, {})
                disjunctive = name == "calendar" and resolved.cyclic
                written = size(models.write(resolved, name, {}, disjunctive) if disjunctive else model)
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
                return replace(trial, problem=problem, infeasible=relaxed.outcome == "infeasible"), None
            found = method.solve(Request({}, options.GAP), clock)
            if found.load and not keeps_extension(found.load()):
                raise InputError(_UNSEEN)
            result = result_of(case, resolved, name, found, {}, clock)
            result = replace(result, method="auto" if name == "calendar" else "oa")
            plan = Decisions.held_by(found.load(), resolved) if found.load else None
            return replace(trial, result=result), plan
    except PlanningError as error:
        return replace(
            trial, problem=" ".join(error.problems), infeasible=isinstance(error, InfeasibleError)
        ), None
