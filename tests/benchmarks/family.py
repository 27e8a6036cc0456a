"""The benchmarks' plants, by name: an example, `seed3` or `24x52`."""

import math
import random
from dataclasses import replace

from gdp_furnaces.errors import InfeasibleError
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.impossible_plants import check_feasible
from tests.plants import with_furnace, with_plant


def plant(name):
    if name in EXAMPLES:
        return EXAMPLES[name]()
    if name.startswith("seed"):
        return perturbed(int(name.removeprefix("seed")))
    return grown(*map(int, name.split("x")))


def perturbed(seed):
    """Case 1 (odd seeds) or case 2, with each furnace's state, the feed, fuel and demands drawn anew."""
    draw = random.Random(seed)
    case = replace(EXAMPLES["case1" if seed % 2 else "case2"](), events=(), references=())
    for furnace in case.furnaces:
        while True:  # many starting roughnesses leave no calendar
            roughness = max(furnace.start_roughness * draw.uniform(0.8, 1.2), furnace.clean_roughness)
            drawn = with_furnace(
                case,
                furnace.name,
                start_roughness=roughness,
                coking_rate=furnace.coking_rate * draw.uniform(0.9, 1.1),
            )
            if _has_calendars(drawn):
                case = drawn
                break
    case = with_plant(
        case,
        feed_limit_t=case.plant.feed_limit_t * draw.uniform(0.99, 1.05),
        fuel_price_usd_per_gj=case.plant.fuel_price_usd_per_gj * draw.uniform(0.8, 1.5),
    )
    weeks = (
        replace(week, demand_t={name: t * draw.uniform(0.9, 1.1) for name, t in week.demand_t.items()})
        for week in case.weeks
    )
    return replace(case, weeks=tuple(weeks))


def _has_calendars(case):
    try:
        return bool(check_feasible(resolve(case), {}))
    except InfeasibleError:
        return False


def grown(furnaces, weeks):
    """The made-up plant's furnaces over again, with feed, demand, tanks and crew in proportion."""
    case = EXAMPLES["plant_52_weeks"]()
    share = furnaces / len(case.furnaces)

    def scaled(row, *fields):
        return replace(row, **{name: getattr(row, name) * share for name in fields if getattr(row, name)})

    def furnace(number):
        copy, at = divmod(number, len(case.furnaces))
        like = case.furnaces[at]
        return replace(  # real furnaces are not twins
            like,
            name=f"F{number + 1:02d}",
            start_roughness=like.start_roughness + copy * like.coking_rate,
            coking_rate=like.coking_rate * 0.95**copy,
        )

    return replace(
        case,
        settings=replace(case.settings, crew_limit=math.ceil(case.settings.crew_limit * share)),
        plant=scaled(case.plant, "feed_limit_t", "ethane_start_t", "ethane_max_t"),
        furnaces=tuple(map(furnace, range(furnaces))),
        products=tuple(scaled(p, "start_stock_t", "target_stock_t", "max_stock_t") for p in case.products),
        weeks=tuple(
            replace(week, demand_t={name: t * share for name, t in week.demand_t.items()}, crew_limit=None)
            for week in case.weeks[:weeks]
        ),
        events=(),
        scenarios=(),
    )
