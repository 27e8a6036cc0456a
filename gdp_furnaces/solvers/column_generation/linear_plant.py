"""The plant without its furnaces, linearised at a plan, and the rows that link the two.

Once its dilution and its demethanizer's pressure are held, the plant is all but linear in the cracked gas.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyomo.core import Constraint, Var
from scipy import sparse

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.model.plant.throughput import Throughput, by_furnace
from gdp_furnaces.model.scheduled import ACROSS_DAYS, RUNNING_LIMITS
from gdp_furnaces.model.slacks import FEED_STEPS, PLANT_LIMITS
from gdp_furnaces.problem.modes import ETHANE
from gdp_furnaces.solvers.column_generation.blocks import Blocks
from gdp_furnaces.solvers.column_generation.capacity_cuts import capacity_cuts
from gdp_furnaces.solvers.column_generation.prices import FEED, HEAT, OIL, RUNNING, Conditions, running_goods
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Mask, Vector
from gdp_furnaces.solvers.scheduled_nlp import FURNACE_VARIABLES, SETTINGS, Operated, ScheduledNlp
from gdp_furnaces.solvers.states import RUN, FeedTable, feeds_of

BALANCES = {"outlet_mixer": range(len(COMPONENTS)), "charge_split": [FEED], "heat_total": [HEAT]}
_FEED_BALANCES = ("oil_total", "counted_total", "feed_split")  # their goods follow in order, from OIL on
_BOUNDS = {"feed_limit": "fresh_feed", "tank_size": "stock"}  # soft rows of the NLP, which are bounds here
_HELD = SETTINGS[:2]  # the other settings follow from the flows
_TRACE = 0.003  # of a load. Less would spoil the scaling of the master problem
_NOTCHES = 16  # of a held setting's range. Steps at one notch share the furnaces' menus, which saves time


class Link(NamedTuple):
    """Rows that link the plant to some goods: plant @ x + sums @ (the furnaces' weighted total) <= limit."""

    weights: dict[int, Vector]  # by good, and then by furnace and step
    sums: sparse.csr_array  # by row and step
    plant: sparse.csr_array
    limit: Vector
    equal: bool  # whether they are balances

    def total(self, furnace: int, goods: Vector) -> Vector:
        """Return one furnace's weighted total by step, from its goods by step and good."""
        return np.sum([weight[furnace] * goods[:, good] for good, weight in self.weights.items()], axis=0)


class FlowLimit(NamedTuple):
    """The limit of the compressor or of the C2 splitter."""

    name: str
    placed: sparse.csr_array  # places the NLP's rows of the limit by step
    used: sparse.csr_array  # the flow through it, by step and by variable of the linear plant
    limit: Vector  # by step
    most: Vector  # what a running furnace can send through it, by mode


class LinearPlant:
    """Minimises `cost @ x + offset`. Stocks are by the step, and any other variable by the block's end."""

    def __init__(self, nlp: ScheduledNlp, throughputs: list[Throughput]) -> None:
        self._nlp, self._throughputs = nlp, by_furnace(nlp.problem, throughputs)
        self._by_mode = throughputs
        not_own = {*FURNACE_VARIABLES, "slack", *BALANCES, *_BOUNDS, *RUNNING_LIMITS, "coking", "crew_limit"}
        not_own.update(ACROSS_DAYS, _FEED_BALANCES, ["cracks"], nlp.model.added_names)
        self._variables, self._constraints = (
            [each.local_name for each in nlp.model.component_objects(kind) if each.local_name not in not_own]
            for kind in (Var, Constraint)
        )
        flows = np.concatenate([nlp.columns(name) for name in self._variables if name != "stock"])
        self._stocks, self._flows = (
            nlp.columns("stock"),
            flows[flows >= 0].reshape(-1, len(nlp.problem.steps)),
        )

    def _curved_part(self, x: Vector) -> sparse.csr_array:
        """Return the slopes that the nonlinear terms give each row of the NLP, by the plant's flows."""
        program = self._nlp.whole
        return sparse.csr_array(
            program.matrix[:, program.size :] @ program.terms.jacobian(x)[:, self._flows.ravel()]
        )

    def at(self, plan: Operated | None, blocks: Blocks) -> None:
        """Linearise at a plan, or with none in the middle of every range."""
        self._blocks = blocks
        program, stocks, flows = self._nlp.whole, self._stocks, self._flows
        x = self._x = self._typical(plan)
        self._at_ends = np.arange(flows.size).reshape(flows.shape)[:, blocks.ends].ravel()
        columns = np.concatenate([stocks, flows.ravel()[self._at_ends]])
        curved = self._curved_part(x)
        no_stocks = sparse.csr_array((curved.shape[0], stocks.size))
        self._matrix = sparse.csr_array(
            program.matrix[:, columns] + sparse.hstack([no_stocks, curved[:, self._at_ends]])
        )
        self._shift = curved @ x[flows.ravel()]
        constant = program.matrix[:, program.size :] @ program.extended(x)[program.size :] - self._shift

        lower, upper = self._bounds(x)
        # A row that compares two days has no place in a block, and leaving it out only relaxes the plant.
        own = [
            *self._constraints,
            *(name for name in FEED_STEPS if blocks.by_step and self._nlp.rows(name).size),
        ]
        summed = sparse.kron(sparse.eye_array(len(flows)), blocks.weights, format="csr")
        self._own_rows = sparse.csr_array(sparse.vstack([self._sums(name) for name in own]))
        self.matrix = self._own_rows @ self._matrix
        row_ends = program.bounds.row_lower, program.bounds.row_upper
        self.bounds = Bounds(
            *(np.concatenate([ends[stocks], summed @ ends[flows.ravel()]]) for ends in (lower, upper)),
            *(self._own_rows @ (ends - constant) for ends in row_ends),
        )
        self.cost, self.offset = program.cost[columns], program.cost_offset
        self.links = [*self._balances(), *self._slots(), *self._capacity_cuts()]

    def gain_from_settings(self, plant_duals: Vector, link_duals: Vector) -> float:
        """Return what the Lagrangian would gain at these duals, if the held settings were set free.

        Its slope is taken where a setting is held and at each end of its range, with a parabola in between.
        """
        nlp, program, weights = self._nlp, self._nlp.whole, self._blocks.weights
        duals = plant_duals @ self._own_rows
        for place, (_, rows) in enumerate(balance_rows(nlp)):
            duals[rows] += link_duals[place * weights.shape[0] : (place + 1) * weights.shape[0]] @ weights
        linear = duals @ program.matrix[:, : program.size] - program.cost[: program.size]
        held_slopes, total = duals @ self._curved_part(self._x), 0.0
        for name in _HELD:
            columns = nlp.columns(name)
            places = np.flatnonzero(np.isin(self._flows.ravel(), columns))
            gains = np.zeros(columns.size)
            for ends in (program.bounds.lower[columns], program.bounds.upper[columns]):
                moved, move = self._x.copy(), ends - self._x[columns]
                if not move.any():
                    continue
                moved[columns] = ends
                slope = move * (linear[columns] + held_slopes[places])
                bend = move * ((duals @ self._curved_part(moved))[places] - held_slopes[places])
                share = np.where(bend < 0, (-slope / np.minimum(bend, -1e-12)).clip(0, 1), 1.0)
                gains = np.maximum(gains, slope * share + bend * share**2 / 2)
            total += gains.sum()
        return total

    def _sums(self, name: str) -> sparse.csr_array:
        """Return the weights on the NLP's rows that give a constraint's rows by the block's end."""
        rows, steps, weights = self._nlp.rows(name), self._nlp.steps(name), self._blocks.weights
        family = np.cumsum(np.diff(steps, prepend=steps[:1] - 1) <= 0)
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
        for name in SETTINGS:
            columns = nlp.columns(name)
            lower[columns], upper[columns] = (x[columns], x[columns]) if name in _HELD else (-np.inf, np.inf)
        heat = nlp.columns("total_heat")
        usual = x[heat].max() or sum(f.mode.heat_load(1, 0, f.mode.load[1]) for f in nlp.problem.furnaces)
        lower[heat], upper[heat] = 0, 100 * (1 + usual)
        return lower, upper

    def _typical(self, plan: Operated | None) -> Vector:
        """Return the plan with each variable at its mean over the block's steps in which a furnace runs."""
        nlp, program, blocks = self._nlp, self._nlp.whole, self._blocks
        x, lit = program.start.copy(), np.ones(blocks.of_step.size, dtype=bool)
        if plan and (plan.states == RUN).any():
            x, lit = nlp.program.full(plan.solution.x), (plan.states == RUN).any(axis=0)
        weights = np.where((blocks.members * lit).any(axis=1, keepdims=True), blocks.members * lit, lit)
        weights = weights / weights.sum(axis=1, keepdims=True)
        # With other feeds, the header's composition matters only as far as ethane is cracked.
        charged = lit * (x[nlp.columns("charge")] + 1e-9) if nlp.problem.has_feeds else lit
        loads = nlp.level("feed", x)
        for name in (*FURNACE_VARIABLES, *self._variables):
            columns = nlp.columns(name)[nlp.steps(name) < lit.size].reshape(-1, lit.size)
            columns = columns[(columns >= 0).all(axis=1)]
            shared = (
                np.broadcast_to(charged / charged.sum(), weights.shape) if name == "charge_share" else weights
            )
            x[columns] = (x[columns] @ shared.T)[:, blocks.of_step]
        if nlp.problem.has_feeds:
            self._mix_feeds(x, plan.feeds if plan else feeds_of(nlp.problem), loads, weights[blocks.of_step])

        dilution, demethanizer = (nlp.columns(name) for name in _HELD)
        for columns in (dilution, demethanizer):
            low, high = program.bounds.lower[columns], program.bounds.upper[columns]
            notch = (high - low) / _NOTCHES
            x[columns] = low + notch * np.round((x[columns] - low) / np.maximum(notch, 1e-12))
        first_shares = x[nlp.columns("charge_share")[:: lit.size]]
        shares = tuple(zip(nlp.model.feed_components, first_shares, strict=True))
        held = zip(x[dilution], x[demethanizer], strict=True)
        self.conditions = [Conditions(*pair, shares) for pair in held]
        return x

    def _mix_feeds(self, x: Vector, table: FeedTable, loads: Vector, means: Vector) -> None:
        """Give each furnace its mean load on each feed, with a little ethane where it could have some.

        With no ethane at all, the linearised header could take no charge of another composition.
        """
        nlp, problem = self._nlp, self._nlp.problem
        columns = nlp.columns("feed").reshape(loads.shape)
        switches, charge = iter(nlp.columns("cracks").reshape(-1, len(means))), np.zeros(len(means))
        for furnace, own, load, feeds in zip(problem.furnaces, columns, loads, table, strict=True):
            parts = np.array([means @ (load * (feeds == place)) for place in range(len(furnace.modes))])
            for part, mode in zip(parts, furnace.modes.values(), strict=True):
                part += _TRACE * mode.load[1] * (1 if mode.feed == ETHANE else _TRACE)
                charge += mode.size * part * (mode.feed == ETHANE)
            x[own] = parts.sum(axis=0)
            for part in parts if furnace.flexible else ():
                x[next(switches)] = part / x[own]
        x[nlp.columns("charge")] = charge

    def _balances(self) -> Iterator[Link]:
        sums, given = self._blocks.weights, -np.ones((len(self._throughputs), self._blocks.of_step.size))
        for good, rows in balance_rows(self._nlp):
            limit = self._nlp.whole.bounds.row_upper[rows] + self._shift[rows]
            yield Link({good: given}, sums, sums @ self._matrix[rows], sums @ limit, True)

    def _slots(self) -> Iterator[Link]:
        """Yield the crews and the drums, with a row for every step: a block's mean would hide scarcity."""
        steps = self._blocks.of_step.size
        each, nothing = sparse.eye_array(steps, format="csr"), sparse.csr_array((steps, self.cost.size))
        for slots in slots_of(self._nlp.problem):
            members = np.outer(slots.members.astype(float), np.ones(steps))
            yield Link({slots.good: members}, each, nothing, slots.room, False)

    def capacities(self) -> Iterator[FlowLimit]:
        """Yield the compressor and the C2 splitter, if they have limits."""
        nlp = self._nlp
        for name in PLANT_LIMITS:
            if len(rows := nlp.rows(name)):
                placed = sparse.eye_array(len(nlp.problem.steps), format="csr")[:, nlp.steps(name)]
                limit = np.where(placed.sum(axis=1), placed @ nlp.whole.bounds.row_upper[rows], np.inf)
                most = np.array([each[name][1] for each in self._by_mode])
                yield FlowLimit(name, placed, placed @ self._matrix[rows], limit, most)

    def _capacity_cuts(self) -> Iterator[Link]:
        """Yield the cuts that count whole furnaces against the compressor and the C2 splitter."""
        problem, sums = self._nlp.problem, self._blocks.weights
        able = np.array([~np.isin(problem.steps, list(f.commitments.outages)) for f in problem.furnaces])
        on_feed = running_goods(problem)
        modes = [(on_feed[feed], place) for place, f in enumerate(problem.furnaces) for feed in f.modes]
        goods, rows = np.unique([good for good, _ in modes], return_inverse=True)
        for name, _, used, limit, by_mode in self.capacities():
            most = np.zeros((goods.size, len(problem.furnaces)))
            most[rows, [place for _, place in modes]] = by_mode
            for weights, needed in capacity_cuts(most, able, limit):
                cutting = needed > 0
                plant = sums @ sparse.diags_array(cutting.astype(float)) @ used
                room = np.where(cutting, limit - needed, 0)
                by_good = dict(zip(goods.tolist(), -weights * cutting, strict=True))
                yield Link(by_good, sums, plant, sums @ room, False)
            least = np.sort([each[name][0] for each in self._throughputs])
            fitting = np.searchsorted(np.cumsum(least), limit, side="right")
            if fitting.min() < least.size:  # not every furnace's minimum load fits through
                nothing = sparse.csr_array((sums.shape[0], self.cost.size))
                yield Link({RUNNING: np.ones((least.size, limit.size))}, sums, nothing, sums @ fitting, False)

    def room_left(self, plan: Operated) -> Iterator[tuple[Vector, Vector, Mask]]:
        """Yield, for each capacity, its price by step, and two arrays by furnace and step.

        The first is the room that the other running furnaces would leave, if each went up to its highest
        load or its TMT limit. The second says whether the plan has less spare capacity than this
        furnace could use.
        """
        nlp, reach = self._nlp, []
        point = nlp.whole.extended(nlp.program.full(plan.solution.x))
        for furnace, (coke, _, feed, conversion) in zip(
            nlp.problem.furnaces, nlp.operation(plan), strict=True
        ):
            mode, highest = furnace.mode, np.full(feed.size, np.inf)
            if mode.tmt and mode.tmt.per_load_percent > 0:
                spare_k = -mode.over_tmt_limit(coke[:-1], mode.relative(feed), conversion)
                highest = feed + spare_k / (100 * mode.tmt.per_load_percent * mode.relative(1))
            reach.append((highest / mode.load[1]).clip(0, 1))
        first_modes = np.cumsum([0, *(len(furnace.modes) for furnace in nlp.problem.furnaces[:-1])])
        for name, placed, _, limit, by_mode in self.capacities():
            most = by_mode[first_modes[:, np.newaxis] + plan.feeds]
            sent = most * reach * (plan.states == RUN)
            room = limit - (sent.sum(axis=0) - sent)
            rows = nlp.rows(name)
            spare = limit - placed @ (nlp.whole.matrix[rows] @ point)
            yield placed @ plan.solution.row_duals[rows], room.clip(0, most), spare < most


def balance_rows(nlp: ScheduledNlp) -> Iterator[tuple[int, Indexes]]:
    """Yield each good that the NLP balances, with its rows by step."""
    for name, goods in BALANCES.items():
        yield from zip(goods, nlp.rows(name).reshape(len(goods), -1), strict=True)
    if nlp.problem.has_feeds:
        rows = np.concatenate([nlp.rows(name) for name in _FEED_BALANCES])
        yield from enumerate(rows.reshape(-1, len(nlp.problem.steps)), start=OIL)
