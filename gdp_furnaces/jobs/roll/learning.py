"""Proposes the run lengths that the log of TMT readings shows, and applies them if asked to."""

from collections.abc import Mapping
from dataclasses import replace

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.derived_inputs import ROUGHNESS, derived, followers
from gdp_furnaces.fitting.today.trend import FEWEST_READINGS, Trend
from gdp_furnaces.jobs.roll.notes import Notes
from gdp_furnaces.workbook.shown_units import as_shown


def proposed(case: Case, trends: Mapping[str, Trend], learn: bool, notes: Notes) -> dict[str, float]:
    """Return a new run length for each furnace whose readings drift, and put what they show into words."""
    run_lengths = {name: round(trend.run_days, 1) for name, trend in trends.items() if trend.drifts}
    for name, days in run_lengths.items():
        old, trend = case.furnace(name).run_days or 0, trends[name]
        how = f"{abs(old / days - 1) * 100:.0f} % {'faster' if days < old else 'more slowly'}"
        found = f"{name} cokes {how} than the workbook says, by {trend.readings} readings."
        change = f"from {old:g} to {days:g} days (standard error {trend.standard_error_days:.1f})"
        if learn:
            notes.changes.append(f"{found} Its Run length goes {change}.")
            notes.origins[f"furnaces.{name}.run_days"] = f"fitted: to {trend.readings} weekly TMT readings"
        else:
            notes.warnings.append(f"{found} Roll with --learn to change its Run length {change}.")
    this_week = max((each.week for each in case.tmt_log), default=0)
    for name, trend in trends.items():
        if trend.stray and trend.stray.week == this_week:
            tmt = as_shown(case, "furnaces.max_tmt_c", trend.stray.read_c or 0)
            notes.warnings.append(
                f"{name}'s TMT of {tmt} is far from the trend of its earlier readings, so it does not count "
                "towards its run length. It does set Today's TMT: check it, and if it is false, roll again "
                "without it."
            )
    if learn and not run_lengths:
        _say_why_nothing_is_learnt(case, trends, notes)
    return run_lengths


def _say_why_nothing_is_learnt(case: Case, trends: Mapping[str, Trend], notes: Notes) -> None:
    if trends:
        notes.changes.append("The readings show no clear drift, so the run lengths stay.")
    elif case.tmt_log:
        notes.changes.append(
            f"The run lengths stay until a furnace has {FEWEST_READINGS} weekly TMT readings."
        )
    else:
        notes.warnings.append(
            "--learn has nothing to learn from. It needs TMTs in --readings, and a Run length, Clean TMT and "
            "Maximum TMT on Furnaces."
        )


def with_run_lengths(case: Case, run_lengths: Mapping[str, float]) -> Case:
    """Return the case with these run lengths, and with each furnace's TMT today unchanged.

    A furnace's run lengths on its other feeds change in proportion, as the log does not tell feeds apart.
    """
    furnaces = (
        _with_run_length(case, f, run_lengths[f.name]) if f.name in run_lengths else f for f in case.furnaces
    )
    factors = {name: days / (case.furnace(name).run_days or days) for name, days in run_lengths.items()}
    lines = (
        replace(line, run_days=line.run_days and line.run_days * factors.get(line.furnace, 1))
        for line in case.furnace_feeds
    )
    return replace(case, furnaces=tuple(furnaces), furnace_feeds=tuple(lines))


def _with_run_length(case: Case, old: Furnace, days: float) -> Furnace:
    following = [name for name in followers(case, old) if name in ROUGHNESS]
    new = derived(case, replace(old, run_days=days), following)
    if old.start_tmt_c is not None and "start_roughness" in following:
        return new
    # The same TMT stands for the same share of a run.
    coke = (old.start_roughness - old.clean_roughness) / old.coking_rate * days / (old.run_days or days)
    return replace(new, start_roughness=new.clean_roughness + new.coking_rate * coke)
