"""Better local optima, from starts that the prices of the last one point to.

Where ethylene is in surplus, wasting some of it pays, and the profit is convex in a setting: a load, a
conversion, the dilution or the demethanizer's pressure. Each end of its range is then a local optimum,
and Ipopt keeps the one that it meets first. The Lagrangian says what a jump to the other end would
gain. Where no jump gains, as in a plant that is short of feed, no further NLP is solved.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Nlp, Purpose, Solution
from gdp_furnaces.solvers.nlp.newton import HAS_QDLDL
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Program, Vector

SETTINGS = ("demethanizer_pressure", "dilution", "conversion", "load_if_running")  # as the models name them
NEGLIGIBLE = 1e-6  # of the profit
# In `calendar`, a coil's four corners change places: for the other end of conversion, and of load.
_MIRRORS = ([1, 0, 3, 2], [2, 3, 0, 1])
_ATTEMPT = "newton" if HAS_QDLDL else "cold"
_MOST_TRIES = 6


class _Jump(NamedTuple):
    """A move of some columns to the other end of their range, and what the Lagrangian gains by it."""

    gain: float
    columns: Indexes
    to: Vector


class ThoroughNlp(Nlp):
    """An `Nlp` that goes on from each solution to better ones."""

    def __init__(self, program: Program, bounds: Bounds) -> None:
        super().__init__(program, bounds)
        # A row of columns for each setting, in groups whose members share no nonlinear term.
        coils = program.named("corner").reshape(-1, 4)
        in_furnace = np.array([program.variables[column].index()[2] for column in coils[:, 0]])
        groups = [coils[in_furnace == k] for k in np.unique(in_furnace)]
        groups += [program.named(name)[:, np.newaxis] for name in SETTINGS]
        uses = self.pattern.T.tocsr()
        self._groups = [(group, sum(uses[each] for each in group.T) > 0) for group in groups if group.size]

    def solve(
        self, bounds: Bounds, clock: Clock, start: Solution | Vector | None = None, purpose: Purpose = "plan"
    ) -> Solution:
        return self.improved(super().solve(bounds, clock, start, purpose), bounds, clock, purpose)

    def improved(self, best: Solution, bounds: Bounds, clock: Clock, purpose: Purpose = "plan") -> Solution:
        """Return the best solution that jumps lead to. If they fail together, half of them are tried."""
        jumps = self._jumps(best, bounds) if best.solved else []
        for _ in range(_MOST_TRIES):
            least = NEGLIGIBLE * abs(best.objective)
            if not jumps or sum(jump.gain for jump in jumps) <= least:
                break
            other = self._attempt(_ATTEMPT, bounds, clock, _after(jumps, best), purpose)
            if other.solved and self._program.sense * (best.objective - other.objective) > least / 10:
                best, jumps = other, self._jumps(other, bounds)
            else:  # together they moved the prices too far
                jumps = jumps[: len(jumps) // 2]
        return best

    def _jumps(self, at: Solution, bounds: Bounds) -> list[_Jump]:
        """Return the jumps that gain at the solution's prices, with the best first."""
        program, jumps = self._program, []
        prices, before = program.cost + at.row_duals @ program.matrix, program.extended(at.x)
        for group, in_terms in self._groups:
            now, x = at.x[group], at.x.copy()
            alone = group.shape[1] == 1
            for to in [bounds.lower[group] + bounds.upper[group] - now] if alone else now.T[_MIRRORS, :].mT:
                x[group] = to
                saved = prices * (before - program.extended(x))
                gains = saved[group].sum(axis=1) + in_terms @ saved[program.size :]
                worth = np.flatnonzero(gains > NEGLIGIBLE / 100 * abs(at.objective))
                jumps += [_Jump(gains[i], group[i], to[i]) for i in worth]
        return sorted(jumps, key=lambda jump: -jump.gain)


def _after(jumps: list[_Jump], at: Solution) -> Solution:
    """Return the start that a solution gives once the jumps are made."""
    x, duals = at.x.copy(), at.bound_duals.copy()
    for _, columns, to in reversed(jumps):  # of a coil's two, the better stays
        x[columns] = to
        duals[columns] = np.sign(to - at.x[columns]) * np.abs(duals[columns]).max()  # presses on the new end
    return replace(at, x=x, bound_duals=duals)
