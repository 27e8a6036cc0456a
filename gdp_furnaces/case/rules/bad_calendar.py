"""Checks the rules that each line of the Calendar sheet must keep."""

import math
from collections.abc import Iterator
from datetime import date, datetime
from numbers import Integral

from gdp_furnaces.case.data import ALL, Case, Event
from gdp_furnaces.case.fields.common import CREWS
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.case.names import did_you_mean
from gdp_furnaces.case.rules.fault import Fault, fault_at, number

OF_THE_PLANT = ("crew", "ship", "cargo")  # they concern no furnace, and have an amount


def calendar_faults(case: Case) -> Iterator[Fault]:
    names = [furnace.name for furnace in case.furnaces if isinstance(furnace.name, str)]
    last = max((week.number for week in case.weeks if isinstance(week.number, Integral)), default=math.inf)
    for position, event in enumerate(case.events):
        for field, text in (*_furnace(event, names), *_weeks(event, last), *_dates(event), *_amount(event)):
            yield Fault("events", position, field, text)
    if case.settings.start_date is None and any(event.first_date for event in case.events):
        text = "found a blank, but the Calendar has dates. Enter the first day of week 1."
        yield Fault("settings", 0, "start_date", text)
    # Only from Python. A date and a time cannot be subtracted.
    for entry in entries(case, (TABLES["settings"], TABLES["events"])):
        if isinstance(entry.value, datetime) and any(event.first_date for event in case.events):
            yield fault_at(entry, f"found {entry.value}, which has a time of day. Give its date alone.")


def _furnace(event: Event, names: list[str]) -> Iterator[tuple[str, str]]:
    found = f"found {shown(event.furnace)}"
    if event.furnace == ALL:
        return
    if event.kind in OF_THE_PLANT:
        yield (
            "furnace",
            f'{found}, but a {event.kind} concerns the whole plant. Enter "{ALL}", or leave it blank.',
        )
    elif names and event.furnace not in names:
        hint = did_you_mean(str(event.furnace), [*names, ALL] if len(str(event.furnace)) > 2 else names)
        yield "furnace", f"{found}, which is not a furnace.{hint} Correct the name, or delete the line."


def _weeks(event: Event, last: float) -> Iterator[tuple[str, str]]:
    field = "first_week" if number(event.first_week) > last else "last_week"
    week = getattr(event, field)
    if event.first_week is None and event.first_date is None:
        yield (
            "first_date" if event.last_date else "first_week",
            "found a blank. Enter a First week or a First date.",
        )
    elif number(week) > last:
        yield (
            field,
            f"found {shown(week)}, after the last week. Enter a week up to {last}, or delete the line.",
        )


def _dates(event: Event) -> Iterator[tuple[str, str]]:
    weeks = [name for name in ("first_week", "last_week") if getattr(event, name) is not None]
    first, last = event.first_date, event.last_date
    if weeks and (isinstance(first, date) or isinstance(last, date)):
        yield (
            weeks[0],
            f"found {shown(getattr(event, weeks[0]))}, and a date too. Give the line weeks or dates.",
        )
    elif isinstance(first, date) and isinstance(last, date) and last.toordinal() < first.toordinal():
        yield "last_date", f"found {last}, before the first date ({first}). Swap them."


def _amount(event: Event) -> Iterator[tuple[str, str]]:
    found, amount = f"found {shown(event.amount)}", number(event.amount)
    if event.kind == "ship" and event.amount is None:
        yield "amount", f"{found}. Enter the ship's cargo, in t."
    elif event.kind == "crew" and not (CREWS.holds(amount) and amount.is_integer()):
        yield "amount", f"{found}. Enter how many furnaces can be decoked at once, a whole number {CREWS}."
