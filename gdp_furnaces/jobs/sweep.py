"""The workbook's scenarios, side by side."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import nullcontext

from gdp_furnaces import options
from gdp_furnaces.case.data import Case
from gdp_furnaces.case.scenarios.changes import apply_scenario, scenario_names
from gdp_furnaces.case.scenarios.words import changes_in_words
from gdp_furnaces.errors import InfeasibleError, InputError
from gdp_furnaces.jobs.processes import Processes, gather, outcome
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.results.solution import Result
from gdp_furnaces.results.sweep import Outcome, Sweep
from gdp_furnaces.review.checking import check_case

BASE = "Base"


def sweep(
    case: Case,
    *,
    executor: Executor | None = None,
    time_limit: float = options.TIME_LIMIT,
    gap: float = options.GAP,
    progress: Callable[[Outcome], None] | None = None,
) -> Sweep:
    """The case as it stands, and each of its scenarios. One that fails has a `problem`; the rest go on.

    By default each runs in a process of its own. `time_limit` is for each scenario, in seconds.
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

    def finished(name: str, job: Future) -> None:
        result, problem = outcome(job)
        infeasible = not job.cancelled() and isinstance(job.exception(), InfeasibleError)
        outcomes[name] = Outcome(name, changes[name], result, problem, infeasible)
        if progress:
            progress(outcomes[name])

    with nullcontext(executor) if executor else Processes() as pool:
        gather({name: pool.submit(solve_scenario, case, name, time_limit, gap) for name in changes}, finished)
    return Sweep(case, outcomes)


def solve_scenario(case: Case, name: str, time_limit: float, gap: float) -> Result:
    changed = case if name == BASE else apply_scenario(case, name)
    return solve(changed, time_limit=time_limit, gap=gap, verify=False, advise=False)
