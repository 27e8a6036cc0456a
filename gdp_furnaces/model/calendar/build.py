"""The `calendar` formulation: the convex hull of each furnace's own schedules.

A furnace's weekly disjunctions, intersected, leave one disjunction over its admissible schedules (cyclic
policy) or one path through runs (free policy). Each disjunct fixes the furnace's weeks to numbers, so the
hull is the weighted sum of those numbers. `choice.py` states both forms.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from pyomo.core import ConcreteModel, Constraint, Expression, Reference, Var, quicksum

from gdp_furnaces.model.calendar.choice import DisjunctiveChoice, HullChoice
from gdp_furnaces.model.calendar.mixed_coils import Option, add_mixed_coils
from gdp_furnaces.model.plant.assembly import close_plant, open_plant
from gdp_furnaces.model.plant.bounds import FurnaceBounds, plant_bounds
from gdp_furnaces.model.plant.coils import add_charge_split
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.problem.schedules.stretches import Stretch
from gdp_furnaces.problem.units import Term


def workable_stretches(problem: Problem, furnace: ResolvedFurnace, fixed: Schedule) -> list[Stretch]:
    """Return a furnace's stretches, less those that would break the inlet pressure limit at any load."""
    options = rules.stretches(problem, furnace, fixed)
    limit = furnace.mode.max_inlet_bar
    if limit is None or not options:
        return options
    bounds = FurnaceBounds(problem, furnace, plant_bounds(problem))

    @cache
    def workable(roughness: float) -> bool:
        return min(bounds.inlet_pressures(furnace.mode.friction(roughness))) <= limit

    kept = [s for s in options if all(workable(w.roughness) for w in s.steps if w.state == "run")]
    return rules.connected(kept, problem.steps[-1])


def build_calendar(problem: Problem, fixed: Schedule, disjunctive: bool = False) -> ConcreteModel:
    """Return the model, in which `m.chosen[i]` selects `m.stretches[i]`. Each furnace must have a stretch.

    With `disjunctive`, a cyclic problem has Pyomo.GDP disjunctions in place of `m.chosen`.
    """
    m, bounds = open_plant(problem)
    m.stretches = [s for furnace in problem.furnaces for s in workable_stretches(problem, furnace, fixed)]
    disjunctive = disjunctive and problem.cyclic
    choice = DisjunctiveChoice(m) if disjunctive else HullChoice(m)
    options: dict[tuple[str, int], list[Option]] = defaultdict(list)
    for stretch, chosen in zip(m.stretches, choice.chosen, strict=True):
        for week in stretch.steps:
            options[stretch.furnace, week.step].append(Option(week, week.step in stretch.decokes, chosen))
    if not disjunctive:
        _add_paths(m, problem)
        _add_counts(m, options)
    add_mixed_coils(m, problem, bounds, options, choice)

    def decided(name: str, number: Callable[[Option], float]) -> dict[tuple[str, int], Term]:
        return {
            at: choice.quantity(name, at, ((number(each), each.chosen) for each in states))
            for at, states in options.items()
        }

    starts = decided("decoke", lambda each: float(each.starts_decoke))
    if disjunctive:  # a cyclic decoke lasts one week
        m.cleanup_starts, m.cleaning = Reference(starts), Reference(starts)
    else:
        cleaning = decided("cleaning", lambda each: float(each.week.state == "cleanup"))
        m.cleanup_starts = Expression(m.furnaces, m.weeks, initialize=starts)
        m.cleaning = Expression(m.furnaces, m.weeks, initialize=cleaning)
    ages = decided("age", lambda each: each.week.age * (each.week.state == "run"))

    @m.Expression(m.furnaces, m.weeks, doc="Eqs. 33-38")
    def heat(m: ConcreteModel, name: str, week: int) -> Term:
        at = name, week
        return problem.furnace(name).mode.heat_load(m.running[at], ages[at], m.feed[at])

    add_charge_split(m, problem)
    close_plant(m, problem)
    return m


def _add_paths(m: ConcreteModel, problem: Problem) -> None:
    leaving: dict[tuple[str, int], list[Term]] = defaultdict(list)
    arriving: dict[tuple[str, int], list[Term]] = defaultdict(list)
    for stretch, chosen in zip(m.stretches, m.chosen.values(), strict=True):
        leaving[stretch.furnace, stretch.first_step].append(chosen)
        arriving[stretch.furnace, stretch.last_step + 1].append(chosen)

    @m.Constraint(list(leaving), doc="One stretch starts in week 1, and one wherever another ends")
    def unbroken_path(m: ConcreteModel, name: str, week: int) -> Term:
        return quicksum(leaving[name, week]) == (1 if week == 1 else quicksum(arriving[name, week]))

    limits = problem.handover

    @m.Constraint(list(limits), doc="Decokes fall due after the horizon no faster than the handover pace")
    def handover(m: ConcreteModel, within: int) -> Term:
        due = [
            m.chosen[i]
            for i, s in enumerate(m.stretches)
            if s.weeks_left is not None and s.weeks_left < within
        ]
        return quicksum(due) <= limits[within] if due else Constraint.Skip


def _add_counts(m: ConcreteModel, options: dict[tuple[str, int], list[Option]]) -> None:
    """Add the counts that the search branches on: the tanks feel how many furnaces are down, not which."""
    m.furnaces_down = Var(m.weeks, initialize=0)
    m.weeks_lost = Var(m.weeks, initialize=0, doc="Furnace-weeks down so far")

    @m.Constraint(m.weeks)
    def count_down(m: ConcreteModel, week: int) -> Term:
        down = [
            each.chosen for name in m.furnaces for each in options[name, week] if each.week.state != "run"
        ]
        return m.furnaces_down[week] == quicksum(down)

    @m.Constraint(m.weeks)
    def count_lost(m: ConcreteModel, week: int) -> Term:
        return m.weeks_lost[week] == (m.weeks_lost[week - 1] if week > 1 else 0) + m.furnaces_down[week]
