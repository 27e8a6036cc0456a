"""A made-up plant for a year's planning: twelve furnaces, outages, ships and scenarios."""

from dataclasses import replace
from datetime import date

from gdp_furnaces.case.data import Case, Event, Furnace, Override, Week
from gdp_furnaces.examples.base_plant import base_plant

_MADE_UP = "assumed: made up"
_WEEKS = 52
# Weeks of coking since the last decoke, and coking rate. F09 to F12 are newer and coke more slowly.
_FURNACES = (
    (9, 0.00050),
    (2, 0.00049),
    (6, 0.00048),
    (0, 0.00048),
    (7, 0.00047),
    (4, 0.00046),
    (3, 0.00046),
    (8, 0.00045),
    (1, 0.00040),
    (5, 0.00040),
    (10, 0.00038),
    (6, 0.00038),
)
_FEED_T = 11_400.0
_PIPELINE_T, _SHIP_T = 6_400.0, 12_000.0  # ethylene, each week and each fourth week
_BYPRODUCT_DEMAND_T = {"propylene": 200.0, "propane": 46.0, "butane": 390.0, "gasoline": 340.0}
_EVENTS = (
    Event(furnace="F03", kind="outage", first_week=14, last_week=17),
    Event(furnace="F03", kind="pinned", first_week=14, last_week=17),
    Event(furnace="F08", kind="outage", first_week=27, last_week=29),
    Event(furnace="F11", kind="outage", first_week=38, last_week=42),
    Event(furnace="F05", kind="forbidden", first_week=22, last_week=24),
)
_SCENARIOS = (
    Override(scenario="Dear fuel", parameter="plant.fuel_price_usd_per_gj", factor=2.0),
    Override(scenario="F06 out in spring", parameter="outage", row="F06", first_week=10, last_week=15),
    Override(
        scenario="Short of feed", parameter="plant.feed_limit_t", first_week=30, last_week=35, factor=0.92
    ),
)


def plant_52_weeks() -> Case:
    """Return the plant, which is planned by the week under the free policy."""
    base = base_plant("A made-up plant: 12 furnaces, 52 weeks", [0.0])
    furnaces = tuple(
        _furnace(base.furnaces[0], number, *row) for number, row in enumerate(_FURNACES, start=1)
    )
    made_up = [
        *(f"settings.{name}" for name in ("policy", "start_date", "crew_limit")),
        "plant.feed_limit_t",
        *(
            f"furnaces.{name}"
            for name in ("start_roughness", "coking_rate", "max_roughness", "max_inlet_bar")
        ),
        *(f"furnaces.{name}" for name in ("cleanup_weeks", "cleanup_weeks_left", "cleanup_cost_usd")),
        *(f"furnaces.{name}" for name in ("shortest_run_weeks", "longest_run_weeks")),
        *(f"weeks.demand_t.{name}" for name in ("ethylene", *_BYPRODUCT_DEMAND_T)),
        *(f"weeks.{name}" for name in ("crew_limit", "fuel_price_usd_per_gj")),
        *(f"products.ethylene.{name}" for name in ("start_stock_t", "target_stock_t")),
        *(f"events.{name}" for name in ("first_week", "last_week")),
        *(f"scenarios.{name}" for name in ("first_week", "last_week", "value", "factor")),
    ]
    ethylene, *others = base.products
    return replace(
        base,
        settings=replace(base.settings, policy="free", start_date=date(2027, 1, 4), crew_limit=2),
        plant=replace(base.plant, feed_limit_t=_FEED_T),
        furnaces=furnaces,
        products=(replace(ethylene, start_stock_t=5000.0, target_stock_t=5000.0), *others),
        weeks=tuple(map(_week, range(1, _WEEKS + 1))),
        events=_EVENTS,
        scenarios=_SCENARIOS,
        origins={**base.origins, **dict.fromkeys(made_up, _MADE_UP)},
    )


def _furnace(like: Furnace, number: int, age: int, rate: float) -> Furnace:
    newer = number > 8
    return replace(
        like,
        name=f"F{number:02d}",
        start_roughness=round(like.clean_roughness + age * rate, 6),
        coking_rate=rate,
        max_roughness=0.007,
        max_inlet_bar=4.4,
        cleanup_cost_usd=26_000.0 if newer else 20_000.0,
        cleanup_weeks=2 if number == 12 else 1,
        cleanup_weeks_left=int(number == 4),
        shortest_run_weeks=4,
        longest_run_weeks=16 if newer else 13,
    )


def _week(number: int) -> Week:
    winter = number <= 8 or number >= 48
    return Week(
        number=number,
        demand_t={"ethylene": _PIPELINE_T + _SHIP_T * (number % 4 == 0), **_BYPRODUCT_DEMAND_T},
        fuel_price_usd_per_gj=1.3 if winter else None,
        crew_limit=1 if number in (31, 32, 33, 51, 52) else None,  # holidays
    )
