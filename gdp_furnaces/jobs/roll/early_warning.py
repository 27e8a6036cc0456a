"""Warns of each furnace that will not last until the decoke that the last plan gave it."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.jobs.roll.notes import Notes, counted, when
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.modes import Mode
from gdp_furnaces.results.carry_over import CarriedCoil, CarryOver

_LEAST_DAYS_SOONER = 2  # less is within the noise of a reading


def warn_of_early_decokes(
    case: Case, last: CarryOver, weeks: int, run_lengths: Mapping[str, float], notes: Notes
) -> None:
    """Follow the last plan's operation from today's coke, at the coking rate that the readings show.

    A furnace is due on the first day that it has more coke than its TMT limit allows at rated load, and more
    than the plan meant it to end its run with. `case` starts as read, and has the plan's run lengths.
    """
    gone = weeks * WEEK_DAYS // case.step_days
    for furnace in resolve(case).furnaces:
        name, mode = furnace.name, furnace.mode
        coils = last.coils[name][weeks - 1 :]
        if not mode.tmt or furnace.decoke_steps_left or len(coils) < 2:
            continue
        starts = [step - gone for step in last.schedule[name] if step > gone]
        stop = min([*starts, *furnace.commitments.retubes], default=None)
        days = (len(coils) - 1) * WEEK_DAYS if stop is None else case.first_day_of(stop) - 1
        laid = _laid_by_each_morning(mode, coils, days)
        if not laid:
            continue
        allowed = max(mode.tmt.headroom / mode.tmt.per_coke, _coke_kept(mode, coils[0]) + laid[-1])
        pace = (case.furnace(name).run_days or 0) / run_lengths[name] if name in run_lengths else 1.0
        lasts = sum(furnace.opening.coke + pace * coke <= allowed + 1e-9 for coke in laid)
        # A plan often ends near the limit, and the next one deals with its last week as a matter of course.
        if days - lasts < (_LEAST_DAYS_SOONER if stop else WEEK_DAYS):
            continue
        notes.unsettled.add(name)
        basis = "the trend of its readings" if name in run_lengths else "today's reading"
        due = when(case, case.step_of(lasts + 1))
        planned = (
            f"{counted(days - lasts, 'day')} before its planned {'decoke' if stop in starts else 'retube'} "
            f"{when(case, stop)}"
            if stop
            else "though the last plan gave it no decoke"
        )
        notes.warnings.append(
            f"By {basis}, {name} will reach its TMT limit {due}, {planned}. It must be decoked sooner, or "
            "eased off."
        )


def _coke_kept(mode: Mode, coil: CarriedCoil) -> float:
    return 0.0 if coil.decoke_days_left else mode.coke(coil.roughness)


def _laid_by_each_morning(mode: Mode, coils: Sequence[CarriedCoil], days: int) -> list[float]:
    """Return the coke that the plan lays from now until each of so many mornings, today's included.

    `coils` are the plan's, for today and each week after. A part of a week goes on as the week before it did.
    """
    whole = coils[: days // WEEK_DAYS + 1]
    weekly = [max(mode.coke(b.roughness) - _coke_kept(mode, a), 0.0) for a, b in pairwise(whole)] or [1.0]
    daily = (weekly[min(day // WEEK_DAYS, len(weekly) - 1)] / WEEK_DAYS for day in range(days))
    return list(accumulate(daily, initial=0.0))[:days]
