"""The plant's limits that a schedule can break, whatever the loads of its running furnaces.

Each is a level that must stay under a ceiling, in rows that are linear in which modes run:

    level[t] = max(floor, memory * level[t - 1] + sum(flow[m] running[m, t]) - outflow[t]) <= ceiling

A tank has a memory of 1, and the compressor and the C2 splitter have none. A furnace that can stand by need
send nothing. With each other furnace's least throughput as its flow, every plan keeps these rows. A
contract is the mirror image: its level is the stock's negative, and its flows are the most that is made.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.nlp.program import Mask, Vector


@dataclass
class LoadLimit:
    """One limit, under the name and the subject that its slack has."""

    limit: str
    subject: str
    flows: Vector  # each mode's least and most
    outflow: Vector
    memory: int = 0
    opening: float = 0.0
    floor: float = 0.0
    ceiling: float = 0.0
    push: float = 0.0  # how far from its least towards its most a furnace is taken to run

    def flow(self, push: float) -> Vector:
        return self.flows @ [1 - push, push]

    def excess(self, running: Mask, push: float) -> float:
        """Return the most by which the level passes its ceiling."""
        level, highest = self.opening, -np.inf
        for net in self.flow(push) @ running - self.outflow:
            level = max(self.floor, self.memory * level + net)
            highest = max(highest, level)
        return highest - self.ceiling

    def learn(self, running: Mask, slacks: dict[Slack, float], step_weeks: float) -> None:
        """Raise `push` until these states break the limit here by as much as they did in the plant's NLP."""
        broken = [amount for at, amount in slacks.items() if at[:2] == (self.limit, self.subject)]
        if not broken:
            return
        seen = sum(broken) * step_weeks if self.limit in ("feed", "contract") else max(broken)
        low, high = self.push, 1.0
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if self.excess(running, middle) < seen else (low, middle)
        self.push = high


def load_limits(problem: Problem, throughputs: list[Throughput]) -> Iterator[LoadLimit]:
    """Yield the limits on the compressor, the C2 splitter, the feed, full tanks and contracts."""
    step_weeks, train = problem.horizon.step_weeks, problem.train

    waits = np.array([[furnace.stands_by] for furnace in problem.furnaces for _ in furnace.modes])

    def flows(name: str) -> Vector:
        ranges = np.array([each[name] for each in throughputs])
        return np.where(waits, ranges.clip(max=0), ranges)

    for name, limit in (
        ("compressor_limit", train.compressor_limit),
        ("splitter_limit", train.splitter_limit),
    ):
        yield LoadLimit(name, "", flows(name), limit.array.clip(max=1e6))
    tank = problem.tanks["ethane"]  # its level is the stock's negative, which rises as feed is drawn
    supplied = problem.ethane.limit.array * step_weeks
    yield LoadLimit(
        "feed", "", flows("feed") * step_weeks, supplied, 1, -tank.opening, -tank.size[1], -tank.size[0]
    )
    for name, market in problem.products.items():
        if market.surplus == "none" or (market.surplus == "recycle" and not problem.has_feeds):
            tank, sold = problem.tanks[name], market.demand.array * step_weeks
            made = flows(name) * step_weeks * [market.surplus != "recycle", 1]  # all of it may be recycled
            yield LoadLimit("full", name, made, sold, 1, tank.opening, *tank.size)
        if market.contract_share:
            tank, owed = problem.tanks[name], market.contract_share * market.demand.array * step_weeks
            made = np.array([each[name][::-1] for each in throughputs]) * step_weeks
            yield LoadLimit("contract", name, -made, -owed, 1, -tank.opening, -tank.size[1], -tank.size[0])
