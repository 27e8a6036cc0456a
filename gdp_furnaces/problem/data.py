"""The resolved problem: every input by time step and in model units, with no default left to settle."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np

from gdp_furnaces.case.data import WEEK_DAYS, Column, Surplus
from gdp_furnaces.case.data import Schedule as Schedule
from gdp_furnaces.case.weekdays import WEEKDAYS
from gdp_furnaces.problem import correlations
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.modes import ETHANE, Mode
from gdp_furnaces.problem.units import Range, Term

Extension = Callable[[Any], object]  # adds the caller's own constraints to a Pyomo model


class Profile:
    """A value for each time step. `profile[step]` counts from 1, as the models do, and `array` from 0."""

    def __init__(self, values: Iterable[float]) -> None:
        self.array = np.fromiter(values, dtype=float)

    def __getitem__(self, step: int) -> float:
        return float(self.array[step - 1])


@dataclass(frozen=True)
class Horizon:
    """The time steps, which are weeks or days and are counted from 1."""

    weeks: int
    step_days: int
    start_date: date | None

    @property
    def unit(self) -> Literal["week", "day"]:
        return "day" if self.step_days == 1 else "week"

    @property
    def step_weeks(self) -> float:
        return self.step_days / WEEK_DAYS

    @property
    def steps_a_week(self) -> int:
        return WEEK_DAYS // self.step_days

    @property
    def steps(self) -> range:
        return range(1, self.weeks * self.steps_a_week + 1)

    def week_of(self, step: int) -> int:
        return (step - 1) // self.steps_a_week + 1

    def first_day_of(self, step: int) -> int:
        return (step - 1) * self.step_days + 1

    def date_of(self, step: int) -> date | None:
        """Return the date on which a step begins, if the plan has dates."""
        return self.start_date and self.start_date + timedelta(days=self.first_day_of(step) - 1)

    def weekday_of(self, step: int) -> str:
        """Return the name of the day on which a step begins, which is empty if the plan has no dates."""
        return WEEKDAYS[when.weekday()] if (when := self.date_of(step)) else ""


@dataclass(frozen=True, kw_only=True)
class Supply:
    """The fresh ethane, which enters the header."""

    price: Profile
    limit: Profile
    shares: Mapping[str, float]  # the mass fraction of each component in it
    storage_cost: float  # on each tonne that enters its tank
    most_step: float | None = None  # the largest change from one day to the next
    last: float | None = None  # yesterday's flow, if it is known

    def most_fall(self, step: int) -> float:
        """Return how far the flow may fall into a step: by its largest step, or as far as its limit does."""
        before = self.limit[step - 1] if step > 1 else self.last or 0.0
        return max(self.most_step or 0.0, before - self.limit[step])


@dataclass(frozen=True, kw_only=True)
class BoughtFeed:
    """A feed besides ethane. It goes to its furnaces through its own tank, and not through the header."""

    tank: str
    price: Profile
    least: tuple[float, ...]  # bought in each week, besides cargoes
    limit: tuple[float, ...]
    cargo: Profile
    dilution: float
    takes_propane: bool  # whether recycled propane may join it


@dataclass(frozen=True, kw_only=True)
class Market:
    """The demand for a product, and where its surplus may go."""

    price: Profile
    demand: Profile  # with the ships' cargoes
    unmet_penalty: float
    surplus: Surplus
    contract_share: float = 0.0  # of each step's demand, which must be delivered


@dataclass(frozen=True, kw_only=True)
class Tank:
    """The tank of a feed or a product."""

    size: Range
    opening: float
    holding_cost: float  # a week
    target: float | None  # None where missing it costs nothing
    target_penalty: float
    closing_value: float  # of each tonne that the tank gains over the horizon
    closing: float | None = None  # the stock with which it must end


@dataclass(frozen=True, kw_only=True)
class Train:
    """What the furnaces share: steam, fuel, the compressor and the columns."""

    furnace_efficiency: float
    steam_gj_per_t: float
    separation_gj_per_t: float
    separation_rise_per_bar: float
    dilution: Range
    demethanizer: Range
    reference_demethanizer_bar: float
    outlet_pressure_bar: float
    outlet_rise_per_bar: float
    reference_ethylene_ratio: float
    acetylene_to_ethylene: float
    ethylene_recycle_share: float
    columns: Mapping[str, Column]
    heating_values: Mapping[str, float]  # by component
    fuel_price: Profile
    residue_gas_price: float
    fuel_oil_price: float
    compressor_limit: Profile  # infinite where there is none
    splitter_limit: Profile

    def outlet_pressure(self, demethanizer: Term) -> Term:
        """Return the coil outlet pressure, which follows the demethanizer's."""
        rise = self.outlet_rise_per_bar * (demethanizer - self.reference_demethanizer_bar)
        return self.outlet_pressure_bar + rise

    def counted_ethane(self, mode: Mode, gas: Mapping[str, Term]) -> Term:
        """Return the ethane that a furnace's gas adds to the ratio in f3.

        f3 holds only near ethane's own ratio, so the gas of a yield table counts at the reference.
        """
        if not mode.table:
            return gas["ethane"]
        by_mass = correlations.MASS["ethane"] / correlations.MASS["ethylene"]
        return by_mass / self.reference_ethylene_ratio * gas["ethylene"]

    def key_leaks(self, column: str, demethanizer: Term, ratio: Term) -> tuple[Term, Term]:
        """Return the shares of a column's light and heavy key that leave at the wrong end."""
        shifts = demethanizer - self.reference_demethanizer_bar, ratio - self.reference_ethylene_ratio
        return correlations.key_leaks(self.columns[column], *shifts)


@dataclass(frozen=True, kw_only=True)
class Drum:
    """A decoke drum. It serves one furnace at a time, and then rests for `spacing` steps."""

    name: str  # empty for the one that furnaces share if they name none
    furnaces: tuple[ResolvedFurnace, ...]
    spacing: int

    def held(self, furnace: ResolvedFurnace, start: int) -> range:
        """Return the steps in which a decoke keeps the next one off the drum."""
        return range(start, start + furnace.decoke_length(start) + self.spacing)

    @property
    def first_free(self) -> int:
        """The first step in which the decokes that are under way today let another start."""
        left = max(furnace.decoke_steps_left for furnace in self.furnaces)
        return left + self.spacing + 1 if left else 1


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A planning problem. `resolve` builds it from a case, and `units.py` gives its units."""

    horizon: Horizon
    furnaces: tuple[ResolvedFurnace, ...]
    ethane: Supply
    bought: Mapping[str, BoughtFeed]
    has_feeds: bool  # whether it has more than ethane on its correlations, at each furnace's own figures
    products: Mapping[str, Market]
    tanks: Mapping[str, Tank]  # the products', and then the feeds'
    train: Train

    cyclic: bool  # the paper's policy: exactly two decokes a furnace, at equal peak roughness
    peak_tolerance: float  # between those two peaks
    crews: Profile  # the most furnaces under decoke at once
    handover: Mapping[int, int]  # {k: the most furnaces that may fall due within k weeks after the horizon}
    stagger_cost: float  # for each full run of excess wear at the horizon's end: see `stagger.py`
    typed_coke_cost: bool  # whether an End coke cost takes the place of both of these
    drums: tuple[Drum, ...]
    steadiness: float  # the share of the profit that a plan may give up in order to hold still
    own_plan: Schedule
    move_cost: float  # for each decoke of the own plan that is not kept
    breaks: frozenset[int]  # the steps in which an outage, a crew line or a ship begins or has just ended
    listable: bool  # whether its decokes settle all of a furnace's states, so that schedules can be listed
    typed_big_ms: Mapping[str, float]  # those of the paper's that the workbook sets, in the workbook's units
    extension: Extension | None = None

    @property
    def steps(self) -> range:
        return self.horizon.steps

    @property
    def feed_names(self) -> tuple[str, ...]:
        return (ETHANE, *self.bought)

    @property
    def flexible(self) -> bool:
        """Whether any furnace has a choice of feed."""
        return any(furnace.flexible for furnace in self.furnaces)

    def following(self, feeds: Mapping[str, Sequence[str]]) -> "Problem":
        """Return the problem whose decokes are as long as they are after these feeds, by furnace and step."""
        if not self.flexible:
            return self
        furnaces = {furnace.name: furnace.following(feeds.get(furnace.name, ())) for furnace in self.furnaces}
        drums = (replace(d, furnaces=tuple(furnaces[f.name] for f in d.furnaces)) for d in self.drums)
        return replace(self, furnaces=tuple(furnaces.values()), drums=tuple(drums))

    @property
    def has_standby(self) -> bool:
        return any(furnace.stands_by for furnace in self.furnaces)

    @property
    def has_operating_rules(self) -> bool:
        """Whether any step limit, first day's load, TMT margin or contract is in force."""
        on_furnaces = any(f.ramps.limited or (f.mode.tmt and f.mode.tmt.margin) for f in self.furnaces)
        contracts = any(market.contract_share for market in self.products.values())
        return on_furnaces or contracts or self.ethane.most_step is not None

    def furnace(self, name: str) -> ResolvedFurnace:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, ResolvedFurnace]:
        return {furnace.name: furnace for furnace in self.furnaces}
