"""A tiny plant in which every operating rule, decoke rule and maintenance line binds."""

from functools import cache

from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import states_of
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_plant, with_product, with_settings

SCHEDULE = {"F-101": (), "F-102": (8,), "F-103": (4,)}


def ruled_plant():
    """Three furnaces with no spare. Day 1 is a Monday, and F-103 reaches its TMT margin."""
    case = modern_plant(spares=0, weeks=2, on_feed=3)
    case = with_settings(case, decoke_weekdays="Mon-Thu", decoke_spacing_days=2, coke_value_share=None)
    case = with_plant(case, max_feed_step=0.04, yesterday_feed_t=12_000.0, compressor_limit_t=None)
    case = with_furnace(case, None, max_load_step=0.05, max_conversion_step=0.01, first_day_load=0.8)
    case = with_furnace(case, None, tmt_margin_k=5.0, standby_fuel_share=None)
    case = with_furnace(case, "F-102", yesterday_load_t=6000.0, yesterday_conversion=0.6)
    case = with_furnace(case, "F-103", run_days=58.0)
    case = with_product(case, "ethylene", least_delivery_share=0.7, start_stock_t=1000.0)
    case = with_dated(case, "retube", 10, 11, furnace="F-101", amount=50.0)
    case = with_dated(case, "derate", 3, 4, furnace="F-101", amount=0.85)
    return with_dated(case, "pinned", 8, furnace="F-102", amount=3.0)


def operated(case, schedule=SCHEDULE):
    """The scheduled NLP and its answer, which may have slacks."""
    problem = resolve(case)
    nlp = ScheduledNlp(problem)
    return nlp, nlp.solve(states_of(problem, schedule), Clock(60))


@cache
def ruled_plan():
    nlp, best = operated(ruled_plant())
    assert not best.slacks, best.slacks
    return read_plan(nlp.load(best), nlp.problem)


def without_operating_rules(case):
    blanks = dict.fromkeys(("max_load_step", "max_conversion_step", "first_day_load", "tmt_margin_k"))
    case = with_plant(with_furnace(case, None, **blanks), max_feed_step=None)
    return with_product(case, "ethylene", least_delivery_share=None)
