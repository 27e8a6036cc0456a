"""An NLP with its derivatives. Only the terms are differentiated: the rest is the chain rule."""

from dataclasses import replace
from typing import NamedTuple

import casadi
import numpy as np
from scipy import sparse

from gdp_furnaces.solvers.nlp.program import Indexes, Mask, Program, Vector
from gdp_furnaces.solvers.nlp.terms import Terms, dm


class Derivatives(NamedTuple):
    """The cost, and then the rows, are `offset + linear @ x + through @ terms(x)`."""

    offset: Vector
    linear: sparse.csr_array
    through: sparse.csr_array
    first: casadi.Function  # from x: the terms and their Jacobian
    second: casadi.Function  # from x and a price for each term: the upper half of their sum's Hessian
    terms: Terms
    used: Indexes  # which of the program's terms these are


def differentiated(program: Program, rows: Indexes, columns: Indexes, rest: Vector) -> Derivatives:
    """Return the problem in these rows and columns, with the other variables at `rest`."""
    matrix = sparse.vstack([sparse.csr_array(program.cost[np.newaxis]), program.matrix[rows]], format="csr")
    used = np.unique(matrix[:, program.size :].indices)
    tape = program.terms.tape
    terms = Terms(replace(tape, outputs=tape.outputs[used]).at_fixed(columns, rest))
    x, prices = terms.second.mx_in()
    hessian = terms.second(x, prices)
    _flatten(hessian, np.isin(columns, program.named("corner")))
    return Derivatives(
        matrix[:, : program.size] @ rest,
        matrix[:, columns],
        matrix[:, program.size + used],
        terms.first,
        casadi.Function("second", [x, prices], [hessian]),
        terms,
        used,
    )


def for_ipopt(nlp: Derivatives) -> tuple[dict[str, casadi.MX], dict[str, casadi.Function]]:
    """Return the problem and its derivatives, in the parts that Ipopt asks for."""
    x, none = nlp.first.mx_in(0), casadi.MX.sym("none", 0)
    values, (terms, slopes) = nlp.terms.values(x), nlp.first(x)

    def part(rows: slice) -> tuple[casadi.MX, casadi.MX, casadi.MX]:
        """Return these rows' levels alone, and then their levels and Jacobian from a single call."""
        linear, through = dm(nlp.linear[rows]), dm(nlp.through[rows])
        affine = casadi.mtimes(linear, x) + casadi.DM(nlp.offset[rows].tolist())
        alone, together = (casadi.densify(affine + casadi.mtimes(through, each)) for each in (values, terms))
        return alone, together, linear + casadi.mtimes(through, slopes)

    (cost, cost_too, gradient), (levels, levels_too, jacobian) = part(slice(1)), part(slice(1, None))
    duals = casadi.MX.sym("cost"), casadi.MX.sym("rows", nlp.offset.size - 1)
    hessian = nlp.second(x, casadi.mtimes(dm(nlp.through.T), casadi.vertcat(*duals)))
    return {"x": x, "f": cost, "g": levels}, {
        "grad_f": casadi.Function("nlp_grad_f", [x, none], [cost_too, casadi.densify(gradient.T)]),
        "jac_g": casadi.Function("nlp_jac_g", [x, none], [levels_too, jacobian]),
        "hess_lag": casadi.Function("nlp_hess_l", [x, none, *duals], [hessian]),
    }


def _flatten(hessian: casadi.MX, corners: Mask) -> None:
    """Hide a coil's curvature towards a corner where it has the wrong sign. The solutions stay the same.

    That curvature grows without limit as the coil goes out of use. Ipopt's cure is to damp every variable
    alike, and it then crawls to a poor optimum. Without it, the coil goes straight to a corner.
    """
    row, column = np.array(hessian.sparsity().get_triplet(), dtype=np.intp)
    if within := np.flatnonzero(corners[row] & corners[column]).tolist():
        sound = casadi.densify(casadi.diag(hessian)) >= 0
        hessian.nz[within] *= sound[row[within].tolist()] * sound[column[within].tolist()]
