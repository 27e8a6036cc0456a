"""The four formulations are one problem."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pyomo.environ import Constraint, TransformationFactory
from pyomo.gdp import Disjunction

from gdp_furnaces import InfeasibleError, InputError, build_model, solve
from gdp_furnaces.model import formulations
from gdp_furnaces.model.calendar import mixed_coils
from gdp_furnaces.model.calendar.build import build_calendar
from gdp_furnaces.model.paper.big_m import big_ms, too_small
from gdp_furnaces.model.paper.rows import numbered
from gdp_furnaces.model.sizes import size
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.solvers.branch_and_bound.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import solve_milp
from gdp_furnaces.solvers.nlp.one_off import binaries_for
from gdp_furnaces.solvers.nlp.program import Bounds, Program
from tests.plants import every_schedule, random_plant, small_plant, with_furnace, with_settings

MODEL_PAGE = Path(__file__).parents[2] / "docs" / "model.md"


def names(policy):
    return ["calendar", "hull", "bigm"] + (["paper"] if policy == "cyclic" else [])


def admitted(case, name):
    """Every schedule that the formulation's linear rows admit, found by cutting off one after another."""
    model = formulations.build(resolve(case), name, {})
    program = Program(model)
    rows = np.flatnonzero(~program.nonlinear)
    matrix = program.matrix[rows][:, : program.size].toarray()
    low, high = program.bounds.row_lower[rows], program.bounds.row_upper[rows]
    deciding = program.columns((model.chosen if name == "calendar" else model.cleanup_starts).values())
    found = set()
    while True:
        bounds = Bounds(program.bounds.lower, program.bounds.upper, low, high)
        answer = solve_milp(np.zeros(program.size), matrix, bounds, program.binary, Clock())
        if answer.infeasible:
            return found
        program.load(answer.x)
        found.add(tuple(at for at, start in model.cleanup_starts.items() if start() > 0.5))
        cut = np.zeros(program.size)
        cut[deciding] = np.where(answer.x[deciding] > 0.5, 1, -1)
        matrix, low, high = (
            np.vstack([matrix, cut]),
            np.append(low, -np.inf),
            np.append(high, (cut > 0).sum() - 1),
        )


def as_cells(schedule):
    return tuple((name, week) for name, weeks in schedule.items() for week in weeks)


@pytest.mark.parametrize("policy", ["cyclic", "free"])
def test_all_admit_exactly_the_schedules_that_the_rules_do(policy):
    counts = []
    for seed in range(10):
        case = random_plant(seed, policy, weeks=7 if policy == "cyclic" else 4)
        expected = set(map(as_cells, every_schedule(case)))
        counts.append(len(expected))
        has_paths = all(
            rules.stretches(resolve(case), resolve(case).furnace(furnace.name), {})
            for furnace in case.furnaces
        )
        for name in names(policy)[not has_paths :]:
            assert admitted(case, name) == expected, (seed, name)
    assert sum(count > 1 for count in counts) >= 4


@pytest.mark.parametrize(("policy", "seed"), [("cyclic", 9), ("cyclic", 5), ("free", 1), ("free", 5)])
def test_all_give_one_profit_at_a_fixed_schedule(policy, seed):
    case = with_furnace(
        random_plant(seed, policy, furnaces=3, weeks=7 if policy == "cyclic" else 5), "H2", max_inlet_bar=3.5
    )
    schedule = every_schedule(case)[-1]
    results = [
        solve(case, formulation=name, schedule=schedule, verify=False, advise=False) for name in names(policy)
    ]
    assert {result.status for result in results} == {"schedule fixed"}
    assert [result.profit_usd for result in results] == pytest.approx(
        [results[0].profit_usd] * len(results), rel=1e-6
    )


def test_pooling_changes_no_schedules_profit(monkeypatch):
    case = small_plant(3, 5, "free")
    schedule, coils, profits = every_schedule(case)[0], [], []
    for most in (1300, 0):
        monkeypatch.setattr(mixed_coils, "_MOST_COILS", most)
        nlp = CalendarNlp(build_calendar(resolve(case), {}))
        coils.append(len(nlp.model.coils))
        profits.append(nlp.solve(nlp.keeping(schedule), Clock()).objective)
    assert coils[0] > coils[1] == 3 * 5
    assert profits[1] == pytest.approx(profits[0], rel=1e-6)


@pytest.mark.parametrize("policy", ["cyclic", "free"])
def test_build_model_gives_an_untransformed_gdp_that_pyomo_can_take(policy):
    model = build_model(small_plant(2, 6, policy))
    assert all(disjunction.active for disjunction in model.component_data_objects(Disjunction))
    assert size(model).disjunctions >= 2 * 2 * 6
    TransformationFactory("gdp.hull").apply_to(model)
    assert size(model).disjunctions == 0


def test_each_equation_is_in_the_code_and_beside_its_name_in_the_docs():
    model = formulations.build(resolve(small_plant(2, 6)), "paper", {})
    page = MODEL_PAGE.read_text(encoding="utf-8")
    rows = {int(number): line for number, line in re.findall(r"^\| (\d+) \|(.*)$", page, re.MULTILINE)}
    assert set(rows) == {number for number, _, _ in numbered(model)} == set(range(1, 61))
    for number, constraint, _ in numbered(model):
        assert constraint.local_name.startswith(f"eq{number:02d}")
        assert f"`{constraint.local_name}`" in rows[number]
    assert not list(model.component_objects(Disjunction))


def test_the_docs_name_every_constraint_of_the_disjunctive_models():
    page = MODEL_PAGE.read_text(encoding="utf-8")
    for policy in ("cyclic", "free"):
        case = with_furnace(small_plant(2, 6, policy), None, max_inlet_bar=3.6)
        case = with_furnace(case, None, longest_run_weeks=5) if policy == "free" else case
        model = build_model(case)
        blocks = [model, *(d for dj in model.component_data_objects(Disjunction) for d in dj.disjuncts)]
        every = {
            rows.local_name
            for block in blocks
            for rows in block.component_objects(Constraint, descend_into=False)
        }
        assert [name for name in sorted(every) if f"{name}`" not in page] == []


def test_the_papers_formulation_refuses_the_free_policy():
    with pytest.raises(InputError, match="cyclic policy only"):
        solve(small_plant(2, 6, "free"), formulation="paper")


@pytest.mark.parametrize(("field", "name"), [("bm1_weeks", "BM1"), ("bm2_roughness", "BM2")])
def test_a_big_m_is_reported_exactly_when_it_cuts_off_a_schedule(field, name):
    case = small_plant(1, 8)
    valid, outcomes = every_schedule(case), set()
    for share in (1.0, 0.9, 0.8, 0.5):
        changed = with_settings(case, **{field: big_ms(resolve(case))[name] * share})
        model = formulations.build(resolve(changed), "paper", {})
        program = Program(model)
        cut = any(binaries_for(model, program, schedule, Clock()) is None for schedule in valid)
        assert cut == any(name in line for line in too_small(resolve(changed)))
        outcomes.add(cut)
    assert outcomes == {True, False}


def test_a_big_m_that_leaves_no_plan_is_given_as_the_reason():
    with pytest.raises(InfeasibleError, match="BM1 = 1 "):
        solve(with_settings(small_plant(2, 6), bm1_weeks=1.0), formulation="paper", verify=False)


def test_the_calendar_relaxation_has_one_optimum_from_any_start():
    """With roughness averaged, or a coil written as weight times load, it had several."""
    nlp = CalendarNlp(build_calendar(resolve(small_plant(3, 8)), {}))
    corners, draw, bounds = nlp.program.columns(nlp.model.corner.values()), np.random.default_rng(0), []
    for _ in range(4):
        nlp.program.start[corners] = draw.dirichlet(np.full(corners.size, 0.2)) * 24
        nlp.latest = None
        bounds.append(nlp.solve(nlp.program.bounds, Clock(), None, "node").objective)
    assert all(abs(a - b) < 2e-6 * a for a, b in combinations(bounds, 2))
