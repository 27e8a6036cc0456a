"""The `compare` command, which sets the formulations side by side."""

import textwrap
from argparse import Namespace
from dataclasses import replace
from typing import Any

from gdp_furnaces.cli.reply import CommandReply, dollars, read_input, report_path, table, tell
from gdp_furnaces.cli.saving import with_report
from gdp_furnaces.errors import InfeasibleError, NoPlanError
from gdp_furnaces.jobs.compare import compare
from gdp_furnaces.jobs.gams_run import gams_run
from gdp_furnaces.report.comparison.findings import above, baseline, comparison_findings
from gdp_furnaces.report.comparison.gams_sheets import gams_findings
from gdp_furnaces.report.comparison.study_findings import answer
from gdp_furnaces.results.comparison import WITHOUT_BM5, Comparison, GamsRun, Study, Trial


def run(args: Namespace) -> CommandReply:
    case = read_input(args)
    wanted = report_path(args, "comparison", *filter(None, [args.gams]))
    gams = args.gams and gams_run(case, args.gams, args.time_limit)  # first, so that a bad file costs no wait
    names = [name.strip() for name in args.formulations.split(",") if name.strip()]
    tell(f"Comparing {', '.join(names)} on {args.workbook}.")
    comparison = compare(
        case,
        formulations=names,
        relaxations_only=args.relaxations_only,
        study=args.study,
        time_limit=args.time_limit,
        progress=lambda trial: tell(f"{trial.formulation}: {trial.problem or 'done'}"),
        input_warnings=args.warnings,
    )
    comparison = replace(comparison, gams=gams)
    trials = {name: _summary(trial) for name, trial in comparison.trials.items()}
    if gams:
        trials["gams"] = _gams_summary(gams)
    parts = [_table(comparison, trials), _wrapped(comparison_findings(comparison))]
    data: dict[str, Any] = {"formulations": trials}
    if comparison.bm5:
        data["paper_without_bm5_usd"] = comparison.bm5.relaxation_without_usd
    if study := comparison.study:
        parts += [_steps(comparison, study), _wrapped(answer(comparison, study))]
        data["study"] = _study(study)
    if gams:
        parts.append(_wrapped([sentence for sentence, _ in gams_findings(comparison, gams)]))
    text = "\n\n".join(parts)
    warnings = (*comparison.warnings, *(gams.warnings if gams else ()))
    reply = CommandReply(data, text, warnings, _exit_status(comparison))
    return with_report(reply, "\n\nReport: ", comparison, wanted)


def _wrapped(sentences: list[str]) -> str:
    return "\n".join(textwrap.fill(sentence, 100) for sentence in sentences)


def _study(study: Study) -> dict[str, Any]:
    return {
        "steps": [step._asdict() for step in study.steps],
        "m_scale": [scaled._asdict() for scaled in study.m_scale],
        "branch_and_bound": [
            {"plant": race.plant, "formulation": name, "status": tree.status, "profit_usd": tree.profit_usd}
            | tree.end._asdict()
            for race in study.races
            for name, tree in race.trees.items()
        ],
    }


def _steps(comparison: Comparison, study: Study) -> str:
    base = baseline(comparison)
    rows = [["Step", "Relaxation $", f"Above {base.name}"]]
    rows += ([name, dollars(usd), _above(usd, base.usd)] for name, _, usd in study.steps)
    return table(rows)


def _above(relaxation: float | None, base: float | None) -> str:
    return f"{above(relaxation, base) * 100:.3f} %" if base and relaxation is not None else "-"


def _exit_status(comparison: Comparison) -> int:
    trials = comparison.trials.values()
    if any(trial.result and not trial.result.audit.passed for trial in trials):
        return 1
    if not all(trial.problem for trial in trials):
        return 0
    return (InfeasibleError if any(trial.infeasible for trial in trials) else NoPlanError).exit_status


def _summary(trial: Trial) -> dict[str, Any]:
    result, size = trial.result, trial.size
    relaxing = (trial.build_seconds or 0.0) + (trial.relaxation_seconds or 0.0)
    status: str
    seconds: float | None
    if result:
        status, seconds = result.status, result.seconds
    else:
        status = "failed" if trial.problem else "relaxed"
        seconds = None if trial.build_seconds is None else relaxing
    return {
        "status": status,
        "relaxation_usd": trial.relaxation_usd,
        "profit_usd": result.profit_usd if result else None,
        "profit_at_best_usd": trial.profit_at_best_usd,
        "schedule": {name: list(weeks) for name, weeks in result.schedule.items()} if result else None,
        "variables": size.variables if size else None,
        "binaries": size.binaries if size else None,
        "constraints": size.constraints if size else None,
        "seconds": seconds,
        "problem": trial.problem,
    }


def _gams_summary(run: GamsRun) -> dict[str, Any]:
    here = run.here and run.here.profit_usd
    statuses = {None: "schedule only", True: "keeps the equations", False: "breaks the equations"}
    return _summary(Trial("gams", problem=run.problem)) | {
        "status": statuses[run.keeps_equations],
        "profit_usd": run.plan.profit_usd if run.plan else here,
        "schedule": {name: list(weeks) for name, weeks in run.schedule.items()},
        "profit_here_usd": here,
        "audit_passed": run.audit and run.audit.passed,
    }


def _table(comparison: Comparison, trials: dict[str, dict[str, Any]]) -> str:
    best = comparison.best_profit_usd
    sizes = ["Variables", "Binaries", "Constraints"]
    rows = [["", *sizes, "Relaxation $", "Above best", "Alone $", "At best $", "Seconds", "Status"]]
    for name, trial in trials.items():
        gap = _above(trial["relaxation_usd"], best)
        counts = [dollars(trial[key]) for key in ("variables", "binaries", "constraints", "relaxation_usd")]
        seconds = "-" if trial["seconds"] is None else f"{trial['seconds']:.1f}"
        profits = dollars(trial["profit_usd"]), dollars(trial["profit_at_best_usd"])
        rows.append([name, *counts, gap, *profits, seconds, trial["status"]])
    if comparison.bm5 and (usd := comparison.bm5.relaxation_without_usd):
        rows.append([WITHOUT_BM5, "", "", "", dollars(usd), _above(usd, best), "", "", "", "relaxed"])
    return table(rows)
