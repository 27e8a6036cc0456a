"""Results for the report tests: one real plan, dressed up so that every branch shows."""

from dataclasses import replace
from functools import cache

import openpyxl
import pandas as pd

from gdp_furnaces import solve
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.schedules import schedule_text
from gdp_furnaces.report import write_report
from gdp_furnaces.results.checks import Verification
from gdp_furnaces.results.comparison import Comparison, Size, Trial
from gdp_furnaces.results.solution import Advice, Rival, Step
from gdp_furnaces.results.sweep import Outcome, Sweep
from tests.plants import small_plant


@cache
def solved():
    return solve(small_plant(), schedule="H2=2,6;H3=1,5", verify=False, advise=False)


def earning(result, less_usd, **changes):
    return replace(result, plan=replace(result.plan, profit_usd=result.profit_usd - less_usd), **changes)


def unsound(result):
    """With a profit that its figures do not add up to."""
    wrong = earning(result, -1000)
    return replace(wrong, audit=audit_plan(wrong.case, wrong.plan))


def moved(result, by=1):
    """The schedule with the first furnace's decokes `by` weeks later."""
    name = result.case.furnaces[0].name
    return {**result.schedule, name: tuple(week + by for week in result.schedule[name])}


def verified(result, failing=()):
    rows = [
        (n, f"Meaning of eq. {n}", 24, 0.5 if n in failing else 1e-9, "H1, week 2", n not in failing)
        for n in range(1, 61)
    ]
    equations = pd.DataFrame(
        rows, columns=["equation", "meaning", "rows", "worst_residual", "where", "passed"]
    )
    bounds = {"paper": result.profit_usd * 1.03, "bigm": result.profit_usd * 1.02, "hull": None}
    faults = (f"The plan breaks the paper's eqs. {', '.join(map(str, failing))}.",) if failing else ()
    notes = ("Hull ran out of time.",)
    return replace(result, verification=Verification(equations, result.plan, bounds, notes, faults=faults))


def advised(result):
    runs = {"furnace": "H1", "first_week": 1, "last_week": 2, "running_weeks": 2, "last_roughness": 0.0016}
    runs |= {"first_day": 1, "last_day": 14, "running_days": 14, "peak_tmt_c": float("nan")}
    values = {"limit": "Fresh feed", "weeks_binding": 8, "dual_usd_per_t": 180.5, "binds_in_week_1": True}
    advice = Advice(
        pd.DataFrame([{**runs, "peak_inlet_bar": 3.9, "ended_by": "equal peaks"}]),
        pd.DataFrame([{**values, "finite_difference_usd_per_t": 170.25, "agrees": False}]),
        pd.DataFrame(
            [
                {
                    "schedule": schedule_text(moved(result, -1)),
                    "profit_usd": result.profit_usd - 12,
                    "loss_usd": 12.0,
                    "change": "H1 sooner",
                }
            ]
        ),
    )
    return replace(result, advice=advice, own_plan=Rival(moved(result), result.profit_usd - 250))


def trial(result, name, excess, variables):
    relaxed = (result.plan.furnaces["state"] != "run").unstack().astype(float)
    relaxed.iloc[0] = 0.25
    big_m = {
        "family": "Roughness",
        "rows": 48,
        "smallest": 0.0005,
        "largest": 0.004,
        "unit": "",
        "source": "bounds",
    }
    history = (
        Step(0.5, None, None, 0),
        Step(1.0, result.profit_usd - 900, None, 1),
        Step(2.0, result.profit_usd, None, 2),
    )
    return Trial(
        name,
        size_before=Size(500, 120, 700, 48),
        size=Size(variables, 120, 2 * variables, 0),
        build_seconds=0.4,
        relaxation_usd=result.profit_usd * (1 + excess),
        relaxation_seconds=0.7,
        relaxed_shutdown=relaxed,
        big_m=pd.DataFrame([big_m]) if name == "bigm" else None,
        result=replace(result, formulation=name, seconds=variables / 100, history=history),
    )


def compared(result):
    worse = earning(result, 300, status="heuristic stop", seconds=5.0, history=())
    worse = replace(worse, plan=replace(worse.plan, schedule=moved(result)))
    trials = [
        Trial("paper", problem="Its process ran out of memory."),
        replace(trial(result, "bigm", 0.02, 500), result=worse),
        trial(result, "hull", 0.005, 1500),
        trial(result, "calendar", 0.0001, 300),
    ]
    return Comparison(result.case, {one.formulation: one for one in trials}, 60.0)


def relaxations_only(comparison):
    trials = {name: replace(one, result=None) for name, one in comparison.trials.items()}
    return replace(comparison, trials=trials, relaxations_only=True)


def swept(result):
    outcomes = [
        Outcome("Base", (), result),
        Outcome(
            "Dear feed", ("Feed price x 1.2", "H1 out in week 2"), earning(result, 5000, status="time limit")
        ),
        Outcome("No crew", ("Crew limit 0",), problem="No schedule keeps the crew limit."),
    ]
    return Sweep(result.case, {one.scenario: one for one in outcomes})


def written(result, folder, **options):
    return openpyxl.load_workbook(
        write_report(result, folder / "report.xlsx"), **{"data_only": True, **options}
    )


def rows(sheet):
    """Without blank cells, since a table's column may span several."""
    return [filled for row in sheet.values if (filled := [value for value in row if value is not None])]


def row(sheet, label, occurrence=0):
    return [found[1:] for found in rows(sheet) if found[0] == label][occurrence]


def text(sheet):
    return "\n".join(str(value) for found in rows(sheet) for value in found)
