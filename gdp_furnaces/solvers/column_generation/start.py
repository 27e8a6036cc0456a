"""Schedules that are as like a given plan's as the furnaces' rules allow."""

from collections.abc import Iterator

import numpy as np

from gdp_furnaces.problem import Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.prices import Prices
from gdp_furnaces.solvers.column_generation.responses import Responses
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.states import RUN, STANDBY, START, StateTable, Timetable

_STIFFNESS = 0.02  # how closely a response keeps the plan's number of running furnaces


def states_like(
    start: Timetable,
    given: Schedule,
    graphs: list[RunGraph],
    responses: Responses,
    prices: Prices,
    clock: Clock,
) -> Iterator[Timetable]:
    """Yield the start with the given decokes, and then with the standby chosen anew.

    A furnace whose rules do not admit its decokes chooses others, as its best response to the rest.
    """
    like, misfits = with_decokes(start, given, graphs)
    if not misfits:
        yield like

    standing_by = [place for place, graph in enumerate(graphs) if graph.furnace.stands_by]
    if (order := misfits + standing_by) and (misfits or like.key != start.key):
        sizes = np.array([graph.furnace.mode.load[1] for graph in graphs])
        wanted = sizes @ (start.states == RUN) / sizes.mean()
        like = responses.sweep(like, like.states == RUN, order, graphs, prices, wanted, _STIFFNESS, clock)
        if all(graph.admits(own) for graph, own in zip(graphs, like.rows, strict=True)):
            yield like


def with_decokes(start: Timetable, given: Schedule, graphs: list[RunGraph]) -> tuple[Timetable, list[int]]:
    """Return the start with the given decokes, and the places of the furnaces whose rules it then breaks."""
    rows, misfits = [], []
    for place, (graph, old) in enumerate(zip(graphs, start.rows, strict=True)):
        decokes = given.get(graph.furnace.name, np.flatnonzero(old.states == START) + 1)
        feeds = graph.arcs_of(old)[0]
        if feeds.size != len(decokes) + 1:  # each run takes the feed that the start has as it ends
            feeds = old.feeds[[*(np.array(decokes, dtype=int) - 1), -1]].astype(int)
        row = graph.timetable(decokes, feeds if graph.first else [graph.today, *feeds[1:]])
        row.states[(row.states == RUN) & (old.states == STANDBY) & graph.furnace.stands_by] = STANDBY
        rows.append(row)
        misfits += [] if graph.admits(row) else [place]
    like = Timetable.joined(rows)
    return like._replace(states=_with_cover_moved(start.states, like.states, graphs)), misfits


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
