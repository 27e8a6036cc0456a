"""The search: a first plan, then the prices and the bound, and then better plans at those prices.

It counts work and never seconds, and seeds what it draws, so a run that ends by itself repeats itself.
"""

import math
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from gdp_furnaces.errors import OutOfMemoryError, is_out_of_memory
from gdp_furnaces.model.plant.throughput import throughputs
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Status
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.heuristic import PrimalHeuristic
from gdp_furnaces.solvers.column_generation.lagrangian import LagrangianBound
from gdp_furnaces.solvers.column_generation.least_loads import load_limits
from gdp_furnaces.solvers.column_generation.local_search import LocalSearch
from gdp_furnaces.solvers.column_generation.pricing import PricingProblem
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.method import Found, Shortfall
from gdp_furnaces.solvers.milp import HighsError
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.states import RUN, StateTable, Timetable, by_mode, schedule_of

SOLVER = "column generation on Ipopt and HiGHS"

# Money is measured against the plant's size. A furnace-step's money is this share of the dearest price on a
# full load, and the turnover is that for every furnace and step.
_MARGIN = 0.4
_OVERRUN = 3.0  # furnace-steps that a pricing problem pays for each step past a furnace's limits
_RUNAWAY = 1000.0  # times the turnover: a loss that no plan can have
_SMALL_LOSS = 0.02  # of a furnace-step's money: a moved decoke that loses less is not worth new standby

# The size of a plant, in furnace-steps, decides which means are worth their time.
_SMALL = 48  # up to here schedules are so quick to solve that the patience is trebled
_LARGE = 600  # above this, the search takes short cuts and leaves the bound's allowances out of its gap
_TINY = 800  # variables, up to which every plan is worth other starts of its NLP
_DAILY_PRICES = 98  # steps, up to which a wide gap is worth the slower master that prices every day

# More rounds of column generation tighten the bound. They stop when it can fall by only a share of the gap.
_MOST_ROUNDS = 96  # or three times as many for the fine bound of a small plant, whose rounds are quick
_SETTLED = (0.1, 0.01)  # that share: usually, and when the bound is found finely
_SETTLING_GAPS = (4e-4, 1e-3)  # of the turnover. The gap counts as no narrower and no wider than these

# More tries find better plans, at one NLP each.
_TRIES_FOR_A_PLAN, _TRIES_FOR_A_CAUSE = 12, 3  # the second holds once it is proven that there is no plan
_PRICED_TRIES = 3  # schedules from the relaxation, until one has a plan
# Schedules in a row that may bring no headway, by the gap as a share of the turnover: a wide gap earns more.
_PATIENCE = ((2e-4, 2), (1e-3, 4), (math.inf, 8))
_HEADWAY = 0.01  # the share of the gap that a better plan must close to renew the patience


class ColumnGeneration:
    """One search, with the decokes in `fixed` given."""

    def __init__(self, problem: Problem, fixed: Schedule, clock: Clock) -> None:
        self._problem, self._fixed, self.clock = problem, fixed, clock
        self.nlp = ScheduledNlp(problem)
        load = float(np.mean([furnace.mode.load[1] for furnace in problem.furnaces]))
        self._money = money = _MARGIN * self.nlp.dearest * load * problem.horizon.step_weeks
        self._turnover = money * len(problem.furnaces) * len(problem.steps)
        self._ranges = ranges = throughputs(problem)
        self._limits = list(load_limits(problem, ranges))
        self._pricing = [PricingProblem(problem, furnace, _OVERRUN * money) for furnace in problem.furnaces]
        self._heuristic = self._heuristic_with(fixed)
        self.relaxation = LagrangianBound(self.nlp, self._pricing, self._heuristic.graphs, ranges, money)
        self._tries: dict[bytes, Operated | None] = {}
        self.best: Operated | None = None  # a plan, or else what came nearest
        self._bound = math.inf
        self._warnings: list[str] = []

    def _heuristic_with(self, fixed: Schedule, rules: Problem | None = None) -> PrimalHeuristic:
        problem = rules or self._problem
        graphs = [RunGraph(problem, furnace, fixed.get(furnace.name)) for furnace in problem.furnaces]
        return PrimalHeuristic(problem, self._pricing, graphs, self._ranges, self._limits, self._money)

    @property
    def plan(self) -> Operated | None:
        return self.best if self.best and not self.best.slacks else None

    def run(self, gap: float, own: Schedule, patient: bool = True, start: Timetable | None = None) -> Found:
        """Search for the best plan. `start` and `own` are solved first, and compete where the rules allow."""
        if stuck := [graph.furnace.name for graph in self._heuristic.graphs if not graph.has_a_path]:
            return Found("search closed", SOLVER, shortfall=Shortfall({}, True, stuck))
        impossible = False
        try:
            if start is not None:
                self.try_like(start, self._fixed, self._problem)
            if own:
                self._best_with(own)
            impossible = not self._first_plan(self._heuristic)
            if self.plan and gap < 1:
                self._search(gap, own, patient)
        except HighsError as error:  # the plan and the bound so far still stand
            self._warnings.append(f"The search was cut short. {error}")
        except Exception as error:
            if not (self.plan and is_out_of_memory(error)):
                raise
            self._warnings.append(f"The search was cut short. {OutOfMemoryError()}")
        closed = impossible or self._closed(gap)
        status: Status = "search closed" if closed else self.clock.stop or "heuristic stop"
        profit, bound = self._note(last=True)
        plans = (each for each in self._tries.values() if each and not each.slacks)
        solved = [(each.objective * KILO, schedule_of(self._problem, each.states)) for each in plans]
        found = Found(
            status, SOLVER, profit, bound, len(self._tries), solved, tuple(self._warnings), state=self
        )
        if self.plan:
            return replace(found, load=partial(self.nlp.load, self.plan))
        return replace(found, shortfall=Shortfall(self.best.slacks if self.best else {}, impossible))

    def _first_plan(self, heuristic: PrimalHeuristic) -> bool:
        """Try schedules until one has a plan. Return False only if a relaxation proves that none has."""
        possible = True
        proposals = heuristic.first_schedules(
            self.relaxation.prices,
            lambda: self.best,
            self.relaxation.own_prices,
            self._priced_feeds,
            self.clock,
        )
        for count, timetable in enumerate(proposals):
            tried = self._try(timetable, heuristic)
            if (tried and not tried.slacks) or self.plan or self.clock.stop:
                break
            if count == 1:
                possible = heuristic.may_have_a_plan(self.clock)
            if count >= (_TRIES_FOR_A_PLAN if possible else _TRIES_FOR_A_CAUSE):
                break
        else:
            possible = heuristic.may_have_a_plan(self.clock)
        return possible and bool(self.plan or self._relaxation_has_a_solution())

    def _relaxation_has_a_solution(self) -> bool:
        """Solve the relaxation of a plant that has no plan yet, and try a few schedules at its prices.

        It is tighter than the MILP's rows, which let every furnace send its very least all the time.
        """
        if not self.best or self.clock.stop:
            return True
        self.relax()
        for _ in range(_MOST_ROUNDS):  # a small breach makes the bound fall slowly at first
            if self._runs_away or self.clock.stop or self.relaxation.promise < 1e-7 * self._turnover:
                break
            self.relaxation.improve(self.clock)
        if self._runs_away:
            return self.relaxation.bound() > -_RUNAWAY * self._turnover / 2
        if math.isfinite(self.relaxation.value) and not (self._problem.flexible or self.clock.stop):
            priced = self._heuristic.near_relaxation(self.relaxation, self.best, self.clock)
            for timetable in islice(priced, _PRICED_TRIES):
                if self._try(timetable, self._heuristic) and self.plan:
                    break
        return True

    def _priced_feeds(self) -> Iterator[Timetable]:
        """Solve the relaxation before there is a plan, and yield a few choices of feeds from it."""
        before = copy(self.relaxation)
        self.relax()
        if self._runs_away:  # its prices are of no use, and the other schedules will show what is lacking
            self.relaxation = before
        if math.isfinite(self.relaxation.value) and not self.clock.stop:
            yield from islice(self._heuristic.annealed(self.relaxation, None, self.clock), _PRICED_TRIES)

    @property
    def _runs_away(self) -> bool:
        """Whether the relaxation falls without end, as it does if it has no solution."""
        return not self.plan and self.relaxation.value < -_RUNAWAY * self._turnover

    def _search(self, gap: float, own: Schedule, patient: bool) -> None:
        assert self.plan
        if self._settles(self._fixed):
            self._polish()
            self._bound = self.plan.objective
            return
        rounded = math.isfinite(self.relaxation.value)  # the first plan is the relaxation's already
        if not rounded:
            self.relax()
        if self.clock.stop:  # there may be no relaxation yet
            return
        if own:
            self._best_with(own)
        if not rounded:
            self._round()
        self._polish()
        self._tighten_bound()
        if len(self._fixed) == len(self._problem.furnaces):
            # The MILP has only one schedule to offer, so the standby needs tries of its own.
            self._improve(self._local().other_standby(), math.inf, gap)
        if patient and not self._closed(gap):
            before = self.plan
            self._search_on(gap)
            self._polish()
            if self.plan is not before and self.plan.states.size <= _LARGE and self._is_wide():
                self._tighten_bound()

    def _tighten_bound(self) -> None:
        """Find the bound with the plant linearised at the best plan, and keep it if it is the lowest."""
        self.relax(finely=self._is_wide() and not self._problem.flexible)
        if not self.clock.stop:
            self._bound = min(self._bound, self.relaxation.bound())
            self._refuted()
            self._note()

    def _local(self) -> LocalSearch:
        def incumbent() -> Operated:
            assert self.plan
            return self.plan

        return LocalSearch(self._problem, self._heuristic, self.relaxation, incumbent, self.clock)

    def _search_on(self, gap: float) -> None:
        """Change the best plan by a few decokes, and use slower means while the gap is wide."""
        assert self.plan
        local, flexible, large = self._local(), self._problem.flexible, self.plan.states.size > _LARGE
        if flexible or (self._is_wide() and not large):
            self._improve(local.annealings(1 if large else 4), math.inf if flexible else 1, gap)
        if not flexible or self.plan.states.size <= _SMALL:  # prices hold poorly across a change of feed
            self._search_at_prices(local, gap)
        for changes, patience in ((local.standby_changes, 1), (local.moves, 3)):
            if self._is_wide() and not (flexible and large):  # there, the annealing has made these moves
                self._improve(changes(), patience, gap)

    def _search_at_prices(self, local: LocalSearch, gap: float) -> None:
        """Let the MILP propose schedules near the best plan, and near the relaxation if the gap is wide."""
        if self._left > 0:  # or the plan is already as good as the grid can tell
            self._improve(local.near_plan(), 1, gap)
        before = self.plan
        if before and self._is_wide():
            self._improve(self._heuristic.near_relaxation(self.relaxation, before, self.clock), 0.5, gap)
        if self.plan is not before:
            self._improve(local.near_plan(), 1, gap)

    def _round(self) -> None:
        """Try the relaxation's schedule. With a choice of feeds, try a few until one keeps the limits."""
        assert self.plan
        heuristic, relaxation, clock = self._heuristic, self.relaxation, self.clock
        proposals: Iterable[Timetable]
        easy = self.plan.states.size > _LARGE and not self._is_wide()
        if self._problem.flexible:
            proposals = islice(heuristic.annealed(relaxation, self.plan, clock), _PRICED_TRIES)
        elif easy and (rotation := heuristic.rotation_near(relaxation, clock)):
            proposals = [rotation]
        else:
            proposals = islice(heuristic.near_relaxation(relaxation, self.plan, clock), 1)
        for timetable in proposals:
            if (tried := self._try(timetable, self._heuristic)) and not tried.slacks:
                return

    def _is_wide(self) -> bool:
        """Return whether the gap is worth slower means than moves near the best plan."""
        return bool(self._left > _PATIENCE[0][0] * self._turnover)

    @property
    def _left(self) -> float:
        """What a better plan might gain. A small plant can afford to search for the allowances too."""
        assert self.plan
        whole = math.isfinite(self._bound) and self.plan.states.size <= _LARGE
        return (self._bound if whole else self.relaxation.value) - self.plan.objective

    def relax(self, finely: bool = False) -> None:
        """Linearise the plant at the best plan, and generate columns until the bound settles.

        `finely` goes on for longer, and on a short horizon gives every day prices of its own.
        """
        relaxation = self.relaxation
        if not self.clock.stop:
            relaxation.linearise(self.best, finely and len(self._problem.steps) <= _DAILY_PRICES)
        small = len(self._problem.furnaces) * len(self._problem.steps) <= _LARGE
        for _ in range(_MOST_ROUNDS * (3 if finely and small else 1)):
            if self.clock.stop or self._runs_away:
                return
            relaxation.improve(self.clock)
            self._note()
            above = relaxation.value - self.best.objective if self.best else math.inf
            left = np.clip(above / self._turnover, *_SETTLING_GAPS)
            if relaxation.promise <= _SETTLED[finely] * left * self._turnover:
                return

    def _improve(self, schedules: Iterator[Timetable], patience: float, gap: float = 0.0) -> None:
        """Try the heuristic's schedules until `patience` times the usual number in a row bring no headway."""
        assert self.plan
        mark, idle = self.plan.objective, 0
        patience *= 3 if self.plan.states.size <= _SMALL else 1
        for timetable in () if self.clock.stop or self._closed(gap) else schedules:
            self._try(timetable, self._heuristic)
            idle, left = idle + 1, self._left
            if self.plan.objective - mark > _HEADWAY * abs(left):
                mark, idle = self.plan.objective, 0
            most = patience * next(tries for width, tries in _PATIENCE if left <= width * self._turnover)
            if idle >= most or self.clock.stop or self._closed(gap):
                return

    def bound_alone(self) -> float:
        """Return the bound alone: -inf if the plant has no plan, and inf if none is found."""
        stuck = not all(graph.has_a_path for graph in self._heuristic.graphs)
        if stuck or not self._first_plan(self._heuristic):
            return -math.inf
        if not self.plan:
            return math.inf
        self.relax()
        self._round()
        self.relax()
        return self.relaxation.bound()

    def rival(self, given: Schedule) -> Found:
        """Return the best plan found with these decokes, and search only if there is none yet."""
        plan = self._best_of(given) or self._best_with(given)
        status: Status = "search closed" if self._settles(given) else "heuristic stop"
        if not plan:
            tried = (each for each in self._tries.values() if each and self._keeps(each.states, given))
            nearest = max(tried, key=_rank, default=None)
            shortfall = Shortfall(nearest.slacks if nearest else {}, False)
            return Found(self.clock.stop or status, SOLVER, shortfall=shortfall, state=self)
        return Found(status, SOLVER, plan.objective * KILO, load=partial(self.nlp.load, plan), state=self)

    def try_like(self, start: Timetable, given: Schedule, rules: Problem) -> None:
        """Try states like a plan's, with these decokes and under the decoke rules of `rules`."""
        heuristic = self._heuristic_with(given, rules)
        for timetable in heuristic.like(start, given, self.relaxation.prices, self.clock):
            tried = self._try(timetable, heuristic)
            loss = self.plan.objective - tried.objective if self.plan and tried else math.inf
            if tried and not tried.slacks and loss < _SMALL_LOSS * self._money:
                return

    def _best_with(self, given: Schedule) -> Operated | None:
        """Try a few schedules with these decokes, at the best prices so far, and return the best plan."""
        heuristic = self._heuristic_with({**self._fixed, **given})
        if all(graph.has_a_path for graph in heuristic.graphs):
            for timetable in heuristic.few_schedules(self.relaxation, self.clock):
                self._try(timetable, heuristic)
        return self._best_of(given)

    def _best_of(self, given: Schedule) -> Operated | None:
        plans = (each for each in self._tries.values() if each and not each.slacks)
        return max(
            (p for p in plans if self._keeps(p.states, given)), key=lambda p: p.objective, default=None
        )

    def _settles(self, given: Schedule) -> bool:
        """Return whether these decokes leave only the operation to decide."""
        problem = self._problem
        return len(given) == len(problem.furnaces) and not (problem.has_standby or problem.flexible)

    def _keeps(self, states: StateTable, given: Schedule) -> bool:
        return given.items() <= schedule_of(self._problem, states).items()

    def _try(self, timetable: Timetable, heuristic: PrimalHeuristic) -> Operated | None:
        """Solve the NLP of a timetable, and keep it if it is the best so far."""
        key, clashes = timetable.key, heuristic.clashes(timetable)
        if key in self._tries or self.clock.stop or (clashes and self.plan):
            return self._tries.get(key)
        if not heuristic.admits(timetable):  # the NLP would not notice
            return None
        tried = self.nlp.solve(timetable.states, self.clock, self.plan, timetable.feeds)
        if tried and not tried.slacks and self.nlp.program.size < _TINY:
            tried = self.nlp.improved(tried, self.clock)
        self._tries[key] = tried = tried and replace(tried, slacks=tried.slacks | clashes)
        if tried is None:
            return None
        heuristic.learn(tried)
        if self._keeps(tried.states, self._fixed) and (not self.best or _rank(tried) > _rank(self.best)):
            self.best = tried
            self._learn_coking(tried)
            self._refuted()
            self._note()
        return tried

    def _learn_coking(self, plan: Operated) -> None:
        """Tell each pricing problem how fast its furnace cokes in this plan."""
        laid = np.diff(self.nlp.level("coke", plan.solution.x))
        laid /= by_mode(self._problem, plan.feeds, lambda mode: mode.pace)
        for pricing, own, runs in zip(self._pricing, laid, plan.states == RUN, strict=True):
            if runs.any():
                pricing.usual_laid = float(own[runs].mean())

    def _polish(self) -> None:
        """Try other starts of the best plan's NLP."""
        if self.plan and (better := self.nlp.improved(self.plan, self.clock)).objective > self.plan.objective:
            self._tries[better.timetable.key] = self.best = better
            self._refuted()

    def _refuted(self) -> None:
        """Give up the bound, and say so, if the plan beats it."""
        if self.plan and self.plan.objective > self._bound:
            self._warnings.append(
                f"A plan earned {(self.plan.objective - self._bound) * KILO:,.0f} $ more than the search's "
                "bound, which was therefore wrong. So no bound is given."
            )
            self._bound = math.inf

    def _closed(self, gap: float) -> bool:
        return bool(self.plan and self._bound - self.plan.objective <= gap * abs(self.plan.objective))

    def _note(self, last: bool = False) -> tuple[float | None, float | None]:
        profit = self.plan.objective * KILO if self.plan else None
        bound = float(self._bound) * KILO if math.isfinite(self._bound) else None
        self.clock.note(profit, bound, len(self._tries), last=last)
        return profit, bound


def _rank(tried: Operated) -> tuple[float, bool, float]:
    """Rank by the fewest missing crews, then by having no slack at all, and then by profit."""
    slots = sum(
        amount for at, amount in tried.slacks.items() if at.limit in ("crew_limit", "drum", "handover")
    )
    return -slots, not tried.slacks, tried.objective
