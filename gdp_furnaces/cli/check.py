"""The `check` command, which validates a workbook without solving it."""

from argparse import Namespace

from gdp_furnaces.case.holds import unheld
from gdp_furnaces.cli.reply import CommandReply, read_input
from gdp_furnaces.problem import resolve
from gdp_furnaces.review.impossible_plants import check_feasible
from gdp_furnaces.workbook.listing import case_as_json


def run(args: Namespace) -> CommandReply:
    case = read_input(args)
    options = check_feasible(resolve(unheld(case)), {})  # `solve` eases a hold that cannot be kept
    policy = case.settings.policy
    admissible = {name: len(stretches) for name, stretches in options.items()} if policy == "cyclic" else {}
    lines = [
        f"{args.workbook} is valid. Furnaces: {len(case.furnaces)}. Weeks: {case.horizon}. Policy: {policy}."
    ]
    if case.step_days == 1:
        lines[0] += " Time step: day."
    if admissible:
        counts = ", ".join(f"{name} has {count}" for name, count in admissible.items())
        lines.append(f"Admissible schedules: {counts}.")
    return CommandReply(
        {"status": "valid", "case": case_as_json(case), "calendars": admissible}, "\n".join(lines)
    )
