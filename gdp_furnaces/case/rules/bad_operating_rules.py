"""Checks that the operating rules, the decoke rules and the maintenance lines can hold at all."""

from collections.abc import Iterator

from gdp_furnaces.case.data import ALL, Case, Event, Furnace
from gdp_furnaces.case.derived_inputs import least_tmt_rise
from gdp_furnaces.case.fields.common import DAYS
from gdp_furnaces.case.fields.furnaces import FURNACES
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.rules.fault import Fault, number
from gdp_furnaces.case.weekdays import weekdays_in

_ROUNDING = 1e-9


def operating_rule_faults(case: Case) -> Iterator[Fault]:
    yield from _weekdays(case)
    for position, furnace in enumerate(case.furnaces if case.settings.policy == "free" else ()):
        yield from (Fault("furnaces", position, *fault) for fault in _furnace(case, furnace))
    for position, event in enumerate(case.events):
        yield from (Fault("events", position, *fault) for fault in _maintenance(case, event))


def _weekdays(case: Case) -> Iterator[Fault]:
    settings = case.settings
    if not isinstance(typed := settings.decoke_weekdays, str) or not typed.strip():
        return
    if weekdays_in(typed) is None:
        text = f'found {shown(typed)}. Name the days in English, as in "Mon-Thu" or "Mon, Wed".'
        yield Fault("settings", 0, "decoke_weekdays", text)
    elif settings.start_date is None and settings.time_step == "day":
        text = "found a blank, but Decoke weekdays is given. Enter the first day of week 1."
        yield Fault("settings", 0, "start_date", text)


def _least_share(furnace: Furnace) -> float:
    return number(furnace.min_load_t) / (number(furnace.rated_load_t) or 1)


def _furnace(case: Case, furnace: Furnace) -> Iterator[tuple[str, str]]:
    if number(furnace.first_day_load) < (least := _least_share(furnace)) - _ROUNDING:
        text = (
            f"found {100 * number(furnace.first_day_load):g} % of Rated load, below Minimum load "
            f"({100 * least:.4g} %), so the furnace could never come back on feed. Raise the one or lower "
            "the other."
        )
        yield "first_day_load", text
    room = number(furnace.max_tmt_c) - number(furnace.clean_tmt_c)
    if 0 <= (room := room - least_tmt_rise(case, furnace)) < number(furnace.tmt_margin_k):
        text = (
            f"found {shown(furnace.tmt_margin_k)} K, but even when clean, at its minimum load and "
            f"conversion, the furnace is only {room:.0f} K below Maximum TMT. Lower the margin."
        )
        yield "tmt_margin_k", text


def _maintenance(case: Case, event: Event) -> Iterator[tuple[str, str]]:
    found, amount = f"found {shown(event.amount)}", number(event.amount)
    furnaces = [furnace for furnace in case.furnaces if event.furnace in (ALL, furnace.name)]
    if case.settings.policy == "cyclic":
        if event.kind in ("retube", "derate"):
            yield "kind", f'found "{event.kind}", which needs the free policy. Choose it, or enter an outage.'
    elif event.kind == "derate":
        if not 0 <= amount <= 2:
            hint = f" For {amount:g} %, that is {amount / 100:g}." if 2 < amount <= 200 else ""
            yield "amount", f"{found}. Enter the highest load as a share of Rated load, such as 0.8.{hint}"
        for furnace in (each for each in furnaces if amount < _least_share(each) - _ROUNDING):
            text = (
                f"{found}, below the Minimum load of {furnace.name} ({_least_share(furnace):.4g} of Rated "
                "load). Raise the one or lower the other, or enter an outage."
            )
            yield "amount", text
    elif event.kind == "retube" and event.amount is not None:
        if not (within := FURNACES.field("run_days").range).holds(amount):
            yield "amount", f"{found}. Enter the new run length in days, {within}, or leave it blank."
        for furnace in (each for each in furnaces if each.run_days is None):
            text = f"{found}, but {furnace.name} has no Run length to replace. Give it one, or clear this."
            yield "amount", text
    elif event.kind == "pinned" and event.amount is not None and not 0 < amount <= DAYS.high:
        yield "amount", f"{found}. Enter this decoke's length in days, up to {DAYS.high}, or leave it blank."
