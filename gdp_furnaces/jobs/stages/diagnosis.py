"""Why there is no plan, where it takes the model to tell."""

from collections.abc import Iterator

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.schedules import schedule_text, steps_text
from gdp_furnaces.errors import InfeasibleError, NoPlanError, PlanningError
from gdp_furnaces.jobs.stages.cures import Breaches, tonnes, tried_cures
from gdp_furnaces.model.calendar.build import workable_stretches
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.review.impossible_plants import check_feasible
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Request, Shortfall
from gdp_furnaces.solvers.methods import best_method

_DIAGNOSIS_SECONDS = 60.0
_OF_FEEDS = {
    "full": "More {feed} {must} arrive than the furnaces can crack and its stock may hold, "
    "in {when}, by {up_to}.",
    "empty": "The furnaces {must} need more {feed} than can be bought or spared from stock, "
    "in {when}, by {up_to}.",
}


def check_workable(problem: Problem, fixed: Schedule) -> None:
    """Raise InfeasibleError where counting, or the limit on coil pressure alone, leaves no plan."""
    check_feasible(problem, fixed)
    problems = [
        f"{furnace.name} cannot keep its coil inlet pressure under {furnace.mode.max_inlet_bar:g} bar, "
        f"even at minimum load, {_under(fixed, furnace.name)}. Raise that limit, or lower its minimum load."
        for furnace in (problem.furnaces if problem.listable else ())
        if furnace.mode.max_inlet_bar is not None and not workable_stretches(problem, furnace, fixed)
    ]
    if problems:
        raise InfeasibleError(*problems)


def _under(fixed: Schedule, name: str) -> str:
    if name in fixed:
        return f"with the decokes {schedule_text({name: fixed[name]})}"
    return "under any schedule that its other rules allow"


def no_way(problem: Problem, name: str) -> str:
    """Return the message for a furnace whose own rules conflict."""
    furnace, unit = problem.furnace(name), problem.horizon.unit
    given = furnace.commitments
    rules = [f"a decoke pinned to {steps_text(pin, unit)}" for pin in given.pins]
    rules += [f"none in {steps_text(span, unit)}" for span in given.forbidden]
    rules += [f"the own plan frozen in {steps_text(given.frozen, unit)}"] if given.frozen else []
    rules += [f"no new one in {steps_text(sorted(given.too_soon), unit)}"] if given.too_soon else []
    rules += ["starts on the Decoke weekdays"] if given.barred - given.too_soon else []
    rules += [f"a retube in {steps_text(sorted(given.retubes), unit)}"] if given.retubes else []
    rules += ["a decoke of its own length"] if given.own_lengths else []
    rules += ["its TMT margin"] if furnace.mode.tmt and furnace.mode.tmt.margin else []
    rules += ["the feeds that the Calendar names"] if any(given.barred_feeds.values()) else []
    limits = "its run lengths and its limits on TMT, roughness and pressure"
    decided = ", ".join(rules) or "any decokes"
    return f"{name} has no schedule that keeps {limits}, with {decided}. Ease one of them."


def no_plan_error(
    case: Case, problem: Problem, found: Found, fixed: Schedule, clock: Clock, small_big_ms: tuple[str, ...]
) -> PlanningError:
    """Return the error that says why a search has no plan, with the cures that give one."""
    if found.status == "interrupted":
        return NoPlanError("Interrupted before there was a plan.")
    # The cause must be told before the command's own time is up.
    inquiry = Clock(min(_DIAGNOSIS_SECONDS, 0.8 * clock.remaining))
    shortfall = found.shortfall
    if shortfall is None and found.status != "time limit":
        shortfall = best_method(problem).solve(Request(fixed, gap=1.0), inquiry).shortfall
    slacks, certain, stuck = shortfall or Shortfall({}, False)
    certain = bool(stuck) or certain or found.status == "search closed"
    if found.status == "time limit" and not certain:
        return clock.out_of_time()
    ended = f"The search ({found.solver}) ended with no plan"
    if slacks or stuck:
        breaches, cures = tried_cures(case, fixed, slacks, inquiry)
        causes = [no_way(problem, name) for name in stuck] or list(causes_of(problem, breaches, certain))
        causes[-1] += _cures_in_words(cures, bool(stuck))
        if certain:
            return InfeasibleError(*causes)
        return NoPlanError(
            f"{ended}, though there may be one. The nearest schedule fails like this:", *causes
        )
    if found.outside and found.status != "search closed":
        return NoPlanError(f"{ended}. Try it without --solver.", *small_big_ms)
    if small_big_ms:
        return InfeasibleError(*small_big_ms)
    return NoPlanError(
        f"{ended}, though no feed, tank or crew limit was found in the way. Check the correlations and the "
        "operating ranges, or try another formulation."
    )


def _cures_in_words(cures: list[str], stuck: bool) -> str:
    if not cures:
        return "" if stuck else " No change that was tried gave a plan. Ease the limits that are named here."
    if len(cures) == 1:
        return f" This change was tried, and gives a plan: {cures[0]}."
    return f" Each of these changes was tried, and gives a plan: {'; '.join(cures[:-1])}; or {cures[-1]}."


def _maintenance(problem: Problem, by_step: int) -> str:
    """Return the retubes and derates that have cut the output by some step, as the end of a sentence."""
    cuts = [
        f"the {kind} of {furnace.name}"
        for furnace in problem.furnaces
        for kind, steps in (("retube", furnace.commitments.retubes), ("derate", furnace.commitments.derates))
        if steps and min(steps) <= by_step
    ]
    return f", with {' and '.join(cuts)}" if cuts else ""


def causes_of(problem: Problem, breaches: Breaches, certain: bool) -> Iterator[str]:
    """Yield a sentence for each broken limit. The amounts are the nearest schedule's, and not the least."""
    must = "must" if certain else "would"
    for (limit, subject), amounts in breaches.items():
        when, most = steps_text(sorted(amounts), problem.horizon.unit), max(amounts.values())
        up_to = f"up to {tonnes(most):,.1f} t"
        in_all = tonnes(sum(amounts.values()) * problem.horizon.step_weeks)
        capacity = f"{must} take {up_to} a week more than its limit, in {when}."
        coil = f"even at its lowest load, by {when}."
        tmt = problem.furnace(subject).mode.tmt if limit == "tmt_limit" else None
        drum = f"the Decoke drum {subject}" if subject else "the Decoke spacing"
        margin = ", less the TMT margin," if tmt and tmt.margin else ""
        feed = next((name for name, each in problem.bought.items() if each.tank == subject), None)
        if feed and limit in _OF_FEEDS:
            yield _OF_FEEDS[limit].format(feed=feed, must=must, when=when, up_to=up_to)
            continue
        yield {
            "full": f"The {subject} tank {must} overflow in {when}, by {up_to}.",
            "empty": f"The {subject} tank {must} fall below its minimum stock in {when}, by {up_to}.",
            "feed": "The furnaces' minimum loads need more feed than there is: "
            f"{in_all:,.1f} t more in all, in {when}, {up_to} a week.",
            "compressor_limit": f"The compressor {capacity}",
            "splitter_limit": f"The C2 splitter {capacity}",
            "tmt_limit": f"{subject} {must} pass its maximum TMT{margin} by {most:.1f} K, {coil}",
            "pressure_limit": f"{subject} {must} pass its maximum inlet pressure by {most:.2f} bar, {coil}",
            "roughness_limit": f"{subject} {must} pass its maximum roughness, {coil}",
            "contract": f"Deliveries of {subject} {must} fall below its Contract share in {when}"
            f"{_maintenance(problem, max(amounts))}.",
            "feed_step": f"Fresh feed {must} change by more than the Largest feed step in {when}.",
            "load_step": f"{subject} {must} pass its Largest load step by {when}.",
            "conversion_step": f"{subject} {must} pass its Largest conversion step by {when}.",
            "first_day_load": f"{subject} {must} pass its First day's load by {when}.",
            "drum": f"Too few decoke slots: more furnaces fall due than {drum} allows, in {when}.",
            "crew_limit": f"Too few decoke slots: more furnaces fall due than the crews can take, in {when}.",
            "handover": f"The handover rule cannot be kept: {most:.0f} more would fall due by {when} after "
            "the horizon than it allows.",
        }[limit]
