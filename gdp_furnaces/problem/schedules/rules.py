"""Whole schedules under either policy: their decokes, the rules that they break, and their stretches."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from gdp_furnaces.problem.data import Problem, Schedule
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules import cyclic
from gdp_furnaces.problem.schedules.free import Runs
from gdp_furnaces.problem.schedules.stretches import Stretch
from gdp_furnaces.problem.units import KILO


class Decoke(NamedTuple):
    """One decoke of a schedule, in days from the start of the horizon."""

    furnace: str
    first_day: int
    last_day: int  # may lie past the horizon
    first_date: date | None


def decokes(problem: Problem, schedule: Schedule) -> list[Decoke]:
    """Return a schedule's decokes in order of their start, without one that is under way today."""
    horizon, found = problem.horizon, []
    for name, starts in schedule.items():
        for start in starts:
            next_day = horizon.first_day_of(start + problem.furnace(name).decoke_length(start))
            found.append(Decoke(name, horizon.first_day_of(start), next_day - 1, horizon.date_of(start)))
    return sorted(found, key=lambda decoke: decoke.first_day)


def move_cost_usd(problem: Problem, schedule: Schedule) -> float:
    """Return the cost of the own plan's decokes that a schedule drops, for the furnaces that it names."""
    moved = sum(
        step not in starts
        for name, starts in schedule.items()
        for step in problem.furnace(name).commitments.planned
    )
    return problem.move_cost * KILO * moved


def path(problem: Problem, furnace: ResolvedFurnace, starts: tuple[int, ...]) -> list[Stretch]:
    """Return the stretches of one furnace under these decokes."""
    if problem.cyclic:
        return [cyclic.stretch(problem, furnace, *starts)]
    return Runs(problem, furnace).path(starts)


def broken_rules(problem: Problem, furnace: ResolvedFurnace, starts: tuple[int, ...]) -> list[str]:
    """Return, in words, the furnace's own rules that these decokes break."""
    if problem.cyclic:
        return list(cyclic.broken_rules(problem, furnace, starts))
    return list(Runs(problem, furnace).broken_rules(starts))


def broken_plant_rules(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """Yield, in words, where a schedule breaks the rules that furnaces share: crews, drums, handover."""
    stretches = [s for name, starts in schedule.items() for s in path(problem, problem.furnace(name), starts)]
    decoking = [(each.step, s.furnace) for s in stretches for each in s.steps if each.state == "cleanup"]
    for step, count in sorted(Counter(step for step, _ in decoking).items()):
        if count > (limit := problem.crews[step]):
            names = ", ".join(name for at, name in decoking if at == step)
            when = f"{problem.horizon.unit} {step}"
            yield f"{when} would have {names} under decoke, above the crew limit of {limit:g}"
    yield from drum_clashes(problem, schedule)
    # A furnace that can stand by need not fall due.
    ending = [s for s in stretches if not problem.furnace(s.furnace).stands_by]
    for within, most in problem.handover.items():
        due = [s.furnace for s in ending if s.weeks_left is not None and s.weeks_left < within]
        if len(due) > most:
            yield (
                f"{', '.join(due)} would fall due by week {within} after the horizon, "
                f"where the handover rule allows {most}"
            )
            return


def drum_clashes(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """Yield, in words, each decoke that starts before its drum is free."""
    unit = problem.horizon.unit
    for drum in problem.drums:
        free, holder = drum.first_free, "the one under way today"
        reasons = [f"they share the Decoke drum {drum.name}"] if drum.name else []
        reasons += [f"Decoke spacing is {drum.spacing} {unit}{'s' * (drum.spacing > 1)}"] * bool(drum.spacing)
        starts = sorted((start, f.name) for f in drum.furnaces for start in schedule.get(f.name, ()))
        for start, name in starts:
            if start < free:
                yield (
                    f"the decoke of {name} in {unit} {start} would follow {holder} too soon, since "
                    f"{' and '.join(reasons)}"
                )
            if (stop := drum.held(problem.furnace(name), start).stop) > free:
                free, holder = stop, f"that of {name} in {unit} {start}"


def first_broken_rule(problem: Problem, schedule: Schedule) -> str | None:
    """Return, in words, a rule that a schedule breaks: a furnace's own, or else the plant's."""
    for name, starts in schedule.items():
        if broken := broken_rules(problem, problem.furnace(name), starts):
            return f"for {name}, {broken[0]}"
    return next(broken_plant_rules(problem, schedule), None)


def broken_schedule(problem: Problem, schedule: Schedule) -> bool:
    """Return whether a schedule breaks any rule."""
    return first_broken_rule(problem, schedule) is not None


def workable_own_plan(problem: Problem) -> Schedule:
    """Return the workbook's own plan if it keeps the rules, and otherwise an empty schedule."""
    return {} if broken_schedule(problem, problem.own_plan) else problem.own_plan


def stretches(problem: Problem, furnace: ResolvedFurnace, fixed: Schedule) -> list[Stretch]:
    """Return all the stretches that a furnace's schedule can be made of."""
    if furnace.name in fixed:
        starts = fixed[furnace.name]
        return [] if broken_rules(problem, furnace, starts) else path(problem, furnace, starts)
    options = cyclic.admissible(problem, furnace) if problem.cyclic else Runs(problem, furnace).allowed()
    return connected(options, problem.steps[-1])


def connected(options: Sequence[Stretch], last_step: int) -> list[Stretch]:
    """Return those of one furnace's stretches that lie on a path from the first step to the last."""
    in_order = sorted(options, key=lambda stretch: stretch.first_step)
    reached, leads_on = {1}, {last_step + 1}
    for stretch in in_order:
        if stretch.first_step in reached:
            reached.add(stretch.last_step + 1)
    for stretch in reversed(in_order):
        if stretch.last_step + 1 in leads_on:
            leads_on.add(stretch.first_step)
    return [s for s in in_order if s.first_step in reached and s.last_step + 1 in leads_on]
