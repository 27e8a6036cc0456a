"""The operating rules, the decoke rules and the staggered handover, for the disjunctive formulations."""

from collections import defaultdict

from pyomo.core import ConcreteModel, Constraint, ConstraintList
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.model.gdp.feeds import decoke_starts
from gdp_furnaces.problem import Problem, stagger
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.units import Term


def add_plant_rules(m: ConcreteModel, problem: Problem) -> None:
    for furnace in problem.furnaces:
        _add_ramps(m, problem, furnace)
        for step, most in furnace.commitments.derates.items():
            m.run[furnace.name, step].derate = Constraint(expr=m.feed[furnace.name, step] <= most)
    _add_decoke_rules(m, problem)
    if problem.stagger_cost:
        _add_stagger(m, problem)


def _add_ramps(m: ConcreteModel, problem: Problem, furnace: ResolvedFurnace) -> None:
    """Add to each state of `run_or_shutdown` what it allows on the next day.

    A running day limits the step of the next day's operating point. That binds nothing if the furnace is
    then off feed, since its operating point is free on such a day.
    """
    name, ramps = furnace.name, furnace.ramps
    if not ramps.limited:
        return
    loads, conversions = furnace.opening_ranges()
    m.run[name, 1].from_yesterday = rows = ConstraintList()
    for level, (low, high) in ((m.load_if_running[name, 1], loads), (m.conversion[name, 1], conversions)):
        rows.add(level >= low)
        rows.add(level <= high)
    for step in problem.steps[:-1]:
        now, then = (name, step), (name, step + 1)
        m.run[now].step_limits = rows = ConstraintList()
        for level, most in ((m.load_if_running, ramps.load_step), (m.conversion, ramps.conversion_step)):
            if most is not None:
                rows.add(level[then] - level[now] <= most)
                rows.add(level[now] - level[then] <= most)
        if ramps.first_load is not None:
            for idle in (state[now] for state in (m.shutdown, m.standby) if now in state):
                idle.first_day_load = Constraint(expr=m.feed[then] <= ramps.first_load)


def _add_decoke_rules(m: ConcreteModel, problem: Problem) -> None:
    barred = defaultdict(list)
    for furnace in (f for f in problem.furnaces if f.commitments.barred or f.commitments.retubes):
        for own, start, starts in decoke_starts(m, furnace):
            if not own.may_start(start):
                barred[furnace.name, start].append(starts)

    @m.Constraint(list(barred), doc="No decoke starts in a barred step, or overlaps a retube")
    def barred_start(m: ConcreteModel, name: str, step: int) -> Term:
        return sum(barred[name, step]) == 0

    holding = defaultdict(list)
    for number, drum in enumerate(problem.drums):
        for own, start, starts in (each for furnace in drum.furnaces for each in decoke_starts(m, furnace)):
            for step in drum.held(own, start):
                holding[number, step].append(starts)

    @m.Constraint(
        range(len(problem.drums)), m.steps, doc="A drum serves one decoke at a time, and then rests"
    )
    def drum_limit(m: ConcreteModel, number: int, step: int) -> Term:
        return sum(holding[number, step]) <= int(step >= problem.drums[number].first_free)


def _add_stagger(m: ConcreteModel, problem: Problem) -> None:
    """Add the disjunction of which mark a furnace's final wear is measured from."""
    marks = dict(enumerate(stagger.marks(problem).tolist(), start=1))

    def excess(name: str, mark: float) -> Term:
        return m.closing_coke[name] / problem.furnace(name).mode.run_weeks - m.excess_wear[name] <= mark

    if len(marks) == 1:
        m.wear_mark = Constraint(m.furnaces, rule=lambda m, name: excess(name, marks[1]))
        return

    @m.Disjunct(m.furnaces, list(marks))
    def ranked(state: Disjunct, name: str, rank: int) -> None:
        state.wear_mark = Constraint(expr=excess(name, marks[rank]))

    m.wear_rank = Disjunction(m.furnaces, rule=lambda m, name: [m.ranked[name, rank] for rank in marks])

    @m.Constraint(list(marks), doc="Each mark belongs to one furnace")
    def one_furnace_a_mark(m: ConcreteModel, rank: int) -> Term:
        return sum(m.ranked[name, rank].binary_indicator_var for name in m.furnaces) == 1
