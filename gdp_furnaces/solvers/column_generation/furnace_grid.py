"""One furnace's grids of coke on all its feeds, laid end to end as a single grid."""

from typing import Any

import numpy as np
from scipy import sparse

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.solvers.column_generation.coke_grid import CokeGrid, Menu
from gdp_furnaces.solvers.column_generation.prices import Conditions


class FurnaceGrid:
    """Its arrays are those of `CokeGrid`. A run never leaves the levels of its own feed."""

    def __init__(self, problem: Problem, furnace: ResolvedFurnace, fineness: int) -> None:
        self.parts = parts = [CokeGrid(problem, furnace.on(feed), fineness) for feed in furnace.modes]
        sizes = [part.coke.size for part in parts]
        self.feed = np.repeat(np.arange(len(parts)), sizes)  # by level
        self.clean = np.cumsum([0, *sizes[:-1]])  # the level at which a run begins, by feed
        today = list(furnace.modes).index(furnace.feed_today)
        self.start = int(self.clean[today]) + parts[today].start
        self.steady = parts[0].mode.steady
        self._menus: dict[tuple, Menu] = {}

        def joined(name: str) -> np.ndarray:
            return np.concatenate([getattr(part, name) for part in parts])

        self.same_coke, self.last = (joined(name) + self.clean[self.feed] for name in ("same_coke", "last"))
        self.coke, self.steps_left = joined("coke"), joined("steps_left")
        self.fewest_run, self.most_run, self.usual_run = map(joined, ("fewest_run", "most_run", "usual_run"))
        self.spent = np.concatenate([part.coke > part.mode.last_coke for part in parts])
        self._kinds = list(zip(*(part.kinds for part in parts), strict=True))

    def menu(self, conditions: Conditions, step: int) -> Menu:
        """Return the menu of a step, counted from 0. Steps that are alike share one."""
        key = conditions, self._kinds[step]
        if key not in self._menus:
            self._menus[key] = self._joined([part.menu(conditions, step) for part in self.parts])
        return self._menus[key]

    def keep_only(self, conditions: set[Conditions]) -> None:
        """Free the menus of all other conditions."""
        self._menus = {key: menu for key, menu in self._menus.items() if key[0] in conditions}

    def _joined(self, menus: list[Menu]) -> Menu:
        if len(menus) == 1:
            return menus[0]
        shifted = (
            menu._replace(below=menu.below + first) for menu, first in zip(menus, self.clean, strict=True)
        )
        by_field = zip(*shifted, strict=True)
        return Menu(*(_stacked(each) for each in by_field))


def _stacked(parts: tuple) -> Any:
    if sparse.issparse(parts[0]):
        return sparse.csr_array(sparse.block_diag(parts, format="csr"))
    return np.concatenate(parts)
