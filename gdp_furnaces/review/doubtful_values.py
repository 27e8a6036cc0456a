"""Warns of inputs that are allowed, but are probably not what was meant."""

import math
from collections.abc import Iterator

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.fields.kinds import Field, shown
from gdp_furnaces.case.fields.tables import entries
from gdp_furnaces.case.rules.fault import Fault, fault_at, number
from gdp_furnaces.case.scenarios.changes import target_of
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.resolution import true_age
from gdp_furnaces.problem.schedules import cyclic
from gdp_furnaces.review.doubtful_feeds import doubtful_feeds
from gdp_furnaces.review.idle_inputs import idle_inputs
from gdp_furnaces.review.idle_scenarios import idle_scenario_lines

_FIT_MARGIN = 1e-3  # relative; fitted ranges are rounded


def cautions(case: Case) -> list[Fault]:
    """Return the warnings about a valid case. Those of one kind in one column are merged into one."""
    merged = []
    for kind in (_odd_sizes, _beyond_fit, idle_inputs, idle_scenario_lines, _odd_stocks, doubtful_feeds):
        columns: dict[tuple[str, ...], list[Fault]] = {}
        for caution in kind(case):
            # The lines of scenarios concern different inputs, so only the same words are merged.
            words = caution.text if kind is idle_scenario_lines else ""
            columns.setdefault((caution.table, caution.field, words), []).append(caution)
        for first, *others in columns.values():
            more = f" Likewise in {len(others)} more row{'s' * (len(others) > 1)}." if others else ""
            merged.append(first._replace(text=first.text + more))
    return merged


def odd_size(field: Field, value: object) -> str | None:
    size = abs(number(value))
    if field.usual is None or not size > 0 or field.usual[0] <= size <= field.usual[1]:
        return None
    side, scaled = (
        ("large", number(value) / 1000) if size > field.usual[1] else ("small", number(value) * 1000)
    )
    unit = f" The unit is {field.unit}." if field.unit else ""
    guess = (
        f" Is it 1,000 times off, for {scaled:g}?" if field.usual[0] <= abs(scaled) <= field.usual[1] else ""
    )
    return f"{shown(value)} is unusually {side}.{unit}{guess}"


def _odd_sizes(case: Case) -> Iterator[Fault]:
    for entry in entries(case):
        if text := odd_size(entry.field, entry.value):
            yield fault_at(entry, text)
    for position, line in enumerate(case.scenarios):
        target = target_of(line.parameter)
        if target and target.field and (text := odd_size(target.field, line.value)):
            yield Fault("scenarios", position, "value", text)


def _cyclic_peaks(problem: Problem, furnace: ResolvedFurnace) -> Iterator[float]:
    """Yield the highest running roughness of each admissible schedule, the latest first decoke first."""
    for first in reversed(problem.steps):
        for second in problem.steps[first:]:
            if not any(cyclic.broken_rules(problem, furnace, (first, second))):
                weeks = cyclic.stretch(problem, furnace, first, second).steps
                yield max((week.roughness for week in weeks if week.state == "run"), default=0.0)


def _roughness_reached(problem: Problem, typed: Furnace, above: float) -> float:
    """Return a roughness at which the policy lets a furnace run, and one over `above` if there is any."""
    furnace = problem.furnace(typed.name)
    if problem.cyclic:
        return next((peak for peak in _cyclic_peaks(problem, furnace) if peak > above), 0.0)
    mode, steps, longest = furnace.mode, len(problem.steps), furnace.longest_run or math.inf
    first_run = 0 if furnace.decoke_steps_left else min(steps, longest - furnace.opening.steps_run)
    coke = max(
        true_age(typed) + mode.most_laid * first_run if first_run > 0 else 0,
        mode.most_laid * (min(steps - 1, longest) - 1),
    )
    return mode.roughness(min(coke, mode.last_coke))


def _reaches(
    case: Case, problem: Problem, variable: str, high: float
) -> Iterator[tuple[str, int, str, float]]:
    """Yield the extremes of a variable, each with the table, row and field that sets it."""
    plant = case.plant
    if variable == "dilution":
        yield from (("plant", 0, name, getattr(plant, name)) for name in ("min_dilution", "max_dilution"))
    if variable == "outlet pressure":
        for name in ("min_demethanizer_bar", "max_demethanizer_bar"):
            shift = getattr(plant, name) - plant.reference_demethanizer_bar
            yield "plant", 0, name, plant.outlet_pressure_bar + plant.outlet_rise_per_bar * shift
    for position, furnace in enumerate(case.furnaces):
        if variable == "relative load":
            for name in ("min_load_t", "max_load_t"):
                yield "furnaces", position, name, getattr(furnace, name) / furnace.rated_load_t
        if variable == "conversion":
            for name in ("min_conversion", "max_conversion"):
                yield "furnaces", position, name, getattr(furnace, name)
        if variable == "roughness":
            yield "furnaces", position, "clean_roughness", furnace.clean_roughness
            if (
                furnace.max_roughness > high
                and (highest := _roughness_reached(problem, furnace, high)) > high
            ):
                yield "furnaces", position, "max_roughness", highest


def _beyond_fit(case: Case) -> Iterator[Fault]:
    problem = resolve(case)
    for fit in case.fitted_ranges:
        for table, position, field, value in _reaches(case, problem, fit.name, fit.high):
            if not fit.low * (1 - _FIT_MARGIN) <= value <= fit.high * (1 + _FIT_MARGIN):
                text = (
                    f"it lets {fit.name} reach {value:.4g}, but the correlations were fitted from "
                    f"{fit.low:g} to {fit.high:g}. Results there are extrapolated: tighten the limit, or "
                    "fit them to wider data."
                )
                yield Fault(table, position, field, text)


def _odd_stocks(case: Case) -> Iterator[Fault]:
    plant = case.plant
    tanks = [
        ("plant", 0, plant, ("ethane_start_t", "ethane_target_t"), plant.ethane_min_t, plant.ethane_max_t)
    ]
    for table, position, row, fields, low, high in (
        *tanks,
        *(
            ("products", at, p, ("start_stock_t", "target_stock_t"), p.min_stock_t, p.max_stock_t)
            for at, p in enumerate(case.products)
        ),
    ):
        for field in fields:
            stock = getattr(row, field)
            if stock is not None and not low <= stock <= high:
                yield Fault(
                    table,
                    position,
                    field,
                    f"{shown(stock)} t is outside the tank's limits of {low:g} to {high:g} t.",
                )
