"""The furnaces of the `calendar` formulation, which between 0 and 1 are a mix of several roughnesses.

Each furnace-week is one coil, whose friction is averaged like resistances in parallel. A plain average
would undervalue a mix, since load seeks the cleaner part, and so give false local optima. At a whole
schedule the coil is exact.

A coil's weight is spread over the four corners of its range of load and conversion, which makes its feed
linear. Written as weight times load, a coil that is out of use keeps a poor load and never comes back in.
"""

from collections import defaultdict
from itertools import product
from statistics import fmean
from typing import NamedTuple

from pyomo.core import ConcreteModel, Constraint, Expression, NonNegativeReals, Set, Var, quicksum

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.timeline import FurnaceWeek
from gdp_furnaces.model import correlations
from gdp_furnaces.model.bounds import FurnaceBounds, middle
from gdp_furnaces.model.coils import Coil, byproducts
from gdp_furnaces.model.units import Term

# The average is of friction ** -_POWER. At this power, the relaxation of the paper's cases lies just above
# the one that gives each roughness a coil of its own, and solves twice as fast.
_POWER = 0.3
_IDLE_WEIGHT = 0.1  # in the average, of the part that is down; above 0, so that there is an average
_TRACE = 1e-8  # of a mid-range coil, so that one with no weight has a load to divide out
_IDLE_ROOM = 0.01  # bar, so that a coil with no weight is inside its pressure limit and not on it
_FIGURES = ("running", "feed", "conversion", "inlet_pressure")

FurnaceAndWeek = tuple[str, int]
Mix = dict[float, list[Term]]  # {roughness: the binaries of the stretches that run at it}


class Option(NamedTuple):
    """What one stretch says of one week."""

    week: FurnaceWeek
    starts_cleanup: bool
    chosen: Term


def add_mixed_coils(
    m: ConcreteModel,
    case: Case,
    bounds: dict[str, FurnaceBounds],
    options: dict[FurnaceAndWeek, list[Option]],
) -> None:
    mixes: dict[FurnaceAndWeek, Mix] = defaultdict(lambda: defaultdict(list))
    for at, states in options.items():
        for each in states:
            if each.week.state == "run":
                mixes[at][round(each.week.roughness, 15)].append(each.chosen)
    m.coils = Set(dimen=2, initialize=list(mixes), doc="The furnace-weeks that some stretch runs in")
    _add_mixes(m, case, mixes, options)
    m.corner = Var(m.coils, range(4), domain=NonNegativeReals, initialize=0.25)
    m.coil_weight = Constraint(
        m.coils, doc="Eqs. 40-41: a coil takes load as far as its stretches are chosen"
    )
    m.pressure_limit = Constraint(m.coils, doc="The limit on coil inlet pressure, while the furnace runs")
    for name in _FIGURES:
        m.add_component(name, Expression(m.furnaces, m.weeks))
    m.outlet = Expression(m.furnaces, m.components, m.weeks, doc="Eqs. 43-46: feed times yield, f2")
    idle = dict.fromkeys([*_FIGURES, "converted", *(row.name for row in case.yields)], 0.0)
    for at in options:
        name, week = at
        coil = _coil(m, case, bounds[name], at) if at in mixes else idle
        for quantity in _FIGURES:
            m.component(quantity)[at] = coil[quantity]
        feed = {j: m.charge_share[j, week] * m.feed[at] for j in m.feed_components}
        for j, flow in correlations.cracked_gas(case, feed, coil["converted"], coil).items():
            m.outlet[name, j, week] = flow


def _add_mixes(
    m: ConcreteModel,
    case: Case,
    mixes: dict[FurnaceAndWeek, Mix],
    options: dict[FurnaceAndWeek, list[Option]],
) -> None:
    m.running_share = Var(m.coils, bounds=(-0.5 * _IDLE_WEIGHT, 2), initialize=1)  # 0 to 1 by its equation
    m.conductance = Var(m.coils, bounds=(1e-3, None), initialize=1)
    m.runs_unless_down = Constraint(m.coils, doc="Eqs. 40-41: the furnace runs unless it is down")
    m.mean_conductance = Constraint(m.coils, doc="Eqs. 15-20: roughness, as f1 feels it")
    for at, mix in mixes.items():
        each = {roughness: correlations.friction(case, roughness) ** -_POWER for roughness in mix}
        share, usual = m.running_share[at], fmean(each.values())
        m.runs_unless_down[at] = share == 1 - quicksum(s.chosen for s in options[at] if s.week.state != "run")
        above_usual = quicksum((each[roughness] - usual) * z for roughness in mix for z in mix[roughness])
        weight = share + _IDLE_WEIGHT * (1 - share)
        m.mean_conductance[at] = weight * (m.conductance[at] - usual) == above_usual


def _coil(m: ConcreteModel, case: Case, bounds: FurnaceBounds, at: FurnaceAndWeek) -> dict[str, Term]:
    """The furnace's own figures, the ethane converted, and each by-product."""
    name, week = at
    furnace, dilution = case.furnace(name), m.dilution[week]
    corners = [(m.corner[*at, c], *ends) for c, ends in enumerate(product(bounds.load, bounds.conversion))]
    weight = quicksum(share for share, _, _ in corners)
    feed = quicksum(share * load for share, load, _ in corners)
    cracking = quicksum(share * (load * conversion) for share, load, conversion in corners)
    m.coil_weight[at] = weight == m.running_share[at]

    load = (feed + _TRACE * middle(bounds.load)) / (weight + _TRACE)
    conversion = (cracking + _TRACE * middle(bounds.conversion)) / (feed + _TRACE)
    outlet = correlations.outlet_pressure(case, m.demethanizer_pressure[week])
    friction = m.conductance[at] ** (-1 / _POWER)
    inlet = correlations.inlet_pressure(case, furnace, load, friction, dilution, outlet, conversion)
    if furnace.max_inlet_bar is not None and furnace.max_inlet_bar < bounds.inlet[1]:
        m.pressure_limit[at] = weight * (inlet - furnace.max_inlet_bar) <= _IDLE_ROOM * (1 - weight)
    converted = m.charge_share["ethane", week] * cracking
    figures = dict(zip(_FIGURES, (weight, feed, weight * conversion, weight * inlet), strict=True))
    return (
        figures
        | {"converted": converted}
        | byproducts(case, name, converted, Coil(load, dilution, inlet, conversion))
    )
