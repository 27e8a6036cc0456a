"""Names and sentences that several reports share."""

import math
import re

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.plan import Plan
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.results.solution import Result, Status

# (its name, what it means)
STATUSES: dict[Status, tuple[str, str]] = {
    "search closed": (
        "best found, search closed",
        "No branch that is left can beat this plan by more than the gap. "
        "The model is nonconvex and was solved locally, so this is not a proof.",
    ),
    "schedule fixed": ("schedule fixed", "Every decoke was given. Only the operation was optimised."),
    "heuristic stop": (
        "best found, heuristic stop",
        "The search ended when it stopped improving. A better plan may exist.",
    ),
    "proven": ("proven best", "A global solver closed the gap."),
    "search incomplete": (
        "best found, search incomplete",
        "The solver failed on part of the search, which may hold a better plan.",
    ),
    "time limit": (
        "best so far, stopped at the time limit",
        "The search did not finish. More time may find a better plan.",
    ),
    "interrupted": ("best so far, interrupted", "The search did not finish. A better plan may exist."),
    "audit failed": ("AUDIT FAILED", "This plan breaks the case's own rules or balances. Do not use it."),
}

FORMULATION_LABELS = {"paper": "Paper's big-M", "bigm": "Pyomo's big-M", "hull": "Pyomo's hull"}
FORMULATION_MEANINGS = {
    "paper": "It is the paper's equations 1-60, with their own binaries and big-M values",
    "bigm": "It is the Pyomo.GDP model, reformulated by big-M",
    "mbigm": "It is the Pyomo.GDP model, reformulated by multiple big-M, with an M for each other disjunct",
    "hull": "It is the Pyomo.GDP model, reformulated by the convex hull of each disjunction",
    "calendar": "It is the convex hull of one disjunction for each furnace, over its admissible schedules",
}
PUBLISHED_SIZE_NOTE = (
    "The published size is for 8 furnaces and 16 weeks. Only its binaries can be matched, since the other "
    "counts depend on correlations that the paper does not print."
)

ETHANE_ALONE_NOTE = (
    "Fresh feed, recycle and furnace charge are those of ethane. The Feeds sheet has the other feeds."
)

_MONEY_LINES = {
    "cleanup_usd": "Decoke",
    "surplus_fuel_usd": "Surplus burned",
    "handover_usd": "Handover value",
}

# A shortfall below this is the solver's rounding.
NOTICEABLE_T = 0.05


def status_of(result: Result) -> Status:
    """Return a result's status. A failed audit overrides whatever the search said."""
    return result.status if result.audit.passed else "audit failed"


def status_name(result: Result) -> str:
    """Return the name that a report gives to a result's status."""
    status = status_of(result)
    if status == "heuristic stop" and result.gap is not None:
        return f"best found, within {math.ceil(round(1e5 * result.gap, 6)) / 1e5:.3%} of its bound"
    return STATUSES[status][0]


def status_sentences(result: Result) -> str:
    """Return the sentences that say how the search ended, and what that means for the plan."""
    status = status_of(result)
    name, meaning = status_name(result), STATUSES[status][1]
    if result.gap is not None and status not in ("schedule fixed", "audit failed"):
        above = max((result.search_bound_usd or 0) - result.profit_usd, 0)
        if status == "heuristic stop":
            meaning = f"The search stopped by itself, {above:,.0f} $ below it. A better plan may exist."
        else:
            meaning += f" The gap to the search's bound is {result.gap:.3%}, or {above:,.0f} $."
    return f"{sentence_case(name)}. {meaning}"


def status_tone(result: Result) -> str:
    """Return the tone in which a result's status is shown."""
    status = status_of(result)
    if status == "audit failed":
        return "bad"
    if status == "heuristic stop" and result.gap is not None:
        return "total"
    return "good" if status in ("search closed", "schedule fixed", "proven") else "warn"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def money_line(column: str) -> str:
    """Return the label of a line of money, such as "Furnace fuel" for "furnace_fuel_usd"."""
    return _MONEY_LINES.get(column) or sentence_case(column.removesuffix("_usd").replace("_", " "))


def listing(items: list[str]) -> str:
    """Join items as in "a, b and c"."""
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in "1 week" or "2 weeks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def state_words(case: Case, plan: Plan) -> pd.Series:
    """Return the word for each furnace's state in each step. An outage of the whole plant is a turnaround."""
    states = plan.furnaces["state"]
    if case.settings.policy == "cyclic":
        return states.replace("cleanup", "decoke")
    out = frozenset.intersection(*(case.event_steps(furnace.name, "outage") for furnace in case.furnaces))
    whole = (states == "outage") & states.index.get_level_values(1).isin(out) & (len(case.furnaces) > 1)
    return states.replace("cleanup", "decoke").mask(whole, "turnaround")


def day_text(case: Case, day: int) -> str:
    """Write a day's date, or else its number. The year is added only if the horizon holds a date twice."""
    date = case.date_of(day)
    if date is None:
        return f"day {day}"
    year = f" {date.year}" if case.horizon > 52 else ""
    return f"{date.day} {date:%b}{year}"


def when(case: Case, step: int) -> str:
    """Write the first date of a time step, or else its number."""
    if case.settings.start_date:
        return day_text(case, case.first_day_of(step))
    return f"{case.settings.time_step} {step}"


def in_users_terms(case: Case, text: str) -> str:
    """Return a message of the model's with its days as dates, and its limits in the workbook's units."""
    units = {"°C": unit_of(case, "tmt"), "bar": unit_of(case, "coil")}
    text = re.sub(
        r"(limit of|pass) ([\d.]+) (°C|bar)", lambda m: f"{m[1]} {units[m[3]].text(float(m[2]))}", text
    )
    if case.settings.start_date:
        text = re.sub(r"\bin (?=day \d)", "on ", text)
    return re.sub(r"\bday (\d+)", lambda m: day_text(case, int(m[1])), text)


def scope(case: Case) -> str:
    """Describe a case's size, start and policy in a few words."""
    start = case.settings.start_date
    since = f" from {start.day} {start:%b %Y}" if start else ""
    size = f"{counted(len(case.furnaces), 'furnace')}, {counted(case.horizon, 'week')}{since}"
    daily = ", by the day" if case.step_days == 1 else ""
    return f"{size}{daily}, {case.settings.policy} policy"


def search_steps(result: Result) -> str:
    """Write how many nodes or iterations the search took."""
    return counted(result.iterations, "node" if "branch" in result.solver else "iteration")
