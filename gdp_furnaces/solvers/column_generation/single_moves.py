"""The moves of one decoke by a few steps, which are the last resort of a search whose gap stays wide."""

from collections.abc import Iterator
from typing import NamedTuple

from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.nlp.program import Vector
from gdp_furnaces.solvers.states import Timetable

_REACH = 7  # steps


class SingleMove(NamedTuple):
    """One decoke of one furnace, moved."""

    gain: float  # as the values of the arcs estimate it
    place: int  # of the furnace
    old: int  # the step in which the decoke started
    new: int
    decokes: tuple[int, ...]  # all of that furnace's, after the move


def single_moves(graphs: list[RunGraph], values: list[Vector], timetable: Timetable) -> Iterator[SingleMove]:
    """Yield each move that the furnace's own rules allow. Every run keeps its feed."""
    for place, (graph, value, row) in enumerate(zip(graphs, values, timetable.rows, strict=True)):
        feeds, sources, nodes = graph.arcs_of(row)
        for run, old in enumerate(nodes[:-1].tolist()):
            before, after = feeds[run : run + 2]
            both = {
                new: value[before, sources[run], new]
                + value[after, graph.sources[before, new], nodes[run + 1]]
                for new in range(max(old - _REACH, 1), min(old + _REACH + 1, graph.end))
            }
            for new, worth in both.items():
                if new != old and worth > float("-inf"):
                    decokes = (*nodes[:run].tolist(), new, *nodes[run + 1 : -1].tolist())
                    yield SingleMove(worth - both[old], place, old, new, decokes)
