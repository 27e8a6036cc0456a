"""Tests of the paper's qualitative findings on a plan. Only findings that a plan can fail are tested."""

from statistics import fmean
from typing import NamedTuple

from gdp_furnaces.case.data import Schedule
from gdp_furnaces.case.schedules import steps_text
from gdp_furnaces.report.plan.details.tables import furnaces_down
from gdp_furnaces.report.words import NOTICEABLE_T, counted
from gdp_furnaces.results.solution import Result

_CLEAR_CORRELATION = 0.3


class Finding(NamedTuple):
    """One of the paper's claims, with the verdict on it and the figures behind that verdict."""

    claim: str
    verdict: str  # holds, partly, MISS or not tested
    evidence: str


def paper_findings(result: Result) -> list[Finding]:
    """Test each finding on a result's plan."""
    return [test(result) for test in (_two_down, _conversion_and_load, _early_decokes)]


def _two_down(result: Result) -> Finding:
    claim = "Ethylene output is lowest when two furnaces are down"
    made, crowded = result.plan.products.loc["ethylene", "made_t"], furnaces_down(result.plan) >= 2
    if crowded.all() or not crowded.any():
        return Finding(
            claim, "not tested", f"{'Every' if crowded.any() else 'No'} week has two furnaces down."
        )
    weeks = list(made.index[crowded])
    among_lowest = len(set(weeks) & set(made.nsmallest(len(weeks)).index))
    then, otherwise = made[crowded].mean(), made[~crowded].mean()
    return Finding(
        claim,
        "holds" if among_lowest == len(weeks) else "partly" if then < otherwise else "MISS",
        f"Two or more are down in {steps_text(weeks)}: "
        f"{among_lowest} of the {counted(len(weeks), 'week')} of lowest output. "
        f"Output averages {then:,.0f} t then, and {otherwise:,.0f} t in the other weeks.",
    )


def _conversion_and_load(result: Result) -> Finding:
    claim = "Conversion is lower when load is higher"
    running = result.plan.furnaces.query("state == 'run'")
    load, conversion = running["load_t"], running["conversion_fraction"]
    if not load.std() > NOTICEABLE_T:
        return Finding(claim, "not tested", "The load does not vary.")
    if conversion.std() < 1e-6:
        return Finding(claim, "MISS", f"Conversion stays at {conversion.mean():.1%} whatever the load.")
    correlation = load.corr(conversion)
    evidence = f"Over {counted(len(running), 'running furnace-week')} their correlation is {correlation:+.2f}"
    weekly = conversion.groupby(level="week").mean()
    charge = result.plan.plant.loc[weekly.index, "charge_t"]
    if weekly.std() > 1e-6 and charge.std() > NOTICEABLE_T:
        evidence += f"; that of the week's mean conversion and total charge is {weekly.corr(charge):+.2f}"
    return Finding(
        claim,
        "holds" if correlation <= -_CLEAR_CORRELATION else "partly" if correlation < 0 else "MISS",
        f"{evidence}.\nThe finding holds if the first is {-_CLEAR_CORRELATION} or below.",
    )


def _early_decokes(result: Result) -> Finding:
    claim, case = "Decokes crowd the weeks up to the first ship (case 2)", result.case
    demands = {week.number: week.demand_t["ethylene"] for week in case.weeks}
    ships = [week for week, demand in demands.items() if demand > 2 * fmean(demands.values())]
    if not ships:
        return Finding(claim, "not tested", "This case's demand has no such peaks.")

    def early(schedule: Schedule) -> int:
        return sum(case.week_of(step) <= ships[0] for steps in schedule.values() for step in steps)

    ours, published = early(result.schedule), early(case.schedule_of("published"))
    if not published:
        return Finding(claim, "not tested", "No published schedule has a decoke that early.")
    return Finding(
        claim,
        "holds" if ours >= published else "MISS",
        f"By the end of week {ships[0]} this plan has {counted(ours, 'decoke')}. "
        f"The finding holds if that is at least the published schedule's {published}.",
    )
