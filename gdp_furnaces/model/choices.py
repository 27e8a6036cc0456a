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
    block = binary.parent_block()
    owner = block if block.ctype is Disjunct else binary
    return owner.parent_component().local_name not in (*BINARIES, *_DISJUNCTS)
