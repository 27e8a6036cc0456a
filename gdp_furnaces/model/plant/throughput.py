"""The least and the most that one running furnace sends through each limit of the plant.

These ranges hold in every plan, so cuts and proofs of infeasibility may rest on them. They come from the
plant's own equations. Each stream is linear in the charge's composition, and the correlations are monotone,
so the equations are evaluated at the corners of the ranges.
"""

from itertools import product
from typing import TypeAlias

import numpy as np

from gdp_furnaces.case.chemistry import PRODUCT_STREAMS
from gdp_furnaces.model.plant.bounds import FurnaceBounds, header_takes_propane, plant_bounds
from gdp_furnaces.model.plant.separation import Stream, separate
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.correlations import MASS
from gdp_furnaces.problem.modes import ETHANE, Mode, OperatingPoint
from gdp_furnaces.problem.units import Range, Term

# By "compressor_limit", "splitter_limit", "feed" (what fresh ethane and its tank must supply), a product, or
# the tank of another feed. What a furnace draws of a feed is net of what it returns, and can be negative.
Throughput: TypeAlias = dict[str, Range]

_PASSES = 3  # each narrows the impurities that the recycle can bring to the charge
_TABLE_POINTS = 17  # of severity and of coke, since a yield table need not be monotone


def throughputs(problem: Problem) -> list[Throughput]:
    """Return the ranges of each mode: furnace by furnace, and feed by feed."""
    plant, fresh = plant_bounds(problem), problem.ethane.shares
    on_feeds = [furnace.on(feed) for furnace in problem.furnaces for feed in furnace.modes]
    bounds = [(furnace.mode, FurnaceBounds(problem, furnace, plant)) for furnace in on_feeds]
    impurities = {name: share[1] for name, share in plant.charge_share.items() if name != "ethane"}
    corners = _corners(problem, bounds, impurities)
    # With other feeds, the header also takes what their furnaces return.
    for _ in range(0 if problem.has_feeds else _PASSES - 1):
        recycles = [(load, _recycle(problem, streams)) for load, streams in corners]
        for name, share in impurities.items():
            recycled = max(np.max(recycle.get(name, 0.0) / load) for load, recycle in recycles)
            impurities[name] = min(share, fresh.get(name, 0.0) + recycled)
        corners = _corners(problem, bounds, impurities)
    return [_ranges(problem, mode, *corner) for (mode, _), corner in zip(bounds, corners, strict=True)]


def by_furnace(problem: Problem, ranges: list[Throughput]) -> list[Throughput]:
    """Return the ranges of each furnace over all its feeds."""
    modes = iter(ranges)
    groups = [[next(modes) for _ in furnace.modes] for furnace in problem.furnaces]
    return [
        {name: (min(each[name][0] for each in own), max(each[name][1] for each in own)) for name in own[0]}
        for own in groups
    ]


def _ranges(problem: Problem, mode: Mode, load: Term, streams: dict[str, Stream]) -> Throughput:
    gas = streams["cracked gas"]
    returned = problem.train.ethylene_recycle_share * gas["ethylene"]
    flows = {
        "compressor_limit": (sum(gas.values()) if mode.table else load) + returned,
        "splitter_limit": sum(streams["C2 splitter feed"].values()),
        **{name: sum(streams[stream].values()) for name, stream in PRODUCT_STREAMS.items()},
    }
    ranges = {name: (max(np.min(flow), 0.0), np.max(flow)) for name, flow in flows.items()}
    drawn = load * (mode.feed == ETHANE) - sum(_recycle(problem, streams).values())
    ranges["feed"] = np.min(drawn) if problem.has_feeds else max(np.min(drawn), 0.0), np.max(drawn)
    for name, feed in problem.bought.items():
        cracked = load * (mode.feed == name)
        ranges[feed.tank] = np.min(cracked - flows["propane"] * feed.takes_propane), np.max(cracked)
    return ranges


def _recycle(problem: Problem, streams: dict[str, Stream]) -> Stream:
    """Return the most that can come back to the header."""
    recycle = dict(streams["C2 splitter bottom"])
    if header_takes_propane(problem):
        recycle["propane"] = sum(streams[PRODUCT_STREAMS["propane"]].values())
    return recycle


def _corners(
    problem: Problem, bounds: list[tuple[Mode, FurnaceBounds]], impurities: dict[str, float]
) -> list[tuple[Term, dict[str, Stream]]]:
    """Return each mode's charge and streams, as arrays over the corners of everything that moves them."""
    train, gases, ratios = problem.train, [], []
    for mode, own in bounds:
        ranges: list[tuple[float, ...]] = [
            own.load,
            own.conversion,
            own.friction,
            train.dilution,
            train.demethanizer,
            (0.0,),
        ]
        ranges += [(0.0,) if mode.table else (0.0, share) for share in impurities.values()]
        if mode.table:
            ranges[1] = tuple(np.linspace(*own.conversion, _TABLE_POINTS))
            ranges[5] = tuple(np.linspace(0, mode.last_coke, _TABLE_POINTS))
        load, conversion, friction, dilution, pressure, coke, *shares = np.array(list(product(*ranges))).T
        cracked = mode.size * load
        charge = {name: share * cracked for name, share in zip(impurities, shares, strict=True)}
        charge["ethane"] = cracked - sum(charge.values())
        point = OperatingPoint(load, conversion, friction, dilution, train.outlet_pressure(pressure), coke)
        gas = mode.operate(point, charge).outlet
        gases.append((cracked, pressure, gas))
        ratios.append(
            gas["ethylene"] / np.maximum(train.counted_ethane(mode, gas), 1e-9) * np.ones_like(load)
        )

    # The train sees the furnaces' mixture, whose ratio lies between the least and the most of theirs.
    ratio = (
        np.array([[min(map(np.min, ratios))], [max(map(np.max, ratios))]]) * MASS["ethane"] / MASS["ethylene"]
    )
    ratio = ratio.clip(*plant_bounds(problem).ethylene_ratio)
    return [
        (load, separate(train, gas, pressure, ratio, lambda column, key, flow: flow))
        for load, pressure, gas in gases
    ]
