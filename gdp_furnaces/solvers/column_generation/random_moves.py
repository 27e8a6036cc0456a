"""The moves of the annealing. They are drawn blindly, and those that break a rule are thrown away later."""

from random import Random
from typing import NamedTuple, TypeAlias

_LONGEST_SHIFT = 20  # steps. Short shifts are drawn far more often


class DrawnRun(NamedTuple):
    """A run, by the node of the furnace's graph that it reaches."""

    node: int
    feed: str


Runs: TypeAlias = tuple[DrawnRun, ...]


def random_move(draw: Random, plans: list[Runs], feeds: list[list[str]]) -> dict[int, Runs]:
    """Return new runs for one furnace or for two, by their places. `feeds` has each furnace's own."""
    one, other = draw.randrange(len(plans)), draw.randrange(len(plans))
    kind = draw.random() if one != other else 1.0
    if kind < 0.15:
        return dict(zip((one, other), _traded(draw, plans[one], plans[other]), strict=True))
    places = (one, other) if kind < 0.3 else (one,)
    return {place: _changed(draw, plans[place], draw.choice(feeds[place])) for place in places}


def _changed(draw: Random, runs: Runs, feed: str) -> Runs:
    """Shift some decokes, give a run this feed, drop a decoke, or add one with a run on this feed."""
    kind, decokes = draw.random(), len(runs) - 1
    if kind < 0.55 and decokes:
        first = draw.randrange(decokes)
        last = first if kind < 0.4 else draw.randrange(first, decokes)
        shift = draw.choice((-1, 1)) * int(_LONGEST_SHIFT ** draw.random())
        shifted = (DrawnRun(node + shift, own) for node, own in runs[first : last + 1])
        return (*runs[:first], *shifted, *runs[last + 1 :])
    at = draw.randrange(len(runs))
    before, run, after = runs[:at], runs[at], runs[at + 1 :]
    if kind < 0.65:
        return (*before, DrawnRun(run.node, feed), *after)
    if kind < 0.85 and after:
        if before and draw.random() < 0.5:  # the runs on both sides share the dropped one's days
            longer = DrawnRun(draw.randint(before[-1].node, run.node), before[-1].feed)
            return (*before[:-1], longer, *after)
        return (*before, DrawnRun(after[0].node, draw.choice((run.feed, after[0].feed))), *after[1:])
    node = draw.randint(before[-1].node if before else 1, run.node)
    early, late = (feed, run.feed) if before and draw.random() < 0.5 else (run.feed, feed)
    return (*before, DrawnRun(node, early), DrawnRun(run.node, late), *after)


def _traded(draw: Random, one: Runs, other: Runs) -> tuple[Runs, Runs]:
    """Let two furnaces trade the dates of two decokes, the feeds that follow them, or all that follows."""
    at = draw.randrange(len(one))
    near = min(range(len(other)), key=lambda place: abs(other[place].node - one[at].node))
    dates, later = draw.choice(((True, 0), (True, 1), (False, 1), (True, 2), (False, 2)))

    def traded(own: Runs, mine: int, given: Runs, theirs: int) -> Runs:
        tail, offered = own[mine + 1 :], given[theirs + 1 :]
        if not (tail and offered):
            return own
        if later:
            tail = offered if later == 2 else (DrawnRun(tail[0].node, offered[0].feed), *tail[1:])
        return (*own[:mine], DrawnRun(given[theirs].node if dates else own[mine].node, own[mine].feed), *tail)

    return traded(one, at, other, near), traded(other, near, one, at)
