"""The Published sheet: reference results beside ours, and the paper's findings, each computed."""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gdp_furnaces.case import cyclic
from gdp_furnaces.case.data import Quantity, Reference, Schedule
from gdp_furnaces.case.timeline import weeks_text
from gdp_furnaces.report.advice import write_rival
from gdp_furnaces.report.cells import TENTHS, WHOLE, Cell, Field, names_pixels
from gdp_furnaces.report.page import Book, Page
from gdp_furnaces.report.tables import furnaces_down
from gdp_furnaces.report.words import NOTICEABLE_T, counted, sentence_case
from gdp_furnaces.results import Result

_MONEY_TOLERANCE, _TOLERANCE, _ABOUT_TOLERANCE = 0.01, 0.05, 0.1
_EARLY_WEEKS = 3
_CLEAR_CORRELATION = 0.3
_TONES = {"match": "good", "holds": "good", "partly": "warn", "MISS": "bad"}


class Finding(NamedTuple):
    claim: str
    verdict: str  # holds, partly, MISS or not tested
    evidence: str


def write_published(book: Book, result: Result) -> None:
    first = names_pixels([furnace.name for furnace in result.case.furnaces], 260)
    page = Page(book, "Published", "Published against ours", [first, *[95] * 6, 370])
    if result.case.references:
        page.heading(
            "Results",
            "Calibrated: inputs were set to meet this figure, so a match proves little. "
            "Predicted: none were. "
            f"Money matches within {_MONEY_TOLERANCE:.0%}, and the rest within {_TOLERANCE:.0%}, "
            f'or {_ABOUT_TOLERANCE:.0%} where it is stated as "about".',
        )
        ours = _our_figures(result)
        fields = [Field("Quantity"), Field("Stated as"), Field("Published", WHOLE), Field("Ours", WHOLE)]
        fields += [
            Field("Difference (%)", "+0.0%;-0.0%;0.0%"),
            Field("Role"),
            Field("Verdict"),
            Field("Source", pixels=400),
        ]
        page.table(
            fields, (_row(reference, *ours[reference.quantity]) for reference in result.case.references)
        )
    if result.published:
        page.heading(
            "The published schedule",
            "Its cleanups were fixed, and its weekly operation optimised like this plan's.",
        )
        write_rival(page, result, result.published, "Published schedule")
    page.heading("The paper's findings, tested on this plan")
    findings = (
        _two_down(result),
        _heat_and_age(result),
        _conversion_and_load(result),
        _early_cleanups(result),
    )
    rows = (
        [claim, Cell(verdict, tone=_TONES.get(verdict, "")), evidence]
        for claim, verdict, evidence in findings
    )
    page.table([Field("Finding"), Field("Verdict"), Field("In this plan", pixels=900)], rows)


def _our_figures(result: Result) -> dict[Quantity, tuple[float, str]]:
    """{quantity: (value, unit)}"""
    case, plan = result.case, result.plan
    made, stock = plan.product_totals("made_t"), plan.products.loc["ethylene", "stock_t"]
    spare_feed = plan.plant.index.map(case.feed_limit_t) - plan.plant["fresh_feed_t"]
    return {
        "profit": (plan.profit_usd, "$"),
        "weekly profit": (plan.profit_usd / case.horizon, "$"),
        "propylene made": (made["propylene"], "t"),
        "propane made": (made["propane"], "t"),
        "ethylene unmet": (plan.product_totals("unmet_t")["ethylene"], "t"),
        "weeks short of propane": ((plan.products.loc["propane", "unmet_t"] >= NOTICEABLE_T).sum(), ""),
        "ethylene stock summed over weeks": (stock.sum(), "t"),
        "ethylene stock after week 1": (stock.iloc[0], "t"),
        "weeks with fresh feed at its limit": ((spare_feed < NOTICEABLE_T).sum(), ""),
        "major iterations": (result.iterations, "ours: nodes" if "branch" in result.solver else ""),
        "CPU seconds": (result.seconds, "ours: elapsed"),
    }


def _row(reference: Reference, ours: float, unit: str) -> list[object]:
    value = reference.value
    tolerance = (
        _MONEY_TOLERANCE
        if unit == "$"
        else _ABOUT_TOLERANCE
        if reference.qualifier == "about"
        else _TOLERANCE
    )
    matches = (
        ours > value
        if reference.qualifier == "over"
        else abs(ours - value) <= max(tolerance * abs(value), NOTICEABLE_T)
    )
    verdict = "" if reference.role == "context" else "match" if matches else "MISS"
    return [
        sentence_case(reference.quantity) + (f" ({unit})" if unit else ""),
        reference.qualifier,
        value,
        Cell(ours, TENTHS if reference.quantity == "CPU seconds" else None),
        ours / value - 1 if value and verdict else None,
        reference.role,
        Cell(verdict, tone=_TONES.get(verdict, "")),
        reference.source,
    ]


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
        f"Two or more are down in {weeks_text(weeks)}: "
        f"{among_lowest} of the {counted(len(weeks), 'week')} of lowest output. "
        f"Output averages {then:,.0f} t then, and {otherwise:,.0f} t in the other weeks.",
    )


def _heat_and_age(result: Result) -> Finding:
    claim = "At a given load, heat load rises with age"
    running = result.plan.furnaces.query("state == 'run'")[["age_weeks", "load_t", "heat_load_gj"]].dropna()
    spread = (running - running.groupby(level="furnace").transform("mean")).to_numpy()
    if not np.any(spread[:, 0]):
        return Finding(claim, "not tested", "No furnace runs at two different ages.")
    per_week = np.linalg.lstsq(spread[:, :2], spread[:, 2])[0][0]
    return Finding(
        claim,
        "holds" if per_week > 0.01 else "MISS",
        f"A regression on age and load gives {per_week:+,.1f} GJ for each week of age. "
        "This follows from the input C4; the search did not discover it.",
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
    points = 100 * 100 * correlation * conversion.std() / load.std()
    return Finding(
        claim,
        "holds" if correlation <= -_CLEAR_CORRELATION else "partly" if correlation < 0 else "MISS",
        f"Over {counted(len(running), 'running furnace-week')} the correlation is {correlation:+.2f}, and "
        f"conversion changes by {points:+.2f} points for each 100 t of load. "
        f"It holds at {-_CLEAR_CORRELATION} or below.",
    )


def _early_cleanups(result: Result) -> Finding:
    claim, case = "Ship arrivals bring cleanups forward (case 2)", result.case
    ours = list(_weeks(result.schedule))
    calendars = [cyclic.calendars(case, f) for f in case.furnaces] if case.settings.policy == "cyclic" else []
    if not (ours and calendars and all(calendars)):
        return Finding(claim, "not tested", "It concerns the cyclic policy's calendars.")
    typical = fmean(fmean(fmean(option.cleanups) for option in options) for options in calendars)
    evidence = (
        f"Mean cleanup week: {typical:.2f} over all admissible calendars; {_earliness(ours)} in this plan"
    )
    if published := list(_weeks(case.schedule_of("published"))):
        evidence += f"; {_earliness(published)} in the published schedule"
    demands = [week.demand_t["ethylene"] for week in case.weeks]
    if max(demands) <= 2 * fmean(demands):
        return Finding(claim, "not tested", f"This case's demand has no such peaks. {evidence}.")
    return Finding(claim, "holds" if fmean(ours) < typical else "MISS", f"{evidence}.")


def _weeks(schedule: Schedule) -> Iterator[int]:
    return (week for weeks in schedule.values() for week in weeks)


def _earliness(weeks: list[int]) -> str:
    return f"{fmean(weeks):.2f} ({sum(week <= _EARLY_WEEKS for week in weeks)} in weeks 1-{_EARLY_WEEKS})"
