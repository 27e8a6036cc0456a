"""`python -m tests.benchmarks.tiny_plants`: the searches against solving every timetable, under the laws."""

import argparse
import random
from dataclasses import replace
from itertools import product

import numpy as np

from gdp_furnaces import PlanningError, solve
from gdp_furnaces.case import derived_inputs
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.scheduled_nlp import ScheduledNlp
from gdp_furnaces.solvers.states import RUN, STANDBY, states_of
from gdp_furnaces.startup import prepare_process
from tests.benchmarks.watch import print_header, print_row, shown
from tests.plants import every_schedule, with_product, with_settings

# Furnaces, weeks, time step, and whether they can stand by.
SHAPES = ((2, 2, "week", True), (1, 1, "day", False), (1, 4, "week", True), (2, 3, "week", False))


def tiny_plant(seed):
    draw, (count, weeks, step, standby) = random.Random(seed), SHAPES[seed % len(SHAPES)]
    case = with_settings(modern_plant(0, weeks, count), time_step=step)
    furnaces = []
    for furnace in case.furnaces:
        days = draw.uniform(20, 40)
        furnace = replace(
            furnace,
            run_days=days,
            days_on_stream=float(round(days * draw.uniform(0.4, 1))),
            cleanup_cost_usd=draw.uniform(20_000, 150_000),
            standby_fuel_share=0.25 if standby else None,
        )
        furnaces.append(derived_inputs.derived(case, furnace))
    selling = draw.choice([0.5, 0.8, 1.1])
    weeks = (
        replace(w, demand_t={**w.demand_t, "ethylene": selling * w.demand_t["ethylene"]}) for w in case.weeks
    )
    case = replace(case, furnaces=tuple(furnaces), weeks=tuple(weeks), events=())
    room = case.product("ethylene").start_stock_t * draw.choice([1.3, 6])
    return with_product(case, "ethylene", max_stock_t=room)


def every_timetable(case):
    """Each set of decokes that the rules allow, with each choice of standby."""
    may_wait = np.array([[resolve(case).furnace(furnace.name).stands_by] for furnace in case.furnaces])
    for schedule in every_schedule(case):
        table = states_of(resolve(case), schedule)
        open_steps = (table == RUN) & may_wait
        for states in product((RUN, STANDBY), repeat=open_steps.sum()):
            table[open_steps] = states
            yield table.copy()


def best_of_all(case):
    """The best profit, or None, and how many timetables there are. Each is solved from a neutral start."""
    nlp, tables = ScheduledNlp(resolve(case)), list(every_timetable(case))
    priced = (nlp.solve(table, Clock()) for table in tables)
    plans = [nlp.improved(each, Clock()) for each in priced if each and not each.slacks]
    return max((1000 * plan.objective for plan in plans), default=None), len(tables)


def searched(case, **options):
    """The profit and the bound, which are None if no plan is found."""
    try:
        result = solve(case, advise=False, **options)
    except PlanningError:
        return None, None
    assert result.audit.passed
    return result.profit_usd, result.search_bound_usd


def main(plant, first, count):
    print_header(
        "Seed", "Timetables", "Best of all, $", "Default less that", "Its bound less that", "hull less that"
    )
    for seed in range(first, first + count):
        case = plant(seed)
        best, tables = best_of_all(case)
        found = (*searched(case), searched(case, formulation="hull", method="oa")[0])
        apart = (each if None in (each, best) else each - best for each in found)
        print_row(str(seed), str(tables), shown(best), *map(shown, apart))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=16)
    prepare_process()
    main(tiny_plant, **vars(parser.parse_args()))
