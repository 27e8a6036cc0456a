"""Warns of inputs that have no effect, or not the effect that their labels suggest."""

import math
from collections.abc import Iterator

from gdp_furnaces.case.data import ALL, WEEK_DAYS, Case, Event, Furnace, Product, Settings
from gdp_furnaces.case.derived_inputs import followers
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.case.rules.bad_calendar import OF_THE_PLANT
from gdp_furnaces.case.rules.fault import Fault, fault_at
from gdp_furnaces.case.scenarios.changes import target_of
from gdp_furnaces.problem.resolution import coke_value_share, ethane_mode


def idle_inputs(case: Case) -> Iterator[Fault]:
    """Yield one warning for each input that does not do what its label says."""
    by_policy = list(_by_policy(case))
    yield from by_policy
    told = {fault[:3] for fault in by_policy}
    for table, rule in (
        ("settings", _settings),
        ("furnaces", _furnace),
        ("products", _product),
        ("events", _event),
    ):
        for position, row in enumerate(TABLES[table].rows(case)):
            faults = (Fault(table, position, field, text) for field, text in rule(case, row))
            yield from (fault for fault in faults if fault[:3] not in told)
    yield from _factors(case)


def _by_policy(case: Case) -> Iterator[Fault]:
    # What a scenario may switch to counts as used.
    policies = {case.settings.policy, *(line.value for line in case.scenarios)}
    clocks = {case.settings.heat_clock, *policies}
    typed_clock = "weeks on line" in clocks or {"by policy", "cyclic"} <= clocks
    for entry in entries(case, (TABLES["settings"], TABLES["furnaces"])):
        field = entry.field
        if entry.value == field.default or (field.name.endswith("_tmt_c") and entry.row.start_tmt_c):
            continue
        if field.policy and field.policy not in policies:
            yield fault_at(
                entry, f"{shown(entry.value)} has no effect, as only the {field.policy} policy uses it."
            )
        if field.name == "weeks_on_line" and not typed_clock:
            yield fault_at(entry, f'{shown(entry.value)} has no effect unless Heat clock is "weeks on line".')


def _settings(case: Case, settings: Settings) -> Iterator[tuple[str, str]]:
    if settings.handover_pace is not None and coke_value_share(case) is not None:
        text = (
            f"{shown(settings.handover_pace)} has no effect: End coke cost serves instead where it is "
            "given, by the "
            "day, and with a TMT limit or varying coking."
        )
        yield "handover_pace", text
    if settings.move_cost_usd and not case.schedule_of("own plan"):
        yield "move_cost_usd", 'it has no effect while the Calendar has no "own plan" line.'


def _furnace(case: Case, furnace: Furnace) -> Iterator[tuple[str, str]]:
    if furnace.cleanup_days is not None and furnace.cleanup_weeks != 1:
        yield "cleanup_weeks", f"{furnace.cleanup_weeks} has no effect, as Decoke days is given."
    if furnace.cleanup_days_left is not None and furnace.cleanup_weeks_left:
        yield (
            "cleanup_weeks_left",
            f"{furnace.cleanup_weeks_left} has no effect, as Decoke days left is given.",
        )
    days = furnace.cleanup_days or 0
    if days % case.step_days:
        cure = (
            'the free policy and the Time step "day"'
            if case.settings.policy == "cyclic"
            else 'the Time step "day"'
        )
        yield (
            "cleanup_days",
            f"{days} is rounded up to {WEEK_DAYS * case.steps_in(days)} days. To keep it, choose {cure}.",
        )
    for field in ("tmt_per_point_k", "tmt_per_load_percent_k"):
        if getattr(furnace, field) and not furnace.has_tmt_limit:
            yield field, "it has no effect without Clean TMT and Maximum TMT."
    following = followers(case, furnace)
    limited = furnace.has_tmt_limit and case.settings.policy == "free"
    if furnace.run_days and not limited and not {"coking_rate", "max_roughness"} & set(following):
        yield (
            "run_days",
            "it ends no run, as Coking rate and Maximum roughness are given. Clear them, or give the TMTs.",
        )
    if furnace.start_tmt_c is None or furnace.clean_tmt_c is None:
        return
    if "start_roughness" not in following:
        yield (
            "start_tmt_c",
            "it does not set today's coke, as Starting roughness is given. Clear one of them.",
        )
    elif furnace.start_tmt_c < furnace.clean_tmt_c:
        yield (
            "start_tmt_c",
            f"{shown(furnace.start_tmt_c)} is below Clean TMT, so the furnace is taken as clean.",
        )


def _product(case: Case, product: Product) -> Iterator[tuple[str, str]]:
    if product.target_stock_t is None and product.target_penalty_usd_per_t:
        yield "target_penalty_usd_per_t", "it has no effect without a Target stock."
    if product.target_stock_t is not None and not product.target_penalty_usd_per_t:
        yield "target_stock_t", "it has no effect while Target penalty is 0."


def _event(case: Case, event: Event) -> Iterator[tuple[str, str]]:
    if not case.steps_of(event):
        last = case.date_of(case.horizon * WEEK_DAYS)
        yield "first_date", f"the line has no effect, as the plan runs from {case.date_of(1)} to {last}."
    if event.amount is not None and event.kind not in OF_THE_PLANT:
        yield "amount", f"{shown(event.amount)} has no effect, as only a ship or a crew has an amount."
    if event.product != "ethylene" and event.kind != "ship":
        yield "product", "it has no effect, as only a ship has a product."
    if event.kind in ("own plan", "published") and event.furnace != ALL:
        days = ethane_mode(case, case.furnace(event.furnace)).decoke_steps * case.step_days
        # A week is the least that a line by week can say.
        if len(case.days_of(event)) > (days if event.first_date else WEEK_DAYS * math.ceil(days / WEEK_DAYS)):
            field = "last_date" if event.first_date else "last_week"
            start = f"on {event.first_date}" if event.first_date else f"in week {event.first_week}"
            text = (
                f"{getattr(event, field)} has no effect: this line is one decoke, which starts {start}. "
                "Give each decoke a line."
            )
            yield field, text


def _factors(case: Case) -> Iterator[Fault]:
    for position, line in enumerate(case.scenarios):
        target = target_of(line.parameter)
        if line.factor is not None and target and target.field and target.table.name != "weeks":
            held = (e for e in entries(case, [target.table]) if e.field is target.field)
            if all(entry.value is None for entry in held if line.row in (None, entry.row_name)):
                yield Fault(
                    "scenarios", position, "factor", f"it has no effect while {target.label} is blank."
                )
