"""A made-up ethane cracker of 1.5 Mt a year: seven furnaces and a spare, planned by the day."""

from dataclasses import replace
from datetime import date, timedelta

from gdp_furnaces.case.data import WEEK_DAYS, Case, Event, Furnace, Product, Week
from gdp_furnaces.case.derived_inputs import FOLLOWS, derived
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.examples.base_plant import base_plant
from gdp_furnaces.examples.modern_correlations import with_modern_correlations
from gdp_furnaces.examples.modern_origins import modern_origins, with_rule_origins

_START = date(2027, 1, 4)
_RATED_T = 49.0 * 24 * WEEK_DAYS
_ON_FEED = 7
# Run length, and days on stream.
_FURNACES = ((75, 62), (75, 53), (72, 42), (78, 36), (75, 26), (70, 16), (80, 9), (75, 1))
_DEMAND_T = {"ethylene": 26_208.0, "propylene": 420.0, "propane": 0.0, "butane": 672.0, "gasoline": 672.0}
_SHIP_T = 11_000.0
_MAINTENANCE_DAYS = 57, 119

_PLANT_UNITS = {"t/week": "t/h", "$/kg": "$/t", "fraction": "%", "mol/mol": "mol%"}
_UNITS = {
    f"{name}.{field.name}": _PLANT_UNITS[field.unit]
    for name in ("settings", "plant", "furnaces", "weeks", "products", "components")
    for field in TABLES[name].fields
    if field.unit in _PLANT_UNITS and field.name != "reference_ethylene_ratio" and not field.with_feeds
} | {"products.standing_demand_t": "t/h"}


def modern_example() -> Case:
    """Return the example: the plant with its operating rules, its decoke weekdays and its maintenance.

    For nine weeks the crew rebuilds one furnace and decokes no other, so TMT ends the runs that span them.
    """
    case = modern_plant()
    furnaces = (
        replace(f, max_load_step=0.05, max_conversion_step=0.01, first_day_load=0.8, tmt_margin_k=5.0)
        for f in case.furnaces
    )
    products = (replace(p, least_delivery_share=0.8) if p.name == "ethylene" else p for p in case.products)
    first, last = map(case.date_of, _MAINTENANCE_DAYS)
    retube = Event(furnace="F-103", kind="retube", first_date=first, last_date=last)
    no_crew = Event(kind="crew", first_date=first, last_date=last, amount=0.0)
    return replace(
        case,
        settings=replace(case.settings, decoke_weekdays="Mon-Fri", coke_value_share=None),
        plant=replace(case.plant, max_feed_step=0.1),
        furnaces=tuple(furnaces),
        products=tuple(products),
        events=(*case.events, retube, no_crew),
        origins=with_rule_origins(case.origins),
    )


def modern_plant(spares: int = 1, weeks: int = 26, on_feed: int = _ON_FEED) -> Case:
    """Return the plant with `on_feed` furnaces and some spares, and with no operating rules.

    Its demands, limits and tanks grow in proportion to `on_feed`, while each furnace keeps its size.
    """
    size, count = on_feed / _ON_FEED, on_feed + spares
    base = with_modern_correlations(base_plant(f"A made-up plant: {count} furnaces, by the day", [0.0]))
    states = (
        _FURNACES
        if count == len(_FURNACES)
        else [(75, round(1 + 61 * k / max(count - 1, 1))) for k in range(count)]
    )
    ships = range(24, weeks * WEEK_DAYS, 4 * WEEK_DAYS)
    case = replace(
        base,
        settings=replace(
            base.settings,
            policy="free",
            time_step="day",
            start_date=_START,
            crew_limit=1,
            stock_value_share=0.9,
            coke_value_share=1.0,
        ),
        plant=replace(
            base.plant,
            feed_price_usd_per_kg=0.185,
            feed_limit_t=36_456.0 * size,
            fuel_price_usd_per_gj=3.0,
            residue_gas_price_usd_per_gj=3.0,
            min_dilution=0.3,
            max_dilution=0.4,
            reference_ethylene_ratio=1.6,
            compressor_limit_t=56_448.0 * size,
            splitter_limit_t=51_240.0 * size,
            ethane_start_t=12_000.0 * size,
            ethane_min_t=3000.0 * size,
            ethane_max_t=25_000.0 * size,
            ethane_target_t=12_000.0 * size,
        ),
        furnaces=tuple(_furnace(base.furnaces[0], 101 + k, *state) for k, state in enumerate(states)),
        products=tuple(_product(product, size) for product in base.products),
        weeks=tuple(
            Week(number=week, demand_t={name: tonnes * size for name, tonnes in _DEMAND_T.items()})
            for week in range(1, weeks + 1)
        ),
        events=tuple(
            Event(kind="ship", first_date=_START + timedelta(days=day), amount=_SHIP_T * size)
            for day in ships
        ),
        origins=modern_origins(dict(base.origins)),
        units=_UNITS,
    )
    return replace(case, furnaces=tuple(derived(case, furnace, FOLLOWS) for furnace in case.furnaces))


def _furnace(like: Furnace, number: int, run_days: int, days_on_stream: int) -> Furnace:
    return replace(
        like,
        name=f"F-{number}",
        rated_load_t=_RATED_T,
        cleanup_cost_usd=50_000.0,
        cleanup_days=2,
        days_on_stream=float(days_on_stream),
        run_days=float(run_days),
        usual_conversion=0.65,
        coking_per_point=0.05,
        coking_load_power=0.5,
        clean_tmt_c=1000.0,
        max_tmt_c=1100.0,
        tmt_per_point_k=2.9,
        tmt_per_load_percent_k=1.3,
        standby_fuel_share=0.25,
    )


def _product(like: Product, size: float) -> Product:
    price, start, most = {
        "ethylene": (0.65, 6000.0, 40_000.0),
        "propylene": (0.8, 500.0, 3000.0),
        "propane": (0.4, 100.0, 600.0),
        "butane": (0.45, 500.0, 4000.0),
        "gasoline": (0.55, 500.0, 4000.0),
    }[like.name]
    ethylene = like.name == "ethylene"
    return replace(
        like,
        price_usd_per_kg=price,
        start_stock_t=start * size,
        min_stock_t=2000.0 * size * ethylene,
        max_stock_t=most * size,
        target_stock_t=None,
        target_penalty_usd_per_t=0.0,
        surplus="none" if ethylene else "recycle" if like.name == "propane" else "fuel",
    )
