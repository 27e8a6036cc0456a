"""The jobs, from a case to a result: solve, verify, advise, compare, sweep and export."""

from gdp_furnaces.planning.solving import solve

__all__ = ["solve"]
