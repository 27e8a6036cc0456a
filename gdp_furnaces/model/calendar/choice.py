"""A furnace's choice among its stretches, stated either as a disjunction or as that disjunction's hull.

Each stretch gives a quantity x, such as whether the furnace is down in a week, a known number a[s]:

    disjunction:  OR over s of [ Y[s], x = a[s] ]
    its hull:     x = sum_s v[s],  v[s] = a[s] y[s],  sum_s y[s] = 1

`gdp.hull` writes the second from the first. The searches leave out its copies v, and use x = sum_s a[s] y[s].
"""

from collections import defaultdict
from collections.abc import Iterable

from pyomo.core import Any, Binary, ConcreteModel, Constraint, Var, quicksum
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.problem.units import Term

FurnaceAndWeek = tuple[str, int]
Numbers = Iterable[tuple[float, Term]]  # a[s] with y[s]. A stretch that is left out has a[s] = 0


class HullChoice:
    """The hull with its copies substituted out. It takes any path of stretches, under either policy."""

    def __init__(self, m: ConcreteModel) -> None:
        m.chosen = Var(range(len(m.stretches)), domain=Binary, initialize=0)
        self.chosen = list(m.chosen.values())

    def quantity(self, name: str, at: FurnaceAndWeek, numbers: Numbers) -> Term:
        """Return the quantity that has these numbers under the stretches."""
        # The zero term keeps an empty sum an expression, so that rules can be stated on it.
        return quicksum([number * chosen for number, chosen in numbers if number] or [0 * self.chosen[0]])


class DisjunctiveChoice:
    """One disjunction for each furnace, over its admissible schedules. It covers the cyclic policy."""

    def __init__(self, m: ConcreteModel) -> None:
        self._m, self._of = m, defaultdict(list)
        m.follows = Disjunct(Any, doc="The furnace has its two decokes in these weeks")
        states = [m.follows[each.furnace, *each.decokes] for each in m.stretches]
        for stretch, state in zip(m.stretches, states, strict=True):
            state.fixes = Constraint(Any)
            self._of[stretch.furnace].append(state)
        m.which_schedule = Disjunction(m.furnaces, rule=lambda _, name: self._of[name])
        m.decided = Var(Any, dense=False, doc="The quantities that a furnace's schedule settles, by week")
        self.chosen = [state.binary_indicator_var for state in states]

    def quantity(self, name: str, at: FurnaceAndWeek, numbers: Numbers) -> Term:
        """Return a new variable, which each of the furnace's disjuncts fixes at its number."""
        given, states = {id(chosen): number for number, chosen in numbers}, self._of[at[0]]
        levels = [given.get(id(state.binary_indicator_var), 0.0) for state in states]
        variable = self._m.decided[name, *at]
        variable.bounds, variable.value = (min(levels), max(levels)), sum(levels) / len(levels)
        for state, level in zip(states, levels, strict=True):
            state.fixes[name, at[1]] = variable == level
        return variable


Choice = HullChoice | DisjunctiveChoice
