"""A Pyomo model as matrices: minimise cost . x subject to low <= matrix . [x; terms(x)] <= high.

Each distinct nonlinear term is one column, so that presolve can see through big-M pairs and Ipopt
computes a shared term once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, Objective
from scipy import sparse

from gdp_furnaces.solvers.nlp.reader import ONE, Linear, Reader
from gdp_furnaces.solvers.nlp.tape import Indexes, Mask, Vector
from gdp_furnaces.solvers.nlp.terms import Terms
from gdp_furnaces.startup import no_collection


@dataclass(frozen=True)
class Bounds:
    """The bounds on the variables and on the rows. A row that is free both ways is switched off."""

    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector

    def copy(self) -> "Bounds":
        return Bounds(self.lower.copy(), self.upper.copy(), self.row_lower.copy(), self.row_upper.copy())


class Program:
    """The model's active constraints. Its objective must be linear in the variables and terms."""

    def __init__(self, model: ConcreteModel) -> None:
        self._model, reader = model, Reader()
        self.constraints = list(model.component_data_objects(Constraint, active=True))
        (objective,) = model.component_data_objects(Objective, active=True)
        with no_collection():
            limits = [
                constraint.to_bounded_expression(evaluate_bounds=True) for constraint in self.constraints
            ]
            rows = [reader.linear(body) for _, body, _ in limits] + [reader.linear(objective.expr)]

        self.variables = reader.variables
        self.size = len(self.variables)
        self.terms = Terms(reader.tape())

        matrix, constants = _stack(rows, self.size, self.terms.size)
        self.matrix = matrix[:-1]
        self.sense = float(objective.sense)  # 1 to minimise, -1 to maximise
        self.cost: Vector = self.sense * matrix[[-1]].toarray().ravel()
        self.cost_offset = self.sense * constants[-1]
        self.nonlinear: Mask = np.diff(self.matrix[:, self.size :].indptr) > 0
        self.binary: Mask = np.array([variable.is_integer() for variable in self.variables])
        self.bounds = Bounds(
            _numbers([variable.lb for variable in self.variables], -np.inf),
            _numbers([variable.ub for variable in self.variables], np.inf),
            _numbers([low for low, _, _ in limits], -np.inf) - constants[:-1],
            _numbers([high for _, _, high in limits], np.inf) - constants[:-1],
        )
        self.start = _numbers([variable.value for variable in self.variables], 0.0)
        self.substitution = sparse.eye_array(self.size, format="csr"), np.zeros(self.size)

    @cached_property
    def _columns(self) -> dict[int, int]:
        """Each variable's column, by its id. The reader's own table would pin the rest of its memory."""
        return {id(variable): column for column, variable in enumerate(self.variables)}

    def columns(self, variables: Any) -> Indexes:
        """Return the columns of these variables, each of which must stand in a row or in the objective."""
        return np.array([self._columns[id(variable)] for variable in variables], dtype=np.intp)

    def named(self, name: str) -> Indexes:
        """Return the columns of the model's variable of that name, if it has one."""
        component = self._model.component(name)
        return self.columns(
            v for v in (component.values() if component is not None else ()) if id(v) in self._columns
        )

    def extended(self, x: Vector) -> Vector:
        """Return x followed by the values of its terms."""
        return np.concatenate([x, self.terms.tape.evaluate(x)])

    def full(self, x: Vector) -> Vector:
        """Return x with the values of the variables that were eliminated, if any."""
        weights, shift = self.substitution
        return weights @ x + shift

    def load(self, x: Vector) -> None:
        """Put a solution into the Pyomo model."""
        for variable, number in zip(self.variables, self.full(x).tolist(), strict=True):
            variable.set_value(number, skip_validation=True)


def _numbers(values: list[float | None], missing: float) -> Vector:
    return np.array([missing if number is None else number for number in values], dtype=float)


def _stack(rows: list[Linear], size: int, terms: int) -> tuple[sparse.csr_array, Vector]:
    """Return the rows as a matrix, with the terms after the variables, and each row's constant."""
    row = np.repeat(np.arange(len(rows)), [len(entries) for entries in rows])
    column = np.fromiter((key for entries in rows for key in entries), dtype=np.intp)
    number = np.fromiter((weight for entries in rows for weight in entries.values()), dtype=float)
    # Terms that cancel on paper leave a rounding error, which would pass for a coefficient.
    kept = (column != ONE) & (np.abs(number) > 1e-14)
    column = np.where(column >= 0, column, size - 2 - column)
    matrix = sparse.csr_array((number[kept], (row[kept], column[kept])), shape=(len(rows), size + terms))
    return matrix, np.array([entries.get(ONE, 0.0) for entries in rows])
