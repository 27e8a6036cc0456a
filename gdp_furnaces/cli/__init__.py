"""The command line. Each command has a file here with a `run(args)`, which is imported only when needed."""

import json
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

from gdp_furnaces.cli.arguments import read_arguments
from gdp_furnaces.cli.console import answer, console, tell
from gdp_furnaces.errors import InputError, NoPlanError, OutOfMemoryError, PlanningError, is_out_of_memory
from gdp_furnaces.startup import prepare_process


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, print its answer or its error, and return the exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    args = Namespace(warnings=())
    with console(), _sigterm_as_ctrl_c():
        prepare_process()
        try:
            read_arguments(words, args)
            return _run(args)
        except KeyboardInterrupt:
            failure: PlanningError = NoPlanError("Interrupted before there was anything to write.")
        except Exception as error:
            if is_out_of_memory(error):
                failure = OutOfMemoryError()
            elif isinstance(error, PlanningError):
                failure = error
            else:
                raise
        return _fail(failure, "--json" in words, args)


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Take SIGTERM as a first Ctrl-C. Later ones are ignored, since `timeout` and others send it twice."""

    def terminate(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)
        clocks = sys.modules.get("gdp_furnaces.solvers.clock")  # no search runs before this is imported
        if not getattr(clocks, "interrupt_searches", bool)():
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _run(args: Namespace) -> int:
    reply = import_module(f"gdp_furnaces.cli.{args.command}").run(args)
    new = [warning for warning in reply.warnings if warning not in args.warnings]
    for warning in new:
        tell(f"Warning: {warning}")
    data = reply.data | {"warnings": [*args.warnings, *new]}
    if error := reply.unsaved:
        tell(_in_words(error))
        data["problems"] = error.problems
        if not reply.exit_status:  # a failed audit is the graver news
            data["status"] = error.status
    answer(json.dumps(data, indent=2) if args.json else reply.text)
    return int(reply.exit_status or (error.exit_status if error else 0))


def _in_words(error: PlanningError) -> str:
    return "\n- ".join([f"{error.status.capitalize()}:", *error.problems])


def _fail(error: PlanningError, as_json: bool, args: Namespace) -> int:
    """Report an error on standard error, and as JSON if that was asked for. Return its exit status."""
    tell(_in_words(error))
    if as_json:
        data = {"status": error.status, "problems": error.problems, "warnings": args.warnings}
        with suppress(InputError):  # the first failure is the one that counts
            answer(json.dumps(data, indent=2))
    return error.exit_status
