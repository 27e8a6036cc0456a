"""BM1 to BM5, in the workbook's units: derived from the bounds, unless the workbook sets them."""

from collections.abc import Iterator, Mapping, Sequence

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.model.plant.bounds import FurnaceBounds, plant_bounds
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.schedules import cyclic
from gdp_furnaces.problem.units import KILO

# {name: (unit, the equations that use it)}
USES = {
    "BM1": ("weeks", "eqs. 1-8, 12-13"),
    "BM2": ("roughness", "eqs. 15-20"),
    "BM3": ("GJ", "eqs. 33-38"),
    "BM4": ("bar", "outlet pressure, with eqs. 40-41"),
    **{f"BM5 {name}": ("t", "eqs. 43-46") for name in COMPONENTS},
}
ROWS = {
    "BM1": ("eq01", "eq02", "eq03", "eq04", "eq05", "eq06", "eq07", "eq08", "eq12", "eq13"),
    "BM2": ("eq15", "eq16", "eq17", "eq18", "eq19", "eq20"),
    "BM3": ("eq33", "eq34", "eq35", "eq36", "eq37", "eq38"),
    "BM4": ("eq40_outlet_link", "eq41_outlet_link"),
    "BM5": ("eq43", "eq44", "eq45", "eq46"),
}


def big_ms(problem: Problem) -> dict[str, float]:
    """Return the values that the `paper` formulation uses."""
    widest = {furnace.name: [(1, problem.horizon.weeks)] for furnace in problem.furnaces}
    return {**_needed(problem, widest), **problem.typed_big_ms}


def smallest_valid(problem: Problem) -> dict[str, float]:
    """Return the smallest values that refuse none of the furnaces' admissible schedules."""
    pairs = {f.name: [each.decokes for each in cyclic.admissible(problem, f)] for f in problem.furnaces}
    return _needed(problem, pairs)


def too_small(problem: Problem) -> Iterator[str]:
    """Yield a warning for each of the workbook's values that would refuse a valid schedule or operation."""
    if not (typed := problem.typed_big_ms):
        return
    needed = smallest_valid(problem)
    for name, number in typed.items():
        if number < needed[name] * (1 - 1e-9):
            unit, where = USES[name]
            yield (
                f"{name} = {number:g} ({unit}; {where}) is so small that it may cut valid plans out of "
                f"the paper's formulation. It needs {needed[name]:.6g} or more; "
                "leave it blank to have it derived."
            )


def _needed(problem: Problem, decokes: Mapping[str, Sequence[tuple[int, ...]]]) -> dict[str, float]:
    """Return the most by which a row that is switched off can be broken, under these pairs of decokes.

    The cycles' lines are parallel, so the week does not enter.
    """
    plant = plant_bounds(problem)
    gaps: dict[str, list[float]] = {name: [] for name in USES}
    gaps["BM4"].append(plant.outlet[1])
    for furnace in problem.furnaces:
        mode, (roughness, age) = furnace.mode, furnace.week_0
        for first, second in decokes[furnace.name]:
            gaps["BM1"].append(max(second, problem.horizon.weeks - first))
            gaps["BM2"].append(roughness - mode.clean_roughness + mode.coking_rate * (second + 1))
            gaps["BM3"].append(abs(mode.heat_per_week_gj) * (age + second + 1))
        for name, ends in FurnaceBounds(problem, furnace, plant).outlet().items():
            gaps[f"BM5 {name}"] += [abs(end) * KILO for end in ends]
    return {name: max(numbers, default=0.0) for name, numbers in gaps.items()}
