"""Schedules that are as like a given plan's as the furnaces' rules allow."""

from collections.abc import Iterator

import numpy as np

from gdp_furnaces.problem import Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.prices import Prices
from gdp_furnaces.solvers.column_generation.responses import Responses
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.states import RUN, STANDBY, START, StateTable

_STIFFNESS = 0.02  # how closely a response keeps the plan's number of running furnaces


def states_like(
    start: StateTable,
    given: Schedule,
    graphs: list[RunGraph],
    responses: Responses,
    prices: Prices,
    clock: Clock,
) -> Iterator[StateTable]:
    """Yield the start's states with the given decokes, and then those with the standby chosen anew.

    A furnace whose rules do not admit its decokes chooses others, as its best response to the rest.
    """
    rows, misfits = [], []
    for place, (graph, old) in enumerate(zip(graphs, start, strict=True)):
        decokes = given.get(graph.furnace.name, np.flatnonzero(old == START) + 1)
        row = graph.states(decokes)
        row[(row == RUN) & (old == STANDBY) & graph.furnace.stands_by] = STANDBY
        rows.append(row)
        misfits += [] if graph.admits(decokes) else [place]
    states = _with_cover_moved(start, np.array(rows), graphs)
    if not misfits:
        yield states
    standing_by = [place for place, graph in enumerate(graphs) if graph.furnace.stands_by]
    if (order := misfits + standing_by) and (misfits or not np.array_equal(states, start)):
        sizes = np.array([graph.furnace.mode.load[1] for graph in graphs])
        wanted = sizes @ (start == RUN) / sizes.mean()
        states = responses.sweep(states, states == RUN, order, graphs, prices, wanted, _STIFFNESS, clock)
        if all(g.admits(np.flatnonzero(own == START) + 1) for g, own in zip(graphs, states, strict=True)):
            yield states


def _with_cover_moved(start: StateTable, states: StateTable, graphs: list[RunGraph]) -> StateTable:
    """Where a decoke has moved, let the standby trade places too, between its old days and its new ones.

    The furnace that covered for the decoke then still does, and each furnace keeps its days on feed.
    """
    states = states.copy()
    for place in range(len(states)):
        was, now = start[place] >= START, states[place] >= START
        for old, new in zip(np.flatnonzero(was & ~now), np.flatnonzero(now & ~was), strict=False):
            free = (states[:, [old, new]] <= STANDBY).all(axis=1)
            states[free, old], states[free, new] = states[free, new], states[free, old]
            if start[place, new] == STANDBY and states[place, old] == RUN and graphs[place].furnace.stands_by:
                states[place, old] = STANDBY
    return states
