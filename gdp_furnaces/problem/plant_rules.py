"""Resolves the operating rules, the decoke rules and the maintenance lines of a case.

They belong to the free policy. The rules that count single days hold only in a plan by the day.
"""

import math
from collections.abc import Mapping, Sequence

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.weekdays import weekdays_in
from gdp_furnaces.problem.data import Drum
from gdp_furnaces.problem.furnaces import Ramps, ResolvedFurnace
from gdp_furnaces.problem.units import KILO, clip


def ramps(case: Case, furnace: Furnace) -> Ramps:
    """Return a furnace's step limits. Its ranges and its derates come before a step from yesterday."""
    if case.step_days > 1:
        return Ramps()
    rated, loads = furnace.rated_load_t / KILO, (furnace.min_load_t / KILO, furnace.max_load_t / KILO)
    step, first = (share and share * rated for share in (furnace.max_load_step, furnace.first_day_load))
    load, conversion = furnace.yesterday_load_t, furnace.yesterday_conversion
    if load:
        in_time = (most + day * (step or 0) for day, most in derates(case, furnace).items())
        load = min([clip(load / KILO, loads), *in_time])
    elif furnace.days_on_stream == 0:
        load = 0.0
    return Ramps(
        load_step=step,
        conversion_step=furnace.max_conversion_step,
        first_load=first and max(first, loads[0]),
        last_load=load,
        last_conversion=conversion and clip(conversion, (furnace.min_conversion, furnace.max_conversion)),
    )


def derates(case: Case, furnace: Furnace) -> dict[int, float]:
    """Return the highest load in each derated step. Where lines overlap, the lowest holds."""
    lines = sorted(case.events_of(furnace.name, "derate"), key=lambda line: -(line.amount or 0))
    loads = (0.0, math.inf) if case.has_feeds else (furnace.min_load_t, furnace.max_load_t)
    return {
        step: clip((line.amount or 0) * furnace.rated_load_t, loads) / KILO
        for line in lines
        for step in case.steps_of(line)
    }


def own_lengths(case: Case, furnace: Furnace) -> dict[int, int]:
    """Return the length of a decoke, by the steps in which a pin gives it one. The longest holds."""
    pins = case.events_of(furnace.name, "pinned") if case.settings.policy == "free" else []
    lengths = sorted((case.steps_in(pin.amount), *case.steps_of(pin)) for pin in pins if pin.amount)
    return {step: length for length, *steps in lengths for step in steps}


def new_paces(case: Case, furnace: Furnace) -> dict[int, float]:
    """Return the factor on the coking rate in each step after a retube that gives a new run length."""
    retubes = sorted(case.events_of(furnace.name, "retube"), key=lambda line: case.days_of(line).stop)
    return {
        step: furnace.run_days / line.amount
        for line in retubes
        if line.amount and furnace.run_days
        for step in range(case.steps_of(line).stop, case.steps.stop)
    }


def barred_steps(case: Case) -> frozenset[int]:
    """Return the days on which Decoke weekdays lets no decoke start."""
    allowed, start = weekdays_in(case.settings.decoke_weekdays or ""), case.settings.start_date
    if allowed is None or start is None or case.step_days > 1:
        return frozenset()
    return frozenset(day for day in case.steps if (start.weekday() + day - 1) % 7 not in allowed)


def drums(case: Case, furnaces: Sequence[ResolvedFurnace]) -> tuple[Drum, ...]:
    """Return the drums that limit anything. Their names are compared without regard to case."""
    if case.settings.policy == "cyclic":
        return ()
    spacing = case.steps_in(case.settings.decoke_spacing_days or 0)
    names: Mapping[str, str] = {f.name: (f.drum or "").strip() for f in case.furnaces}
    found = (
        Drum(
            name=name, furnaces=tuple(f for f in furnaces if names[f.name].casefold() == key), spacing=spacing
        )
        for key, name in {name.casefold(): name for name in names.values()}.items()
    )
    return tuple(drum for drum in found if spacing or (drum.name and len(drum.furnaces) > 1))
