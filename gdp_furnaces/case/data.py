"""A case: every input, in the workbook's units. Flows and duties are per week; shares are 0 to 1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal, TypeVar

Policy = Literal["cyclic", "free"]
HeatClock = Literal["by policy", "true age", "weeks on line"]
TimeStep = Literal["week", "day"]
Surplus = Literal["none", "fuel", "recycle"]
EventKind = Literal[
    "pinned",
    "forbidden",
    "outage",
    "own plan",
    "published",
    "crew",
    "ship",
    "retube",
    "derate",
    "feed",
    "cargo",
]
_Standing = TypeVar("_Standing")

WEEK_DAYS = 7
ETHANE = "ethane"  # the feed that comes through the header, with the recycle and the ethane tank
ALL = "all"  # in place of a furnace's name, on the calendar

# Each furnace's decokes, by the time step (week or day, from 1) in which they start.
Schedule = Mapping[str, tuple[int, ...]]


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str
    policy: Policy = "cyclic"
    start_date: date | None = None  # first day of week 1
    crew_limit: int = 2  # furnaces under decoke in one week, eq. 29
    peak_tolerance: float = 0.00015  # cyclic policy, eqs. 21-22
    heat_clock: HeatClock = "by policy"  # cyclic: weeks on line; free: true age
    handover_pace: float | None = None  # free policy: decokes a week that may fall due after the horizon
    # The rest of the free policy's own inputs.
    time_step: TimeStep = "week"
    stock_value_share: float | None = None  # of the last week's price, on each tank's gain or loss
    coke_value_share: float | None = None  # of a decoke's cost, on a full run's coke gained or lost
    move_cost_usd: float = 0.0  # for each decoke of the own plan that is not kept; no part of the profit
    frozen_days: int = 0  # from today, in which decokes start as in the own plan
    notice_days: int | None = None  # from today, in which no decoke starts that the user has not planned
    decoke_weekdays: str | None = None  # on which one may start, such as "Mon-Thu"
    decoke_spacing_days: int | None = None  # free days between two decokes on one drum
    steadiness_share: float | None = None  # of the profit, that a plan may give up in order to hold still
    # The paper's big-M values; None derives them from the bounds. BM5 is per component.
    bm1_weeks: float | None = None
    bm2_roughness: float | None = None
    bm3_gj: float | None = None
    bm4_bar: float | None = None


@dataclass(frozen=True, kw_only=True)
class Plant:
    feed_price_usd_per_kg: float
    feed_limit_t: float
    fuel_price_usd_per_gj: float
    residue_gas_price_usd_per_gj: float
    furnace_efficiency: float  # heat load over fuel fired
    steam_gj_per_t: float  # boiler fuel per tonne of dilution steam
    separation_gj_per_t: float  # boiler fuel per tonne of cracked gas, at the reference pressure
    separation_rise_per_bar: float  # its relative rise with demethanizer pressure
    min_dilution: float  # kg of steam per kg of hydrocarbon
    max_dilution: float
    min_demethanizer_bar: float
    max_demethanizer_bar: float
    reference_demethanizer_bar: float
    outlet_pressure_bar: float  # coil outlet, absolute, at the reference demethanizer pressure
    outlet_rise_per_bar: float  # bar at the coil outlet per bar at the demethanizer
    reference_ethylene_ratio: float  # ethylene over ethane, mol/mol, in the cracked gas
    acetylene_to_ethylene: float  # the rest is hydrogenated to ethane
    ethane_start_t: float
    ethane_min_t: float
    ethane_max_t: float
    ethane_target_t: float
    ethane_target_penalty_usd_per_t: float  # each week, above or below
    ethane_storage_usd_per_t: float  # on what enters the tank
    compressor_limit_t: float | None = None  # dry cracked gas, with the ethylene recycle
    splitter_limit_t: float | None = None  # C2 splitter feed
    ethylene_recycle_share: float = 0.0  # of the cracked gas's ethylene, back from gasoline stabilisation
    max_feed_step: float | None = None  # of fresh feed between two days, as a share of feed_limit_t
    yesterday_feed_t: float | None = None  # as a weekly rate
    fuel_oil_price_usd_per_kg: float | None = None  # None: its heat, at the price of residue gas


@dataclass(frozen=True, kw_only=True)
class Furnace:
    name: str
    start_roughness: float  # C1, in week 0
    clean_roughness: float  # C1clean
    coking_rate: float  # C2, per week
    max_roughness: float
    rated_load_t: float  # the load that the correlations call 1
    min_load_t: float
    max_load_t: float
    min_conversion: float
    max_conversion: float
    max_inlet_bar: float | None = None
    heat_base_gj: float  # C3
    heat_per_week_gj: float  # C4, per week of age
    heat_per_load_gj_per_t: float  # C5
    weeks_on_line: float = 0.0  # added to the first cycle's age by the "weeks on line" heat clock
    cleanup_cost_usd: float
    # The free policy's own inputs.
    cleanup_weeks: int = 1
    cleanup_weeks_left: int = 0  # of a decoke under way today
    shortest_run_weeks: int = 1  # 1 sets no limit
    shortest_run_days: int | None = None  # the longer of the two holds
    longest_run_weeks: int | None = None
    cleanup_days: int | None = None  # feed-out to feed-in; None: 7 x cleanup_weeks
    cleanup_days_left: int | None = None  # None: 7 x cleanup_weeks_left
    # Days on feed since the last decoke. If given, start_roughness is that of day 1, and not of week 0.
    days_on_stream: float | None = None
    run_days: float | None = None  # from clean to max_tmt_c, at rated load and usual conversion
    usual_conversion: float | None = None  # None: the correlations' reference
    coking_per_point: float = 0.0  # relative rise of the coking rate, per point of conversion
    coking_load_power: float = 0.0
    clean_tmt_c: float | None = None  # tube metal temperature, at rated load and usual conversion
    start_tmt_c: float | None = None  # likewise, today. Only a workbook's start_roughness follows from it
    max_tmt_c: float | None = None
    tmt_per_point_k: float = 0.0
    tmt_per_load_percent_k: float = 0.0
    standby_fuel_share: float | None = None  # of a clean furnace's at rated load; None: no standby
    # The operating rules. Loads are shares of the rated load.
    max_load_step: float | None = None  # between two running days
    max_conversion_step: float | None = None
    first_day_load: float | None = None  # the highest on a day that follows a day off feed
    tmt_margin_k: float | None = None
    yesterday_load_t: float | None = None  # as a weekly rate; 0 if it was off feed
    yesterday_conversion: float | None = None
    drum: str | None = None  # furnaces with the same one are decoked one at a time
    frozen_days: int | None = None  # None: the plant's
    notice_days: int | None = None
    feed_today: str | None = None  # of the run under way; None means ethane

    @property
    def has_tmt_limit(self) -> bool:
        return None not in (self.run_days, self.clean_tmt_c, self.max_tmt_c)


@dataclass(frozen=True, kw_only=True)
class Feed:
    """A feed besides ethane. Its limits are on each week's purchases in all."""

    name: str
    price_usd_per_kg: float
    limit_t: float | None = None
    least_t: float | None = None
    start_stock_t: float | None = None
    max_stock_t: float | None = None  # None: it has no tank
    end_stock_t: float | None = None
    dilution: float | None = None  # None: the middle of the plant's range


@dataclass(frozen=True, kw_only=True)
class FeedWeek:
    """What differs from a feed's standing values in some weeks. Where lines overlap, the last holds."""

    feed: str
    first_week: int
    last_week: int | None = None
    price_usd_per_kg: float | None = None
    limit_t: float | None = None
    least_t: float | None = None


@dataclass(frozen=True, kw_only=True)
class FeedYield:
    """One case of a yield table: what leaves a furnace in one pass, as shares of the feed."""

    feed: str
    severity: float  # in the table's own measure, such as conversion or outlet temperature
    mass_fraction: Mapping[str, float]  # by component, "fuel oil", or any species that can be lumped
    furnace: str | None = None  # None: every furnace that has no table of its own
    days_on_stream: float | None = None


@dataclass(frozen=True, kw_only=True)
class FurnaceFeed:
    """A feed that a furnace can crack. None leaves an input as the furnace or the yield table has it."""

    furnace: str
    feed: str
    rated_load_t: float | None = None  # the furnace's minimum and maximum load follow in proportion
    run_days: float | None = None
    cleanup_days: int | None = None  # of the decoke that ends a run on this feed
    cleanup_cost_usd: float | None = None
    heat_per_load_gj_per_t: float | None = None
    min_load_t: float | None = None
    max_load_t: float | None = None
    min_severity: float | None = None
    max_severity: float | None = None
    usual_severity: float | None = None
    severity_per_point: float | None = None  # the change that acts as one point of conversion


@dataclass(frozen=True, kw_only=True)
class Component:
    name: str
    feed_mole_fraction: float
    heating_value_gj_per_t: float
    bm5_t: float | None = None


@dataclass(frozen=True, kw_only=True)
class Product:
    name: str
    price_usd_per_kg: float
    unmet_penalty_usd_per_t: float  # on top of the lost sale
    start_stock_t: float
    min_stock_t: float
    max_stock_t: float
    holding_usd_per_t: float  # each week
    target_stock_t: float | None = None
    target_penalty_usd_per_t: float = 0.0  # each week, above or below
    surplus: Surplus = "none"  # where a by-product may go besides sales; only propane can be recycled
    least_delivery_share: float | None = None  # of each time step's demand, that contracts require


@dataclass(frozen=True, kw_only=True)
class Week:
    """One week's demands, and what differs from the standing value (None or no entry, if nothing)."""

    number: int
    demand_t: Mapping[str, float]
    price_usd_per_kg: Mapping[str, float] = field(default_factory=dict)
    feed_price_usd_per_kg: float | None = None
    feed_limit_t: float | None = None
    fuel_price_usd_per_gj: float | None = None
    crew_limit: int | None = None
    compressor_limit_t: float | None = None
    splitter_limit_t: float | None = None


@dataclass(frozen=True, kw_only=True)
class Correlations:
    """f1, and what f2's by-products share. With l = load / rated load, r = ln(roughness / reference)
    and d for the distance from the reference:

        inlet = outlet + drop_bar * l * exp(drop_load * (l - 1) + drop_roughness * r
                + drop_roughness_squared * r^2 + drop_dilution * d(dilution)
                + drop_conversion * d(conversion) + drop_outlet * d(outlet))
    """

    reference_roughness: float
    reference_dilution: float
    reference_conversion: float
    reference_inlet_bar: float
    reference_outlet_bar: float
    drop_bar: float
    drop_load: float
    drop_roughness: float
    drop_roughness_squared: float
    drop_dilution: float
    drop_conversion: float
    drop_outlet: float
    propane_conversion: float  # share of the feed's propane that cracks
    propane_to_propylene: float  # of that, to propylene and hydrogen; the rest to ethylene and methane


@dataclass(frozen=True, kw_only=True)
class Yield:
    """f2 for one by-product, in kg per kg of ethane converted:

    selectivity * exp(per_conversion * d(conversion) + per_bar * d(inlet)
                      + per_dilution * d(dilution) + per_load * (l - 1))
    """

    name: str
    selectivity: float
    per_conversion: float
    per_bar: float
    per_dilution: float
    per_load: float


@dataclass(frozen=True, kw_only=True)
class FittedRange:
    """Where the correlations' data lay."""

    name: Literal["relative load", "roughness", "dilution", "conversion", "outlet pressure"]
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Column:
    """f3 for one column. What is lighter than the light key leaves at the top, the rest at the bottom,
    but for a share of each key. That share's odds, s / (1 - s), are multiplied by

        exp(per_bar * d(demethanizer pressure) + per_ratio * d(ethylene / ethane ratio))
    """

    name: str
    light_loss: float  # share of the light key that leaves at the bottom
    light_loss_per_bar: float
    light_loss_per_ratio: float
    heavy_slip: float  # share of the heavy key that leaves at the top
    heavy_slip_per_bar: float
    heavy_slip_per_ratio: float


@dataclass(frozen=True, kw_only=True)
class Event:
    """A line of the plant's calendar, by week or else by date. With no end, it is one week or one day.

    pinned: a decoke starts within it, and lasts `amount` days if that is given. forbidden: no decoke
    touches it. outage: the furnace takes no feed. retube: it takes none and returns clean, with a run length
    of `amount` days if that is given. derate: `amount` is its highest load, as a share of the rated load.
    own plan, published: a decoke of a schedule to compare with, at its start. crew: `amount` is the crew
    limit. ship: `amount` tonnes of `product` are lifted, on top of the week's demand. feed: the furnace
    cracks no feed but `feed`. cargo: `amount` tonnes of `feed` arrive, on top of the week's purchases.
    """

    furnace: str = ALL
    kind: EventKind
    first_week: int | None = None
    last_week: int | None = None
    first_date: date | None = None
    last_date: date | None = None
    amount: float | None = None
    product: str = "ethylene"
    feed: str | None = None


Quantity = Literal[
    "profit",  # $
    "weekly profit",  # $
    "propylene made",  # t
    "propane made",  # t
    "ethylene unmet",  # t
    "weeks short of propane",
    "ethylene stock summed over weeks",  # t
    "ethylene stock after week 1",  # t
    "weeks with fresh feed at its limit",
    "major iterations",
    "CPU seconds",
]


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A published result, for the report to set beside ours."""

    quantity: Quantity
    value: float
    role: Literal["calibrated", "predicted", "context"]
    qualifier: Literal["equal to", "about", "over"] = "equal to"
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class Override:
    """One change that a scenario makes."""

    scenario: str
    parameter: str  # "table.field" as in `Case`, "weeks.demand_t.ethylene", or an event kind such as "outage"
    row: str | None = None  # a furnace, product or other row's name; None for every row
    first_week: int | None = None
    last_week: int | None = None
    first_date: date | None = None  # in place of the weeks
    last_date: date | None = None
    value: float | str | None = None
    factor: float | None = None  # multiplies the value in force, in place of `value`


@dataclass(frozen=True)
class TmtRecord:
    """One furnace at the start of one weekly round. The TMTs are at rated load and usual conversion."""

    furnace: str
    week: int  # since the log began
    day: date | None
    run: int  # the records of one run share a number
    days_on_stream: float
    rated_days: float  # the run so far, as days at rated load and usual conversion
    read_c: float | None
    forecast_c: float | None


@dataclass(frozen=True, kw_only=True)
class Case:
    settings: Settings
    plant: Plant
    furnaces: tuple[Furnace, ...]
    components: tuple[Component, ...]
    products: tuple[Product, ...]
    weeks: tuple[Week, ...]
    correlations: Correlations
    yields: tuple[Yield, ...]
    columns: tuple[Column, ...]
    fitted_ranges: tuple[FittedRange, ...] = ()
    events: tuple[Event, ...] = ()
    references: tuple[Reference, ...] = ()
    scenarios: tuple[Override, ...] = ()
    feeds: tuple[Feed, ...] = ()
    feed_weeks: tuple[FeedWeek, ...] = ()
    furnace_feeds: tuple[FurnaceFeed, ...] = ()
    feed_yields: tuple[FeedYield, ...] = ()
    # "table.field" or, more closely, "table.row.field" -> "paper: Table 1". The first word is the label:
    # paper, derived, calibrated or assumed in the examples; fitted or user in a user's workbook.
    origins: Mapping[str, str] = field(default_factory=dict, compare=False)
    # "table.field" -> the unit that its workbook shows it in, where that is not the standard one: "t/h".
    units: Mapping[str, str] = field(default_factory=dict, compare=False)
    # What `roll` has recorded from week to week. No plan depends on it.
    tmt_log: tuple[TmtRecord, ...] = field(default=(), compare=False)

    @property
    def horizon(self) -> int:
        return len(self.weeks)

    @property
    def has_feeds(self) -> bool:
        """Whether the plant has anything but ethane on its correlations, at each furnace's own figures."""
        return bool(self.feeds or self.furnace_feeds or self.feed_yields)

    @property
    def week_numbers(self) -> range:
        return range(1, self.horizon + 1)

    @property
    def step_days(self) -> int:
        return 1 if self.settings.time_step == "day" else WEEK_DAYS

    @property
    def step_weeks(self) -> float:
        return self.step_days / WEEK_DAYS

    @property
    def steps(self) -> range:
        return range(1, self.horizon * WEEK_DAYS // self.step_days + 1)

    def week_of(self, step: int) -> int:
        return (step - 1) * self.step_days // WEEK_DAYS + 1

    def first_day_of(self, step: int) -> int:
        return (step - 1) * self.step_days + 1

    def step_of(self, day: int) -> int:
        return (day - 1) // self.step_days + 1

    def steps_in(self, days: float) -> int:
        """Return the time steps that so many days take. A part of a step counts as a whole one."""
        return math.ceil(days / self.step_days)

    def date_of(self, day: int) -> date | None:
        return self.settings.start_date and self.settings.start_date + timedelta(days=day - 1)

    def day_of(self, when: date) -> int:
        """Return the day of the horizon on which a date falls. The case must have a start date."""
        return (when - (self.settings.start_date or when)).days + 1

    def furnace(self, name: str) -> Furnace:
        return next(furnace for furnace in self.furnaces if furnace.name == name)

    def product(self, name: str) -> Product:
        return next(product for product in self.products if product.name == name)

    def demand_t(self, product: str, week: int) -> float:
        return self.weeks[week - 1].demand_t[product]

    def price_usd_per_kg(self, product: str, week: int) -> float:
        return self.weeks[week - 1].price_usd_per_kg.get(product, self.product(product).price_usd_per_kg)

    def feed_price_usd_per_kg(self, week: int) -> float:
        return _either(self.weeks[week - 1].feed_price_usd_per_kg, self.plant.feed_price_usd_per_kg)

    def feed_limit_t(self, week: int) -> float:
        return _either(self.weeks[week - 1].feed_limit_t, self.plant.feed_limit_t)

    def fuel_price_usd_per_gj(self, week: int) -> float:
        return _either(self.weeks[week - 1].fuel_price_usd_per_gj, self.plant.fuel_price_usd_per_gj)

    def crew_limit(self, week: int) -> int:
        return int(_either(self.weeks[week - 1].crew_limit, self.settings.crew_limit))

    def compressor_limit_t(self, week: int) -> float | None:
        return _either(self.weeks[week - 1].compressor_limit_t, self.plant.compressor_limit_t)

    def splitter_limit_t(self, week: int) -> float | None:
        return _either(self.weeks[week - 1].splitter_limit_t, self.plant.splitter_limit_t)

    def frozen_days_of(self, furnace: str) -> int:
        days = _either(self.furnace(furnace).frozen_days, self.settings.frozen_days)
        return int(days) if self.settings.policy == "free" else 0

    def notice_days_of(self, furnace: str) -> int:
        days = _either(self.furnace(furnace).notice_days, self.settings.notice_days)
        return int(days or 0) if self.settings.policy == "free" else 0

    def crews_in(self, step: int) -> int:
        """Return a step's crew limit: the lowest that the Calendar gives for it, or else its week's."""
        given = [int(e.amount or 0) for e in self.events if e.kind == "crew" and step in self.steps_of(e)]
        return min(given, default=self.crew_limit(self.week_of(step)))

    def demand_in(self, product: str, step: int) -> float:
        """Return a step's demand in t: its share of the week's demand, and of each ship's cargo."""
        ships = [e for e in self.events if (e.kind, e.product) == ("ship", product)]
        return self.demand_t(product, self.week_of(step)) * self.step_weeks + self._shipped(ships, step)

    def cargo_in(self, feed: str, step: int) -> float:
        """Return the tonnes of a feed that arrive as cargo in a step."""
        return self._shipped([e for e in self.events if (e.kind, e.feed) == ("cargo", feed)], step)

    def _shipped(self, lines: list[Event], step: int) -> float:
        days = range(self.first_day_of(step), self.first_day_of(step + 1))
        ships = [(line.amount or 0, self.days_of(line)) for line in lines]
        return sum(cargo / len(stay) for cargo, stay in ships for day in days if day in stay)

    def of_feed(self, feed: str, name: str, week: int) -> float | None:
        """Return a feed's price_usd_per_kg, limit_t or least_t in a week."""
        lines = [
            line
            for line in self.feed_weeks
            if line.feed == feed and line.first_week <= week <= (line.last_week or line.first_week)
        ]
        standing = next(each for each in self.feeds if each.name == feed)
        values = (getattr(each, name) for each in (*reversed(lines), standing))
        return next((value for value in values if value is not None), None)

    def days_of(self, event: Event) -> range:
        """Return the days that a Calendar line covers. A dated line's may lie outside the horizon."""
        if event.first_date:
            return range(self.day_of(event.first_date), self.day_of(event.last_date or event.first_date) + 1)
        first = event.first_week or 1
        return range((first - 1) * WEEK_DAYS + 1, (event.last_week or first) * WEEK_DAYS + 1)

    def steps_of(self, event: Event) -> range:
        """Return the time steps of the horizon that a Calendar line touches."""
        days = self.days_of(event)
        return range(max(self.step_of(days.start), 1), min(self.step_of(days.stop - 1) + 1, self.steps.stop))

    def events_of(self, furnace: str, kind: EventKind) -> list[Event]:
        """Return a furnace's Calendar lines of one kind that touch the horizon.

        The lines for "all" are among them, unless some furnace is itself called "all".
        """
        names = {furnace} if any(each.name == ALL for each in self.furnaces) else {furnace, ALL}
        return [e for e in self.events if e.kind == kind and e.furnace in names and self.steps_of(e)]

    def event_steps(self, furnace: str, kind: EventKind) -> frozenset[int]:
        return frozenset(step for event in self.events_of(furnace, kind) for step in self.steps_of(event))

    def event_weeks(self, furnace: str, kind: EventKind) -> frozenset[int]:
        return frozenset(map(self.week_of, self.event_steps(furnace, kind)))

    def schedule_of(self, kind: EventKind) -> Schedule:
        """Return the "own plan" or "published" schedule, for the furnaces that it names."""
        starts = {
            f.name: sorted(self.steps_of(e)[0] for e in self.events_of(f.name, kind)) for f in self.furnaces
        }
        return {name: tuple(steps) for name, steps in starts.items() if steps}


def _either(weekly: float | None, standing: _Standing) -> float | _Standing:
    return standing if weekly is None else weekly
