"""What a planner asks next: why each run ends, what a limit is worth, and what else is nearly as good."""

from collections.abc import Iterator

import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS
from gdp_furnaces.errors import PlanningError
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.jobs.stages.marginal_values import marginal_values
from gdp_furnaces.jobs.stages.next_best import next_best
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules import rules
from gdp_furnaces.problem.schedules.neighbours import Walk
from gdp_furnaces.results.solution import Advice, Rival
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.search import ColumnGeneration
from gdp_furnaces.solvers.method import Found, Method, Request
from gdp_furnaces.solvers.scheduled_nlp import Operated, ScheduledNlp
from gdp_furnaces.solvers.states import timetable_of

_RUN_COLUMNS = ["furnace", "first_week", "last_week", "running_weeks", "last_roughness", "peak_inlet_bar"]
_RUN_COLUMNS += ["ended_by", "first_day", "last_day", "running_days", "peak_tmt_c"]


def advise(problem: Problem, plan: Plan, walk: Walk, found: Found, clock: Clock) -> Advice:
    """Return the advice on a plan. `found` is the answer of the search that led to it.

    `walk` holds the other schedules that were solved.
    """
    nlp, priced = operation_of(problem, plan, found, clock)
    return Advice(
        run_limits=run_limits(problem, plan),
        marginal_values=marginal_values(nlp, priced, clock),
        next_best=next_best(problem, plan, walk),
    )


def run_limits(problem: Problem, plan: Plan) -> pd.DataFrame:
    """Return a row for each run of the plan, with its peaks and what ends it."""
    planned = problem.following(plan.feeds_by_furnace)
    runs = [row for furnace in planned.furnaces for row in _runs(planned, plan, furnace)]
    return pd.DataFrame(runs, columns=_RUN_COLUMNS)


def operation_of(
    problem: Problem, plan: Plan, found: Found, clock: Clock
) -> tuple[ScheduledNlp, Operated | None]:
    """Return the scheduled NLP and its solution at a plan's states. The search's own serve if it has them."""
    timetable = timetable_of(problem, plan)
    search = found.state
    nlp, priced = (
        (search.nlp, search.plan) if isinstance(search, ColumnGeneration) else (ScheduledNlp(problem), None)
    )
    if priced is None or priced.timetable.key != timetable.key:
        priced = nlp.solve(timetable.states, clock, feeds=timetable.feeds)
        priced = priced and nlp.improved(priced, clock)
    return nlp, priced


def rival(problem: Problem, method: Method, request: Request, clock: Clock) -> tuple[Rival, Found | None]:
    """Solve a schedule from the workbook. Furnaces that it does not name are left to the search."""
    given = request.fixed
    try:
        check_workable(problem, given)
    except PlanningError as error:
        return Rival(given, None, error.problems), None
    found = method.solve(request, clock)
    if found.profit_usd is None:
        why = f"no plan found ({found.status})"
        if found.status == "search closed":
            why = "no plan at this schedule keeps the plant's limits"
            why += " and the added constraints" if problem.extension else ""
        return Rival(given, None, (f"Not priced: {why}.",)), None
    notes = []
    if others := [furnace.name for furnace in problem.furnaces if furnace.name not in given]:
        notes.append(f"It gives no decokes for {', '.join(others)}, so the search chose theirs.")
    if problem.flexible:
        notes.append("The feeds and any standby are the best that the search found for it.")
    elif problem.has_standby:
        notes.append("Standby is the best that the search found for it.")
    elif found.status != "search closed":
        notes.append(f"That search did not close ({found.status}), so this schedule may earn more.")
    return Rival(given, found.profit_usd + rules.move_cost_usd(problem, given), tuple(notes)), found


def _runs(problem: Problem, plan: Plan, furnace: ResolvedFurnace) -> Iterator[tuple]:
    """Yield a row of `Advice.run_limits` for each of a furnace's runs."""
    steps, decokes = plan.furnaces.loc[furnace.name], plan.schedule[furnace.name]
    horizon = problem.horizon
    running = steps[steps["state"] == "run"]
    ends = sorted({*decokes, *furnace.commitments.retubes})
    for after, end in zip((0, *ends), (*ends, None), strict=True):
        run = running.loc[after + 1 : end]
        if len(run):
            first, last, days = run.index[0], run.index[-1], len(run) * horizon.step_days
            yield (
                furnace.name,
                horizon.week_of(first),
                horizon.week_of(last),
                len(run) if horizon.step_days > 1 else len(run) * horizon.step_weeks,
                run["roughness"].iloc[-1],
                run["inlet_bar"].max(),
                _ended_by(problem, plan.schedule, furnace, end, run),
                horizon.first_day_of(first),
                horizon.first_day_of(last + 1) - 1,
                days,
                run["tmt_c"].max(),
            )


def _ended_by(
    problem: Problem, schedule: Schedule, furnace: ResolvedFurnace, decoke: int | None, run: pd.DataFrame
) -> str:
    """Return, in words, what goes wrong if this decoke alone comes a step later."""
    if decoke is None:
        return "The end of the horizon."
    if decoke in furnace.commitments.retubes:
        return "The retube on the Calendar."
    unit, mode, last = problem.horizon.unit, furnace.mode, run.iloc[-1]
    # Under a limit on load steps, a furnace hands its load to the others in the days before its decoke.
    ending = run.iloc[-(WEEK_DAYS if furnace.ramps.load_step else 1) :]
    if mode.tmt and ending["tmt_c"].max() > mode.tmt.limit_c - 0.01:
        return f"TMT: it is at its limit of {mode.tmt.limit_c:g} °C, and holds the furnace back."
    moved = sorted(step + (step == decoke) for step in schedule[furnace.name])
    later = tuple(step for step in dict.fromkeys(moved) if step in problem.steps)
    broken = rules.broken_rules(problem, furnace, later)
    broken = broken or list(rules.broken_plant_rules(problem, {**schedule, furnace.name: later}))
    if broken:
        return f"A {unit} later, {broken[0]}."
    if mode.max_inlet_bar is not None and last["inlet_bar"] > mode.max_inlet_bar - 1e-4:
        return f"Coil inlet pressure: it is at its limit of {mode.max_inlet_bar:g} bar, and holds back load."
    return f"No rule: a {unit} later is allowed, and this {unit} was chosen for profit or by --schedule."
