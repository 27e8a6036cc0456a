"""A made-up cracker of eight furnaces on ethane, propane and naphtha, in which propane turns dear."""

from dataclasses import replace

from gdp_furnaces.case.data import WEEK_DAYS, Case, Feed, FeedWeek, FeedYield, FurnaceFeed, Product
from gdp_furnaces.case.derived_inputs import FOLLOWS, derived
from gdp_furnaces.examples.modern_plant import modern_plant

_T_PER_H = 24.0 * WEEK_DAYS

# Each furnace's feeds, with today's first, and its days on stream.
_FURNACES = (
    (("ethane", "propane"), 62),
    (("ethane", "propane"), 39),
    (("ethane", "propane"), 16),
    (("propane", "ethane", "naphtha"), 44),
    (("propane", "ethane", "naphtha"), 27),
    (("propane", "naphtha"), 10),
    (("propane", "naphtha"), 2),
    (("naphtha", "propane"), 23),
)
_LINES = {
    "ethane": {},
    "propane": {"rated_load_t": 54 * _T_PER_H, "run_days": 60.0, "heat_per_load_gj_per_t": 5.6},
    "naphtha": {
        "rated_load_t": 62 * _T_PER_H,
        "run_days": 45.0,
        "heat_per_load_gj_per_t": 4.8,
        "cleanup_days": 3,
        "cleanup_cost_usd": 70_000.0,
    },
}

# In wt% of the feed, by conversion for propane and by outlet temperature in °C for naphtha.
_SPECIES = (
    "H2",
    "CH4",
    "C2H2",
    "C2H4",
    "C2H6",
    "C3H4",
    "C3H6",
    "C3H8",
    "C4H6",
    "Other C4",
    "Pygas",
    "Fuel oil",
)
_YIELDS = {
    ("propane", 0.86): (1.54, 21.67, 0.32, 33.72, 3.14, 0.35, 15.65, 14.00, 2.07, 1.56, 4.91, 1.10),
    ("propane", 0.90): (1.63, 23.55, 0.66, 36.04, 3.36, 0.39, 14.29, 10.00, 2.31, 1.40, 5.31, 1.10),
    ("naphtha", 820.0): (0.8, 13.3, 0.3, 25.0, 3.9, 0.6, 15.6, 0.5, 4.5, 6.0, 26.0, 3.5),
    ("naphtha", 840.0): (0.9, 15.0, 0.5, 27.5, 3.7, 0.7, 14.5, 0.4, 4.6, 4.4, 23.3, 4.5),
    ("naphtha", 860.0): (1.0, 16.4, 0.8, 29.3, 3.4, 0.8, 12.7, 0.3, 4.4, 3.1, 22.0, 5.8),
}
_DEAR_PROPANE_USD_PER_KG = 0.55

# Price in $/kg, demand in t/week, starting stock and tank in t.
_MARKETS = {
    "ethylene": (0.85, 30_000.0, 6000.0, 40_000.0),
    "propylene": (0.85, 9000.0, 2000.0, 12_000.0),
    "propane": (0.3, 0.0, 100.0, 600.0),
    "butane": (0.75, 5000.0, 1000.0, 6000.0),
    "gasoline": (0.7, 13_000.0, 2000.0, 15_000.0),
}

_MADE_UP = "assumed: made up"
_RECALLED = "assumed: a usual figure, not checked against a source"
_ORIGINS = {
    "plant.feed_limit_t": "assumed: made up, so that ethane fills about three furnaces",
    "plant.compressor_limit_t": _MADE_UP,
    "plant.splitter_limit_t": _MADE_UP,
    "plant.fuel_oil_price_usd_per_kg": _RECALLED,
    "products.price_usd_per_kg": _MADE_UP,
    "products.ethylene.price_usd_per_kg": _MADE_UP,
    "furnaces.feed_today": _MADE_UP,
    "furnaces.rated_load_t": _RECALLED,
    "feeds": _MADE_UP,
    "feeds.dilution": _RECALLED,
    "feed_weeks": "assumed: made up, so that naphtha passes propane half way",
    "furnace_feeds": _RECALLED,
    "feed_yields": "assumed: usual yields of full-range naphtha, not checked against a source",
    **{
        f"feed_yields.{row}.{field}": "derived: US patent 5,990,370"
        for row in (1, 2)
        for field in ("severity", "mass_fraction")
    },
}


def flexible_plant(weeks: int = 26) -> Case:
    """Return the plant. Ethane is the best feed but is scarce, and propane turns dear half way."""
    base = modern_plant(weeks=weeks)
    demand = {name: market[1] for name, market in _MARKETS.items()}
    own = list(zip(base.furnaces, _FURNACES, strict=True))
    case = replace(
        base,
        settings=replace(base.settings, name="A made-up plant on three feeds"),
        plant=replace(
            base.plant,
            feed_limit_t=84 * _T_PER_H,
            compressor_limit_t=430 * _T_PER_H,
            splitter_limit_t=280 * _T_PER_H,
            fuel_oil_price_usd_per_kg=0.35,
        ),
        furnaces=tuple(
            replace(f, feed_today=feeds[0], days_on_stream=float(days)) for f, (feeds, days) in own
        ),
        products=tuple(map(_product, base.products)),
        weeks=tuple(replace(week, demand_t=demand) for week in base.weeks),
        events=(),
        feeds=(
            Feed(
                name="propane",
                price_usd_per_kg=0.38,
                limit_t=50_000.0,
                start_stock_t=8000.0,
                max_stock_t=16_000.0,
                dilution=0.35,
            ),
            Feed(
                name="naphtha",
                price_usd_per_kg=0.55,
                limit_t=45_000.0,
                least_t=2000.0,
                start_stock_t=15_000.0,
                max_stock_t=30_000.0,
                dilution=0.5,
            ),
        ),
        feed_weeks=(
            FeedWeek(
                feed="propane",
                first_week=weeks // 2 + 1,
                last_week=weeks,
                price_usd_per_kg=_DEAR_PROPANE_USD_PER_KG,
            ),
        ),
        furnace_feeds=tuple(
            FurnaceFeed(furnace=f.name, feed=feed, **line)  # type: ignore[arg-type]
            for f, (feeds, _) in own
            for feed, line in _LINES.items()
            if feed in feeds
        ),
        feed_yields=tuple(
            FeedYield(
                feed=feed,
                severity=severity,
                mass_fraction={s: round(y / 100, 6) for s, y in zip(_SPECIES, line, strict=True)},
            )
            for (feed, severity), line in _YIELDS.items()
        ),
        origins={key: origin for key, origin in base.origins.items() if not key.startswith("events")}
        | _ORIGINS,
        units={
            **base.units,
            "plant.fuel_oil_price_usd_per_kg": "$/t",
            **{f"{table}.price_usd_per_kg": "$/t" for table in ("feeds", "feed_weeks")},
            **{f"furnace_feeds.{name}_load_t": "t/h" for name in ("rated", "min", "max")},
        },
    )
    return replace(case, furnaces=tuple(derived(case, furnace, FOLLOWS) for furnace in case.furnaces))


def _product(like: Product) -> Product:
    price, _, start, most = _MARKETS[like.name]
    return replace(like, price_usd_per_kg=price, start_stock_t=start, max_stock_t=most)
