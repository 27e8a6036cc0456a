"""The `calendar` formulation: the convex hull of each furnace's own schedules.

A furnace's weekly disjunctions, intersected, leave one disjunction over whole calendars (cyclic policy)
or one path through runs (free policy). Each disjunct fixes the furnace's weeks to numbers, so the hull
needs no copies of variables: it is the weighted sum of those numbers.
"""

from collections import defaultdict
from functools import cache
from statistics import fmean

from pyomo.core import Binary, ConcreteModel, Constraint, Expression, Var, quicksum

from gdp_furnaces.case import free, schedules
from gdp_furnaces.case.data import Case, Furnace, Schedule
from gdp_furnaces.case.timeline import FurnaceWeek, Stretch
from gdp_furnaces.model import correlations
from gdp_furnaces.model.bounds import FurnaceBounds, plant_bounds
from gdp_furnaces.model.coils import add_correlations, add_running_state
from gdp_furnaces.model.plant import close_plant, open_plant
from gdp_furnaces.model.units import Term


def workable_stretches(case: Case, furnace: Furnace, fixed: Schedule) -> list[Stretch]:
    """Less those that would break the inlet pressure limit at any load."""
    options = schedules.stretches(case, furnace, fixed)
    limit = furnace.max_inlet_bar
    if limit is None or not options:
        return options
    bounds = FurnaceBounds(case, furnace, plant_bounds(case))

    @cache
    def workable(roughness: float) -> bool:
        return min(bounds.inlet_pressures(correlations.friction(case, roughness))) <= limit

    kept = [s for s in options if all(workable(w.roughness) for w in s.weeks if w.state == "run")]
    return schedules.connected(kept, case.horizon)


def build_calendar(case: Case, fixed: Schedule) -> ConcreteModel:
    """Every furnace must have a workable stretch. `m.chosen[i]` selects `m.stretches[i]`."""
    m, bounds = open_plant(case)
    m.stretches = [s for furnace in case.furnaces for s in workable_stretches(case, furnace, fixed)]
    m.chosen = Var(range(len(m.stretches)), domain=Binary, initialize=0)
    _add_paths(m, case)
    _add_weeks(m, case)
    add_running_state(m, bounds)
    # The product keeps a part-time furnace's pressure at its running load. That is most of the tightness.
    m.feed = Expression(m.furnaces, m.weeks, rule=lambda m, *at: m.load_if_running[at] * m.running[at])

    @m.Expression(m.furnaces, m.weeks, doc="Eqs. 33-38")
    def heat(m: ConcreteModel, name: str, week: int) -> Term:
        at = name, week
        return correlations.heat_load(case.furnace(name), m.running[at], m.running_age[at], m.feed[at])

    @m.Constraint(m.furnaces, m.weeks, doc="The limit on coil inlet pressure, while the furnace runs")
    def pressure_limit(m: ConcreteModel, name: str, week: int) -> Term:
        limit, highest = case.furnace(name).max_inlet_bar, bounds[name].inlet[1]
        if limit is None or limit >= highest:
            return Constraint.Skip
        return m.inlet_pressure[name, week] <= highest - (highest - limit) * m.running[name, week]

    add_correlations(m, case)
    close_plant(m, case)
    return m


def _add_paths(m: ConcreteModel, case: Case) -> None:
    leaving: dict[tuple[str, int], list[Term]] = defaultdict(list)
    arriving: dict[tuple[str, int], list[Term]] = defaultdict(list)
    for stretch, chosen in zip(m.stretches, m.chosen.values(), strict=True):
        leaving[stretch.furnace, stretch.first_week].append(chosen)
        arriving[stretch.furnace, stretch.last_week + 1].append(chosen)

    @m.Constraint(list(leaving), doc="One stretch starts in week 1, and one wherever another ends")
    def unbroken_path(m: ConcreteModel, name: str, week: int) -> Term:
        return quicksum(leaving[name, week]) == (1 if week == 1 else quicksum(arriving[name, week]))

    limits = free.handover_limits(case) if case.settings.policy == "free" else {}

    @m.Constraint(list(limits), doc="Cleanups fall due after the horizon no faster than the handover pace")
    def handover(m: ConcreteModel, within: int) -> Term:
        due = [
            m.chosen[i]
            for i, s in enumerate(m.stretches)
            if s.weeks_left is not None and s.weeks_left < within
        ]
        return quicksum(due) <= limits[within] if due else Constraint.Skip


def _add_weeks(m: ConcreteModel, case: Case) -> None:
    """What the chosen stretches say of each week."""
    options: dict[tuple[str, int], list[tuple[FurnaceWeek, bool, Term]]] = defaultdict(list)
    for stretch, chosen in zip(m.stretches, m.chosen.values(), strict=True):
        for week in stretch.weeks:
            options[stretch.furnace, week.week].append((week, week.week in stretch.cleanups, chosen))

    def total(weights: list[tuple[float, Term]]) -> Term:
        # The zero term keeps an empty sum an expression, so that rules can be stated on it.
        return quicksum([float(weight) * chosen for weight, chosen in weights if weight] or [0 * m.chosen[0]])

    m.running = Var(m.furnaces, m.weeks, bounds=(-1, 2), initialize=1)  # 0 to 1 by its equation
    m.friction = Var(m.furnaces, m.weeks, initialize=1)
    m.running_share = Constraint(m.furnaces, m.weeks, doc="Eqs. 40-41: the furnace runs unless it is down")
    m.coil_friction = Constraint(m.furnaces, m.weeks, doc="Eqs. 15-20: roughness, as f1's friction factor")
    m.running_age = Expression(m.furnaces, m.weeks)
    m.cleaning = Expression(m.furnaces, m.weeks)
    m.cleanup_starts = Expression(m.furnaces, m.weeks)
    friction = cache(lambda roughness: correlations.friction(case, roughness))
    for at, states in options.items():
        running = [(week, chosen) for week, _, chosen in states if week.state == "run"]
        down = [(1.0, chosen) for week, _, chosen in states if week.state != "run"]
        m.running_share[at] = m.running[at] == (1 - total(down) if running else 0)
        # A stretch that has the furnace down counts as average, so that it sways no other's pressure.
        average = fmean(friction(week.roughness) for week, _ in running) if running else 1.0
        m.coil_friction[at] = m.friction[at] == average + total(
            [(friction(week.roughness) - average, chosen) for week, chosen in running]
        )
        m.running_age[at] = total([(week.age, chosen) for week, chosen in running])
        m.cleaning[at] = total([(week.state == "cleanup", chosen) for week, _, chosen in states])
        m.cleanup_starts[at] = total([(starts, chosen) for _, starts, chosen in states])
