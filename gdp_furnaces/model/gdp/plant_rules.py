"""The operating rules, the decoke rules and the staggered handover, for the disjunctive formulations."""

from pyomo.core import ConcreteModel, Constraint, ConstraintList
from pyomo.gdp import Disjunct, Disjunction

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
    barred = [
        (furnace.name, step)
        for furnace in problem.furnaces
        if furnace.commitments.barred or furnace.commitments.retubes
        for step in problem.steps
        if not furnace.may_start(step)
    ]

    @m.Constraint(barred, doc="No decoke starts in a barred step, or overlaps a retube")
    def barred_start(m: ConcreteModel, name: str, step: int) -> Term:
        return m.cleanup_starts[name, step] == 0

    @m.Constraint(
        range(len(problem.drums)), m.steps, doc="A drum serves one decoke at a time, and then rests"
    )
    def drum_limit(m: ConcreteModel, number: int, step: int) -> Term:
        drum = problem.drums[number]
        holding = (
            m.cleanup_starts[furnace.name, start]
            for furnace in drum.furnaces
            for start in range(1, step + 1)
            if step in drum.held(furnace, start)
        )
        return sum(holding) <= int(step >= drum.first_free)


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
