"""The Pyomo.GDP model: each furnace's state, step by step, as disjunctions.

This file has the disjunction that both policies share: a furnace runs, stands by or is shut down. The
disjuncts are linear, and none is nested.
"""

from functools import partial

from pyomo.core import ConcreteModel, Constraint, Expression, Var
from pyomo.gdp import Disjunct

from gdp_furnaces.model.gdp.cyclic import add_cycles
from gdp_furnaces.model.gdp.feeds import add_feed_choice, add_feed_logic, loads_by_feed
from gdp_furnaces.model.gdp.free import add_runs
from gdp_furnaces.model.gdp.plant_rules import add_plant_rules
from gdp_furnaces.model.plant.assembly import add_commitments, close_plant, open_plant
from gdp_furnaces.model.plant.coils import add_correlations, add_running_state, furnace_var, running_heat
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Term


def build_gdp(problem: Problem, fixed: Schedule) -> ConcreteModel:
    m, bounds = open_plant(problem)
    # The free policy also has the state that is handed over after the last step.
    states = problem.steps if problem.cyclic else range(1, problem.steps.stop + 1)
    m.roughness = furnace_var(m, lambda name, step: bounds[name].roughness(step), states)
    m.age = furnace_var(m, lambda name, step: bounds[name].age(step), states)
    m.feed = furnace_var(m, lambda name, step: (0, bounds[name].load[1]))
    m.heat = furnace_var(m, lambda name, step: bounds[name].heat(step))
    m.cleanup_starts = Var(m.furnaces, m.steps, bounds=(0, 1), initialize=0)
    add_running_state(m, bounds)
    if problem.has_feeds:
        add_feed_choice(m, problem)
    _add_run_or_shutdown(m, problem)
    if problem.cyclic:
        add_cycles(m, problem)
    else:
        add_runs(m, problem)

    @m.Constraint(m.furnaces, m.steps, doc="Eqs. 30-32: a furnace is shut down for a decoke, or an outage")
    def shutdown_logic(m: ConcreteModel, name: str, step: int) -> Term:
        outage = step in problem.furnace(name).commitments.outages
        return m.shutdown[name, step].binary_indicator_var == (1 if outage else m.cleaning[name, step])

    @m.Expression(m.furnaces, m.steps, doc="The coke's factor on the pressure drop, in f1")
    def friction(m: ConcreteModel, name: str, step: int) -> Term:
        return problem.furnace(name).mode.friction(m.roughness[name, step] / ROUGHNESS_SCALE)

    add_commitments(m, problem, fixed)
    if problem.has_feeds:
        add_feed_logic(m, problem)
    add_correlations(m, problem, partial(loads_by_feed, m))
    close_plant(m, problem)
    add_plant_rules(m, problem)
    return m


def _add_run_or_shutdown(m: ConcreteModel, problem: Problem) -> None:
    @m.Disjunct(m.furnaces, m.steps)
    def run(state: Disjunct, name: str, step: int) -> None:
        at, furnace = (name, step), problem.furnace(name)
        mode, loads = furnace.mode, loads_by_feed(m, furnace, step)
        state.takes_load = Constraint(expr=m.feed[at] == m.load_if_running[at], doc="Eqs. 40-41")
        state.least_load = Constraint(expr=m.feed[at] >= mode.load[0], doc="Eq. 41")
        state.heat_load = Constraint(
            expr=m.heat[at] == running_heat(furnace, 1, m.age[at], loads), doc="Eqs. 33-38"
        )
        if mode.max_inlet_bar is not None:
            state.pressure_limit = Constraint(expr=m.inlet_pressure[at] <= mode.max_inlet_bar)

    @m.Disjunct(m.furnaces, m.steps)
    def shutdown(state: Disjunct, name: str, step: int) -> None:
        at = name, step
        state.no_feed = Constraint(expr=m.feed[at] == 0, doc="Eqs. 40-41, and so 45-46")
        state.no_heat = Constraint(expr=m.heat[at] == 0, doc="Eqs. 33-38")

    @m.Disjunct([furnace.name for furnace in problem.furnaces if furnace.stands_by], m.steps)
    def standby(state: Disjunct, name: str, step: int) -> None:
        at = name, step
        state.no_feed = Constraint(expr=m.feed[at] == 0)
        state.standby_heat = Constraint(expr=m.heat[at] == problem.furnace(name).standby_heat)

    @m.Disjunction(m.furnaces, m.steps)
    def run_or_shutdown(m: ConcreteModel, *at: Term) -> list[Disjunct]:
        return [state[at] for state in (m.run, m.shutdown, m.standby) if at in state]

    m.running = Expression(m.furnaces, m.steps, rule=lambda m, *at: m.run[at].binary_indicator_var)
    m.standing_by = Expression(
        m.furnaces, m.steps, rule=lambda m, *at: m.standby[at].binary_indicator_var if at in m.standby else 0
    )
