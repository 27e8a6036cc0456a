"""The NLP that finds the best operation once every furnace's states are known. It is set up only once.

Plant limits are soft constraints with a high penalty, so an infeasible schedule shows which limit it breaks.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Var
from scipy import sparse

from gdp_furnaces.model.scheduled import RAMP_LIMITS, RUNNING_LIMITS, SWITCHES, build_scheduled
from gdp_furnaces.model.slacks import PLANT_LIMITS, PLANT_RULES, Slack, add_slacks, slack_amounts
from gdp_furnaces.problem import Problem, stagger
from gdp_furnaces.problem.modes import ETHANE
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.elimination import eliminated
from gdp_furnaces.solvers.nlp.ipopt import Nlp, Solution
from gdp_furnaces.solvers.nlp.other_starts import ThoroughNlp
from gdp_furnaces.solvers.nlp.presolve import Presolver
from gdp_furnaces.solvers.nlp.program import Bounds, Indexes, Mask, Program, Vector
from gdp_furnaces.solvers.states import (
    NAMES,
    OUTAGE,
    RUN,
    STANDBY,
    START,
    FeedTable,
    StateTable,
    Timetable,
    by_mode,
    carried_feeds,
    feeds_of,
)
from gdp_furnaces.startup import no_collection

FURNACE_VARIABLES = (*SWITCHES, "feed", "load_if_running", "conversion", "coke", "clock_lead")
SETTINGS = ("dilution", "demethanizer_pressure", "charge_share", "ethylene_ratio")
_FLOWS = ("cracked_gas", "leak", "charge", "component_charge", "fresh_feed", "recycled")
_TANK_FLOWS = ("to_ethane_tank", "from_ethane_tank")
# With several feeds, these stop with the last furnace on ethane, and those with the last of all.
_HEADER_FLOWS = ("charge", "component_charge", "fresh_feed", "recycled", "from_ethane_tank")
_FEED_FLOWS = ("feed_used", "fed_back", "recycle_burned", "fuel_oil", "counted_ethane")
# The share of the furnace-steps in which two schedules may differ, for one's multipliers to start the other.
# That saves a quarter of the Newton steps. From further away it saves none, and can end at a poorer optimum.
_NEARBY = 0.01
_TRACE = 1e-8  # of a limit's model unit; the audit allows a hundred times that
# Times the dearest price. A full tank of a minor product holds back hundreds of times its weight in ethylene.
_PENALTIES = {"ethylene": 30.0, "ethane": 40.0, "": 20.0}
_MINOR_PRODUCT = 3000.0
# The same for the limits on a step, which give way before the TMT limit does.
_STEP_PENALTIES = {"feed_step": 10.0, "load_step": 100.0, "first_day_load": 100.0}


@dataclass(frozen=True)
class Operated:
    """The furnaces' states with their best operation. It is a plan if it has no slacks."""

    states: StateTable
    solution: Solution
    slacks: dict[Slack, float]
    feeds: FeedTable

    @property
    def objective(self) -> float:
        return self.solution.objective

    @property
    def timetable(self) -> Timetable:
        return Timetable(self.states, self.feeds)


class ScheduledNlp:
    """The scheduled model as an NLP. `whole` has all its variables, and `program` only those it needs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.dearest = dearest_price(problem)
        soft = (*PLANT_LIMITS, *PLANT_RULES, *RUNNING_LIMITS, *RAMP_LIMITS)
        with no_collection():
            self.model = m = build_scheduled(problem)
            m.profit.expr -= add_slacks(m, problem, soft, self._penalty)
            whole = self.whole = Program(m)
        self._index_components()
        self._slack_per_cost = slack_amounts(m, dict.fromkeys(m.slack, 1.0))
        kept = np.zeros(whole.size, dtype=bool)
        of_feeds = ("cracks", "charge_share", *_HEADER_FLOWS, *_FEED_FLOWS) if problem.has_feeds else ()
        for name in (*FURNACE_VARIABLES, "cracked_gas", "charge", "total_heat", "slack", *of_feeds):
            kept[self.columns(name)[self.columns(name) >= 0]] = True
        self.program = eliminated(whole, whole.bounds, kept)
        self.root = (
            Presolver(self.program).tighten(self.program.bounds, thorough=False) or self.program.bounds
        )
        self.nlp = ThoroughNlp(self.program, self.root)
        uses = sparse.vstack([sparse.eye_array(whole.size), self.nlp.pattern])
        self.pattern = abs(self.program.matrix) @ uses
        self._own = {
            name: self.columns(name).reshape(len(problem.furnaces), -1) for name in FURNACE_VARIABLES
        }

    def _index_components(self) -> None:
        """Note the columns of each variable and the rows of each constraint, which every solve looks up."""
        self._places = {}
        for kind, members in ((Var, self.whole.variables), (Constraint, self.whole.constraints)):
            numbers = {id(member): number for number, member in enumerate(members)}
            for component in self.model.component_objects(kind):
                places = np.array([numbers.get(id(each), -1) for each in component.values()], dtype=np.intp)
                places.flags.writeable = False
                self._places[component.local_name] = places
        self._steps: dict[str, Indexes] = {}

    def _penalty(self, limit: str, subject: str) -> float:
        if limit in RUNNING_LIMITS:  # a kelvin, a bar or a week's coke, against a week of the furnace
            return 20 * self.dearest * self.problem.furnace(subject).mode.load[1]
        if limit == "conversion_step":
            return self._penalty("load_step", subject) * self.problem.furnace(subject).mode.load[1]
        if limit == "contract":  # a tonne that is not delivered costs half as much as one below its tank
            return 0.5 * self.problem.horizon.step_weeks * self._penalty("empty", subject)
        if limit in _STEP_PENALTIES:
            return self.dearest * _STEP_PENALTIES[limit]
        if subject in self.problem.tanks and subject not in self.problem.products:
            subject = ETHANE  # any feed's tank
        return self.dearest * _PENALTIES.get(subject, _MINOR_PRODUCT)

    def columns(self, name: str) -> Indexes:
        """Return the columns of a variable of the model, in its order, with -1 where no row uses it."""
        return self._places[name]

    def rows(self, name: str) -> Indexes:
        """Return the rows of a constraint of the model, in its order."""
        return self._places[name]

    def steps(self, name: str) -> Indexes:
        """Return the time step, from 0, of each entry of a variable or a constraint."""
        if name not in self._steps:
            steps = [at if isinstance(at, int) else at[-1] for at in self.model.component(name)]
            self._steps[name] = np.array(steps, dtype=np.intp)
        return self._steps[name] - 1

    def level(self, name: str, x: Vector) -> Vector:
        """Return the values of a furnace variable, by furnace and step."""
        return x[self._own[name]]

    def solve(
        self, table: StateTable, clock: Clock, start: Operated | None = None, feeds: FeedTable | None = None
    ) -> Operated | None:
        """Operate these states. With no `feeds` given, each run keeps the feed that it has in `start`."""
        if feeds is None:
            feeds = feeds_of(self.problem)
            feeds = carried_feeds(self.problem, table, start.states, start.feeds) if start else feeds
        x = self._start(table, start, feeds)
        bounds = self.bounds(table, x, feeds)
        if (
            start
            and not start.slacks
            and np.mean((table != start.states) | (feeds != start.feeds)) <= _NEARBY
        ):
            solution = self.nlp.solve_near(bounds, clock, self._carried(start, x))
        else:  # from the point alone, since the old multipliers would only mislead
            solution = Nlp.solve(self.nlp, bounds, clock, x)
        if solution.solved and self._mispaired(solution.x):
            again = self.nlp.solve_near(self.bounds(table, solution.x, feeds), clock, solution)
            solution = again if again.solved and again.objective > solution.objective else solution
        return self.operated(table, solution, feeds) if solution.solved else None

    def _carried(self, plan: Operated, x: Vector) -> Solution:
        """Return the point `x` with a plan's multipliers, less those of the variables that it fixed."""
        bounds = self.bounds(plan.states, plan.solution.x, plan.feeds)
        return replace(
            plan.solution, x=x, bound_duals=plan.solution.bound_duals * (bounds.lower < bounds.upper)
        )

    def _mispaired(self, x: Vector) -> bool:
        """Return whether the furnaces end in another order of wear than their marks assume."""
        if not self.problem.stagger_cost:
            return False
        least = stagger.excess_wear(self.problem, self.level("coke", x)[:, -1]).sum()
        return bool(x[self.columns("excess_wear")].sum() > least + 1e-4)

    def improved(self, plan: Operated, clock: Clock) -> Operated:
        """Return the plan at the best local optimum that other starts reach."""
        bounds = self.bounds(plan.states, plan.solution.x, plan.feeds)
        better = self.operated(plan.states, self.nlp.improved(plan.solution, bounds, clock), plan.feeds)
        return plan if better.slacks else better

    def without_operating_rules(self, plan: Operated, clock: Clock) -> Solution | None:
        """Return the best operation of the same states with no step limit, TMT margin or contract."""
        bounds = self.bounds(plan.states, plan.solution.x, plan.feeds)
        for name in (*RAMP_LIMITS, *PLANT_RULES):
            bounds.row_upper[self.rows(name)] = np.inf
        laws = (self.problem.furnace(name).mode.tmt for name, _ in self.model.tmt_limit)
        bounds.row_upper[self.rows("tmt_limit")] += [law.margin for law in laws if law]
        solution = Nlp.solve(self.nlp, bounds, clock, plan.solution.x)
        return solution if solution.solved else None

    def operated(self, table: StateTable, solution: Solution, feeds: FeedTable) -> Operated:
        """Return a solution together with the limits that it breaks."""
        costs = solution.x[self.columns("slack")].tolist()
        amounts = (
            (at, cost * each) for cost, (at, each) in zip(costs, self._slack_per_cost.items(), strict=True)
        )
        return Operated(table, solution, {at: amount for at, amount in amounts if amount > _TRACE}, feeds)

    def load(self, plan: Operated) -> ConcreteModel:
        """Put a plan into the Pyomo model, and return that model."""
        for name, levels in (
            self._switches(plan.states) | self._choices(plan.feeds)
        ).items():  # also those that no row uses
            for variable, level in zip(self.model.component(name).values(), levels.flat, strict=True):
                variable.value = float(level)
        self.program.load(plan.solution.x)
        for slack in self.model.slack.values():
            slack.value = 0
        return self.model

    def operation(self, plan: Operated) -> Iterator[list[Vector]]:
        """Yield each furnace's coke, age, feed and conversion, by step."""
        coke, *rest = (self.level(name, plan.solution.x) for name in ("coke", "feed", "conversion"))
        lead = self._switches(plan.states)["clock_lead"]
        return map(list, zip(coke, coke[:, :-1] + lead, *rest, strict=True))

    def _cleans(self, table: StateTable) -> Mask:
        """Return whether each step leaves the coils clean, as a decoke and a retube do."""
        retubes = [np.isin(self.problem.steps, [*f.commitments.retubes]) for f in self.problem.furnaces]
        return (table >= START) | retubes

    def _switches(self, table: StateTable) -> dict[str, np.ndarray]:
        cleans = self._cleans(table)
        cleaned = np.cumsum(cleans, axis=1) - cleans > 0
        lead = np.array([[f.opening.age - f.opening.coke] for f in self.problem.furnaces]) * ~cleaned
        states = table == RUN, table == STANDBY, table >= START, table == START
        return dict(zip(SWITCHES, states, strict=True)) | {"clock_lead": lead}

    def _choices(self, feeds: FeedTable) -> dict[str, np.ndarray]:
        """Return the switches that these feeds set, if any furnace has a choice."""
        own = (
            (furnace, row)
            for furnace, row in zip(self.problem.furnaces, feeds, strict=True)
            if furnace.flexible
        )
        cracks = [row == place for furnace, row in own for place in range(len(furnace.modes))]
        return {"cracks": np.ravel(cracks)} if cracks else {}

    def _start(self, table: StateTable, last: Operated | None, feeds: FeedTable) -> Vector:
        """Return the last plan's operation, with the coke that it would lay under these states."""
        x = (last.solution.x if last else self.program.start).copy()
        ran = last.states == RUN if last else np.ones(table.shape, dtype=bool)
        for name in ("feed", "conversion"):
            levels, mid = self.level(name, x), self.level(name, self.program.start)
            usual = np.where(ran.any(axis=1), (levels * ran).sum(axis=1) / ran.sum(axis=1).clip(1), mid[:, 0])
            _put(x, self._own[name], np.where(ran, levels, usual[:, np.newaxis]))
        loads, conversions = self.level("feed", x), self.level("conversion", x)
        paces = by_mode(self.problem, feeds, lambda mode: mode.pace)
        for row, furnace in enumerate(self.problem.furnaces):
            pace = np.array([furnace.coking_pace(step) for step in self.problem.steps])
            pace *= paces[row] / furnace.mode.pace
            laid = furnace.mode.coke_laid(furnace.mode.relative(loads[row]), conversions[row], pace)
            codes = enumerate(table[row], start=1)
            states = (furnace.state_off_feed(step) if code == OUTAGE else NAMES[code] for step, code in codes)
            coils = furnace.replay(states, np.broadcast_to(laid, table[row].shape).tolist())
            _put(x, self._own["coke"][row], np.array([coil.coke for coil in coils]))
        return x

    def bounds(self, table: StateTable, x: Vector, feeds: FeedTable | None = None) -> Bounds:
        """Return the bounds that fix these states and feeds, which are today's by default.

        Steady coke is fixed at its value in `x`, whose final coke also pairs the furnaces with their marks.
        """
        bounds, runs, cleans = self.root.copy(), table == RUN, self._cleans(table)
        fix, feeds = partial(_fix, bounds), feeds_of(self.problem) if feeds is None else feeds
        for name, levels in self._switches(table).items():
            fix(self._own[name], levels)
        feed, conversion, coke = (self._own[name] for name in ("feed", "conversion", "coke"))
        least = [[furnace.mode.load[0]] for furnace in self.problem.furnaces]
        bounds.lower[feed] = np.maximum(bounds.lower[feed], least)  # an added row may have raised it
        unheld = self._hold_feeds(bounds, runs, feeds) if self.problem.has_feeds else []
        fix(feed[~runs], 0.0)
        fix(conversion[~runs], self.program.start[conversion[~runs]])
        steady = by_mode(self.problem, feeds[:, :1], lambda mode: mode.steady)
        known = np.insert(cleans, 0, True, axis=1) | steady
        fix(coke[known], x[coke[known]])
        # With every furnace down nothing flows, and the settings would be anything.
        for name in (*_FLOWS, *_TANK_FLOWS, *SETTINGS, *_FEED_FLOWS * self.problem.has_feeds):
            columns = self.columns(name)[~runs.any(axis=0)[self.steps(name)]]
            fix(columns, self.program.start[columns] if name in SETTINGS else 0.0)

        off = self.pattern @ (bounds.lower < bounds.upper) == 0
        off[unheld] = True
        places = {furnace.name: row for row, furnace in enumerate(self.problem.furnaces)}
        ran = np.hstack([[[f.ramps.last_load != 0] for f in self.problem.furnaces], runs[:, :-1]])
        holds = dict.fromkeys(RUNNING_LIMITS, runs) | dict.fromkeys(RAMP_LIMITS, runs & ran)
        for name, held in (holds | {"coking": ~cleans, "first_day_load": runs & ~ran}).items():
            furnaces = np.array([places[furnace] for furnace, _ in self.model.component(name)], dtype=int)
            off[self.rows(name)[~held[furnaces, self.steps(name)]]] = True
        if self.problem.stagger_cost:
            marks = stagger.marks_by_furnace(self.problem, x[coke[:, -1]])
            bounds.row_upper[self.rows("wear_mark")] += marks - 1
        bounds.row_lower[off], bounds.row_upper[off] = -np.inf, np.inf
        return bounds

    def _hold_feeds(self, bounds: Bounds, runs: Mask, feeds: FeedTable) -> list[int]:
        """Fix the feeds and their ranges. Return the rows that are implied while no ethane is cracked."""
        for name, levels in self._choices(feeds).items():
            _fix(bounds, self.columns(name), levels)
        for name, ends in (("feed", lambda mode: mode.load), ("conversion", lambda mode: mode.conversion)):
            columns, (low, high) = self._own[name], by_mode(self.problem, feeds, ends).transpose(2, 0, 1)
            _put(bounds.lower, columns, low)
            _put(bounds.upper, columns, np.clip(bounds.upper[columns], low, high))

        idle = ~(runs & by_mode(self.problem, feeds, lambda mode: mode.feed == ETHANE)).any(axis=0)
        for name in (*_HEADER_FLOWS, "charge_share"):
            columns = self.columns(name)[idle[self.steps(name)]]
            _fix(bounds, columns, self.program.start[columns] if name in SETTINGS else 0.0)
        implied = ("recycle_stays_positive", "impurity_stays_positive")
        return [row for name in implied for row in self.rows(name)[idle[self.steps(name)]]]


def _fix(bounds: Bounds, columns: Indexes, levels: Vector | float) -> None:
    _put(bounds.lower, columns, levels)
    _put(bounds.upper, columns, levels)


def _put(levels: Vector, columns: Indexes, new: Vector | float) -> None:
    levels[columns[columns >= 0]] = np.broadcast_to(new, columns.shape)[columns >= 0]


def dearest_price(problem: Problem) -> float:
    """Return the most that a tonne bought, sold or missed is worth, in $."""
    sold = (market.price.array.max() + market.unmet_penalty for market in problem.products.values())
    bought = (feed.price.array.max() for feed in problem.bought.values())
    return float(max(*sold, problem.ethane.price.array.max(), *bought, 1.0))
