"""One furnace on a grid: the levels of coke that it can hold, and what it can do at each."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CoilState, ResolvedFurnace
from gdp_furnaces.problem.modes import OperatingPoint
from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Vector

# What a furnace gives to the plant or takes from it in a step, each of which has a price.
GOODS = (*COMPONENTS, "feed", "heat", "running", "cleaning")
FEED, HEAT, RUNNING, CREW = range(len(COMPONENTS), len(GOODS))

_MOST_LEVELS = 120
_LOADS, _CONVERSIONS = 5, 7


class Conditions(NamedTuple):
    """What the furnaces share, held at a plan's values."""

    dilution: float
    demethanizer: float
    shares: tuple[tuple[str, float], ...]  # of the charge


class Menu(NamedTuple):
    """By level and operating point."""

    goods: Vector  # and then by good
    laid: Vector  # in levels
    below: Indexes  # the next step's coke lies between this level and the one above
    above: Vector  # the weight of the upper one
    overrun: Mask  # by level: no operating point keeps the limits
    sure_overrun: Mask  # even with the grid's blur taken off


class CokeGrid:
    """The levels of the first run come after those of the later ones, which start clean.

    Under steady coking a level is one running step, and so the grid is exact.
    """

    def __init__(self, problem: Problem, furnace: ResolvedFurnace) -> None:
        self._problem, self.mode, self._menus = problem, furnace.mode, dict[Conditions, Menu]()
        mode, opening = furnace.mode, furnace.opening
        horizon = len(problem.steps) * mode.most_laid
        steps = min(len(problem.steps), furnace.longest_run or len(problem.steps))
        top = min(mode.last_coke, steps * mode.most_laid) + mode.most_laid
        finest = mode.step_weeks / (1 if mode.steady or problem.horizon.step_days == 1 else 16)
        self._spacing = finest if mode.steady else max(finest, top / _MOST_LEVELS)
        # Each step's coke is shared between two levels, and so a run's spreads over about this much.
        run = min(steps, mode.last_coke / mode.step_weeks)
        self._blur = 0.0 if mode.steady else self._spacing * (1 + np.sqrt(max(run, 0)))
        later = np.arange(0, top + self._blur + self._spacing, self._spacing)
        reach = max(min(mode.last_coke - opening.coke, horizon), 0) + mode.most_laid + self._blur
        first = np.arange(0, reach + self._spacing, self._spacing)

        self.start = later.size
        self.coke = np.concatenate([later, opening.coke + first])
        self.last = np.repeat([later.size - 1, self.coke.size - 1], [later.size, first.size])
        self.age = np.concatenate([later, opening.age + first])
        laid = np.concatenate([later, first])
        head_start = np.repeat([0, opening.steps_run], [later.size, first.size])
        # The steps of its run so far. Unless coking is steady, the coke only brackets them.
        self.fewest_run = head_start + laid / mode.most_laid - 1e-9
        self.most_run = head_start + laid / max(mode.least_laid, 1e-9) + 1e-9
        self.usual_run = head_start + laid / mode.step_weeks
        self.steps_left = np.array(
            [
                furnace.steps_left(CoilState(*at))
                for at in zip(self.coke, self.age, self.usual_run.round(), strict=True)
            ]
        )

    def menu(self, settings: Conditions) -> Menu:
        if settings not in self._menus:
            self._menus[settings] = self._menu(settings)
        return self._menus[settings]

    def keep_only(self, settings: set[Conditions]) -> None:
        self._menus = {each: menu for each, menu in self._menus.items() if each in settings}

    def goods(
        self, settings: Conditions, coke: Vector, age: Vector, feed: Vector, conversion: Vector
    ) -> Vector:
        """Of a running furnace, along a last axis."""
        charge = {name: share * feed for name, share in settings.shares}
        gas = self.mode.operate(self._point(settings, coke, feed, conversion), charge).outlet
        heat = self.mode.heat_load(1, age, feed)
        return np.stack([*gas.values(), feed, heat, np.ones_like(feed), np.zeros_like(feed)], axis=-1)

    def _point(self, settings: Conditions, coke: Vector, feed: Vector, conversion: Vector) -> OperatingPoint:
        friction = self.mode.friction(self.mode.roughness(coke))
        outlet = self._problem.train.outlet_pressure(settings.demethanizer)
        return OperatingPoint(feed, conversion, friction, settings.dilution, outlet)

    def _menu(self, settings: Conditions) -> Menu:
        mode, coke = self.mode, self.coke[:, np.newaxis]

        # On an inexact grid, the level above the limit also stands for some coke below it.
        most_coke = mode.most_coke + (0 if mode.steady else self._spacing)

        def allowed(feed: Vector, conversion: Vector, coke: Vector = coke) -> Mask:
            kept = np.broadcast_to(coke <= most_coke, np.broadcast(coke, feed, conversion).shape)
            if mode.tmt:
                kept = kept & (mode.over_tmt_limit(coke, mode.relative(feed), conversion) <= 1e-9)
            most = mode.max_inlet_bar
            return kept & (
                most is None or mode.inlet_pressure(self._point(settings, coke, feed, conversion)) <= most
            )

        # The best point is often on a limit, so the grid is drawn in to meet the limits and their corner.
        least, most = (np.full(coke.shape, load) for load in mode.load)
        mild, severe = (np.full(coke.shape, x) for x in mode.conversion)
        highest, corner = (_furthest(partial(allowed, feed), mild, severe) for feed in (least, most))
        conversions = np.hstack([mild + (highest - mild) * np.linspace(0, 1, _CONVERSIONS), corner])
        fullest = _furthest(lambda feed: allowed(feed, conversions), least, most)
        feed = np.hstack([least + (fullest - least) * share for share in np.linspace(0, 1, _LOADS)])
        conversion = np.tile(conversions, _LOADS)

        goods = self.goods(settings, coke, self.age[:, np.newaxis], feed, conversion)
        laid = np.broadcast_to(mode.coke_laid(mode.relative(feed), conversion), feed.shape)
        last = self.last[:, np.newaxis]
        reached = np.minimum(np.arange(coke.size)[:, np.newaxis] + (laid / self._spacing).round(9), last)
        below = np.minimum(reached.astype(int), last - 1)
        overrun, sure = (
            ((at > mode.last_coke) | ~allowed(least, mild, at))[:, 0]
            for at in (coke, (coke - self._blur).clip(0))
        )
        return Menu(goods, laid / self._spacing, below, reached - below, overrun, sure)


def _furthest(allowed: Callable[[Vector], Mask], near: Vector, far: Vector) -> Vector:
    """The last allowed value on the way, by halving."""
    reached = allowed(far)
    if reached.all():
        return np.broadcast_to(far, reached.shape)
    low, high = near, far
    for _ in range(16):
        middle = (low + high) / 2
        kept = allowed(middle)
        low, high = np.where(kept, middle, low), np.where(kept, high, middle)
    return np.where(reached, far, low)
