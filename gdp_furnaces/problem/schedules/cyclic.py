"""The paper's policy: each furnace has exactly two decokes of one week, at equal peak roughness."""

from collections.abc import Iterator
from itertools import combinations

from gdp_furnaces.problem.data import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace, State
from gdp_furnaces.problem.modes import ROUNDING
from gdp_furnaces.problem.schedules.stretches import Stretch, broken_commitments, furnace_steps

# Eq. 24 is printed with no tolerance, but Table 1 is rounded: the paper's own H4 breaks it by 4e-7.
END_ALLOWANCE = 1e-6


def stretch(problem: Problem, furnace: ResolvedFurnace, first: int, second: int) -> Stretch:
    """Return the whole horizon under two decokes, with the roughness of eqs. 15-20 and the heat's clock."""
    outages = furnace.commitments.outages
    states: list[State] = [
        "cleanup" if week in (first, second) else "outage" if week in outages else "run"
        for week in problem.steps
    ]
    weeks = furnace_steps(furnace.mode, 1, states, furnace.replay(states), (first, second))
    return Stretch(furnace.name, weeks, (first, second))


def peaks(furnace: ResolvedFurnace, first: int, second: int) -> tuple[float, float]:
    """Return the roughness at which each of the two decokes begins."""
    mode = furnace.mode
    return mode.roughness(furnace.opening.coke + first - 1), mode.roughness(second - first - 1)


def peak_difference(furnace: ResolvedFurnace, first: int, second: int) -> float:
    first_peak, second_peak = peaks(furnace, first, second)
    return abs(first_peak - second_peak)


def equal_peaks(problem: Problem, furnace: ResolvedFurnace, first: int, second: int) -> bool:
    """Return whether eqs. 21-22 hold."""
    return peak_difference(furnace, first, second) <= problem.peak_tolerance + ROUNDING


def broken_limits(furnace: ResolvedFurnace, schedule: Stretch) -> Iterator[str]:
    """Yield each broken rule other than equal peaks. Eq. 23 holds by itself, since roughness only grows."""
    first_peak, _ = peaks(furnace, *schedule.decokes)
    end, most = schedule.steps[-1].roughness, furnace.mode.max_roughness
    if end > first_peak + END_ALLOWANCE + ROUNDING:
        yield f"it would end at roughness {end:.6f}, above its first peak of {first_peak:.6f} (eq. 24)"
    highest = max(week.roughness for week in schedule.steps)
    if highest > most + ROUNDING:
        yield f"roughness would reach {highest:.6f}, above its maximum of {most:g}"
    yield from broken_commitments(furnace.commitments, schedule, "week")


def broken_rules(problem: Problem, furnace: ResolvedFurnace, decokes: tuple[int, ...]) -> Iterator[str]:
    """Yield, in words, each of the furnace's own rules that these decokes break."""
    if len(decokes) != 2:
        yield f"the cyclic policy takes exactly two decokes, not {len(decokes)} (the free policy takes any)"
        return
    if not equal_peaks(problem, furnace, *decokes):
        first_peak, second_peak = peaks(furnace, *decokes)
        yield (
            f"its peak roughnesses, {first_peak:.6f} and {second_peak:.6f}, differ by more than "
            f"the tolerance of {problem.peak_tolerance:g} (eqs. 21-22)"
        )
    yield from broken_limits(furnace, stretch(problem, furnace, *decokes))


def admissible(problem: Problem, furnace: ResolvedFurnace) -> list[Stretch]:
    """Return every schedule that keeps the furnace's own rules."""
    pairs = (pair for pair in combinations(problem.steps, 2) if equal_peaks(problem, furnace, *pair))
    candidates = (stretch(problem, furnace, *pair) for pair in pairs)
    return [each for each in candidates if not any(broken_limits(furnace, each))]


def closest(problem: Problem, furnace: ResolvedFurnace) -> Stretch | None:
    """Return the schedule with the most nearly equal peaks, among those that keep every other rule."""
    pairs = sorted(combinations(problem.steps, 2), key=lambda pair: peak_difference(furnace, *pair))
    candidates = (stretch(problem, furnace, *pair) for pair in pairs)
    return next((each for each in candidates if not any(broken_limits(furnace, each))), None)
