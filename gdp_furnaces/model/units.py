"""The model's units. Users never see them.

Flows are kt, duties TJ and money k$, so prices in $/t and $/GJ carry over unchanged.
"""

from typing import Any, TypeAlias

KILO = 1000.0
ROUGHNESS_SCALE = 1000.0

# A number, or a Pyomo variable or expression.
Term: TypeAlias = Any
