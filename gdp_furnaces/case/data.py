"""A case: every input, in the workbook's units. Flows and duties are per week; shares are 0 to 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

Policy = Literal["cyclic", "free"]
HeatClock = Literal["by policy", "true age", "weeks on line"]
EventKind = Literal["pinned", "forbidden", "outage", "own plan", "published"]

# Each furnace's cleanups, by the week in which they start.
Schedule = Mapping[str, tuple[int, ...]]


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str
    policy: Policy = "cyclic"
    start_date: date | None = None  # first day of week 1
    crew_limit: int = 2  # furnaces under cleanup in one week, eq. 29
    peak_tolerance: float = 0.00015  # cyclic policy, eqs. 21-22
    heat_clock: HeatClock = "by policy"  # cyclic: weeks on line; free: true age
    handover_pace: float | None = None  # free policy: cleanups a week that may fall due after the horizon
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
    cleanup_weeks_left: int = 0  # of a cleanup under way today
    shortest_run_weeks: int = 1
    longest_run_weeks: int | None = None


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
    """A line of the plant's calendar.

    pinned: a cleanup starts in one of these weeks. forbidden: no cleanup touches them. outage: the
    furnace takes no feed. own plan, published: a cleanup of a schedule to compare with, binding nothing.
    """

    furnace: str
    kind: EventKind
    first_week: int
    last_week: int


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
    value: float | str | None = None
    factor: float | None = None  # multiplies the value in force, in place of `value`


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
    # "table.field" or, more closely, "table.row.field" -> "paper: Table 1". The first word is the label:
    # paper, derived, calibrated or assumed in the examples; fitted or user in a user's workbook.
    origins: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def horizon(self) -> int:
        return len(self.weeks)

    @property
    def week_numbers(self) -> range:
        return range(1, self.horizon + 1)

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

    def events_of(self, furnace: str, kind: EventKind) -> list[Event]:
        return [event for event in self.events if event.furnace == furnace and event.kind == kind]

    def event_weeks(self, furnace: str, kind: EventKind) -> frozenset[int]:
        spans = self.events_of(furnace, kind)
        return frozenset(week for span in spans for week in range(span.first_week, span.last_week + 1))

    def schedule_of(self, kind: EventKind) -> Schedule:
        """The "own plan" or "published" schedule, for the furnaces that it names."""
        starts = {f.name: sorted(e.first_week for e in self.events_of(f.name, kind)) for f in self.furnaces}
        return {name: tuple(weeks) for name, weeks in starts.items() if weeks}


def _either(weekly: float | None, standing: float) -> float:
    return standing if weekly is None else weekly
