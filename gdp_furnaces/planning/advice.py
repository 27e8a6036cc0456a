"""What a planner asks next: why each run ends, what a limit is worth, and what else is nearly as good."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gdp_furnaces.case import schedules
from gdp_furnaces.case.data import Case, EventKind, Furnace, Schedule
from gdp_furnaces.errors import PlanningError
from gdp_furnaces.model.units import KILO
from gdp_furnaces.plan import Plan
from gdp_furnaces.planning.infeasibility import check_workable
from gdp_furnaces.results import Advice, Rival
from gdp_furnaces.solvers.branch_and_bound import BranchAndBound
from gdp_furnaces.solvers.calendar_nlp import CalendarNlp
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.program import Indexes

ALTERNATIVES = 5
_STEP_T = 1.0
_NOISE_USD_PER_T = 0.05  # what the NLP's tolerance leaves in a difference of two profits


def advise(
    case: Case, plan: Plan, nlp: CalendarNlp, solved: list[tuple[float, Schedule]], clock: Clock
) -> Advice:
    runs = [row for furnace in case.furnaces for row in _runs(case, plan, furnace)]
    others = sorted((pair for pair in solved if pair[1] != plan.schedule), key=lambda pair: -pair[0])
    next_best = [
        (schedules.schedule_text(other), profit, plan.profit_usd - profit, _change(plan.schedule, other))
        for profit, other in others[:ALTERNATIVES]
    ]
    return Advice(
        run_limits=pd.DataFrame(
            runs,
            columns=[
                "furnace",
                "first_week",
                "last_week",
                "running_weeks",
                "last_roughness",
                "peak_inlet_bar",
                "ended_by",
            ],
        ),
        marginal_values=pd.DataFrame(
            _marginal_values(case, plan, nlp, clock),
            columns=["limit", "weeks_binding", "dual_usd_per_t", "finite_difference_usd_per_t", "agrees"],
        ),
        next_best=pd.DataFrame(next_best, columns=["schedule", "profit_usd", "loss_usd", "change"]),
    )


def rival(case: Case, kind: EventKind, nlp: CalendarNlp, clock: Clock, gap: float) -> Rival | None:
    """The workbook's own or published schedule. Furnaces that it does not name are left to the search."""
    given = case.schedule_of(kind)
    if not given:
        return None
    try:
        check_workable(case, given)
    except PlanningError as error:
        return Rival(given, None, error.problems)
    found = BranchAndBound(nlp, given, clock, gap).run()
    if found.profit_usd is None:
        why = (
            "no plan at this schedule keeps the plant's limits"
            if found.status == "search closed"
            else found.status
        )
        return Rival(given, None, (f"Not priced: {why}.",))
    profit, schedule = max(found.solved, key=lambda pair: pair[0])
    return Rival(schedule, profit)


def _runs(case: Case, plan: Plan, furnace: Furnace) -> Iterator[tuple]:
    weeks, cleanups = plan.furnaces.loc[furnace.name], plan.schedule[furnace.name]
    running = weeks[weeks["state"] == "run"]
    for after, cleanup in zip((0, *cleanups), (*cleanups, None), strict=True):
        run = running.loc[after + 1 : cleanup]
        if len(run):
            pressure = run["inlet_bar"].max()
            ended_by = _ended_by(case, plan.schedule, furnace, cleanup, run["inlet_bar"].iloc[-1])
            yield (
                furnace.name,
                run.index[0],
                run.index[-1],
                len(run),
                run["roughness"].iloc[-1],
                pressure,
                ended_by,
            )


def _ended_by(case: Case, schedule: Schedule, furnace: Furnace, cleanup: int | None, inlet_bar: float) -> str:
    """What goes wrong if this cleanup alone comes a week later."""
    if cleanup is None:
        return "The end of the horizon."
    moved = sorted(week + (week == cleanup) for week in schedule[furnace.name])
    later = tuple(week for week in dict.fromkeys(moved) if week <= case.horizon)
    rules = schedules.broken_rules(case, furnace, later)
    rules = rules or list(schedules.broken_plant_rules(case, {**schedule, furnace.name: later}))
    if rules:
        return f"A week later, {rules[0]}."
    if furnace.max_inlet_bar is not None and inlet_bar > furnace.max_inlet_bar - 1e-4:
        return f"Coil inlet pressure, which is at its limit of {furnace.max_inlet_bar:g} bar and holds back the load."
    return "No rule: a week later is allowed, and this week was chosen for profit or by --schedule."


def _change(best: Schedule, other: Schedule) -> str:
    def listed(weeks: tuple[int, ...]) -> str:
        return ", ".join(map(str, weeks)) or "none"

    moved = (name for name in best if best[name] != other[name])
    return "; ".join(f"{name}: {listed(other[name])} instead of {listed(best[name])}" for name in moved)


def _marginal_values(case: Case, plan: Plan, nlp: CalendarNlp, clock: Clock) -> Iterator[tuple]:
    bounds = nlp.keeping(plan.schedule)
    base = nlp.solve(bounds, clock)
    for limit, columns in _limits(case, plan, nlp).items() if base.solved else ():
        duals = np.maximum(base.bound_duals[columns], 0.0)  # k$ per kt
        binding = (bounds.upper[columns] - base.x[columns] < 1e-5) & (duals > 1e-3)
        eased = bounds.copy()
        eased.upper[columns] += _STEP_T / KILO
        # A limit that is nowhere reached is worth nothing, and needs no second solve.
        again = nlp.solve(eased, clock, base) if binding.any() else base
        dual = float(duals[binding].sum())
        difference = (again.objective - base.objective) * KILO / _STEP_T if again.solved else np.nan
        agrees = bool(abs(dual - difference) <= 0.02 * dual + _NOISE_USD_PER_T)
        yield limit, int(binding.sum()), dual, difference, agrees


def _limits(case: Case, plan: Plan, nlp: CalendarNlp) -> dict[str, Indexes]:
    m, columns = nlp.model, nlp.program.columns
    running = plan.furnaces.index[plan.furnaces["state"] == "run"]
    return {
        "Fresh feed limit": columns(m.fresh_feed.values()),
        **{f"{tank.capitalize()} tank size": columns(m.stock[tank, :]) for tank in m.tanks},
        **{
            f"{furnace.name} maximum load": columns(
                m.load_if_running[at] for at in running if at[0] == furnace.name
            )
            for furnace in case.furnaces
        },
    }
