"""The `sweep` command, which solves the workbook's scenarios and sets them side by side."""

from argparse import Namespace

from gdp_furnaces.cli.reply import CommandReply, dollars, read_input, report_path, table, tell
from gdp_furnaces.cli.saving import with_report
from gdp_furnaces.cli.solve import summary
from gdp_furnaces.errors import InfeasibleError, NoPlanError
from gdp_furnaces.jobs.sweep import BASE, sweep


def run(args: Namespace) -> CommandReply:
    case = read_input(args)
    wanted = report_path(args, "sweep")
    tell(f"Solving the scenarios of {args.workbook}.")
    swept = sweep(
        case,
        time_limit=args.time_limit,
        gap=args.gap,
        progress=lambda outcome: tell(f"{outcome.scenario}: {outcome.problem or 'done'}"),
    )

    base = swept.outcomes[BASE].result
    rows = [["Scenario", "Profit $", "Against base $", "Keeping the plan $", "Replanning $", "Status"]]
    scenarios, failures = {}, []
    for name, outcome in swept.outcomes.items():
        if result := outcome.result:
            before, kept = base.profit_usd if base and name != BASE else None, outcome.kept_usd
            steps = (before, result.profit_usd), (before, kept), (kept, result.profit_usd)
            changes = ("-" if old is None or new is None else f"{round(new - old):+,}" for old, new in steps)
            rows.append([name, dollars(result.profit_usd), *changes, result.status])
            scenarios[name] = summary(result) | {"kept_profit_usd": kept, "problem": None}
        else:
            rows.append([name, *"----", "failed"])
            scenarios[name] = {"status": "failed", "problem": outcome.problem}
            failures.append(f"{name}: {outcome.problem}")
    results = [outcome.result for outcome in swept.outcomes.values() if outcome.result]
    if results:
        status = 0 if all(result.audit.passed for result in results) else 1
    elif all(outcome.infeasible for outcome in swept.outcomes.values()):
        status = InfeasibleError.exit_status
    else:
        status = NoPlanError.exit_status
    text = "\n".join([table(rows), *failures])
    return with_report(CommandReply({"scenarios": scenarios}, text, (), status), "\nReport: ", swept, wanted)
