"""`python -m tests.benchmarks.tiny_ruled_plants`: the searches against solving every schedule, with rules.

Each seeded plant has each operating rule, decoke rule and kind of maintenance by chance. It is not steadied.
"""

import argparse
import random
from dataclasses import replace

from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.startup import prepare_process
from tests.audit.daily_plant import with_dated
from tests.benchmarks.tiny_plants import main
from tests.plants import with_plant, with_product, with_settings

# Furnaces, weeks, and whether they can stand by.
SHAPES = ((2, 1, False), (3, 1, False), (1, 2, False), (1, 1, True))


def tiny_ruled_plant(seed):
    draw, (count, weeks, standby) = random.Random(seed), SHAPES[seed % len(SHAPES)]

    def maybe(*values):
        return draw.choice(values) if draw.random() < 0.6 else None

    case, furnaces = modern_plant(0, weeks, count), []
    for furnace in case.furnaces:
        days = draw.uniform(12, 30)
        furnace = replace(
            furnace,
            run_days=days,
            days_on_stream=float(round(days * draw.uniform(0.5, 1.05))),
            shortest_run_days=4,
            cleanup_days=draw.choice([1, 2]),
            standby_fuel_share=0.25 if standby else None,
            max_load_step=maybe(0.05, 0.1),
            max_conversion_step=maybe(0.01),
            first_day_load=maybe(0.75, 0.8),
            tmt_margin_k=maybe(5.0),
            drum=maybe("A"),
            yesterday_load_t=maybe(0.8 * furnace.rated_load_t),
        )
        furnaces.append(derived(case, furnace))
    case = with_settings(
        replace(case, furnaces=tuple(furnaces), events=()),
        crew_limit=draw.choice([1, 2]),
        decoke_weekdays=maybe("Mon-Thu", "Tue, Fri, Sat"),
        decoke_spacing_days=maybe(0, 1),
        coke_value_share=draw.choice([None, None, 1.0]),
        steadiness_share=0.0,
    )
    case = with_product(
        with_plant(case, max_feed_step=maybe(0.2)), "ethylene", least_delivery_share=maybe(0.6)
    )
    for kind, amount in (("retube", maybe(20.0)), ("derate", 0.8), ("pinned", 3.0)):
        if draw.random() < 0.35:
            day, name = draw.randint(2, 5), draw.choice(furnaces).name
            case = with_dated(case, kind, day, day + 1, furnace=name, amount=amount)
    return case


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=24)
    prepare_process()
    main(tiny_ruled_plant, **vars(parser.parse_args()))
