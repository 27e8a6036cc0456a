"""The four furnaces and seven feeds of Jain and Grossmann (1998), AIChE Journal 44, 1623, for a year.

The figures are those of `csched2` in MINLPLib. At s days into a run, a tonne of feed earns Pc + Pa exp(-b s)
dollars. Here that is an ethylene yield, at one price, in a plant in which nothing else costs or earns.
"""

import math
from dataclasses import replace
from datetime import date

from gdp_furnaces.case.data import WEEK_DAYS, Case, Feed, FeedYield, Furnace, FurnaceFeed, Week
from gdp_furnaces.case.derived_inputs import FOLLOWS, derived
from gdp_furnaces.case.fields.feeds import FEED_TABLES
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.examples.base_plant import base_plant

# The range of each feed's average rate, in t/d.
RATES = {
    "A": (300, 600),
    "B": (400, 700),
    "C": (300, 600),
    "D": (500, 800),
    "E": (500, 800),
    "F": (100, 400),
    "G": (600, 900),
}
# By furnace and feed: the rate D in t/d, the decoke's days and its cost in $, b in 1/d, and Pa and Pc in $/t.
PAIRS = {
    ("1", "A"): (1300, 2, 100, 0.1, 36.9, 24.6),
    ("1", "B"): (1200, 3, 90, 0.2, 42, 18.9),
    ("1", "C"): (1100, 3, 80, 0.1, 38.5, 23.1),
    ("1", "D"): (800, 3, 75, 0.2, 39.36, 24.6),
    ("1", "E"): (1300, 1, 90, 0.23, 30.45, 31.5),
    ("1", "F"): (300, 2, 93, 0.34, 38.5, 28.6),
    ("1", "G"): (700, 3, 78, 0.2, 37.2, 19.2),
    ("2", "A"): (1100, 3, 80, 0.2, 36.48, 23.94),
    ("2", "B"): (1050, 1, 85, 0.1, 50.16, 25.08),
    ("2", "C"): (1000, 2, 75, 0.2, 42.57, 29.67),
    ("2", "D"): (1000, 2, 90, 0.25, 35.34, 28.5),
    ("2", "E"): (1200, 2, 94, 0.29, 36.96, 40.92),
    ("2", "F"): (400, 1, 78, 0.27, 51.6, 34.83),
    ("2", "G"): (600, 1, 70, 0.3, 38.42, 19.21),
    ("3", "A"): (900, 1, 90, 0.3, 34.1, 20.9),
    ("3", "B"): (800, 3, 90, 0.2, 42.7, 21.96),
    ("3", "C"): (800, 1, 90, 0.3, 43.2, 25.2),
    ("3", "D"): (1200, 1, 85, 0.27, 39.6, 25.3),
    ("3", "E"): (1000, 2, 93, 0.28, 35.38, 36.6),
    ("3", "F"): (300, 1, 92, 0.29, 44.4, 30),
    ("3", "G"): (850, 2, 75, 0.25, 36.27, 21.06),
    ("4", "A"): (1200, 2, 80, 0.2, 37.2, 24),
    ("4", "B"): (1000, 1, 90, 0.2, 45, 23.75),
    ("4", "C"): (800, 3, 85, 0.15, 45.15, 27.09),
    ("4", "D"): (700, 2, 80, 0.25, 41.4, 27.6),
    ("4", "E"): (1200, 2, 92, 0.29, 32.2, 35.65),
    ("4", "F"): (400, 1, 85, 0.22, 49.92, 33.28),
    ("4", "G"): (600, 1, 72, 0.28, 36.8, 19.55),
}

_ETHYLENE_USD_PER_T = 200.0
_DAYS = (0, 2, 4, 7, 10, 15, 25, 40, 60)  # of each yield table
_RUN_DAYS = 60.0  # no limit in the source, whose longest run is 40 days
_FIRST_FEEDS = {"1": "A", "2": "B", "3": "D", "4": "E"}
_TANK_WEEKS = 8  # of a feed's highest rate

_SOURCE = "derived: Jain and Grossmann (1998), as in MINLPLib's csched2"
_NONE = "assumed: plays no part in Jain and Grossmann's problem"
_ORIGINS = {
    **{
        f"{name}.{field.name}": _NONE
        for name, table in TABLES.items()
        if table not in FEED_TABLES
        for field in table.inputs
    },
    "settings.crew_limit": _SOURCE,
    "settings.time_step": "assumed: whole days, where the source has continuous time",
    "furnaces.feed_today": "assumed: the source's cycle has no start",
    "furnaces.days_on_stream": "assumed: every furnace starts clean",
    "furnaces.run_days": "assumed: longer than any run in the source's solution",
    "products.ethylene.price_usd_per_kg": "assumed: only its product with the yield matters",
    "feeds": "assumed: a tank that ends as it began, so that the limits hold on the year's average",
    "feeds.price_usd_per_kg": "derived: the source's earnings are net of the feed",
    "feeds.limit_t": _SOURCE,
    "feeds.least_t": _SOURCE,
    "furnace_feeds": _SOURCE,
    "feed_yields": f"{_SOURCE}; earnings over the price of ethylene",
}


def jain_grossmann(weeks: int = 52) -> Case:
    base = base_plant("Jain and Grossmann (1998): four furnaces, seven feeds", [0.0])
    demand = dict.fromkeys(base.weeks[0].demand_t, 0.0) | {"ethylene": 20_000.0}
    case = replace(
        base,
        settings=replace(
            base.settings,
            policy="free",
            time_step="day",
            start_date=date(2027, 1, 4),
            crew_limit=len(_FIRST_FEEDS),
            coke_value_share=0.0,
        ),
        plant=replace(
            base.plant,
            feed_limit_t=0.0,
            fuel_price_usd_per_gj=0.0,
            residue_gas_price_usd_per_gj=0.0,
            min_dilution=base.plant.max_dilution,
            min_demethanizer_bar=base.plant.reference_demethanizer_bar,
            max_demethanizer_bar=base.plant.reference_demethanizer_bar,
            ethane_target_penalty_usd_per_t=0.0,
        ),
        furnaces=tuple(_furnace(base.furnaces[0], name) for name in _FIRST_FEEDS),
        products=tuple(
            replace(
                product,
                price_usd_per_kg=_ETHYLENE_USD_PER_T / 1000 * (product.name == "ethylene"),
                unmet_penalty_usd_per_t=0.0,
                start_stock_t=0.0,
                holding_usd_per_t=0.0,
                target_stock_t=None,
                target_penalty_usd_per_t=0.0,
            )
            for product in base.products
        ),
        weeks=tuple(Week(number=week, demand_t=demand) for week in range(1, weeks + 1)),
        columns=tuple(replace(column, light_loss=0.0, heavy_slip=0.0) for column in base.columns),
        feeds=tuple(map(_feed, RATES)),
        furnace_feeds=tuple(
            FurnaceFeed(
                furnace=f"F-{name}",
                feed=feed,
                rated_load_t=float(WEEK_DAYS * rate),
                cleanup_days=days,
                cleanup_cost_usd=float(cost),
            )
            for (name, feed), (rate, days, cost, *_) in PAIRS.items()
        ),
        feed_yields=tuple(_yields(*pair, day) for pair in PAIRS for day in _DAYS),
        origins=_ORIGINS,
    )
    following = FOLLOWS.keys() - {"min_load_t", "max_load_t", "min_conversion", "max_conversion"}
    return replace(case, furnaces=tuple(derived(case, furnace, following) for furnace in case.furnaces))


def _furnace(like: Furnace, name: str) -> Furnace:
    rate, days, *_ = PAIRS[name, _FIRST_FEEDS[name]]
    load = float(WEEK_DAYS * rate)
    return replace(
        like,
        name=f"F-{name}",
        feed_today=_FIRST_FEEDS[name],
        days_on_stream=0.0,
        run_days=_RUN_DAYS,
        rated_load_t=load,
        min_load_t=load,
        max_load_t=load,
        cleanup_days=days,
        cleanup_cost_usd=0.0,  # each feed has its own
    )


def _feed(name: str) -> Feed:
    least, most = (float(WEEK_DAYS * rate) for rate in RATES[name])
    half = _TANK_WEEKS * most / 2
    return Feed(
        name=name,
        price_usd_per_kg=0.0,
        least_t=least,
        limit_t=most,
        start_stock_t=half,
        max_stock_t=2 * half,
        end_stock_t=half,
    )


def _yields(furnace: str, feed: str, day: int) -> FeedYield:
    *_, decay, falling, lasting = PAIRS[furnace, feed]
    ethylene = round((lasting + falling * math.exp(-decay * day)) / _ETHYLENE_USD_PER_T, 7)
    shares = {"ethylene": ethylene, "methane": round(1 - ethylene, 7)}
    return FeedYield(
        feed=feed, furnace=f"F-{furnace}", severity=1.0, days_on_stream=float(day), mass_fraction=shares
    )
