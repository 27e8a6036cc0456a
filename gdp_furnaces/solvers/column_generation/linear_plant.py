"""The plant without its furnaces, linearised at a plan, and the rows that link the two.

Apart from its settings the plant is all but linear in the cracked gas, so little is lost.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyomo.core import Constraint, Var
from scipy import sparse

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.model.scheduled import RUNNING_LIMITS
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.coke_grid import (
    CREW,
    FEED,
    GOODS,
    HEAT,
    RUNNING,
    CokeGrid,
    Conditions,
)
from gdp_furnaces.solvers.column_generation.rotations import most_charge
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Vector
from gdp_furnaces.solvers.scheduled_nlp import FURNACE_VARIABLES, SETTINGS, Operated, ScheduledNlp
from gdp_furnaces.solvers.states import RUN

BALANCES = {"outlet_mixer": range(len(COMPONENTS)), "charge_split": [FEED], "heat_total": [HEAT]}
_BOUNDS = {"feed_limit": "fresh_feed", "tank_size": "stock"}  # rows that are bounds, as nothing gives here
_CAPACITIES = {"compressor_limit": COMPONENTS, "splitter_limit": ("ethylene", "acetylene", "ethane")}
_NOTCHES = 16  # of a setting's range; weeks at one notch share the furnaces' menus
_SPARE = 1.002  # on a furnace's most gas: hydrogenation and the columns' slips add a little


class Link(NamedTuple):
    """For each block's end: plant @ x + the furnaces' total of a good, equal to or at most a limit."""

    good: int
    weight: Vector  # of the good, by step
    plant: sparse.csr_array
    limit: Vector
    equal: bool


class LinearPlant:
    """Minimises `cost @ x + offset`. Stocks are by the step; any other variable, by the block's end."""

    def __init__(self, nlp: ScheduledNlp, grids: list[CokeGrid], blocks: Blocks) -> None:
        self._nlp, self._grids, self._blocks = nlp, grids, blocks
        not_own = {*FURNACE_VARIABLES, "slack", *BALANCES, *_BOUNDS, *RUNNING_LIMITS, "coking", "crew_limit"}
        self._variables, self._constraints = (
            [each.local_name for each in nlp.model.component_objects(kind) if each.local_name not in not_own]
            for kind in (Var, Constraint)
        )

    def at(self, plan: Operated) -> None:
        nlp, program, steps = self._nlp, self._nlp.whole, self._blocks.of_step.size
        x, size = self._typical(plan), program.size
        stocks = nlp.columns("stock")
        flows = np.concatenate([nlp.columns(name) for name in self._variables if name != "stock"])
        flows = flows[flows >= 0].reshape(-1, steps)
        columns = np.concatenate([stocks, flows[:, self._blocks.ends].ravel()])
        on_terms = sparse.csr_array(program.matrix[:, size:] @ program.terms.jacobian(x))
        self._matrix = sparse.csr_array(program.matrix[:, columns] + on_terms[:, columns])
        self._shift = on_terms[:, flows.ravel()] @ x[flows.ravel()]
        constant = program.matrix[:, size:] @ program.extended(x)[size:] - self._shift

        lower, upper = self._bounds(x)
        summed = sparse.kron(sparse.eye_array(len(flows)), self._blocks.weights, format="csr")
        sums = sparse.csr_array(sparse.vstack([self._sums(name) for name in self._constraints]))
        self.matrix = sums @ self._matrix
        self.bounds = Bounds(
            *(np.concatenate([ends[stocks], summed @ ends[flows.ravel()]]) for ends in (lower, upper)),
            *(sums @ (ends - constant) for ends in (program.bounds.row_lower, program.bounds.row_upper)),
        )
        self.cost, self.offset = program.cost[columns], program.cost_offset
        self.links = [*self._balances(), *self._counts(), *self._whole_furnaces()]

    def _sums(self, name: str) -> sparse.csr_array:
        """The weights on the program's rows that give a constraint's rows by the block's end."""
        rows, steps, weights = self._nlp.rows(name), self._nlp.steps(name), self._blocks.weights
        family = np.cumsum(np.diff(steps, prepend=steps[:1]) < 0)
        count = family.max(initial=0) + 1
        shape = count * weights.shape[1], self._matrix.shape[0]
        placed = sparse.csr_array((np.ones(rows.size), (family * weights.shape[1] + steps, rows)), shape)
        # Any other format may store zeros, which times a missing bound are NaN.
        sums = sparse.csr_array(sparse.kron(sparse.eye_array(count), weights, format="csr") @ placed)
        return sums[np.flatnonzero(np.diff(sums.indptr))]

    def _bounds(self, x: Vector) -> tuple[Vector, Vector]:
        nlp, bounds = self._nlp, self._nlp.whole.bounds
        lower, upper = bounds.lower.copy(), bounds.upper.copy()
        for limit, name in _BOUNDS.items():
            rows, columns = nlp.rows(limit), nlp.columns(name)
            lower[columns] = np.maximum(lower[columns], bounds.row_lower[rows])
            upper[columns] = bounds.row_upper[rows]
        for name in SETTINGS:  # the last two follow from the flows
            held = nlp.columns(name)
            lower[held], upper[held] = (x[held], x[held]) if name in SETTINGS[:2] else (-np.inf, np.inf)
        heat = nlp.columns("total_heat")
        lower[heat], upper[heat] = 0, 100 * (1 + x[heat].max())
        return lower, upper

    def _typical(self, plan: Operated) -> Vector:
        """Each variable at its mean over the block's steps with a furnace running."""
        nlp, program, blocks = self._nlp, self._nlp.whole, self._blocks
        x, lit = nlp.program.full(plan.solution.x), (plan.states == RUN).any(axis=0)
        if not lit.any():
            x, lit = program.start.copy(), ~lit
        weights = np.where((blocks.members * lit).any(axis=1, keepdims=True), blocks.members * lit, lit)
        weights = weights / weights.sum(axis=1, keepdims=True)
        for name in (*FURNACE_VARIABLES, *self._variables):
            columns = nlp.columns(name)[nlp.steps(name) < lit.size].reshape(-1, lit.size)
            columns = columns[(columns >= 0).all(axis=1)]
            shared = np.broadcast_to(lit / lit.sum(), weights.shape) if name == "charge_share" else weights
            x[columns] = (x[columns] @ shared.T)[:, blocks.of_step]
        dilution, demethanizer = (nlp.columns(name) for name in SETTINGS[:2])
        for columns in (dilution, demethanizer):
            low, high = program.bounds.lower[columns], program.bounds.upper[columns]
            notch = (high - low) / _NOTCHES
            x[columns] = low + notch * np.round((x[columns] - low) / np.maximum(notch, 1e-12))
        shares = tuple(
            zip(nlp.model.feed_components, x[nlp.columns("charge_share")[:: lit.size]], strict=True)
        )
        self.settings = [Conditions(*pair, shares) for pair in zip(x[dilution], x[demethanizer], strict=True)]
        return x

    def _balances(self) -> Iterator[Link]:
        weights = self._blocks.weights
        for good, rows in balance_rows(self._nlp):
            limit = self._nlp.whole.bounds.row_upper[rows] + self._shift[rows]
            yield Link(good, -np.ones(rows.size), weights @ self._matrix[rows], weights @ limit, True)

    def _counts(self) -> Iterator[Link]:
        """The most furnaces under decoke, and the most whose minimum loads fit through the plant."""
        problem, weights = self._nlp.problem, self._blocks.weights
        least = np.cumsum(sorted(furnace.mode.load[0] for furnace in problem.furnaces))
        fitting = np.searchsorted(least, most_charge(problem), side="right")
        nothing = sparse.csr_array((weights.shape[0], self.cost.size))
        yield Link(CREW, np.ones(fitting.size), nothing, weights @ problem.crews.array, False)
        if fitting.min() < least.size:
            yield Link(RUNNING, np.ones(fitting.size), nothing, weights @ fitting, False)

    def _whole_furnaces(self) -> Iterator[Link]:
        """Where a limit takes only a part of the last furnace, each furnace fewer costs at least that part.

        Without this cut, a relaxation would spread each decoke so thinly that no output is lost.
        """
        nlp, problem, weights = self._nlp, self._nlp.problem, self._blocks.weights
        for name, goods in _CAPACITIES.items():
            if not len(rows := nlp.rows(name)):
                continue
            share = np.isin(GOODS, goods).astype(float)
            share[GOODS.index("ethylene")] += problem.train.ethylene_recycle_share * (
                name == "compressor_limit"
            )
            menus = ([grid.menu(settings) for settings in set(self.settings)] for grid in self._grids)
            most = _SPARE * np.array([max((menu.goods @ share).max() for menu in own) for own in menus])
            reach, limits = np.cumsum([0, *sorted(most, reverse=True)]), nlp.whole.bounds.row_upper[rows]
            needed = np.searchsorted(reach, limits).clip(1, most.size)
            part = (limits - reach[needed - 1]).clip(0, most.min())
            placed = sparse.eye_array(len(problem.steps), format="csr")[:, nlp.steps(name)]
            plant, limit = placed @ self._matrix[rows], placed @ (limits - part * needed)
            yield Link(RUNNING, -(placed @ part), weights @ plant, weights @ limit, False)


def balance_rows(nlp: ScheduledNlp) -> Iterator[tuple[int, Indexes]]:
    """Each good that the NLP balances, and its rows by step."""
    for name, goods in BALANCES.items():
        yield from zip(goods, nlp.rows(name).reshape(len(goods), -1), strict=True)
