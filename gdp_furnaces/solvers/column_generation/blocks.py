"""Blocks of days, within which prices run along a straight line.

A row for each day becomes two for each block, weighted towards its first day and its last. That only
relaxes the rows, and keeps a year by the day as small as two years by the week.
"""

import numpy as np
from scipy import sparse

from gdp_furnaces.problem import Problem

_LONG = 280  # days, beyond which a block is a fortnight. The bound is a little looser, and found far sooner


class Blocks:
    """Weeks or fortnights, split where an event or a price changes something.

    With `by_step`, each step is a block. With `level`, a block has one row, which weighs all its days alike.
    """

    def __init__(self, problem: Problem, by_step: bool, level: bool = False) -> None:
        length = 1 if by_step else problem.horizon.steps_a_week
        breaks = problem.breaks
        if length > 1 and not level and len(problem.steps) > _LONG:
            length, breaks = 2 * length, breaks.union(_price_changes(problem))
        self.by_step = length == 1
        opens = [(step - 1) % length == 0 or step in breaks for step in problem.steps]
        self.of_step = np.cumsum(opens) - 1
        self.members = self.of_step == np.unique(self.of_step)[:, np.newaxis]
        rows = []
        for steps in map(np.flatnonzero, self.members):
            rising = np.linspace(0, 1, steps.size)
            for weights in [np.ones(steps.size)] if level else (1 - rising, rising)[: min(steps.size, 2)]:
                rows.append(np.bincount(steps, weights, self.of_step.size))
        # The steps that stand for the blocks: of those that weigh most, the last.
        self.ends = self.of_step.size - 1 - np.argmax(np.fliplr(rows), axis=1)
        self.weights = sparse.csr_array(np.array(rows))  # by end and step


def _price_changes(problem: Problem) -> list[int]:
    """Return the steps at which a market price changes. A block is a relaxation only at constant prices."""
    prices = [problem.train.fuel_price.array, problem.ethane.price.array]
    prices += [market.price.array for market in problem.products.values()]
    prices += [feed.price.array for feed in problem.bought.values()]
    return (np.flatnonzero(np.diff(prices).any(axis=0)) + 2).tolist()
