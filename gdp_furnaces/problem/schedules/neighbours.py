"""Local search over schedules. A neighbour differs in the decokes of one or two furnaces."""

import math
from collections.abc import Collection, Iterator
from itertools import chain, combinations, islice, product, zip_longest

import numpy as np

from gdp_furnaces.problem.data import Problem, Schedule
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules import cyclic, rules

Decokes = tuple[int, ...]

# In time steps. Only moves up to this size are tried in pairs, since the pairs grow with its square.
_NEAR = 2


class Walk:
    """A best-first search, which the caller drives by solving each schedule and recording its profit.

    It offers the untried neighbours of the best schedule, then those of the second best, and so on. That
    leads out of a local optimum, and it goes back to the top whenever a new best is recorded. Each schedule
    gives `width` neighbours, and the best twice as many. A narrower walk leads further afield.
    """

    def __init__(self, problem: Problem, fixed: Collection[str] = (), width: int = 20) -> None:
        self._problem, self._fixed, self._width = problem, fixed, width
        self._names = [furnace.name for furnace in problem.furnaces]
        self._profits: dict[tuple[Decokes, ...], float] = {}

    def record(self, schedule: Schedule, profit: float = -math.inf) -> None:
        """Note that a schedule has been tried. One with no profit has no plan."""
        key = self._key(schedule)
        self._profits[key] = max(profit, self._profits.get(key, -math.inf))

    def ranked(self) -> list[tuple[float, Schedule]]:
        """Return the schedules that have a plan, with the best first."""
        pairs = ((profit, self._schedule(key)) for key, profit in self._profits.items() if profit > -math.inf)
        return sorted(pairs, key=lambda pair: -pair[0])

    def __iter__(self) -> Iterator[Schedule]:
        done: set[tuple[Decokes, ...]] = set()
        while waiting := [
            key for key, profit in self._profits.items() if key not in done and profit > -math.inf
        ]:
            centre, best = max(waiting, key=self._profits.__getitem__), max(self._profits.values())
            done.add(centre)
            near = neighbours(self._problem, self._schedule(centre), self._fixed)
            untried = (each for each in near if self._key(each) not in self._profits)
            for schedule in islice(untried, self._width * (2 if self._profits[centre] == best else 1)):
                self.record(schedule)
                yield schedule
                if max(self._profits.values()) > best:
                    done.discard(centre)
                    break

    def _key(self, schedule: Schedule) -> tuple[Decokes, ...]:
        return tuple(schedule[name] for name in self._names)

    def _schedule(self, key: tuple[Decokes, ...]) -> Schedule:
        return dict(zip(self._names, key, strict=True))


def neighbours(problem: Problem, schedule: Schedule, fixed: Collection[str] = ()) -> Iterator[Schedule]:
    """Yield the neighbours of a whole schedule that keep every rule, the most promising first.

    Small moves of one furnace come first. Then moves of two furnaces take turns with larger moves of one.
    The furnaces that `fixed` names keep their decokes.
    """
    moves = {f.name: _moves(problem, f, schedule[f.name]) for f in problem.furnaces if f.name not in fixed}
    by_size = sorted((size, name, decokes) for name, own in moves.items() for decokes, size in own.items())
    near = ({name: decokes} for size, name, decokes in by_size if size <= _NEAR)
    far = ({name: decokes} for size, name, decokes in by_size if size > _NEAR)
    in_turn = chain.from_iterable(zip_longest(_pairs(problem, schedule, moves), far))
    for change in filter(None, chain(near, in_turn)):
        own = (rules.broken_rules(problem, problem.furnace(name), new) for name, new in change.items())
        other = {**schedule, **change}
        if not any(own) and not any(rules.broken_plant_rules(problem, other)):
            yield other


def _moves(problem: Problem, furnace: ResolvedFurnace, decokes: Decokes) -> dict[Decokes, int]:
    """Return a furnace's other decokes, each with the size of that move in time steps.

    Under the cyclic policy they are all its admissible schedules. Under the free policy a decoke is dropped,
    added, or shifted with or without the later ones. The size of adding one is its distance from mid-run.
    """
    if problem.cyclic:
        return {each.decokes: 1 for each in cyclic.admissible(problem, furnace) if each.decokes != decokes}
    ends = (0, *decokes, problem.steps.stop)
    sized = []
    for place, step in enumerate(decokes):
        before, after = decokes[:place], decokes[place + 1 :]
        sized.append((_NEAR, before + after))
        for new in range(ends[place] + 1, ends[place + 2]):
            sized.append((abs(new - step), (*before, new, *after)))
            shifted = (later + new - step for later in after)
            sized.append((abs(new - step) + 1, (*before, new, *(s for s in shifted if s in problem.steps))))
    for place in range(len(decokes) + 1):
        middle = (ends[place] + ends[place + 1]) // 2
        for new in range(ends[place] + 1, ends[place + 1]):
            sized.append((_NEAR + abs(new - middle), (*decokes[:place], new, *decokes[place:])))
    return {new: size for size, new in sorted(sized, reverse=True) if new != decokes}


def _pairs(problem: Problem, schedule: Schedule, moves: dict[str, dict[Decokes, int]]) -> Iterator[Schedule]:
    """Yield changes to two furnaces, in the order of how little they change the number that are down.

    The tanks feel how many furnaces are down and not which, so two moves that cancel gain most often.
    """

    def starts(decokes: Decokes) -> np.ndarray:
        return np.bincount(np.array(decokes, dtype=int), minlength=problem.steps.stop)

    def disturbance(change: Schedule) -> float:
        more = sum(starts(new) - starts(schedule[name]) for name, new in change.items())
        return float(np.square(more).sum() + np.square(np.cumsum(more)).sum())

    changes: list[Schedule] = []
    for one, other in combinations(moves, 2):
        near = ([new for new, size in moves[name].items() if size <= _NEAR] for name in (one, other))
        both = [*product(*near), *_exchanges(schedule[one], schedule[other])]
        changes += ({one: first, other: second} for first, second in dict.fromkeys(both))
    yield from sorted(changes, key=disturbance)


def _exchanges(one: Decokes, other: Decokes) -> Iterator[tuple[Decokes, Decokes]]:
    """Yield the decokes of two furnaces with one date exchanged, and with all of them."""
    for mine, theirs in product(set(one) - set(other), set(other) - set(one)):
        both = {mine, theirs}
        yield tuple(sorted(set(one) ^ both)), tuple(sorted(set(other) ^ both))
    if one != other:
        yield other, one
