"""Which feeds each furnace cracks, and what the blanks of its lines mean."""

from typing import NamedTuple

import numpy as np

from gdp_furnaces.case.data import ETHANE, WEEK_DAYS, Case, Feed, FeedYield, Furnace, FurnaceFeed
from gdp_furnaces.case.feeds.species import LUMPS
from gdp_furnaces.case.feeds.yield_law import table_points

FUEL_OIL_GJ_PER_T = 39.0  # assumed: the lower heating value of an aromatic oil
POINTS_IN_A_TABLE = 10  # assumed: what a table's whole range of severity is worth, in points of conversion

_NEAR_CONVERSION = 0.05  # a feed's own lump also holds the species that cracking adds to it


class Severities(NamedTuple):
    """The severities at which a furnace may crack a feed, in the measure of the feed's table."""

    low: float
    high: float
    usual: float  # at which the run length and the TMTs hold
    per_point: float  # the change that acts as a point of conversion; negative for a falling measure
    whole: float | None  # the severity of full conversion, 1 or 100, if the measure is a conversion


def lines_of(case: Case, furnace: Furnace) -> dict[str, FurnaceFeed]:
    """Return a furnace's lines by feed. One that has none cracks ethane."""
    own = {line.feed: line for line in case.furnace_feeds if line.furnace == furnace.name}
    return own or {ETHANE: FurnaceFeed(furnace=furnace.name, feed=ETHANE)}


def feed_today(case: Case, furnace: Furnace) -> str:
    """Return the feed of the run under way. A blank means ethane, or the first feed of a furnace without."""
    feeds = lines_of(case, furnace)
    return furnace.feed_today or (ETHANE if ETHANE in feeds else next(iter(feeds)))


def decoke_days(furnace: Furnace, line: FurnaceFeed | None = None) -> int:
    """Return the length of the decoke that ends a run on this line's feed, or else the furnace's own."""
    return (line and line.cleanup_days) or furnace.cleanup_days or WEEK_DAYS * furnace.cleanup_weeks


def longest_decoke_days(case: Case, furnace: Furnace) -> int:
    """Return the length of the furnace's decoke after the feed that makes it longest."""
    return max(decoke_days(furnace, line) for line in lines_of(case, furnace).values())


def table_of(case: Case, furnace: str | None, feed: str) -> list[FeedYield]:
    """Return the furnace's own table for a feed, or else the general one. Ethane need not have any."""
    lines = [line for line in case.feed_yields if line.feed == feed]
    return [line for line in lines if line.furnace == furnace] or [line for line in lines if not line.furnace]


def coking_pace(furnace: Furnace, line: FurnaceFeed) -> float:
    """Return how many times as fast the furnace cokes on this feed as its own inputs say."""
    if line.run_days is None:
        return 1.0
    return (furnace.run_days or days_to_max_roughness(furnace)) / line.run_days


def days_to_max_roughness(furnace: Furnace) -> float:
    """Return the days in which a clean coil reaches its maximum roughness, at the furnace's coking rate."""
    return WEEK_DAYS * (furnace.max_roughness - furnace.clean_roughness) / furnace.coking_rate


def severities(case: Case, furnace: Furnace, line: FurnaceFeed) -> Severities:
    """Return a line's severities. Those of the ethane correlations are the furnace's conversions."""
    low, high = furnace.min_conversion, furnace.max_conversion
    usual = furnace.usual_conversion or case.correlations.reference_conversion
    table = table_of(case, furnace.name, line.feed)
    if not table:
        return Severities(low, high, usual, 0.01, 1.0)

    points = table_points(table)
    first, last = float(points[:, 0].min()), float(points[:, 0].max())
    whole = _full_conversion(points)
    if whole and line.feed == ETHANE:
        low, high, usual = max(first, whole * low), min(last, whole * high), whole * usual
    else:
        low, high, usual = first, last, (first + last) / 2
    per_point = whole / 100 if whole else _direction(points) * ((last - first) / POINTS_IN_A_TABLE or 1.0)
    typed = line.min_severity, line.max_severity, line.usual_severity, line.severity_per_point
    blanks = low, high, usual, per_point
    low, high, usual, per_point = (b if a is None else a for a, b in zip(typed, blanks, strict=True))
    return Severities(low, high, usual, per_point, whole)


def _full_conversion(points: np.ndarray) -> float | None:
    """Return 1 or 100 if that less the severity is what the table leaves of ethane, propane or butane."""
    whole = 1.0 if points[:, 0].max() <= 1 else 100.0
    left = points[:, [2 + LUMPS.index(name) for name in ("ethane", "propane", "butane")]]
    distance = np.abs(left + points[:, :1] / whole - 1).max(axis=0)
    return whole if distance.min() < _NEAR_CONVERSION else None


def _direction(points: np.ndarray) -> int:
    """Return -1 for a measure that falls as cracking deepens, which the methane yield tells."""
    severity, methane = points[:, 0], points[:, 2 + LUMPS.index("methane")]
    return -1 if (severity - severity.mean()) @ methane < -1e-12 and severity.max() < 10 else 1


def dilution_of(case: Case, feed: Feed) -> float:
    """Return the steam that a feed takes, in kg/kg."""
    usual = (case.plant.min_dilution + case.plant.max_dilution) / 2
    return usual if feed.dilution is None else feed.dilution


def fuel_oil_usd_per_t(case: Case) -> float:
    price = case.plant.fuel_oil_price_usd_per_kg
    return FUEL_OIL_GJ_PER_T * case.plant.residue_gas_price_usd_per_gj if price is None else 1000 * price
