"""The units of the problem and of every model. Users never see them.

Flows are in kt a week and duties in TJ a week, whatever the time step. Money is in k$, so that prices in $/t
and $/GJ carry over unchanged. Coke is counted in weeks of running at rated load and usual conversion.
"""

from typing import Any, TypeAlias

KILO = 1000.0
ROUGHNESS_SCALE = 1000.0  # a model's roughness is the workbook's times this, which brings it near 1

Term: TypeAlias = Any  # a number, an array, or a Pyomo variable or expression
Range: TypeAlias = tuple[float, float]  # the lowest and the highest value


def clip(value: float, within: Range) -> float:
    return min(max(value, within[0]), within[1])


def middle(within: Range) -> float:
    return (within[0] + within[1]) / 2
