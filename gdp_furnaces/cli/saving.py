"""Writing a command's report, without losing the plan or an earlier formulation's report."""

import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path

from gdp_furnaces import files
from gdp_furnaces.cli.reply import CommandReply, saved_as
from gdp_furnaces.errors import InputError, OutOfMemoryError, PlanningError, is_out_of_memory
from gdp_furnaces.report import formulation_of, write_report
from gdp_furnaces.results.comparison import Comparison
from gdp_furnaces.results.solution import Result
from gdp_furnaces.results.sweep import Sweep
from gdp_furnaces.solvers.clock import Clock


def with_report(
    reply: CommandReply, label: str, result: Result | Comparison | Sweep, wanted: Path, *, keep: bool = False
) -> CommandReply:
    """Write the report, and add its path to the reply, after `label`. If it fails, the reply still stands.

    With `keep`, another formulation's report at that path is first copied aside.
    """
    try:
        kept = (
            keep_other_formulation(wanted, result.formulation) if keep and isinstance(result, Result) else ()
        )
        path = save_report(result, wanted)
    except InputError as error:
        unsaved: PlanningError = error
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        unsaved = OutOfMemoryError()
    else:
        warnings = (*reply.warnings, *kept, *saved_as(wanted, path))
        return CommandReply(
            reply.data | {"report": str(path)}, f"{reply.text}{label}{path}", warnings, reply.exit_status
        )
    text = f"{reply.text}{label}not written"
    return replace(reply, data=reply.data | {"report": None}, text=text, unsaved=unsaved)


def save_report(result: Result | Comparison | Sweep, path: Path) -> Path:
    """Write the report, and return its path. A first Ctrl-C, which was meant for the search, is ignored."""
    with Clock().catching_ctrl_c():
        return write_report(result, path)


def keep_other_formulation(path: Path, formulation: str) -> tuple[str, ...]:
    """If the report at `path` is of another formulation, copy it aside and return a warning that says so.

    The copy has that formulation in its name. It replaces only an older report of the same formulation.
    """
    earlier = formulation_of(path)
    if earlier in (None, formulation):
        return ()
    endings = ("" if number == 1 else f" ({number})" for number in count(1))
    names = (path.with_stem(f"{path.stem}_{earlier}{ending}") for ending in endings)
    wanted = next(name for name in names if not name.exists() or formulation_of(name) == earlier)
    kept = files.save(wanted, lambda draft: shutil.copy2(path, draft))
    return (f"{path} held the report of the {earlier} formulation, which is now kept as {kept}.",)
