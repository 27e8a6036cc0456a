"""The `solve` command, which finds the best plan and writes its Excel report."""

import textwrap
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from gdp_furnaces.case.schedules import schedule_text
from gdp_furnaces.cli.progress import per_cent, search_progress
from gdp_furnaces.cli.reply import CommandReply, read_input, report_path, tell
from gdp_furnaces.jobs.stages.relaxations import relaxations_of
from gdp_furnaces.problem import resolve
from gdp_furnaces.results.checks import Verification
from gdp_furnaces.results.next_decokes import next_decokes
from gdp_furnaces.results.solution import Result

_INDENT = " " * len("Verification: ")


def run(args: Namespace) -> CommandReply:
    case = read_input(args)
    wanted = report_path(args, "report")
    tell(f"Solving {args.workbook}. Ctrl-C stops the search and keeps the best plan so far.")
    with relaxations_of(case):  # their process starts up during these slow imports
        from gdp_furnaces.cli.saving import with_report
        from gdp_furnaces.jobs.solve import solve

        with search_progress(args.time_limit) as progress:
            result = solve(
                case,
                formulation=args.formulation,
                method=args.method,
                schedule=args.schedule,
                time_limit=args.time_limit,
                gap=args.gap,
                solver=args.solver,
                progress=progress,
                input_warnings=args.warnings,
            )
    verification = result.verification
    data = summary(result) | {"verified": verification and verification.passed}
    data["next_decokes"] = list(_next_decokes(result))
    text = "\n".join(_lines(result))
    notes = verification.notes if verification else ()
    if verification and verification.passed:
        notes += (*_reformulation_lines(verification, result.profit_usd, "warn"),)
    if verification and args.json:  # the text has these already
        notes += verification.faults + verification.findings
    warnings = tuple(dict.fromkeys([*result.warnings, *notes]))
    failed = not result.audit.passed or (verification and verification.faults)
    reply = CommandReply(data, text, warnings, 1 if failed else 0)
    return with_report(reply, "\nReport:       ", result, wanted, keep=not args.output)


def summary(result: Result) -> dict[str, Any]:
    """Return what `--json` prints of one plan."""
    residual = result.audit.max_residual
    return {
        "status": result.status,
        "formulation": result.formulation,
        "method": result.method,
        "profit_usd": result.profit_usd,
        "search_bound_usd": result.search_bound_usd,
        "schedule": {name: list(weeks) for name, weeks in result.schedule.items()},
        "cleanups": [
            decoke._asdict() | {"first_date": decoke.first_date and decoke.first_date.isoformat()}
            for decoke in result.decokes
        ],
        "production_t": result.plan.product_totals("made_t"),
        "unmet_t": result.plan.product_totals("unmet_t"),
        "max_residual": residual if residual < float("inf") else None,  # JSON has no NaN
        "seconds": result.seconds,
    }


def _next_decokes(result: Result) -> Iterator[dict[str, Any]]:
    """Yield what `--json` prints of the next decoke of each furnace that has one."""
    for decoke in next_decokes(resolve(result.case), result.plan, result.slips):
        entry = decoke._asdict()
        slips = {str(days): slip for days, slip in (entry.pop("slips") or {}).items()}
        if decoke.first_day:
            yield entry | {
                "slip_usd": {days: slip.loss_usd for days, slip in slips.items()} or None,
                "slip_obstacles": {days: slip.obstacle for days, slip in slips.items() if slip.obstacle},
            }


def _lines(result: Result) -> Iterator[str]:
    """Yield the lines that the console shows of one plan."""
    found = "" if result.status in ("proven", "schedule fixed", "audit failed") else "best found, "
    how = f"{result.formulation}, {result.solver}, {result.seconds:.1f} s"
    yield f"Status:       {found}{result.status} ({how})"
    if result.account:
        yield textwrap.fill(result.account, 100, initial_indent="Models:       ", subsequent_indent=_INDENT)
    yield f"Profit:       {result.profit_usd:,.2f} $"
    if result.search_bound_usd is not None and result.status != "schedule fixed":
        yield f"Search bound: {result.search_bound_usd:,.2f} $ (gap {result.gap:.1e})"
    if result.status == "heuristic stop" and result.gap is not None:
        why = "The search stopped by itself, because more work was no longer paying"
        yield f"{_INDENT}{why}. Its gap is {per_cent(result.gap)}."
    yield "Decokes:      " + f"\n{_INDENT}".join(_decokes(result))
    unmet = {name: tonnes for name, tonnes in result.plan.product_totals("unmet_t").items() if tonnes >= 0.05}
    yield "Unmet demand: " + (
        ", ".join(f"{name} {tonnes:,.1f} t" for name, tonnes in unmet.items()) or "none"
    )
    checks = result.audit.checks
    failed = ", ".join(checks.loc[~checks["passed"], "check"])
    verdict = f"FAILED ({failed}). DO NOT USE THIS PLAN." if failed else "passed"
    yield f"Audit:        {verdict} (largest scaled residual {result.audit.max_residual:.1e})"
    if result.verification:
        yield "Verification: " + f"\n{_INDENT}".join(_verdicts(result.verification, result.profit_usd))


def _decokes(result: Result) -> list[str]:
    case = result.case
    if not (case.settings.start_date and case.settings.time_step == "day"):
        return [schedule_text(result.schedule)]
    listed = result.decokes
    return [f"{c.first_date} to {case.date_of(c.last_day)}  {c.furnace}" for c in listed] or ["none"]


def _verdicts(verification: Verification, profit_usd: float) -> Iterator[str]:
    yield from (f"FAILED. {fault}" for fault in verification.faults)
    yield from (f"not verified. {finding}" for finding in verification.findings)
    if verification.passed:
        profit = "gives the same profit" if verification.paper_plan else "was not solved"
        yield f"the paper's eqs. 1-60 hold, and its formulation {profit} at this schedule"
        yield from _reformulation_lines(verification, profit_usd, "good")


def _reformulation_lines(verification: Verification, profit_usd: float, tone: str) -> list[str]:
    """Return the report's sentences of one tone on big-M and hull."""
    from gdp_furnaces.report.plan.evidence.verdicts import reformulation_verdicts  # a slow import

    return [text for text, its_tone in reformulation_verdicts(verification, profit_usd) if its_tone == tone]
