"""The pricing problem: one furnace's best horizon at given prices, by dynamic programming."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CLEAN, CoilState, ResolvedFurnace
from gdp_furnaces.solvers.column_generation.coke_grid import Menu
from gdp_furnaces.solvers.column_generation.furnace_grid import FurnaceGrid
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.prices import HEAT, ON_FEED, Conditions, Prices, count_of_goods
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.states import (
    DECOKING,
    OUTAGE,
    RUN,
    STANDBY,
    START,
    FeedTable,
    Timetable,
)

NEVER = -1e15  # the value of what the rules do not allow
_IDLE, _DECOKE = -1, -2  # two of the choices; the others are operating points


class FurnaceColumn(NamedTuple):
    """A column of the master problem: one furnace's horizon, on average over the grid's roundings."""

    income: float  # what no price covers: decokes, moves and the coke handed over
    goods: Vector  # by step and good
    due: Vector  # what it adds to each row of the handover


@dataclass(frozen=True)
class BestChoices:
    """The solution of a pricing problem."""

    value: float
    graph: RunGraph
    menus: list[Menu]  # by step
    choices: list[dict[int, Indexes]]  # by step, by the next pin to meet, and by level
    feeds: list[dict[int, int]]  # of a run that begins in a step, by the next pin to meet


class PricingProblem:
    """Finds the best decokes, feeds, standby and operating points of one furnace at given prices."""

    def __init__(
        self, problem: Problem, furnace: ResolvedFurnace, overrun_cost: float, fineness: int = 1
    ) -> None:
        self.furnace, self.grid, self._steps = (
            furnace,
            FurnaceGrid(problem, furnace, fineness),
            len(problem.steps),
        )
        self._problem, self._overrun_cost = problem, overrun_cost
        self._idle_goods = np.eye(count_of_goods(problem))[HEAT] * (furnace.standby_heat or 0)
        self.on_feed = slice(None) if problem.has_feeds else ON_FEED  # the goods that a menu has
        modes = list(furnace.modes.values())
        # Of a decoke, by the feed before it and by its first step.
        self._income = np.array([np.full(self._steps, -mode.decoke_cost) for mode in modes])
        self._income[:, np.array(furnace.commitments.planned, dtype=int) - 1] += problem.move_cost
        self._closing = -furnace.coke_value * self.grid.coke
        self._handover = Handover(problem)
        self._due = self._handover.counts(furnace, self.grid.coke, self.grid.steps_left)
        self._retubed = self.grid.clean[self.grid.feed]  # where a retube takes each level
        self.usual_laid = furnace.mode.step_weeks  # in a running step of the best plan so far, at a pace of 1
        place = [each.name for each in problem.furnaces].index(furnace.name)
        on_feeds = map(furnace.on, furnace.modes)
        ends = np.array([[step - 1 + own.decoke_length(step) for step in problem.steps] for own in on_feeds])
        # By good, by feed and by a decoke's first step: the step at which it frees its crew or its drum.
        self._frees = {
            slots.good: (ends + slots.rest).clip(max=self._steps)
            for slots in slots_of(problem)
            if slots.members[place]
        }

    def solve(
        self,
        prices: Prices,
        graph: RunGraph,
        feeds: FeedTable | None = None,
        for_bound: bool = True,
    ) -> BestChoices:
        """Find the furnace's best horizon at these prices, by backward recursion.

            V[t, feed, coke] = max(run:     max over points of (margin + V[t + 1, feed, coke + laid]),
                                   standby: -fuel + V[t + 1, feed, coke],
                                   decoke:  -cost - crew - drum + max over next of V[t + length, next, 0])

        A step has a layer of V for each pin that could be the next to meet. `feeds` dictates the feed of
        each run, by its first step. Where the grid cannot tell whether a run is too long, the run is allowed
        `for_bound`, and otherwise judged by its usual length.
        """
        grid, furnace, steps = self.grid, self.furnace, self._steps
        levels = np.arange(grid.coke.size)
        menus = [grid.menu(conditions, step) for step, conditions in enumerate(prices.conditions)]
        opens, closes = ([pin[end] - 1 for pin in graph.pins] for end in (0, 1))
        earned = self._earnings(menus, prices, for_bound)
        too_short = np.where(grid.most_run < furnace.shortest_run, NEVER, 0)
        income = self._decoke_income(prices)
        idle = prices.goods @ self._idle_goods
        values: list[dict[int, Vector]] = [{} for _ in range(steps)]
        values.append({len(opens): self._closing + self._due @ prices.due})
        choices: list[dict[int, Indexes]] = [{} for _ in range(steps)]
        nothing = np.full(levels.size, NEVER)

        next_feeds: list[dict[int, int]] = [{} for _ in range(steps + 1)]
        barring = graph.barred.sum(axis=0).tolist()

        def afresh(step: int, pin: int) -> float:
            """Return the value of beginning a run in this step, on the best feed."""
            if (later := values[step].get(pin)) is None:
                return NEVER
            feed = int(later[grid.clean].argmax() if feeds is None or step == steps else feeds[step])
            next_feeds[step][pin] = feed
            return later[grid.clean[feed]]

        for step in reversed(range(graph.first, steps)):
            menu, runs = menus[step], not graph.out[step]
            if runs:
                margins, penalty = earned[step]
            decoked = None
            if any(may := graph.may_start[:, step + 1].tolist()):
                met, ends = bisect_right(opens, step), graph.resumes[:, step + 1].tolist()
                after = [afresh(end, met) if able else NEVER for end, able in zip(ends, may, strict=True)]
                decoked = too_short + (after + income[:, step])[grid.feed]
            for pin in range(bisect_left(closes, step), bisect_left(opens, step) + 1):
                later, best, choice = values[step + 1].get(pin), nothing, np.full(levels.size, _IDLE)
                if later is not None and runs and grid.steady:
                    worth = margins.reshape(levels.size, -1)
                    choice = worth.argmax(axis=1)
                    best = worth[levels, choice] + penalty + later[np.minimum(grid.same_coke + 1, grid.last)]
                elif later is not None and runs:
                    worth = (margins + menu.onward @ later).reshape(levels.size, -1)
                    choice = worth.argmax(axis=1)
                    best = worth[levels, choice] + penalty
                if later is not None and graph.out[step]:
                    best = later[self._retubed] if graph.retubed[step] else later
                elif later is not None and furnace.stands_by:
                    waited = later + idle[step]
                    choice[waited > best] = _IDLE
                    best = np.maximum(best, waited)
                if barring[step]:
                    best = np.where(graph.barred[grid.feed, step], NEVER, best)
                if decoked is not None:
                    choice[decoked > best] = _DECOKE
                    best = np.maximum(best, decoked)
                values[step][pin], choices[step][pin] = np.maximum(best, NEVER), choice
        value = afresh(graph.first, 0) if graph.first else values[0].get(0, nothing)[grid.start]
        return BestChoices(float(value), graph, menus, choices, next_feeds)

    def _earnings(
        self, menus: list[Menu], prices: Prices, for_bound: bool
    ) -> dict[int, tuple[Vector, Vector]]:
        """Return, by step, the margin of every level and point, and each level's penalty for running on.

        The steps that share a menu are priced in one product, which is several times quicker.
        """
        too_long, earned, sharing = self._too_long(for_bound), {}, defaultdict(list)
        for step, menu in enumerate(menus):
            sharing[id(menu)].append(step)
        for steps in sharing.values():
            menu = menus[steps[0]]
            margins = prices.goods[steps, self.on_feed] @ menu.goods.reshape(-1, menu.goods.shape[-1]).T
            overrun = menu.sure_overrun if for_bound else menu.overrun
            penalty = np.minimum(too_long, -self._overrun_cost * overrun)
            earned.update({step: (own, penalty) for step, own in zip(steps, margins, strict=True)})
        return earned

    def grid_loss(self, prices: Prices, graph: RunGraph) -> float:
        """Return how much more the furnace earns at these prices on a grid that is twice as fine."""
        finer = PricingProblem(self._problem, self.furnace, self._overrun_cost, fineness=2)
        return max(finer.solve(prices, graph).value - self.solve(prices, graph).value, 0.0)

    def _first_level(self, decisions: BestChoices) -> int:
        first = decisions.graph.first
        return self.grid.clean[decisions.feeds[first].get(0, 0)] if first else self.grid.start

    def _decoke_income(self, prices: Prices) -> Vector:
        """Return the income of a decoke by feed and first step, with the price of the slots that it holds."""
        income = self._income.copy()
        for good, frees in self._frees.items():
            so_far = np.concatenate([[0], np.cumsum(prices.goods[:, good])])
            income += so_far[frees] - so_far[:-1]
        return income

    def _too_long(self, for_bound: bool) -> Vector:
        """Return the penalty, by level, for running one step more than the furnace may."""
        grid, furnace = self.grid, self.furnace
        so_far = grid.fewest_run if for_bound else grid.usual_run
        too_long = so_far + 1 > (furnace.longest_run or np.inf) + 1e-6
        if grid.steady:
            return np.where(too_long | grid.spent, NEVER, 0)
        # Here a limit is only dear, or the chance that a rounding passes it would bar the way.
        return np.where(too_long, -self._overrun_cost, 0)

    def run_values(self, prices: Prices, graph: RunGraph) -> Vector:
        """Return the value of every arc of the graph, with the decoke that ends it but without its slots.

        This is the recursion of `solve` with no decoke in it, made for all the ends of a run at once.
        """
        grid, steps, allowed = self.grid, self._steps, graph.allowed.sum(axis=0) > 0
        values = np.full(graph.allowed.shape, -np.inf)
        ends = np.flatnonzero(allowed.any(axis=0))
        earliest = graph.begins[allowed.argmax(axis=0)][ends]  # the first step of a run to each end
        worth = np.zeros((grid.coke.size, ends.size), dtype=np.float32)  # by level and end
        worth[:, -1] = self._closing
        too_long = self._too_long(for_bound=True).clip(-self._overrun_cost)
        idle = prices.goods @ self._idle_goods
        for step in reversed(range(graph.first, steps + 1)):
            active = np.flatnonzero((earliest <= step) & (step < ends - 1))
            if active.size and not graph.out[step]:
                menu, span = grid.menu(prices.conditions[step], step), slice(active[0], active[-1] + 1)
                margins = menu.goods @ prices.goods[step, self.on_feed]
                margins += np.minimum(too_long, -self._overrun_cost * menu.sure_overrun)[:, np.newaxis]
                best = self._run_one_step(menu, margins, worth[:, span])
                worth[:, span] = (
                    np.maximum(best, worth[:, span] + idle[step]) if self.furnace.stands_by else best
                )
            elif active.size and graph.retubed[step]:
                worth[:, active] = worth[self._retubed][:, active]
            for source in np.flatnonzero(graph.begins[:-1] == step):
                values[:, source, ends] = worth[grid.clean if source or graph.first else grid.start]
        values[..., 1:-1] += self._income[:, np.newaxis]
        return np.where(graph.allowed, values, -np.inf)

    def _run_one_step(self, menu: Menu, margins: Vector, later: np.ndarray) -> Vector:
        """Return the value of running at the best operating point, by level and by end of the run."""
        if self.grid.steady:
            following = np.minimum(self.grid.same_coke + 1, self.grid.last)
            return margins.max(axis=1, keepdims=True) + later[following]
        worth = menu.rough_onward @ later
        worth += margins.reshape(-1, 1).astype(np.float32)
        return worth.reshape(*margins.shape, -1).max(axis=1)

    def typical_points(self, conditions: Conditions, step: int, feed: int) -> Vector:
        """Return the goods of a few operating points on a feed, in mid-run, and then those of any standby."""
        grid = self.grid
        goods = grid.menu(conditions, step).goods[grid.clean[feed] + grid.parts[feed].mid_run]
        points = np.zeros((len(goods), self._idle_goods.size))
        points[:, self.on_feed] = goods
        return np.vstack([points[grid.parts[feed].few_points], *[self._idle_goods] * self.furnace.stands_by])

    def column(self, decisions: BestChoices) -> FurnaceColumn:
        """Return the column of these decisions, by carrying the distribution of the coke forward."""
        graph, size, steps = decisions.graph, self.grid.coke.size, self._steps
        opens, first = [pin[0] - 1 for pin in graph.pins], graph.first
        goods, income, feed_of = np.zeros((steps, self._idle_goods.size)), 0.0, self.grid.feed
        shares: list[dict[int, Vector]] = [{} for _ in range(steps + 1)]

        def layer(step: int, pin: int) -> Vector:
            return shares[step].setdefault(pin, np.zeros(size))

        layer(first, 0)[self._first_level(decisions)] = 1
        for step in range(first, steps):
            menu = decisions.menus[step]
            for pin, share in shares[step].items():
                held = np.flatnonzero(share > 1e-9)
                choice, weight = decisions.choices[step][pin][held], share[held]
                if (runs := choice >= 0).any():
                    at, run = (held[runs], choice[runs]), weight[runs]
                    goods[step, self.on_feed] += run @ menu.goods[at]
                    below, upper = menu.below[at], run * menu.above[at]
                    later = layer(step + 1, pin)
                    later += np.bincount(below, run - upper, size) + np.bincount(below + 1, upper, size)
                if (waits := choice == _IDLE).any() and graph.retubed[step]:
                    np.add.at(layer(step + 1, pin), self._retubed[held[waits]], weight[waits])
                elif waits.any():
                    layer(step + 1, pin)[held[waits]] += weight[waits]
                    goods[step] += self._idle_goods * (weight[waits].sum() * (not graph.out[step]))
                stops, met = choice == _DECOKE, bisect_right(opens, step)
                for feed in set(feed_of[held[stops]].tolist()):
                    decoked, end = (
                        weight[stops & (feed_of[held] == feed)].sum(),
                        graph.resumes[feed, step + 1],
                    )
                    layer(end, met)[self.grid.clean[decisions.feeds[end].get(met, 0)]] += decoked
                    for good, frees in self._frees.items():
                        goods[step : frees[feed, step], good] += decoked
                    income += decoked * self._income[feed, step]
        closing = layer(steps, len(opens))
        return FurnaceColumn(income + closing @ self._closing, goods, closing @ self._due)

    def path(self, decisions: BestChoices) -> Timetable | None:
        """Return the timetable along one path through the decisions, or None if it breaks a rule."""
        furnace, graph = self.furnace, decisions.graph
        states, opens = np.full(self._steps, DECOKING, dtype=np.int8), [pin[0] - 1 for pin in graph.pins]
        step, pin, level = graph.first, 0, float(self._first_level(decisions))
        feeds = np.full(self._steps, graph.today, dtype=np.int8)
        run = 0 if furnace.decoke_steps_left else furnace.opening.steps_run
        while step < self._steps:
            here, choices = round(level), decisions.choices[step].get(pin)
            if choices is None:
                return None
            choice, feed = choices[here], self.grid.feed[here]
            feeds[step:] = feed
            if choice >= 0 and run >= (furnace.longest_run or np.inf):  # the grid only estimates the count
                choice = _DECOKE if graph.may_start[feed, step + 1] else _IDLE
            elif choice == _DECOKE and run < furnace.shortest_run:
                choice = _IDLE if graph.out[step] else 0
            if choice == _DECOKE:
                states[step], pin, run = START, bisect_right(opens, step), 0
                step = graph.resumes[feed, step + 1]
                level = self.grid.clean[decisions.feeds[step].get(pin, feed)]
                continue
            states[step] = RUN if choice >= 0 else OUTAGE if graph.out[step] else STANDBY
            if choice >= 0:
                level += self.grid.same_coke[here] - here + decisions.menus[step].laid[here, choice]
                level, run = min(level, self.grid.last[here]), run + 1
            elif graph.retubed[step]:
                level, run = self._retubed[here], 0
            step += 1
        waits_unable = (states == STANDBY).any() and not furnace.stands_by
        own = Timetable(states, feeds)
        return own if graph.admits(own) and not waits_unable else None

    def due(self, graph: RunGraph, timetables: list[Timetable]) -> Vector:
        """Return about what each of these timetables adds to the rows of the handover, as a row for each."""
        furnace, modes, coke, left = self.furnace, list(self.furnace.modes.values()), [], []
        for states, feeds in timetables:
            cleaned = np.flatnonzero((states >= START) | graph.retubed)
            coil, since = (CLEAN, cleaned[-1]) if cleaned.size else (furnace.opening, 0)
            run, mode = int((states[since:] == RUN).sum()), modes[feeds[-1]]
            coke.append(min(coil.coke + run * mode.pace * self.usual_laid, mode.last_coke))
            left.append(
                furnace.steps_left(CoilState(coil.coke + run * mode.least_laid, 0.0, coil.steps_run + run))
            )
        return self._handover.counts(furnace, np.array(coke), np.array(left))
