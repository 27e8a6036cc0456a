"""The stages that follow the search, such as the advice. None of them may cost the plan."""

from collections.abc import Callable
from dataclasses import replace

from gdp_furnaces.errors import is_out_of_memory
from gdp_furnaces.results.solution import Result
from gdp_furnaces.solvers.abandoning import Abandoned, abandoned_when
from gdp_furnaces.solvers.clock import Clock

_GRACE_SECONDS = 3.0  # in which a stage can finish with what it has


def with_extra(result: Result, name: str, stage: Callable[[], Result], limit: float | None = None) -> Result:
    """Return what the stage makes of a result, or the result with a warning if time or memory runs out."""
    clock = Clock(limit)
    try:
        with clock.catching_ctrl_c(), abandoned_when(lambda: bool(clock.stop), _GRACE_SECONDS):
            return stage()
    except Abandoned:
        why = "it was interrupted" if clock.interrupted else "its models took too long to set up"
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        why = "the computer ran out of memory"
    return replace(result, warnings=(*result.warnings, f"The {name} is left out, because {why}."))
