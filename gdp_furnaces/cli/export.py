"""The `export` command, which writes the model as a file for other solvers."""

from argparse import Namespace

from gdp_furnaces.cli.reply import CommandReply, read_input, saved_as
from gdp_furnaces.files import check_output
from gdp_furnaces.jobs.export import SUFFIXES, export, export_indexed
from gdp_furnaces.model.paper.big_m import too_small
from gdp_furnaces.problem import resolve


def run(args: Namespace) -> CommandReply:
    case = read_input(args)
    check_output(args.output, SUFFIXES, [args.workbook])
    formulation = args.formulation or ("paper" if case.settings.policy == "cyclic" else "hull")
    path = (export_indexed if args.indexed else export)(case, formulation, args.output)
    text = f"Wrote the {formulation} formulation to {path}. Its objective is the profit in k$."
    if args.indexed:
        text += " A run of it writes results.csv, which `compare --gams` reads."
    warnings = too_small(resolve(case)) if formulation == "paper" else ()
    return CommandReply(
        {"formulation": formulation, "model": str(path)}, text, (*warnings, *saved_as(args.output, path))
    )
