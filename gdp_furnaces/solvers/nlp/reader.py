"""Reads Pyomo's expressions, each as a sum of variables and nonlinear terms.

A large plant has millions of nodes, so the two walks below make as few calls as they can.
"""

from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import Var, value
from pyomo.core.expr import numeric_expr as nodes

from gdp_furnaces.model.formula import Formula, FormulaValue
from gdp_furnaces.solvers.nlp.tape import ADD, CODES, DIVIDE, MULTIPLY, NUMBER, VARIABLE, Indexes, Tape

# {column: coefficient}. Variables count up from 0, terms down from -2, and -1 is the constant.
Linear: TypeAlias = dict[int, float]
ONE = -1

# An entry is recorded as one integer: its operation's code, with its two operands shifted by these bits.
_LEFT, _RIGHT = 5, 34
_NEGATE, _CALLED, _NAMED, _FUNCTION, _PARAMETER = CODES["neg"], CODES["pos"], -1, -2, -3
_OPERATIONS = {
    nodes.SumExpression: ADD,
    nodes.ProductExpression: MULTIPLY,
    nodes.DivisionExpression: DIVIDE,
    nodes.PowExpression: CODES["pow"],
    nodes.NegationExpression: _NEGATE,
    nodes.UnaryFunctionExpression: _FUNCTION,
    FormulaValue: _CALLED,
}
_KINDS: dict[type, int] = {}  # by a node's class; asking each node would take most of the time


def _kind(node: Any) -> int:
    """Return what kind of node this is, and remember that for its class."""
    if type(node) in native_numeric_types:
        kind = NUMBER
    elif not node.is_potentially_variable():
        kind = _PARAMETER
    elif node.is_variable_type():
        kind = VARIABLE
    elif node.is_named_expression_type():
        kind = _NAMED
    else:
        kinds = [code for base, code in _OPERATIONS.items() if isinstance(node, base)]
        if not kinds:
            raise NotImplementedError(f"A {type(node).__name__} cannot be differentiated.")
        kind = kinds[0]
    return _KINDS.setdefault(type(node), kind)


def _number(node: Any) -> float | None:
    """Return a node's value if it is a constant."""
    kind = _KINDS.get(type(node)) or _kind(node)
    return value(node) if kind in (NUMBER, _PARAMETER) or (kind == VARIABLE and node.fixed) else None


class Reader:
    """Numbers variables and terms as it meets them. An operation that is written twice is recorded once."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}  # by id(variable)
        self._terms: dict[int, int] = {}  # entry: column
        self._recorded: dict[int, int] = {}  # packed operation: entry
        self._numbers: dict[float, int] = {}  # number: entry
        # By id(node). The expressions are kept, so that no id is reused.
        self._expressions: list[Any] = []
        self._sums: dict[int, Linear] = {}
        self._entries: dict[int, int] = {}
        self._call_numbers: dict[int, int] = {}
        # For each formula, a row for each call: its number, and then the entries of its arguments.
        self._calls: dict[Formula, list[list[int]]] = defaultdict(list)

    def linear(self, expression: Any) -> Linear:
        """Return an expression's coefficients."""
        self._expressions.append(expression)
        total: Linear = {}
        self._add(total, 1.0, (expression,))
        return total

    def tape(self) -> Tape:
        """Return the terms that have been met, with each call of a formula written out."""
        bodies = {formula: _Body(formula, len(calls[0]) - 1) for formula, calls in self._calls.items()}
        numbers = {formula: list(map(self._entry, body.numbers)) for formula, body in bodies.items()}
        parts = [self._unpacked()]
        codes, left, right = parts[0]
        most_values = max((body.values.size for body in bodies.values()), default=0)
        values = np.zeros((len(self._call_numbers), most_values), dtype=np.intp)
        for formula, body in bodies.items():
            calls, first = np.array(self._calls[formula]), sum(part.shape[1] for part in parts)
            written, values[calls[:, 0], : body.values.size] = body.copies(
                calls[:, 1:], numbers[formula], first
            )
            parts.append(written)
        # A call's value was recorded by the call's number and its own place. It now copies the right entry.
        called = codes == _CALLED
        left[called] = right[called] = values[left[called], right[called]]
        return Tape.recorded(np.hstack(parts), list(self._numbers), list(self._terms), len(self.variables))

    def _unpacked(self) -> Indexes:
        """Return the recorded entries as three rows: their codes, their left and their right operands."""
        packed = np.fromiter(self._recorded, dtype=np.int64, count=len(self._recorded))
        return np.stack([packed % (1 << _LEFT), packed % (1 << _RIGHT) >> _LEFT, packed >> _RIGHT])

    def _add(self, total: Linear, scale: float, parts: Any) -> None:
        """Add a multiple of each part to the total."""
        for node in parts:
            factor = scale
            while True:  # take constant factors and names off the node
                kind = _KINDS.get(type(node)) or _kind(node)
                if kind == MULTIPLY:
                    left, right = node.args
                    if (number := left if type(left) is float else _number(left)) is not None:
                        factor, node = factor * number, right
                    elif (number := _number(right)) is not None:
                        factor, node = factor * number, left
                    else:
                        break
                elif kind == _NAMED:
                    node = node.args[0]
                elif kind == _NEGATE:
                    factor, node = -factor, node.args[0]
                elif kind == DIVIDE and (number := _number(node.args[1])) is not None:
                    factor, node = factor / number, node.args[0]
                else:
                    break

            if kind == ADD:
                if (inner := self._sums.get(id(node))) is None:
                    inner = self._sums[id(node)] = {}
                    self._add(inner, 1.0, node.args)
                for column, weight in inner.items():
                    total[column] = total.get(column, 0.0) + factor * weight
                continue
            if kind == VARIABLE and not node.fixed:
                column = self._columns.get(id(node)) or self._column(node)
            elif kind in (NUMBER, _PARAMETER, VARIABLE):
                column, factor = ONE, factor * value(node)
            else:
                entry = self._entries.get(id(node)) or self._entry(node)
                column = self._terms.setdefault(entry, -2 - len(self._terms))
            total[column] = total.get(column, 0.0) + factor

    def _entry(self, node: Any) -> int:
        """Record a node, and return its entry on the tape. Callers look in `_entries` first."""
        kind, recorded, known = _KINDS.get(type(node)) or _kind(node), self._recorded, self._entries
        if kind == VARIABLE and not node.fixed:
            entry = recorded.setdefault(VARIABLE | self._column(node) << _LEFT, len(recorded))
        elif kind in (NUMBER, _PARAMETER, VARIABLE):
            number = float(value(node))
            if number not in self._numbers:
                self._numbers[number] = recorded.setdefault(
                    NUMBER | len(self._numbers) << _LEFT, len(recorded)
                )
            return self._numbers[number]
        elif kind == _CALLED:
            entry = recorded.setdefault(
                kind | self._call(node.args[0]) << _LEFT | node.data << _RIGHT, len(recorded)
            )
        else:
            entry = -1
            for part in node.args:
                found = self._numbers.get(part) if type(part) is float else known.get(id(part))
                if found is None:
                    found = self._entry(part)
                if entry < 0:
                    entry = found
                else:
                    entry = recorded.setdefault(kind | entry << _LEFT | found << _RIGHT, len(recorded))
            if kind in (_FUNCTION, _NEGATE):
                code = CODES.get(node.getname()) if kind == _FUNCTION else kind
                if code is None:
                    raise NotImplementedError(f"The function {node.getname()} cannot be differentiated.")
                entry = recorded.setdefault(code | entry << _LEFT | entry << _RIGHT, len(recorded))
        known[id(node)] = entry
        return entry

    def _call(self, call: Any) -> int:
        """Record the arguments of a formula's call, and return the call's number."""
        if id(call) not in self._call_numbers:
            arguments = [self._entries.get(id(each)) or self._entry(each) for each in call.args]
            self._call_numbers[id(call)] = number = len(self._call_numbers)
            self._calls[call.data].append([number, *arguments])
        return self._call_numbers[id(call)]

    def _column(self, variable: Any) -> int:
        column = self._columns.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column


class _Body(Reader):
    """The operations of a formula, read once from its values at stand-in variables."""

    def __init__(self, formula: Formula, arguments: int) -> None:
        super().__init__()
        stand_ins = Var(range(arguments))
        stand_ins.construct()
        terms = formula.function(*stand_ins.values())
        self._arguments = [self._entry(variable) for variable in stand_ins.values()]
        self.values = np.array([self._entry(term) for term in terms])
        self.numbers = self._numbers

    def copies(self, arguments: Indexes, numbers: list[int], first: int) -> tuple[Indexes, Indexes]:
        """Return the entries of a copy for each row of `arguments`, and those at which each has its values.

        Another tape takes them from its entry `first` on. `arguments` and `numbers` are entries of that tape.
        """
        codes, left, right = self._unpacked()
        operations, calls = np.flatnonzero(codes > VARIABLE), len(arguments)
        places = np.empty((calls, codes.size), dtype=np.intp)
        places[:, self._arguments] = arguments
        places[:, list(self.numbers.values())] = numbers
        places[:, operations] = first + np.arange(calls * operations.size).reshape(calls, -1)
        operands = (places[:, side[operations]].ravel() for side in (left, right))
        return np.stack([np.tile(codes[operations], calls), *operands]), places[:, self.values]
