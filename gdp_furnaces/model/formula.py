"""A formula that a model uses many times, such as a coil's yields, with only a call of it in each place.

Written out for every furnace and day, the correlations would be most of a model's size, and of the time that
it takes to build and to read. Pyomo can evaluate a call and find its variables, but cannot write it to a file
or reformulate it. So calls are only for models that `solvers.nlp` solves.
"""

from collections.abc import Callable, Sequence
from typing import Any

from pyomo.core.expr.numeric_expr import NumericExpression

from gdp_furnaces.problem.units import Term


class Formula:
    """A function that takes numbers and Pyomo terms alike, and gives a value for each of its `names`."""

    def __init__(self, function: Callable[..., Sequence[Term]], names: Sequence[str]) -> None:
        self.function, self.names = function, names

    def __call__(self, *arguments: Term) -> dict[str, Term]:
        """Return a term that stands for each of the function's values at these arguments."""
        call = (FormulaCall(arguments, self),)
        return {name: FormulaValue(call, place) for place, name in enumerate(self.names)}


class _Call(NumericExpression):
    """A node of a Pyomo expression, with one piece of data of its own."""

    __slots__ = ("args", "data")
    PRECEDENCE = None

    def __init__(self, args: tuple[Term, ...], data: Any) -> None:
        self.args, self.data = args, data

    def nargs(self) -> int:
        return len(self.args)

    def create_node_with_local_data(self, args: Sequence[Term], classtype: type | None = None) -> "_Call":
        return type(self)(tuple(args), self.data)


class FormulaCall(_Call):
    """All the values of a formula, which is its `data`, at the arguments `args`."""

    __slots__ = ()

    def _apply_operation(self, arguments: Sequence[float]) -> Sequence[float]:
        return self.data.function(*arguments)

    def _to_string(self, arguments: Sequence[str], *_: object) -> str:
        return f"formula({', '.join(arguments)})"


class FormulaValue(_Call):
    """One value of a call, which is its only argument. Its `data` is the place of that value."""

    __slots__ = ()

    def _apply_operation(self, calls: Sequence[Sequence[float]]) -> float:
        return calls[0][self.data]

    def _to_string(self, calls: Sequence[str], *_: object) -> str:
        return f"{calls[0]}[{self.args[0].data.names[self.data]}]"
