"""The cyclic policy as disjunctions: in each week a furnace is in its first, second or third cycle."""

from typing import NamedTuple

from pyomo.core import ConcreteModel, Constraint, Expression, RangeSet, Var
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules.cyclic import END_ALLOWANCE
from gdp_furnaces.problem.units import ROUGHNESS_SCALE, Term


class Roughness(NamedTuple):
    """The paper's constants of roughness, in the model's unit."""

    start: float  # C1
    clean: float  # C1clean
    rate: float  # C2


def scaled_roughness(furnace: ResolvedFurnace) -> Roughness:
    given = (furnace.week_0[0], furnace.mode.clean_roughness, furnace.mode.coking_rate)
    return Roughness(*(number * ROUGHNESS_SCALE for number in given))


def add_cycles(m: ConcreteModel, problem: Problem) -> None:
    last = problem.horizon.weeks
    m.cycles = RangeSet(3)
    m.first_cleanup = Var(m.furnaces, bounds=(1, last - 1), initialize=max(last / 3, 1), doc="TP1")
    m.second_cleanup = Var(m.furnaces, bounds=(2, last), initialize=max(2 * last / 3, 2), doc="TP2")

    @m.Disjunct(m.cycles, m.furnaces, m.weeks)
    def cycle(state: Disjunct, number: int, name: str, week: int) -> None:
        furnace = problem.furnace(name)
        start, clean, rate = scaled_roughness(furnace)
        decokes = (m.first_cleanup[name], m.second_cleanup[name])
        if number == 1:
            roughness, age = start + rate * week, furnace.week_0[1] + week
        else:
            age = week - decokes[number - 2] - 1
            roughness = clean + rate * age
            state.begun = Constraint(
                expr=decokes[number - 2] <= week - 1, doc="Eqs. 3, 13: the cycle begins after a decoke"
            )
        if number < 3:
            state.not_ended = Constraint(expr=week <= decokes[number - 1], doc="Eqs. 1, 6: and ends with one")
        state.roughness_growth = Constraint(expr=m.roughness[name, week] == roughness, doc="Eqs. 15-20")
        state.heat_clock = Constraint(expr=m.age[name, week] == age, doc="Eqs. 33-38")

    m.which_cycle = Disjunction(
        m.furnaces, m.weeks, rule=lambda m, *at: [m.cycle[number, *at] for number in m.cycles], doc="Eq. 14"
    )
    _add_cycle_order(m, last)

    def first_peak(name: str) -> Term:
        start, _, rate = scaled_roughness(problem.furnace(name))
        return start + rate * m.first_cleanup[name]

    @m.Constraint(m.furnaces, doc="Eqs. 21-22: both decokes come at the same roughness")
    def equal_peaks(m: ConcreteModel, name: str) -> Term:
        _, clean, rate = scaled_roughness(problem.furnace(name))
        second_peak = clean + rate * (m.second_cleanup[name] - m.first_cleanup[name] - 1)
        tolerance = problem.peak_tolerance * ROUGHNESS_SCALE
        return (-tolerance, first_peak(name) - second_peak, tolerance)

    @m.Constraint(m.furnaces, doc="Eq. 24: the horizon ends no rougher than that (eq. 23 holds by itself)")
    def end_below_peak(m: ConcreteModel, name: str) -> Term:
        return m.roughness[name, last] <= first_peak(name) + END_ALLOWANCE * ROUGHNESS_SCALE


def _add_cycle_order(m: ConcreteModel, last: int) -> None:
    """Add the logic that ties the weeks together. Big-M and hull both get it."""

    def within(number: int, name: str, week: int) -> Term:
        return m.cycle[number, name, week].binary_indicator_var if week <= last else int(number == 3)

    def ends(number: int, name: str, week: int) -> Term:
        """Return 1 if the first or the second cycle ends with this week."""
        if number == 1:
            return within(1, name, week) - within(1, name, week + 1)
        return within(3, name, week + 1) - within(3, name, week)

    @m.Constraint(m.furnaces, doc="Eq. 26: the horizon opens in the first cycle")
    def opens_in_first_cycle(m: ConcreteModel, name: str) -> Term:
        return within(1, name, 1) == 1

    @m.Constraint([1, 2], m.furnaces, m.weeks, doc="Eqs. 26-27: a cycle that has ended does not come back")
    def cycles_in_order(m: ConcreteModel, number: int, name: str, week: int) -> Term:
        return ends(number, name, week) >= 0 if week < last else Constraint.Skip

    @m.Constraint(m.furnaces, m.weeks, doc="Eq. 28: the second cycle is not skipped")
    def no_cycle_skipped(m: ConcreteModel, name: str, week: int) -> Term:
        return within(1, name, week) + within(3, name, week + 1) <= 1

    @m.Constraint([1, 2], m.furnaces, doc="Eq. 25: the week of each decoke")
    def cleanup_week(m: ConcreteModel, number: int, name: str) -> Term:
        decoke = m.first_cleanup if number == 1 else m.second_cleanup
        return decoke[name] == sum(week * ends(number, name, week) for week in m.weeks)

    @m.Constraint(m.furnaces, m.weeks, doc="Eqs. 30-32: a cycle ends with a decoke")
    def cleanup_ends_cycle(m: ConcreteModel, name: str, week: int) -> Term:
        return m.cleanup_starts[name, week] == ends(1, name, week) + ends(2, name, week)

    m.cleaning = Expression(m.furnaces, m.weeks, rule=lambda m, *at: m.cleanup_starts[at])
