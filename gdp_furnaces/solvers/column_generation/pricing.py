"""One furnace's best horizon at given prices, by dynamic programming over step and coke."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.solvers.column_generation.coke_grid import CREW, GOODS, HEAT, CokeGrid, Conditions
from gdp_furnaces.solvers.nlp.program import Indexes, Vector
from gdp_furnaces.solvers.states import DECOKING, OUTAGE, RUN, STANDBY, START, StateTable

NEVER = -1e15  # the worth of what the rules do not allow
_IDLE, _CLEAN = -1, -2  # choices; the others are operating points


class Prices(NamedTuple):
    """In k$. Each is paid to the furnace."""

    goods: Vector  # by step and good
    due: Vector  # for falling due within 1, 2, ... weeks of the horizon's end
    settings: list[Conditions]  # by step


class FurnaceColumn(NamedTuple):
    """On average over the grid's roundings."""

    worth: float  # at the prices
    income: float  # without them: decokes, moves and the coke handed over
    goods: Vector
    due: Vector


class PricingProblem:
    """A step has a layer of values for each pin that could be the next one to meet."""

    def __init__(
        self, problem: Problem, furnace: ResolvedFurnace, fixed: tuple[int, ...] | None, overrun_cost: float
    ) -> None:
        self.furnace, self.grid, self._steps = furnace, CokeGrid(problem, furnace), len(problem.steps)
        self._calendar = calendar = furnace.commitments
        self._overrun_cost = overrun_cost
        self._idle_goods = np.eye(len(GOODS))[HEAT] * (furnace.standby_heat or 0)
        self._income = np.full(self._steps, -furnace.mode.decoke_cost)
        self._income[np.array(calendar.planned, dtype=int) - 1] += problem.move_cost
        self._coke_value = furnace.coke_value
        self._closing = -self._coke_value * self.grid.coke
        self._out = [step in calendar.outages for step in problem.steps]
        self._first = min(furnace.decoke_steps_left, self._steps)
        self._level = 0 if furnace.decoke_steps_left else self.grid.start
        self.fix(fixed)

    def fix(self, decokes: tuple[int, ...] | None) -> None:
        """None leaves them free."""
        calendar, length = self._calendar, self.furnace.mode.decoke_steps
        forced = {*(decokes or ()), *(step for step in calendar.planned if step in calendar.frozen)}
        barred = {step for span in calendar.forbidden for step in range(span.start - length + 1, span.stop)}
        decided = calendar.frozen if decokes is None else range(1, self._steps + 1)
        self._may_start = [
            step not in barred and (step in forced or step not in decided)
            for step in range(1, self._steps + 1)
        ]
        spans = {(pin[0] - 1, pin[-1] - 1) for pin in calendar.pins} | {(s - 1, s - 1) for s in forced}
        pins = sorted(a for a in spans if not any(a != b and a[0] <= b[0] and b[1] <= a[1] for b in spans))
        self._opens, self._closes = [first for first, _ in pins], [last for _, last in pins]

    def solve(
        self, prices: Prices, states: StateTable | None = None, strict: bool = False, hopeful: bool = True
    ) -> float:
        """The best worth. `states` dictates the furnace's own. `strict` takes coke for steps run.

        `hopeful` gives a run the benefit of the grid's blur, as a bound must.
        """
        grid, furnace, steps = self.grid, self.furnace, self._steps
        levels = np.arange(grid.coke.size)
        self._menus = [grid.menu(settings) for settings in prices.settings]
        run_so_far = grid.usual_run if strict else grid.fewest_run
        too_long = run_so_far + 1 > (furnace.longest_run or np.inf) + 1e-6
        if furnace.mode.steady:
            overrun = np.where(too_long | (grid.coke > furnace.mode.last_coke), NEVER, 0)
        else:  # a limit is only dear, or a rounding's chance of passing it would bar the way
            overrun = np.where(too_long, -self._overrun_cost, 0)
        too_short = np.where(grid.most_run < furnace.shortest_run, NEVER, 0)
        crew = np.concatenate([[0], np.cumsum(prices.goods[:, CREW])])
        idle = prices.goods @ self._idle_goods
        self._due = grid.steps_left[:, np.newaxis] <= np.arange(prices.due.size)
        values: list[dict[int, Vector]] = [{} for _ in range(steps)]
        values.append({len(self._opens): self._closing + self._due @ prices.due})
        self._choices: list[dict[int, Indexes]] = [{} for _ in range(steps)]
        nothing = np.full(levels.size, NEVER)

        for step in reversed(range(self._first, steps)):
            menu, state = self._menus[step], None if states is None else states[step]
            runs = not self._out[step] and state in (None, RUN)
            if runs:
                earned = (menu.goods.reshape(-1, len(GOODS)) @ prices.goods[step]).reshape(levels.size, -1)
            cleaned = None
            if self._may_start[step] and state in (None, START):
                end = min(step + furnace.mode.decoke_steps, steps)
                if (after := values[end].get(bisect_right(self._opens, step))) is not None:
                    cleaned = too_short + (after[0] + self._income[step] + crew[end] - crew[step])
            for pin in range(bisect_left(self._closes, step), bisect_left(self._opens, step) + 1):
                later, best, choice = values[step + 1].get(pin), nothing, np.full(levels.size, _IDLE)
                if later is not None and runs:
                    worth = earned
                    if not furnace.mode.steady:
                        worth = earned + later[menu.below] + np.diff(later)[menu.below] * menu.above
                    choice = worth.argmax(axis=1)
                    too_coked = menu.sure_overrun if hopeful else menu.overrun
                    best = worth[levels, choice] + np.minimum(overrun, -self._overrun_cost * too_coked)
                    if furnace.mode.steady:
                        best += later[menu.below[:, 0] + (menu.above[:, 0] > 0.5)]
                if later is not None and self._out[step] and state in (None, OUTAGE):
                    best = later
                elif later is not None and furnace.stands_by and state in (None, STANDBY):
                    waited = later + idle[step]
                    choice[waited > best] = _IDLE
                    best = np.maximum(best, waited)
                if cleaned is not None:
                    choice[cleaned > best] = _CLEAN
                    best = np.maximum(best, cleaned)
                values[step][pin], self._choices[step][pin] = np.maximum(best, NEVER), choice
        self._worth = float(values[self._first].get(0, nothing)[self._level] + crew[self._first])
        return self._worth

    def has_a_way(self, gentlest: Conditions) -> bool:
        """False only if no schedule keeps the furnace's own rules."""
        usual, self._overrun_cost = self._overrun_cost, 1e9
        nothing = Prices(np.zeros((self._steps, len(GOODS))), np.zeros(0), [gentlest] * self._steps)
        worth = self.solve(nothing, hopeful=False)
        self._overrun_cost = usual
        return worth > (-0.5e9 if self.furnace.mode.steady else -1.5e9)

    def grid_loss(self, prices: Prices, states: StateTable, operation: list[Vector]) -> float:
        """What the grid misses of a plan's worth. `operation` is its coke, age, feed and conversion."""
        goods = np.outer(states == STANDBY, self._idle_goods)
        goods[:, CREW] = states >= START
        for settings in set(prices.settings):
            steps = np.flatnonzero([each == settings for each in prices.settings] & (states == RUN))
            goods[steps] = self.grid.goods(settings, *(levels[steps] for levels in operation))
        income = self._income[states == START].sum() - self._coke_value * operation[0][-1]
        gridded = self.solve(prices, states)
        return float((goods * prices.goods).sum() + income - gridded) if gridded > NEVER / 2 else 0.0

    def column(self) -> FurnaceColumn:
        """What it does on its last thoughts, if they found a way."""
        size, steps = self.grid.coke.size, self._steps
        goods, income = np.zeros((steps, len(GOODS))), 0.0
        goods[: self._first, CREW] = 1
        shares: list[dict[int, Vector]] = [{} for _ in range(steps + 1)]

        def layer(step: int, pin: int) -> Vector:
            return shares[step].setdefault(pin, np.zeros(size))

        layer(self._first, 0)[self._level] = 1
        for step in range(self._first, steps):
            menu = self._menus[step]
            for pin, share in shares[step].items():
                held = np.flatnonzero(share > 1e-9)
                choice, weight = self._choices[step][pin][held], share[held]
                if (runs := choice >= 0).any():
                    at, run = (held[runs], choice[runs]), weight[runs]
                    goods[step] += run @ menu.goods[at]
                    below, upper = menu.below[at], run * menu.above[at]
                    later = layer(step + 1, pin)
                    later += np.bincount(below, run - upper, size) + np.bincount(below + 1, upper, size)
                if (waits := choice == _IDLE).any():
                    layer(step + 1, pin)[held[waits]] += weight[waits]
                    goods[step] += self._idle_goods * (weight[waits].sum() * (not self._out[step]))
                if cleaned := weight[choice == _CLEAN].sum():
                    end = min(step + self.furnace.mode.decoke_steps, steps)
                    layer(end, bisect_right(self._opens, step))[0] += cleaned
                    goods[step:end, CREW] += cleaned
                    income += cleaned * self._income[step]
        closing = layer(steps, len(self._opens))
        return FurnaceColumn(self._worth, income + closing @ self._closing, goods, closing @ self._due)

    def states(self) -> tuple[StateTable, Vector, bool]:
        """One path through its last thoughts, when it falls due, and whether it keeps the run lengths."""
        furnace, states = self.furnace, np.full(self._steps, DECOKING, dtype=np.int8)
        step, pin, level = self._first, 0, float(self._level)
        run, kept = 0 if furnace.decoke_steps_left else furnace.opening.steps_run, self._worth > NEVER / 2
        while step < self._steps:
            here, menu = round(level), self._menus[step]
            choices = self._choices[step].get(pin)
            choice = _IDLE if choices is None else choices[here]
            if choice >= 0 and run == furnace.longest_run:  # the grid only estimates the count
                choice = _CLEAN if self._may_start[step] else _IDLE
            elif choice == _CLEAN and run < furnace.shortest_run:
                choice = _IDLE if self._out[step] else 0
            if choice == _CLEAN:
                states[step], pin, level, run = START, bisect_right(self._opens, step), 0, 0
                step += furnace.mode.decoke_steps
                continue
            states[step] = RUN if choice >= 0 else OUTAGE if self._out[step] else STANDBY
            kept &= choices is not None and (states[step] != STANDBY or furnace.stands_by)
            if choice >= 0:
                level, run = min(level + menu.laid[here, choice], self.grid.last[here]), run + 1
            step += 1
        return states, self._due[round(level)], kept and pin == len(self._opens)
