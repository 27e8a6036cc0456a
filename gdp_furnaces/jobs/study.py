"""Where a relaxation's gap comes from, and what a tighter one buys: the jobs that `compare` adds."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from pyomo.core import ConcreteModel

from gdp_furnaces import options
from gdp_furnaces.case.data import ALL, Case
from gdp_furnaces.errors import NoPlanError
from gdp_furnaces.model import formulations
from gdp_furnaces.model.paper.big_m import USES
from gdp_furnaces.model.paper.tightening import without_bm5
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.comparison import WITHOUT_BM5, Race, ScaledM, Study, StudyStep, Tree
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.methods import best_method
from gdp_furnaces.solvers.nlp.one_off import solve_relaxation
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.plain_tree import plain_tree

Job = Callable[[], Any]
Build = Callable[[], ConcreteModel]

_FACTORS = (1, 2, 5, 20, 100)
_RACERS = ("hull", "mbigm", "bigm")
_NODES, _NODES_TO_CLOSE = 40, 1000
_FEW_FURNACES, _FEW_STEPS = 2, 6


class _Step(NamedTuple):
    """One model on the way from the loosest formulation to the tightest."""

    change: str
    build: Build


def study_jobs(case: Case, relaxations_only: bool, time_limit: float) -> dict[str, Job]:
    """Return the study's jobs by name, the slowest first. A relaxation has its formulation's name."""
    jobs: dict[str, Job] = {
        _on(name, plant): partial(_tree, cut, name, nodes, time_limit)
        for plant, cut, nodes in ([] if relaxations_only else _plants(case))
        for name in _RACERS
    }
    builds = {name: step.build for name, step in _steps(resolve(case)).items()}
    builds |= {
        _scaled(factor): partial(formulations.scaled_big_m, resolve(case), factor) for factor in _FACTORS
    }
    jobs |= {name: partial(relaxation, build, time_limit) for name, build in builds.items()}
    return jobs | {"calendar": partial(_default_relaxation, case, time_limit)}


def study_of(case: Case, relaxations_only: bool, found: Mapping[str, Any]) -> Study:
    """Return the study, from what its jobs gave by their names."""
    races = (
        Race(plant, cut, nodes, {name: tree for name in _RACERS if (tree := found.get(_on(name, plant)))})
        for plant, cut, nodes in ([] if relaxations_only else _plants(case))
    )
    return Study(
        tuple(StudyStep(name, step.change, found.get(name)) for name, step in _steps(resolve(case)).items()),
        tuple(ScaledM(factor, found.get(_scaled(factor))) for factor in _FACTORS),
        tuple(races),
    )


def relaxation(build: Build, time_limit: float) -> float:
    clock = Clock(time_limit)
    with clock.enforced():
        relaxed = solve_relaxation(Program(build()), clock)
    if not relaxed.solved:
        raise NoPlanError(f"The relaxation was not solved: {clock.stop or relaxed.outcome}.")
    return relaxed.objective * KILO


def _default_relaxation(case: Case, time_limit: float) -> float:
    """Return the default search's own relaxation, since `calendar` cannot always be written out."""
    clock = Clock(time_limit)
    with clock.enforced():
        relaxed = best_method(resolve(case)).relax(clock)
    if relaxed.outcome != "solved":
        raise NoPlanError(f"The relaxation was not solved: {clock.stop or relaxed.outcome}.")
    return relaxed.profit_usd


def _tree(case: Case, name: str, nodes: int, time_limit: float) -> Tree:
    clock = Clock(time_limit)
    with clock.enforced():
        model = formulations.build(resolve(case), name, {})
        program = Program(model)
        setting_decokes = model.cycle if case.settings.policy == "cyclic" else model.under_cleanup
        switches = (state.binary_indicator_var for state in setting_decokes.values())
        first = program.columns(switch for switch in switches if not switch.fixed)
        return plain_tree(program, first, nodes, options.GAP, clock)


def _scaled(factor: float) -> str:
    return "smallest M" if factor == 1 else f"{factor:g} times the smallest M"


def _on(name: str, plant: str) -> str:
    return f"branch and bound with {name} on {plant}"


def _steps(problem: Problem) -> dict[str, _Step]:
    """Return the models from loosest to tightest. Each changes one thing, but `bigm` starts afresh."""

    def plain(name: str, change: str) -> dict[str, _Step]:
        return {name: _Step(change, partial(formulations.build, problem, name, {}))}

    steps: dict[str, _Step] = {}
    disjunctions = [
        "run_or_shutdown",
        "service_or_cleanup",
        *["lasts_or_due"] * bool(problem.handover),
    ]
    if problem.cyclic:
        disjunctions = ["run_or_shutdown", "which_cycle"]
        steps |= plain("paper", "The paper's eqs. 1-60, with one M for each family of rows")
        steps[WITHOUT_BM5] = _Step(
            "The yields f2 hold with no M, running or not (eqs. 43-46)", partial(without_bm5, problem)
        )
        families = ("BM1", "BM2", "BM3", "BM4")
        for count, family in enumerate(families, start=1):
            change = f"Each row's M from its own bounds ({USES[family][1]})"
            steps[f"{family} row by row"] = _Step(change, partial(without_bm5, problem, families[:count]))
    steps |= plain("bigm", "The plant as disjunctions, with each row's M from its bounds")
    change = "Each row's M is the least that the other disjuncts need"
    steps[_scaled(1)] = _Step(change, partial(formulations.scaled_big_m, problem, 1))
    steps |= plain("mbigm", "Each row has an M for each other disjunct")
    for count, name in enumerate(disjunctions[:-1], start=1):
        build = partial(formulations.partly_hull, problem, disjunctions[:count])
        steps[f"hull on {name}"] = _Step(f"The disjunction {name} by its hull", build)
    steps |= plain("hull", f"The disjunction {disjunctions[-1]} by its hull too")
    return steps | plain("calendar", "Each furnace's disjunctions intersected, then their hull")


def _plants(case: Case) -> Iterator[tuple[str, Case, int]]:
    """Yield the plants on which the formulations race, each with its name and its budget of nodes."""
    small = smaller_plant(case)
    if (len(small.furnaces), small.horizon) == (len(case.furnaces), case.horizon):
        yield "this plant", case, _NODES_TO_CLOSE
    else:
        yield "this plant", case, _NODES
        yield "a smaller plant", small, _NODES_TO_CLOSE


def smaller_plant(case: Case) -> Case:
    """Return the first furnaces, with their share of every tonnage. The cyclic policy keeps its horizon."""
    furnaces = case.furnaces[:_FEW_FURNACES]
    share = sum(f.rated_load_t for f in furnaces) / sum(f.rated_load_t for f in case.furnaces)
    horizon = case.horizon if case.settings.policy == "cyclic" else case.week_of(_FEW_STEPS)

    def its_share(row: Any) -> Any:
        names = (f.name for f in fields(row) if f.name.endswith("_t") and not f.name.endswith("_per_t"))
        return replace(row, **{name: _times(getattr(row, name), share) for name in names})

    return replace(
        case,
        furnaces=furnaces,
        plant=its_share(case.plant),
        products=tuple(map(its_share, case.products)),
        weeks=tuple(map(its_share, case.weeks[:horizon])),
        events=tuple(
            replace(event, amount=_times(event.amount, share)) if event.kind == "ship" else event
            for event in case.events
            if event.furnace in (ALL, *(furnace.name for furnace in furnaces))
        ),
    )


def _times(tonnes: Any, share: float) -> Any:
    if isinstance(tonnes, Mapping):
        return {name: each * share for name, each in tonnes.items()}
    return tonnes and tonnes * share
