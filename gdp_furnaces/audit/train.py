"""Checks of the feed header, the separation train and their limits.

A stream is an array of component by step.
"""

from collections.abc import Iterator

import numpy as np

from gdp_furnaces.audit.figures import KG_PER_KMOL, PLACE, Figures
from gdp_furnaces.audit.replay import ScheduleReplay
from gdp_furnaces.audit.residuals import UNIT_FLOOR, Array, Check, mismatch, outside
from gdp_furnaces.case.chemistry import COMPONENTS, PRODUCTS
from gdp_furnaces.case.data import Case, Column

# Each column's feed, light key and heavy key.
_COLUMNS = {
    "demethanizer": ("cracked gas", "methane", "ethylene"),
    "deethanizer": ("demethanizer bottom", "ethane", "propylene"),
    "C2 splitter": ("C2 splitter feed", "ethylene", "ethane"),
    "depropanizer": ("deethanizer bottom", "propane", "butylene"),
    "C3 splitter": ("depropanizer top", "propylene", "propane"),
    "debutanizer": ("depropanizer bottom", "butane", "pentane"),
}


def _streams_are(name: str, figures: Figures, expected: dict[str, Array]) -> Check:
    """Check that the plan's streams equal the expected ones."""
    found = [figures.streams[stream] for stream in expected]
    residuals = mismatch(found, list(expected.values()), figures.floor_t)
    return Check(name, residuals, (list(expected), COMPONENTS, figures.steps))


def _pure(component: str, flow: Array) -> Array:
    """Return a stream that holds only this component."""
    return np.outer([name == component for name in COMPONENTS], flow)


def _returning(figures: Figures) -> Array:
    """Return the stream that comes back towards the header."""
    propane = figures.product("recycled_t")[PRODUCTS.index("propane")] - figures.feed("recycled_t").sum(
        axis=0
    )
    stored = _pure("ethane", figures.plant("to_ethane_tank_t"))
    return figures.streams["C2 splitter bottom"] - stored + _pure("propane", propane)


def burned_recycle(case: Case, figures: Figures) -> Array:
    """Return what the recycle lacks of the C2 splitter's bottom, which only several feeds allow."""
    lacking = (_returning(figures) - figures.streams["recycle"]).clip(
        0, figures.streams["C2 splitter bottom"]
    )
    return lacking if case.has_feeds else np.zeros_like(lacking)


def header_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check the fresh feed, the recycle and the furnace charge, and the mixing of the furnaces' outlets."""
    streams, fresh = figures.streams, figures.plant("fresh_feed_t")
    limit = figures.of_week(case.feed_limit_t) * figures.share
    yield Check("Fresh feed limit", outside(fresh, 0, limit, figures.floor_t), [figures.steps])

    fractions = {component.name: component.feed_mole_fraction for component in case.components}
    kg = KG_PER_KMOL * [fractions[name] for name in COMPONENTS]
    drawn, burned = _pure("ethane", figures.plant("from_ethane_tank_t")), burned_recycle(case, figures)
    expected = {
        "fresh feed": np.outer(kg, fresh / kg.sum()),
        "recycle": _returning(figures) - burned,
        "furnace charge": streams["fresh feed"] + streams["recycle"] + drawn,
    }
    yield _streams_are("Feed header", figures, expected)

    on_ethane = figures.furnace("load_t") * (replay.feeds.names == "ethane")
    totals = {
        "recycle": (figures.plant("recycle_t"), streams["recycle"].sum(axis=0)),
        "charge": (figures.plant("charge_t"), streams["furnace charge"].sum(axis=0)),
        "furnace loads": (on_ethane.sum(axis=0), figures.plant("charge_t")),
    }
    if case.has_feeds:
        totals["recycle to fuel"] = figures.plant("recycle_burned_t"), burned.sum(axis=0)
    residuals = [mismatch(*pair, figures.floor_t) for pair in totals.values()]
    yield Check("Header totals", residuals, (list(totals), figures.steps))
    yield _streams_are("Furnace outlets mix", figures, {"cracked gas": figures.outlets.sum(axis=1)})


def train_checks(case: Case, replay: ScheduleReplay, figures: Figures) -> Iterator[Check]:
    """Check the plant's settings, each column's split (f3) and the hydrogenation of acetylene."""
    plant, streams = case.plant, figures.streams
    for name, column, low, high in (
        ("Dilution bounds", "dilution_kg_per_kg", plant.min_dilution, plant.max_dilution),
        (
            "Demethanizer pressure bounds",
            "demethanizer_bar",
            plant.min_demethanizer_bar,
            plant.max_demethanizer_bar,
        ),
    ):
        yield Check(name, outside(figures.plant(column), low, high, UNIT_FLOOR), [figures.steps])

    # The gas of a yield table counts as if it had the reference ratio.
    tabled = (figures.outlets * replay.feeds.tabled).sum(axis=1) / KG_PER_KMOL[:, np.newaxis]
    ethane_moles = streams["cracked gas"][PLACE["ethane"]] / KG_PER_KMOL[PLACE["ethane"]]
    if case.has_feeds:
        ethane_moles += tabled[PLACE["ethylene"]] / plant.reference_ethylene_ratio - tabled[PLACE["ethane"]]
    implied = figures.plant("ethylene_ratio_mol_per_mol") * ethane_moles * KG_PER_KMOL[PLACE["ethylene"]]
    residuals = mismatch(implied, streams["cracked gas"][PLACE["ethylene"]], figures.floor_t)
    yield Check("Ethylene/ethane ratio", residuals, [figures.steps])

    for tower in case.columns:
        feed, overhead = streams[_COLUMNS[tower.name][0]], _overhead_shares(case, tower, figures)
        ends = {f"{tower.name} top": feed * overhead, f"{tower.name} bottom": feed * (1 - overhead)}
        yield _streams_are(f"{tower.name[0].upper()}{tower.name[1:]} (f3)", figures, ends)
    yield _hydrogenation(case, figures)

    negative = outside(list(streams.values()), 0, np.inf, figures.floor_t)
    yield Check("No negative flow", negative, (list(streams), COMPONENTS, figures.steps))


def capacity_checks(case: Case, figures: Figures) -> Iterator[Check]:
    """Check the loads on the compressor and the C2 splitter, and any limits on them."""
    gas = figures.streams["cracked gas"]
    returned = case.plant.ethylene_recycle_share * gas[PLACE["ethylene"]]
    compressed, split = gas.sum(axis=0) + returned, figures.streams["C2 splitter feed"].sum(axis=0)
    for name, column, flow in (
        ("Ethylene recycle", "ethylene_recycle_t", returned),
        ("Compressor load", "compressor_t", compressed),
        ("C2 splitter load", "splitter_t", split),
    ):
        yield Check(name, mismatch(figures.plant(column), flow, figures.floor_t), [figures.steps])
    for name, flow, weekly in (
        ("Compressor limit", compressed, figures.of_week(case.compressor_limit_t)),
        ("C2 splitter limit", split, figures.of_week(case.splitter_limit_t)),
    ):
        if not np.isnan(weekly).all():
            most = np.where(np.isnan(weekly), np.inf, weekly * figures.share)
            yield Check(name, outside(flow, -np.inf, most, figures.floor_t), [figures.steps])


def _overhead_shares(case: Case, column: Column, figures: Figures) -> Array:
    """Return the share of each component that leaves at a column's top, by step."""
    bars = figures.plant("demethanizer_bar") - case.plant.reference_demethanizer_bar
    ratio = figures.plant("ethylene_ratio_mol_per_mol") - case.plant.reference_ethylene_ratio

    def astray(share: float, per_bar: float, per_ratio: float) -> Array:
        weight = share * np.exp(per_bar * bars + per_ratio * ratio)
        return weight / (weight + 1 - share)

    light, heavy = (PLACE[key] for key in _COLUMNS[column.name][1:])
    shares = np.zeros((len(COMPONENTS), len(figures.steps)))
    shares[:light] = 1
    shares[light] = 1 - astray(column.light_loss, column.light_loss_per_bar, column.light_loss_per_ratio)
    shares[heavy] = astray(column.heavy_slip, column.heavy_slip_per_bar, column.heavy_slip_per_ratio)
    return shares


def _hydrogenation(case: Case, figures: Figures) -> Check:
    """Check the reactions C2H2 + H2 -> C2H4 and C2H2 + 2 H2 -> C2H6.

    Their hydrogen comes from the demethanizer's top stream.
    """
    gas = figures.streams["deethanizer top"]
    acetylene = gas[PLACE["acetylene"]] / KG_PER_KMOL[PLACE["acetylene"]]
    mild = case.plant.acetylene_to_ethylene * acetylene
    full = acetylene - mild
    made = _pure("ethylene", mild) + _pure("ethane", full) - _pure("acetylene", acetylene)
    kg = KG_PER_KMOL[:, np.newaxis]
    expected = {
        "C2 splitter feed": gas + kg * made,
        "residue gas": figures.streams["demethanizer top"] - kg * _pure("hydrogen", mild + 2 * full),
    }
    return _streams_are("Acetylene hydrogenation", figures, expected)
