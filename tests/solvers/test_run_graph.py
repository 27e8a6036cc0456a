"""The search's own picture of the rules is held against the rules as the problem states them."""

import random

import numpy as np
import pytest

from gdp_furnaces import solve
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.problem import resolve, stagger
from gdp_furnaces.problem.schedules.rules import broken_rules, drum_clashes
from gdp_furnaces.solvers.column_generation.handover import Handover
from gdp_furnaces.solvers.column_generation.runs import RunGraph
from gdp_furnaces.solvers.column_generation.slots import slots_of
from gdp_furnaces.solvers.states import Timetable
from tests.audit.daily_plant import with_dated
from tests.plants import with_furnace, with_settings
from tests.rules.ruled_plant import ruled_plan, ruled_plant


def drawn_plant(draw):
    case = with_settings(modern_plant(0, 4, 2), decoke_weekdays=draw.choice([None, "Mon-Thu"]))
    case = with_furnace(
        case,
        None,
        standby_fuel_share=None,
        longest_run_weeks=draw.choice([None, 2]),
        shortest_run_days=draw.choice([None, 4]),
        days_on_stream=draw.choice([1.0, 9.0]),
        cleanup_days_left=draw.choice([0, 0, 2]),
    )
    for kind in draw.sample(["retube", "retube", "outage", "forbidden", "pinned"], 2):
        first, amount = draw.randint(1, 25), 4.0 if kind == "pinned" else None
        case = with_dated(case, kind, first, first + draw.randint(0, 3), furnace="F-101", amount=amount)
    return with_settings(case, decoke_spacing_days=draw.randint(1, 4))


@pytest.mark.parametrize("seed", range(12))
def test_a_graph_admits_exactly_the_schedules_that_keep_the_rules(seed):
    draw = random.Random(seed)
    problem = resolve(drawn_plant(draw))
    graphs, drum = [RunGraph(problem, furnace, None) for furnace in problem.furnaces], slots_of(problem)[1]
    for _ in range(60):
        starts = [tuple(sorted(draw.sample(problem.steps, draw.randint(0, 3)))) for _ in graphs]
        own = list(zip(graphs, starts, strict=True))
        admitted = [graph.admits(graph.timetable(each)) for graph, each in own]
        assert admitted == [not broken_rules(problem, graph.furnace, each) for graph, each in own], starts
        if all(admitted):
            held = drum.held(problem, Timetable.joined(graph.timetable(each) for graph, each in own)).sum(
                axis=0
            )
            clashes = drum_clashes(problem, {graph.furnace.name: each for graph, each in own})
            assert (held > drum.room).any() == any(clashes), starts


def test_the_handover_rows_come_close_to_the_charge_on_wear_and_never_pass_it():
    problem, draw = resolve(ruled_plant()), np.random.default_rng(0)
    rows = Handover(problem)
    for _ in range(30):
        coke = draw.uniform(0, 1.2, 3) * [furnace.mode.run_weeks for furnace in problem.furnaces]
        own = zip(problem.furnaces, coke[:, np.newaxis], strict=True)
        counts = sum(rows.counts(furnace, each, np.ones(1))[0] for furnace, each in own)
        share = rows.costs @ (counts - rows.limits).clip(0) / problem.stagger_cost
        assert 0 <= stagger.excess_wear(problem, coke).sum() - share + 1e-9 < 0.05


def test_the_search_keeps_every_rule_and_its_bound_lies_above_a_known_plan():
    result = solve(ruled_plant(), advise=False)
    assert result.audit.passed
    assert ruled_plan().profit_usd - 0.01 <= result.profit_usd <= result.search_bound_usd
    assert result.gap < 0.02
