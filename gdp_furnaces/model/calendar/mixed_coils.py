"""The furnaces of the `calendar` formulation, which between 0 and 1 are a mix of several roughnesses.

In the hull, each roughness is a coil with its own load and conversion, and the furnace's outlet is their
weighted sum. Where it is quicker, each furnace-week is pooled into one coil, averaged like resistances
in parallel, which is a little looser. A plain average would undervalue a mix, since load seeks the cleaner
part, and so give false local optima. At a whole schedule all of these are exact.

A coil's weight is spread over the four corners of its range of load and conversion, which makes its feed
linear. Written as weight times load, a coil that is out of use keeps a poor load and never comes back in.
"""

from collections import defaultdict
from itertools import product
from statistics import fmean
from typing import NamedTuple

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Expression, NonNegativeReals, Set, Var, quicksum

from gdp_furnaces.model.calendar.choice import Choice, FurnaceAndWeek
from gdp_furnaces.model.plant.bounds import FurnaceBounds
from gdp_furnaces.model.plant.coils import charge_of, operating_point
from gdp_furnaces.problem import Problem, correlations
from gdp_furnaces.problem.schedules.stretches import FurnaceStep
from gdp_furnaces.problem.units import Term, middle

_MOST_COILS = 1300  # above this, the tighter relaxation of separate coils costs more time than it saves
# The pooled average is of friction ** -_POWER. This power leaves it no tighter than the hull on the paper's
# cases, under both policies.
_POWER = 0.3
_IDLE_WEIGHT = 0.1  # in the pooled average, of the part that is down; above 0, so that there is an average
_TRACE = 1e-8  # of a mid-range coil, so that one with no weight has a load to divide out
_IDLE_ROOM = 0.01  # bar, so that a coil with no weight is inside its pressure limit and not on it
_SURPLUS = 0.05  # the share of the demand above which ethylene counts as in surplus
_SUMS = ("running", "feed", "conversion", "inlet_pressure")

Mix = dict[float, list[Term]]  # {roughness: the binaries of the stretches that run at it}


class Option(NamedTuple):
    """What one stretch says of one week."""

    week: FurnaceStep
    starts_decoke: bool
    chosen: Term


class _MixedCoil(NamedTuple):
    """One coil of a furnace's mix in one week."""

    weight: Term
    friction: Term


def add_mixed_coils(
    m: ConcreteModel,
    problem: Problem,
    bounds: dict[str, FurnaceBounds],
    options: dict[FurnaceAndWeek, list[Option]],
    choice: Choice,
) -> None:
    mixes: dict[FurnaceAndWeek, Mix] = defaultdict(lambda: defaultdict(list))
    for at, states in options.items():
        for each in states:
            if each.week.state == "run":
                mixes[at][round(each.week.roughness, 15)].append(each.chosen)
    # The few cyclic schedules lose little by pooling, and solve twice as fast. The many free runs lose more.
    poolable = problem.cyclic and not _ethylene_to_spare(problem)
    pooled = poolable or sum(map(len, mixes.values())) > _MOST_COILS
    parts = _pooled(m, problem, mixes, options, choice) if pooled else _apart(problem, mixes, choice)

    m.coils = Set(dimen=3, initialize=[(*at, k) for at, own in parts.items() for k in range(len(own))])
    m.corner = Var(
        m.coils, range(4), domain=NonNegativeReals, initialize=lambda m, *at: 0.25 / len(parts[at[:2]])
    )
    m.coil_weight = Constraint(
        m.coils, doc="Eqs. 40-41: a coil takes load as far as its stretches are chosen"
    )
    m.pressure_limit = Constraint(m.coils, doc="The limit on coil inlet pressure, while the furnace runs")
    for name in _SUMS:
        m.add_component(name, Expression(m.furnaces, m.weeks))
    m.outlet = Expression(m.furnaces, m.components, m.weeks, doc="Eqs. 43-46: feed times yield, f2")
    for at in options:
        name, week = at
        own = parts.get(at, [])
        flows = [_flows(m, problem, (*at, k)) for k in range(len(own))]
        m.running[at], m.feed[at] = (sum(each[place] for each in flows) for place in (0, 1))
        # f2 is linear in the charge, so the first coil can carry all of the furnace's.
        charges = [{} if k else charge_of(m, week, m.feed[at]) for k in range(len(own))]
        coils = [
            _coil(m, problem, bounds[name], (*at, k), *each)
            for k, each in enumerate(zip(own, flows, charges, strict=True))
        ]
        m.conversion[at] = sum(conversion for conversion, _, _ in coils)
        m.inlet_pressure[at] = sum(inlet for _, inlet, _ in coils)
        for component in m.components:
            m.outlet[name, component, week] = sum(outlet[component] for _, _, outlet in coils)


def _ethylene_to_spare(problem: Problem) -> bool:
    """Return whether ethylene may be in surplus, where waste can pay and pooling undervalues a mix."""
    feed, modes = problem.ethane.shares, [furnace.mode for furnace in problem.furnaces]
    made = {row.name: row.selectivity * feed["ethane"] for row in modes[0].yields}
    ethylene_yield = correlations.cracked_gas(modes[0].fit, feed, feed["ethane"], made)["ethylene"]
    cracked = sum(mode.load[1] * mode.conversion[1] for mode in modes)
    most = ethylene_yield * np.minimum(problem.ethane.limit.array, cracked)
    wanted, tank = problem.products["ethylene"].demand.array, problem.tanks["ethylene"]
    stocks = tank.opening + np.cumsum(most - wanted)
    return bool(stocks[-1] > _SURPLUS * wanted.sum() or stocks.max() > tank.size[1])


def _apart(
    problem: Problem, mixes: dict[FurnaceAndWeek, Mix], choice: Choice
) -> dict[FurnaceAndWeek, list[_MixedCoil]]:
    """Return a coil for each roughness that a furnace can have in a week."""
    return {
        at: [
            _MixedCoil(
                choice.quantity(f"coil {k}", at, ((1.0, z) for z in chosen)),
                problem.furnace(at[0]).mode.friction(roughness),
            )
            for k, (roughness, chosen) in enumerate(mix.items())
        ]
        for at, mix in mixes.items()
    }


def _pooled(
    m: ConcreteModel,
    problem: Problem,
    mixes: dict[FurnaceAndWeek, Mix],
    options: dict[FurnaceAndWeek, list[Option]],
    choice: Choice,
) -> dict[FurnaceAndWeek, list[_MixedCoil]]:
    """Return one coil for each furnace and week, with the mean conductance of its mix."""
    # Its equation keeps the share from 0 to 1.
    m.running_share = Var(list(mixes), bounds=(-0.5 * _IDLE_WEIGHT, 2), initialize=1)
    m.conductance = Var(list(mixes), bounds=(1e-3, None), initialize=1)
    m.runs_unless_down = Constraint(list(mixes), doc="Eqs. 40-41: the furnace runs unless it is down")
    m.mean_conductance = Constraint(list(mixes), doc="Eqs. 15-20: roughness, as f1 feels it")
    for at, mix in mixes.items():
        mode = problem.furnace(at[0]).mode
        each = {roughness: mode.friction(roughness) ** -_POWER for roughness in mix}
        share, usual = m.running_share[at], fmean(each.values())
        down = choice.quantity("down", at, ((1.0, s.chosen) for s in options[at] if s.week.state != "run"))
        m.runs_unless_down[at] = share == 1 - down
        excesses = ((each[roughness] - usual, z) for roughness in mix for z in mix[roughness])
        above_usual = choice.quantity("conductance", at, excesses)
        total_weight = share + _IDLE_WEIGHT * (1 - share)
        m.mean_conductance[at] = total_weight * (m.conductance[at] - usual) == above_usual
    return {at: [_MixedCoil(m.running_share[at], m.conductance[at] ** (-1 / _POWER))] for at in mixes}


def _flows(m: ConcreteModel, problem: Problem, at: tuple[str, int, int]) -> tuple[Term, Term, Term]:
    """Return a coil's weight, its feed, and its feed times conversion. All are linear in its corners."""
    mode = problem.furnace(at[0]).mode
    corners = [(m.corner[*at, c], *ends) for c, ends in enumerate(product(mode.load, mode.conversion))]
    return (
        quicksum(share for share, _, _ in corners),
        quicksum(share * load for share, load, _ in corners),
        quicksum(share * (load * conversion) for share, load, conversion in corners),
    )


def _coil(
    m: ConcreteModel,
    problem: Problem,
    bounds: FurnaceBounds,
    at: tuple[str, int, int],
    part: _MixedCoil,
    flows: tuple[Term, Term, Term],
    charge: dict[str, Term],
) -> tuple[Term, Term, dict[str, Term]]:
    """Add a coil's rows, and return its share of the furnace's conversion, inlet pressure and outlet."""
    name, week, _ = at
    mode = problem.furnace(name).mode
    weight, feed, cracking = flows
    m.coil_weight[at] = weight == part.weight

    load = (feed + _TRACE * middle(mode.load)) / (weight + _TRACE)
    conversion = (cracking + _TRACE * middle(mode.conversion)) / (feed + _TRACE)
    point = operating_point(m, problem, week, load, conversion, part.friction)
    inlet, outlet, _ = mode.operate(point, charge, converted=m.charge_share["ethane", week] * cracking)
    if mode.max_inlet_bar is not None and mode.max_inlet_bar < bounds.inlet[1]:
        m.pressure_limit[at] = weight * (inlet - mode.max_inlet_bar) <= _IDLE_ROOM * (1 - weight)
    return weight * conversion, weight * inlet, outlet
