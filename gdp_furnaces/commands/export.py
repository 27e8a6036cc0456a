"""`export`: the model as a file for other solvers."""

from argparse import Namespace

from gdp_furnaces.commands.reply import Reply, saved_as
from gdp_furnaces.files import check_output
from gdp_furnaces.planning.exporting import SUFFIXES, export
from gdp_furnaces.workbook.reader import read_workbook


def run(args: Namespace) -> Reply:
    case, warnings = read_workbook(args.workbook)
    check_output(args.output, SUFFIXES, [args.workbook])
    formulation = args.formulation or ("paper" if case.settings.policy == "cyclic" else "hull")
    path = export(case, formulation, args.output)
    text = f"Wrote the {formulation} formulation to {path}. Its objective is the profit in k$."
    return Reply(
        {"formulation": formulation, "model": str(path)}, text, (*warnings, *saved_as(args.output, path))
    )
