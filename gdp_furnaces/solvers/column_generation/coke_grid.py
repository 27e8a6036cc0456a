"""One furnace on one feed, on a grid: the coke that it can hold, and its operating points at each level."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CoilState, ResolvedFurnace
from gdp_furnaces.problem.modes import ETHANE, OperatingPoint
from gdp_furnaces.solvers.column_generation.prices import Conditions, running_goods
from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Vector

# More levels and points make the bound tighter, and the pricing problem slower in proportion.
_MOST_LEVELS = 120
_LOADS, _CONVERSIONS = 3, 7
_RAMP_DAYS = 8


class Menu(NamedTuple):
    """What a furnace can do in one running step, by level of coke and operating point."""

    goods: Vector  # with the good as a third axis
    laid: Vector  # the coke laid, in levels
    below: Indexes  # the next step's coke lies between this level and the one above
    above: Vector  # the weight of the upper one
    onward: sparse.csr_array  # the same, as the matrix that interpolates the next step's values
    rough_onward: sparse.csr_array  # in single precision, which is twice as quick for many runs at once
    overrun: Mask  # by level: no operating point keeps the limits
    sure_overrun: Mask  # the same, even with the grid's numerical diffusion taken off


class CokeGrid:
    """The levels of coke, in segments.

    A clean furnace passes through a short segment for each day of its start-up ramp, and then stays in the
    main one. Today's run has a segment of its own. Under steady coking a level is one running step, and the
    grid is exact. Otherwise each step's coke is shared between two levels, so that a run's coke diffuses a
    little. `fineness` divides the spacing of the levels and of the operating points.
    """

    def __init__(self, problem: Problem, furnace: ResolvedFurnace, fineness: int) -> None:
        self._loads, self._conversions = (1 + fineness * (count - 1) for count in (_LOADS, _CONVERSIONS))
        self._problem, self._train, self.mode = problem, problem.train, furnace.mode
        # By step: the highest load and the coking pace, in which alone the steps' menus differ.
        self.kinds = list(
            zip(_most_loads(problem, furnace), map(furnace.coking_pace, problem.steps), strict=True)
        )
        mode, opening, steps = furnace.mode, furnace.opening, len(problem.steps)
        longest = min(steps, furnace.longest_run or steps)
        top = min(mode.last_coke, longest * mode.most_laid) + mode.most_laid
        usual = mode.pace * mode.step_weeks  # the coke of a step
        finest = usual / (3 if problem.horizon.step_days == 1 else 16)
        self._spacing = usual if mode.steady else max(finest, top / _MOST_LEVELS) / fineness
        run = max(min(longest, mode.last_coke / usual), 0)
        self._diffusion = 0.0 if mode.steady else self._spacing * (1 + np.sqrt(run))
        reach = np.clip(mode.last_coke - opening.coke, 0, steps * mode.most_laid) + mode.most_laid
        reach = reach if mode.feed == furnace.feed_today else mode.most_laid  # it is not used

        ramp = [load for day in range(_RAMP_DAYS) if (load := furnace.ramps.most_load(day)) < mode.load[1]]
        stride = math.ceil(mode.most_laid / self._spacing - 1e-9)
        sizes = [1 + day * stride for day in range(len(ramp))]
        main, today = (math.ceil((span + self._diffusion) / self._spacing) + 1 for span in (top, reach))
        sizes += [max(main, 1 + len(ramp) * stride), today]
        firsts = np.cumsum([0, *sizes])
        segment = np.repeat(np.arange(len(sizes)), sizes)
        place = np.arange(segment.size) - firsts[segment]
        following = segment + (segment < len(ramp))

        self.start = int(firsts[-2])  # today's level
        self.mid_run = int(firsts[-3] + min(mode.run_weeks, top) / 2 / self._spacing)  # in the main segment
        # The lowest and the highest load, each at the lowest, a middle and the highest conversion.
        loads = [0, self._loads - 1] if mode.load[0] < mode.load[1] else [0]
        severest = self._conversions - 1 if mode.conversion[0] < mode.conversion[1] else 0
        conversions = sorted({0, severest // 2, severest})
        self.few_points = [load * (self._conversions + 1) + each for load in loads for each in conversions]
        self.same_coke = firsts[following] + place  # where each level's coke lies after a running step
        self.last = firsts[following + 1] - 1  # the highest level that it can then reach
        self._ramp = np.array([*ramp, np.inf, np.inf])[segment]
        laid, is_today = place * self._spacing, segment == len(sizes) - 1
        self.coke, self.age = laid + is_today * opening.coke, laid + is_today * opening.age
        head_start = is_today * opening.steps_run
        # The steps of its run so far. Unless coking is steady, the coke only brackets them.
        self.fewest_run = head_start + laid / mode.most_laid - 1e-9
        self.most_run = head_start + laid / max(mode.least_laid, 1e-9) + 1e-9
        self.usual_run = head_start + laid / usual
        coils = map(CoilState, self.coke, self.age, self.usual_run.round())
        self.steps_left = np.array([furnace.steps_left(coil) for coil in coils])

    def menu(self, conditions: Conditions, step: int) -> Menu:
        """Work out the menu of a step, counted from 0."""
        return self._menu(conditions, *self.kinds[step])

    def _goods(
        self, conditions: Conditions, coke: Vector, age: Vector, feed: Vector, conversion: Vector
    ) -> Vector:
        """Return the goods of a running furnace, along a new last axis."""
        mode, cracked = self.mode, self.mode.size * feed
        charge = {name: share * cracked for name, share in conditions.shares}
        point = self._point(conditions, coke, feed, conversion)
        _, gas, oil = mode.operate(point, {mode.feed: cracked} if mode.table else charge)
        goods = [*gas.values(), cracked * (mode.feed == ETHANE), mode.heat_load(1, age, feed), 1.0]
        if self._problem.has_feeds:
            goods += [0.0, 0.0, oil, self._train.counted_ethane(mode, gas)]  # the first two are a decoke's
            goods += [cracked * (mode.feed == name) for name in self._problem.bought]
        if self._problem.flexible:
            goods += [mode.feed == name for name in running_goods(self._problem)]
        return np.stack(np.broadcast_arrays(*goods), axis=-1)

    def _point(
        self, conditions: Conditions, coke: Vector, feed: Vector, conversion: Vector
    ) -> OperatingPoint:
        friction = self.mode.friction(self.mode.roughness(coke))
        outlet = self._train.outlet_pressure(conditions.demethanizer)
        return OperatingPoint(feed, conversion, friction, conditions.dilution, outlet, coke)

    def _allowed(self, conditions: Conditions, coke: Vector, feed: Vector, conversion: Vector) -> Mask:
        """Return whether operating points keep the limits on roughness, TMT and inlet pressure."""
        mode = self.mode
        # On an inexact grid, the level above the limit also stands for some coke below it.
        most_coke = mode.most_coke + (0 if mode.steady else self._spacing)
        kept = np.broadcast_to(coke <= most_coke, np.broadcast(coke, feed, conversion).shape)
        if mode.tmt:
            kept = kept & (mode.over_tmt_limit(coke, mode.relative(feed), conversion) <= 1e-9)
        if mode.max_inlet_bar is not None:
            inlet = mode.inlet_pressure(self._point(conditions, coke, feed, conversion))
            kept = kept & (inlet <= mode.max_inlet_bar)
        return kept

    def _menu(self, conditions: Conditions, most_load: float, pace: float) -> Menu:
        mode, coke = self.mode, self.coke[:, np.newaxis]
        allowed = partial(self._allowed, conditions, coke)

        # The best point is often on a limit, so the points are drawn in to meet the limits and their corner.
        least = np.full(coke.shape, mode.load[0])
        most = np.minimum(self._ramp, most_load).clip(*mode.load)[:, np.newaxis]
        mild, severe = (np.full(coke.shape, conversion) for conversion in mode.conversion)
        highest, corner = (_furthest(partial(allowed, feed), mild, severe) for feed in (least, most))
        conversions = np.hstack([mild + (highest - mild) * np.linspace(0, 1, self._conversions), corner])
        fullest = _furthest(lambda feed: allowed(feed, conversions), least, most)
        feed = np.hstack([least + (fullest - least) * share for share in np.linspace(0, 1, self._loads)])
        conversion = np.tile(conversions, self._loads)
        goods = self._goods(conditions, coke, self.age[:, np.newaxis], feed, conversion)

        laid = (
            np.broadcast_to(mode.coke_laid(mode.relative(feed), conversion, pace), feed.shape) / self._spacing
        )
        last = self.last[:, np.newaxis]
        reached = np.minimum(self.same_coke[:, np.newaxis] + laid.round(9), last)
        below = np.minimum(reached.astype(int), last - 1)
        above = reached - below
        weights = np.stack([1 - above, above], axis=-1).ravel()
        levels = np.stack([below, below + 1], axis=-1).ravel()
        onward = sparse.csr_array((weights, levels, np.arange(0, levels.size + 1, 2)), (feed.size, coke.size))

        def overrun(coke: Vector) -> Mask:
            return ((coke > mode.last_coke) | ~self._allowed(conditions, coke, least, mild))[:, 0]

        surely = overrun((coke - self._diffusion).clip(0))
        return Menu(goods, laid, below, above, onward, onward.astype(np.float32), overrun(coke), surely)


def _most_loads(problem: Problem, furnace: ResolvedFurnace) -> list[float]:
    """Return the highest load by step that derates allow, and the ramps from today and from each outage."""
    ramps, loads, on_feed = furnace.ramps, [], None
    rising = furnace.opening_ranges()[0][1]
    for step in problem.steps:
        # A stop would start the ramp afresh, which may be quicker than rising from a low load.
        ramped = max(rising, ramps.most_load(step - 1)) if on_feed is None else ramps.most_load(on_feed)
        loads.append(min(furnace.most_load(step), ramped))
        rising += ramps.load_step or math.inf
        if step in furnace.commitments.outages:
            on_feed = 0
        elif on_feed is not None:
            on_feed += 1
    return loads


def _furthest(allowed: Callable[[Vector], Mask], near: Vector, far: Vector) -> Vector:
    """Return the last allowed value on the way from `near` to `far`, by bisection."""
    reached = allowed(far)
    if reached.all():
        return np.broadcast_to(far, reached.shape)
    low, high = near, far
    for _ in range(16):
        middle = (low + high) / 2
        kept = allowed(middle)
        low, high = np.where(kept, middle, low), np.where(kept, high, middle)
    return np.where(reached, far, low)
