"""The decisions that every formulation shares by name, and the binaries that merely follow from them."""

from typing import Any

from pyomo.gdp import Disjunct

from gdp_furnaces.model.paper.cycles import BINARIES

# These settle every furnace's state and feed. In the GDP model each entry is one variable, or a number.
SWITCHES = ("cleanup_starts", "standing_by", "cracks")
# With the states given, these settle the plant's operation.
OPERATION = ("dilution", "demethanizer_pressure", "conversion", "feed")

_DISJUNCTS = ("run", "shutdown", "cycle", "in_service", "under_cleanup", "lasts", "due", "follows")


def is_further_choice(binary: Any) -> bool:
    """Return whether a binary is still open once the decokes are given, as those of standby are."""
    return _owner(binary).parent_component().local_name not in (*BINARIES, *_DISJUNCTS)


def furnace_of(binary: Any) -> str:
    """Return the furnace that one of the model's own binaries belongs to."""
    return next(part for part in _owner(binary).index() if isinstance(part, str))


def _owner(binary: Any) -> Any:
    """Return the disjunct whose indicator a binary is, or else the binary itself."""
    block = binary.parent_block()
    return block if block.ctype is Disjunct else binary
