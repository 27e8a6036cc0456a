"""Plan the cleanups of ethylene cracking furnaces, from an Excel workbook to an Excel report.

The names here are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gdp_furnaces.errors import InfeasibleError, InputError, NoPlanError, PlanningError
from gdp_furnaces.version import __version__

if TYPE_CHECKING:
    from gdp_furnaces.calibration.fit import fit
    from gdp_furnaces.planning.building import build_model
    from gdp_furnaces.planning.comparing import compare
    from gdp_furnaces.planning.solving import solve
    from gdp_furnaces.planning.sweeping import sweep
    from gdp_furnaces.report import write_report
    from gdp_furnaces.workbook.reader import read_case

__all__ = [
    "InfeasibleError",
    "InputError",
    "NoPlanError",
    "PlanningError",
    "__version__",
    "build_model",
    "compare",
    "fit",
    "read_case",
    "solve",
    "sweep",
    "write_report",
]

# Imported on first use, so that `--help` and `check` need not wait for Pyomo.
_HOMES = {
    "build_model": "planning.building",
    "compare": "planning.comparing",
    "fit": "calibration.fit",
    "read_case": "workbook.reader",
    "solve": "planning.solving",
    "sweep": "planning.sweeping",
    "write_report": "report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
