"""An operating mode: how one furnace runs on one feed.

A mode gives yields, pressure, heat, coking and tube metal temperature (TMT) at an operating point. Every
formulation and every search takes them from here, as numbers, arrays or Pyomo terms.

Load, conversion and coke are in the furnace's own measure on every feed. A load stands for the same share of
the feed's rated load, and a conversion for the severity that is as many points from the usual one. So the
laws of pressure, coking and TMT, and the operating rules, are written once.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from gdp_furnaces.case.data import ETHANE as ETHANE
from gdp_furnaces.case.data import WEEK_DAYS, Correlations, Yield
from gdp_furnaces.case.feeds.lines import Severities
from gdp_furnaces.case.feeds.species import FUEL_OIL, LUMPS
from gdp_furnaces.case.feeds.yield_law import YieldLaw
from gdp_furnaces.problem import correlations
from gdp_furnaces.problem.units import KILO, Range, Term

ROUNDING = 1e-12  # keeps a limit that is met exactly from failing on a rounding error


class OperatingPoint(NamedTuple):
    """What a running coil's pressure and yields depend on."""

    load: Term
    conversion: Term
    friction: Term  # the coke's factor on the pressure drop, from `Mode.friction`
    dilution: Term
    outlet_bar: Term
    coke: Term = 0.0  # which only a yield table by days on stream needs


class Operation(NamedTuple):
    """What a coil does at an operating point."""

    inlet_bar: Term
    outlet: dict[str, Term]  # the flow of each component
    fuel_oil: Term = 0.0


class TableYields(NamedTuple):
    """The yield table that a mode has in place of the ethane correlations."""

    law: YieldLaw
    severities: Severities
    mean_day: float  # how far into a time step the yields have their mean


class TmtLaw(NamedTuple):
    """The TMT rises in a straight line with coke, with conversion and with load."""

    limit_c: float  # the maximum TMT less the margin
    headroom: float  # from a clean coil at rated load and usual conversion up to the limit, in K
    per_coke: float  # K for a week's coke
    per_point: float  # K for a point of conversion
    per_load_percent: float
    margin: float = 0.0  # K


@dataclass(frozen=True, kw_only=True)
class Mode:
    """The ranges, the laws and the decoke of one furnace on one feed."""

    feed: str
    step_weeks: float
    rated_load_t: float
    load: Range
    conversion: Range
    usual_conversion: float
    fit: Correlations
    yields: tuple[Yield, ...]
    max_inlet_bar: float | None

    heat_base_gj: float  # C3
    heat_per_week_gj: float  # C4
    heat_per_load_gj_per_t: float  # C5

    clean_roughness: float  # C1clean
    coking_rate: float  # C2, the roughness of a week's coke
    max_roughness: float
    coking_per_point: float
    coking_load_power: float
    coking_paces: tuple[float, ...]  # the factors on the coking rate: 1, and those that retubes bring
    tmt: TmtLaw | None
    run_weeks: float  # the length of a full run, at rated load and usual conversion

    decoke_steps: int
    decoke_cost: float

    size: float = 1.0  # the tonnes of this feed in a tonne of load
    pace: float = 1.0  # the weeks of coke that a week on this feed lays, at rated load and usual severity
    table: TableYields | None = None

    def operate(
        self, at: OperatingPoint, charge: Mapping[str, Term], *, inlet: Term = None, converted: Term = None
    ) -> Operation:
        """Return the inlet pressure (f1) and the outlet flows (f2) of a coil that cracks `charge`.

        A model that has terms of its own for the inlet pressure or for the ethane converted passes them,
        and the yields are then written in those.
        """
        load = self.relative(at.load)
        inlet_bar = correlations.inlet_pressure(
            self.fit, load, at.friction, at.dilution, at.outlet_bar, at.conversion
        )
        if self.table:
            outlet = self._by_table(self.table, at, sum(charge.values()))
            oil = outlet.pop(FUEL_OIL)
            return Operation(inlet_bar, outlet, oil)
        if converted is None:
            converted = charge.get(ETHANE, 0.0) * at.conversion
        state = load, at.dilution, inlet_bar if inlet is None else inlet, at.conversion
        byproducts = {
            row.name: row.selectivity * (converted * correlations.selectivity_shift(self.fit, row, *state))
            for row in self.yields
        }
        return Operation(inlet_bar, correlations.cracked_gas(self.fit, charge, converted, byproducts))

    def _by_table(self, table: TableYields, at: OperatingPoint, charge: Term) -> dict[str, Term]:
        days = at.coke * (WEEK_DAYS / self.pace) + table.mean_day
        flows = [
            charge * term for term in table.law.terms(self.severity(at.conversion), days, correlations.exp)
        ]
        return {
            lump: sum((weight * flow for weight, flow in zip(weights, flows, strict=True) if weight), 0.0)
            for lump, *weights in zip(LUMPS, *table.law.coefficients, strict=True)
        }

    def severity(self, conversion: Term) -> Term:
        """Return the severity that a conversion stands for, in the measure of the mode's table."""
        if not self.table:
            return conversion
        own = self.table.severities
        return own.usual + 100 * own.per_point * (conversion - self.usual_conversion)

    def conversion_at(self, severity: Term) -> Term:
        """Return the conversion that stands for a severity."""
        if not self.table:
            return severity
        own = self.table.severities
        return self.usual_conversion + (severity - own.usual) / own.per_point / 100

    def own_conversion(self, of_feed: float) -> float | None:
        """Return the conversion that stands for the feed's own, or None if its severity is no conversion."""
        whole = self.table.severities.whole if self.table else 1.0
        return whole and self.conversion_at(whole * of_feed)

    def inlet_pressure(self, at: OperatingPoint) -> Term:
        """Return f1 alone, where the yields are not needed."""
        load = self.relative(at.load)
        return correlations.inlet_pressure(
            self.fit, load, at.friction, at.dilution, at.outlet_bar, at.conversion
        )

    def heat_load(self, running: Term, age: Term, load: Term) -> Term:
        """Return C3 + C4 age + C5 load. The caller passes an age and a load of 0 unless the furnace runs."""
        unloaded = self.heat_base_gj * running + self.heat_per_week_gj * age
        return unloaded / KILO + self.heat_per_load_gj_per_t * load

    def coke_laid(self, relative_load: Term, conversion: Term, pace: Term = 1.0) -> Term:
        """Return the coke laid in one running time step. `pace` is the furnace's `coking_pace` in it."""
        if self.steady:
            return self.pace * self.step_weeks
        severity = correlations.exp(self.coking_per_point * 100 * (conversion - self.usual_conversion))
        return pace * (self.pace * self.step_weeks) * severity * relative_load**self.coking_load_power

    def over_tmt_limit(self, coke: Term, relative_load: Term, conversion: Term) -> Term:
        """Return the TMT less its limit, in K. The mode must have a TMT law."""
        assert self.tmt
        pushed = self.tmt.per_point * 100 * (conversion - self.usual_conversion)
        pushed += self.tmt.per_load_percent * 100 * (relative_load - 1)
        return self.tmt.per_coke * coke + pushed - self.tmt.headroom

    def tmt_c(self, coke: Term, relative_load: Term, conversion: Term) -> Term:
        """Return the TMT in °C. The mode must have a TMT law."""
        assert self.tmt
        return self.tmt.limit_c + self.over_tmt_limit(coke, relative_load, conversion)

    def relative(self, load: Term) -> Term:
        """Return a load as a share of the rated load."""
        return load * (KILO / self.rated_load_t)

    def roughness(self, coke: Term) -> Term:
        return self.clean_roughness + self.coking_rate * coke

    def coke(self, roughness: Term) -> Term:
        return (roughness - self.clean_roughness) / self.coking_rate

    def friction(self, roughness: Term) -> Term:
        return correlations.friction(self.fit, roughness)

    @property
    def steady(self) -> bool:
        """Whether every running step lays the same coke, whatever the load, the conversion and the date."""
        return not (self.coking_per_point or self.coking_load_power or len(self.coking_paces) > 1)

    @cached_property
    def least_laid(self) -> float:
        """The least coke that one running step can lay."""
        return min(self.coke_laid(*corner, min(self.coking_paces)) for corner in self._corners)

    @cached_property
    def most_laid(self) -> float:
        """The most coke that one running step can lay."""
        return max(self.coke_laid(*corner, max(self.coking_paces)) for corner in self._corners)

    @cached_property
    def most_coke(self) -> float:
        """The coke at which the roughness reaches its limit."""
        return (self.max_roughness + ROUNDING - self.clean_roughness) / self.coking_rate

    @cached_property
    def last_coke(self) -> float:
        """The most coke that the furnace can run with, when it is eased off as far as it goes."""
        if not self.tmt:
            return self.most_coke
        room = -min(self.over_tmt_limit(0, *corner) for corner in self._corners)
        return min(self.most_coke, room / self.tmt.per_coke + ROUNDING)

    @property
    def _corners(self) -> list[tuple[float, float]]:
        """The laws are monotone, so their extremes lie at these pairs of relative load and conversion."""
        return list(product(map(self.relative, self.load), self.conversion))
