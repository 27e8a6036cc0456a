"""Keeps the frozen days and the notice days, and eases them for just the furnaces that a limit forces.

A furnace's hold is eased in steps: first its frozen days go, and then its notice shrinks a day at a time.
Each furnace gets the firmest hold that leaves a plan. The eased holds are written into the case as that
furnace's own, so that the audit checks them and the report's inputs show them.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.case.holds import Hold, hold_of, is_held, unheld, with_hold
from gdp_furnaces.errors import InfeasibleError, NoPlanError
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.problem.schedules.free import Runs
from gdp_furnaces.results.solution import Result
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import best_method


def solve_with_notice(case: Case, fixed: Schedule, planned: Callable[[Case], Result], clock: Clock) -> Result:
    """Return what `planned` makes of the case, once the holds that cannot be kept are eased."""
    if not is_held(case):
        return planned(case)
    problem, eased = resolve(case), case
    for name in (f.name for f in problem.furnaces if not _can_keep_hold(problem, fixed, f.name)):
        eased = _firmest(eased, name, partial(_suits_furnace, fixed, name))
    try:
        result = planned(eased)
    except (InfeasibleError, NoPlanError):
        if clock.stop or not is_held(eased):
            raise
        result = planned(_eased_for_the_plant(eased, fixed, clock))
    forced = tuple(_forced(case, problem, result))
    return replace(result, forced=forced, warnings=(*forced, *result.warnings))


def _firmest(case: Case, name: str, suits: Callable[[Case], bool], hold: Hold | None = None) -> Case:
    """Return the case with the firmest hold on a furnace that suits, up to `hold`, or else with none."""
    hold = hold or hold_of(case, name)
    shorter = (Hold(0, days) for days in range(hold.notice_days, -1, -case.step_days))
    ladder = list(dict.fromkeys([hold, *shorter, Hold(0, 0)]))

    @cache
    def works(each: Hold) -> bool:
        return suits(with_hold(case, name, each))

    # Most furnaces keep their whole hold, so that is tried before the bisection.
    place = 0 if works(hold) else bisect_left(ladder, True, hi=len(ladder) - 1, key=works)
    return with_hold(case, name, ladder[place])


def _suits_furnace(fixed: Schedule, name: str, case: Case) -> bool:
    return _can_keep_hold(resolve(case), fixed, name)


def _can_keep_hold(problem: Problem, fixed: Schedule, name: str) -> bool:
    """Return whether a furnace's own rules let it get past its frozen days and its notice days."""
    furnace = problem.furnace(name)
    if name in fixed:
        return not rules.broken_rules(problem, furnace, fixed[name])
    runs, first_free = Runs(problem, furnace), _first_free(furnace)

    @cache
    def gets_past(previous: int) -> bool:
        ends = (run.decokes for run in runs.allowed_after(previous))
        return any(not end or runs.earliest_decoke(end[0]) >= first_free or gets_past(end[0]) for end in ends)

    return first_free == 1 or gets_past(0)


def _first_free(furnace: ResolvedFurnace) -> int:
    given = furnace.commitments
    return max([*given.frozen, *given.too_soon], default=0) + 1


def _eased_for_the_plant(case: Case, fixed: Schedule, clock: Clock) -> Case:
    """Lift every hold, and put each back as firmly as a plan can still be found.

    The furnaces that can run longest get theirs back first, so that those which are due are the ones freed.
    """
    eased = unheld(case)
    witness = _any_schedule(eased, fixed, clock)

    def has_a_plan(trial: Case) -> bool:
        nonlocal witness
        if witness and not rules.broken_schedule(resolve(trial), witness):
            return True
        found = _any_schedule(trial, fixed, clock)
        witness = found or witness
        return found is not None

    furnaces = resolve(case).furnaces if witness else ()
    for furnace in sorted(furnaces, key=lambda each: -each.steps_left(each.opening)):
        eased = _firmest(eased, furnace.name, has_a_plan, hold_of(case, furnace.name))
    for name in (each.name for each in case.furnaces):  # a hold that came back whole is the user's again
        case = with_hold(case, name, hold_of(eased, name))
    return case


def _any_schedule(case: Case, fixed: Schedule, outer: Clock) -> Schedule | None:
    """Return the schedule of the first plan that the search finds, in at most half of the time left."""
    problem, clock = resolve(case), Clock(outer.remaining / 2)
    try:
        with clock.enforced():
            check_workable(problem, fixed)
            found = best_method(problem).solve(Request(fixed, gap=1.0), clock)
    except (InfeasibleError, NoPlanError):
        return None
    return max(found.solved, key=lambda pair: pair[0])[1] if found.solved else None


def _forced(case: Case, problem: Problem, result: Result) -> Iterator[str]:
    """Yield a sentence for each furnace whose decokes break the hold that the user asked for."""
    for furnace in problem.furnaces:
        name, given, starts = furnace.name, furnace.commitments, result.schedule[furnace.name]
        thawed = {step for step in given.frozen if (step in starts) != (step in given.planned)}
        sudden = [step for step in starts if step in given.too_soon]
        if name in result.fixed:
            if thawed:
                yield f"The schedule that was given changes the decokes of {name} in the frozen days."
        elif sudden:
            ahead, asked = case.first_day_of(sudden[0]) - 1, case.notice_days_of(name)
            unfrozen = resolve(with_hold(case, name, Hold(0, asked)))
            yield (
                f"Short notice: {name} must be decoked {_when(problem, sudden[0])}, with {ahead} of the "
                f"{asked} days of notice. {_reason(unfrozen, name)}"
            )
        elif thawed:
            verb = "gains" if min(thawed) in starts else "loses"
            yield (
                f"The frozen days do not hold for {name}, which {verb} a decoke "
                f"{_when(problem, min(thawed))}. {_reason(problem, name)}"
            )


def _reason(problem: Problem, name: str) -> str:
    """Return what would go wrong if a furnace kept its hold."""
    furnace = problem.furnace(name)
    if _can_keep_hold(problem, {}, name):
        return "Otherwise no plan was found within the limits that the furnaces share, such as the crews."
    first_free, runs = _first_free(furnace), Runs(problem, furnace)
    kept = tuple(step for step in furnace.commitments.planned if step < first_free)
    starts = (*kept, first_free) if first_free in problem.steps else kept
    return f"Otherwise {next(runs.broken_rules(starts), 'its own rules would leave it no schedule')}."


def _when(problem: Problem, step: int) -> str:
    return f"on day {step}" if problem.horizon.unit == "day" else f"in week {step}"
