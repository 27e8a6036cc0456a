"""The master problem of outer approximation, which is a MILP.

    minimise    cost . x + penalties . s
    subject to  the model's linear rows,
                sign * (g(x0) + g'(x0) (x - x0) - limit) <= s, with s >= 0, for each nonlinear row g,
                and a cut that excludes each choice of binaries that has been tried.

A row is linearised at the latest plan x0 in which it had a multiplier, and `sign` is that multiplier's.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from pyomo.core import ConcreteModel
from scipy import sparse

from gdp_furnaces.model.choices import is_further_choice
from gdp_furnaces.problem import Schedule
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import MilpAnswer, solve_milp
from gdp_furnaces.solvers.nlp.ipopt import Solution
from gdp_furnaces.solvers.nlp.presolve import by_sign
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Program, Vector

_PENALTY = 1000.0  # on a slack, times its row's multiplier, as in DICOPT
_ZERO = 1e-5  # a smaller multiplier counts as none
# A master misjudges a schedule by far more than its last nodes gain, so it gets more only to find any at all.
_BRIEF = {"mip_max_nodes": 100}
# Presolve leaves few binaries, so plain branching beats cuts, restarts and sub-MIPs several times over.
PLAIN_BRANCHING = {
    "mip_rel_gap": 2e-5,
    "mip_max_nodes": 1500,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


class _Cuts(NamedTuple):
    """Linearisations, as slopes @ x - slack <= limits."""

    sources: Indexes  # among the nonlinear rows
    slopes: sparse.csr_array
    limits: Vector
    penalties: Vector

    def only(self, kept: Indexes) -> "_Cuts":
        return _Cuts(self.sources[kept], self.slopes[kept], self.limits[kept], self.penalties[kept])


class OaMaster:
    """The master of one search. It starts with every nonlinear row linearised at the relaxation."""

    def __init__(self, model: ConcreteModel, program: Program, relaxed: Solution) -> None:
        self._program = program
        self._weeks = list(model.cleanup_starts)
        self.starts = program.columns(model.cleanup_starts.values())
        further = [c for c in np.flatnonzero(program.binary) if is_further_choice(program.variables[c])]
        self.has_further_choices = bool(further)
        self.choices = np.array([*self.starts, *further])  # together they settle every binary
        self._curved = np.flatnonzero(program.nonlinear)
        self._twins = _twins(sparse.csr_array(program.matrix[self._curved][:, program.size :]))
        # Only `paper` has correlations that switch with a binary. The GDP models keep theirs outside.
        flows = getattr(model, "zero_in_cleanup", {})
        pairs = [
            (flow, start)
            for at, start in zip(self._weeks, self.starts, strict=True)
            for flow in program.columns(flows.get(at, []))
        ]
        self._switches = sparse.csr_array(
            (np.ones(len(pairs)), np.reshape(pairs, (-1, 2)).T.astype(int)), shape=(program.size,) * 2
        )
        self._shared = np.isin(
            np.arange(program.size), program.columns([*model.dilution.values(), *model.charge_share.values()])
        )
        linear = np.flatnonzero(~program.nonlinear)
        self._rows = [program.matrix[linear][:, : program.size]]
        self._low, self._high = [program.bounds.row_lower[linear]], [program.bounds.row_upper[linear]]
        self._cuts = self._linearised(relaxed, everything=True)

    def add_plan(self, plan: Solution) -> None:
        """Linearise at a plan. A row's new linearisation replaces its old one.

        On a nonconvex row, the two together would cut off good plans, and make the master ten times slower.
        """
        cuts = self._linearised(plan)
        seen = np.isin(np.arange(self._curved.size), np.concatenate([each.sources for each in cuts]))
        seen = abs(self._twins) @ seen > 0
        self._cuts = [each.only(np.flatnonzero(~seen[each.sources])) for each in self._cuts] + cuts

    def exclude(self, point: Vector) -> None:
        """Add the cut that keeps this choice of binaries from being proposed again."""
        taken = point[self.choices] > 0.5
        row = np.zeros((1, self._program.size))
        row[0, self.choices] = np.where(taken, 1.0, -1.0)
        self._rows.append(sparse.csr_array(row))
        self._low.append(np.array([-np.inf]))
        self._high.append(np.array([taken.sum() - 1.0]))

    def schedule(self, point: Vector) -> Schedule:
        """Return the decokes of a point."""
        taken = [at for at, start in zip(self._weeks, point[self.starts], strict=True) if start > 0.5]
        return {name: tuple(week for other, week in taken if other == name) for name, _ in self._weeks}

    def liking_for(self, schedule: Schedule) -> Vector:
        """Return a liking for each choice: 1 for this schedule's decokes, and less the further from them."""
        apart = [
            min((abs(step - own) for own in schedule[name]), default=np.inf) for name, step in self._weeks
        ]
        liking = np.where(np.equal(apart, 0), 1.0, 1 / (1 + np.array(apart)) - 1)
        return np.pad(liking, (0, self.choices.size - self.starts.size))

    def nearest(self, liking: Vector | float, clock: Clock, schedule: Schedule | None = None) -> MilpAnswer:
        """Return the untried choices with the most `liking`, by the linear rows alone."""
        program = self._program
        cost = np.zeros(program.size)
        cost[self.choices] = -liking
        limits = Bounds(*self._ranges(schedule), np.concatenate(self._low), np.concatenate(self._high))
        return solve_milp(cost, sparse.vstack(self._rows), limits, program.binary, clock, mip_rel_gap=0.1)

    def solve(self, clock: Clock, schedule: Schedule | None = None) -> MilpAnswer:
        """Return the untried choices that the linearised model values most, at a schedule if one is given."""
        program = self._program
        lower, upper = self._ranges(schedule)
        _, slopes, limits, weights = zip(*self._cuts, strict=True)
        penalties = np.concatenate(weights)
        slacks = penalties.size
        matrix = sparse.block_array(
            [[sparse.vstack(self._rows), None], [sparse.vstack(slopes), -sparse.eye_array(slacks)]]
        )
        bounds = Bounds(
            np.concatenate([lower, np.zeros(slacks)]),
            np.concatenate([upper, np.full(slacks, np.inf)]),
            np.concatenate([*self._low, np.full(slacks, -np.inf)]),
            np.concatenate([*self._high, *limits]),
        )
        cost = np.concatenate([program.cost[: program.size], penalties])
        integer = np.concatenate([program.binary, np.zeros(slacks, dtype=bool)])
        answer = solve_milp(cost, matrix, bounds, integer, clock, **PLAIN_BRANCHING | _BRIEF)
        if answer.x is None and not answer.infeasible and schedule is None:
            return solve_milp(cost, matrix, bounds, integer, clock, **PLAIN_BRANCHING)
        return answer

    def _ranges(self, schedule: Schedule | None) -> tuple[Vector, Vector]:
        """Return the variables' bounds, with the decokes fixed if a whole schedule is given."""
        lower, upper = self._program.bounds.lower.copy(), self._program.bounds.upper.copy()
        if schedule is not None:
            lower[self.starts] = upper[self.starts] = [step in schedule[name] for name, step in self._weeks]
        return lower, upper

    def _linearised(self, at: Solution, everything: bool = False) -> list[_Cuts]:
        """Return the cuts at a solution. Each row is relaxed to the side that its multiplier presses on."""
        program, size, curved = self._program, self._program.size, self._curved
        rows = program.matrix[curved]
        slopes = sparse.csr_array(rows[:, :size] + rows[:, size:] @ program.terms.jacobian(at.x))
        slopes.data[np.abs(slopes.data) < 1e-9] = 0
        slopes.eliminate_zeros()
        offset = rows @ program.extended(at.x) - slopes @ at.x
        duals = self._twins @ at.row_duals[curved]
        low, high = program.bounds.row_lower[curved], program.bounds.row_upper[curved]
        cuts = []
        for sign, limit in ((1.0, high), (-1.0, low)):
            unpressed = everything & (np.abs(duals) <= _ZERO) & (low < high)
            kept = np.flatnonzero(((sign * duals > _ZERO) | unpressed) & np.isfinite(limit))
            penalties = _PENALTY * np.maximum(np.abs(duals[kept]), 1e-3)
            cuts.append(
                _Cuts(
                    kept,
                    *self._switchable(sign * slopes[kept], sign * (limit - offset)[kept], at.x),
                    penalties,
                )
            )
        return cuts

    def _switchable(
        self, cuts: sparse.csr_array, limits: Vector, x: Vector
    ) -> tuple[sparse.csr_array, Vector]:
        """Make a cut on one furnace's flows vanish with them in its decoke, which leaves it no big-M.

        What the furnaces share is held at `x` in such a cut, or it could not vanish.
        """
        program, pattern = self._program, (cuts != 0).astype(float)
        others = program.binary.copy()
        others[self.starts] = False
        switches = sparse.csr_array((pattern @ self._switches) != 0)
        own = (switches.sum(axis=1) == 1) & (pattern @ others == 0)
        mine = sparse.diags_array(own.astype(float))
        held = np.where(self._shared, x, 0.0)
        limits = limits - mine @ cuts @ held
        cuts = sparse.csr_array(cuts - mine @ cuts @ sparse.diags_array(self._shared.astype(float)))
        low, high = program.bounds.lower.copy(), program.bounds.upper.copy()
        vanish = self._switches.sum(axis=1) > 0
        low[vanish] = high[vanish] = 0
        low[self.starts] = high[self.starts] = 1
        positive, negative = by_sign(cuts)
        spare = np.where(own, limits - positive @ high - negative @ low, 0.0)
        return sparse.csr_array(cuts + sparse.diags_array(spare) @ switches), limits


def _twins(terms: sparse.csr_array) -> sparse.csr_array:
    """Return the matrix that sums the multipliers of a big-M pair, which an NLP solves as one equation."""
    terms.sort_indices()
    families = defaultdict(list)
    for row, (begin, end) in enumerate(zip(terms.indptr[:-1], terms.indptr[1:], strict=True)):
        shape = np.round(terms.data[begin:end] / terms.data[begin], 12)
        families[terms.indices[begin:end].tobytes(), shape.tobytes()].append((row, terms.data[begin]))
    entries = [
        (a, b, lead_b / lead_a) for rows in families.values() for a, lead_a in rows for b, lead_b in rows
    ]
    rows, columns, weights = zip(*entries, strict=True)
    return sparse.csr_array((weights, (rows, columns)))
