"""Why there is no plan, where it takes the model to tell."""

from collections import defaultdict
from collections.abc import Iterator

from gdp_furnaces.case.schedules import schedule_text, steps_text
from gdp_furnaces.errors import InfeasibleError, NoPlanError, PlanningError
from gdp_furnaces.model.calendar.build import workable_stretches
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.review.impossible_plants import check_feasible, fewer_furnaces
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Request, Shortfall
from gdp_furnaces.solvers.methods import best_method

_DIAGNOSIS_SECONDS = 60.0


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
    limits = "its run lengths and its limits on TMT, roughness and pressure"
    standby = "" if furnace.stands_by else ", or let it stand by (Standby fuel, on the Furnaces sheet)"
    decided = ", ".join(rules) or "any decokes"
    return f"{name} has no schedule that keeps {limits}, with {decided}. Ease one of them{standby}."


def no_plan_error(
    problem: Problem, found: Found, fixed: Schedule, clock: Clock, small_big_ms: tuple[str, ...]
) -> PlanningError:
    """Return the error that says why a search has no plan. The best method is asked, if need be."""
    if found.status == "interrupted":
        return NoPlanError("Interrupted before there was a plan.")
    shortfall = found.shortfall
    if shortfall is None and found.status != "time limit":
        shortfall = best_method(problem).solve(Request(fixed, gap=1.0), Clock(_DIAGNOSIS_SECONDS)).shortfall
    slacks, certain, stuck = shortfall or Shortfall({}, False)
    reasons = list(in_words(problem, slacks))
    if stuck:
        return InfeasibleError(*(no_way(problem, name) for name in stuck))
    if reasons and (certain or found.status == "search closed"):
        return InfeasibleError(*reasons)
    if found.status == "time limit":
        return NoPlanError(f"No plan was found within the time limit ({clock.seconds:.1f} s). Raise it.")
    ended = f"The search ({found.solver}) ended with no plan"
    if reasons:
        return NoPlanError(f"{ended}. This may be why:", *reasons)
    if found.outside and found.status != "search closed":
        return NoPlanError(f"{ended}. Try it without --solver.", *small_big_ms)
    if small_big_ms:
        return InfeasibleError(*small_big_ms)
    return NoPlanError(
        f"{ended}, though no feed, tank or crew limit was found in the way. Check the correlations and the "
        "operating ranges, or try another formulation."
    )


def in_words(problem: Problem, slacks: dict[Slack, float]) -> Iterator[str]:
    """Yield a sentence for each broken limit. The amounts are the nearest schedule's, so they suffice."""
    grouped: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for (limit, subject, step), amount in slacks.items():
        grouped[limit, subject][step] = amount
    fewer = fewer_furnaces(problem)
    for (limit, subject), amounts in grouped.items():
        when, most = steps_text(list(amounts), problem.horizon.unit), max(amounts.values())
        tonnes = f"{most * KILO + 0.05:,.1f} t"  # rounded up
        in_all = sum(amounts.values()) * problem.horizon.step_weeks * KILO + 0.05
        if limit == "full":
            yield (
                f"The {subject} tank must overflow in {when}, by up to {tonnes}. Raise its maximum stock "
                f"by that much, {_other_room(problem, subject, min(amounts))}."
            )
            continue
        capacity = (
            f"must take up to {tonnes} a week more than its limit, in {when}. Raise that limit, {fewer}."
        )
        coil = f"even at its lowest load, by {when}. Let it be decoked sooner, or raise that limit."
        yield {
            "feed": "The furnaces' minimum loads need more feed than there is: "
            f"{in_all:,.1f} t more in all, in {when}, up to "
            f"{tonnes} a week. Raise the feed limit, {fewer}.",
            "empty": f"The {subject} tank must fall below its minimum stock in {when}, by up to {tonnes}. "
            "Lower that minimum, or raise the starting stock.",
            "compressor_limit": f"The compressor {capacity}",
            "splitter_limit": f"The C2 splitter {capacity}",
            "tmt_limit": f"{subject} must pass its maximum TMT by {most:.1f} K, {coil}",
            "pressure_limit": f"{subject} must pass its maximum inlet pressure by {most:.2f} bar, {coil}",
            "roughness_limit": f"{subject} must pass its maximum roughness, {coil}",
            "crew_limit": f"Too few decoke slots: the crew limit must rise by {most:.0f} in {when}. "
            "Raise it, or ease the furnaces' limits, pins and forbidden weeks.",
            "handover": f"The handover rule cannot be kept: {most:.0f} more would fall due by {when} after "
            "the horizon than it allows. Raise the handover pace on the Plant sheet, or the crew limit.",
        }[limit]


def _other_room(problem: Problem, tank: str, first_step: int) -> str:
    """Return the cures for an overflow, other than a larger tank."""
    if tank == "ethane":
        return "lower the Ethane starting stock, or ease what keeps the furnaces from cracking more"
    product, cures = problem.products[tank], ["raise the demand"]
    if tank != "ethylene" and product.surplus != "fuel":
        outlet = "burn or recycle" if tank == "propane" and product.surplus == "none" else "burn"
        cures.append(f"{outlet} what is not sold (Surplus, on the Products sheet)")
    starts_over = first_step == 1 and problem.tanks[tank].opening > problem.tanks[tank].size[1]
    return ", ".join([*cures, "or lower its starting stock" if starts_over else fewer_furnaces(problem)])
