"""The smallest changes to a plan, which are the last resort of a search whose gap stays wide."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gdp_furnaces.problem import Schedule
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.nlp.program import Mask, Vector
from gdp_furnaces.solvers.states import RUN, STANDBY, StateTable, Timetable

_REACH = 7  # steps, by which a decoke is moved at most
_DIFFERS = 0.05  # furnace-steps, from which a block of a plan differs from the mix


class SingleMove(NamedTuple):
    """A decoke that is moved or dropped, or two decokes of different furnaces that trade places."""

    gain: float  # as the values of the arcs estimate it
    way: tuple  # moves that differ only in how far they go share this
    back: tuple  # the way that would undo it
    decokes: Schedule  # of the furnaces that it changes


class _Decoke(NamedTuple):
    """One decoke of a timetable, with the runs before and after it."""

    start: int
    name: str
    others: list[int]  # the furnace's other decokes
    gains: Vector  # of starting it in each other step, and at 0 of dropping it. It is -inf where not allowed

    def moved_to(self, start: int) -> Schedule:
        return {self.name: tuple(sorted({*self.others, start} - {0}))}


def single_moves(graphs: list[RunGraph], values: list[Vector], timetable: Timetable) -> list[SingleMove]:
    """Return the moves that the furnaces' graphs allow, the most promising first."""
    own = zip(graphs, values, timetable.rows, strict=True)
    decokes = sorted((each for furnace in own for each in _decokes(*furnace)), key=lambda each: each.start)
    moves = []
    for place, decoke in enumerate(decokes):
        name, old = decoke.name, decoke.start
        for new in {0, *range(max(old - _REACH, 1), min(old + _REACH + 1, decoke.gains.size))} - {old}:
            way = (name, old, new > old) if new else (name, old)
            moves.append(SingleMove(decoke.gains[new], way, (name, new, new < old), decoke.moved_to(new)))
        for other in (each for each in decokes[place + 1 : place + 3] if each.name != name):
            gain = decoke.gains[other.start] + other.gains[old]
            both = (old, other.start, *sorted((name, other.name)))
            moves.append(
                SingleMove(gain, both, both, {**decoke.moved_to(other.start), **other.moved_to(old)})
            )
    return sorted((move for move in moves if np.isfinite(move.gain)), key=lambda move: -move.gain)


def _decokes(graph: RunGraph, values: Vector, own: Timetable) -> Iterator[_Decoke]:
    """Yield a furnace's decokes. When one is moved, every run keeps its feed."""
    feeds, sources, nodes = graph.arcs_of(own)
    starts = nodes[:-1].tolist()
    for run, start in enumerate(starts):
        before, after, source, end = feeds[run], feeds[run + 1], sources[run], nodes[run + 1]
        worth = values[before, source, :-1] + values[after, graph.sources[before, :-1], end]
        worth[0] = values[after, source, end]
        yield _Decoke(start, graph.furnace.name, starts[:run] + starts[run + 1 :], worth - worth[start])


def standby_changes(
    graphs: list[RunGraph], states: StateTable, mix: Vector, blocks: Mask
) -> Iterator[tuple[int, int]]:
    """Yield a furnace's place and a step, in which running or standing by would bring a block nearer the mix.

    `mix` is how much of each furnace runs in each step of the relaxation. The block that differs most comes
    first.
    """
    excess = (states == RUN) - mix
    totals, counts = blocks @ excess.sum(axis=0), (states == RUN).sum(axis=0)
    able = np.array([[graph.furnace.stands_by] for graph in graphs])
    for block in np.argsort(-np.abs(totals), kind="stable"):
        sign = np.sign(totals[block])
        candidates = able & blocks[block] & (states == (RUN if sign > 0 else STANDBY))
        if abs(totals[block]) > _DIFFERS and candidates.any():
            place, step = np.unravel_index(
                np.where(candidates, sign * (excess + counts), -np.inf).argmax(), states.shape
            )
            yield int(place), int(step)
