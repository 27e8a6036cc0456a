"""The free policy as disjunctions: each step's state leads to the next, and any step may be a decoke."""

from collections import defaultdict

from pyomo.core import ConcreteModel, Constraint, Expression, Set, Var
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.model.gdp.feeds import decoke_starts
from gdp_furnaces.model.plant.coils import furnace_var
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import CLEAN, ResolvedFurnace
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Range, Term


def add_runs(m: ConcreteModel, problem: Problem) -> None:
    end = problem.steps.stop  # the state that is handed over

    def most_run(name: str, step: int) -> Range:
        return 0, problem.furnace(name).opening.steps_run + step - 1

    m.weeks_run = furnace_var(m, most_run, range(1, end + 1))
    m.today = Constraint(
        m.furnaces, ["roughness", "age", "weeks_run"], doc="The state that the first step opens with"
    )
    for furnace in problem.furnaces:
        name, opening = furnace.name, furnace.opening
        roughness = furnace.mode.roughness(opening.coke) * ROUGHNESS_SCALE
        m.today[name, "roughness"] = m.roughness[name, 1] == roughness
        m.today[name, "age"] = m.age[name, 1] == opening.age
        m.today[name, "weeks_run"] = m.weeks_run[name, 1] == opening.steps_run

    @m.Expression(m.furnaces)
    def closing_coke(m: ConcreteModel, name: str) -> Term:
        return problem.furnace(name).mode.coke(m.roughness[name, end] / ROUGHNESS_SCALE)

    _add_laws(m, problem)
    _add_coking(m, problem)
    _add_starts(m, problem)
    _add_handover(m, problem)


def _add_laws(m: ConcreteModel, problem: Problem) -> None:
    """Add what each state of `run_or_shutdown` does to the coil. The coking law is in no disjunct."""

    def coke_var(furnaces: list[ResolvedFurnace]) -> Var:
        at = Set(dimen=2, initialize=[(furnace.name, step) for furnace in furnaces for step in m.steps])
        return Var(at, bounds=lambda m, name, _: (0, problem.furnace(name).mode.most_laid * 1.001))

    m.coke_laid = coke_var([f for f in problem.furnaces if f.stands_by or not f.mode.steady])
    m.coke_if_running = coke_var([f for f in problem.furnaces if not f.mode.steady])
    m.steps_added = Var(m.standby.index_set(), bounds=(0, 1), initialize=1)
    m.coking_law = Constraint(m.coke_if_running.index_set(), doc="Coking follows conversion and load")
    for at in m.furnaces * m.steps:
        furnace, run = problem.furnace(at[0]), m.run[at]
        mode = furnace.mode
        idle = [state[at] for state in (m.shutdown, m.standby) if at in state]
        load = mode.relative(m.load_if_running[at])
        pace = furnace.coking_pace(at[1]) * (m.feed_pace[at] if furnace.flexible and at in m.feed_pace else 1)
        laid = mode.coke_laid(load, m.conversion[at], pace)
        if not mode.steady:
            m.coking_law[at] = m.coke_if_running[at] == laid
            laid = m.coke_if_running[at]
            laid.value = min(mode.step_weeks, mode.most_laid)
        if at in m.coke_laid:
            m.coke_laid[at] = mode.least_laid
            run.lays_coke = Constraint(expr=m.coke_laid[at] == laid)
            for state in idle:
                state.no_coke = Constraint(expr=m.coke_laid[at] == 0)
        if furnace.stands_by:
            for state in (run, *idle):
                state.counted = Constraint(expr=m.steps_added[at] == int(state is run))
        if mode.tmt:
            coke = mode.coke(m.roughness[at] / ROUGHNESS_SCALE)
            run.tmt_limit = Constraint(expr=mode.over_tmt_limit(coke, load, m.conversion[at]) <= 0)


def _add_coking(m: ConcreteModel, problem: Problem) -> None:
    """Add the disjunction that carries the coil from one step to the next."""

    def leave_clean(state: Disjunct, name: str, step: int) -> None:
        then = name, step + 1
        clean = problem.furnace(name).mode.clean_roughness * ROUGHNESS_SCALE
        state.left_clean = Constraint(expr=m.roughness[then] == clean)
        state.age_restarts = Constraint(expr=m.age[then] == 0)
        state.count_restarts = Constraint(expr=m.weeks_run[then] == 0)

    @m.Disjunct(m.furnaces, m.steps)
    def in_service(state: Disjunct, name: str, step: int) -> None:
        furnace, now, then = problem.furnace(name), (name, step), (name, step + 1)
        if step in furnace.commitments.retubes:
            leave_clean(state, name, step)
            return
        mode, runs = furnace.mode, int(step not in furnace.commitments.outages)
        laid = m.coke_laid[now] if now in m.coke_laid else runs * mode.least_laid
        rate = mode.coking_rate * ROUGHNESS_SCALE
        state.cokes = Constraint(expr=m.roughness[then] == m.roughness[now] + rate * laid)
        state.ages = Constraint(expr=m.age[then] == m.age[now] + laid)
        added = m.steps_added[now] if furnace.stands_by else runs
        state.counts = Constraint(expr=m.weeks_run[then] == m.weeks_run[now] + added)
        running = m.run[now] if furnace.stands_by else state  # a furnace may wait on standby past its limits
        if runs:
            running.roughness_limit = Constraint(
                expr=m.roughness[now] <= mode.max_roughness * ROUGHNESS_SCALE
            )
        if runs and furnace.longest_run is not None:
            running.longest_run = Constraint(expr=m.weeks_run[then] <= furnace.longest_run)

    m.under_cleanup = Disjunct(m.furnaces, m.steps, rule=leave_clean)
    m.service_or_cleanup = Disjunction(
        m.furnaces, m.steps, rule=lambda m, *at: [m.in_service[at], m.under_cleanup[at]]
    )
    m.cleaning = Expression(m.furnaces, m.steps, rule=lambda m, *at: m.under_cleanup[at].binary_indicator_var)


def _add_starts(m: ConcreteModel, problem: Problem) -> None:
    """Add the logic of when a decoke starts and how long it lasts."""

    covering = defaultdict(list)
    for furnace in problem.furnaces:
        for own, start, starts in decoke_starts(m, furnace):
            for step in range(start, start + own.decoke_length(start)):
                covering[furnace.name, step].append(starts)

    @m.Constraint(m.furnaces, m.steps, doc="A decoke lasts its length. This also keeps the starts whole")
    def cleanup_length(m: ConcreteModel, name: str, step: int) -> Term:
        under_way = int(step <= problem.furnace(name).decoke_steps_left)
        return m.cleaning[name, step] == under_way + sum(covering[name, step])

    @m.Constraint(m.furnaces, m.steps, doc="A decoke starts only after the shortest run")
    def shortest_run(m: ConcreteModel, name: str, step: int) -> Term:
        return m.weeks_run[name, step] >= problem.furnace(name).shortest_run * m.cleanup_starts[name, step]

    @m.Constraint(
        m.furnaces, m.steps, doc="Logic that tightens both reformulations: no run outlasts a full one"
    )
    def cleanup_falls_due(m: ConcreteModel, name: str, step: int) -> Term:
        furnace = problem.furnace(name)
        lasts = furnace.steps_left(furnace.opening if step == 1 else CLEAN)
        on_feed = [later for later in problem.steps[step - 1 :] if later not in furnace.commitments.outages]
        if furnace.stands_by or len(on_feed) <= lasts:
            return Constraint.Skip
        span = range(step, on_feed[lasts] + 1)
        if not furnace.commitments.retubes.isdisjoint(span):
            return Constraint.Skip
        return sum(m.cleaning[name, later] for later in span) >= 1


def _add_handover(m: ConcreteModel, problem: Problem) -> None:
    """Add the disjunction of whether a furnace lasts some weeks past the horizon, or may fall due."""
    limits = problem.handover

    @m.Disjunct(m.furnaces, list(limits))
    def lasts(state: Disjunct, name: str, weeks: int) -> None:
        furnace, end = problem.furnace(name), (name, problem.steps.stop)
        room = furnace.mode.max_roughness - furnace.mode.coking_rate * (weeks - 1)
        state.roughness_limit = Constraint(expr=m.roughness[end] <= room * ROUGHNESS_SCALE)
        if furnace.longest_run is not None:
            state.longest_run = Constraint(expr=m.weeks_run[end] + weeks <= furnace.longest_run)

    m.due = Disjunct(m.furnaces, list(limits), doc="May need a decoke that soon after the horizon")
    m.lasts_or_due = Disjunction(m.furnaces, list(limits), rule=lambda m, *at: [m.lasts[at], m.due[at]])

    @m.Constraint(list(limits), doc="Decokes fall due after the horizon no faster than the handover pace")
    def handover(m: ConcreteModel, weeks: int) -> Term:
        return sum(m.due[name, weeks].binary_indicator_var for name in m.furnaces) <= limits[weeks]
