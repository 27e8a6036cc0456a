"""The separation train, column by column (eq. 47)."""

from collections.abc import Callable

from pyomo.core import ConcreteModel, Constraint, Expression, Var

from gdp_furnaces.case.chemistry import COLUMN_KEYS, COMPONENTS
from gdp_furnaces.model.plant.bounds import PlantBounds
from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.correlations import MASS
from gdp_furnaces.problem.data import Train
from gdp_furnaces.problem.units import Term, middle

Stream = dict[str, Term]

COLUMN_FEEDS = {
    "demethanizer": "cracked gas",
    "deethanizer": "demethanizer bottom",
    "C2 splitter": "C2 splitter feed",
    "depropanizer": "deethanizer bottom",
    "C3 splitter": "depropanizer top",
    "debutanizer": "depropanizer bottom",
}


def add_separation(m: ConcreteModel, problem: Problem, bounds: PlantBounds) -> None:
    """Add the columns. `m.streams[step][stream][component]` has each flow that can be other than zero."""
    train = problem.train
    most = (-bounds.charge, bounds.charge)  # the equations keep these flows positive
    m.cracked_gas = Var(m.components, m.steps, bounds=most)
    m.demethanizer_pressure = Var(m.steps, bounds=train.demethanizer, initialize=middle(train.demethanizer))
    m.ethylene_ratio = Var(m.steps, bounds=bounds.ethylene_ratio, initialize=train.reference_ethylene_ratio)

    @m.Constraint(m.steps, doc="Eq. 47: the molar ethylene/ethane ratio that enters the train")
    def ratio_at_train_inlet(m: ConcreteModel, step: int) -> Term:
        counted = m.counted_ethane[step] if problem.has_feeds else m.cracked_gas["ethane", step]
        ethane = counted * (MASS["ethylene"] / MASS["ethane"])
        return m.cracked_gas["ethylene", step] == m.ethylene_ratio[step] * ethane

    keys = [(column, key) for column, pair in COLUMN_KEYS.items() for key in pair]
    m.leak = Var(keys, m.steps, bounds=most, initialize=0, doc="A key's flow out of the wrong end")
    m.key_split = Constraint(keys, m.steps, doc="Eq. 47: each column's split of its two keys")
    m.streams = {step: _streams(m, train, step) for step in m.steps}

    m.residue_gas = Expression(
        m.steps,
        rule=lambda m, step: sum(
            train.heating_values[j] * flow for j, flow in m.streams[step]["residue gas"].items()
        ),
    )


def _streams(m: ConcreteModel, train: Train, step: int) -> dict[str, Stream]:
    """Return the streams of one step, and add the rows that split each column's keys."""

    def leak(column: str, key: str, flow: Term) -> Term:
        m.key_split[column, key, step] = m.leak[column, key, step] == flow
        return m.leak[column, key, step]

    gas = {name: m.cracked_gas[name, step] for name in COMPONENTS}
    return separate(train, gas, m.demethanizer_pressure[step], m.ethylene_ratio[step], leak)


def separate(
    train: Train, gas: Stream, demethanizer: Term, ratio: Term, leak: Callable[[str, str, Term], Term]
) -> dict[str, Stream]:
    """Return every stream that a cracked gas gives, in numbers or in Pyomo terms.

    `leak` takes a column, a key and that key's flow out of the wrong end, and returns the term to use for it.
    """
    streams = {"cracked gas": gas}
    for name, keys in COLUMN_KEYS.items():
        feed = streams[COLUMN_FEEDS[name]]
        shares = train.key_leaks(name, demethanizer, ratio)
        loss, slip = (leak(name, key, share * feed[key]) for key, share in zip(keys, shares, strict=True))
        light, heavy = keys
        cut = COMPONENTS.index(light)
        top = {j: flow for j, flow in feed.items() if COMPONENTS.index(j) <= cut}
        bottom = {j: flow for j, flow in feed.items() if j not in top}
        streams[f"{name} top"] = top | {light: feed[light] - loss, heavy: slip}
        streams[f"{name} bottom"] = bottom | {light: loss, heavy: feed[heavy] - slip}
        if name == "deethanizer":
            _hydrogenate(streams, train.acetylene_to_ethylene)
    return streams


def _hydrogenate(streams: dict[str, Stream], to_ethylene: float) -> None:
    """Turn the acetylene into ethylene and ethane, with hydrogen from the residue gas."""
    gas, residue = dict(streams["deethanizer top"]), dict(streams["demethanizer top"])
    moles = gas.pop("acetylene") / MASS["acetylene"]
    gas["ethylene"] = gas["ethylene"] + to_ethylene * MASS["ethylene"] * moles
    gas["ethane"] = gas["ethane"] + (1 - to_ethylene) * MASS["ethane"] * moles
    residue["hydrogen"] = residue["hydrogen"] - (2 - to_ethylene) * MASS["hydrogen"] * moles
    streams["C2 splitter feed"], streams["residue gas"] = gas, residue
