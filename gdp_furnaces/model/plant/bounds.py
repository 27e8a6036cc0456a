"""Finite bounds on the variables, which are the same for every formulation.

The correlations are monotone in each variable but roughness, so their extremes lie at the corners.
"""

import math
from dataclasses import dataclass
from itertools import product

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.problem import Problem, correlations
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.modes import ETHANE, OperatingPoint
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Range, clip

# Keeps a bound that the equations imply from being active along with them.
_MARGIN = 1.001
_MOST_RECYCLED_PROPANE = 0.05  # of the charge; ethane makes a twentieth of that


@dataclass(frozen=True)
class PlantBounds:
    """The ranges of what the furnaces share."""

    outlet: Range
    ethylene_ratio: Range
    charge: float
    charge_share: dict[str, Range]  # for each component that can reach the feed header


def header_takes_propane(problem: Problem) -> bool:
    """Return whether propane may be recycled with the ethane. A yield table for ethane does not cover it."""
    on_ethane = [furnace.modes[ETHANE] for furnace in problem.furnaces if ETHANE in furnace.modes]
    covered = bool(on_ethane) and not any(mode.table for mode in on_ethane)
    return covered and problem.products["propane"].surplus == "recycle"


def plant_bounds(problem: Problem) -> PlantBounds:
    train, fresh = problem.train, problem.ethane.shares
    modes = [furnace.mode for furnace in problem.furnaces]
    low, high = sorted(map(train.outlet_pressure, train.demethanizer))
    # Recycled impurities are taken to be under half the charge, until the columns say better below.
    correlated = [mode for f in problem.furnaces for mode in f.modes.values() if not mode.table]
    unconverted = 0.5 * fresh["ethane"] * (1 - max((mode.conversion[1] for mode in correlated), default=0))
    ratio = (0.0, max(1 / unconverted, 2 * train.reference_ethylene_ratio * problem.has_feeds))

    corners = list(product(train.demethanizer, ratio))
    recycled = {
        "ethylene": max(train.key_leaks("C2 splitter", *at)[0] for at in corners),
        "propylene": max(train.key_leaks("deethanizer", *at)[1] for at in corners),
    }
    if header_takes_propane(problem):
        recycled["propane"] = _MOST_RECYCLED_PROPANE
    shares = {
        name: (0.0, min(1.0, fresh.get(name, 0.0) + recycled.get(name, 0.0)) * _MARGIN)
        for name in COMPONENTS
        if name in fresh or recycled.get(name)
    }
    least_ethane = fresh["ethane"] * (1 - max(recycled.values()) - recycled.get("propane", 0))
    shares["ethane"] = (least_ethane / _MARGIN, _MARGIN)
    return PlantBounds(
        outlet=(low, high),
        ethylene_ratio=ratio,
        charge=sum(mode.size * mode.load[1] for mode in modes) * _MARGIN,
        charge_share=shares,
    )


class FurnaceBounds:
    """The ranges of a running furnace's variables. The step after the last is the state handed over."""

    def __init__(self, problem: Problem, furnace: ResolvedFurnace, plant: PlantBounds) -> None:
        self._problem, self._furnace, self._mode, self._plant = problem, furnace, furnace.mode, plant
        self.load, self.conversion = furnace.mode.load, furnace.mode.conversion
        lowest, highest = (value / ROUGHNESS_SCALE for value in self.roughness(problem.steps[-1]))
        frictions = [furnace.mode.friction(value) for value in self._turning_points(lowest, highest)]
        self.friction = min(frictions), max(frictions)
        self.inlet = (
            min(self.inlet_pressures(self.friction[0])) / _MARGIN,
            max(self.inlet_pressures(self.friction[1])) * _MARGIN,
        )

    def roughness(self, step: int) -> Range:
        mode = self._mode
        rate, limit = mode.coking_rate * mode.most_laid, mode.max_roughness
        opening = mode.roughness(self._furnace.opening.coke)
        if not self._problem.cyclic:  # the limit is on running steps, and a decoke starts past it
            limit = max(min(limit, mode.roughness(mode.last_coke)) + rate, opening)
        highest = min(opening + rate * (step - 1), limit)
        return mode.clean_roughness * ROUGHNESS_SCALE, highest * ROUGHNESS_SCALE

    def age(self, step: int) -> Range:
        return 0.0, self._furnace.opening.age + self._mode.most_laid * (step - 1)

    def heat(self, step: int) -> Range:
        """Return the range of the heat load over all the furnace's states."""
        running = [self._mode.heat_load(1, age, load) for age, load in product(self.age(step), self.load)]
        duties = [0.0, self._furnace.standby_heat or 0.0, *running]
        return min(duties), max(duties)

    def inlet_pressures(self, friction: float) -> list[float]:
        """Return f1 at the corners, and wherever it turns in load or in outlet pressure."""
        mode, fit, outlets = self._mode, self._mode.fit, self._plant.outlet
        loads = list(self.load)
        if fit.drop_load < 0:
            loads.append(clip(-1 / fit.drop_load / mode.relative(1), self.load))
        pressures = []
        for load, conversion, dilution in product(loads, self.conversion, self._problem.train.dilution):
            points = [OperatingPoint(load, conversion, friction, dilution, outlet) for outlet in outlets]
            slope = -fit.drop_outlet * (mode.inlet_pressure(points[0]) - outlets[0])
            if slope > 1:
                turn = clip(outlets[0] - math.log(slope) / fit.drop_outlet, outlets)
                points.append(points[0]._replace(outlet_bar=turn))
            pressures += [mode.inlet_pressure(point) for point in points]
        return pressures

    def outlet(self) -> dict[str, Range]:
        """Return the range of each component's flow out of the furnace."""
        mode, fit = self._mode, self._mode.fit
        loads = map(mode.relative, self.load)
        states = list(product(loads, self._problem.train.dilution, self.inlet, self.conversion))
        extremes = {}
        for row in mode.yields:
            values = [row.selectivity * correlations.selectivity_shift(fit, row, *at) for at in states]
            extremes[row.name] = (min(values), max(values))
        flows: dict[str, list[float]] = {name: [0.0] for name in COMPONENTS}
        for share_end, conversion, *ends in product((0, 1), self.conversion, *extremes.values()):
            feed = {name: self.load[1] * share[1] for name, share in self._plant.charge_share.items()}
            feed["propane"] = feed.get("propane", 0.0) * share_end
            converted = feed["ethane"] * conversion
            made = {name: converted * end for name, end in zip(extremes, ends, strict=True)}
            for name, flow in correlations.cracked_gas(fit, feed, converted, made).items():
                flows[name].append(flow)
        return {name: (min(values), max(values)) for name, values in flows.items()}

    def _turning_points(self, lowest: float, highest: float) -> list[float]:
        """Return the roughnesses at which the friction can be least or greatest."""
        fit = self._mode.fit
        if not fit.drop_roughness_squared:
            return [lowest, highest]
        turn = math.log(fit.reference_roughness) - fit.drop_roughness / (2 * fit.drop_roughness_squared)
        return [lowest, highest, math.exp(clip(turn, (math.log(lowest), math.log(highest))))]
