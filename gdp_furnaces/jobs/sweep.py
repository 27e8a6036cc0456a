"""The workbook's scenarios, side by side."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import nullcontext
from typing import Any

from gdp_furnaces import options
from gdp_furnaces.case.data import Case
from gdp_furnaces.case.scenarios.changes import scenario_names
from gdp_furnaces.case.scenarios.words import changes_in_words
from gdp_furnaces.errors import InfeasibleError, InputError
from gdp_furnaces.jobs.processes import Processes, gather, outcome
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.jobs.what_if import Answer, bettered, what_if
from gdp_furnaces.results.sweep import Outcome, Sweep
from gdp_furnaces.review.checking import check_case
from gdp_furnaces.solvers.clock import Clock

BASE = "Base"


def sweep(
    case: Case,
    *,
    executor: Executor | None = None,
    time_limit: float = options.TIME_LIMIT,
    gap: float = options.GAP,
    progress: Callable[[Outcome], None] | None = None,
) -> Sweep:
    """Solve the case as it stands, and then each of its scenarios from that base plan.

    A scenario that fails has a `problem`, and the rest go on. By default each runs in a process of its own.
    `time_limit` is for each scenario, in seconds.
    """
    check_case(case)
    options.check_limits(time_limit, gap)
    if not case.scenarios:
        raise InputError(
            "The Scenarios sheet is empty. Give each change a line there, with a scenario's name."
        )
    if BASE in scenario_names(case):
        raise InputError(
            f'Scenarios sheet: "{BASE}" stands for the workbook as it is. Give that scenario another name.'
        )
    changes = {BASE: ()} | {name: changes_in_words(case, name) for name in scenario_names(case)}
    outcomes = {name: Outcome(name, lines) for name, lines in changes.items()}

    answers: dict[str, Answer] = {}

    def finished(name: str, job: Future) -> None:
        answer, problem = outcome(job)
        if answer:
            answers[name] = answer
            kept = {"kept_usd": answer.kept_usd, "why_not_kept": answer.why_not_kept}
            outcomes[name] = Outcome(name, changes[name], answer.result, **kept)
        else:
            infeasible = not job.cancelled() and isinstance(job.exception(), InfeasibleError)
            outcomes[name] = Outcome(name, changes[name], None, problem, infeasible)

    def first_finished(name: str, job: Future) -> None:
        finished(name, job)
        if progress:
            progress(outcomes[name])

    clock = Clock()
    with nullcontext(executor) if executor else Processes() as pool, clock.catching_ctrl_c():

        def submit(*job: Any) -> Future:
            """Start a job, unless Ctrl-C was pressed."""
            future = Future() if clock.interrupted else pool.submit(*job)
            if clock.interrupted:
                future.cancel()
            return future

        gather({BASE: submit(_solve_base, case, time_limit, gap)}, first_finished)
        base = outcomes[BASE].result
        base = base if base and base.audit.passed else None
        names = scenario_names(case)
        gather({name: submit(what_if, case, name, base, time_limit, gap) for name in names}, first_finished)

        tried = [answer.in_base for answer in answers.values() if answer.in_base]
        if base and not clock.interrupted and (better := bettered(base, tried)) is not base:
            # The scenarios are measured from the base plan, so they must keep the new one too.
            first_round = dict(outcomes)
            outcomes[BASE] = Outcome(BASE, (), better)
            again = (name for name in names if name in answers)
            jobs = {n: submit(what_if, case, n, better, time_limit, gap, answers[n].result) for n in again}
            gather(jobs, finished)
            outcomes = first_round if clock.interrupted else outcomes
    return Sweep(case, outcomes)


def _solve_base(case: Case, time_limit: float, gap: float) -> Answer:
    return Answer(solve(case, time_limit=time_limit, gap=gap, verify=False, advise=False), None, None)
