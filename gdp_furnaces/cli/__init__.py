"""The command line. Each command has a file here with a `run(args)`, which is imported only when needed."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from gdp_furnaces.cli.arguments import read_arguments
from gdp_furnaces.cli.console import answer, console, tell
from gdp_furnaces.errors import InputError, NoPlanError, PlanningError
from gdp_furnaces.startup import prepare_process


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, print its answer or its error, and return the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    args = Namespace(warnings=())
    with console():
        prepare_process()
        try:
            read_arguments(words, args)
            return _run(args)
        except KeyboardInterrupt:
            stopped = NoPlanError("Interrupted before there was anything to write.")
            return _fail(stopped, "--json" in words, args)
        except PlanningError as error:
            return _fail(error, "--json" in words, args)


def _run(args: Namespace) -> int:
    reply = import_module(f"gdp_furnaces.cli.{args.command}").run(args)
    new = [warning for warning in reply.warnings if warning not in args.warnings]
    for warning in new:
        tell(f"Warning: {warning}")
    data = reply.data | {"warnings": [*args.warnings, *new]}
    answer(json.dumps(data, indent=2) if args.json else reply.text)
    return int(reply.exit_status)


def _fail(error: PlanningError, as_json: bool, args: Namespace) -> int:
    """Report an error on standard error, and as JSON if that was asked for. Return its exit status."""
    tell("\n- ".join([f"{error.status.capitalize()}:", *error.problems]))
    if as_json:
        data = {"status": error.status, "problems": error.problems, "warnings": args.warnings}
        with suppress(InputError):  # the first failure is the one that counts
            answer(json.dumps(data, indent=2))
    return error.exit_status
