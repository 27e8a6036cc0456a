"""A tiny plant that uses every input of the free policy, and its plan with given states."""

from dataclasses import replace

from gdp_furnaces.case.data import Event
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.model import formulations
from gdp_furnaces.model.extraction import read_plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import solve_at
from gdp_furnaces.solvers.nlp.program import Program
from tests.plants import with_furnace, with_plant, with_product, with_week

SCHEDULE = {"F-101": (), "F-102": (), "F-103": (4,)}
STANDBY = {"F-101": (1, 2, 3), "F-102": (), "F-103": (6, 7)}


def with_dated(case, kind, first_day, last_day=None, **more):
    dates = {"first_date": case.date_of(first_day), "last_date": case.date_of(last_day or first_day)}
    return replace(case, events=(*case.events, Event(kind=kind, **dates, **more)))


def daily_plant():
    """Two furnaces on feed and a spare. F-103 reaches its TMT limit, and both capacities bind."""
    case = modern_plant(spares=1, weeks=2, on_feed=2)
    case = with_plant(case, ethylene_recycle_share=0.02, compressor_limit_t=15_000.0, splitter_limit_t=None)
    case = with_week(case, 2, compressor_limit_t=30_000.0, splitter_limit_t=15_500.0)
    case = with_furnace(case, "F-103", run_days=58.0)
    for name in ("propane", "butane"):
        case = with_product(case, name, max_stock_t=case.product(name).start_stock_t)
    case = with_week(case, 1, demand_t={**case.weeks[0].demand_t, "propane": 0.0, "butane": 100.0})
    case = with_dated(case, "outage", 9, furnace="F-102")
    return with_dated(case, "ship", 10, 11, amount=3000.0)


def plan_of(case, schedule=SCHEDULE, standby=STANDBY, formulation="hull"):
    model = formulations.build(resolve(case), formulation, schedule)
    program = Program(model)
    waits = {at: state.binary_indicator_var for at, state in model.standby.items()}
    columns = program.columns(waits.values())
    program.bounds.lower[columns] = program.bounds.upper[columns] = [
        step in standby[name] for name, step in waits
    ]
    solution = solve_at(model, program, schedule, Clock(60))
    assert solution.solved, solution.outcome
    program.load(solution.x)
    return read_plan(model, resolve(case))
