"""The least and the most that one running furnace sends through each limit of the plant.

These ranges hold in every plan, so cuts and proofs of infeasibility may rest on them. They come from the
plant's own equations. Each stream is linear in the charge's composition, and the correlations are monotone,
so the equations are evaluated at the corners of the ranges.
"""

from itertools import product
from typing import TypeAlias

import numpy as np

from gdp_furnaces.case.chemistry import PRODUCT_STREAMS
from gdp_furnaces.model.plant.bounds import FurnaceBounds, plant_bounds
from gdp_furnaces.model.plant.separation import Stream, separate
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.correlations import MASS
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.problem.units import Range, Term

# By "compressor_limit", "splitter_limit", "feed" (what fresh feed and the tank must supply) or a product.
Throughput: TypeAlias = dict[str, Range]

_PASSES = 3  # each narrows the impurities that the recycle can bring to the charge


def throughputs(problem: Problem) -> list[Throughput]:
    """Return the ranges of each furnace."""
    plant, fresh = plant_bounds(problem), problem.ethane.shares
    bounds = [FurnaceBounds(problem, furnace, plant) for furnace in problem.furnaces]
    impurities = {name: share[1] for name, share in plant.charge_share.items() if name != "ethane"}
    for _ in range(_PASSES):
        corners = _corners(problem, bounds, impurities)
        recycles = [(load, _recycle(problem, streams)) for load, streams in corners]
        for name, share in impurities.items():
            recycled = max(np.max(recycle.get(name, 0.0) / load) for load, recycle in recycles)
            impurities[name] = min(share, fresh.get(name, 0.0) + recycled)

    ranges = []
    for (load, streams), (_, recycle) in zip(corners, recycles, strict=True):
        returned = problem.train.ethylene_recycle_share * streams["cracked gas"]["ethylene"]
        flows = {
            "compressor_limit": load + returned,
            "splitter_limit": sum(streams["C2 splitter feed"].values()),
            "feed": load - sum(recycle.values()),
            **{name: sum(streams[stream].values()) for name, stream in PRODUCT_STREAMS.items()},
        }
        ranges.append({name: (max(np.min(flow), 0.0), np.max(flow)) for name, flow in flows.items()})
    return ranges


def _recycle(problem: Problem, streams: dict[str, Stream]) -> Stream:
    """Return the most that can come back to the header."""
    recycle = dict(streams["C2 splitter bottom"])
    if problem.products["propane"].surplus == "recycle":
        recycle["propane"] = sum(streams[PRODUCT_STREAMS["propane"]].values())
    return recycle


def _corners(
    problem: Problem, bounds: list[FurnaceBounds], impurities: dict[str, float]
) -> list[tuple[Term, dict[str, Stream]]]:
    """Return each furnace's load and streams, as arrays over the corners of everything that moves them."""
    train, gases = problem.train, []
    for furnace, own in zip(problem.furnaces, bounds, strict=True):
        ranges = (own.load, own.conversion, own.friction, train.dilution, train.demethanizer)
        ends = product(*ranges, *((0.0, share) for share in impurities.values()))
        load, conversion, friction, dilution, pressure, *shares = np.array(list(ends)).T
        charge = {name: share * load for name, share in zip(impurities, shares, strict=True)}
        charge["ethane"] = load - sum(charge.values())
        point = OperatingPoint(load, conversion, friction, dilution, train.outlet_pressure(pressure))
        gases.append((load, pressure, furnace.mode.operate(point, charge).outlet))

    # The train sees the furnaces' mixture, whose ratio lies between the least and the most of theirs.
    ratios = np.concatenate([gas["ethylene"] / np.maximum(gas["ethane"], 1e-9) for *_, gas in gases])
    ratio = np.array([[ratios.min()], [ratios.max()]]) * MASS["ethane"] / MASS["ethylene"]
    ratio = ratio.clip(*plant_bounds(problem).ethylene_ratio)
    return [
        (load, separate(train, gas, pressure, ratio, lambda column, key, flow: flow))
        for load, pressure, gas in gases
    ]
