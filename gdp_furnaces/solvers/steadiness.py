"""Holds a plan's settings still wherever a move gains next to nothing, and spreads its shortfalls evenly.

A plan's movement is the sum of the day-to-day changes of its settings, each as a share of its range, and of
the share of each demand that it delivers. With the furnaces' states fixed, the scheduled NLP is solved for

    maximise  profit - price * movement.

At the price allowance / (the best plan's movement), the best plan scores its profit less the allowance, so
the solution gives up the allowance at most. Most movement is forced, so higher prices are tried first.
Absolute changes, unlike squared ones, leave most days with no change at all.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.ipopt import Nlp
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Mask, Program, Vector
from gdp_furnaces.solvers.nlp.terms import Terms
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.states import RUN

_PRICES = (10.0, 3.0, 1.0)  # times the price that is sure to keep within the allowance. Each is an NLP
_STILL = 1e-4  # a movement this small is the solver's rounding
# The weight of the delivered share, against 1 for a setting. More evens out deliveries at the settings' cost.
_DELIVERY = 4.0


def steadied(nlp: ScheduledNlp, best: Operated, clock: Clock) -> Operated | None:
    """Return the steady plan with the same states, or None if the NLP finds none within the allowance."""
    program, allowance = nlp.program, nlp.problem.steadiness * abs(best.objective)
    weights, shift = program.substitution
    changes = sparse.csr_array(sparse.vstack(list(_changes(nlp, best))))
    moves = changes @ program.full(best.solution.x)
    if np.abs(moves).sum() < _STILL:
        return best
    bounds = nlp.bounds(best.states, best.solution.x, best.feeds)
    start = np.concatenate([best.solution.x, moves.clip(min=0), (-moves).clip(min=0)])
    for factor in _PRICES:
        price = factor * allowance / np.abs(moves).sum()
        wider = _with_moves(program, bounds, changes @ weights, changes @ shift, price)
        solution = Nlp(wider, wider.bounds).solve(wider.bounds, clock, start)
        x, paid_for = np.split(solution.x, [program.size])
        profit = float(solution.objective + price * paid_for.sum())
        if solution.solved and profit >= best.objective - allowance:
            plan = nlp.operated(best.states, replace(best.solution, x=x, objective=profit), best.feeds)
            return None if plan.slacks else plan
    return None


def _changes(nlp: ScheduledNlp, plan: Operated) -> Iterator[sparse.csr_array]:
    """Yield, for each setting and each product, the rows that give its scaled changes from day to day."""
    problem, runs = nlp.problem, plan.states == RUN
    lit, always = runs.any(axis=0), np.ones(runs.shape[1], dtype=bool)

    def rows(columns: Indexes, counted: Mask, weight: Vector | float) -> sparse.csr_array:
        levels = sparse.eye_array(nlp.program.size, format="csr")[columns]
        levels = sparse.csr_array(sparse.diags_array(np.broadcast_to(weight, columns.shape)) @ levels)
        days = np.flatnonzero(counted[:-1] & counted[1:])
        return levels[days + 1] - levels[days]

    ranges = [
        ("dilution", 0, lit, problem.train.dilution),
        ("demethanizer_pressure", 0, lit, problem.train.demethanizer),
        ("fresh_feed", 0, always, (0.0, problem.ethane.limit.array.max())),
    ]
    for row, furnace in enumerate(problem.furnaces):
        ranges += [("feed", row, runs[row], furnace.mode.load)]
        ranges += [("conversion", row, runs[row], furnace.mode.conversion)]
    for name, row, counted, (low, high) in ranges:
        if high > low:
            yield rows(nlp.columns(name).reshape(-1, lit.size)[row], counted, 1 / (high - low))

    worth = {name: each.price.array @ each.demand.array for name, each in problem.products.items()}
    for (name, market), sold in zip(
        problem.products.items(), nlp.columns("sold").reshape(-1, lit.size), strict=True
    ):
        if worth[name]:
            wanted = market.demand.array > 0
            weight = _DELIVERY * worth[name] / max(worth.values())
            yield rows(sold, wanted, weight / np.where(wanted, market.demand.array, 1))


def _with_moves(
    program: Program, bounds: Bounds, changes: sparse.csr_array, shift: Vector, price: float
) -> Program:
    """Return the program with the rows `changes @ x + shift = rise - fall`, where both cost `price`."""
    wider, size, count = copy(program), program.size, shift.size
    own, each = sparse.eye_array(size, size + 2 * count, format="csr"), sparse.eye_array(count)
    wider.size = size + 2 * count
    wider.terms = Terms(program.terms.tape.substituted(own, np.zeros(size)))
    blocks = [[program.matrix[:, :size], None, None, program.matrix[:, size:]], [changes, -each, each, None]]
    wider.matrix = sparse.csr_array(sparse.block_array(blocks))
    wider.cost = np.insert(program.cost, size, np.full(2 * count, price))
    wider.start = np.append(program.start, np.zeros(2 * count))
    wider.bounds = Bounds(
        np.append(bounds.lower, np.zeros(2 * count)),
        np.append(bounds.upper, np.full(2 * count, np.inf)),
        np.append(bounds.row_lower, -shift),
        np.append(bounds.row_upper, -shift),
    )
    return wider
