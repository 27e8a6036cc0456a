"""Writing a command's report, without losing the plan or an earlier formulation's report."""

import shutil
from itertools import count
from pathlib import Path

from gdp_furnaces import files
from gdp_furnaces.report import formulation_of, write_report
from gdp_furnaces.results.comparison import Comparison
from gdp_furnaces.results.solution import Result
from gdp_furnaces.results.sweep import Sweep
from gdp_furnaces.solvers.clock import Clock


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
