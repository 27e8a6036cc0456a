"""Warns of inputs that have no effect, or not the effect that their labels suggest."""

import math
from collections.abc import Iterator

from gdp_furnaces.case.data import ALL, WEEK_DAYS, Case, Component, Event, Furnace, Plant, Product, Settings
from gdp_furnaces.case.derived_inputs import followers
from gdp_furnaces.case.feeds.lines import days_to_max_roughness, longest_decoke_days
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.case.rules.bad_calendar import OF_THE_PLANT
from gdp_furnaces.case.rules.fault import Fault, fault_at
from gdp_furnaces.problem.resolution import coke_value_share

_COKING_RATE_UNDER_TMT = (
    "it moves the roughness and the pressure drop, but not the TMT that ends a run. Run length is the input "
    "for that: for coking 15 % faster, divide it by 1.15."
)
# The mole fractions of the feed above which a component is no longer an impurity.
_MOST_PROPANE, _MOST_UNCRACKED, _MOST_INERT = 0.1, 0.02, 0.1
_INERT = ("hydrogen", "methane")  # they do pass through a real furnace, but they dilute its feed


def idle_inputs(case: Case) -> Iterator[Fault]:
    """Yield one warning for each input that does not do what its label says."""
    by_policy = list(_by_policy(case))
    yield from by_policy
    told = {fault[:3] for fault in by_policy}
    for table, rule in (
        ("settings", _settings),
        ("plant", _plant),
        ("furnaces", _furnace),
        ("products", _product),
        ("events", _event),
        ("components", _component),
    ):
        for position, row in enumerate(TABLES[table].rows(case)):
            faults = (Fault(table, position, field, text) for field, text in rule(case, row))
            yield from (fault for fault in faults if fault[:3] not in told)


def _by_policy(case: Case) -> Iterator[Fault]:
    # What a scenario may switch to counts as used.
    policies = {case.settings.policy, *(line.value for line in case.scenarios)}
    clocks = {case.settings.heat_clock, *policies}
    typed_clock = "weeks on line" in clocks or {"by policy", "cyclic"} <= clocks
    for entry in entries(case, (TABLES[name] for name in ("settings", "plant", "furnaces", "products"))):
        field = entry.field
        if entry.value == field.default or (field.name.endswith("_tmt_c") and entry.row.start_tmt_c):
            continue
        if field.policy and field.policy not in policies:
            yield fault_at(
                entry, f"{shown(entry.value)} has no effect, as only the {field.policy} policy uses it."
            )
        elif field.daily and "day" not in {case.settings.time_step, *policies}:
            yield fault_at(entry, f'{shown(entry.value)} has no effect unless Time step is "day".')
        if field.name == "weeks_on_line" and not typed_clock:
            yield fault_at(entry, f'{shown(entry.value)} has no effect unless Heat clock is "weeks on line".')


def _settings(case: Case, settings: Settings) -> Iterator[tuple[str, str]]:
    if settings.handover_pace is not None and coke_value_share(case) is not None:
        text = (
            f"{shown(settings.handover_pace)} has no effect: End coke cost serves instead where it is "
            "given, by the day, and with a TMT limit or varying coking."
        )
        yield "handover_pace", text
    if settings.decoke_spacing_days and settings.decoke_spacing_days % case.step_days:
        days = WEEK_DAYS * case.steps_in(settings.decoke_spacing_days)
        text = f'is rounded up to {days} days. To keep it, choose the Time step "day".'
        yield "decoke_spacing_days", f"{settings.decoke_spacing_days} {text}"
    if settings.move_cost_usd and not case.schedule_of("own plan"):
        yield "move_cost_usd", 'it has no effect while the Calendar has no "own plan" line.'


def _plant(case: Case, plant: Plant) -> Iterator[tuple[str, str]]:
    if plant.yesterday_feed_t is not None and plant.max_feed_step is None:
        yield "yesterday_feed_t", "it has no effect without a Largest feed step."


def _furnace(case: Case, furnace: Furnace) -> Iterator[tuple[str, str]]:
    ramps = furnace.max_load_step, furnace.max_conversion_step, furnace.first_day_load
    for field in () if any(ramps) else ("yesterday_load_t", "yesterday_conversion"):
        if getattr(furnace, field) is not None:
            yield field, "it has no effect without a limit on the steps or on the first day's load."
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
    for field in ("tmt_per_point_k", "tmt_per_load_percent_k", "tmt_margin_k"):
        if getattr(furnace, field) and not furnace.has_tmt_limit:
            yield field, "it has no effect without Clean TMT and Maximum TMT."
    drums = [(each.drum or "").strip().casefold() for each in case.furnaces]
    alone = furnace.drum and drums.count(furnace.drum.strip().casefold()) == 1
    if alone and not case.settings.decoke_spacing_days:
        yield "drum", f"{shown(furnace.drum)} has no effect, as no other furnace names this drum."
    following = followers(case, furnace)
    limited = furnace.has_tmt_limit and case.settings.policy == "free"
    if furnace.run_days and not limited and not {"coking_rate", "max_roughness"} & set(following):
        yield (
            "run_days",
            "it ends no run, as Coking rate and Maximum roughness are given. Clear them, or give the TMTs.",
        )
    if limited and "coking_rate" not in following:
        yield "coking_rate", _COKING_RATE_UNDER_TMT
    if limited and (days_to_limit := days_to_max_roughness(furnace)) < 0.99 * (furnace.run_days or 0):
        yield (
            "run_days",
            f"it is never reached, as Maximum roughness ends a run after {days_to_limit:.0f} days. Clear "
            "Maximum roughness and Coking rate.",
        )
    if furnace.days_on_stream and case.settings.policy == "cyclic" and "start_roughness" not in following:
        yield "days_on_stream", "it does not set today's coke, as Starting roughness is given."
    if furnace.usual_conversion is not None and not (furnace.run_days or furnace.coking_per_point):
        yield "usual_conversion", "it has no effect without a Run length or a Coking per point."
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


def _component(case: Case, component: Component) -> Iterator[tuple[str, str]]:
    """Warn of a feed that the ethane correlations do not describe."""
    name, share = component.name, component.feed_mole_fraction
    found = f"the feed is {100 * share:.3g} mol% {name}"
    if name == "propane" and share > _MOST_PROPANE:
        yield (
            "feed_mole_fraction",
            f"{found}, but the correlations are those of ethane. Propane cracks only by the fixed Propane "
            "conversion, and adds no by-products, heat or coke of its own, so the plan's yields are rough.",
        )
    elif name not in ("ethane", "propane") and share > (_MOST_INERT if name in _INERT else _MOST_UNCRACKED):
        yield (
            "feed_mole_fraction",
            f"{found}, which the ethane correlations do not crack: it leaves the furnaces as it came.",
        )


def _product(case: Case, product: Product) -> Iterator[tuple[str, str]]:
    if product.target_stock_t is None and product.target_penalty_usd_per_t:
        yield "target_penalty_usd_per_t", "it has no effect without a Target stock."
    if product.target_stock_t is not None and not product.target_penalty_usd_per_t:
        yield "target_stock_t", "it has no effect while Target penalty is 0."


def _event(case: Case, event: Event) -> Iterator[tuple[str, str]]:
    # A past line with a length of its own explains the Decoke days left of a decoke under way.
    under_way = any(f.name == event.furnace and f.cleanup_days_left for f in case.furnaces)
    if not case.steps_of(event) and not (event.kind == "pinned" and event.amount and under_way):
        last = case.date_of(case.horizon * WEEK_DAYS)
        yield "first_date", f"the line has no effect, as the plan runs from {case.date_of(1)} to {last}."
    if event.amount is not None and event.kind not in (*OF_THE_PLANT, "pinned", "retube", "derate"):
        text = "as only a decoke, a retube, a derate, a ship, a cargo or a crew has an amount"
        yield "amount", f"{shown(event.amount)} has no effect, {text}."
    elif event.amount is not None and event.kind == "pinned":
        if case.settings.policy == "cyclic":
            yield "amount", f"{shown(event.amount)} has no effect, as a cyclic decoke always takes one week."
        elif event.amount % case.step_days:
            days = case.step_days * case.steps_in(event.amount)
            yield "amount", f"{shown(event.amount)} is rounded up to {days} days, in whole time steps."
    if event.product != "ethylene" and event.kind != "ship":
        yield "product", "it has no effect, as only a ship has a product."
    if event.kind in ("own plan", "published") and event.furnace != ALL:
        days = case.steps_in(longest_decoke_days(case, case.furnace(event.furnace))) * case.step_days
        # A week is the least that a line by week can say.
        if len(case.days_of(event)) > (days if event.first_date else WEEK_DAYS * math.ceil(days / WEEK_DAYS)):
            field = "last_date" if event.first_date else "last_week"
            start = f"on {event.first_date}" if event.first_date else f"in week {event.first_week}"
            text = (
                f"{getattr(event, field)} has no effect: this line is one decoke, which starts {start}. "
                "Give each decoke a line."
            )
            yield field, text
