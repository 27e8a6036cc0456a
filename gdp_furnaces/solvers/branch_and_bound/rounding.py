"""The primal heuristic, in which a small MILP rounds a relaxation to a whole schedule."""

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.branch_and_bound.stretches import Stretches
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import HighsError, solve_milp
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.program import Bounds, Vector
from gdp_furnaces.solvers.outer_approximation.master import PLAIN_BRANCHING

# Roundings take turns with these weights, in units of 1e-5 of the profit: on a stretch's share in the
# relaxation, and on the squared change in a week's count of furnaces down and in the count so far.
_ROUNDINGS = ((1.0, 3.0, 0.3), (0.0, 1.0, 1.0), (1.0, 3.0, 10.0), (0.2, 0.3, 0.05))
# On a problem this small, presolve and cuts take longer than the branching that they save.
_OPTIONS = PLAIN_BRANCHING | {"mip_max_nodes": 100, "presolve": "off", "mip_pool_soft_limit": 1}


class Rounder:
    """Proposes schedules, each as a 0 or a 1 for every stretch.

    Its methods return None if no schedule keeps the rules, or if the time is up.
    """

    def __init__(self, stretches: Stretches, clock: Clock) -> None:
        self._stretches, self._clock = stretches, clock

    def near(self, bounds: Bounds, relaxed: Solution, losses: Vector, tried: list[Vector]) -> Vector | None:
        """Return an untried schedule near a relaxed one. `losses` is what each stretch costs."""
        liking, *stiffness = _ROUNDINGS[len(tried) % len(_ROUNDINGS)]
        shares, counts = relaxed.x[self._stretches.columns], relaxed.x[self._stretches.counts]
        costs = losses / (1e-5 * max(abs(relaxed.objective), 1.0)) - liking * shares
        return self._cheapest(bounds, costs, counts, stiffness, tried, gap=0.05)

    def completed(self, bounds: Bounds) -> Vector | None:
        """Return a schedule within the bounds that has few decokes, evenly spread."""
        decokes = np.array([len(s.decokes) for s in self._stretches.all], dtype=float)
        none_down = np.zeros(self._stretches.counts.size)
        return self._cheapest(bounds, decokes, none_down, [1.0, 0.0], [], gap=0.5)

    def _cheapest(
        self,
        bounds: Bounds,
        costs: Vector,
        counts: Vector,
        stiffness: list[float],
        tried: list[Vector],
        gap: float,
    ) -> Vector | None:
        """Minimise the stretches' costs, plus `stiffness` times the squared change in each kind of count."""
        own, size, whole = self._stretches.own(bounds), costs.size, costs.size + counts.size
        blocks, low, high = [[self._stretches.matrix, None]], [own.row_lower], [own.row_upper]
        each_count = sparse.eye_array(counts.size, whole, k=size)
        for step in (-2, -1, 0, 1, 2):  # the square's chords, from whole number to whole number
            left = np.floor(counts) + step
            slope = 2 * (left - counts) + 1
            blocks.append([sparse.diags_array(slope) @ each_count, -sparse.eye_array(counts.size)])
            low.append(np.full(counts.size, -np.inf))
            high.append(slope * left - (left - counts) ** 2)
        if tried:
            blocks.append([sparse.csr_array(np.pad(tried, ((0, 0), (0, counts.size)))), None])
            low.append(np.full(len(tried), -np.inf))
            high.append(np.sum(tried, axis=1) - 1)
        cost = np.concatenate([costs, np.zeros(counts.size), np.repeat(stiffness, counts.size // 2)])
        lower = np.concatenate([own.lower, np.zeros(counts.size)])
        upper = np.concatenate([own.upper, np.full(counts.size, np.inf)])
        limits = Bounds(lower, upper, np.concatenate(low), np.concatenate(high))
        options = _OPTIONS | {"mip_rel_gap": gap}
        integer = np.arange(cost.size) < whole
        try:
            answer = solve_milp(cost, sparse.block_array(blocks), limits, integer, self._clock, **options)
        except HighsError:  # the search does without this schedule
            return None
        return None if answer.x is None else np.round(answer.x[:size])
